"""The usual plot of a lesson in one call, and the tangents of Newton's method."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from hydrocourse.errors import InputError, finite, positive
from hydrocourse.physics import Floats
from hydrocourse.views import symbols
from hydrocourse.views.style import BLUE, GREY, INK, LIMIT, PALE, RED, Picture, chart, plain, styled

_DASHES = ("-", "--", "-.", ":")
_MARKERS = "osD^v"
_MOST_MARKED = 45  # values in a curve of trials


@styled
def plot(
    xlabel: str,
    ylabel: str,
    curves: Any,
    *,
    x: Any = None,
    points: Mapping[str, Any] | None = None,
    levels: Mapping[str, float] | None = None,
    spans: Mapping[str, tuple[float, float]] | None = None,
    title: str = "",
    log: bool = False,
    xlim: tuple[float, float] | None = None,
    ylim: tuple[float, float] | None = None,
) -> Picture:
    """Named curves on labelled axes. `curves` is a dict of them, a DataFrame, or just one.

    A curve is a Series, a pair (xs, ys), or else the values or a function to go with `x`.
    `points` are given likewise, and take the colour of a curve of the same name. `levels` are
    horizontal lines, `spans` are shaded ranges of x, and `log` is for the y axis. A curve, point
    or level whose name is "" stays out of the legend.
    """
    figure, ax = chart(xlabel, ylabel, title, height=3.7)
    named = dict(curves.items()) if isinstance(curves, Mapping | pd.DataFrame) else {"": curves}
    key, colours, counted = {}, {}, bool(named)
    for (name, curve), dashes, marker in zip(named.items(), cycle(_DASHES), cycle(_MARKERS)):
        xs, ys = _coordinates(name, curve, x)
        trials = xs.dtype.kind in "iu" and len(xs) <= _MOST_MARKED
        (line,) = ax.plot(xs, ys, ls=dashes, marker=marker if trials else "", ms=4)
        key[name], colours[name], counted = [line], line.get_color(), counted and trials
    for (name, point), marker in zip(_items("points", points), cycle(_MARKERS)):
        xs, ys = _coordinates(name, point, x)
        marks = ax.plot(xs, ys, "o" if name in colours else marker, c=colours.get(name, INK))
        marks[0].set(ms=7 if len(xs) < 30 else 4, mfc="none" if len(xs) > 2 else None, zorder=3)
        key.setdefault(name, []).extend(marks)
    for (name, level), dashes in zip(_items("levels", levels), cycle(_DASHES[1:])):
        y = finite("plot", f"the level {name!r}", level)
        key[name] = [ax.axhline(y, color=LIMIT, lw=1, ls=dashes if name else "-")]
    bands = {name: ax.axvspan(*span, color=PALE, zorder=0) for name, span in _items("spans", spans)}
    if counted:
        ax.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    ax.set(yscale="log" if log else "linear")
    ax.set(**{name: limits for name, limits in (("xlim", xlim), ("ylim", ylim)) if limits})
    entries: dict[Any, Any] = {name: tuple(lines) for name, lines in key.items()} | bands
    if names := [name for name in entries if name != ""]:
        labels = [plain(name) for name in names]
        columns = max(1, min(len(names), 100 // (max(map(len, labels)) + 8)))
        figure.legend(
            [entries[n] for n in names], labels, loc="outside lower center", ncols=columns
        )
    return figure


def _items(argument: str, given: Any) -> list[tuple[Any, Any]]:
    if given is not None and not isinstance(given, Mapping | pd.DataFrame):
        raise InputError(f'plot: give {argument} by name, as in {argument}={{"Name": …}}.')
    return [] if given is None else list(given.items())


def _coordinates(name: object, curve: Any, x: Any) -> tuple[Any, Floats]:
    if isinstance(curve, pd.Series):
        rows = x.index if isinstance(x, pd.Series) else pd.RangeIndex(len(curve))
        x = x if x is not None and curve.index.equals(rows) else curve.index
    elif isinstance(curve, tuple) and len(curve) == 2:
        x, curve = curve
    elif callable(curve) and x is not None:
        curve = [curve(value) for value in x]
    problem = f"plot: cannot draw {name or 'the curve'!r}."
    if x is None:
        raise InputError(f"{problem} Give it as a Series or a pair (xs, ys), or give x.")
    try:
        xs, ys = np.atleast_1d(x), np.atleast_1d(np.asarray(curve, float))
    except (TypeError, ValueError):
        raise InputError(f"{problem} Its values must be numbers.") from None
    if xs.shape != ys.shape:
        raise InputError(f"{problem} It has {xs.size} values of x and {ys.size} of y.")
    return xs, ys


@styled
def plot_newton_step(start: float = 9, damping: float = 1) -> Picture:
    """One step of Newton's method for one pipe, on its head and on its flow.

    Both begin where the head across the pipe is `start` times the answer. `damping` shortens
    the step on the head.
    """
    head = positive("plot_newton_step", "start", start)
    flow, share = head**0.5, positive("plot_newton_step", "damping", damping)
    next_head, next_flow = head + share * 2 * (flow - head), (head + 1) / (2 * flow)
    figure = Picture(
        f"Newton's tangents, which take h/h* from {head:.3g} to {next_head:.3g} "
        f"and Q/Q* from {flow:.3g} to {next_flow:.3g}",
        height=3.6,
    )
    left, right = figure.subplots(1, 2)
    left.set(title="Solving for the head", xlabel="Head, h / h*", ylabel="Flow, Q / Q*")
    right.set(title="Solving for the flow", xlabel="Flow, Q / Q*", ylabel="Head, h / h*")
    most = 1.12 * max(flow, next_flow)
    flows = np.linspace(-1.15 * max(head - 2 * flow, 0) ** 0.5, most, 300)
    left.plot(flows * np.abs(flows), flows, color=BLUE, label="The pipe")
    right.plot(flows[flows >= 0], flows[flows >= 0] ** 2, color=BLUE)
    _tangent(left, (head, flow), 2 * flow - head, next_head)
    _tangent(right, (flow, head), next_flow, next_flow)
    figure.legend(*left.get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def _tangent(ax: Axes, guess: symbols.Point, foot: float, following: float) -> None:
    ax.axhline(1, color=GREY, lw=1)
    ax.plot([guess[0], foot], [guess[1], 1], "--", color=RED, lw=1.5, label="Tangent")
    ax.plot([guess[0]] * 2, [guess[1], 1], ":", color=GREY, lw=1)
    ax.plot(*guess, "o", color=RED, ms=7, label="Guess")
    ax.plot(following, 1, "o", color=RED, mfc="white", ms=7, label="Next guess", zorder=4)
    ax.plot(1, 1, "D", color=INK, ms=6, label="Answer")
    text = f"{following:.3g}".replace("-", "−")
    ax.annotate(text, (following, 1), (0, -16), textcoords="offset points", ha="center", color=RED)
