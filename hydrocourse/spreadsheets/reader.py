"""A network from a table of nodes and a table of pipes."""

from collections.abc import Mapping
from dataclasses import replace

from hydrocourse.errors import listed, warn
from hydrocourse.files.cells import Source
from hydrocourse.files.headed_table import Table
from hydrocourse.files.headings import key, sizes
from hydrocourse.network import Network
from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Law, Manning
from hydrocourse.spreadsheets.node_rows import add_nodes
from hydrocourse.spreadsheets.pipe_rows import add_links
from hydrocourse.spreadsheets.settings import Settings, law_name
from hydrocourse.spreadsheets.table_roles import find_sheets, table_of
from hydrocourse.units import SI, US, Units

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
    """The network in some CSV files or DataFrames, in one workbook, or in one folder of CSV files.

    Each heading states its unit, as in "Diameter (mm)". `law` overrides the settings table.
    `decimal` ("." or ",") and `encoding` are needed only when a message asks for them.
    A file may be up to 20 MB.

    >>> import pandas as pd
    >>> nodes = pd.DataFrame({"Node": ["A", "B"], "Head (m)": [30, 20]})
    >>> pipes = pd.DataFrame({"Pipe": ["1"], "From": ["A"], "To": ["B"], "R (s2/m5)": [250]})
    >>> read_tables(nodes, pipes)
    Network of 2 reservoirs, 1 pipe
    """
    sheets = find_sheets([nodes, pipes, settings, pumps], encoding)
    tables = {role: table_of(sheet, role, decimal) for role, sheet in sheets.items()}
    tables["nodes"].require("name", "Node")
    for column, example in ("name", "Pipe"), ("start", "From"), ("end", "To"):
        tables["pipes"].require(column, example)
    for table in tables["nodes"], tables["pipes"]:
        if not table.rows:
            raise table.error("there are no rows under the header. Add them.")
    chosen = Settings(tables.get("settings"))
    implied = _implied_law(tables["pipes"])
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
    add_nodes(net, tables["nodes"])
    add_links(net, tables["pipes"], tables.get("pumps"))
    _check_whole(net, tables["nodes"])
    return net


def _implied_law(pipes: Table) -> type[Law] | None:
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
        return _LAW_BY_LETTER.get(key(unit), DarcyWeisbach) if unit else None
    return _LAW_BY_LETTER[key(walls[0])[-1]] if walls else None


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
