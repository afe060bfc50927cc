"""Which links run freely, which stand at a limit of their flow, and which hold a pressure."""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydrocourse.physics import Floats
from hydrocourse.solver.system import Flags, Indices, System

States = NDArray[np.int8]

FREE, LOW, HIGH, HOLDING = range(4)
# A status changes only when its condition is broken by more than round-off.
_FLOW_MARGIN, _HEAD_MARGIN = 1e-10, 1e-7


class Trial(NamedTuple):
    heads: Floats
    flows: Floats
    loss: Floats
    slope: Floats
    states: States
    energy_error: float
    worst_link: int
    final: bool


class Statuses:
    """The state of each link, kept such that every head is determined."""

    def __init__(self, system: System, last: "Statuses | None" = None) -> None:
        """With the `last` solution's, each link whose limits are alike starts as it was."""
        self.system, self._held = system, system.held
        self.shut: Flags = system.low == system.high
        self.cut_off: Flags = np.zeros(system.size, bool)
        # The links that ask for another state, but cannot have it.
        self.unmet: Flags = np.zeros(len(self.shut), bool)
        self._bounds = np.isfinite(system.low), np.isfinite(system.high)
        self.states: States = np.where(system.held < 0, FREE, HOLDING).astype(np.int8)
        self.states[~system.real & self._bounds[1]] = HIGH
        self._limits = self._bounds[0] + 2 * self._bounds[1] + 4 * self.states + 16 * self.shut
        if last:
            alike = (self._limits == last._limits) & ~last.shut
            self.states[alike] = last.states[alike]
        self.states[self.shut] = LOW
        self._unlimited = not np.count_nonzero(self._limits)
        # The matrix has found that the links join every junction, unless some are shut.
        self._first_shut: bytes = self.shut.tobytes()
        self._unreached: Flags = self.cut_off.copy()
        if last and last._first_shut == self._first_shut:
            self._unreached = last._unreached
        elif np.count_nonzero(self.shut):
            self._unreached = system.unreached(system.real & ~self.shut)
        if np.count_nonzero(self._unreached):
            self._cut(self._unreached, self.states)
        if system.net.pressure_demand:  # fixed demands there would be found by `feasible`
            self._cut(system.dry(), self.states)
        if np.count_nonzero(self.states) and not (last and self._as_before(last)):
            self.states = self.feasible(self.states, system.first_heads, np.zeros(len(self.shut)))

    def _as_before(self, last: "Statuses") -> bool:
        """Whether all is as it was when the last solution ended, and every head was fixed."""
        pairs = (self.states, last.states), (self.cut_off, last.cut_off), (self._held, last._held)
        return all(now.tobytes() == then.tobytes() for now, then in pairs)

    @cached_property
    def _losses_at_limits(self) -> tuple[Floats, Floats]:
        """Every low limit is zero, and so is every high one but an FCV's and a demand's."""
        system = self.system
        highs = np.where(self._bounds[1], system.high, 0)
        return system.at_rest, system.at(highs)[0] if highs.any() else system.at_rest

    def limited(self, states: States, flows: Floats) -> Floats:
        """The flows, with each link that stands at a limit set to it."""
        system = self.system
        return np.where(states == LOW, system.low, np.where(states == HIGH, system.high, flows))

    def untroubled(self, flows: Floats) -> bool:
        """Whether every link runs freely within its limits, as it did at the last look."""
        if self._unlimited:  # the usual small network, where the counts below would be felt
            return True
        system, some = self.system, np.count_nonzero
        if system.regulators or some(self.states) or some(self.unmet):
            return False
        return not (some(flows < system.low) or some(flows > system.high))

    def wanted(self, heads: Floats, flows: Floats, loss: Floats) -> States:
        """The state that each link's own conditions ask for."""
        system, states = self.system, self.states
        wanted = states.copy()
        if np.count_nonzero(states):  # some link is not running freely
            wanted[self._urge(states, heads, loss) > _HEAD_MARGIN] = FREE
        for i, held, far, sense, target in system.regulators:
            # A regulator that opens must throttle if its far end is beyond the setting.
            opens = (states[i], wanted[i]) == (LOW, FREE) and sense * (heads[far] - target) > 0
            if opens or (states[i] == FREE and sense * (heads[held] - target) > _HEAD_MARGIN):
                wanted[i] = HOLDING
        wanted[flows < system.low - _FLOW_MARGIN] = LOW
        wanted[flows > system.high + _FLOW_MARGIN] = HIGH
        return wanted

    def _spare_head(self, heads: Floats) -> Floats:
        """How far the held head is on the allowed side of a regulator's setting."""
        spare = np.full(len(self.states), np.inf)
        for i, held, _, sense, target in self.system.regulators:
            spare[i] = sense * (target - heads[held])
        return spare

    def _urge(self, states: States, heads: Floats, loss: Floats) -> Floats:
        """The head (m) that presses each link to run freely. Below zero it stays as it is."""
        urge = np.full(len(states), -np.inf)
        if len(links := ((states != FREE) & ~self.shut).nonzero()[0]):
            system, (at_low, at_high), states = self.system, self._losses_at_limits, states[links]
            drops = heads[system.start[links]] - heads[system.end[links]]
            opening = np.minimum(drops - at_low[links], self._spare_head(heads)[links])
            easing = np.where(states == HOLDING, loss[links], at_high[links]) - drops
            urge[links] = np.where(states == LOW, opening, easing)
        return urge

    def feasible(self, wanted: States, heads: Floats, flows: Floats) -> States:
        """The nearest states to `wanted` that fix every head, and none of them twice."""
        grounded = self._grounded(wanted, heads, flows)
        states = self._one_holder_each(grounded)
        return states if np.array_equal(states, grounded) else self._grounded(states, heads, flows)

    def _grounded(self, wanted: States, heads: Floats, flows: Floats) -> States:
        """Leave no part of the network without a head.

        A part that only limits and regulators join to the rest has its inflow and its outflow
        both dictated. Its head would fall, or rise, until one of those links gave way.
        """
        states = wanted.copy()
        while parts := self._floating(states):
            urge = self._urge(states, heads, self.system.at(flows)[0])
            # A valve that starts to throttle will pass less than it did.
            throttled = np.where((states == HOLDING) & (self.states == FREE), flows / 2, flows)
            passing = self.limited(states, throttled)
            before = states.copy()
            for nodes in parts:
                inside = np.zeros(self.system.size, bool)
                inside[nodes] = True
                # A part that another has just joined is looked at afresh.
                changed = states != before
                if not (
                    inside[self.system.start[changed]] | inside[self.system.end[changed]]
                ).any():
                    self._give_way(inside, passing, states, urge, heads)
        return states

    def _one_holder_each(self, wanted: States) -> States:
        """Of valves that would hold one node, one does. The rest open or shut at that head."""
        system, states = self.system, wanted.copy()
        holding = np.flatnonzero(states == HOLDING)
        if len(holding) < 2:
            return states
        nodes, counts = np.unique(system.held[holding], return_counts=True)
        for node in nodes[counts > 1]:
            rivals = holding[system.held[holding] == node]
            # The highest PRV prevails, and the lowest PSV. Between the kinds, the newcomer does.
            sense = np.where(system.reduces[rivals], 1, -1)
            rank = sense * system.target[rivals]
            winner = (self.states[rivals] != HOLDING if np.ptp(sense) else rank).argmax()
            states[rivals] = np.where(rank > sense * system.target[rivals[winner]], FREE, LOW)
            states[rivals[winner]] = HOLDING
        return states

    def _floating(self, states: States) -> list[Indices]:
        """The groups of nodes from which an extra inflow could find no way to a fixed head."""
        system = self.system
        if not states[~self.shut].any():  # all that is not cut off is joined to a fixed head
            return []
        free, holding = states == FREE, states == HOLDING
        held = system.held[holding]
        passes_on = system.unknown.copy()
        passes_on[held] = False  # there, only the regulator's flow can change
        forward, back = free & passes_on[system.start], free & passes_on[system.end]
        far = system.start[holding] + system.end[holding] - held
        sources = np.concatenate([system.start[forward], system.end[back], held])
        targets = np.concatenate([system.end[forward], system.start[back], far])
        part = system.parts(sources, targets)
        drains = np.zeros(system.size, bool)
        drains[part[sources[part[sources] != part[targets]]]] = True
        stuck = system.unknown & ~self.cut_off & ~drains[part]
        return [np.flatnonzero(part == label) for label in np.unique(part[stuck])]

    def _give_way(
        self, inside: Flags, flows: Floats, states: States, urge: Floats, heads: Floats
    ) -> None:
        """Change the one link that a floating part's head would move first."""
        system = self.system
        starts, ends = inside[system.start] & ~self.shut, inside[system.end] & ~self.shut
        enters, leaves = ends & ~starts, starts & ~ends
        surplus = flows[enters].sum() - flows[leaves].sum() - system.demands[inside].sum()
        low, high, holding = states == LOW, states == HIGH, states == HOLDING
        regulators = holding & np.where(system.reduces, starts, ends)
        barred = low & (self._spare_head(heads) < 0)
        feeding = (enters & low) | (leaves & (high | regulators))
        draining = (leaves & low) | (enters & (high | regulators))
        falling = feeding & ~(barred & system.sustains)
        rising = draining & ~(barred & system.reduces)
        if surplus < -_FLOW_MARGIN:  # fixed demands overrule a valve that is their only supply
            choices = [falling, regulators, feeding, enters & high & (system.high > 0)]
        elif surplus > _FLOW_MARGIN:
            choices = [rising, regulators, draining]
        else:
            choices = [regulators, falling, rising, feeding, draining]
        for choice in choices:
            if choice.any():
                link = np.flatnonzero(choice)[urge[choice].argmax()]
                # A regulator that cannot move the pressure it watches throttles until it is shut.
                shuts = choice is regulators and self.states[link] == FREE
                states[link] = LOW if shuts else FREE
                return
        self._cut(inside, states)

    def _cut(self, nodes: Flags, states: States) -> None:
        system = self.system
        touching = nodes[system.start] | nodes[system.end]
        self.cut_off |= nodes
        self.shut |= touching
        system.low[touching] = system.high[touching] = system.demands[nodes] = 0
        states[touching] = LOW
