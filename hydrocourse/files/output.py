"""Saving a file so that none is lost, and tables so that text stays text in a spreadsheet."""

import csv
import errno
import io
import math
import os
import re
import secrets
import shutil
import sys
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path

import pandas as pd

from hydrocourse.errors import InputError
from hydrocourse.files.text import FilePath, as_path

Rows = Iterable[Sequence[object]]

# A spreadsheet runs a CSV cell that begins so, unless an apostrophe comes first.
_FORMULA_START = re.compile(r"'*\s*[=+\-@]")
_REMEDIES = {
    "ENOSPC": "The disk is full. Make room on it, or choose another.",
    "EDQUOT": "Your share of the disk is full. Make room in it, or choose another disk.",
    "EROFS": "Choose another disk.",
    "EEXIST": "Choose another name.",
    "ENAMETOOLONG": "Choose a shorter name.",
}


def file_format(path: FilePath) -> str:
    file = as_path(path)
    if file.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"A table cannot be saved as '{file.name}'. End it with .xlsx or .csv.")
    return file.suffix.lower()


def check_writable(path: FilePath, overwrite: bool) -> Path:
    file = as_path(path)
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder. Name a file in it.")
        if not file.parent.is_dir():
            raise InputError(f"There is no folder {file.parent}. Make it, or choose another.")
        if file.exists() and not overwrite:
            raise InputError(f"{file} exists already. Choose another name, or give overwrite=True.")
    except OSError as error:
        raise InputError(f"{file} cannot be written: {cause(error)}") from None
    return file


def write_file(path: FilePath, data: bytes, *, overwrite: bool = False) -> Path:
    """Write a file whole or not at all. One that exists is replaced only if `overwrite`."""
    file = check_writable(path, overwrite)
    try:
        if file.exists() and not file.is_file():  # a device or a pipe must not be replaced
            file.write_bytes(data)
        else:
            _save(Path(os.path.realpath(file)), data, overwrite)
    except OSError as error:
        raise InputError(f"{file} cannot be written: {cause(error)}") from None
    return file


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"The folder {folder} cannot be made: a file is in its way.") from None
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made: {cause(error)}") from None


def cause(error: OSError) -> str:
    """The system's reason for a failed write, and the remedy that fits it."""
    remedy = _REMEDIES.get(errno.errorcode.get(error.errno or 0, ""), "")
    if isinstance(error, PermissionError):
        remedy = "Choose a folder that you can write in, and a file that is not read-only."
        if sys.platform == "win32":  # which reports a file in use in the same way
            remedy = f"If another program has it open, close it. {remedy}"
    return f"{error.strerror or error}. {remedy}".strip()


def _save(file: Path, data: bytes, overwrite: bool) -> None:
    """Fill a part file in the same folder, and only then give it the name."""
    replacing = overwrite and file.exists()
    if replacing and not os.access(file, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    part = file.with_name(f".{secrets.token_hex(4)}.part")
    try:
        with part.open("xb") as stream:
            if replacing:
                with suppress(OSError):  # FAT has no permissions
                    shutil.copymode(file, part)
            stream.write(data)
            stream.flush()
            _sync(stream.fileno())
        if overwrite:
            part.replace(file)
        else:
            _name_new(part, file)
    finally:
        with suppress(OSError):
            part.unlink()


def _sync(descriptor: int) -> None:
    """A network drive may report a full disk only here. Some file systems cannot sync at all."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP):
            raise


def _name_new(part: Path, file: Path) -> None:
    """Unlike renaming, linking fails if another program has taken the name meanwhile."""
    try:
        os.link(part, file)
    except (OSError, AttributeError, NotImplementedError):  # FAT and Pyodide have no links
        if os.path.lexists(file):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST)) from None
        part.rename(file)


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
