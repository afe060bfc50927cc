"""The time loop without numba: the formulas of `loop`, applied by NumPy to all pipes at once.

Valves, pumps and devices go through `newton` as plain Python. A call to NumPy costs more than
its sums on a small grid, so there are few, and the record is made for many steps together.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np

from hydrocourse.physics import Floats
from hydrocourse.transient import friction, loop, state
from hydrocourse.transient.boundaries import begin_joint, solve_junction
from hydrocourse.transient.newton import solve_parts
from hydrocourse.transient.recording import NEW_PEAK, note_boiling
from hydrocourse.transient.state import NONE, System

_BLOCK = 100_000  # values that are kept between one recording and the next
_FIELDS = {state.CAVITY: "cavity", state.FLOW: "flow", state.STORED: "stored", state.SPEED: "speed"}


class Grid:
    """All the grid points as one long pipe. Where two abut, the nodes overwrite the result."""

    def __init__(self, system: System) -> None:
        lines, joints, points, curves = system.lines, system.joints, system.points, system.curves
        self.system, self.rules = system, system.rules
        first, last = _column(lines, "first"), _column(lines, "last")
        owner = np.repeat(np.arange(len(lines)), last - first + 1)
        self.B, self.scale = _column(lines, "impedance")[owner], _column(lines, "scale")[owner]
        self.law = _column(lines, "law")[owner]
        self.decay, self.gain = curves.decay[owner].T.copy(), curves.gain[owner].T.copy()
        # One array holds the nodes' heads, the points' heads and the flows that arrive there.
        self.now = np.concatenate([_column(joints, "head"), points.head[0], points.arriving[0]])
        self.heads, self.H, self.Q = np.split(self.now, [len(joints), len(joints) + len(owner)])
        # Each pipe's two ends: the point, the node, and the foot of the characteristic among all.
        self.ends = np.concatenate([last, first])
        self.nodes = np.concatenate([_column(lines, "end"), _column(lines, "start")])
        self.feet = np.concatenate([last - 1, len(owner) + first + 1])
        self.way = np.repeat([1.0, -1.0], len(lines))
        # Plain junctions are solved together, and the rest one by one.
        self.singly = [
            j for j, k in enumerate(joints) if not k.fixed and (k.grouped or k.schedule != NONE)
        ]
        self.plain = np.array([not joint.fixed for joint in joints])
        self.plain[self.singly] = False
        self.demands = _column(joints, "demand")
        self.vapour = np.concatenate([_column(joints, "vapour"), points.vapour])
        self.vapour[len(joints) + self.ends] = self.vapour[: len(joints)][~self.plain] = -np.inf
        if not self.rules.cavities:
            self.vapour[:] = -np.inf

    def steps(self) -> Iterator[int]:
        """Take one step after another, and yield the group that failed in each, or NONE."""
        system, (dt, cavities, unsteady, look_up_every, _) = self.system, self.rules
        joints, parts, groups, points = system.joints, system.parts, system.groups, system.points
        curves = system.curves
        curves = curves._replace(flows=curves.flows.tolist(), heads=curves.heads.tolist())
        heads, H, Q, B, drag, vapour = self.heads, self.H, self.Q, self.B, points.drag, self.vapour
        ends, nodes, feet, ties = self.ends, self.nodes, self.feet, system.ties.tolist()
        c, all_heads = np.zeros(2 * len(H)), self.now[: len(vapour)]
        cp, cm = np.split(c, 2)
        from_left, from_right, H_inside, Q_inside = cp[:-2], cm[2:], H[1:-1], Q[1:-1]
        impedances, heavy, usual = (B[1:-1], 0.5 / B[1:-1]), loop.HEAVY * B, self._at_nodes(B, B)
        law = friction.reader(curves.linear, curves.quadratic, self.law, self.scale)
        leaving, before, parted = Q, Q.copy(), False
        hollow: list[int] = []  # the plain junctions that have a cavity
        yield NONE
        for step in range(1, len(system.schedules)):
            if look_up_every == 1 and not parted:
                loss = law(Q)
            else:
                if (step - 1) % look_up_every == 0:
                    size = np.maximum(abs(Q), abs(leaving)) if parted else abs(Q)
                    k = self.law + friction.piece(size, self.scale).astype(np.intp)
                    r, R = curves.linear[k], curves.quadratic[k]
                loss = loop.friction(Q, r, R)
            # `1 in flags.tobytes()` is `flags.any()`, in a fifth of the time on a small grid.
            if harder := parted or 1 in (loss > heavy).tobytes():
                onward = loop.friction(leaving, r, R) if parted else loss
                cp[:], bp = loop.characteristic(H - drag, leaving, B, onward)
                cm[:], bm = loop.characteristic(H + drag, -Q, B, loss)
                share, rest, outward, conductance = self._at_nodes(bp, bm)
            else:
                carried = loop.carried(Q, B, loss)
                if unsteady:
                    carried -= drag
                np.add(H, carried, cp)
                np.subtract(H, carried, cm)
                H_inside[:], Q_inside[:] = loop.meet(from_left, from_right, *impedances)
                bp = bm = B
                share, rest, outward, conductance = usual
            arriving = c[feet]
            np.add(np.bincount(nodes, arriving * share, len(joints)), rest, heads)
            singly = self.singly
            if harder or hollow or (cavities and 1 in (all_heads < vapour).tobytes()):
                leaving = self._harder_points(from_left, bp[:-2], from_right, bm[2:])
                parted = leaving is not Q
                boiling = (heads < vapour[: len(joints)]).nonzero()[0].tolist()
                hollow = [*{*boiling, *(j for j in hollow if joints[j].cavity)}]
                singly = singly + hollow
                for j in hollow:  # back from a head to a supply
                    heads[j] = heads[j] * conductance[j] + joints[j].demand
            schedules = system.schedules[step].tolist()
            for j in singly:
                begin_joint(joint := joints[j], schedules, dt)
                joint.supply += heads.item(j)
                joint.conductance += conductance[j]
                if not joint.grouped:
                    solve_junction(joint, dt, cavities)
            failed = solve_parts(
                step * dt, groups, joints, parts, curves, ties, schedules, dt, cavities
            )
            for j in singly:
                heads[j] = joints[j].head
            H[ends] = at_ends = heads[nodes]
            Q[ends] = leaving[ends] = (arriving - at_ends) * outward
            if unsteady:
                flow, memory = (Q + leaving) / 2, points.memory
                memory[...] = loop.remembered(memory, self.decay, self.gain, flow - before)
                before = flow
                np.add.reduce(memory, axis=0, out=drag)
            yield failed

    def _at_nodes(self, bp: Floats, bm: Floats) -> tuple[Floats, Floats, Floats, list[float]]:
        """Σ share × c + rest is a plain junction's head, a fixed head, or another node's supply.

        With those come each end's flow for a metre of c − H, and each node's conductance.
        """
        admittance = 1 / np.concatenate([bp, bm])[self.feet]
        conductance = np.bincount(self.nodes, admittance, len(self.heads))
        share = self.plain / np.where(self.plain, conductance, 1.0)
        rest = np.where(self.plain, -self.demands * share, self.heads)
        share[self.singly], rest[self.singly] = 1.0, 0.0
        return admittance * share[self.nodes], rest, self.way * admittance, conductance.tolist()

    def _harder_points(self, cp: Floats, bp: Floats, cm: Floats, bm: Floats) -> Floats:
        """Returns the flows that leave the points: `Q` itself unless a column has parted."""
        cavity, vapour = self.system.points.cavity[1:-1], self.vapour[len(self.heads) + 1 : -1]
        closing = np.count_nonzero(cavity)  # the flows differ in the step that fills one, too
        leaving = np.zeros(len(self.Q))
        found = loop.meet_at_cavity(cp, bp, cm, bm, cavity, vapour, self.rules.dt)
        self.H[1:-1], self.Q[1:-1], leaving[1:-1], cavity[:] = found
        return leaving if closing or np.count_nonzero(cavity) else self.Q


class Loop:
    """Does what `loop.advance` does."""

    def __init__(self, system: System) -> None:
        self.system, grid = system, Grid(system)
        self.now, self.steps = grid.now, grid.steps()
        self.kept = np.empty((min(max(_BLOCK // len(self.now), 16), 1000), len(self.now)))
        # What only Python's objects hold is read at every recorded step, and the rest later.
        starts = {state.HEAD: 0, state.POINT_HEAD: len(grid.heads)}
        starts[state.POINT_FLOW] = len(grid.heads) + len(grid.H)
        self.in_arrays = np.array([probe.quantity in starts for probe in system.probes], bool)
        self.places = [starts[p.quantity] + p.place for p in system.probes if p.quantity in starts]
        self.read = [
            ((system.joints if p.quantity == state.CAVITY else system.parts)[p.place], field)
            for p in system.probes
            if (field := _FIELDS.get(p.quantity))
        ]

    def advance(self, first_step: int, end_step: int) -> tuple[int, int]:
        system, kept, now, read = self.system, self.kept, self.now, self.read
        every, nodes = system.rules.record_every, len(system.joints)
        for first in range(first_step, end_step, len(kept)):
            steps, readings = range(first, min(first + len(kept), end_step)), []
            for step, failed in zip(steps, self.steps, strict=False):
                if failed != NONE:
                    return step, failed
                kept[step - first] = now
                if read and step % every == 0:
                    readings.append([getattr(thing, field) for thing, field in read])
            block = kept[: len(steps)]
            record = system.record[-(-first // every) : steps[-1] // every + 1]
            record[:, self.in_arrays] = block[-first % every :: every, self.places]
            if readings:
                record[:, ~self.in_arrays] = readings
            self._note_joints(steps, block[:, :nodes])
            self._note_points(steps, block[:, nodes : nodes + len(system.points.vapour)])
        return NONE, NONE

    def _note_joints(self, steps: range, heads: Floats) -> None:
        joints = self.system.joints
        for sign, extreme in (1, "highest"), (-1, "lowest"):
            so_far = np.maximum.accumulate(sign * np.vstack([_column(joints, extreme), heads]))
            passed = sign * heads > so_far[:-1] + NEW_PEAK
            at = np.where(passed, np.array(steps)[:, None], NONE).max(axis=0).tolist()
            for joint, head, step in zip(joints, (sign * so_far[-1]).tolist(), at, strict=True):
                setattr(joint, extreme, head)
                if step != NONE:
                    setattr(joint, f"{extreme}_at", step)
        for j, joint in enumerate(joints):
            if joint.lowest <= joint.vapour and joint.boiled_at == NONE:
                joint.boiled_at = steps[int((heads[:, j] <= joint.vapour).argmax())]

    def _note_points(self, steps: range, heads: Floats) -> None:
        points = self.system.points
        np.maximum(points.highest, heads.max(axis=0), out=points.highest)
        np.minimum(points.lowest, lowest := heads.min(axis=0), out=points.lowest)
        if not np.any(lowest <= points.vapour):
            return
        for line in self.system.lines:
            here = slice(line.first, line.last + 1)
            row = int((heads[:, here] <= points.vapour[here]).any(axis=1).argmax())
            note_boiling(line, heads[row, here], points.vapour[here], steps[row])


def _column(rows: Any, field: str) -> Any:
    return np.array([getattr(row, field) for row in rows], None if rows else int)
