"""The nodal method of Cornish: Newton's method on the junction head."""

from collections.abc import Iterator, Sequence

import numpy as np
import pandas as pd

from hydrocourse.errors import checked_call, finite
from hydrocourse.methods.shared.equations import TOLERANCE
from hydrocourse.methods.shared.junction import Branches, Trial
from hydrocourse.methods.trial_and_error import balanced_trial
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats

METHOD = "The nodal method"
_STILL = 1e-12  # m: a loss that is only the round-off of H − H_J
_ADVICE = (
    "The correction overshoots when a pipe carries almost nothing at the answer, or when a pump's "
    "curve is steeper than its pipe's loss. hc.trial_and_error has neither weakness."
)


@checked_call
def nodal(
    net: Network,
    initial_head: float | None = None,
    *,
    tolerance: float = TOLERANCE,
    max_trials: int = 100,
) -> Solution:
    """Solve a one-junction system by Cornish's correction, from `initial_head` (m).

    The default start is the middle reservoir's level.
    """
    branches = Branches(net, METHOD)
    if initial_head is None:
        initial_head = branches.middle_head
    first = branches.trial_after(branches.no_flow, finite(METHOD, "initial_head", initial_head))
    equations = branches.equations

    def advice() -> str:
        return "\n".join(equations.backward_flows(balanced_trial(branches).flows)) or _ADVICE

    return equations.run(nodal_trials(first), _table, tolerance, max_trials, advice)


def nodal_trials(trial: Trial) -> Iterator[Trial]:
    while True:
        yield trial
        trial = trial.branches.trial_after(trial.inflows, trial.head + correction(trial))


def correction(trial: Trial) -> float:
    """ΔH = ΣQ / Σ(Q / n h), which is 2 ΣQ / Σ(Q/h) when n = 2."""
    return float(trial.imbalance / (_flows_per_head(trial) / trial.branches.exponents).sum())


def _flows_per_head(trial: Trial) -> Floats:
    """Q/h of each pipe. A still pipe's is 0/0, so it is taken at 1 m/s, as its R is."""
    losses, branches = trial.losses, trial.branches
    assumed = branches.equations.losses.first_flows ** (1 - branches.exponents) / trial.resistances
    return np.divide(trial.inflows, losses, out=assumed, where=np.abs(losses) > _STILL)


def _table(trials: Sequence[Trial]) -> pd.DataFrame:
    return trials[0].branches.table(
        trials,
        ("Σ(Q/h)", "Q/h", [_flows_per_head(trial).sum() for trial in trials]),
        ("ΔH", "head", [correction(trial) for trial in trials]),
    )
