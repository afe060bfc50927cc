"""One table of a network: which of its rows and columns are data, and their values in SI."""

import math
import re
from collections.abc import Callable, Container, Iterable, Iterator
from functools import cached_property

from hydrocourse.errors import InputError, listed, warn
from hydrocourse.files.cells import Covered, Sheet
from hydrocourse.files.faults import Faults
from hydrocourse.files.headed_table import Row, Table
from hydrocourse.files.headings import Heading, key, sizes, unit_remedy
from hydrocourse.files.numerals import is_quantity, split_unit
from hydrocourse.spreadsheets.columns import (
    CHOICES,
    NAMES,
    QUANTITIES,
    TEXT,
    choice_of,
    loosely,
    meaning_of,
    meanings,
    words_of,
)

WALL_COLUMNS = ("roughness", "C", "Manning n", "friction factor", "resistance")
_PURE_NUMBERS = {
    "minor loss": "the coefficient K of V²/2g",
    "friction factor": "Darcy's f",
    "speed": "the fraction of the pump's full speed",
}
_TOTALS = {"total", "totals", "subtotal", "sum", "average", "mean", "count", "overall"}
_EXTREMES = {"max", "maximum", "min", "minimum"}
_LABELS = {"note", "notes", "nb", "remark", "remarks", "comment", "comments"}
_SUBHEADINGS = {"nodes", "junctions", "reservoirs", "tanks", "pipes", "pumps", "valves", "links"}
# Merged over several rows, one of these might be meant for each or for all together.
_ADDING_UP = ("demand", "inflow", "length", "minor loss", "resistance", "pump head")
_SOURCES = {"reservoir", "tank", "source", "supply"}
_LAST_ROWS = 10


class NetworkTable(Table):
    """`kind` is what a row is unless its type says otherwise, as "tank" is on a sheet of tanks.

    `mentioned` are the names that the other tables use: a row that has one is never a note.
    """

    def __init__(
        self,
        sheet: Sheet,
        role: str,
        *,
        kind: str = "",
        mentioned: Container[str] = (),
        decimal: str | None = None,
    ) -> None:
        self.role, self.kind, self._mentioned = role, kind, mentioned
        self._among_notes = False
        meaning = meanings(role)
        super().__init__(
            sheet,
            lambda heading: _in_kind(heading, kind) or meaning(heading),
            names=TEXT,
            decimal=decimal,
            is_remark=self._is_remark if role != "settings" else None,
        )
        self._fill_merged_cells()
        for column in list(self.places):
            if (meaning(self.heading(column)) or "").endswith("?") and not self._fits(column):
                del self.places[column]

    def used(self, column: str) -> bool:
        return column in self and any(row.has(column) for row in self.rows)

    @cached_property
    def ticks_open_links(self) -> bool:
        """Whether a column 'Open' never says no, so that an empty cell might mean it."""
        said = {choice_of(row.cell("open"), "pipes", "open") for row in self.rows}
        return "yes" in said and "no" not in said

    def check_pure_numbers(self, faults: Faults) -> None:
        for column in sorted(_PURE_NUMBERS.keys() & self.places.keys()):
            heading = self.heading(column)
            aside = Heading.of(heading.unit)  # "Minor loss (K)" only says it twice
            if key(aside.words) not in ("", "n", "darcy") and column != meaning_of(aside, "pipes"):
                message = (
                    f"give {_PURE_NUMBERS[column]}, with no unit. Numbers that are in "
                    f"'{heading.unit}' must be converted to it first."
                )
                faults.add(self.error(message, column))

    def choice(self, row: Row, column: str) -> str | None:
        if not row.has(column):
            return None
        if found := choice_of(text := row.text(column), self.role, column):
            return found
        choices = listed(CHOICES[self.role][column])
        raise row.error(f"'{text}' is none of {choices}. Write the one that it is.", column)

    def _fits(self, column: str) -> bool:
        """Whether the cells bear out a heading that was only likely to mean this column."""
        if column in NAMES:
            return True
        rows = [row for row in self.rows if row.has(column)]
        if column in TEXT:
            return all(choice_of(row.cell(column), self.role, column) for row in rows)
        if column in WALL_COLUMNS and any(self.used(c) for c in WALL_COLUMNS if c != column):
            return False
        units = {"", *sizes(QUANTITIES[column])} if column in QUANTITIES else {""}
        if not all(is_quantity(row.cell(column)) and row.unit(column) in units for row in rows):
            return False
        if column not in ("head", "level") or self.role != "nodes" or self.kind:
            return True
        if "type" in self:  # beside a junction it may be an answer
            return all(choice_of(row.cell("type"), "nodes", "type") == "reservoir" for row in rows)
        of_source = _SOURCES.intersection(words_of(self.heading(column).words))
        return bool(of_source) and len(rows) < len(self.rows)

    def _is_remark(self, row: Row) -> bool:
        """Whether a row is a note, a total, a subheading or the header once more."""
        ties = NAMES[1:] if self.role == "pipes" else NAMES[:1]
        if any(loosely(row.cell(column)) in self._mentioned for column in ties):
            self._among_notes = False
            return False
        name, label = row.cell("name"), next(filter(None, row.cells))
        self._among_notes |= key(label) in _LABELS
        if is_total(label) or _LABELS.intersection(words_of(label)[:1]):
            return True
        if row.cells[: len(self.header_cells)] == self.header_cells:
            return True
        if any(is_quantity(row.cell(column)) for column in self.places if column not in TEXT):
            return not name and self._is_sum(row)
        if self.role in CHOICES and choice_of(row.cell("type"), self.role, "type"):
            return False
        is_sentence = len(label.split()) > 1 or re.search(r"^[*#(\[]|[:.]$", label)
        is_apart = bool(self.rows) and row.line > self.rows[-1].line + 1 and label.isalpha()
        is_note = is_sentence or is_apart or self._among_notes
        return not name or bool(is_note) or key(label) in _SUBHEADINGS

    def _is_sum(self, row: Row) -> bool:
        """Whether a row with no label holds only the sums of its columns."""
        if row.line < self.sheet.lines[-_LAST_ROWS:][0][0] or len(self.rows) < 2:
            return False
        for column in filter(row.has, self.places):
            total = sum(roughly(above.cell(column)) for above in self.rows if above.has(column))
            if not math.isclose(roughly(row.cell(column)), total, rel_tol=1e-3):
                return False
        return True

    def _fill_merged_cells(self) -> None:
        """A cell that is merged over several rows counts in each."""
        doubts = {}
        for row in self.rows if not self.sheet.separator else ():
            for column, place in self.places.items():
                if not isinstance(cell := row.cell(column), Covered):
                    continue
                if cell.is_below:
                    row.cells[place] = cell.value
                    if column in _ADDING_UP:
                        doubts[cell.span] = f"each row was given '{cell.value}' as its {column}"
                elif is_quantity(cell.value):
                    doubts[cell.span] = f"'{cell.value}' was read in the first column alone"
        for span, outcome in doubts.items():
            warn(
                f"{self.sheet.label}: the cells {span} are merged, so {outcome}. If that is not "
                "meant, unmerge them and fill in each."
            )

    def read_rows(
        self, seen: dict[str, Row], faults: Faults, read: Callable[[str, Row], None]
    ) -> Iterator[Row]:
        """Call `read` with each row and its name, and yield the rows for which it fails."""
        for row in self.rows:
            try:
                read(_new_name(row, seen), row)
            except (InputError, ArithmeticError) as error:
                faults.add(located(row, error))
                yield row


def is_total(label: str) -> bool:
    is_sum = _TOTALS.intersection(words_of(label)[:2]) or label[:1] in ("Σ", "∑")
    return bool(is_sum) or key(label) in _EXTREMES


def located(row: Row, error: Exception) -> InputError:
    """Add the file and row to what the network itself finds wrong."""
    if not isinstance(error, InputError):
        return row.error("a number here is too large or too small to work with. Check the row.")
    return error if str(error).startswith(row.table.sheet.label) else row.error(str(error))


def measure(row: Row, column: str) -> float:
    """A cell's value in SI."""
    quantity, value = QUANTITIES[column], row.number(column, with_unit=True)
    if size := sizes(quantity).get(unit := row.unit(column)):
        return value * size
    heading = row.table.heading(column)
    culprit = row.table if unit == heading.unit else row
    raise culprit.error(unit_remedy(heading._replace(unit=unit), quantity), column)


def check_cells(table: NetworkTable, row: Row, faults: Faults, skip: Iterable[str] = ()) -> None:
    """Find what else is wrong in a row that has failed."""
    for column in filter(row.has, table.places):
        with faults:
            if column in QUANTITIES and column not in skip:
                measure(row, column)
            elif column in CHOICES.get(table.role, ()):
                table.choice(row, column)
            elif column not in (*TEXT, *skip):
                row.number(column, with_unit=column in ("resistance", "pump coefficient"))


def _new_name(row: Row, seen: dict[str, Row]) -> str:
    if not (name := row.text("name")):
        raise row.error(
            "the name is missing. Give one, or if this is a total, write 'Total'.", "name"
        )
    if (first := seen.setdefault(name, row)) is not row:
        place = f"row {first.line}" if first.table is row.table else first.table.where(first.line)
        raise row.error(
            f"'{name}' is in {place} too. If they are one, give it one row; if not, two names.",
            "name",
        )
    return name


def roughly(text: str) -> float:
    """A cell's number, only to compare it with another; NaN if it is not a plain one."""
    try:
        return float(split_unit(text)[0].replace(",", "."))
    except ValueError:
        return math.nan


def _in_kind(heading: Heading, kind: str) -> str | None:
    """On a sheet of pumps that names their ends, the head and flow are the pump's."""
    meant = meaning_of(heading, "pumps") if kind == "pump" else None
    return {"name": "name", "head": "pump head", "flow": "pump flow"}.get(meant or "")
