"""Every exercise and short question by name, as a student meets it."""

import importlib
import pkgutil
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from types import MappingProxyType, ModuleType
from typing import TYPE_CHECKING

import pandas as pd

from hydrocourse.errors import InputError, unknown, whole
from hydrocourse.exercises import record
from hydrocourse.exercises.marking import Calculate, Choose
from hydrocourse.exercises.page import Page
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.variants import Draw, seed_text
from hydrocourse.exercises.verdict import Verdict

if TYPE_CHECKING:
    from hydrocourse.views.style import Picture


def _lessons(folder: str) -> Iterator[tuple[int, ModuleType]]:
    package = importlib.import_module(f"{__package__}.{folder}")
    for name in sorted(module.name for module in pkgutil.iter_modules(package.__path__)):
        if name.startswith("lesson_"):
            yield int(name[-2:]), importlib.import_module(f"{package.__name__}.{name}")


@cache
def problems() -> dict[str, tuple[int, Callable[[Draw], Problem]]]:
    """Each exercise's lesson and the function that poses it, whose name it takes."""
    return {
        pose.__name__.replace("_", "-"): (lesson, pose)
        for lesson, module in _lessons("problems")
        for pose in module.PROBLEMS
    }


@cache
def questions() -> dict[str, tuple[int, Calculate | Choose]]:
    return {
        name: (lesson, asked)
        for lesson, module in _lessons("questions")
        for name, asked in module.QUESTIONS.items()
    }


class Exercise:
    """A problem that marks itself. As a cell's last line it is a card to answer on.

    `given` holds its numbers, in the units of its text, and `steps` the values on the way.
    """

    def __init__(self, name: str, seed: int | str | None = None) -> None:
        self.name = name
        self.pose(seed)
        self.key = ":".join(filter(None, [type(self).__name__.lower(), name, seed_text(seed)]))

    def pose(self, seed: int | str | None) -> None:
        """Take the numbers of another seed."""
        draw = Draw(str(self.name), seed)
        self.lesson, self._problem = self._posed(draw)
        self.seed, self.given, self.hints_shown = seed, MappingProxyType(draw.given), 0
        self.title, self.question = self._problem.title, self._problem.question
        self.kind, self.hints = self.question.kind, self._problem.hints
        self.steps = self.question.steps() if isinstance(self.question, Calculate) else []

    def _posed(self, draw: Draw) -> tuple[int, Problem]:
        if not isinstance(self.name, str) or self.name not in problems():
            raise InputError(
                f"{unknown('exercise', self.name, problems())} hc.list_exercises() lists them all."
            )
        lesson, pose = problems()[self.name]
        return lesson, pose(draw)

    def check(self, answer: object = None) -> Verdict:
        """Mark a number, text such as "84.5 L/s", a letter or a function."""
        verdict = self.question.mark(None if answer is ... else answer)
        self.note(verdict, {"answer": answer[:200]} if isinstance(answer, str) else {})
        return verdict

    def note(self, verdict: Verdict, state: Mapping[str, str], *, final: bool = True) -> None:
        """Put an attempt in the progress file. One that is not `final` is a step's."""
        if not verdict.marked:
            return
        done, causes = verdict.ok and final, verdict.telling[:1]
        if done and not record.entry(self.key).state.get("solution"):
            state = {**state, "unaided": "yes"}
        mistakes = [cause.kind or cause.name for cause in causes]
        record.update(self.key, self.title, state, attempt=final, done=done, mistakes=mistakes)

    def hint(self, step: int | None = None) -> Page:
        """The hints so far, with one more at each call; or those up to `step`."""
        wanted = self.hints_shown + 1 if step is None else whole("Hint", "step", step)
        self.hints_shown = min(wanted, len(self.hints))
        count = len(self.hints)
        hints = [f"**Hint {n} of {count}.** {hint}" for n, hint in enumerate(self.hints, 1)]
        return Page(*hints[: self.hints_shown])

    def solution(self) -> Page:
        """The problem worked step by step, with this variant's numbers."""
        return Page(*self.question.solution())

    def answer(self) -> Page:
        """The answer alone, as the answer key has it."""
        return Page(self.question.key())

    def story(self) -> Page:
        """The title and the data, without the question."""
        return Page(f"**{self.title}**", *self._problem.story)

    def statement(self) -> Page:
        """The problem in words, with all of its data."""
        return Page(*self.story().blocks, *self.question.prompt())

    def drawing(self) -> "Picture":
        from hydrocourse.exercises.drawing import draw  # Matplotlib is slow to load

        if self._problem.diagram is None:
            raise InputError(f"'{self.name}' has no drawing.")
        return draw(self._problem.diagram)

    def __repr__(self) -> str:
        return repr(self.statement())

    def _ipython_display_(self) -> None:
        from hydrocourse.exercises.cards import Card

        Card(self)._ipython_display_()


class Question(Exercise):
    """A short question within a lesson. It has one set of numbers, and no drawing."""

    def _posed(self, draw: Draw) -> tuple[int, Problem]:
        if not isinstance(self.name, str) or self.name not in questions():
            raise unknown("question", self.name, questions())
        lesson, asked = questions()[self.name]
        return lesson, Problem(asked.ask, [], None, asked, [])

    def story(self) -> Page:
        return Page()


def exercise(name: str, seed: int | str | None = None) -> Exercise:
    """The exercise of this name. A seed, such as a student number, gives a personal variant.

    >>> exercise("pipe-head-loss", seed=123).check(None).ok
    False
    """
    return Exercise(name, seed)


def question(name: str) -> Question:
    """One of the short questions that stand within the lessons."""
    return Question(name)


def list_exercises(lesson: int | None = None) -> pd.DataFrame:
    """The lesson, kind and title of every exercise, or of those in one lesson, by name."""
    last = max(number for number, _ in problems().values())
    if lesson is not None and whole("Exercises", "lesson", lesson) > last:
        raise InputError(f"Lesson {lesson} has no exercises. Give one from 1 to {last}.")
    chosen = [Exercise(name) for name, (n, _) in problems().items() if lesson in (None, n)]
    rows = [(one.name, one.lesson, one.kind, one.title) for one in chosen]
    return pd.DataFrame(rows, columns=["Name", "Lesson", "Kind", "Title"]).set_index("Name")
