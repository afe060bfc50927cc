"""Questions that are answered with a number or a letter, and how the answer is marked."""

import math
import reprlib
from collections.abc import Callable, Generator, Mapping, Sequence
from dataclasses import dataclass, field
from string import ascii_lowercase
from typing import ClassVar, Literal, TypeVar

import numpy as np

from hydrocourse.exercises.page import Block, Page, Verbatim, fig

Value = TypeVar("Value")
Working = Generator[Block, None, float]  # yields the steps of a solution and returns its answer

_NO_MATCH = "None of the usual mistakes gives this result. `.hint()` offers a first step."


@dataclass(frozen=True)
class Mistake:
    name: str
    advice: str


class Verdict(Page):
    """`ok` is true for a right answer. `mistake` names the cause of a wrong one, or is None."""

    def __init__(self, *blocks: Block, ok: bool = False, mistake: str | None = None) -> None:
        super().__init__(*blocks)
        self.ok, self.mistake = ok, mistake

    def __bool__(self) -> bool:
        return self.ok


def wrong(opening: Sequence[Block], matches: Sequence[Mistake]) -> Verdict:
    certainty = "This is" if len(matches) == 1 else "This may be"
    causes = [
        f"{'Or it may be' if place else certainty} the result of one usual mistake: "
        f"**{mistake.name}**. {mistake.advice}"
        for place, mistake in enumerate(matches)
    ]
    names = " or ".join(mistake.name for mistake in matches)
    return Verdict(*opening, *(causes or [_NO_MATCH]), mistake=names or None)


def blank(remedy: str) -> Verdict:
    return Verdict(f"**Not answered yet.** {remedy} `.hint()` helps if you are stuck.")


def unreadable(answer: object, remedy: str) -> Verdict:
    shown = "a function" if callable(answer) else reprlib.repr(answer)
    return Verdict(f"**This cannot be marked.** {remedy} It was given:", Verbatim(shown))


@dataclass
class Way:
    """One way through a calculation: with a friction formula, and with at most one mistake."""

    mistake: Mistake | None = None
    friction: str = "colebrook"
    passed: dict[Mistake, None] = field(default_factory=dict)

    def __call__(self, right: Value, slips: Mapping[Mistake, Value]) -> Value:
        """The right value at this step, or the value that this way's mistake puts there."""
        self.passed |= dict.fromkeys(slips)
        return slips.get(self.mistake, right) if self.mistake else right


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
        steps, answer = self._run(Way())
        return [*steps, f"**Answer: {self._with_unit(answer)}.**"]

    def key(self) -> str:
        return self._with_unit(self._run(Way())[1])

    def mark(self, answer: object) -> Verdict:
        if answer is None:
            return blank(f"Replace `None` with {self._wanted}, and run the cell again.")
        value = _number(answer)
        if value is None:
            return unreadable(answer, "`check` needs one finite number, such as 12.5, no unit.")
        shown = self._with_unit(value, 6)
        if self._reaches(value, None):
            return Verdict(f"**Correct:** {shown}. `.solution()` shows one way to it.", ok=True)
        right = Way()
        self._run(right)
        matches = [mistake for mistake in right.passed if self._reaches(value, mistake)]
        return wrong(
            [f"**Not yet:** {shown} is not the answer. {self._effect(value)}".strip()], matches
        )

    @property
    def _wanted(self) -> str:
        return f"your answer in {self.unit}" if self.unit else "a pure number"

    def _with_unit(self, value: float, figures: int = 4) -> str:
        return f"{fig(value, figures)} {self.unit}".strip()

    def _effect(self, _value: float) -> str:
        return ""

    def _run(self, way: Way) -> tuple[list[Block], float]:
        steps, working = [], self.work(way)
        try:
            while True:
                steps.append(next(working))
        except StopIteration as end:
            return steps, end.value

    def _reaches(self, value: float, mistake: Mistake | None) -> bool:
        results = (self._run(Way(mistake, friction))[1] for friction in self.frictions)
        return any(
            abs(value - result) <= self.tolerance * abs(result) or value == float(f"{result:.3g}")
            for result in results
        )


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
        safe = (value > self._run(Way())[1]) == (self.seeks == "least")
        spare = f" It is on the safe side, but the question asks for the {self.seeks} that will do."
        return self.effect(value) + spare * safe


def _number(answer: object) -> float | None:
    """The one finite number in a number, some text, or an array of one."""
    try:
        item = np.asarray(answer).item()
        value = float(item.replace("−", "-") if isinstance(item, str) else item)
    except (TypeError, ValueError, OverflowError):
        return None
    return value if math.isfinite(value) and not isinstance(item, bool) else None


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
    def _lettered(self) -> dict[str, Option]:
        return dict(zip(ascii_lowercase, self.options, strict=False))

    def prompt(self) -> list[Block]:
        options = [f"**({letter})** {option.text}" for letter, option in self._lettered.items()]
        return [f"**{self.ask}** Choose one letter.", *options]

    def solution(self) -> list[Block]:
        return [*self.reasons, f"**Answer:** {self.key()}"]

    def key(self) -> str:
        return next(f"({k}) {o.text}" for k, o in self._lettered.items() if o.mistake is None)

    def mark(self, answer: object) -> Verdict:
        letters = f'a letter in quotes, from "a" to "{max(self._lettered)}"'
        if answer is None:
            return blank(f"Replace `None` with {letters}, and run the cell again.")
        letter = answer.strip(" ().").lower() if isinstance(answer, str) else ""
        if letter not in self._lettered:
            return unreadable(answer, f"`check` needs {letters}.")
        if mistake := self._lettered[letter].mistake:
            text = f"**Not yet:** ({letter}) rests on **{mistake.name}**. {mistake.advice}"
            return Verdict(text, mistake=mistake.name)
        return Verdict(f"**Correct:** ({letter}). `.solution()` gives the reasoning.", ok=True)
