"""The flags of `wikirank`, and those that its subcommands share."""

import argparse
import os
from dataclasses import fields
from typing import Any

from wikirank.cli.help import ShortHelp
from wikirank.cli.parser import CommandParser, Once, warn
from wikirank.errors import UsageError
from wikirank.output.terminal import tell
from wikirank.readers import formats
from wikirank.readers.prepared import prepared_folder
from wikirank.settings import (
    EXCHANGES,
    EXPORTS,
    METHODS,
    PAGE_LISTS,
    RULES,
    RUNNERS,
    SEPARATOR_NAMES,
    Settings,
    flag,
)
from wikirank.storage.pipes import SavedPipes, has_standard_input
from wikirank.system.version import __version__

_EXIT_STATUS = """\
exit status: 0 done; 1 a job or cluster failed; 2 bad usage or input;
3 the tolerance was not reached (results are still written)"""


def parse(argv: list[str] | None, pipes: SavedPipes) -> tuple[argparse.Namespace, Settings]:
    args = _parser().parse(argv, pipes)
    args.is_graph = prepared_folder(args.inputs) is not None
    given = given_settings(args)
    settings = Settings.from_given(given, args.is_graph)
    if args.resume and not args.output:
        raise UsageError("--resume needs the --output folder of the interrupted run.")
    if args.overwrite and not args.output:
        raise UsageError("--overwrite needs the --output folder to replace.")
    if args.stdout and args.json:
        raise UsageError("--stdout prints the ranks, and --json the record. Give one.")
    if args.stdout and not args.output and (settings.export or settings.keep_passes):
        raise UsageError("--stdout leaves no files, unless you name an --output folder for them.")
    if args.dry_run and settings.runner != "emr":
        raise UsageError("--dry-run shows the request that EMR would get. Add --runner emr.")
    if settings.preview and (args.json or args.stdout):
        raise UsageError("--preview ranks nothing, so it has no --json or --stdout. Give one.")
    if args.dry_run and settings.preview:
        raise UsageError("--preview shows the input, and --dry-run the cluster. Give one.")
    args.given = {name for name, value in given.items() if value is not False}
    return args, settings


def tell_of_the_sample(verb: str) -> None:
    """Even under --quiet, or its ranks could pass for those of the user's data."""
    said = f"No input was named, so this {verb} the bundled synthetic sample."
    if has_standard_input():
        warn([f"{said} To read standard input, name - as the input."])
    else:
        tell(said)


def given_settings(args: argparse.Namespace) -> dict[str, Any]:
    """The fields of `Settings` that the user gave."""
    given = {field.name: getattr(args, field.name, None) for field in fields(Settings)}
    if args.drop_edges:
        given["drop_edges"] = tuple(args.drop_edges)
    if patterns := args.exclude_matching:
        given["exclude_matching"] = patterns if patterns[1:] else patterns[0]
    for name in ("personalize", *PAGE_LISTS):
        remedy = f"If it is an input, put it before {flag(name)}."
        if words := given[name]:
            given[name] = pages_or_file(flag(name), words, remedy)
    return {name: value for name, value in given.items() if value is not None}


def pages_or_file(taker: str, words: list[str], remedy: str) -> str | list[str]:
    if len(words) == 1:
        return words[0]
    if files := [word for word in words if os.path.isfile(word)]:
        raise UsageError(
            f"{taker} takes pages or one file, but {files[0]} is a file among several values. "
            + remedy
        )
    return words


def _parser() -> CommandParser:
    parser = CommandParser(
        prog="wikirank",
        usage="%(prog)s [INPUT ...] [options]",
        description="PageRank for Wikipedia dumps and web graphs.",
        epilog=_EXIT_STATUS,
        add_help=False,
    )
    add = parser.add_argument
    add(
        "inputs",
        nargs="*",
        metavar="INPUT",
        help="files, folders, globs, s3:// or hdfs:// paths, or -",
    )

    add = parser.add_argument_group("general").add_argument
    add("--output", "-o", metavar="DIR", help="default: a new folder under ./wikirank-out/")
    add("--runner", "-r", choices=RUNNERS, help="default: inline; memory is the fastest")
    add("--top", type=int, metavar="K", help="pages in top.tsv (default: 100)")
    add("--export", choices=EXPORTS, help="also write a table of pages with ids and degrees")
    add("--score", action="store_true", help="with a percentile and a score from 0 to 1 for each")
    add("--preview", action="store_true", help="show how the input would be read, and stop")
    add("--resume", action="store_true", help="go on from the last finished pass")
    add("--overwrite", action="store_true", help="replace a finished run, once this one is whole")
    add("--stdout", action="store_true", help="print ranks.tsv in place of the tables")
    add("--json", action="store_true", help="print run.json in place of the tables")
    add("--quiet", "-q", action="store_true", help="print nothing but warnings and errors")
    add("--version", action="version", version=f"wikirank {__version__}")
    add("--help", "-h", action=ShortHelp, nargs=0, help="the common options, on one screen")
    add("--help-all", action="help", help="this text")

    add_reading_flags(parser)

    add = parser.add_argument_group("ranking").add_argument
    add("--iterations", type=int, metavar="N", help="passes (default: 10), or the cap on them")
    add("--tolerance", type=float, metavar="T", help="go on until the L1 error is at most T")
    add("--residual", type=float, metavar="R", help="go on until the mean residual is below R")
    add("--damping", type=float, metavar="D", help="default: 0.85")
    text = "jump only to these pages, or to those in a file with optional weights"
    add("--personalize", nargs="+", action="extend", metavar="PAGE", help=text)
    add("--start", metavar="RUN_OR_FILE", help="begin from earlier ranks")
    text = "record the ranks of these pages, or of those in a file, after every pass"
    add("--watch", nargs="+", action="extend", metavar="PAGE", help=text)
    add("--jobs", action=Once, metavar="FILE.py", help="run its subclasses of the three jobs")
    add("--method", choices=METHODS, help="default: simple; the others are blocked")
    add("--blocks", type=int, metavar="N", help="default: chosen from the graph's size")
    add("--partition", metavar="HOW", help="range (default), random, metis, or a blocks file")
    text = "sweep a block until its own mean residual is below R"
    add("--block-residual", type=float, metavar="R", help=text)
    text = "under --tolerance, never start a pass from a blend of earlier ones"
    add("--no-accelerate", dest="accelerate", action="store_false", help=text)

    add = parser.add_argument_group("runners").add_argument
    add("--nodes", type=int, metavar="N", help="EMR workers (5), or MPI ranks (the cores)")
    add("--conf-path", "-c", metavar="FILE", help="your mrjob.conf, read after the default one")
    add("--mappers", type=int, metavar="N", help="map tasks a job; on a cluster, a hint")
    add("--reducers", type=int, metavar="N", help="reduce tasks a job")
    add("--keep-passes", action="store_true", help="keep each job's records in DIR/passes")
    add("--python-bin", metavar="COMMAND", help="the Python that tasks run")
    add("--exchange", choices=EXCHANGES, help="MPI: collectives (default), or all through rank 0")
    add("--region", metavar="NAME", help="EMR: default: that of your AWS configuration")
    add("--instance-type", metavar="TYPE", help="EMR: the workers' instance type")
    add("--master-instance-type", metavar="TYPE", help="EMR: the master's instance type")
    add("--learner-lab", action="store_true", help="EMR: keep to an AWS Academy Learner Lab")
    add("--spot", action="store_true", help="EMR: spot workers")
    text = "EMR: what an hour of the whole cluster costs (default: from list prices)"
    add("--price", type=float, metavar="DOLLARS", help=text)
    add("--budget", type=float, metavar="DOLLARS", help="EMR: start no job once this is spent")
    add("--cluster-id", metavar="ID", help="EMR: use this cluster, and leave it running")
    add("--dry-run", action="store_true", help="EMR: print the plan as JSON, and call nothing")
    return parser


def add_reading_flags(parser: argparse.ArgumentParser) -> None:
    """From the input to the graph: every command that reads one has these."""
    add = parser.add_argument_group("input").add_argument
    text = f"default: by content; or {', '.join(formats.choices()[1:])}"
    add("--format", choices=formats.choices(), metavar="NAME", help=text)
    add("--rules", choices=RULES, help="which links count (default: course for HTML, else wiki)")
    add("--encoding", metavar="NAME", help="of text that is not UTF-8 and does not say so")
    text = "between a list's columns, or tab or space (default: detected)"
    add("--separator", type=lambda word: SEPARATOR_NAMES.get(word, word), metavar="CHAR", help=text)
    text = "whether a list starts with a row of column names (default: detected)"
    add("--header", action=argparse.BooleanOptionalAction, help=text)
    add("--columns", metavar="A,B[,W]", help="source, target and weight, by name or number")
    text = "only such rows are links; may be repeated"
    add("--where", action="append", metavar="COLUMN=VALUE", help=text)
    add("--vertices", metavar="FILE", help="this file lists the pages, with any labels")
    add("--weighted", action="store_true", help="share a page's rank by its links' weights")
    add("--undirected", action="store_true", help="every link goes both ways")
    add("--directed", action="store_true", help="even if the file says otherwise")
    add("--page-list", metavar="FILE", help="all pages, one a line, for those without links")
    text = "drop the edges with LOW <= third column < HIGH"
    add("--drop-edges", type=float, nargs=2, metavar=("LOW", "HIGH"), help=text)

    add = parser.add_argument_group("wikis").add_argument
    add("--wiki", metavar="NAME[,NAME...]", help="download and rank a wiki, such as simplewiki")
    add("--date", metavar="YYYYMMDD", help="of the dump (default: the newest that is done)")
    add("--mirror", metavar="URL", help="where to download from")
    add("--namespaces", metavar="0,14", help="whose pages are ranked (default: 0, the articles)")
    add("--by-wikidata", action="store_true", help="name pages by Wikidata id, and merge wikis")

    add = parser.add_argument_group("graph").add_argument
    pages: dict[str, Any] = {"nargs": "+", "action": "extend", "metavar": "PAGE"}
    add("--reverse", action="store_true", help="turn every link round (CheiRank)")
    add("--exclude", **pages, help="remove these pages, or those in a file, with their links")
    add(
        "--exclude-matching", action="append", metavar="REGEX", help="and those that match it whole"
    )
    add("--only", **pages, help="remove all pages but these, or those in a file")
    add("--skip-unknown", action="store_true", help="pass over listed names that the graph lacks")
