"""Warnings of what a network's tables hold that was not used."""

import difflib
import re
from collections.abc import Mapping

from hydrocourse.errors import listed, warn
from hydrocourse.files.cells import Sheet
from hydrocourse.files.headed_table import Table, is_number
from hydrocourse.files.headings import Heading, key, sizes

# Columns of numbers that are worked from the data, or that do not bear on a steady flow.
_HARMLESS = re.compile(
    r"(a|v|q|re|h[fl]?|no|sno|row|index|age|ed|ksd|kd)$|area|velocity|reynolds|flow|discharge|"
    r"headloss|relative|cost|price|year|install|thickness|zone"
)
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
