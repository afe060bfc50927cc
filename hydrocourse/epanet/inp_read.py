"""Reading an EPANET input file as the network stands at time zero."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any, TypeVar

from hydrocourse.epanet.inp_links import (
    READERS,
    changes,
    due_at_start,
    in_range,
    order,
    pump_keywords,
)
from hydrocourse.epanet.inp_options import Options
from hydrocourse.epanet.inp_text import InpText, Line, number
from hydrocourse.errors import InputError, listed, unknown, warn
from hydrocourse.files.text import FilePath
from hydrocourse.network import Network
from hydrocourse.network.datum import require_pressures
from hydrocourse.network.elements import (
    Junction,
    Link,
    Node,
    Pipe,
    Position,
    Pump,
    Reservoir,
    Tank,
    Valve,
)

_MOST_DOUBTS = 10
_Value = TypeVar("_Value")


def read_inp(path: FilePath, *, encoding: str | None = None) -> Network:
    """The network in an EPANET input file, of up to 100 MB, as it stands at time zero.

    Patterns, statuses and the controls that act at time zero are applied. Whatever had to be
    assumed or left out is given as a warning, and again in the notes of each solution.
    `encoding` names the code page, such as "gbk", if the names come out garbled.
    """
    inp = InpText(path, encoding)
    try:
        net = _Reader(inp).network()
    except InputError as error:
        if inp.ended or str(error).endswith(("again.", "file?")):
            raise
        raise InputError(
            f"{error} The file stops at line {inp.last_row} without [END]: is it cut short?"
        ) from None
    if not inp.ended:
        inp.doubts.append(f"{inp.name} stops at line {inp.last_row} without [END]. Is it complete?")
    if len(inp.doubts) > _MOST_DOUBTS:
        inp.doubts[_MOST_DOUBTS:] = [f"{inp.name} has {len(inp.doubts) - _MOST_DOUBTS} more such."]
    net.notes = tuple(inp.doubts)
    for doubt in net.notes:
        warn(doubt)
    return net


def _each(lines: Iterable[Line], read: Callable[[Line], object]) -> None:
    """Read each line, so that any complaint about it says which line it is."""
    for line in lines:
        try:
            read(line)
        except ArithmeticError:
            raise line.error("a number is far too large or too small. Check each.") from None
        except InputError as error:
            if str(error).startswith(f"{line.file}, line"):
                raise
            raise line.error(error) from None


def _named(line: Line, place: int, kind: str, known: Mapping[str, _Value]) -> _Value:
    name = line.word(place, f"the {kind}")
    if name not in known:
        raise line.error(unknown(kind, name, known))
    return known[name]


class _Reader:
    def __init__(self, inp: InpText) -> None:
        self.inp, self.options = inp, Options(inp)
        self.dialect, self.net = self.options.dialect, self.options.network()
        # EPANET numbers the junctions first, wherever they stand in the file.
        self.node_lines = _by_name(chain(inp.lines("JUNCTIONS"), inp.lines("RESERVOIRS", "TANKS")))
        self.link_lines = _by_name(filter(self._is_link, inp.lines(*READERS)))
        self.links: dict[str, Link] = {}
        self.demands: dict[str, float] = {}
        self.emitters: dict[str, float] = {}
        self.positions = _positions(inp)
        self.pressure_controls: list[Line] = []

    def network(self) -> Network:
        lines, net = self.inp.lines, self.net
        self._check_whole()
        _each(lines("DEMANDS"), self._demand)
        _each(lines("EMITTERS"), self._emitter)
        _each(self.node_lines.values(), lambda line: net.add_as_given(self._node(line)))
        _each(self.link_lines.values(), self._link)
        _each(lines("LEAKAGE"), self._leakage)
        _each(lines("STATUS"), self._status)
        _each(lines("PUMPS"), self._speed_pattern)
        _each(lines("CONTROLS"), self._control)
        _each(self.link_lines.values(), lambda line: net.add_as_given(self.links[line.words[0]]))
        _each(self.pressure_controls, self._pressure_control)
        self._check_joined()
        return net

    def _is_link(self, line: Line) -> bool:
        """EPANET passes over a word or two among the links, such as a rule of dashes."""
        if len(line.words) > 2 or not self.inp.ended or line.words[-1] in self.node_lines:
            return True
        text = " ".join(line.words)[:60]
        self.inp.doubt(line, f"'{text}' names no nodes, so it is left out.")
        return False

    def _check_whole(self) -> None:
        inp = self.inp
        if not self.node_lines:
            raise InputError(
                f"{inp.name}, lines 1 to {inp.last_row}: there are no [JUNCTIONS], [RESERVOIRS] "
                "or [TANKS]. In EPANET, use File > Export > Network. Is this the right file?"
            )
        if not self.link_lines:
            raise InputError(
                f"{inp.name}, lines 1 to {inp.last_row}: there are no [PIPES], [PUMPS] or "
                "[VALVES]. Join the nodes."
            )
        saved = re.search(r"\n;ID\s", inp.text)  # as programs head their columns
        if saved and not inp.ended and not all(map(self.options.states, ("UNIT", "HEADL"))):
            raise InputError(
                f"{inp.name}, line {inp.last_row}: the file stops before its units and head loss "
                "formula, and before [END]. It is cut short: save or copy it again."
            )

    def _check_joined(self) -> None:
        try:
            self.net.check()
            require_pressures(self.net, "An EPANET file")
        except InputError as error:
            first = next(iter(self.net.unreached(self.links.values()) or self.node_lines))
            raise self.node_lines[first].error(error) from None
        if self.dialect.formula == "D-W":
            pipes = self.net.pipes.values()
            if rough := [p.name for p in pipes if (p.roughness or 0) > (p.diameter or 0) / 4]:
                self.inp.doubts.append(
                    f"{self.inp.name}: the roughness of {listed(rough, 3)} is over a quarter of "
                    "the diameter. Is it a Hazen-Williams C? The file says Headloss D-W."
                )

    def _demand(self, line: Line) -> None:
        name = _named(line, 0, "node", self.node_lines).words[0]
        factor = self.options.factor(line, 2, self.options.default_factor)
        self.demands[name] = self.demands.get(name, 0) + line.value(1, "the demand") * factor

    def _emitter(self, line: Line) -> None:
        name = _named(line, 0, "node", self.node_lines).words[0]
        unit = self.dialect.flow / self.dialect.emitter_pressure**self.net.emitter_exponent
        self.emitters[name] = line.size(1, "the coefficient") * unit

    def _node(self, line: Line) -> Node:
        name, options, length = line.words[0], self.options, self.dialect.length
        position = self.positions.get(name)
        if line.section == "JUNCTIONS":
            own = line.value(2, "the demand", 0.0) * options.factor(line, 3, options.default_factor)
            demand = self.demands.get(name, own) * options.multiplier * self.dialect.flow
            elevation = line.value(1, "the elevation", 0.0) * length
            return Junction(name, elevation, demand, self.emitters.get(name, 0.0), position)
        base = line.value(1, "the head or elevation") * length
        if len(line.words) <= 3:
            return Reservoir(name, base * options.factor(line, 2), position)
        meanings = "the level", "the minimum level", "the maximum level", "the diameter"
        level, low, high, diameter = (line.size(i, m) * length for i, m in enumerate(meanings, 2))
        if not diameter:
            return Reservoir(name, base + level, position)
        overflow = len(line.words) > 8 and line.choice(8, "overflow", ("YES", "NO")) == "YES"
        return Tank(name, base, level, low, high, diameter, overflow, position)

    def _link(self, line: Line) -> None:
        link = self.links[line.words[0]] = READERS[line.section](line, self.options)
        if len(line.words) < 6 and line.section != "PUMPS":
            if not self.inp.ended and line.row == self.inp.last_row:
                raise line.error(f"{link.label} is incomplete.")
            remark = f"{link.label} is incomplete, so it takes EPANET's default values."
            self.inp.doubt(line, remark)

    def _change(self, link: Link, values: Mapping[str, Any]) -> None:
        self.links[link.name] = replace(link, **values)

    def _leakage(self, line: Line) -> None:
        pipe = _named(line, 0, "link", self.links)
        if isinstance(pipe, Pipe):
            unit = 1e-6 * (pipe.length or 0) / (100 * self.dialect.length)  # mm² to 100 units
            area, expansion = line.size(1, "the leak area"), line.size(2, "its expansion")
            self._change(pipe, {"leak_area": area * unit, "leak_expansion": expansion * unit})

    def _status(self, line: Line) -> None:
        line.word(1, "the status")
        if len(line.words) == 2:
            links = [_named(line, 0, "link", self.links)]
        else:
            links = [self.links[name] for name in in_range(line, self.links)]
            links = [k for k in links if not (isinstance(k, Pipe) and k.check_valve)]
            if not links:
                self.inp.doubt(line, "this range of names holds no link that can be set.")
        given = order(line, -1)
        for link in links:
            has_setting = link.kind != "GPV" if isinstance(link, Valve) else isinstance(link, Pump)
            if has_setting or isinstance(given, str):
                self._change(link, changes(link, given, self.dialect))

    def _speed_pattern(self, line: Line) -> None:
        if place := pump_keywords(line).get("PATT"):
            pump = self.links[line.words[0]]
            self._change(pump, changes(pump, self.options.factor(line, place), self.dialect))

    def _control(self, line: Line) -> None:
        if line.keyword(-1, ["DISABLED"]):
            return
        link, given = _named(line, 1, "link", self.links), order(line, 2)
        if line.keyword(4, ("TIME", "CLOCKTIME")):
            due = due_at_start(line, self.options.clock)
        else:
            node = _named(line, 5, "node", self.net.nodes)
            above, level = _threshold(line)
            tank = self.node_lines[node.name]
            # With a volume curve, a tank of no diameter still has a level to watch.
            if isinstance(node, Tank) or (isinstance(node, Reservoir) and _has_volume_curve(tank)):
                stands = tank.value(2, "the level")
                due = stands >= level if above else stands <= level
            elif due := isinstance(node, Reservoir):
                remark = "EPANET carries out every control that watches a reservoir, and so do we."
                self.inp.doubt(line, remark)
            else:
                self.pressure_controls.append(line)
        if due:
            self._change(link, changes(link, given, self.dialect))

    def _pressure_control(self, line: Line) -> None:
        link, (above, pressure) = self.links[line.words[1]], _threshold(line)
        values = changes(link, order(line, 2), self.dialect)
        values["above" if above else "below"] = pressure * self.dialect.pressure
        self.net.add_control(link.name, line.words[5], **values)


def _has_volume_curve(tank: Line) -> bool:
    return len(tank.words) > 7 and tank.words[7][:1] not in ("", "*")


def _threshold(line: Line) -> tuple[bool, float]:
    return line.choice(6, "the test", ("ABOVE", "BELOW")) == "ABOVE", line.value(7, "the level")


def _by_name(lines: Iterable[Line]) -> dict[str, Line]:
    found: dict[str, Line] = {}
    for line in lines:
        name = line.words[0]
        if not name.strip():
            raise line.error("the name is empty. Give one.")
        if found.setdefault(name, line) is not line:
            raise line.error(f"the name '{name}' is on line {found[name].row} too. Change one.")
    return found


def _positions(inp: InpText) -> dict[str, Position]:
    """Only the map needs these, so a bad line is passed over."""
    positions = {}
    for line in inp.lines("COORDINATES"):
        if len(line.words) > 2:
            x, y = number(line.words[1]), number(line.words[2])
            if x is not None and y is not None:
                positions[line.words[0]] = x, y
    return positions
