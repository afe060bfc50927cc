"""The ground and the hydraulic grade line along a path through a network."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from matplotlib.axes import Axes

from hydrocourse.errors import InputError, finite
from hydrocourse.network import Network
from hydrocourse.network.elements import Link, Pipe, Valve, pump_curve
from hydrocourse.network.solution import Solution
from hydrocourse.views import symbols
from hydrocourse.views.layout import link_ends, node_graph
from hydrocourse.views.style import GRADE, GROUND, INK, LIMIT, RED, TOO_LOW, Picture, plain, styled


def _route(net: Network, path: Sequence[str]) -> tuple[list[str], list[Link]]:
    """The nodes and links of the way through `path` that has the fewest open links."""
    from scipy.sparse.csgraph import breadth_first_order

    names = list(net.nodes)
    stops = [] if isinstance(path, str) else [names.index(net.node(name).name) for name in path]
    if len(set(stops)) < 2:
        raise InputError(f"The path is {path!r}. Give a list of two nodes or more.")
    pairs = zip(link_ends(net).tolist(), net.links.values(), strict=True)
    between = {tuple(sorted(ends)): link for ends, link in pairs if not link.closed}
    graph, route = node_graph(net), stops[:1]
    for stop in stops[1:]:
        toward = breadth_first_order(graph, stop, directed=False)[1]
        while route[-1] != stop:
            if toward[route[-1]] < 0:
                raise InputError(
                    f"No open links lead from '{names[route[-1]]}' to '{names[stop]}'. "
                    "Choose nodes in one part of the network."
                )
            route.append(int(toward[route[-1]]))
    return [names[i] for i in route], [between[tuple(sorted(pair))] for pair in pairwise(route)]


class Profile:
    """The ground along a path, drawn once. `show` sets the `grade_line`."""

    def __init__(
        self, ax: Axes, solution: Solution, path: Sequence[str], minimum_pressure: float | None
    ) -> None:
        net, units = solution.network, solution.network.units
        self.nodes, self.links = _route(net, path)
        self.scale = units.size("head")
        lengths = [link.length if isinstance(link, Pipe) else 0.0 for link in self.links]
        to_scale = None not in lengths and any(lengths)
        # A pump or a valve takes no distance, so that the grade line steps there.
        pipes = [isinstance(link, Pipe) for link in self.links]
        counts = pipes if any(pipes) else [True] * len(pipes)
        steps = np.array(lengths, float) / units.size("length") if to_scale else np.array(counts)
        self.x = np.concatenate([[0], np.cumsum(steps)])
        self.ground = np.array([net.nodes[name].elevation for name in self.nodes]) / self.scale
        (self.grade_line,) = ax.plot(
            [], [], "--", color=GRADE, label="Hydraulic grade line", zorder=4
        )
        self.show(solution)
        ax.plot(self.x, self.ground, "o-", color=INK, lw=1.2, ms=3.5, label="Ground")
        if minimum_pressure is not None:
            pressure = finite("plot_profile", "minimum_pressure", minimum_pressure)
            needed = self.ground + pressure / (net.density * net.gravity * self.scale)
            needed[[name in net.fixed_heads for name in self.nodes]] = np.nan
            label = f"Head for {units.written(pressure, 'pressure', 4)}"
            ax.plot(self.x, needed, ":", color=LIMIT, lw=1.5, label=label)
        ax.update_datalim(self.grade_line.get_xydata())
        ax.margins(0.03, 0.12)
        floor, top = ax.get_ylim()
        ax.fill_between(self.x, floor, self.ground, color=GROUND, lw=0, zorder=0)
        ax.set(ylim=(floor, top), ylabel=units.heading("Head", "head"))
        ax.set_xlabel(units.heading("Distance", "length") if to_scale else "Pipes from the start")
        self._mark(ax)

    def show(self, solution: Solution) -> None:
        """A pump in a pipe lifts the line at the pipe's start."""
        heads = solution.heads[self.nodes].to_numpy() / self.scale
        points = [(0, heads[0])]
        for i, link in enumerate(self.links):
            flow = solution.flows[link.name]
            if isinstance(link, Pipe) and link.pump and flow > 0:
                start = i + (link.start != self.nodes[i])
                points.append((start, heads[start] + link.pump.head(flow) / self.scale))
            points.append((i + 1, heads[i + 1]))
        places = [place for place, _ in points]
        self.grade_line.set_data(self.x[places], [head for _, head in points])
        self.ground_under_line = self.ground[places]  # a pump puts two levels at one distance

    def _mark(self, ax: Axes) -> None:
        """Pumps and valves on the ground, and along the top the names that have room."""
        for i, link in enumerate(self.links):
            backward = link.start != self.nodes[i]
            if pump_curve(link):
                symbols.pump(ax, (self.x[i + backward], self.ground[i + backward]), 180 * backward)
            elif isinstance(link, Valve):
                symbols.valve(ax, (self.x[i], self.ground[i]))
        room = self.x[-1] * (max(map(len, self.nodes)) + 1) / 90
        named = [0]
        for i in range(1, len(self.x)):
            named += [i] if self.x[i] - self.x[named[-1]] >= room else []
        named[-1] = len(self.x) - 1
        top = ax.secondary_xaxis("top")
        top.set_ticks(self.x[named], [plain(self.nodes[i]) for i in named], size=9)


@styled
def plot_profile(
    solution: Solution, path: Sequence[str], *, minimum_pressure: float | None = None
) -> Picture:
    """Ground and grade line through the nodes of `path`; the way between them is found for you.

    `minimum_pressure` (Pa) adds the line that the grade line should stay above.
    """
    if not isinstance(solution, Solution):
        raise InputError("plot_profile needs a solution first, such as hc.solve(net).")
    figure = Picture("", height=3.6)
    ax = figure.add_subplot()
    profile = Profile(ax, solution, path, minimum_pressure)
    figure.description = f"ground and grade line along {' → '.join(profile.nodes)}"
    x, heads = np.asarray(profile.grade_line.get_xydata()).T
    ground = profile.ground_under_line
    if (below := heads < ground - 1e-6).any():
        shade = ax.fill_between(x, heads, ground, below, interpolate=True, color=TOO_LOW, lw=0)
        shade.set(alpha=0.45, label="Negative pressure")
    if not solution.converged:
        ax.set_title("The last trial: not an answer", color=RED)
    figure.legend(loc="outside lower center", ncols=4)
    return figure
