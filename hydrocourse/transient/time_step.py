"""Choose a time step, or check the one that was given, by comparing peaks with a finer grid's."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace

import numpy as np

from hydrocourse.network import Network
from hydrocourse.network.elements import Pipe
from hydrocourse.physics import Floats
from hydrocourse.transient.devices import Device
from hydrocourse.transient.events import (
    DemandChange,
    Event,
    PumpTrip,
    ValveMovement,
    in_detail,
    schedule_of,
)
from hydrocourse.transient.grid import divide
from hydrocourse.transient.model import Model, Setting
from hydrocourse.transient.scenario import Scenario, plan
from hydrocourse.transient.simulation import Clock, simulate
from hydrocourse.transient.state import System

_AGREED = 0.004  # of the surge, between one step and about half of it
_NOTABLE = 0.02  # the error, as a share of the surge, at which a given step is warned of
_ABRUPT = 0.15  # the share of a whole change that may come in one step without raising doubt
_LEAST_SURGE = 0.01  # m
_MOST_WORK = 2e9  # in grid-point updates: a few seconds
_MOST_HALVINGS = 8


@dataclass(frozen=True)
class Problem:
    """All that makes a run, but for its time step."""

    net: Network  # as it was given, before any event has set its first value
    setting: Setting
    items: list[Event | Device]
    duration: float
    speeds: Mapping[str, float]
    rigid: list[str]

    @property
    def pipes(self) -> list[Pipe]:
        return [link for link in self.setting.links if isinstance(link, Pipe)]

    def model(self, clock: Clock, scenario: Scenario | None = None) -> Model:
        grid = divide(self.pipes, self.speeds, clock.time_step, self.rigid)
        return Model(self.setting, grid, scenario or plan(self.net, self.items, clock.times))

    def travel_times(self) -> Floats:
        elastic = [pipe for pipe in self.pipes if pipe.name not in self.rigid]
        return np.array([(pipe.length or 0) / self.speeds[pipe.name] for pipe in elastic])

    def work(self, time_step: float) -> float:
        """The cost of a run. A node or a link costs about as much as 40 grid points."""
        elements = len(self.setting.links) + len(self.setting.heads)
        return float(
            self.duration / time_step * (self.travel_times().sum() / time_step + 40 * elements)
        )


def choose(problem: Problem) -> tuple[float, list[str]]:
    """Halve the step until the peaks have settled on three grids running. Warn if they do not."""
    step, times = _first_step(problem), problem.travel_times()
    before, changes, missed = None, [np.inf, np.inf], []
    for halving in range(_MOST_HALVINGS + 1):
        if halving > 1 and problem.work(step / 2) > _MOST_WORK:
            break
        step = _fitted(step / 2 if halving else step, times)
        clock = Clock.of(problem.duration, step)
        model = problem.model(clock)
        missed = list(missed_changes(problem, model, clock))
        outcome = simulate(model, clock)
        if stopped_columns(problem, model, outcome, clock):
            return step, []  # the run is to be made again, with those pipes elastic
        peaks = _peaks(model, outcome)
        changes.append(np.inf if before is None else _difference(before, peaks))
        if changes[-1] <= _AGREED and changes[-2] <= 2.5 * _AGREED and not missed:
            return step, []
        before = peaks
    if changes[-1] <= _AGREED:
        return step, []
    cause = " The peak after a cavity collapses depends on the grid." * problem.setting.cavities
    return step, [
        f"The peaks still changed by {changes[-1]:.1%} of the surge when the time step was halved "
        f"to {step:.3g} s.{cause} To look closer, give a shorter time_step."
    ]


def _first_step(problem: Problem) -> float:
    """A few steps to the run, to each change, and if that is cheap, to the shortest pipe."""
    times = problem.travel_times()
    step = float(min(problem.duration / 50, times.max() / 8 if times.size else np.inf))
    spans = [*times]
    for item in problem.items:
        if isinstance(item, ValveMovement | DemandChange) and isinstance(schedule_of(item), tuple):
            spans += [*np.diff(np.array(schedule_of(item))[:, 0]) / 4]
    wanted = min((span for span in spans if span > 0), default=step)
    while step > wanted and problem.work(step / 16) < _MOST_WORK:
        step /= 2
    while problem.work(step / 2) > _MOST_WORK and step < problem.duration / 50:
        step *= 2
    return step


def _fitted(step: float, times: Floats) -> float:
    """A step a little shorter than `step` that changes the wave speeds least."""
    if not times.size or times.max() < step:
        return step
    fewest = np.ceil(times.max() / step - 1e-9)
    steps = times.max() / np.unique(np.round(np.linspace(fewest, 1.3 * fewest, 200)))
    reaches = times / steps[:, None]
    misfit = np.abs(reaches - np.round(reaches)).sum(axis=1) * steps
    return float(steps[misfit.round(9).argmin()])


def _peaks(model: Model, outcome: System) -> Floats:
    """The greatest rise and fall at each node, and at each pump within a pipe."""
    places = list(model.joint_of.values())
    places += [
        model.parts[model.part_of[k.name]].end
        for k in model.setting.links
        if isinstance(k, Pipe) and k.pump
    ]
    extremes = np.array([(joint.highest, joint.lowest) for joint in outcome.joints])
    return np.array((extremes - [[joint.head] for joint in model.joints])[places])


def _difference(coarse: Floats, fine: Floats) -> float:
    return float(np.abs(coarse - fine).max() / max(np.abs(fine).max(), _LEAST_SURGE))


def missed_changes(problem: Problem, model: Model, clock: Clock) -> Iterator[str]:
    """Schedules that go up and come back, or the reverse, between two steps."""
    for item in problem.items:
        if isinstance(item, PumpTrip | Device) or _one_way(schedule_of(item)):
            continue
        sampled, times = model.scenario.values(item), clock.times
        assert sampled is not None
        at, values = in_detail(item, times)
        # A time on a step belongs to the intervals on both sides, as a table may jump there.
        before = np.clip(np.searchsorted(times, at) - 1, 0, clock.steps)
        after = np.clip(np.searchsorted(times, at, "right"), 0, clock.steps)
        near = np.array([sampled[before], sampled[after], sampled[(before + after) // 2]])
        beyond = np.maximum(values - near.max(axis=0), near.min(axis=0) - values)
        if beyond.max() > max(2.5 * _NOTABLE * np.ptp(values), 1e-6):
            k = beyond.argmax()
            yield (
                f"{item.label}: its value of {values[k]:.3g} at t = {at[k]:.4g} s falls between "
                f"two steps of {clock.time_step:.3g} s, and is missed. Give a shorter time_step."
            )


def _one_way(schedule: object) -> bool:
    """Whether it is a table that only rises or only falls."""
    values = [value for _, value in schedule] if isinstance(schedule, tuple) else []
    return bool(values) and sorted(values) in (values, values[::-1])


def stopped_columns(problem: Problem, model: Model, outcome: System, clock: Clock) -> list[str]:
    """Pipes named as rigid whose flow changed in about the time that a wave takes to cross them."""
    stopped, crossings = [], 3 if model.lines else 1
    for name in problem.rigid:
        if name in model.grid and not model.grid[name].short:
            part = outcome.parts[model.part_of[name]]
            rate = part.sharpest / clock.time_step
            change = rate * crossings * model.grid[name].travel_time
            if (
                change > part.highest_flow - part.lowest_flow
                and part.inertance * rate > _LEAST_SURGE
            ):
                stopped.append(name)
    return stopped


def too_coarse(problem: Problem, model: Model, outcome: System, clock: Clock) -> Iterator[str]:
    """If anything changed abruptly, run a finer grid, and warn if its peaks are different."""
    if not (cause := next(_abrupt(problem, model, outcome, clock), "")):
        return
    dt = clock.time_step
    parts = 4 if problem.work(dt / 4) < _MOST_WORK else 2
    remedy = "Give a shorter time_step, or leave it out to have one chosen."
    if problem.work(dt / parts) > 5 * _MOST_WORK:
        yield f"A time_step of {dt:g} s may be too long for {cause}. {remedy}"
        return
    used = {name: d.wave_speed for name, d in model.grid.items() if d.reaches}
    fine = Clock(dt / parts, clock.steps * parts, 1)
    rigid = [
        name
        for name, d in model.grid.items()
        if not d.reaches and (model.lines or name in problem.rigid)
    ]
    finer = replace(problem, speeds={**problem.speeds, **used}, rigid=rigid).model(fine)
    error = _difference(_peaks(model, outcome), _peaks(finer, simulate(finer, fine)))
    if error > _NOTABLE:
        yield (
            f"A time_step of {dt:g} s is too long for {cause}: with {fine.time_step:.3g} s the "
            f"peaks change by {error:.0%} of the surge. {remedy}"
        )


def _abrupt(problem: Problem, model: Model, outcome: System, clock: Clock) -> Iterator[str]:
    """The devices and events that did much of their work in one step."""
    for name, p in model.device_of.items():
        part = outcome.parts[p]
        filled = max(part.highest_flow, -part.lowest_flow) * clock.time_step
        if filled > max(_ABRUPT * (part.most_stored - part.least_stored), 1e-9):
            yield _in_a_sentence(model.scenario.devices[name].label)
    for item in problem.items:
        if isinstance(item, Event) and not _as_good_as_sudden(item, model):
            sharpest, whole = _sharpest_change(item, model, outcome, clock)
            if sharpest > max(_ABRUPT * whole, 1e-9):
                yield _in_a_sentence(item.label)


def _sharpest_change(
    event: Event, model: Model, outcome: System, clock: Clock
) -> tuple[float, float]:
    """The greatest change in one step of a demand, a pump's speed or a valve's flow; and in all."""
    if isinstance(event, DemandChange):
        demands = model.scenario.demands[str(event.junction)]
        return float(np.abs(np.diff(demands)).max()), float(np.ptp(demands))
    if isinstance(event, PumpTrip):
        pump = model.parts[model.part_of[str(event.pump)]]
        return (pump.speed_drag + pump.flow_drag * pump.flow) * clock.time_step, 1.0
    valve = outcome.parts[model.part_of[str(event.valve)]]
    return valve.sharpest, valve.highest_flow - valve.lowest_flow


def _as_good_as_sudden(event: Event, model: Model) -> bool:
    """Whether a change one way is over before any wave can return, so that its shape is lost."""
    if not model.lines:
        return False
    if isinstance(event, PumpTrip):
        return event.inertia == 0
    values = model.scenario.values(event)
    assert values is not None
    changes = values[1:] - values[:-1]
    if not (moving := changes.nonzero()[0]).size:
        return True
    shortest = min(line.last - line.first for line in model.lines)
    return bool(moving[-1] - moving[0] < 2 * shortest and changes.max() * changes.min() >= 0)


def _in_a_sentence(label: str) -> str:
    return f"the {label[0].lower()}{label[1:]}"
