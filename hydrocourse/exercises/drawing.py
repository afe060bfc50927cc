"""Draws a Diagram with the course's symbols."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import BoxStyle, FancyBboxPatch

from hydrocourse.exercises.diagram import Diagram, Line, Link, Loop, Node, Point
from hydrocourse.exercises.page import SUBSCRIPT
from hydrocourse.views import symbols
from hydrocourse.views.style import BLUE, FORCE, GREY, INK, WATER, WIDTH, Picture, styled

_TOWARD = {"above": (0, 1), "below": (0, -1), "left": (-1, 0), "right": (1, 0)}
_ALIGNMENT = {-1: ("right", "top"), 0: ("center", "center"), 1: ("left", "bottom")}
# How far each symbol reaches from its point, sideways and up or down.
_REACH = {"reservoir": (0.48, 0.38), "surge tank": (0.4, 0.7), "air vessel": (0.36, 0.52)}
_DRAW_OFF = 0.36


@styled
def draw(diagram: Diagram) -> Picture:
    picture = Picture(diagram.description, height=1)
    picture.set_layout_engine("none")
    ax = picture.add_axes((0, 0, 1, 1), xlim=(0, WIDTH), ylim=(0, 1))
    ax.set_axis_off()
    for part in diagram.parts:
        if isinstance(part, Node):
            _node(ax, part)
        elif isinstance(part, Link):
            _link(ax, part)
        elif isinstance(part, Line):
            _line(ax, part)
        else:
            _loop(ax, part)
    # One unit is one inch, so the page can now be cut to what is on it.
    texts = [text.get_window_extent().intervaly / picture.dpi for text in ax.texts]
    heights = np.concatenate([ax.dataLim.intervaly, *texts])
    low, high = heights.min() - 0.15, heights.max() + 0.15
    ax.set_ylim(low, high)
    picture.set_figheight(high - low)
    return picture


def _node(ax: Axes, node: Node) -> None:
    x, y = node.at
    across, up = _REACH.get(node.symbol, (0.1, 0.1))
    if node.symbol == "junction":
        ax.plot(x, y, "o", color=INK, ms=6, zorder=4)
    elif node.symbol == "reservoir":
        symbols.reservoir(ax, x, y + 0.2, width=0.8, depth=0.42)
    elif node.symbol == "surge tank":
        symbols.reservoir(ax, x, y + 0.4, width=0.6, depth=0.8)
    elif node.symbol == "air vessel":
        shape = BoxStyle("round", pad=0, rounding_size=0.12)
        for height, colour, edge in (0.9, "white", "none"), (0.45, WATER, BLUE), (0.9, "none", INK):
            corner = x - 0.26, y - 0.45
            ax.add_patch(FancyBboxPatch(corner, 0.52, height, shape, fc=colour, ec=edge, zorder=3))
    if node.draw_off:
        dx, dy = _TOWARD[node.draw_off]
        _force(ax, node.at, (x + _DRAW_OFF * dx, y + _DRAW_OFF * dy))
        tip = x + (_DRAW_OFF + 0.11) * dx, y + (_DRAW_OFF + 0.11) * dy
        _aligned(ax, tip, node.outflow, dx, dy)
    dx, dy = _TOWARD[node.side]
    _aligned(ax, (x + across * dx, y + up * dy), node.label, dx, dy)


def _link(ax: Axes, link: Link) -> None:
    (x0, y0), (x1, y1) = link.start, link.end
    middle, angle = ((x0 + x1) / 2, (y0 + y1) / 2), math.atan2(y1 - y0, x1 - x0)
    ax.plot([x0, x1], [y0, y1], color=GREY, lw=2.6, solid_capstyle="round", zorder=2)
    if link.symbol != "none":
        getattr(symbols, link.symbol)(ax, middle, math.degrees(angle))
    # The label stands square off the pipe, and a sloping pipe pushes it sideways as well.
    dx, dy = _TOWARD[link.side]
    normal = np.array([-math.sin(angle), math.cos(angle)])
    normal *= math.copysign(1, normal @ (dx, dy))
    x, y = middle + (0.16 if link.symbol in ("pump", "valve") else 0.11) * normal
    lean = [int(np.sign(part)) if abs(part) > 0.05 else 0 for part in normal]
    _aligned(ax, (x, y), link.label, *lean)


def _line(ax: Axes, line: Line) -> None:
    if line.style == "force":
        _force(ax, *line.points)
    else:
        style = {"dashed": (BLUE, "--"), "outline": (INK, "-")}[line.style]
        ax.plot(*np.transpose(line.points), color=style[0], ls=style[1], lw=1.2, zorder=2)


def _loop(ax: Axes, loop: Loop) -> None:
    turn = np.radians(np.linspace(225, -45, 40))
    x, y = loop.at[0] + 0.24 * np.cos(turn), loop.at[1] + 0.24 * np.sin(turn)
    ax.plot(x, y, color=GREY, lw=1.1)
    symbols.arrow(ax, (x[-1], y[-1]), -135, GREY, size=10)
    _aligned(ax, loop.at, loop.label, 0, 0)


def _force(ax: Axes, start: Point, end: Point) -> None:
    ax.plot(*np.transpose([start, end]), color=FORCE, lw=1.4, zorder=3)
    angle = math.degrees(math.atan2(end[1] - start[1], end[0] - start[0]))
    symbols.arrow(ax, end, angle, FORCE, size=10)


def _aligned(ax: Axes, at: Point, text: str, rightward: int, upward: int) -> None:
    if text:
        lowered = SUBSCRIPT.sub(r"$_{\\mathregular{\1}}$", text)
        ha, va = _ALIGNMENT[rightward][0], _ALIGNMENT[upward][1]
        ax.text(*at, lowered, ha=ha, va=va, size=9.5, color=INK, zorder=6)
