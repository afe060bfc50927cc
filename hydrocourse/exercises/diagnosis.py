"""Finding the cause of a wrong number, by working the calculation again with each slip."""

import contextlib
import math
from collections.abc import Callable, Container, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field, replace
from functools import cache, cached_property
from itertools import groupby
from typing import Any, NamedTuple

import numpy as np

from hydrocourse.exercises.slips import (
    INCHES,
    MILLIMETRES,
    RARE,
    SIGN,
    TERM_LEFT_OUT,
    USUAL,
    WRONG_G,
    WRONG_UNIT,
    Slip,
    slips_in,
    slips_in_result,
)
from hydrocourse.exercises.working import ANSWER, Mistake, Way, Working

_MOST_CAUSES = 3
# By a slip's rank, what rounding on the way may leave between its result and the student's.
_CLOSE = 0.003, 0.002, 0.0005
# By its cost, a slip is not offered if one as likely would so often fit by luck.
_LUCK = math.inf, 0.25, 0.02
_SECOND_SLIP_COST, _MARGIN = 1.5, 0.6  # a slip costs its rank, and up to 1 more for a poor fit
_SWAMPING = MILLIMETRES, INCHES


def last_place(value: float, figures: int = 3) -> float:
    """Half a unit in the last figure of a value that is written to at least so many.

    >>> last_place(123.0), last_place(0.12345), last_place(50.0)
    (0.5, 5e-06, 0.05)
    """
    digits, _, power = f"{abs(value):.9e}".partition("e")
    shown = max(figures, len(digits.rstrip("0")) - 1)
    return float(f"5e{int(power) - shown}") if value else 0.0


class _Fit(NamedTuple):
    """A mistake, how unlikely it is, the results that it gives, and the steps that it changes."""

    cost: float
    mistake: Mistake
    results: list[float]
    steps: Set[str] = frozenset()

    def repeats(self, other: "_Fit") -> bool:
        """Whether it only puts the other in other words. A named mistake says it best."""
        if not all(map(math.isclose, self.results, other.results)) or other.mistake in _SWAMPING:
            return False
        if self.mistake == SIGN:
            return not other.mistake.kind and "sign" in other.mistake.name
        return bool(self.mistake.kind) and (not other.mistake.kind or self.steps == other.steps)


@dataclass
class Calculation:
    """A problem's `work`, with the student's `own` values in place of those steps' results."""

    work: Callable[[Way], Working]
    unit: str
    frictions: Sequence[str]
    own: Mapping[str, float] = field(default_factory=dict)
    symbol: str = ANSWER  # how far it goes
    seen: Container[str] = ()  # the steps that the student has been shown
    _results: dict[int, list[float]] = field(default_factory=dict, init=False)

    def way(self, friction: str = "", **changes: Any) -> Way:
        """The way as far as it gets: a slip may lead to a root of less than nothing."""
        changes = {"own": self.own, "friction": friction or self.frictions[0], **changes}
        way = Way(unit=self.unit, explains=False, **changes)
        with contextlib.suppress(ArithmeticError, ValueError), np.errstate(all="ignore"):
            way.through(self.work, self.symbol)
        return way

    def results(self, slip: Slip | None = None) -> list[float]:
        """The result with each friction formula that is allowed."""
        if id(slip) not in self._results:
            changes: dict[str, Any] = {}
            if slip and (slip.formulas or slip.data):
                changes = {"formulas": slip.formulas, "data": slip.data}
            elif slip:
                changes = {"mistake": slip.mistake}
            found = (self.way(one, **changes).values.get(self.symbol) for one in self.frictions)
            self._results[id(slip)] = [x for x in found if x is not None and math.isfinite(x)]
        return self._results[id(slip)]

    @cached_property
    def right(self) -> Way:
        return self.way()

    @cached_property
    def _slips(self) -> list[Slip]:
        slips = slips_in(self.right, self.seen)
        # A slip in a step that the student gave cannot show here
        return [slip for slip in slips if not slip.formulas or slip.formulas.keys() - self.own]

    def causes(self, value: float, unit: str, tolerance: float, size: float = 1) -> list[Mistake]:
        """The likeliest mistakes that give `value`. One that is rarer must fit more closely.

        `value` is in `unit`, in which the calculation's result is `size` times as much.
        """
        fits: list[_Fit] = []
        rivals: set[str] = set()  # the results, within a factor of 2, of the slips tried so far
        is_round = last_place(value, 1) > 0.01 * abs(value)  # a guess, which some rare slip may fit
        has_figures = tolerance and value != float(f"{value:.1g}")
        rounding = last_place(value) if tolerance else 1e-9  # a stock size is exact
        for rank in range(RARE + (not is_round)):
            close = _CLOSE[rank] * abs(value) * min(1, 100 * tolerance) + rounding
            candidates = sorted(self._candidates(rank, unit), key=lambda fit: fit.cost)
            for cost, group in groupby(candidates, lambda fit: fit.cost):
                alike = [(fit, [size * result for result in fit.results]) for fit in group]
                rivals |= {
                    f"{x:.4g}" for _, xs in alike for x in xs[:1] if x and 0.5 < value / x < 2
                }
                for fit, results in alike:
                    error = min((abs(value - result) for result in results), default=math.inf)
                    if has_figures and not cost and value in (float(f"{x:.2g}") for x in results):
                        error = min(error, close)  # a usual slip is known by two figures
                    chance = len(rivals) * max(error, rounding) / abs(value or 1) / math.log(2)
                    if error <= (close if cost else 2 * close) and chance < _LUCK[int(cost)]:
                        poorness = error / (close or 1) / (1 if cost else 2.1)
                        mistake = replace(fit.mistake, chance=chance)
                        fits.append(fit._replace(cost=cost + poorness, mistake=mistake))
            # A unit left unconverted makes a term vanish, and so does many another slip.
            sure = [fit.cost for fit in fits if rank or fit.mistake not in _SWAMPING]
            # Among a few stock sizes nearly any slip fits, and says little.
            if min(sure, default=math.inf) + _MARGIN < rank + 1 or (fits and not tolerance):
                break
        return self._likeliest(fits, bool(tolerance))

    def _likeliest(self, fits: list[_Fit], is_continuous: bool) -> list[Mistake]:
        """The problem's own mistakes come first. For a stock size, the last is rounding down."""
        best = min((fit.cost for fit in fits if fit.mistake not in _SWAMPING), default=0)
        fits = [fit for fit in fits if fit.cost <= best + _MARGIN or fit.cost < 1]
        fits = [fit for fit in fits if is_continuous or fit.mistake != WRONG_G]  # too far-fetched
        # Many a garbled formula makes a term vanish. That it was left out is the plain account.
        if is_continuous and any(fit.mistake.kind == TERM_LEFT_OUT for fit in fits):
            fits = [fit for fit in fits if fit.mistake.kind in ("", TERM_LEFT_OUT)]
        own = {mistake: place for place, mistake in enumerate(self.right.passed, 1)}
        if is_continuous:  # a result in another unit is as plain as any of the problem's own
            own = {m: 1 for _, m, _, _ in fits if m in own or m.kind == WRONG_UNIT}
        fits.sort(key=lambda fit: (-own.get(fit.mistake, 0), round(fit.cost, 1)))
        named = [fit for fit in fits if not fit.mistake.kind and fit.mistake != SIGN]
        kept: dict[str, _Fit] = {}
        for fit in fits:
            if not any(map(fit.repeats, [*named, *kept.values()])):
                kept.setdefault(fit.mistake.name, fit)
        return [fit.mistake for fit in kept.values()][:_MOST_CAUSES]

    def is_a_datum(self, value: float) -> bool:
        return any((d.stated, d.unit) == (value, self.unit) for d in self.right.stated.values())

    def _candidates(self, rank: int, unit: str) -> Iterator[_Fit]:
        """Each slip of this rank: alone, and with the result's sign or unit wrong as well."""
        right, cost = self.results(), float(rank)
        endings = list(slips_in_result(unit, self.symbol or next(reversed(self.right.steps), "")))
        seconds = [slip for slip in endings if slip.rank == USUAL]
        singles = [
            (slip, [slip.factor * x for x in right], seconds[:1])
            for slip in endings
            if slip.rank == rank
        ]
        for slip in self._slips:
            if slip.rank == rank and not all(map(math.isclose, self.results(slip), right)):
                singles.append((slip, self.results(slip), seconds * (rank < RARE)))
        for slip, results, others in singles:
            yield _Fit(cost, slip.mistake, results, slip.formulas.keys())
            for second in (other for other in others if other.mistake != slip.mistake):
                both = _both(slip.mistake, second.mistake)
                moved = [second.factor * x for x in results]
                yield _Fit(cost + _SECOND_SLIP_COST, both, moved, slip.formulas.keys())


@cache
def _both(first: Mistake, second: Mistake) -> Mistake:
    also = "Check the sign too." if second == SIGN else "Check the unit of the answer too."
    name = f"{first.name}, together with {second.name}"
    return Mistake(name, f"{first.advice} {also}", first.kind or first.name)
