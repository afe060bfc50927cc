"""Curves given as points joined by straight lines, as makers give them for pumps and valves."""

from bisect import bisect_left
from collections.abc import Iterable, Sequence
from itertools import pairwise

from hydrocourse.errors import InputError, finite, not_negative

Points = Sequence[tuple[float, float]]


def checked_points(owner: str, points: Iterable[tuple[float, float]], x: str, y: str) -> Points:
    """The points in order of x, or an InputError. `x` and `y` name the two quantities."""
    try:
        pairs = [(first, second) for first, second in points]
    except (TypeError, ValueError):
        raise InputError(f"{owner}: give the points as pairs, [({x}, {y}), …].") from None
    pairs = sorted(
        (not_negative(owner, f"a point's {x}", a), finite(owner, f"a point's {y}", b))
        for a, b in pairs
    )
    for (first, _), (second, _) in pairwise(pairs):
        if first == second:
            raise InputError(f"{owner}: two points have the {x} {first:g}. Give only one.")
    return tuple(pairs)


def along(points: Points, x: float) -> tuple[float, float]:
    """y and dy/dx at x. The first and last lines carry on beyond their points.

    >>> along([(0, 0), (1, 2), (2, 6)], 3)
    (10.0, 4.0)
    """
    after = bisect_left(points, (x,), 1, len(points) - 1)
    (x0, y0), (x1, y1) = points[after - 1], points[after]
    slope = (y1 - y0) / (x1 - x0)
    return y0 + slope * (x - x0), slope
