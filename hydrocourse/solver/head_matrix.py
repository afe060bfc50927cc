"""The sparse linear system of a trial: one row and one column for each junction."""

import numpy as np
from scipy.sparse import csc_array
from scipy.sparse.linalg import splu

from hydrocourse.physics import Floats
from hydrocourse.solver.system import Indices, System


class HeadMatrix:
    """Its pattern never changes, so the order of elimination is found once and kept."""

    def __init__(self, system: System) -> None:
        self._size = system.size
        self._junctions = np.flatnonzero(system.unknown)
        start, end = system.start, system.end
        rows = np.concatenate([start, end, end, start, self._junctions])
        columns = np.concatenate([start, start, end, end, self._junctions])
        self._kept = np.flatnonzero(system.unknown[rows] & system.unknown[columns])
        self._rows, self._columns = rows[self._kept], columns[self._kept]
        self._ordered = False
        self._lay_out(self._junctions)

    def _lay_out(self, order: Indices) -> None:
        count = len(order)
        place = np.zeros(self._size, np.int64)
        place[order] = np.arange(count)
        keys = place[self._columns] * count + place[self._rows]
        cells, self._slots = np.unique(keys, return_inverse=True)
        rows = (cells % max(count, 1)).astype(np.intc)
        pointers = np.searchsorted(cells, np.arange(count + 1) * count).astype(np.intc)
        self._matrix = csc_array((np.zeros(len(cells)), rows, pointers), shape=(count, count))
        self._order = order

    def solve(self, at_start: Floats, at_end: Floats, own: Floats, imbalance: Floats) -> Floats:
        """The unknown at each node (zero at a fixed one) that carries off the imbalances.

        A unit of a node's unknown sends `at_start` along each link that starts there, `at_end`
        back along each that ends there, and `own` out of the network.
        """
        answer = np.zeros(self._size)
        if not len(self._order):
            return answer
        entries = np.concatenate([at_start, -at_start, at_end, -at_end, own[self._junctions]])
        self._matrix.data[:] = np.bincount(self._slots, entries[self._kept])
        # Every column's diagonal is as large as the rest together, so no pivoting is needed.
        try:
            factors = splu(
                self._matrix,
                permc_spec="NATURAL" if self._ordered else "MMD_AT_PLUS_A",
                diag_pivot_thresh=0,
                relax=1,
                panel_size=1,
                options={"SymmetricMode": True},
            )
        except RuntimeError:  # round-off has made it singular
            return answer + np.nan
        answer[self._order] = factors.solve(imbalance[self._order])
        if not self._ordered:
            self._lay_out(self._order[np.argsort(factors.perm_c)])
            self._ordered = True
        return answer
