"""The laws of a network's elements in the time loop's terms, each true to the steady state."""

import math

import numpy as np

from hydrocourse.errors import InputError
from hydrocourse.network import Network
from hydrocourse.network.elements import Link, Valve
from hydrocourse.network.losses import Losses, has_own_law, head_loss
from hydrocourse.network.outlets import Outlet
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import area, minor_resistance
from hydrocourse.physics.pumps import ConstantPower, Curve, PumpCurve, PumpPolynomial, PumpTable
from hydrocourse.physics.water import ATMOSPHERE
from hydrocourse.transient.devices import Device, SurgeTank, orifice_resistance
from hydrocourse.transient.state import Part

DATUM = 0  # the joint, fixed at zero head, to which outlets and devices lead
NO_FLOW = 1e-9  # m³/s
# Straight lines between flows 0.5 % apart follow a parabola to 1 part in 160,000.
_CURVE_FLOWS = np.geomspace(1e-6, 1e5, 5000)


def friction_terms(net: Network, links: list[Link], flows: Floats) -> tuple[Floats, Floats]:
    """r and R of h = (r + R|Q|) Q, which meets each link's own law at its flow and at one other.

    One R alone would not do: taken from a trickle in laminar flow it is many times too large.
    """
    losses = Losses(net, links)
    first, usual = np.maximum(np.abs(flows), 1e-30), losses.first_flows
    second = np.where(first < usual / 2, usual, first / 4)
    at_first, at_second = (losses.without_pumps(q)[0] / q for q in (first, second))
    quadratic = np.clip((at_second - at_first) / (second - first), 0, None)
    # A negative r would feed a wave. In a trickle, leaving it out costs no head to speak of.
    too_steep = quadratic * first > at_first
    quadratic = np.where(too_steep & (first > NO_FLOW), at_first / first, quadratic)
    return np.maximum(at_first - quadratic * first, 0), quadratic


def regulates(valve: Valve) -> bool:
    """Whether the valve's opening depends on the flow or the pressure."""
    controlled = valve.kind in ("PRV", "PSV", "FCV") and valve.setting is not None
    return controlled or has_own_law(valve)


def set_valve(part: Part, net: Network, valve: Valve, drop: float, status: str) -> None:
    """A valve keeps the opening that it has in the steady state, even one that regulates."""
    resistance = minor_resistance(valve.coefficient, valve.diameter, net.gravity)
    if status == "active" or (status == "open" and has_own_law(valve)):
        if abs(part.flow) > NO_FLOW and drop * part.flow > 0:
            resistance = drop / (part.flow * abs(part.flow))
        elif valve.kind == "PBV":  # it forces its drop against the flow, as no opening can
            resistance, part.offset = 0.0, drop
        elif valve.kind == "GPV" and abs(drop) < 1e-9:
            resistance = (
                head_loss(net, valve.name, area(valve.diameter)) / area(valve.diameter) ** 2
            )
        elif abs(part.flow) <= NO_FLOW:
            part.capacity = part.least = 0.0
    part.resistance = part.back_resistance = resistance
    if valve.held_node:
        part.least = 0.0


def pump_points(curve: Curve, flow: float) -> Floats:
    """A row of flows and a row of heads, close enough to stand for the curve, `flow` among them."""
    if isinstance(curve, ConstantPower) and flow > NO_FLOW:  # its head has no limit at low flow
        curve = PumpCurve.fit([(flow, curve.head(flow))])
    if isinstance(curve, PumpPolynomial) and curve.peak_flow:
        raise InputError(
            f"Water hammer cannot treat a pump whose head rises with its flow, as that of {curve} "
            "does: it may have several flows at one head. Use its .as_table(), the part that falls."
        )
    corners = [q for q, _ in curve.points] if isinstance(curve, PumpTable) else []
    flows = np.union1d(_CURVE_FLOWS, [0.0, max(flow, 0.0), *corners])
    heads = curve.head(flows)
    # Past the flow at which it adds nothing, a pump is a loss that grows as Q², at any speed.
    if (past := np.flatnonzero((heads <= 0) & (flows >= flow))).size:
        last = past[0]
        rate = (heads[0] - heads[last]) / flows[last] ** 2
        heads[last:] = heads[last] - rate * (flows[last:] ** 2 - flows[last] ** 2)
    return np.array([flows, heads])


def outlet(joint: int, law: Outlet, flow: float) -> Part:
    """q = c (H − base)^γ as a loss. Where q has a limit, that is the part's opening."""
    size = law.coefficient if math.isinf(law.high) else law.high
    part = Part(joint, DATUM, max(flow, law.low), least=law.low, capacity=law.high / size)
    part.opening, part.offset, part.exponent = size, law.base, 1 / law.exponent
    part.resistance = part.back_resistance = (size / law.coefficient) ** part.exponent
    return part


def storage(joint: int, net: Network, device: Device, head: float, elevation: float) -> Part:
    """A surge tank or an air vessel, at rest under the junction's steady head."""
    part = Part(joint, DATUM, offset=head)
    part.back_resistance = orifice_resistance(device, device.orifice_diameter, net.gravity)
    part.resistance = part.back_resistance
    if isinstance(device, SurgeTank):
        part.rise = 1 / area(device.diameter)
        return part
    part.air_volume, part.polytropic = device.air_volume, device.exponent
    part.air_head = head - elevation + ATMOSPHERE / (net.density * net.gravity)
    if device.inflow_diameter is not None:
        part.resistance = orifice_resistance(device, device.inflow_diameter, net.gravity)
    return part
