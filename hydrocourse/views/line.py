"""A line of pipes in elevation, with its reservoirs, pumps, valves and surge devices."""

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes

from hydrocourse.errors import InputError
from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Pipe, Valve, pump_curve
from hydrocourse.network.regulators import held_head
from hydrocourse.network.solution import Solution
from hydrocourse.solver.gradient import solve
from hydrocourse.transient.devices import Device, SurgeTank
from hydrocourse.transient.route import checked_inlets, end_levels, route
from hydrocourse.transient.scenario import as_list
from hydrocourse.views import symbols
from hydrocourse.views.labels import LabelPlacer
from hydrocourse.views.style import (
    FLOW,
    GRADE,
    GREY,
    GROUND,
    INK,
    LIMIT,
    PIPE,
    WATER,
    Picture,
    chart,
    plain,
    styled,
)

TANK, VESSEL = "surge tank", "air vessel"
_BELOW_FIRST = np.exp(1j * np.radians([270, 315, 225, 90, 45, 135, 0, 180]))


class LineDrawing:
    """A route's links, to scale if its pipes have lengths. Call `draw`, and last of all `label`."""

    def __init__(
        self,
        ax: Axes,
        steady: Solution,
        links: Sequence[str],
        inlets: Mapping[str, float],
        thickest: float = 6,
    ) -> None:
        self.ax, self.steady, self.net = ax, steady, steady.network
        self._thickest = thickest  # points
        net, self.size = self.net, self.net.units.size("head")
        self.way, self.heads = list(route(net, links)), steady.heads / self.size
        lengths = [(k.length or 0) if isinstance(k, Pipe) else 0 for k, _ in self.way]
        self.to_scale = any(lengths)
        if self.to_scale:
            spans = np.array(lengths, float) / net.units.size("length")
        else:
            spans = np.array([1 if isinstance(k, Pipe) else 0.6 for k, _ in self.way])
        self.total, outside = spans.sum(), 0.06 * spans.sum() * (spans[[0, -1]] == 0)
        spans[[0, -1]] += outside  # a pump or a valve at either end lies beyond the pipes' length
        edges = np.cumsum([0, *spans]) - outside[0]
        self.x = np.column_stack([edges[:-1], edges[1:]])
        ways = [(link, 1 if forward else -1) for link, forward in self.way]
        self.z = np.array([end_levels(net, k, inlets)[::way] for k, way in ways]) / self.size
        self.ends = [(k.start, k.end)[::way] for k, way in ways]
        places = zip(self.x.ravel(), self.z.ravel(), strict=True)
        self.nodes = dict(zip(np.ravel(self.ends).tolist(), places, strict=True))
        self._labels: list[tuple[str, list[symbols.Point], str]] = []
        self._solid: list[symbols.Point] = []

    def grade_line(self) -> tuple[list[float], list[float]]:
        """The steady heads by distance, with a step at each pump and valve."""
        xs, heads = [], []
        for (link, forward), (x0, x1), ends in zip(self.way, self.x, self.ends, strict=True):
            first, last = self.heads[list(ends)]
            before, after, flow = first, last, self.steady.flows[link.name]
            if isinstance(link, Pipe) and flow:
                lift = link.pump.head(flow) / self.size * (1 if forward else -1) if link.pump else 0
                before = (first + last - lift) / 2
                after = before + lift
            xs += [x0, (x0 + x1) / 2, (x0 + x1) / 2, x1]
            heads += [first, before, after, last]
        return xs, heads

    def draw(self, devices: Mapping[str, str], in_view: Iterable[float] = ()) -> None:
        """The ground and all that stands on it, with room for the heads `in_view`."""
        ax, levels = self.ax, np.array([*self.z.ravel(), *self.grade_line()[1], *in_view])
        low, high = np.nanmin(levels), np.nanmax(levels)
        self.tall = tall = (high - low) or 1.0
        left, right = self.x[0, 0] - 0.1 * self.total, self.x[-1, 1] + 0.1 * self.total
        floor = min(self.z.min() - 0.22 * tall, low - 0.05 * tall)
        ax.set(xlim=(left, right), ylim=(floor, high + 0.16 * tall))
        ax.set_xticks([t for t in ax.get_xticks() if 0 <= t <= self.total and self.to_scale])
        ground = np.pad(self.z.ravel(), 1, "edge")
        ax.fill_between([left, *self.x.ravel(), right], floor, ground, fc=GROUND, lw=0, zorder=0)
        for k in range(len(self.way)):
            self._link(k)
        for name, (x, z) in self.nodes.items():
            node = self.net.nodes[name]
            if not isinstance(node, Junction):
                self._basin(name, x, z)
                continue
            ax.plot(x, z, "o", color=INK, ms=4.5, zorder=4)
            self._labels.append((plain(name), [(x, z)], INK))
            if name in devices:
                self._device(devices[name], x, z, self.heads[name])

    def describe(self) -> None:
        """Add each pipe's size and direction of flow, and the demands."""
        ax, units = self.ax, self.net.units
        for k, (link, _) in enumerate(self.way):
            if not isinstance(link, Pipe):
                continue
            if abs(flow := self.steady.flows[link.name]) > 1e-7:
                at = self._along(k, 0.3)
                symbols.arrow(ax, at, self._angle(k) + 180 * (flow < 0), size=16)
                self._solid.append(at)
            if link.length and link.diameter:
                length = units.written(link.length, "length", 5)
                bore = units.written(link.diameter, "diameter", 4)
                self._labels.append(
                    (f"{length} × {bore}", [self._along(k, s) for s in (0.5, 0.6)], GREY)
                )
        for name, (x, z) in self.nodes.items():
            if demand := getattr(self.net.nodes[name], "demand", 0) / units.size("flow"):
                symbols.demand(ax, (x, z), -1j, demand > 0)
                text = f"{abs(demand):.4g} {units.flow}"
                ax.annotate(text, (x, z), (4, -21), textcoords="offset points", size=8.5)
                self._solid += [(x + k * self.total / 40, z - 0.09 * self.tall) for k in range(3)]

    def label(self) -> None:
        ax, placer = self.ax, LabelPlacer(self.ax)
        ax.get_figure(root=True).draw_without_rendering()  # type: ignore[union-attr]
        for line in ax.lines:
            if len(corners := np.asarray(line.get_xydata())) > 1:
                thickness = line.get_linewidth() * ax.figure.dpi / 72
                placer.avoid_line(corners, thickness if thickness > 5 else 0)
        for at in self._solid:
            placer.avoid_mark(np.array(at), 9)
        for text, places, colour in self._labels:
            steps = [gap * way for way in _BELOW_FIRST for gap in (7, 12)]
            spots = [(np.array(at), step) for at in places for step in steps]
            placer.place(text, colour, spots)

    def _along(self, k: int, share: float) -> symbols.Point:
        x, z = (float(np.interp(share, [0, 1], ends[k])) for ends in (self.x, self.z))
        return x, z

    def _angle(self, k: int) -> float:
        angle = symbols.page_angle(self.ax, self._along(k, 0), self._along(k, 1))
        return angle + 180 * (not self.way[k][1])

    def _link(self, k: int) -> None:
        bores = [getattr(link, "diameter", 0) or 0 for link, _ in self.way]
        link, middle = self.way[k][0], self._along(k, 0.5)
        share = bores[k] / (max(bores) or 1) * isinstance(link, Pipe)
        width = max(2.5, self._thickest * share)
        self.ax.plot(self.x[k], self.z[k], color=PIPE, lw=width, solid_capstyle="butt", zorder=1.9)
        if isinstance(link, Valve):
            symbols.valve(self.ax, middle, closed=self.steady.statuses[link.name] == "closed")
        elif pump_curve(link):
            symbols.pump(self.ax, middle, self._angle(k))
        else:
            return
        self._solid.append(middle)

    def _basin(self, name: str, x: float, z: float) -> None:
        ax, width, level, floor = self.ax, 0.08 * self.total, self.heads[name], z - 0.06 * self.tall
        x += width / 2 * ((x == self.x[-1, 1]) - float(x == self.x[0, 0]))
        symbols.reservoir(ax, x, level, width, level - floor, 0.05 * self.tall)
        self._solid += [(x, y) for y in np.linspace(floor + 0.04 * self.tall, level, 12)]
        self._labels.insert(0, (plain(name), [(x, floor), (x, level + 0.05 * self.tall)], INK))

    def _device(self, kind: str, x: float, z: float, head: float) -> None:
        ax, width, foot = self.ax, 0.035 * self.total, z + 0.06 * self.tall
        ax.plot([x, x], [z, foot], color=PIPE, lw=2.5)
        if kind == VESSEL:
            top = foot + 0.17 * self.tall
            symbols.vessel(ax, x, foot, width, top - foot, air=0.5)
        else:
            top = ax.get_ylim()[1] - 0.1 * self.tall
            sides = x + np.array([-1, -1, 1, 1]) * width / 2
            ax.fill(sides, [max(head, foot), foot, foot, max(head, foot)], WATER, ec=FLOW)
            ax.plot(sides, [top, foot, foot, top], color=INK, lw=1.4)
        self._solid += [(x, y) for y in np.linspace(foot, top - 0.04 * self.tall, 12)]
        self._labels.insert(0, (kind, [(x, top)], INK))


def _steady_line(
    ax: Axes, steady: Solution, inlets: Mapping[str, float], devices: Mapping[str, str]
) -> LineDrawing:
    line = LineDrawing(ax, steady, (), inlets)
    ax.grid(False)
    line.draw(devices)
    line.describe()
    ax.plot(*line.grade_line(), "--", color=GRADE, lw=1.5, label="Steady hydraulic grade line")
    return line


@styled
def draw_line(
    net: Network,
    devices: Iterable[Device] = (),
    *,
    inlet_levels: Mapping[str, float] | None = None,
) -> Picture:
    """A system that is one line of pipes, in elevation, with its steady hydraulic grade line."""
    inlets, units = checked_inlets(net, inlet_levels), net.units
    kinds = {
        net.node(device.junction).name: TANK if isinstance(device, SurgeTank) else VESSEL
        for device in as_list(devices)
        if isinstance(device, Device)
    }
    figure, ax = chart(units.heading("Distance", "length"), units.heading("Level", "head"), "", 3.8)
    figure.description = "the system in elevation, with its steady hydraulic grade line"
    line = _steady_line(ax, solve(net), inlets, kinds)
    if not line.to_scale:
        ax.set_xlabel("")
    ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), borderaxespad=0)
    line.label()
    return figure


@styled
def draw_reducing_valve(cases: Mapping[str, Network] | Network) -> Picture:
    """The grade line of a line with one PRV, and the valve's status, in up to three named cases."""
    nets = cases if isinstance(cases, Mapping) else {"": cases}
    if not 1 <= len(nets) <= 3 or not all(isinstance(net, Network) for net in nets.values()):
        raise InputError('draw_reducing_valve: give a network, or up to three as {"Day": net}.')
    figure, lines, titles = Picture("", height=3.7), [], []
    axes = figure.subplots(1, len(nets), squeeze=False, sharey=True)[0]
    for ax, (case, net) in zip(axes, nets.items(), strict=True):
        valves = [k for k in net.links.values() if isinstance(k, Valve) and k.kind == "PRV"]
        if len(valves) != 1 or valves[0].setting is None:
            raise InputError("draw_reducing_valve needs a line with one PRV that has a setting.")
        steady, outlet = solve(net), net.nodes[valves[0].end]
        depth = 0.05 * (steady.heads.max() - min(n.elevation for n in net.nodes.values()))
        line = _steady_line(ax, steady, {n: h - depth for n, h in net.fixed_heads.items()}, {})
        held = held_head(net, valves[0])
        x = line.nodes[outlet.name][0] + np.array([-0.3, 0.2]) * line.total
        ax.plot(x, [held / line.size] * 2, ":", color=LIMIT, lw=1.3, label="The valve's setting")
        lines.append(line)
        titles.append(f"{case}: " * bool(case) + steady.statuses[valves[0].name])
        ax.set_title(plain(titles[-1]))
    lowest, highest = min(k.z.min() for k in lines), max(k.heads.max() for k in lines)
    axes[0].set_ylim(lowest - 0.22 * (highest - lowest), highest + 0.2 * (highest - lowest))
    axes[0].set_ylabel(net.units.heading("Level", "head"))
    figure.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", ncols=2)
    figure.description = f"the grade line across a reducing valve ({'; '.join(titles)})"
    for line in lines:
        line.label()
    return figure
