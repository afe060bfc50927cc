"""What the marker replies."""

import reprlib
from collections.abc import Sequence

from hydrocourse.exercises.page import Block, Page, Verbatim
from hydrocourse.exercises.working import Mistake


class Verdict(Page):
    """`ok` is true for a right answer. `mistake` names the cause of a wrong one, or is None.

    `marked` is false if there was no answer to mark. `causes` are the mistakes that fit, and
    `telling` are those of them that are unlikely to fit by chance.
    """

    def __init__(
        self, *blocks: Block, ok: bool = False, causes: Sequence[Mistake] = (), marked: bool = True
    ) -> None:
        super().__init__(*blocks)
        self.ok, self.causes, self.marked = ok, causes, marked
        self.telling = [cause for cause in causes if cause.is_telling]
        self.mistake = " or ".join(cause.name for cause in causes) or None

    def __bool__(self) -> bool:
        return self.ok


def wrong(opening: Sequence[Block], causes: Sequence[Mistake], otherwise: str = "") -> Verdict:
    """A cause is put as a question: it fits the result, but the working has not been seen."""
    questions = []
    for place, cause in enumerate(causes):
        asked = f"{'Or could it' if place else 'Could the cause'} be **{cause.name}**?"
        if not (place or cause.is_telling):
            asked = f"One slip that fits is **{cause.name}**, but that may be chance."
        questions.append(f"{asked} {cause.advice}".strip())
    unknown = f"None of the usual mistakes gives this result. {otherwise}".strip()
    if questions and otherwise:
        questions.append(f"If not, {otherwise[0].lower()}{otherwise[1:]}")
    return Verdict(*opening, *(questions or [unknown]), causes=causes)


def blank(remedy: str) -> Verdict:
    return Verdict(f"**Not answered yet.** {remedy}", marked=False)


def unreadable(answer: object, remedy: str) -> Verdict:
    shown = "a function" if callable(answer) else reprlib.repr(answer)
    return Verdict(f"**This cannot be marked.** {remedy} It was:", Verbatim(shown), marked=False)
