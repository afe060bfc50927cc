"""What the loop keeps of each step: the extremes, and the readings for the record."""

from collections.abc import Sequence

from hydrocourse.physics import Floats
from hydrocourse.transient import state
from hydrocourse.transient.compiler import compiled
from hydrocourse.transient.state import NONE, Joint, Line, Part, Points, Probe

NEW_PEAK = 1e-7  # m: a later peak that is higher only by round-off does not move the time


@compiled
def note_envelope(line: Line, points: Points, step: int) -> None:
    """Keep each point's extremes over this step and the last, and when the pipe first boiled."""
    here = slice(line.first, line.last + 1)
    H, H_before = points.head[step % 2, here], points.head[1 - step % 2, here]
    highest, lowest, vapour = points.highest[here], points.lowest[here], points.vapour[here]
    passed = False  # in most steps nothing is, and looking is quicker than writing
    for p in range(len(H)):
        passed |= (max(H[p], H_before[p]) > highest[p]) | (min(H[p], H_before[p]) < lowest[p])
    if not passed:
        return
    boiling = False
    for p in range(len(H)):
        high, low = max(H[p], H_before[p]), min(H[p], H_before[p])
        # Adding zero makes these plain stores. Conditional ones take twice as long.
        highest[p], lowest[p] = max(highest[p], high) + 0.0, min(lowest[p], low) + 0.0
        boiling |= low <= vapour[p]
    if boiling:
        note_boiling(line, H_before, vapour, max(step - 1, 0))
        note_boiling(line, H, vapour, step)


@compiled
def note_boiling(line: Line, H: Floats, vapour: Floats, step: int) -> None:
    """If this is the pipe's first step at vapour head, keep it, and the point furthest below."""
    if line.boiled_at != NONE:
        return
    worst = 0
    for p in range(len(H)):
        if H[p] - vapour[p] < H[worst] - vapour[worst]:
            worst = p
    if H[worst] <= vapour[worst]:
        line.boiled_at, line.boiled_point = step, worst


@compiled
def note_extremes(joint: Joint, step: int) -> None:
    if joint.head > joint.highest + NEW_PEAK:
        joint.highest_at = step
    if joint.head < joint.lowest - NEW_PEAK:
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
