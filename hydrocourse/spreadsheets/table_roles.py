"""The tables that describe a network: their columns, and which table is which."""

import os
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

import pandas as pd

from hydrocourse.errors import InputError, listed, warn
from hydrocourse.files.cells import Line, Sheet, Source, read_sheets
from hydrocourse.files.headed_table import Meaning, Table, header_of, is_number, synonyms
from hydrocourse.files.headings import Heading, head_and_flow_sizes, key, sizes
from hydrocourse.files.text import as_path
from hydrocourse.spreadsheets import settings
from hydrocourse.spreadsheets.unused_input import doubt_unused_cells, doubt_unused_sheet

_ANY_NAME = {"name??": "no, number", "name?": "id, label"}
COLUMNS = {
    "nodes": {
        "name": "node, nodes, node id, node name, node no, junction, junction id",
        "type": "kind, node type",
        "head": "H, total head, fixed head, HGL, hydraulic grade line, reservoir head, water "
        "surface, water surface elevation, surface elevation, reservoir level",
        "level": "water level",
        "depth": "water depth, initial level, init level",
        "elevation": "z, elev, ground level, ground elevation, height, altitude, RL, GL, "
        "reduced level, node elevation",
        "demand": "q, base demand, nodal demand, outflow, draw-off, withdrawal, consumption, Q out",
        "inflow": "supply, Q in",
        "x": "x coord, x coordinate, easting",
        "y": "y coord, y coordinate, northing",
    },
    "pipes": {
        "name": "pipe, pipes, pipe id, pipe name, pipe no, link, link id",
        "start": "from, from node, start node, node 1, upstream, upstream node, begin",
        "end": "to, to node, end node, node 2, downstream, downstream node",
        "type": "kind, link type",
        "length": "L, len, pipe length",
        "diameter": "D, dia, diam, pipe diameter, internal diameter, inside diameter, bore, size, "
        "DN, Ø",
        "roughness": "epsilon, eps, e, ks, absolute roughness, roughness height, pipe roughness, "
        "roughness coefficient, roughness k",
        "C": "C factor, C value, Hazen-Williams, Hazen-Williams C, HW C, C HW, roughness C, "
        "Hazen-Williams coefficient",
        "n": "",
        "Manning n": "Manning, Manning's n, roughness n",
        "friction factor": "f, Darcy f, Darcy friction factor, friction factor f, lambda, λ",
        "resistance": "R, resistance coefficient, resistance R",
        "exponent": "",
        "minor loss": "K, KL, Km, sum K, sum KL, SK, SKL, minor losses, minor loss coefficient, "
        "minor loss K, loss coefficient, loss coeff, local loss, fittings, fittings K",
        "pump head": "Hp, H0, shut-off head, pump shut-off head, cutoff head, pump",
        "pump flow": "duty flow, design flow",
        "pump coefficient": "",
        "pump exponent": "",
        "speed": "pump speed",
        "status": "initial status, state",
    },
    "settings": settings.COLUMNS,
    "pumps": {
        "name": "pipe, pump, link",
        "flow": "Q, pump flow, discharge",
        "head": "H, Hp, pump head",
    },
}
_MOST_SHARED_ROWS = 1000
_TEXT = ("name", "start", "end", "type", "status", "setting")
_PURE_NUMBERS = {
    "minor loss": "the coefficient K of V²/2g",
    "friction factor": "Darcy's f",
    "speed": "the fraction of the pump's full speed",
}
_SYNONYMS = {
    role: synonyms(columns | _ANY_NAME if "name" in columns else columns)
    for role, columns in COLUMNS.items()
}
_role_named = synonyms(
    {
        "nodes": "node, node data, node table",
        "pipes": "pipe, links, pipe data, pipe table",
        "settings": "options",
        "pumps": "pump, pump data, pump curve, pump curves",
    }
)


def _pipe_column(heading: Heading) -> str | None:
    """Texts use K for three things, and ID for two. The unit tells them apart."""
    words, is_length = key(heading.words), heading.unit in sizes("roughness")
    if words == "k" and heading.unit:
        if is_length:
            return "roughness"
        return "resistance" if head_and_flow_sizes(heading.unit) else "minor loss"
    if words == "speed" and heading.unit in ("m/s", "ft/s"):
        return None
    if words == "id" and is_length:
        return "diameter"
    return _SYNONYMS["pipes"](heading)


_MEANINGS: dict[str, Meaning] = _SYNONYMS | {"pipes": _pipe_column}


def _role_by_name(name: str) -> str | None:
    return _role_named(Heading(name, name, ""))


def _role_by_header(sheet: Sheet) -> str | None:
    """Which table a sheet holds, if its header has columns that only that table has."""
    for role, telling in (
        ("pipes", [{"start", "end"}, {"length", "diameter"}]),
        ("settings", [{"setting", "value"}]),
        ("nodes", [{"name", column} for column in ("elevation", "demand", "level", "type")]),
        ("pumps", [{"flow", "head"}]),
        ("nodes", [{"name", "head"}]),
    ):
        count, place = header_of(sheet, _MEANINGS[role])
        header = sheet.lines[place][1] if count else []
        found = {(_MEANINGS[role](Heading.of(cell)) or "").rstrip("?") for cell in header}
        if any(columns <= found for columns in telling):
            return role
    return None


def table_of(sheet: Sheet, role: str, decimal: str | None) -> Table:
    table = Table(sheet, _MEANINGS[role], names=_TEXT, decimal=decimal)
    for column in sorted(_PURE_NUMBERS.keys() & table.places.keys()):
        heading = table.heading(column)
        aside = Heading.of(heading.unit)  # "Minor loss (K)" only says it twice
        if key(aside.words) not in ("", "n", "darcy") and _SYNONYMS[role](aside) != column:
            raise table.error(f"give {_PURE_NUMBERS[column]}, with no unit.", column)
    doubt_unused_cells(table, role, {c: w for c, w in COLUMNS[role].items() if c not in _TEXT})
    above = (line for line in sheet.lines if line[0] < table.header_row)
    for number, cells in above:
        if settings.is_setting(cells):
            warn(f"{table.where(number)} was not used. Put it in a table headed 'Setting, Value'.")
    return table


def _parts(sheet: Sheet) -> list[Sheet]:
    """Nodes and pipes may share a sheet: one under the other, or with an empty column between."""
    if len(sheet.lines) > _MOST_SHARED_ROWS:
        return [sheet]
    filled = {place for _, cells in sheet.lines for place, cell in enumerate(cells) if cell}
    lefts, rights = (sorted(p for p in filled if p + side not in filled) for side in (-1, 1))
    blocks: list[list[Line]] = []
    for left, right in zip(lefts, rights, strict=True):
        blocks.append([])
        for number, row in sheet.lines:
            cells = row[left : right + 1]
            is_text = any(cells) and not any(map(is_number, cells))
            if is_text and _role_by_header(replace(sheet, lines=[(number, cells)])):
                while blocks[-1] and _is_title(blocks[-1][-1][1]):
                    blocks[-1].pop()
                blocks.append([])
            if any(cells):
                blocks[-1].append((number, cells))
    parts = [replace(sheet, name="", lines=lines) for lines in blocks if lines]
    return parts if {"nodes", "pipes"} <= set(map(_role_by_header, parts)) else [sheet]


def _is_title(cells: list[str]) -> bool:
    return sum(map(bool, cells)) == 1 and not any(map(is_number, cells))


def _sorted(sheets: Iterable[tuple[Sheet, str | None]]) -> dict[str, Sheet]:
    """The sheet for each table. Each comes with the role that its place in the call suggests.

    A sheet that is named for its table displaces one that only looks like it, such as results.
    """
    found: dict[str, list[Sheet]] = {}
    for sheet, suggested in sheets:
        if role := _role_by_header(sheet) or suggested or _role_by_name(sheet.name):
            found.setdefault(role, []).append(sheet)
        else:
            doubt_unused_sheet(sheet)
    chosen = {}
    for role, rivals in found.items():
        named = [sheet for sheet in rivals if _role_by_name(sheet.name) == role]
        in_workbook = all(sheet.name and not sheet.separator for sheet in rivals)
        first, *others = named if named and in_workbook else rivals
        if others:
            raise InputError(
                f"{first.label} and {others[0].label} both look like the table of {role}. "
                f"Give only one, or in a workbook name the right sheet '{role.capitalize()}'."
            )
        chosen[role] = first
        for sheet in rivals:
            if sheet is not first:
                doubt_unused_sheet(sheet)
    return chosen


def tables_in(folder: Path) -> list[Path]:
    """The CSV files of a folder that are named for a table, as nodes.csv is."""
    files = sorted(folder.iterdir())
    return [file for file in files if file.suffix.lower() == ".csv" and _role_by_name(file.stem)]


def find_sheets(sources: Sequence[Source | None], encoding: str | None) -> dict[str, Sheet]:
    found: list[tuple[Sheet, str | None]] = []
    for role, source in zip(COLUMNS, sources, strict=True):
        if source is None:
            continue
        if not isinstance(source, str | os.PathLike):
            found.append((replace(read_sheets(source)[0], label=f"The {role} DataFrame"), role))
        elif (folder := as_path(source)).is_dir():
            for file in tables_in(folder):
                found += [(sheet, None) for sheet in read_sheets(file, encoding=encoding)]
        else:
            sheets = read_sheets(source, encoding=encoding)
            filled = [part for sheet in sheets if sheet.lines for part in _parts(sheet)] or sheets
            found += [(sheet, role if len(filled) == 1 else None) for sheet in filled]
    chosen = _sorted(found)
    for role, example in ("nodes", "Node, Elevation (m)"), ("pipes", "Pipe, From, To"):
        if role not in chosen:
            given = ["a DataFrame" if isinstance(s, pd.DataFrame) else s for s in sources]
            raise InputError(
                f"There is no table of {role} in {listed(filter(None, given))}. Give one, headed "
                f"'{example}, …', as the file {role}.csv or as a sheet of the workbook."
            )
    return chosen
