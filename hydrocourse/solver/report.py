"""What `solve` tells its caller: the Solution with its notes, or why there is none."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrocourse.errors import listed
from hydrocourse.network import Network
from hydrocourse.network.elements import Pipe, Tank
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import area
from hydrocourse.physics.pumps import HIGHEST_LIFT
from hydrocourse.solver.statuses import FREE, HIGH, HOLDING, States, Statuses
from hydrocourse.solver.system import Flags, System
from hydrocourse.units import mm

METHOD = "The gradient method"
OUT_OF_RANGE = "hc.solve met numbers too large to work with. Check the values and their units."
_TRICKLE = 1e-8  # m³/s: round-off can send this much through a lossless valve


class Trial(NamedTuple):
    heads: Floats
    flows: Floats
    states: States
    energy_error: float
    worst_link: int
    imbalance: float
    final: bool


def solution(given: Network, system: System, statuses: Statuses, taken: list[Trial]) -> Solution:
    net, last = system.net, taken[-1]
    nodes, links = pd.Index(list(net.nodes), name="Node"), pd.Index(list(net.links), name="Link")
    heads = np.array([trial.heads[: len(nodes)] for trial in taken])
    flows = np.array([trial.flows[: len(links)] for trial in taken])
    index = pd.RangeIndex(1, len(taken) + 1, name="Trial")
    table = _table(net, taken, flows).set_axis(index)
    heads[:, statuses.cut_off[: len(nodes)]] = np.nan
    loss, slope = system.at(last.flows)
    unmet = statuses.wanted(last.heads, last.flows, loss) != last.states
    switched = _switched(system, last, unmet, slope)
    notes = [
        *net.notes,
        *_too_narrow(system, np.abs(loss) > HIGHEST_LIFT),
        *_changes(given, net),
        *_closures(system, statuses, switched),
        *_overruled(system, last, unmet),
    ]
    return Solution(
        network=net,
        method=METHOD,
        heads=pd.Series(heads[-1], nodes, name="head"),
        flows=pd.Series(flows[-1], links, name="flow"),
        converged=True,
        trials=table,
        head_history=pd.DataFrame(heads, index, nodes, copy=False),
        flow_history=pd.DataFrame(flows, index, links, copy=False),
        notes=tuple(notes),
        _switched=switched,
        _drawn=_drawn(system, statuses, last.flows),
    )


def _table(net: Network, taken: Sequence[Trial], flows: Floats) -> pd.DataFrame:
    units = net.units.by_hand
    corrections = np.abs(np.diff(flows, axis=0, prepend=0)).max(axis=1)
    errors = np.array([trial.energy_error for trial in taken])
    held_back = [np.count_nonzero(trial.states[: flows.shape[1]]) for trial in taken]
    return pd.DataFrame(
        {
            units.heading("Largest ΔQ", "flow"): corrections / units.size("flow"),
            units.heading("Largest energy error", "head"): errors / units.size("head"),
            "Links closed or active": held_back,
        }
    )


def _switched(system: System, last: Trial, unmet: Flags, slope: Floats) -> dict[str, str]:
    """The links that are not simply open."""
    switched = {}
    for i in np.flatnonzero(system.real & ((last.states != FREE) | unmet)).tolist():
        if last.states[i] == HOLDING or (last.states[i] == HIGH and system.high[i] > 0):
            switched[system.links[i].name] = "active"
        elif abs(last.flows[i]) <= _TRICKLE:
            switched[system.links[i].name] = "closed"
    for i, valve in system.losses.shaped.items():
        if valve.kind == "PBV" and last.states[i] == FREE and not slope[i]:
            switched[valve.name] = "active"
    return switched


def _drawn(system: System, statuses: Statuses, flows: Floats) -> dict[str, Floats]:
    """The outflows that are not simply the demands as given."""
    count = len(system.nodes)
    drawn = {}
    if statuses.cut_off.any() or system.net.pressure_demand:
        drawn["demand"] = system.demands[:count].copy()
    kinds = np.array([outlet.kind for outlet in system.outlets])
    junctions, passed = system.start[~system.real], flows[~system.real]
    for kind in dict.fromkeys(kinds.tolist()):
        total = np.bincount(junctions, passed * (kinds == kind), count)
        drawn[kind] = drawn.get(kind, 0) + total
    return drawn


def _too_narrow(system: System, suspects: Flags) -> Iterator[str]:
    """Design problems come with placeholder diameters, and students mistake the unit."""
    links = (system.links[i] for i in np.flatnonzero(suspects & system.real))
    pipes = {k.name: k.diameter for k in links if isinstance(k, Pipe) and k.diameter}
    if pipes:
        units, name = system.net.units, min(pipes, key=pipes.__getitem__)
        yield (
            f"The heads mean nothing, because {listed(pipes, 3)} cannot carry the flow: the "
            f"diameter of '{name}' is {pipes[name] / units.size('diameter'):g} {units.diameter}. "
            "Replace any placeholder, and check the units of diameters and demands."
        )


def _changes(given: Network, net: Network) -> Iterator[str]:
    if given.links == net.links:
        return
    controlled = {control.link for control in net.controls}
    for name, link in net.links.items():
        if link != given.links[name] and name in controlled:
            yield f"A pressure control has {'closed' if link.closed else 'reset'} {link.label}."
        elif link != given.links[name]:
            yield f"{link.label} has constant power and no way to pass water, so it is closed."


def _closures(system: System, statuses: Statuses, switched: dict[str, str]) -> Iterator[str]:
    if cut_off := [system.nodes[i] for i in np.flatnonzero(statuses.cut_off).tolist()]:
        units = system.net.units
        demand = sum(getattr(node, "demand", 0) for node in cut_off) / units.size("flow")
        yield (
            f"Closed links cut off {listed(node.name for node in cut_off)}, so the head there is "
            f"not defined{f' and a demand of {demand:.4g} {units.flow} is not met' * bool(demand)}."
        )
    for i in system.losses.pumps:
        link = system.links[i]
        if switched.get(link.name) == "closed" and not statuses.shut[i]:
            yield f"{link.label}: the pump is too weak to lift against the head, so it is closed."
    for i, tank in system.fixed.items():
        if isinstance(tank, Tank) and (tank.full or tank.empty):
            joined = [
                system.links[k] for k in np.flatnonzero((system.start == i) | (system.end == i))
            ]
            if shut := [
                k.name for k in joined if switched.get(k.name) == "closed" and not k.closed
            ]:
                state = "empty" if tank.empty else "full"
                yield f"{tank.label} is {state}, and nothing flows in {listed(shut)}."


def _overruled(system: System, last: Trial, unmet: Flags) -> Iterator[str]:
    for i, valve in system.losses.valves.items():
        if unmet[i] and abs(last.flows[i]) > _TRICKLE:
            yield (
                f"{valve.label} cannot hold its setting, because fixed demands dictate its flow. "
                "It is shown fully open. Pressure-driven demand would show the shortfall."
            )
        elif valve.kind == "PBV" and valve.setting and last.flows[i] < -_TRICKLE:
            yield (
                f"{valve.label} keeps its pressure drop against a backward flow, as in EPANET. "
                "No real valve can: check its direction."
            )


def failure(system: System, taken: Sequence[Trial]) -> str:
    """Why the trials found no answer, as far as they show it."""
    if not taken:
        return OUT_OF_RANGE
    opening = f"hc.solve found no steady state in {len(taken)} trials."
    if taken[-1].energy_error > HIGHEST_LIFT:
        hairs = np.pad(system.losses.area < area(1 * mm), (0, len(system.outlets)))
        for reason in _too_narrow(system, hairs):
            return f"{opening} {reason}"
    changing = np.any([trial.states != taken[-1].states for trial in taken[-30:]], axis=0)
    if len(taken) > 30 and (links := np.flatnonzero(changing & system.real)).size:
        names = listed(system.links[i].name for i in links)
        return (
            f"{opening} The status of {names} keeps changing. A valve may be holding back water "
            "that fixed demands need: check its setting, or try with_pressure_driven_demand."
        )
    for i, valve in system.losses.shaped.items():
        if valve.kind == "PBV" and taken[-1].flows[i] < 0:
            return (
                f"{opening} Water runs backwards through {valve.label}, which as a PBV then adds "
                "head. Turn it round, or make it a TCV."
            )
    worst = taken[-1].worst_link
    place = system.links[worst] if system.real[worst] else system.nodes[system.start[worst]]
    return (
        f"{opening} Energy is out by {taken[-1].energy_error:.2g} m at {place.label}. Look there "
        "for a path with no loss between two different heads, or raise max_trials."
    )
