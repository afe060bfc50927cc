"""Reservoirs and junctions from the rows of a node table."""

import math
from collections.abc import Sequence
from functools import partial

from hydrocourse.errors import listed, warn
from hydrocourse.files.faults import Faults
from hydrocourse.files.headed_table import NOT_APPLICABLE, Row
from hydrocourse.files.headings import sizes
from hydrocourse.network import Network
from hydrocourse.spreadsheets.columns import choice_of
from hydrocourse.spreadsheets.network_table import NetworkTable, check_cells, measure, roughly


def add_nodes(net: Network, tables: Sequence[NetworkTable], faults: Faults) -> dict[str, Row]:
    """Add the nodes, and return the row of each."""
    rows: dict[str, Row] = {}
    for table in tables:
        for row in table.read_rows(rows, faults, partial(_add_node, net, table)):
            check_cells(table, row, faults)
            if (name := row.cell("name")) and name not in net.nodes:
                net.add_junction(name)  # a stand-in, lest its pipes be blamed as well
    if not faults:
        _doubt_heights(net, rows)
    return rows


def _doubt_heights(net: Network, rows: dict[str, Row]) -> None:
    junctions = net.junctions
    bare = [n for n in junctions if not (rows[n].has("elevation") or rows[n].has("level"))]
    if 0 < len(bare) < len(junctions):
        warn(
            f"{rows[bare[0]].table.sheet.label}: there is no elevation for {listed(bare)}, so the "
            "pressure there is worked from an elevation of 0. Fill it in."
        )
    if deep := [n for n in junctions if rows[n].has("depth")]:
        warn(
            f"{rows[deep[0]].table.where(rows[deep[0]].line, 'depth')}: the depth at "
            f"{listed(deep)} was not used. If that is a tank, write 'tank' under 'Type'."
        )


def _add_node(net: Network, table: NetworkTable, name: str, row: Row) -> None:
    table.choice(row, "type")
    heights = {c: measure(row, c) for c in ("head", "level", "elevation") if row.has(c)}
    flows = {c: measure(row, c) for c in ("demand", "inflow") if row.has(c)}
    demand = flows.get("demand", 0.0) - flows.get("inflow", 0.0)
    position = (row.number("x"), row.number("y")) if row.has("x") or row.has("y") else None
    if not is_reservoir(table, row):
        if "head" in heights or len(heights) > 1:
            raise row.error(
                f"junction '{name}' has a head, but that is for the solver to find. Empty the "
                "cell if it is an answer. If the head is fixed, make the node a reservoir.",
                next(iter(heights)),
            )
        net.add_junction(name, next(iter(heights.values()), 0.0), demand, position=position)
        return
    if not heights:
        raise row.error(f"reservoir '{name}' has no head. Give its water surface under 'Head'.")
    (column, head), *others = heights.items()
    if row.has("depth"):
        head = _with_depth(row, heights, head)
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


def _with_depth(row: Row, heights: dict[str, float], head: float) -> float:
    """A tank's surface is its floor and its depth, unless its head is given as well."""
    if list(heights) == ["elevation"]:
        return head + measure(row, "depth")
    depth = roughly(row.cell("depth")) * sizes("head").get(row.unit("depth"), math.nan)
    if not math.isclose(heights.get("elevation", math.nan) + depth, head, abs_tol=0.01):
        warn(f"{row.table.where(row.line, 'depth')}: this was not used, as the head is given.")
    return head


def is_reservoir(table: NetworkTable, row: Row) -> bool:
    """By its type or its sheet, else by having a head, or a demand of N/A."""
    if kind := choice_of(row.cell("type"), "nodes", "type") or table.kind:
        return kind != "junction"
    if row.has("head"):
        return True
    if row.cell("demand").lower() in NOT_APPLICABLE:
        # Beside a column of heads, N/A may only mean that a junction draws nothing.
        return "head" not in row.table and (row.has("level") or "level" not in row.table)
    return row.has("level") and ("elevation" in row.table or not row.has("demand"))
