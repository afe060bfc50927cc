"""Reading an EPANET input file."""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import chain
from typing import Any

from hydrocourse.epanet.inp_day import DayReader, has_volume_curve
from hydrocourse.epanet.inp_line import NO_SPACES, Line, each, named, number
from hydrocourse.epanet.inp_links import READERS, in_range, order, pump_keywords
from hydrocourse.epanet.inp_options import Options, is_multiplier
from hydrocourse.epanet.inp_source import Source
from hydrocourse.epanet.inp_text import InpText
from hydrocourse.errors import InputError, listed, warn
from hydrocourse.files.text import FilePath, as_path, read_bytes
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
from hydrocourse.network.rules import changes
from hydrocourse.network.schedule import Demand
from hydrocourse.network.time_zero import start_links

_MOST_DOUBTS = 10


def read_inp(path: FilePath, *, encoding: str | None = None) -> Network:
    """The network in an EPANET input file, of up to 100 MB, with its whole day.

    Its elements stand as at time zero, with the patterns and controls of that moment applied.
    Whatever had to be assumed or left out is a warning, and a note in each solution.
    `encoding` names the code page, such as "gbk", if the names come out garbled.
    """
    inp = InpText(as_path(path).name, read_bytes(path), encoding)
    try:
        net = _Reader(inp).network()
    except InputError as error:
        if heading := inp.heading_behind(error):
            raise InputError(f"{heading} So: {error}") from None
        if inp.ended or str(error).endswith(("again.", "file?")):
            raise
        raise InputError(
            f"{error} The file stops at line {inp.last_row} without [END]: is it cut short?"
        ) from None
    if not inp.ended:
        inp.doubts.append(f"{inp.name} stops at line {inp.last_row} without [END]. Is it complete?")
    if len(inp.doubts) > _MOST_DOUBTS:
        inp.doubts[_MOST_DOUBTS:] = [f"{inp.name} has {len(inp.doubts) - _MOST_DOUBTS} more such."]
    remark, garbled = inp.code_page_remark([*net.nodes, *net.links, net.title])
    net.notes = tuple(filter(None, [*inp.doubts, remark]))
    for doubt in net.notes if garbled else inp.doubts:
        warn(doubt)
    return net


class _Reader:
    def __init__(self, inp: InpText) -> None:
        self.inp, self.options = inp, Options(inp)
        self.dialect, self.net = self.options.dialect, self.options.network()
        # EPANET numbers the junctions first, wherever they stand in the file.
        self.node_lines = _by_name(chain(inp.lines("JUNCTIONS"), inp.lines("RESERVOIRS", "TANKS")))
        self.link_lines = _by_name(filter(self._is_link, inp.lines(*READERS)))
        self.links: dict[str, Link] = {}
        self.demands: dict[str, tuple[Demand, ...]] = {}
        self.categories = inp.comments("DEMANDS")
        self.emitters: dict[str, float] = {}
        self.positions = _positions(inp)

    def network(self) -> Network:
        lines, net = self.inp.lines, self.net
        self._check_whole()
        each(lines("DEMANDS"), self._demand)
        each(lines("EMITTERS"), self._emitter)
        each(self.node_lines.values(), lambda line: net.add_as_given(self._node(line)))
        each(self.link_lines.values(), self._link)
        each(lines("LEAKAGE"), self._leakage)
        each(lines("STATUS"), self._status)
        each(lines("PUMPS"), self._speed_pattern)
        each(self.link_lines.values(), lambda line: net.add_as_given(self.links[line.words[0]]))
        DayReader(net, self.options, self.node_lines).read()
        net.schedule.faults = tuple(self.inp.faults)
        self._start()
        self._check_joined()
        net._source = Source(net.copy(), self.options, self.node_lines, self.link_lines)
        return net

    def _is_link(self, line: Line) -> bool:
        """EPANET passes over a word or two among the links, such as a rule of dashes."""
        if len(line.words) > 2 or not self.inp.ended or line.words[-1] in self.node_lines:
            return True
        self.inp.doubt(line, f"'{line.text}' names no nodes, so it is left out.")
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

    def _start(self) -> None:
        """Let what falls due at time zero act. An order that a link cannot take is then a fault."""
        try:
            start_links(self.net)
        except InputError as error:
            ours = [fault for fault in self.inp.faults if fault.endswith(str(error))]
            raise InputError(ours[0] if ours else f"{self.inp.name}: {error}") from None

    def _one_demand(self, line: Line, place: int, default: float | None = None) -> Demand:
        options = self.options
        base = line.value(place, "the demand", default) * options.multiplier * self.dialect.flow
        own = options.pattern(line, place + 1)
        return Demand(base, own or options.default, self.categories.get(line.row, ""), not own)

    def _demand(self, line: Line) -> None:
        if not is_multiplier(line):
            name = named(line, 0, "node", self.node_lines).words[0]
            self.demands[name] = (*self.demands.get(name, ()), self._one_demand(line, 1))

    def _emitter(self, line: Line) -> None:
        name = named(line, 0, "node", self.node_lines).words[0]
        unit = self.dialect.flow / self.dialect.emitter_pressure**self.net.emitter_exponent
        self.emitters[name] = line.size(1, "the coefficient") * unit

    def _node(self, line: Line) -> Node:
        name, length = line.words[0], self.dialect.length
        position, schedule = self.positions.get(name), self.net.schedule
        if line.section == "JUNCTIONS":
            elevation = line.value(1, "the elevation", 0.0) * length
            own = self._one_demand(line, 2, 0.0)
            demands = self.demands.get(name, (own,))
            if name in self.demands or (own.pattern and (own.base or not own.by_default)):
                schedule.demands[name] = demands
            demand = schedule.first_demand(demands)
            return Junction(name, elevation, demand, self.emitters.get(name, 0.0), position)
        base = line.value(1, "the head or elevation") * length
        if len(line.words) > 3:
            return self._tank(line, base, position)
        if pattern := self.options.pattern(line, 2):
            schedule.heads[name] = base, pattern
        return Reservoir(name, base * schedule.factor(pattern), position)

    def _tank(self, line: Line, floor: float, position: Position | None) -> Node:
        name, length = line.words[0], self.dialect.length
        meanings = "the level", "the minimum level", "the maximum level", "the diameter"
        level, low, high, diameter = (line.size(i, m) * length for i, m in enumerate(meanings, 2))
        if not diameter:
            return Reservoir(name, floor + level, position)
        overflow = len(line.words) > 8 and line.choice(8, "overflow", ("YES", "NO")) == "YES"
        tank = Tank(name, floor, level, low, high, diameter, overflow, position)
        if has_volume_curve(line):
            with self.inp.only_for_a_day(line):
                return replace(tank, volume_curve=self.options.curve(line, 7, length, length**3))
        return tank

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
        pipe = named(line, 0, "link", self.links)
        if isinstance(pipe, Pipe):
            unit = 1e-6 * (pipe.length or 0) / (100 * self.dialect.length)  # mm² to 100 units
            area, expansion = line.size(1, "the leak area"), line.size(2, "its expansion")
            self._change(pipe, {"leak_area": area * unit, "leak_expansion": expansion * unit})

    def _status(self, line: Line) -> None:
        line.word(1, "the status")
        if len(line.words) == 2:
            links = [named(line, 0, "link", self.links)]
        else:
            links = [self.links[name] for name in in_range(line, self.links)]
            links = [k for k in links if not (isinstance(k, Pipe) and k.check_valve)]
            if not links:
                self.inp.doubt(line, "this range of names holds no link that can be set.")
        for link in links:
            given = order(line, -1, link, self.dialect)
            has_setting = link.kind != "GPV" if isinstance(link, Valve) else isinstance(link, Pump)
            if has_setting or isinstance(given, str):
                self._change(link, changes(link, given))

    def _speed_pattern(self, line: Line) -> None:
        if line.words[0] not in self.links or not (place := pump_keywords(line).get("PATT")):
            return
        if pattern := self.options.pattern(line, place):
            pump, schedule = self.links[line.words[0]], self.net.schedule
            schedule.speeds[pump.name] = pattern
            replace(pump, **changes(pump, schedule.factor(pattern)))
            with self.inp.only_for_a_day(line):
                replace(pump, **changes(pump, min(schedule.patterns[pattern])))


def _by_name(lines: Iterable[Line]) -> dict[str, Line]:
    found: dict[str, Line] = {}
    for line in lines:
        name = line.words[0]
        if not name.strip():
            raise line.error("the name is empty. Give one.")
        if found.setdefault(name, line) is not line:
            raise line.error(
                f"the name '{name}' is on line {found[name].row} too. Change one. {NO_SPACES}"
            )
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
