"""Every exercise by name, as a student meets it."""

import importlib
from collections.abc import Callable
from functools import cache
from types import MappingProxyType
from typing import TYPE_CHECKING

import pandas as pd

from hydrocourse.errors import InputError, unknown, whole
from hydrocourse.exercises.marking import Verdict
from hydrocourse.exercises.page import Page
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.variants import Draw

if TYPE_CHECKING:
    from hydrocourse.views.style import Picture

LESSONS = range(1, 11)


@cache
def _catalogue() -> dict[str, tuple[int, Callable[[Draw], Problem]]]:
    """Each exercise's lesson and the function that poses it, whose name it takes."""
    return {
        pose.__name__.replace("_", "-"): (lesson, pose)
        for lesson in LESSONS
        for pose in importlib.import_module(f"{__package__}.problems.lesson_{lesson:02}").PROBLEMS
    }


class Exercise:
    """A problem that marks itself. `given` holds its numbers, in the units of its text."""

    def __init__(self, name: str, seed: int | str | None = None) -> None:
        if not isinstance(name, str) or name not in _catalogue():
            raise InputError(
                f"{unknown('exercise', name, _catalogue())} hc.list_exercises() lists them all."
            )
        self.name, self.seed = name, seed
        self.lesson, pose = _catalogue()[name]
        draw = Draw(name, seed)
        self._problem = pose(draw)
        self.title, self.kind = self._problem.title, self._problem.question.kind
        self.given = MappingProxyType(draw.given)
        self._hints_shown = 0

    def check(self, answer: object = None) -> Verdict:
        """Mark a number, a letter or a function. The verdict has `ok` and `mistake`."""
        return self._problem.question.mark(None if answer is ... else answer)

    def hint(self, step: int | None = None) -> Page:
        """The hints so far, with one more at each call; or those up to `step`."""
        hints = self._problem.hints
        wanted = self._hints_shown + 1 if step is None else whole("Hint", "step", step)
        shown = self._hints_shown = min(wanted, len(hints))
        more = (
            "Run `.hint()` again for the next." if shown < len(hints) else "Next is `.solution()`."
        )
        steps = [f"**Hint {n} of {len(hints)}.** {hint}" for n, hint in enumerate(hints, 1)]
        return Page(*steps[:shown], more)

    def solution(self) -> Page:
        """The problem worked step by step, with this variant's numbers."""
        return Page(*self._problem.question.solution())

    def answer(self) -> Page:
        """The answer alone, as the answer key has it."""
        return Page(self._problem.question.key())

    def statement(self) -> Page:
        """The problem in words, with all of its data."""
        problem = self._problem
        return Page(f"**{self.title}**", *problem.story, *problem.question.prompt())

    def drawing(self) -> "Picture":
        from hydrocourse.exercises.drawing import draw  # Matplotlib is slow to load

        return draw(self._problem.diagram)

    def __repr__(self) -> str:
        return repr(self.statement())

    def _ipython_display_(self) -> None:
        from IPython.display import display

        # Two outputs, because a notebook shows only one of the formats in each.
        display(self.statement(), self.drawing())


def exercise(name: str, seed: int | str | None = None) -> Exercise:
    """The exercise of this name. A seed, such as a student number, gives a personal variant.

    >>> exercise("pipe-head-loss", seed=123).check(None).ok
    False
    """
    return Exercise(name, seed)


def list_exercises(lesson: int | None = None) -> pd.DataFrame:
    """The lesson, kind and title of every exercise, or of those in one lesson, by name."""
    if lesson is not None and whole("Exercises", "lesson", lesson) not in LESSONS:
        raise InputError(f"Lesson {lesson} has no exercises. Give one from 1 to {LESSONS[-1]}.")
    chosen = [Exercise(name) for name, (n, _) in _catalogue().items() if lesson in (None, n)]
    rows = [(one.name, one.lesson, one.kind, one.title) for one in chosen]
    return pd.DataFrame(rows, columns=["Name", "Lesson", "Kind", "Title"]).set_index("Name")
