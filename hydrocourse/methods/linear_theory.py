"""Linear theory: Picard's iteration on the Q equations."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np
import pandas as pd

from hydrocourse.errors import checked_call
from hydrocourse.methods.shared.equations import TOLERANCE
from hydrocourse.methods.shared.loop_equations import LoopEquations, Trial
from hydrocourse.methods.shared.tables import by_trial, hand_table
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution


def linear_theory_trials(equations: LoopEquations, averaging: bool) -> Iterator[Trial]:
    """Freeze R |Q|ⁿ⁻¹ at an estimate of the flows, and solve the equations that are then linear."""
    estimate = equations.starting_flows()  # from 1 m/s, which is too rough to be averaged in
    yield equations.trial(estimate)
    while True:
        flows = equations.linear_flows(estimate)
        yield equations.trial(flows)
        estimate = (estimate + flows) / 2 if averaging else flows


@checked_call
def linear_theory(
    net: Network, *, averaging: bool = True, tolerance: float = TOLERANCE, max_trials: int = 100
) -> Solution:
    """Solve a network by linear theory, which needs no starting flows.

    With `averaging`, each estimate is the mean of the last estimate and the flows that it gave.
    Without, the flows swing from one side of the answer to the other. So they can even with it,
    where a pump's curve is as steep as Q⁴.
    """
    equations = LoopEquations(net, "Linear theory")
    trials = linear_theory_trials(equations, averaging)
    advice = "Use hc.solve." if averaging else "The flows swing about the answer: use averaging."
    details = {"loops": equations.loops, "averaging": averaging}
    return equations.run(trials, partial(_table, equations), tolerance, max_trials, advice, details)


def _table(equations: LoopEquations, trials: Sequence[Trial]) -> pd.DataFrame:
    flows = np.array([trial.flows for trial in trials])
    columns = [(f"Q {name}", "flow", flows[:, i]) for name, i in equations.column.items()]
    return hand_table(equations.net, by_trial(len(trials)), *columns)
