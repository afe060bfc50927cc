"""Water hammer in any network, by the method of characteristics."""

import math
from collections.abc import Iterable, Mapping

from hydrocourse.errors import InputError, finite, positive, warn, whole
from hydrocourse.network import Network
from hydrocourse.network.datum import require_pressures
from hydrocourse.network.elements import Pipe
from hydrocourse.physics.water import ATMOSPHERE, vapour_pressure
from hydrocourse.transient import cautions
from hydrocourse.transient.devices import Device
from hydrocourse.transient.events import Event
from hydrocourse.transient.grid import Division, divide, names_among
from hydrocourse.transient.model import Model, working_links
from hydrocourse.transient.result import Transient
from hydrocourse.transient.route import checked_inlets
from hydrocourse.transient.scenario import as_list, plan, starting_state
from hydrocourse.transient.simulation import MOST_VALUES, Clock, simulate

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
    time_step: float,
    wave_speed: float | Mapping[str, float],
    devices: Iterable[Device] | Device = (),
    cavities: bool = False,
    rigid: Iterable[str] | bool = False,
    orifice_demands: bool = False,
    inlet_levels: Mapping[str, float] | None = None,
    vapour_head: float | None = None,
    record: Iterable[str] | None = None,
    record_every: int = 1,
) -> Transient:
    """Follow the pressure waves that `events` start, from the steady state, for `duration` (s).

    events: `ValveMovement`, `DemandChange` and `PumpTrip`. devices: `SurgeTank` and `AirVessel`.
    wave_speed: in m/s, for all pipes or by name. It is adjusted to fit `time_step`: see `.grid`.
    cavities: let vapour cavities open and collapse. Otherwise vapour pressure only warns.
    rigid: pipes to treat as rigid columns, or True for all that are too short for the time step.
    orifice_demands: let demands vary as the root of the pressure, instead of staying fixed.
    inlet_levels: by reservoir, the elevation (m) at which its pipes meet it. Otherwise each is
        taken to lie level with its other end, or with the water surface if that is lower.
    vapour_head: the gauge pressure head (m) at which the water boils; by default about −10.1.
    record: the nodes and links whose histories to keep, one step in `record_every`; by default all.
    """
    if not isinstance(net, Network):
        raise InputError(f"{_OWNER} needs a Network, not {type(net).__name__}.")
    net.check()
    require_pressures(net, _OWNER)
    items = as_list(events) + as_list(devices)
    clock = _clock(duration, time_step, record_every, len(items))
    if not isinstance(rigid, bool):
        rigid = names_among(rigid, net.pipes, "pipe", "rigid")
    open_pipes = [pipe for pipe in net.pipes.values() if not pipe.closed]
    _check_grid(divide(net, open_pipes, wave_speed, clock.time_step, rigid)[0], clock)
    nodes, links = _recorded(net, record)
    columns = len(nodes) * (2 if cavities else 1) + len(links) + len(items)
    clock.check_record(columns, "name the nodes and links to keep, with record=[…]")

    scenario = plan(net, items, clock.times())
    steady = starting_state(net, scenario)
    working = working_links(steady)
    pipes = [link for link in working if isinstance(link, Pipe)]
    grid, warnings = divide(net, pipes, wave_speed, clock.time_step, rigid)
    levels, vapour = checked_inlets(net, inlet_levels), _vapour_head(net, vapour_head)
    model = Model(steady, working, grid, scenario, levels, vapour, bool(orifice_demands))
    if cavities:
        _check_liquid(model, clock)
    warnings += cautions.late_events(items, clock)
    for message in warnings:  # before the run, which may be long
        warn(message)

    run = Transient(model, clock, bool(cavities), nodes, links)
    outcome = run._outcome
    at_start, later = cautions.boiling(model, outcome, clock.time_step)
    findings = list(cautions.emptied_devices(model, outcome))
    if at_start:
        findings.append(f"The steady pressure is below vapour pressure {at_start}. {_RECHECK}")
    if later and not cavities:
        findings.append(
            f"The pressure falls to vapour pressure {later}. The water would boil there, so what "
            "follows is not physical. Give cavities=True to model it, or protect the system."
        )
    for message in findings:
        warn(message)
    opened = [f"The first cavity opens {later}."] if later and cavities else []
    remarks = [
        *opened,
        *cautions.unfinished_surge(model, outcome, clock),
        *cautions.dry_demands(model, outcome),
        *cautions.doubtful_inlets(model, outcome),
        *cautions.assumptions(model),
    ]
    run.notes = (*warnings, *findings, *remarks)
    return run


def _clock(duration: float, time_step: float, every: int, events: int) -> Clock:
    dt = positive(_OWNER, "time_step", time_step)
    steps = positive(_OWNER, "duration", duration) / dt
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
    return Clock(dt, math.ceil(steps - 1e-6), whole(_OWNER, "record_every", every))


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
    start = simulate(model, Clock(clock.time_step, 0, 1), False, [])
    if place := cautions.boiling(model, start, clock.time_step)[0]:
        raise InputError(f"The steady pressure is below vapour pressure {place}. {_RECHECK}")
