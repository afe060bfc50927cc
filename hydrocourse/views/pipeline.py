"""The losses in one pipe: its energy and grade lines, and the Moody chart."""

import numpy as np

from hydrocourse.errors import InputError
from hydrocourse.network import Network
from hydrocourse.network.elements import Pipe
from hydrocourse.network.losses import Losses
from hydrocourse.physics.friction import LAMINAR_LIMIT, TURBULENT_LIMIT, friction_factor
from hydrocourse.physics.laws import area
from hydrocourse.views import symbols
from hydrocourse.views.style import (
    BLUE,
    ENERGY,
    GRADE,
    GREY,
    PALE,
    PIPE,
    RED,
    Picture,
    chart,
    plain,
    styled,
)

_ENTRANCE, _EXIT = 0.5, 1.0


def only_pipe(net: Network, caller: str) -> tuple[Pipe, float, float]:
    """The pipe, and the levels at its start and its end."""
    pipes, levels = list(net.pipes.values()), net.fixed_heads
    if net.junctions or len(net.links) != 1 or not pipes or not pipes[0].length:
        raise InputError(f"{caller} needs two reservoirs and one pipe that has a length.")
    return pipes[0], levels[pipes[0].start], levels[pipes[0].end]


@styled
def draw_pipeline(net: Network) -> Picture:
    """A pipe falling between two reservoirs, with its energy line and hydraulic grade line.

    Of the pipe's ΣK, 0.5 is drawn at the entrance, 1 at the exit and the rest at a valve.
    """
    pipe, upper, lower = only_pipe(net, "draw_pipeline")
    if pipe.pump or upper <= lower or pipe.minor_loss < _ENTRANCE + _EXIT:
        raise InputError(
            f"{pipe.label}: draw_pipeline needs a fall from start to end, no pump, and a "
            "minor_loss of at least 1.5 for the entrance and the exit."
        )
    units, flow = net.units, Losses(net, [pipe]).flows(np.array([upper - lower]))[0]
    velocity_head = (flow / area(pipe.diameter)) ** 2 / (2 * net.gravity) / units.size("head")
    upper, lower = upper / units.size("head"), lower / units.size("head")
    fall, length = upper - lower, (pipe.length or 0) / units.size("length")
    half = (fall - pipe.minor_loss * velocity_head) / 2
    at_valve = (pipe.minor_loss - _ENTRANCE - _EXIT) * velocity_head
    drops = [0, _ENTRANCE * velocity_head, half, at_valve, half, _EXIT * velocity_head]
    x, energy = np.repeat([0, length / 2, length], 2), upper - np.cumsum(drops)

    figure, ax = chart(units.heading("Distance", "length"), units.heading("Head", "head"))
    figure.description = "the energy line and hydraulic grade line of a pipe between reservoirs"
    width, inlet, outlet = 0.14 * length, lower + 0.15 * fall, lower - 0.3 * fall
    ax.set(xlim=(-1.15 * width, length + 1.15 * width), ylim=(lower - fall / 2, upper + fall / 3))
    ax.set_xticks([tick for tick in ax.get_xticks() if 0 <= tick <= length])
    ax.grid(False)
    for name, centre, level, depth in (
        (pipe.start, -width / 2, upper, 0.95 * fall),
        (pipe.end, length + width / 2, lower, 0.4 * fall),
    ):
        symbols.reservoir(ax, centre, level, width, depth)
        ax.text(centre, level - depth / 2, plain(name), ha="center", va="center", zorder=4)
    ax.plot([0, length], [inlet, outlet], color=PIPE, lw=4, solid_capstyle="butt")
    angle = symbols.page_angle(ax, (0, inlet), (length, outlet))
    symbols.arrow(ax, (length / 4, 0.75 * inlet + 0.25 * outlet), angle, size=16)
    ax.plot(x, energy, color=ENERGY, label="Energy line", zorder=4)
    ax.plot(x[1:-1], energy[1:-1] - velocity_head, "--", color=GRADE, label="Hydraulic grade line")
    losses = {"entrance": 1, "exit": 5}
    if at_valve:
        symbols.valve(ax, (length / 2, (inlet + outlet) / 2), angle)
        losses["valve"] = 3
    for name, i in losses.items():
        text = f"{name} loss {drops[i]:.2f} {units.head}"
        offset, align = ((-6, 34), "right") if name == "exit" else ((22, 16), "left")
        point, pointer = (x[i], energy[i] + drops[i] / 2), {"arrowstyle": "-", "color": GREY}
        ax.annotate(text, point, offset, textcoords="offset points", ha=align, arrowprops=pointer)
    ax.legend(loc="upper right")
    return figure


@styled
def plot_moody(formula: str = "colebrook") -> Picture:
    """The Moody chart: f against Re, for a range of ε/D."""
    figure, ax = chart("Reynolds number, Re", "Friction factor, f", height=4.4)
    figure.description = "the Moody chart"
    reynolds = np.geomspace(LAMINAR_LIMIT, 1e8, 300)
    for ratio in (0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0005, 0.0002, 0.0001, 0.00001, 0):
        f = friction_factor(reynolds, ratio, formula)
        ax.loglog(reynolds, f, color=BLUE, lw=1.2)
        ax.text(
            1.15e8, f[-1], f"{ratio:.5f}".rstrip("0") if ratio else "smooth", va="center", size=9
        )
    laminar = np.array([700, LAMINAR_LIMIT])
    ax.loglog(laminar, friction_factor(laminar, 0), color=RED, label="Laminar, 64/Re")
    ax.plot([], [], color=BLUE, lw=1.2, label=f"Turbulent, {formula.title()}")
    ax.axvspan(LAMINAR_LIMIT, TURBULENT_LIMIT, color=PALE, label="Transition")
    ax.text(1.15e8, 0.09, "ε/D", weight="bold", size=9)
    ticks = [0.006, 0.008, 0.01, 0.015, 0.02, 0.03, 0.04, 0.06, 0.08, 0.1]
    ax.set(xlim=(600, 1e8), ylim=(0.0055, 0.1))
    ax.set_yticks(ticks, [f"{tick:g}" for tick in ticks])
    ax.set_yticks([], minor=True)
    ax.grid(which="minor", lw=0.4)
    ax.legend(loc="lower left", bbox_to_anchor=(0.17, 0))
    return figure
