"""Where a map puts its nodes when they have no positions."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hydrocourse.network import Network
from hydrocourse.physics import Floats

if TYPE_CHECKING:
    from scipy import sparse

_MOST_RELAXED = 400  # nodes: the cost of relaxing grows as their square
_LANDMARKS = 60
_GOLDEN_ANGLE = 2.4
_WIDENING = 1.4  # labels are wider than they are tall


def link_ends(net: Network) -> NDArray[np.int_]:
    """The places among the nodes of each link's start and end."""
    place = {name: i for i, name in enumerate(net.nodes)}
    pairs = [(place[link.start], place[link.end]) for link in net.links.values()]
    return np.array(pairs, int).reshape(-1, 2)


def node_graph(net: Network, *, closed: bool = False) -> "sparse.csr_matrix":
    """Which nodes are neighbours: through open links, or through `closed` ones too."""
    from scipy import sparse

    ends = link_ends(net)[[closed or not link.closed for link in net.links.values()]]
    return sparse.csr_matrix((np.ones(len(ends)), tuple(ends.T)), shape=(len(net.nodes),) * 2)


def positions(net: Network) -> Floats:
    """Each node's (x, y): its own if most nodes have one, or else that of a tidy layout."""
    given = np.array([node.position or (np.nan, np.nan) for node in net.nodes.values()], float)
    known, ends = ~np.isnan(given[:, 0]), link_ends(net)
    if 2 * known.sum() > len(known) and np.ptp(given[known], axis=0).any():
        return _filled_in(given, ends)
    if len(given) < 3:
        return np.eye(len(given), 2)[::-1] * [1, 0]
    source = list(net.nodes).index(next(iter(net.fixed_heads or net.nodes)))
    return _squared_up(_spread_out(node_graph(net, closed=True)), ends, source)


def _filled_in(xy: Floats, ends: NDArray[np.int_]) -> Floats:
    """Put each node that has no position near its neighbours that have."""
    known = ~np.isnan(xy[:, 0])
    gap = np.ptp(xy[known], axis=0).max() / np.sqrt(known.sum())
    for count, node in enumerate(np.flatnonzero(~known)):
        near = xy[ends[(ends == node).any(axis=1)].ravel()]
        near = near[~np.isnan(near[:, 0])]
        turn = 1 + count * _GOLDEN_ANGLE
        aside = np.array([np.cos(turn), np.sin(turn)]) * gap / max(len(near), 1)
        xy[node] = (near.mean(axis=0) if len(near) else xy[known].max(axis=0)) + aside
    return xy


def _spread_out(graph: "sparse.csr_matrix") -> Floats:
    """Points whose distances apart on the page are close to the numbers of links between them."""
    from scipy.sparse.csgraph import shortest_path

    count = graph.shape[0]
    marks = count if count <= _MOST_RELAXED else _LANDMARKS
    landmarks = np.linspace(0, count - 1, marks).round().astype(int)
    hops = shortest_path(graph, directed=False, unweighted=True, indices=landmarks).T
    hops[np.isinf(hops)] = hops[np.isfinite(hops)].max() + 1
    squares = hops**2 - (hops**2).mean(axis=0)
    directions, sizes, _ = np.linalg.svd(squares - squares.mean(axis=1)[:, None], False)
    xy = directions[:, :2] * np.sqrt(sizes[:2] / 2)  # classical scaling
    if count > _MOST_RELAXED:
        return xy
    shakes = np.random.default_rng(0).normal(size=(8 if count < 40 else 1, count, 2))
    tries = [_relaxed(xy + (0.05 + 0.3 * i) * shake, hops) for i, shake in enumerate(shakes)]
    return min(tries, key=lambda found: round(found[0], 3))[1]


def _relaxed(xy: Floats, hops: Floats) -> tuple[float, Floats]:
    """Stress majorisation: the stress that is left, and the points."""
    weights = np.divide(1, hops**2, out=np.zeros_like(hops), where=hops > 0)
    inverse = np.linalg.pinv(np.diag(weights.sum(axis=1)) - weights)
    points = xy @ [1, 1j]
    for _ in range(100):
        apart = points[:, None] - points
        points = inverse @ (weights * hops * apart / (np.abs(apart) + 1e-12)).sum(axis=1)
    stress = (weights * (np.abs(apart) - hops) ** 2).sum()
    return float(stress), np.column_stack([points.real, points.imag])


def _squared_up(xy: Floats, ends: NDArray[np.int_], source: int) -> Floats:
    """Turned so that links run across or up the page, wider than tall, the source top left."""
    points: NDArray[np.complex128] = (xy - xy.mean(axis=0)) @ np.array([1, 1j])
    points *= np.exp(-0.25j * np.angle(np.sum(np.diff(points[ends]) ** 4)))
    points *= 1j if np.ptp(points.imag) > np.ptp(points.real) else 1
    xy = np.column_stack([points.real, points.imag])
    return xy * np.where(xy[source] * [1, -1] > 0, -1, 1) * [_WIDENING, 1]
