"""A network from a table of nodes and a table of pipes."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import replace

import pandas as pd

from hydrocourse.errors import InputError, listed, unknown, warn
from hydrocourse.files.columns import COLUMNS, role_by_name, sort_sheets, table_of
from hydrocourse.files.headings import key, sizes
from hydrocourse.files.settings import Settings, law_name
from hydrocourse.files.sheets import Sheet, Source, read_sheets
from hydrocourse.files.table import NOT_APPLICABLE, Row, Table
from hydrocourse.files.text import as_path
from hydrocourse.network import Network
from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Law, Manning
from hydrocourse.physics.pumps import PumpCurve
from hydrocourse.units import SI, US, Units

__all__ = ["read_tables"]

_NODE_TYPES = {"junction": "j, node, demand", "reservoir": "r, res, tank, source, fixed head"}
_LINK_TYPES = {"pipe": "", "pump": "", "valve": "TCV"}
_STATUSES = {"open": "", "closed": "shut", "check valve": "CV, non-return valve, NRV"}
_PUMP_COLUMNS = ("pump head", "pump flow", "pump coefficient", "pump exponent")
_WALL_COLUMNS = ("roughness", "C", "Manning n", "friction factor", "resistance")


def read_tables(
    nodes: Source,
    pipes: Source | None = None,
    settings: Source | None = None,
    pumps: Source | None = None,
    *,
    law: Law | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Network:
    """The network in some CSV files or DataFrames, in one workbook, or in one folder of CSV files.

    Each heading states its unit, as in "Diameter (mm)". `law` overrides the settings table.
    `decimal` ("." or ",") and `encoding` are needed only when a message asks for them.
    A file may be up to 20 MB.

    >>> nodes = pd.DataFrame({"Node": ["A", "B"], "Head (m)": [30, 20]})
    >>> pipes = pd.DataFrame({"Pipe": ["1"], "From": ["A"], "To": ["B"], "R (s2/m5)": [250]})
    >>> read_tables(nodes, pipes)
    Network of 2 reservoirs, 1 pipe
    """
    sheets = _find_sheets([nodes, pipes, settings, pumps], encoding)
    tables = {role: table_of(sheet, role, decimal) for role, sheet in sheets.items()}
    tables["nodes"].require("name", "Node")
    for column, example in ("name", "Pipe"), ("start", "From"), ("end", "To"):
        tables["pipes"].require(column, example)
    for table in tables["nodes"], tables["pipes"]:
        if not table.rows:
            raise table.error("there are no rows under the header. Add them.")
    chosen = Settings(tables.get("settings"))
    implied = _implied_law(tables["pipes"], law)
    net = Network(
        law or chosen.law(implied),
        chosen.gravity,
        density=chosen.density,
        units=_units(tables, chosen),
        title=chosen.text("title"),
    )
    if implied and not isinstance(net.law, implied):
        raise tables["pipes"].error(
            f"its roughness is for {law_name(implied)}, but the law is "
            f"{law_name(type(net.law))}. Change the heading or the law."
        )
    _add_nodes(net, tables["nodes"])
    _add_links(net, tables["pipes"], tables.get("pumps"))
    _check_whole(net, tables["nodes"])
    return net


def _find_sheets(sources: Sequence[Source | None], encoding: str | None) -> dict[str, Sheet]:
    found: list[tuple[Sheet, str | None]] = []
    for role, source in zip(COLUMNS, sources, strict=True):
        if source is None:
            continue
        if isinstance(source, pd.DataFrame):
            found.append((replace(read_sheets(source)[0], label=f"The {role} DataFrame"), role))
        elif (folder := as_path(source)).is_dir():
            files = [f for f in sorted(folder.iterdir()) if f.suffix.lower() == ".csv"]
            for file in (file for file in files if role_by_name(file.stem)):
                found += [(sheet, None) for sheet in read_sheets(file, encoding=encoding)]
        else:
            sheets = read_sheets(source, encoding=encoding)
            filled = [sheet for sheet in sheets if sheet.lines] or sheets
            found += [(sheet, role if len(filled) == 1 else None) for sheet in filled]
    chosen = sort_sheets(found)
    for role, example in ("nodes", "Node, Elevation (m)"), ("pipes", "Pipe, From, To"):
        if role not in chosen:
            given = ["a DataFrame" if isinstance(s, pd.DataFrame) else s for s in sources]
            raise InputError(
                f"There is no table of {role} in {listed(filter(None, given))}. Give one, headed "
                f"'{example}, …', as the file {role}.csv or as a sheet of the workbook."
            )
    return chosen


def _implied_law(pipes: Table, law: Law | None) -> type[Law] | None:
    """The law that the pipe table's roughness column is for, if its heading tells."""
    if "n" in pipes:  # beside R it is the exponent of h = R Qⁿ
        meant = "exponent" if "resistance" in pipes else "Manning n"
        if pipes.places.setdefault(meant, pipes.places["n"]) != pipes.places["n"]:
            raise pipes.error("head it 'Manning n' or 'Exponent', and keep one of each.", "n")
    walls = [column for column in ("roughness", "C", "Manning n") if _used(pipes, column)]
    if len(walls) > 1:
        both = listed(pipes.heading(column).text for column in walls)
        raise pipes.error(f"{both} belong to different friction laws. Keep one.")
    if walls == ["roughness"]:
        unit = pipes.heading("roughness").unit
        by_letter: dict[str, type[Law]] = {"c": HazenWilliams, "n": Manning}
        return by_letter.get(key(unit), DarcyWeisbach) if unit else None
    return {"C": HazenWilliams, "Manning n": Manning}[walls[0]] if walls else None


def _used(table: Table, column: str) -> bool:
    return column in table and any(row.has(column) for row in table.rows)


def _units(tables: Mapping[str, Table], settings: Settings) -> Units:
    """Results are shown in the units of the headings."""
    stated = {}
    for quantity, columns in {
        "head": ["nodes head", "nodes level", "nodes elevation"],
        "flow": ["nodes demand", "nodes inflow", "pumps flow", "pipes pump flow"],
        "length": ["pipes length"],
        "diameter": ["pipes diameter"],
        "roughness": ["pipes roughness"],
    }.items():
        for role, column in (text.split(" ", 1) for text in reversed(columns)):
            table = tables.get(role)
            if table and column in table and table.heading(column).unit in sizes(quantity):
                stated[quantity] = table.heading(column).unit
    stated |= {
        quantity: unit for quantity in ("flow", "pressure") if (unit := settings.unit(quantity))
    }
    in_feet = stated.get("head", stated.get("length")) in ("ft", "mile")
    return replace(US if in_feet else SI, **stated)


def _measure(net: Network, row: Row, column: str, quantity: str) -> float:
    """A cell's value in SI."""
    return row.number(column) * row.table.size(column, quantity, getattr(net.units, quantity))


def _choice(row: Row, column: str, choices: Mapping[str, str]) -> str | None:
    if not row.has(column):
        return None
    text = row.text(column)
    for choice, others in choices.items():
        if key(text) in map(key, [choice, *others.split(",")]):
            return choice
    raise row.error(f"'{text}' is none of {listed(choices)}. Write one of them.", column)


@contextmanager
def _located(row: Row) -> Iterator[None]:
    """Add the file and row to what the network itself finds wrong."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(row.table.sheet.label):
            raise
        raise row.error(str(error)) from None


def _named_rows(table: Table) -> Iterator[tuple[str, Row]]:
    seen: dict[str, int] = {}
    for row in table.rows:
        if not (name := row.text("name")):
            raise row.error("the name is missing. Give one, or delete the row.", "name")
        if seen.setdefault(name, row.line) != row.line:
            raise row.error(f"'{name}' is in row {seen[name]} too. Rename one of them.", "name")
        yield name, row


def _add_nodes(net: Network, table: Table) -> None:
    for name, row in _named_rows(table):
        with _located(row):
            _add_node(net, name, row)


def _add_node(net: Network, name: str, row: Row) -> None:
    heights = {
        c: _measure(net, row, c, "head") for c in ("head", "level", "elevation") if row.has(c)
    }
    flows = {c: _measure(net, row, c, "flow") for c in ("demand", "inflow") if row.has(c)}
    demand = flows.get("demand", 0.0) - flows.get("inflow", 0.0)
    position = (row.number("x"), row.number("y")) if row.has("x") or row.has("y") else None
    if not _is_reservoir(row):
        if "head" in heights or len(heights) > 1:
            raise row.error(
                f"junction '{name}' has a head, but that is for the solver to find. Empty the "
                "cell, or make the node a reservoir.",
                next(iter(heights)),
            )
        net.add_junction(name, next(iter(heights.values()), 0.0), demand, position=position)
        return
    if not heights:
        raise row.error(f"reservoir '{name}' has no head. Give its water surface under 'Head'.")
    (column, head), *others = heights.items()
    if demand:
        raise row.error(
            f"'{name}' has both a fixed head and a demand. A junction takes an elevation and a "
            "demand; a reservoir takes only a head.",
            next(iter(flows)),
        )
    if any(height > head or (column == "level" and height != head) for _, height in others):
        raise row.error(
            f"this may be the depth of water in '{name}'. Give the height of its surface above "
            "the datum, under 'Head'.",
            column,
        )
    net.add_reservoir(name, head, position=position)


def _is_reservoir(row: Row) -> bool:
    """By its type if it has one, else by having a head, or a demand of N/A."""
    if kind := _choice(row, "type", _NODE_TYPES):
        return kind == "reservoir"
    if row.has("head"):
        return True
    if row.cell("demand").lower() in NOT_APPLICABLE:
        # Beside a column of heads, N/A may only mean that a junction draws nothing.
        return "head" not in row.table and (row.has("level") or "level" not in row.table)
    return row.has("level") and ("elevation" in row.table or not row.has("demand"))


class _Names:
    """Finds a name as typed, or the only one that differs just as J1 does from j-1."""

    def __init__(self, kind: str, names: Sequence[str]) -> None:
        self._kind, self._exact = kind, dict.fromkeys(names)
        self._alike: dict[str, list[str]] = {}
        for name in names:
            self._alike.setdefault(self._loosely(name), []).append(name)

    @staticmethod
    def _loosely(name: str) -> str:
        return re.sub(r"(?<=[^\W\d_])[\s_–-]+(?=\w)", "", name.casefold())

    def find(self, row: Row, column: str) -> str:
        if (name := row.text(column)) in self._exact:
            return name
        if not name:
            raise row.error(f"the cell is empty. Give the name of a {self._kind}.", column)
        if len(alike := self._alike.get(self._loosely(name), [])) == 1:
            return alike[0]
        raise unknown(self._kind, name, alike or self._exact, row.table.where(row.line, column))


def _add_links(net: Network, table: Table, pumps: Table | None) -> None:
    rows = dict(_named_rows(table))
    nodes = _Names("node", list(net.nodes))
    curves = _curves(net, pumps, _Names("pipe", list(rows))) if pumps else {}
    for name, row in rows.items():
        with _located(row):
            ends = name, nodes.find(row, "start"), nodes.find(row, "end")
            _add_link(net, ends, row, _pump(net, row, curves.get(name)))


def _add_link(net: Network, ends: tuple[str, str, str], row: Row, pump: PumpCurve | None) -> None:
    kind, status = _choice(row, "type", _LINK_TYPES) or "pipe", _choice(row, "status", _STATUSES)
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
        net.add_valve(*ends, diameter, minor, closed=closed)
    elif pump and kind == "pump" and not (length or minor or row.has("resistance")):
        net.add_pump(*ends, pump, speed=speed, closed=closed)
    else:
        net.add_pipe(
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
    return _measure(net, row, column, column)


def _wall(net: Network, row: Row) -> dict[str, float]:
    """What sets a pipe's friction, as arguments of `add_pipe`."""
    wall = {}
    for column in filter(row.has, _WALL_COLUMNS):
        if (value := row.number(column)) < 0:
            raise row.error(f"it is {value:g}. It cannot be negative.", column)
        if column == "resistance":
            exponent = row.number("exponent") if row.has("exponent") else net.law.exponent
            unit = row.table.heading(column).unit
            if not 1 <= exponent <= 3 or (unit.startswith("s²") and not row.has("exponent")):
                exponent = wall["exponent"] = 2.0
            wall["resistance"] = value * row.table.coefficient_size(column, exponent)
        elif column == "friction factor":
            wall["friction_factor"] = value
        elif column == "roughness" and isinstance(net.law, DarcyWeisbach):
            if not row.table.heading(column).unit:
                raise row.table.error(
                    f"the unit is missing. Write 'Roughness ({net.units.roughness})' for a "
                    "height, 'C' for Hazen-Williams, or 'Manning n'.",
                    column,
                )
            wall["roughness"] = _measure(net, row, column, "roughness")
        else:
            wall["roughness"] = value
    return wall | ({"exponent": row.number("exponent")} if row.has("exponent") else {})


def _pump(net: Network, row: Row, from_points: PumpCurve | None) -> PumpCurve | None:
    given = [column for column in _PUMP_COLUMNS if row.has(column) and row.number(column)]
    if not given:
        return from_points
    if from_points:
        raise row.error("this pump is in the table of pumps too. Keep one of them.", given[0])
    if "pump head" not in given:
        raise row.error("the pump has no head. Give it under 'Pump head'.", given[0])
    head = _measure(net, row, "pump head", "head")
    if "pump flow" in given:
        if len(given) > 2:
            raise row.error("give the pump a duty flow or a formula, not both.", given[-1])
        return PumpCurve.fit([(_measure(net, row, "pump flow", "flow"), head)])
    if "pump coefficient" not in given:
        return PumpCurve(head)
    exponent = row.number("pump exponent") if row.has("pump exponent") else 2.0
    if not 0 < exponent < 20:
        raise row.error(f"it is {exponent:g}. A pump's exponent is near 2.", "pump exponent")
    size = row.table.coefficient_size("pump coefficient", exponent)
    return PumpCurve(head, row.number("pump coefficient") * size, exponent)


def _curves(net: Network, table: Table, links: _Names) -> dict[str, PumpCurve]:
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
    curves = {}
    for name, rows in groups.items():
        points = [
            (_measure(net, r, "flow", "flow"), _measure(net, r, "head", "head")) for r in rows
        ]
        with _located(rows[0]):
            curves[name] = PumpCurve.fit(points)
    return curves


def _check_whole(net: Network, nodes: Table) -> None:
    if not net.fixed_heads:
        raise nodes.error(
            "no node is a reservoir. Add a column 'Type', and write 'reservoir' beside each one."
        )
    if stranded := net.unreached(net.links.values()):
        row = next(row for row in nodes.rows if row.cell("name") == stranded[0])
        raise row.error(
            f"no pipes join {listed(stranded)} to a reservoir. Add the missing pipe, or delete "
            "the row if it is no node."
        )
    if not net.junctions and len(net.nodes) > 2:
        warn(
            f"{nodes.sheet.label}: every node has a head, so all were read as reservoirs. If one "
            "is a junction, add a column 'Type' that says so."
        )
