"""A student's way with signs, which is never a slip if a whole column keeps to it."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.slots import Claim

MARKED = "Your flows take their signs from the directions beside them."


class Habit(NamedTuple):
    """A way with signs: a multiplier for each claim, or none if only sizes are written.

    It is believed if it explains more wrong signs than it costs.
    """

    signs: Sequence[float] | None
    cost: float = 0.0
    note: str = ""


def adopt(claims: Sequence[Claim], right: Sequence[float], habits: Iterable[Habit]) -> Habit:
    """Give the claims the habit under which their signs are most often those of `right`."""

    def faults(habit: Habit) -> float:
        if habit.signs is None:
            return habit.cost if all(c.number.value >= 0 for c in claims) else math.inf
        cells = zip(claims, habit.signs, right, strict=True)
        return habit.cost + len({c.number for c, s, r in cells if c.number.value * s * r < 0})

    best = min(habits, key=faults)
    for i, claim in enumerate(claims):
        claim.unsigned = best.signs is None
        claim.sign = math.copysign(1, right[i]) if best.signs is None else best.signs[i]
    return best


def directions(grid: Grid, claims: Sequence[Claim], cells: Sequence[Number]) -> list[list[float]]:
    """Signs from anything of two kinds that goes with each cell: CW and CCW, in and out, arrows."""
    kinds: list[Sequence[object]] = [[number.before + number.after for number in cells]]
    kinds += [[number.column for number in cells], [number.row for number in cells]]
    kinds.append([number.offset(c.number) for number, c in zip(cells, claims, strict=True)])
    for step in sorted(range(-12, 13), key=abs)[1:]:
        for down, along in (0, step), (step, 0):
            places = [(n.row + down, n.column + along) for n in cells]
            beside = (grid.result(*place) for place in places)
            if all(n is None or n.value in (-1, 0, 1) for n in beside):
                kinds.append([grid.text.get(place, "") for place in places])
    found = []
    for kind in kinds:
        marks = [str(mark).casefold() for mark in kind]
        moving = [mark for mark, claim in zip(marks, claims, strict=True) if claim.number.value]
        if len(set(moving)) == 2 < len(moving):
            signs = [1.0 if mark == moving[0] else -1.0 for mark in marks]
            found += [signs] * (signs not in found)
    return found
