"""Printable problem sheets for a class, and their answer key. Each page needs no other file."""

import base64
import html
import re
import unicodedata
from collections.abc import Sequence

from hydrocourse.exercises.catalogue import Exercise
from hydrocourse.exercises.page import document
from hydrocourse.exercises.roster import Student


def file_names(students: Sequence[Student]) -> list[str]:
    """A name for each student's sheet that is safe and distinct on every system.

    >>> file_names([Student("7/1", "../Zoë"), Student("7:1", "ZOË")])
    ['sheet-7-1-Zoë.html', 'sheet-7-1-ZOË-2.html']
    """
    names, taken = [], set()
    for student in students:
        words = unicodedata.normalize("NFC", f"{student.number} {student.name}")
        kept = "".join(c if unicodedata.category(c)[0] in "LMN" else " " for c in words)
        stem = name = "-".join(["sheet", *kept[:50].split()])
        copy = 1
        while name.upper().casefold() in taken:
            copy += 1
            name = f"{stem}-{copy}"
        taken.add(name.upper().casefold())
        names.append(f"{name}.html")
    return names


def problem_sheet(student: Student, names: Sequence[str]) -> str:
    parts = [f"<p>{_who(student)}</p>"]
    for number, name in enumerate(names, 1):
        exercise = Exercise(name, student.number)
        picture = exercise.drawing()
        png = base64.b64encode(picture._repr_mimebundle_()[0]["image/png"]).decode("ascii")
        # The statement opens with its title, which here is the section's heading.
        text = re.sub(r"^.*\n", "", exercise.statement()._repr_html_())
        call = html.escape(f"hc.exercise({name!r}, seed={student.number!r})")
        parts.append(
            f"<section>{_heading(number, exercise)}\n{text}\n"
            f'<img src="data:image/png;base64,{png}" alt="{html.escape(picture.description)}">\n'
            f'<p class="small">Lesson {exercise.lesson}. In the workbook: <code>{call}</code></p>'
            "</section>"
        )
    return document("Pipe networks: problem sheet", parts)


def answer_key(students: Sequence[Student], names: Sequence[str]) -> str:
    parts = [
        "<p>For the worked solution to any entry, run "
        "<code>hc.exercise(name, seed=number).solution()</code>.</p>"
    ]
    for number, name in enumerate(names, 1):
        exercise = Exercise(name)
        parts.append(f'{_heading(number, exercise)}<p class="small"><code>{name}</code></p>')
        if exercise.kind == "write":  # one function serves every student
            parts.append(exercise.solution()._repr_html_())
            continue
        parts.append('<table class="key"><thead><tr><th>Number<th>Name<th>Answer</thead>')
        for student in students:
            answer = Exercise(name, student.number).answer()._repr_html_()
            cells = [*map(html.escape, student), answer.removeprefix("<p>").removesuffix("</p>")]
            parts.append("<tr>" + "".join(f"<td>{cell}</td>" for cell in cells) + "</tr>")
        parts.append("</table>")
    return document("Pipe networks: answer key", parts)


def _who(student: Student) -> str:
    number = f"Student number <bdi>{html.escape(student.number)}</bdi>"
    return f"<strong><bdi>{html.escape(student.name)}</bdi></strong><br>{number}"


def _heading(number: int, exercise: Exercise) -> str:
    return f"<h2>{number}. {html.escape(exercise.title)}</h2>"
