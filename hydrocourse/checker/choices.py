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
_HOPELESS = 0.25  # a change that leaves this share of the cells wrong is given up at once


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
    darcy = darcy and any(
        getattr(link, "roughness", None) is not None for link in net.links.values()
    )
    varies = darcy or any(getattr(link, "minor_loss", 0) for link in net.links.values())
    starts = [Choice(None), *(Choice(f, note, UNUSUAL) for f, note in _STARTS.items() if darcy)]
    friction = [Choice((timings[0], start.value), start.note, start.cost) for start in starts]
    for timing in [*timings[1:], *["constant"] * (varies and table.has("R", "f"))]:
        friction += [
            Choice((timing, s.value), f"{s.note} {_TIMINGS[timing]}".strip(), s.cost + USUAL)
            for s in starts
        ]
    if not table.has_network:
        friction = [
            friction[0],
            Choice(("as written", None), "Your R changes with the flow.", UNUSUAL),
        ]
    formulas = [Choice("")]
    if darcy:
        formulas += [
            Choice(name, f"Your f fits the {name.title()} formula, not the network's.", UNUSUAL)
            for name in FORMULAS
            if name != getattr(net.law, "friction", None)
        ]
        formulas.append(Choice("chart", "Your f is kept to three decimals.", UNUSUAL))
        if table.has("f"):
            formulas.append(Choice("eye", "Your f is as near as a Moody chart gives.", 2 * UNUSUAL))
    return {"friction": friction, "formula": formulas}


def best_reading(
    choices: Choices, mark: Callable[[dict[str, Any], float], Marker]
) -> tuple[Marker, list[str]]:
    """The marking with the fewest slips, found by changing one choice at a time, and its notes."""

    def marked(chosen: Mapping[str, Choice], most_slips: float) -> Marker:
        return mark({name: choice.value for name, choice in chosen.items()}, most_slips)

    best = {name: options[0] for name, options in choices.items()}
    marker = marked(best, math.inf)
    score, first = float(len(marker.slips)), best
    most = _HOPELESS * len(marker.checked) + 2
    while True:
        start = best
        for chosen in (start | {name: c} for name, options in choices.items() for c in options):
            cost = sum(choice.cost for choice in chosen.values())
            if chosen != start and cost < score:
                with suppress(TooManySlipsError):
                    slips = len(marked(chosen, min(score - cost, most)).slips)
                    if slips + cost < score - 1e-9:
                        best, score = chosen, slips + cost
        if best is start:
            break
    notes = [choice.note for choice in best.values() if choice.note]
    return marker if best is first else marked(best, math.inf), notes
