"""Pump curves: the head that a pump adds, against its flow.

Every curve goes on rising for a backward flow. No pump runs there, but a trial may, and a curve
that always falls with the flow leaves the equations one solution.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Self

import numpy as np

from hydrocourse.errors import InputError, not_negative, positive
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


@dataclass(frozen=True)
class PumpCurve:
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

    def at_speed(self, speed: float) -> Self:
        """The curve at a fraction of full speed, by the affinity laws: Q ∝ speed, H ∝ speed²."""
        scale = positive(_OWNER, "speed", speed) ** (2 - self.exponent)
        return type(self)(self.shutoff * speed**2, self.coefficient * scale, self.exponent)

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


class _PiecewiseCurve(ABC):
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

    def at_speed(self, speed: float) -> Self:
        positive(_OWNER, "speed", speed)
        return type(self)(tuple((flow * speed, head * speed**2) for flow, head in self.points))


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

    def at_speed(self, speed: float) -> Self:
        return type(self)(self.power * positive(_OWNER, "speed", speed) ** 3, self.specific_weight)


Curve = PumpCurve | PumpTable | ConstantPower
