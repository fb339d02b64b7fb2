"""Numbers and names as people read them."""

import re

_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def size(count: float | None) -> str:
    """
    >>> size(4_609_047), size(512), size(None)
    ('4.61 MB', '512 B', '-')
    """
    if count is None:
        return "-"
    for unit in ("B", "kB", "MB", "GB"):
        if count < 999.5:  # more would round to 1000
            return f"{count:.3g} {unit}"
        count /= 1000
    return f"{count:.3g} TB"


def duration(seconds: float) -> str:
    """
    >>> duration(0.256), duration(12.34), duration(4000)
    ('0.26 s', '12.3 s', '4,000 s')
    """
    digits = 0 if seconds >= 100 else 1 if seconds >= 10 else 2 if seconds >= 0.1 else 3
    digits += 0 < seconds < 0.001
    return f"{seconds:,.{digits}f} s"


def printable(name: str) -> str:
    """A page's name with its control characters spelled out, which a terminal would obey."""
    return _CONTROL.sub(lambda match: ascii(match[0])[1:-1], name)
