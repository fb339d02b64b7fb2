"""What sets a list of ranks and a list of weights apart. All else is read alike."""

from dataclasses import dataclass


@dataclass(frozen=True)
class ListKind:
    """What the numbers of a list are, and so what its lines may look like."""

    noun: str
    #: In order of trust: a name often holds a space or a comma, and never a tab.
    separators: tuple[bytes, ...]
    #: A program printed the list: it may have brackets, row numbers, escaped names and a total.
    #: Otherwise a person made it, as a table that may have comments and further columns.
    printed: bool = False
    #: A name may stand alone, and then has the number 1.
    optional: bool = False
    #: Otherwise a repeated name is refused.
    repeats_add_up: bool = False
    #: The names may be whole numbers.
    numbered: bool = True


RANKS = ListKind("rank", (b"\t", b";", b"|", b",", b" = ", b": ", b" ", b":"), printed=True)


def weights(names_have_spaces: bool, numbered: bool) -> ListKind:
    """Where names have spaces, a space sets no weight apart: "Apollo 11" is a page."""
    separators = (b"\t", b";", b",") if names_have_spaces else (b"\t", b";", b",", b" ")
    return ListKind("weight", separators, optional=True, repeats_add_up=True, numbered=numbered)
