"""Marking trial and error, RHRM and the nodal method. Flow is positive into the junction."""

from collections.abc import Iterator
from functools import cache, partial, reduce
from operator import and_

import numpy as np

from hydrocourse.checker.causes import NO_PUMP, NOT_APPLIED, PUMP_SIGN, Causes, sum_mistakes
from hydrocourse.checker.marker import Marker
from hydrocourse.checker.pipework import Pipework
from hydrocourse.checker.resistance import Resistances, power_allowance
from hydrocourse.checker.updates import Updates
from hydrocourse.checker.values import UNKNOWN, UNSEEN, Value, about, total, worked

_STILL = 1e-9  # m
_UPHILL = "The sign is wrong: water runs from the higher head to the lower."
_SIGNED_RATIOS = "Some Q/h were taken as negative. Q and h share a sign, so all are positive."


class JunctionTable:
    """Works down the table. Each list has a value for each pipe, from the latest row."""

    def __init__(self, marker: Marker, pipes: Pipework) -> None:
        assert pipes.branches
        self.marker, self.branches, self.pumps = marker, pipes.branches, pipes.losses.pumps
        self.names, self.pipes = pipes.names, range(len(pipes.names))
        self.resistance = Resistances(marker, pipes)
        self.exact = cache(self.branches.exact_trial)
        self.flows, self.losses = [about(0)] * len(self.names), [UNKNOWN] * len(self.names)
        self.resistances = [UNKNOWN] * len(self.names)
        self.head = self.imbalance = self.step = self.ahead = UNKNOWN
        self.wrong_steps: list[tuple[str, Value]] = []
        self.first, self.before = True, min(marker.table.trials[0], 1) - 1
        self.updates = Updates(marker)

    def rows(self) -> Iterator[int]:
        """Each trial's number. After a gap nothing is known of the trial before."""
        for trial in self.marker.table.trials:
            self.marker.trial = trial
            if trial != self.before + 1:
                self.flows, self.first = [UNKNOWN] * len(self.names), False
                self.head = self.imbalance = self.step = self.ahead = UNKNOWN
            yield trial
            self.before, self.first = trial, False

    def trial_and_error(self, guesses: list[float]) -> None:
        for count, _ in enumerate(self.rows()):
            given = about(guesses[count]) if count < len(guesses) else UNKNOWN
            self.head = self._guess(given, "the guess that you gave")
            self._flows_from_head()

    def nodal(self, initial_head: Value) -> None:
        for _ in self.rows():
            if self.first:
                self.head = self._guess(initial_head, "the head that you gave")
            else:
                self.head = self._next_head("HJ")
            self.ahead = UNKNOWN
            self._flows_from_head()
            self._correction()
            if self.marker.entries("new HJ"):
                self.ahead = self._next_head("new HJ")

    def _next_head(self, quantity: str) -> Value:
        mistakes = partial(self._head_mistakes, self.head)
        rule = "HJ + ΔH"
        return self.updates.mark(quantity, "", self.head, self.step, rule, mistakes, self.ahead)

    def rhrm(self, pivot: int, initial_flow: Value) -> None:
        marker, name, n = self.marker, self.names[pivot], self.branches.exponents[pivot]
        for _ in self.rows():
            before = self.flows[pivot]
            if self.first:
                flow = marker.mark("Q", name, initial_flow, "the flow that you gave")
            else:
                flow = self._pivot_step("Q", name, before, self.ahead)
            at = flow if marker.reading["friction"][0] == "exact" else before
            r = self.resistance.mark(pivot, at, first=self.first)
            lift = self._lift(pivot, flow)
            loss = (r * flow.power(n)).within(power_allowance(n))
            loss = marker.mark("h", name, loss, "h = R Q|Q|ⁿ⁻¹")
            self.head = marker.mark(
                "HJ",
                "",
                lift - loss + self.branches.levels[pivot],
                "HJ = H ± Hp − R Q|Q|ⁿ⁻¹ along the pivot pipe",
                partial(self._pivot_head_mistakes, pivot, lift, loss),
            )
            self.flows[pivot], self.ahead = flow, UNKNOWN
            self._flows_from_head(but=pivot)
            # Some tables end a trial with the pivot's correction, or with its next flow.
            if marker.entries("ΔQ", name):
                self.ahead = self.flows[pivot] + self._pivot_step("ΔQ", name, about(0))
            if marker.entries("new Q", name):
                self.ahead = self._pivot_step("new Q", name, self.flows[pivot], self.ahead)

    def _pivot_step(self, quantity: str, name: str, flow: Value, shown: Value = UNKNOWN) -> Value:
        step = -self.imbalance.within(UNSEEN)

        def mistakes() -> Causes:
            alpha = self.updates.shares[-1]
            yield "The correction has the wrong sign: α ΣQ is taken away.", flow - step * alpha
            yield "α was left out of the correction.", flow + step
            yield "ΣQ was divided by α, not multiplied.", flow + step / alpha
            yield NOT_APPLIED, flow

        rule = "−α ΣQ" if quantity == "ΔQ" else "Q − α ΣQ"
        return self.updates.mark(quantity, name, flow, step, rule, mistakes, shown)

    def _guess(self, given: Value, rule: str) -> Value:
        """Any guess is allowed, but it was miscopied if every pipe was worked from another."""
        typed = self.marker.typed("HJ")
        pipes = [i for i in self.pipes if i not in self.pumps] if typed and not given else []
        heads = list(filter(None, map(self._head_used, pipes)))
        if len(heads) > 1 and not any(typed & head for head in heads):
            shown = any(self.marker.entries("h", name) for name in self.names)
            if shown or len(heads) > 2:  # two flows with wrong resistances may agree by chance
                given, rule = reduce(and_, heads), "the head from which the row was worked"
        return self.marker.mark("HJ", "", given, rule)

    def _head_used(self, i: int) -> Value:
        """The junction head that a pipe's loss, or else its flow, was worked from."""
        marker, name = self.marker, self.names[i]
        if not (loss := marker.typed("h", name)):
            flow = marker.typed("Q", name)
            r = self.resistance.at(i, flow) | self.resistance.at(i, about(0))
            loss = (r * flow.power(self.branches.exponents[i])).within(2 * UNSEEN)
        if any(entry.unsigned for quantity in "hQ" for entry in marker.entries(quantity, name)):
            loss |= -loss
        return -loss + self.branches.levels[i]

    def _flows_from_head(self, but: int | None = None) -> None:
        for i in self.pipes:
            if i != but:
                self._pipe(i)
        self.imbalance = self.marker.mark(
            "ΣQ",
            "",
            self._net_inflow() - self.branches.demand,
            "the flows in, less the flows out" + ", less the demand" * bool(self.branches.demand),
            self._sum_mistakes,
        )
        for i in self.pipes:
            if self.marker.slipped("Q", self.names[i]):
                self.flows[i] = self._as_summed(i)
                for entry in self.marker.entries("Q", self.names[i]):
                    if not self.flows[i] & entry.written:  # so no α was chosen
                        self.marker.open.pop(entry, None)

    def _net_inflow(self) -> Value:
        """The pipes' flows, by way of any part sums that the table has."""
        marker, demand, summed = self.marker, self.branches.demand, total(self.flows)
        if all(self.flows) and marker.table.has("Σ+", "Σ−", "Σ− and demand"):
            inflow, outflow = (
                total([q * way for q in self.flows if q.mid * way > 0]) for way in (1, -1)
            )
            inflow = marker.mark("Σ+", "", inflow, "the sum of the flows in")
            outflow = marker.mark("Σ−", "", outflow, "the sum of the flows out")
            outflow = marker.mark(
                "Σ− and demand", "", outflow + demand, "the flows out and the demand"
            )
            summed = inflow - outflow + demand | summed

        def mistakes() -> Causes:
            return ((why, wrong + demand) for why, wrong in self._sum_mistakes())

        return marker.mark("ΣQ pipes", "", summed, "the flows in, less the flows out", mistakes)

    def _as_summed(self, i: int) -> Value:
        """ΣQ shows whether a wrong flow was really used, or only copied wrongly."""
        rest = total(self.flows[:i] + self.flows[i + 1 :]) - self.branches.demand
        spans = [s for s in self.flows[i].spans if (rest + Value((s,))) & self.imbalance]
        return Value(tuple(spans)) or self.flows[i]

    def _pipe(self, i: int) -> None:
        marker, name, n = self.marker, self.names[i], self.branches.exponents[i]
        at = self.flows[i]
        if marker.reading["friction"][0] == "exact":
            at = worked(lambda head: self.exact(head).inflows[i], self.head)
            if marker.entries("R", name) or marker.entries("f", name):
                at |= marker.typed("Q", name)
        r = self.resistance.mark(i, at, first=self.first)
        lift = self._lift(i, at)
        bare = -self.head + self.branches.levels[i]
        wrong_losses = partial(self._loss_mistakes, i, bare, lift)
        rule = "h = H ± Hp − HJ" if i in self.pumps else "h = H − HJ"
        loss = marker.mark("h", name, bare + lift, rule, wrong_losses)
        right = (loss / r).power(1 / n).within(power_allowance(n))

        def mistakes() -> Causes:
            yield _UPHILL, -right
            if not marker.entries("h", name):
                own = r | self.resistance.at(i, marker.typed("Q", name)).within(UNSEEN)
                yield from ((why, (h / own).power(1 / n)) for why, h in wrong_losses())
            yield "h was multiplied by R, not divided.", (loss * r).power(1 / n)
            for unit in marker.working_flows:
                yield "The root was not taken.", loss / r * unit ** (1 - n)
                rooted = (loss / r).power(0.5) * unit ** (1 - n / 2)
                if n != 2:
                    yield f"A square root was taken, but n is {n:g}.", rooted.within(UNSEEN)
            if not marker.entries("R", name):
                first = self.resistance.at(i, about(0)).within(UNSEEN)
                yield "R is stale: it is still that of 1 m/s.", (loss / first).power(1 / n)
                for why, wrong in self.resistance.formula_mistakes(i, r):
                    yield why, (loss / wrong).power(1 / n)

        rule = "Q = ±√(|h| / R)" if n == 2 else f"Q = ±(|h| / R)^(1/{n:g})"
        self.flows[i] = marker.mark("Q", name, right, rule, mistakes)
        self.losses[i], self.resistances[i] = loss, r
        if marker.slipped("Q", name) and not marker.entries("h", name):
            self.losses[i] |= r * self.flows[i].power(n)  # the slip may have been in h

    def _lift(self, i: int, flow: Value) -> Value:
        """The pump's head, positive if it drives water toward the junction."""
        if i not in self.pumps:
            return about(0)
        inward, count = self.branches.inward[i], len(self.names)
        right = worked(lambda q: self.branches.pump_heads(np.full(count, q))[i], abs(flow))
        shutoff = self.branches.pump_heads(self.branches.no_flow)[i]
        if right and right.mid != shutoff:
            right = (right | worked(self.pumps[i].head, flow * inward)).within(UNSEEN / 10)
        elif not flow and not self.pumps[i].slope(1.0):
            right = about(shutoff)
        wrong = [("This is the shut-off head.", about(shutoff)), (NO_PUMP, about(0))]
        rule = "the pump's curve at its latest flow"
        return self.marker.mark("Hp", self.names[i], right, rule, lambda: wrong) * inward

    def _correction(self) -> None:
        marker, exponents = self.marker, self.branches.exponents.tolist()
        ratios = [
            marker.mark("Q/h", name, self._flow_per_head(i), "Q/h, which is never negative")
            for i, name in enumerate(self.names)
        ]
        signed = [r * np.sign(q.mid) for r, q in zip(ratios, self.flows, strict=True) if q]
        summed = marker.mark(
            "Σ(Q/h)",
            "",
            total(ratios).within(0 if marker.table.has("Q/h") else 2 * UNSEEN),
            "the sum of Q/h",
            lambda: [(_SIGNED_RATIOS, total(signed).within(UNSEEN))],
        )
        n = exponents[0]
        if len(set(exponents)) == 1:
            right, rule = self.imbalance * n / summed, f"ΔH = {n:g} ΣQ / Σ(Q/h)"
        else:
            slopes = [ratio * (1 / power) for ratio, power in zip(ratios, exponents, strict=True)]
            right, rule = self.imbalance / total(slopes).within(2 * UNSEEN), "ΔH = ΣQ / Σ(Q / n h)"
        right = right.within(UNSEEN)
        self.wrong_steps = [
            ("The correction has the wrong sign: surplus inflow raises the head.", -right),
            (f"The factor {n:g} was left out of the correction.", right * (1 / n)),
            (f"The correction has a factor of 2, but n is {n:g}.", right * (2 / n)),
            (_SIGNED_RATIOS, (self.imbalance * n / abs(total(signed))).within(UNSEEN)),
        ]
        if demand := self.branches.demand:
            forgotten = ((self.imbalance + demand) * n / summed).within(UNSEEN)
            self.wrong_steps.append(("The demand was left out of ΣQ.", forgotten))
        self.step = self.updates.mark("ΔH", "", about(0), right, rule, lambda: self.wrong_steps)
        if marker.entries("ΔH"):
            self.wrong_steps = [("The correction was subtracted. It is to be added.", -self.step)]

    def _flow_per_head(self, i: int) -> Value:
        """A still pipe's Q/h is 0/0. It may be taken at 1 m/s, or left out."""
        flow, loss = abs(self.flows[i]), abs(self.losses[i])
        ratio = flow / Value(tuple(span for span in loss.spans if span.mid > _STILL))
        if any(self.marker.slipped(quantity, self.names[i]) for quantity in "Qh"):
            ratio |= self.flows[i] / self.losses[i]  # a wrong sign may be carried on
        if all(span.mid > _STILL for span in loss.spans) and all(s.mid for s in flow.spans):
            return ratio
        usual = self.branches.equations.losses.first_flows[i] ** (1 - self.branches.exponents[i])
        still = (about(usual) / self.resistances[i]).within(4 * UNSEEN) | about(0)
        return ratio | still if flow and flow.mid else still | ratio

    def _head_mistakes(self, head: Value) -> Causes:
        yield from ((why, head + wrong) for why, wrong in self.wrong_steps)
        yield NOT_APPLIED, head

    def _loss_mistakes(self, i: int, bare: Value, lift: Value) -> Causes:
        if i in self.pumps:
            shutoff = self.branches.still_heads[i] - self.branches.levels[i]
            yield NO_PUMP, bare
            yield PUMP_SIGN, bare - lift
            yield "The pump's shut-off head was used, not its head at this flow.", bare + shutoff
        yield _UPHILL, -(bare + lift)
        for other in self.pipes:
            if shift := self.branches.levels[other] - self.branches.levels[i]:
                yield (
                    f"The level at the end of pipe '{self.names[other]}' was used.",
                    bare + lift + shift,
                )

    def _pivot_head_mistakes(self, i: int, lift: Value, loss: Value) -> Causes:
        yield from self._loss_mistakes(i, -loss + self.branches.levels[i], lift)
        why = "The loss has the wrong sign: the head falls in the direction of flow."
        yield why, lift + loss + self.branches.levels[i]

    def _sum_mistakes(self) -> Causes:
        flows, demand = total(self.flows), self.branches.demand
        if demand:
            yield "The demand was left out.", flows
            yield "The demand was added. It leaves the junction.", flows + demand
        terms = dict(zip(self.names, self.flows, strict=True))
        yield from sum_mistakes("flow", terms, flows - demand, demand)
