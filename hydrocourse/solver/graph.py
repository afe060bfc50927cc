"""Which nodes are joined to which."""

from functools import lru_cache
from typing import Literal

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]

FEW_STEPS = 600  # up to here plain Python is the quicker, and needs no SciPy


def strong_parts(size: int, sources: Indices, targets: Indices) -> Indices:
    """A label for each node, shared by nodes that these one-way steps join in both ways.

    >>> strong_parts(3, np.array([0, 1, 1]), np.array([1, 0, 2])).tolist()
    [0, 0, 2]
    """
    return _parts(size, _packed(sources), _packed(targets), "strong")


def joined_parts(size: int, starts: Indices, ends: Indices) -> Indices:
    """A label for each node, shared by nodes that these links join. It is for large networks."""
    return _parts(size, _packed(starts), _packed(ends), "weak")


def _packed(nodes: Indices) -> bytes:
    return np.asarray(nodes, np.intp).tobytes()


@lru_cache(maxsize=16)  # one solution after another asks the same few questions
def _parts(size: int, froms: bytes, tos: bytes, how: Literal["weak", "strong"]) -> Indices:
    sources, targets = np.frombuffer(froms, np.intp), np.frombuffer(tos, np.intp)
    if how == "strong" and len(sources) <= FEW_STEPS:
        labels, found = np.arange(size), _kosaraju(sources.tolist(), targets.tolist())
        labels[list(found)] = list(found.values())
        return labels
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    steps = coo_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))
    return connected_components(steps, connection=how)[1].astype(np.intp)


def _kosaraju(sources: list[int], targets: list[int]) -> dict[int, int]:
    """Walk forwards, noting the order in which nodes are finished; then walk back from the last."""
    onward: dict[int, list[int]] = {node: [] for node in sources + targets}
    back: dict[int, list[int]] = {node: [] for node in onward}
    for source, target in zip(sources, targets, strict=True):
        onward[source].append(target)
        back[target].append(source)
    finished, waiting = [], list(onward)[::-1]
    while waiting:
        if (node := waiting.pop()) < 0:
            finished.append(~node)
        elif node in onward:
            waiting += [~node, *onward.pop(node)]
    labels = {}
    for root in reversed(finished):
        waiting = [root]
        while waiting:
            if (node := waiting.pop()) in back:
                labels[node] = root
                waiting += back.pop(node)
    return labels
