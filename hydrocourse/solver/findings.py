"""What a solved state shows: the links that have switched, and whatever the user must be told."""

from collections.abc import Iterator

import numpy as np

from hydrocourse.errors import listed
from hydrocourse.network.curve_ends import TRICKLE, beyond_curve
from hydrocourse.network.elements import Link, Pipe
from hydrocourse.physics import Floats
from hydrocourse.physics.pumps import HIGHEST_LIFT
from hydrocourse.solver.statuses import FREE, HIGH, HOLDING, Statuses, Trial
from hydrocourse.solver.system import Flags, System

# Each remark has a topic, the same at any time of the day, so that a day makes it only once.
Remark = tuple[object, str]


class Findings:
    def __init__(self, statuses: Statuses, last: Trial) -> None:
        self._statuses, self._system, self._last = statuses, statuses.system, last
        self._unmet = statuses.unmet
        self.switched = self._switched(last.slope)

    def _switched(self, slope: Floats) -> dict[str, str]:
        """The links that are not simply open."""
        system, last, cut_off = self._system, self._last, self._statuses.cut_off
        switched = {}
        for i in ((last.states != FREE) | self._unmet)[: len(system.links)].nonzero()[0].tolist():
            if system.unclosed[i] and cut_off[system.start[i]] and cut_off[system.end[i]]:
                continue  # it is only idle
            if last.states[i] == HOLDING or (last.states[i] == HIGH and system.high[i] > 0):
                switched[system.links[i].name] = "active"
            elif abs(last.flows[i]) <= TRICKLE:
                switched[system.links[i].name] = "closed"
        for i, valve in system.losses.shaped.items():
            if valve.kind == "PBV" and last.states[i] == FREE and not slope[i]:
                switched[valve.name] = "active"
        return switched

    def notes(self) -> dict[object, str]:
        narrow = too_narrow(self._system, np.abs(self._last.loss) > HIGHEST_LIFT)
        remarks = [("narrow", note) for note in narrow]
        return dict([*remarks, *self._closures(), *self._overruled(), *self._off_curves()])

    def _closures(self) -> Iterator[Remark]:
        system, statuses, switched = self._system, self._statuses, self.switched
        if cut_off := [system.nodes[i].name for i in statuses.cut_off.nonzero()[0].tolist()]:
            units = system.net.units
            demand = system.asked[statuses.cut_off].sum() / units.size("flow")
            unmet = f" and a demand of {demand:.4g} {units.flow} is not met" * bool(demand)
            yield (
                ("cut off", *cut_off, bool(demand)),
                f"Closed links cut off {listed(cut_off)}, so the head there is not defined{unmet}.",
            )
        for i in system.losses.pumps:
            link = system.links[i]
            if switched.get(link.name) == "closed" and not statuses.shut[i]:
                weak = "the pump is too weak to lift against the head, so it is closed."
                yield ("weak", i), f"{link.label}: {weak}"
        for i in sorted({*system.empty, *system.full}):
            joined = (
                system.links[k] for k in np.flatnonzero((system.start == i) | (system.end == i))
            )
            if shut := [
                k.name for k in joined if switched.get(k.name) == "closed" and not k.closed
            ]:
                state, tank = "empty" if i in system.empty else "full", system.nodes[i].label
                yield (state, i), f"{tank} is {state}, and nothing flows in {listed(shut)}."

    def _overruled(self) -> Iterator[Remark]:
        flows = self._last.flows
        for i, valve in self._system.losses.valves.items():
            if self._unmet[i] and abs(flows[i]) > TRICKLE:
                yield (
                    ("overruled", i),
                    f"{valve.label} cannot hold its setting, because fixed demands dictate its "
                    "flow. It is shown fully open. Pressure-driven demand would show the "
                    "shortfall.",
                )
            elif valve.kind == "PBV" and valve.setting and flows[i] < -TRICKLE:
                yield (
                    ("backwards", i),
                    f"{valve.label} keeps its pressure drop against a backward flow, as in EPANET. "
                    "No real valve can: check its direction.",
                )

    def _off_curves(self) -> Iterator[Remark]:
        system, flows = self._system, self._last.flows
        for i in (*system.losses.pumps, *system.losses.shaped):
            if flows[i] and (
                note := beyond_curve(system.links[i], flows.item(i), system.net.units)
            ):
                yield ("curve", i), note


def drawn(statuses: Statuses, flows: Floats) -> dict[str, Floats]:
    """The outflows that are not simply the demands as given."""
    system = statuses.system
    count = len(system.nodes)
    outflows = {}
    if statuses.cut_off.any() or system.net.pressure_demand:
        outflows["demand"] = system.demands[:count].copy()
    if system.outlets:
        kinds = np.array([outlet.kind for outlet in system.outlets])
        junctions, passed = system.start[~system.real], flows[~system.real]
        for kind in dict.fromkeys(kinds.tolist()):
            total = np.bincount(junctions, passed * (kinds == kind), count)
            outflows[kind] = outflows.get(kind, 0) + total
    return outflows


def stall_note(pump: Link) -> str:
    return f"{pump.label} has constant power and no way to pass water, so it is closed."


def too_narrow(system: System, suspects: Flags) -> Iterator[str]:
    """Design problems come with placeholder diameters, and students mistake the unit."""
    links = (system.links[i] for i in (suspects & system.real).nonzero()[0])
    pipes = {k.name: k.diameter for k in links if isinstance(k, Pipe) and k.diameter}
    if pipes:
        units, name = system.net.units, min(pipes, key=pipes.__getitem__)
        yield (
            f"The heads mean nothing, because {listed(pipes, 3)} cannot carry the flow: the "
            f"diameter of '{name}' is {units.written(pipes[name], 'diameter')}. "
            "Replace any placeholder, and check the units of diameters and demands."
        )
