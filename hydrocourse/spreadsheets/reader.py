"""A network from a table of nodes and a table of pipes."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from hydrocourse.errors import InputError, listed, warn
from hydrocourse.files.cells import Source
from hydrocourse.files.faults import Faults
from hydrocourse.files.headed_table import Row
from hydrocourse.files.headings import key
from hydrocourse.network import Network
from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Law, Manning
from hydrocourse.spreadsheets.network_table import NetworkTable, check_cells, is_total
from hydrocourse.spreadsheets.node_rows import add_nodes
from hydrocourse.spreadsheets.pipe_rows import add_links
from hydrocourse.spreadsheets.settings import Settings, law_name
from hydrocourse.spreadsheets.table_roles import Supplied, find_tables
from hydrocourse.spreadsheets.unused_input import account_for
from hydrocourse.units import SI, SIZES, US, Units

Tables = Mapping[str, Sequence[NetworkTable]]

_REQUIRED = {
    "nodes": {"name": "Node"},
    "pipes": {"name": "Pipe", "start": "From", "end": "To"},
    "settings": {"setting": "Setting", "value": "Value"},
    "pumps": {"flow": "Flow", "head": "Head"},
}
_LAW_BY_LETTER: dict[str, type[Law]] = {"c": HazenWilliams, "n": Manning}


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
    """The network in CSV files, DataFrames or pasted text, in one workbook, or in one folder.

    Each heading, or cell, states its unit: "Diameter (mm)". `law` overrides the settings table.
    `decimal` ("." or ",") and `encoding` are needed only when a message asks for them.
    Whatever is not used is named. A file may be up to 20 MB.

    >>> import pandas as pd
    >>> nodes = pd.DataFrame({"Node": ["A", "B"], "Head (m)": [30, 20]})
    >>> pipes = pd.DataFrame({"Pipe": ["1"], "From": ["A"], "To": ["B"], "R (s2/m5)": [250]})
    >>> read_tables(nodes, pipes)
    Network of 2 reservoirs, 1 pipe
    """
    supplied, faults = find_tables([nodes, pipes, settings, pumps], encoding), Faults()
    tables = _tables(supplied, decimal, faults)
    net = _empty_network(tables, law, faults)
    rows = add_nodes(net, tables["nodes"], faults)
    add_links(net, tables["pipes"], tables.get("pumps", []), faults)
    is_whole = not faults
    net.notes = account_for(supplied, tables, faults)
    if is_whole:
        with faults:
            _check_whole(net, rows)
    faults.refuse()
    return net


def _tables(supplied: Supplied, decimal: str | None, faults: Faults) -> Tables:
    """The tables by their roles. If one lacks a column that it needs, no row can be read."""
    ends = {end for table in supplied.tables["pipes"] for _, *both in table.links for end in both}
    mentioned = {
        "nodes": ends,
        "pipes": {name for name in supplied.names("nodes", "name") if not is_total(name)},
        "pumps": {name for table in supplied.tables["pipes"] for name, *_ in table.links},
    }
    tables: dict[str, list[NetworkTable]] = {}
    for role, group in supplied.tables.items():
        for found in group:
            with faults:
                kind = found.kind if len(group) > 1 else ""  # a lone table holds every kind
                names = mentioned.get(role, ())
                table = NetworkTable(found.sheet, role, kind=kind, mentioned=names, decimal=decimal)
                tables.setdefault(role, []).append(table)
                _check_header(table, len(group) > 1, faults)
    is_readable = not faults
    for table in (table for group in tables.values() for table in group):
        table.check_pure_numbers(faults)
        for row in table.rows if not is_readable and table.role != "settings" else ():
            check_cells(table, row, faults, skip=["roughness"])
    if not is_readable:
        faults.refuse()
    return tables


def _check_header(table: NetworkTable, may_be_empty: bool, faults: Faults) -> None:
    for column, example in _REQUIRED[table.role].items():
        with faults:
            table.require(column, example)
    if table.role == "pumps" and "name" not in table:
        raise table.error("add a column 'Pipe' that names, in each row, the pipe with this pump.")
    if table.role in ("nodes", "pipes") and not (table.rows or may_be_empty):
        raise table.error("there are no rows under the header. Add them.")


def _empty_network(tables: Tables, law: Law | None, faults: Faults) -> Network:
    """The network with its law and constants; with the usual ones, if those are at fault."""
    settings = Settings(tables["settings"][0] if "settings" in tables else None, faults)
    implied: dict[type[Law], NetworkTable] = {}
    for table in tables["pipes"]:
        with faults:
            if kind := _implied_law(table):
                implied.setdefault(kind, table)
    first = next(iter(implied), None)
    net = Network(first() if first else None)
    try:
        net = Network(
            law or settings.law(first),
            settings.gravity,
            density=settings.density,
            units=_units(tables, settings),
            title=settings.text("title"),
        )
    except InputError as error:
        faults.add(error)
        settings.check(faults)
    except ArithmeticError:
        faults.add(tables["settings"][0].error("a number here is too large or small. Check each."))
    for kind, table in implied.items():
        if not isinstance(net.law, kind):
            message = f"its roughness is for {law_name(kind)}, but the law is "
            message += f"{law_name(type(net.law))}. Give the law and the numbers that go together."
            faults.add(table.error(message))
    return net


def _implied_law(pipes: NetworkTable) -> type[Law] | None:
    """The law that the pipe table's roughness column is for, if its heading tells."""
    if "n" in pipes:  # beside R it is the exponent of h = R Qⁿ
        meant = "exponent" if "resistance" in pipes else "Manning n"
        if pipes.places.setdefault(meant, pipes.places["n"]) != pipes.places["n"]:
            raise pipes.error("head it 'Manning n' or 'Exponent', and keep one of each.", "n")
    walls = [column for column in ("roughness", "C", "Manning n") if pipes.used(column)]
    if len(walls) > 1:
        both = listed(pipes.heading(column).text for column in walls)
        raise pipes.error(f"{both} belong to different friction laws. Keep one.")
    if walls == ["roughness"]:
        unit = _unit(pipes, "roughness")
        return _LAW_BY_LETTER.get(key(unit), DarcyWeisbach) if unit else None
    return _LAW_BY_LETTER[key(walls[0])[-1]] if walls else None


def _unit(table: NetworkTable, column: str) -> str:
    """The unit of a column's heading, or else of its first cell."""
    in_cells = (row.unit(column) for row in table.rows if row.has(column))
    return table.heading(column).unit or next(in_cells, "")


def _units(tables: Tables, settings: Settings) -> Units:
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
            for table in reversed(tables.get(role, [])):
                if column in table and (unit := _unit(table, column)) in SIZES[quantity]:
                    stated[quantity] = unit
    stated |= {
        quantity: unit for quantity in ("flow", "pressure") if (unit := settings.unit(quantity))
    }
    in_feet = stated.get("head", stated.get("length")) in ("ft", "mile")
    return replace(US if in_feet else SI, **stated)


def _check_whole(net: Network, rows: Mapping[str, Row]) -> None:
    if not net.links or not rows:
        raise InputError("The tables have no rows of nodes, or none of pipes. Add them.")
    nodes = next(iter(rows.values())).table
    if not (net.fixed_heads or net.datum):
        raise nodes.error(
            "no node is a reservoir. Add a column 'Type', and write 'reservoir' beside each one, "
            "with its water surface under 'Head'. A network needs none only if its inflows are "
            "all given, and equal its demands."
        )
    if stranded := net.unreached(net.links.values()):
        source = f"'{net.datum}'" if net.datum else "a reservoir"
        raise rows[stranded[0]].error(
            f"no pipes join {listed(stranded)} to {source}. Add the missing pipe. If the row is "
            "no node, begin it with 'Note' or 'Total'."
        )
    joined = {end for link in net.links.values() for end in (link.start, link.end)}
    if idle := [name for name in net.nodes if name not in joined]:
        row = rows[idle[0]]
        warn(f"{row.table.where(row.line)}: no pipe reaches {listed(idle)}. Is one missing?")
    if not net.junctions and len(net.nodes) > 2:
        warn(
            f"{nodes.sheet.label}: every node has a head, so all were read as reservoirs. If one "
            "is a junction, add a column 'Type' that says so."
        )
