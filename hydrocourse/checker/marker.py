"""Marking one cell: is it what the student's own earlier numbers give, and if not, why?"""

import math
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from hydrocourse.checker.causes import NO_CAUSE, Mistakes, copying_mistakes
from hydrocourse.checker.entries import Entries, Entry, Key
from hydrocourse.checker.values import UNKNOWN, Span, Value, about
from hydrocourse.files.headings import sizes

_ROUND_OFF = 1e-9


@dataclass(frozen=True)
class Slip:
    """A wrong cell. `found` and `expected` are in its column's unit, and `column` is as typed.

    `expected` is what `rule` gives from the student's own earlier numbers.
    """

    trial: int
    column: str
    found: float
    expected: float
    cause: str
    rule: str
    pipe: str = ""
    loop: str = ""


class Expected(NamedTuple):
    """What a cell should hold, in SI, and by which rule."""

    value: Value
    rule: str


class TooManySlipsError(Exception):
    """This reading of the table is already worse than another."""


@dataclass
class Marker:
    """Marks a table's cells under one `reading`: the choices that a student is free to make.

    If `strict`, the course's way is the only one. `open` has those slips that a change of α would
    also explain, each with that α.
    """

    table: Entries
    reading: dict[str, Any]
    most_slips: float = math.inf
    strict: bool = True
    open: dict[Entry, float] = field(default_factory=dict)
    liberties: int = 0  # updates that were rounded, or that changed α
    slips: dict[Entry, Slip] = field(default_factory=dict)
    checked: set[Entry] = field(default_factory=set)
    expected: dict[Key, Expected] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    trial: int = 0
    loop: str = ""

    def entries(self, quantity: str, pipe: str = "") -> list[Entry]:
        return self.table.find(quantity, self.trial, pipe, self.loop)

    @property
    def working_flows(self) -> list[float]:
        """The sizes in SI of the units of flow in which a wrong power may have been taken."""
        units = "cfs" if self.table.head == "ft" else "m³/s", self.table.flow
        return [sizes("flow").get(unit, 1.0) for unit in dict.fromkeys(units)]

    def typed(self, quantity: str, pipe: str = "") -> Value:
        """A cell taken on trust, in SI."""
        for entry in self.entries(quantity, pipe):
            return about(entry.number, entry.step_if_chosen / 2) * entry.size
        return UNKNOWN

    def slipped(self, quantity: str, pipe: str = "") -> bool:
        return any(entry in self.slips for entry in self.entries(quantity, pipe))

    def mark(
        self,
        quantity: str,
        pipe: str,
        right: Value,
        rule: str,
        mistakes: Mistakes = tuple,
    ) -> Value:
        """Mark a cell, and return what later work may rest on. An empty cell is worked for them."""
        entries = self.entries(quantity, pipe)
        self.expected[quantity, self.trial, self.loop, pipe] = Expected(right, rule)
        if not right:
            return self.typed(quantity, pipe)
        carried = UNKNOWN
        for entry in entries:
            size = entry.size
            if entry.unsigned and entry.number:
                size = math.copysign(size, right.mid * entry.number)
            known = (right | carried) * (1 / size)
            fits = [span for span in known.spans if _fits(entry, span)]
            if fits:
                carried |= _narrowed(entry, fits) * size
            else:
                self._report(entry, known.mid, rule, mistakes, size)
                carried |= about(entry.number, entry.step / 2) * size | right
            if all(math.isfinite(span.high - span.low) for span in fits):
                self.checked.add(entry)
        return carried or right

    def _report(
        self, entry: Entry, right: float, rule: str, mistakes: Mistakes, size: float
    ) -> None:
        if len(self.slips) + 1 > self.most_slips:
            raise TooManySlipsError
        cause = NO_CAUSE
        if self.most_slips == math.inf:  # only the reading that is kept needs its causes
            every = *mistakes(), *((why, v * size) for why, v in copying_mistakes(entry, right))
            cause = next((why for why, value in every if is_among(entry, value)), cause)
        heading = entry.column or entry.quantity
        self.slips[entry] = Slip(
            entry.trial, heading, entry.number, right + 0.0, cause, rule, entry.pipe, entry.loop
        )


def is_among(entry: Entry, value: Value) -> bool:
    """Whether the entry could be this value, which is in SI."""
    value *= 1 / entry.size
    return any(_fits(entry, span) for span in (value | -value if entry.unsigned else value).spans)


def _fits(entry: Entry, span: Span) -> bool:
    """Whether something in the span, rounded or cut short, gives the entry."""
    number, allowance = entry.number, _ROUND_OFF * (1 + abs(entry.number))
    below = entry.step * (1 if number < 0 else 0.5) + allowance
    above = entry.step * (1 if number > 0 else 0.5) + allowance
    return number - below <= span.high and span.low <= number + above


def _narrowed(entry: Entry, spans: list[Span]) -> Value:
    """Later work used the number as typed, or the digits that were still in the calculator."""
    number, half = entry.number, entry.step / 2
    if number == 0:
        small = [Span(min(max(a, -half), b), b, max(min(c, half), b)) for a, b, c in spans]
        if entry.quantity == "Q":  # a still pipe carries exactly nothing
            small = [span for span in small if abs(span.mid) > _ROUND_OFF]
        return about(0) | Value(tuple(small))
    ends = [number, *(span.mid for span in spans)]
    for span in spans:
        ends += [min(max(end, number - half), number + half) for end in (span.low, span.high)]
    return Value((Span(min(ends), number, max(ends)),))
