"""Writing patterns, times, controls, rules and prices. What a file had stays as it was typed."""

from dataclasses import replace
from typing import Any

from hydrocourse.epanet.inp_day import unit_of
from hydrocourse.epanet.inp_equivalent import Equivalent
from hydrocourse.epanet.inp_line import hours
from hydrocourse.epanet.inp_links import setting_unit
from hydrocourse.epanet.inp_options import TIMES, time_key
from hydrocourse.epanet.inp_sheet import Sheet, word
from hydrocourse.errors import InputError
from hydrocourse.network.elements import Control, Link, Pipe, Pump, Tank, Valve
from hydrocourse.network.rules import (
    DAY,
    HOUR,
    OF_LINKS,
    Action,
    Condition,
    Order,
    Rule,
    Switch,
    resolved,
)
from hydrocourse.network.schedule import Energy, hours_and_minutes

_FACTORS_A_ROW = 6
_WORDS = {"clock": "CLOCKTIME", "fill time": "FILLTIME", "drain time": "DRAINTIME", "!=": "<>"}


def standing_order(link: Link) -> Order:
    """The order that puts a link in the state that it has."""
    if link.closed:
        return "closed"
    return link.speed if isinstance(link, Pump) else resolved("resume", link)


def _exact_time(seconds: float) -> str:
    """EPANET cuts the fraction off a control's seconds, so that 1:05 would be 1:04:59."""
    text = hours_and_minutes(seconds)
    return text if int(HOUR * (hours(text) or 0)) == seconds else f"{(seconds + 0.1) / HOUR:.5f}"


class DayWriter:
    def __init__(self, given: Equivalent, sheet: Sheet) -> None:
        self.given, self.sheet, self.dialect = given, sheet, given.dialect
        self.schedule, self.read = given.net.schedule, given.source.net.schedule

    def write(self) -> None:
        schedule, read = self.schedule, self.read
        for name, factors in schedule.patterns.items():
            if factors is not read.patterns.get(name) and factors != read.patterns.get(name):
                self.pattern(self.given.pattern_ids[name], factors)
        for control in self.given.net.controls[len(self.given.source.net.controls) :]:
            self._control(control)
        for switch in schedule.switches[len(read.switches) :]:
            self._switch(switch)
        for rule in schedule.rules[len(read.rules) :]:
            self._rule(rule)
        for pump, energy in schedule.energy.items():
            self._energy(pump, energy, read.energy.get(pump, Energy()))
        if schedule.peak_charge_per_kw != read.peak_charge_per_kw:
            self.sheet.add("ENERGY", "Demand Charge", schedule.peak_charge_per_kw)
        self._times()

    def pattern(self, name: str, factors: tuple[float, ...]) -> None:
        self.sheet.drop("PATTERNS", lambda line: line.words[0] == name)
        for first in range(0, len(factors), _FACTORS_A_ROW):
            self.sheet.add("PATTERNS", name, *factors[first : first + _FACTORS_A_ROW])

    def _times(self) -> None:
        times, read = self.schedule.times._asdict(), self.read.times._asdict()
        if times["duration"] is None and self.schedule.varies:
            times["duration"] = DAY
        new = {key: value for key, value in times.items() if value != read[key]}
        if new and self.given.net._source:  # a reporting step of zero follows the pattern step
            new["report_step"] = times["report_step"]
        self.sheet.drop("TIMES", lambda line: time_key(line) in new)
        for key, value in new.items():
            self.sheet.add("TIMES", f"{TIMES[key]:<18}", hours_and_minutes(value))

    def order(self, link: Link, order: Order) -> str:
        if isinstance(order := resolved(order, link), str):
            return order.upper()
        if not isinstance(link, Valve):
            return word(order)
        if link.kind == "TCV":
            return word(self.given.loss_coefficient(order))
        return word(order / setting_unit(link, self.dialect))

    def _switched(self, name: str) -> Link:
        link = self.given.links[name]
        if isinstance(link, Pipe) and link.check_valve:
            raise InputError(
                f"EPANET cannot express a control on {link.label}, which has a check valve. "
                "Put the control on a pipe or valve beside it."
            )
        return link

    def _add_control(self, link: Link, order: Order, condition: str) -> None:
        name = self.given.link_ids[link.name]
        self.sheet.add("CONTROLS", f"LINK {name} {self.order(link, order)} {condition}")

    def _control(self, control: Control) -> None:
        link = self._switched(control.link)
        order = standing_order(replace(replace(link, closed=False), **control.changes))
        junction, side = self.given.node_ids[control.junction], "ABOVE" * control.above or "BELOW"
        pressure = word(control.pressure / self.dialect.pressure)
        self._add_control(link, order, f"IF NODE {junction} {side} {pressure}")

    def _switch(self, switch: Switch) -> None:
        if switch.tank is None:
            condition = f"AT {_WORDS.get(switch.when, 'TIME')} {_exact_time(switch.value)}"
        else:
            level = word((switch.value - self._floor(switch.tank)) / self.dialect.length)
            condition = f"IF NODE {self.given.node_ids[switch.tank]} {switch.when.upper()} {level}"
        self._add_control(self._switched(switch.link), switch.order, condition)

    def _floor(self, name: str) -> float:
        """The level from which the file measures a node's, since EPANET has no negative ones."""
        node = self.given.nodes[name]
        return min(node.min_level, 0) if isinstance(node, Tank) else 0

    def _rule(self, rule: Rule) -> None:
        rows = [f"RULE {self.given.rule_ids[rule.name]}"]
        for number, group in enumerate(rule.when):
            for place, condition in enumerate(group):
                opening = "OR" if place else "AND" if number else "IF"
                rows.append(f"{opening} {self._condition(condition)}")
        for opening, actions in ("THEN", rule.then), ("ELSE", rule.otherwise):
            rows += [f"{'AND' if k else opening} {self._action(a)}" for k, a in enumerate(actions)]
        rows += [f"PRIORITY {word(rule.priority)}"] * bool(rule.priority)
        self.sheet.rows["RULES"] += rows

    def _condition(self, condition: Condition) -> str:
        name, quantity, relation, value, _ = condition
        link = self.given.links[name] if name and quantity in OF_LINKS else None
        kind, ids = ("LINK", self.given.link_ids) if link else ("NODE", self.given.node_ids)
        subject = "SYSTEM" if name is None else f"{kind} {ids[name]}"
        if isinstance(value, str):
            text = value.upper()
        elif quantity in ("time", "clock"):
            text = _exact_time(value)
        else:
            value -= self._floor(name) if name and quantity == "level" else 0
            text = word(value / unit_of(quantity, link, self.dialect))
            # It is EPANET's < and > that hold at the value itself, and its <= and >= that do not.
            relation = {"<=": "<", ">=": ">"}.get(relation, relation)
        quantity, relation = (_WORDS.get(each, each).upper() for each in (quantity, relation))
        return f"{subject} {quantity} {relation} {text}"

    def _action(self, action: Action) -> str:
        link = self._switched(action.link)
        order = self.order(link, action.order)
        what = "STATUS" if order.isalpha() else "SETTING"
        return f"LINK {self.given.link_ids[link.name]} {what} IS {order}"

    def _energy(self, pump: str | None, energy: Energy, read: Energy) -> None:
        """A later row prevails over an earlier one."""
        given = self.given
        subject = f"Pump {given.link_ids[given.pumps.get(pump, pump)]}" if pump else "Global"
        values: dict[str, Any] = {}
        if (efficiency := energy.efficiency) != read.efficiency and efficiency:
            if isinstance(efficiency, float) and pump is None:
                values["Efficiency"] = 100 * efficiency
            else:  # a pump's own must be a curve
                points = [(1.0, efficiency)] if isinstance(efficiency, float) else efficiency
                values["Efficiency"] = self.sheet.curve(points, self.dialect.flow, 0.01)
        if energy.price_per_kwh != read.price_per_kwh:  # a pump's zero would mean the global one
            values["Price"] = energy.price_per_kwh or 1e-12 * bool(pump)
        if energy.pattern and energy.pattern != read.pattern:
            values["Pattern"] = given.pattern_ids[energy.pattern]
        for keyword, value in values.items():
            self.sheet.add("ENERGY", f"{subject} {keyword}", value)
