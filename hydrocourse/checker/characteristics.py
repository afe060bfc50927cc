"""Marking time steps of the method of characteristics, for a reservoir, a pipe and a valve.

A step is an entry's trial, and the number of a point, from 0 at the reservoir, is its pipe.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

from hydrocourse.checker.causes import FANNING, NO_G, NO_HALF, RADIUS, Causes
from hydrocourse.checker.marker import Marker
from hydrocourse.checker.values import Value, about, worked

_ALLOWANCE = 0.005  # room for g = 9.8, π = 3.14 and an area to three figures
_ROUNDING = 0.0005  # of a product that the table does not show
_WAYS = {"CP": 1, "CM": -1}


@dataclass(frozen=True)
class Line:
    """The steady state at each point, the constants B and R, and τ at each step."""

    heads: Sequence[float]
    flow: float
    outlet: float
    impedance: float
    resistance: float
    gravity: float
    openings: Sequence[float]


def valve_flow(coefficient: float, drive: float) -> float:
    """The root of Q|Q| + Cv Q − Cv CP/B = 0, where `drive` is CP/B from the outlet's level."""
    cv = abs(coefficient)
    return math.copysign((math.sqrt(cv**2 + 4 * cv * abs(drive)) - cv) / 2, drive)


class StepTable:
    """Works one step at a time. `heads` and `flows` are those of the step before."""

    def __init__(self, marker: Marker, line: Line) -> None:
        self.marker, self.line, self.last = marker, line, len(line.heads) - 1
        self.heads = [about(head).within(1e-5) for head in line.heads]
        self.flows = [about(line.flow).within(_ROUNDING)] * len(line.heads)
        self.older = self.found = list[tuple[Value, Value]]()  # H and Q two steps back, and in this
        self.b, self.r = about(line.impedance), about(line.resistance)

    def step(self, number: int) -> None:
        self.marker.trial, self.found = number, list[tuple[Value, Value]]()
        if number == 1:
            self._constants()
        self.found.append(self._reservoir())
        for point in range(1, self.last):
            self.found.append(self._interior(point))
        self.found.append(self._valve())
        self.older = list(zip(self.heads, self.flows, strict=True))
        self.heads, self.flows = map(list, zip(*self.found, strict=True))

    def _constants(self) -> None:
        b, r, g = self.b.within(_ALLOWANCE), self.r.within(2 * _ALLOWANCE), self.line.gravity
        wrong_b = [
            (NO_G, b * g),
            ("This is 1/B.", about(1) / b),
            (RADIUS, b * 4),
            ("The diameter was used for the radius.", b * 0.25),
        ]
        wrong_r = [
            ("This is R for the whole pipe, not for one reach.", r * self.last),
            (NO_HALF, r * 2),
            (NO_G, r * g),
            (FANNING, r * 0.25),
        ]
        b = self.marker.mark("B", "", b, "B = a / gA", lambda: wrong_b)
        r = self.marker.mark("R", "", r, "R = f Δx / 2gDA², for one reach", lambda: wrong_r)
        self.b = b if self.marker.entries("B") else self.b
        self.r = r if self.marker.entries("R") else self.r

    def _carried(self, head: Value, flow: Value, way: int, friction: float = 1) -> Value:
        """H ± (B Q − R Q|Q|): CP if `way` is +1, and CM if it is −1."""
        return head + (self.b * flow - self.r * flow.power(2) * friction) * way

    def _arriving(self, point: int, way: int) -> Value:
        foot = point - way
        name, terms = ("CP", "H + B Q − R Q|Q|") if way > 0 else ("CM", "H − B Q + R Q|Q|")
        right = self._carried(self.heads[foot], self.flows[foot], way)
        rule = f"{name} = {terms}, from point {foot} in the step before"
        mistakes = partial(self._arriving_mistakes, point, way)
        return self.marker.mark(name, str(point), right, rule, mistakes)

    def _arriving_mistakes(self, point: int, way: int) -> Causes:
        foot, side = point - way, "upstream" if way > 0 else "downstream"
        head, flow = self.heads[foot], self.flows[foot]
        signs = f"These are the signs of {'CM' if way > 0 else 'CP'}."
        yield signs, self._carried(head, flow, -way)
        yield "B Q has the wrong sign.", self._carried(head, flow, -way, -1)
        # In steady flow, leaving friction out and starting from the point itself give one number.
        yield "The friction term was left out.", self._carried(head, flow, way, 0)
        yield "The friction term has the wrong sign.", self._carried(head, flow, way, -1)
        why = f"The wrong point was used: this characteristic comes from {side}."
        for other in {point, point + way} & set(range(self.last + 1)):
            yield why, self._carried(self.heads[other], self.flows[other], way)
        if foot < len(self.found):
            why = "This step's H and Q were used. The foot is in the step before."
            yield why, self._carried(*self.found[foot], way)
        if self.older:
            why = "H and Q are from two steps back. The foot is in the step just before."
            yield why, self._carried(*self.older[foot], way)
        yield "R was that of the whole pipe.", self._carried(head, flow, way, self.last)
        yield "Q was not squared in the friction term.", head + (self.b - self.r) * flow * way

    def _unseen(self, point: int, **formulas: Callable[[Value], Value]) -> Causes:
        """If CP or CM is left empty, a mistake in it shows in the formula that uses it."""
        found = [
            (rank, f"It would follow from a slip in {name}. {why}", formula(wrong))
            for name, formula in formulas.items()
            if not self.marker.entries(name, str(point))
            for rank, (why, wrong) in enumerate(self._arriving_mistakes(point, _WAYS[name]))
        ]
        yield from (cause[1:] for cause in sorted(found, key=lambda cause: cause[0]))

    def _reservoir(self) -> tuple[Value, Value]:
        minus, level = self._arriving(0, -1), about(self.line.heads[0])
        right = ((level - minus) / self.b).within(_ROUNDING)
        wrong = [
            ("The sign is wrong: CM is taken from the reservoir's level.", -right),
            ("2B is for an interior point. Here the divisor is B.", right * 0.5),
            ("CM was added to the level.", (level + minus) / self.b),
        ]
        unseen = self._unseen(0, CM=lambda cm: (level - cm) / self.b)
        flow = self.marker.mark("Q", "0", right, "Q = (HR − CM) / B", lambda: [*wrong, *unseen])
        fixed = [("The reservoir fixes the head. This is CM.", minus)]
        return self.marker.mark("H", "0", level, "H = HR, the level", lambda: fixed), flow

    def _interior(self, point: int) -> tuple[Value, Value]:
        plus, minus = self._arriving(point, 1), self._arriving(point, -1)
        right = ((plus - minus) / self.b * 0.5).within(_ROUNDING)

        def wrong_flows() -> Causes:
            yield "The 2 of 2B was left out.", right * 2
            yield "The sign is wrong: CM is taken from CP.", -right
            yield "CP and CM were added.", (plus + minus) / self.b * 0.5
            b = self.b * 2
            yield from self._unseen(
                point, CP=lambda c: (c - minus) / b, CM=lambda c: (plus - c) / b
            )

        def wrong_heads() -> Causes:
            yield "The sum was not halved.", plus + minus
            yield "CM was taken from CP. They are to be added.", (plus - minus) * 0.5
            yield from self._unseen(
                point, CP=lambda c: (c + minus) * 0.5, CM=lambda c: (plus + c) * 0.5
            )

        mark, name = self.marker.mark, str(point)
        flow = mark("Q", name, right, "Q = (CP − CM) / 2B", wrong_flows)
        head = mark("H", name, (plus + minus) * 0.5, "H = (CP + CM) / 2", wrong_heads)
        return head, flow

    def _valve(self) -> tuple[Value, Value]:
        line, name, plus = self.line, str(self.last), self._arriving(self.last, 1)
        tau, cv = line.openings[self.marker.trial], self._valve_coefficient()
        drive = (plus - line.outlet) / self.b
        right = worked(valve_flow, cv, drive).within(_ROUNDING)
        rule = "Q = (−Cv + √(Cv² + 4 Cv CP / B)) / 2"
        rule += ", with CP measured from the outlet's level" * bool(line.outlet)
        if drive and drive.mid < 0:
            rule += ". That CP is negative, so use its size and reverse the flow"

        def mistakes() -> Causes:
            steady = about(tau * line.flow).within(_ROUNDING)
            yield "This is τ Q0. The flow also depends on the head at the valve.", steady
            yield "The root was not halved.", right * 2
            yield "This is the negative root, which is discarded.", -right - cv
            yield "Cv was added to the root. It is taken away.", right + cv
            yield "The 4 under the root was left out.", worked(valve_flow, cv, drive * 0.25)
            yield "CP was not measured from the outlet.", worked(valve_flow, cv, plus / self.b)

        flow = self.marker.mark("Q", name, right, rule, mistakes)
        wrong = [
            ("B Q was added. Along C⁺ it is taken away.", plus + self.b * flow),
            ("The flow of the step before was used.", plus - self.b * self.flows[-1]),
            ("B Q was left out. Only a shut valve has H = CP.", plus),
        ]
        unseen = self._unseen(self.last, CP=lambda cp: cp - self.b * flow)
        head = plus - self.b * flow
        return self.marker.mark("H", name, head, "H = CP − B Q", lambda: [*wrong, *unseen]), flow

    def _valve_coefficient(self) -> Value:
        line, step = self.line, self.marker.trial
        tau, before = line.openings[step], line.openings[step - 1]
        wide = (self.b * (line.flow**2 / (line.heads[-1] - line.outlet))).within(4 * _ROUNDING)
        right, steady = wide * tau**2, line.heads[-1] - line.outlet
        wrong = [
            ("The opening of the step before was used.", wide * before**2),
            ("τ was not squared.", wide * tau),
            ("τ was left out.", wide),
            ("τ Q0 was not squared.", wide * (tau / line.flow)),
            ("B was left out.", right / self.b),
            (
                "The latest head was used for h0, which is the steady one.",
                right * steady / (self.heads[-1] - line.outlet),
            ),
        ]
        rule = "Cv = B (τ Q0)² / h0, where h0 is the steady head across the valve"
        cv = self.marker.mark("Cv", str(self.last), right, rule, lambda: wrong)
        return cv if self.marker.entries("Cv", str(self.last)) else about(right.mid)
