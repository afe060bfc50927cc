"""The record of a day as it is run: the reported states, the events, and what must be said."""

from collections import Counter
from collections.abc import Iterator, Mapping

import numpy as np

from hydrocourse.errors import listed
from hydrocourse.network import Network
from hydrocourse.network.elements import Link, Pump, Valve
from hydrocourse.network.schedule import hours_and_minutes
from hydrocourse.physics import Floats
from hydrocourse.solver.day_result import Day, Event, Row
from hydrocourse.solver.energy import Meters
from hydrocourse.solver.operation import Operation
from hydrocourse.solver.pressure_controls import Act
from hydrocourse.solver.system import System
from hydrocourse.solver.tanks import Store

_MOST_REMARKS = 20
_CHATTER = 20  # solutions to a time step


class Log:
    def __init__(self, net: Network, system: System, tanks: list[Store], meters: Meters) -> None:
        self._net, self._system, self._tanks, self._meters = net, system, tanks, meters
        self.notes = list(net.notes)
        self._remarks: dict[object, tuple[int, int, str]] = {}
        self._events: list[Event] = []
        self._rows: list[Row] = []
        self._steps: list[tuple[int, list[float]]] = []
        self._links = list(system.links)
        self._limits = [""] * len(tanks)
        count = len(system.nodes)
        self._elevations = np.array([node.elevation for node in system.nodes], float)
        self._lowest, self._when = np.full(count, np.inf), np.zeros(count, np.int64)
        self._lacking_from: dict[Store, int] = {}
        self._duration = net.times.duration or 0

    def remark(self, time: int, remarks: Mapping[object, str]) -> None:
        """Keep each topic's first wording, with its first and last times."""
        for topic, text in remarks.items() if time <= self._duration else ():
            first, _, text = self._remarks.get(topic, (time, time, text))
            self._remarks[topic] = first, time, text

    def overdrawn(self, time: int) -> None:
        for tank in self._tanks:
            if tank.lacking:
                self._lacking_from.setdefault(tank, time)

    def switches(self, time: int, operation: Operation, acted: list[Act]) -> None:
        """Record the links that differ from the last solution's, and tanks that reach a limit."""
        units = self._net.units
        for k, tank in enumerate(self._tanks):
            full = "overflows" if tank.tank.overflow else "is full"
            limit = full if tank.full else "is empty" * tank.empty
            if limit and limit != self._limits[k]:
                self._events.append(Event(time, tank.tank.name, limit, ""))
            self._limits[k] = limit
        for act in acted:
            if control := act.control:
                pressure = units.written(control.pressure, "pressure")
                side = "above" if control.above else "below"
                operation.causes[act.place] = f"control: '{control.junction}' {side} {pressure}"
        for i, cause in operation.causes.items():
            link = self._system.links[i]
            if what := self._change(self._links[i], link):
                self._events.append(Event(time, link.name, what, cause))
            self._links[i] = link
        for link in operation.unheeded:
            lost = f"The control that closes {link.label} is lost, as in EPANET, because a tank or "
            self.remark(time, {("lost", link.name): f"{lost}a check valve has shut it just then."})
        operation.causes, operation.unheeded = {}, []

    def _change(self, old: Link, new: Link) -> str:
        if new.closed:
            return "" if old.closed else "stops" if isinstance(new, Pump) else "closes"
        if isinstance(new, Pump):
            speed = f" at speed {new.speed:g}"
            starts = "starts" + speed * (new.speed != 1)
            return starts if old.closed else f"runs{speed}" * (old != new)
        if not isinstance(new, Valve) or new.setting is None:
            return "opens" * old.closed or "opens fully" * (old != new)
        quantity = {"FCV": "flow", "TCV": "", "PCV": ""}.get(new.kind, "pressure")
        units = self._net.units
        size, unit = (units.size(quantity), getattr(units, quantity)) if quantity else (1, "")
        return f"is set to {new.setting / size:.6g} {unit}".strip() * (old != new)

    def solution(self, time: int, heads: Floats, operation: Operation) -> None:
        system, times, count = self._system, self._net.times, len(self._system.nodes)
        heads = heads[:count]
        if time <= self._duration:
            self._steps.append((time, [tank.level for tank in self._tanks]))
            lower = ~(heads >= self._lowest) & ~np.isnan(self._lowest)  # cut off is lowest of all
            self._lowest[lower], self._when[lower] = heads[lower], time
            if (starved := (heads < self._elevations - 1e-6) & (system.demands[:count] > 0)).any():
                names = listed(system.nodes[i].name for i in starved.nonzero()[0].tolist())
                note = f"The pressure is negative at {names}: the demand there cannot be met."
                self.remark(time, {"negative": note})
        # A row holds the first solution at or after its time.
        due = times.report_start + len(self._rows) * times.report_step
        if due <= min(time, self._duration):
            flows, outflows = operation.flows[: len(system.links)], operation.outflows[:count]
            states = dict(operation.switched), list(system.links), system.asked[:count]
            self._rows.append(Row(due, heads, flows, outflows, self._meters.power, *states))
            if due != time:
                late = "Reporting starts between two steps. As in EPANET, each row holds the next "
                self.remark(0, {"late": f"{late}solution after its time."})

    def day(self) -> Day:
        events = [event for event in self._events if event.time <= self._duration]
        notes = (*self.notes, *self._timed_notes())
        lowest = self._lowest - self._elevations, self._when
        return Day(self._net, notes, self._rows, self._steps, events, lowest, self._meters)

    def _timed_notes(self) -> Iterator[str]:
        if not self._duration:
            yield "The duration is zero, so this is one instant. Give, say, duration=24 * hour."
        if len(self._steps) > _CHATTER * (self._duration / self._net.times.time_step + 2):
            names = listed(dict(Counter(event.element for event in self._events).most_common(3)))
            yield (
                f"Most steps are cut very short, by switching back and forth at {names or 'links'}"
                ". Check the tanks' sizes, and the gaps between the controls' levels."
            )
        for tank, time in self._lacking_from.items():
            yield (
                f"At {hours_and_minutes(time)}: {tank.tank.label} is less than a second "
                "from empty. As in EPANET, it then supplies a whole step more, and in all gives "
                f"{tank.lacking:.3g} m³ that it does not hold. Shorter steps lessen this."
            )
        # A tank that is full is no fault, and is among the events.
        remarks = [
            remark
            for topic, remark in self._remarks.items()
            if not (isinstance(topic, tuple) and topic[0] == "full")
        ]
        for first, last, text in remarks[:_MOST_REMARKS]:
            again = f", and last at {hours_and_minutes(last)}" * (last != first)
            yield f"At {hours_and_minutes(first)}{again}: {text}"
        if len(remarks) > _MOST_REMARKS:
            yield f"There are {len(remarks) - _MOST_REMARKS} more such. See day.at(time).summary."
