"""`hc.progress`: what a student has done, what keeps going wrong, and what to do next."""

import datetime
import textwrap
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from hydrocourse.exercises import record
from hydrocourse.exercises.catalogue import list_exercises, problems, questions
from hydrocourse.exercises.page import Block, Columns, Page, Verbatim, document
from hydrocourse.files.output import write_file
from hydrocourse.files.text import FilePath
from hydrocourse.formatting import escaped


class Task(NamedTuple):
    """An exercise or a short question, with the entries of all of its seeds."""

    lesson: int
    title: str
    is_exercise: bool
    entries: list[record.Entry]

    @property
    def done(self) -> bool:
        return any(entry.done for entry in self.entries)

    @property
    def outcome(self) -> str:
        if not self.done:
            return "not yet"
        unaided = any(entry.state.get("unaided") for entry in self.entries)
        return "passed" if unaided else "passed, after the solution"


def lesson_of(key: str) -> int | None:
    """The lesson that an entry belongs to. A table or a problem of the student's own has none."""
    kind, _, rest = key.partition(":")
    known = problems() if kind == "exercise" else questions() if kind == "question" else {}
    found = known.get(rest.partition(":")[0])
    return found[0] if found else None


class Progress(Page):
    """`done` names the exercises that are passed, and `mistakes` counts each that was made."""

    def __init__(self) -> None:
        self._entries = record.entries()
        titles = list_exercises()["Title"]
        self._tasks = [
            Task(lesson, ask.ask, False, self._of("question", name))
            for name, (lesson, ask) in questions().items()
        ]
        exercises = {
            name: Task(lesson, titles[name], True, self._of("exercise", name))
            for name, (lesson, _) in problems().items()
        }
        self._tasks += exercises.values()
        self.done = [name for name, task in exercises.items() if task.done]
        self.mistakes = sum((Counter(e.mistakes) for e in self._entries.values()), Counter[str]())
        self.next = self._next()
        super().__init__(*self._blocks())

    def _of(self, kind: str, name: str) -> list[record.Entry]:
        return [entry for key, entry in self._entries.items() if key.split(":")[:2] == [kind, name]]

    def _next(self) -> str:
        """Onward from the lesson last worked in, as a short course leaves some out."""
        latest = latest_lesson(self._entries)
        left = [task for task in self._tasks if not task.done]
        if not left:
            return "Everything is done. New numbers, on any card, gives more practice."
        task = min(left, key=lambda t: (t.lesson < latest, t.lesson, not t.entries))
        what = "exercise" if task.is_exercise else "question"
        title = textwrap.shorten(task.title, 60, placeholder="…")
        return f"Lesson {task.lesson}, the {what} “{title}”"

    def _blocks(self) -> Iterator[Block]:
        yield f"**Next.** {self.next}"
        lessons = sorted({task.lesson for task in self._tasks})
        columns: dict[str, list[float | str]] = {"Lesson": list(map(str, lessons))}
        for heading, is_exercise in ("Exercises passed", True), ("Questions answered", False):
            chosen = [task for task in self._tasks if task.is_exercise == is_exercise]
            states = [[task.done for task in chosen if task.lesson == n] for n in lessons]
            columns[heading] = [f"{sum(row)} of {len(row)}" if row else "" for row in states]
        yield Columns(dict(columns))
        if tried := [task for task in self._tasks if task.is_exercise and task.entries]:
            yield Columns(
                {
                    "Exercise": [f"{task.lesson}. {task.title}" for task in tried],
                    "Attempts": [sum(e.attempts for e in task.entries) for task in tried],
                    "Result": [task.outcome for task in tried],
                }
            )
        # These titles and causes may hold the student's own names, so they are not marked up.
        if others := [entry for key, entry in self._entries.items() if lesson_of(key) is None]:
            yield "**Tables and other work**"
            lines = (f"{e.title}: {'finished' if e.done else 'begun'}" for e in others)
            yield Verbatim("\n".join(lines))
        if recurring := [(n, name) for name, n in self.mistakes.most_common(5) if n > 1]:
            yield "**Mistakes that recur**"
            yield Verbatim("\n".join(f"{n} times: {name}" for n, name in recurring))
        if record.trouble():
            yield Verbatim(record.trouble())

    def save(
        self, path: FilePath = "progress.html", name: str = "", *, overwrite: bool = False
    ) -> Path:
        """Write this as one page to hand in, headed by your `name` and the date."""
        heading = escaped(", ".join(filter(None, [str(name), f"{datetime.date.today()}"])))
        page = document("Progress in hydrocourse", [f"<p>{heading}</p>", self._repr_html_()])
        return write_file(path, page.encode("utf-8", "replace"), overwrite=overwrite)


def latest_lesson(entries: record.Entries) -> int:
    """The lesson of the entry that was changed last."""
    return next((n for n in map(lesson_of, reversed(entries)) if n is not None), 0)


def progress() -> Progress:
    """What you have done, the mistakes that recur, and what to do next. `.save()` hands it in."""
    return Progress()
