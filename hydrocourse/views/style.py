"""The look of every figure. Importing this fills in the Matplotlib defaults not yet changed."""

import io
import sys
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from hydrocourse.status_line import in_notebook

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"
RED, PURPLE, SKY = "#D55E00", "#CC79A7", "#56B4E9"
COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
INK, GREY, PALE = "#222222", "#707070", "#E4E4E4"
WATER, GROUND = "#CDE6F5", "#EADFCB"

# One thing keeps one colour through the course.
GRADE = RED  # the hydraulic grade line: dashed when steady, solid in a transient
ENERGY = GREEN  # the energy line, and a loop round which energy must balance
FLOW = BLUE  # flows, their arrows and water surfaces
PIPE = GREY
DEMAND = FORCE = LIMIT = INK
HIGHEST, LOWEST = PURPLE, BLUE  # the two sides of an envelope
TOO_HIGH, TOO_LOW = PURPLE, RED  # a pressure beyond its limit

WIDTH = 8.0  # inches: fills the notebook's column on a laptop
SCREEN_DPI = 100
_SHARPNESS = 1.6

_STYLE: dict[Any, Any] = {
    "axes.axisbelow": True,
    "axes.edgecolor": GREY,
    "axes.facecolor": "white",
    "axes.formatter.useoffset": False,
    "axes.grid": True,
    "axes.labelcolor": INK,
    "axes.prop_cycle": cycler(color=COLOURS),
    "axes.spines.right": False,
    "axes.spines.top": False,
    "axes.titlecolor": "auto",
    "axes.titlelocation": "left",
    "axes.titlesize": 10.5,
    "figure.edgecolor": "white",
    "figure.facecolor": "white",  # opaque, so that a dark theme cannot hide black ink
    "font.size": 10,
    "grid.color": PALE,
    "legend.edgecolor": "none",
    "legend.facecolor": "white",
    "legend.fontsize": 9,
    "legend.framealpha": 0.9,
    "lines.color": BLUE,
    "lines.linewidth": 1.8,
    "lines.markersize": 5,
    "patch.edgecolor": INK,
    "savefig.facecolor": "auto",
    "text.color": INK,
    "xtick.color": INK,
    "ytick.color": INK,
}
mpl.rcParams.update({k: v for k, v in _STYLE.items() if mpl.rcParams[k] == mpl.rcParamsDefault[k]})

# Decorates whatever builds a figure, so that a style chosen for the user's own plots stays out.
styled = mpl.rc_context(_STYLE)


class Picture(Figure):
    """A figure that shows itself as a cell's last line, without pyplot.

    `description` is its text for readers who cannot see it, and the part that nbval compares.
    """

    @styled
    def __init__(self, description: str, height: float = 3.8, width: float = WIDTH) -> None:
        super().__init__(figsize=(width, height), dpi=SCREEN_DPI, layout="constrained")
        FigureCanvasAgg(self)
        self.description = description

    def __repr__(self) -> str:
        return f"Figure: {self.description}"

    @styled
    def draw(self, renderer: Any) -> None:
        super().draw(renderer)  # ticks are made as late as this

    @styled
    def savefig(self, *args: Any, **options: Any) -> None:
        super().savefig(*args, **options)

    def show(self, warn: bool = True) -> None:
        """Show the figure here: in the cell's output, or from a script in a window."""
        if in_notebook():
            sys.modules["IPython"].display.display(self)
            return
        from matplotlib import pyplot

        window = pyplot.figure(figsize=tuple(self.get_size_inches()))
        ax = window.add_axes((0, 0, 1, 1))
        ax.imshow(pyplot.imread(io.BytesIO(self._png())))
        ax.set_axis_off()
        pyplot.show()

    def _png(self) -> bytes:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=SCREEN_DPI * _SHARPNESS, metadata={"Software": None})
        return png.getvalue()

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        size = {"width": round(self.get_figwidth() * SCREEN_DPI), "alt": self.description}
        return {"image/png": self._png(), "text/plain": repr(self)}, {"image/png": size}


class _ChartAxes(Axes):
    """Axes on which the words that a user adds later are in the course's ink too."""

    annotate, legend, text = styled(Axes.annotate), styled(Axes.legend), styled(Axes.text)


@styled
def chart(xlabel: str, ylabel: str, title: str = "", height: float = 3.6) -> tuple[Picture, Axes]:
    """A figure and its one pair of labelled axes. End the cell with the figure to show it."""
    figure = Picture(title or f"{ylabel} against {xlabel}", height)
    axes = figure.add_subplot(axes_class=_ChartAxes, xlabel=xlabel, ylabel=ylabel)
    axes.set_title(title)
    return figure, axes


def plain(text: object) -> str:
    """A user's text for a label, which Matplotlib must not read as mathematics."""
    return str(text).replace("$", r"\$")
