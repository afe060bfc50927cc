"""Opening a user's file: the size limit, the encodings, and what to say when it cannot be read."""

import codecs
import locale
import os
import sys
from pathlib import Path

from hydrocourse.errors import InputError

FilePath = str | os.PathLike[str]

MEGABYTE = 1_000_000
SIZE_LIMIT = 100 * MEGABYTE

# UTF-32 comes first because its little-endian mark begins with UTF-16's.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}


def as_path(path: FilePath) -> Path:
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"Expected the name of a file, not {type(path).__name__}.")
    if path == "":  # which Path takes for the current folder
        raise InputError("The file's name is empty. Name a file.")
    if any(character < " " for character in str(path)):
        raise InputError(
            f"{str(path)[:60]!r} cannot be the name of a file. In a Windows path write / for "
            'each \\, or put r before the quotes: r"C:\\work\\nodes.csv".'
        )
    return Path(os.path.expanduser(path))  # noqa: PTH111 (Path.expanduser raises on "~$book.xlsx")


def read_bytes(path: FilePath, *, limit: int = SIZE_LIMIT) -> bytes:
    """The contents of a file of at most `limit` bytes, or an InputError that says what to do."""
    file = as_path(path)
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder. Name a file in it.")
        if file.stat().st_size <= limit:
            with file.open("rb") as stream:
                data = stream.read(-1 if file.is_file() else limit + 1)  # a pipe states no size
            if len(data) <= limit:
                return data
    except FileNotFoundError:
        where = "" if file.is_absolute() else f" in {Path.cwd()}"
        raise InputError(f"There is no file {file}{where}. Check its name and folder.") from None
    except OSError as error:
        raise InputError(
            f"{file} cannot be read: {error.strerror}. If another program has it open, close it."
        ) from None
    raise InputError(
        f"{file.name} is larger than the limit of {limit / MEGABYTE:g} MB. Is it the right file?"
    )


def decode(data: bytes, name: str, encoding: str | None = None) -> tuple[str, str]:
    """The text with every line end as "\\n", and the code page assumed, if one had to be.

    A byte-order mark decides. Failing that `encoding` does, then UTF-8, then the code page of
    this computer's Windows, or the Western one.

    >>> decode("Q (m³/s)\\r\\n".encode("cp1252"), "flows.csv", "cp1252")
    ('Q (m³/s)\\n', '')
    """
    stated = next((codec for codec, marks in _MARKS.items() if data.startswith(marks)), encoding)
    start, assumed = data[:400], ""
    if not stated and start.count(0) > len(start) / 4:
        stated = "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    try:
        text = data.decode(stated or "utf-8")
    except LookupError:
        raise InputError(f"There is no encoding named {encoding!r}. Try 'cp1252'.") from None
    except UnicodeError as error:
        if stated:
            before = data[: getattr(error, "start", 0)]
            line = before.decode(stated, "replace").count("\n") + 1
            raise InputError(
                f"{name}, line {line}: this is not {stated} text. The file is cut short, or of "
                "another kind. Save it again as UTF-8."
            ) from None
        assumed = locale.getencoding() if sys.platform == "win32" else "cp1252"
        text = data.decode(assumed, "replace")
    # Old Windows programs pad a file with zeros, or end it with Ctrl-Z.
    text = text.lstrip("\ufeff").rstrip("\0\x1a").replace("\r\n", "\n").replace("\r", "\n")
    if "\0" in text:
        line = text.count("\n", 0, text.index("\0")) + 1
        raise InputError(f"{name}, line {line}: this is not a text file. Is it the right file?")
    return text, assumed
