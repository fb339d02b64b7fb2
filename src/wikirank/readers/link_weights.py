"""What a link's weight may be. A weight of 0 is allowed, and means that there is no link."""

import math
from typing import Any

#: For messages.
WEIGHT_RULE = "a finite number from 0 up"
WEIGHT_REMEDY = f"Give {WEIGHT_RULE}, or leave out --weighted."
WEIGHT_COLUMN_REMEDY = (
    f"Give {WEIGHT_RULE}, name another column with --columns, or leave out --weighted."
)


def is_weight(number: Any) -> Any:
    """For a float, or for each float of a NumPy array."""
    return (number >= 0) & (number < math.inf)


def bad_weight(numbers: Any) -> int | None:
    """The place of the first number in a NumPy array that is no weight."""
    good = is_weight(numbers)
    return None if good.all() else int(good.argmin())


def float_or_nan(value: Any) -> float:
    """NaN is no weight, so one test refuses both bad numbers and what is no number."""
    try:
        return float(value)
    except (TypeError, ValueError, OverflowError):
        return math.nan
