"""The axes of a chart: where a value falls, and which values get a label."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass

#: As many labels as fit side by side on a phone.
_MOST_STEPS = 5
#: A log axis over more powers of ten than this labels only some of them.
_MOST_DECADES = 9


@dataclass(frozen=True)
class Axis:
    """A range of values, and those of them that get a label."""

    low: float
    high: float
    ticks: list[tuple[float, str]]
    log: bool = False

    def share(self, value: float) -> float:
        """How far along the axis a value lies, from 0 to 1."""
        if self.high == self.low:
            return 0.5
        if self.log:
            low = math.log(self.low)
            return (math.log(value) - low) / (math.log(self.high) - low)
        return (value - self.low) / (self.high - self.low)


def from_zero(values: Sequence[float], label: Callable[[float], str], least_step: float) -> Axis:
    """A linear axis in round steps.

    >>> [text for _, text in from_zero([3, 17], "{:g}".format, 1).ticks]
    ['0', '5', '10', '15', '20']
    """
    step = _round_step(max(max(values) / _MOST_STEPS, least_step))
    steps = max(1, math.ceil(max(values) / step))
    return Axis(0, steps * step, [(n * step, label(n * step)) for n in range(steps + 1)])


def whole_numbers(values: Sequence[float]) -> Axis:
    """For passes and blocks."""
    low, high = int(min(values)), int(max(values))
    step = int(_round_step(max((high - low) / _MOST_STEPS, 1)))
    # The first value has a label too, so one that would crowd it is left out.
    later = [tick for tick in range(0, high + 1, step) if tick - low >= step / 2]
    return Axis(low, high, [(tick, f"{tick:,}") for tick in (low, *later)])


def decades(values: Sequence[float]) -> Axis:
    """A log axis around positive values.

    >>> [text for _, text in decades([2e-3, 0.5]).ticks]
    ['1e-3', '0.01', '0.1', '1']
    """
    powers = [min(max(math.log10(value), -307), 307) for value in values]  # float64's range
    low = math.floor(min(powers))
    high = max(math.ceil(max(powers)), low + 1)
    step = math.ceil((high - low) / _MOST_DECADES)
    ticks = [
        (10.0**power, f"{10**power:g}" if -2 <= power <= 3 else f"1e{power}")
        for power in range(low, high + 1)
        if power % step == 0
    ]
    return Axis(10.0**low, 10.0**high, ticks, log=True)


def places(values: Sequence[float]) -> Axis:
    """A log axis from place 1 to the last."""
    last = int(max(values))
    digits = len(str(last))
    ticks = [
        (10.0**power, f"{10 ** (power % 3)}{['', 'k', 'M', 'G'][power // 3]}")
        for power in range(0, digits, 1 + digits // _MOST_DECADES)
    ]
    if 1 < last < 10:
        ticks.append((last, str(last)))
    return Axis(1, last, ticks, log=True)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(factor * power for factor in (1, 2, 5, 10) if factor * power >= least)
