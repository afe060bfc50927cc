"""The method of characteristics: the time loop, which numba compiles.

Along C⁺, from the point A upstream,   H = cp − B Q,  cp = H_A + B Q_A − R Q_A|Q_A|.
Along C⁻, from the point B downstream, H = cm + B Q,  cm = H_B − B Q_B + R Q_B|Q_B|.
A linear term r Q stands beside R Q|Q|, and each point takes both from its pipe's own law.

The formulas come first. Without numba, `arrays` applies the same ones to all points at once.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hydrocourse.physics import Floats
from hydrocourse.transient.boundaries import begin_joint, piece, solve_junction
from hydrocourse.transient.compiler import compiled, compiled_and_cached
from hydrocourse.transient.friction import ENDS
from hydrocourse.transient.newton import solve_parts
from hydrocourse.transient.recording import note_envelope, note_extremes, reading
from hydrocourse.transient.state import NONE, Curves, Joint, Line, Points, Rules, System

HEAVY = 0.1  # the friction of one reach, as a share of B, beyond which it needs care


@compiled
def friction(flow: Any, r: Any, R: Any) -> Any:
    """One reach's loss of head, over its flow."""
    return r + R * abs(flow)


@compiled
def carried(flow: Any, B: Any, loss: Any) -> Any:
    """B Q − R Q|Q|, which C⁺ adds to the head at its foot and C⁻ takes from it."""
    return (B - loss) * flow


@compiled
def meet(cp: Any, cm: Any, B: Any, half_admittance: Any) -> tuple[Any, Any]:
    """The head and the flow where C⁺ and C⁻ cross. The last argument is 1 / 2B."""
    flow = (cp - cm) * half_admittance
    return cp - B * flow, flow


@compiled
def characteristic(head: Any, flow: Any, B: Any, loss: Any) -> tuple[Any, Any]:
    """c and b of H = c − b Q, from the head and the flow along the characteristic at its foot.

    Friction acts on the old flow, as in a hand calculation, and then b is B. Heavy friction would
    overshoot and grow, so its excess acts on the new flow, which is always stable.
    """
    on_old_flow = np.minimum(loss, HEAVY * B)
    return head + carried(flow, B, on_old_flow), B + (loss - on_old_flow)


@compiled
def meet_at_cavity(
    cp: Any, bp: Any, cm: Any, bm: Any, cavity: Any, vapour: Any, dt: float
) -> tuple[Any, Any, Any, Any]:
    """The discrete vapour cavity model: hold the head at vapour and let the two flows differ.

    Returns the head, the flows that arrive and leave, and the cavity's new volume.
    """
    conductance = 1 / bp + 1 / bm
    filling = (cp / bp + cm / bm - cavity / dt) / conductance  # the head that would just fill it
    head = np.maximum(filling, vapour)
    return head, (cp - head) / bp, (head - cm) / bm, (head - filling) * conductance * dt


@compiled
def remembered(memory: Any, decay: Any, gain: Any, change: Any) -> Any:
    """Unsteady friction: each change of flow adds a loss, which then fades."""
    return memory * decay + gain * change


@compiled_and_cached
def advance(first_step: int, end_step: int, system: System) -> tuple[int, int]:
    """Take some steps; step 0 only records. Returns the step and group that failed, or NONE."""
    rules, points, lines, joints, parts, groups, curves, ties, schedules, probes, record = system
    dt, cavities = rules.dt, rules.cavities
    for step in range(first_step, end_step):
        new = step % 2
        if step > 0:
            for joint in joints:
                begin_joint(joint, schedules[step], dt)
            look_up = (step - 1) % rules.look_up_every == 0
            for line in lines:
                if look_up:
                    look_up_friction(line, points, 1 - new, curves)
                interior_points(line, points, new, rules.unsteady)
                if cavities or line.heavy:
                    harder_points(line, points, new, rules)
                reach_ends(line, points, 1 - new, joints)
            for joint in joints:
                if not (joint.fixed or joint.grouped):
                    solve_junction(joint, dt, cavities)
            failed = solve_parts(
                step * dt, groups, joints, parts, curves, ties, schedules[step], dt, cavities
            )
            if failed != NONE:
                return step, failed
            for k in range(len(lines)):
                end_points(lines[k], points, new, joints)
                if rules.unsteady:
                    unsteady_friction(lines[k], points, new, curves.decay[k], curves.gain[k])
        if new or step == end_step - 1:
            for line in lines:
                note_envelope(line, points, step)
        for joint in joints:
            note_extremes(joint, step)
        if step % rules.record_every == 0:
            row = step // rules.record_every
            for k in range(len(probes)):
                record[row, k] = reading(probes[k], points, new, joints, parts)
    return NONE, NONE


@compiled
def look_up_friction(line: Line, points: Points, old: int, curves: Curves) -> None:
    """Give each point the r and R of its pipe's law at its present flow."""
    here, scale, top = slice(line.first, line.last + 1), line.scale, np.uint32(0)
    Q_in, Q_out = points.arriving[old, here], points.leaving[old, here]
    pieces, r, R = points.piece[here], points.linear[here], points.quadratic[here]
    linear, quadratic = curves.linear[line.law :], curves.quadratic[line.law :]
    for p in range(len(r)):  # apart from the next loop, so that it can take several points at once
        pieces[p] = piece(max(abs(Q_in[p]), abs(Q_out[p])), scale)
    for p in range(len(r)):
        k = pieces[p]
        r[p], R[p], top = linear[k], quadratic[k], max(top, k)
    most = ENDS[top] / scale
    line.heavy = friction(most, linear[top], quadratic[top]) > HEAVY / 2 * line.impedance


@compiled
def interior_points(line: Line, points: Points, new: int, unsteady: bool) -> None:
    """Where C⁺ and C⁻ meet inside a pipe."""
    # Slices that start at zero let the compiler work on several points at once.
    here, old = slice(line.first, line.last + 1), 1 - new
    H, Q_in, Q_out = points.head[old, here], points.arriving[old, here], points.leaving[old, here]
    r, R, drag = points.linear[here], points.quadratic[here], points.drag[here]
    H_new, Q_new = points.head[new, here], points.arriving[new, here]
    B, half_admittance = line.impedance, 0.5 / line.impedance
    for a in range(line.last - line.first - 1):
        p, b = a + 1, a + 2
        cp = H[a] + carried(Q_out[a], B, friction(Q_out[a], r[a], R[a]))
        cm = H[b] - carried(Q_in[b], B, friction(Q_in[b], r[b], R[b]))
        if unsteady:
            cp, cm = cp - drag[a], cm + drag[b]
        H_new[p], Q_new[p] = meet(cp, cm, B, half_admittance)


@compiled
def harder_points(line: Line, points: Points, new: int, rules: Rules) -> None:
    """Work again the points that have heavy friction or a cavity."""
    H, arriving, leaving, cavity = points.head, points.arriving, points.leaving, points.cavity
    for p in range(line.first + 1, line.last):
        leaving[new, p] = arriving[new, p]
        vapour = points.vapour[p] if rules.cavities else -np.inf
        if line.heavy or cavity[p] > 0 or H[new, p] < vapour:
            cp, bp = from_upstream(line, points, 1 - new, p - 1)
            cm, bm = from_downstream(line, points, 1 - new, p + 1)
            found = meet_at_cavity(cp, bp, cm, bm, cavity[p], vapour, rules.dt)
            H[new, p], arriving[new, p], leaving[new, p], cavity[p] = found


@compiled
def from_upstream(line: Line, points: Points, old: int, a: int) -> tuple[float, float]:
    flow = points.leaving[old, a]
    loss = friction(flow, points.linear[a], points.quadratic[a])
    return characteristic(points.head[old, a] - points.drag[a], flow, line.impedance, loss)


@compiled
def from_downstream(line: Line, points: Points, old: int, b: int) -> tuple[float, float]:
    flow = points.arriving[old, b]
    loss = friction(flow, points.linear[b], points.quadratic[b])
    return characteristic(points.head[old, b] + points.drag[b], -flow, line.impedance, loss)


@compiled
def reach_ends(line: Line, points: Points, old: int, joints: Sequence[Joint]) -> None:
    """Carry C⁻ to the pipe's start and C⁺ to its end."""
    line.cp, line.bp = from_upstream(line, points, old, line.last - 1)
    line.cm, line.bm = from_downstream(line, points, old, line.first + 1)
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
def unsteady_friction(line: Line, points: Points, new: int, decay: Floats, gain: Floats) -> None:
    """The extra loss in each reach, as a sum of memories that fade at different rates."""
    here, arriving, leaving = slice(line.first, line.last + 1), points.arriving, points.leaving
    drag, change = points.drag[here], points.change[here]
    for p in range(line.first, line.last + 1):
        now, before = arriving[new, p] + leaving[new, p], arriving[1 - new, p] + leaving[1 - new, p]
        points.drag[p], points.change[p] = 0.0, (now - before) / 2
    for k in range(len(decay)):
        memory, fading, share = points.memory[k, here], decay[k], gain[k]
        for p in range(len(drag)):
            memory[p] = remembered(memory[p], fading, share, change[p])
            drag[p] += memory[p]
