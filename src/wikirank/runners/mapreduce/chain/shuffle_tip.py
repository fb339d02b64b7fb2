"""What a large run of the simple method is told before its first job."""

from wikirank.output.units import size
from wikirank.readers.inputs import Inputs
from wikirank.settings import Settings

#: About so much text holds one link that counts. Lists are the default.
_TEXT_A_LINK = {"sql": 66, "xml": 500, "html": 1400, "enterprise": 1400}
_TEXT_A_LISTED_LINK = 14
_LARGE_LINKS = 5_000_000

#: The bytes that a pass shuffles for each link: see docs/benchmarks.md. A blocked pass shuffles
#: less than this on a few tasks, and somewhat more on very many.
_SIMPLE_BYTES, _BLOCKED_BYTES = 21, 1


def shuffle_tip(inputs: Inputs, settings: Settings) -> str | None:
    links = inputs.text_bytes // _TEXT_A_LINK.get(inputs.format, _TEXT_A_LISTED_LINK)
    if settings.blocked or links < _LARGE_LINKS:
        return None
    return (
        f"Tip: this input has roughly {links / 1e6:,.0f} million links. Each simple pass will "
        f"shuffle about {size(links * _SIMPLE_BYTES)}. With --method gauss-seidel a pass would "
        f"shuffle about {size(links * _BLOCKED_BYTES)}, a saving of "
        f"{1 - _BLOCKED_BYTES / _SIMPLE_BYTES:.0%}, and converge to the same ranks."
    )
