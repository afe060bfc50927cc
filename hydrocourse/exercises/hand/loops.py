"""Marking Hardy Cross's method. In the table, flows and heads are positive along the loop."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import islice, product

import numpy as np

from hydrocourse.errors import InputError, listed
from hydrocourse.exercises.hand.entries import SUM, HandTable
from hydrocourse.exercises.hand.marker import Marker
from hydrocourse.exercises.hand.resistance import Resistances, power_allowance
from hydrocourse.exercises.hand.values import UNKNOWN, Value, about, total, worked
from hydrocourse.physics import Floats
from hydrocourse.steady.equations import Equations
from hydrocourse.steady.given import GivenLoops, read_loops
from hydrocourse.steady.loops import Loop
from hydrocourse.steady.tree import continuity

Causes = Iterator[tuple[str, Value]]

_UNSEEN = 0.005  # rounding to three figures in a column that the table leaves out
_MOST_DIRECTIONS = 4096
_LIKELIEST_DIRECTIONS = 8


def loops_in(table: HandTable, equations: Equations, given: GivenLoops | None) -> dict[str, Loop]:
    """The loops under the table's own names, in its order: `given`, or else read from its pipes."""
    pipes: dict[str, dict[str, None]] = {}
    for _, _, name, pipe in table.places:
        if pipe != SUM:
            pipes.setdefault(name, {})[pipe] = None
    if given is None:
        signed = {name: ["+" + (p := list(names))[0], *p[1:]] for name, names in pipes.items()}
        try:
            return read_loops(equations, signed)
        except InputError as error:
            raise InputError(f"{table.table.sheet.label}: {error}") from None
    loops, found = read_loops(equations, given), {}
    for name, names in pipes.items():
        alike = [loop for loop in loops.values() if set(loop.links) == set(names)]
        if not alike and not (name in loops and set(names) <= set(loops[name].links)):
            raise InputError(
                f"{table.table.sheet.label}: loop '{name}' has the pipes {listed(names)}, which "
                "is none of the loops given. Mend the table, or leave loops out."
            )
        found[name] = alike[0] if alike else loops[name]
    missing = [name for name, loop in loops.items() if loop not in found.values()]
    if missing and len(table.trials) > 1:
        raise InputError(
            f"{table.table.sheet.label} has no rows for loop {listed(missing)}. Every trial must "
            "correct every loop."
        )
    return found


def _turned(loop: Loop) -> Loop:
    signs = tuple(-sign for sign in loop.signs)
    return replace(loop, nodes=loop.nodes[::-1], signs=signs, fall=-loop.fall)


class Start:
    """The table's first flow in each pipe, and whether those flows satisfy continuity."""

    def __init__(self, table: HandTable, equations: Equations) -> None:
        self.entries = {}
        for entry in sorted(table.entries, key=lambda entry: -entry.row.line):
            if entry.quantity == "Q" and entry.pipe != SUM and entry.trial == table.trials[0]:
                self.entries[entry.pipe] = entry
        entries = self.entries.values()
        sizes = np.array([table.size(entry, 2, False) for entry in entries])
        self._flows = sizes * [entry.number for entry in entries]
        names = [link.name for link in equations.links]
        matrix = continuity(equations).toarray()
        # A pipe that is not in the table carries whatever continuity asks of it.
        others = matrix[:, [name not in self.entries for name in names]]
        merge = np.eye(len(matrix)) - others @ np.linalg.pinv(others)
        self._matrix = merge @ matrix[:, [names.index(name) for name in self.entries]]
        self._demands = merge @ equations.demands
        steps = sizes * [entry.step_if_chosen for entry in entries]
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
            mended[names[i]], excess = (
                about(flows[i] + changes[i], self._allowed[worst]),
                left[:, i],
            )
        return mended


class LoopTable:
    """Works down the table. `flows` has each pipe's latest flow, from its start to its end."""

    def __init__(self, marker: Marker, equations: Equations, first: Mapping[str, Value]) -> None:
        self.marker, self.losses = marker, equations.losses
        self.units = equations.net.units.by_hand
        self.loops: Mapping[str, Loop] = marker.reading["loops"]
        self.place = {link.name: i for i, link in enumerate(equations.links)}
        self.resistance = Resistances(
            marker, equations.net, equations.links, self.losses.resistance
        )
        self.flows = dict(first)
        # After a slip, each loop may go on from its own copy of a shared flow.
        self.copies: dict[tuple[str, str], Value] = {}
        # By loop and pipe, along the loop: the flow last written there, and its correction.
        self.written: dict[tuple[str, str], tuple[Value, Value]] = {}

    def hardy_cross(self) -> None:
        marker, before = self.marker, self.marker.table.trials[0] - 1
        for trial in marker.table.trials:
            if trial != before + 1:
                self.flows, self.copies, self.written = {}, {}, {}
            marker.trial, before, corrections = trial, trial, {}
            for marker.loop, loop in self.loops.items():
                corrections[marker.loop] = self._loop(loop)
                if not marker.reading["simultaneous"]:
                    self._correct(loop, corrections[marker.loop])
            for name, loop in self.loops.items() if marker.reading["simultaneous"] else ():
                self._correct(loop, corrections[name])
            for marker.loop, loop in self.loops.items():
                self._corrected_flows(loop, corrections)

    def _correct(self, loop: Loop, correction: Value) -> None:
        for name, sign in zip(loop.links, loop.signs, strict=True):
            self.flows[name] += correction * sign
            for copy in self.copies.keys() & product(self.loops, [name]):
                self.copies[copy] += correction * sign

    def _loop(self, loop: Loop) -> Value:
        marker = self.marker
        flows = [self._flow(name, sign) for name, sign in zip(loop.links, loop.signs, strict=True)]
        rows = [self._pipe(*row) for row in zip(loop.links, loop.signs, flows, strict=True)]
        losses, lifts, ratios, slopes = ([row[i] for row in rows] for i in range(4))
        lost = self._sum("h", loop, losses)
        gained, slope = self._sum("Hp", loop, lifts), self._sum("h prime", loop, slopes)
        ratio, exponents = self._sum("h/Q", loop, ratios), {marker.exponents[k] for k in loop.links}
        n = max(exponents)
        if (
            marker.entries("h/Q", SUM)
            and not marker.entries("h prime", SUM)
            and len(exponents) == 1
        ):
            slope = ratio * n + total([row[4] for row in rows])
        fall = marker.mark("Fall", SUM, about(loop.fall), "the first head less the last")
        excess = lost - gained - fall
        right = (-excess / slope).within(0.002)

        def mistakes() -> Causes:
            yield "The minus sign of the correction was left out.", -right
            yield f"The factor n = {n:g} was left out of the denominator.", right * n
            yield f"The denominator has a factor of 2, but n is {n:g}.", right * (n / 2)
            yield "The fall between the fixed heads was left out.", (gained - lost) / slope
            yield "The fall has the wrong sign.", (gained - lost - fall) / slope
            yield "The pump's head was left out.", (fall - lost) / slope
            yield "The pump's head has the wrong sign.", (fall - lost - gained) / slope
            yield "The pump's slope was left out of Σh′.", -excess / (ratio * n)

        terms = " − ΣHp" * any(self.place[k] in self.losses.pumps for k in loop.links)
        terms += " − fall" * bool(loop.fall)
        rule = f"ΔQ = −(Σh{terms}) / Σh′" if terms else "ΔQ = −Σh / Σh′"
        # ΔQ may stand beside the pipes, where that of a shared pipe may be the net of two loops.
        rows_with = [name for name in (SUM, *loop.links) if marker.entries("ΔQ", name)]
        row = min(rows_with, key=lambda name: len(self._sharing(name)), default=SUM)
        correction = marker.mark("ΔQ", row, right, rule, mistakes)
        for name, flow in zip(loop.links, flows, strict=True):
            self.written[marker.loop, name] = flow, correction
        return correction

    def _sharing(self, pipe: str) -> dict[str, int]:
        """The loops that a pipe is in, and its sign in each."""
        loops = self.loops.items()
        return {name: k.signs[k.links.index(pipe)] for name, k in loops if pipe in k.links}

    def _flow(self, name: str, sign: int) -> Value:
        marker, right = self.marker, self.flows.get(name, UNKNOWN) * sign
        rule = "the flow before, with the correction of every loop that it is in"
        if not any(pipe == name for _, pipe in self.written):
            rule = "a first flow, with which every junction balances"
        copy = self.copies.get((marker.loop, name), UNKNOWN) * sign
        flow = marker.mark("Q", name, right | copy, rule, partial(self._flow_mistakes, name, right))
        self.flows[name] = self.copies[marker.loop, name] = flow * sign
        return flow

    def _flow_mistakes(self, name: str, right: Value) -> Causes:
        sharing = self._sharing(name)
        for loop, sign in sharing.items():
            step = self.written.get((loop, name), (UNKNOWN, UNKNOWN))[1]
            step = step * (sign * sharing[self.marker.loop])
            if len(sharing) > 1:
                yield (
                    f"The shared pipe was corrected once: loop {loop}'s ΔQ is missing.",
                    right - step,
                )
            else:
                yield "The correction was not applied.", right - step
            yield f"Loop {loop}'s ΔQ was applied with the wrong sign.", right - step * 2
        flow, step = self.written.get((self.marker.loop, name), (UNKNOWN, UNKNOWN))
        yield "The shared pipe was corrected once, by this loop alone.", flow + step

    def _pipe(self, name: str, sign: int, flow: Value) -> tuple[Value, Value, Value, Value, Value]:
        """h, Hp, h/Q, h′, and the pump's part of h′."""
        marker, i, n = self.marker, self.place[name], self.marker.exponents[name]
        first = not any(pipe == name for _, pipe in self.written)
        r, size = self.resistance.mark(i, flow, first=first), abs(flow)
        right = (r * flow.power(n)).within(power_allowance(n))
        loss = marker.mark(
            "h",
            name,
            right if marker.entries("h", name) else right.within(_UNSEEN),
            "h = R Q|Q|" if n == 2 else f"h = R Q|Q|^{n - 1:g}",
            lambda: [
                ("The sign is wrong: h takes the sign of Q.", -right),
                (f"The exponent 2 was used, but n is {n:g}.", self._with_power(r, flow, n, 2)),
                ("Q was not raised to its power.", self._with_power(r, flow, n, 1)),
            ],
        )
        lift = steepness = about(0)
        if curve := self.losses.pumps.get(i):
            lift = (worked(curve.head, flow * sign) * sign).within(0.0005)
            lift = marker.mark("Hp", name, lift, "the pump's head, positive along the loop")
            steepness = -worked(curve.slope, flow * sign).within(_UNSEEN)
        ratio = (r * size.power(n - 1)).within(power_allowance(n)) | abs(loss) / size
        if marker.slipped("h", name):
            ratio |= loss / flow  # a wrong sign may be carried on
        ratio = marker.mark("h/Q", name, ratio.within(_UNSEEN), "h/Q, which is never negative")
        slope = marker.mark(
            "h prime",
            name,
            ratio * n + steepness,
            "h′ = n h/Q" + " + |dHp/dQ|" * bool(curve),
            lambda: [
                ("h′ is never negative.", -(ratio * n + steepness)),
                (f"The factor n = {n:g} was left out.", ratio + steepness),
                (f"A factor of 2 was used, but n is {n:g}.", ratio * 2 + steepness),
                ("The pump's slope was left out.", ratio * n),
            ],
        )
        return loss, lift, ratio, slope, steepness

    def _with_power(self, r: Value, flow: Value, n: float, wrong: float) -> Value:
        """h with the wrong power, which is taken in the units in which the student works."""
        unit = self.units.size("flow")
        return (r * flow.power(wrong) * unit ** (n - wrong)).within(0.002)

    def _sum(self, quantity: str, loop: Loop, terms: list[Value]) -> Value:
        right = total(terms)

        def mistakes() -> Causes:
            yield "The terms were added without their signs.", total([*map(abs, terms)])
            for name, term in zip(loop.links, terms, strict=True):
                yield f"Pipe '{name}' was left out.", right - term
                yield f"Pipe '{name}' was given the wrong sign.", right - term * 2

        return self.marker.mark(quantity, SUM, right, "the sum round the loop", mistakes)

    def _corrected_flows(self, loop: Loop, corrections: Mapping[str, Value]) -> None:
        """The last columns of some tables: each pipe's own ΔQ, and its corrected flow."""
        marker = self.marker
        for name, sign in zip(loop.links, loop.signs, strict=True):
            flow, own = self.written[marker.loop, name]
            if not any(entry in marker.checked for entry in marker.entries("ΔQ", name)):
                net = total([corrections[k] * (s * sign) for k, s in self._sharing(name).items()])
                marker.mark("ΔQ", name, own | net, "the loop's ΔQ")
            latest = self.flows[name] * sign
            mistakes = partial(self._flow_mistakes, name, latest)
            new = marker.mark("new Q", name, latest | flow + own, "Q + ΔQ", mistakes)
            if marker.slipped("new Q", name):
                self.flows[name] |= (new | latest + new - flow - own) * sign
