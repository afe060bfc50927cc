"""The time loop without numba: the formulas of `loop`, applied by NumPy to all pipes at once.

Valves, pumps and devices go through `newton` as plain Python. A call to NumPy costs more than
its sums on a small grid, so there are few, and the record is made for many steps together.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from hydrocourse.physics import Floats
from hydrocourse.transient import loop, state
from hydrocourse.transient.boundaries import begin_joint, begin_step, piece, solve_junction
from hydrocourse.transient.friction import PIECES
from hydrocourse.transient.newton import solve_group
from hydrocourse.transient.recording import NEW_PEAK
from hydrocourse.transient.state import NONE, Curves, Group, Joint, Line, Part, Points, Probe, Rules

_BLOCK = 50_000  # values of each quantity that are kept between one recording and the next
_OF_PARTS = {state.FLOW: "flow", state.STORED: "stored", state.SPEED: "speed"}


def _any(flags: Any) -> bool:
    """As `flags.any()`, in a fifth of the time on a small grid."""
    return 1 in flags.tobytes()


class Pipes:
    """All the grid points as one long pipe. Where two abut, the nodes overwrite the result."""

    def __init__(self, rules: Rules, points: Points, lines: Sequence[Line], curves: Curves) -> None:
        self.rules, self.points, self.curves = rules, points, curves
        owner = np.repeat(np.arange(len(lines)), [line.last - line.first + 1 for line in lines])

        def column(field: str, kind: type) -> Any:
            return np.array([getattr(line, field) for line in lines], kind)

        self.B, self.scale = column("impedance", float)[owner], column("scale", float)[owner]
        self.law, self.heavy_loss = column("law", int)[owner], loop.HEAVY * self.B
        self.half_admittance = 0.5 / self.B[1:-1]
        self.decay, self.gain = curves.decay[owner].T.copy(), curves.gain[owner].T.copy()
        self.H, self.Q_in = points.head[0].copy(), points.arriving[0].copy()
        self.Q_out, self.before = self.Q_in, self.Q_in.copy()
        # Each pipe's two ends: the point, the node, and the foot of the characteristic in `c`.
        first, last = column("first", int), column("last", int)
        self.ends = np.concatenate([last, first])
        self.nodes = np.concatenate([column("end", int), column("start", int)])
        self.feet = np.concatenate([last - 1, len(owner) + first + 1])
        self.way = np.repeat([1.0, -1.0], len(lines))
        self.c = np.zeros(2 * len(owner))
        self.cp, self.cm = np.split(self.c, 2)
        self.inside = self.cp[:-2], self.cm[2:], self.H[1:-1], self.Q_in[1:-1]
        self.usual_admittance = self.admittance = 1 / self.B[self.ends]
        self.usual_outward = self.way * self.admittance
        self.vapour = points.vapour.copy() if rules.cavities else np.full(len(owner), -np.inf)
        self.vapour[self.ends] = -np.inf
        self.parted = False
        self.look_up()
        quadratic = curves.quadratic.reshape(-1, PIECES)
        self.one_law = np.allclose(quadratic, quadratic[:, :1], rtol=1e-11, atol=0)

    def look_up(self) -> None:
        size = np.maximum(abs(self.Q_in), abs(self.Q_out)) if self.parted else abs(self.Q_in)
        k = self.law + piece(size, self.scale)
        self.r, self.R = self.curves.linear[k], self.curves.quadratic[k]

    def step_inside(self) -> None:
        """Find the points inside the pipes, and the characteristics that reach the ends."""
        H, Q, B, drag = self.H, self.Q_in, self.B, self.points.drag
        loss = loop.friction(Q, self.r, self.R)
        if self.parted or _any(loss > self.heavy_loss):
            self.cp[:], bp = loop.characteristic(
                H - drag, self.Q_out, B, loop.friction(self.Q_out, self.r, self.R)
            )
            self.cm[:], bm = loop.characteristic(H + drag, -Q, B, loss)
            self.admittance = 1 / np.concatenate([bp, bm])[self.feet]
            self._harder_points(bp, bm)
            return
        carried = loop.carried(Q, B, loss)
        if self.rules.unsteady:
            carried -= drag
        np.add(H, carried, self.cp)
        np.subtract(H, carried, self.cm)
        cp, cm, heads, flows = self.inside
        heads[...], flows[...] = loop.meet(cp, cm, self.half_admittance)
        self.admittance = self.usual_admittance
        if self.rules.cavities and _any(self.vapour > H):
            self._harder_points(B, B)

    def _harder_points(self, bp: Floats, bm: Floats) -> None:
        (cp, cm, heads, flows), cavity = self.inside, self.points.cavity[1:-1]
        closing = np.count_nonzero(cavity)  # the flows differ in the step that fills one, too
        heads[...], flows[...], leaving, cavity[...] = loop.meet_at_cavity(
            cp, bp[:-2], cm, bm[2:], cavity, self.vapour[1:-1], self.rules.dt
        )
        self.parted, self.Q_out = bool(closing or np.count_nonzero(cavity)), self.Q_in
        if self.parted:
            self.Q_out = self.Q_in.copy()
            self.Q_out[1:-1] = leaving

    def step_ends(self, arriving: Floats, heads: Floats) -> None:
        """Set the pipes' ends from the nodes' heads, and then the unsteady friction."""
        usual = self.admittance is self.usual_admittance
        outward = self.usual_outward if usual else self.way * self.admittance
        self.H[self.ends] = at_ends = heads[self.nodes]
        self.Q_in[self.ends] = flows = (arriving - at_ends) * outward
        if self.parted:
            self.Q_out[self.ends] = flows
        if self.rules.unsteady:
            now, memory = (self.Q_in + self.Q_out) / 2, self.points.memory
            memory[...] = loop.remembered(memory, self.decay, self.gain, now - self.before)
            self.before = now
            np.add.reduce(memory, axis=0, out=self.points.drag)


class Loop:
    """Takes the arguments of `loop.advance`, and does what it does."""

    def __init__(
        self,
        rules: Rules,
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
    ) -> None:
        self.rules, self.points, self.lines, self.joints = rules, points, lines, joints
        self.parts, self.groups, self.ties, self.schedules = parts, groups, ties.tolist(), schedules
        self.probes, self.record = probes, record
        self.pipes = Pipes(rules, points, lines, curves)
        lists: Any = {"flows": curves.flows.tolist(), "heads": curves.heads.tolist()}
        self.curves = curves._replace(**lists)
        # Plain junctions are solved together, and the rest one by one.
        self.singly = [
            j for j, k in enumerate(joints) if not k.fixed and (k.grouped or k.schedule != NONE)
        ]
        self.plain = np.array([not joint.fixed for joint in joints])
        self.plain[self.singly] = False
        self.heads, self.demands, self.vapour = np.array(
            [(k.head, k.demand, k.vapour) for k in joints]
        ).T.copy()
        self.boiling = np.where(self.plain, self.vapour, -np.inf)
        self.hollow: list[int] = []  # the plain junctions that have a cavity
        self.usual_conductance = self._by_node(self.pipes.admittance)
        self.usual_terms = self._terms(self.usual_conductance)
        # What only Python's objects hold is read at every recorded step, and the rest later.
        self.read: dict[int, tuple[Part | Joint, str]] = {
            k: (parts[p.place], _OF_PARTS[p.quantity])
            for k, p in enumerate(probes)
            if p.quantity in _OF_PARTS
        }
        self.read |= {
            k: (joints[p.place], "cavity")
            for k, p in enumerate(probes)
            if p.quantity == state.CAVITY
        }
        rows = min(max(_BLOCK // (len(points.vapour) + len(joints)), 16), 1000)
        self.kept = {
            state.HEAD: np.empty((rows, len(joints))),
            state.POINT_HEAD: np.empty((rows, len(points.vapour))),
            state.POINT_FLOW: np.empty((rows, len(points.vapour))),
        }
        self.columns = {
            quantity: np.array(
                [(k, p.place) for k, p in enumerate(probes) if p.quantity == quantity], int
            )
            .reshape(-1, 2)
            .T
            for quantity in self.kept
        }
        self.extremes = np.full((2, len(joints)), -np.inf)  # the highest, and minus the lowest
        self.extremes_at = np.zeros((2, len(joints)), int)

    def advance(self, first_step: int, end_step: int) -> tuple[int, int]:
        rows = len(self.kept[state.HEAD])
        for first in range(first_step, end_step, rows):
            steps = range(first, min(first + rows, end_step))
            if failure := self._block(steps):
                return failure
            self._note_joints(steps)
            self._note_points(steps)
        return NONE, NONE

    def _block(self, steps: range) -> tuple[int, int] | None:
        pipes, read, every = self.pipes, list(self.read.values()), self.rules.record_every
        node_heads, point_heads, point_flows = self.kept.values()
        readings, schedules = [], self.schedules[steps.start : steps.stop].tolist()
        for row, step in enumerate(steps):
            if step > 0 and (group := self._step(step, schedules[row])) != NONE:
                return step, group
            node_heads[row], point_heads[row], point_flows[row] = self.heads, pipes.H, pipes.Q_in
            if step % every == 0:
                readings.append([getattr(thing, field) for thing, field in read])
        if readings:
            first = -(-steps.start // every)
            record = self.record[first : first + len(readings)]
            record[:, list(self.read)] = readings
            for quantity, (columns, places) in self.columns.items():
                record[:, columns] = self.kept[quantity][
                    -steps.start % every : len(steps) : every, places
                ]
        return None

    def _step(self, step: int, schedules: list[float]) -> int:
        """One step. Returns the group that failed, or NONE."""
        pipes, joints, parts = self.pipes, self.joints, self.parts
        dt, cavities = self.rules.dt, self.rules.cavities
        if not pipes.one_law and (step - 1) % self.rules.look_up_every == 0:
            pipes.look_up()
        pipes.step_inside()
        arriving = pipes.c[pipes.feet]
        supply = self._by_node(arriving * pipes.admittance)
        usual = pipes.admittance is pipes.usual_admittance
        share, rest, conductance = (
            self.usual_terms if usual else self._terms(self._by_node(pipes.admittance))
        )
        self.heads = heads = supply * share + rest
        singly = self.singly
        if cavities and (self.hollow or _any(heads < self.boiling)):
            self.hollow = list({*self.hollow, *np.flatnonzero(heads < self.boiling).tolist()})
            singly = singly + self.hollow
        for j in singly:
            begin_joint(joint := joints[j], dt)
            joint.supply += supply.item(j)
            joint.conductance += conductance[j]
            if joint.schedule != NONE:
                joint.demand = schedules[joint.schedule]
            if not joint.grouped:
                solve_junction(joint, dt, cavities)
        for part in parts:
            if part.schedule != NONE:
                part.opening = schedules[part.schedule]
            begin_step(part, step * dt, dt)
        for group in self.groups:
            if not solve_group(group, joints, parts, self.curves, self.ties, dt, cavities):
                return self.groups.index(group)
        for j in singly:
            heads[j] = joints[j].head
        if self.hollow:
            self.hollow = [j for j in self.hollow if joints[j].cavity]
        pipes.step_ends(arriving, heads)
        return NONE

    def _by_node(self, at_ends: Floats) -> Any:
        return np.bincount(self.pipes.nodes, at_ends, len(self.joints))

    def _terms(self, conductance: Floats) -> tuple[Floats, Floats, list[float]]:
        """Continuity gives a plain junction the head supply × share + rest. Others keep theirs."""
        share = self.plain / np.where(self.plain, conductance, 1.0)
        return share, np.where(self.plain, -self.demands * share, self.heads), conductance.tolist()

    def _note_joints(self, steps: range) -> None:
        heads = self.kept[state.HEAD][: len(steps)]
        both = np.stack([heads, -heads], axis=1)
        so_far = np.maximum.accumulate(np.concatenate([self.extremes[None], both]))
        passed = both > so_far[:-1] + NEW_PEAK
        self.extremes_at = np.where(
            passed.any(axis=0), steps[-1] - passed[::-1].argmax(axis=0), self.extremes_at
        )
        self.extremes = so_far[-1]
        columns = zip(self.joints, *self.extremes.tolist(), *self.extremes_at.tolist(), strict=True)
        for j, (joint, highest, depth, highest_at, lowest_at) in enumerate(columns):
            joint.highest, joint.lowest = highest, -depth
            joint.highest_at, joint.lowest_at = highest_at, lowest_at
            if joint.lowest <= joint.vapour and joint.boiled_at == NONE:
                joint.boiled_at = steps[int((heads[:, j] <= joint.vapour).argmax())]

    def _note_points(self, steps: range) -> None:
        points, heads = self.points, self.kept[state.POINT_HEAD][: len(steps)]
        np.maximum(points.highest, heads.max(axis=0), out=points.highest)
        np.minimum(points.lowest, lowest := heads.min(axis=0), out=points.lowest)
        if not np.any(lowest <= points.vapour):
            return
        for line in self.lines:
            here = slice(line.first, line.last + 1)
            if line.boiled_at == NONE and np.any(lowest[here] <= points.vapour[here]):
                above = heads[:, here] - points.vapour[here]
                row = int((above.min(axis=1) <= 0).argmax())
                line.boiled_at, line.boiled_point = steps[row], int(above[row].argmin())
