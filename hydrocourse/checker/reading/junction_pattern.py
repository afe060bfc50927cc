"""Where a junction's flows lie about its head, found from the flows that each number would drive.

They lie in the same places in every trial, whether the trials are rows, columns or blocks.
"""

from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.headings import unit_of
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.pipes import FLOWS, Pipes, Scale
from hydrocourse.checker.reading.slots import Owner, closeness, distance, evidence
from hydrocourse.physics import Floats

Offset = tuple[int, int, int]
_ALONG, _ACROSS = 48, 16  # cells from a head to its flows: in its own line, and off it
_CHUNK = 400
HEADING = 3.0


class Origin(NamedTuple):
    """What a trial begins from. The junction's head is `datum` + `sign` × that number."""

    datum: float = 0.0
    sign: float = 1.0
    note: str = ""


def origins(pipes: Pipes) -> list[Origin]:
    assert pipes.branches
    (junction,) = pipes.net.junctions.values()
    found = [Origin()]
    if junction.elevation:
        found.append(Origin(junction.elevation, 1, "Your heads are measured from the junction."))
    top = int(pipes.branches.levels.argmax())
    note = f"Each trial begins from the loss in pipe '{pipes.names[top]}'."
    return [*found, Origin(float(pipes.branches.levels[top]), -1, note)]


def near(grid: Grid, head: Number) -> list[Number]:
    row, column = head.place
    found = grid.within(range(row - _ACROSS, row + _ACROSS + 1), column - _ACROSS, column + _ACROSS)
    for step in *range(-_ALONG, -_ACROSS), *range(_ACROSS + 1, _ALONG + 1):
        found += grid.at.get((row, column + step), []) + grid.at.get((row + step, column), [])
    return found


class Matcher:
    """Matches heads with flows, for one choice of units.

    `promise` finds the likeliest head, `seed`, and the `pattern` of each pipe's flow about it.
    """

    def __init__(self, grid: Grid, pipes: Pipes, scale: Scale, origin: Origin) -> None:
        assert pipes.branches
        self.grid, self.pipes, self.scale, self.origin = grid, pipes, scale, origin
        self.branches, self.count = pipes.branches, len(pipes.names)
        self.numbers = grid.numbers
        self.values = np.array([number.value for number in self.numbers])
        self.places = np.array([number.place for number in self.numbers]).reshape(-1, 2)
        self.steps = np.array([number.step for number in self.numbers])
        self.matches: dict[Number, dict[tuple[int, Number], float]] = defaultdict(dict)
        self.pattern: dict[int, Offset] = {}
        self.seed: Number | None = None

    def head(self, number: Number) -> float:
        return self.origin.datum + self.origin.sign * number.value * self.scale.head

    def flows(self, i: int, heads: Floats) -> list[Floats]:
        """The size of the flow at each head: exactly, and with R and a pump's head as at first."""
        pipes, n, branches = self.pipes, self.pipes.exponent(i), self.branches
        driving = np.abs(branches.still_heads[i] - heads)
        losses = [r * FLOWS**n for r in pipes.resistances(i, FLOWS)]
        if i in pipes.losses.pumps:
            losses.append(losses[0] + pipes.pump(i, 0) - pipes.pump_curves[i])
        logs = np.log(driving + 1e-300)
        return [np.exp(np.interp(logs, np.log(h.clip(1e-300)), np.log(FLOWS), -70)) for h in losses]

    def _match(self, start: int) -> Iterator[tuple[int, int, int, float]]:
        """Among some of the numbers: a head, a flow, the flow's pipe, and the evidence."""
        places = self.places[start : start + _CHUNK]
        low, high = places.min(axis=0) - _ALONG, places.max(axis=0) + _ALONG
        others = np.flatnonzero(((self.places >= low) & (self.places <= high)).all(axis=1))
        others = others[np.argsort(np.abs(self.values[others]))]
        sizes = np.abs(self.values[others]) * self.scale.flow
        values = self.values[start : start + _CHUNK] * self.scale.head
        heads = self.origin.datum + self.origin.sign * values
        for i in range(self.count):
            leeway = self.pipes.leeway(i) / 2
            for flows in self.flows(i, heads):
                first = np.searchsorted(sizes, flows * (0.97 - leeway))
                counts = np.searchsorted(sizes, flows * (1.03 + leeway)) - first
                a = np.repeat(np.arange(len(flows)), counts)
                b = np.arange(len(a)) - np.repeat(np.cumsum(counts) - counts - first, counts)
                miss, a, b = np.abs(sizes[b] / flows[a] - 1), a + start, others[b]
                blur = self.steps[b] / np.abs(self.values[b]) / 2
                apart = np.abs(self.places[a] - self.places[b])
                close = apart.max(axis=1) <= np.where(apart.min(axis=1), _ACROSS, _ALONG)
                nats = closeness(miss, blur)
                keep = close & (a != b) & (miss <= leeway + 2 * blur) & (nats > 1)
                yield from zip(a[keep], b[keep], [i] * keep.sum(), nats[keep].tolist(), strict=True)

    def promise(self, whole: bool = False) -> float:
        """How well the likeliest head explains some flows, counting the other trials like it."""
        self.matches.clear()
        for start in range(0, len(self.numbers) if whole else min(len(self.numbers), 1), _CHUNK):
            for a, b, i, nats in self._match(start):
                found, cell = self.matches[self.numbers[a]], (i, self.numbers[b])
                found[cell] = max(nats, found.get(cell, 0))
        if self.origin == Origin():
            self._add_headings()
        votes: dict[tuple[int, Offset], dict[float, float]] = defaultdict(dict)
        for head, found in self.matches.items():
            for (i, flow), nats in found.items():
                votes[i, flow.offset(head)][head.value] = nats
        self.popular = {slot: sum(v.values()) - 2 * (len(v) - 1) for slot, v in votes.items()}
        self.support = {slot: len(v) for slot, v in votes.items()}
        seeds = [(*self._pattern(head), head) for head in self.matches]
        if not seeds:
            return 0.0
        score, self.pattern, self.seed = max(seeds, key=lambda seed: seed[0])
        return score

    def _add_headings(self) -> None:
        grid, hints = self.grid, self.pipes.hints
        heads = {n for n in self.numbers if hints.of(grid, n).quantity == "HJ"}
        for number in self.numbers if heads else ():
            quantity, pipe = hints.of(grid, number)
            if quantity == "Q" and unit_of(grid, number, "flow") in (None, self.scale.flow):
                pipe = pipe or self._label(number)
                row, column = number.place
                close = grid.within(
                    range(row - self.count - 3, row + 1), column - _ALONG, column + 9
                )
                close += grid.within(range(row - _ALONG, row), column, column)
                if pipe and (close := [head for head in close if head in heads]):
                    head = min(close, key=lambda head: distance(number, Owner(head)))
                    cell = self.pipes.index[pipe], number
                    self.matches[head][cell] = self.matches[head].get(cell, 0) + HEADING

    def _label(self, number: Number) -> str:
        grid, hints = self.grid, self.pipes.hints
        for column in range(number.column - 1, max(number.column - 14, -1), -1):
            place = number.row, column
            heading = grid.above.get(place, ())
            is_label = grid.words(place) or not any(hints.meaning(h).quantity for h in heading)
            if is_label and (pipe := hints.pipe(grid.text.get(place, ""))):
                return pipe
        return ""

    def _pattern(self, head: Number) -> tuple[float, dict[int, Offset]]:
        """Where this head's flows most likely lie. They tend to be in one line, and close."""
        options = [
            (self.popular[i, at := flow.offset(head)] - 0.02 * (abs(at[0]) + abs(at[1])), i, at)
            for i, flow in self.matches[head]
        ]
        options.sort(reverse=True)
        best: tuple[float, dict[int, Offset]] = 0.0, {}
        lines = [(axis, at[axis]) for _, _, at in options[:3] for axis in (0, 1)]
        for axis, line in *lines, (0, None):
            score, pattern = 0.0, dict[int, Offset]()
            for nats, i, at in options:
                if i not in pattern and at not in pattern.values() and line in (None, at[axis]):
                    pattern[i], score = at, score + nats - 2.0 * (line is None)
            if score > best[0]:
                best = score, pattern
        return best

    def fit(self, head: Number, i: int, flow: Number | None, before: Number | None = None) -> float:
        """The evidence for one flow, with the pump's head and R perhaps from the trial before."""
        if flow is None:
            return 0.0
        if nats := self.matches.get(head, {}).get((i, flow)):
            return nats
        last = abs(before.value) * self.scale.flow if before else 0.0
        driving = self.branches.levels[i] + self.branches.inward[i] * self.pipes.pump(i, last)
        driving = abs(driving - self.head(head))
        size = (driving / self.pipes.resistance(i, last)) ** (1 / self.pipes.exponent(i))
        return evidence(flow, self.scale.flow, size, size * self.pipes.leeway(i) / 2)

    def settle(self) -> None:
        """Go through the whole of a long table, and keep the places that many trials share."""
        if len(self.numbers) > _CHUNK:
            self.promise(whole=True)
        support = {i: self.support[i, at] for i, at in self.pattern.items()}
        if len(sure := [i for i in support if 2 * support[i] > max(support.values())]) > 1:
            self.pattern = {i: self.pattern[i] for i in sure}
