"""A class list, as typed or as Canvas, Moodle, Brightspace and Blackboard export it."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from hydrocourse.errors import InputError, listed, unknown, warn
from hydrocourse.exercises.variants import seed_text
from hydrocourse.files.cells import Sheet, Source, read_sheets
from hydrocourse.files.faults import Faults
from hydrocourse.files.headed_table import Row, Table, header_of, synonyms
from hydrocourse.files.headings import Heading, key

# The best comes first. The order sets the seeds, so a new heading belongs in the fourth or later.
_NUMBERS = {
    "student number": "student no, student id, id number, roll number, roll no, registration "
    "number, matriculation number, candidate number, seed",
    "SIS user id": "OrgDefinedId",  # beside it, Canvas's "ID" is a number of its own
    "id": "number",
    "student id number": "student id no, student code, student nr, SIS id, id no, reg no, reg "
    "number, registration no, matric no, matric number, matriculation no, candidate no, "
    "enrolment no, enrolment number, enrollment no, enrollment number, university id",
    "username": "SIS login id, login id, login, user id",
    "email": "email address",
}
_NAMES = {
    "name": "student name, full name",
    "name?": "student, name of student, name of the student, student's name, students, names, "
    "candidate, candidate name, name of candidate, display name, sortable name",
    "first name": "given name, given names, forename, forenames",
    "first name?": "first, first names, student first name",
    "last name": "surname, family name",
    "last name?": "last, student last name, student surname",
}
_SYNONYMS = synonyms(_NUMBERS | dict(sorted(_NAMES.items(), reverse=True)))
_NAME_COLUMNS = ("name", "first name", "last name")
_ERROR = re.compile(r"#(N/A|[\w/¿¡]+[!?]|NV|N/D|#+)|Err:\d+", re.IGNORECASE)
_GROUP = re.compile(r"(group|section|class|tutorial|lab|team|batch|cohort|total|count)\b", re.I)
_TEST_STUDENTS = ("studenttest", "teststudent")


class Student(NamedTuple):
    number: str
    name: str


@dataclass(frozen=True)
class Roster:
    """The students, the heading of their numbers, and the columns and rows that were not used."""

    students: list[Student]
    number_column: str
    other_columns: list[str]
    left_out: list[str]


def read_roster(
    source: Source, *, encoding: str | None = None, number_column: str | None = None
) -> Roster:
    """The students in a table with a student number and, if wanted, a name in one or two parts."""
    table = _table(_class_sheet(read_sheets(source, encoding=encoding, hidden=True)), number_column)
    aside = _not_students(table)
    rows = [row for row in table.rows if row.line not in aside]
    if not rows:
        raise InputError(
            f"{table.sheet.label} has no students. Give a row for each, under the header."
        )
    faults, students, seen = Faults(), [], dict[str, Row]()
    for row, number in zip(rows, _numbers(rows), strict=True):
        with faults:
            _check_number(row, number, seen)
            students.append(Student(number, _name(row)))
    faults.refuse()
    others = [heading.text for heading in table.ignored if heading.text]
    if others and not any(column in table for column in _NAME_COLUMNS):
        warn(
            f"{table.sheet.label}: the sheets have no names, and {listed(others)} went unused. If "
            "one of those gives the names, head it 'Name'."
        )
    _doubt_words(rows)
    aside |= {row.line: next(filter(None, row.cells)) for row in table.remarks}
    left_out = [f"row {line} ('{text[:40]}')" for line, text in sorted(aside.items())]
    return Roster(students, table.heading("number").text, others, left_out)


def _meaning(heading: Heading) -> str | None:
    spelt = heading.words.replace("#", " number")  # "Student #" is not "Student"
    return _SYNONYMS(heading._replace(words=spelt)) if heading.words != "#" else None


def _class_sheet(sheets: Sequence[Sheet]) -> Sheet:
    if not sheets:
        raise InputError("The workbook has no sheet of cells. Is it the right file?")
    sheet, *others = sorted(sheets, key=lambda s: (s.hidden, -header_of(s, _meaning)[0]))
    for other in others:
        if other.lines:
            warn(f"{other.label} was not used. Every student must be on '{sheet.name}'.")
    return sheet


def _table(sheet: Sheet, number_column: str | None) -> Table:
    def any_meaning(heading: Heading) -> str | None:
        is_asked_for = number_column and key(heading.text) == key(number_column)
        return "number" if is_asked_for else _meaning(heading)

    sheet = replace(sheet, lines=sheet.lines[header_of(sheet, any_meaning)[1] :])
    chosen = _number_heading(sheet, number_column)

    def meaning(heading: Heading) -> str | None:
        if heading == chosen:
            return "number"
        return meant if (meant := _meaning(heading)) in _NAMES else None

    table = Table(sheet, meaning, names=("number", *_NAME_COLUMNS))
    if "number" not in table:
        found = listed(heading.text[:40] for heading in table.headings if heading.text)
        raise table.error(
            f"there is no column 'Student number'. Add it, or name one of {found} with "
            "--number-column."
        )
    return table


def _number_heading(sheet: Sheet, asked: str | None) -> Heading | None:
    """The likeliest column that holds anything: an export may leave its student numbers empty."""
    headings = [Heading.of(cell) for _, cells in sheet.lines[:1] for cell in cells]
    if asked:
        matches = [h for h in headings if h.text and key(h.text) == key(asked)]
        if not matches:
            raise unknown("column", asked, (h.text for h in headings if h.text), sheet.label)
        return min(matches, key=lambda heading: heading.text != asked)
    filled = {i for _, cells in sheet.lines[1:] for i, cell in enumerate(cells) if cell.strip("#")}
    ranks = sorted(
        (place not in filled, list(_NUMBERS).index(meant), place)
        for place, heading in enumerate(headings)
        if (meant := _meaning(heading) or "") in _NUMBERS
    )
    if len(ranks) > 1 and ranks[0][:2] == ranks[1][:2] and not ranks[0][0]:
        both = listed(headings[place].text for *_, place in ranks[:2])
        raise InputError(
            f"{sheet.label}: {both} might each be the student number. Name the right one with "
            "--number-column."
        )
    return headings[ranks[0][2]] if ranks else None


def _not_students(table: Table) -> dict[int, str]:
    """The rows that are headings, totals or a program's own, with the text that shows it."""
    named = any(row.cell(column) for row in table.rows for column in _NAME_COLUMNS)
    numbered = any(re.search(r"\d", row.cell("number")) for row in table.rows)
    is_canvas = any(key(heading.text).startswith("sis") for heading in table.headings)
    aside = {}
    for row in table.rows:
        number, name = row.cell("number"), " ".join(filter(None, map(row.cell, _NAME_COLUMNS)))
        is_lone = sum(map(bool, row.cells)) == 1
        is_words = " " in number or (numbered and not re.search(r"\d", number))
        if (
            key(number) in (key(table.heading("number").text) or "total", "total")
            or key(name) == "pointspossible"
            or (key(name) in ("total", "average", "overallaverage") and not number)
            or (key(name) in _TEST_STUDENTS and (is_canvas or not number))
            or any(re.search(r"_previewuser$|^#?zzdemo", cell, re.I) for cell in row.cells[:6])
            or (is_lone and _GROUP.match(number or name) and (named or " " in number))
            or (is_lone and named and is_words and re.match(r"[^\W\d]{3,}(\s|:|$)", number))
        ):
            aside[row.line] = next(filter(None, row.cells))
    return aside


def _numbers(rows: Sequence[Row]) -> list[str]:
    """Each number as the student knows it: without Brightspace's #, or a program's ".0"."""
    typed = [str(row.cell("number")) for row in rows]
    numbers = [text.removeprefix("#") for text in typed]
    if not any(re.fullmatch(r"\d+[.,]0*[1-9]\d*", number) for number in numbers):
        numbers = [re.sub(r"^(\d+)[.,]00?$", r"\1", number) for number in numbers]
    is_export = _meaning(rows[0].table.heading("number")) in ("SIS user id", "username")
    for row, old, new in zip(rows, typed, numbers, strict=True):
        if new not in (old, "") and not _ERROR.fullmatch(old) and not (is_export and old[0] == "#"):
            warn(
                f"{row.table.where(row.line)}: '{old}' was read as {new}, and any others likewise. "
                f"A sheet on which '{old}' is printed has other data: those of seed='{old}'."
            )
            break
    return numbers


def _check_number(row: Row, number: str, seen: dict[str, Row]) -> None:
    text = _text(row, "number")
    is_blank = not row.has("number") or number.lower() in ("nan", "none", "null")
    if is_blank or not any(map(str.isalnum, number)):
        raise row.error(
            "the student number is missing. It sets the student's data, so fill it in; or take "
            "another column with --number-column.",
            "number",
        )
    if re.fullmatch(r"\d([.,]\d+)?E\+\d+", number, re.IGNORECASE):
        raise row.error(
            f"'{text}' has been rounded by a spreadsheet. Format the column as text, enter the "
            "numbers again, and save it.",
            "number",
        )
    if (earlier := seen.setdefault(seed_text(number), row)) is not row:
        raise row.error(
            f"'{text}' is the same student number as '{earlier.text('number')}' in row "
            f"{earlier.line}. Give each student one row, and their own number.",
            "number",
        )


def _doubt_words(rows: Sequence[Row]) -> None:
    """Among numbers, a word such as "TBC" is probably none."""
    words = [row for row in rows if not re.search(r"\d", row.cell("number"))]
    is_login = _meaning(rows[0].table.heading("number")) in ("username", "email")
    if words and 2 * len(words) <= len(rows) and not is_login:
        warn(
            f"{words[0].table.where(words[0].line)}: {listed(r.cell('number') for r in words)} "
            "was taken as a student number. Is it one?"
        )


def _text(row: Row, column: str) -> str:
    """In a CSV file, a formula's error is only text."""
    if _ERROR.fullmatch(text := row.text(column)):
        raise row.error(f"its formula gives {text}. Mend the formula.", column)
    return text


def _name(row: Row) -> str:
    """The name, with each part once. A column 'Name' may hold the whole, or either part."""
    whole, first, last = (_text(row, column) for column in _NAME_COLUMNS)
    if not whole or (first and whole == last):
        return f"{first} {last}".strip()
    if last:
        return whole if _holds(whole, last) else f"{whole} {last}"
    return whole if not first or _holds(whole, first) or whole == first else f"{first} {whole}"


def _holds(whole: str, part: str) -> bool:
    """Whether a name holds a part and more, as words or, as in Chinese, with no space between."""
    words, wanted = (re.findall(r"\w+", text.casefold()) for text in (whole, part))
    unspaced = whole != part and part in whole and whole.upper() == whole.lower()
    return unspaced or (len(words) > len(wanted) and set(wanted) <= set(words))
