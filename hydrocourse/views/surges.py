"""Water hammer results: the wave along a pipe, the envelope of heads, and their sliders."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hydrocourse.errors import HydraulicWarning, InputError, finite, positive
from hydrocourse.network import Network
from hydrocourse.network.elements import Pipe, Valve
from hydrocourse.physics.laws import area
from hydrocourse.physics.waves import joukowsky_rise
from hydrocourse.solver.gradient import solve
from hydrocourse.transient.events import ValveMovement
from hydrocourse.transient.result import Transient
from hydrocourse.transient.water_hammer import water_hammer
from hydrocourse.views import symbols
from hydrocourse.views.sliders import Explorer, Slider
from hydrocourse.views.style import BLUE, GREEN, GREY, INK, PURPLE, RED, WATER, Picture, chart

_ARROWS = 10


class _Envelope:
    """The pipe and its limits, drawn once. `show` sets the highest and lowest heads."""

    def __init__(self, run: Transient, links: Sequence[str], limit: float | None) -> None:
        self.links, self.units = links, run.network.units
        units, size, first = self.units, self.units.size("head"), run.envelope(*links)
        self.figure, ax = chart(units.heading("Distance", "length"), units.heading("Head", "head"))
        self.figure.description = "the highest and lowest heads along the pipe"
        x, level = first.index / units.size("length"), first["elevation"].to_numpy() / size
        if limit is not None:
            allowed = level + finite("The envelope", "limit", limit) / size
            ax.plot(x, allowed, "-.", color=PURPLE, lw=1.3, label="Pressure limit")
        self.lines = {
            "highest": ax.plot([], [], color=RED, label="Highest")[0],
            "steady": ax.plot([], [], "--", color=GREEN, lw=1.3, label="Steady")[0],
            "lowest": ax.plot([], [], color=BLUE, label="Lowest", zorder=3)[0],
        }
        ax.plot(x, level, color=GREY, lw=4, label="Pipe", solid_capstyle="butt", zorder=1.9)
        ax.plot(x, level + run.vapour_head / size, ":", color=INK, lw=1.2, label="Vapour pressure")
        ax.legend(loc="upper left", bbox_to_anchor=(1, 1))
        self.ax = ax

    def show(self, run: Transient) -> str:
        units, envelope = self.units, run.envelope(*self.links)
        x, heads = envelope.index / units.size("length"), envelope / units.size("head")
        for name, line in self.lines.items():
            line.set_data(x, heads[name].to_numpy())
        highest = (heads["highest"] - heads["elevation"]).max()
        lowest = (heads["lowest"] - heads["elevation"]).min()
        return f"The pressure head ranges from {lowest:z.1f} to {highest:z.1f} {units.head}."

    def make_room(self, run: Transient) -> None:
        self.show(run)
        for line in self.lines.values():
            self.ax.update_datalim(np.asarray(line.get_xydata()))
        self.ax.autoscale_view()


def plot_envelope(run: Transient, *links: str, limit: float | None = None) -> Picture:
    """The highest and lowest heads along a route, as in `run.envelope`.

    `limit` is the greatest pressure head (m) that the pipe may carry.
    """
    envelope = _Envelope(_checked(run), links, limit)
    envelope.make_room(run)
    return envelope.figure


def explore_envelope(
    simulate: Callable[[float], Transient],
    label: str,
    low: float,
    high: float,
    step: float,
    *,
    links: Sequence[str] = (),
    limit: float | None = None,
) -> Explorer:
    """A slider for one size, such as a vessel's, against the envelope of `simulate(size)`."""

    @cache
    def run_with(size: float) -> Transient:
        with warnings.catch_warnings(action="ignore", category=HydraulicWarning):
            return _checked(simulate(size))  # its warnings are in the caption

    if not finite(label, "low", low) + positive(label, "step", step) <= finite(label, "high", high):
        raise InputError(f"{label}: the range is {low:g} to {high:g}. Give at least one step.")
    envelope = _Envelope(run_with(low), links, limit)
    for size in low, high:
        envelope.make_room(run_with(size))

    def update(size: float) -> str:
        run = run_with(round(size, 9))
        return "\n".join([envelope.show(run), *run.notes])

    controls = {"size": Slider(label, low, high, step, low)}
    return Explorer(envelope.figure, envelope.lines.values(), update, controls)


class _Wave:
    """The head along a pipe, above a drawing of the pipe with arrows for the flow."""

    def __init__(self, ax: Axes, run: Transient, name: str) -> None:
        units, pipe = run.network.units, run.network.link(name)
        heads = run.heads_along(name)
        self.times, self.x = heads.index.to_numpy(), heads.columns.to_numpy() / units.size("length")
        self.heads = heads.to_numpy() / units.size("head")
        self.velocities = run.flows_along(name).to_numpy() / area(getattr(pipe, "diameter", 0))
        self._fastest = max(np.abs(self.velocities).max(), 1e-6)
        low, tall = self.heads.min(), max(np.ptp(self.heads), 1.0)
        self._axis, length = low - 0.2 * tall, self.x[-1]
        self._places = (np.arange(_ARROWS) + 0.5) * length / _ARROWS
        ax.set(xlim=(-0.06 * length, 1.09 * length), ylim=(low - 0.33 * tall, low + 1.08 * tall))
        ax.set_yticks([y for y in ax.get_yticks() if -0.12 <= (y - low) / tall <= 1.08])
        ax.fill_between(
            [0, length], self._axis - 0.07 * tall, self._axis + 0.07 * tall, fc=WATER, ec=INK
        )
        for link in run.network.links.values():
            for node, x in (pipe.start, -0.03 * length), (pipe.end, 1.03 * length):
                if isinstance(link, Valve) and node in (link.start, link.end):
                    symbols.valve(ax, (x, self._axis))
        ax.plot(self.x, self.heads[0], "--", color=GREEN, lw=1.2)
        (self._head,) = ax.plot([], [], color=RED, lw=2.2)
        self._arrows = {way: ax.plot([], [], m, c=BLUE)[0] for way, m in ((1, ">"), (-1, "<"))}
        self.moving: list[Artist] = [self._head, *self._arrows.values()]

    def show(self, time: float) -> int:
        """Draw the recorded step nearest to `time`, and return its row."""
        row = int(np.abs(self.times - time).argmin())
        self._head.set_data(self.x, self.heads[row])
        shares = np.interp(self._places, self.x, self.velocities[row]) / self._fastest
        for way, arrows in self._arrows.items():
            places = self._places[way * shares > 0.1]
            arrows.set_data(places, np.full(len(places), self._axis))
        return row


def plot_wave(run: Transient, pipe: str, times: Sequence[float]) -> Picture:
    """The head and the direction of flow along a pipe at a few times (s). Dashed: steady head."""
    units, last = _checked(run).network.units, run.heads.index[-1]
    moments = [finite("plot_wave", "a time", time) for time in np.ravel(times).tolist()]
    if not 1 <= len(moments) <= 12 or not 0 <= min(moments) <= max(moments) <= last:
        raise InputError(f"plot_wave: give from 1 to 12 times, each from 0 to {last:g} s.")
    rows, columns = (len(moments) + 1) // 2, min(len(moments), 2)
    figure = Picture("the head and flow along the pipe at several times", 0.5 + 2 * rows)
    for k, time in enumerate(moments):
        ax = figure.add_subplot(rows, columns, k + 1)
        wave = _Wave(ax, run, pipe)
        ax.set_title(f"t = {wave.times[wave.show(time)]:g} s")
    figure.supxlabel(units.heading("Distance", "length"), size=10)
    figure.supylabel(units.heading("Head", "head"), size=10)
    return figure


def explore_wave(run: Transient, pipe: str) -> Explorer:
    """A slider for time, with a play button, that moves the wave along a pipe."""
    units = _checked(run).network.units
    figure, ax = chart(units.heading("Distance", "length"), units.heading("Head", "head"), "", 3.2)
    figure.description = "the wave travelling along the pipe"
    wave = _Wave(ax, run, pipe)

    def update(time: float) -> str:
        row = wave.show(time)
        first, last = wave.velocities[row, [0, -1]] / units.size("velocity")
        return (
            f"t = {wave.times[row]:g} s. At the start of the pipe: {wave.heads[row, 0]:z.1f} "
            f"{units.head}, {first:z.2f} {units.velocity}. At its end: "
            f"{wave.heads[row, -1]:z.1f} {units.head}, {last:z.2f} {units.velocity}."
        )

    step = float(wave.times[min(max(1, len(wave.times) // 150), len(wave.times) - 1)]) or 1.0
    time = Slider("Time (s)", 0, step * int(wave.times[-1] / step + 1e-9), step, 0, play=True)
    return Explorer(figure, wave.moving, update, {"time": time})


def explore_closure(net: Network) -> Explorer:
    """Sliders for the closure time and the wave speed of one pipe that ends at a valve."""
    net, units = net.copy(), net.units
    pipe, valve = _pipe_and_valve(net)
    steady, size, length = solve(net), units.size("head"), pipe.length or 0.0
    (node,) = net.junctions
    head = steady.heads[node] / size
    velocity = abs(steady.flows[pipe.name]) / area(pipe.diameter)
    scale = float(f"{length / 600:.1g}")  # about 2L/a at 1200 m/s
    figure, ax = chart("Time (s)", units.heading("Head at the valve", "head"), height=3.3)
    figure.description = "the head at the valve against time"
    (history,) = ax.plot([], [], color=BLUE, label="Head")
    (joukowsky,) = ax.plot([], [], "--", color=RED, lw=1.2, label="Joukowsky's rise")
    shut = ax.axvline(0, color=GREY, ls=":", label="Valve shut")
    most = 1.08 * joukowsky_rise(1400, velocity, net.gravity) / size + 1
    static = max(net.fixed_heads.values()) / size
    ax.set(xlim=(0, 12 * scale), ylim=(head - most, static + most))
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3)

    def update(closure: float, speed: float) -> str:
        movement = ValveMovement(valve.name, [(0, 1), (closure, 0)])
        with warnings.catch_warnings(action="ignore", category=HydraulicWarning):
            step = length / speed / 40
            run = water_hammer(net, movement, duration=12 * scale, time_step=step, wave_speed=speed)
        heads = run.heads[node] / size
        rise = joukowsky_rise(speed, velocity, net.gravity) / size
        history.set_data(heads.index, heads.to_numpy())
        joukowsky.set_data([0, 12 * scale], [head + rise] * 2)
        shut.set_xdata([closure] * 2)
        caption = (
            f"2L/a = {2 * length / speed:.2f} s. The head rises by {heads.max() - head:.1f} "
            f"{units.head}; Joukowsky's rise is {rise:.1f} {units.head}."
        )
        return "\n".join([caption, *run.notes])

    controls = {
        "closure": Slider("Closure time (s)", 0, 10 * scale, scale / 10, 2 * scale),
        "speed": Slider("Wave speed (m/s)", 300, 1400, 50, 1200),
    }
    return Explorer(figure, [history, joukowsky, shut], update, controls)


def _pipe_and_valve(net: Network) -> tuple[Pipe, Valve]:
    pipes = [pipe for pipe in net.pipes.values() if pipe.length and pipe.diameter]
    valves = [link for link in net.links.values() if isinstance(link, Valve)]
    if (len(pipes), len(valves), len(net.links), len(net.junctions)) != (1, 1, 2, 1):
        raise InputError(
            "explore_closure needs a reservoir, one pipe, and a valve that leads to a second "
            "reservoir. For other systems use hc.water_hammer."
        )
    return pipes[0], valves[0]


def _checked(run: Transient) -> Transient:
    if not isinstance(run, Transient):
        raise InputError(f"Give the result of hc.water_hammer, not a {type(run).__name__}.")
    return run
