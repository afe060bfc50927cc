"""What happens at a junction, in a vapour cavity and in an air vessel, drawn from the numbers."""

import math

import numpy as np
from matplotlib.axes import Axes

from hydrocourse.errors import InputError, finite, not_negative
from hydrocourse.network.elements import Pipe, pump_curve
from hydrocourse.physics.laws import area
from hydrocourse.transient.result import Transient
from hydrocourse.views import symbols
from hydrocourse.views.style import FLOW, GRADE, INK, PIPE, WATER, Picture, styled
from hydrocourse.views.surges import checked_run


@styled
def draw_reflection(area_ratio: float = 0.25, rise: float | None = None) -> Picture:
    """A wave before and after it meets pipes of `area_ratio` times the area, at one wave speed.

    A ratio of 0 is a dead end, and `math.inf` a reservoir. `rise` is the wave's height (m).
    """
    if area_ratio != math.inf:
        not_negative("draw_reflection", "area_ratio", area_ratio)
    share = 2 / (1 + area_ratio)
    sign = 1 if rise is None else math.copysign(1, finite("draw_reflection", "rise", rise))

    def height(times: float) -> str:
        text = f"{times:z.3g} ΔH" if rise is None else f"{times * rise:z.2f} m"
        return text.replace("-", "−")

    figure = Picture(f"a wave at a junction, which passes on {share:.3g} of it", height=2.9)
    before, after = figure.subplots(1, 2)
    for ax, title in (before, "Before"), (after, "After"):
        _two_bores(ax, area_ratio, -0.9 + 2 * min(sign, 0))
        ax.set(
            title=title, xlim=(-5.2, 5.2), ylim=(-1.5 + 2 * min(sign, 0), 2.9 + 2 * min(sign, 0))
        )
        ax.plot([-5, 5 if area_ratio else 0], [0, 0], "--", color=GRADE, lw=1.2)
    before.plot([-5, -2, -2, 5 if area_ratio else 0], [sign, sign, 0, 0], color=GRADE, lw=2.2)
    _front(before, -2, sign / 2, 1, "ΔH" if rise is None else f"ΔH = {height(1)}")
    xs, heads = [-5, -1.8, -1.8, 1.8, 1.8, 5], sign * np.array([1, 1, share, share, 0, 0])
    shown = slice(None if area_ratio else 4)  # nothing lies beyond a dead end
    after.plot(np.minimum(xs, 5 if area_ratio else 0)[shown], heads[shown], color=GRADE, lw=2.2)
    if share != 1:
        above = sign * (max(share, 1) + 0.15)
        _front(after, -1.8, sign * (1 + share) / 2, -1, "")
        reflected = f"reflected\n{height(share - 1)}"
        after.text(-3.5, above, reflected, ha="center", va="bottom" if sign > 0 else "top")
    if 0 < area_ratio < math.inf:
        _front(after, 1.8, sign * share / 2, 1, "")
        passed = f"transmitted\n{height(share)}"
        above = sign * (share + 0.15)
        after.text(3.5, above, passed, ha="center", va="bottom" if sign > 0 else "top")
    return figure


def _two_bores(ax: Axes, area_ratio: float, y: float) -> None:
    ax.axis("off")
    onward = min(area_ratio**0.5, 3)
    first, second = 0.3 * np.array([1, onward]) / max(1, onward / 1.7)
    xs, radii = [-5, 0, 0, 5 if area_ratio else 0], np.array([first, first, second, second])
    ax.fill_between(xs, y - radii, y + radii, fc=WATER, lw=0)
    ax.plot(xs, y - radii, xs, y + radii, color=INK, lw=1.4)
    ax.text(-2.5, y, "A", ha="center", va="center", size=9)
    name = {0: "dead end", math.inf: "reservoir"}.get(area_ratio, f"{area_ratio:.3g} A")
    ax.text(2.5, y, name, ha="center", va="center", size=9)


def _front(ax: Axes, x: float, y: float, way: int, text: str) -> None:
    symbols.pointer(ax, (x, y), (x + 1.3 * way, y), GRADE)
    ax.text(x - 0.2, y, text, ha="right", va="center", size=9)


@styled
def draw_column_separation(run: Transient, junction: str) -> Picture:
    """The largest cavity at a junction of two pipes as it grows, shrinks and collapses.

    The run needs `cavities=True`. The cavity's length is not to scale.
    """
    net, units = checked_run(run).network, run.network.units
    name = net.node(junction).name
    meeting = [link for link in net.links.values() if name in (link.start, link.end)]
    pipes = sorted((k for k in meeting if isinstance(k, Pipe)), key=lambda k: k.end != name)
    if len(pipes) != 2 or len(meeting) != 2 or name not in run.cavity_volumes:
        raise InputError("draw_column_separation: name a recorded junction between two pipes.")
    volumes = run.cavity_volumes[name].to_numpy()
    peak, empty = int(volumes.argmax()), np.flatnonzero(volumes <= 0)
    if volumes[peak] <= 0 or empty[-1] < peak:
        raise InputError(
            f"No cavity both opens and collapses at '{name}'. Name another junction, or run longer."
        )
    opens, closes = empty[empty < peak][-1], empty[empty > peak][0]
    large = opens + np.flatnonzero(volumes[opens:closes] >= volumes[peak] / 2)
    inward = [
        run.flows_along(k.name).to_numpy()[:, -1 if k.end == name else 0]
        * (1 if k.end == name else -1)
        / area(k.diameter)
        for k in pipes
    ]
    stages = {
        "The column parts": large[0],
        "The columns return": large[-1],
        "They collide": min(closes + 1, len(volumes) - 1),
    }
    figure = Picture(f"the cavity at {name} as it grows, shrinks and collapses", height=2.5)
    for ax, (title, row) in zip(figure.subplots(1, 3), stages.items(), strict=True):
        ax.set(title=f"{title}: t = {run.heads.index[row]:.1f} s", xlim=(-5, 5), ylim=(-4.6, 2.4))
        _knee(ax, 2.2 * volumes[row] / volumes[peak])
        for side, velocity in (-1, inward[0][row]), (1, -inward[1][row]):
            reach = 0.85 * np.clip(velocity / np.abs(inward).max() * 2, -1, 1)
            reach = math.copysign(max(abs(reach), 0.45), reach) * (abs(velocity) > 0.005)
            tail, tip = 3.2 * side - reach, 3.2 * side + reach
            symbols.pointer(ax, (tail, -0.25 * abs(tail)), (tip, -0.25 * abs(tip)), FLOW)
            speed = f"{abs(velocity) / units.size('velocity'):.2f} {units.velocity}"
            ax.text(3.2 * side, -2.4, speed, ha="center", color=FLOW, size=9)
        pressure = (run.heads[name].iloc[row] - net.nodes[name].elevation) / units.size("head")
        ax.text(
            0, -3.9, f"pressure head {pressure:.1f} {units.head}".replace("-", "−"), ha="center"
        )
        text = f"{1000 * volumes[row]:.3g} litres of vapour" if volumes[row] > 0 else "no vapour"
        ax.text(0, 1.2, text, ha="center")
    return figure


def _knee(ax: Axes, cavity: float) -> None:
    ax.axis("off")
    for half, colour in (4.8, WATER), (cavity, "white"):
        xs = np.array([-half, 0, half])
        axis = -0.25 * np.abs(xs)
        ax.fill_between(xs, axis - 0.7, axis + 0.7, fc=colour, ec=FLOW if half < 4 else "none")
    for wall in -0.7, 0.7:
        ax.plot([-4.8, 0, 4.8], np.array([-1.2, 0, -1.2]) + wall, color=INK, lw=1.6)


@styled
def draw_air_vessel(run: Transient, junction: str | None = None) -> Picture:
    """An air vessel in steady flow, at its most air and at its least, with its volume and head."""
    net, units, vessels = checked_run(run).network, run.network.units, run.air_volumes
    names = list(vessels.columns) if junction is None else [net.node(junction).name]
    if len(names) != 1 or names[0] not in vessels or names[0] not in run.heads:
        raise InputError("draw_air_vessel: give a run with an air vessel, and name its junction.")
    (name,), size = names, units.size("head")
    air, heads = vessels[name], run.heads[name] / size
    stages = {"Steady": air.index[0], "Most air": air.idxmax(), "Least air": air.idxmin()}
    figure = Picture("an air vessel in steady flow, and with its most and least air", height=3)
    for ax, (title, time) in zip(figure.subplots(1, 3), stages.items(), strict=True):
        ax.set(title=f"{title}: t = {time:.1f} s", xlim=(-4, 6), ylim=(-2, 7.4))
        ax.axis("off")
        ax.plot([-3.8, 5.6], [0, 0], [0, 0], [0, 1.4], color=PIPE, lw=5, solid_capstyle="butt")
        share = 0.8 * air[time] / air.max()
        symbols.vessel(ax, 0, 1.4, 3.2, 5.6, share)
        ax.text(0, 7 - 2.8 * share, "air", ha="center", va="center", size=9, zorder=4)
        ax.text(1.9, 5.6, f"W = {air[time]:.2f} m³")
        ax.text(1.9, 4.6, f"H = {heads[time]:z.1f} {units.head}".replace("-", "−"), color=GRADE)
        if any(name in (k.start, k.end) and pump_curve(k) for k in net.links.values()):
            symbols.pump(ax, (-2.6, 0))
        if change := np.sign(air[time] - air.iloc[0]):
            ends = [(1.2, 0.7), (4.4, 0.7)][:: int(change)]
            symbols.pointer(ax, ends[0], ends[1], FLOW)
        words = {0: "no flow in or out", 1: "it has fed the main", -1: "it has taken water back"}
        ax.text(1, -1.6, words[int(change)], ha="center", color=FLOW)
    return figure
