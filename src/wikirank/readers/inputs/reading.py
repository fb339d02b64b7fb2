"""How an input was read, and what came of it. A run's record and a prepared graph both keep it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from wikirank.readers.inputs import Inputs
from wikirank.readers.inputs.graph_checks import Counted, about_graph
from wikirank.readers.lists.edges import DROPPED
from wikirank.readers.records import DUMP_ENDS, DUMP_STARTS, DUPLICATE_LINKS, Tally
from wikirank.readers.wiki.sql import frozen
from wikirank.settings import READING_SETTINGS, Settings


def described_wikis(inputs: Inputs) -> list[dict[str, str | None]]:
    return [{"name": wiki.name, "date": wiki.date, "host": wiki.host} for wiki in inputs.wikis]


@dataclass(frozen=True, kw_only=True)
class Reading:
    """Plain JSON. The fields that `output.record.RunRecord` has too mean the same."""

    #: The READING_SETTINGS, with `format` and `rules` as they were chosen.
    settings: dict[str, Any]
    inputs: list[dict[str, Any]]
    wikis: list[dict[str, str | None]]
    skipped: dict[str, int]
    kept_share: float | None
    notes: list[str]
    warnings: list[str]
    #: For reading a list of the graph's pages: see `Inputs`.
    names_have_spaces: bool
    names_may_be_numbers: bool
    edits: list[str] = field(default_factory=list)

    @classmethod
    def of(
        cls,
        inputs: Inputs,
        settings: Settings,
        skipped: Mapping[str, int],
        graph: Counted,
    ) -> "Reading":
        """Once the input is read."""
        tally = inputs.skipped + Tally(skipped)
        del tally[DUMP_STARTS], tally[DUMP_ENDS]
        of_old_links: list[str] = []
        for number, wiki in enumerate(inputs.wikis):
            layouts = [source.layout for source in wiki.sources]
            of_old_links += frozen.take_warning(tally, number, wiki.name, layouts)
        kept = graph.links + tally[DUPLICATE_LINKS]
        kept_share = kept / (kept + tally[DROPPED]) if tally[DROPPED] else 1.0
        chosen = {"format": inputs.format, "rules": inputs.rules}
        return cls(
            settings={name: getattr(settings, name) for name in READING_SETTINGS} | chosen,
            inputs=inputs.described,
            wikis=described_wikis(inputs),
            skipped=dict(sorted(tally.items())),
            kept_share=kept_share if settings.drop_edges else None,
            notes=inputs.notes,
            warnings=[
                *inputs.warnings,
                *of_old_links,
                *about_graph(inputs, settings, graph, tally),
            ],
            names_have_spaces=inputs.names_have_spaces,
            names_may_be_numbers=inputs.names_may_be_numbers,
        )
