"""Marking entries: which rules a method follows, and which choices its options leave open."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np

from hydrocourse.checker.choices import (
    UNUSUAL,
    USUAL,
    Choice,
    Choices,
    best_reading,
    friction_choices,
)
from hydrocourse.checker.entries import Entries
from hydrocourse.checker.junction import JunctionTable
from hydrocourse.checker.loop_start import Start, as_given
from hydrocourse.checker.loops import LoopTable
from hydrocourse.checker.marker import Marker
from hydrocourse.checker.pipework import TITLES, Pipework
from hydrocourse.checker.updates import ROUND, Pivot
from hydrocourse.checker.values import UNKNOWN, about
from hydrocourse.errors import InputError, finite, flag, positive, unknown
from hydrocourse.files.headings import key
from hydrocourse.methods.rhrm import paper_alpha, pivot_place, relative_share
from hydrocourse.methods.shared.equations import Equations
from hydrocourse.methods.shared.junction import Branches
from hydrocourse.methods.shared.student_choices import read_flows

Work = Callable[[Marker, Pipework], None]

MOC = "The method of characteristics"
OPTIONS = {
    "trial_and_error": ["guesses"],
    "rhrm": ["pivot", "alpha", "initial_flow"],
    "nodal": ["initial_head"],
    "hardy_cross": ["loops", "initial_flows", "simultaneous"],
}


def method_named(method: object, options: Iterable[str], *, or_moc: bool = False) -> str:
    """The method's own name, once it is known to take these options."""
    known = OPTIONS | ({"moc": ["wave_speed", "reaches", "opening"]} if or_moc else {})
    text = key(str(getattr(method, "__name__", method))).removeprefix("the").removesuffix("method")
    text = "moc" if text.endswith("characteristics") else text
    for name, allowed in known.items():
        if key(name) == text:
            for option in options:
                if option not in allowed:
                    raise unknown("option", option, allowed, TITLES.get(name, MOC))
            return name
    if text == "moc":
        raise InputError(
            f'{MOC} is marked cell by cell, in hc.tutor(net, "moc", wave_speed=…), and not from a '
            "finished table."
        )
    raise unknown("hand method", method, known)


def mark_entries(
    pipes: Pipework, method: str, hand: Entries, *, usual: bool = False, **options: Any
) -> Marker:
    """Mark the entries under the habits that explain them best, or with `usual`, the course's.

    `options` are the method's own. Those left out are read from the entries.
    """
    if pipes.branches:
        choices, work = _junction_method(method, pipes.branches, hand, options)
    else:
        choices, work = _loop_method(pipes.equations, hand, options)
    if usual:
        choices = {habit: ways[:1] for habit, ways in choices.items()}

    def mark(reading: dict[str, Any], most_slips: float) -> Marker:
        marker = Marker(hand, reading, most_slips, strict=usual)
        with np.errstate(all="ignore"):
            work(marker, pipes.with_formula(reading["formula"]))
        return marker

    marker, notes = best_reading(choices, mark)
    marker.notes = [*notes, *marker.notes]
    return marker


def _junction_method(
    name: str, branches: Branches, hand: Entries, options: Mapping[str, Any]
) -> tuple[Choices, Work]:
    timings = ["exact", "previous"] if name == "trial_and_error" else ["previous", "exact"]
    choices = dict(friction_choices(branches.equations.net, hand, timings))
    if name == "rhrm":
        choices["pivot"] = _pivot_choices(branches, hand, options)
    start = UNKNOWN
    for option in options.keys() & {"initial_flow", "initial_head"}:
        start = about(finite("check_table", option, options[option]))
    guesses = np.ravel(options.get("guesses", [])).tolist()
    guesses = [finite("check_table", "a guess", guess) for guess in guesses]

    def work(marker: Marker, pipes: Pipework) -> None:
        table = JunctionTable(marker, pipes)
        if name == "rhrm":
            table.rhrm(marker.reading["pivot"].place, start)
        elif name == "nodal":
            table.nodal(start)
        else:
            table.trial_and_error(guesses)

    return choices, work


def _pivot_choices(branches: Branches, hand: Entries, options: Mapping[str, Any]) -> list[Choice]:
    """The pivot and α that were given; or else each pipe, with the paper's α or the table's."""
    usual = pivot_place(branches, options.get("pivot"))
    first = [hand.find("Q", hand.trials[0], name) for name in branches.names]
    figures = [len(f"{e[0].number:.9g}".strip("-0.")) if e else 9 for e in first]
    if min(figures) < 3 and figures.count(min(figures)) == 1 and "pivot" not in options:
        usual = figures.index(min(figures))  # a first guess is no flow, or a round one
    others = [] if "pivot" in options else [i for i in range(len(branches.names)) if i != usual]
    choices, stated = [], hand.stated.get(hand.trials[0] + 1, ())
    for place in usual, *others:
        paper = paper_alpha(branches, place)
        alphas = {min(paper, 1.0): 0.0}
        alphas.setdefault(paper, USUAL / 4)
        alphas.setdefault(_alpha_from_resistances(branches, hand, place), USUAL / 2)
        for alpha in *stated, 1.0, round(paper, 2), 0.5:
            alphas.setdefault(alpha, USUAL)
        for alpha in _alphas_used(hand, branches.names[place]):
            alphas.setdefault(alpha, 2 * USUAL)
        if "alpha" in options:
            alphas = {positive("RHRM", "alpha", options["alpha"]): 0.0}
        for alpha, cost in alphas.items():
            note = f"The pivot is pipe '{branches.names[place]}', with α = {alpha:.4g}."
            known = cost < USUAL or alpha in stated
            pivot = Pivot(
                place, alpha, "given" if "alpha" in options else "usual" if known else "own"
            )
            if alpha > 0:
                choices.append(Choice(pivot, note, cost + USUAL * (place != usual)))
    return choices


def _alpha_from_resistances(branches: Branches, hand: Entries, place: int) -> float:
    """The paper's α by √(H/R) under any law, from the table's own first R where it has them."""
    resistances = branches.resistances(branches.no_flow)
    typed = [hand.find("R", hand.trials[0], name) for name in branches.names]
    if all(typed):
        resistances = np.array([entries[0].number * entries[0].size for entries in typed])
    if min(branches.levels.min(), resistances.min()) <= 0 or len(resistances) < 2:
        return 0.0
    return min(relative_share(np.sqrt(branches.levels / resistances), place), 1.0)


def _alphas_used(hand: Entries, pivot: str) -> list[float]:
    """The α of the table's first step, if round or repeated; and of two more, if it has them."""
    alphas = []
    for trial in hand.trials[:3]:
        cells = (
            hand.find("Q", trial, pivot),
            hand.find("Q", trial + 1, pivot),
            hand.find("ΣQ", trial),
        )
        if all(cells):
            flow, after, excess = (e[0].number * e[0].size for e in cells)
            alphas += [abs((flow - after) / excess)] if excess else []
    if len(alphas) < 2:  # one step fits any α
        return []
    alike = [alphas[0]] * (abs(alphas[0] - alphas[1]) < 0.05 * alphas[0])
    rounded = [alpha for alpha in ROUND if abs(alpha - alphas[0]) < 0.01 * alpha]
    return [round(alpha, 3) for alpha in (*rounded, *alike, *alphas[1:] * (len(alphas) > 2))]


def _loop_method(
    equations: Equations, hand: Entries, options: Mapping[str, Any]
) -> tuple[Choices, Work]:
    start = Start(hand, equations)
    given = {}
    if "initial_flows" in options:
        flows = read_flows(equations, options["initial_flows"]).tolist()
        given = {link.name: about(q) for link, q in zip(equations.links, flows, strict=True)}
    together = Choice(
        True, "The loops were corrected all at once, at the end of each trial.", USUAL
    )
    loops = as_given(hand, equations, options["loops"]) if "loops" in options else hand.loops
    ways = [Choice(loops)]
    if hand.has_network:
        ways = [Choice(way, _directions(way)) for way in start.directions(loops)]
    unbalanced = hand.has_network and bool(start.mend(ways[0].value, 0))
    habits = [Choice("usual"), Choice("other", "", USUAL), Choice("either", "", UNUSUAL)]
    choices = {
        **friction_choices(equations.net, hand, ["exact"]),
        "loops": ways,
        "simultaneous": [Choice(flag("check_table", "simultaneous", options["simultaneous"]))]
        if "simultaneous" in options
        else [Choice(False), together],
        "blame": [Choice(number) for number in range(4 if unbalanced else 1)],
        "new flows": habits if hand.has("new Q", "net ΔQ") else habits[:1],
    }

    def work(marker: Marker, pipes: Pipework) -> None:
        first = given
        if hand.has_network and not given:
            first = start.mend(marker.reading["loops"], marker.reading["blame"])
        LoopTable(marker, pipes, first).hardy_cross()

    return choices, work


def _directions(loops: Mapping[str, object]) -> str:
    return "Positive along " + "; ".join(f"{name}: {loop}" for name, loop in loops.items()) + "."
