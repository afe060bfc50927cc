"""Trial and error: guess the junction head, and see which way continuity is out."""

from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

import numpy as np

from hydrocourse.errors import InputError, checked_call, finite, unknown
from hydrocourse.methods.shared.equations import TOLERANCE
from hydrocourse.methods.shared.junction import Branches, Trial
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution

METHOD = "Trial and error"
Strategy = Literal["interpolation", "bisection"]


@checked_call
def trial_and_error(
    net: Network,
    guesses: Iterable[float] | float | None = None,
    *,
    strategy: Strategy | None = None,
    tolerance: float = TOLERANCE,
    max_trials: int = 100,
) -> Solution:
    """Solve a one-junction system by guessing its head (m).

    Your own `guesses` are tried in order. A `strategy`, "interpolation" or "bisection", goes on
    from them. Without guesses the trials start at the middle level and interpolate.
    """
    branches = Branches(net, METHOD)
    if strategy not in (None, "interpolation", "bisection"):
        raise unknown("strategy", strategy, ["interpolation", "bisection"], METHOD)
    if guesses is None:
        heads, strategy = [branches.middle_head], strategy or "interpolation"
    else:
        if isinstance(guesses, str) or not isinstance(guesses, Iterable):
            guesses = [guesses]
        heads = [finite(METHOD, "a guess", guess) for guess in guesses]
        if not heads:
            raise InputError(f"{METHOD}: guesses is empty. Give at least one junction head.")
    advice = "Raise the head if ΣQ is positive and lower it if ΣQ is negative."
    trials = guessed_trials(branches, heads, strategy)
    return branches.equations.run(trials, branches.table, tolerance, max_trials, advice)


def guessed_trials(
    branches: Branches, guesses: Iterable[float], strategy: Strategy | None
) -> Iterator[Trial]:
    trials = []
    for head in guesses:
        trials.append(branches.exact_trial(head))
        yield trials[-1]
    while strategy:
        trials.append(branches.exact_trial(next_guess(trials, strategy)))
        yield trials[-1]


def next_guess(trials: Sequence[Trial], strategy: Strategy) -> float:
    too_low = [trial.head for trial in trials if trial.imbalance > 0]
    too_high = [trial.head for trial in trials if trial.imbalance <= 0]
    still_heads = trials[0].branches.still_heads
    if not (too_low and too_high):
        # Try the next level in the direction needed. A demand can put the answer beyond them all.
        direction, head = (1, max(too_low)) if too_low else (-1, min(too_high))
        distances = direction * (still_heads - head)
        if (distances > 0).any():
            return float(still_heads[np.where(distances > 0, distances, np.inf).argmin()])
        return head + direction * max(10.0, -float(distances.min()))
    low, high = max(too_low), min(too_high)
    before, last = trials[-2:]
    sizes = [abs(trial.imbalance) for trial in trials]
    stalled = len(sizes) > 3 and min(sizes[-2:]) > min(sizes[:-2]) / 2
    if strategy == "interpolation" and not stalled and last.imbalance != before.imbalance:
        slope = (last.imbalance - before.imbalance) / (last.head - before.head)
        if low < (head := last.head - last.imbalance / slope) < high:
            return head
    return (low + high) / 2


def balanced_trial(branches: Branches) -> Trial:
    """The answer, even if it runs a pump backwards: what the other methods are aiming at."""
    for count, trial in enumerate(
        guessed_trials(branches, [branches.middle_head], "interpolation")
    ):
        if abs(trial.imbalance) <= 1e-10 * np.abs(trial.inflows).max() or count == 150:
            break
    return trial
