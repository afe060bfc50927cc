"""The boundary conditions: the head at each node, from the characteristics that reach it.

A junction of elastic pipes has its answer in one line. Every valve, pump, tank and rigid pipe is a
`Part` with a law of head against flow, and `newton` solves any arrangement of those.
"""

from math import nan

from hydrocourse.physics import Floats
from hydrocourse.transient import friction
from hydrocourse.transient.compiler import compiled
from hydrocourse.transient.friction import ENDS
from hydrocourse.transient.state import NONE, Curves, Joint, Part

_LEAST_SLOPE = 1e-7  # s/m²; it bounds a correction, and has no part in the answer
# Round-off must not choose whether a check valve is shut: that sets the head in a pocket behind it.
_NIL_FLOW, _NIL_HEAD = 1e-12, 1e-9
_LEAST_SPEED = 1e-3  # a stopped pump, as the affinity laws cannot be used at zero

piece = compiled(friction.piece)


@compiled
def begin_joint(joint: Joint, schedules: Floats, dt: float) -> None:
    """Before the pipes add theirs, the supply is the water that rigid pipes give up."""
    joint.conductance = joint.capacity / dt
    joint.supply = joint.conductance * joint.head
    joint.last_head = joint.head
    if joint.schedule != NONE:
        joint.demand = schedules[joint.schedule]


@compiled
def solve_junction(joint: Joint, dt: float, cavities: bool) -> None:
    """Continuity where only elastic pipes meet. One pipe and no demand make a dead end."""
    inflow = joint.supply - joint.demand - joint.cavity / dt
    joint.head, joint.cavity = inflow / joint.conductance, 0.0
    if cavities and joint.head < joint.vapour:
        joint.head = joint.vapour
        joint.cavity = (joint.conductance * joint.vapour - inflow) * dt


@compiled
def head_loss(part: Part, curves: Curves, dt: float) -> tuple[float, float]:
    """The fall in head across a part at its present flow, and its slope."""
    flow = part.flow
    resistance = part.resistance if flow >= 0 else part.back_resistance
    size = abs(flow) / part.opening
    if part.exponent != 2:
        size = max(size, 1e-30) ** (part.exponent - 1)
    orifice = resistance * size / part.opening
    loss, slope = part.offset + orifice * flow, part.exponent * orifice
    if part.forced_loss > 0 and part.opening == 1 and loss < part.forced_loss:
        return part.forced_loss, 0.0

    if part.law != NONE:  # a rigid pipe
        if not part.law_from <= size < part.law_to:
            look_up_law(part, size, curves)
        inertia = part.lead * part.inertance / dt
        loss += (part.linear + part.quadratic * size) * flow + inertia * (flow - part.coasting)
        slope += part.linear + 2 * part.quadratic * size + inertia

    if part.rise > 0:
        loss += part.rise * (part.stored + dt * (part.last_flow + flow) / 2)
        slope += part.rise * dt / 2
    if part.air_volume > 0:
        air = part.air_volume - part.stored - dt * (part.last_flow + flow) / 2
        air_head = part.air_head * (part.air_volume / air) ** part.polytropic
        loss += air_head - part.air_head
        slope += part.polytropic * air_head / air * dt / 2

    if part.curve_first != NONE:
        head, head_slope = pump_head(part, curves)
        loss -= head
        slope -= head_slope
    return loss, slope


@compiled
def look_up_law(part: Part, size: float, curves: Curves) -> None:
    """Give a rigid pipe the piece of its friction law for a flow of this size."""
    k = int(piece(size, part.scale))
    part.linear = float(curves.linear[part.law + k])
    part.quadratic = float(curves.quadratic[part.law + k])
    part.law_from, part.law_to = float(ENDS[k]) / part.scale, float(ENDS[k + 1]) / part.scale


@compiled
def pump_head(part: Part, curves: Curves) -> tuple[float, float]:
    """The affinity laws: at a fraction σ of its first speed a pump adds σ² H_p(Q/σ).

    A GPV is a pump whose curve takes head away, read at Q/τ.
    """
    flow, k = part.flow / (part.speed * part.opening), part.curve_piece
    if not curves.flows[k] <= flow < curves.flows[k + 1]:
        k, high = part.curve_first, part.curve_last
        while high - k > 1:
            middle = (k + high) // 2
            if curves.flows[middle] <= flow:
                k = middle
            else:
                high = middle
        part.curve_piece = k
    slope = (curves.heads[k + 1] - curves.heads[k]) / (curves.flows[k + 1] - curves.flows[k])
    head = curves.heads[k] + slope * (flow - curves.flows[k])
    return part.speed * part.speed * head, part.speed * slope / part.opening


@compiled
def begin_step(part: Part, schedules: Floats, time: float, dt: float) -> None:
    """Slow a pump that has lost its power, and set the limits of the part's flow."""
    if part.schedule != NONE:
        part.opening = schedules[part.schedule]
    part.coasting = part.flow + (part.flow - part.last_flow) * (1 - 1 / part.lead)
    part.last_flow, part.tried = part.flow, nan
    if part.working_resistance > 0:  # a regulator that is being moved cannot open to make up
        moved = part.opening < 1
        part.resistance = part.working_resistance if moved else part.open_resistance
        part.back_resistance = part.resistance
    if time > part.trip_time:
        drag = part.speed_drag * part.speed + part.flow_drag * part.flow
        part.speed = max(part.speed / (1 + drag * min(dt, time - part.trip_time)), _LEAST_SPEED)
    part.lower = part.upper = 0.0
    if part.opening > 0:
        part.lower, part.upper = part.least, part.capacity * part.opening
    if part.upper > part.most:
        part.upper = part.most
    if part.air_volume > 0:  # no trial may squeeze the air to nothing
        part.upper = 0.999 * (part.air_volume - part.stored) * 2 / dt - part.last_flow
    if not part.lower <= part.flow <= part.upper:
        part.flow = min(max(part.flow, part.lower), part.upper)


@compiled
def set_error(part: Part, start: float, end: float, curves: Curves, dt: float) -> None:
    """How far the heads at a part's ends are from its law, and the flow that a metre would add."""
    part.error = part.conductance = 0.0
    if part.opening == 0:
        return
    if part.flow != part.tried:  # a shut check valve has the same loss in every trial
        part.tried = part.flow
        part.loss, part.slope = head_loss(part, curves, dt)
    error, slope = start - end - part.loss, part.slope
    if part.holds:  # a PRV or a PSV throttles if its setting allows less flow than its open loss
        part.feels_start = error <= part.highest_end - end
        part.feels_end = error <= start - part.lowest_start
        if not (part.feels_start and part.feels_end):
            error, slope = min(part.highest_end - end, start - part.lowest_start), 0.0
    if part.flow <= part.lower + _NIL_FLOW and error <= _NIL_HEAD:
        return  # a check valve on its seat
    if part.flow >= part.upper and error >= 0:
        return  # an outlet that has all it wants
    part.error, part.conductance = error, 1 / (slope if slope > _LEAST_SLOPE else _LEAST_SLOPE)


@compiled
def end_step(part: Part, dt: float) -> None:
    """Bring the volume in a tank or a vessel up to date, and keep the part's extremes."""
    flow = part.flow
    part.stored = stored = part.stored + dt * (part.last_flow + flow) / 2
    # Without numba, a test is much quicker than a call of max or min.
    if stored > part.most_stored:
        part.most_stored = stored
    elif stored < part.least_stored:
        part.least_stored = stored
    if flow > part.highest_flow:
        part.highest_flow = flow
    elif flow < part.lowest_flow:
        part.lowest_flow = flow
    if abs(flow - part.last_flow) > part.sharpest:
        part.sharpest = abs(flow - part.last_flow)
