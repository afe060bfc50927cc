"""Whatever the user supplied is either used or named.

What is left over is refused if it seems to be something that the network lacks, such as its
demands. It is only noted in the solution's summary if it is plainly a record or working. All else
is a warning.
"""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hydrocourse.errors import InputError, warn
from hydrocourse.files.cells import Sheet
from hydrocourse.files.faults import Faults
from hydrocourse.files.headings import Heading, key, sizes, unit_named
from hydrocourse.files.numerals import is_quantity
from hydrocourse.spreadsheets.columns import COLUMNS, QUANTITIES, TEXT, loosely
from hydrocourse.spreadsheets.gaps import PUMP, Column, Gaps
from hydrocourse.spreadsheets.network_table import NetworkTable, is_total
from hydrocourse.spreadsheets.settings import is_setting
from hydrocourse.spreadsheets.table_roles import Found, Supplied, role_by_header

_MOST_NAMED = 30
_WORKING = re.compile(
    r"^(a|v|q|re|h[fl]|ed|ksd|kd)$|^(flow|discharge)(rate)?q?$|velocity|reynolds|headloss|"
    r"relative|thickness"
)
_OF_TANK = re.compile(r"^(min|max)(imum)?(water)?(level|vol)|^(tank)?diameter$")
# Words in a note, or in a column of notes, that may describe the network.
_TELLING = re.compile(
    r"\b(closed|shut|isolated|out of service|pump\w*|valves?|cv|nrv|non-return|one-way|leak\w*|"
    r"multipl\w+|doubled?|factor)\b|\d\s*%",
    re.IGNORECASE,
)
_ONE_TABLE = "Give nodes, pipes and pumps in their tables, and constants under 'Setting'"


class Unused(NamedTuple):
    place: str
    doubt: str  # the warning, or "" if it is harmless


def account_for(
    supplied: Supplied, tables: Mapping[str, Sequence[NetworkTable]], faults: Faults
) -> tuple[str, ...]:
    """Refuse or warn of what was not used, and return a note that names the harmless rest."""
    gaps, left = Gaps(tables), list[Unused]()
    for table in (table for group in tables.values() for table in group):
        notes = {row.line for row in table.remarks if any(map(row.cell, table.places))}
        body = replace(table.sheet, lines=[ln for ln in table.sheet.lines if ln[0] not in notes])
        for column in _columns(body, table.header_row, table.headings, table.places):
            with faults:
                gaps.check(column, table.role)
            left.append(_unused_column(column, table, gaps))
        left += _unused_lines(table)
    for sheet in (sheet for sheet in supplied.spare if sheet.lines):
        with faults:
            _check_sheet(sheet, gaps, supplied)
        left.append(_unused_sheet(sheet))
    for name in supplied.unopened:
        left.append(Unused(name, f"{name} was not used. {_ONE_TABLE}."))
    doubts = [doubt for _, doubt in left if doubt and not faults]
    for doubt in doubts[:_MOST_NAMED]:
        warn(doubt)
    if len(doubts) > _MOST_NAMED:
        warn(f"{len(doubts) - _MOST_NAMED} more columns, rows or files were not used.")
    harmless = [place for place, doubt in left if not doubt]
    if len(harmless) > _MOST_NAMED:
        harmless[_MOST_NAMED:] = [f"{len(harmless) - _MOST_NAMED} more"]
    return (f"Not used: {'; '.join(harmless)}.",) if harmless else ()


def _columns(
    sheet: Sheet, header_row: int, headings: Sequence[Heading], used: Mapping[str, int]
) -> Iterator[Column]:
    """The columns under a header that hold something and are not `used`."""
    filled: dict[int, list[tuple[str, str]]] = {}
    taken, named = set(used.values()), used.get("name", 0)
    for number, cells in sheet.lines:
        for place, cell in enumerate(cells) if number > header_row else ():
            if cell and place not in taken:
                name = loosely("".join(cells[named : named + 1]))
                filled.setdefault(place, []).append((name, cell))
    for place, cells_by_name in sorted(filled.items()):
        heading = headings[place] if place < len(headings) else Heading.of("")
        heading = heading._replace(text=heading.text or f"column {place + 1}")
        yield Column(sheet.where(header_row), heading, cells_by_name, place == 0)


def _unused_column(column: Column, table: NetworkTable, gaps: Gaps) -> Unused:
    cells, unit = [cell for _, cell in column.cells], column.heading.unit
    telling = next((cell for cell in cells if _is_telling(cell)), "")
    is_harmless = column.is_record or unit in ("m/s", "ft/s")
    if table.role == "pipes":
        is_harmless |= bool(_WORKING.search(column.words))
    elif _OF_TANK.search(column.words):  # unless the tank is full or empty
        is_harmless = gaps.depths.isdisjoint(column.cells)
    has_numbers = any(map(is_quantity, cells))
    if table.role == "nodes" and unit in sizes("pressure"):
        advice = "For a fixed pressure, make the node a reservoir with a head of z + p/ρg."
    elif telling:
        advice = f"It says '{telling[:60]}'. Is that in the other columns?"
    elif is_harmless and not (table.role == "nodes" and unit in sizes("flow")):
        advice = ""
    elif meant := _resembles(column.heading, table):
        advice = f"If it gives the {meant}, head it '{meant.capitalize()}', with its own unit."
    else:
        advice = "Are its numbers needed?" if has_numbers else "Is it needed?"
    doubt = f"{column.where}: the column '{column.heading.text}' was not used. {advice}"
    return Unused(f"{table.sheet.label}, column '{column.heading.text}'", advice and doubt)


def _resembles(heading: Heading, table: NetworkTable) -> str | None:
    """The absent column that an unused heading was probably meant for."""
    for column, others in sorted(COLUMNS[table.role].items()):
        units = sizes(QUANTITIES[column]) if column in QUANTITIES else ()
        if column in table or column in TEXT or heading.unit not in ("", *units):
            continue
        long = [word for word in map(key, (column, *others.split(","))) if len(word) > 4]
        if difflib.get_close_matches(key(heading.words), long, 1, 0.8):
            return column
    return None


def _unused_lines(table: NetworkTable) -> Iterator[Unused]:
    """The titles above a header, and the notes and totals under it."""
    above = [line for line in table.sheet.lines[:50] if line[0] < table.header_row]
    lone = [row for row in table.rows if table.role == "settings" and not row.has("value")]
    under = [row for row in table.remarks + lone if any(map(row.cell, table.places))]
    for number, cells in [*above, *((row.line, row.cells) for row in under)]:
        place, text = table.where(number), ", ".join(filter(None, cells))
        if is_setting(cells):
            yield Unused(place, f"{place} was not used. Put it in a table headed 'Setting, Value'.")
        elif _is_telling(text, is_title=number < table.header_row) and not is_total(text):
            yield Unused(place, f"{place} was taken for a note, and not used: '{text[:80]}'.")
        elif number > table.header_row:
            yield Unused(place, "")


def _is_telling(text: str, *, is_title: bool = False) -> bool:
    """Whether words might describe the network: they hold a measure, or speak of a valve."""
    if not is_title and _TELLING.search(text[:500]):
        return True
    units = re.findall(r"\d ?([^\s\d,;()]\S*?)[.,;)]*(?:\s|$)", text[:500])
    return any(unit_named(unit) for unit in units if unit != "in")


def _check_sheet(sheet: Sheet, gaps: Gaps, supplied: Supplied) -> None:
    """An unused sheet is judged as columns beside the names that it shares with the network."""
    if _is_our_results(sheet):
        return
    role = role_by_header(sheet)
    if role == "pipes":
        _check_spare_links(Found(sheet, role, ""), supplied)
        return
    if role == "pumps" and "pumps" not in supplied.tables:
        names = {loosely(cell) for _, cells in sheet.lines for cell in cells[:1]}
        if names & gaps.unpumped and PUMP.search(key(sheet.name)):
            raise InputError(
                f"{sheet.label} was not used, and seems to give a pump's curve. If it is needed, "
                "make it a visible table named 'Pumps'. If not, take it out."
            )
    for role in "nodes", "pipes":
        start, places = Found(sheet, role, "").header
        number, cells = sheet.lines[start]
        named = {"name": places.get("name", 0)}
        # Under no such heading, 1, 2 and 3 may as well be trials as names.
        known = {name for name in gaps.names[role] if "name" in places or not name.isdigit()}
        for column in _columns(sheet, number, [Heading.of(cell) for cell in cells], named):
            gaps.check(column._replace(cells=[c for c in column.cells if c[0] in known]), role)
    if gaps.is_still and re.search("demand|consum", key(sheet.name)):
        raise InputError(
            f"{sheet.label} was not used, and no junction has a demand. Give the demands in the "
            "table of nodes, in a column 'Demand' with the unit that they are in."
        )


def _check_spare_links(table: Found, supplied: Supplied) -> None:
    nodes, read = supplied.names("nodes", "name"), supplied.names("pipes", "name")
    for name, *ends in table.links:
        if name and name not in read and nodes.issuperset(ends) and not table.sheet.hidden:
            raise InputError(
                f"{table.sheet.label} was not used, yet it has a link '{name}' that the table of "
                "pipes lacks. If it is needed, move its rows there. If not, take it out."
            )


def _unused_sheet(sheet: Sheet) -> Unused:
    first = next((n for n, cells in sheet.lines if any(map(is_quantity, cells))), None)
    if _is_our_results(sheet):
        doubt = ""
    elif first is not None:
        doubt = f"{sheet.label}: the numbers from row {first} on were not used. {_ONE_TABLE}."
    else:
        is_telling = any(_is_telling(" ".join(cells)) for _, cells in sheet.lines)
        doubt = f"{sheet.label} was not used. {_ONE_TABLE}." * is_telling
    return Unused(sheet.label, doubt)


def _is_our_results(sheet: Sheet) -> bool:
    """Whether it is laid out as `write_results` does."""
    header = [Heading.of(cell).words for cell in sheet.lines[0][1][:3]]
    if (sheet.name, header[0]) in (("Links", "Link"), ("Trials", "Trial")):
        return not any(cell.startswith("Length") for cell in sheet.lines[0][1])
    return header in (["Element", "Name", "Head"], ["Node", "Head", "Pressure"])
