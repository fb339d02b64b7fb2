"""Choosing among the ways in which some lines could be split."""

from collections.abc import Callable, Iterable, Sequence
from typing import TypeVar

T = TypeVar("T")


def share(items: Sequence[T], test: Callable[[T], object]) -> float:
    return sum(1 for item in items if test(item)) / len(items) if items else 0.0


def best_fit(separators: Iterable[T], fit: Callable[[T], float], enough: float) -> tuple[T, float]:
    """The first separator that fits `enough` of the lines, else the best; and how well it fits."""
    fits = [(separator, fit(separator)) for separator in separators]
    return max(fits, key=lambda pair: min(pair[1], enough))
