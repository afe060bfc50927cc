"""`hydrocourse sheets`: a printable problem sheet for each student, and one answer key."""

import argparse
import re
from pathlib import Path

from hydrocourse.errors import InputError

KEY = "answer-key.html"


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
    parser.add_argument("--encoding", help="the roster's code page, if names come out wrong")


def run(args: argparse.Namespace) -> int:
    from tqdm import tqdm

    from hydrocourse.exercises import class_sheets
    from hydrocourse.files.output import write_file

    names = _chosen(args.lessons, args.exercises)
    students = class_sheets.read_roster(args.roster, encoding=args.encoding)
    files = [args.out / name for name in class_sheets.file_names(students)]
    if args.out.exists() and not args.out.is_dir():
        raise InputError(f"{args.out} is a file. Name a folder with --out.")
    for file in args.out / KEY, *files:
        if file.exists():
            raise InputError(f"{file} exists already. Name another folder with --out.")
    args.out.mkdir(parents=True, exist_ok=True)
    progress = tqdm(students, unit="sheet", leave=False, disable=None)
    for student, file in zip(progress, files, strict=True):
        write_file(file, class_sheets.problem_sheet(student, names).encode("utf-8"))
    write_file(args.out / KEY, class_sheets.answer_key(students, names).encode("utf-8"))
    print(
        f"Wrote {len(files)} sheet{'s' * (len(files) != 1)} and {KEY} in {args.out}. "
        "Take the key out before you share the folder."
    )
    return 0


def _chosen(lessons: list[str], exercises: list[str]) -> list[str]:
    from hydrocourse.exercises.catalogue import exercise, list_exercises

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
    return list(dict.fromkeys(names + [exercise(name).name for name in exercises]))
