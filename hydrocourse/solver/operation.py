"""Operating the links through a day, by speed patterns, controls and rules, as EPANET does."""

import math
from dataclasses import replace

from hydrocourse.network.elements import Link, Pipe, Pump, Valve
from hydrocourse.network.rules import (
    DAY,
    OF_LINKS,
    Action,
    Order,
    Rule,
    Switch,
    changes,
    resolved,
    state,
)
from hydrocourse.network.schedule import hours_and_minutes
from hydrocourse.physics import Floats
from hydrocourse.solver.rule_table import Measure, RuleTable
from hydrocourse.solver.system import System
from hydrocourse.solver.tanks import STILL, Store
from hydrocourse.units import cfs, ft

_SAME_SETTING = 1e-3  # in EPANET's own units, to a rule


class Operation:
    """`switched` and the values below are the last solution's, for rules to test."""

    heads: Floats
    flows: Floats
    outflows: Floats
    total_demand: float

    def __init__(self, system: System, tanks: dict[str, Store]) -> None:
        self._system, self._tanks, self._schedule = system, tanks, system.net.schedule
        self._given = list(system.links)
        self._switches = [self._placed(switch) for switch in self._schedule.switches]
        self._rules = RuleTable(self._schedule.rules, self._moves) if self._schedule.rules else None
        # The actions that were found to change nothing since the last solution.
        self._idle: object = None
        self.switched: dict[str, str] = {}
        # By link, why it was last changed; and the links whose order to close was lost.
        self.causes: dict[int, str] = {}
        self.unheeded: list[Link] = []

    def _placed(self, switch: Switch) -> tuple[Switch, int, Store | None, float]:
        """The switch, its link's place, its tank, and the volume at which it acts."""
        i, tank = self._system.link_place[switch.link], self._tanks.get(switch.tank or "")
        switch = switch._replace(order=resolved(switch.order, self._given[i]))
        return switch, i, tank, tank.volume_at(switch.value) if tank else 0.0

    def status(self, link: Link) -> str:
        """As EPANET has it, to which a throttle with a setting is active too."""
        if link.closed or link.name in self.switched:
            return "closed" if link.closed else self.switched[link.name]
        throttles = isinstance(link, Valve) and link.kind in ("TCV", "PBV", "PCV")
        return "active" if throttles and _setting(link) is not None else "open"

    def _obey(self, i: int, order: Order, cause: str | Switch) -> None:
        link = self._system.links[i]
        values = changes(link, order)
        if not values.items() <= state(link).items():
            self._system.change_link(i, replace(link, **values))
            self.switched.pop(link.name, None)
            self.causes[i] = cause if isinstance(cause, str) else self._cause(cause)

    def before_solution(self, time: int) -> None:
        """Set the speeds by their patterns, and then let the controls act in their order."""
        schedule, system, self._idle = self._schedule, self._system, None
        for name, pattern in schedule.speeds.items():
            speed = schedule.factor(pattern, time)
            self._obey(system.link_place[name], speed, f"pattern '{pattern}'")
        for switch, i, tank, mark in self._switches:
            if switch.tank is None:
                now = schedule.times.time_of_day(time) if switch.when == "clock" else time
                due = now == switch.value
            elif tank is None:  # EPANET carries out every control that watches a reservoir
                due = True
            else:
                past = tank.volume - mark if switch.when == "above" else mark - tank.volume
                due = past >= -abs(tank.inflow)
            if not due:
                continue
            link = system.links[i]
            if switch.order == "closed" and self._held_shut(link) and _setting(link) is None:
                self.unheeded += [link] * (switch.tank is None)
            else:
                self._obey(i, switch.order, switch)

    def _held_shut(self, link: Link) -> bool:
        return not link.closed and self.switched.get(link.name) == "closed"

    def _cause(self, switch: Switch) -> str:
        if switch.tank is None:
            kind = "clock time" if switch.when == "clock" else "time"
            return f"control at {kind} {hours_and_minutes(switch.value)}"
        level = self._system.net.units.written(switch.value, "head")
        return f"control: '{switch.tank}' {switch.when} {level}"

    def time_to_control(self, time: int) -> float:
        """The whole seconds until a control would next change its link."""
        soonest = math.inf
        for switch, i, tank, mark in self._switches:
            if switch.when == "time":
                wait = switch.value - time
            elif switch.when == "clock":
                wait = (switch.value - self._schedule.times.time_of_day(time)) % DAY
            elif tank and (tank.inflow > 0) == (switch.when == "above"):
                wait = tank.time_to(mark)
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
        if not values.items() <= state(link).items():
            return True
        return self.status(link) != ("open" if values.get("setting") is None else "active")

    def test_rules(self, time: int, since: int) -> bool:
        """Carry out the rules, last tested at the time `since`. Whether any changed a link."""
        if not self._rules:
            return False
        actions = self._rules.actions(lambda m: self._read(m, time, since), self._idle is None)
        if actions is self._idle:
            return False
        self._idle = actions
        return sum(self._take(rule, action) for rule, action in actions) > 0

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
            self._obey(i, order, f"rule '{rule.name}'")
            self.switched.pop(link.name, None)
        return acts

    def _own_unit(self, link: Link) -> float:
        net = self._system.net
        if not isinstance(link, Valve):
            return 1.0
        others = {"FCV": cfs, "TCV": 1.0, "PCV": 0.01}
        return others.get(link.kind, ft * net.density * net.gravity)

    def _moves(self, measure: Measure) -> bool:
        name, quantity, _ = measure
        return quantity in ("time", "clock") or (name in self._tanks and quantity not in OF_LINKS)

    def _read(self, measure: Measure, time: int, since: int) -> float:
        (name, quantity, asked), system = measure, self._system
        if name is None:
            if quantity == "demand":
                return self.total_demand
            first = since + 1
            if quantity == "clock":
                first, time = map(self._schedule.times.time_of_day, (first, time))
            if asked is None:
                return time
            # Whether that time has come since the last test, perhaps over midnight.
            after, before = first <= float(asked), float(asked) <= time
            return (after and before) if first <= time else (after or before)
        if quantity not in OF_LINKS:
            return self._at_node(name, quantity)
        link = system.links[i := system.link_place[name]]
        if quantity == "setting":
            return math.nan if (setting := _setting(link)) is None else setting
        return abs(self.flows.item(i)) if quantity == "flow" else self.status(link) == asked

    def _at_node(self, name: str, quantity: str) -> float:
        system, tank = self._system, self._tanks.get(name)
        if quantity == "demand":
            return self.outflows.item(system.place[name])
        if quantity.endswith("time"):
            filling = quantity == "fill time"
            if not tank or tank.inflow * (1 if filling else -1) <= STILL:
                return math.nan
            return ((tank.most if filling else tank.least) - tank.volume) / tank.inflow
        node = system.nodes[i := system.place[name]]
        level = tank.level if tank else self.heads.item(i) - node.elevation
        if quantity == "head":
            return node.elevation + level
        if name in self._schedule.heads:  # EPANET measures from the head before its pattern
            level += node.elevation - self._schedule.heads[name][0]
        return level if quantity == "level" else level * system.net.density * system.net.gravity


def _setting(link: Link) -> float | None:
    """As EPANET has it: a closed pump has a speed of zero, and a closed valve no setting."""
    if isinstance(link, Pump):
        return 0.0 if link.closed else link.speed
    return link.setting if isinstance(link, Valve) and not link.closed else None
