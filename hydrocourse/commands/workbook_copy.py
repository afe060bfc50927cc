"""The student's own copy of the lessons and data: making it, and telling when it is out of date."""

import json
import os
import shutil
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from hydrocourse.errors import InputError
from hydrocourse.files.output import make_folder, write_file
from hydrocourse.files.text import read_bytes
from hydrocourse.workbook import workbook_folder

EDITIONS = ".editions.json"  # in the student's folder: which edition of each data file it was given


def _shipped_files() -> Iterator[Path]:
    source = workbook_folder()
    for path in sorted([*source.glob("notebooks/**/*"), *source.glob("data/**/*")]):
        file = path.relative_to(source)
        hidden = any(part.startswith((".", "__", "~$")) for part in file.parts)
        if path.is_file() and not hidden and not file.is_relative_to("notebooks/text"):
            yield file


def copy_workbook(folder: Path) -> None:
    """Copy in each lesson and data file that the folder lacks."""
    try:
        for file in _shipped_files():
            if not os.path.lexists(folder / file):
                make_folder((folder / file).parent)
                write_file(folder / file, read_bytes(workbook_folder() / file))
    except InputError as error:
        raise InputError(
            f"The workbook cannot be copied to {folder}. {error} "
            "To name a folder that you can write in: hydrocourse lab FOLDER"
        ) from None
    _record_editions(folder)


def revised_data(folder: Path) -> list[str]:
    """The data files that the course has changed since the student's copy was made."""
    given = _editions(folder)
    return [
        name
        for name, latest in _latest_editions().items()
        if latest not in (given.get(name, latest), _checksum(folder / name))
    ]


def _record_editions(folder: Path) -> None:
    """A data file has no place for its edition, so note that of each copy that is the course's."""
    given = _editions(folder)
    for name, latest in _latest_editions().items():
        if _checksum(folder / name) == latest:
            given[name] = latest
    if given != _read_editions(folder / EDITIONS):
        with suppress(InputError):  # the lessons open without it
            write_file(folder / EDITIONS, json.dumps(given, indent=0).encode(), overwrite=True)


def _editions(folder: Path) -> dict[str, str]:
    """A folder with no record was made from the first edition of the course, which kept none."""
    first = Path(__file__).with_name("first_edition.json")
    return _read_editions(folder / EDITIONS) or _read_editions(first)


def _read_editions(file: Path) -> dict[str, str]:
    try:
        return dict(json.loads(file.read_bytes()))
    except (OSError, ValueError, TypeError, RecursionError):
        return {}


def _latest_editions() -> dict[str, str]:
    files = (file for file in _shipped_files() if file.suffix != ".ipynb")
    return {file.as_posix(): _checksum(workbook_folder() / file) for file in files}


def _checksum(file: Path) -> str:
    """The same for Windows's line ends and any other's; "" if the file cannot be read."""
    try:
        contents = read_bytes(file).replace(b"\r\n", b"\n")
    except InputError:
        return ""
    return f"{zlib.crc32(contents):08x}"


def revised_lessons(folder: Path) -> list[str]:
    """The lessons that the course has changed since the student's copy was made."""
    return [
        lesson.name
        for lesson in sorted(workbook_folder().glob("notebooks/*.ipynb"))
        if _edition(folder / "notebooks" / lesson.name) not in (None, _edition(lesson))
    ]


def _edition(lesson: Path) -> str | None:
    """The digest recorded when the lesson was built, which the student's edits leave alone."""
    try:
        return json.loads(lesson.read_bytes())["metadata"]["hydrocourse"]["digest"]
    except (OSError, ValueError, LookupError, TypeError):
        return None


def bring_earlier_work(folder: Path) -> None:
    """A newer download starts with a copy of the workbook of the one before."""
    from jupyter_core import paths

    note = Path(paths.jupyter_data_dir(), "hydrocourse-workbook.txt")
    if not os.path.lexists(folder) and (earlier := _earlier_workbook(folder, note)):
        _copy_whole(earlier, folder)
        print(f"Your work has been copied from {earlier}, which is left as it was.")
    with suppress(OSError):
        note.write_bytes(os.fsencode(folder))


def _earlier_workbook(folder: Path, note: Path) -> Path | None:
    """The one last opened, or else the one last worked in among the downloads beside this one."""
    with suppress(OSError, ValueError):
        last = Path(os.fsdecode(note.read_bytes()))
        if last.name == folder.name and _last_saved(last):
            return last
    beside = folder.parent.parent
    if beside.name.startswith("hydrocourse"):  # Windows extracts a ZIP into a folder of its name
        beside = beside.parent
    found = [path for up in ("*", "hydrocourse*/*") for path in beside.glob(f"{up}/{folder.name}")]
    return max(filter(_last_saved, found), key=_last_saved, default=None)


def _last_saved(workbook: Path) -> float:
    """0 for a folder that is not a workbook, or is someone else's."""
    with suppress(OSError, ValueError):
        if (workbook / "data").is_dir() and os.access(workbook, os.W_OK):
            return max(file.stat().st_mtime for file in workbook.glob("notebooks/*.ipynb"))
    return 0


def _copy_whole(earlier: Path, folder: Path) -> None:
    """Half a copy would pass for the workbook at the next start."""
    partial = folder.with_name(f".{folder.name}-{os.getpid()}")
    try:
        shutil.copytree(earlier, partial, symlinks=True)
        partial.rename(folder)
    except OSError as error:
        raise InputError(
            f"Your work in {earlier} cannot be copied to {folder}: {error.strerror or error}. "
            f'To open it where it is: python start.py "{earlier}"'
        ) from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)
