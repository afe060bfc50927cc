"""Pipes, pumps and valves from the rows of a pipe table."""

import difflib
import math
import re
from collections.abc import Iterable, Sequence
from functools import partial
from typing import Any

from hydrocourse.errors import InputError, listed, warn
from hydrocourse.files.faults import Faults
from hydrocourse.files.headed_table import Row
from hydrocourse.files.headings import head_and_flow_sizes, key
from hydrocourse.network import Network
from hydrocourse.network.elements import Link, Pipe, Pump, Valve, pump_curve
from hydrocourse.network.unlikely_values import UNLIKELY, unlikely_sizes
from hydrocourse.physics.laws import DarcyWeisbach
from hydrocourse.physics.pumps import Curve, PumpCurve, PumpTable
from hydrocourse.spreadsheets.columns import ANSWERS, CHOICES, choice_of, loosely
from hydrocourse.spreadsheets.network_table import (
    WALL_COLUMNS,
    NetworkTable,
    check_cells,
    located,
    measure,
)

_MOST_SUGGESTIONS = 10  # each costs a search of all the names
_PUMP_COLUMNS = ("pump head", "pump flow", "pump coefficient", "pump exponent")
_K_AS_RESISTANCE = "For the K of h = K Q², add its own units, as in 'K (s2/m5)' or 'K (ft, cfs)'."
_ADVICE = UNLIKELY | {
    "diameter": f"{UNLIKELY['diameter']} Check the unit in the heading.",
    "roughness": f"{UNLIKELY['roughness']} Check the unit in both headings. If it is a "
    "Hazen-Williams C, head the column 'C'.",
    "minor loss": f"was read as the fittings' K of V²/2g. {_K_AS_RESISTANCE}",
}


class _Names:
    """Finds a name as typed, or the only one that differs just as J1 does from j-1."""

    def __init__(self, kind: str, names: Iterable[str]) -> None:
        self._kind, self._exact = kind, dict.fromkeys(names)
        self._alike: dict[str, list[str]] = {}
        self._near: dict[str, list[str]] = {}
        for name in self._exact:
            self._alike.setdefault(loosely(name), []).append(name)

    def find(self, row: Row, column: str) -> str:
        if (name := row.text(column)) in self._exact:
            return name
        if not name:
            raise row.error(f"the cell is empty. Give the name of a {self._kind}.", column)
        if len(alike := self._alike.get(loosely(name), [])) == 1:
            return alike[0]
        near = alike or self._slip_for(name)
        slip = (
            f"If it is only a slip for {listed(near)}, correct it. If not, add" if near else "Add"
        )
        raise row.error(
            f"there is no {self._kind} named '{name}'. {slip} it to the table of {self._kind}s.",
            column,
        )

    def _slip_for(self, name: str) -> list[str]:
        """The nearest name. J4 is no slip for J1: it is likelier that its row is missing."""
        if name not in self._near and len(self._near) < _MOST_SUGGESTIONS:
            same = (other for other in self._exact if _serial(other) == _serial(name))
            self._near[name] = difflib.get_close_matches(name, list(same), n=1)
        return self._near.get(name, [])


def _serial(name: str) -> str:
    return re.sub(r"\D", "", name).lstrip("0")


def add_links(
    net: Network, tables: Sequence[NetworkTable], pumps: Sequence[NetworkTable], faults: Faults
) -> None:
    nodes = _Names("node", net.nodes)
    links = _Names("pipe", (row.cell("name") for table in tables for row in table.rows))
    curves = _curves(pumps[0], links, faults) if pumps else {}

    def add(table: NetworkTable, name: str, row: Row) -> None:
        ends = name, nodes.find(row, "start"), nodes.find(row, "end")
        net.add_as_given(_link(net, ends, table, row, _pump(row, curves.get(name))))

    rows: dict[str, Row] = {}
    for table in tables:
        for row in table.read_rows(rows, faults, partial(add, table)):
            for column in "start", "end":
                with faults:
                    nodes.find(row, column)
            check_cells(table, row, faults, skip=["roughness"])
            if any(map(row.has, WALL_COLUMNS)):
                with faults:
                    _wall(net, row)
    if not faults:
        _doubt_sizes(net, rows)
        _doubt_idle_cells(net, rows)


def _doubt_idle_cells(net: Network, rows: dict[str, Row]) -> None:
    """Name the first cell of each column that has nothing in its row to act on."""
    needs = {"speed": "pump", "exponent": "resistance", "pump exponent": "pump coefficient"}
    for column, needed in needs.items():
        for name, row in rows.items():
            if not row.has(column) or row.has(needed):
                continue
            if column != "speed" or not (pump_curve(net.links[name]) or row.number(column) == 1):
                place = row.table.where(row.line, column)
                warn(f"{place}: {row.cell(column)} was not used, as the row has no {needed}.")
                break


def _doubt_sizes(net: Network, rows: dict[str, Row]) -> None:
    """Warn once a column, in the table's terms and not in Python's."""
    first: dict[str, Row] = {}
    for name, row in rows.items():
        for quantity, _ in unlikely_sizes(link := net.links[name], net.law):
            first.setdefault(quantity, row)
        is_large = isinstance(link, Pipe) and link.minor_loss > 50
        if is_large and key(row.table.heading("minor loss").words) == "k":
            first.setdefault("minor loss", row)
    for quantity, row in first.items():
        column = quantity if row.has(quantity) else "roughness"
        unit = f" {row.unit(column)}" * (column == "diameter" and row.cell(column)[-1].isdigit())
        warn(f"{row.table.where(row.line, column)}: {row.cell(column)}{unit} {_ADVICE[quantity]}")


def states(row: Row) -> set[str]:
    """All that a link's row says it is, such as "valve", "closed" or "check valve"."""
    said = [(c, choice_of(row.cell(c), "pipes", c)) for c in CHOICES["pipes"] if row.has(c)]
    return {ANSWERS.get((column, choice), choice) for column, choice in said if choice}


def _flags(table: NetworkTable, row: Row) -> tuple[bool, bool]:
    """Whether a link is closed, and whether it has a check valve."""
    for column in CHOICES["pipes"]:
        table.choice(row, column)  # refuses a word that it does not know
    if {"open", "closed"} <= (said := states(row)):
        raise row.error("one column says that it is open, and another closed. Make them agree.")
    if table.ticks_open_links and not said & {"open", "closed"}:
        raise row.error("the cell is empty. Write yes or no.", "open")
    return "closed" in said, "check valve" in said


def _link(
    net: Network, ends: tuple[str, str, str], table: NetworkTable, row: Row, pump: Curve | None
) -> Link:
    kind, (closed, one_way) = table.choice(row, "type") or table.kind, _flags(table, row)
    length, diameter = _dimension(row, "length"), _dimension(row, "diameter")
    minor = row.number("minor loss") if row.has("minor loss") else 0.0
    speed = row.number("speed") if row.has("speed") else 1.0
    if kind == "pump" and pump is None:
        raise row.error("the pump has no curve. Give its 'Pump head', or a table of pumps.")
    if kind == "valve":
        if pump or length or one_way or not diameter or not row.has("minor loss"):
            raise row.error(
                "a valve takes a diameter, and its K under 'Minor loss'. A length, a pump or a "
                "check valve belongs to a pipe."
            )
        return Valve(*ends, diameter, minor, closed=closed)
    if pump and kind == "pump" and not (length or minor or row.has("resistance")):
        return Pump(*ends, pump, speed=speed, closed=closed)
    return Pipe(
        *ends,
        length,
        diameter,
        minor_loss=minor,
        pump=pump.at_speed(speed) if pump and speed != 1 else pump,
        check_valve=one_way,
        closed=closed,
        **_wall(net, row),
    )


def _dimension(row: Row, column: str) -> float | None:
    if not row.has(column):
        return None
    if (value := row.number(column, with_unit=True)) <= 0:
        raise row.error(f"the {column} is {value:g}. Give a number above zero.", column)
    return measure(row, column)


def _wall(net: Network, row: Row) -> dict[str, Any]:
    """What sets a pipe's friction, as arguments of `Pipe`."""
    wall, given = {}, list(filter(row.has, WALL_COLUMNS))
    if len(given) > 1:
        both = listed(row.table.heading(column).text for column in given)
        raise row.error(f"{both} each set the friction. Keep the one that the problem gives.")
    for column in given:
        is_height = column == "roughness" and isinstance(net.law, DarcyWeisbach)
        if (value := row.number(column, with_unit=is_height or column == "resistance")) < 0:
            raise row.error(f"it is {value:g}. It cannot be negative.", column)
        if column == "resistance":
            wall["exponent"] = power = _exponent(net, row)
            wall["resistance"] = _coefficient(row, column, power)
        elif column == "friction factor":
            wall["friction_factor"] = value
        elif is_height:
            if not row.unit(column):
                raise row.table.error(
                    "the unit is missing. For a height, add in brackets the one that the numbers "
                    "are in: mm, m, in, ft, millifeet. Otherwise head the column 'C' for "
                    "Hazen-Williams, or 'Manning n'.",
                    column,
                )
            wall["roughness"] = measure(row, column)
            if wall["roughness"] > (_dimension(row, "diameter") or math.inf):
                raise row.error(f"{row.cell(column)} {_ADVICE[column]}", column)
        else:
            wall["roughness"] = value
    if not wall and isinstance(getattr(net.law, "friction", ""), str):
        raise row.error(
            "nothing sets this pipe's friction. Give one of 'Roughness', 'C', 'Manning n', "
            "'Friction factor' or 'Resistance'." + f" {_K_AS_RESISTANCE}" * row.has("minor loss")
        )
    for column in ("length", "diameter") if "resistance" not in wall else ():
        row.table.require(column, column.capitalize())
    return wall


def _coefficient(row: Row, column: str, exponent: float) -> float:
    """R of h = R Qⁿ, in SI."""
    if (sizes := head_and_flow_sizes(row.unit(column))) is None:
        raise row.table.error(
            "its value depends on the units of head and flow. State in brackets the two "
            "that it was worked in, such as (m, m3/s), (m, L/s) or (ft, cfs).",
            column,
        )
    return row.number(column, with_unit=True) * (sizes[0] / sizes[1] ** exponent)


def _exponent(net: Network, row: Row) -> float:
    """n in h = R Qⁿ: as given, or else as R's unit shows, or else the law's."""
    if not row.has("exponent"):
        return 2.0 if row.unit("resistance").startswith("s²") else net.law.exponent
    if not 1 <= (exponent := row.number("exponent")) <= 3:
        raise row.error(f"the exponent is {exponent:g}. Give one from 1 to 3.", "exponent")
    return exponent


def _pump(row: Row, from_points: Curve | None) -> Curve | None:
    given = [
        column for column in _PUMP_COLUMNS if row.has(column) and row.number(column, with_unit=True)
    ]
    if not given:
        return from_points
    if from_points:
        raise row.error("this pump is in the table of pumps too. Keep one of them.", given[0])
    if "pump head" not in given:
        raise row.error("the pump has no head. Give it under 'Pump head'.", given[0])
    head = measure(row, "pump head")
    if "pump flow" in given:
        if len(given) > 2:
            raise row.error("give the pump a duty flow or a formula, not both.", given[-1])
        return PumpCurve.fit([(measure(row, "pump flow"), head)])
    if "pump coefficient" not in given:
        return PumpCurve(head)
    exponent = row.number("pump exponent") if row.has("pump exponent") else 2.0
    if not 0 < exponent < 20:
        raise row.error(f"it is {exponent:g}. A pump's exponent is near 2.", "pump exponent")
    return PumpCurve(head, _coefficient(row, "pump coefficient", exponent), exponent)


def _curves(table: NetworkTable, links: _Names, faults: Faults) -> dict[str, Curve]:
    groups: dict[str, list[Row]] = {}
    points: list[Row] = []
    for row in table.rows:
        if row.cell("name") or not groups:  # a name need only be beside its first point
            points = []
            with faults:
                points = groups.setdefault(links.find(row, "name"), [])
        points.append(row)
        check_cells(table, row, faults)
    curves: dict[str, Curve] = {}
    for name, rows in groups.items():
        try:
            curves[name] = _curve([(measure(row, "flow"), measure(row, "head")) for row in rows])
        except (InputError, ArithmeticError) as error:
            faults.add(located(rows[0], error))
            curves[name] = PumpCurve(1.0)  # a stand-in, lest its link be blamed as well
    return curves


def _curve(points: list[tuple[float, float]]) -> Curve:
    fits = len(points) == 1 or (len(points) == 3 and min(points)[0] == 0)
    return PumpCurve.fit(points) if fits else PumpTable(tuple(points))
