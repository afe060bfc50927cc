"""A network in plan: flow arrows, pressure colours, loops and labels."""

from collections import Counter
from collections.abc import Iterable, Mapping

import matplotlib as mpl
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.colors import Normalize
from matplotlib.markers import MarkerStyle
from matplotlib.patches import FancyArrowPatch
from matplotlib.path import Path
from matplotlib.text import Annotation
from matplotlib.transforms import Affine2D
from numpy.typing import ArrayLike, NDArray

from hydrocourse.errors import InputError, finite
from hydrocourse.methods.shared.loops import Loop
from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Pipe, Valve, pump_curve
from hydrocourse.physics import Floats
from hydrocourse.views import symbols
from hydrocourse.views.labels import LabelPlacer
from hydrocourse.views.layout import link_ends, positions
from hydrocourse.views.style import DEMAND, ENERGY, FLOW, INK, PIPE, TOO_HIGH, TOO_LOW, WATER, plain

MOST_LABELLED = 40  # nodes
_STILL = 1e-7  # m³/s: less than this has no direction worth drawing
_PUMP_AT, _ARROW_AT = 0.3, 0.68  # fractions of a link that has both
_LOOP_ROOM, _JUNCTION_ROOM, _LABEL_REACH = 26, 6.0, 60  # pixels
_AROUND = np.exp(1j * np.radians([90, 270, 0, 180, 45, 135, 315, 225]))
_OUTWARD = np.exp(1j * np.radians([270, 315, 45, 225, 135, 90, 0, 180]))
_TURNS = np.exp(1j * np.radians([0, -45, 45, -90, 90]))
_COLOURS = mpl.colormaps["viridis_r"].with_extremes(under=TOO_LOW, over=TOO_HIGH, bad="white")


class NetworkMap:
    """The links and symbols, drawn once. `arrows` and `dots` can then be changed in a slider.

    `pressure_range` (Pa) adds a colour bar; pressures below it are red and those above purple.
    Add the figure's other axes first, since labels are placed for the page as it then stands.
    """

    def __init__(
        self,
        ax: Axes,
        net: Network,
        pressure_range: tuple[float, float] | None = None,
        closed: Iterable[str] = (),
    ) -> None:
        if not net.nodes:
            raise InputError("The network has no nodes, so there is nothing to draw.")
        self.ax, self.net, self.xy = ax, net, positions(net)
        self.corners = _routes(self.xy, net)
        self._shrink = float(np.clip((25 / len(self.xy)) ** 0.35, 0.18, 1))
        self._junctions = np.array([isinstance(node, Junction) for node in net.nodes.values()])
        x, y = self.xy[self._junctions].T
        self.dots = ax.scatter(x, y, s=max(10 * self._shrink, 2.6) ** 2, c="white")
        self.dots.set(zorder=4, edgecolor=INK, linewidth=0.9 * (self._shrink > 0.5))
        if pressure_range:
            self._add_colour_bar(*pressure_range)
        elif self._shrink <= 0.5:
            self.dots.set_facecolor(INK)
        self._frame()
        self._placer = LabelPlacer(ax)
        self._marks: list[tuple[Floats, float]] = []
        self._demands: list[tuple[str, list[tuple[Floats, complex]]]] = []
        self._draw_links({name for name, link in net.links.items() if link.closed} | set(closed))
        self._draw_nodes()

    def show_flows(self, flows: ArrayLike) -> None:
        """Point the arrows along `flows`, one for each link in order. Still water has none."""
        signs = np.sign(flows) * (np.abs(flows) > _STILL)
        self.arrows.set_paths([pair[int(signs[i] < 0)] for i, pair in self._arrowheads.items()])
        self.arrows.set_sizes([abs(signs[i]) * self._arrow_size**2 for i in self._arrowheads])

    def show_pressures(self, pressures: ArrayLike) -> None:
        """Colour the junctions by `pressures` (Pa), one for each node in order."""
        shown = np.asarray(pressures, float)[self._junctions] / self.net.units.size("pressure")
        self.dots.set_array(np.ma.masked_invalid(shown))

    def highlight(self, links: Iterable[str]) -> LineCollection:
        """A band of colour under some links. `routes` gives its `set_segments` others."""
        band = LineCollection(self.routes(links), colors=ENERGY, lw=8, alpha=0.3, capstyle="round")
        self.ax.add_collection(band, autolim=False)
        return band

    def routes(self, links: Iterable[str]) -> list[Floats]:
        names = list(self.net.links)
        return [self.corners[names.index(self.net.link(name).name)] for name in links]

    def mark_loops(self, loops: Mapping[str, Loop]) -> None:
        """Name each loop and show its sense. A dashed line closes each pseudo-loop."""
        place = dict(zip(self.net.nodes, self.xy, strict=True))
        for name, loop in loops.items():
            steps = zip(self.routes(loop.links), loop.signs, strict=True)
            ring = np.vstack([corners[::sign][:-1] for corners, sign in steps])
            if loop.nodes[0] == loop.nodes[-1]:
                at = self._mark_sense(ring)
            else:
                at = self._join(place[loop.nodes[-1]], place[loop.nodes[0]])
            text = self.ax.text(at[0], at[1], plain(name), ha="center", va="center", c=ENERGY)
            text.set(weight="bold", bbox={"fc": "white", "ec": "none", "pad": 1})
            self._marks.append((at, 20))

    def mark_demands(self, texts: Mapping[str, str]) -> None:
        """An arrow at each of these junctions, on its clearest side. `label` adds the `texts`."""
        taken = np.vstack([self._dotted_links(), self.xy]) @ np.array([1, 1j])
        reach = symbols.DEMAND_REACH * self.ax.figure.dpi / 72
        for name, text in texts.items():
            at = self.xy[list(self.net.nodes).index(name)]
            tips = complex(*at) + reach * self._pixel * _OUTWARD
            room = np.abs(tips[:, None] - taken).min(axis=1) / self._pixel
            best = int(np.argmax(np.minimum(room, 0.65 * reach)))
            taken, tip = np.append(taken, tips[best]), np.array([tips[best].real, tips[best].imag])
            symbols.demand(self.ax, tuple(at), _OUTWARD[best], self.net.junctions[name].demand > 0)
            self._marks += [(at + share * (tip - at), 3) for share in (0.45, 0.7, 0.9)]
            steps = list(2 * _OUTWARD[best] * _TURNS)
            if 0.5 < abs(steps[0].real) < 1.5:  # further down a slant it would pass for a pipe's
                steps.insert(0, 4 * np.sign(steps[0].real) + 0j)
            self._demands.append((text, [(tip, step) for step in steps]))

    def label(
        self, nodes: Mapping[str, str], links: Mapping[str, str]
    ) -> tuple[dict[str, Annotation], dict[str, Annotation]]:
        """Write texts beside the nodes and links named, clear of each other. Call it last."""
        placer, place = self._placer, dict(zip(self.net.nodes, self.xy, strict=True))
        for corners in self.corners[self._near(nodes, links)]:
            placer.avoid_line(corners)
        for at, radius in self._marks:
            # On a large map no spot is clear of every junction and arrow.
            if len(self.xy) <= MOST_LABELLED or radius > _JUNCTION_ROOM:
                placer.avoid_mark(at, radius)
        for text, spots in self._demands:
            placer.place(text, DEMAND, spots)
        link_labels, node_labels = {}, {}
        for name, text in nodes.items():
            at = place[self.net.node(name).name]
            spots = [(at, gap * way) for gap in (7, 10, 14, 19) for way in _AROUND]
            node_labels[name] = placer.place(plain(text), INK, spots)
        for corners, (name, text) in zip(self.routes(links), links.items(), strict=True):
            side = 1j * np.exp(1j * np.radians(self._angle(corners)))
            side *= -1 if (side.imag, side.real) < (-1e-9, 0) or side.real < -0.99 else 1
            shares = [(gap, share) for gap in (6, 9) for share in (0.5, 0.6, 0.4, 0.7, 0.3)]
            spots = [(_along(corners, s), gap * way) for gap, s in shares for way in (side, -side)]
            link_labels[name] = placer.place(plain(text), FLOW, spots)
        return node_labels, link_labels

    def _near(self, nodes: Iterable[str], links: Iterable[str]) -> NDArray[np.bool_]:
        """Which links a label on one of these nodes or links could cross."""
        from scipy.spatial import KDTree

        if len(self.xy) <= MOST_LABELLED:
            return np.ones(len(self.corners), bool)
        named = self.xy[np.isin(list(self.net.nodes), list(nodes))]
        spots = np.vstack([named, *self.routes(links)])
        gaps = np.reshape(KDTree(spots).query(self.corners)[0], (-1, 4))
        return gaps.min(axis=1) < _LABEL_REACH * self._pixel

    def _add_colour_bar(self, low: float, high: float) -> None:
        if not finite("pressure_range", "its start", low) < finite("pressure_range", "end", high):
            raise InputError(f"pressure_range is ({low:g}, {high:g}). Give (low, high), in Pa.")
        units = self.net.units
        size = units.size("pressure")
        self.dots.set(cmap=_COLOURS, norm=Normalize(low / size, high / size))
        self.show_pressures(np.full(len(self.xy), np.nan))
        bar = self.ax.figure.colorbar(self.dots, ax=self.ax, extend="both", shrink=0.8, pad=0.01)
        bar.set_label(units.heading("Pressure", "pressure"))

    def _frame(self) -> None:
        """Fill the axes at one scale in x and y, with a margin in which labels can stand."""
        ax, points = self.ax, np.vstack([self.xy, *self.corners])
        ax.set_axis_off()
        ax.get_figure(root=True).draw_without_rendering()  # type: ignore[union-attr]
        room = np.array(ax.bbox.size)
        margin = np.array([50, 54] if len(self.xy) <= MOST_LABELLED else [14, 14])
        scale = (np.ptp(points, axis=0) / np.maximum(room - 2 * margin, room / 2)).max() or 1.0
        middle = (points.min(axis=0) + points.max(axis=0)) / 2
        xlim, ylim = middle[:, None] + np.outer(scale * room / 2, [-1, 1])
        ax.set(xlim=xlim, ylim=ylim)
        self._pixel = scale

    def _draw_links(self, closed: set[str]) -> None:
        links = self.net.links.values()
        dashes = [":" if link.name in closed else "-" for link in links] if closed else "-"
        lines = LineCollection(list(self.corners), colors=PIPE, lw=2.2 * self._shrink, zorder=2)
        lines.set_linestyle(dashes)  # type: ignore[arg-type]
        self.ax.add_collection(lines, autolim=False)
        self._arrow_size = 13 * max(self._shrink, 0.6)
        self._arrowheads, points = {}, []
        lengths = np.hypot(*(self.corners[:, -1] - self.corners[:, 0]).T) / self._pixel
        for i, (link, corners) in enumerate(zip(links, self.corners, strict=True)):
            has_symbol = not isinstance(link, Pipe) or link.pump is not None
            has_arrow = lengths[i] > self._arrow_size * (6 if has_symbol else 2)
            if has_symbol:
                at, angle = _along(corners, _PUMP_AT if has_arrow else 0.55), self._angle(corners)
                if isinstance(link, Valve):
                    marks = symbols.valve(self.ax, tuple(at), angle, link.name in closed)
                elif pump_curve(link):
                    marks = symbols.pump(self.ax, tuple(at), angle)
                for mark in marks:
                    mark.set_markersize(mark.get_markersize() * max(self._shrink, 0.6))
                self._marks.append((at, 11))
            if has_arrow:
                angle = self._angle(corners)
                self._arrowheads[i] = _arrowhead(angle), _arrowhead(angle + 180)
                points.append(_along(corners, _ARROW_AT if has_symbol else 0.5))
                self._marks.append((points[-1], 5))
        x, y = np.reshape(points, (-1, 2)).T
        self.arrows = self.ax.scatter(x, y, c=FLOW, lw=0, zorder=3)
        self.show_flows([float(link.name not in closed) for link in links])

    def _draw_nodes(self) -> None:
        size = max(self._shrink, 0.55)
        sources = self.xy[~self._junctions].T
        self.ax.plot(*sources, "s", ms=17 * size, mfc=WATER, mec=INK, mew=1.3, zorder=5)
        self.ax.plot(*sources, "v", ms=7 * size, mfc="white", mec=FLOW, zorder=5)
        radii = np.where(self._junctions, _JUNCTION_ROOM, 12.0).tolist()
        self._marks += zip(self.xy, radii, strict=True)

    def _mark_sense(self, ring: Floats) -> Floats:
        """A circular arrow near the middle of a closed loop, whose place is returned."""
        middle = ring.mean(axis=0)
        grid = np.linspace(ring.min(axis=0), ring.max(axis=0), 15).T
        spots = np.stack(np.meshgrid(*grid), axis=-1).reshape(-1, 2)
        spots = np.vstack([middle, spots[Path(ring).contains_points(spots)]])
        at = self._clearest(spots[np.argsort(np.hypot(*(spots - middle).T), kind="stable")])
        (x, y), (next_x, next_y) = (ring - at).T, np.roll(ring - at, -1, axis=0).T
        mirror = Affine2D().scale(1 if np.sum(x * next_y - next_x * y) > 0 else -1, 1)
        barb = Path([(0.3, 0.75), (0, 1), (0.35, 1.15)])
        arrow = Path.make_compound_path(Path.arc(130, 450), barb).transformed(mirror)
        self.ax.plot(*at, marker=MarkerStyle(arrow), ms=30, mfc="none", mec=ENERGY, mew=1.2)
        return at

    def _join(self, start: Floats, end: Floats) -> Floats:
        """A dashed arrow that bows away from the network, and a place on it for its name."""
        across, middle = (end - start)[::-1] * [1, -1], (start + end) / 2
        bow = 50 * self._pixel / (np.hypot(*across) or 1)
        bow *= 1 if across @ (middle - self.xy.mean(axis=0)) >= 0 else -1
        arrow = FancyArrowPatch(
            tuple(start), tuple(end), connectionstyle=f"arc3,rad={bow}", arrowstyle="-|>"
        )
        arrow.set(color=ENERGY, ls="--", mutation_scale=12, in_layout=False)
        arrow.shrinkA = arrow.shrinkB = 11
        self.ax.add_artist(arrow)
        self._placer.avoid_line(np.array([start, middle + bow * across / 2, end]))
        t = np.array([0.5, 0.4, 0.6, 0.3, 0.7])[:, None]
        return self._clearest(start + t * (end - start) + 2 * t * (1 - t) * bow * across)

    def _clearest(self, spots: Floats) -> Floats:
        """The first spot with room for a loop's mark, or else the one with the most room."""
        from scipy.spatial import KDTree

        room = KDTree(self._dotted_links()).query(spots)[0] / self._pixel
        marks = KDTree([at for at, _ in self._marks]).query(spots)[0] / self._pixel
        return spots[np.argmax(np.minimum(np.minimum(room, marks / 2), _LOOP_ROOM))]

    def _dotted_links(self) -> Floats:
        return np.linspace(self.corners[:, :-1], self.corners[:, 1:], 20).reshape(-1, 2)

    @staticmethod
    def _angle(corners: Floats) -> float:
        east, north = corners[-1] - corners[0]
        return float(np.degrees(np.arctan2(north, east)))


def _routes(xy: Floats, net: Network) -> Floats:
    """Four points along each link. Links that join the same two nodes stand apart."""
    ends = link_ends(net)
    pairs = [(min(pair), max(pair)) for pair in ends.tolist()]
    total, seen = Counter(pairs), Counter[tuple[int, int]]()
    lanes = []
    for pair, (start, end) in zip(pairs, ends, strict=True):
        lanes.append((seen[pair] - (total[pair] - 1) / 2) * (1 if start < end else -1))
        seen[pair] += 1
    starts, spans = xy[ends[:, 0]], xy[ends[:, 1]] - xy[ends[:, 0]]
    aside = 0.4 * np.array(lanes)[:, None] * spans[:, ::-1] * [1, -1]
    inner = [starts + share * spans + aside for share in (0.15, 0.85)]
    return np.stack([starts, *inner, starts + spans], axis=1)


def _along(corners: Floats, share: float) -> Floats:
    return corners[1] + (share - 0.15) / 0.7 * (corners[2] - corners[1])


def _arrowhead(angle: float) -> Path:
    return symbols.ARROW.transformed(Affine2D().rotate_deg(angle).scale(0.5))
