"""The cells of a file, pasted text or a DataFrame, as text, before any meaning is given them."""

import csv
import datetime
import io
import os
import re
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from numbers import Real
from typing import Any

import pandas as pd

from hydrocourse.errors import InputError
from hydrocourse.files.text import MEGABYTE, FilePath, as_path, decode, read_bytes

Source = FilePath | pd.DataFrame
Line = tuple[int, list[str]]

TABLE_SIZE_LIMIT = 20 * MEGABYTE
CELL_LIMIT = 5_000_000
_PASTED = "The pasted table"
SAVE_AGAIN = "Open it in a spreadsheet and save it as .xlsx or CSV."
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\u2060\ufeff"))


class Stored(str):
    """A cell that was stored as a number, so that its decimal mark is beyond doubt."""

    __slots__ = ()


class Spoilt(str):
    """A cell whose value is lost. Its text says why, and what to do."""

    __slots__ = ()


class Covered(str):
    """An empty cell within a merged range, such as "G2:G3", that shows `value`."""

    __slots__ = ("is_below", "span", "value")
    span: str
    value: str
    is_below: bool  # under the range's first cell, not to the right of it


@dataclass(frozen=True)
class Sheet:
    """The rows that are not empty, each with the number that its owner sees beside it."""

    label: str  # for messages: "pipes.csv", or "net.xlsx, sheet 'Pipes'"
    name: str
    lines: list[Line]
    separator: str = ""
    code_page: str = ""  # the one assumed, if the file was not Unicode
    ends_abruptly: bool = False
    hidden: bool = False

    def where(self, row: int) -> str:
        return f"{self.label}, {f'row {row}' if row else 'header'}"


def read_sheets(
    source: Source, *, encoding: str | None = None, hidden: bool = False
) -> list[Sheet]:
    """Every sheet of a workbook, or the one sheet of a text file, pasted text or a DataFrame.

    Text may be CSV, tab-separated or Markdown. Hidden sheets are left out unless `hidden`.

    >>> read_sheets("| Pipe | **Q** |\\n|---|--:|\\n| 1 | 0.5 |")[0].lines
    [(1, ['Pipe', 'Q']), (3, ['1', '0.5'])]
    """
    if isinstance(source, pd.DataFrame):
        return [Sheet("The DataFrame", "", filled(_frame_lines(source), "The DataFrame"))]
    if not isinstance(source, str | os.PathLike):
        raise InputError(
            "A table is a DataFrame, the name of a file or pasted text, not "
            f"{type(source).__name__}. Give one of those, such as pd.DataFrame(columns)."
        )
    if is_pasted(source):
        text = decode(str(source).encode(errors="replace"), _PASTED, "utf-8")[0].lstrip("\n")
        return [Sheet(_PASTED, "", *_text_cells(text, _PASTED))]
    data, file = read_bytes(source, limit=TABLE_SIZE_LIMIT), as_path(source)
    if data.startswith(b"PK\x03\x04"):
        from hydrocourse.files.xlsx import workbook_sheets  # openpyxl is slow to load

        return workbook_sheets(data, file.name, hidden)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError(f"{file.name} is an old .xls file, or has a password. {SAVE_AGAIN}")
    text, code_page = decode(data, file.name, encoding)
    lines, separator = _text_cells(text, file.name)
    return [Sheet(file.name, file.stem, lines, separator, code_page, not text.endswith("\n"))]


def is_pasted(source: object) -> bool:
    """Whether this is a table itself. A Windows path typed with \\n in it has two lines too."""
    if not isinstance(source, str) or not re.search(r"[\r\n]", source):
        return False
    is_path = re.match(r"[A-Za-z]:[\\\0-\x1f]", source) or source.endswith((".csv", ".xlsx"))
    return not is_path


def _text_cells(text: str, label: str) -> tuple[list[Line], str]:
    """The rows of a table in text, and what separates their cells."""
    text = re.sub(r"(?m)^```\w*$", "", text) if "```" in text else text
    if "|" in text and any(map(_is_rule, text[:20_000].split("\n"))):
        return filled(_markdown_lines(text), label), "|"
    if stated := re.match(r'"?sep=([^\n"])"?.*', text, re.IGNORECASE):
        separator, text = stated[1], text[stated.end() :]
    else:
        separator = max("\t;,|", key=lambda mark: _even_rows(text[:20_000], mark))
    return filled(_text_lines(text, separator, label), label), separator


def _is_rule(line: str) -> bool:
    """Whether this is the line under a Markdown header."""
    return "|" in line and "-" in line and not line.strip("|-:+ \t")


def _markdown_lines(text: str) -> Iterator[Line]:
    for number, line in enumerate(map(str.strip, text.split("\n")), 1):
        if not _is_rule(line) and not line.startswith("```"):
            cells = re.split(r"(?<!\\)\|", re.sub(r"^\||(?<!\\)\|$", "", line))
            yield number, [_unmarked(cell) for cell in cells]


def _unmarked(cell: str) -> str:
    text = _trimmed(re.sub(r"<br ?/?>", " ", cell))
    if emphasised := re.fullmatch(r"(\*{1,3}|__|`|\$)([^*`$]+)\1(.*)", text):
        text = (emphasised[2] + emphasised[3]).strip()
    return re.sub(r"\\([|_*#])", r"\1", text)


def filled(lines: Iterable[Line], label: str) -> list[Line]:
    """The rows that hold anything."""
    kept, count = [], 0
    for number, cells in lines:
        count += len(cells) + 1
        if count > CELL_LIMIT:
            raise InputError(
                f"{label}, row {number}: this is past the limit of {CELL_LIMIT:,} cells. "
                "Copy the table alone to a new file."
            )
        if any(cells):
            kept.append((number, cells))
    return kept


def _even_rows(text: str, separator: str) -> int:
    """How many rows the separator cuts into the same number of cells, two or more."""
    unquoted = re.sub(r'"[^"]*"', "x", text)
    counts = Counter(line.count(separator) for line in unquoted.split("\n") if line.strip())
    return max((rows for cuts, rows in counts.items() if cuts), default=0)


def _text_lines(text: str, separator: str, label: str) -> Iterator[Line]:
    # A quote that is never closed swallows the rest of the file, and this last line with it.
    lines = io.StringIO(text + "\n\0")
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=separator != " ")
    number = 1
    try:
        for cells in reader:
            if cells == ["\0"]:
                return
            if cells and cells[-1].endswith("\0"):
                break
            yield number, [_trimmed(cell) for cell in cells]
            number = reader.line_num + 1
    except csv.Error:
        pass
    raise InputError(
        f'{label}, row {number}: a cell does not end. Close or remove its quotation mark ("), '
        "and check that the file is a whole table."
    )


def _trimmed(text: str) -> str:
    if not text.isascii():  # é may be stored as one character or as two
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip()


def as_text(value: Any) -> str:
    if isinstance(value, str):
        return _trimmed(value)
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return ""
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta):
        return Spoilt("the spreadsheet made this a date. Format the cell as text and type it again")
    if isinstance(value, Real) and not isinstance(value, bool):
        is_vast = isinstance(value, int) and abs(value) > 10**308
        return Stored("inf" if is_vast else f"{float(value):.15g}")
    return str(value)


def _frame_lines(frame: pd.DataFrame) -> Iterator[Line]:
    """The index counts as a column, unless it only counts the rows."""
    index = frame.index
    if any(index.names) or not pd.api.types.is_integer_dtype(index):
        frame = frame.reset_index(allow_duplicates=True, names=[n or "ID" for n in index.names])
    headings = [" ".join(map(str, c)) if isinstance(c, tuple) else str(c) for c in frame.columns]
    yield 0, [_trimmed(heading) for heading in headings]
    for number, values in enumerate(frame.itertuples(index=False, name=None), 1):
        yield number, [as_text(value) for value in values]
