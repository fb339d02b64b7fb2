"""The Python interface: `rank` and its `Result`, `load` and its `Graph`."""

from wikirank.api.graph import Graph, load
from wikirank.api.ranking import rank
from wikirank.api.result import Result
from wikirank.output.record import Pass

__all__ = ["Graph", "Pass", "Result", "load", "rank"]
