"""What `solve` tells its caller: the Solution with its notes, or why there is none."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

import numpy as np
import pandas as pd

from hydrocourse.errors import listed
from hydrocourse.network.rules import state
from hydrocourse.network.solution import Solution
from hydrocourse.network.time_zero import start_notes
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import area
from hydrocourse.physics.pumps import HIGHEST_LIFT
from hydrocourse.solver.findings import Findings, drawn, stall_note, too_narrow
from hydrocourse.solver.pressure_controls import Act
from hydrocourse.solver.statuses import Statuses, Trial
from hydrocourse.solver.system import System
from hydrocourse.units import Units, mm

METHOD = "The gradient method"
OUT_OF_RANGE = "hc.solve met numbers too large to work with. Check the values and their units."


def solution(statuses: Statuses, taken: list[Trial], acted: list[Act]) -> Solution:
    system = statuses.system
    net, last = system.net, taken[-1]
    for act in acted:
        net = net.with_link(act.after.name, **state(act.after))
    nodes, links = _names("Node", tuple(net.nodes)).view(), _names("Link", tuple(net.links)).view()
    heads = [trial.heads for trial in taken]
    if statuses.cut_off.any():
        heads = [np.where(statuses.cut_off, np.nan, row) for row in heads]
    findings = Findings(statuses, last)
    notes = [*net.notes, *start_notes(system.net), *_changes(acted), *findings.notes().values()]
    return Solution(
        network=net,
        method=METHOD,
        heads=pd.Series(heads[-1][: len(nodes)].copy(), nodes, name="head", copy=False),
        flows=pd.Series(last.flows[: len(links)].copy(), links, name="flow", copy=False),
        converged=True,
        trials=partial(_table, net.units, taken, len(links)),
        head_history=partial(_history, heads, nodes),
        flow_history=partial(_history, [trial.flows for trial in taken], links),
        notes=tuple(notes),
        _switched=findings.switched,
        _drawn=drawn(statuses, last.flows),
    )


@lru_cache(maxsize=4)
def _names(kind: str, names: tuple[str, ...]) -> "pd.Index[str]":
    """A slider solves the same elements again and again."""
    return pd.Index(names, name=kind)


def _history(rows: list[Floats], names: "pd.Index[str]") -> pd.DataFrame:
    trials = pd.RangeIndex(1, len(rows) + 1, name="Trial")
    return pd.DataFrame(np.array(rows)[:, : len(names)], trials, names, copy=False)


def _table(units: Units, taken: Sequence[Trial], links: int) -> pd.DataFrame:
    units, flows = units.by_hand, np.array([trial.flows[:links] for trial in taken])
    corrections = np.abs(np.diff(flows, axis=0, prepend=0)).max(axis=1)
    errors = np.array([trial.energy_error for trial in taken])
    return pd.DataFrame(
        {
            units.heading("Largest ΔQ", "flow"): corrections / units.size("flow"),
            units.heading("Largest energy error", "head"): errors / units.size("head"),
            "Links closed or active": [np.count_nonzero(trial.states[:links]) for trial in taken],
        },
        pd.RangeIndex(1, len(taken) + 1, name="Trial"),
    )


def _changes(acted: list[Act]) -> Iterator[str]:
    first = {act.place: act.before for act in reversed(acted)}
    for act in {act.place: act for act in acted}.values():
        link = act.after
        if not act.control:
            yield stall_note(link)
        elif link != first[act.place]:
            yield f"A pressure control has {'closed' if link.closed else 'reset'} {link.label}."
            if act.cut_off:
                yield (
                    f"It watches '{act.control.junction}', which was cut off. Water there was "
                    "taken to drain by any demand or outlet, or else to stand at the head beyond "
                    "the closed links."
                )


def failure(system: System, taken: Sequence[Trial]) -> str:
    """Why the trials found no answer, as far as they show it."""
    if not taken:
        return OUT_OF_RANGE
    opening = f"hc.solve found no steady state in {len(taken)} trials."
    if taken[-1].energy_error > HIGHEST_LIFT:
        hairs = np.pad(system.losses.area < area(1 * mm), (0, len(system.outlets)))
        for reason in too_narrow(system, hairs):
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
