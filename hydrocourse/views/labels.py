"""Placing labels so that none collide."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.text import Annotation

from hydrocourse.physics import Floats


class LabelPlacer:
    """Gives each label the clearest of the spots offered to it. All sizes are in pixels."""

    def __init__(self, ax: Axes) -> None:
        self.ax = ax
        self._lines, self._boxes = np.empty((0, 2)), np.empty((0, 4))

    def avoid_line(self, corners: Floats, thickness: float = 0) -> None:
        pixels = self.ax.transData.transform(corners)
        dots = np.linspace(pixels[:-1], pixels[1:], 160 if thickness else 40).reshape(-1, 2)
        edges = [dots + np.array([0, rise]) for rise in {-thickness / 2, thickness / 2}]
        self._lines = np.vstack([self._lines, *edges])

    def avoid_mark(self, at: Floats, radius: float) -> None:
        x, y = self.ax.transData.transform(at)
        self._boxes = np.vstack([self._boxes, (x - radius, y - radius, x + radius, y + radius)])

    def place(self, text: str, colour: str, spots: Sequence[tuple[Floats, complex]]) -> Annotation:
        """A spot is a point and the step from it to the label's edge. The first is preferred.

        A label that would cover another, or a symbol, at every spot loses its lines from the last.
        """
        label = self.ax.annotate(text, (0, 0), (0, 0), textcoords="offset points", size=8.5)
        label.set(color=colour, ha="center", va="center", zorder=6, in_layout=False)
        label.set_annotation_clip(False)
        half = np.array(label.get_window_extent().size) / 2 + 1.5
        steps = np.array([(step.real, step.imag) for _, step in spots])
        ways = steps / np.hypot(*steps.T)[:, None]
        shifts = steps + ways * (np.abs(ways) @ half)[:, None]
        centres = self.ax.transData.transform(np.array([at for at, _ in spots])) + shifts
        lows, highs = centres[:, None] - half, centres[:, None] + half
        covers = ((lows < self._boxes[:, 2:]) & (highs > self._boxes[:, :2])).all(2).any(1)
        crosses = ((lows < self._lines) & (highs > self._lines)).all(2).sum(1)
        frame = self.ax.bbox.padded(4)
        outside = ((lows < frame.min) | (highs > frame.max)).any(axis=(1, 2))
        best = int(np.argmin(1000 * covers + 100 * outside + crosses))
        if covers[best] and "\n" in text:
            label.remove()
            return self.place(text.rpartition("\n")[0], colour, spots)
        label.xy = tuple(spots[best][0])
        label.xyann = tuple(shifts[best] * 72 / self.ax.figure.dpi)
        label.set_visible(not covers[best])
        if not covers[best]:
            self._boxes = np.vstack([self._boxes, np.hstack([lows[best], highs[best]])])
        return label
