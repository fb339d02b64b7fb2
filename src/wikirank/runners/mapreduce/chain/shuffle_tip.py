"""What a large run of the simple method is told before its first job."""

from wikirank.output.wording import size
from wikirank.readers import formats
from wikirank.readers.inputs import Inputs
from wikirank.settings import Settings

_LARGE_LINKS = 5_000_000

#: The bytes that a pass shuffles for each link of Simple English Wikipedia, in docs/benchmarks.md.
#: A blocked pass shuffles less than this on a few tasks, and somewhat more on very many.
_SIMPLE_BYTES, _BLOCKED_BYTES = 17, 1


def shuffle_tip(inputs: Inputs, settings: Settings) -> str | None:
    links = inputs.text_bytes // formats.named(inputs.format).text_a_link
    if settings.blocked or links < _LARGE_LINKS:
        return None
    return (
        f"Tip: this input has roughly {links / 1e6:,.0f} million links. Each simple pass will "
        f"shuffle about {size(links * _SIMPLE_BYTES)}. With --method gauss-seidel a pass would "
        f"shuffle about {size(links * _BLOCKED_BYTES)}, a saving of "
        f"{1 - _BLOCKED_BYTES / _SIMPLE_BYTES:.0%}, and converge to the same ranks."
    )
