"""The walk from the fixed heads to every junction, and continuity as a matrix."""

import heapq
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hydrocourse.methods.shared.equations import Equations
from hydrocourse.physics import Floats

if TYPE_CHECKING:
    from scipy import sparse


class Step(NamedTuple):
    """Along a link from node `here` to node `there`: `sign` is +1 from its start to its end."""

    link: int
    sign: int
    here: int
    there: int


def exits(equations: Equations) -> list[list[Step]]:
    """The steps that lead away from each node."""
    steps: list[list[Step]] = [[] for _ in equations.place]
    for link, (start, end) in enumerate(zip(equations.start, equations.end, strict=True)):
        steps[start].append(Step(link, +1, int(start), int(end)))
        steps[end].append(Step(link, -1, int(end), int(start)))
    return steps


def walk(equations: Equations, costs: Floats) -> list[Step]:
    """Steps that reach every junction once from a fixed head, always by the cheapest link."""
    ways_out = exits(equations)
    reached = {equations.place[name] for name in equations.net.fixed_heads}
    waiting = sorted((costs[step.link], step) for node in reached for step in ways_out[node])
    steps = []
    while waiting:
        step = heapq.heappop(waiting)[1]
        if step.there not in reached:
            reached.add(step.there)
            steps.append(step)
            for onward in ways_out[step.there]:
                heapq.heappush(waiting, (costs[onward.link], onward))
    return steps


def heads_along(equations: Equations, steps: list[Step], flows: Floats) -> Floats:
    """The head at every node, found by taking off each link's loss in turn."""
    heads, losses = equations.fixed_heads.tolist(), equations.losses.at(flows)[0].tolist()
    for link, sign, here, there in steps:
        heads[there] = heads[here] - sign * losses[link]
    return np.array(heads)


def continuity(equations: Equations) -> "sparse.csr_array":
    """A row for each junction: +1 for a link that ends there, −1 for one that starts there."""
    from scipy import sparse

    count = len(equations.links)
    nodes, links = np.concatenate([equations.end, equations.start]), np.tile(np.arange(count), 2)
    signs = np.repeat([1.0, -1.0], count)
    matrix = sparse.csr_array((signs, (nodes, links)), shape=(len(equations.place), count))
    return matrix[equations.junctions]
