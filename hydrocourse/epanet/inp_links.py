"""The links of an EPANET file, and the orders that set them."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import cast, get_args

from hydrocourse.epanet.inp_line import Line, number
from hydrocourse.epanet.inp_options import Options
from hydrocourse.epanet.inp_units import Dialect
from hydrocourse.network.elements import Link, Pipe, Pump, Valve, ValveKind
from hydrocourse.network.rules import Order, changes
from hydrocourse.physics.curves import Points, along
from hydrocourse.physics.pumps import ConstantPower, Curve, PumpCurve, PumpTable, falling_points

_PIPE_STATUSES = ("OPEN", "CLOSED", "CV")
_DEFAULT_ROUGHNESS = {"H-W": 130, "D-W": 0.0005, "C-M": 0.01}
_NEARLY_LEVEL = 1e-4  # m


def _ends(line: Line) -> tuple[str, str, str]:
    end = line.word(2, "its two nodes")
    return line.words[0], line.words[1], end


def read_pipe(line: Line, options: Options) -> Pipe:
    dialect, count = options.dialect, len(line.words)
    name, start, end = _ends(line)
    status, minor_loss = "OPEN", 0.0
    if count == 7 and (alone := line.keyword(6, _PIPE_STATUSES)):
        status = alone
    elif count > 6:
        minor_loss = line.size(6, "the minor loss") * dialect.minor_loss
    if count > 7 and line.words[7] != "Open":
        status = line.choice(7, "the status", _PIPE_STATUSES)
    return Pipe(
        name,
        start,
        end,
        line.size(3, "the length", 330 if dialect.us else 100) * dialect.length,
        line.size(4, "the diameter", 10 if dialect.us else 254) * dialect.diameter,
        line.size(5, "the roughness", _DEFAULT_ROUGHNESS[dialect.formula]) * dialect.roughness,
        minor_loss,
        check_valve=status == "CV",
        closed=status == "CLOSED",
    )


def _in_numbers(line: Line) -> bool:
    """Whether a pump is given as in EPANET 1: some programs still write this, and 2.2 reads it."""
    return len(line.words) > 3 and number(line.words[3]) is not None


def _points_in_line(line: Line, dialect: Dialect) -> Points:
    """From "head flow", or from "shut-off head flow head flow"."""
    places = [(4, 3)] if len(line.words) == 5 else [(5, 4), (7, 6)]
    points = [(line.size(q, "a flow"), line.size(h, "a head")) for q, h in places]
    if len(points) > 1:
        points.append((0.0, line.size(3, "the shut-off head")))
    return [(flow * dialect.flow, head * dialect.length) for flow, head in points]


def pump_keywords(line: Line) -> dict[str, int]:
    """The place of the value that follows each keyword."""
    if _in_numbers(line):
        return {"POWER": 3} if len(line.words) == 4 else {}
    stems = "HEAD", "POWER", "SPEE", "PATT"
    return {line.choice(i - 1, "a keyword", stems): i for i in range(4, len(line.words), 2)}


def read_pump(line: Line, options: Options) -> Pump:
    dialect, (name, start, end), places = options.dialect, _ends(line), pump_keywords(line)
    if "HEAD" in places:
        curve = _head_curve(options.curve(line, places["HEAD"], dialect.flow, dialect.length))
    elif "POWER" in places:
        power = line.size(places["POWER"], "the power") * dialect.power
        curve = ConstantPower(power, dialect.pump_weight)
    elif _in_numbers(line):
        curve = _head_curve(_points_in_line(line, dialect))
    else:
        raise line.error(f"pump '{name}' has no curve. Give HEAD and a curve, or POWER.")
    speed = line.size(places["SPEE"], "the speed") if "SPEE" in places else 1.0
    return Pump(name, start, end, curve, speed or 1.0, closed=not speed)


def _head_curve(given: Points) -> Curve:
    points = falling_points(given)
    flow, head = points[0]
    if len(points) == 1 and flow and head > 0:
        return PumpCurve.fit([(0, 1.33334 * head), (flow, head), (2 * flow, 0)])
    if len(points) == 3 and not flow:
        return PumpCurve.fit(points)
    # EPANET takes the first point's head for the shut-off head, wherever that point lies.
    return PumpTable([(0, head + _NEARLY_LEVEL), *points] if flow else points)


def read_valve(line: Line, options: Options) -> Valve:
    dialect, (name, start, end) = options.dialect, _ends(line)
    diameter = line.size(3, "the diameter") * dialect.diameter
    kind = cast(ValveKind, line.choice(4, "the kind of valve", get_args(ValveKind)))
    loss = line.size(6, "the minor loss", 0.0) * dialect.minor_loss
    if kind == "GPV":
        curve = options.curve(line, 5, dialect.flow, dialect.length)
        if curve[0][0] < 0 < curve[-1][0]:
            options.inp.doubt(line, "as in EPANET, the curve for forward flow serves both ways.")
            curve = [(0.0, along(curve, 0)[0]), *(point for point in curve if point[0] > 0)]
        return Valve(name, start, end, diameter, loss, kind, curve=curve)
    shares = options.curve(line, 7, 0.01, 0.01) if kind == "PCV" and len(line.words) > 7 else None
    valve = Valve(name, start, end, diameter, loss, kind, curve=shares)
    setting = line.value(5, "the setting", 0.0) * setting_unit(valve, dialect)
    return replace(valve, **changes(valve, setting))


READERS: dict[str, Callable[[Line, Options], Link]] = {
    "PIPES": read_pipe,
    "PUMPS": read_pump,
    "VALVES": read_valve,
}


def setting_unit(valve: Valve, dialect: Dialect) -> float:
    others = {"FCV": dialect.flow, "TCV": dialect.minor_loss, "PCV": 0.01}
    return others.get(valve.kind, dialect.pressure)


def order(line: Line, place: int, link: Link, dialect: Dialect) -> Order:
    """OPEN, CLOSED or a setting."""
    if status := line.keyword(place, ("OPEN", "CLOSED")):
        return status.lower()
    unit = setting_unit(link, dialect) if isinstance(link, Valve) else 1
    return line.value(place, "the status or setting") * unit


def in_range(line: Line, names: Iterable[str]) -> Iterator[str]:
    """The links from a [STATUS] line's first name to its second: by number, or else as text."""
    first, last = line.words[:2]
    low, high = _leading_number(first), _leading_number(last)
    for name in names:
        if (low <= _leading_number(name) <= high) if low and high else (first <= name <= last):
            yield name


def _leading_number(name: str) -> int:
    return int(match[0]) if (match := re.match(r"[0-9]{1,18}", name)) else 0
