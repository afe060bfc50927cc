"""Run the time loop in short spells, so that it can show its progress and be interrupted."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from hydrocourse.errors import ConvergenceError, InputError, listed
from hydrocourse.physics import Floats
from hydrocourse.status_line import StatusLine
from hydrocourse.transient.model import Model
from hydrocourse.transient.state import NONE, Group, Joint, Line, Part, Points, Probe, Rules, System

MOST_VALUES = 50_000_000  # in the record: 400 MB
_SPELL = 0.1  # s
_FIRST_SPELL = 1_000_000  # grid-point updates
_PATIENCE = 2.0  # s of waiting before progress is shown
_COMPILING = "Compiling the water hammer solver. This takes about ten seconds, the first time only."


@dataclass(frozen=True)
class Clock:
    """`steps` of `time_step`, of which one in `every` is recorded."""

    time_step: float
    steps: int
    every: int

    @classmethod
    def of(cls, duration: float, time_step: float, every: int = 1) -> "Clock":
        return cls(time_step, math.ceil(duration / time_step - 1e-6), every)

    def times(self, every: int = 1) -> Floats:
        """Rounded, so that 3 × 0.1 is 0.3 and can be looked up."""
        return (np.arange(0.0, self.steps + 1, every) * self.time_step).round(12)

    def check_record(self, columns: int, remedy: str) -> None:
        values = (self.steps // self.every + 1) * columns
        if values > MOST_VALUES:
            every = -(-(self.steps + 1) * columns // MOST_VALUES) + 1
            raise InputError(
                f"Water hammer: the record would hold {values:,} values, and the limit is "
                f"{MOST_VALUES:,}. Give record_every={every}, or {remedy}."
            )


@dataclass(frozen=True)
class Outcome:
    """The state after the last step, and a row of the probes' readings for each recorded step."""

    points: Points
    lines: Sequence[Line]
    joints: Sequence[Joint]
    parts: Sequence[Part]
    record: Floats


def simulate(model: Model, clock: Clock, probes: Sequence[Probe] = ()) -> Outcome:
    from hydrocourse.transient import arrays, compiler, loop  # here: numba is slow to import

    cavities = model.setting.cavities
    points = _first_points(model, cavities)
    lines, joints = compiler.table(Line, model.lines), compiler.table(Joint, model.joints)
    parts, groups = compiler.table(Part, model.parts), compiler.table(Group, model.groups)
    ties = np.zeros((len(joints), 1 + max((group.band for group in model.groups), default=0)))
    schedules = np.zeros((clock.steps + 1, len(model.schedules)))
    for k, values in enumerate(model.schedules):
        schedules[:, k] = values[: clock.steps + 1]
    record = np.empty((clock.steps // clock.every + 1, len(probes)))
    rules = Rules(
        clock.time_step, cavities, model.setting.unsteady, _look_up_every(model), clock.every
    )
    tables = lines, joints, parts, groups, model.curves, ties, schedules
    system = System(rules, points, *tables, compiler.table(Probe, probes), record)
    plain = None if compiler.AVAILABLE else arrays.Loop(system)

    def advance(first: int, end: int) -> None:
        step, group = plain.advance(first, end) if plain else loop.advance(first, end, system)
        if step != NONE:
            raise _failure(model, model.groups[group], joints, parts, step * clock.time_step)

    work = len(points.vapour) + 40 * (len(joints) + len(parts))
    spell = max(1, _FIRST_SPELL // work // (100 if plain else 1))
    with StatusLine() as status:
        compiler.on_compiling(loop.advance, lambda: status.show(_COMPILING))
        advance(0, done := min(spell, clock.steps + 1))
        status.show("")
        started = time.perf_counter()
        while done <= clock.steps:
            before, end = time.perf_counter(), min(done + spell, clock.steps + 1)
            advance(done, end)
            done, now = end, time.perf_counter()
            spell = max(1, int(spell * min(8, _SPELL / max(now - before, 1e-9))))
            if now - started > _PATIENCE:
                status.show(_progress(done - 1, clock.steps, now - started))
    readable = compiler.readable
    return Outcome(points, readable(lines), readable(joints), readable(parts), record)


def _look_up_every(model: Model) -> int:
    """On a fine grid a point keeps its r and R for a few steps. The time shrinks with the step."""
    most = max((line.last - line.first for line in model.lines), default=0)
    # An even number, as odd and even steps carry two separate sets of waves.
    return 2 * (math.isqrt(most) // 4) if most >= 64 else 1


def _progress(done: int, steps: int, elapsed: float) -> str:
    from tqdm import tqdm

    layout = "Water hammer {percentage:3.0f}% |{bar}| {remaining} left. Interrupt to stop."
    return tqdm.format_meter(done, steps, elapsed, ncols=76, ascii=" #", bar_format=layout)


def _first_points(model: Model, cavities: bool) -> Points:
    """Steady flow: in each pipe one flow, and a head that falls in a straight line."""
    counts = [line.last - line.first + 1 for line in model.lines]
    indices = np.arange(sum(counts), dtype=float)
    ends = [point for line in model.lines for point in (line.first, line.last)]

    def between_ends(values: list[float]) -> Floats:
        return np.interp(indices, ends, values) if ends else np.empty(0)

    head = between_ends([model.joints[j].head for k in model.lines for j in (k.start, k.end)])
    level = between_ends([z for n in model.line_of for z in model.end_levels(model.net.links[n])])
    flows = np.array([np.repeat(np.array(model.flows, float), counts)] * 2)
    return Points(
        head=np.array([head, head]),
        arriving=flows,
        leaving=flows.copy() if cavities else flows,
        piece=np.zeros(len(head), np.uint32),
        linear=np.zeros(len(head)),
        quadratic=np.zeros(len(head)),
        drag=np.zeros(len(head)),
        memory=np.zeros((model.curves.decay.shape[1], len(head))),
        change=np.zeros(len(head)),
        vapour=level + model.vapour_head,
        cavity=np.zeros(len(head)),
        highest=np.full(len(head), -np.inf),
        lowest=np.full(len(head), np.inf),
    )


def _failure(model: Model, group: Group, joints: Any, parts: Any, time: float) -> Exception:
    from hydrocourse.transient.compiler import readable

    joints, parts = readable(joints), readable(parts)
    nodes = {n: j for n, j in model.joint_of.items() if group.first_joint <= j < group.end_joint}
    links = {n: p for n, p in model.part_of.items() if group.first_part <= p < group.end_part}
    shut = [name for name, p in links.items() if parts[p].conductance == 0]
    starved = [n for n, j in nodes.items() if joints[j].demand and not joints[j].conductance]
    if shut and starved:
        return InputError(
            f"At t = {time:g} s {listed(shut)} is shut, yet the fixed demand at {listed(starved)} "
            "must still flow. For a valve that discharges to the air, end it at a reservoir whose "
            "head is the outlet's level, or give orifice_demands=True."
        )
    return ConvergenceError(
        f"At t = {time:g} s no heads and flows satisfy {listed(links or nodes)}. Check that "
        "every path between two reservoirs has some loss, or try a shorter time_step."
    )
