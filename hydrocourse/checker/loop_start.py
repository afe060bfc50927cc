"""How a Hardy Cross table begins: its loops, their directions, and its first flows."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import islice, product

import numpy as np

from hydrocourse.checker.entries import SUM, Entries
from hydrocourse.checker.values import Value, about
from hydrocourse.errors import InputError, listed
from hydrocourse.methods.shared.equations import Equations
from hydrocourse.methods.shared.loops import Loop
from hydrocourse.methods.shared.student_choices import GivenLoops, read_loops
from hydrocourse.methods.shared.tree import continuity
from hydrocourse.physics import Floats

_MOST_DIRECTIONS = 4096
_LIKELIEST_DIRECTIONS = 8


def as_given(table: Entries, equations: Equations, given: GivenLoops) -> dict[str, Loop]:
    """The loops that were given, under the table's own names and in its order."""
    loops, found = read_loops(equations, given), {}
    for name, own in table.loops.items():
        if not (alike := [loop for loop in loops.values() if set(loop.links) == set(own.links)]):
            raise InputError(
                f"{table.label}: loop '{name}' has the pipes {listed(own.links)}, which "
                "is none of the loops given. Mend the table, or leave loops out."
            )
        found[name] = alike[0]
    missing = [name for name, loop in loops.items() if loop not in found.values()]
    if missing and len(table.trials) > 1:
        raise InputError(
            f"{table.label} has no rows for loop {listed(missing)}. Every trial must "
            "correct every loop."
        )
    return found


def _turned(loop: Loop) -> Loop:
    signs = tuple(-sign for sign in loop.signs)
    return replace(loop, nodes=loop.nodes[::-1], signs=signs, fall=-loop.fall)


class Start:
    """The table's first flow in each pipe, and whether those flows satisfy continuity."""

    def __init__(self, table: Entries, equations: Equations) -> None:
        self.entries = {}
        for entry in reversed(table.entries):
            if entry.quantity == "Q" and entry.pipe != SUM and entry.trial == table.trials[0]:
                self.entries[entry.pipe] = entry
        entries = self.entries.values()
        sizes = np.array([entry.size for entry in entries])
        self._flows = sizes * [entry.number for entry in entries]
        names = [link.name for link in equations.links]
        matrix = continuity(equations).toarray()
        # A pipe that is not in the table carries whatever continuity asks of it.
        others = matrix[:, [name not in self.entries for name in names]]
        merge = np.eye(len(matrix)) - others @ np.linalg.pinv(others)
        self._matrix = merge @ matrix[:, [names.index(name) for name in self.entries]]
        self._demands = merge @ equations.demands
        steps = np.abs(sizes) * [entry.step_if_chosen for entry in entries]
        self._allowed = np.abs(self._matrix) @ steps + 1e-9

    def _signs(self, loops: Mapping[str, Loop]) -> Floats:
        places = ((loops[entry.loop], name) for name, entry in self.entries.items())
        return np.array([loop.signs[loop.links.index(name)] for loop, name in places], float)

    def _excess(self, loops: Mapping[str, Loop]) -> Floats:
        return self._matrix @ (self._signs(loops) * self._flows) - self._demands

    def directions(self, loops: Mapping[str, Loop]) -> list[dict[str, Loop]]:
        """The ways round the loops in which the first flows come nearest to continuity."""
        ways = product(*((loop, _turned(loop)) for loop in loops.values()))
        choices = [dict(zip(loops, way, strict=True)) for way in islice(ways, _MOST_DIRECTIONS)]
        choices.sort(key=lambda way: (np.abs(self._excess(way)) > self._allowed).sum())
        if (np.abs(self._excess(choices[0])) <= self._allowed).all():
            choices = [way for way in choices if (np.abs(self._excess(way)) <= self._allowed).all()]
        return choices[:_LIKELIEST_DIRECTIONS]

    def mend(self, loops: Mapping[str, Loop], choice: int) -> dict[str, Value]:
        """Flows, from start to end, that would restore continuity; as few as will do.

        Where several single pipes would do, `choice` picks among them.
        """
        excess, flows = self._excess(loops), self._signs(loops) * self._flows
        names = list(self.entries)
        mended: dict[str, Value] = {}
        weights = np.maximum((self._matrix**2).sum(axis=0), 1e-12)
        while (np.abs(excess) > self._allowed).any() and len(mended) < len(names):
            worst, changes = np.abs(excess).argmax(), -(excess @ self._matrix) / weights
            left = excess[:, None] + self._matrix * changes
            enough = np.flatnonzero((np.abs(left) <= self._allowed[:, None]).all(axis=0))
            if len(enough):
                i = int(enough[choice % len(enough)])
            else:  # balance the worst junction by one of its pipes
                free = [
                    j
                    for j in np.flatnonzero(np.abs(self._matrix[worst]) > 1e-9)
                    if names[j] not in mended
                ]
                if not free:
                    break
                changes = -excess[worst] / np.where(self._matrix[worst], self._matrix[worst], 1)
                left = excess[:, None] + self._matrix * changes
                i = int(min(free, key=lambda j: np.abs(left[:, j]).sum()))
            mended[names[i]] = about(flows[i] + changes[i], self._allowed[worst])
            excess = left[:, i]
        return mended
