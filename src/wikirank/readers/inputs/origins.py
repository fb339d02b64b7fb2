"""Which wiki and date each dump file is from."""

import posixpath
from typing import NamedTuple

from wikirank.errors import InputError
from wikirank.readers.source import Source
from wikirank.readers.wiki import dump_names
from wikirank.settings import Settings


class Origin(NamedTuple):
    """What a file says of its wiki. What it does not say is empty."""

    database: str
    host: str
    #: These two are from the file's name.
    named: str
    date: str

    @classmethod
    def of(cls, source: Source) -> "Origin":
        named, date = dump_names.wiki_and_date(posixpath.basename(source.file.name))
        return cls(source.layout.get("database", ""), source.layout.get("host", ""), named, date)

    @property
    def name(self) -> str:
        """A database may have any name, such as `wikidb`, that its owner chose."""
        is_telling = dump_names.is_wiki_name(self.database)
        return self.database if is_telling else self.named or self.database

    @property
    def is_silent(self) -> bool:
        return not (self.database or self.host or self.named)

    def difference(self, other: "Origin") -> tuple[str, str] | None:
        """The two wikis' names, if the files cannot be of one wiki."""
        pairs = [
            (self.database, other.database),
            (self.host, other.host),
            (self.named, other.named),
        ]
        if dump_names.is_wiki_name(self.name) and dump_names.is_wiki_name(other.name):
            pairs.append((self.name, other.name))
        return next((pair for pair in pairs if all(pair) and pair[0] != pair[1]), None)


def by_wiki(sources: list[Source], settings: Settings) -> list[list[Source]]:
    """The sources of each wiki. Those that name no wiki join the one in their folder."""
    origins = {source.file.name: Origin.of(source) for source in sources}
    groups: list[list[Source]] = []
    for source in sorted(sources, key=lambda source: origins[source.file.name].is_silent):
        origin = origins[source.file.name]
        fitting = [
            own
            for own in groups
            if not any(origin.difference(origins[other.file.name]) for other in own)
        ]
        if groups and not fitting and not settings.by_wikidata:
            raise _two_wikis(source, groups[0])
        if fitting:
            (fitting[0] if len(fitting) == 1 else _in_its_folder(source, fitting)).append(source)
        else:
            groups.append([source])
    place = {source.file.name: index for index, source in enumerate(sources)}
    groups = [sorted(own, key=lambda source: place[source.file.name]) for own in groups]
    return sorted(groups, key=lambda own: place[own[0].file.name])


def _two_wikis(source: Source, others: list[Source]) -> InputError:
    differences = ((other, Origin.of(other).difference(Origin.of(source))) for other in others)
    other, (first, second) = next((other, names) for other, names in differences if names)
    return InputError(
        f"{other.file.name} is from {first} but {source.file.name} is from {second}. "
        "Rank one wiki at a time, or merge their SQL tables with --by-wikidata."
    )


def _in_its_folder(source: Source, groups: list[list[Source]]) -> list[Source]:
    folder = posixpath.dirname(source.file.name)
    near = [own for own in groups if posixpath.dirname(own[0].file.name) == folder]
    if len(near) != 1:
        raise InputError(
            f"{source.file.name} does not say which of the wikis it is from. "
            "Start its name with the wiki's, as in dewiki-page.sql."
        )
    return near[0]


def check_one_date(sources: list[Source]) -> None:
    dated = {Origin.of(source).date: source.file.name for source in reversed(sources)}
    dated.pop("", None)
    if len(dated) > 1:
        first, second, *_ = sorted(dated)
        raise InputError(
            f"{dated[first]} is of {first} but {dated[second]} is of {second}. "
            "Name only the files of one date."
        )
