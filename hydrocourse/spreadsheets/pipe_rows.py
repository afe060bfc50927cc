"""Pipes, pumps and valves from the rows of a pipe table."""

import math
import re
from collections.abc import Sequence
from typing import Any

from hydrocourse.errors import listed, unknown, warn
from hydrocourse.files.headed_table import Row, Table
from hydrocourse.files.headings import key
from hydrocourse.network import Network
from hydrocourse.network.elements import Link, Pipe, Pump, Valve
from hydrocourse.network.unlikely_values import UNLIKELY, unlikely_sizes
from hydrocourse.physics.laws import DarcyWeisbach
from hydrocourse.physics.pumps import Curve, PumpCurve, PumpTable
from hydrocourse.spreadsheets.row_values import choice, located, measure, named_rows

_LINK_TYPES = {"pipe": "", "pump": "", "valve": "TCV"}
_STATUSES = {"open": "", "closed": "shut", "check valve": "CV, non-return valve, NRV"}
_PUMP_COLUMNS = ("pump head", "pump flow", "pump coefficient", "pump exponent")
_WALL_COLUMNS = ("roughness", "C", "Manning n", "friction factor", "resistance")
_K_AS_RESISTANCE = "For the K of h = K Q², write 'K (s2/m5)' or 'K (ft, cfs)'."
_ADVICE = UNLIKELY | {
    "diameter": f"{UNLIKELY['diameter']} Check the unit in the heading.",
    "roughness": f"{UNLIKELY['roughness']} Check the unit in both headings. If it is a "
    "Hazen-Williams C, head the column 'C'.",
    "minor loss": f"was read as the fittings' K of V²/2g. {_K_AS_RESISTANCE}",
}


class _Names:
    """Finds a name as typed, or the only one that differs just as J1 does from j-1."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self._kind, self._exact = kind, dict.fromkeys(names)
        self._alike: dict[str, list[str]] = {}
        for name in names:
            self._alike.setdefault(self._loosely(name), []).append(name)

    @staticmethod
    def _loosely(name: str) -> str:
        return re.sub(r"(?<=[^\W\d_])[\s_–-]+(?=\w)|\.0$", "", name.casefold())

    def find(self, row: Row, column: str) -> str:
        if (name := row.text(column)) in self._exact:
            return name
        if not name:
            raise row.error(f"the cell is empty. Give the name of a {self._kind}.", column)
        if len(alike := self._alike.get(self._loosely(name), [])) == 1:
            return alike[0]
        raise unknown(self._kind, name, alike or self._exact, row.table.where(row.line, column))


def add_links(net: Network, table: Table, pumps: Table | None) -> None:
    rows = dict(named_rows(table))
    nodes = _Names("node", list(net.nodes))
    curves = _curves(net, pumps, _Names("pipe", list(rows))) if pumps else {}
    for name, row in rows.items():
        with located(row):
            ends = name, nodes.find(row, "start"), nodes.find(row, "end")
            net.add_as_given(_link(net, ends, row, _pump(net, row, curves.get(name))))
    _doubt_sizes(net, rows)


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
        unit = f" {row.table.heading(column).unit}" * (column == "diameter")
        warn(f"{row.table.where(row.line, column)}: {row.cell(column)}{unit} {_ADVICE[quantity]}")


def _link(net: Network, ends: tuple[str, str, str], row: Row, pump: Curve | None) -> Link:
    kind, status = choice(row, "type", _LINK_TYPES) or "pipe", choice(row, "status", _STATUSES)
    length, diameter = (_dimension(net, row, column) for column in ("length", "diameter"))
    minor = row.number("minor loss") if row.has("minor loss") else 0.0
    closed, speed = status == "closed", row.number("speed") if row.has("speed") else 1.0
    if kind == "pump" and pump is None:
        raise row.error("the pump has no curve. Give its 'Pump head', or a table of pumps.")
    if kind == "valve":
        if pump or length or status == "check valve" or not diameter or not row.has("minor loss"):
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
        check_valve=status == "check valve",
        closed=closed,
        **_wall(net, row),
    )


def _dimension(net: Network, row: Row, column: str) -> float | None:
    if not row.has(column):
        return None
    if (value := row.number(column)) <= 0:
        raise row.error(f"the {column} is {value:g}. Give a number above zero.", column)
    return measure(net, row, column, column)


def _wall(net: Network, row: Row) -> dict[str, Any]:
    """What sets a pipe's friction, as arguments of `Pipe`."""
    wall, given = {}, list(filter(row.has, _WALL_COLUMNS))
    if len(given) > 1:
        both = listed(row.table.heading(column).text for column in given)
        raise row.error(f"{both} each set the friction. Keep the one that the problem gives.")
    for column in given:
        if (value := row.number(column)) < 0:
            raise row.error(f"it is {value:g}. It cannot be negative.", column)
        if column == "resistance":
            wall["resistance"] = value * row.table.coefficient_size(column, _exponent(net, row))
            wall["exponent"] = _exponent(net, row)
        elif column == "friction factor":
            wall["friction_factor"] = value
        elif column == "roughness" and isinstance(net.law, DarcyWeisbach):
            if not row.table.heading(column).unit:
                raise row.table.error(
                    f"the unit is missing. Write 'Roughness ({net.units.roughness})' for a "
                    "height, 'C' for Hazen-Williams, or 'Manning n'.",
                    column,
                )
            wall["roughness"] = measure(net, row, column, "roughness")
            if wall["roughness"] > (_dimension(net, row, "diameter") or math.inf):
                raise row.error(f"{row.cell(column)} {_ADVICE[column]}", column)
        else:
            wall["roughness"] = value
    if not wall and isinstance(getattr(net.law, "friction", ""), str):
        raise row.error(
            f"nothing sets this pipe's friction. Give one of 'Roughness ({net.units.roughness})', "
            "'C', 'Manning n', 'Friction factor' or 'Resistance (s2/m5)'."
            + f" {_K_AS_RESISTANCE}"
            * row.has("minor loss")
        )
    for column in ("length", "diameter") if "resistance" not in wall else ():
        row.table.require(column, f"{column.capitalize()} ({getattr(net.units, column)})")
    return wall


def _exponent(net: Network, row: Row) -> float:
    """n in h = R Qⁿ: as given, or else as R's unit shows, or else the law's."""
    if not row.has("exponent"):
        return 2.0 if row.table.heading("resistance").unit.startswith("s²") else net.law.exponent
    if not 1 <= (exponent := row.number("exponent")) <= 3:
        raise row.error(f"the exponent is {exponent:g}. Give one from 1 to 3.", "exponent")
    return exponent


def _pump(net: Network, row: Row, from_points: Curve | None) -> Curve | None:
    given = [column for column in _PUMP_COLUMNS if row.has(column) and row.number(column)]
    if not given:
        return from_points
    if from_points:
        raise row.error("this pump is in the table of pumps too. Keep one of them.", given[0])
    if "pump head" not in given:
        raise row.error("the pump has no head. Give it under 'Pump head'.", given[0])
    head = measure(net, row, "pump head", "head")
    if "pump flow" in given:
        if len(given) > 2:
            raise row.error("give the pump a duty flow or a formula, not both.", given[-1])
        return PumpCurve.fit([(measure(net, row, "pump flow", "flow"), head)])
    if "pump coefficient" not in given:
        return PumpCurve(head)
    exponent = row.number("pump exponent") if row.has("pump exponent") else 2.0
    if not 0 < exponent < 20:
        raise row.error(f"it is {exponent:g}. A pump's exponent is near 2.", "pump exponent")
    size = row.table.coefficient_size("pump coefficient", exponent)
    return PumpCurve(head, row.number("pump coefficient") * size, exponent)


def _curves(net: Network, table: Table, links: _Names) -> dict[str, Curve]:
    if "name" not in table:
        raise table.error("add a column 'Pipe' that names, in each row, the pipe with this pump.")
    table.require("flow", f"Flow ({net.units.flow})")
    table.require("head", f"Head ({net.units.head})")
    groups: dict[str, list[Row]] = {}
    name = ""
    for row in table.rows:
        if row.cell("name") or not name:  # a name need only be beside its first point
            name = links.find(row, "name")
        groups.setdefault(name, []).append(row)
    curves: dict[str, Curve] = {}
    for name, rows in groups.items():
        points = [(measure(net, r, "flow", "flow"), measure(net, r, "head", "head")) for r in rows]
        with located(rows[0]):
            fits = len(points) == 1 or (len(points) == 3 and min(points)[0] == 0)
            curves[name] = PumpCurve.fit(points) if fits else PumpTable(tuple(points))
    return curves
