"""`hydrocourse lab`: the student's own copy of the lessons, opened in JupyterLab."""

import argparse
from pathlib import Path

from hydrocourse.commands import home
from hydrocourse.commands.workbook_copy import (
    bring_earlier_work,
    copy_workbook,
    revised_data,
    revised_lessons,
)
from hydrocourse.errors import InputError, listed
from hydrocourse.workbook import workbook_folder

DEFAULT_FOLDER = "my-workbook"
FIRST_LESSON = "notebooks/00_start_here.ipynb"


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
        bring_earlier_work(folder)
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
    home.prefer_this_python()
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
