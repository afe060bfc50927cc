"""Saving tables, so that text stays text in a spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Iterable, Mapping, Sequence

import pandas as pd

from hydrocourse.errors import InputError
from hydrocourse.files.text import FilePath, as_path

Rows = Iterable[Sequence[object]]

# A spreadsheet runs a CSV cell that begins so, unless an apostrophe comes first.
_FORMULA_START = re.compile(r"'*\s*[=+\-@]")


def file_format(path: FilePath) -> str:
    file = as_path(path)
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"A table cannot be saved as '{file.name}'. End it with .xlsx or .csv.")
    return file.suffix.lower()


def frame_rows(frame: pd.DataFrame) -> list[list[object]]:
    """The header and the rows, index first, with None for what is missing."""
    flat = frame.reset_index(allow_duplicates=True)
    return [list(flat.columns), *([_plain(v) for v in row] for row in flat.to_numpy(object))]


def _plain(value: object) -> object:
    if isinstance(value, float):
        return float(f"{value:z.12g}") if math.isfinite(value) else None
    return value


def csv_bytes(rows: Rows) -> bytes:
    """UTF-8 with the byte-order mark by which Excel knows it.

    >>> csv_bytes([["=A1", -2.5]]).decode("utf-8-sig")
    "'=A1,-2.5\\r\\n"
    """
    stream = io.StringIO()
    csv.writer(stream).writerows(
        [
            f"'{cell}" if isinstance(cell, str) and _FORMULA_START.match(cell) else cell
            for cell in row
        ]
        for row in rows
    )
    return stream.getvalue().encode("utf-8-sig")


def xlsx_bytes(sheets: Mapping[str, Rows]) -> bytes:
    """A workbook in which each sheet's first row is its header."""
    import openpyxl
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        page = book.create_sheet(name)
        for number, row in enumerate(rows, 1):
            for place, value in enumerate(row, 1):
                cell = page.cell(number, place)
                if isinstance(value, str):
                    cell.value = ILLEGAL_CHARACTERS_RE.sub("\ufffd", value)
                    cell.data_type, cell.quotePrefix = "s", cell.data_type != "s"
                else:
                    cell.value = value
                if number == 1:
                    cell.font = Font(bold=True)
                    page.column_dimensions[cell.column_letter].width = max(12, len(str(value)) + 3)
        page.freeze_panes = "A2"
    stream = io.BytesIO()
    book.save(stream)
    return stream.getvalue()
