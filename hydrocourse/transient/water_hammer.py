"""Water hammer in any network, by the method of characteristics."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from hydrocourse.errors import InputError, finite, flag, positive, warn, whole
from hydrocourse.network import Network
from hydrocourse.network.datum import require_pressures
from hydrocourse.network.model import require_network
from hydrocourse.physics.water import ATMOSPHERE, vapour_pressure
from hydrocourse.transient import cautions
from hydrocourse.transient.devices import Device
from hydrocourse.transient.events import Event
from hydrocourse.transient.grid import (
    Division,
    divide,
    misfits,
    names_among,
    odd_speeds,
    pipes_named,
    wave_speeds,
)
from hydrocourse.transient.model import Model, Setting
from hydrocourse.transient.result import Transient
from hydrocourse.transient.route import checked_inlets
from hydrocourse.transient.scenario import as_list, plan, starting_state
from hydrocourse.transient.simulation import MOST_VALUES, Clock, simulate
from hydrocourse.transient.slips import slips
from hydrocourse.transient.state import System
from hydrocourse.transient.time_step import (
    Problem,
    choose,
    missed_changes,
    stopped_columns,
    too_coarse,
)

MOST_STEPS = 10_000_000
MOST_POINTS = 2_000_000
MOST_UPDATES = 10**11  # grid points times steps: a few minutes
_OWNER = "Water hammer"
_RECHECK = "The pipe cannot run full there: check the elevations and demands."


def water_hammer(
    net: Network,
    events: Iterable[Event] | Event = (),
    *,
    duration: float,
    time_step: float | None = None,
    wave_speed: float | Mapping[str, float],
    devices: Iterable[Device] | Device = (),
    friction: str = "steady",
    cavities: bool = False,
    rigid: Iterable[str] | bool = False,
    orifice_demands: bool = False,
    regulate: bool = True,
    inlet_levels: Mapping[str, float] | None = None,
    vapour_head: float | None = None,
    record: Iterable[str] | None = None,
    record_every: int = 1,
) -> Transient:
    """Follow the pressure waves that `events` start, from the steady state, for `duration` (s).

    events: `ValveMovement`, `DemandChange` and `PumpTrip`. devices: `SurgeTank` and `AirVessel`.
    time_step: in s. By default it is halved until the peaks settle: see `.time_step`.
    wave_speed: in m/s, for all pipes or by name. It is adjusted to fit `time_step`: see `.grid`.
    friction: "steady" for each pipe's own law alone, or "unsteady" to add the damping of waves.
    cavities: let vapour cavities open and collapse. Otherwise vapour pressure only warns.
    rigid: pipes to treat as rigid columns, or True for all that are too short for the time step.
    orifice_demands: let demands vary as the root of the pressure, instead of staying fixed.
    regulate: let PRVs and their like follow their settings. False holds their steady openings.
    inlet_levels: by reservoir, the elevation (m) at which its pipes meet it. Otherwise each is
        taken to lie level with its other end, or with the water surface if that is lower.
    vapour_head: the gauge pressure head (m) at which the water boils; by default about −10.1.
    record: the nodes and links whose histories to keep, one step in `record_every`; by default all.
    """
    require_network(net, _OWNER)
    net.check()
    require_pressures(net, _OWNER)
    items, duration = as_list(events) + as_list(devices), positive(_OWNER, "duration", duration)
    clock = _clock(duration, duration if time_step is None else time_step, record_every, len(items))
    accepted = bool(rigid) if isinstance(rigid, bool | np.bool_) else None
    named = names_among(rigid, net.pipes, "pipe", "rigid") if accepted is None else []
    speeds = wave_speeds(net, wave_speed, named)
    recorded = _recorded(net, record)
    options = {"cavities": cavities, "orifice_demands": orifice_demands, "regulate": regulate}
    flags = {name: flag(_OWNER, name, value) for name, value in options.items()}
    unsteady = _is_unsteady(friction)
    levels, vapour = checked_inlets(net, inlet_levels), _vapour_head(net, vapour_head)
    columns = len(recorded[0]) * (1 + flags["cavities"]) + len(recorded[1]) + len(items)
    if time_step is not None:
        grid = divide([net.pipes[n] for n in speeds], speeds, clock.time_step, named)
        _check_grid(grid, clock)
        clock.check_record(columns, "name the nodes and links to keep, with record=[…]")

    scenario = plan(net, items, clock.times)
    setting = Setting(starting_state(net, scenario), levels, vapour, unsteady=unsteady, **flags)
    problem = Problem(net, setting, items, duration, speeds, named)
    notes = _Notes()
    notes.warn(odd_speeds(speeds))
    while True:
        if time_step is None:
            clock = _chosen_clock(problem, record_every, columns, notes)
        model = problem.model(clock, None if time_step is None else scenario)
        if time_step is not None:
            notes.warn(misfits(model.grid, accepted or named))
        if setting.cavities:
            _check_liquid(model, clock)
        # These come before the run, which may be long.
        notes.warn([*slips(model), *cautions.late_events(items, model, clock)])
        notes.warn(missed := list(missed_changes(problem, model, clock)))
        run = Transient(model, clock, model.setting.cavities, *recorded)
        if not (stopped := stopped_columns(problem, model, run._outcome, clock)):
            break
        notes.warn([_too_fast(stopped)])
        problem = replace(problem, rigid=[name for name in problem.rigid if name not in stopped])
    if time_step is not None and not missed:
        notes.warn(too_coarse(problem, model, run._outcome, clock))
    run.notes = _reviewed(model, run._outcome, clock, notes)
    return run


class _Notes(list[str]):
    def warn(self, messages: Iterable[str]) -> None:
        for message in messages:
            if message not in self:
                self.append(message)
                warn(message)


def _too_fast(pipes: list[str]) -> str:
    return (
        f"The flow in {pipes_named(pipes)} changes too fast for a rigid column, whose head would "
        "be a spike with no meaning, so the waves there were followed. Leave it out of rigid."
    )


def _reviewed(model: Model, outcome: System, clock: Clock, notes: _Notes) -> tuple[str, ...]:
    """Warn of what the run found, and return all its notes."""
    at_start, later = cautions.boiling(model, outcome, clock.time_step)
    for caution in cautions.emptied_devices, cautions.starved_demands, cautions.trapped_inflows:
        notes.warn(caution(model, outcome))
    if at_start:
        notes.warn([f"The steady pressure is below vapour pressure {at_start}. {_RECHECK}"])
    if later and model.setting.cavities:
        notes.append(f"The first cavity opens {later}.")
    elif later:
        boils = (
            f"The pressure falls to vapour pressure {later}. The water would boil there, so what "
            "follows is not physical. Give cavities=True to model it, or protect the system."
        )
        notes.warn([boils])
    return (
        *notes,
        *cautions.unfinished_surge(model, outcome, clock),
        *cautions.dry_demands(model, outcome),
        *cautions.doubtful_inlets(model, outcome),
        *cautions.assumptions(model),
    )


def _chosen_clock(problem: Problem, every: int, columns: int, notes: _Notes) -> Clock:
    """The step that the peaks need, with the record thinned if it would be too large."""
    step, doubts = choose(problem)
    notes.warn(doubts)
    clock = Clock.of(problem.duration, step)
    return replace(clock, every=max(int(every), math.ceil(5 * clock.steps * columns / MOST_VALUES)))


def _clock(duration: float, time_step: float, every: int, events: int) -> Clock:
    dt = positive(_OWNER, "time_step", time_step)
    steps = duration / dt
    if steps < 1 - 1e-9:
        raise InputError(
            f"{_OWNER}: time_step is {dt:g} s, longer than the duration of {duration:g} s. "
            "Give a step in which a wave crosses a small part of a pipe."
        )
    if steps > (most := min(MOST_STEPS, MOST_VALUES // max(events, 1))):
        raise InputError(
            f"{_OWNER}: {duration:g} s in steps of {dt:g} s is {steps:,.0f} steps, and the limit "
            f"is {most:,}. Give a longer time_step or a shorter duration."
        )
    return Clock.of(duration, dt, whole(_OWNER, "record_every", every))


def _check_grid(grid: Mapping[str, Division], clock: Clock) -> None:
    points = sum(division.reaches + 1 for division in grid.values())
    updates = points * clock.steps
    if points > MOST_POINTS or updates > MOST_UPDATES:
        factor = max(points / MOST_POINTS, math.sqrt(updates / MOST_UPDATES))
        raise InputError(
            f"{_OWNER}: {points:,} grid points for {clock.steps:,} steps is too much; the limits "
            f"are {MOST_POINTS:,} points and {MOST_UPDATES:.0e} points times steps. Give a "
            f"time_step of {1.1 * factor * clock.time_step:.2g} s or more, with rigid=True for "
            "pipes that are then too short."
        )


def _recorded(net: Network, record: Iterable[str] | None) -> tuple[list[str], list[str]]:
    if record is None:
        return list(net.nodes), list(net.links)
    names = dict.fromkeys(names_among(record, {**net.nodes, **net.links}, "node or link", "record"))
    return [n for n in names if n in net.nodes], [n for n in names if n in net.links]


def _is_unsteady(friction: object) -> bool:
    kind = str(friction).strip().lower()
    if kind not in ("steady", "unsteady"):
        raise InputError(
            f'{_OWNER}: friction is {friction!r}. Give "steady" or "unsteady". A pipe\'s friction '
            "factor or roughness belongs to the network."
        )
    return kind == "unsteady"


def _vapour_head(net: Network, given: float | None) -> float:
    if given is None:
        return (vapour_pressure() - ATMOSPHERE) / (net.density * net.gravity)
    if finite(_OWNER, "vapour_head", given) >= 0:
        raise InputError(
            f"{_OWNER}: vapour_head is {given:g} m. Give it as a gauge pressure head, below zero: "
            "about −10.1 for cold water at sea level."
        )
    return float(given)


def _check_liquid(model: Model, clock: Clock) -> None:
    start = simulate(model, Clock(clock.time_step, 0, 1))
    if place := cautions.boiling(model, start, clock.time_step)[0]:
        raise InputError(f"The steady pressure is below vapour pressure {place}. {_RECHECK}")
