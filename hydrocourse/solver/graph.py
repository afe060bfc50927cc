"""Which nodes are joined to which."""

import numpy as np
from numpy.typing import NDArray

Indices = NDArray[np.intp]

_MOST_DENSE = 100  # nodes: up to here a full matrix is quick enough, and needs no SciPy


def strong_parts(size: int, sources: Indices, targets: Indices) -> Indices:
    """A label for each node, shared by nodes that these one-way steps join in both ways.

    >>> strong_parts(3, np.array([0, 1, 1]), np.array([1, 0, 2])).tolist()
    [0, 0, 2]
    """
    if size > _MOST_DENSE:
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import connected_components

        steps = coo_array((np.ones(len(sources)), (sources, targets)), shape=(size, size))
        return connected_components(steps, connection="strong")[1].astype(np.intp)
    reach = np.eye(size, dtype=np.float32)
    reach[sources, targets] = 1
    for _ in range((size - 1).bit_length()):  # each squaring doubles the length of the paths
        reach = np.sign(reach @ reach)
    return (reach * reach.T).argmax(axis=1)
