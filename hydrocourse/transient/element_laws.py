"""The laws of a network's elements in the time loop's terms, each true to the steady state."""

import math

import numpy as np

from hydrocourse.errors import InputError
from hydrocourse.network import Network
from hydrocourse.network.elements import Valve
from hydrocourse.network.losses import CRACKING_FLOW, Losses
from hydrocourse.network.outlets import Outlet
from hydrocourse.network.regulators import held_head
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import area
from hydrocourse.physics.pumps import ConstantPower, Curve, PumpCurve, PumpPolynomial, PumpTable
from hydrocourse.physics.water import ATMOSPHERE
from hydrocourse.transient.devices import Device, SurgeTank, orifice_resistance
from hydrocourse.transient.state import Part

DATUM = 0  # the joint, fixed at zero head, to which outlets and devices lead
NO_FLOW = 1e-9  # m³/s
_LEAST_DUTY = 0.5  # of its steady flow, down to which a constant-power pump keeps its power
# Straight lines between flows 0.5 % apart follow a parabola to 1 part in 160,000.
_CURVE_FLOWS = np.geomspace(1e-6, 1e5, 5000)


def spare_head(net: Network, valve: Valve, start: float, end: float) -> float:
    """How far a PRV's or a PSV's held head is on the allowed side of its setting."""
    if not valve.held_node:
        return math.inf
    return held_head(net, valve) - end if valve.kind == "PRV" else start - held_head(net, valve)


def working_resistance(steady: Solution, valve: Valve) -> float:
    """R in h = R Q² that gives a regulating valve its steady loss, or 0 if none does."""
    flow = float(steady.flows[valve.name])
    drop = float(steady.heads[valve.start] - steady.heads[valve.end])
    return (
        drop / (flow * abs(flow)) if abs(flow) > NO_FLOW and drop * flow > 1e-9 * abs(flow) else 0.0
    )


def set_regulator(part: Part, net: Network, valve: Valve, start: float, end: float) -> bool:
    """Let a valve follow its setting, unless the steady state has had to overrule that."""
    setting = valve.setting or 0.0
    if valve.kind == "FCV" and part.flow <= setting + NO_FLOW:
        part.most = setting
    elif valve.kind == "PBV" and (start > end or part.opening == 0):
        part.forced_loss = setting / (net.density * net.gravity)
    elif valve.held_node and (part.flow == 0 or spare_head(net, valve, start, end) > -1e-6):
        part.holds = True
        if valve.kind == "PRV":
            part.highest_end = held_head(net, valve)
        else:
            part.lowest_start = held_head(net, valve)
    else:
        return False
    return True


def hold_opening(part: Part, valve: Valve, working: float, drop: float, status: str) -> None:
    """Keep a regulating valve at its steady opening."""
    if working:
        part.resistance = part.back_resistance = working
    elif valve.kind == "PBV" and status != "closed":  # it forces its drop against the flow
        part.resistance = part.back_resistance = 0.0
        part.offset = drop
    elif status == "active":
        part.capacity = part.least = 0.0


def valve_points(net: Network, valve: Valve, flow: float) -> Floats:
    """A GPV's curve for flow either way, as `pump_points`."""
    corners = [CRACKING_FLOW, abs(flow), *(q for q, _ in valve.curve or ())]
    flows = np.union1d(_CURVE_FLOWS[::20], corners)
    flows = np.union1d(flows, -flows)
    return np.array([flows, -Losses(net, [valve] * len(flows)).without_pumps(flows)[0]])


def pump_points(curve: Curve, flow: float, trips: bool) -> Floats:
    """A row of flows and a row of heads, close enough to stand for the curve, `flow` among them."""
    if isinstance(curve, ConstantPower) and trips:  # it would add head even at a standstill
        curve = PumpCurve.fit([(flow, curve.head(flow))])
    if isinstance(curve, PumpPolynomial) and curve.peak_flow:
        raise InputError(
            f"Water hammer cannot treat a pump whose head rises with its flow, as that of {curve} "
            "does: it may have several flows at one head. Use its .as_table(), the part that falls."
        )
    corners = [q for q, _ in curve.points] if isinstance(curve, PumpTable) else []
    flows = np.union1d(_CURVE_FLOWS, [0.0, max(flow, 0.0), *corners])
    heads = curve.head(flows)
    if isinstance(curve, ConstantPower):  # its head has no limit at low flow: follow a tangent
        low = flow * _LEAST_DUTY
        if low > NO_FLOW:
            heads = np.where(flows < low, curve.head(low) * (2 - flows / low), heads)
    # Past the flow at which it adds nothing, a pump is a loss that grows as Q², at any speed.
    if trips and (past := np.flatnonzero((heads <= 0) & (flows >= flow))).size:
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
