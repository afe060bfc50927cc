"""Hardy Cross's method: correct the flow round each loop as if it were the only loop."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrocourse.errors import checked_call, whole
from hydrocourse.methods.shared.equations import TOLERANCE
from hydrocourse.methods.shared.loop_equations import LoopEquations, largest_correction
from hydrocourse.methods.shared.loops import Loop
from hydrocourse.methods.shared.size import bounded, likely_trials
from hydrocourse.methods.shared.student_choices import GivenLoops, GivenValues
from hydrocourse.methods.shared.tables import by_pipe, hand_table, resistance_unit
from hydrocourse.network import Network
from hydrocourse.network.losses import Losses
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats


class Balance(NamedTuple):
    """One loop's rows of the hand table. Flows and heads count as positive along the loop."""

    flows: Floats
    resistances: Floats
    losses: Floats
    pump_heads: Floats
    slopes: Floats
    correction: float


class Trial(NamedTuple):
    """The heads and flows with which a trial begins, and its work on each loop."""

    heads: Floats
    flows: Floats
    balances: list[Balance]


def balance(loop: Loop, losses: Losses, flows: Floats) -> Balance:
    """ΔQ = −(Σh − ΣH_p − fall) / Σh', from the `losses` and `flows` of the loop's own links."""
    signs, resistances = np.array(loop.signs), losses.resistance(flows)
    lost = signs * resistances * np.sign(flows) * np.abs(flows) ** losses.exponent
    gained = signs * losses.pump_heads(flows)
    excess = lost.sum() - gained.sum() - loop.fall
    slopes = hand_slopes(losses, resistances, flows)
    if abs(excess) >= slopes.sum() * largest_correction(losses, flows):
        slopes = hand_slopes(losses, resistances, losses.first_flows)
    return Balance(signs * flows, resistances, lost, gained, slopes, -excess / slopes.sum())


def hand_slopes(losses: Losses, resistances: Floats, flows: Floats) -> Floats:
    """h' = n R |Q|ⁿ⁻¹ + |dH_p/dQ|. As by hand, R is held still although f may change with Q."""
    slopes = losses.exponent * resistances * np.abs(flows) ** (losses.exponent - 1)
    for i, curve in losses.pumps.items():
        slopes[i] += abs(curve.slope(float(flows[i])))
    return slopes


def hardy_cross_trials(
    equations: LoopEquations, flows: Floats, simultaneous: bool
) -> Iterator[Trial]:
    loops = []
    for loop in equations.loops.values():
        links = np.array([equations.column[name] for name in loop.links])
        loops.append((loop, links, Losses(equations.net, [equations.links[i] for i in links])))
    while True:
        corrected, balances = flows.copy(), []
        for loop, links, losses in loops:
            balances.append(balance(loop, losses, (flows if simultaneous else corrected)[links]))
            corrected[links] += np.array(loop.signs) * balances[-1].correction
        yield Trial(*equations.trial(flows), balances)
        flows = corrected


@checked_call
def hardy_cross(
    net: Network,
    loops: GivenLoops | None = None,
    initial_flows: GivenValues | None = None,
    *,
    simultaneous: bool = False,
    tolerance: float = TOLERANCE,
    max_trials: int = 500,
) -> Solution:
    """Solve a network by correcting its loops one after another, or all at once if `simultaneous`.

    `loops` is a list, or a dict by name. Give each loop as its nodes in order, as its pipes, or
    as a sign for each pipe; a pseudo-loop runs from one fixed head to another. `initial_flows`
    (m³/s, by link name) must satisfy continuity. Both are found for you if left out;
    `details["loops"]` has the loops.
    A loop in which nothing flows has Σh' = 0, so it takes its slopes at 1 m/s.
    """
    equations = LoopEquations(net, "Hardy Cross", loops)
    trials = hardy_cross_trials(equations, equations.starting_flows(initial_flows), simultaneous)
    likely = min(whole(equations.method, "max_trials", max_trials), likely_trials(equations.signs))
    trials = bounded(equations.method, trials, equations.signs.nnz + len(equations.loops), likely)
    advice = (
        "Loops that are corrected all at once can undo each other: try simultaneous=False."
        if simultaneous
        else "Raise max_trials, choose loops that share only easy pipes, or use hc.newton_loops."
    )
    details = {"loops": equations.loops, "simultaneous": simultaneous}
    return equations.run(trials, partial(_table, equations), tolerance, max_trials, advice, details)


def _table(equations: LoopEquations, trials: Sequence[Trial]) -> pd.DataFrame:
    """A row for each pipe of each loop in each trial, and a row of sums that ends in ΔQ."""
    net, blank, rows = equations.net, np.nan, []
    unit = dict(zip(equations.column, resistance_unit(net, equations.losses.exponent), strict=True))
    for trial in trials:
        for loop, work in zip(equations.loops.values(), trial.balances, strict=True):
            for link, q, r, *terms in zip(loop.links, *(c.tolist() for c in work[:5]), strict=True):
                rows.append([r / unit[link], q, *terms, blank, blank])
            sums = work.losses.sum(), work.pump_heads.sum(), work.slopes.sum()
            rows.append([blank, blank, *sums, loop.fall, work.correction])
    symbols = "R", "Q", "h", "Hp", "h'", "Fall", "ΔQ"
    quantities = "", "flow", "head", "head", "h'", "head", "flow"
    columns = zip(symbols, quantities, np.reshape(rows, (-1, 7)).T, strict=True)
    needed = [c for c in columns if c[0] not in ("Hp", "Fall") or np.nan_to_num(c[2]).any()]
    pipes = {name: loop.links for name, loop in equations.loops.items()}
    return hand_table(net, by_pipe(len(trials), "Loop", pipes), *needed)
