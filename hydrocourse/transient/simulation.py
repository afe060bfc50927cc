"""Run the time loop in short spells, so that it can show its progress and be interrupted."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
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


@dataclass(frozen=True)
class Clock:
    """`steps` of `time_step`, of which one in `every` is recorded."""

    time_step: float
    steps: int
    every: int

    @classmethod
    def of(cls, duration: float, time_step: float, every: int = 1) -> "Clock":
        return cls(time_step, math.ceil(duration / time_step - 1e-6), every)

    @cached_property
    def times(self) -> Floats:
        """Rounded, so that 3 × 0.1 is 0.3 and can be looked up."""
        return (np.arange(self.steps + 1.0) * self.time_step).round(12)

    def check_record(self, columns: int, remedy: str) -> None:
        values = (self.steps // self.every + 1) * columns
        if values > MOST_VALUES:
            every = -(-(self.steps + 1) * columns // MOST_VALUES) + 1
            raise InputError(
                f"Water hammer: the record would hold {values:,} values, and the limit is "
                f"{MOST_VALUES:,}. Give record_every={every}, or {remedy}."
            )


def simulate(model: Model, clock: Clock, probes: Sequence[Probe] = ()) -> System:
    """The state after the last step, with the record of the probes."""
    from hydrocourse.transient import arrays, compiler, loop  # here: numba is slow to import

    system = _first_state(model, clock, probes, compiler.table)
    plain = None if compiler.AVAILABLE else arrays.Loop(system)
    work = len(system.points.vapour) + 40 * (len(model.joints) + len(model.parts))
    spell = max(1, _FIRST_SPELL // work // (100 if plain else 1))
    done, group, waited = 0, NONE, 0.0
    with StatusLine() as status:
        while done <= clock.steps and group == NONE:
            if waited > _PATIENCE:
                status.show(_progress(done - 1, clock.steps, waited))
            started, end = time.perf_counter(), min(done + spell, clock.steps + 1)
            step, group = plain.advance(done, end) if plain else loop.advance(done, end, system)
            if done:  # the first spell may include compiling
                waited += (taken := time.perf_counter() - started)
                spell = max(1, int(spell * min(8, _SPELL / max(taken, 1e-9))))
            done = end
    outcome = system._replace(
        lines=compiler.readable(Line, system.lines),
        joints=compiler.readable(Joint, system.joints),
        parts=compiler.readable(Part, system.parts),
    )
    if group != NONE:
        raise _failure(model, outcome, model.groups[group], step * clock.time_step)
    return outcome


def _first_state(model: Model, clock: Clock, probes: Sequence[Probe], table: Any) -> System:
    schedules = np.empty((clock.steps + 1, len(model.schedules)))
    for k, values in enumerate(model.schedules):
        schedules[:, k] = values[: clock.steps + 1]
    cavities, unsteady = model.setting.cavities, model.setting.unsteady
    return System(
        Rules(clock.time_step, cavities, unsteady, _look_up_every(model), clock.every),
        _first_points(model),
        table(Line, model.lines),
        table(Joint, model.joints),
        table(Part, model.parts),
        table(Group, model.groups),
        model.curves,
        np.zeros((len(model.joints), 1 + max((group.band for group in model.groups), default=0))),
        schedules,
        table(Probe, probes),
        np.empty((clock.steps // clock.every + 1, len(probes))),
    )


def _look_up_every(model: Model) -> int:
    """On a fine grid a point keeps its r and R for a few steps. The time shrinks with the step."""
    most = max((line.last - line.first for line in model.lines), default=0)
    # An even number, as odd and even steps carry two separate sets of waves.
    return 2 * (math.isqrt(most) // 4) if most >= 64 else 1


def _progress(done: int, steps: int, elapsed: float) -> str:
    from tqdm import tqdm

    layout = "Water hammer {percentage:3.0f}% |{bar}| {remaining} left. Interrupt to stop."
    return tqdm.format_meter(done, steps, elapsed, ncols=76, ascii=" #", bar_format=layout)


def _first_points(model: Model) -> Points:
    """Steady flow: in each pipe one flow, and a head that falls in a straight line."""
    count = model.lines[-1].last + 1 if model.lines else 0
    indices, ends = np.arange(float(count)), [p for k in model.lines for p in (k.first, k.last)]

    def between_ends(values: list[float]) -> Floats:
        return np.interp(indices, ends, values) if ends else indices

    head = between_ends([model.joints[j].head for k in model.lines for j in (k.start, k.end)])
    level = between_ends([z for n in model.line_of for z in model.end_levels(model.net.links[n])])
    flows = np.array([between_ends([flow for flow in model.flows for _ in range(2)])] * 2)
    return Points(
        head=np.array([head, head]),
        arriving=flows,
        leaving=flows.copy() if model.setting.cavities else flows,
        piece=np.zeros(count, np.uint32),
        linear=np.zeros(count),
        quadratic=np.zeros(count),
        drag=np.zeros(count),
        memory=np.zeros((model.curves.decay.shape[1], count)),
        change=np.zeros(count),
        vapour=level + model.setting.vapour_head,
        cavity=np.zeros(count),
        highest=head - np.inf,
        lowest=head + np.inf,
    )


def _failure(model: Model, outcome: System, group: Group, time: float) -> Exception:
    joints, parts = outcome.joints, outcome.parts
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
