"""A cell of the tutor's table: what is typed in it, and how it was marked."""

import math
from dataclasses import dataclass, field
from typing import Literal

from hydrocourse.checker.entries import SUM, Entry, Key
from hydrocourse.errors import InputError
from hydrocourse.exercises.typed import number_in
from hydrocourse.formatting import fixed

# "ask": the student works it out. "guess": they choose it. "given": part of the problem, or
# already worked. "follows": the tutor keeps it up to date. "copy": it repeats an earlier cell.
Role = Literal["ask", "guess", "given", "follows", "copy"]
Mark = Literal["empty", "right", "slip", "chosen", "filled", "waiting", "unread"]
_FIGURES = 5


@dataclass(frozen=True)
class Measure:
    """A column's unit, its size in SI, and a value (SI) that is large for it, if there is one."""

    unit: str = ""
    size: float = 1.0
    large: float = 0.0

    @property
    def magnitude(self) -> int:
        return math.floor(math.log10(self.large / self.size))

    def written(self, value: float) -> str:
        """A value in SI, to the digits that a careful hand would keep.

        >>> flow = Measure("m³/s", 1, 0.2)
        >>> flow.written(0.016326), flow.written(-1.234e-4), flow.written(1e-17)
        ('0.01633', '-0.000123', '0')
        """
        number = value / self.size
        if abs(value) <= 1e-9 * self.large:
            return "0"
        own = math.floor(math.log10(abs(number)))
        if not self.large:
            return fixed(number, max(_FIGURES - 1 - own - (own < -2), 0))
        usual = _FIGURES - 1 - self.magnitude
        return fixed(number, max(usual, min(2 - own, usual + 2), 0))


@dataclass(eq=False)
class Cell:
    """`text` is as typed, `mark` says how it stands, and `reply` gives the cause of a slip.

    `expected` is what `rule` gives from the student's own earlier cells, in the column's unit.
    """

    key: Key
    measure: Measure = field(repr=False)
    column: str = field(default="", repr=False)  # where it stands, if not under its own quantity
    role: Role = field(default="ask", repr=False)
    source: "Cell | None" = field(default=None, repr=False)
    text: str = ""
    mark: Mark = "empty"
    reply: str = field(default="", repr=False)
    rule: str = field(default="", repr=False)
    expected: float | None = field(default=None, repr=False)
    entry: Entry | None = field(default=None, repr=False)
    filled: bool = field(default=False, repr=False)
    last_digit: float = field(default=0.0, repr=False)  # its worth, in the column's unit

    @property
    def trial(self) -> int:
        return self.key[1]

    @property
    def symbol(self) -> str:
        return self.key[0].replace(" prime", "′")

    @property
    def is_open(self) -> bool:
        return self.role in ("ask", "guess")

    @property
    def own(self) -> float:
        """The number written here, in SI, or NaN."""
        return self.entry.number * self.measure.size if self.entry else math.nan

    @property
    def value(self) -> float:
        """The same; but for an empty cell, what it should hold."""
        if self.entry or self.expected is None:
            return self.own
        return self.expected * self.measure.size

    def label(self, part: str) -> str:
        """What a message calls the cell. `part` is "pipe" or "point"."""
        _, _, loop, pipe = self.key
        if pipe == SUM:
            return f"{'Σ' * (self.key[0] not in ('ΔQ', 'Fall'))}{self.symbol} of loop {loop}"
        return self.symbol + f" of {part} {pipe}" * bool(pipe) + f" in loop {loop}" * bool(loop)

    def write(self, text: str, *, filled: bool = False) -> None:
        self.text, self.filled, self.entry, self.reply = text, filled, None, ""
        self.mark = "unread" if text else "empty"
        if not text:
            return
        try:
            number, self.last_digit = number_in(text, self.measure.unit, self.expected)
            if abs(number) > 1e15:
                raise InputError("This is too large to check.")
        except InputError as error:
            self.reply = str(error)
            return
        quantity, trial, loop, pipe = self.key
        step = min(self.last_digit, self._coarsest(number))
        unsigned = quantity == "Hp" and not loop  # at a junction, its sign may be in it or in ±
        size = self.measure.size
        self.entry = Entry(quantity, trial, number, step, loop, pipe, size, unsigned=unsigned)

    def give(self, value: float, role: Role = "given") -> "Cell":
        self.role = role
        self.write(self.measure.written(value))
        return self

    def _coarsest(self, number: float) -> float:
        """Two figures are the fewest that will do, unless the number is small for its column."""
        small = 10.0 ** (self.measure.magnitude - 2) if self.measure.large else 0.0
        return max(small, 10.0 ** (math.floor(math.log10(abs(number))) - 1) if number else 0.0)


@dataclass
class Row:
    """A line of the table. One with no cells is a heading."""

    label: str
    cells: list[Cell] = field(default_factory=list)
