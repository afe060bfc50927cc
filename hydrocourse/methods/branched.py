"""Branched networks: continuity alone gives the flows, and a walk from the source the heads."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError
from hydrocourse.methods.shared.equations import TOLERANCE, Equations
from hydrocourse.methods.shared.loop_equations import Trial
from hydrocourse.methods.shared.loops import short_loops
from hydrocourse.methods.shared.size import require_matrix
from hydrocourse.methods.shared.tables import Column, hand_table, resistance_unit
from hydrocourse.methods.shared.tree import Step, continuity, heads_along, walk
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution


def continuity_matrix(net: Network) -> pd.DataFrame:
    """A row for each junction: +1 for a link that ends there, −1 for one that starts there.

    The matrix times the flows gives the demands. Closed links are left out, and so is a datum,
    whose row would follow from the others.
    """
    equations = Equations(net, "continuity_matrix")
    require_matrix(equations.method, len(equations.junctions), len(equations.links))
    index = pd.Index(equations.net.junctions, name="Junction")
    return pd.DataFrame(continuity(equations).toarray().astype(int), index, list(equations.column))


def branched(net: Network) -> Solution:
    """Solve a network with one source and no loop. `trials` is the walk from the source."""
    from scipy.sparse.linalg import spsolve

    equations = Equations(net, "Matrix continuity")
    _require_tree(equations)
    flows = spsolve(continuity(equations), equations.demands)
    steps = walk(equations, np.zeros(len(flows)))
    trial = Trial(heads_along(equations, steps, flows), flows)
    return equations.run([trial], partial(_table, equations, steps), TOLERANCE, max_trials=1)


def _require_tree(equations: Equations) -> None:
    if len(equations.links) == len(equations.junctions):
        return
    if (count := len(equations.links) - len(equations.junctions)) > 1000:  # too slow to name one
        raise InputError(f"The network is not branched: it has {count:,} loops. Use hc.solve.")
    loop = next(iter(short_loops(equations).values()))
    first, last = loop.nodes[0], loop.nodes[-1]
    cause = "a loop" if first == last else f"two sources, '{first}' and '{last}', joined by"
    raise InputError(
        f"The network is not branched: it has {cause} {loop}. Continuity cannot say how the "
        "flow divides, since that depends on the losses. Use hc.hardy_cross or hc.solve."
    )


def _table(equations: Equations, steps: list[Step], trials: Sequence[Trial]) -> pd.DataFrame:
    """A row for each step of the walk, with flows and heads positive away from the source."""
    net, losses, (heads, flows) = equations.net, equations.losses, trials[0]
    links, signs, here, there = np.array(steps).T
    nodes = list(net.nodes.values())
    columns: list[Column] = [
        ("Q", "flow", signs * flows[links]),
        ("R", "", (losses.resistance(flows) / resistance_unit(net, losses.exponent))[links]),
        ("h", "head", signs * losses.without_pumps(flows)[0][links]),
    ]
    if losses.pumps:
        columns.append(("Hp", "head", signs * losses.pump_heads(flows)[links]))
    columns.append(("H", "head", heads[there]))
    if equations.given.has_pressures:
        above_ground = heads[there] - [nodes[i].elevation for i in there]
        columns.append(("p", "pressure", above_ground * net.density * net.gravity))
    table = hand_table(net, pd.Index([nodes[i].name for i in there], name="Junction"), *columns)
    table.insert(0, "From", [nodes[i].name for i in here])
    table.insert(1, "Pipe", [equations.links[i].name for i in links])
    return table
