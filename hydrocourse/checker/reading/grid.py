"""A student's sheets as one grid of numbers, each with its place and the words near it."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import cached_property
from os import PathLike

from hydrocourse.checker.reading.numbers import Number, decimal_marks, numbers_in
from hydrocourse.errors import InputError
from hydrocourse.files.cells import Line, Sheet, Source, Spoilt, is_pasted, read_sheets
from hydrocourse.files.text import as_path, decode, read_bytes

Place = tuple[int, int]
MOST_CELLS = 20_000
_LONGEST_TEXT = 2_000_000
_BETWEEN_SHEETS = 3
_LONE = re.compile(r"[-+−(]?\d+([.,]\d+)?([eE][-+]?\d+)?\)?")


def sheets_of(table: Source, encoding: str | None) -> list[Sheet]:
    """As `read_sheets`, but text whose rows are ragged or set out with spaces is cut again."""
    sheets = read_sheets(table, encoding=encoding)
    for sheet in sheets:
        if (count := sum(bool(cell) for _, cells in sheet.lines for cell in cells)) > MOST_CELLS:
            raise _too_large(sheet.label, count)
    if len(sheets) != 1 or not sheets[0].separator:
        return sheets
    if is_pasted(table):
        text = str(table).lstrip("\n")
    else:
        assert isinstance(table, str | PathLike)
        text = decode(read_bytes(table), as_path(table).name, encoding)[0]
    if len(text) > _LONGEST_TEXT:
        return sheets
    rows = text.splitlines()
    best, most = sheets[0], 1.2 * _order(sheets[0].lines)
    for mark in "\t", ";", "|", "lined up", " ":
        cut = _spaced(rows) if mark == "lined up" else [row.split(mark) for row in rows]
        lines = [(n, [cell.strip() for cell in cells]) for n, cells in enumerate(cut, 1)]
        if (order := _order(lines)) > most:
            lines = [line for line in lines if any(line[1])]
            best, most = replace(sheets[0], lines=lines, separator=mark), 1.05 * order
    return [best]


def _too_large(label: str, count: int) -> InputError:
    return InputError(
        f"{label} has {count:,} filled cells, and a hand table may have {MOST_CELLS:,}. "
        "Copy the first trials to a sheet of their own."
    )


def _order(lines: Iterable[Line]) -> float:
    """How many cells hold a number alone, and above all, how many of those line up."""
    lone = {
        (n, c)
        for n, cells in lines
        for c, t in enumerate(cells)
        if len(t) < 30 and _LONE.fullmatch(t)
    }
    return len(lone) + 2 * sum((n + 1, c) in lone for n, c in lone)


def _spaced(rows: list[str]) -> list[list[str]]:
    """Cells that only spaces divide. If they are lined up, each keeps to its column."""
    rows = [row.expandtabs()[:2000] for row in rows]
    if sum(len(row.split()) for row in rows) > 2 * MOST_CELLS:
        return []
    if 2 * sum("  " in row.strip() for row in rows) < sum(bool(row.strip()) for row in rows):
        return [re.findall(r"\S+(?: [(\[][^\d\s]\S*[)\]])?", row) for row in rows]
    pieces = [list(re.finditer(r"\S+(?:(?<![\d)]) \S+| [^-+−\d\s]\S*)*", row)) for row in rows]
    counts = Counter(len(row) for row in pieces if sum(bool(_LONE.match(p[0])) for p in row) > 1)
    full = max(counts, key=lambda count: count * counts[count], default=0)
    model = [row for row in pieces if len(row) >= full and any(_LONE.match(p[0]) for p in row)]
    inked = {x for row in model for piece in row for x in range(*piece.span())}
    starts = sorted(x for x in inked if x - 1 not in inked)
    spans = list(zip(starts, sorted(x for x in inked if x + 1 not in inked), strict=True))
    table = []
    for row in pieces:
        cells: list[str] = []
        for piece in row:
            gaps = [max(a - piece.end() + 1, piece.start() - b, 0) for a, b in spans] or [0]
            cells += [""] * (gaps.index(min(gaps)) - len(cells)) + [piece[0]]
        table.append(cells)
    return table


def _closed_up(used: Iterable[int]) -> dict[int, int]:
    """New numbers for rows or columns, with every gap made one wide."""
    places: dict[int, int] = {}
    last, count = None, -1
    for old in sorted(set(used)):
        count += 1 if last in (None, old - 1) else 2
        places[old], last = count, old
    return places


class Grid:
    """The sheets one under another; each with its rows as columns, if `turned`.

    `source` gives each filled place's sheet, row number and column, as the student has them.
    """

    def __init__(self, sheets: Sequence[Sheet], decimal: str | None, turned: bool = False) -> None:
        self.sheets, self.decimal, self.turned = sheets, decimal, turned
        self.text: dict[Place, str] = {}
        self.source: dict[Place, tuple[int, int, int]] = {}
        self.at: dict[Place, list[Number]] = {}
        top = 0
        for count, sheet in enumerate(sheets):
            filled = [(n, c, t) for n, cells in sheet.lines for c, t in enumerate(cells) if t]
            if len(self.text) + len(filled) > MOST_CELLS:
                raise _too_large(sheet.label, len(self.text) + len(filled))
            rows, columns = _closed_up(f[0] for f in filled), _closed_up(f[1] for f in filled)
            marks = decimal or decimal_marks((f[2] for f in filled), sheet.separator)
            for n, c, text in filled:
                place = (top + columns[c], rows[n]) if turned else (top + rows[n], columns[c])
                self.text[place], self.source[place] = text, (count, n, c)
                if found := numbers_in(text, *place, marks):
                    self.at[place] = found
            top += max((columns if turned else rows).values(), default=0) + _BETWEEN_SHEETS
        self.numbers = [number for place in sorted(self.at) for number in self.at[place]]
        if len(self.numbers) > MOST_CELLS:
            raise _too_large(sheets[0].label, len(self.numbers))
        self.rows: dict[int, list[Number]] = defaultdict(list)
        for number in self.numbers:
            self.rows[number.row].append(number)

    @cached_property
    def transposed(self) -> "Grid":
        return Grid(self.sheets, self.decimal, not self.turned)

    def unreadable(self) -> str:
        """What to say of the first formula that has no value, if there is one."""
        for place, text in self.text.items():
            if isinstance(text, Spoilt) and "formula" in text:
                return f"Row {self.source[place][1]} has a cell that cannot be read: {text}."
        return ""

    def number(self, row: int, column: int, index: int = 0) -> Number | None:
        found = self.at.get((row, column), ())
        return found[-1 - index] if index < len(found) else None

    def result(self, row: int, column: int) -> Number | None:
        """The number that a cell is there to give, as a title or a heading is not."""
        number = self.number(row, column)
        return number if number and (number.alone or number.before.endswith("=")) else None

    def within(self, rows: Iterable[int], left: int, right: int) -> list[Number]:
        columns = range(max(left, 0), right + 1)
        return [n for r in rows if r in self.rows for c in columns for n in self.at.get((r, c), ())]

    def words(self, place: Place) -> str:
        """A cell's text, unless it is only a number."""
        found = self.at.get(place)
        return "" if found and found[0].alone else self.text.get(place, "")

    @cached_property
    def above(self) -> dict[Place, tuple[str, ...]]:
        """Each number's heading, which may take several rows."""
        return self._headings(0)

    @cached_property
    def left(self) -> dict[Place, tuple[str, ...]]:
        return self._headings(1)

    def _headings(self, axis: int) -> dict[Place, tuple[str, ...]]:
        texts = Counter(place[axis] for place in self.text if self.words(place))
        lone = Counter(place[axis] for place in self.text if not self.words(place))
        latest: dict[int, tuple[int, tuple[str, ...]]] = {}
        found = {}
        for place in sorted(self.text):
            line, lane = place[axis], place[1 - axis]
            last, heading = latest.get(lane, (-9, ()))
            if place in self.at:
                found[place] = heading
            if (words := self.words(place)) and not words.endswith(("=", ":")):
                heads = texts[line] > max(1, lone[line]) and not self.result(*place)
                if heads or not heading:
                    latest[lane] = line, (*heading[-2:] * (line == last + 1), words)
        return found

    def beside(self, number: Number) -> str:
        """The words that lead up to a number, in its cell or in the one before."""
        if re.search(r"\w", number.before):
            return number.before
        row, column = number.place
        for place in (row, column - 1), (row - 1, column):
            if (words := self.words(place)).endswith(("=", ":")):
                return words
        return ""
