"""The head lost along links, and its slope. Every solver gets both from here."""

from collections.abc import Sequence
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike

from hydrocourse.errors import InputError, finite
from hydrocourse.network.elements import Link, Pipe, Pump, Valve, pump_curve
from hydrocourse.network.gathering import MANY, remembered
from hydrocourse.network.model import Network
from hydrocourse.network.regulators import has_own_law
from hydrocourse.physics import Floats
from hydrocourse.physics.curves import Points, along
from hydrocourse.physics.laws import DarcyWeisbach, area, minor_resistance
from hydrocourse.physics.pumps import PumpPolynomial

# Laminar f is infinite at zero flow although the loss is not, so laws never see less than this.
_LEAST_FLOW = 1e-30
_FLOW_WITHOUT_DIAMETER = 0.1
# A GPV whose curve starts above zero loss gets there over this flow (m³/s), not in a jump.
CRACKING_FLOW = 1e-6
_ANY_PIPE = Pipe("any", "a", "b", 1.0, 1.0, 1.0)


class Losses:
    """h = R Q|Q|ⁿ⁻¹ + R_m Q|Q| − H_p(Q) for several links at once, Q positive from start to end."""

    def __init__(self, net: Network, links: Sequence[Link]) -> None:
        self._gravity, self._weight = net.gravity, net.density * net.gravity
        length, diameter, roughness, minor, factor, stated, exponent, more = _table(links)
        # The links that are more than an open pipe.
        self.others = others = {i: links[i] for i in more.nonzero()[0].tolist()}
        self.pumps = {i: curve for i, link in others.items() if (curve := pump_curve(link))}
        self._idle = {i: (curve.head(0.0), curve.slope(0.0)) for i, curve in self.pumps.items()}
        self.valves = {i: link for i, link in others.items() if isinstance(link, Valve)}
        self.shaped = {i: valve for i, valve in self.valves.items() if has_own_law(valve)}
        self.area = area(diameter)  # NaN where a link has no diameter
        per_velocity_head = minor_resistance(1, diameter, net.gravity)
        self.minor = np.fmax(minor * per_velocity_head, 0)
        self.exponent = np.where(np.isnan(exponent), net.law.exponent, exponent)
        self.exponent[~np.isnan(factor)] = 2
        by_factor = factor * length / diameter * per_velocity_head
        self._resistance = np.where(np.isnan(stated), by_factor, stated)
        self._by_law = np.isnan(self._resistance).nonzero()[0]
        sizes = length[self._by_law], diameter[self._by_law], roughness[self._by_law], net.gravity
        self._powers, self._varying = self.exponent - 1, None
        self._square = not np.count_nonzero(self._powers != 1)
        self._fittings = bool(self.valves or np.count_nonzero(self.minor))
        if not len(self._by_law):
            return
        if isinstance(net.law, DarcyWeisbach) and isinstance(net.law.friction, str):
            self._varying = net.law.for_pipes(*sizes)
        else:  # R is the same at any flow
            self._resistance[self._by_law] = net.law.resistance(np.ones(1), *sizes)[0]

    def change(self, i: int, link: Link) -> None:
        """Take a pump's new speed or a valve's new setting."""
        self.others[i] = link
        if curve := pump_curve(link):
            self.pumps[i], self._idle[i] = curve, (curve.head(0.0), curve.slope(0.0))
        if isinstance(link, Valve):
            self.valves[i] = link
            self.minor[i] = minor_resistance(link.coefficient, link.diameter, self._gravity)
            self.shaped = {k: valve for k, valve in self.valves.items() if has_own_law(valve)}

    @property
    def first_flows(self) -> Floats:
        """The flows at 1 m/s, the usual assumption before any flow is known."""
        return np.where(np.isnan(self.area), _FLOW_WITHOUT_DIAMETER, self.area)

    def at(self, flows: Floats) -> tuple[Floats, Floats]:
        """The net loss h (m), less any pump's head, and its slope dh/dQ, which is not negative."""
        loss, slope = self.without_pumps(flows)
        for i, curve in self.pumps.items():
            flow = flows.item(i)
            head, rise = (curve.head(flow), curve.slope(flow)) if flow else self._idle[i]
            loss[i] = loss.item(i) - head
            slope[i] = slope.item(i) + abs(rise)  # a curve that rises must not reverse a step
        return loss, slope

    def at_rest(self) -> Floats:
        """The net loss when nothing flows."""
        if self.shaped:
            return self.at(np.zeros(len(self.area)))[0]
        loss = np.zeros(len(self.area))
        for i, (head, _) in self._idle.items():
            loss[i] = -head
        return loss

    def without_pumps(self, flows: Floats) -> tuple[Floats, Floats]:
        """The loss to friction and fittings, and its slope. Pipes may be given rows of flows."""
        size = np.maximum(np.abs(flows), _LEAST_FLOW)
        resistance, local_exponent = self._friction(size)
        friction = resistance * (size if self._square else size**self._powers)
        loss, slope = friction * flows, local_exponent * friction
        if self._fittings:
            fittings = self.minor * size
            loss, slope = loss + fittings * flows, slope + 2 * fittings
        for i, valve in self.shaped.items():
            if valve.curve:
                loss[i], slope[i] = _curve_loss(valve.curve, float(flows[i]))
            elif abs(loss[i]) <= (drop := (valve.setting or 0) / self._weight):
                loss[i], slope[i] = drop, 0.0
        return loss, slope

    def resistance(self, flows: Floats) -> Floats:
        """R in h = R Qⁿ, fittings included, at these flows; at 1 m/s where a flow is zero."""
        size = np.where(flows == 0, self.first_flows, np.maximum(np.abs(flows), _LEAST_FLOW))
        return self._friction(size)[0] + self.minor * size ** (2 - self.exponent)

    def pump_heads(self, flows: Floats) -> Floats:
        heads = np.zeros(len(flows))
        for i, curve in self.pumps.items():
            heads[i] = curve.head(float(flows[i]))
        return heads

    def flows(self, drops: Floats) -> Floats:
        """The flows at which the net losses equal `drops`: the inverse of `at`.

        Newton's method on log h against log Q, where a loss is nearly a straight line. Every
        link's loss must rise with its flow, but for a pump whose curve has a hump.
        """
        humped = {
            i: c for i, c in self.pumps.items() if isinstance(c, PumpPolynomial) and c.peak_flow
        }
        at_rest = self.at(np.zeros(len(drops)))[0]
        moving = drops != at_rest
        wanted = np.where(moving, drops - at_rest, 1.0)
        flows = np.sign(wanted) * self.first_flows
        for step in range(60):
            loss, slope = self.without_pumps(flows)
            for i, curve in self.pumps.items():
                loss[i] -= curve.head(float(flows[i])) + at_rest[i]
                slope[i] -= curve.slope(float(flows[i]))
            for i in humped:
                loss[i], slope[i] = wanted[i], 1.0
            change = np.log(wanted / loss) * loss / (slope * flows)
            # Steps can cycle about the steep stretch after laminar flow; halving ends that.
            flows = flows * np.exp(change if step < 8 else change / 2)
            if np.abs(change).max(initial=0) < 1e-13:
                break
        flows = np.where(moving, flows, 0.0)
        for i, hump in humped.items():
            flows[i] = self._largest_flow(i, hump.peak_flow, float(drops[i]))
        return flows

    def _largest_flow(self, i: int, peak: float, drop: float) -> float:
        """Of the flows in link `i` that give this drop, the largest is the one that is stable."""
        from scipy.optimize import brentq

        def excess(flow: float) -> float:
            return float(self.at(np.full(len(self.area), flow))[0][i]) - drop

        if not np.isfinite(drop):
            return np.nan
        outward = peak * 4.0 ** np.arange(1, 40)
        high = next(q for q in (peak, *outward) if excess(q) > 0)
        for low in (*np.linspace(peak, 0, 33), *-outward):
            if excess(low) <= 0:
                break
            high = low
        return float(brentq(excess, low, high, xtol=1e-14 * peak))

    def _friction(self, size: Floats) -> tuple[Floats, Floats | float]:
        if not self._varying:
            return self._resistance, self.exponent
        if len(self._by_law) == size.shape[-1]:
            return self._varying(size)
        rows, by_law = np.zeros(size.shape), (..., self._by_law)
        resistance, local_exponent = rows + self._resistance, rows + self.exponent
        resistance[by_law], local_exponent[by_law] = self._varying(size[by_law])
        return resistance, local_exponent


def _curve_loss(curve: Points, flow: float) -> tuple[float, float]:
    loss, slope = along(curve, max(abs(flow), CRACKING_FLOW))
    if loss < 0:  # the first line, carried back towards zero flow, must not add head
        return 0.0, 0.0
    if abs(flow) < CRACKING_FLOW:
        return loss / CRACKING_FLOW * flow, loss / CRACKING_FLOW
    return loss if flow > 0 else -loss, max(slope, 0.0)


@remembered
def _table(links: Sequence[Link]) -> Floats:
    """A row for each of `_columns`."""
    if len(links) < MANY:
        return np.array([_columns(link) for link in links], float).reshape(-1, 8).T.copy()
    # Nearly all are open pipes with a roughness, and are quicker read one quantity at a time.
    usual = [k if _plain(k) and k.roughness is not None else _ANY_PIPE for k in links]
    table = np.full((8, len(links)), np.nan)
    table[0] = np.fromiter([pipe.length for pipe in usual], float)
    table[1] = np.fromiter([pipe.diameter for pipe in usual], float)
    table[2] = np.fromiter([pipe.roughness for pipe in usual], float)
    table[3], table[7] = np.fromiter([pipe.minor_loss for pipe in usual], float), 0
    others = {i: links[i] for i, pipe in enumerate(usual) if pipe is _ANY_PIPE}
    rest = np.array([_columns(link) for link in others.values()], float)
    table[:, list(others)] = rest.reshape(-1, 8).T
    return table


def _plain(link: Link) -> TypeGuard[Pipe]:
    return type(link) is Pipe and not (
        link.pump or link.closed or link.check_valve or link.leak_area or link.leak_expansion
    )


def _columns(link: Link) -> tuple[float | None, ...]:
    """Length, diameter, roughness, ΣK, f, stated R, its exponent, and whether there is more."""
    if isinstance(link, Pipe):
        wall = link.friction_factor, link.resistance, link.exponent
        return link.length, link.diameter, link.roughness, link.minor_loss, *wall, not _plain(link)
    if isinstance(link, Valve):
        return None, link.diameter, None, link.coefficient, None, 0.0, 2.0, True
    return None, None, None, 0.0, None, 0.0, 2.0, True


def head_loss(net: Network, link: str, flow: ArrayLike) -> Any:
    """Head (m) lost to friction and fittings in a link at a flow, or at each of several.

    It has the sign of the flow. A pump's head is not included.
    """
    element = net.link(link)
    flows = np.array([finite(element.label, "flow", q) for q in np.ravel(flow).tolist()])
    losses = Losses(net, [element] * len(flows)).without_pumps(flows)[0]
    return losses.reshape(np.shape(flow)) if np.ndim(flow) else float(losses[0])


def resistance(net: Network, link: str, flow: float = 0.0) -> float:
    """R in h = R Qⁿ (m, m³/s) for a link at a flow; at 1 m/s if the flow is zero or not given."""
    element = net.link(link)
    if isinstance(element, Pump):
        raise InputError(f"{element.label} has a curve, not a resistance. Name a pipe or valve.")
    flows = np.array([finite(element.label, "flow", flow)])
    return float(Losses(net, [element]).resistance(flows)[0])
