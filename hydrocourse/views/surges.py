"""Water hammer results: the wave along a pipe, and the head at a valve that shuts."""

import warnings
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from hydrocourse.errors import HydraulicWarning, InputError, finite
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
from hydrocourse.views.style import (
    BLUE,
    FLOW,
    GRADE,
    GREY,
    INK,
    LIMIT,
    WATER,
    Picture,
    chart,
    styled,
)

_ARROWS = 10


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
        self._unit, self._tall = units.head, tall
        ax.set(xlim=(-0.14 * length, 1.14 * length), ylim=(low - 0.36 * tall, low + 1.1 * tall))
        ax.set_xticks([x for x in ax.get_xticks() if 0 <= x <= length])
        ax.set_yticks([y for y in ax.get_yticks() if -0.12 <= (y - low) / tall <= 1.08])
        ax.grid(False)
        ax.fill_between(
            [0, length], self._axis - 0.07 * tall, self._axis + 0.07 * tall, fc=WATER, ec=INK
        )
        for node, end, side in (pipe.start, 0, -1), (pipe.end, -1, 1):
            links = [k for k in run.network.links.values() if node in (k.start, k.end)]
            if node in run.network.fixed_heads:
                x, level = self.x[end] + side * 0.055 * length, self.heads[0, end]
                symbols.reservoir(
                    ax, x, level, 0.11 * length, level - low + 0.31 * tall, 0.1 * tall
                )
            elif valves := [k.name for k in links if isinstance(k, Valve)]:
                shut = valves[0] in run.flows and not run.flows[valves[0]].iloc[1:].any()
                symbols.valve(ax, (self.x[end] + side * 0.035 * length, self._axis), closed=shut)
        ax.plot(self.x, self.heads[0], "--", color=GRADE, lw=1.2)
        (self._head,) = ax.plot([], [], color=GRADE, lw=2.2)
        self._arrows = {way: ax.plot([], [], m, c=FLOW)[0] for way, m in ((1, ">"), (-1, "<"))}
        self._front = symbols.pointer(ax, (0, low), (0, low), GRADE)
        self._speed = ax.text(0, low, "$a$", color=GRADE, ha="center", va="center")
        self._span = symbols.pointer(ax, (0, low), (0, low), INK, "<->")
        self._rise = ax.text(0, low, "", size=9, ha="right", va="center")
        self.moving: list[Artist] = [self._head, *self._arrows.values()]
        self.moving += [self._front, self._speed, self._span, self._rise]

    def show(self, time: float) -> int:
        """Draw the recorded step nearest to `time`, and return its row."""
        row = int(np.abs(self.times - time).argmin())
        self._head.set_data(self.x, self.heads[row])
        shares = np.interp(self._places, self.x, self.velocities[row]) / self._fastest
        for way, arrows in self._arrows.items():
            places = self._places[way * shares > 0.1]
            arrows.set_data(places, np.full(len(places), self._axis))
        self._mark_front(row)
        self._mark_rise(row)
        return row

    def _mark_front(self, row: int) -> None:
        """A sharp front moves towards the side whose head it is about to change."""
        heads, length = self.heads[row], self.x[-1]
        i = int(np.abs(np.diff(heads)).argmax())
        jump, x, y = heads[i + 1] - heads[i], self.x[i : i + 2].mean(), heads[i : i + 2].mean()
        change = (self.heads[min(row + 2, len(self.times) - 1)] - heads).sum()
        way = -np.sign(change * jump) * (abs(jump) > 0.25 * self._tall)
        self._front.xyann, self._front.xy = (x, y), (x + way * 0.1 * length, y)
        self._speed.set_position((x + way * 0.125 * length, y))
        for mark in self._front, self._speed:
            mark.set_visible(bool(way) and 0.13 < x / length < 0.87)

    def _mark_rise(self, row: int) -> None:
        """The largest change from the steady head, in the middle of the length that has it."""
        change, length = self.heads[row] - self.heads[0], self.x[-1]
        i = int(np.median(np.flatnonzero(np.abs(change) >= 0.95 * np.abs(change).max())))
        x, steady, head = self.x[i], self.heads[0, i], self.heads[row, i]
        self._span.xyann, self._span.xy = (x, steady), (x, head)
        text = f"ΔH = {change[i]:+.{0 if self._tall > 50 else 1}f} {self._unit}"
        beyond = steady - np.sign(change[i]) * 0.09 * self._tall  # the side that the wave is not on
        place = np.clip(x, 0.2 * length, 0.85 * length), beyond
        self._rise.set(text=text.replace("-", "−"), position=place, ha="center")
        for mark in self._span, self._rise:
            mark.set_visible(abs(change[i]) > 0.12 * self._tall)


@styled
def plot_wave(run: Transient, pipe: str, times: Sequence[float]) -> Picture:
    """The head and the direction of flow along a pipe at a few times (s). Dashed: steady head."""
    units, last = checked_run(run).network.units, run.heads.index[-1]
    moments = [finite("plot_wave", "a time", time) for time in np.ravel(times).tolist()]
    if not 1 <= len(moments) <= 12 or not 0 <= min(moments) <= max(moments) <= last:
        raise InputError(f"plot_wave: give from 1 to 12 times, each from 0 to {last:g} s.")
    rows, columns = (len(moments) + 1) // 2, min(len(moments), 2)
    figure = Picture("the head and flow along the pipe at several times", 0.5 + 2.2 * rows)
    for k, time in enumerate(moments):
        ax = figure.add_subplot(rows, columns, k + 1)
        wave = _Wave(ax, run, pipe)
        ax.set_title(f"{k + 1}.  t = {wave.times[wave.show(time)]:g} s")
    figure.supxlabel(units.heading("Distance", "length"), size=10)
    figure.supylabel(units.heading("Head", "head"), size=10)
    return figure


@styled
def explore_wave(run: Transient, pipe: str) -> Explorer:
    """A slider for time, with a play button, that moves the wave along a pipe."""
    units = checked_run(run).network.units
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


@styled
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
    (joukowsky,) = ax.plot([], [], "--", color=LIMIT, lw=1, label="Steady + Joukowsky's rise")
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


def checked_run(run: Transient) -> Transient:
    if not isinstance(run, Transient):
        raise InputError(f"Give the result of hc.water_hammer, not a {type(run).__name__}.")
    return run
