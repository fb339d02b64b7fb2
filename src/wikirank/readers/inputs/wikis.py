"""Which dump files make up which wiki, and whether they belong together."""

import posixpath
import re
from collections import Counter
from dataclasses import replace

from wikirank.errors import InputError, UsageError
from wikirank.readers import formats
from wikirank.readers.inputs import Wiki
from wikirank.readers.inputs.origins import Origin, by_wiki, check_one_date
from wikirank.readers.records import Tally
from wikirank.readers.source import Source
from wikirank.readers.wiki import dump_names
from wikirank.readers.wiki.sql.meaning import TABLES
from wikirank.settings import Settings


def group(
    sources: list[Source], settings: Settings, skipped: Tally, warnings: list[str]
) -> list[Wiki]:
    """The wikis, in the order in which they were named. Several need --by-wikidata."""
    format = sources[0].format
    if settings.by_wikidata and not formats.named(format).has_wikidata_ids:
        raise UsageError(
            f"--by-wikidata needs Wikidata ids, and {sources[0].file.name} is {format}, which has "
            "none. Use --wiki NAME, or the wiki's SQL tables with page_props."
        )
    if format == "sql":
        wanted = [
            source for source in sources if source.layout["table"] in _wanted_tables(settings)
        ]
        skipped["files: a table that is not needed"] += len(sources) - len(wanted)
        sources = wanted or sources
    wikis = []
    for number, own in enumerate(by_wiki(sources, settings)):
        check_one_date(own)
        if format == "sql":
            own = _needed_tables(own, settings, skipped)
        warnings += _about_parts(own)
        shared = {"wiki_number": number, "ranked_namespaces": list(settings.namespaces)}
        shared["by_wikidata"] = settings.by_wikidata
        if format == "sql" and settings.export:
            shared["lacks_ids"] = all(source.layout["table"] != "page_props" for source in own)
        wikis.append(_wiki([replace(source, layout=source.layout | shared) for source in own]))
    return wikis


def _wanted_tables(settings: Settings) -> set[str]:
    wants_ids = settings.by_wikidata or settings.export
    return {table for table in TABLES if table != "page_props" or wants_ids}


def _needed_tables(sources: list[Source], settings: Settings, skipped: Tally) -> list[Source]:
    present = {source.layout["table"] for source in sources}
    needed = _wanted_tables(settings)
    if not any(source.layout.get("needs_linktarget") for source in sources):
        needed.remove("linktarget")
    # An export does without Wikidata ids.
    optional = set() if settings.by_wikidata else {"page_props"}
    if missing := needed - optional - present:
        name = sources[0].file.name
        prefix = re.search(r"[^/]*-(?=\w+\.sql[^/]*$)", name)
        tables = [table for table in TABLES if table in missing]
        files = [f"{prefix[0] if prefix else 'WIKI-DATE-'}{table}.sql.gz" for table in tables]
        also = "" if "pagelinks" in present else " (and linktarget, for dumps since 2024)"
        why = " --by-wikidata takes the ids from page_props." if "page_props" in missing else ""
        raise InputError(
            f"The SQL dump of {name} lacks the table{'s' if len(tables) > 1 else ''} "
            f"{', '.join(tables)}{also}.{why} Download and add {', '.join(files)}."
        )
    kept = [source for source in sources if source.layout["table"] in needed]
    skipped["files: a table that is not needed"] += len(sources) - len(kept)
    return kept


def _about_parts(sources: list[Source]) -> list[str]:
    names = [posixpath.basename(source.file.name) for source in sources]
    found = []
    if gaps := dump_names.missing_parts(names):
        found.append(
            f"The dump of {names[0]} comes in parts, and lacks {', '.join(gaps)}. "
            "The ranks are those of the other pages alone. Download and add what is missing."
        )
    repeated = [name for name, count in Counter(names).items() if count > 1]
    if repeated and sources[0].format == "sql" and not _wiki(sources).name:
        found.append(
            f"Several files are called {repeated[0]}, and none names its wiki, so they were read "
            "as one. If they are of several wikis, start each name with the wiki's."
        )
    return found


def _wiki(sources: list[Source]) -> Wiki:
    origins = [Origin.of(source) for source in sources]
    name = next((origin.name for origin in origins if origin.name), None)
    date = next((origin.date for origin in origins if origin.date), None)
    host = next((origin.host for origin in origins if origin.host), None)
    return Wiki(tuple(sources), name, date, host or dump_names.wikimedia_host(name or "", date))
