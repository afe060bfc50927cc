"""Hardy Cross's method on the node equations: correct each head as if it were the only unknown."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrocourse.errors import checked_call, whole
from hydrocourse.methods.hardy_cross import hand_slopes
from hydrocourse.methods.shared.equations import TOLERANCE
from hydrocourse.methods.shared.head_equations import HeadEquations
from hydrocourse.methods.shared.loop_equations import moving
from hydrocourse.methods.shared.size import MOST_ROWS, require_size
from hydrocourse.methods.shared.student_choices import GivenValues
from hydrocourse.methods.shared.tables import by_pipe, hand_table
from hydrocourse.network import Network
from hydrocourse.network.losses import Losses
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats

METHOD = "Hardy Cross on the heads"
_MOST_HALVINGS = 30
_ADVICE = (
    "A pipe that loses almost no head ties its two ends together, and neither can move far alone. "
    "Raise max_trials, or use hc.newton_heads, which corrects every head at once."
)


class Balance(NamedTuple):
    """One junction's rows of the hand table. Heads and flows count as positive toward it."""

    head: float
    drops: Floats
    inflows: Floats
    conductances: Floats
    imbalance: float
    correction: float


class Trial(NamedTuple):
    """The heads and flows with which a trial begins, and its work on each junction."""

    heads: Floats
    flows: Floats
    corrections: Floats
    balances: list[Balance]


class Meeting:
    """The links that meet at one junction."""

    def __init__(self, equations: HeadEquations, node: int, demand: float) -> None:
        links = np.flatnonzero((equations.start == node) | (equations.end == node))
        self.node, self.demand = node, demand
        self.names = [equations.links[i].name for i in links]
        self.inward = np.where(equations.end[links] == node, 1.0, -1.0)
        self.far_ends = np.where(self.inward > 0, equations.start[links], equations.end[links])
        self.losses = Losses(equations.net, [equations.links[i] for i in links])

    def inflows(self, drops: Floats) -> Floats:
        return self.inward * self.losses.flows(self.inward * drops)

    def balance(self, heads: Floats) -> Balance:
        """ΔH = ΣQ / Σ(1/h′), where 1/h′ = Q / n h for a pipe."""
        drops = heads[self.far_ends] - heads[self.node]
        inflows = self.inflows(drops)
        imbalance = inflows.sum() - self.demand
        # A still pipe's Q/h is 0/0, so it is taken at 1 m/s, as in the nodal method.
        flows = np.where(inflows == 0, self.losses.first_flows, self.inward * inflows)
        flows = moving(self.losses, flows)
        conductances = 1 / hand_slopes(self.losses, self.losses.resistance(flows), flows)
        correction = imbalance / conductances.sum()
        for _ in range(_MOST_HALVINGS):  # where a flow reverses, the full step can swing for ever
            left = self.inflows(drops - correction).sum() - self.demand
            if left * imbalance >= -0.75 * imbalance**2:
                break
            correction /= 2
        return Balance(heads[self.node], drops, inflows, conductances, imbalance, correction)


def junction_trials(
    equations: HeadEquations, meetings: list[Meeting], heads: Floats
) -> Iterator[Trial]:
    while True:
        corrected, balances = heads.copy(), []
        for meeting in meetings:
            balances.append(meeting.balance(corrected))
            corrected[meeting.node] += balances[-1].correction
        yield Trial(heads, equations.flows(heads), corrected - heads, balances)
        heads = corrected


@checked_call
def hardy_cross_heads(
    net: Network,
    initial_heads: GivenValues | float | None = None,
    *,
    tolerance: float = TOLERANCE,
    max_trials: int = 1000,
) -> Solution:
    """Solve a network by Cornish's correction at one junction after another. It needs no loops.

    `initial_heads` (m) is a dict by junction, or one head for all; they are found if left out.
    A correction that would leave over three-quarters of ΣQ, with the other sign, is halved.
    """
    equations = HeadEquations(net, METHOD)
    count, links = len(equations.junctions), len(equations.links)
    likely = min(whole(METHOD, "max_trials", max_trials), 5 * count if links > count else 10)
    require_size(METHOD, (2 * links + count) * likely, MOST_ROWS // 2, "rows of trials")
    junctions = zip(equations.junctions.tolist(), equations.demands, strict=True)
    meetings = [Meeting(equations, node, demand) for node, demand in junctions]
    trials = junction_trials(equations, meetings, equations.starting_heads(initial_heads))
    table = partial(_table, equations, meetings)
    return equations.run(trials, table, tolerance, max_trials, _ADVICE)


def _table(
    equations: HeadEquations, meetings: list[Meeting], trials: Sequence[Trial]
) -> pd.DataFrame:
    """A row for each pipe at each junction, and a row of sums, less the demand, that ends in ΔH."""
    blank, rows = np.nan, []
    for work in (work for trial in trials for work in trial.balances):
        rows += [[blank, *terms, blank] for terms in zip(*work[1:4], strict=True)]
        rows += [[work.head, blank, work.imbalance, work.conductances.sum(), work.correction]]
    symbols, quantities = ("H", "h", "Q", "1/h'", "ΔH"), ("head", "head", "flow", "1/h'", "head")
    columns = zip(symbols, quantities, np.reshape(rows, (-1, 5)).T, strict=True)
    pipes = {name: m.names for name, m in zip(equations.net.junctions, meetings, strict=True)}
    return hand_table(equations.net, by_pipe(len(trials), "Junction", pipes), *columns)
