"""The global gradient method (Todini and Pilati), which EPANET also uses.

It is Newton's method on heads and flows together. Along each link, with e = H_start − H_end − h,

    ΔQ = (e + ΔH_start − ΔH_end) / h′

and putting that into continuity leaves one sparse linear system for the ΔH.
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from hydrocourse.errors import ConvergenceError, InputError, listed, positive, whole
from hydrocourse.network import Network
from hydrocourse.network.datum import anchored
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats
from hydrocourse.physics.pumps import HIGHEST_LIFT, ConstantPower
from hydrocourse.solver.head_matrix import HeadMatrix
from hydrocourse.solver.report import METHOD, OUT_OF_RANGE, Trial, failure, solution
from hydrocourse.solver.safeguards import Switch, restarted, restrained
from hydrocourse.solver.statuses import FREE, HOLDING, Statuses
from hydrocourse.solver.system import System

Changes = dict[str, dict[str, Any]]  # by link, as `with_link` takes them

# Lossless and idle links have no slope. A least one alters the steps, but not the answer.
# The larger ones are for when round-off makes the matrix singular.
_LEAST_SLOPES = 1e-7, 1e-4, 1e-1
_FLOOD = 1e3  # m³/s: wrong statuses gave this, and it is quicker to start again
_RUNAWAY = 1e100
_ROUND_OFF = 1e-14
_AS_GOOD_AS_EQUAL = 1.5e-4  # m, as in EPANET: a valve may hold the very pressure of a control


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
    if not isinstance(net, Network):
        raise InputError(f"hc.solve needs a Network, not {type(net).__name__}.")
    if not net.has_pressures:
        net.check()
        if net.datum:
            found = solve(anchored(net), tolerance=tolerance, max_trials=max_trials)
            return replace(found, network=net.copy())
    positive(METHOD, "tolerance", tolerance)
    most = whole(METHOD, "max_trials", max_trials)
    try:
        with np.errstate(all="ignore"):
            return _with_controls(net, tolerance, most)
    except ArithmeticError:
        raise ConvergenceError(OUT_OF_RANGE) from None


def _with_controls(given: Network, tolerance: float, most: int) -> Solution:
    """Solve, let the pressure controls act, and solve again until they change nothing."""
    net, tried = given, []
    taken: list[Trial] = []
    while True:
        system = System(net.copy())
        if not system.links or system.unreached(system.real).any():
            net.check()
        statuses = Statuses(system)
        taken += _converge(system, statuses, tolerance, most)
        changes = _controlled(statuses, taken[-1]) or _stalled(system, taken[-1])
        if not changes:
            return solution(given, system, statuses, taken)
        if changes in tried:
            raise ConvergenceError(
                f"The controls on {listed(changes)} switch back and forth: each state brings "
                "about the pressure that ends it. Widen the gap between their pressures."
            )
        tried.append(changes)
        for name, values in changes.items():
            net = net.with_link(name, **values)


def _converge(system: System, statuses: Statuses, tolerance: float, most: int) -> list[Trial]:
    taken = []
    for trial in islice(_trials(system, statuses, tolerance), most):
        if not trial.energy_error < _RUNAWAY:
            break
        taken.append(trial)
        if trial.final:
            return taken
    raise ConvergenceError(failure(system, taken))


def _trials(system: System, statuses: Statuses, tolerance: float) -> Iterator[Trial]:
    matrix, switch = HeadMatrix(system), Switch(statuses)
    heads, flows, loss, slope = _start(statuses)
    # An outlet that is all that fixes a zone's head must not vanish from the matrix.
    steepest = np.where(system.concave, 1e3 * slope, np.inf)
    while True:
        states, before = statuses.states, flows
        for least in _LEAST_SLOPES:
            bounded = np.maximum(np.minimum(slope, steepest), least)
            stepped = _newton_step(statuses, matrix, heads, flows, loss, bounded)
            if np.isfinite(stepped[0]).all():
                break
        heads, flows = stepped[0], restrained(system, states, flows, *stepped, switch.steady_for)
        loss, slope = system.at(flows)
        errors = np.where(states == FREE, np.abs(system.drops(heads) - loss), 0)
        imbalance = np.abs(system.imbalance(flows)[system.unknown]).max(initial=0)
        round_off = _ROUND_OFF * (np.abs(heads[system.start]) + np.abs(heads[system.end]))
        error = max((errors - round_off).max(), imbalance)
        agreed = switch.review(heads, flows, loss, error, error <= tolerance)
        # In very wide pipes every loss is tiny, and a small error in energy proves little.
        at_rest = np.abs(flows - before).max() <= 1e-3 * np.abs(flows).max()
        final = agreed and error <= (tolerance if at_rest else tolerance / 1000)
        yield Trial(heads, flows, states, errors.max(), int(errors.argmax()), imbalance, final)
        if (statuses.states != states).any():
            flows = restarted(system, statuses, states, heads, flows)
            loss, slope = system.at(flows)
            if np.abs(flows).max() > _FLOOD:
                heads, flows, loss, slope = _start(statuses)


def _start(statuses: Statuses) -> tuple[Floats, Floats, Floats, Floats]:
    """Heads, flows, losses and slopes. Pipes start at rest, so that no idle loop circulates."""
    system = statuses.system
    flows = np.where(system.real, 0.0, system.typical)
    pumps = list(system.losses.pumps)
    flows[pumps] = system.typical[pumps]
    flows = statuses.limited(statuses.states, flows)
    return system.first_heads, flows, system.at(flows)[0], system.at(system.typical)[1]


def _newton_step(
    statuses: Statuses,
    matrix: HeadMatrix,
    heads: Floats,
    flows: Floats,
    loss: Floats,
    slope: Floats,
) -> tuple[Floats, Floats]:
    """Where a valve holds a head, the unknown at that node is the valve's flow instead."""
    system = statuses.system
    holding = np.flatnonzero(statuses.states == HOLDING)
    held, reduces = system.held[holding], system.reduces[holding]
    heads = heads.copy()
    heads[held] = system.target[holding]
    error = system.drops(heads) - loss
    # No link's own error may multiply its flow many times over in one step.
    least = np.abs(error) / (30 * (np.abs(flows) + system.typical))
    conductance = np.where(statuses.states == FREE, 1 / np.maximum(slope, least), 0)
    moves = np.ones(system.size)
    moves[held] = 0
    at_start, at_end = conductance * moves[system.start], conductance * moves[system.end]
    at_start[holding], at_end[holding] = ~reduces, reduces
    flows = flows + conductance * error
    change = matrix.solve(at_start, at_end, statuses.cut_off.astype(float), system.imbalance(flows))
    flows += at_start * change[system.start] - at_end * change[system.end]
    return heads + moves * change, flows


def _controlled(statuses: Statuses, trial: Trial) -> Changes:
    """What the solved pressures change."""
    system, net = statuses.system, statuses.system.net
    if not net.controls:
        return {}
    # Demands drain a zone that is cut off. Without any, nothing is known of its pressure.
    heads = np.where(statuses.cut_off, np.nan, trial.heads)
    heads[system.in_want(statuses.cut_off)] = -np.inf
    changes: Changes = {}
    for control in net.controls:
        place = system.place[control.junction]
        level = system.nodes[place].elevation + control.pressure / (net.density * net.gravity)
        if (heads[place] - level) * (1 if control.above else -1) >= -_AS_GOOD_AS_EQUAL:
            changes[control.link] = changes.get(control.link, {}) | control.changes
    return {
        name: values
        for name, values in changes.items()
        if any(getattr(net.links[name], key) != value for key, value in values.items())
    }


def _stalled(system: System, trial: Trial) -> Changes:
    """Constant power with nowhere to send the water would raise the head without limit.

    Only the strongest such pump is closed, since it may be what stalls the others.
    """
    powers = {
        system.links[i].name: curve.power
        for i, curve in system.losses.pumps.items()
        if isinstance(curve, ConstantPower)
        and trial.states[i] == FREE
        and curve.head(trial.flows[i]) > HIGHEST_LIFT
    }
    return {max(powers, key=powers.__getitem__): {"closed": True}} if powers else {}
