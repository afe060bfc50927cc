"""The highest and lowest heads of a water hammer run, against the pipe's limits."""

import warnings
from collections.abc import Callable, Sequence
from functools import cache
from typing import Any

import numpy as np

from hydrocourse.errors import HydraulicWarning, InputError, finite, positive
from hydrocourse.network.elements import Pipe
from hydrocourse.transient.result import Transient
from hydrocourse.transient.route import route
from hydrocourse.views.line import TANK, VESSEL, LineDrawing
from hydrocourse.views.sliders import Explorer, Slider
from hydrocourse.views.snapshot import snapshot
from hydrocourse.views.style import (
    GRADE,
    HIGHEST,
    LIMIT,
    LOWEST,
    TOO_HIGH,
    TOO_LOW,
    Picture,
    chart,
    styled,
)
from hydrocourse.views.surges import checked_run


class _Envelope:
    """The system and its limits, drawn once with room for all the `runs`. `show` sets the heads."""

    def __init__(
        self, runs: Sequence[Transient], links: Sequence[str], limit: float | None
    ) -> None:
        run, units = runs[0], runs[0].network.units
        self.links, self.units, size = tuple(links), units, units.size("head")
        self.limit = None if limit is None else finite("The envelope", "limit", limit) / size
        labels = units.heading("Distance", "length"), units.heading("Head", "head")
        self.figure, ax = chart(*labels, height=4.2)
        self.figure.description = "the highest and lowest heads along the pipe"
        envelopes = [each.envelope(*links) / size for each in runs]
        x, level = envelopes[0].index / units.size("length"), envelopes[0]["elevation"].to_numpy()
        self.lines = {
            "highest": ax.plot([], [], color=HIGHEST, lw=2.2, label="Highest", zorder=3.5)[0],
            "steady": ax.plot([], [], "--", color=GRADE, lw=1.3, label="Steady")[0],
            "lowest": ax.plot([], [], color=LOWEST, label="Lowest", zorder=3.5)[0],
        }
        vapour = level + run.vapour_head / size
        ax.plot(x, vapour, ":", color=LIMIT, lw=1.2, label="Vapour pressure")
        shade: dict[str, Any] = {"interpolate": True, "alpha": 0.6, "lw": 0}
        self.suction = ax.fill_between(x, level, level, fc=TOO_LOW, label="Suction", **shade)
        self.moving = [*self.lines.values(), self.suction]
        in_view = [vapour, *(envelope.to_numpy().ravel() for envelope in envelopes)]
        if self.limit is not None:
            in_view.append(allowed := level + self.limit)
            ax.plot(x, allowed, "-.", color=LIMIT, lw=1.1, label="Pressure limit")
            self.over = ax.fill_between(
                x, level, level, fc=TOO_HIGH, label="Over the limit", **shade
            )
            self.moving.append(self.over)
        self.figure.legend(loc="outside lower center", ncols=7, columnspacing=1, handlelength=1.6)
        line = LineDrawing(ax, run.steady, links, _inlets(run, links), thickest=3)
        devices = dict.fromkeys(run.tank_levels.columns, TANK)
        line.draw(devices | dict.fromkeys(run.air_volumes.columns, VESSEL), np.concatenate(in_view))
        self.show(run)
        line.label()

    def show(self, run: Transient) -> str:
        units, envelope = self.units, run.envelope(*self.links)
        x, heads = envelope.index.to_numpy() / units.size("length"), envelope / units.size("head")
        for name, line in self.lines.items():
            line.set_data(x, heads[name].to_numpy())
        level, highest, lowest = heads[["elevation", "highest", "lowest"]].to_numpy().T
        self.suction.set_data(x, lowest, level, where=lowest < level)
        if self.limit is not None:
            self.over.set_data(x, highest, level + self.limit, where=highest > level + self.limit)
        least, most = (lowest - level).min(), (highest - level).max()
        caption = f"The pressure head ranges from {least:z.1f} to {most:z.1f} {units.head}"
        faults = {
            "under suction": least < 0,
            "over the limit": self.limit is not None and most > self.limit,
        }
        found = " and ".join(fault for fault, occurs in faults.items() if occurs)
        return f"{caption}: the pipe is {found}." if found else f"{caption}."


def _inlets(run: Transient, links: Sequence[str]) -> dict[str, float]:
    """The levels at which the run's pipes meet its reservoirs."""
    return {
        node: float(run.envelope(link.name)["elevation"].iloc[end])
        for link, _ in route(run.network, links)
        for node, end in ((link.start, 0), (link.end, -1))
        if isinstance(link, Pipe) and node in run.network.fixed_heads
    }


@styled
def plot_envelope(run: Transient, *links: str, limit: float | None = None) -> Picture:
    """The highest and lowest heads along a route, as in `run.envelope`.

    `limit` is the greatest pressure head (m) that the pipe may carry.
    """
    return _Envelope([checked_run(run)], links, limit).figure


@styled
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
    """A slider for one size, such as a vessel's, against the envelope of `simulate(size)`.

    The slider keeps the variables that `simulate` reads as they are at this call.
    """
    if not finite(label, "low", low) + positive(label, "step", step) <= finite(label, "high", high):
        raise InputError(f"{label}: the range is {low:g} to {high:g}. Give at least one step.")
    sealed, links = snapshot(simulate), tuple(links)

    def run_with(size: float) -> Transient:
        with warnings.catch_warnings(action="ignore", category=HydraulicWarning):
            return checked_run((sealed or simulate)(size))  # its warnings are in the caption

    @cache
    def same_system(size: float) -> Transient:
        if size in ends:
            return ends[size]
        run, first = run_with(size), ends[low]
        # No snapshot holds a file, or a user's own class: then see that the first run still stands.
        held = sealed and (run.network.nodes, run.network.links) == (net.nodes, net.links)
        if not held and not run_with(low).envelope(*links).equals(first.envelope(*links)):
            raise InputError(
                "The system has changed since this slider was made. Run its cell again."
            )
        return run

    ends = {size: run_with(size) for size in (low, high)}
    net, envelope = ends[low].network, _Envelope(list(ends.values()), links, limit)

    def update(size: float) -> str:
        run = same_system(round(size, 9))
        return "\n".join([envelope.show(run), *run.notes])

    controls = {"size": Slider(label, low, high, step, low)}
    return Explorer(envelope.figure, envelope.moving, update, controls)
