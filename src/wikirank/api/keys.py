"""Between the caller's own pages, which may be any objects, and their names, which are text."""

import re
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any

from wikirank.errors import InputError
from wikirank.readers.names import NAME_RULE, checked_name, name_of

_WHOLE_NUMBER = re.compile("0|-?[1-9][0-9]*")


def names_of(pages: Iterable[Any], where: str) -> dict[str, Any]:
    """Different pages by their names, in order. An error says `where` they came from."""
    by_name: dict[str, Any] = {}
    for page in pages:
        try:
            other = by_name.setdefault(checked_name(page), page)
        except ValueError:
            raise InputError(f"{where} has the page {page!r}. {NAME_RULE}") from None
        if other is not page and other != page:
            raise InputError(
                f"{where} has the pages {other!r} and {page!r}, which read the same. "
                "Make them one page, or rename one."
            )
    return by_name


@dataclass(frozen=True)
class Keys:
    """Finds the caller's page for a name. Where it knows of none, the name stands for itself."""

    objects: Mapping[str, Hashable] = field(default_factory=dict)
    #: Names that are whole numbers stand for those, so that they need not be listed.
    are_numbers: bool = False

    def of_name(self, name: str) -> Hashable:
        is_number = self.are_numbers and _WHOLE_NUMBER.fullmatch(name)
        return int(name) if is_number else self.objects.get(name, name)

    def of_column(self, names: Any) -> Any:
        """For a list of names, or an Arrow array of them."""
        if isinstance(names, list):
            return list(map(self.of_name, names))
        if self.are_numbers and not self.objects:
            try:
                return names.cast("int64").to_numpy()
            except ValueError:
                pass  # some are too large, or came from a page list
        elif not self.objects:
            return names.to_pandas()
        return self.of_column(names.to_pylist())

    def names_for(self, page: object) -> Iterator[str]:
        """The names that the caller may mean."""
        yield name_of(page)
        if isinstance(page, float) and page.is_integer():
            yield str(int(page))
        if isinstance(page, int):
            yield f"{page}.0"
