"""`progress=True`: a bar on one line, which a notebook redraws as well as a terminal does."""

import math
import sys
import time

from wikirank.output.progress import Progress
from wikirank.output.progress_bar import ReadingMeter
from wikirank.output.record import Pass
from wikirank.settings import DEFAULT_ITERATIONS, Settings

_BAR_WIDTH = 20
_SECONDS_BETWEEN_DRAWINGS = 0.1


class LineProgress(Progress):
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._stage, self._meter = "", ReadingMeter()
        self._last_pass: Pass | None = None
        self._drawn, self._drawn_at = "", -math.inf

    def __enter__(self) -> "LineProgress":
        return self

    def __exit__(self, *error: object) -> None:
        if self._last_pass and not error[0]:
            self._draw(1, _described(self._last_pass), at_once=True)
        print(file=sys.stderr, flush=True)

    def stage(self, description: str) -> None:
        self._stage, self._meter = description, ReadingMeter()
        self._draw(self._share_of_passes(), description, at_once=not self._last_pass)

    def advance(self, share: float) -> None:
        if not self._last_pass:
            self._draw(share, self._stage)

    def reading(self, done_bytes: int, total_bytes: int) -> None:
        text = self._meter.describe(done_bytes, total_bytes)
        self._draw(done_bytes / max(total_bytes, 1), f"{self._stage}: {text}")

    def passed(self, done: Pass) -> None:
        self._last_pass = done
        self._draw(self._share_of_passes(), _described(done))

    def say(self, text: str) -> None:
        print(f"\r{text:<{len(self._drawn)}}", file=sys.stderr, flush=True)
        self._drawn = ""

    def _share_of_passes(self) -> float:
        """The error falls by a like factor in each pass, so its logarithm measures the way."""
        settings, done = self._settings, self._last_pass
        if done is None:
            return 0
        if not (goal := settings.tolerance or settings.residual):
            return done.number / (settings.iterations or DEFAULT_ITERATIONS)
        reached = done.error_bound if settings.tolerance else done.residual
        return 1 if reached <= goal else math.log(min(reached, 1)) / math.log(min(goal, 0.5))

    def _draw(self, share: float, text: str, at_once: bool = False) -> None:
        if at_once or time.monotonic() - self._drawn_at >= _SECONDS_BETWEEN_DRAWINGS:
            line = f"[{'#' * round(min(share, 1) * _BAR_WIDTH):<{_BAR_WIDTH}}] {text}"
            print(f"\r{line:<{len(self._drawn)}}", end="", file=sys.stderr, flush=True)
            self._drawn, self._drawn_at = line, time.monotonic()


def _described(done: Pass) -> str:
    return f"Pass {done.number}: error at most {done.error_bound:.1e}"
