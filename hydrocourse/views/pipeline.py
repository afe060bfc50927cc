"""One pipe: its energy and grade lines, the Moody chart, and a pump's duty point."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist

from hydrocourse.errors import InputError
from hydrocourse.network import Network
from hydrocourse.network.elements import Link, Pipe
from hydrocourse.network.losses import Losses
from hydrocourse.physics.friction import LAMINAR_LIMIT, TURBULENT_LIMIT, friction_factor
from hydrocourse.physics.laws import area
from hydrocourse.physics.pumps import Curve
from hydrocourse.views import symbols
from hydrocourse.views.sliders import Choice, Explorer, Slider
from hydrocourse.views.style import (
    BLUE,
    ENERGY,
    GRADE,
    GREY,
    INK,
    PALE,
    PIPE,
    RED,
    Picture,
    chart,
    plain,
    styled,
)

_ENTRANCE, _EXIT = 0.5, 1.0


def _only_pipe(net: Network, caller: str) -> tuple[Pipe, float, float]:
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
    pipe, upper, lower = _only_pipe(net, "draw_pipeline")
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


class _DutyChart(NamedTuple):
    figure: Picture
    moving: list[Artist]
    show: Callable[[Link, Curve, float], str]
    pipe: Pipe
    curve: Curve
    lift: float


def _duty_chart(net: Network, caller: str, pumps: int = 1) -> _DutyChart:
    """A pump's curve, on axes with room for so many `pumps`, and the artists that move."""
    pipe, sump, top = _only_pipe(net, caller)
    units, curve = net.units, pipe.pump
    if curve is None or pipe.diameter is None:
        raise InputError(f"{pipe.label}: {caller} needs a diameter and a pump.")
    head, flow = units.size("head"), units.size("flow")
    # The largest flow on show: where the pump's head is spent, or 6 m/s.
    flows = np.linspace(0, 6 * area(pipe.diameter), 200)
    flows = np.array([q for q in flows if curve.head(q) >= 0])
    figure, ax = chart(units.heading("Flow", "flow"), units.heading("Head", "head"), height=3.4)
    (pump,) = ax.plot(flows / flow, [curve.head(q) / head for q in flows], color=BLUE, label="Pump")
    (system,) = ax.plot([], [], "--", color=RED, label="System")
    (duty,) = ax.plot([], [], "o", color=INK, ms=7, label="Duty point", zorder=5)
    ax.set(xlim=(0, flows[-1] / flow), ylim=(0, (pumps + 0.5) * curve.head(0.0) / head))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)

    def show(main: Link, curve: Curve, lift: float) -> str:
        shutoff = curve.head(0.0) / head
        pump.set_ydata([curve.head(q) / head for q in flows])
        needed = lift + Losses(net, [main] * len(flows)).without_pumps(flows)[0] / head
        system.set_data(flows / flow, needed)
        duty.set_visible(lift < shutoff)
        if lift >= shutoff:
            return f"No duty point: the pump's shut-off head is only {shutoff:.4g} {units.head}."
        q = float(Losses(net, [main]).flows(np.array([-lift * head]))[0])
        duty.set_data([q / flow], [curve.head(q) / head])
        return (
            f"Duty point: {q / flow:.4g} {units.flow} at {curve.head(q) / head:.1f} {units.head}."
        )

    return _DutyChart(figure, [pump, system, duty], show, pipe, curve, (top - sump) / head)


@styled
def explore_pumps(net: Network) -> Explorer:
    """A pumping main with one pump or two, and a slider for their speed."""
    drawn = _duty_chart(net := net.copy(), "explore_pumps", pumps=2)
    drawn.figure.description = "the curve of one pump or two, the system curve and the duty point"
    one = drawn.curve
    curves = {"One": one, "Two in parallel": one.in_parallel(2), "Two in series": one.in_series(2)}

    def update(pumps: str, speed: float) -> str:
        curve = curves[pumps].at_speed(speed)
        return drawn.show(replace(drawn.pipe, pump=curve), curve, drawn.lift)

    controls: dict[str, Slider | Choice] = {
        "pumps": Choice("Pumps", list(curves), "One"),
        "speed": Slider("Speed, as a fraction", 0.5, 1.1, 0.01, 1),
    }
    return Explorer(drawn.figure, drawn.moving, update, controls)


@styled
def explore_duty_point(net: Network) -> Explorer:
    """Sliders for the diameter and the lift of a pumping main, which move its system curve."""
    drawn = _duty_chart(net := net.copy(), "explore_duty_point")
    drawn.figure.description = "a pump curve, a system curve and their duty point"
    units, bore = net.units, net.units.size("diameter")

    def update(diameter: float, lift: float) -> str:
        return drawn.show(replace(drawn.pipe, diameter=diameter * bore), drawn.curve, lift)

    given = (drawn.pipe.diameter or 0) / bore
    highest = round(1.2 * drawn.curve.head(0.0) / units.size("head"))
    controls = {
        "diameter": Slider(
            units.heading("Diameter", "diameter"), given / 2, 2 * given, given / 20, given
        ),
        "lift": Slider(units.heading("Static lift", "head"), 0, highest, 1, drawn.lift),
    }
    return Explorer(drawn.figure, drawn.moving, update, controls)
