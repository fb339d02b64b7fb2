"""What counts when a dump repeats a title or an id. The order of its records never matters.

- Of a title's records the newest count, and among those an article beats a redirect. SQL rows have
  no versions, so they are all as new. If several articles count, their links are pooled.
- Of several page ids or Wikidata ids for one article, the greatest number counts.
- Records that disagree on where a title or an id leads, lead nowhere.

Each rule is here twice: for the records of one key, as a reducer of the textbook has them, and for
whole columns. NumPy is imported late, as those reducers do without it.
"""

from collections.abc import Iterable, Sequence
from typing import Any, TypeVar

T = TypeVar("T")


def winners(records: Sequence[tuple[bytes, bool]]) -> list[bool]:
    """Which records of a title count, given each one's version and whether it is an article.

    >>> winners([(b"2020", False), (b"2020", True), (b"2001", True)])
    [False, True, False]
    """
    best = max(records)
    return [record == best for record in records]


def winning_rows(titles: Any, versions: Any, is_article: Any) -> Any:
    """`winners` for all titles, which are numbered from 0. `versions` may be None."""
    import numpy as np

    counts = np.ones(len(titles), bool)
    if len(repeated := np.flatnonzero(np.bincount(titles)[titles] > 1)):
        ages = 0 if versions is None else np.unique(versions[repeated], return_inverse=True)[1]
        standing, keys = 2 * ages + is_article[repeated], titles[repeated]
        counts[repeated] = standing == greatest_by_key(keys, standing, int(keys.max()) + 1)[keys]
    return counts


def greatest(numbers: Iterable[bytes]) -> bytes:
    """Of some decimal ids. 0 stands for none.

    >>> greatest([b"9", b"10"]), greatest([])
    (b'10', b'0')
    """
    return max([b"0", *numbers], key=int)


def greatest_by_key(keys: Any, numbers: Any, count: int) -> Any:
    """`greatest` for each key in range(count)."""
    import numpy as np

    found = np.zeros(count, np.int64)
    np.maximum.at(found, keys, numbers)
    return found


def agreed(targets: Iterable[T], nowhere: T) -> T:
    """Where all records of a key lead.

    >>> agreed("AA", None), agreed("AB", None), agreed("", None)
    ('A', None, None)
    """
    distinct = set(targets)
    return distinct.pop() if len(distinct) == 1 else nowhere


def agree_by_key(leads: Any, keys: Any, targets: Any, nowhere: Any) -> None:
    """Put what is `agreed` for each of these keys into `leads`."""
    leads[keys] = targets
    leads[keys[leads[keys] != targets]] = nowhere
