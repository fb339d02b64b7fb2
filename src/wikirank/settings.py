"""What a run is asked to do. The command line and the Python API both make one of these."""

import codecs
import math
import os
import re
import shlex
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from numbers import Integral, Real
from typing import Any

from wikirank.errors import UsageError

MRJOB_RUNNERS = ("inline", "local", "hadoop", "emr")
RUNNERS = (*MRJOB_RUNNERS, "memory", "mpi")
RULES = ("course", "wiki")
METHODS = ("simple", "jacobi", "gauss-seidel")
PARTITIONS = ("range", "random", "metis")
EXCHANGES = ("collective", "root")
EXPORTS = ("csv", "parquet", "jsonl")

DEFAULT_ITERATIONS = 10
DEFAULT_DAMPING = 0.85
#: How a downloaded wiki or a prepared graph is ranked, unless the user says otherwise.
CONVERGED = {"runner": "memory", "tolerance": 1e-9}
RELATED_TOLERANCE = 1e-6
#: So many related pages, or links that explain a rank, are listed by default.
SHOWN_ROWS = 20
#: Each takes one of the counters that Hadoop allows a job.
MOST_WATCHED = 20
#: Below this, rounding in float64 keeps the error bound from getting there.
LEAST_TOLERANCE = 1e-14

#: The words that stand for a separator on the command line.
SEPARATOR_NAMES = {"tab": "\t", "\\t": "\t", "space": " ", "comma": ",", "semicolon": ";"}
SEPARATOR_NAMES["ctrl-a"] = "\x01"

CHOICES: dict[str, Sequence[str | None]] = {
    "runner": RUNNERS,
    "rules": (None, *RULES),
    "method": METHODS,
    "exchange": (None, *EXCHANGES),
    "export": (None, *EXPORTS),
}

#: The settings that only some runners have. They say how a run is done, not what it computes.
RUNNER_SETTINGS = {
    "nodes": ("emr", "mpi"),
    "exchange": ("mpi",),
    "conf_path": MRJOB_RUNNERS,
    "mappers": MRJOB_RUNNERS,
    "reducers": MRJOB_RUNNERS,
    "python_bin": ("local", "hadoop", "emr"),
    "cluster_id": ("emr",),
    "instance_type": ("emr",),
    "master_instance_type": ("emr",),
    "learner_lab": ("emr",),
    "keep_passes": ("inline", "local"),
    "region": ("emr",),
    "spot": ("emr",),
    "price": ("emr",),
    "budget": ("emr",),
}
#: The settings that say how the input is read. A prepared graph has been read already.
READING_SETTINGS = (
    *("format", "rules", "separator", "header", "page_list", "drop_edges", "columns", "weighted"),
    *("undirected", "directed", "wiki", "date", "mirror", "namespaces", "by_wikidata"),
    *("vertices", "where"),
)
#: The settings that need the whole graph at hand.
GRAPH_SETTINGS = ("reverse", "exclude", "exclude_matching", "only", "skip_unknown")
#: The settings that are lists of pages without weights.
PAGE_LISTS = ("exclude", "only", "watch")
#: The settings that may name a file to read.
SIDE_FILES = (*PAGE_LISTS, "personalize", "page_list", "vertices", "start", "partition")


@dataclass(frozen=True, kw_only=True)
class Settings:
    """One field for each flag. None leaves the choice to wikirank."""

    runner: str = "inline"

    format: str = "auto"
    rules: str | None = None
    encoding: str | None = None
    separator: str | None = None
    header: bool | None = None
    page_list: str | None = None
    drop_edges: tuple[float, float] | None = None
    #: Source, target and perhaps weight: each a header's name or a number from 1.
    columns: tuple[str | int, ...] | None = None
    #: A file that lists the pages, with any labels.
    vertices: str | None = None
    #: Each is `COLUMN=VALUE`. A link's row must have one of the values of each column.
    where: tuple[str, ...] | None = None
    weighted: bool = False
    undirected: bool = False
    directed: bool = False
    preview: bool = False

    wiki: tuple[str, ...] | None = None
    date: str | None = None
    mirror: str | None = None
    namespaces: tuple[int, ...] = (0,)
    by_wikidata: bool = False

    reverse: bool = False
    #: Pages, or a single text that is a page or the path of a file of them.
    exclude: Sequence[str] | str | None = None
    exclude_matching: Sequence[str] | str | None = None
    only: Sequence[str] | str | None = None
    skip_unknown: bool = False

    iterations: int | None = None
    tolerance: float | None = None
    residual: float | None = None
    damping: float = DEFAULT_DAMPING
    top: int = 100
    #: Pages, pages with weights, or the path of a file of them.
    personalize: Sequence[str] | Mapping[str, float] | str | None = None
    #: An output folder or a list of ranks to begin from.
    start: str | None = None
    export: str | None = None
    score: bool = False
    #: Pages whose ranks are recorded after every pass, given as for `exclude`.
    watch: Sequence[str] | str | None = None
    #: A file with subclasses of the three jobs.
    jobs: str | None = None

    method: str = "simple"
    blocks: int | None = None
    partition: str | None = None
    block_residual: float | None = None
    accelerate: bool = True

    nodes: int | None = None
    exchange: str | None = None
    conf_path: str | None = None
    mappers: int | None = None
    reducers: int | None = None
    python_bin: str | None = None
    cluster_id: str | None = None
    instance_type: str | None = None
    master_instance_type: str | None = None
    learner_lab: bool = False
    keep_passes: bool = False
    region: str | None = None
    spot: bool = False
    #: Dollars for an hour of the whole cluster, and for the whole run.
    price: float | None = None
    budget: float | None = None

    def __post_init__(self) -> None:
        for name, value in vars(self).items():
            if value is not None:
                object.__setattr__(self, name, _plain(value))
        for name in ("columns", "wiki", "namespaces"):
            object.__setattr__(self, name, _listed(getattr(self, name)))
        object.__setattr__(self, "where", _conditions(self.where))
        if self.date is not None:
            object.__setattr__(self, "date", str(self.date).replace("-", ""))
        self._check_values()
        self._check_lists()
        self._check_combinations()

    @classmethod
    def from_given(cls, given: Mapping[str, Any], is_prepared: bool = False) -> "Settings":
        """From only the settings that the user gave, so that the input can choose the others."""
        if is_prepared or given.get("wiki"):
            given = {"runner": CONVERGED["runner"], **given}
            if all(given.get(name) is None for name in ("iterations", "tolerance", "residual")):
                given["tolerance"] = CONVERGED["tolerance"]
        return cls(**given)

    @property
    def patterns(self) -> Sequence[str]:
        """Those of --exclude-matching."""
        given = self.exclude_matching
        if given is None:
            return ()
        return [given] if isinstance(given, str) or not isinstance(given, Sequence) else given

    @property
    def conditions(self) -> list[tuple[str | int, str]]:
        """The columns and values of --where."""
        pairs = (condition.partition("=") for condition in self.where or ())
        return [
            (int(column) if column.isdecimal() else column, value) for column, _, value in pairs
        ]

    @property
    def names_pages(self) -> bool:
        return any(getattr(self, name) is not None for name in ("personalize", *PAGE_LISTS))

    @property
    def blocked(self) -> bool:
        return self.method != "simple"

    @property
    def blocks_file(self) -> str | None:
        return None if self.partition in PARTITIONS else self.partition

    def _check_values(self) -> None:
        for name, choices in CHOICES.items():
            listed = ", ".join(filter(None, choices))
            self._require(name, getattr(self, name) in choices, f"one of {listed}")
        for name in ("iterations", "top", "blocks", "nodes", "mappers", "reducers"):
            value = getattr(self, name)
            unset = value is None and name != "top"
            valid = unset or (type(value) is int and value > 0)
            self._require(name, valid, "a whole number above 0")
        self._require("damping", _within(self.damping, 0, 1), "at least 0 and less than 1")
        for name in ("tolerance", "residual", "block_residual"):
            value = getattr(self, name)
            valid = value is None or _within(value, LEAST_TOLERANCE, math.inf)
            self._require(name, valid, f"at least {LEAST_TOLERANCE:g}")
        for name in ("price", "budget"):
            value = getattr(self, name)
            valid = value is None or (_within(value, 0, math.inf) and value > 0)
            self._require(name, valid, "a number of dollars above 0")
        valid = self.jobs is None or (isinstance(self.jobs, str) and os.path.isfile(self.jobs))
        self._require("jobs", valid, "a Python file that exists")
        valid = self.personalize is None or isinstance(self.personalize, Iterable)
        self._require("personalize", valid, "a list of pages, a mapping of weights, or a file")
        valid = all(map(_is_pattern, self.patterns))
        self._require("exclude_matching", valid, "a regular expression")
        if self.python_bin is not None:
            self._require("python_bin", _is_command(self.python_bin), "a command")
        if (drop := self.drop_edges) is not None:
            valid = len(drop) == 2 and _within(drop[0], -math.inf, drop[1])
            self._require("drop_edges", valid, "two numbers, the lower first")
        if (separator := self.separator) is not None:
            valid = len(separator) == 1 and separator.isascii() and separator not in '\r\n"'
            self._require("separator", valid, "one ASCII character")
        if self.encoding is not None:
            self._require("encoding", _is_encoding(self.encoding), "a name such as cp1252")
        if (path := self.blocks_file) is not None:
            self._require("partition", os.path.isfile(path), "range, random, metis or a file")

    def _check_lists(self) -> None:
        if (columns := self.columns) is not None:
            valid = len(columns) in (2, 3) and len(set(columns)) == len(columns)
            for column in columns:
                valid &= column > 0 if type(column) is int else type(column) is str and column != ""
            self._require("columns", valid, "two or three different names, or numbers from 1")
        valid = all(re.match(r"(?!0+=)[^=]+=", condition) for condition in self.where or ())
        self._require("where", valid, "COLUMN=VALUE, with a column's name or its number from 1")
        if (wikis := self.wiki) is not None:
            names = (re.fullmatch("[a-z][a-z0-9_]*", str(wiki)) for wiki in wikis)
            valid = bool(wikis) and all(names)
            valid &= len(set(wikis)) == len(wikis)
            self._require("wiki", valid, "different database names, such as dewiki,frwiki")
        valid = self.date is None or bool(re.fullmatch("[0-9]{8}", self.date))
        self._require("date", valid, "a dump's date as YYYYMMDD")
        numbers = self.namespaces or ()
        valid = bool(numbers) and all(type(key) is int and 0 <= key < 2**31 for key in numbers)
        self._require("namespaces", valid, "numbers from 0 up, such as 0,14")
        object.__setattr__(self, "namespaces", tuple(sorted(set(numbers))))

    def _check_combinations(self) -> None:
        if self.undirected and self.directed:
            raise UsageError("--undirected and --directed contradict each other. Give one.")
        if not self.wiki and (self.date or self.mirror):
            raise UsageError("--date and --mirror are for a download. Add --wiki NAME.")
        if len(self.wiki or ()) > 1 and not self.by_wikidata:
            raise UsageError("Several wikis share no titles. Add --by-wikidata to merge them.")
        if self.score and not self.export:
            raise UsageError("--score adds two columns to the export. Add --export parquet.")
        if self.tolerance is not None and self.residual is not None:
            raise UsageError("--tolerance and --residual are two rules for stopping. Give one.")
        if not self.blocked and (self.blocks or self.partition or self.block_residual):
            raise UsageError(
                "--blocks, --partition and --block-residual need a blocked method. "
                "Add --method jacobi or --method gauss-seidel."
            )
        if self.jobs and (self.blocked or self.runner not in MRJOB_RUNNERS):
            raise UsageError(
                f"--jobs does not apply to the {self.method} method on the {self.runner} runner, "
                "which has other code. Use --method simple, on inline, local, hadoop or emr."
            )
        for name, runners in RUNNER_SETTINGS.items():
            if getattr(self, name) and self.runner not in runners:
                raise UsageError(
                    f"{flag(name)} does not apply to the {self.runner} runner. "
                    f"Leave it out, or use --runner {' or '.join(runners)}."
                )
        if self.conf_path and not os.path.exists(self.conf_path):
            raise UsageError(f"--conf-path {self.conf_path}: no such file. Check the path.")

    def _require(self, name: str, holds: bool, wanted: str) -> None:
        if not holds:
            raise UsageError(f"{flag(name)} must be {wanted}, not {getattr(self, name)!r}.")


def flag(name: str) -> str:
    return "--" + name.replace("_", "-")


def _plain(value: Any) -> Any:
    """Paths and NumPy's numbers as Python's own, which can be put in flags and in JSON."""
    if type(value) in (bool, int, float, str):  # most, and the tests below are slow
        return value
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if not isinstance(value, Real):
        return value
    return int(value) if isinstance(value, Integral) else float(value)


def _listed(value: Any) -> tuple[Any, ...] | None:
    """`"a,2"` and `["a", 2]` both as `("a", 2)`."""
    if isinstance(value, str):
        words = map(str.strip, value.split(","))
        return tuple(int(word) if re.fullmatch("-?[0-9]+", word) else word for word in words)
    if value is None:
        return None
    return tuple(map(_plain, value if isinstance(value, Iterable) else [value]))


def _conditions(value: Any) -> tuple[str, ...] | None:
    """`{"Type": "link"}`, `"Type=link"` and `["Type=link"]` all as `("Type=link",)`."""
    if isinstance(value, Mapping):
        value = [f"{column}={cell}" for column, cell in value.items()]
    if not value:
        return None
    return tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)


def _within(value: Any, low: float, high: Any) -> bool:
    try:
        return bool(low <= value < high)
    except TypeError:
        return False


def _is_command(text: str) -> bool:
    try:
        return os.path.exists(text) or bool(shlex.split(text))
    except ValueError:
        return False


def _is_pattern(text: str) -> bool:
    try:
        return isinstance(text, str) and bool(re.compile(text))
    except (re.error, OverflowError, RecursionError):
        return False


def _is_encoding(name: str) -> bool:
    try:
        return bool(codecs.lookup(name)) and isinstance("".encode(name), bytes)
    except LookupError:
        return False
