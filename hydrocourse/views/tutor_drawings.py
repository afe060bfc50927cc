"""The drawings beside the tutor's table. Each shows the student's numbers; NaN is one not given."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import RendererAgg
from matplotlib.text import Text

from hydrocourse.methods.shared.junction import Branches, Trial
from hydrocourse.methods.shared.loops import Loop
from hydrocourse.network import Network
from hydrocourse.physics import Floats
from hydrocourse.units import Units, headed
from hydrocourse.views import symbols
from hydrocourse.views.frames import Frames
from hydrocourse.views.map_canvas import MOST_LABELLED, NetworkMap
from hydrocourse.views.reservoirs import ReservoirDrawing
from hydrocourse.views.style import FLOW, GRADE, GREY, INK, PIPE, Picture, plain, styled


def _number(value: float, figures: int = 4) -> str:
    return f"{value:z.{figures}g}".replace("-", "−")


class _Sketch(Frames):
    """Text is slow to draw, and a cell changes one label, so the others' pixels are kept."""

    def __init__(self, figure: Picture, moving: Iterable[Artist]) -> None:
        super().__init__(figure, moving)
        self._scratch = RendererAgg(*self._canvas.get_width_height(), figure.dpi)
        self._kept: dict[Artist, tuple[object, tuple[int, int, Any]]] = {}

    def _draw(self, artist: Artist) -> None:
        if not (isinstance(artist, Text) and artist.get_visible() and artist.get_text()):
            super()._draw(artist)
            return
        look = artist.get_text(), tuple(getattr(artist, "xy", ()))
        if artist not in self._kept or self._kept[artist][0] != look:
            self._kept[artist] = look, self._pixels(artist)
        renderer = self._canvas.get_renderer()
        renderer.draw_image(renderer.new_gc(), *self._kept[artist][1])

    def _pixels(self, label: Text) -> tuple[int, int, Any]:
        """The label alone, from its bottom row up, and where its lower left corner stands."""
        self._scratch.clear()
        label.draw(self._scratch)
        pixels = np.asarray(self._scratch.buffer_rgba())[::-1]
        rows, columns = (
            np.flatnonzero(pixels[..., 3].any(axis)).tolist() or [0] for axis in (1, 0)
        )
        patch = pixels[rows[0] : rows[-1] + 1, columns[0] : columns[-1] + 1]
        return columns[0], rows[0], patch.copy()


class JunctionSketch(_Sketch):
    """The reservoirs, with the grade lines to the head that is being tried."""

    @styled
    def __init__(self, branches: Branches, heads: Sequence[float]) -> None:
        figure = Picture("the reservoirs, with the head and flows of the latest trial", 3.2, 5.2)
        self._drawing = ReservoirDrawing(ax := figure.add_subplot(), branches, heads)
        ax.set_xlim(*np.multiply(ax.get_xlim(), 1.16))  # the labels take more of a narrow figure
        self._parts = self._drawing.add_flows()
        super().__init__(figure, self._parts)

    def show(self, head: float, inflows: Floats) -> None:
        drawing, branches, flows = self._drawing, self._drawing.branches, np.nan_to_num(inflows)
        for part in self._parts:
            part.set_visible(not np.isnan(head))
        if not np.isnan(head):
            resistances, lifts = branches.resistances(flows), branches.pump_heads(flows)
            drawing.show(Trial(branches, head, resistances, lifts, flows))
            for label, flow in zip(drawing.flow_labels, inflows, strict=True):
                label.set_visible(not np.isnan(flow))
        self.redraw()


class LoopSketch(_Sketch):
    """The map, with each pipe's latest flow and a band on the loop in hand."""

    @styled
    def __init__(self, net: Network, loops: Mapping[str, Loop], widest: float) -> None:
        self._net, self._loops, units = net, loops, net.units.by_hand
        self._size, few = units.size("flow"), len(net.nodes) <= MOST_LABELLED
        figure = Picture("the loops, with the latest flow written for each pipe", 3.3, 5.0)
        figure.supxlabel(headed("Your Q column, and the demands", units.flow), size=8.5, c=GREY)
        self._map = NetworkMap(figure.add_subplot(), net)
        self._map.mark_loops(loops)
        self._band = self._map.highlight([])
        nodes = {name: name for name in net.nodes}
        for name, head in net.fixed_heads.items():
            nodes[name] += "\n" + units.written(head, "head")
        demands = {name: abs(node.demand) for name, node in net.junctions.items() if node.demand}
        self._map.mark_demands(
            {name: _number(q / self._size) for name, q in demands.items() if few}
        )
        links = {name: f"{name}\n{widest / self._size:#.4g}" for name in net.links}
        self._labels = self._map.label(nodes if few else {}, links if few else {})[1]
        super().__init__(figure, [self._map.arrows, self._band, *self._labels.values()])

    def show(self, flows: Mapping[str, float], loop: str) -> None:
        self._map.show_flows([flows.get(name, 0.0) for name in self._net.links])
        self._band.set_segments(self._map.routes(self._loops[loop].links if loop else ()))
        for name, label in self._labels.items():
            flow = f"\n{_number(abs(flows[name]) / self._size)}" if name in flows else ""
            label.set_text(plain(name + flow))
        self.redraw()


class LineSketch(_Sketch):
    """The head at each point of a pipe, in one step and the step before."""

    @styled
    def __init__(self, steady: Sequence[float], rise: float, units: Units) -> None:
        self._units, self._points = units, np.arange(len(steady))
        level, rise = steady[0] / units.size("head"), rise / units.size("head")
        low, high = min(steady) / units.size("head") - rise, level + rise
        span, last = high - low, len(steady) - 1
        pipe = low - 0.2 * span
        figure = Picture("the heads and flows along the pipe in the latest step", 2.9, 4.4)
        ax = figure.add_subplot(xlabel="Point", ylabel=units.heading("Head", "head"))
        ax.set(xlim=(-0.22 * last, 1.12 * last), ylim=(pipe - 0.1 * span, high + 0.16 * span))
        ax.set_xticks(self._points)
        ax.grid(False)
        symbols.reservoir(ax, -0.11 * last, level, 0.14 * last, 0.15 * span)
        ax.plot([-0.11 * last] * 2 + [last], [level - 0.15 * span, pipe, pipe], c=PIPE, lw=3)
        ax.plot(self._points, np.full(len(steady), pipe), "o", c=INK, ms=4)
        symbols.valve(ax, (last, pipe))
        (self._before,) = ax.plot([], [], ":", c=GREY, label="The step before")
        (self._line,) = ax.plot([], [], "o-", c=GRADE, lw=1.3, label="Your heads")
        ax.plot([], [], " ", label=units.heading("Flows in blue", "flow"))
        figure.legend(loc="outside upper center", ncols=3, columnspacing=0.8, fontsize=8)
        every = self._points[:: 1 + last // 6]
        style = {"textcoords": "offset points", "ha": "center", "size": 8.5}
        self._heads = {i: ax.annotate("", (i, level), (0, 7), c=GRADE, **style) for i in every}  # type: ignore[arg-type]
        self._flows = {i: ax.annotate("", (i, pipe), (0, 8), c=FLOW, **style) for i in every}  # type: ignore[arg-type]
        moving: list[Artist] = [*self._heads.values(), *self._flows.values()]
        super().__init__(figure, [self._before, self._line, *moving])

    def show(self, before: Floats, heads: Floats, flows: Floats) -> None:
        heads, flows = heads / self._units.size("head"), flows / self._units.size("flow")
        self._before.set_data(self._points, before / self._units.size("head"))
        self._line.set_data(self._points, heads)
        for i, label in self._heads.items():
            label.xy = i, np.nan_to_num(heads[i])
            label.set_text("" if np.isnan(heads[i]) else _number(heads[i], 5))
            self._flows[i].set_text("" if np.isnan(flows[i]) else _number(flows[i], 5))
        self.redraw()
