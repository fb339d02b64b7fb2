"""How numbers travel from tasks to the driver. A Hadoop counter is a whole number below 2**63."""

import json
import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction

from wikirank.errors import JobError
from wikirank.ranking.totals import Totals
from wikirank.readers.records import Tally

#: The two groups of counters.
COUNTS = "wikirank"
SKIPPED = "wikirank skipped"

#: Starts the line in which a task repeats its counters, when run with --summary.
SUMMARY = b"\tsummary "
#: Starts a line that holds a row of blocks.tsv.
BLOCK_NOTE = b"\tblock "

PAGES = "pages"
BLOCKS = "blocks"
INNER_LINKS = "links inside a block"
LINKS = "links"
DANGLING_PAGES = "dangling pages"
DANGLING_MASS = "dangling mass x 1e18"
#: All the rank that a pass dealt out, which must be 1.
RANK_SUM = "sum of ranks x 1e18"
SIDE_BYTES = "bytes read on the side"
OPEN_REDIRECTS = "open redirects"
NEWLY_SETTLED = "newly settled redirects"
#: The pages that --start lists, and their ranks there.
MATCHED_PAGES = "pages with a start"
MATCHED_MASS = "their ranks"
#: The same, in runs of release 0.2.0.
ROUGH_MATCHED_MASS = "their ranks x 1e18"
#: Before repeats and the wiki rules have thinned them out.
READ_NAMES = "names read"
READ_LINKS = "links read"
BUCKETS = "buckets"

_SCALE = 10**18
# A sum that can pass 9.2 would overflow at that scale, so it takes two counters: one for the
# millionths and one for the rest.
_MILLIONTH = 10**12
_LARGEST = 1e10
#: Every float up to 1 is a whole number of these. In digits of so many bits, a million tasks can
#: add theirs up in counters.
_SMALLEST, _DIGIT_BITS, _DIGITS = Fraction(1, 2**1074), 43, 26
_SUMS = ("l1_change", "residual")
_BLOCKED_SUMS = (*_SUMS, "mass", "defect")


def as_counter(mass: float) -> int:
    """Some of the ranks, which together are about 1."""
    return round(mass * _SCALE)


def as_exact_counters(name: str, mass: float) -> Iterator[tuple[str, int]]:
    """For some of the ranks that may be far too small for `as_counter`. It takes three at most."""
    units = int(Fraction(mass) / _SMALLEST)
    for place in range(_DIGITS):
        if digit := (units >> _DIGIT_BITS * place) % (1 << _DIGIT_BITS):
            yield f"{name} digit {place}", digit


def totals_as_counters(totals: Totals, blocked: bool) -> Iterator[tuple[str, int]]:
    yield DANGLING_MASS, as_counter(totals.dangling_mass)
    sums = {name: getattr(totals, name) for name in (_BLOCKED_SUMS if blocked else _SUMS)}
    sums |= {f"distance {index}": value for index, value in enumerate(totals.distances)}
    for name, value in sums.items():
        # Rounded up, as error bounds are made from these.
        millionths, rest = divmod(math.ceil(min(value, _LARGEST) * _SCALE), _MILLIONTH)
        yield f"{name} x 1e6", millionths
        yield f"{name} rest x 1e18", rest
    if blocked:
        yield "sweeps", totals.sweeps
    else:
        yield RANK_SUM, as_counter(totals.mass)


@dataclass(frozen=True)
class Counters:
    """A finished job's own counters."""

    counts: dict[str, int]
    skipped: dict[str, int]

    @classmethod
    def from_groups(cls, groups: dict[str, dict[str, int]]) -> "Counters":
        return cls(dict(groups.get(COUNTS, {})), dict(groups.get(SKIPPED, {})))

    @classmethod
    def from_summaries(cls, lines: Iterable[bytes]) -> "Counters":
        """From the last line of each part file of a job that ran with --summary."""
        groups = {COUNTS: Tally(), SKIPPED: Tally()}
        for line in lines:
            for key, amount in json.loads(line.removeprefix(SUMMARY)).items():
                group, name = key.split("\t")
                groups[group][name] += amount
        return cls(dict(groups[COUNTS]), dict(groups[SKIPPED]))

    def with_skipped(self, more: Tally) -> "Counters":
        return Counters(self.counts, dict(Tally(self.skipped) + more))

    def __getitem__(self, name: str) -> int:
        try:
            return self.counts[name]
        except KeyError:
            raise JobError(
                f"The job gave no counter {name!r}, and ranks made without it would be wrong. "
                "On Hadoop, counters come from the client's log: set its level to INFO."
            ) from None

    def mass(self, name: str) -> float:
        """The inverse of `as_counter`."""
        return self[name] / _SCALE

    def exact(self, name: str) -> float:
        """The inverse of `as_exact_counters`."""
        digits = (self.counts.get(f"{name} digit {place}", 0) for place in range(_DIGITS))
        units = sum(digit << _DIGIT_BITS * place for place, digit in enumerate(digits))
        return float(units * _SMALLEST)

    def totals(self, blocked: bool = False, distances: int = 0) -> Totals:
        names = _BLOCKED_SUMS if blocked else _SUMS
        return Totals(
            dangling_mass=self.mass(DANGLING_MASS),
            sweeps=self["sweeps"] if blocked else 0,
            distances=tuple(self._sum(f"distance {index}") for index in range(distances)),
            **{name: self._sum(name) for name in names},
        )

    def _sum(self, name: str) -> float:
        return (self[f"{name} x 1e6"] * _MILLIONTH + self[f"{name} rest x 1e18"]) / _SCALE
