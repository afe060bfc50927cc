"""An engineer's symbols. Marks are sized in points, so they keep their shape on any axes."""

import math

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.markers import MarkerStyle
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D, offset_copy

from hydrocourse.views.style import DEMAND, FLOW, INK, WATER

Point = tuple[float, float]
DEMAND_REACH = 23  # points

ARROW = Path([(1, 0), (-0.8, 0.65), (-0.35, 0), (-0.8, -0.65), (1, 0)], closed=True)
_IMPELLER = Path([(1, 0), (-0.75, 0.55), (-0.75, -0.55), (1, 0)], closed=True)
_VALVE = Path([(-1, -0.65), (-1, 0.65), (1, -0.65), (1, 0.65), (-1, -0.65)], closed=True)


def reservoir(
    ax: Axes, x: float, level: float, width: float, depth: float, freeboard: float | None = None
) -> list[Artist]:
    """An open tank centred on `x`, with water `depth` deep up to `level`, in data units."""
    left, right, floor = x - width / 2, x + width / 2, level - depth
    rim = level + (0.3 * depth if freeboard is None else freeboard)
    above = offset_copy(ax.transData, ax.get_figure(root=True), y=3.5, units="points")
    return [
        *ax.fill([left, left, right, right], [level, floor, floor, level], WATER, zorder=3),
        *ax.plot([left, right], [level, level], color=FLOW, lw=1.2, zorder=3),
        *ax.plot([left, left, right, right], [rim, floor, floor, rim], INK, lw=1.4, zorder=3),
        *ax.plot(x, level, "v", color=FLOW, mfc="white", ms=6, transform=above, zorder=3),
    ]


def pump(ax: Axes, at: Point, angle: float = 0) -> list[Line2D]:
    """A pump that drives water toward `angle`, in degrees on the page."""
    casing = ax.plot(*at, "o", ms=15, mfc="white", mec=INK, mew=1.3, zorder=5)
    return casing + ax.plot(*at, marker=_turned(_IMPELLER, angle), ms=13, c=INK, mew=0, zorder=5)


def valve(ax: Axes, at: Point, angle: float = 0, closed: bool = False) -> list[Line2D]:
    """A valve in a pipe that runs at `angle`. A closed one is filled."""
    fill = INK if closed else "white"
    return ax.plot(*at, marker=_turned(_VALVE, angle), ms=15, mfc=fill, mec=INK, mew=1.2, zorder=5)


def arrow(ax: Axes, at: Point, angle: float, colour: str = FLOW, size: float = 13) -> Line2D:
    """A flow arrowhead. `turn_arrow` points it elsewhere."""
    (head,) = ax.plot(*at, ls="", ms=size, color=colour, mec="white", mew=0.6, zorder=4)
    turn_arrow(head, angle)
    return head


def demand(ax: Axes, at: Point, way: complex, leaves: bool = True) -> None:
    """Water that leaves a junction, or enters it, on the side of the unit step `way`."""
    style = {"arrowstyle": "<|-" if leaves else "-|>", "color": DEMAND, "shrinkA": 0, "shrinkB": 5}
    tip = DEMAND_REACH * way.real, DEMAND_REACH * way.imag
    mark = ax.annotate("", at, tip, textcoords="offset points", arrowprops=style, size=9)
    mark.set_in_layout(False)


def pointer(
    ax: Axes, start: Point, end: Point, colour: str, heads: str = "-|>", gap: float = 0
) -> Annotation:
    """A whole arrow, such as a force. With `heads` of "<->" it is a dimension."""
    style = {"arrowstyle": heads, "color": colour, "shrinkA": gap, "shrinkB": gap}
    return ax.annotate("", end, start, arrowprops=style | {"lw": 1 if heads == "<->" else 1.6})


def vessel(ax: Axes, x: float, foot: float, width: float, height: float, air: float) -> None:
    """A closed vessel centred on `x`, of which air fills the share `air`, in data units."""
    turn = np.linspace(0, 2 * np.pi, 121)
    across, up = (np.sign(w) * np.abs(w) ** 0.4 / 2 for w in (np.cos(turn), np.sin(turn)))
    xs, ys = x + width * across, foot + height * (up + 0.5)
    ax.fill(xs, ys, "white", zorder=3)
    ax.fill(xs, np.minimum(ys, foot + (1 - air) * height), WATER, ec=FLOW, zorder=3)
    ax.plot(xs, ys, color=INK, lw=1.4, zorder=3)


def turn_arrow(head: Line2D, angle: float) -> None:
    head.set_marker(_turned(ARROW, angle))


def page_angle(ax: Axes, start: Point, end: Point) -> float:
    """The direction from `start` to `end` on the page, in degrees. Set the axes' limits first."""
    (x0, y0), (x1, y1) = ax.transData.transform([start, end])
    return math.degrees(math.atan2(y1 - y0, x1 - x0))


def _turned(shape: Path, angle: float) -> MarkerStyle:
    return MarkerStyle(shape, transform=Affine2D().rotate_deg(angle))
