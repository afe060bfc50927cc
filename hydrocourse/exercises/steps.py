"""The values on the way to an answer, each marked on the student's own earlier ones."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace

import numpy as np

from hydrocourse.errors import InputError
from hydrocourse.exercises.diagnosis import Calculation, last_place
from hydrocourse.exercises.page import fig
from hydrocourse.exercises.typed import number_in, si_size
from hydrocourse.exercises.verdict import Verdict, blank, unreadable, wrong
from hydrocourse.exercises.working import ANSWER, converted
from hydrocourse.units import InSI

_TOLERANCE = 0.006  # room for three figures, and for g = 9.8


def read(answer: object, unit: str, near: float) -> float | Verdict:
    """The one finite number in a number, some text or an array of one, or why there is none."""
    if answer is None or answer is ... or (isinstance(answer, str) and not answer.strip()):
        return blank(f"Give your answer in {unit}." if unit else "Give a pure number.")
    if isinstance(answer, InSI):
        answer = f"{float(answer) / si_size(answer.unit)} {answer.unit}"
    try:
        item = np.asarray(answer).item()
        value = number_in(item, unit, near).value if isinstance(item, str) else float(item)
    except InputError as error:
        return unreadable(answer, str(error))
    except (TypeError, ValueError, OverflowError):
        value, item = math.nan, None
    if not abs(value) < 1e100 or isinstance(item, bool | bytes):
        return unreadable(answer, "Give one finite number, such as 12.5.")
    return value


def with_unit(value: float, unit: str, figures: int = 4) -> str:
    return f"{fig(value, figures)} {unit}".strip()


def is_near(value: float, right: float, tolerance: float) -> bool:
    return abs(value - right) <= min(4 * tolerance, 0.06) * abs(right)


@dataclass(eq=False)
class Step:
    """A quantity on the way. `value` is the right one, in `unit`; `ask` says what it is."""

    ask: str
    unit: str
    value: float
    symbol: str = field(repr=False)
    _tolerance: float = field(repr=False)
    _calculation: Calculation = field(repr=False)
    _earlier: "list[Step]" = field(repr=False)
    _worked_in: str = field(repr=False)
    _rule: str = field(repr=False)
    _passes: Callable[[float], bool] | None = field(default=None, repr=False)
    given: float | None = field(default=None, repr=False)  # the student's latest value
    right: bool = field(default=False, repr=False)  # and not merely following from a wrong one

    def check(self, answer: object = None) -> Verdict:
        """Mark this step. A value that follows from your own earlier ones is `ok`."""
        self.given, self.right = None, False
        value = read(answer, self.unit, self.value)
        if isinstance(value, Verdict):
            return value
        self.given, shown = value, with_unit(value, self.unit, 6)
        given = {s.symbol: s.given for s in self._earlier if s.given is not None}
        slipped = [s for s in self._earlier if s.given is not None and not s.right]
        own = replace(self._calculation, own=self._as_worked(given))
        exact = self._passes(value) if self._passes else self._follows(value, self._calculation)
        if exact or self._follows(value, own):
            self.right = exact or not (slipped or self._passes)
            if self.right:
                return Verdict(f"**Right:** {shown}.", ok=True)
            if not slipped:
                return Verdict("**This follows,** but rounding has moved it too far.", ok=True)
            return Verdict(f"**This follows** from your value of {slipped[0].symbol}.", ok=True)
        if not own.results():
            own = self._calculation
        size = converted(1, self._worked_in, self.unit)
        near = is_near(value, own.results()[0] * size, 2 * self._tolerance)
        opening = f"**{'Near, but not yet' if near else 'Not yet'}:** {shown}."
        if slipped:
            opening += " It does not follow from your earlier values either."
        causes = own.causes(value, self.unit, self._tolerance, size)
        advice = "Keep at least three figures." if near else "Check the arithmetic."
        return wrong([opening], causes, f"{advice} {self._rule}")

    def _as_worked(self, values: dict[str, float]) -> dict[str, float]:
        """Every earlier step, from these values where there are any."""
        found = self._calculation.way(own=values).values
        return {step.symbol: found.get(step.symbol, step.value) for step in self._earlier}

    def _follows(self, value: float, calculation: Calculation) -> bool:
        """Whether the value is the calculation's, but for rounding here and in earlier steps."""
        value = converted(value, self.unit, self._worked_in)
        if not (results := calculation.results()):
            return False
        error = min(abs(value - result) for result in results)
        allowed = self._tolerance * abs(value) + 1e-12
        if self._tolerance and any(value == float(f"{x:.2g}") for x in results):
            allowed *= 3
        earlier = self._as_worked(dict(calculation.own))
        for symbol, number in earlier.items() if self._tolerance and error > allowed else ():
            nudged = earlier | {symbol: number + last_place(float(f"{number:.3g}"))}
            moved = calculation.way(own=nudged).values.get(calculation.symbol, results[0])
            allowed += min(abs(moved - results[0]), 0.02 * abs(results[0]) + abs(number) / 100)
        return error <= allowed


def steps_of(
    calculation: Calculation, ask: str, tolerance: float, passes: Callable[[float], bool]
) -> list[Step]:
    """The steps that a calculation declares, ending with its answer."""
    way, steps = calculation.right, list[Step]()
    for symbol, (about, unit, formula, allowed) in way.steps.items():
        rule = (
            f"The rule is {symbol} = {way.shown(formula, way.steps)}."
            if formula is not None
            else ""
        )
        wanted = f"{about[0].upper()}{about[1:]}, {symbol}", unit, way[symbol], symbol
        so_far = replace(calculation, symbol=symbol)
        allowed = _TOLERANCE if allowed is None else allowed
        steps.append(Step(*wanted, allowed, so_far, steps[:], unit, rule))
    unit, answer = calculation.unit, way[ANSWER]
    if not steps or not math.isclose(way.result, answer):
        steps.append(Step(ask, unit, answer, ANSWER, 0, calculation, steps[:], unit, ""))
    final = {"_tolerance": min(tolerance, _TOLERANCE), "_passes": passes}
    steps[-1] = replace(steps[-1], unit=unit, value=answer, **final)  # type: ignore[arg-type]
    return steps
