"""`hydrocourse lab`: the student's own copy of the lessons, opened in JupyterLab."""

import argparse
import json
import os
import sys
import sysconfig
import zlib
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from hydrocourse.commands import home
from hydrocourse.errors import InputError, listed
from hydrocourse.files.output import make_folder, write_file
from hydrocourse.files.text import read_bytes
from hydrocourse.workbook import workbook_folder

DEFAULT_FOLDER = "my-workbook"
FIRST_LESSON = "notebooks/00_start_here.ipynb"
EXTENSIONS = Path(__file__).parent.parent / "jupyter"  # the installed copy may be an older one
EDITIONS = ".editions.json"  # in the student's folder: which edition of each data file it was given


def add_arguments(parser: argparse.ArgumentParser) -> None:
    # FOLDER is not declared: argparse would take the 9999 of `--port 9999` for it.
    parser.usage = "hydrocourse lab [FOLDER] [JupyterLab options]"
    parser.epilog = (
        f"FOLDER is {DEFAULT_FOLDER} unless you name another. No file in it is ever overwritten. "
        "Options such as --port 9999 or --no-browser are passed on to JupyterLab."
    )
    parser.set_defaults(passed_on=[])


def run(args: argparse.Namespace) -> int:
    with home.writable():
        _open(*split_arguments(args.passed_on))
    return 0


def _open(folder: Path, options: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    if folder == (workbook_folder() / DEFAULT_FOLDER).resolve():
        home.bring_earlier_work(folder)
    copy_workbook(folder)
    print(f"Your workbook is in {folder}")
    if revised := revised_lessons(folder) + revised_data(folder):
        print(
            f"The course has another edition of {listed(revised, 30)}. Your copy is unchanged; "
            "to get the new one beside it, rename yours and start again."
        )
    print("Keep this window open while you work. To stop, press Ctrl-C twice.", flush=True)
    if not any("default_url" in option for option in options):
        options.append(f"--LabApp.default_url=/lab/tree/{lesson_to_open(folder)}")
    _prefer_this_python()
    LabApp.launch_instance([f"--ServerApp.root_dir={folder}", *options])


def lesson_to_open(folder: Path) -> str:
    """The lesson that was last worked in, or else the first."""
    from hydrocourse.exercises import progress_page, record

    number = progress_page.latest_lesson(record.entries(record.location(folder)))
    found = workbook_folder().glob(f"notebooks/{number:02}_*.ipynb")
    return next((f"notebooks/{file.name}" for file in found), FIRST_LESSON)


def split_arguments(arguments: list[str]) -> tuple[Path, list[str]]:
    """The student's folder, and the options for JupyterLab with their values."""
    from jupyterlab.labapp import LabApp

    folders, options, is_value = [], [], False
    for word in arguments:
        if word.startswith(("--notebook-dir", "--ServerApp.root_dir")):
            raise InputError(f"Leave out {word}, and name the folder so: hydrocourse lab FOLDER")
        if is_value or word.startswith("-"):
            options.append(word)
        else:
            folders.append(word)
        is_value = word.startswith("-") and "=" not in word and word.lstrip("-") not in LabApp.flags
    if len(folders) > 1:
        raise InputError(
            f"Give one folder, not {listed(folders)}. Put a name with spaces in double quotes."
        )
    folder = Path(folders[0]).expanduser() if folders else _default_folder()
    return folder.resolve(), options


def _default_folder() -> Path:
    """The same folder each time, or a student would think that their work had gone."""
    if (workbook_folder() / "start.py").exists():
        return workbook_folder() / DEFAULT_FOLDER
    here = Path.cwd()
    inside = (folder for folder in (here, *here.parents) if folder.name == DEFAULT_FOLDER)
    return next(inside, here / DEFAULT_FOLDER)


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


def _prefer_this_python() -> None:
    """Put this environment first for kernels and terminals, ahead of any other installation."""
    firsts: dict[str, list[Path | str]] = {
        "JUPYTER_PATH": [EXTENSIONS, Path(sys.prefix, "share", "jupyter")],
        "PATH": [sysconfig.get_path("scripts")],
    }
    for name, first in firsts.items():
        os.environ[name] = os.pathsep.join(filter(None, [*map(str, first), os.environ.get(name)]))
