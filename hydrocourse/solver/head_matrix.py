"""The linear system of a trial: one row and one column for each junction.

Its pattern never changes, so the order of elimination is found once and kept. A small one is
solved in full by NumPy. A large one goes to QDLDL, or where that is missing to SciPy's SuperLU.
"""

import importlib.util
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any

import numpy as np

from hydrocourse.physics import Floats
from hydrocourse.solver.system import Flags, Indices, System

# Junctions. From 100 OpenBLAS starts threads, which cost 14 times as much on a busy computer.
# A browser has no threads, and there the sparse solver is the slower.
_MOST_DENSE = 100 if sys.platform == "emscripten" else 99
_MOST_HELD = 32  # each costs one more substitution
_TIE = 1e9  # m²/s: keeps a held node's zone from floating. Any value gives the same answer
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
        self._junctions = system.unknown.nonzero()[0]
        self._count = count = len(self._junctions)
        self._place = np.full(system.size, count)  # the fixed heads share a row that is left out
        self._place[self._junctions] = np.arange(count)
        self._start, self._end = start, end = self._place[system.start], self._place[system.end]
        low, high = np.minimum(start, end), np.maximum(start, end)
        self._rows = np.concatenate([self._place, start, end, low, high])
        self._columns = np.concatenate([self._place, start, end, high, low])
        kind = _Full if count <= _MOST_DENSE else _Symmetric if _has_qdldl() else _General
        self._matrix = kind(self._rows, self._columns, count)

    def solve(
        self, conductance: Floats, own: Flags, imbalance: Floats, valves: list[int], held: list[int]
    ) -> tuple[Floats, Floats | None]:
        """The change in each node's head, and in these valves' flows, that clears the imbalances.

        A rise of one metre at a node sends `conductance` along each of its links, and `own` out
        of the network. The fixed heads do not change, and nor do the heads that the valves hold.
        """
        change, opposite = np.zeros(len(own)), -conductance
        entries: Any = np.concatenate([own, conductance, conductance, opposite, opposite])
        loads, passed = imbalance[self._junctions], None
        try:
            if valves:
                entries[held] = _TIE
                way = self._by_superposition if len(held) <= _MOST_HELD else self._all_at_once
                change[self._junctions], passed = way(entries, loads, valves, self._place[held])
                change[held] = 0
            else:
                change[self._junctions] = self._matrix.solve(entries, loads)
        except (RuntimeError, ValueError):  # round-off has made it singular
            return change + np.nan, None
        return change, passed

    def _by_superposition(
        self, entries: Floats, loads: Floats, valves: list[int], held: Indices
    ) -> tuple[Floats, Floats]:
        """Find what a unit flow in each valve does, and take as much as leaves `held` unmoved."""
        cases = np.zeros((len(valves) + 1, self._count + 1))
        for case, valve in zip(cases, valves, strict=False):
            case[self._start[valve]], case[self._end[valve]] = 1, -1
        cases[-1, :-1] = loads
        answers = self._matrix.solve(entries, cases[:, :-1])
        passed = np.linalg.solve(answers[:-1, held].T, answers[-1, held])
        return answers[-1] - passed @ answers[:-1], passed

    def _all_at_once(
        self, entries: Floats, loads: Floats, valves: list[int], held: Indices
    ) -> tuple[Floats, Floats]:
        """Give each valve's flow the column of the head that it holds."""
        from scipy.sparse import csc_array
        from scipy.sparse.linalg import splu

        ones = np.ones(len(held))
        values = np.concatenate([entries * ~np.isin(self._columns, held), ones, -ones])
        rows = np.concatenate([self._rows, self._start[valves], self._end[valves]])
        columns = np.concatenate([self._columns, held, held])
        matrix = csc_array((values, (rows, columns)), shape=(self._count + 1,) * 2)
        answer = splu(matrix[:-1, :-1], permc_spec="MMD_AT_PLUS_A", relax=1).solve(loads)
        return answer, answer[held]


class _Full:
    """Like the others, it takes the cells once, and then their entries and a load or several."""

    def __init__(self, rows: Indices, columns: Indices, count: int) -> None:
        self._cells, self._side = rows * (count + 1) + columns, count + 1

    def solve(self, entries: Floats, loads: Floats) -> Floats:
        matrix = np.bincount(self._cells, entries, self._side**2).reshape(self._side, -1)
        return np.asarray(np.linalg.solve(matrix[:-1, :-1], loads.T).T, float)


class _Sparse:
    def _lay_out(self, rows: Indices, columns: Indices, count: int, used: Flags) -> None:
        from scipy.sparse import csc_matrix  # QDLDL would convert a csc_array at every trial

        cells, slots = np.unique((columns * np.int64(count) + rows)[used], return_inverse=True)
        pointers = np.searchsorted(cells, np.arange(count + 1, dtype=np.int64) * count)
        layout = np.zeros(len(cells)), (cells % count).astype(np.intc), pointers.astype(np.intc)
        self._matrix = csc_matrix(layout, shape=(count, count))
        self._slots = np.arange(len(rows)) % 8 + len(cells)  # the unused go past the end
        self._slots[used] = slots

    def _filled(self, entries: Floats) -> Any:
        data = self._matrix.data
        data[:] = np.bincount(self._slots, entries)[: len(data)]
        return self._matrix


class _Symmetric(_Sparse):
    def __init__(self, rows: Indices, columns: Indices, count: int) -> None:
        self._lay_out(rows, columns, count, (rows <= columns) & (columns < count))
        self._factors: Any = None

    def solve(self, entries: Floats, loads: Floats) -> Floats:
        import qdldl

        if self._factors is None:
            self._factors = qdldl.Solver(self._filled(entries), upper=True)
        else:
            self._factors.update(self._filled(entries), upper=True)
        if loads.ndim == 1:
            return self._factors.solve(loads)
        return np.array([self._factors.solve(load) for load in loads])


class _General(_Sparse):
    def __init__(self, rows: Indices, columns: Indices, count: int) -> None:
        self._cells, self._used = (rows, columns), np.maximum(rows, columns) < count
        self._lay_out(rows, columns, count, self._used)
        self._place: Indices | None = None

    def solve(self, entries: Floats, loads: Floats) -> Floats:
        from scipy.sparse.linalg import splu

        # Every column's diagonal is as large as the rest together, so no pivoting is needed.
        factors = splu(
            self._filled(entries),
            permc_spec="MMD_AT_PLUS_A" if self._place is None else "NATURAL",
            diag_pivot_thresh=0,
            relax=1,
            panel_size=1,
            options={"SymmetricMode": True},
        )
        if self._place is not None:
            ordered = np.empty(loads.T.shape)
            ordered[self._place] = loads.T
            return factors.solve(ordered)[self._place].T
        self._place = place = factors.perm_c.astype(np.intp)
        rows, columns = (place.take(cells, mode="clip") for cells in self._cells)
        self._lay_out(rows, columns, len(place), self._used)
        return factors.solve(loads.T).T
