"""The look of every figure. Importing this sets Matplotlib's defaults to match."""

import io
from typing import Any

import matplotlib as mpl
from cycler import cycler
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN = "#0072B2", "#E69F00", "#009E73"
RED, PURPLE, SKY = "#D55E00", "#CC79A7", "#56B4E9"
COLOURS = (BLUE, RED, GREEN, PURPLE, ORANGE, SKY)
INK, GREY, PALE = "#222222", "#707070", "#E4E4E4"
WATER, GROUND = "#CDE6F5", "#EADFCB"

WIDTH = 8.0  # inches: fills the notebook's column on a laptop
SCREEN_DPI = 100
_SHARPNESS = 1.6

mpl.rcParams.update(
    {
        "axes.edgecolor": GREY,
        "axes.formatter.useoffset": False,
        "axes.grid": True,
        "axes.axisbelow": True,
        "axes.prop_cycle": cycler(color=COLOURS),
        "axes.spines.right": False,
        "axes.spines.top": False,
        "axes.titlelocation": "left",
        "axes.titlesize": 10.5,
        "figure.facecolor": "white",  # opaque, so that a dark theme cannot hide black ink
        "font.size": 10,
        "grid.color": PALE,
        "legend.edgecolor": "none",
        "legend.fontsize": 9,
        "legend.framealpha": 0.9,
        "lines.linewidth": 1.8,
        "lines.markersize": 5,
    }
)


class Picture(Figure):
    """A figure that shows itself as a cell's last line, without pyplot.

    `description` is its text for readers who cannot see it, and the part that nbval compares.
    """

    def __init__(self, description: str, height: float = 3.8, width: float = WIDTH) -> None:
        super().__init__(figsize=(width, height), dpi=SCREEN_DPI, layout="constrained")
        FigureCanvasAgg(self)
        self.description = description

    def __repr__(self) -> str:
        return f"Figure: {self.description}"

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        png = io.BytesIO()
        self.savefig(png, format="png", dpi=SCREEN_DPI * _SHARPNESS, metadata={"Software": None})
        size = {"width": round(self.get_figwidth() * SCREEN_DPI), "alt": self.description}
        return {"image/png": png.getvalue(), "text/plain": repr(self)}, {"image/png": size}


def chart(xlabel: str, ylabel: str, title: str = "", height: float = 3.6) -> tuple[Picture, Axes]:
    """A figure and its one pair of labelled axes. End the cell with the figure to show it."""
    figure = Picture(title or f"{ylabel} against {xlabel}", height)
    axes = figure.add_subplot(xlabel=xlabel, ylabel=ylabel)
    axes.set_title(title)
    return figure, axes


def plain(text: object) -> str:
    """A user's text for a label, which Matplotlib must not read as mathematics."""
    return str(text).replace("$", r"\$")
