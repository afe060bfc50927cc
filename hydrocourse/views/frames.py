"""A picture whose moving parts can be redrawn in a few milliseconds.

Rebuilding a figure takes a third of a second. Here the figure is drawn once without its moving
parts; each move restores those pixels, draws the moving parts and replaces one image in place.
"""

import io
from collections.abc import Iterable
from typing import cast

import ipywidgets as widgets
from matplotlib.artist import Artist
from matplotlib.backends.backend_agg import FigureCanvasAgg
from PIL import Image
from traitlets import Unicode

from hydrocourse.views.style import Picture


class Frames:
    """`image` is the widget. Nothing but the `moving` artists may change, axis limits included."""

    def __init__(self, figure: Picture, moving: Iterable[Artist]) -> None:
        self.figure = figure
        self._moving = sorted(moving, key=lambda artist: artist.get_zorder())
        for artist in self._moving:
            artist.set_animated(True)
            artist.set_in_layout(False)
        self._canvas = cast(FigureCanvasAgg, figure.canvas)
        self._canvas.draw()
        self._background = self._canvas.copy_from_bbox(figure.bbox)
        self.image = widgets.Image(format="png", layout={"max_width": "100%"})
        self.image.layout.width = f"{figure.bbox.width:.0f}px"
        # The widget has no `alt`, but a screen reader takes a tooltip for the image's name. The
        # page sets one only on a widget whose description is empty, and an image has none at all.
        self.image.add_traits(description=Unicode().tag(sync=True))
        self.image.tooltip = figure.description

    def redraw(self) -> None:
        self._canvas.restore_region(self._background)
        for artist in self._moving:
            self._draw(artist)
        size, pixels = self._canvas.get_width_height(), self._canvas.buffer_rgba()
        png = io.BytesIO()
        Image.frombytes("RGB", size, pixels, "raw", "RGBX").save(png, "png", compress_level=1)
        self.image.value = png.getvalue()

    def _draw(self, artist: Artist) -> None:
        self.figure.draw_artist(artist)
