"""What the compiled loop keeps of each step: the extremes, and the readings for the record."""

from collections.abc import Sequence

from hydrocourse.transient import state
from hydrocourse.transient.compiler import compiled
from hydrocourse.transient.state import NONE, Joint, Line, Part, Points, Probe

NEW_PEAK = 1e-7  # m: a later peak that is higher only by round-off does not move the time


@compiled
def note_envelope(line: Line, points: Points, step: int) -> None:
    """Keep each point's highest and lowest head, and when the pipe first reached vapour head."""
    here = slice(line.first, line.last + 1)
    H, vapour = points.head[step % 2, here], points.vapour[here]
    highest, lowest = points.highest[here], points.lowest[here]
    passed = False  # in most steps nothing is, and looking is quicker than writing
    for p in range(len(H)):
        passed |= (H[p] > highest[p]) | (H[p] < lowest[p])
    if not passed:
        return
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
