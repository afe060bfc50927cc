"""A table within a sheet: which row is its header, what each column means, and its numbers."""

import math
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest

from hydrocourse.errors import InputError, listed, warn
from hydrocourse.files.cells import Sheet, Spoilt, Stored
from hydrocourse.files.headings import Heading, key, unit_named
from hydrocourse.files.numerals import EITHER_MARK, is_quantity, marks_of, split_unit, with_point

Meaning = Callable[[Heading], str | None]

NOT_APPLICABLE = {"n/a", "na", "n.a.", "n.a"}
BLANKS = {"", "-", "--", "–", "—"} | NOT_APPLICABLE
_MOST_TITLE_ROWS = 50


def synonyms(words: Mapping[str, str]) -> Meaning:
    """The meaning of a heading, from each column's name and its other names, between commas."""
    names = {key(word): name for name, text in words.items() for word in (name, *text.split(","))}
    names.pop("", None)

    def meaning(heading: Heading) -> str | None:
        words, _, symbol = heading.words.rpartition(" ")
        twice = names.get(key(words)) == names.get(key(symbol))  # as in "Diameter, D"
        return names.get(key(heading.words)) or (names.get(key(words)) if twice else None)

    return meaning


def header_of(sheet: Sheet, meaning: Meaning) -> tuple[int, int]:
    """How many columns are understood in the likeliest header, and its place among the lines."""
    counts = [
        len({meaning(Heading.of(cell)) for cell in cells[:500] if cell} - {None})
        for _, cells in sheet.lines[:_MOST_TITLE_ROWS]
    ]
    return (max(counts), counts.index(max(counts))) if counts else (0, 0)


class Table:
    """The rows under a sheet's header, with columns called by their meaning.

    `names` are the columns that hold text. `decimal` is "." or ",", if the user has said which.
    Rows for which `is_remark` holds, such as notes and totals, go to `remarks` and not to `rows`.
    """

    def __init__(
        self,
        sheet: Sheet,
        meaning: Meaning,
        *,
        names: Collection[str] = (),
        decimal: str | None = None,
        is_remark: Callable[["Row"], bool] | None = None,
    ) -> None:
        if decimal not in (None, ".", ","):
            raise InputError(f'decimal is {decimal!r}. Give "." or ",".')
        if not sheet.lines:
            raise InputError(f"{sheet.label} is empty. Give a header row, and rows under it.")
        self.sheet, self._names, self._decimal = sheet, names, decimal
        (self.header_row, cells), *lines = sheet.lines[header_of(sheet, meaning)[1] :]
        self.header_cells, self.headings = cells, [Heading.of(cell) for cell in cells]
        if lines and self._take_units(lines[0][1]):
            del lines[0]
        self.places: dict[str, int] = {}
        self.ignored: list[Heading] = []
        self._place_columns(meaning)
        self.rows: list[Row] = []
        self.remarks: list[Row] = []
        for row in (Row(self, number, cells) for number, cells in lines):
            is_data = any(map(row.cell, self.places)) and not (is_remark and is_remark(row))
            (self.rows if is_data else self.remarks).append(row)
        if self.places:
            self._check_widths()

    def __contains__(self, column: str) -> bool:
        return column in self.places

    def heading(self, column: str) -> Heading:
        return self.headings[self.places[column]]

    def where(self, row: int, column: str = "") -> str:
        place = self.sheet.where(row)
        return f"{place}, column '{self.heading(column).text}'" if column in self else place

    def error(self, message: str, column: str = "") -> InputError:
        """The error for something wrong in the header."""
        return InputError(f"{self.where(self.header_row, column)}: {message}")

    def require(self, column: str, example: str) -> None:
        if column not in self:
            found = listed(heading.text[:40] for heading in self.headings if heading.text)
            raise self.error(f"there is no column '{example}'. Add it. The header has {found}.")

    @cached_property
    def decimal(self) -> str | None:
        """The decimal mark, if it was stated or the table's own numbers leave no doubt."""
        if self._decimal:
            return self._decimal
        marks = set()
        for column in self.places.keys() - set(self._names):
            for row in self.rows:
                text = row.cell(column)
                if not isinstance(text, Stored) and len(fits := marks_of(split_unit(text)[0])) == 1:
                    marks.update(fits)
        if not marks and self.sheet.separator in ("", ","):
            return "."
        return marks.pop() if len(marks) == 1 else None

    def _place_columns(self, meaning: Meaning) -> None:
        """Each "?" after a meaning makes it give way to a column that has it more surely."""
        meanings = [meaning(heading) or "" for heading in self.headings]
        for place in sorted(range(len(meanings)), key=lambda i: meanings[i].count("?")):
            column, heading = meanings[place].rstrip("?"), self.headings[place]
            if not column or (column in self and column != meanings[place]):
                self.ignored.append(heading)
            elif self.places.setdefault(column, place) != place:
                raise self.error(
                    f"'{self.heading(column).text}' and '{heading.text}' both give the {column}. "
                    "Remove or rename one."
                )

    def _take_units(self, cells: list[str]) -> bool:
        """Move a row of units under the header into the headings."""
        cells = [
            "" if cell == above or key(cell) in ("unit", "units") else cell
            for cell, above in zip_longest(cells, self.header_cells, fillvalue="")
        ]
        units = [unit_named(cell.strip("()[]")) if cell else "" for cell in cells]
        if not any(units) or any(map(is_quantity, cells)) or units[0] is None:
            return False
        if cells[0].isalpha() and key(cells[0]) in ("c", "f"):  # a name, not a temperature
            return False
        units = [c.strip("()[]") if u is None else u for c, u in zip(cells, units, strict=True)]
        for place, (heading, unit) in enumerate(zip(self.headings, units, strict=False)):
            if unit and not heading.unit:
                self.headings[place] = heading._replace(unit=unit)
        return True

    def _check_widths(self) -> None:
        """In a text file, a row of the wrong width has its values under the wrong headings."""
        sheet, width = self.sheet, len(self.headings)
        if wide := [row for row in self.rows if sheet.separator and any(row.cells[width:])]:
            others = listed(row.line for row in wide[1:]).replace("'", "")
            likewise = f" Likewise row {others}." * bool(others)
            raise wide[0].error(
                f"it has {len(wide[0].cells)} cells, and the header {width}. Give every column a "
                f"heading, and put quotes round a cell that holds '{sheet.separator}'.{likewise}"
            )
        short = [row.line for row in self.rows if len(row.cells) < width]
        if sheet.ends_abruptly and len(self.rows) > 1 and short == [sheet.lines[-1][0]]:
            raise InputError(
                f"{self.where(short[0])}: the file ends in the middle of this row. Save it "
                "again, or complete the row."
            )


@dataclass(frozen=True, slots=True)
class Row:
    table: Table
    line: int
    cells: list[str]

    def error(self, message: str, column: str = "") -> InputError:
        return InputError(f"{self.table.where(self.line, column)}: {message}")

    def cell(self, column: str) -> str:
        place = self.table.places.get(column, len(self.cells))
        return self.cells[place] if place < len(self.cells) else ""

    def text(self, column: str) -> str:
        """The cell as typed; "" if it is empty or the table has no such column."""
        text = self.cell(column)
        if isinstance(text, Spoilt):
            raise self.error(f"{text}.", column)
        if (page := self.table.sheet.code_page) and not text.isascii():
            warn(
                f"{self.table.sheet.label} is not Unicode, so it was read as {page}. If names "
                "look wrong, save it as CSV UTF-8, or give encoding."
            )
        return str(text)

    def has(self, column: str) -> bool:
        return self.cell(column).lower() not in BLANKS

    def unit(self, column: str) -> str:
        """The unit typed in the cell, or else the heading's."""
        return split_unit(self.cell(column))[1] or self.table.heading(column).unit

    def number(self, column: str, *, with_unit: bool = False) -> float:
        text = self.cell(column)
        if isinstance(text, Spoilt):
            raise self.error(f"{text}.", column)
        digits = split_unit(text)[0] if with_unit else text
        if not (digits.isascii() and digits.isdigit()):
            if not marks_of(digits):
                found = f"'{digits[:40]}' is not a number" if digits else "the cell is empty"
                remedy = "Give one number" + (", with a known unit." if with_unit else " alone.")
                raise self.error(f"{found}. {remedy}", column)
            digits = with_point(digits, self._mark(digits, column))
        if not math.isfinite(value := float(digits)):
            raise self.error(f"'{text[:40]}' is too large. Check it.", column)
        return value

    def _mark(self, text: str, column: str) -> str:
        """The decimal mark of a number. That of 1,200 is never guessed."""
        if isinstance(text, Stored) or not EITHER_MARK.fullmatch(text):
            return marks_of(text)[0]
        if (mark := self.table._decimal or text[-4]) != self.table.decimal:
            raise self.error(
                f"'{text}' could be {text[:-4]}{text[-3:]} or "
                f"{float(with_point(text, text[-4])):g}. Write thousands with no separator, or "
                'say which mark is the decimal one, with decimal="." or decimal=",".',
                column,
            )
        return mark
