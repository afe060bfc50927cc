"""Reservoirs and junctions from the rows of a node table."""

from hydrocourse.errors import listed, warn
from hydrocourse.files.headed_table import NOT_APPLICABLE, Row, Table
from hydrocourse.network import Network
from hydrocourse.spreadsheets.row_values import choice, located, measure, named_rows

_NODE_TYPES = {"junction": "j, node, demand", "reservoir": "r, res, tank, source, fixed head"}


def add_nodes(net: Network, table: Table) -> None:
    for name, row in named_rows(table):
        with located(row):
            _add_node(net, name, row)
    given = {row.cell("name") for row in table.rows if row.has("elevation") or row.has("level")}
    bare = [name for name in net.junctions if name not in given]
    if 0 < len(bare) < len(net.junctions):
        warn(
            f"{table.sheet.label}: there is no elevation for {listed(bare)}, so the pressure there "
            "is worked from an elevation of 0. Fill it in."
        )


def _add_node(net: Network, name: str, row: Row) -> None:
    heights = {
        c: measure(net, row, c, "head") for c in ("head", "level", "elevation") if row.has(c)
    }
    flows = {c: measure(net, row, c, "flow") for c in ("demand", "inflow") if row.has(c)}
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
    if column == "elevation" and row.has("depth"):
        head += measure(net, row, "depth", "head")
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
    if kind := choice(row, "type", _NODE_TYPES):
        return kind == "reservoir"
    if row.has("head"):
        return True
    if row.cell("demand").lower() in NOT_APPLICABLE:
        # Beside a column of heads, N/A may only mean that a junction draws nothing.
        return "head" not in row.table and (row.has("level") or "level" not in row.table)
    return row.has("level") and ("elevation" in row.table or not row.has("demand"))
