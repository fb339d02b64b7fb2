"""METIS graphs: counts, and then on line n the neighbours of page n. Links go both ways."""

from array import array
from collections.abc import Iterator

import numpy as np

from wikirank.readers.graphs.conversion import at_line, numbered_lines, usual_remarks
from wikirank.readers.graphs.recognition import metis_header
from wikirank.readers.link_table import LinkTable, link_table
from wikirank.readers.link_weights import WEIGHT_REMEDY, is_weight
from wikirank.readers.records import BadRecord, Remarks, Tally, excerpt
from wikirank.readers.source import Source
from wikirank.settings import Settings

_REMEDY = "Mend the file, or if it is no METIS graph add --format edges or --format adjacency."


def describe(source: Source, head: bytes, settings: Settings) -> Remarks:
    lines = map(bytes.strip, head.split(b"\n", 10_000))
    first = next((line for line in lines if line[:1] not in b"%"), b"")
    if not (header := metis_header(first)):
        raise BadRecord(f"{excerpt(first)} is not the counts of pages and links. {_REMEDY}")
    *_, numbers_a_link = header
    weights = "the number after each link" if numbers_a_link > 1 else None
    return usual_remarks(False, weights, settings)


def tables(source: Source, settings: Settings, tally: Tally) -> Iterator[LinkTable]:
    lines = ((number, line) for number, line in numbered_lines(source, tally) if line[:1] != b"%")
    first = next((line for _, line in lines if line), b"")
    pages, links, before, step = metis_header(first) or (0, 0, 0, 1)
    degrees, targets, weights = array("q"), array("q"), array("d")
    for number, line in lines:
        fields = line.split()[before:]
        if len(degrees) == pages and not line:
            continue
        try:
            row = list(map(int, fields[::step]))
            values = list(map(float, fields[1::2])) if step > 1 else []
            if len(fields) % step or (row and not 0 < min(row) <= max(row) <= pages):
                raise ValueError
        except ValueError:
            problem = f"{excerpt(line)} is no list of pages from 1 to {pages:,}. {_REMEDY}"
            raise at_line(source, number, problem) from None
        if settings.weighted and not all(map(is_weight, values)):
            raise at_line(source, number, f"a weight is negative or not finite. {WEIGHT_REMEDY}")
        degrees.append(len(row))
        targets.extend(row)
        weights.extend(values)
    sources, places = np.repeat(np.arange(len(degrees)), degrees), np.array(targets) - 1
    # Each link is listed at both its ends, but a self link only once.
    if len(degrees) > pages or len(places) + np.count_nonzero(sources == places) != 2 * links:
        raise BadRecord(
            f"as a METIS graph it declares {pages:,} pages and {links:,} links, but lists "
            f"{len(degrees):,} and {len(places) // 2:,}. {_REMEDY}"
        )
    # Lone pages at the end are blank lines, which are easily lost, so up to half may be missing.
    if pages > 2 * len(degrees):
        raise BadRecord(f"it declares {pages:,} pages, but lists {len(degrees):,}. {_REMEDY}")
    used = weights if settings.weighted and step > 1 else None
    yield link_table(np.arange(1, pages + 1), sources, places, used, False, tally)
