"""What keeps the gradient method on course where curves have corners and links switch."""

from functools import cached_property

import numpy as np

from hydrocourse.network.losses import CRACKING_FLOW
from hydrocourse.physics import Floats
from hydrocourse.physics.pumps import HIGHEST_LIFT, ConstantPower
from hydrocourse.solver.statuses import FREE, States, Statuses
from hydrocourse.solver.system import System

_EAGER_TRIALS = 12
_PATIENCE = 25  # trials
_NEARLY_SETTLED, _SETTLED = 0.3, 1e-6  # m


class Switch:
    """Changes statuses as their conditions ask, and breaks any cycle that this falls into.

    At first it acts after every trial, which is quick. Later it waits until the heads have
    settled, which is sure.
    """

    def __init__(self, statuses: Statuses) -> None:
        self._statuses = statuses
        self._trials = self.steady_for = 0
        self._cycling = False
        self._seen: set[bytes] = set()

    @cached_property
    def _random(self) -> "np.random.Generator":
        return np.random.default_rng(0)

    @property
    def heeds(self) -> float:
        """The error (m) below which its next review needs that error exactly."""
        return _SETTLED if self._trials >= _EAGER_TRIALS else 0.0

    def review(self, heads: Floats, flows: Floats, loss: Floats, error: float, exact: bool) -> bool:
        """Whether the statuses have been found right as they are."""
        self._trials += 1
        self.steady_for += 1
        if self._statuses.untroubled(flows):
            return True
        wary = self._trials > _EAGER_TRIALS
        settled = exact or error <= (_SETTLED if self._cycling else _NEARLY_SETTLED)
        if wary and not settled and self.steady_for % _PATIENCE:  # wrong ones may never settle
            return False
        statuses, states = self._statuses, self._statuses.states
        wanted = statuses.wanted(heads, flows, loss)
        statuses.unmet = wanted != states
        wrong = statuses.unmet.nonzero()[0]
        if not len(wrong):
            return True
        choices = [wrong]
        if wary and states.tobytes() in self._seen:
            self._cycling = True
            wrong = self._random.permutation(wrong)
            choices = [wrong[: 1 + self._random.integers(len(wrong)) // 2]]
        if wary:
            self._seen.add(states.tobytes())
        if exact:  # changes that are impossible together may be possible alone
            choices += list(wrong[:, None])
        for links in choices:
            tried = states.copy()
            tried[links] = wanted[links]
            if not np.array_equal(new := statuses.feasible(tried, heads, flows), states):
                statuses.states, self.steady_for = new, 0
                return False
        return True


def restrained(
    system: System, states: States, old: Floats, heads: Floats, new: Floats, steady_for: int
) -> Floats:
    """Newton's flows, held back where a curve's shape makes the full step overshoot."""
    for i, curve in system.losses.pumps.items():
        if states.item(i) == FREE:
            if (flow := new.item(i)) > 3 * system.typical.item(i):
                new[i] = min(flow, 3 * max(abs(old.item(i)), system.typical.item(i)))
            if type(curve) is ConstantPower and old[i] > curve.flow_at(HIGHEST_LIFT):
                new[i] = max(new[i], old[i] / 4)
    if steady_for > 15 and steady_for % 2:  # steps may be cycling about a corner of a curve
        new = (old + new) / 2
    for i, valve in system.losses.shaped.items():
        if valve.curve and old[i] * new[i] < 0 and abs(old[i]) > CRACKING_FLOW:
            new[i] = 0
    if system.outlets and system.concave.any():
        most = 3 * np.maximum(np.abs(old), system.typical)
        by_head = system.concave & (states == FREE)
        new = np.where(by_head, np.clip(system.drawn(heads), -most, most), new)
    return new


def restarted(
    system: System, statuses: Statuses, before: States, heads: Floats, flows: Floats
) -> Floats:
    """The flows from which to go on after a change of status."""
    released = (statuses.states == FREE) & (before != FREE) & (flows == 0)
    if not released.any():
        return statuses.limited(statuses.states, flows)
    fresh = np.where(system.high > 0, system.typical, -system.typical)
    fresh = np.where(system.real, fresh, np.minimum(system.drawn(heads), 3 * system.typical))
    flows = np.where(released, np.clip(fresh, system.low, system.high), flows)
    return statuses.limited(statuses.states, flows)
