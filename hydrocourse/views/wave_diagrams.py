"""The drawings behind the water hammer equations, and of the systems that they are applied to."""

from collections.abc import Iterable, Mapping

import numpy as np
from matplotlib.axes import Axes

from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Pipe, Valve, pump_curve
from hydrocourse.solver.gradient import solve
from hydrocourse.transient.devices import Device, SurgeTank
from hydrocourse.transient.route import checked_inlets, end_levels, route
from hydrocourse.transient.scenario import as_list
from hydrocourse.views import symbols
from hydrocourse.views.style import BLUE, GREEN, GREY, INK, PALE, RED, WATER, Picture, chart, plain


def draw_slice() -> Picture:
    """A slice of a pipe: the mass that crosses its faces, and the forces on it."""
    figure = Picture("the flows of mass through a slice of pipe, and the forces on it", 2.1)
    sides = {
        "Mass": (r"$\rho AV$", r"$\rho AV + \frac{\partial (\rho AV)}{\partial x}\,\delta x$", 1),
        "Forces": ("$pA$", r"$\left(p + \frac{\partial p}{\partial x}\,\delta x\right)A$", -1),
    }
    forces, mass = figure.subplots(1, 2)
    for ax, (title, (left, right, way)) in zip((mass, forces), sides.items(), strict=True):
        ax.set(xlim=(0, 10), ylim=(-1.9, 1.7), title=title)
        ax.axis("off")
        ax.hlines([-1, 1], 0, 9.6, color=INK, lw=2)
        ax.fill([2.4, 5, 5, 2.4], [-1, -1, 1, 1], WATER, ec=GREY, ls="--")
        _pointer(ax, (0.7, -0.35), (2.4, -0.35), BLUE)
        _pointer(ax, (5.85 - 0.85 * way, -0.35), (5.85 + 0.85 * way, -0.35), BLUE)
        ax.text(2.2, 0.15, left, ha="right", size=11)
        ax.text(5.2, 0.15, right, size=11)
        ax.annotate("", (2.4, -1.3), (5, -1.3), arrowprops={"arrowstyle": "<->", "color": GREY})
        ax.text(3.7, -1.8, r"$\delta x$", ha="center", size=11)
        ax.text(3.7, 0, r"$\rho A\,\delta x$", ha="center", va="center", size=11)
    for y in -0.8, 0.8:
        _pointer(forces, (4.6, y), (2.8, y), RED)
    forces.text(3.7, 1.2, "wall friction", ha="center", color=RED)
    return figure


def draw_characteristics() -> Picture:
    """The x-t grid, with the characteristics that reach an inner point and each end."""
    figure, ax = chart("Distance, x", "Time, t", height=3.4)
    figure.description = "the x-t grid and its characteristics"
    x, t = np.meshgrid(range(6), range(4))
    ax.plot(x[:2], t[:2], "o", color=INK, ms=6, zorder=3, clip_on=False)
    ax.plot(x[2:], t[2:], "o", color=GREY, mfc="white", ms=6, zorder=3, clip_on=False)
    for foot, tip in (1, 2), (3, 2), (1, 0), (4, 5):
        colour, name = (BLUE, "$C^+$") if tip > foot else (RED, "$C^-$")
        _pointer(ax, (foot, 1), (tip, 2), colour)
        middle = (foot + tip) / 2 - 0.17 * (tip - foot)
        ax.text(middle, 1.62, name, color=colour, ha="center", size=12)
    for name, place in {"U": (1, 0.68), "W": (3, 0.68), "P": (2, 2.15)}.items():
        ax.text(*place, name, ha="center", size=12, backgroundcolor="white", zorder=2)
    ax.text(0.08, 2.15, "reservoir: H given", size=9)
    ax.text(4.92, 2.15, "valve: Q from H", size=9, ha="right")
    ax.text(2.5, 0.12, "steady flow", size=9, ha="center")
    ax.set_xticks(range(6), ["0", "Δx", "2Δx", "3Δx", "4Δx", "L"])
    ax.set_yticks(range(4), ["0", "Δt", "2Δt", "3Δt"])
    ax.plot([], [], "o", color=INK, label="Known")
    ax.plot([], [], "o", color=GREY, mfc="white", label="Still to find")
    ax.set(xlim=(-0.15, 5.15), ylim=(-0.2, 3.2))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=2)
    return figure


def draw_line(
    net: Network,
    devices: Iterable[Device] = (),
    *,
    inlet_levels: Mapping[str, float] | None = None,
) -> Picture:
    """A system that is one line of pipes, in elevation, with its steady hydraulic grade line."""
    inlets, units = checked_inlets(net, inlet_levels), net.units
    way = list(route(net, ()))
    heads, size = solve(net).heads / units.size("head"), units.size("head")
    lengths = [(k.length or 0) / units.size("length") if isinstance(k, Pipe) else 0 for k, _ in way]
    total = sum(lengths) or 1.0
    # A pump or a valve at either end is drawn outside the length of the pipes.
    spans = [length or 0.06 * total * (k in (0, len(way) - 1)) for k, length in enumerate(lengths)]
    x = np.cumsum([0.0, *spans]) - (spans[0] - lengths[0])
    nodes = [link.start if forward else link.end for link, forward in way]
    nodes.append(way[-1][0].end if way[-1][1] else way[-1][0].start)
    z = np.array([end_levels(net, k, inlets)[:: 1 if ahead else -1] for k, ahead in way]) / size
    low, high = z.min(), max(heads.max(), z.max())
    tall = (high - low) or 1.0

    figure, ax = chart(units.heading("Distance", "length"), units.heading("Level", "head"), "", 3.2)
    figure.description = "the system in elevation, with its steady hydraulic grade line"
    ax.set(xlim=(x[0] - 0.11 * total, x[-1] + 0.11 * total))
    ax.set(ylim=(low - 0.2 * tall, high + 0.32 * tall))
    ax.set_xticks([tick for tick in ax.get_xticks() if 0 <= tick <= total])
    ax.grid(False)
    widest = max(getattr(link, "diameter", 0) or 0 for link, _ in way) or 1
    for k, (link, forward) in enumerate(way):
        width = 2 + 3 * (getattr(link, "diameter", 0) or 0) / widest
        ax.plot(x[k : k + 2], z[k], color=GREY, lw=width, solid_capstyle="butt")
        middle = x[k : k + 2].mean(), z[k].mean()
        angle = symbols.page_angle(ax, (x[k], z[k, 0]), (x[k + 1], z[k, 1]))
        angle += 180 * (not forward)
        if isinstance(link, Valve):
            symbols.valve(ax, middle, closed=link.closed)
        elif pump_curve(link):
            symbols.pump(ax, middle, angle)
        elif fall := np.sign(round(heads[link.start] - heads[link.end], 9)):
            symbols.arrow(ax, middle, angle + 180 * (fall < 0), size=16)
    ax.plot(x, heads[nodes], "--", color=GREEN, lw=1.5, label="Steady hydraulic grade line")
    protection = {net.node(d.junction).name: d for d in as_list(devices) if isinstance(d, Device)}
    for k, name in enumerate(nodes):
        level = z[min(k, len(way) - 1), k // len(way)]
        if isinstance(net.nodes[name], Junction):
            ax.plot(x[k], level, "o", color=INK, ms=5, zorder=4)
            ax.text(x[k], level - 0.05 * tall, plain(name), ha="center", va="top")
        else:
            centre = x[k] + 0.045 * total * (1 if k else -1)
            _basin(ax, name, centre, heads[name], level - 0.07 * tall, 0.09 * total, tall)
        if name in protection:
            _device(ax, protection[name], x[k], level, heads[name], 0.035 * total, tall)
    ax.legend(loc="upper center", borderaxespad=0)
    return figure


def _basin(
    ax: Axes, name: str, x: float, level: float, floor: float, width: float, tall: float
) -> None:
    depth = min(level - floor, 0.2 * tall)  # the symbol's rim grows with its depth
    if level - depth > floor + 1e-9 * tall:
        sides = np.array([-1, -1, 1, 1]) * width / 2 + x
        outline = [level - 0.9 * depth, floor, floor, level - 0.9 * depth]
        ax.fill(sides, outline, WATER, zorder=3.1)
        ax.plot(sides, outline, color=INK, lw=1.4, zorder=3.1)
    symbols.reservoir(ax, x, level, width, depth)
    ax.text(x, floor - 0.03 * tall, plain(name), ha="center", va="top")


def _device(
    ax: Axes, device: Device, x: float, level: float, head: float, width: float, tall: float
) -> None:
    tank = isinstance(device, SurgeTank)
    foot = level + 0.1 * tall
    water, top = (head, head + 0.3 * tall) if tank else (foot + 0.1 * tall, foot + 0.24 * tall)
    sides = x + np.array([-1, -1, 1, 1]) * width / 2
    ax.plot([x, x], [level, foot], color=GREY, lw=2.5)
    ax.fill(sides, [top, foot, foot, top], "white" if tank else PALE, ec="none" if tank else INK)
    ax.fill(sides, [water, foot, foot, water], WATER, ec=BLUE)
    ax.plot(sides, [top, foot, foot, top], color=INK, lw=1.4)
    ax.text(x + width * 0.7, top, "surge\ntank" if tank else "air\nvessel", va="top", size=9)


def _pointer(ax: Axes, start: symbols.Point, end: symbols.Point, colour: str) -> None:
    ax.annotate("", end, start, arrowprops={"arrowstyle": "-|>", "color": colour, "lw": 1.6})
