"""The method of characteristics: the one time loop.

Along C⁺, from the point A upstream,   H = cp − bp Q,  cp = H_A + B Q_A − R Q_A|Q_A|,  bp = B.
Along C⁻, from the point B downstream, H = cm + bm Q,  cm = H_B − B Q_B + R Q_B|Q_B|,  bm = B.
R is that of the pipe's own law, at the flow that the point has.
"""

from collections.abc import Sequence

from hydrocourse.physics import Floats
from hydrocourse.transient import state
from hydrocourse.transient.boundaries import (
    begin_joint,
    begin_step,
    piece,
    solve_group,
    solve_junction,
)
from hydrocourse.transient.compiler import compiled, compiled_and_cached
from hydrocourse.transient.state import NONE, Curves, Group, Joint, Line, Part, Points, Probe


@compiled_and_cached
def advance(
    first_step: int,
    end_step: int,
    dt: float,
    cavities: bool,
    points: Points,
    lines: Sequence[Line],
    joints: Sequence[Joint],
    parts: Sequence[Part],
    groups: Sequence[Group],
    curves: Curves,
    ties: Floats,
    schedules: Floats,
    probes: Sequence[Probe],
    record: Floats,
    every: int,
) -> tuple[int, int]:
    """Take some steps; step 0 only records. Returns the step and group that failed, or NONE."""
    for step in range(first_step, end_step):
        new = step % 2
        if step > 0:
            for joint in joints:
                begin_joint(joint, dt)
                if joint.schedule != NONE:
                    joint.demand = schedules[step, joint.schedule]
            for line in lines:
                look_up_friction(line, points, 1 - new, curves, cavities)
                interior_points(line, points, new)
                if cavities:
                    interior_cavities(line, points, new, dt)
                reach_ends(line, points, 1 - new, joints)
            for joint in joints:
                if not (joint.fixed or joint.grouped):
                    solve_junction(joint, dt, cavities)
            for part in parts:
                if part.schedule != NONE:
                    part.opening = schedules[step, part.schedule]
                begin_step(part, step * dt, dt)
            for g in range(len(groups)):
                if not solve_group(groups[g], joints, parts, curves, ties, dt, cavities):
                    return step, g
            for line in lines:
                end_points(line, points, new, joints)
        for line in lines:
            note_envelope(line, points, step)
        for joint in joints:
            note_extremes(joint, step)
        if step % every == 0:
            for k in range(len(probes)):
                record[step // every, k] = reading(probes[k], points, new, joints, parts)
    return NONE, NONE


@compiled
def look_up_friction(line: Line, points: Points, old: int, curves: Curves, cavities: bool) -> None:
    for p in range(line.first, line.last + 1):
        size = abs(points.arriving[old, p])
        k = line.law + piece(size, line.scale)
        points.friction_in[p] = curves.linear[k] + curves.quadratic[k] * size
        if cavities:
            size = abs(points.leaving[old, p])
            k = line.law + piece(size, line.scale)
            points.friction_out[p] = curves.linear[k] + curves.quadratic[k] * size


@compiled
def interior_points(line: Line, points: Points, new: int) -> None:
    """Where C⁺ and C⁻ meet inside a pipe."""
    # Slices that start at zero let the compiler work on several points at once.
    here = slice(line.first, line.last + 1)
    H, arriving, leaving = points.head, points.arriving, points.leaving
    H_old, Q_in, Q_out = H[1 - new, here], arriving[1 - new, here], leaving[1 - new, here]
    H_new, Q_new = H[new, here], arriving[new, here]
    B, F_in, F_out = line.impedance, points.friction_in[here], points.friction_out[here]
    for a in range(line.last - line.first - 1):
        p, b = a + 1, a + 2
        cp, bp = characteristic(H_old[a], Q_out[a], B, F_out[a])
        cm, bm = characteristic(H_old[b], -Q_in[b], B, F_in[b])
        flow = (cp - cm) / (bp + bm)
        H_new[p], Q_new[p] = cp - bp * flow, flow


@compiled
def characteristic(head: float, flow: float, B: float, friction: float) -> tuple[float, float]:
    """A characteristic's two constants, from the head and the flow along it at its foot.

    Friction acts on the old flow, as in a hand calculation. Much of that would overshoot and
    grow, so whatever exceeds a tenth of B acts on the new flow, which is always stable.
    """
    on_old_flow = min(friction, B / 10)
    return head + (B - on_old_flow) * flow, B + (friction - on_old_flow)


@compiled
def interior_cavities(line: Line, points: Points, new: int, dt: float) -> None:
    """The discrete vapour cavity model: hold the head at vapour and let the two flows differ."""
    H, arriving, leaving, old = points.head, points.arriving, points.leaving, 1 - new
    B = line.impedance
    for p in range(line.first + 1, line.last):
        leaving[new, p] = arriving[new, p]
        if points.cavity[p] == 0 and H[new, p] >= points.vapour[p]:
            continue
        cp, bp = characteristic(H[old, p - 1], leaving[old, p - 1], B, points.friction_out[p - 1])
        cm, bm = characteristic(H[old, p + 1], -arriving[old, p + 1], B, points.friction_in[p + 1])
        # The head that would just fill the cavity in this step.
        filling = (cp / bp + cm / bm - points.cavity[p] / dt) / (1 / bp + 1 / bm)
        head = max(filling, points.vapour[p])
        H[new, p], arriving[new, p], leaving[new, p] = head, (cp - head) / bp, (head - cm) / bm
        points.cavity[p] = (head - filling) * (1 / bp + 1 / bm) * dt


@compiled
def reach_ends(line: Line, points: Points, old: int, joints: Sequence[Joint]) -> None:
    """Carry C⁻ to the pipe's start and C⁺ to its end."""
    B = line.impedance
    a, b = line.last - 1, line.first + 1
    line.cp, line.bp = characteristic(
        points.head[old, a], points.leaving[old, a], B, points.friction_out[a]
    )
    line.cm, line.bm = characteristic(
        points.head[old, b], -points.arriving[old, b], B, points.friction_in[b]
    )
    start, end = joints[line.start], joints[line.end]
    start.supply += line.cm / line.bm
    start.conductance += 1 / line.bm
    end.supply += line.cp / line.bp
    end.conductance += 1 / line.bp


@compiled
def end_points(line: Line, points: Points, new: int, joints: Sequence[Joint]) -> None:
    """With the head at each node known, the characteristics give the flows at the pipe's ends."""
    start, end = joints[line.start].head, joints[line.end].head
    set_point(points, new, line.first, start, (start - line.cm) / line.bm)
    set_point(points, new, line.last, end, (line.cp - end) / line.bp)


@compiled
def set_point(points: Points, new: int, p: int, head: float, flow: float) -> None:
    points.head[new, p], points.arriving[new, p], points.leaving[new, p] = head, flow, flow


@compiled
def note_envelope(line: Line, points: Points, step: int) -> None:
    """Keep each point's highest and lowest head, and when the pipe first reached vapour head."""
    here = slice(line.first, line.last + 1)
    H, vapour = points.head[step % 2, here], points.vapour[here]
    highest, lowest = points.highest[here], points.lowest[here]
    boiling = 0
    for p in range(len(H)):
        head = H[p]
        highest[p], lowest[p] = max(highest[p], head), min(lowest[p], head)
        boiling += head <= vapour[p]
    if boiling and line.boiled_at == NONE:
        line.boiled_at, line.boiled_point = step, 0
        for p in range(len(H)):
            if H[p] - vapour[p] < H[line.boiled_point] - vapour[line.boiled_point]:
                line.boiled_point = p


@compiled
def note_extremes(joint: Joint, step: int) -> None:
    # A later peak that is higher only by round-off does not move the time.
    if joint.head > joint.highest + 1e-7:
        joint.highest_at = step
    if joint.head < joint.lowest - 1e-7:
        joint.lowest_at = step
    joint.highest, joint.lowest = max(joint.highest, joint.head), min(joint.lowest, joint.head)
    if joint.head <= joint.vapour and joint.boiled_at == NONE:
        joint.boiled_at = step


@compiled
def reading(
    probe: Probe, points: Points, new: int, joints: Sequence[Joint], parts: Sequence[Part]
) -> float:
    if probe.quantity == state.HEAD:
        return joints[probe.place].head
    if probe.quantity == state.POINT_FLOW:
        return points.arriving[new, probe.place]
    if probe.quantity == state.POINT_HEAD:
        return points.head[new, probe.place]
    if probe.quantity == state.FLOW:
        return parts[probe.place].flow
    if probe.quantity == state.CAVITY:
        return joints[probe.place].cavity
    if probe.quantity == state.STORED:
        return parts[probe.place].stored
    return parts[probe.place].speed
