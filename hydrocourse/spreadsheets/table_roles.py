"""Which of the user's files and sheets are a network's tables, and which table each one is."""

import os
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from hydrocourse.errors import InputError, listed
from hydrocourse.files.cells import Covered, Line, Sheet, Source, is_pasted, read_sheets
from hydrocourse.files.headed_table import header_of, synonyms
from hydrocourse.files.headings import Heading
from hydrocourse.files.numerals import is_quantity
from hydrocourse.files.text import MEGABYTE, as_path
from hydrocourse.spreadsheets.columns import COLUMNS, KINDS, loosely, meaning_of, meanings, words_of

_MOST_SHARED_ROWS = 1000
_MOST_OPENED = 20  # of a folder's other files; the rest are only named
_TABLE_FILES = (".csv", ".tsv", ".xlsx")
_OTHER_FILES = (".txt", ".xls", ".xlsm", ".ods", ".numbers", ".inp")
_TITLES = {
    "nodes": "node, node data, node table",
    "junctions": "junction, junction data, junction table",
    "reservoirs": "reservoir, reservoir data, reservoir table, sources",
    "tanks": "tank, tank data, tank table",
    "pipes": "pipe, links, pipe data, pipe table",
    "valves": "valve, valve data, valve table",
    "settings": "options",
    "pumps": "pump, pump data, pump curve, pump curves",
}
_ROLES = dict.fromkeys(("junctions", "reservoirs", "tanks"), "nodes") | {"valves": "pipes"}
_title = synonyms(_TITLES)


def _title_of(name: str) -> str:
    return _title(Heading(name, name, "")) or ""


def _file_title(file: Path) -> str:
    """A download may be "nodes (1).csv", "nodes - Copy.csv" or "Homework - Nodes.csv"."""
    return _title_of(re.sub(r"^Copy of | ?\(\d+\)| - Copy", "", file.stem).split(" - ")[-1])


@dataclass(eq=False)
class Found:
    """A sheet, or a part of one, and the table that it seems to be."""

    sheet: Sheet
    role: str
    title: str  # what its name says that it holds, as a key of _TITLES

    @cached_property
    def header(self) -> tuple[int, dict[str, int]]:
        """The header's place among the lines, and the place of each column."""
        count, place = header_of(self.sheet, meanings(self.role))
        cells = self.sheet.lines[place][1] if count else []
        meant = [meaning_of(Heading.of(cell), self.role) or "" for cell in cells]
        surest_last = sorted(range(len(meant)), key=lambda i: (-meant[i].count("?"), -i))
        return place, {meant[i].rstrip("?"): i for i in surest_last}

    def column(self, name: str) -> list[str]:
        start, places = self.header
        place = places.get(name, -1)
        rows = self.sheet.lines[start + 1 :]
        return [loosely(cells[place]) if 0 <= place < len(cells) else "" for _, cells in rows]

    @cached_property
    def links(self) -> list[tuple[str, str, str]]:
        """The name and ends in each row that has two ends."""
        rows = zip(self.column("name"), self.column("start"), self.column("end"), strict=True)
        return [row for row in rows if row[1] and row[2] and row[1:] != ("from", "to")]

    @cached_property
    def kind(self) -> str:
        """What its title, or the heading of its names, says that each row is."""
        start, places = self.header
        heading = self.sheet.lines[start][1][places["name"]] if "name" in places else ""
        said = [self.title.removesuffix("s")] if self.title else words_of(heading)
        return next((word for word in said if KINDS.get(word) == self.role), "")

    @property
    def is_named(self) -> bool:
        return _ROLES.get(self.title, self.title) == self.role or bool(self.kind)


@dataclass
class Supplied:
    """All that the user gave: the tables by their roles, and what is left over."""

    tables: dict[str, list[Found]] = field(default_factory=dict)
    spare: list[Sheet] = field(default_factory=list)
    unopened: list[str] = field(default_factory=list)

    def names(self, role: str, *columns: str) -> set[str]:
        found = self.tables.get(role, [])
        return {name for table in found for c in columns for name in table.column(c) if name}


def role_by_header(sheet: Sheet) -> str:
    """Which table a sheet holds, if its header has columns that only that table has."""
    headers = {role: Found(sheet, role, "").header[1].keys() for role in COLUMNS}
    for role, telling in (
        ("pipes", [{"start", "end"}, {"length", "diameter"}]),
        ("settings", [{"setting", "value"}]),
        ("nodes", [{"name", column} for column in ("elevation", "demand", "level", "type")]),
        ("pumps", [{"flow", "head"}]),
        ("nodes", [{"name", "head"}]),
    ):
        if any(columns <= headers[role] for columns in telling):
            return role
    return ""


def _with_whole_header(sheet: Sheet) -> Sheet:
    """A heading that is merged over two rows stands in both."""
    lines = list(sheet.lines)
    for place, (number, cells) in enumerate(lines):
        if place > 50 or sum(map(is_quantity, cells)) > 1:
            break
        if not any(map(is_quantity, cells)):
            shown = [c.value if isinstance(c, Covered) and c.is_below else c for c in cells]
            lines[place] = number, shown
    return replace(sheet, lines=lines)


def _parts(sheet: Sheet) -> list[Sheet]:
    """Tables may share a sheet: one under another, or with an empty column between."""
    if len(sheet.lines) > _MOST_SHARED_ROWS:
        return [sheet]
    filled = {place for _, cells in sheet.lines for place, cell in enumerate(cells) if cell}
    lefts, rights = (sorted(p for p in filled if p + side not in filled) for side in (-1, 1))
    spans = [slice(left, right + 1) for left, right in zip(lefts, rights, strict=True)]
    parts = [part for span in spans[:_MOST_OPENED] for part in _stacked(sheet, span)]
    roles = set(map(role_by_header, parts))
    if len(spans) <= _MOST_OPENED and len(roles & {"nodes", "pipes", "settings"}) > 1:
        return parts
    parts = list(_stacked(sheet, slice(None)))
    return parts if sum(bool(role_by_header(part)) for part in parts) > 1 else [sheet]


def _stacked(sheet: Sheet, span: slice) -> Iterator[Sheet]:
    """The tables within some columns. The lines of words above a header go with it."""
    blocks: list[tuple[str, list[Line]]] = [("", [])]
    header = -2
    for number, row in sheet.lines:
        if not any(cells := row[span]):
            continue
        is_text = sum(map(bool, cells)) > 1 and not any(map(is_quantity, cells))
        is_header = is_text and role_by_header(replace(sheet, lines=[(number, cells)]))
        if is_header and number > header + 1:  # one header may take two rows
            header = number
            above, titles = blocks[-1][1], list[Line]()
            while above and _is_title(above[-1][1]):
                titles.insert(0, above.pop())
            blocks.append(("".join(titles[-1][1]) if titles else "", titles))
        blocks[-1][1].append((number, cells))
    return (replace(sheet, name=name, lines=lines) for name, lines in blocks if lines)


def _is_title(cells: list[str]) -> bool:
    return sum(map(bool, cells)) == 1 and not any(map(is_quantity, cells))


def _sorted(sheets: list[Sheet], suggested: str, supplied: Supplied, title: str = "") -> None:
    """Give each sheet its role. A lone one may take the role of its place in the call."""
    supplied.spare += [sheet for sheet in sheets if sheet.hidden]
    shown = [_with_whole_header(sheet) for sheet in sheets if not sheet.hidden]
    parts = [(s, part) for s in shown if s.lines for part in _parts(s)] or [(s, s) for s in shown]
    for sheet, part in parts:
        by_header = role_by_header(part)
        named = _title_of(part.name) or _title_of(sheet.name) or title
        if part is not sheet and not _title_of(part.name) and len(parts) > 1:
            named = named if _ROLES.get(named, named) == by_header else ""
        role = by_header or (suggested if len(parts) == 1 else "")
        is_of_nodes = _ROLES.get(named) == "nodes" and "name" in Found(part, "nodes", "").header[1]
        if role or named in COLUMNS or is_of_nodes:
            role = role or _ROLES.get(named, named)
            supplied.tables.setdefault(role, []).append(Found(part, role, named))
        else:
            supplied.spare.append(part)


def _elements(table: Found, ends: set[str]) -> set[object]:
    """What a table describes, to tell more of a network from another version of the same."""
    if table.role == "nodes":
        return set(filter(ends.__contains__, table.column("name")))
    if table.role == "pipes":
        return set(table.links)
    return {table.role}


def _choose(role: str, supplied: Supplied) -> None:
    """A sheet that is named for its table displaces one that only looks like it, as results do."""
    ends = supplied.names("pipes", "start", "end") if role == "nodes" else set()
    first, *others = sorted(supplied.tables[role], key=lambda t: (t.title != role, not t.is_named))
    supplied.tables[role], taken = [first], _elements(first, ends) if others else set()
    for table in others:
        elements = _elements(table, ends)
        shares_sheet = table.sheet.label == first.sheet.label
        if role == "nodes":  # beside a table of all nodes, another must be called for by a pipe
            belongs = bool(elements) or shares_sheet or (table.is_named and first.title != role)
        else:
            belongs = table.is_named or shares_sheet
        # The rows of such a table, if they repeat others, are refused one by one.
        is_of_a_kind = table.kind and (role == "pipes" or first.title != role)
        if is_of_a_kind or (belongs and not elements & taken):
            supplied.tables[role].append(table)
            taken |= elements
        elif first.is_named and first.title != table.title and not shares_sheet:
            supplied.spare.append(table.sheet)
        else:
            labels = dict.fromkeys([first.sheet.label, table.sheet.label])
            raise InputError(
                f"{' and '.join(labels)}: there are two tables of {role}. If both are needed, "
                "join them into one. If one is a copy or holds results, take it out."
            )


def tables_in(folder: Path) -> list[Path]:
    """The files of a folder that are named for a table, as nodes.csv is: the best for each."""
    files = [f for f in _files(folder) if f.suffix.lower() in _TABLE_FILES and _file_title(f)]
    files.sort(key=_rank)
    best = {_file_title(file): _rank(file) for file in reversed(files)}
    return [file for file in files if _rank(file) == best[_file_title(file)]]


def _rank(file: Path) -> tuple[bool, bool]:
    return not _title_of(file.stem), file.suffix.lower() != ".csv"


def _files(folder: Path) -> list[Path]:
    try:
        return sorted(f for f in folder.iterdir() if f.is_file() and f.name[0] not in ".~")
    except OSError as error:
        raise InputError(f"{folder} cannot be read: {error.strerror}.") from None


def _read_folder(folder: Path, encoding: str | None, supplied: Supplied) -> None:
    chosen = tables_in(folder)
    for file in chosen:
        _sorted(read_sheets(file, encoding=encoding, hidden=True), "", supplied, _file_title(file))
    kinds = (*_TABLE_FILES, *_OTHER_FILES)
    others = [f for f in _files(folder) if f not in chosen and f.suffix.lower() in kinds]
    for count, file in enumerate(others):
        is_small = count < _MOST_OPENED and file.stat().st_size < MEGABYTE
        try:
            opens = is_small and file.suffix.lower() in (*_TABLE_FILES, ".txt")
            sheets = read_sheets(file, encoding=encoding) if opens else []
        except InputError:
            sheets = []
        supplied.spare += sheets
        supplied.unopened += [] if sheets else [file.name]


def find_tables(sources: Sequence[Source | None], encoding: str | None) -> Supplied:
    supplied = Supplied()
    for place, (role, source) in enumerate(zip(COLUMNS, sources, strict=True)):
        if source is None:
            continue
        is_file = isinstance(source, str | os.PathLike) and not is_pasted(source)
        if is_file and os.path.isdir(folder := as_path(str(source))):  # noqa: PTH112 (never raises)
            _read_folder(folder, encoding, supplied)
            continue
        sheets = read_sheets(source, encoding=encoding, hidden=True)
        if isinstance(source, pd.DataFrame):
            sheets = [replace(sheets[0], label=f"The {role} DataFrame")]
        elif not is_file:
            sheets = [replace(sheets[0], label=f"Pasted table {place + 1}")]
        _sorted(sheets, role, supplied)
    missing = [role for role in ("nodes", "pipes") if role not in supplied.tables]
    if missing:
        raise _no_table(missing, sources, supplied)
    for role in sorted(supplied.tables, key="pipes".__ne__):
        _choose(role, supplied)
    return supplied


def _no_table(roles: list[str], sources: Sequence[Source | None], supplied: Supplied) -> InputError:
    given = [
        "a DataFrame" if isinstance(s, pd.DataFrame) else "the text" if is_pasted(s) else s
        for s in sources
    ]
    headers = {"nodes": "Node, Elevation", "pipes": "Pipe, From, To"}
    lines = [
        f"There is no table of {role} in {listed(filter(None, given))}. Give one, headed "
        f"'{headers[role]}, …', as the file {role}.csv or as a sheet of the workbook."
        for role in roles
    ]
    if left := [*dict.fromkeys(s.label for s in supplied.spare if s.lines), *supplied.unopened]:
        lines.append(f"Not used: {listed(left)}.")
    return InputError(" ".join(lines))
