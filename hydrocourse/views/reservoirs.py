"""Reservoirs that meet at one junction, drawn in elevation with their grade lines."""

from collections.abc import Iterable

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text

from hydrocourse.methods.shared.junction import Branches, Trial
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution, require_solution_of
from hydrocourse.views import symbols
from hydrocourse.views.style import FLOW, GRADE, GREY, INK, PIPE, RED, Picture, plain, styled

_TANK_WIDTH = 0.26
_LABEL_WIDTH = 0.8
_PUMP_AT, _NAME_AT, _ARROW_AT = 0.13, 0.3, 0.62  # fractions of a pipe, from its reservoir


class ReservoirDrawing:
    """Water levels and heads are to scale; the pipes' routes are not. `show` sets the flows."""

    def __init__(self, ax: Axes, branches: Branches, heads: Iterable[float] = ()) -> None:
        self.ax, self.branches = ax, branches
        self.units = units = branches.equations.net.units
        self.scale = units.size("head")
        self.levels = branches.levels / self.scale
        in_view = [*self.levels, *(head / self.scale for head in heads)]
        low, high = min(in_view), max(in_view)
        span = (high - low) or 10.0
        self.depth = 0.09 * span
        self.x = _spread(self.levels.tolist(), gap=0.2 * span)
        self.junction = (0.0, low - 0.2 * span)
        margin = _TANK_WIDTH / 2 + _LABEL_WIDTH
        ax.set_xlim(min(*self.x, 0.0) - margin, max(*self.x, 0.0) + margin)
        ax.set_ylim(low - (0.38 if branches.demand else 0.32) * span, high + 0.14 * span)
        ax.set(xticks=[], ylabel=units.heading("Head", "head"))
        ax.grid(False)
        ax.spines["bottom"].set_visible(False)
        self.angles = [self._draw_branch(i) for i in range(len(self.x))]
        self._draw_junction()

    def add_flows(self) -> list[Artist]:
        """Add the grade lines, arrows and flow labels, and return them."""
        ax = self.ax
        self.grade_lines = [ax.plot([], [], "--", color=GRADE, lw=1.3)[0] for _ in self.x]
        self.arrows = [symbols.arrow(ax, self._along(i, _ARROW_AT), 0) for i in range(len(self.x))]
        self.flow_labels = [self._label(i, "", "top", FLOW) for i in range(len(self.x))]
        (self.standpipe,) = ax.plot([], [], ":o", color=GRADE, lw=1, markevery=[1], zorder=4)
        self.head_label = ax.annotate(
            "", (0, 0), (0, 9), textcoords="offset points", ha="center", color=GRADE, zorder=6
        )
        self.head_label.set_bbox({"fc": "white", "ec": "none", "alpha": 0.85, "pad": 1})
        moving = [*self.grade_lines, *self.arrows, *self.flow_labels]
        return [*moving, self.standpipe, self.head_label]

    def show(self, trial: Trial) -> None:
        head = trial.head / self.scale
        lifts = self.branches.inward * trial.pump_heads / self.scale
        losses = trial.losses / self.scale
        for i, inflow in enumerate(trial.inflows):
            before_pump = self.levels[i] - _PUMP_AT * losses[i]
            self.grade_lines[i].set_data(
                [self._along(i, share)[0] for share in (0, _PUMP_AT, _PUMP_AT, 1)],
                [self.levels[i], before_pump, before_pump + lifts[i], head],
            )
            symbols.turn_arrow(self.arrows[i], self.angles[i] + 180 * (inflow < 0))
            self.arrows[i].set_visible(abs(inflow) > 1e-9)
            self.flow_labels[i].set_text(self._flow_text(inflow))
        self.standpipe.set_data([0, 0], [self.junction[1], head])
        self.head_label.xy = (0, head)
        self.head_label.set_text(f"{head:z.2f} {self.units.head}")

    def _flow_text(self, inflow: float) -> str:
        decimals = 4 if self.units.flow in ("m³/s", "cfs") else 1
        value = f"{inflow / self.units.size('flow'):+z.{decimals}f}"
        return f"{value.replace('-', '−')} {self.units.flow}"

    def _along(self, i: int, share: float) -> symbols.Point:
        x = self.x[i] - np.sign(self.x[i]) * _TANK_WIDTH / 2
        y = self.levels[i] - 0.8 * self.depth
        return float(x * (1 - share)), float(y + share * (self.junction[1] - y))

    def _label(self, i: int, text: str, align: str, colour: str) -> Text:
        side = np.sign(self.x[i])
        x, y = self.x[i] + side * (_TANK_WIDTH / 2 + 0.04), self.levels[i] - 0.3 * self.depth
        ha = "left" if side > 0 else "right"
        return self.ax.text(x, y, text, ha=ha, va=align, color=colour, size=9)

    def _draw_branch(self, i: int) -> float:
        ax, link = self.ax, self.branches.equations.links[i]
        inward = self.branches.inward[i] > 0
        symbols.reservoir(ax, self.x[i], self.levels[i], _TANK_WIDTH, self.depth)
        name = plain(link.start if inward else link.end)
        self._label(i, f"{name}: {self.levels[i]:.6g} {self.units.head}", "bottom", INK)
        ax.plot(*zip(self._along(i, 0), self.junction, strict=True), color=PIPE, lw=2.6, zorder=1)
        box = {"boxstyle": "round,pad=0.2", "fc": "white", "ec": GREY, "lw": 0.6}
        at = self._along(i, _NAME_AT)
        ax.text(*at, plain(link.name), ha="center", va="center", size=8.5, bbox=box, zorder=5)
        angle = symbols.page_angle(ax, self._along(i, 0), self.junction)
        if i in self.branches.equations.losses.pumps:
            symbols.pump(ax, self._along(i, _PUMP_AT), angle if inward else angle + 180)
        return angle

    def _draw_junction(self) -> None:
        (name,) = self.branches.equations.net.junctions
        if demand := self.branches.demand / self.units.size("flow"):
            symbols.demand(self.ax, self.junction, -1j, demand > 0)
            text = f"{abs(demand):.4g} {self.units.flow}"
            self.ax.annotate(text, self.junction, (6, -22), textcoords="offset points", size=9)
        self.ax.plot(*self.junction, "o", color=INK, ms=7, zorder=5)
        below = (-10 if demand else 0, -15)
        self.ax.annotate(plain(name), self.junction, below, textcoords="offset points", ha="center")


def _spread(levels: list[float], gap: float) -> list[float]:
    """Each reservoir's x: the highest on the left, the rest on the right where they fit."""
    places: dict[int, float] = {}
    for i in sorted(range(len(levels)), key=lambda i: -levels[i]):
        columns = [side * (1.2 + out) for out in range(len(levels)) for side in (1, -1)]
        places[i] = next(
            x
            for x in (columns if places else [-1.2])
            if all(x != taken or levels[j] - levels[i] >= gap for j, taken in places.items())
        )
    return [places[i] for i in range(len(levels))]


@styled
def draw_reservoirs(net: Network, solution: Solution | None = None) -> Picture:
    """A one-junction system. With a solution, also its flows and hydraulic grade lines."""
    require_solution_of(net, solution, "draw_reservoirs")
    branches = Branches(net, "draw_reservoirs")
    figure = Picture(f"{len(branches.names)} reservoirs joined at one junction", height=3.7)
    ax = figure.add_subplot()
    if solution is None:
        ReservoirDrawing(ax, branches)
        return figure
    (junction,) = net.junctions
    head = float(solution.heads[junction])
    inflows = np.multiply(branches.inward, solution.flows[branches.names].to_numpy(), dtype=float)
    pump_heads = branches.pump_heads(inflows) * (inflows != 0)
    trial = Trial(branches, head, branches.resistances(inflows), pump_heads, inflows)
    peaks = branches.levels + branches.inward * pump_heads - _PUMP_AT * trial.losses
    drawing = ReservoirDrawing(ax, branches, [head, *peaks])
    drawing.add_flows()
    drawing.show(trial)
    drawing.grade_lines[0].set_label("Hydraulic grade line")
    ax.legend(loc="lower left")
    if not solution.converged:
        ax.set_title("The last trial: not an answer", color=RED)
    figure.description += f", with the grade lines for a head of {drawing.head_label.get_text()}"
    return figure
