"""The linear system of a trial: one row and one column for each junction."""

import numpy as np

from hydrocourse.physics import Floats
from hydrocourse.solver.system import Indices, System

_MOST_DENSE = 100  # junctions: up to here a full matrix is the quicker, and needs no SciPy


class HeadMatrix:
    """Its pattern never changes, so the order of elimination is found once and kept."""

    def __init__(self, system: System) -> None:
        self._size = system.size
        self._junctions = system.unknown.nonzero()[0]
        start, end = system.start, system.end
        rows = np.concatenate([start, end, end, start, self._junctions])
        columns = np.concatenate([start, start, end, end, self._junctions])
        self._kept = (system.unknown[rows] & system.unknown[columns]).nonzero()[0]
        self._rows, self._columns = rows[self._kept], columns[self._kept]
        self._dense, self._ordered = len(self._junctions) <= _MOST_DENSE, False
        self._lay_out(self._junctions)

    def _lay_out(self, order: Indices) -> None:
        count = len(order)
        place = np.zeros(self._size, np.int64)
        place[order] = np.arange(count)
        self._order, self._slots = order, place[self._columns] * count + place[self._rows]
        if self._dense:
            return
        from scipy.sparse import csc_array

        cells, self._slots = np.unique(self._slots, return_inverse=True)
        rows = (cells % count).astype(np.intc)
        pointers = np.searchsorted(cells, np.arange(count + 1) * count).astype(np.intc)
        self._matrix = csc_array((np.zeros(len(cells)), rows, pointers), shape=(count, count))

    def solve(self, at_start: Floats, at_end: Floats, own: Floats, imbalance: Floats) -> Floats:
        """The unknown at each node (zero at a fixed one) that carries off the imbalances.

        A unit of a node's unknown sends `at_start` along each link that starts there, `at_end`
        back along each that ends there, and `own` out of the network.
        """
        answer, order = np.zeros(self._size), self._order
        entries = np.concatenate([at_start, -at_start, at_end, -at_end, own[self._junctions]])
        try:
            solve = self._solve_dense if self._dense else self._solve_sparse
            answer[order] = solve(entries[self._kept], imbalance[order])
        except (RuntimeError, np.linalg.LinAlgError):  # round-off has made it singular
            return answer + np.nan
        return answer

    def _solve_dense(self, entries: Floats, imbalance: Floats) -> Floats:
        count = len(imbalance)
        matrix = np.bincount(self._slots, entries, count**2).reshape(count, count)
        return np.linalg.solve(matrix.T, imbalance)

    def _solve_sparse(self, entries: Floats, imbalance: Floats) -> Floats:
        from scipy.sparse.linalg import splu

        self._matrix.data[:] = np.bincount(self._slots, entries)
        # Every column's diagonal is as large as the rest together, so no pivoting is needed.
        factors = splu(
            self._matrix,
            permc_spec="NATURAL" if self._ordered else "MMD_AT_PLUS_A",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=1,
            options={"SymmetricMode": True},
        )
        if not self._ordered:
            self._lay_out(self._order[np.argsort(factors.perm_c)])
            self._ordered = True
        return factors.solve(imbalance)
