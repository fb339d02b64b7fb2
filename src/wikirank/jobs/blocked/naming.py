"""The last job of a blocked run, in which the names return."""

from collections.abc import Iterator
from typing import Any

from wikirank.jobs.blocked.pagerank import FlowJob
from wikirank.jobs.blocked.stored import Address
from wikirank.jobs.framework.counters import BLOCK_NOTE
from wikirank.jobs.framework.protocols import FieldsProtocol
from wikirank.jobs.tables.job import Received
from wikirank.jobs.tables.numbering import ID_COLUMNS
from wikirank.jobs.tables.table import Table
from wikirank.output.results import block_row


class NamePagesJob(FlowJob):
    """Write the rows of `simple.rows.DegreesJob`. What flows here is the number of links."""

    OUTPUT_PROTOCOL: type = FieldsProtocol

    def configure_args(self) -> None:
        super().configure_args()
        self.add_passthru_arg("--scale", type=float, default=1.0, help="makes the ranks sum to 1")

    def outflow(self, key: int, address: Address) -> Table:
        boundary = self.load_boundary(key, address)
        return Table(page=boundary.targets, amount=boundary.links.counts)

    def reduce_bucket(self, key: int, received: Received) -> Iterator[Any]:
        address = self.address(key, received)
        block, pages = self.load_block(key, address), self.load_pages(key, address)
        ranks = self.load_ranks(key, address).values * self.options.scale
        links_in = block.inner.counts + self.inflow(received, pages.rows).astype(int)
        names = pages["name"].tolist()
        columns = [ranks, links_in, block.boundary.degrees, *pages.only(*ID_COLUMNS).values()]
        for name, *row in zip(names, *(column.tolist() for column in columns), strict=True):
            yield name, [field if isinstance(field, bytes) else b"%r" % field for field in row]
        yield BLOCK_NOTE + block_row(key, names.__getitem__, ranks), []
