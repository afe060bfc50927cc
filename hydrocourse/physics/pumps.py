"""Pump curves: the head that a pump adds, against its flow.

Every curve goes on rising for a backward flow. No pump runs there, but a trial may, and a curve
that always falls with the flow leaves the equations one solution.
Only a polynomial may have a hump.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, Self

import numpy as np
from numpy.polynomial import Polynomial

from hydrocourse.errors import InputError, finite, not_negative, positive, whole
from hydrocourse.physics import GRAVITY
from hydrocourse.physics.curves import Points, along, checked_points
from hydrocourse.physics.water import water_density

_OWNER = "Pump curve"
HIGHEST_LIFT = 1e4  # m: beyond any pump


def falling_points(points: Iterable[tuple[float, float]]) -> list[tuple[float, float]]:
    """(flow, head) pairs in order of flow, or an InputError unless the head falls along them."""
    pairs = list(checked_points(_OWNER, points, "flow", "head"))
    for (flow, head), (next_flow, next_head) in pairwise(pairs):
        if next_head >= head:
            raise InputError(
                f"{_OWNER}: the head is {head:g} m at {flow:g} m³/s and {next_head:g} m at "
                f"{next_flow:g} m³/s. Give points whose head falls as the flow rises."
            )
    return pairs


class _Scalable(ABC):
    """Speed, series and parallel each stretch a curve along its two axes."""

    @abstractmethod
    def _scaled(self, flow: float, head: float) -> Self: ...

    def at_speed(self, speed: float) -> Self:
        """The curve at a fraction of full speed, by the affinity laws: Q ∝ speed, H ∝ speed²."""
        return self._scaled(positive(_OWNER, "speed", speed), speed**2)

    def in_series(self, count: int = 2) -> Self:
        """The curve of `count` such pumps one after another: their heads add."""
        return self._scaled(1, whole(_OWNER, "count", count))

    def in_parallel(self, count: int = 2) -> Self:
        """The curve of `count` such pumps side by side: their flows add."""
        return self._scaled(whole(_OWNER, "count", count), 1)


@dataclass(frozen=True)
class PumpCurve(_Scalable):
    """H_p = shutoff − coefficient × Q^exponent, in m and m³/s.

    >>> PumpCurve(shutoff=120, coefficient=0.5).head(2.0)
    118.0
    """

    shutoff: float
    coefficient: float = 0.0
    exponent: float = 2.0

    def __post_init__(self) -> None:
        positive(_OWNER, "shutoff", self.shutoff)
        not_negative(_OWNER, "coefficient", self.coefficient)
        positive(_OWNER, "exponent", self.exponent)

    def head(self, flow: Any) -> Any:
        """Head added (m) at a flow, or at each of an array of flows."""
        sign = (flow > 0) * 2 - 1
        return self.shutoff - sign * self.coefficient * abs(flow) ** self.exponent

    def slope(self, flow: float) -> float:
        """dH_p/dQ, never positive."""
        size = max(abs(flow), 1e-12)  # an exponent below 1 has no finite slope at zero
        return -self.exponent * self.coefficient * size ** (self.exponent - 1)

    @property
    def typical_flow(self) -> float | None:
        """A flow at which such a pump might run, unless its head is constant."""
        if not self.coefficient:
            return None
        return (self.shutoff / (4 * self.coefficient)) ** (1 / self.exponent)

    def _scaled(self, flow: float, head: float) -> Self:
        scale = head / flow**self.exponent
        return type(self)(self.shutoff * head, self.coefficient * scale, self.exponent)

    @classmethod
    def fit(cls, points: Iterable[tuple[float, float]]) -> Self:
        """The curve through (flow, head) points, the first of them at zero flow.

        Three points are met exactly. More are fitted by least squares on log(H₀ − H) against
        log Q. Two give a parabola. One duty point gives EPANET's parabola, with a shut-off head
        of 4/3 the duty head.

        >>> curve = PumpCurve.fit([(0, 50), (0.1, 46), (0.2, 34)])
        >>> round(curve.coefficient), round(curve.exponent, 6)
        (400, 2.0)
        """
        pairs = falling_points(points)
        if len(pairs) == 1 and min(pairs[0]) > 0:
            pairs.insert(0, (0.0, 4 / 3 * pairs[0][1]))
        if len(pairs) < 2 or pairs[0][0] != 0:
            raise InputError(
                f"{_OWNER}: give one duty point, or the head at zero flow and at least one more."
            )
        shutoff = pairs[0][1]
        flows, heads = np.array(pairs[1:]).T
        if len(flows) == 1:
            return cls(shutoff, float((shutoff - heads[0]) / flows[0] ** 2))
        exponent, intercept = np.polyfit(np.log(flows), np.log(shutoff - heads), 1)
        return cls(shutoff, math.exp(intercept), float(exponent))

    @classmethod
    def rated(cls, head: float, flow: float, c1: float, c3: float) -> Self:
        """The curve H_p = H_R [C1 − C2 (Q/Q_R)^C3] about a rated head and flow, with C2 = C1 − 1.

        >>> PumpCurve.rated(head=40, flow=0.5, c1=1.25, c3=2)
        PumpCurve(shutoff=50.0, coefficient=40.0, exponent=2)
        """
        positive(_OWNER, "the rated head", head)
        positive(_OWNER, "the rated flow", flow)
        positive(_OWNER, "c3", c3)
        if positive(_OWNER, "c1", c1) < 1:
            raise InputError(f"{_OWNER}: c1 is {c1:g}. It is shut-off over rated head, 1 or more.")
        return cls(c1 * head, (c1 - 1) * head / flow**c3, c3)

    def rated_constants(self, flow: float) -> tuple[float, float, float]:
        """C1, C2 and C3 of this curve about a rated flow."""
        head = self.head(positive(_OWNER, "the rated flow", flow))
        c1 = self.shutoff / positive(_OWNER, "the head at the rated flow", head)
        return c1, c1 - 1, self.exponent


class _PiecewiseCurve(_Scalable):
    """A curve that is worked out for one flow at a time."""

    @abstractmethod
    def _head_and_slope(self, flow: float) -> tuple[float, float]: ...

    @property
    def shutoff(self) -> float:
        return self.head(0.0)

    def head(self, flow: Any) -> Any:
        """Head added (m) at a flow, or at each of an array of flows."""
        if np.ndim(flow):
            return np.vectorize(self.head, otypes=[float])(flow)
        return self._head_and_slope(flow)[0]

    def slope(self, flow: float) -> float:
        return self._head_and_slope(flow)[1]


@dataclass(frozen=True)
class PumpTable(_PiecewiseCurve):
    """Straight lines through (flow, head) points, carried on beyond the first and the last.

    >>> PumpTable([(0, 50), (0.5, 40), (1, 10)]).head(0.75)
    25.0
    """

    points: Points

    def __post_init__(self) -> None:
        object.__setattr__(self, "points", tuple(falling_points(self.points)))
        if len(self.points) < 2:
            raise InputError(f"{_OWNER}: give two points or more, or use hc.PumpCurve.fit.")

    def _head_and_slope(self, flow: float) -> tuple[float, float]:
        return along(self.points, flow)

    @property
    def typical_flow(self) -> float:
        return (self.points[0][0] + self.points[-1][0]) / 2

    def _scaled(self, flow: float, head: float) -> Self:
        return type(self)(tuple((q * flow, h * head) for q, h in self.points))


@dataclass(frozen=True)
class PumpPolynomial(_PiecewiseCurve):
    """H_p = a + b Q + c Q² + …, in m and m³/s, from the `coefficients` [a, b, c, …].

    It may rise before it falls. If it turns upward for good, as a fitted cubic can, it is followed
    only as far as that `last_flow`, and falls as a parabola from there.

    >>> round(PumpPolynomial([44, 60, -2100]).head(0.1), 6)
    29.0
    """

    coefficients: Sequence[float]

    def __post_init__(self) -> None:
        given: object = self.coefficients
        if isinstance(given, str | Mapping) or not isinstance(given, Iterable):
            raise InputError(f"{_OWNER}: give a list, [a, b, c] for H = a + bQ + cQ².")
        terms = [finite(_OWNER, "a coefficient", term) for term in given]
        while terms and not terms[-1]:
            terms.pop()
        object.__setattr__(self, "coefficients", tuple(terms))
        if not terms or terms[0] <= 0:
            raise InputError(
                f"{_OWNER}: the coefficients are {terms}. Give them in rising powers of Q, so "
                "that the first is the head at zero flow, which is above zero."
            )
        if not self.last_flow:
            raise InputError(
                f"{_OWNER}: with the coefficients {terms} the head never falls as the flow rises. "
                "Check their signs. For a constant head, use hc.PumpCurve."
            )

    @cached_property
    def _turns(self) -> list[float]:
        """The flows at which the slope is zero."""
        return _positive_roots(Polynomial(self.coefficients).deriv())

    @cached_property
    def last_flow(self) -> float:
        """Where the polynomial stops standing for a pump; infinite if it goes on falling."""
        ending = math.inf if self.coefficients[-1] < 0 else max(self._turns, default=0.0)
        return next((q for q in self._turns if self._polynomial(q)[0] <= 0), ending)

    @cached_property
    def peak_flow(self) -> float:
        """The flow beyond which the head only falls: zero unless the curve has a hump."""
        return max((q for q in self._turns if q < self.last_flow), default=0.0)

    @cached_property
    def runout(self) -> float:
        """The flow at which the head is spent, or else `last_flow`."""
        return min([*_positive_roots(Polynomial(self.coefficients)), self.last_flow])

    @property
    def typical_flow(self) -> float:
        return (self.peak_flow + self.runout) / 2

    def _polynomial(self, flow: float) -> tuple[float, float]:
        head = slope = 0.0
        for term in reversed(self.coefficients):  # Horner's rule
            head, slope = head * flow + term, slope * flow + head
        return head, slope

    def _head_and_slope(self, flow: float) -> tuple[float, float]:
        within = min(max(flow, 0.0), self.last_flow)
        head, slope = self._polynomial(within)
        if not (beyond := flow - within):
            return head, slope
        slope, bend = min(slope, 0.0), self.coefficients[0] / self.runout**2 * abs(beyond)
        return head + (slope - bend) * beyond, slope - 2 * bend

    def _scaled(self, flow: float, head: float) -> Self:
        return type(self)([c * head / flow**power for power, c in enumerate(self.coefficients)])

    def as_table(self, count: int = 100) -> PumpTable:
        """Straight lines along the part of the curve that falls."""
        flows = np.linspace(self.peak_flow, self.runout, count).tolist()
        return PumpTable([(flow, self.head(flow)) for flow in flows])


def _positive_roots(polynomial: Polynomial) -> list[float]:
    roots = np.asarray(polynomial.roots(), complex).tolist()
    return sorted(root.real for root in roots if root.imag == 0 and root.real > 0)


@dataclass(frozen=True)
class ConstantPower(_PiecewiseCurve):
    """H_p = P / (ρ g Q): a pump that gives the water `power` watts at any flow.

    `specific_weight` is ρ g, in N/m³. Above 10 km of head the curve follows its tangent, so that
    it has a value at zero flow.

    >>> round(ConstantPower(10_000).head(0.05), 1)
    20.4
    """

    power: float
    specific_weight: float = water_density(20) * GRAVITY

    def __post_init__(self) -> None:
        positive(_OWNER, "power", self.power)
        positive(_OWNER, "specific_weight", self.specific_weight)

    def _head_and_slope(self, flow: float) -> tuple[float, float]:
        touching = max(flow, self.flow_at(HIGHEST_LIFT))
        slope = -self.power / self.specific_weight / touching**2
        return slope * (flow - 2 * touching), slope

    @property
    def typical_flow(self) -> float:
        return self.flow_at(100)

    def flow_at(self, head: float) -> float:
        return self.power / (self.specific_weight * head)

    def _scaled(self, flow: float, head: float) -> Self:
        return type(self)(self.power * flow * head, self.specific_weight)


Curve = PumpCurve | PumpTable | PumpPolynomial | ConstantPower
