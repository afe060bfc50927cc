"""What the reader of a finished run must be told."""

from collections.abc import Iterable, Iterator

import numpy as np

from hydrocourse.errors import listed
from hydrocourse.network.elements import Reservoir, Valve, pump_curve
from hydrocourse.network.regulators import regulates
from hydrocourse.physics.pumps import ConstantPower
from hydrocourse.transient.devices import Device, SurgeTank
from hydrocourse.transient.element_laws import NO_FLOW
from hydrocourse.transient.events import Event, last_change
from hydrocourse.transient.model import Model
from hydrocourse.transient.simulation import Clock
from hydrocourse.transient.state import NONE, System

_SURGE = 0.01  # m: the least change of head that is worth a note
_BURSTING = 1000.0  # m


def boiling(model: Model, outcome: System, dt: float) -> tuple[str, str]:
    """Where the water boils from the start, and where and when it first does so later."""
    units = model.net.units
    places = [
        (outcome.joints[j].boiled_at, f"at junction '{name}'") for name, j in model.joint_of.items()
    ]
    for name, k in model.line_of.items():
        line, division = outcome.lines[k], model.grid[name]
        if line.boiled_at != NONE:
            distance = division.length * line.boiled_point / division.reaches / units.size("length")
            place = f"in pipe '{name}', {distance:.5g} {units.length} from its start"
            places.append((line.boiled_at, place))
    at_start = next((place for step, place in places if step == 0), "")
    step, place = min((p for p in places if p[0] > 0), key=lambda p: p[0], default=(0, ""))
    return at_start, place and f"{place}, at t = {step * dt:g} s"


def emptied_devices(model: Model, outcome: System) -> Iterator[str]:
    for name, device in model.scenario.devices.items():
        part = outcome.parts[model.device_of[name]]
        if isinstance(device, SurgeTank):
            if part.offset + part.rise * part.least_stored < model.net.nodes[name].elevation:
                yield (
                    f"{device.label} drains, and would let air into the pipe, which is not "
                    "modelled. Give it a larger diameter."
                )
        elif (air := device.air_volume - part.least_stored) > (device.total_volume or air):
            yield (
                f"{device.label} runs out of water: its air grows to {air:.3g} m³, and would "
                "enter the pipe, which is not modelled. Give it a larger total_volume."
            )


def late_events(items: Iterable[Event | Device], model: Model, clock: Clock) -> Iterator[str]:
    end = round(clock.steps * clock.time_step, 12)
    for item in items:
        if not isinstance(item, Event):
            continue
        if (time := last_change(item, model.scenario.values(item), end)) >= end:
            yield (
                f"{item.label}: the run ends at {end:g} s, and misses what follows the change at "
                f"{time:.4g} s. Give a longer duration."
            )


def starved_demands(model: Model, outcome: System) -> Iterator[str]:
    """Fixed demands that an event left with no supply."""
    starved = [
        name
        for name, p in model.taps.items()
        if outcome.joints[model.joint_of[name]].lowest
        < model.parts[p].offset + model.parts[p].resistance
        and outcome.parts[p].highest_flow > 0
    ]
    if starved:
        yield (
            f"The fixed demand at {listed(starved, most=5)} cannot be met once its supply is "
            "throttled, so it takes what flows out to the air. For demands that follow the "
            "pressure throughout, give orifice_demands=True."
        )


def trapped_inflows(model: Model, outcome: System) -> Iterator[str]:
    """Fixed inflows that go on being forced in, at a head that no pipe would stand."""
    for name, j in model.joint_of.items():
        rise = outcome.joints[j].highest - model.joints[j].head
        if rise >= _BURSTING and model.demands(j).min() < 0:
            yield (
                f"The fixed inflow at '{name}' raises the head there by {rise:,.0f} m. Check that "
                "it has a way out once the valves have shut."
            )


def unfinished_surge(model: Model, outcome: System, clock: Clock) -> Iterator[str]:
    """Whether the greatest rise or fall of head is still growing at the last step."""
    for way, sign, extreme in ("rising", 1, "highest"), ("falling", -1, "lowest"):
        changes = {
            name: sign * (getattr(outcome.joints[j], extreme) - model.joints[j].head)
            for name, j in model.joint_of.items()
        }
        name = max(changes, key=changes.__getitem__)
        step = getattr(outcome.joints[model.joint_of[name]], f"{extreme}_at")
        # On a grid with a Courant number of 1, a head may change only at every other step.
        if changes[name] > _SURGE and step >= clock.steps - 1:
            yield (
                f"The head at '{name}' is still {way} when the run ends. "
                f"Give a longer duration to find its {extreme}."
            )


def dry_demands(model: Model, outcome: System) -> Iterator[str]:
    """Fixed demands that go on being drawn under suction, which deepens it."""
    dry = [
        name
        for name, j in model.joint_of.items()
        if outcome.joints[j].lowest < model.net.nodes[name].elevation <= model.joints[j].head
        and model.demands(j).max() > 0
    ]
    if dry:
        yield (
            f"The pressure falls below atmospheric at {listed(dry, most=5)}, yet the demand there "
            "is still drawn. To let steady demands follow the pressure, give orifice_demands=True."
        )


def doubtful_inlets(model: Model, outcome: System) -> Iterator[str]:
    """Mains that feed a reservoir at a level not given, and would boil if they climbed to it."""
    net, units = model.net, model.net.units
    for (name, k), flow in zip(model.line_of.items(), model.flows, strict=True):
        pipe, line = net.links[name], model.lines[k]
        fed = net.nodes[pipe.end if flow > 0 else pipe.start]
        if not isinstance(fed, Reservoir) or fed.name in model.inlets or abs(flow) <= NO_FLOW:
            continue
        way = 1 if flow > 0 else -1
        level = model.end_levels(pipe)[::way]
        lowest = outcome.points.lowest[line.first : line.last + 1][::way]
        climb = (fed.head - level[0]) / (len(lowest) - 1) * np.arange(len(lowest))
        if line.boiled_at == NONE and (lowest - climb).min() <= level[0] + model.vapour_head:
            yield (
                f"{pipe.label} is taken to enter '{fed.name}' at an elevation of "
                f"{units.written(level[1], 'head', 5)}. If it climbs higher it may "
                f"reach vapour pressure: give inlet_levels={{{fed.name!r}: elevation}}."
            )


def assumptions(model: Model) -> Iterator[str]:
    """How this network's less usual elements were treated."""
    links = [model.net.links[name] for name in model.part_of]
    valves = [k.name for k in links if isinstance(k, Valve) and regulates(k) and k.kind != "GPV"]
    pumps = [link.name for link in links if isinstance(pump_curve(link), ConstantPower)]
    remarks = {
        "Regulating valves follow their settings at once (real ones lag: try regulate=False too)": [
            name for name in valves if name not in model.held_valves
        ],
        "Regulating valves keep their steady opening unless moved": model.held_valves,
        "Constant-power pumps lose power below half their steady flow, or if tripped": pumps,
        "Rigid pipes": [name for name, division in model.grid.items() if not division.reaches],
        "Cut off, and left out": [name for name in model.net.nodes if name not in model.joint_of],
    }
    return (f"{remark}: {listed(names, most=5)}." for remark, names in remarks.items() if names)
