"""The boundary conditions: the head at each node, from the characteristics that reach it.

A junction of elastic pipes has its answer in one line. Valves, pumps, tanks and rigid pipes tie
nodes into groups, and each group is solved by Newton's method, so any arrangement of them works.
"""

import math
from collections.abc import Sequence

from hydrocourse.physics import Floats
from hydrocourse.transient import friction
from hydrocourse.transient.compiler import compiled
from hydrocourse.transient.state import NONE, Curves, Group, Joint, Part

_MOST_TRIALS = 2000
_LEAST_SLOPE = 1e-7  # s/m²; it bounds a correction, and has no part in the answer
_LEAST_SPEED = 1e-3  # a stopped pump, as the affinity laws cannot be used at zero
_POCKET = 1e-6  # m²/s: sets the search for a head where shut valves enclose a node

piece = compiled(friction.piece)


@compiled
def begin_joint(joint: Joint, dt: float) -> None:
    """Before the pipes add theirs, the supply is the water that rigid pipes give up."""
    joint.conductance = joint.capacity / dt
    joint.supply = joint.conductance * joint.head
    joint.last_head = joint.head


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

    if part.law != NONE:
        k = part.law + piece(size, part.scale)
        linear, quadratic, inertia = (
            curves.linear[k],
            curves.quadratic[k],
            part.lead * part.inertance / dt,
        )
        loss += (linear + quadratic * size) * flow + inertia * (flow - part.coasting)
        slope += linear + 2 * quadratic * size + inertia

    stored = part.stored + dt * (part.last_flow + flow) / 2
    loss += part.rise * stored
    slope += part.rise * dt / 2
    if part.air_volume > 0:
        air = part.air_volume - stored
        air_head = part.air_head * (part.air_volume / air) ** part.polytropic
        loss += air_head - part.air_head
        slope += part.polytropic * air_head / air * dt / 2

    if part.curve_first != NONE:
        head, head_slope = pump_head(part, curves)
        loss -= head
        slope -= head_slope
    return loss, slope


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
def begin_step(part: Part, time: float, dt: float) -> None:
    """Slow a pump that has lost its power, and set the limits of the part's flow."""
    part.coasting = part.flow + (part.flow - part.last_flow) * (1 - 1 / part.lead)
    part.last_flow = part.flow
    if part.working_resistance > 0:  # a regulator that is being moved cannot open to make up
        moved = part.opening < 1
        part.resistance = part.working_resistance if moved else part.open_resistance
        part.back_resistance = part.resistance
    if time > part.trip_time:
        drag = part.speed_drag * part.speed + part.flow_drag * part.flow
        part.speed = max(part.speed / (1 + drag * min(dt, time - part.trip_time)), _LEAST_SPEED)
    part.lower, part.upper = 0.0, 0.0
    if part.opening > 0:
        part.lower, part.upper = part.least, min(part.capacity * part.opening, part.most)
    if part.air_volume > 0:  # no trial may squeeze the air to nothing
        part.upper = 0.999 * (part.air_volume - part.stored) * 2 / dt - part.last_flow
    part.flow = min(max(part.flow, part.lower), part.upper)


@compiled
def find_errors(
    group: Group,
    joints: Sequence[Joint],
    parts: Sequence[Part],
    curves: Curves,
    dt: float,
) -> bool:
    """Set each part's error in energy and each joint's in continuity. True if all are nil."""
    balanced = True
    for j in range(group.first_joint, group.end_joint):
        joint = joints[j]
        outflow = joint.conductance * joint.head + joint.demand + joint.cavity / dt
        joint.excess = joint.supply - outflow
    for p in range(group.first_part, group.end_part):
        part = parts[p]
        start, end = joints[part.start], joints[part.end]
        start.excess -= part.flow
        end.excess += part.flow
        part.error, part.conductance = 0.0, 0.0
        if part.opening == 0:
            continue
        loss, slope = head_loss(part, curves, dt)
        error = start.head - end.head - loss
        # A PRV or a PSV throttles when its setting allows less flow than its open loss does.
        part.feels_start = error <= part.highest_end - end.head
        part.feels_end = error <= start.head - part.lowest_start
        if not (part.feels_start and part.feels_end):
            error, slope = min(part.highest_end - end.head, start.head - part.lowest_start), 0.0
        if (part.flow <= part.lower and error <= 0) or (part.flow >= part.upper and error >= 0):
            continue  # a check valve on its seat, or an outlet that has all it wants
        part.error, part.conductance = error, 1 / max(slope, _LEAST_SLOPE)
        balanced &= abs(error) <= 1e-12 * (100 + abs(start.head) + abs(end.head))
    for j in range(group.first_joint, group.end_joint):
        joint = joints[j]
        balanced &= joint.held or abs(joint.excess) <= 1e-11 * (1 + abs(joint.supply))
    return balanced


@compiled
def assemble(group: Group, joints: Sequence[Joint], parts: Sequence[Part], ties: Floats) -> None:
    """Newton's linear equations for the changes in head.

    `ties[j, k]` is the conductance between joints j and j + k, and a joint's `grounding` its
    conductance to heads that do not change.
    """
    for j in range(group.first_joint, group.end_joint):
        joints[j].grounding, joints[j].change = joints[j].conductance, joints[j].excess
        for k in range(1, group.band + 1):
            ties[j, k] = 0.0
    for p in range(group.first_part, group.end_part):
        part = parts[p]
        start, end = joints[part.start], joints[part.end]
        start_moves, end_moves = (
            part.feels_start and not start.held,
            part.feels_end and not end.held,
        )
        if start_moves:
            start.change -= part.conductance * part.error
        if end_moves:
            end.change += part.conductance * part.error
        if not (start_moves and end_moves):
            start.grounding += part.conductance * part.feels_start
            end.grounding += part.conductance * part.feels_end
        else:
            ties[min(part.start, part.end), abs(part.start - part.end)] += part.conductance


@compiled
def eliminate(group: Group, joints: Sequence[Joint], ties: Floats) -> None:
    """Gaussian elimination in the band. It only adds conductances, so none is lost to round-off."""
    for j in range(group.first_joint, group.end_joint):
        joint, band = joints[j], min(group.band, group.end_joint - 1 - j)
        joint.pivot = joint.grounding
        for k in range(1, band + 1):
            joint.pivot += ties[j, k]
        for k in range(1, band + 1):
            if ties[j, k] > 0:
                share = ties[j, k] / joint.pivot
                joints[j + k].grounding += share * joint.grounding
                joints[j + k].change += share * joint.change
                for m in range(k + 1, band + 1):
                    ties[j + k, m - k] += share * ties[j, m]
    for j in range(group.end_joint - 1, group.first_joint - 1, -1):
        joint = joints[j]
        for k in range(1, min(group.band, group.end_joint - 1 - j) + 1):
            joint.change += ties[j, k] * joints[j + k].change
        if joint.held:
            joint.change = 0.0
        else:
            joint.change /= joint.pivot if joint.pivot > 0 else _POCKET


@compiled
def solve_group(
    group: Group,
    joints: Sequence[Joint],
    parts: Sequence[Part],
    curves: Curves,
    ties: Floats,
    dt: float,
    cavities: bool,
) -> bool:
    """Newton's method, from the heads and flows of the step before. False if it fails."""
    pipeless = False
    for j in range(group.first_joint, group.end_joint):
        pipeless |= joints[j].conductance == 0
    for trial in range(_MOST_TRIALS):
        balanced = find_errors(group, joints, parts, curves, dt) and trial > 0
        # A cavity that a trial opened wrongly may allow no balance, so do not wait long for one.
        if (balanced or trial % 16 == 15) and close_cavities(group, joints):
            balanced = False
        if balanced and not pipeless:
            end_step(group, joints, parts, dt)
            return True
        assemble(group, joints, parts, ties)
        eliminate(group, joints, ties)
        if balanced:
            restore_pockets(group, joints)
            pipeless = False
            continue
        # Full corrections can cycle about a corner of a curve; ever smaller ones cannot.
        share = 1.0 if trial < 40 else 3 / math.sqrt(trial)
        for p in range(group.first_part, group.end_part):
            part = parts[p]
            start, end = joints[part.start], joints[part.end]
            drive = part.error + (start.change * part.feels_start - end.change * part.feels_end)
            flow = part.flow + share * part.conductance * drive
            part.flow = min(max(flow, part.lower), part.upper)
        for j in range(group.first_joint, group.end_joint):
            joint = joints[j]
            joint.head += share * joint.change
            if cavities and joint.head < joint.vapour:
                joint.head, joint.held = joint.vapour, True
    return False


@compiled
def restore_pockets(group: Group, joints: Sequence[Joint]) -> None:
    """Water that shut valves enclose keeps its head, not the one that some trial left there."""
    for j in range(group.first_joint, group.end_joint):
        if joints[j].pivot == 0 and not joints[j].held:
            joints[j].head = joints[j].last_head


@compiled
def close_cavities(group: Group, joints: Sequence[Joint]) -> bool:
    """Free the head wherever more water arrives than the cavity can take. True if any is freed."""
    closed = False
    for j in range(group.first_joint, group.end_joint):
        if joints[j].held and joints[j].excess > 1e-11:
            joints[j].held, closed = False, True
    return closed


@compiled
def end_step(group: Group, joints: Sequence[Joint], parts: Sequence[Part], dt: float) -> None:
    """Bring the volumes of cavities, tanks and vessels up to date."""
    for j in range(group.first_joint, group.end_joint):
        joints[j].cavity = max(-joints[j].excess, 0.0) * dt if joints[j].held else 0.0
    for p in range(group.first_part, group.end_part):
        part = parts[p]
        part.stored += dt * (part.last_flow + part.flow) / 2
        part.most_stored = max(part.most_stored, part.stored)
        part.least_stored = min(part.least_stored, part.stored)
        part.highest_flow = max(part.highest_flow, part.flow)
        part.lowest_flow = min(part.lowest_flow, part.flow)
        part.sharpest = max(part.sharpest, abs(part.flow - part.last_flow))
