"""The linear system of a trial: one row and one column for each junction.

Its pattern never changes, so the order of elimination is found once and kept. A small one is
solved in full by NumPy. A large one goes to QDLDL, or where that is missing to SciPy's SuperLU.
"""

import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, cached_property
from typing import Any

import numpy as np

from hydrocourse.physics import Floats
from hydrocourse.solver.system import Flags, Indices, System

# Junctions. From 100 OpenBLAS starts threads, which cost 14 times as much on a busy computer.
# A browser has no threads, and there the sparse solver is the slower.
_MOST_DENSE = 100 if sys.platform == "emscripten" else 99
_MOST_HELD = 16  # each costs QDLDL one more substitution
_kept: dict[tuple[int, bytes], "HeadMatrix"] = {}


@cache
def _has_qdldl() -> bool:
    return importlib.util.find_spec("qdldl") is not None


@contextmanager
def matrix_for(system: System) -> Iterator["HeadMatrix"]:
    """Lend the last matrix if the links are laid out alike, as when a slider changes one value."""
    key = b"".join(
        part.tobytes() for part in (system.start, system.end, system.unknown, system.real)
    )
    matrix = _kept.pop((system.size, key), None) or HeadMatrix(system)
    yield matrix
    _kept.clear()
    _kept[system.size, key] = matrix


class HeadMatrix:
    def __init__(self, system: System) -> None:
        """Raise an InputError unless links join every junction to a fixed head."""
        if not system.links or system.unreached(system.real).any():
            system.net.check()
        self._size, self._junctions = system.size, system.unknown.nonzero()[0]
        self._count = count = len(self._junctions)
        self._place = np.full(self._size, -1)
        self._place[self._junctions] = own = np.arange(count)
        start, end = self._place[system.start], self._place[system.end]
        links = np.arange(2 * len(start))
        rows = np.concatenate([start, end, own, end, start])
        columns = np.concatenate([start, end, own, start, end])
        kept = (np.minimum(rows, columns) >= 0).nonzero()[0]
        self._rows, self._columns = rows[kept], columns[kept]
        self._sources = np.concatenate([links, len(links) + self._junctions, links])[kept]
        self._signs = np.where(self._rows == self._columns, 1.0, -1.0)

    def solve(
        self, at_start: Floats, at_end: Floats, own: Flags, imbalance: Floats, held: list[int]
    ) -> Floats:
        """The unknown at each node (zero at a fixed one) that carries off the imbalances.

        A unit of a node's unknown sends `at_start` along each link that starts there, `at_end`
        back along each that ends there, and `own` out of the network. The matrix is symmetric,
        but for the nodes that are `held`.
        """
        answer, junctions, count = np.zeros(self._size), self._junctions, self._count
        entries = np.concatenate([at_start, at_end, own])[self._sources] * self._signs
        try:
            if count <= _MOST_DENSE:
                matrix = np.bincount(self._cells, entries, count**2).reshape(count, count)
                answer[junctions] = np.linalg.solve(matrix, imbalance[junctions])
            elif len(held) <= _MOST_HELD and _has_qdldl():
                places = self._place[held]
                answer[junctions] = self._ldl.solve(entries, imbalance[junctions], places)
            else:
                answer[junctions] = self._lu.solve(entries, imbalance[junctions])
        except (RuntimeError, ValueError):  # round-off has made it singular
            return answer + np.nan
        return answer

    @cached_property
    def _cells(self) -> Indices:
        return self._rows * self._count + self._columns

    @cached_property
    def _ldl(self) -> "_Symmetric":
        return _Symmetric(self._rows, self._columns, self._count)

    @cached_property
    def _lu(self) -> "_General":
        return _General(self._rows, self._columns, self._count)


def _laid_out(rows: Indices, columns: Indices, count: int) -> tuple[Any, Indices]:
    """An empty sparse matrix with these cells, and the slot in its data of each."""
    from scipy.sparse import csc_matrix  # QDLDL would convert a csc_array at every trial

    cells, slots = np.unique(columns.astype(np.int64) * count + rows, return_inverse=True)
    pointers = np.searchsorted(cells, np.arange(count + 1, dtype=np.int64) * count)
    layout = np.zeros(len(cells)), (cells % count).astype(np.intc), pointers.astype(np.intc)
    return csc_matrix(layout, shape=(count, count)), slots


class _General:
    def __init__(self, rows: Indices, columns: Indices, count: int) -> None:
        self._rows, self._columns = rows, columns
        self._matrix, self._slots = _laid_out(rows, columns, count)
        self._place: Indices | None = None

    def solve(self, entries: Floats, imbalance: Floats) -> Floats:
        from scipy.sparse.linalg import splu

        self._matrix.data[:] = np.bincount(self._slots, entries)
        # Every column's diagonal is as large as the rest together, so no pivoting is needed.
        factors = splu(
            self._matrix,
            permc_spec="MMD_AT_PLUS_A" if self._place is None else "NATURAL",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=1,
            options={"SymmetricMode": True},
        )
        if self._place is not None:
            ordered = np.empty(len(imbalance))
            ordered[self._place] = imbalance
            return factors.solve(ordered)[self._place]
        self._place = place = factors.perm_c.astype(np.intp)
        self._matrix, self._slots = _laid_out(place[self._rows], place[self._columns], len(place))
        return factors.solve(imbalance)


class _Symmetric:
    """The held nodes are taken out, and brought back by block elimination."""

    def __init__(self, rows: Indices, columns: Indices, count: int) -> None:
        self._rows, self._columns, self._count = rows, columns, count
        upper = rows <= columns
        self._matrix, slots = _laid_out(rows[upper], columns[upper], count)
        self._slots = np.full(len(rows), self._matrix.nnz)  # the rest go to a slot past the end
        self._slots[upper] = slots
        self._factors: Any = None
        self._hold(np.zeros(0, np.intp))

    def _hold(self, held: Indices) -> None:
        self._held, number = held, np.full(self._count, -1)
        number[held] = np.arange(len(held))
        rows, columns = number[self._rows], number[self._columns]
        # The entries in the held rows and in the held columns, and their cells in dense copies.
        across, down = (rows >= 0).nonzero()[0], ((columns >= 0) & (rows < 0)).nonzero()[0]
        self._across = across, rows[across] * self._count + self._columns[across]
        self._down = down, columns[down] * self._count + self._rows[down]

    def solve(self, entries: Floats, imbalance: Floats, held: Indices) -> Floats:
        if not len(held):
            self._factorise(entries, held)
            return self._factors.solve(imbalance)
        if held.tobytes() != self._held.tobytes():
            self._hold(held)
        across, down = (
            np.bincount(cells, entries[places], len(held) * self._count).reshape(len(held), -1)
            for places, cells in (self._across, self._down)
        )
        entries[self._across[0]] = entries[self._down[0]] = 0
        self._factorise(entries, held)
        at_held = imbalance[held]
        imbalance[held] = 0
        answer = self._factors.solve(imbalance)
        responses = np.array(
            [self._factors.solve(column) for column in down.astype(float, copy=False)]
        )
        flows = np.linalg.solve(across[:, held] - across @ responses.T, at_held - across @ answer)
        answer -= flows @ responses
        answer[held] = flows
        return answer

    def _factorise(self, entries: Floats, held: Indices) -> None:
        import qdldl

        data = self._matrix.data
        data[:] = np.bincount(self._slots, entries)[: len(data)]
        data[self._matrix.indptr[held + 1] - 1] = 1  # the last of a column is on the diagonal
        if self._factors is None:
            self._factors = qdldl.Solver(self._matrix, upper=True)
        else:
            self._factors.update(self._matrix, upper=True)
