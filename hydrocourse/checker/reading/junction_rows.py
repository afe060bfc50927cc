"""Finding the trials at one junction: a head, and near it the flows that such a head drives.

The flows lie in the same places about the head in every trial, whether the trials are rows,
columns or blocks. That pattern gives the place of a flow that is wrong.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.headings import unit_of
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.pipe_roles import Reading
from hydrocourse.checker.reading.pipes import FLOWS, Pipes, Scale
from hydrocourse.checker.reading.slots import Claim, Owner, Slots, distance, evidence
from hydrocourse.physics import Floats

Offset = tuple[int, int, int]
_ALONG, _ACROSS = 48, 16  # cells from a head to its flows: in its own line, and off it
_CHUNK = 400
_HEADING = 3.0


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


class Finder:
    """Finds the trials for one choice of units."""

    def __init__(self, grid: Grid, pipes: Pipes, scale: Scale, origin: Origin) -> None:
        assert pipes.branches
        self.grid, self.pipes, self.scale, self.origin = grid, pipes, scale, origin
        self.branches, self.count = pipes.branches, len(pipes.names)
        self.numbers = grid.numbers
        self.values = np.array([number.value for number in self.numbers])
        self.places = np.array([number.place for number in self.numbers]).reshape(-1, 2)
        self.steps = np.array([number.step for number in self.numbers])
        self.matches: dict[Number, dict[tuple[int, Number], float]] = defaultdict(dict)
        self.trials: dict[Number, dict[int, Number]] = {}
        self.used: set[Number] = set()
        self.pattern: dict[int, Offset] = {}
        self.seed: Number | None = None

    def head(self, number: Number) -> float:
        return self.origin.datum + self.origin.sign * number.value * self.scale.head

    def _flows(self, i: int, heads: Floats) -> list[Floats]:
        """The size of the flow at each head: exactly, and with R and a pump's head as at first."""
        pipes, n, branches = self.pipes, self.pipes.exponent(i), self.branches
        driving = np.abs(branches.still_heads[i] - heads)
        losses = [r * FLOWS**n for r in pipes.resistances(i, FLOWS)]
        if i in pipes.equations.losses.pumps:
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
            for flows in self._flows(i, heads):
                first = np.searchsorted(sizes, flows * (0.97 - leeway))
                counts = np.searchsorted(sizes, flows * (1.03 + leeway)) - first
                a = np.repeat(np.arange(len(flows)), counts)
                b = np.arange(len(a)) - np.repeat(np.cumsum(counts) - counts - first, counts)
                miss, a, b = np.abs(sizes[b] / flows[a] - 1), a + start, others[b]
                blur = self.steps[b] / np.abs(self.values[b]) / 2
                apart = np.abs(self.places[a] - self.places[b])
                close = apart.max(axis=1) <= np.where(apart.min(axis=1), _ACROSS, _ALONG)
                nats = np.log(0.5 / np.maximum(np.maximum(miss, blur), 1e-3))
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
                    self.matches[head][cell] = self.matches[head].get(cell, 0) + _HEADING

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

    def _cell(self, head: Number, at: Offset) -> Number | None:
        return self.grid.number(head.row + at[0], head.column + at[1], at[2])

    def _fit(
        self, head: Number, i: int, flow: Number | None, before: Number | None = None
    ) -> float:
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

    def read(self) -> Reading | None:
        if len(self.numbers) > _CHUNK:
            self.promise(whole=True)
        if self.seed is None:
            return None
        support = {i: self.support[i, at] for i, at in self.pattern.items()}
        if len(sure := [i for i in support if 2 * support[i] > max(support.values())]) > 1:
            self.pattern = {i: self.pattern[i] for i in sure}
        self._place_trials()
        for i in sorted(set(range(self.count)) - set(self.pattern)):
            self._place_pipe(i)
        self._place_strays()
        return self._reading() if self.trials else None

    def _take(self, head: Number, flows: dict[int, Number]) -> None:
        self.trials[head] = flows
        self.used |= {head, *flows.values()}

    def _flows_at(self, head: Number, shift: tuple[int, int] = (0, 0)) -> dict[int, Number]:
        moved = {i: (at[0] + shift[0], at[1] + shift[1], at[2]) for i, at in self.pattern.items()}
        return {i: flow for i, at in moved.items() if (flow := self._cell(head, at))}

    def _place_trials(self) -> None:
        """Wherever the pattern fits; and then where it fits with the head in another place."""
        assert self.seed
        options = []
        for head, found in self.matches.items():
            shifts = {(0, 0)}
            for i, flow in found:
                if at := self.pattern.get(i):
                    shifts.add((flow.row - head.row - at[0], flow.column - head.column - at[1]))
            for shift in shifts:
                flows = self._flows_at(head, shift)
                fits = [found[cell] for cell in flows.items() if cell in found]
                in_line = head.row == self.seed.row or head.column == self.seed.column
                if shift == (0, 0) and in_line:
                    enough = 2 * len(fits) >= len(self.pattern) and (
                        len(fits) > 1 or head is self.seed
                    )
                else:
                    enough = len(fits) >= max(2, len(self.pattern) - 1) and sum(fits) > 3.5 * len(
                        fits
                    )
                if enough:
                    rank = shift == (0, 0), in_line, sum(fits) - 0.01 * sum(map(abs, shift))
                    options.append((rank, head, flows))
        seen = set()
        for (unmoved, in_line, _), head, flows in sorted(options, key=lambda o: o[0], reverse=True):
            usual = unmoved and in_line
            sizes = frozenset(abs(flow.value) for flow in flows.values())
            if (
                self.used.isdisjoint([head, *flows.values()])
                and (usual or sizes not in seen)
                and (usual or not self.trials or self._is_parallel(flows))
            ):
                seen.add(sizes)
                self._take(head, flows)

    def _is_parallel(self, flows: dict[int, Number]) -> bool:
        """Whether these flows stand apart from the known trials, under the same headings."""
        grid, places = self.grid, [flow.place for flow in flows.values()]
        for head, known in self.trials.items():
            corners = np.array([number.place for number in (head, *known.values())])
            if (
                ((corners.min(axis=0) <= places) & (places <= corners.max(axis=0)))
                .all(axis=1)
                .any()
            ):
                return False

        def words(flow: Number) -> list[str]:
            return [
                re.sub(r"\d", "", "".join(side[flow.place])) for side in (grid.above, grid.left)
            ]

        return any(
            all(
                i in known and words(known[i])[axis] == words(q)[axis] != ""
                for i, q in flows.items()
            )
            for known in self.trials.values()
            for axis in (0, 1)
        )

    def _ordered(self) -> list[Number]:
        return sorted(
            self.trials, key=lambda h: (min(f.place for f in self.trials[h].values()), -h.index)
        )

    def _place_pipe(self, i: int) -> None:
        """A pipe whose flows lag behind a pump, or are all wrong, or are too small to tell."""
        heads = self._ordered()[:8]
        slots: dict[Offset, list[tuple[Number, Number]]] = defaultdict(list)
        for head in heads:
            for number in near(self.grid, head):
                if number not in self.used:
                    slots[number.offset(head)].append((head, number))
        evenly = set()
        for (a, first), (b, second) in zip(
            self.pattern.items(), list(self.pattern.items())[1:], strict=False
        ):
            evenly.add(
                tuple(x + (y - x) * (i - a) / (b - a) for x, y in zip(first, second, strict=True))
            )
        scores = {}
        for at, cells in slots.items():
            befores = [None, *(flow for _, flow in cells)]
            score = sum(self._fit(h, i, f, b) for (h, f), b in zip(cells, befores, strict=False))
            right = self._flows(i, np.array([self.head(head) for head, _ in cells]))[0]
            shares = [abs(f.value) / q for (_, f), q in zip(cells, right, strict=True) if q > 1e-9]
            varied = len({abs(flow.value) for _, flow in cells}) > 1
            score += (
                2.5
                * (len(shares) - 1)
                * bool(varied and shares and max(shares) < 1.02 * min(shares))
            )
            in_line = any(
                all(at[axis] == other[axis] for other in self.pattern.values()) for axis in (0, 1)
            )
            hint = self.pipes.hints.of(self.grid, cells[0][1])
            bonus = (
                2.1 * (at in evenly)
                + 0.5 * in_line
                + _HEADING * (hint == ("Q", self.pipes.names[i]))
            )
            if hint.quantity in ("", "Q") or score > 3 * len(cells):
                scores[at] = score + bonus * len(cells)
        if scores and scores[at := max(scores, key=scores.__getitem__)] > 2 * len(heads):
            self.pattern[i] = at
            for head, flows in self.trials.items():
                j, other = next(iter(flows.items()))
                moved = [
                    x - y + z
                    for x, y, z in zip(other.offset(head), self.pattern[j], at, strict=True)
                ]
                flow = self._cell(head, (moved[0], moved[1], at[2]))
                if flow and flow not in self.used:
                    self._take(head, flows | {i: flow})

    def _place_strays(self) -> None:
        """Trials in which little is right, and flows that are out of their usual place."""
        assert self.seed
        heads, hints = self._ordered(), self.pipes.hints
        pitches = Counter(b.offset(a)[:2] for a, b in pairwise(heads))
        for head in self.numbers:
            if head in self.used or (head.index, head.alone) != (self.seed.index, self.seed.alone):
                continue
            lines = [
                axis for axis in (0, 1) if len({h.place[axis] for h in heads}) < max(len(heads), 2)
            ]
            if not any(head.place[axis] == h.place[axis] for axis in lines for h in heads[:4]):
                continue
            flows = self._flows_at(head)
            if not flows or not self.used.isdisjoint(flows.values()):
                continue
            fits = sum(self._fit(head, *cell) > 1 for cell in flows.items())
            steps = [(way * r, way * c, head.index) for r, c in pitches for way in (1, -1)]
            in_step = any(self._cell(head, step) in self.trials for step in steps)
            headed = hints.of(self.grid, head).quantity == "HJ"
            counting = all(
                abs(n.value) < 30 and n.value.is_integer() for n in (head, *flows.values())
            )
            whole = len(flows) == len(self.pattern) and not counting
            if (fits and headed) or (
                whole and (in_step or headed or (fits and not pitches and self._is_parallel(flows)))
            ):
                self._take(head, flows)
        for head, flows in self.trials.items():
            self._reorder(head, flows)

    def _reorder(self, head: Number, flows: dict[int, Number]) -> None:
        """Some tables put inflows first, or in a column of their own."""
        places = [flow.place for flow in flows.values()]
        wrong = {i: flows.get(i) for i in range(self.count) if not self._fit(head, i, flows.get(i))}
        for i, was in wrong.items():
            options = [
                (nats, flow.place, flow)
                for (j, flow), nats in self.matches.get(head, {}).items()
                if j == i
                and nats > 3
                and (flow in wrong.values() or (not was and flow not in self.used))
                if min(abs(flow.row - r) + abs(flow.column - c) for r, c in places) <= 3
            ]
            if not options and not was and (at := self.pattern.get(i)):
                steps = (0, 1), (0, -1), (1, 0), (-1, 0)
                cells = (self._cell(head, (at[0] + r, at[1] + c, at[2])) for r, c in steps)
                rows, columns = (
                    {flow.place[k] for flow in self.used - set(self.trials)} for k in (0, 1)
                )
                cells = (
                    n
                    for n in cells
                    if n
                    and n not in self.used
                    and (n.column in columns if n.row == head.row + at[0] else n.row in rows)
                )
                options = [(0.0, flow.place, flow) for flow in cells]
            if options:
                flow = max(options, key=lambda option: option[:2])[2]
                for j in [j for j, other in flows.items() if other is flow and flows.get(i)]:
                    flows[j] = flows[i]
                flows[i] = flow
                self.used.add(flow)

    def _reading(self) -> Reading:
        slots = Slots(self.grid, self.pipes.hints)
        reading = Reading(
            self.pipes, self.scale, slots, [], [self.origin.note] * bool(self.origin.note)
        )
        stated = Counter(
            unit_of(self.grid, f, "flow") for t in self.trials.values() for f in t.values()
        )
        last: dict[int, Number] = {}
        for count, head in enumerate(self._ordered(), 1):
            whole = Owner(head, trial=count)
            shift = self.origin.datum / self.scale.head / self.origin.sign
            slots.give(
                whole, Claim(head, "HJ", self.scale.head, sign=self.origin.sign, shift=shift)
            )
            for i, name in enumerate(self.pipes.names):
                flow = self.trials[head].get(i)
                whole.rows.append(row := Owner(flow or head, name, count))
                if flow:
                    own = unit_of(self.grid, flow, "flow") if len(stated) > 1 else None
                    fits = bool(self._fit(head, i, flow, last.get(i)))
                    last[i] = flow
                    size = self.scale.flow if fits else own or self.scale.flow
                    slots.give(row, Claim(flow, "Q", size, fits))
            reading.wholes.append(whole)
        return reading


def trials_by_law(grid: Grid, pipes: Pipes, origin: Origin) -> Iterator[Reading]:
    """Readings that have their heads and flows, the likeliest first."""
    finders = [Finder(grid, pipes, scale, origin) for scale in pipes.scales(grid)]
    ranked = sorted(((f.promise(), f) for f in finders), key=lambda entry: -round(entry[0], 3))
    for promise, finder in ranked[:3]:
        if promise >= max(0.6 * ranked[0][0], 2.5) and (reading := finder.read()):
            yield reading
