"""Warnings for a network's tables: what was not used, and what is probably in the wrong unit."""

import difflib
import re
from collections.abc import Iterator, Mapping

from hydrocourse.doubts import LEAST_LIKELY_C, MOST_LIKELY_N, ROUGHEST_LIKELY, WIDEST_LIKELY
from hydrocourse.errors import listed, warn
from hydrocourse.files.headings import Heading, key, sizes
from hydrocourse.files.sheets import Sheet
from hydrocourse.files.table import Row, Table, is_number
from hydrocourse.network import Network
from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Manning

# Columns of numbers that are worked from the data, or that do not bear on a steady flow.
_HARMLESS = re.compile(
    r"(a|v|q|re|h[fl]?|no|sno|row|index|age|ed|ksd|kd)$|area|velocity|reynolds|flow|discharge|"
    r"headloss|relative|cost|price|year|install|thickness|zone"
)
TOO_ROUGH = (
    "is very rough for a pipe of this diameter. Check the unit in both headings. If it is a "
    "Hazen-Williams C, head the column 'C'."
)
K_AS_RESISTANCE = "For the K of h = K Q², write 'K (s2/m5)' or 'K (ft, cfs)'."
_ONE_TABLE = "Give all nodes in one table, all pipes in another, and constants under 'Setting'"


def doubt_unused_sheet(sheet: Sheet) -> None:
    if first := next((n for n, cells in sheet.lines if any(map(is_number, cells))), None):
        warn(f"{sheet.label}: the numbers from row {first} on were not used. {_ONE_TABLE}.")


def doubt_unused_cells(table: Table, role: str, columns: Mapping[str, str]) -> None:
    """`columns` are those that the table could have had, each with its other names."""
    absent = {column: others for column, others in columns.items() if column not in table}
    where, numeric = table.where(table.header_row), []
    for place in range(max((len(row.cells) for row in table.rows), default=0)):
        if place in table.places.values():
            continue
        heading = table.headings[place] if place < len(table.headings) else Heading.of("")
        cells = {row.cells[place] for row in table.rows if place < len(row.cells)}
        unused = f"{where}: the column '{heading.text}' was not used."
        if role == "nodes" and heading.unit in sizes("pressure"):
            warn(
                f"{unused} For a fixed pressure, make the node a reservoir with a head of z + p/ρg."
            )
        elif role == "pipes" and {"closed", "shut"} & {key(c) for c in (heading.text, *cells)}:
            warn(f"{unused} To close a pipe, write 'closed' under 'Status'.")
        elif heading.unit in ("m/s", "ft/s"):
            continue
        elif meant := _resembles(heading, absent):
            warn(
                f"{unused} If it gives the {meant}, head it '{meant.capitalize()}', with any unit."
            )
        elif any(map(is_number, cells)) and (heading.text or place):
            is_demand = role == "nodes" and heading.unit in sizes("flow")
            if is_demand or not _HARMLESS.match(key(heading.words)):
                numeric.append(heading.text or f"column {place + 1}")
    if numeric and role != "settings":
        warn(f"{where}: the numbers under {listed(numeric)} were not used. Is one of them needed?")


def _resembles(heading: Heading, absent: Mapping[str, str]) -> str | None:
    """The absent column that an unused heading was probably meant for."""
    words = key(heading.words)
    for column, others in sorted(absent.items()):
        if column == "demand" and heading.unit in sizes("flow"):
            return column
        if column == "pump head" and ("pump" in words):
            return column
        long = [word for word in map(key, (column, *others.split(","))) if len(word) > 4]
        if any(word in words for word in long) or difflib.get_close_matches(words, long, 1, 0.8):
            return column
    return None


def doubt_sizes(net: Network, rows: Mapping[str, Row]) -> None:
    """Warn once a column, in the table's terms and not in Python's."""
    doubted = set()
    for name, row in rows.items():
        for column, advice in _unlikely(net, name, row):
            if column not in doubted:
                doubted.add(column)
                warn(f"{row.table.where(row.line, column)}: {row.cell(column)} {advice}")


def _unlikely(net: Network, name: str, row: Row) -> Iterator[tuple[str, str]]:
    link = net.links[name]
    diameter, wall = getattr(link, "diameter", None), getattr(link, "roughness", None)
    if diameter and not 0.003 <= diameter <= WIDEST_LIKELY:
        unit = row.table.heading("diameter").unit
        yield "diameter", f"{unit} is an unlikely diameter. Check the unit in the heading."
    if wall is not None:
        column = next(filter(row.has, ("roughness", "C", "Manning n")))
        if isinstance(net.law, DarcyWeisbach) and diameter and wall > ROUGHEST_LIKELY * diameter:
            yield column, TOO_ROUGH
        elif isinstance(net.law, HazenWilliams) and not LEAST_LIKELY_C <= wall <= 200:
            yield column, "is an unlikely Hazen-Williams C, which is usually 60 to 150."
        elif isinstance(net.law, Manning) and wall > MOST_LIKELY_N:
            yield column, "is an unlikely Manning n, which is usually 0.009 to 0.02."
    if row.has("friction factor") and not 0.006 <= row.number("friction factor") <= 0.2:
        yield "friction factor", "is an unlikely Darcy f, which is 4 times Fanning's."
    is_large = name in net.pipes and net.pipes[name].minor_loss > 50
    if is_large and key(row.table.heading("minor loss").words) == "k":
        yield "minor loss", f"was read as the fittings' K of V²/2g. {K_AS_RESISTANCE}"
