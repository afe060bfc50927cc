"""Newton's method for the nodes that valves, pumps, devices and rigid pipes tie together."""

import math
from collections.abc import Sequence

from hydrocourse.physics import Floats
from hydrocourse.transient.boundaries import begin_step, end_step, set_error
from hydrocourse.transient.compiler import compiled
from hydrocourse.transient.state import LONE_JOINT, LONE_PART, NONE, Curves, Group, Joint, Part

_MOST_TRIALS = 2000
_QUICK_TRIALS = 8  # of a method for a simple group, which then leaves it to the general one
_POCKET = 1e-6  # m²/s: sets the search for a head where shut valves enclose a node
_CLOSE = 1e-6  # m: one more correction leaves about the square of an error as small as this


@compiled
def solve_parts(
    time: float,
    groups: Sequence[Group],
    joints: Sequence[Joint],
    parts: Sequence[Part],
    curves: Curves,
    ties: Floats,
    schedules: Floats,
    dt: float,
    cavities: bool,
) -> int:
    """Find each group's heads and flows, from the last step's. Returns one that failed, or NONE."""
    for part in parts:
        begin_step(part, schedules, time, dt)
    for g in range(len(groups)):
        group = groups[g]
        if group.shape == LONE_PART:
            solved = solve_lone_part(parts[group.first_part], joints, curves, dt, cavities)
        else:
            lone = group.shape == LONE_JOINT
            solved = lone and solve_lone_joint(group, joints, parts, curves, dt, cavities)
        if not (solved or solve_tied_joints(group, joints, parts, curves, ties, dt, cavities)):
            return g
    for part in parts:
        end_step(part, dt)
    return NONE


@compiled
def solve_lone_part(
    part: Part, joints: Sequence[Joint], curves: Curves, dt: float, cavities: bool
) -> bool:
    """One valve, pump or device among elastic pipes: its flow is the only unknown."""
    start, end = joints[part.start], joints[part.end]
    if not (is_usual(start) and is_usual(end)):
        return False
    fall = 0.0 if start.fixed else 1 / start.conductance  # of the head, for a unit of flow
    rise = 0.0 if end.fixed else 1 / end.conductance
    before = start.head if start.fixed else (start.supply - start.demand) * fall
    after = end.head if end.fixed else (end.supply - end.demand) * rise
    for _ in range(_QUICK_TRIALS):
        set_error(part, before - fall * part.flow, after + rise * part.flow, curves, dt)
        part.flow += part.conductance * part.error / (1 + part.conductance * (fall + rise))
        if not part.lower <= part.flow <= part.upper:
            part.flow = min(max(part.flow, part.lower), part.upper)
        elif -_CLOSE < part.error < _CLOSE:
            before, after = before - fall * part.flow, after + rise * part.flow
            if cavities and (before < start.vapour or after < end.vapour):
                break
            start.head, end.head = before, after
            return True
    return False


@compiled
def is_usual(joint: Joint) -> bool:
    """Whether its head is fixed, or is set by pipes with no cavity."""
    return joint.fixed or (joint.conductance > 0 and not joint.held)


@compiled
def solve_lone_joint(
    group: Group,
    joints: Sequence[Joint],
    parts: Sequence[Part],
    curves: Curves,
    dt: float,
    cavities: bool,
) -> bool:
    """Several parts at one junction, whose head is the only unknown."""
    j, own = group.first_joint, range(group.first_part, group.end_part)
    joint = joints[j]
    if not is_usual(joint):
        return False
    for _ in range(_QUICK_TRIALS):
        conductance = joint.conductance
        excess = joint.supply - joint.demand - conductance * joint.head
        for p in own:
            part = parts[p]
            set_error(part, joints[part.start].head, joints[part.end].head, curves, dt)
            flow = part.flow + part.conductance * part.error
            excess += flow if part.end == j else -flow
            conductance += part.conductance
        change = excess / conductance
        joint.head += change
        settled = -_CLOSE < change < _CLOSE
        for p in own:
            part = parts[p]
            drive = part.error - change if part.end == j else part.error + change
            part.flow += part.conductance * drive
            if not part.lower <= part.flow <= part.upper:
                part.flow, settled = min(max(part.flow, part.lower), part.upper), False
            settled = settled and -_CLOSE < drive < _CLOSE
        if cavities and joint.head < joint.vapour:
            return False
        if settled:
            return True
    return False


@compiled
def find_errors(
    group: Group, joints: Sequence[Joint], parts: Sequence[Part], curves: Curves, dt: float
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
        set_error(part, start.head, end.head, curves, dt)
        balanced &= abs(part.error) <= 1e-12 * (100 + abs(start.head) + abs(end.head))
    for j in range(group.first_joint, group.end_joint):
        joint = joints[j]
        balanced &= joint.held or abs(joint.excess) <= 1e-11 * (1 + abs(joint.supply))
    return balanced


@compiled
def assemble(group: Group, joints: Sequence[Joint], parts: Sequence[Part], ties: Floats) -> None:
    """Newton's linear equations for the changes in head.

    `ties[j][k]` is the conductance between joints j and j + k, and a joint's `grounding` its
    conductance to heads that do not change.
    """
    for j in range(group.first_joint, group.end_joint):
        joints[j].grounding, joints[j].change = joints[j].conductance, joints[j].excess
        for k in range(1, group.band + 1):
            ties[j][k] = 0.0
    for p in range(group.first_part, group.end_part):
        part = parts[p]
        start, end = joints[part.start], joints[part.end]
        start_moves = part.feels_start and not start.held
        end_moves = part.feels_end and not end.held
        if start_moves:
            start.change -= part.conductance * part.error
        if end_moves:
            end.change += part.conductance * part.error
        if not (start_moves and end_moves):
            start.grounding += part.conductance * part.feels_start
            end.grounding += part.conductance * part.feels_end
        else:
            ties[min(part.start, part.end)][abs(part.start - part.end)] += part.conductance


@compiled
def eliminate(group: Group, joints: Sequence[Joint], ties: Floats) -> None:
    """Gaussian elimination in the band. It only adds conductances, so none is lost to round-off."""
    for j in range(group.first_joint, group.end_joint):
        joint, band = joints[j], min(group.band, group.end_joint - 1 - j)
        joint.pivot = joint.grounding
        for k in range(1, band + 1):
            joint.pivot += ties[j][k]
        for k in range(1, band + 1):
            if ties[j][k] > 0:
                share = ties[j][k] / joint.pivot
                joints[j + k].grounding += share * joint.grounding
                joints[j + k].change += share * joint.change
                for m in range(k + 1, band + 1):
                    ties[j + k][m - k] += share * ties[j][m]
    for j in range(group.end_joint - 1, group.first_joint - 1, -1):
        joint = joints[j]
        for k in range(1, min(group.band, group.end_joint - 1 - j) + 1):
            joint.change += ties[j][k] * joints[j + k].change
        if joint.held:
            joint.change = 0.0
        else:
            joint.change /= joint.pivot if joint.pivot > 0 else _POCKET


@compiled
def solve_tied_joints(
    group: Group,
    joints: Sequence[Joint],
    parts: Sequence[Part],
    curves: Curves,
    ties: Floats,
    dt: float,
    cavities: bool,
) -> bool:
    """Newton's method for any group, with cavities and pockets. False if it fails."""
    pipeless = False
    for j in range(group.first_joint, group.end_joint):
        pipeless |= joints[j].conductance == 0
    for trial in range(_MOST_TRIALS):
        balanced = find_errors(group, joints, parts, curves, dt) and trial > 0
        # A cavity that a trial opened wrongly may allow no balance, so do not wait long for one.
        if (balanced or trial % 16 == 15) and close_cavities(group, joints):
            balanced = False
        if balanced and not pipeless:
            for j in range(group.first_joint, group.end_joint):
                joints[j].cavity = max(-joints[j].excess, 0.0) * dt if joints[j].held else 0.0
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
            correction = share * part.conductance * drive
            if not (part.feels_start and part.feels_end):
                correction = hastened(part, correction, trial)
            part.flow = min(max(part.flow + correction, part.lower), part.upper)
        for j in range(group.first_joint, group.end_joint):
            joint = joints[j]
            joint.head += share * joint.change
            if cavities and joint.head < joint.vapour:
                joint.head, joint.held = joint.vapour, True
    return False


@compiled
def hastened(part: Part, correction: float, trial: int) -> float:
    """Aitken's sum of a regulator's corrections.

    The side that it does not feel learns of each a trial late, so with a bypass they shrink slowly.
    """
    last, part.correction = part.correction, correction
    if trial % 5 == 4 and last != 0 and 0.3 < correction / last < 1:
        return correction / (1 - correction / last)
    return correction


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
