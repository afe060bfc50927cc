"""One way through a calculation: rightly, with a slip, or from the student's own values."""

import math
import re
from collections.abc import Callable, Container, Generator, Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from hydrocourse.exercises.formula import Formula, in_symbols, parsed, worked, written
from hydrocourse.exercises.page import Block, Lines, fig
from hydrocourse.exercises.typed import kind_of, si_size
from hydrocourse.physics import GRAVITY

Value = TypeVar("Value")
Working = Generator[Block, None, float]  # yields the lines of a solution and returns its answer
ANSWER = ""  # the symbol under which a way keeps what its calculation returns
_SI = {"length or head": "m", "flow": "m³/s", "pressure": "Pa", "power": "W", "time": "s"}
# The symbols that mean one thing in every lesson, perhaps with the name of a pipe or a junction.
_NOTATION = re.compile(
    r"([ADLQRVHhqz]|Σ?h′|Σ[Qh]|Δ[QHV])(_[0-9]|_[A-Z]{1,2})?|[fgpπρνεαηC]|Re|ΣK|H_p|A_s|K_w"
)


@dataclass(frozen=True)
class Mistake:
    """`kind` groups the mistakes that are one habit, where the name is particular to a formula.

    As a cause of some number, it has the `chance` that a slip as likely would fit as well by luck.
    """

    name: str
    advice: str
    kind: str = ""
    chance: float = field(default=0.0, compare=False)

    @property
    def is_telling(self) -> bool:
        return self.chance < 0.05


class Datum(NamedTuple):
    """A number of the problem: as stated, in its unit, and the unit that the formulas want."""

    stated: float
    unit: str
    wanted: str


class Quantity(NamedTuple):
    """A step as it was declared. One that was found by other means has no formula."""

    about: str
    unit: str
    formula: Formula | None
    tolerance: float | None


@dataclass
class Way:
    """What a problem's `work` is given. It states its data and its steps here.

    `mistake` is one that the problem lists, `formulas` and `data` are those that a slip has
    changed, and `own` holds values of the student's that stand in place of the steps' results.
    """

    mistake: Mistake | None = None
    friction: str = "colebrook"
    passed: dict[Mistake, None] = field(default_factory=dict)
    formulas: Mapping[str, Formula] = field(default_factory=dict)
    data: Mapping[str, float] = field(default_factory=dict)
    own: Mapping[str, float] = field(default_factory=dict)
    unit: str = ""
    explains: bool = True  # if not, nobody reads what is yielded, and costly tables may be skipped
    values: dict[str, float] = field(default_factory=lambda: {"π": math.pi, "g": GRAVITY})
    stated: dict[str, Datum] = field(default_factory=dict)
    steps: dict[str, Quantity] = field(default_factory=dict)

    def __call__(self, right: Value, slips: Mapping[Mistake, Value]) -> Value:
        """The right value here, or the value that this way's mistake puts in its place."""
        self.passed |= dict.fromkeys(slips)
        return slips.get(self.mistake, right) if self.mistake else right

    def __getitem__(self, symbol: str) -> float:
        return self.values[symbol]

    def given(self, **data: float | tuple[float, str] | tuple[float, str, str]) -> None:
        """Name the data: `f=0.02`, `D=(250, "mm")` to work in SI, or `D=(8, "in", "ft")`."""
        for symbol, datum in data.items():
            stated, unit, *wanted = datum if isinstance(datum, tuple) else (datum, "")
            one = Datum(stated, unit, wanted[0] if wanted else _SI.get(kind_of(unit) or "", unit))
            self.stated[symbol] = one
            self.values[symbol] = self.data.get(symbol, converted(stated, unit, one.wanted))

    def step(
        self,
        equation: str,
        unit: str,
        about: str,
        slips: Mapping[Mistake, str] | None = None,
        *,
        tolerance: float | None = None,
    ) -> Lines:
        """Work `equation`, such as "V = Q/A". Yield the result to put it in the solution.

        `slips` are wrong formulas that come of a wrong idea, which no slip of the pen would give.
        """
        symbol, text = (side.strip() for side in equation.split("="))
        formula = self.formulas.get(symbol, parsed(self(text, slips or {})))
        self._keep(symbol, worked(formula, self.values), Quantity(about, unit, formula, tolerance))
        if not self.explains:
            return Lines()
        result = f"{fig(self[symbol])} {unit}".strip()
        sides = [symbol, written(formula), written(formula, self.values), result]
        return Lines(" = ".join(sides if isinstance(formula, tuple) else [*sides[:2], result]))

    def found(
        self, symbol: str, value: float, unit: str, about: str, *, tolerance: float | None = None
    ) -> float:
        """A step that no one formula gives, such as a root. Work `value` from `way[…]`."""
        self._keep(symbol, float(value), Quantity(about, unit, None, tolerance))
        return self[symbol]

    @property
    def result(self) -> float:
        """The last step's value in the unit of the question, for `work` to return."""
        symbol, last = next(reversed(self.steps.items()))
        return converted(self[symbol], last.unit, self.unit)

    def is_known(self, symbol: str, seen: Container[str]) -> bool:
        """Whether a student knows a symbol: from the course, or from the steps they have `seen`."""
        return symbol not in self.values or symbol in seen or bool(_NOTATION.fullmatch(symbol))

    def shown(self, formula: Formula, seen: Container[str]) -> str:
        """A formula, with values for the data that have no known symbol. "" if a step has none."""

        def known(part: Formula) -> Formula:
            if isinstance(part, tuple):
                return part[0], *map(known, part[1:])
            if isinstance(part, float) or self.is_known(part, seen):
                return part
            return self[part] if part in self.stated else "?"

        return "" if "?" in (text := in_symbols(known(formula))) else text

    def _keep(self, symbol: str, value: float, quantity: Quantity) -> None:
        if symbol in self.values:
            raise KeyError(f"{symbol} is defined twice. Give each step a symbol of its own.")
        if not math.isfinite(value := self.own.get(symbol, value)):
            raise ArithmeticError(f"{symbol} is {value}")
        self.values[symbol], self.steps[symbol] = value, quantity

    def through(self, work: Callable[["Way"], Working], until: str = ANSWER) -> list[Block]:
        """Do the work as far as the step `until`, and return the lines that it yields."""
        lines, working = [], work(self)
        try:
            while until not in self.values:
                lines.append(next(working))
        except StopIteration as end:
            self.values[ANSWER] = float(end.value)
        return lines


def converted(value: float, unit: str, wanted: str) -> float:
    """The value in another unit of the same kind. Between kinds it is left as it is."""
    alike = unit != wanted and kind_of(unit) == kind_of(wanted)
    return value * si_size(unit) / si_size(wanted) if alike else value
