"""Finding the trials at one junction. The pattern of their flows places a flow that is wrong."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.headings import unit_of
from hydrocourse.checker.reading.junction_pattern import HEADING, Matcher, Offset, Origin, near
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.pipe_roles import Reading
from hydrocourse.checker.reading.pipes import Pipes
from hydrocourse.checker.reading.slots import Claim, Owner, Slots


class Finder:
    """Places the trials that a matcher's pattern fits. `trials` has each head's flows, by pipe."""

    def __init__(self, matcher: Matcher, seed: Number) -> None:
        self.matcher, self.seed, self.pattern = matcher, seed, matcher.pattern
        self.grid, self.pipes, self.matches = matcher.grid, matcher.pipes, matcher.matches
        self.count, self.fit = matcher.count, matcher.fit
        self.trials: dict[Number, dict[int, Number]] = {}
        self.used: set[Number] = set()

    def _cell(self, head: Number, at: Offset) -> Number | None:
        return self.grid.number(head.row + at[0], head.column + at[1], at[2])

    def read(self) -> Reading | None:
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
                count, pipes = len(fits), len(self.pattern)
                if shift == (0, 0) and in_line:
                    enough = 2 * count >= pipes and (count > 1 or head is self.seed)
                else:
                    enough = count >= max(2, pipes - 1) and sum(fits) > 3.5 * count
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
            inside = (corners.min(axis=0) <= places) & (places <= corners.max(axis=0))
            if inside.all(axis=1).any():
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
        evenly = {
            tuple(x + (y - x) * (i - a) / (b - a) for x, y in zip(first, second, strict=True))
            for (a, first), (b, second) in pairwise(self.pattern.items())
        }
        scores = {}
        for at, cells in slots.items():
            befores = [None, *(flow for _, flow in cells)]
            score = sum(self.fit(h, i, f, b) for (h, f), b in zip(cells, befores, strict=False))
            levels = np.array([self.matcher.head(head) for head, _ in cells])
            right = self.matcher.flows(i, levels)[0]
            shares = [abs(f.value) / q for (_, f), q in zip(cells, right, strict=True) if q > 1e-9]
            varied = len({abs(flow.value) for _, flow in cells}) > 1
            if varied and shares and max(shares) < 1.02 * min(shares):  # one wrong R throughout
                score += 2.5 * (len(shares) - 1)
            in_line = any(
                all(at[axis] == other[axis] for other in self.pattern.values()) for axis in (0, 1)
            )
            hint = self.pipes.hints.of(self.grid, cells[0][1])
            headed = hint == ("Q", self.pipes.names[i])
            bonus = 2.1 * (at in evenly) + 0.5 * in_line + HEADING * headed
            if hint.quantity in ("", "Q") or score > 3 * len(cells):
                scores[at] = score + bonus * len(cells)
        if scores and scores[at := max(scores, key=scores.__getitem__)] > 2 * len(heads):
            self.pattern[i] = at
            for head, flows in self.trials.items():
                j, other = next(iter(flows.items()))
                row, column = np.add(other.offset(head), at)[:2] - self.pattern[j][:2]
                flow = self._cell(head, (row, column, at[2]))
                if flow and flow not in self.used:
                    self._take(head, flows | {i: flow})

    def _place_strays(self) -> None:
        """Trials in which little is right, and flows that are out of their usual place."""
        heads, hints = self._ordered(), self.pipes.hints
        pitches = Counter(b.offset(a)[:2] for a, b in pairwise(heads))
        for head in self.grid.numbers:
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
            fits = sum(self.fit(head, *cell) > 1 for cell in flows.items())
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
        wrong = {i: flows.get(i) for i in range(self.count) if not self.fit(head, i, flows.get(i))}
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
        scale, origin = self.matcher.scale, self.matcher.origin
        reading = Reading(self.pipes, scale, slots := Slots(self.grid, self.pipes.hints), [])
        reading.note(origin.note)
        stated = Counter(
            unit_of(self.grid, f, "flow") for t in self.trials.values() for f in t.values()
        )
        last: dict[int, Number] = {}
        for count, head in enumerate(self._ordered(), 1):
            whole = Owner(head, trial=count)
            shift = origin.datum / scale.head / origin.sign
            slots.give(whole, Claim(head, "HJ", scale.head, sign=origin.sign, shift=shift))
            for i, name in enumerate(self.pipes.names):
                flow = self.trials[head].get(i)
                whole.rows.append(row := Owner(flow or head, name, count))
                if flow:
                    own = unit_of(self.grid, flow, "flow") if len(stated) > 1 else None
                    fits = bool(self.fit(head, i, flow, last.get(i)))
                    last[i] = flow
                    size = scale.flow if fits else own or scale.flow
                    slots.give(row, Claim(flow, "Q", size, fits))
            reading.wholes.append(whole)
        return reading


def trials_by_law(grid: Grid, pipes: Pipes, origin: Origin) -> Iterator[Reading]:
    """Readings that have their heads and flows, the likeliest first."""
    matchers = [Matcher(grid, pipes, scale, origin) for scale in pipes.scales(grid)]
    ranked = sorted(((m.promise(), m) for m in matchers), key=lambda entry: -round(entry[0], 3))
    for promise, matcher in ranked[:3]:
        if promise >= max(0.6 * ranked[0][0], 2.5):
            matcher.settle()
            if matcher.seed and (reading := Finder(matcher, matcher.seed).read()):
                yield reading
