"""Design problems: the one unknown that gives a required flow, head, pressure or power.

A result need not rise or fall steadily with the unknown: a turbine's power does both. So the whole
range is sampled, its peaks and edges are looked at closely, and every crossing is refined.
"""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import pairwise
from typing import Any

import numpy as np

from hydrocourse.errors import ConvergenceError, HydraulicWarning, InputError, checked_call, finite
from hydrocourse.formatting import Report, Table
from hydrocourse.network.datum import require_pressures
from hydrocourse.network.model import Network, require_network
from hydrocourse.network.solution import Solution
from hydrocourse.solver.gradient import solve
from hydrocourse.solver.unknowns import OWNER, Unknown, pair, shown

Miss = Callable[[float], float]  # the result less what is required; NaN where there is none
_EDGE_HALVINGS = 20
_CLOSER_STEPS = 8


@dataclass(frozen=True, repr=False, eq=False)
class Found(Report):
    """The unknown's `value` in SI, and the `solution` of the network that has it."""

    value: float
    solution: Solution
    summary: str

    def _parts(self) -> list[str | Table]:
        return [self.summary, *self.solution._parts()]


@dataclass(frozen=True)
class _Goal:
    label: str
    quantity: str
    read: Callable[[Solution], float]
    value: float


@checked_call
def find(
    net: Network,
    vary: tuple[str, str],
    *,
    flow: tuple[str, float] | None = None,
    head: tuple[str, float] | None = None,
    pressure: tuple[str, float] | None = None,
    result: tuple[Callable[[Solution], float], float] | None = None,
    between: tuple[float, float] | None = None,
) -> Found:
    """The value of `vary`, a (name, quantity), at which one requirement is met.

    Require a link's `flow`, a node's `head` or `pressure`, or any `result` that a function takes
    from the solution. The value that the network holds is only a placeholder. An InputError says
    when there is no answer, or more than one; `between` (low, high) then narrows the search.

    >>> net = Network()
    >>> net.add_reservoir("A", head=50)
    >>> net.add_reservoir("B", head=0)
    >>> net.add_pipe("1", "A", "B", resistance=100)
    >>> round(find(net, vary=("B", "level"), flow=("1", 0.2)).value, 6)
    46.0
    """
    require_network(net, OWNER)
    net.check()
    unknown = Unknown(net, vary)
    goal = _goal(net, {"flow": flow, "head": head, "pressure": pressure, "result": result})
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", HydraulicWarning)  # most values tried are absurd
        value = _only_answer(unknown, goal, between)
    required = shown(net, goal.quantity, goal.value)
    summary = f"{unknown.label} is {unknown.shown(value)} when {goal.label} is {required}."
    return Found(value, solve(unknown.network(value)), summary[0].upper() + summary[1:])


def _goal(net: Network, offered: dict[str, Any]) -> _Goal:
    given = [quantity for quantity, value in offered.items() if value is not None]
    if len(given) != 1:
        raise InputError(
            f"{OWNER}: one unknown needs one requirement. Give flow=, head=, pressure= or "
            "result=, as in flow=('Main', 0.07)."
        )
    (quantity,) = given
    form = "(function, value)" if quantity == "result" else "(name, value)"
    where, value = pair(quantity, offered[quantity], form)
    value = finite(OWNER, f"the required {quantity}", value)
    if quantity == "result":
        if not callable(where):
            raise InputError(f"{OWNER}: result needs a function, such as lambda s: s.power('T').")
        return _Goal("the result", quantity, where, value)
    if quantity == "pressure":
        require_pressures(net, OWNER)
    element = net.link(where) if quantity == "flow" else net.node(where)
    label = f"the {quantity} {'in' if quantity == 'flow' else 'at'} {element.label}"
    return _Goal(label, quantity, lambda s: getattr(s, f"{quantity}s")[element.name], value)


def _only_answer(unknown: Unknown, goal: _Goal, between: tuple[float, float] | None) -> float:
    failures: list[Exception] = []

    @cache
    def miss(value: float) -> float:
        try:
            solution = solve(unknown.network(value))
        except (InputError, ConvergenceError) as error:
            failures.append(error)
            return math.nan
        return float(goal.read(solution)) - goal.value

    samples = unknown.samples(between)
    samples = sorted({*samples, *_edges(miss, samples)})
    tried = [value for value in samples if not math.isnan(miss(value))]
    if len(tried) < 2:
        undefined = InputError(f"{OWNER}: {goal.label} has no value, for water cannot get there.")
        raise failures[0] if failures else undefined
    exact = 1e-9 * (abs(goal.value) or 1e-3)
    tried = sorted({*tried, *_about_crossings(miss, tried)})
    tried = sorted({*tried, *_peaks(miss, tried)})
    hits = [value for value in tried if abs(miss(value)) <= exact]
    answers = _distinct([*hits, *_crossings(miss, tried, exact)])
    if len(answers) != 1:
        results = [miss(value) + goal.value for value in tried]
        raise InputError(f"{OWNER}: {_refusal(unknown, goal, tried, results, answers)}")
    return answers[0]


def _edges(miss: Miss, samples: list[float]) -> Iterator[float]:
    """The last values that the network accepts, such as a tank's top level."""
    for one, other in pairwise(samples):
        if math.isnan(miss(one)) != math.isnan(miss(other)):
            good, bad = (other, one) if math.isnan(miss(one)) else (one, other)
            for _ in range(_EDGE_HALVINGS):
                middle = (good + bad) / 2
                good, bad = (good, middle) if math.isnan(miss(middle)) else (middle, bad)
            yield good


def _about_crossings(miss: Miss, tried: list[float]) -> Iterator[float]:
    """Closer samples, since what looks like one crossing may be three where a flow reverses."""
    for i, (low, high) in enumerate(pairwise(tried)):
        if miss(low) * miss(high) < 0:
            for ends in pairwise(tried[max(i - 1, 0) : i + 3]):
                closer = np.linspace(*ends, _CLOSER_STEPS + 1).tolist()
                yield from (value for value in closer if not math.isnan(miss(value)))


def _peaks(miss: Miss, tried: list[float]) -> Iterator[float]:
    """Where the result turns back from the requirement, two answers may lie between samples."""
    from scipy.optimize import minimize_scalar

    for before, here, after in zip(tried, tried[1:], tried[2:], strict=False):
        side = math.copysign(1, miss(before))
        if 0 <= side * miss(here) < min(side * miss(before), side * miss(after)) * (1 - 1e-7):
            best = minimize_scalar(
                lambda value, side=side: side * miss(value),
                bounds=(before, after),
                method="bounded",
                options={"xatol": 1e-7 * (after - before)},
            )
            if not math.isnan(best.fun):
                yield float(best.x)


def _crossings(miss: Miss, tried: list[float], exact: float) -> Iterator[float]:
    from scipy.optimize import brentq

    for low, high in pairwise(tried):
        sizes = abs(miss(low)), abs(miss(high))
        if miss(low) * miss(high) < 0 and min(sizes) > exact:
            root = brentq(lambda x: np.nan_to_num(miss(x)), low, high, xtol=1e-13 * (high - low))
            if abs(miss(root)) <= 1e-5 * max(sizes):  # otherwise a control makes the result jump
                yield float(root)


def _distinct(answers: list[float]) -> list[float]:
    answers = sorted(answers)
    return answers[:1] + [b for a, b in pairwise(answers) if not math.isclose(a, b, rel_tol=1e-6)]


def _refusal(
    unknown: Unknown, goal: _Goal, tried: list[float], results: list[float], answers: list[float]
) -> str:
    required, least, most = (
        shown(unknown.net, goal.quantity, value)
        for value in (goal.value, min(results), max(results))
    )
    if math.isclose(min(results), max(results), rel_tol=1e-8, abs_tol=1e-12):
        return (
            f"there is {'more than one' if answers else 'no'} answer: {goal.label} is {most}, "
            f"whatever {unknown.label}. Vary something on which it depends."
        )
    if answers:
        values = [unknown.shown(value) for value in answers]
        found = (
            " or ".join(values) if len(values) < 4 else f"{values[0]}, {values[1]}, … {values[-1]}"
        )
        return (
            f"there is more than one answer: {goal.label} is {required} when {unknown.label} is "
            f"{found}. To choose, give between=(low, high), in SI."
        )
    reason = (
        f"{goal.label} jumps past {required}, where a link switches."
        if min(results) < goal.value < max(results)
        else f"{goal.label} stays between {least} and {most}, and is never {required}."
    )
    sign = " A flow is positive from the link's start to its end." * (
        goal.quantity == "flow" and min(results) <= -goal.value <= max(results)
    )
    return (
        f"there is no answer. With {unknown.label} from {unknown.shown(tried[0])} to "
        f"{unknown.shown(tried[-1])}, {reason}{sign}"
    )
