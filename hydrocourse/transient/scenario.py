"""Match events and devices to a network, and find the steady state from which they start."""

import warnings
from collections.abc import Iterable
from dataclasses import dataclass, field
from math import isnan
from typing import Any

from hydrocourse.errors import HydraulicWarning, InputError
from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Valve, pump_curve
from hydrocourse.network.regulators import regulates
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats
from hydrocourse.solver.gradient import solve
from hydrocourse.transient.devices import Device
from hydrocourse.transient.element_laws import NO_FLOW
from hydrocourse.transient.events import DemandChange, Event, PumpTrip, ValveMovement


@dataclass
class Scenario:
    """Events and devices by the name of their element; openings and demands at every step."""

    openings: dict[str, Floats] = field(default_factory=dict)
    demands: dict[str, Floats] = field(default_factory=dict)
    trips: dict[str, PumpTrip] = field(default_factory=dict)
    devices: dict[str, Device] = field(default_factory=dict)

    def values(self, event: Event) -> Floats | None:
        """An event's opening or demand at every step."""
        if isinstance(event, PumpTrip):
            return None
        if isinstance(event, ValveMovement):
            return self.openings[str(event.valve)]
        return self.demands[str(event.junction)]


def as_list(given: Any) -> list[Event | Device]:
    several = isinstance(given, Iterable) and not isinstance(given, str)
    items = list(given) if several else [] if given is None else [given]
    for item in items:
        if not isinstance(item, Event | Device):
            raise InputError(
                f"Water hammer: {item!r} is not an event or a device. Give a list of "
                "hc.ValveMovement, hc.DemandChange, hc.PumpTrip, hc.SurgeTank or hc.AirVessel."
            )
    return items


def plan(net: Network, items: list[Event | Device], times: Floats) -> Scenario:
    scenario = Scenario()
    for item in items:
        if isinstance(item, ValveMovement):
            valve = net.link(item.valve)
            if not isinstance(valve, Valve):
                raise InputError(f"{valve.label} is not a valve. Add one with add_valve.")
            openings = item.sampled(times, 0.0 if valve.closed else 1.0)
            _add(scenario.openings, valve.name, openings, item.label)
        elif isinstance(item, PumpTrip):
            if not pump_curve(link := net.link(item.pump)):
                raise InputError(f"{link.label} has no pump to trip. Name a pump.")
            _add(scenario.trips, link.name, item, item.label)
        elif not isinstance(node := net.node(item.junction), Junction):
            raise InputError(f"{item.label}: the head of {node.label} is fixed. Name a junction.")
        elif isinstance(item, DemandChange):
            _add(scenario.demands, node.name, item.sampled(times, node.demand), item.label)
        else:
            _add(scenario.devices, node.name, item, item.label)
    return scenario


def starting_state(net: Network, scenario: Scenario) -> Solution:
    """The steady state with every valve and demand as it is at t = 0."""
    for name, openings in scenario.openings.items():
        net = _with_opening(net, name, float(openings[0]))
    for name, demands in scenario.demands.items():
        if demands[0] != net.junctions[name].demand:
            net = net.with_node(name, demand=float(demands[0]))
    steady = solve(net)
    _check_start(steady, scenario)
    return steady


def opened_state(net: Network, valve: Valve) -> Solution:
    """The steady state with a shut regulator at work, which says what opening it comes to."""
    with warnings.catch_warnings(action="ignore", category=HydraulicWarning):
        return solve(net.with_link(valve.name, closed=False))


def no_loss_error(valve: Valve) -> InputError:
    return InputError(
        f"{valve.label} has a loss_coefficient of 0, so K/τ² is nothing until it is quite shut. "
        "Give its loss when open, about 0.2 for a gate valve: "
        f"net.with_link({valve.name!r}, loss_coefficient=0.2)."
    )


def _add(found: dict[str, Any], name: str, value: object, label: str) -> None:
    if name in found:
        raise InputError(f"{label}: '{name}' has one already. Give one for each element.")
    found[name] = value


def _with_opening(net: Network, name: str, opening: float) -> Network:
    valve = net.link(name)
    if opening == (not valve.closed):
        return net
    if opening in (0, 1) or not isinstance(valve, Valve):
        return net.with_link(name, closed=opening == 0)
    if regulates(valve):
        raise InputError(
            f"{valve.label} is a {valve.kind} and finds its own steady opening, which counts as 1. "
            f"Start its movement from 1, not {opening:g}."
        )
    throttled = valve.coefficient / opening**2
    return net.with_link(name, kind="TCV", setting=throttled, curve=None, closed=False)


def _check_start(steady: Solution, scenario: Scenario) -> None:
    net = steady.network
    heads = dict(zip(net.nodes, steady.heads.tolist(), strict=True))
    flows = dict(zip(net.links, steady.flows.tolist(), strict=True))
    ends = [end for n in scenario.openings for end in (net.link(n).start, net.link(n).end)]
    for name in [*ends, *scenario.demands, *scenario.devices]:
        if isnan(heads[name]):
            raise InputError(
                f"{net.node(name).label} is cut off from every reservoir at t = 0, so it has no "
                "head to start from, and filling an empty pipe is not modelled. Join that side "
                "to a reservoir, or start with the valve slightly open."
            )
    for name, openings in scenario.openings.items():
        if openings[0] > 0 and flows[name] == 0 and steady.statuses[name] == "closed":
            raise InputError(
                f"{net.link(name).label} has shut itself in the steady state. "
                "Start its movement from an opening of 0."
            )
    for name, trip in scenario.trips.items():
        curve, flow = pump_curve(net.link(name)), flows[name]
        if curve and (flow <= NO_FLOW or curve.head(flow) <= 0):
            raise InputError(
                f"{trip.label}: in the steady state it gives the water no power, so its run-down "
                "is unknown. Check that it is open and suits the lift, with hc.solve."
            )
    for name, device in scenario.devices.items():
        if heads[name] <= net.nodes[name].elevation:
            raise InputError(
                f"{device.label}: the steady head there is not above the junction, so it would "
                "hold no water. Check the elevation, or choose another junction."
            )
