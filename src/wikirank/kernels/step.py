"""The second half of a simple pass, in one loop. `SimpleWorker._plain_step` is the plain twin."""

import numpy as np

from wikirank.kernels.machinery.marks import kernel
from wikirank.kernels.processor import add_in_any_order

_LEAST_RANK = float(np.finfo(float).smallest_subnormal)

Array = np.ndarray


@kernel
def advance(
    pages: tuple[Array, Array, Array, Array], out: tuple[Array, Array, Array],
    constants: tuple[float, float, float, float], is_weighted: bool,
) -> None:  # fmt: skip
    """Give the pages their new ranks, by `ranking.step.next_rank`, and their links new shares.

    `totals` gets the sums of the changes and of the residuals, and the coarse and fine parts of the
    dangling mass, as `system.sums.split` makes them. `teleports` and `changes` may be empty.

    Trusts that the other arrays have a place for each page, and `totals` has four.
    """
    (incoming, teleports, degrees, ranks), (shares, changes, totals) = pages, out
    teleport, dangling_mass, damping, most_residual = constants
    l1_change = residual = coarse_mass = fine_mass = 0.0
    for page in range(len(ranks)):
        chance = teleports[page] if len(teleports) else teleport
        new = (1 - damping) * chance + damping * (dangling_mass * chance + incoming[page])
        change, degree = new - ranks[page], degrees[page]
        ranks[page], shares[page] = new, new / (1 if is_weighted else max(degree, 1))
        if len(changes):
            changes[page] = change
        own_residual = min(abs(change) / max(new, _LEAST_RANK), most_residual)
        dangling = 0.0 if degree else new
        coarse = (dangling + 2.0) - 2.0
        l1_change = add_in_any_order(l1_change, abs(change))
        residual = add_in_any_order(residual, own_residual)
        coarse_mass = add_in_any_order(coarse_mass, coarse)
        fine_mass = add_in_any_order(fine_mass, dangling - coarse)
    totals[0], totals[1], totals[2], totals[3] = l1_change, residual, coarse_mass, fine_mass
