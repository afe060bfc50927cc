"""The drawings behind the water hammer equations."""

import numpy as np
from matplotlib.patches import Circle, Wedge

from hydrocourse.views import symbols
from hydrocourse.views.style import (
    BLUE,
    FLOW,
    FORCE,
    GRADE,
    GREY,
    INK,
    PIPE,
    PURPLE,
    SKY,
    WATER,
    Picture,
    chart,
    styled,
)


@styled
def draw_wave_front() -> Picture:
    """The front sent out by a valve that shuts, and the control volume that gives its height."""
    figure = Picture("a wave front, and the control volume that it crosses in a time Δt", 3.7)
    ax = figure.add_subplot(xlim=(-0.2, 12.6), ylim=(-2.1, 5.1))
    ax.axis("off")
    symbols.reservoir(ax, 0.5, 2.6, 1, 3.9, 0.4)
    ax.fill_between([1, 4.6], -0.9, 0.9, fc=WATER, lw=0)
    ax.fill_between([4.6, 11.4], -0.9, 0.9, fc=SKY, alpha=0.6, lw=0)
    ax.plot([1, 11.4, 11.4, 1], [0.9, 0.9, -0.9, -0.9], color=INK, lw=1.8)
    symbols.valve(ax, (11.6, 0), closed=True)
    ax.text(11.6, -1.5, "valve, shut", ha="center")
    ax.plot([1, 11.4], [2.6, 2.6], "--", color=GRADE, lw=1.2)
    ax.plot([7.6, 7.6], [2.6, 4.4], ":", color=GRADE, lw=1.4)
    ax.plot([1, 4.6, 4.6, 11.4], [2.6, 2.6, 4.4, 4.4], color=GRADE, lw=2.2)
    ax.fill([4.6, 7.6, 7.6, 4.6], [-0.78, -0.78, 0.78, 0.78], fc="none", ec=INK, ls="--")
    for start, end, colour, heads, text, at in (
        ((4.6, 3.5), (3.5, 3.5), GRADE, "-|>", "$a$", (3.3, 3.5)),
        ((10, 2.6), (10, 4.4), INK, "<->", r"$\Delta H$", (10.4, 3.5)),
        ((1.4, -0.3), (2.6, -0.3), FLOW, "-|>", "$V_0$", (2, 0.25)),
        ((3.5, -0.3), (4.6, -0.3), FORCE, "-|>", "$pA$", (4, 0.25)),
        ((9.4, -0.3), (7.6, -0.3), FORCE, "-|>", r"$(p + \Delta p)A$", (8.6, 0.25)),
        ((4.6, -1.3), (7.6, -1.3), GREY, "<->", r"$a\,\Delta t$", (6.1, -1.7)),
    ):
        symbols.pointer(ax, start, end, colour, heads)
        ax.annotate(text, at, ha="center", va="center", size=11, c=INK if "<" in heads else colour)
    for x, y, text, colour in (
        (6.1, 0, "mass $\\rho Aa\\,\\Delta t$\nslows from $V_0$ to 0", INK),
        (6.1, 1.3, "control volume", INK),
        (10.6, 0, "at rest", FLOW),
        (4.6, 4.75, r"front at $t + \Delta t$", GRADE),
        (7.6, 4.75, "front at $t$", GRADE),
    ):
        ax.text(x, y, text, ha="center", va="center", color=colour)
    return figure


@styled
def draw_hoop_stress() -> Picture:
    """A rise in pressure stretches the wall, and the forces on one metre of half the pipe."""
    figure = Picture("the stretch of a pipe's wall, and the forces on half of it", 2.9)
    whole, half = figure.subplots(1, 2)
    for ax, title, angle in (
        (whole, "The wall stretches", 360),
        (half, "Half of it, per metre", 180),
    ):
        ax.set(title=title, xlim=(-2.3, 2.3), ylim=(-1.5, 1.5), aspect="equal")
        ax.axis("off")
        ax.add_patch(Wedge((0, 0), 1, 0, angle, fc=WATER))
        ax.add_patch(Wedge((0, 0), 1.14, 0, angle, width=0.14, fc=PIPE, ec=INK))
    whole.add_patch(Circle((0, 0), 1.3, fc="none", ec=GREY, ls="--"))
    for way in np.exp(1j * np.radians([45, 90, 135, 225, 270, 315])):
        symbols.pointer(whole, (0.6 * way.real, 0.6 * way.imag), (way.real, way.imag), FORCE)
    symbols.pointer(whole, (-1, 0), (1, 0), INK, "<->")
    whole.annotate("$e$", (1.07, 0), (1.6, -0.06), size=11, arrowprops={"arrowstyle": "-"})
    for x in np.linspace(-0.8, 0.8, 5):
        symbols.pointer(half, (x, -0.45), (x, 0), FORCE)
    for x in -1.07, 1.07:
        symbols.pointer(half, (x, 0), (x, -0.9), FORCE)
        half.text(x, -1.15, r"$\frac{1}{2}D\,dp$", ha="center", va="center", size=11)
    for ax, x, y, text in (
        (whole, 0, -0.2, "$D$"),
        (whole, 0, 0.38, "$dp$"),
        (half, 0, -0.68, r"$D\,dp$"),
        (half, 1.75, 0.15, "hoop stress\n$D\\,dp\\,/\\,2e$"),
    ):
        ax.text(x, y, text, ha="center", va="center", size=11 if len(text) < 9 else 10)
    return figure


@styled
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
        symbols.pointer(ax, (0.7, -0.35), (2.4, -0.35), FLOW if way > 0 else FORCE)
        symbols.pointer(
            ax, (5.85 - 0.85 * way, -0.35), (5.85 + 0.85 * way, -0.35), FLOW if way > 0 else FORCE
        )
        ax.text(2.2, 0.15, left, ha="right", size=11)
        ax.text(5.2, 0.15, right, size=11)
        ax.annotate("", (2.4, -1.3), (5, -1.3), arrowprops={"arrowstyle": "<->", "color": GREY})
        ax.text(3.7, -1.8, r"$\delta x$", ha="center", size=11)
        ax.text(3.7, 0, r"$\rho A\,\delta x$", ha="center", va="center", size=11)
    for y in -0.8, 0.8:
        symbols.pointer(forces, (4.6, y), (2.8, y), FORCE)
    forces.text(3.7, 1.2, "wall friction", ha="center")
    return figure


@styled
def draw_characteristics() -> Picture:
    """The x-t grid, with the characteristics that reach an inner point and each end."""
    figure, ax = chart("Distance, x", "Time, t", height=3.4)
    figure.description = "the x-t grid and its characteristics"
    x, t = np.meshgrid(range(6), range(4))
    ax.plot(x[:2], t[:2], "o", color=INK, ms=6, zorder=3, clip_on=False)
    ax.plot(x[2:], t[2:], "o", color=GREY, mfc="white", ms=6, zorder=3, clip_on=False)
    for foot, tip in (1, 2), (3, 2), (1, 0), (4, 5):
        colour, name = (BLUE, "$C^+$") if tip > foot else (PURPLE, "$C^-$")
        symbols.pointer(ax, (foot, 1), (tip, 2), colour, gap=4)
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
