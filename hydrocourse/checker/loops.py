"""Marking Hardy Cross's method. In the table, flows and heads are positive along the loop."""

from collections.abc import Mapping
from functools import partial, reduce
from itertools import product
from operator import and_

from hydrocourse.checker.causes import NO_PUMP, NOT_APPLIED, PUMP_SIGN, Causes, sum_mistakes
from hydrocourse.checker.entries import SUM
from hydrocourse.checker.marker import Marker
from hydrocourse.checker.pipework import Pipework
from hydrocourse.checker.resistance import Resistances, power_allowance
from hydrocourse.checker.updates import ROUND, Updates
from hydrocourse.checker.values import UNKNOWN, UNSEEN, Value, about, either, total, worked
from hydrocourse.methods.shared.loops import Loop

_STILL = 1e-9  # m³/s
_STEPS = "ΔQ", "other ΔQ", "net ΔQ"
_NET = "this loop's ΔQ, less that of any loop that shares the pipe"
_NEIGHBOUR = "the ΔQ of the loop that shares the pipe, with its sign reversed"
_NEIGHBOUR_SIGN = "The neighbouring loop's ΔQ was applied with the wrong sign."
_ONCE = "The shared pipe was corrected once, by this loop alone."


class LoopTable:
    """Works down the table. `flows` has each pipe's latest flow, from its start to its end."""

    def __init__(self, marker: Marker, pipes: Pipework, first: Mapping[str, Value]) -> None:
        self.marker, self.losses, self.place = marker, pipes.losses, pipes.index
        self.loops: Mapping[str, Loop] = marker.reading["loops"]
        self.exponents, self.resistance = pipes.exponents, Resistances(marker, pipes)
        self.flows, self.updates = dict(first), Updates(marker)
        # After a slip, each loop may go on from its own copy of a shared flow.
        self.copies: dict[tuple[str, str], Value] = {}
        # By loop and pipe, along the loop: the flow last written there, and its correction.
        self.written: dict[tuple[str, str], tuple[Value, Value]] = {}

    def hardy_cross(self) -> None:
        marker, before = self.marker, self.marker.table.trials[0] - 1
        together = marker.reading["simultaneous"]
        at_once = not together and marker.reading["new flows"] == "usual"
        for trial in marker.table.trials:
            if trial != before + 1:
                self.flows, self.copies, self.written = {}, {}, {}
            marker.trial, before, corrections = trial, trial, {}
            for marker.loop, loop in self.loops.items():
                corrections[marker.loop] = self._loop(loop)
                if not together:
                    self._correct(loop, corrections[marker.loop])
                if at_once:
                    self._corrected_flows(loop, corrections)
            for name, loop in self.loops.items() if together else ():
                self._correct(loop, corrections[name])
            for marker.loop, loop in () if at_once else self.loops.items():
                self._corrected_flows(loop, corrections)

    def _correct(self, loop: Loop, correction: Value) -> None:
        for name, sign in zip(loop.links, loop.signs, strict=True):
            self.flows[name] += correction * sign
            for copy in self.copies.keys() & product(self.loops, [name]):
                self.copies[copy] += correction * sign

    def _loop(self, loop: Loop) -> Value:
        marker = self.marker
        flows = [self._flow(name, sign) for name, sign in zip(loop.links, loop.signs, strict=True)]
        idle = all(flow and abs(flow.mid) < _STILL for flow in flows)
        rows = [self._pipe(*row, idle) for row in zip(loop.links, loop.signs, flows, strict=True)]
        losses, lifts, ratios, slopes, pump_slopes = map(list, zip(*rows, strict=True))
        lost = self._sum("h", loop, losses, self._by_parts(losses))
        gained, ratio = self._sum("Hp", loop, lifts), self._sum("h/Q", loop, ratios)
        exponents = {self.exponents[self.place[k]] for k in loop.links}
        n, by_ratios = max(exponents), UNKNOWN
        if marker.entries("h/Q", SUM) and len(exponents) == 1:
            by_ratios = ratio * n + total(pump_slopes)
        slope = self._sum("h prime", loop, slopes, by_ratios)
        fall = marker.mark("Fall", SUM, about(loop.fall), "the first head less the last")

        def wrong_excesses() -> Causes:
            yield "The fall between the fixed heads was left out.", lost - gained
            yield "The fall has the wrong sign.", lost - gained + fall
            yield NO_PUMP, lost - fall
            yield PUMP_SIGN, lost + gained - fall

        excess = marker.mark("excess", SUM, lost - gained - fall, "Σh − ΣHp − fall", wrong_excesses)
        right = (-excess / slope).within(0.002)

        def mistakes() -> Causes:
            yield "The minus sign of the correction was left out.", -right
            yield f"The factor n = {n:g} was left out of the denominator.", right * n
            yield f"The denominator has a factor of 2, but n is {n:g}.", right * (n / 2)
            yield from ((why, -wrong / slope) for why, wrong in wrong_excesses())
            yield "The pump's slope was left out of Σh′.", -excess / (ratio * n)

        terms = " − ΣHp" * any(self.place[k] in self.losses.pumps for k in loop.links)
        terms += " − fall" * bool(loop.fall)
        rule = f"ΔQ = −(Σh{terms}) / Σh′" if terms else "ΔQ = −Σh / Σh′"
        # ΔQ may stand beside the pipes, where that of a shared pipe may be the net of two loops.
        rows_with = [name for name in (SUM, *loop.links) if marker.entries("ΔQ", name)]
        row = min(rows_with, key=lambda name: len(self._sharing(name)), default=SUM)
        correction = self.updates.mark("ΔQ", row, about(0), right, rule, mistakes)
        correction = self._as_applied(dict(zip(loop.links, flows, strict=True)), correction)
        for name, flow in zip(loop.links, flows, strict=True):
            self.written[marker.loop, name] = flow, correction
        return correction

    def _as_applied(self, flows: Mapping[str, Value], correction: Value) -> Value:
        """If the loop's own pipes all move by some other amount, the first answers for them all."""
        marker, trial = self.marker, self.marker.trial
        own = [name for name in flows if len(self._sharing(name)) == 1]
        quantity = "new Q" if own and marker.entries("new Q", own[0]) else "Q"
        marker.trial += quantity == "Q"
        moves = [either(e.written for e in marker.entries(quantity, k)[:1]) - flows[k] for k in own]
        moved = reduce(and_, moves) if moves else UNKNOWN
        if answers := (share := moved / correction) and 0 < share.mid < max(ROUND):
            self.updates.mark(quantity, own[0], flows[own[0]], correction, "Q + ΔQ")
        marker.trial = trial
        applied = correction * either(self.updates.shares)
        return applied | moved if answers else applied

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
        if len(set(sharing.values())) > 1:
            yield "The sign is wrong: the two loops walk this pipe in opposite directions.", -right
        for loop, sign in sharing.items():
            step = self.written.get((loop, name), (UNKNOWN, UNKNOWN))[1]
            step = step * (sign * sharing[self.marker.loop])
            once = f"The shared pipe was corrected once: loop {loop}'s ΔQ is missing."
            yield once if len(sharing) > 1 else NOT_APPLIED, right - step
            yield f"Loop {loop}'s ΔQ was applied with the wrong sign.", right - step * 2
        flow, step = self.written.get((self.marker.loop, name), (UNKNOWN, UNKNOWN))
        yield _ONCE, flow + step

    def _pipe(self, name: str, sign: int, flow: Value, idle: bool) -> tuple[Value, ...]:
        """h, Hp, h/Q, h′, and the pump's part of h′. An `idle` loop may take h′ at 1 m/s."""
        marker, i = self.marker, self.place[name]
        n, first = self.exponents[i], not any(pipe == name for _, pipe in self.written)
        r, size = self.resistance.mark(i, flow, first=first), abs(flow)
        right = (r * flow.power(n)).within(power_allowance(n))
        loss = marker.mark(
            "h",
            name,
            right if marker.entries("h", name) else right.within(UNSEEN),
            "h = R Q|Q|" if n == 2 else f"h = R Q|Q|^{n - 1:g}",
            lambda: [
                ("The sign is wrong: h takes the sign of Q.", -right),
                (f"The exponent 2 was used, but n is {n:g}.", self._with_power(r, flow, n, 2)),
                ("Q was not raised to its power.", self._with_power(r, flow, n, 1)),
                *(
                    (why, wrong * flow.power(n))
                    for why, wrong in self.resistance.formula_mistakes(i, r)
                    if not marker.entries("R", name)
                ),
            ],
        )
        lift = steepness = about(0)
        if curve := self.losses.pumps.get(i):
            lift = (worked(curve.head, flow * sign) * sign).within(UNSEEN / 10)
            lift = marker.mark("Hp", name, lift, "the pump's head, positive along the loop")
            steepness = -worked(curve.slope, flow * sign).within(UNSEEN)
        ratio = (r * size.power(n - 1)).within(power_allowance(n)) | abs(loss) / size
        if marker.slipped("h", name):
            ratio |= loss / flow  # a wrong sign may be carried on
        ratio = marker.mark("h/Q", name, ratio.within(UNSEEN), "h/Q, which is never negative")
        right_slope = ratio * n + steepness
        if idle:
            usual = float(self.losses.first_flows[i])
            assumed = r * (n * usual ** (n - 1)) - (curve.slope(usual) if curve else 0)
            right_slope |= assumed.within(UNSEEN)
        slope = marker.mark(
            "h prime",
            name,
            right_slope,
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
        usual, own = (self.marker.working_flows[i] ** (n - wrong) for i in (0, -1))
        return (r * flow.power(wrong) * (about(usual) | about(own))).within(0.002)

    def _by_parts(self, losses: list[Value]) -> Value:
        """Some tables add up the losses along the loop, and those against it, apart."""
        if not (self.marker.table.has("Σ+", "Σ−") and all(losses)):
            return UNKNOWN
        along, against = (total([h for h in losses if h.mid * way > 0]) for way in (1, -1))
        along = self.marker.mark("Σ+", SUM, along, "the sum of the losses along the loop")
        return along + self.marker.mark("Σ−", SUM, against, "the sum of the losses against it")

    def _sum(self, quantity: str, loop: Loop, terms: list[Value], shown: Value = UNKNOWN) -> Value:
        """`shown` is the sum by way of other cells of the table."""
        right = shown | total(terms)

        def mistakes() -> Causes:
            if "/" in quantity or "prime" in quantity:
                flows = [self.flows[k] * s for k, s in zip(loop.links, loop.signs, strict=True)]
                signed = [
                    t * (1 if q and q.mid > 0 else -1) for t, q in zip(terms, flows, strict=True)
                ]
                yield "Some terms were taken as negative. A slope never is.", total(signed)
            yield from sum_mistakes("term", dict(zip(loop.links, terms, strict=True)), right)

        return self.marker.mark(quantity, SUM, right, "the sum round the loop", mistakes)

    def _corrected_flows(self, loop: Loop, corrections: Mapping[str, Value]) -> None:
        """The last columns of some tables: each pipe's own corrections, and its corrected flow.

        If the loops are corrected together, a shared pipe usually takes its neighbour's ΔQ here;
        if in turn, it usually takes it later.
        """
        marker, order = self.marker, list(self.loops)
        together, habit = marker.reading["simultaneous"], marker.reading["new flows"]
        whole = together == (habit == "usual") or habit == "either"
        for name, sign in zip(loop.links, loop.signs, strict=True):
            flow, own = self.written[marker.loop, name]
            shared = {
                k: s
                for k, s in self._sharing(name).items()
                if k in corrections and k != marker.loop
            }
            later = [k for k in shared if together or order.index(k) > order.index(marker.loop)]
            every, others = (
                total([corrections[k] * (shared[k] * sign) for k in ks]) for ks in (shared, later)
            )
            if not any(entry in marker.checked for entry in marker.entries("ΔQ", name)):
                written = marker.mark("ΔQ", name, own | own + every, "the loop's ΔQ")
                own = written if marker.slipped("ΔQ", name) else own
            if marker.entries("other ΔQ", name):
                others = marker.mark("other ΔQ", name, others | every, _NEIGHBOUR)
            step = own + others if whole else own
            step = step | own if habit == "either" else step
            wrong = [(_ONCE, own), (_NEIGHBOUR_SIGN, own - others)]
            step = marker.mark("net ΔQ", name, step, _NET, partial(list, wrong))
            latest = self.flows[name] * sign
            right = flow + step | (latest if whole else UNKNOWN)
            mistakes = partial(self._flow_mistakes, name, latest if whole else flow + own)
            new = marker.mark("new Q", name, right, "Q + ΔQ", mistakes)
            if marker.entries("new Q", name) or any(marker.slipped(q, name) for q in _STEPS):
                new = (new if whole else new + others) * sign
                self.flows[name] |= new
                self.copies[marker.loop, name] |= new
