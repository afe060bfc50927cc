"""How an iteration went, for the sliders: its values trial by trial, and a word on its end."""

from collections.abc import Mapping

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from hydrocourse.views.style import COLOURS, INK, plain


def trial_axis(ax: Axes, trials: int) -> None:
    ax.set(xlabel="Trial", xlim=(0.5, trials + 0.5))
    ax.xaxis.set_major_locator(MaxNLocator(6, integer=True, steps=[1, 2, 5, 10]))


class History:
    """A line for each quantity's trials, over a dashed one at its answer.

    The axes cannot move, so a value that is off them has a triangle at their edge.
    """

    def __init__(
        self,
        ax: Axes,
        label: str,
        answers: Mapping[str, float],
        view: tuple[float, float],
        trials: int,
    ) -> None:
        trial_axis(ax, trials)
        ax.set(ylabel=label, ylim=view)
        self._view, self._trials, self.artists = view, trials, []
        for (name, answer), colour in zip(answers.items(), COLOURS, strict=False):
            ax.axhline(answer, color=colour, lw=0.8, ls="--", label="Answer" * (len(answers) == 1))
            self.artists += ax.plot([], [], "o-", color=colour, ms=3.5, lw=1.2, label=plain(name))
        for marker, name in ("^", "Off the plot"), ("v", ""):
            self.artists += ax.plot([], [], marker, color=INK, clip_on=False, label=name)
            self.artists[-1].set_in_layout(False)
        ax.legend(loc="lower center", bbox_to_anchor=(0.5, 1), ncols=3, columnspacing=1)

    def show(self, rows: ArrayLike) -> None:
        """A row for each trial, with a value for each quantity."""
        values = np.asarray(rows)[: self._trials]
        *lines, above, below = self.artists
        for line, column in zip(lines, values.T, strict=True):
            line.set_data(range(1, len(values) + 1), column)
        edges = values.clip(*self._view)
        for marks, beyond in (above, values > edges), (below, values < edges):
            marks.set_data(beyond.nonzero()[0] + 1, edges[beyond])


def ending(outcome: str, count: int, answer: str = "") -> str:
    """A sentence for an outcome of `Equations.take`."""
    if outcome == "converged":
        return f"Converged{f' to {answer}' * bool(answer)} in {count} trials."
    if outcome == "ran away":
        return "The trials grow without limit."
    return f"Not converged in {count} trials."
