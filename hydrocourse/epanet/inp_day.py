"""The parts of an EPANET file that work through time: controls, rules and the price of energy."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import chain

from hydrocourse.epanet.inp_line import Line, each, named
from hydrocourse.epanet.inp_links import order, setting_unit
from hydrocourse.epanet.inp_options import Options
from hydrocourse.epanet.inp_units import Dialect
from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Link, Pump, Reservoir, Valve
from hydrocourse.network.rules import (
    DAY,
    HOUR,
    OF_LINKS,
    OF_NODES,
    OF_SYSTEM,
    Action,
    Condition,
    Rule,
    Switch,
    changes,
)
from hydrocourse.network.schedule import Energy

QUANTITIES = {"DEMA": "demand", "HEAD": "head", "GRADE": "head", "LEVEL": "level"}
QUANTITIES |= {"PRES": "pressure", "FLOW": "flow", "STATUS": "status", "SETT": "setting"}
QUANTITIES |= {"FILL": "fill time", "DRAI": "drain time", "CLOCKTIME": "clock", "TIME": "time"}
_RELATIONS = {"=": "=", "<>": "!=", "<=": "<=", ">=": ">=", "<": "<", ">": ">", "IS": "="}
_RELATIONS |= {"NOT": "!=", "BELOW": "<", "ABOVE": ">"}
_NODES, _LINKS = ("NODE", "JUNC", "RESER", "TANK"), ("LINK", "PIPE", "PUMP", "VALVE")
_STATUSES = "OPEN", "CLOSED", "ACTIVE"
_TOLERANCE = 1e-3  # in the file's units
_CONTROL_FORMS = (
    "A control begins with LINK, the link's name and its status or setting. Then comes AT TIME 4, "
    "AT CLOCKTIME 6 AM, or IF NODE with a name and ABOVE or BELOW a level."
)
# The clauses that may follow each clause of a rule.
_FOLLOWS = {"RULE": ("IF",), "IF": ("AND", "OR", "THEN"), "THEN": ("AND", "ELSE", "PRIO")}
_FOLLOWS |= {"ELSE": ("AND", "PRIO"), "PRIO": ()}


def unit_of(quantity: str, link: Link | None, dialect: Dialect) -> float:
    """The size in SI of the unit in which a rule states a quantity."""
    if quantity == "setting":
        return setting_unit(link, dialect) if isinstance(link, Valve) else 1.0
    sizes = {"demand": dialect.flow, "flow": dialect.flow, "pressure": dialect.pressure}
    return HOUR if quantity.endswith("time") else sizes.get(quantity, dialect.length)


class DayReader:
    """A fault that has no bearing on time zero is kept, and stops only `simulate`."""

    def __init__(self, net: Network, options: Options, node_lines: Mapping[str, Line]) -> None:
        self.net, self.options, self.inp = net, options, options.inp
        self.dialect, self.node_lines = options.dialect, node_lines
        self.switches: list[Switch] = []

    def read(self) -> None:
        each(self.inp.lines("CONTROLS"), self._control)
        schedule, rules = self.net.schedule, []
        for lines in self._rule_lines():
            with self.inp.only_for_a_day(lines[0]):
                if not any(line.keyword(0, ["DISABLED"]) for line in lines):
                    rules.append(self._rule(lines))
        for line in self.inp.lines("ENERGY"):
            with self.inp.only_for_a_day(line):
                self._energy(line)
        schedule.switches, schedule.rules = tuple(self.switches), tuple(rules)

    def _control(self, line: Line) -> None:
        if line.keyword(-1, ["DISABLED"]):
            return
        timed, links = line.keyword(4, ("TIME", "CLOCKTIME")), self.net.links
        if len(line.words) < (6 if timed else 8) or (
            line.words[1] not in links and line.words[0] in links
        ):
            raise line.error(f"'{line.text}' is not a control. {_CONTROL_FORMS}")
        link = named(line, 1, "link", links)
        given = order(line, 2, link, self.dialect)
        if timed == "TIME":
            switch = Switch(link.name, given, "time", int(line.time(*line.words[5:7])))
        elif timed:
            switch = Switch(link.name, given, "clock", int(line.time(*line.words[5:7])) % DAY)
        else:
            node = named(line, 5, "node", self.net.nodes)
            side = line.choice(6, "the test", ("ABOVE", "BELOW")).lower()
            value = line.value(7, "the level")
            if isinstance(node, Junction):
                values = changes(link, given) | {side: value * self.dialect.pressure}
                self.net.add_control(link.name, node.name, **values)
                return
            if isinstance(node, Reservoir) and not self._always_due(line, side, value):
                return
            switch = Switch(link.name, given, side, value * self.dialect.length, node.name)
        with self.inp.only_for_a_day(line):
            replace(link, **changes(link, given))
        self.switches.append(switch)

    def _always_due(self, line: Line, side: str, level: float) -> bool:
        """With a volume curve, a tank of no diameter has a level to watch, which never moves."""
        tank = self.node_lines[line.words[5]]
        if has_volume_curve(tank):
            stands = tank.value(2, "the level")
            return stands >= level if side == "above" else stands <= level
        remark = "EPANET carries out every control that watches a reservoir, and so do we."
        self.inp.doubt(line, remark)
        return True

    def _rule_lines(self) -> Iterator[list[Line]]:
        lines: list[Line] = []
        for line in self.inp.lines("RULES"):
            if lines and line.keyword(0, ["RULE"]):
                yield lines
                lines = []
            lines.append(line)
        if lines:
            yield lines

    def _rule(self, lines: list[Line]) -> Rule:
        lines[0].choice(0, "the first word of a rule", ["RULE"])
        name, part, priority = lines[0].word(1, "the rule's name"), "RULE", 0.0
        when: list[tuple[Condition, ...]] = []
        actions: dict[str, list[Action]] = {"THEN": [], "ELSE": []}
        for line in lines[1:]:
            if not _FOLLOWS[part]:
                raise line.error("a rule ends with its PRIORITY. Begin the next with RULE.")
            word = line.choice(0, "the first word", _FOLLOWS[part])
            part = part if word in ("AND", "OR") else word
            if part == "PRIO":
                priority = line.value(1, "the priority")
            elif part != "IF":
                actions[part].append(self._action(line))
            else:
                when.append((*(when.pop() if word == "OR" else ()), self._condition(line)))
        return Rule(name, tuple(when), tuple(actions["THEN"]), tuple(actions["ELSE"]), priority)

    def _condition(self, line: Line) -> Condition:
        kind = line.choice(1, "the object", chain(_NODES, _LINKS, ["SYSTEM"]))
        name, link, place = None, None, 2 if kind == "SYSTEM" else 3
        known: tuple[str, ...] = OF_SYSTEM
        if kind in _NODES:
            name, known = named(line, 2, "node", self.net.nodes).name, OF_NODES
        elif kind in _LINKS:
            link = named(line, 2, "link", self.net.links)
            name, known = link.name, OF_LINKS
        stems = [stem for stem, quantity in QUANTITIES.items() if quantity in known]
        quantity = QUANTITIES[line.choice(place, "the quantity", stems)]
        relation = _RELATIONS[line.choice(place + 1, "the comparison", _RELATIONS)]
        line.word(place + 2, "the value")
        if quantity in ("time", "clock"):
            return Condition(name, quantity, relation, int(line.time(*line.words[4:6])))
        if len(line.words) > 6:
            raise line.error(f"'{line.text}' has words after its value. Give one condition a line.")
        if link and (status := line.keyword(-1, _STATUSES)):
            return Condition(name, "status", relation, status.lower())
        if quantity == "status":
            line.choice(-1, "the status", _STATUSES)
        unit = unit_of(quantity, link, self.dialect)
        tolerance = _TOLERANCE * (1 if quantity.endswith("time") else unit)
        return Condition(name, quantity, relation, line.value(-1, "the value") * unit, tolerance)

    def _action(self, line: Line) -> Action:
        if len(line.words) != 6:
            raise line.error(
                f"'{line.text}' is not an action. Write one as THEN PUMP 9 STATUS IS OPEN, or as "
                "THEN VALVE 2 SETTING IS 30."
            )
        link = named(line, 2, "link", self.net.links)
        if line.keyword(5, ["ACTIVE"]):
            return Action(link.name, "active")
        given = order(line, 5, link, self.dialect)
        each([line], lambda _: replace(link, **changes(link, given)))
        return Action(link.name, given)

    def _energy(self, line: Line) -> None:
        schedule, kind = self.net.schedule, line.choice(0, "the keyword", ("GLOB", "PUMP", "DEMAN"))
        line.word(3 if kind == "PUMP" else 2, "the value")
        if kind == "DEMAN":
            schedule.peak_charge_per_kw = line.value(2, "the demand charge")
            return
        pump = named(line, 1, "link", self.net.links) if kind == "PUMP" else None
        if pump and not isinstance(pump, Pump):
            raise line.error(f"{pump.label} uses no energy. Name a pump.")
        key, last = pump.name if pump else None, len(line.words) - 1
        energy = schedule.energy.get(key, Energy())
        what = line.choice(last - 1, "the keyword", ("PRICE", "PATT", "EFFI"))
        if what == "PRICE":  # a pump's price of zero stands for the global one
            energy = energy._replace(price_per_kwh=line.value(last, "the price") or None)
        elif what == "PATT":
            energy = energy._replace(pattern=self.options.pattern(line, last))
        elif pump:
            points = self.options.curve(line, last, self.dialect.flow, 0.01)
            energy = energy._replace(efficiency=tuple(points))
        else:
            energy = energy._replace(efficiency=max(line.size(last, "the efficiency"), 1) / 100)
        schedule.energy[key] = energy


def has_volume_curve(tank: Line) -> bool:
    return len(tank.words) > 7 and tank.words[7][:1] not in ("", "*")
