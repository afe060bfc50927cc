"""The choices that a student is free to make, and the search for the ones that they made."""

import math
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

from hydrocourse.checker.entries import Entries
from hydrocourse.checker.marker import Marker, TooManySlipsError
from hydrocourse.network import Network
from hydrocourse.physics.friction import FORMULAS
from hydrocourse.physics.laws import DarcyWeisbach

# A choice is believed only if it explains more slips than it costs. One that costs more than a
# slip can therefore never excuse a single wrong cell.
USUAL = 0.4
UNUSUAL = 1.4


class Choice(NamedTuple):
    """One way of working, what the report says of it, and how slow we are to believe it."""

    value: Any
    note: str = ""
    cost: float = 0.0


Choices = Mapping[str, Sequence[Choice]]

_TIMINGS = {
    "previous": "R was taken from each pipe's flow in the trial before.",
    "exact": "R was taken from each pipe's flow in the same trial.",
    "constant": "R was kept from the first trial. That is a fair shortcut, but the answer is then "
    "only as good as that first f.",
}
_STARTS = {"rough": "The first f is that of fully rough flow."} | {
    f: f"The first f is {f} in every pipe." for f in (0.02, 0.025, 0.015, 0.03)
}


def friction_choices(net: Network, table: Entries, timings: Sequence[str]) -> Choices:
    """When R is brought up to date, with which f it starts, and where f comes from."""
    darcy = isinstance(net.law, DarcyWeisbach) and isinstance(net.law.friction, str)
    starts = [Choice(None), *(Choice(f, note, UNUSUAL) for f, note in _STARTS.items() if darcy)]
    friction = [Choice((timings[0], start.value), start.note, start.cost) for start in starts]
    for timing in [*timings[1:], *["constant"] * table.has("R", "f")]:
        friction += [
            Choice((timing, s.value), f"{s.note} {_TIMINGS[timing]}".strip(), s.cost + USUAL)
            for s in starts
        ]
    formulas = [Choice(None)]
    if darcy:
        formulas += [
            Choice(name, f"Your f fits the {name.title()} formula, not the network's.", UNUSUAL)
            for name in FORMULAS
        ]
        formulas.append(Choice("chart", "Your f is kept to three decimals.", UNUSUAL))
    return {"friction": friction, "formula": formulas}


def unit_choices(table: Entries) -> Choices:
    """R and the ratios of h to Q are often written with no unit."""
    own = f"in {table.head} and {table.flow}"
    choices = {}
    for name, quantities in ("R", ("R",)), ("ratio", ("h prime", "h/Q", "Q/h", "Σ(Q/h)")):
        bare = [e.column for e in table.entries if e.own_size and e.quantity in quantities]
        others = [Choice(True, f"'{bare[0]}' was read {own}.", USUAL)] if bare else []
        choices[f"{name} units"] = [Choice(False), *others]
    return choices


def sign_choices(table: Entries) -> Choices:
    """Each is the way in which flows are positive, and the sign of a surplus inflow in ΣQ."""
    signs = [
        Choice(("in", 1)),
        Choice(("out", -1), "Your flows are positive out of the junction.", UNUSUAL),
        Choice(("pipe", 1), "Your flows are positive from each pipe's start to its end.", USUAL),
    ]
    if all(entry.number >= 0 for entry in table.entries if entry.quantity == "Q"):
        signs += [
            Choice(("size", 1), "Your flows are sizes, with no signs.", USUAL),
            Choice(("size", -1), "Your flows are sizes, and ΣQ is out less in.", USUAL + UNUSUAL),
        ]
    losses = [Choice(True)]
    if all(entry.number >= 0 for entry in table.entries if entry.quantity == "h"):
        losses.append(Choice(False, "Your head losses are sizes, with no signs.", USUAL))
    return {"signs": signs, "signed losses": losses}


def best_reading(
    choices: Choices, mark: Callable[[Mapping[str, Any], float], Marker]
) -> tuple[Marker, list[str]]:
    """The marking with the fewest slips, found by changing one choice at a time, and its notes."""

    def marked(chosen: Mapping[str, Choice], most_slips: float) -> Marker:
        return mark({name: choice.value for name, choice in chosen.items()}, most_slips)

    best = {name: options[0] for name, options in choices.items()}
    marker = marked(best, math.inf)
    score, first = float(len(marker.slips)), best
    while True:
        start = best
        for chosen in (start | {name: c} for name, options in choices.items() for c in options):
            cost = sum(choice.cost for choice in chosen.values())
            if chosen != start and cost < score:
                with suppress(TooManySlipsError):
                    slips = len(marked(chosen, score - cost).slips)
                    if slips + cost < score - 1e-9:
                        best, score = chosen, slips + cost
        if best is start:
            break
    notes = [choice.note for choice in best.values() if choice.note]
    return marker if best is first else marked(best, math.inf), notes
