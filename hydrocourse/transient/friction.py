"""A pipe's own friction law, as a table that the time loop can read at any flow.

Over each small range of flows the loss is h = (r + R|Q|) Q, and the pieces meet the law at their
ends. They are 2 to 3 % of the flow wide, from 0.25 mm/s to 64 m/s.
"""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from hydrocourse.network import Network
from hydrocourse.network.elements import Pipe
from hydrocourse.network.losses import Losses
from hydrocourse.physics import Floats

PIECES = 13 * 32
_UNIT_SPEED = 2.0**-7  # m/s
_DROPPED_BITS = 47  # of a float, which leaves its exponent and five more: 32 pieces to a doubling
_FIRST = 1023 * 32  # what is then left of 1.0
ENDS = ((np.arange(PIECES + 1, dtype=np.int64) + _FIRST) << _DROPPED_BITS).view(np.float64) - 1
_TOP = float(ENDS[-2]) + 1  # the last piece serves for all greater flows
_FAR = 2.0**18  # unit speeds: faster than any wave


def piece(size: Any, scale: Any) -> Any:
    """The piece of a law in which a flow of this size lies, or in which each of many does.

    A float's leading bits rise with its logarithm, and cost nothing to read.
    """
    bits = np.float64(np.fmin(size * scale + 1.0, _TOP)).view(np.int64)
    return (bits >> _DROPPED_BITS) - _FIRST


def reader(linear: Floats, quadratic: Floats, law: Any, scale: Floats) -> Callable[[Floats], Any]:
    """A function that gives r + R|Q| at many points, whose laws start at `law` in the tables.

    It is a straight line within each piece, so one interpolation serves if the laws lie in a row.
    """
    starts, first = np.unique(law, return_index=True)
    sizes, pieces = np.append(ENDS[:-1], _FAR), starts[:, None] + np.r_[:PIECES, PIECES - 1]
    losses = linear[pieces] + quadratic[pieces] * sizes / scale[first, None]
    middles = 4 * _FAR * np.arange(len(starts))
    at = np.append(-np.inf, middles[:, None] + np.r_[-sizes[:0:-1], sizes])
    losses = np.append(0.0, np.hstack([losses[:, :0:-1], losses]))
    middle = middles[np.searchsorted(starts, law)]
    return lambda flows: np.interp(flows * scale + middle, at, losses)


def tabulate(net: Network, pipes: Sequence[Pipe], steady: Floats) -> tuple[Floats, ...]:
    """Each pipe's scale, its loss at its `steady` flow, and rows of r and R, exact there."""
    losses = Losses(net, pipes)
    scale, each = 1 / (_UNIT_SPEED * losses.first_flows), np.arange(len(pipes))
    flows = np.maximum(np.concatenate([ENDS[:, None] / scale, [abs(steady)]]), 1e-30)
    friction = losses.without_pumps(flows)[0] / flows
    around = piece(flows[[-1, -1]], scale) + np.array([[0], [1]]), each
    (below, above), (least, most) = flows[around], friction[around]
    share = (flows[-1] - below) / (above - below)
    friction[around] += friction[-1] - least - share * (most - least)
    loss, flows, friction = friction[-1] * steady, flows[:-1].T, friction[:-1].T
    quadratic = (friction[:, 1:] - friction[:, :-1]) / (flows[:, 1:] - flows[:, :-1])
    return scale, loss, friction[:, :-1] - quadratic * flows[:, :-1], quadratic
