"""The global gradient method (Todini and Pilati), which EPANET also uses.

It is Newton's method on heads and flows together. Along each link, with e = H_start − H_end − h,

    ΔQ = (e + ΔH_start − ΔH_end) / h′

and putting that into continuity leaves one sparse linear system for the ΔH.
"""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from hydrocourse.errors import ConvergenceError, listed, positive, whole
from hydrocourse.network.datum import anchored
from hydrocourse.network.model import Network, require_network
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats
from hydrocourse.solver.head_matrix import HeadMatrix, matrix_for
from hydrocourse.solver.pressure_controls import Act, controlled, stalled
from hydrocourse.solver.report import METHOD, OUT_OF_RANGE, failure, solution
from hydrocourse.solver.safeguards import Switch, restarted, restrained
from hydrocourse.solver.statuses import FREE, HOLDING, Statuses, Trial
from hydrocourse.solver.system import System

# Lossless and idle links have no slope. A least one alters the steps, but not the answer.
# The larger ones are for when round-off makes the matrix singular.
_LEAST_SLOPES = 1e-7, 1e-4, 1e-1
_FLOOD = 1e3  # m³/s: wrong statuses gave this, and it is quicker to start again
_RUNAWAY = 1e100
_ROUND_OFF = 1e-14
_MOST_WARM_TRIALS = 60  # and then from a cold start


def solve(net: Network, *, tolerance: float = 1e-9, max_trials: int = 500) -> Solution:
    """The steady state of any network, with no starting guess.

    Continuity (m³/s) and energy (m) hold to `tolerance`, or a ConvergenceError says where they
    do not. The solution's `network` is the one given, after any pressure controls have acted.

    >>> net = Network()
    >>> net.add_reservoir("A", head=50)
    >>> net.add_reservoir("B", head=46)
    >>> net.add_pipe("1", "A", "B", resistance=100)
    >>> round(float(solve(net).flows["1"]), 9)
    0.2
    """
    require_network(net, "hc.solve")
    if not net.has_pressures:
        net.check()
        if net.datum:
            found = solve(anchored(net), tolerance=tolerance, max_trials=max_trials)
            return replace(found, network=net.copy())
    positive(METHOD, "tolerance", tolerance)
    most = whole(METHOD, "max_trials", max_trials)
    try:
        with np.errstate(all="ignore"):
            system = System(net.copy())
            with matrix_for(system) as matrix:
                solver = Solver(system, matrix, tolerance, most)
                taken = solver.settle()
            return solution(solver.statuses, taken, solver.acted)
    except ArithmeticError:
        raise ConvergenceError(OUT_OF_RANGE) from None


class Solver:
    """Solves a system, and again whenever it has changed, with the one matrix."""

    statuses: Statuses

    def __init__(
        self, system: System, matrix: HeadMatrix, tolerance: float, most: int, *, warm: bool = False
    ) -> None:
        """If `warm`, each solution starts from the one before."""
        self.system, self._matrix = system, matrix
        self._tolerance, self._most, self._warm = tolerance, most, warm
        self._last: Trial | None = None
        self.acted: list[Act] = []

    def settle(self) -> list[Trial]:
        """Solve, let the pressure controls act, and solve again until they change nothing."""
        system, tried = self.system, []
        taken: list[Trial] = []
        self.acted = []
        while True:
            taken += self._converge()
            acts = controlled(self.statuses, taken[-1].heads) or stalled(system, taken[-1])
            if not acts:
                return taken
            if acts in tried:
                raise ConvergenceError(
                    f"The controls on {listed(act.after.name for act in acts)} switch back and "
                    "forth: each state brings about the pressure that ends it. Widen the gap "
                    "between their pressures."
                )
            tried.append(acts)
            self.acted += acts
            for act in acts:
                system.change_link(act.place, act.after)
            system.prepare()

    def _converge(self) -> list[Trial]:
        taken, last = [], self._last
        self.statuses = Statuses(self.system, self.statuses if last else None)
        most = min(self._most, _MOST_WARM_TRIALS) if last else self._most
        for trial in islice(_trials(self.statuses, self._matrix, self._tolerance, last), most):
            if not trial.energy_error < _RUNAWAY:
                break
            taken.append(trial)
            if trial.final:
                self._last = trial if self._warm else None
                return taken
        if not last:
            raise ConvergenceError(failure(self.system, taken))
        self._last = None
        self.system.prepare()
        return self._converge()


def _trials(
    statuses: Statuses, matrix: HeadMatrix, tolerance: float, last: Trial | None
) -> Iterator[Trial]:
    system, switch = statuses.system, Switch(statuses)
    heads, flows, loss, slope = _resume(statuses, last) if last else _start(statuses)
    # An outlet that is all that fixes a zone's head must not vanish from the matrix.
    steepest = None
    if system.outlets:
        steepest = np.where(system.concave, 1e3 * system.at(system.typical)[1], np.inf)
    drops = system.drops(heads)
    while True:
        states, before = statuses.states, flows
        slope = slope if steepest is None else np.minimum(slope, steepest)
        for least in _LEAST_SLOPES:
            bounded = np.maximum(slope, least)
            stepped = _newton_step(statuses, matrix, heads, flows, drops, loss, bounded)
            if math.isfinite(np.add.reduce(stepped[0])):
                break
        heads, flows = stepped[0], restrained(system, states, flows, *stepped, switch.steady_for)
        (loss, slope), drops = system.at(flows), system.drops(heads)
        errors = np.abs(drops - loss)
        if np.count_nonzero(states):
            errors[states != FREE] = 0
        worst = int(errors.argmax())
        error = _error(system, heads, flows, errors, worst, max(tolerance, switch.heeds))
        final = switch.review(heads, flows, loss, error, error <= tolerance) and error <= tolerance
        # In very wide pipes every loss is tiny, and a small error in energy proves little.
        if final and error > tolerance / 1000:
            final = bool(np.abs(flows - before).max() <= 1e-3 * np.abs(flows).max())
        yield Trial(heads, flows, loss, slope, states, errors.item(worst), worst, final)
        if statuses.states is not states:
            flows = restarted(system, statuses, states, heads, flows)
            loss, slope = system.at(flows)
            if np.abs(flows).max() > _FLOOD:
                heads, flows, loss, slope = _start(statuses)
                drops = system.drops(heads)


def _error(
    system: System, heads: Floats, flows: Floats, errors: Floats, worst: int, small: float
) -> float:
    """The largest error in continuity, or in energy beyond round-off. It is rough unless small."""
    ends = abs(heads.item(system.start.item(worst))) + abs(heads.item(system.end.item(worst)))
    if (error := errors.item(worst) - _ROUND_OFF * ends) > small:
        return error
    round_off = _ROUND_OFF * (np.abs(heads[system.start]) + np.abs(heads[system.end]))
    imbalance = np.abs(system.imbalance(flows)[system.unknown]).max(initial=0)
    return max((errors - round_off).max(), imbalance)


def _resume(statuses: Statuses, last: Trial) -> tuple[Floats, Floats, Floats, Floats]:
    """Heads, flows, losses and slopes, from an earlier solution."""
    system = statuses.system
    heads = np.where(system.unknown, last.heads, system.first_heads)
    flows = restarted(system, statuses, last.states, heads, last.flows)
    return heads, flows, *system.at(flows)


def _start(statuses: Statuses) -> tuple[Floats, Floats, Floats, Floats]:
    """Heads, flows, losses and slopes. Pipes start at rest, so that no idle loop circulates."""
    system = statuses.system
    flows = np.where(system.real, 0.0, system.typical)
    for i in system.losses.pumps:
        flows[i] = system.typical[i]
    if np.count_nonzero(statuses.states):
        flows = statuses.limited(statuses.states, flows)
    # Every link that moves at all has its typical flow, unless it stands at a limit.
    loss, slope = system.at(system.typical)
    return system.first_heads, flows, np.where(flows, loss, system.at_rest), slope


def _newton_step(
    statuses: Statuses,
    matrix: HeadMatrix,
    heads: Floats,
    flows: Floats,
    drops: Floats,
    loss: Floats,
    slope: Floats,
) -> tuple[Floats, Floats]:
    """Where a valve holds a head, the unknown at that node is the valve's flow instead."""
    system, states = statuses.system, statuses.states
    holding = [i for i, *_ in system.regulators if states.item(i) == HOLDING]
    if held := [system.held.item(i) for i in holding]:
        heads = heads.copy()
        heads[held] = system.target[holding]
        drops = system.drops(heads)
    error = drops - loss
    # No link's own error may multiply its flow many times over in one step.
    least = np.abs(error) / (30 * (np.abs(flows) + system.typical))
    conductance = 1 / np.maximum(slope, least)
    if np.count_nonzero(states):
        conductance[states != FREE] = 0
    flows = flows + conductance * error
    imbalance = system.imbalance(flows)
    change, passed = matrix.solve(conductance, statuses.cut_off, imbalance, holding, held)
    flows += conductance * system.drops(change)
    if passed is not None:
        flows[holding] += passed
    return heads + change, flows
