"""One energy equation for each loop: what Hardy Cross, Newton and linear theory all solve."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError, listed
from hydrocourse.methods.shared.equations import Equations
from hydrocourse.methods.shared.loops import Loop, short_loops
from hydrocourse.methods.shared.size import require_matrix
from hydrocourse.methods.shared.student_choices import (
    GivenLoops,
    GivenValues,
    read_flows,
    read_loops,
    signs_of,
)
from hydrocourse.methods.shared.tree import continuity, heads_along, walk
from hydrocourse.network import Network
from hydrocourse.network.losses import Losses
from hydrocourse.physics import Floats

_TRICKLE = 1e-6  # of the flow at 1 m/s
_ABSURD = 100  # times any flow in sight


class Trial(NamedTuple):
    heads: Floats
    flows: Floats


def moving(losses: Losses, flows: Floats) -> Floats:
    """The flows, with a trickle in place of none, since still water gives a loss no slope."""
    return np.copysign(np.maximum(np.abs(flows), _TRICKLE * losses.first_flows), flows)


def largest_correction(losses: Losses, flows: Floats) -> float:
    """Beyond this (m³/s) a correction comes of a tangent that is flat for want of any flow."""
    return _ABSURD * max(losses.first_flows.max(), np.abs(flows).max())


class LoopEquations(Equations):
    """Σ sign × loss = fall, for each of a full set of loops and pseudo-loops."""

    def __init__(self, net: Network, method: str, loops: GivenLoops | None = None) -> None:
        super().__init__(net, method)
        slopes = self.losses.at(self.losses.first_flows)[1]
        self.walk = walk(self, slopes)
        # The walk prefers easy links, so it leaves out a lossless one only if others bypass it.
        bypassed = set(np.flatnonzero(slopes == 0)) - {step.link for step in self.walk}
        if bypassed:
            raise InputError(
                f"Nothing fixes the flow in {listed(self.links[i].name for i in sorted(bypassed))}"
                ": no loss in its loop, or on its path between fixed heads, changes with the "
                "flow. Give it a loss."
            )
        self.loops = short_loops(self) if loops is None else read_loops(self, loops)
        self.signs = signs_of(self, self.loops.values())
        self.falls = np.array([loop.fall for loop in self.loops.values()])
        self._continuity = continuity(self)

    def trial(self, flows: Floats) -> Trial:
        return Trial(heads_along(self, self.walk, flows), flows)

    def excess(self, flows: Floats) -> Floats:
        """The net loss round each loop, less its fall (m): zero at the answer."""
        return self.signs @ self.losses.at(flows)[0] - self.falls

    def linear_flows(self, estimate: Floats) -> Floats:
        """The flows if each loss were the straight line that is right at zero and at `estimate`."""
        from scipy import sparse
        from scipy.sparse.linalg import spsolve

        size = np.abs(moving(self.losses, estimate))
        at_rest = self.losses.at(np.zeros(len(size)))[0]  # minus a pump's shut-off head
        secants = (self.losses.at(size)[0] - at_rest) / size
        # Beside a pump's head, the loss of a trickle can vanish in round-off.
        secants = np.maximum(secants, self.losses.at(size)[1] * _TRICKLE)
        matrix = sparse.vstack([self._continuity, self.signs.multiply(secants)], format="csc")
        return spsolve(matrix, np.concatenate([self.demands, self.falls - self.signs @ at_rest]))

    def starting_flows(self, given: GivenValues | None = None) -> Floats:
        """Flows that satisfy continuity: the student's own, or linear theory's first trial."""
        from scipy.sparse.linalg import spsolve

        if given is None:
            return self.linear_flows(self.losses.first_flows)
        flows = read_flows(self, given)
        # No correction can mend an imbalance, so what rounding left of one must go now.
        if tree := [step.link for step in self.walk]:
            flows[tree] -= spsolve(self._continuity[:, tree], self.imbalance(flows))
        return flows


def find_loops(net: Network, loops: GivenLoops | None = None) -> dict[str, Loop]:
    """The shortest full set of loops and pseudo-loops, by name; or your own `loops`, checked.

    Closed loops run clockwise where the nodes have positions.
    """
    return LoopEquations(net, "find_loops", loops).loops


def loop_matrix(net: Network, loops: GivenLoops | None = None) -> pd.DataFrame:
    """A row for each loop: +1 for a link that it follows, −1 for one that it runs against."""
    links = len((plain := Equations(net, "loop_matrix")).links)
    require_matrix("loop_matrix", links - len(plain.junctions), links)
    equations = LoopEquations(net, "loop_matrix", loops)
    index = pd.Index(equations.loops, name="Loop")
    return pd.DataFrame(equations.signs.toarray().astype(int), index, list(equations.column))
