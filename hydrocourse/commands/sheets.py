"""`hydrocourse sheets`: a printable problem sheet for each student, and one answer key."""

import argparse
import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from pathlib import Path

from tqdm import tqdm

from hydrocourse.errors import InputError, listed
from hydrocourse.exercises import class_sheets
from hydrocourse.exercises.catalogue import exercise, list_exercises
from hydrocourse.exercises.roster import read_roster
from hydrocourse.files.output import make_folder, write_file


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("roster", help="a CSV file or workbook with 'Student number' and 'Name'")
    parser.add_argument(
        "--lessons", nargs="+", default=[], metavar="N", help="such as 2 3 or 5-7 (default: all)"
    )
    parser.add_argument(
        "--exercises", nargs="+", default=[], metavar="NAME", help="single exercises, by name"
    )
    parser.add_argument(
        "--out", type=Path, default=Path("sheets"), metavar="FOLDER", help="default: sheets"
    )
    parser.add_argument(
        "--key", type=Path, metavar="FILE", help="default: FOLDER-answer-key.html, beside FOLDER"
    )
    parser.add_argument(
        "--number-column", metavar="HEADING", help="the roster's column of student numbers"
    )
    parser.add_argument("--encoding", help="the roster's code page, if names come out wrong")


def run(args: argparse.Namespace) -> int:
    names = _chosen(args.lessons, args.exercises)
    roster = read_roster(args.roster, encoding=args.encoding, number_column=args.number_column)
    students, key = roster.students, args.key or _key_beside(args.out)
    files = [args.out / name for name in class_sheets.file_names(students)]
    _check_free(args.out, files, key)
    print(
        f"The student numbers are those under '{roster.number_column}', such as "
        f"{students[0].number}. To take another column, give --number-column."
    )
    if roster.other_columns:
        print(f"Columns not used: {listed(roster.other_columns)}.")
    if roster.left_out:
        print(f"Rows that are no student: {', '.join(roster.left_out)}.")

    def pages() -> Iterator[str]:
        for student in tqdm(students, unit="sheet", leave=False, disable=None):
            yield class_sheets.problem_sheet(student, names)
        yield class_sheets.answer_key(students, names)

    _write_all([*files, key], pages())
    print(f"Wrote {len(files)} sheet{'s' * (len(files) != 1)} in {args.out}.")
    print(f"The answer key is {key}. Keep it from the class.")
    return 0


def _key_beside(folder: Path) -> Path:
    """Outside the folder, so that sharing the sheets does not share their answers."""
    folder = folder.resolve() if folder.name in ("", "..") else folder
    return folder.parent / f"{folder.name}-answer-key.html"


def _check_free(folder: Path, files: list[Path], key: Path) -> None:
    if folder.exists() and not folder.is_dir():
        raise InputError(f"{folder} is a file. Name a folder with --out.")
    for file in files:
        if file.exists():
            raise InputError(f"{file} exists already. Name another folder with --out.")
    if key.exists():
        raise InputError(f"{key} exists already. Name another file with --key.")


def _write_all(files: list[Path], pages: Iterable[str]) -> None:
    """All or none: half a class's sheets would stand in the way of the next try."""
    folders = {folder for file in files for folder in file.parents if not folder.exists()}
    written = []
    try:
        for folder in {file.parent for file in files}:
            make_folder(folder)
        for file, page in zip(files, pages, strict=True):
            written.append(write_file(file, page.encode("utf-8")))
    except BaseException:
        with suppress(OSError):
            for file in written:
                file.unlink()
            for folder in sorted(filter(Path.exists, folders), reverse=True):
                folder.rmdir()
        raise


def _chosen(lessons: list[str], exercises: list[str]) -> list[str]:
    if not lessons and not exercises:
        return list(list_exercises().index)
    names: list[str] = []
    for text in lessons:
        for part in text.strip(",").split(","):
            span = re.fullmatch(r"\s*(\d{1,3})(?:[-–](\d{1,3}))?\s*", part)
            numbers = range(int(span[1]), int(span[2] or span[1]) + 1) if span else ()
            if not numbers:
                raise InputError(f"--lessons has '{text}'. Give numbers, such as 2 3 or 5-7.")
            names += [name for number in numbers for name in list_exercises(number).index]
    if not names and not exercises:
        raise InputError("The design project has no sheet. Students give their seed in the lesson.")
    return list(dict.fromkeys(names + [exercise(name).name for name in exercises]))
