"""Questions that are answered with a number or a letter, and how the answer is marked."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from string import ascii_lowercase
from typing import ClassVar, Literal

import numpy as np

from hydrocourse.exercises.diagnosis import Calculation, last_place
from hydrocourse.exercises.page import Block
from hydrocourse.exercises.steps import Step, is_near, read, steps_of, with_unit
from hydrocourse.exercises.variants import Draw
from hydrocourse.exercises.verdict import Verdict, blank, unreadable, wrong
from hydrocourse.exercises.working import Mistake, Way, Working, converted

__all__ = ["Calculate", "Choose", "Design", "Mistake", "Option", "Way", "Working", "choice"]

_IN_STEPS = "Go step by step to find the first value that is wrong."


@dataclass(frozen=True)
class Calculate:
    """A question whose answer is a number in `unit`, which `work` finds in any `Way`.

    An answer is right within the fraction `tolerance` of the result with any of `frictions`.
    """

    ask: str
    unit: str
    work: Callable[[Way], Working]
    tolerance: float = 0.015
    frictions: Sequence[str] = ("colebrook",)
    kind: ClassVar[str] = "calculate"

    def prompt(self) -> list[Block]:
        return [f"**{self.ask}** Give {self._wanted}."]

    def solution(self) -> list[Block]:
        lines = Way(friction=self.frictions[0], unit=self.unit).through(self.work)
        return [*lines, f"**Answer: {self.key()}.**"]

    def key(self) -> str:
        return with_unit(self.answer, self.unit)

    @property
    def answer(self) -> float:
        return self._calculation.results()[0]

    def steps(self) -> list[Step]:
        shown = replace(self._calculation, seen=self._calculation.right.steps)
        return steps_of(shown, self.ask, self.tolerance, self.passes)

    def passes(self, value: float) -> bool:
        return any(
            abs(value - result) <= (self.tolerance + 1e-12) * abs(result)
            or value == float(f"{result:.3g}")
            for result in self._calculation.results()
        )

    def mark(self, answer: object) -> Verdict:
        value = read(answer, self.unit, self.answer)
        if isinstance(value, Verdict):
            stop = self._stopped(answer)  # in a unit of another kind
            return self._right_so_far(stop) if stop else value
        shown = with_unit(value, self.unit, 6)
        if self.passes(value):
            exact = abs(value - self.answer) <= last_place(value) + 0.001 * abs(value)
            ours = f" The worked solution has {self.key()}." * (not exact)
            return Verdict(f"**Correct:** {shown}.{ours}", ok=True)
        causes = self._calculation.causes(value, self.unit, self.tolerance)
        opening = f"**Not yet:** {shown} is not the answer."
        advice = _IN_STEPS
        if is_near(value, self.answer, self.tolerance):
            opening = f"**Near, but not yet:** {shown} is close to the answer."
            advice = f"Look for a small term, early rounding or an unfinished iteration. {advice}"
            causes = [cause for cause in causes if "together" not in cause.name]
        elif not self.passes(-value) and (stop := self._stopped(answer)):
            named = [cause for cause in causes if not cause.kind and "together" not in cause.name]
            return self._right_so_far(stop, named)
        elif not (causes or self.tolerance) and (sized := self._on_the_way[-1:]):
            causes = list(sized[0].check(f"{value} {self.unit}").causes)  # and not rounded up
        elif causes and not self.tolerance:
            opening += " Many slips lead to one stock size, and the steps will tell them apart."
        elif all(cause.kind for cause in causes) and self._calculation.is_a_datum(value):
            causes = [Mistake("one of the data taken for the answer", "The question gives it.")]
        return wrong([f"{opening} {self._effect(value)}".strip()], causes, advice)

    def _stopped(self, answer: object) -> Step | None:
        """The latest step on the way that has this value, in its own unit or the answer's."""
        for step in reversed(self._on_the_way):
            for unit in step.unit, self.unit:
                right = converted(step.value, step.unit, unit)
                value = read(answer, unit, right)
                if isinstance(value, Verdict) or not value:
                    continue
                if abs(abs(value) - abs(right)) <= 0.002 * abs(right) + last_place(value):
                    return step
        return None

    def _right_so_far(self, step: Step, others: Sequence[Mistake] = ()) -> Verdict:
        about = self._calculation.right.steps[step.symbol].about
        opening = f"**Right so far, but not the answer.** That fits a step on the way: {about}."
        stopped = Mistake(f"stopping at {about}", "", "stopping at a value on the way")
        new = [cause for cause in others if len(others) == 1 and cause.is_telling]
        also = [f"Could the cause be **{cause.name}**? {cause.advice}" for cause in new]
        return Verdict(opening, *also, causes=[stopped, *others])

    @cached_property
    def _calculation(self) -> Calculation:
        return Calculation(self.work, self.unit, self.frictions)

    @cached_property
    def _on_the_way(self) -> list[Step]:
        """Steps of the marker's own, which hold none of the student's values."""
        return steps_of(self._calculation, self.ask, self.tolerance, self.passes)[:-1]

    @property
    def _wanted(self) -> str:
        return f"your answer in {self.unit}" if self.unit else "a pure number"

    def _effect(self, _value: float) -> str:
        return ""


@dataclass(frozen=True, kw_only=True)
class Design(Calculate):
    """A size chosen against a limit. `effect` says what a wrong size, above zero, would do.

    `seeks` is "least" if larger sizes also meet the limit, and "most" if smaller ones do.
    """

    effect: Callable[[float], str]
    seeks: Literal["least", "most"]
    kind: ClassVar[str] = "design"

    def _effect(self, value: float) -> str:
        if not 1e-6 < value < 1e9:
            return ""
        safe = (value > self.answer) == (self.seeks == "least")
        spare = f" It is on the safe side, but the question asks for the {self.seeks} that will do."
        return self.effect(value) + spare * safe


@dataclass(frozen=True)
class Option:
    """One answer to choose. A wrong one has its `mistake`."""

    text: str
    mistake: Mistake | None = None


@dataclass(frozen=True)
class Choose:
    """A question with one right option. `reasons` is the worked solution."""

    ask: str
    options: Sequence[Option]
    reasons: Sequence[Block]
    kind: ClassVar[str] = "choose"

    @property
    def lettered(self) -> dict[str, Option]:
        return dict(zip(ascii_lowercase, self.options, strict=False))

    def prompt(self) -> list[Block]:
        options = [f"**({letter})** {option.text}" for letter, option in self.lettered.items()]
        return [f"**{self.ask}** Choose one letter.", *options]

    def solution(self) -> list[Block]:
        return [*self.reasons, f"**Answer:** {self.key()}"]

    def key(self) -> str:
        return next(f"({k}) {o.text}" for k, o in self.lettered.items() if o.mistake is None)

    def mark(self, answer: object) -> Verdict:
        letters = f'a letter in quotes, from "a" to "{max(self.lettered)}"'
        if answer is None:
            return blank(f"Give {letters}.")
        letter = answer.strip(" ().").lower() if isinstance(answer, str) else ""
        if letter not in self.lettered:
            return unreadable(answer, f"Give {letters}.")
        if mistake := self.lettered[letter].mistake:
            text = f"**Not yet:** ({letter}) rests on **{mistake.name}**. {mistake.advice}"
            return Verdict(text, causes=[mistake])
        return Verdict(f"**Correct:** ({letter}).", *self.reasons, ok=True)


def choice(ask: str, right: str, why: str, others: Mapping[str, tuple[str, str]]) -> Choose:
    """A short question. Each of the `others` has the name of its mistake, and its own reply.

    The options are shuffled by the question's text, unless all begin with a number.
    """
    options = [Option(right), *(Option(text, Mistake(*slip)) for text, slip in others.items())]
    leading = [re.match(r"(?:About )?([−-]?\d+\.?\d*)", option.text) for option in options]
    if all(leading):
        sizes = [float(match[1].replace("−", "-")) for match in leading if match]
        return Choose(ask, [options[i] for i in np.argsort(sizes, kind="stable")], [why])
    return Choose(ask, Draw(ask, None).shuffled(options), [why])
