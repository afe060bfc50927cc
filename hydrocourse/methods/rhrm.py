"""The relative head-resistance method (RHRM) of Haidera and Valentine."""

from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydrocourse.errors import checked_call, finite, positive
from hydrocourse.methods.shared.equations import TOLERANCE
from hydrocourse.methods.shared.junction import Branches, Trial
from hydrocourse.methods.trial_and_error import balanced_trial
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats

METHOD = "RHRM"


class Alphas(NamedTuple):
    """The paper's α before any cap; the fastest α; and the α above which the trials diverge."""

    paper: float
    best: float
    limit: float


@checked_call
def rhrm(
    net: Network,
    pivot: str | None = None,
    alpha: float | None = None,
    initial_flow: float = 0.0,
    *,
    tolerance: float = TOLERANCE,
    max_trials: int = 100,
) -> Solution:
    """Solve a one-junction system by correcting the flow in the `pivot` pipe by −α ΣQ.

    `initial_flow` (m³/s) is positive into the junction. The defaults are the paper's: its α,
    capped at 1, and as pivot a pipe with a pump curve or else the lowest reservoir's.
    """
    branches = Branches(net, METHOD)
    place = pivot_place(branches, pivot)
    notes = []
    if alpha is None:
        alpha = min(paper_alpha(branches, place), 1.0)
        if not _above_datum(branches, place):
            notes.append("A level is at or below the datum, so α is from the resistances alone.")
    alpha = positive(METHOD, "alpha", alpha)
    trials = rhrm_trials(branches, place, alpha, finite(METHOD, "initial_flow", initial_flow))
    solution = branches.equations.run(
        trials,
        branches.table,
        tolerance,
        max_trials,
        advice=lambda: _advice(branches, place, alpha),
        details={"pivot": branches.names[place], "alpha": alpha},
    )
    opening = f"The pivot is pipe '{branches.names[place]}', with α = {alpha:.4g}."
    return replace(solution, notes=(opening, *notes, *solution.notes))


def rhrm_trials(branches: Branches, pivot: int, alpha: float, flow: float) -> Iterator[Trial]:
    """Q ← Q − α ΣQ in the pivot pipe."""
    trial = pivot_trial(branches, pivot, flow, branches.no_flow)
    while True:
        yield trial
        flow -= alpha * trial.imbalance
        trial = pivot_trial(branches, pivot, flow, trial.inflows)


def pivot_trial(branches: Branches, pivot: int, flow: float, flows_before: Floats) -> Trial:
    """The pivot's flow fixes the junction head, and that head the other flows."""
    flows = flows_before.copy()
    flows[pivot] = flow
    resistances, pump_heads = branches.resistances(flows_before), branches.pump_heads(flows)
    loss = resistances[pivot] * np.sign(flow) * np.abs(flow) ** branches.exponents[pivot]
    head = branches.levels[pivot] + branches.inward[pivot] * pump_heads[pivot] - loss
    trial = branches.trial(float(head), resistances, pump_heads)
    trial.inflows[pivot] = flow
    return trial


def pivot_place(branches: Branches, pivot: str | None) -> int:
    if pivot is not None:
        return branches.place(pivot)
    first_flows = branches.equations.losses.first_flows
    on_a_curve = branches.pump_heads(first_flows) != branches.pump_heads(branches.no_flow)
    return int(on_a_curve.argmax() if on_a_curve.any() else branches.levels.argmin())


def paper_alpha(branches: Branches, pivot: int) -> float:
    """The pivot's s = √(H/R) over the sum of the other pipes', with R at 1 m/s."""
    levels = branches.levels if _above_datum(branches, pivot) else 1.0
    shares = (levels / branches.resistances(branches.no_flow)) ** (1 / branches.exponents)
    return relative_share(shares, pivot)


def relative_share(shares: Floats, pivot: int) -> float:
    others = np.delete(shares, pivot).sum()
    return float(shares[pivot] / others) if others else 1.0


def best_alpha(answer: Trial, pivot: int) -> float:
    """1/α* = 1 + h′_pivot Σ 1/h′_j over the other pipes, at the answer."""
    slopes = answer.branches.slopes(answer.inflows)
    return float(1 / (slopes[pivot] / slopes).sum())


def rhrm_alphas(net: Network, pivot: str | None = None) -> Alphas:
    """The paper's α for a pivot, the best α, and the limit of convergence near the answer."""
    branches = Branches(net, METHOD)
    place = pivot_place(branches, pivot)
    best = best_alpha(balanced_trial(branches), place)
    return Alphas(paper_alpha(branches, place), best, 2 * best)


def _above_datum(branches: Branches, pivot: int) -> bool:
    return bool(branches.levels[pivot] > 0 and branches.levels.min() >= 0)


def _advice(branches: Branches, pivot: int, alpha: float) -> str:
    answer = balanced_trial(branches)
    if backwards := branches.equations.backward_flows(answer.flows):
        return "\n".join(backwards)
    best, slopes = best_alpha(answer, pivot), branches.slopes(answer.inflows)
    if best < 1e-3:
        remedy = "Almost no α suits this pivot."
    elif alpha >= 1.999 * best:
        remedy = f"With this pivot α must be below {2 * best:.3g}, and the best is {best:.3g}."
    else:
        remedy = f"The best α for this pivot is {best:.3g}. Try it, or allow more trials."
    if slopes.min() < 0.9 * slopes[pivot]:
        remedy += f" Pipe '{branches.names[slopes.argmin()]}' is a safer pivot."
    return remedy
