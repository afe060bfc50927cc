"""Sliders for a pump's duty point, where its curve meets the system curve."""

from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from matplotlib.artist import Artist

from hydrocourse.errors import InputError
from hydrocourse.network import Network
from hydrocourse.network.elements import Link, Pipe
from hydrocourse.network.losses import Losses
from hydrocourse.physics.laws import area
from hydrocourse.physics.pumps import Curve
from hydrocourse.views.pipeline import only_pipe
from hydrocourse.views.sliders import Choice, Explorer, Slider
from hydrocourse.views.style import BLUE, GREY, INK, RED, Picture, chart, styled


class _DutyChart(NamedTuple):
    figure: Picture
    moving: list[Artist]
    show: Callable[[Link, Curve, float], str]
    pipe: Pipe
    curve: Curve
    lift: float


def _duty_chart(net: Network, caller: str, pumps: int = 1) -> _DutyChart:
    """A pump's curve, on axes with room for so many `pumps`, and the artists that move."""
    pipe, sump, top = only_pipe(net, caller)
    units, curve = net.units, pipe.pump
    if curve is None or pipe.diameter is None:
        raise InputError(f"{pipe.label}: {caller} needs a diameter and a pump.")
    head, flow = units.size("head"), units.size("flow")
    # The largest flow on show: where the pump's head is spent, or 6 m/s.
    flows = np.linspace(0, 6 * area(pipe.diameter), 200)
    flows = np.array([q for q in flows if curve.head(q) >= 0])
    figure, ax = chart(units.heading("Flow", "flow"), units.heading("Head", "head"), height=3.4)
    one = flows / flow, [curve.head(q) / head for q in flows]
    if pumps > 1:
        ax.plot(*one, ":", color=GREY, lw=1.3, label="One pump at full speed")
    (pump,) = ax.plot(*one, color=BLUE, label="As chosen" if pumps > 1 else "Pump")
    (system,) = ax.plot([], [], "--", color=RED, label="System")
    (duty,) = ax.plot([], [], "o", color=INK, ms=7, label="Duty point", zorder=5)
    ax.set(xlim=(0, flows[-1] / flow), ylim=(0, (pumps + 0.5) * curve.head(0.0) / head))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=4)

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
