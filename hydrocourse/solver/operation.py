"""Operating the links through a day, by speed patterns, controls and rules, as EPANET does."""

import math
import operator
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import numpy as np

from hydrocourse.network.elements import Link, Pipe, Pump, Valve
from hydrocourse.network.rules import Action, Condition, Order, Rule, Switch, changes, resolved
from hydrocourse.network.schedule import DAY, hours_and_minutes
from hydrocourse.physics import Floats
from hydrocourse.solver.system import System
from hydrocourse.solver.tanks import STILL, Tanks
from hydrocourse.units import cfs, ft

# How far a value is above its mark, and the tolerance. In EPANET it is back to front, as here.
_HOLDS: dict[str, Callable[[float, float], bool]] = {
    "<": lambda gap, slack: gap <= slack if slack else gap < 0,
    "<=": lambda gap, slack: gap <= -slack,
    ">": lambda gap, slack: gap >= -slack if slack else gap > 0,
    ">=": lambda gap, slack: gap >= slack,
    "=": lambda gap, slack: abs(gap) <= max(slack, 1e-9),
    "!=": lambda gap, slack: abs(gap) >= max(slack, 1e-9),
}
_SAME_SETTING = 1e-3  # in EPANET's own units, to a rule


class Operation:
    """`switched`, `heads`, `flows` and `outflows` are the last solution's, for rules to test."""

    heads: Floats
    flows: Floats
    outflows: Floats

    def __init__(self, system: System, tanks: Tanks) -> None:
        self._system, self._tanks, self._schedule = system, tanks, system.net.schedule
        self._given = list(system.links)
        self._switches = [self._placed(switch) for switch in self._schedule.switches]
        self.switched: dict[str, str] = {}
        # By link, why it was last changed; and the links whose order to close was lost.
        self.causes: dict[int, str] = {}
        self.unheeded: list[Link] = []

    def _placed(self, switch: Switch) -> tuple[Switch, int, int | None, float]:
        """The switch, its link's place, its tank's number, and the volume at which it acts."""
        i, k = self._system.link_place[switch.link], self._tanks.number.get(switch.tank or "")
        switch = switch._replace(order=resolved(switch.order, self._given[i]))
        return switch, i, k, 0.0 if k is None else self._tanks.volume_at(k, switch.value)

    def status(self, link: Link) -> str:
        """As EPANET has it, to which a throttle with a setting is active too."""
        if link.closed or link.name in self.switched:
            return "closed" if link.closed else self.switched[link.name]
        throttles = isinstance(link, Valve) and link.kind in ("TCV", "PBV", "PCV")
        return "active" if throttles and _setting(link) is not None else "open"

    def _obey(self, i: int, order: Order, cause: Callable[[], str]) -> None:
        link = self._system.links[i]
        values = changes(link, order)
        if any(getattr(link, key) != value for key, value in values.items()):
            self._system.change_link(i, replace(link, **values))
            self.switched.pop(link.name, None)
            self.causes[i] = cause()

    def before_solution(self, time: int) -> None:
        """Set the speeds by their patterns, and then let the controls act in their order."""
        schedule, system = self._schedule, self._system
        for name, pattern in schedule.speeds.items():
            cause = f"pattern '{pattern}'"
            self._obey(system.link_place[name], schedule.factor(pattern, time), cause.__str__)
        volumes, slack = self._tanks.volumes.tolist(), np.abs(self._tanks.inflows).tolist()
        for switch, i, k, mark in self._switches:
            if switch.tank is None:
                now = schedule.times.time_of_day(time) if switch.when == "clock" else time
                due = now == switch.value
            elif k is None:  # EPANET carries out every control that watches a reservoir
                due = True
            else:
                due = (volumes[k] - mark) * (1 if switch.when == "above" else -1) >= -slack[k]
            if not due:
                continue
            link = system.links[i]
            if switch.order == "closed" and _setting(link) is None and self._held_shut(link):
                self.unheeded += [link] * (switch.tank is None)
            else:
                self._obey(i, switch.order, lambda s=switch: self._cause(s))  # type: ignore[misc]

    def _held_shut(self, link: Link) -> bool:
        return not link.closed and self.switched.get(link.name) == "closed"

    def _cause(self, switch: Switch) -> str:
        if switch.tank is None:
            kind = "clock time" if switch.when == "clock" else "time"
            return f"control at {kind} {hours_and_minutes(switch.value)}"
        units = self._system.net.units
        level = f"{switch.value / units.size('head'):.6g} {units.head}"
        return f"control: '{switch.tank}' {switch.when} {level}"

    def time_to_control(self, time: int) -> float:
        """The whole seconds until a control would next change its link."""
        soonest = math.inf
        volumes, inflows = self._tanks.volumes.tolist(), self._tanks.inflows.tolist()
        for switch, i, k, mark in self._switches:
            if switch.when == "time":
                wait = switch.value - time
            elif switch.when == "clock":
                wait = (switch.value - self._schedule.times.time_of_day(time)) % DAY
            elif k is not None and inflows[k] * (1 if switch.when == "above" else -1) > STILL:
                wait = math.floor((mark - volumes[k]) / inflows[k] + 0.5)
            else:
                continue
            if 0 < wait < soonest and self._would_change(self._system.links[i], switch.order):
                soonest = wait
        return soonest

    def _would_change(self, link: Link, order: Order) -> bool:
        values = changes(link, order)
        if values["closed"]:
            # A valve that has shut of itself still has a setting to lose, and a pump its speed.
            return not link.closed
        if any(getattr(link, key) != value for key, value in values.items()):
            return True
        return self.status(link) != ("open" if values.get("setting") is None else "active")

    def test_rules(self, time: int, since: int) -> bool:
        """Carry out the rules, last tested at the time `since`. Whether any changed a link."""
        chosen: dict[str, tuple[Rule, Action]] = {}
        for rule in self._schedule.rules:
            holds = all(any(self._holds(c, time, since) for c in group) for group in rule.when)
            for action in rule.then if holds else rule.otherwise:
                if action.link not in chosen or rule.priority > chosen[action.link][0].priority:
                    chosen[action.link] = rule, action
        return sum(self._take(rule, action) for rule, action in chosen.values()) > 0

    def _take(self, rule: Rule, action: Action) -> bool:
        i = self._system.link_place[action.link]
        link, order = self._system.links[i], resolved(action.order, self._given[i])
        if isinstance(link, Pipe) and not isinstance(order, str):
            order = "open" if order else "closed"
        if isinstance(order, str):
            acts = order != "active" and (order == "open") == (self.status(link) == "closed")
        else:
            setting = _setting(link)
            acts = setting is None or abs(order - setting) > _SAME_SETTING * self._own_unit(link)
        if acts:
            self._obey(i, order, lambda: f"rule '{rule.name}'")
            self.switched.pop(link.name, None)
        return acts

    def _own_unit(self, link: Link) -> float:
        net = self._system.net
        if not isinstance(link, Valve):
            return 1.0
        others = {"FCV": cfs, "TCV": 1.0, "PCV": 0.01}
        return others.get(link.kind, ft * net.density * net.gravity)

    def _holds(self, condition: Condition, time: int, since: int) -> bool:
        name, quantity, relation, mark, tolerance = condition
        if isinstance(mark, str):
            link = self._system.links[self._system.link_place[name or ""]]
            return relation == ("=" if self.status(link) == mark else "!=")
        if quantity in ("time", "clock"):
            first = since + 1
            if quantity == "clock":
                first, time = map(self._schedule.times.time_of_day, (first, time))
            if relation in ("=", "!="):  # it has come since the last test, perhaps over midnight
                join: Any = operator.and_ if first <= time else operator.or_
                return join(first <= mark, mark <= time) == (relation == "=")
            return _HOLDS[relation](time - mark, 0)
        value = self._value(name, quantity)
        return value is not None and _HOLDS[relation](value - mark, tolerance)

    def _value(self, name: str | None, quantity: str) -> float | None:
        system, tanks = self._system, self._tanks
        if name is None:
            return float(np.maximum(system.asked, 0).sum())
        if quantity == "flow":
            return abs(self.flows.item(system.link_place[name]))
        if quantity == "setting":
            return _setting(system.links[system.link_place[name]])
        i, k = system.place[name], tanks.number.get(name)
        if quantity == "demand":
            return self.outflows.item(i)
        if quantity.endswith("time"):
            filling = quantity == "fill time"
            if k is None or tanks.inflows[k] * (1 if filling else -1) <= STILL:
                return None
            return ((tanks.most if filling else tanks.least)[k] - tanks.volumes[k]) / tanks.inflows[
                k
            ]
        head = self.heads.item(i) if k is None else tanks.floors.item(k) + tanks.levels.item(k)
        if quantity == "head":
            return head
        level = head - self._schedule.heads.get(name, (system.nodes[i].elevation,))[0]
        return level if quantity == "level" else level * system.net.density * system.net.gravity


def _setting(link: Link) -> float | None:
    """As EPANET has it: a closed pump has a speed of zero, and a closed valve no setting."""
    if isinstance(link, Pump):
        return 0.0 if link.closed else link.speed
    return link.setting if isinstance(link, Valve) and not link.closed else None
