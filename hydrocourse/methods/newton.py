"""Newton's method on the ΔQ equations of the loops, and on the H equations of the junctions."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import TYPE_CHECKING, NamedTuple, cast

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError, checked_call, positive, whole
from hydrocourse.methods.shared.equations import TOLERANCE, Equations
from hydrocourse.methods.shared.head_equations import HeadEquations
from hydrocourse.methods.shared.loop_equations import LoopEquations, largest_correction, moving
from hydrocourse.methods.shared.size import require_matrix
from hydrocourse.methods.shared.student_choices import GivenLoops, GivenValues
from hydrocourse.methods.shared.tables import by_trial, hand_table
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats

if TYPE_CHECKING:
    from scipy import sparse

_LOOPS, _HEADS = "Newton on the loops", "Newton on the heads"
_MOST_HALVINGS = 30


class Trial(NamedTuple):
    """A trial's heads and flows, each equation's error F, and the corrections that follow."""

    heads: Floats
    flows: Floats
    errors: Floats
    corrections: Floats
    damping: float = 1.0


def _slopes(equations: Equations, flows: Floats) -> Floats:
    return equations.losses.at(moving(equations.losses, flows))[1]


def loop_jacobian(equations: LoopEquations, flows: Floats) -> "sparse.csr_array":
    """∂F/∂ΔQ: Σh' of a loop on the diagonal, and ±h' of the links that two loops share off it."""
    return _weighted(equations.signs, _slopes(equations, flows))


def head_jacobian(equations: HeadEquations, flows: Floats) -> "sparse.csr_array":
    """∂F/∂H: −Σ1/h' of a junction on the diagonal, and 1/h' of the link between two off it."""
    return _weighted(equations.continuity, -1 / _slopes(equations, flows))


def _weighted(signs: "sparse.csr_array", weights: Floats) -> "sparse.csr_array":
    """signs × diag(weights) × signsᵀ."""
    scaled = signs.copy()
    scaled.data *= weights[signs.indices]
    return scaled @ signs.T


def _newton_step(matrix: "sparse.csr_array", errors: Floats) -> Floats:
    """The x for which J x = −F, where J is symmetric; infinite if round-off makes J singular."""
    from scipy.sparse.linalg import splu

    try:
        return splu(matrix.T).solve(-errors) if len(errors) else errors
    except RuntimeError:
        return np.full(len(errors), np.inf)


def loop_trials(equations: LoopEquations, flows: Floats) -> Iterator[Trial]:
    while True:
        excess = equations.excess(flows)
        corrections = _newton_step(loop_jacobian(equations, flows), excess)
        if not np.abs(corrections).max(initial=0) < largest_correction(equations.losses, flows):
            at_one_metre_a_second = loop_jacobian(equations, equations.losses.first_flows)
            corrections = _newton_step(at_one_metre_a_second, excess)
        yield Trial(*equations.trial(flows), excess, corrections)
        flows = flows + equations.signs.T @ corrections


def head_trials(equations: HeadEquations, heads: Floats, damping: float | None) -> Iterator[Trial]:
    def state(heads: Floats) -> tuple[Floats, Floats, Floats]:
        flows = equations.flows(heads)
        return heads, flows, equations.imbalance(flows)

    heads, flows, imbalance = state(heads)
    while True:
        step = _newton_step(head_jacobian(equations, flows), imbalance)
        for halvings in range(_MOST_HALVINGS):
            share, moved = damping or 0.5**halvings, heads.copy()
            moved[equations.junctions] += share * step
            after = state(moved)
            # F · ΔH falls as the step lengthens, and passes zero where the step is best.
            if damping or after[2] @ step >= -0.25 * (imbalance @ step):
                break
        yield Trial(heads, flows, imbalance, step, share)
        heads, flows, imbalance = after


@checked_call
def newton_loops(
    net: Network,
    initial_flows: GivenValues | None = None,
    *,
    loops: GivenLoops | None = None,
    tolerance: float = TOLERANCE,
    max_trials: int = 100,
) -> Solution:
    """Solve a network by Newton's method, with one correction ΔQ for each loop.

    `initial_flows` and `loops` are given, or found, as for `hardy_cross`.
    """
    equations = LoopEquations(net, _LOOPS, loops)
    trials = loop_trials(equations, equations.starting_flows(initial_flows))
    advice = "Try other initial_flows, or use hc.solve."
    table = partial(_loop_table, equations)
    return equations.run(trials, table, tolerance, max_trials, advice, {"loops": equations.loops})


@checked_call
def newton_heads(
    net: Network,
    initial_heads: GivenValues | float | None = None,
    *,
    damping: float | None = None,
    tolerance: float = TOLERANCE,
    max_trials: int = 100,
) -> Solution:
    """Solve a network by Newton's method, with one correction ΔH for each junction.

    `initial_heads` (m) is a dict by junction, or one head for all; they are found if left out.
    Each trial applies `damping` times the corrections, so 1 is Newton's method undamped. If it
    is left out, a step that overshoots is halved until it does not.
    """
    equations = HeadEquations(net, _HEADS)
    if damping is not None and positive(_HEADS, "damping", damping) > 1:
        raise InputError(f"{_HEADS}: damping is {damping:g}. Give a share of the step, up to 1.")
    trials = head_trials(equations, equations.starting_heads(initial_heads), damping)
    advice = "Leave damping out, so that it is chosen for you." if damping else "Use hc.solve."
    table = partial(_head_table, equations)
    return equations.run(trials, table, tolerance, max_trials, advice, {"damping": damping})


def jacobian(solution: Solution, trial: int = 1) -> pd.DataFrame:
    """The Jacobian, in SI, at the flows of one trial of `newton_loops` or `newton_heads`."""
    if getattr(solution, "method", None) not in (_LOOPS, _HEADS):
        raise InputError("jacobian needs a solution from hc.newton_loops or hc.newton_heads.")
    net, history = solution.network, solution.flow_history
    if (number := whole("jacobian", "trial", trial)) > len(history):
        raise InputError(f"jacobian: trial is {number}. Give one from 1 to {len(history)}.")
    flows = history.iloc[number - 1].to_numpy()[[not link.closed for link in net.links.values()]]
    size = len(solution.trials) // len(history)
    require_matrix("jacobian", size, size)
    if solution.method == _HEADS:
        nodal = HeadEquations(net)
        names, matrix = pd.Index(nodal.net.junctions, name="Junction"), head_jacobian(nodal, flows)
    else:
        equations = LoopEquations(net, _LOOPS, cast(GivenLoops, solution.details["loops"]))
        names, matrix = pd.Index(equations.loops, name="Loop"), loop_jacobian(equations, flows)
    return pd.DataFrame(matrix.toarray(), names, names.rename(None))


def _loop_table(equations: LoopEquations, trials: Sequence[Trial]) -> pd.DataFrame:
    return hand_table(
        equations.net,
        _by_equation(len(trials), "Loop", equations.loops),
        ("F", "head", [trial.errors for trial in trials]),
        ("ΔQ", "flow", [trial.corrections for trial in trials]),
    )


def _head_table(equations: Equations, trials: Sequence[Trial]) -> pd.DataFrame:
    return hand_table(
        equations.net,
        _by_equation(len(trials), "Junction", equations.net.junctions),
        ("H", "head", [trial.heads[equations.junctions] for trial in trials]),
        ("F", "flow", [trial.errors for trial in trials]),
        ("ΔH", "head", [trial.corrections for trial in trials]),
        ("Damping", "", np.repeat([trial.damping for trial in trials], len(equations.junctions))),
    )


def _by_equation(count: int, kind: str, names: Iterable[str]) -> pd.MultiIndex:
    return pd.MultiIndex.from_product([list(by_trial(count)), list(names)], names=["Trial", kind])
