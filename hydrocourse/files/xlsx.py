"""The cells of a workbook. openpyxl is slow over empty cells, so they are taken out first."""

import io
import re
import warnings
import zipfile
from bisect import bisect_left
from collections.abc import Iterator
from functools import partial
from typing import Any

import openpyxl
from openpyxl.utils import range_boundaries

from hydrocourse.errors import InputError
from hydrocourse.files.cells import (
    SAVE_AGAIN,
    Covered,
    Line,
    Sheet,
    Spoilt,
    Stored,
    as_text,
    filled,
)
from hydrocourse.files.text import MEGABYTE

UNPACKED_LIMIT = 200 * MEGABYTE
# Formatting a whole column writes a million of these. One is dropped only if the next states its
# own place, so that nothing moves.
_EMPTY = {
    prefix: [
        re.compile(pattern.replace(b"~", prefix))
        for pattern in (
            rb'<~row r="[^<>]*+>(?:<~c [^<>]*+>(?:(?<=/>)|</~c>))*+</~row>(?=<~row r="|</~sheetD)',
            rb'<~row r="[^<>]*+(?<=/)>(?=<~row r="|</~sheetD)',
            rb'<~c r="[^<>]*+>(?:(?<=/>)|</~c>)(?=<~c r="|</~row>)',
        )
    ]
    for prefix in (b"", b"x:")
}
_MERGED = re.compile(rb'mergeCell ref="([A-Z]{1,3}\d{1,7}:[A-Z]{1,3}\d{1,7})"')


def workbook_sheets(data: bytes, name: str, hidden: bool) -> list[Sheet]:
    try:
        archive, merged, has_formulas = _slimmed(data, name)
        # Its warnings are about styles and extensions, which we do not read.
        with warnings.catch_warnings(action="ignore"):
            load = partial(openpyxl.load_workbook, archive, read_only=True)
            values, formulas = load(data_only=True), load() if has_formulas else None
            sheets = []
            for page in values.worksheets:
                if (is_hidden := page.sheet_state != "visible") and not hidden:
                    continue
                label = f"{name}, {'hidden ' * is_hidden}sheet '{page.title}'"
                lines = filled(_page_lines(page, formulas and formulas[page.title]), label)
                _cover(lines, merged[page._worksheet_path])
                sheets.append(Sheet(label, page.title, lines, hidden=is_hidden))
            return sheets
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in any of a dozen ways
        raise InputError(f"{name} is cut short, or no .xlsx workbook. {SAVE_AGAIN}") from error


def _slimmed(data: bytes, name: str) -> tuple[io.BytesIO, dict[str, list[str]], bool]:
    """The archive without its empty cells, each part's merged ranges, and if it has formulas."""
    archive, merged, has_formulas = io.BytesIO(), {}, False
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(archive, "w") as new:
        if sum(part.file_size for part in old.infolist()) > UNPACKED_LIMIT:
            raise InputError(
                f"{name} unpacks to more than the limit of {UNPACKED_LIMIT / MEGABYTE:g} MB. "
                "Copy the tables alone to a new workbook."
            )
        for part in dict.fromkeys(old.namelist()):
            if part.lower().endswith((".xml", ".rels")):
                xml = old.read(part)
                for prefix, patterns in _EMPTY.items():
                    for pattern in patterns if b"<%bsheetData>" % prefix in xml else ():
                        xml = pattern.sub(b"", xml)
                has_formulas |= bool(re.search(rb"[<:]f[\s/>]", xml))
                merged[part] = [found.decode() for found in _MERGED.findall(xml)]
                new.writestr(part, xml)
    return archive, merged, has_formulas


def _page_lines(values: Any, formulas: Any) -> Iterator[Line]:
    for page in filter(None, (values, formulas)):
        page.reset_dimensions()  # some programs state them wrongly
    twins = zip(values.rows, formulas.rows, strict=True) if formulas else ((r, r) for r in values)
    for number, rows in enumerate(twins, 1):
        yield number, [_page_cell(*cells) for cells in zip(*rows, strict=True)]


def _page_cell(cell: Any, formula: Any) -> str:
    if cell.value is None:
        if formula.data_type == "f" and cell.data_type == "n":
            return Spoilt("its formula has no saved value. Open the workbook, and save it again")
        return ""
    if cell.data_type == "e":
        return Spoilt(f"its formula gives {cell.value}. Mend the formula")
    if isinstance(cell.value, int) and re.fullmatch("00+", cell.number_format):
        return Stored(str(cell.value).zfill(len(cell.number_format)))  # a name such as 01
    return as_text(cell.value)


def _cover(lines: list[Line], spans: list[str]) -> None:
    """Mark the empty cells that lie within merged ranges."""
    numbers = [number for number, _ in lines]
    width = max((len(cells) for _, cells in lines), default=0)
    for span in spans:
        left, top, right, bottom = range_boundaries(span)
        rows = lines[bisect_left(numbers, top) : bisect_left(numbers, bottom + 1)]
        right = min(right, width)
        if not rows or rows[0][0] != top or not any(first := rows[0][1][left - 1 : left]):
            continue
        below, beside = Covered(), Covered()
        for cell in below, beside:
            cell.span, cell.value, cell.is_below = span, first[0], cell is below
        for _, cells in rows:
            cells += [""] * (right - len(cells))
            for place in range(left - 1, right):
                cells[place] = cells[place] or (below if place < left else beside)
