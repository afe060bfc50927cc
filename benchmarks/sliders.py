"""Each slider's time for a move, in its lesson's kernel, beside two plainer ways to do the same.

Rebuild is what `interact` does: make the figure afresh and save it as the inline backend would.
It is timed by running the slider's cell without its widgets, so it repeats whatever that cell
works out beforehand. Redraw keeps the figure and those results, and only saves it again.
"""

import io
import statistics
import time
from collections.abc import Callable, Iterable, Iterator
from typing import Any
from unittest import mock

import numpy as np
from IPython import get_ipython

from hydrocourse.exercises.cards import Prediction
from hydrocourse.views.sliders import Explorer
from hydrocourse.views.style import Picture
from tools import LESSONS, lessons

STEPS = 12  # positions of each control
SLOW_MOVES = 5  # of those, how many the plainer ways are timed at

Values = dict[str, Any]


def moves(explorer: Explorer) -> Iterator[Values]:
    """All the controls' values as each in turn crosses its range; one changes at every move."""
    start = {name: control.value for name, control in explorer.controls.items()}
    for name, control in explorer.controls.items():
        if hasattr(control, "options"):
            positions = [value for _label, value in control.options]
        else:
            notches = np.linspace(0, (control.max - control.min) / control.step, STEPS).round()
            positions = np.minimum(control.min + control.step * notches, control.max).tolist()
        others = [value for value in dict.fromkeys(positions) if value != start[name]]
        yield from (start | {name: value} for value in [*others, start[name]])


def median_ms(action: Callable[[Values], object], positions: Iterable[Values]) -> float:
    times = []
    for values in positions:
        started = time.perf_counter()
        action(values)
        times.append(time.perf_counter() - started)
    return 1000 * statistics.median(times)


def save_as_inline(figure: Picture) -> None:
    figure.savefig(io.BytesIO(), format="png", bbox_inches="tight")


def measure(source: str, explorer: Explorer) -> list[float]:
    """Milliseconds for a move, a rebuild and a redraw."""
    made = {}

    def keep(_self: Explorer, figure: Picture, moving: Any, update: Any, controls: Any) -> None:
        made[figure.description] = figure, update

    def redraw(values: Values) -> None:
        figure, update = made[explorer.figure.description]
        update(**values)
        save_as_inline(figure)

    def rebuild(values: Values) -> None:
        with (
            mock.patch.object(Explorer, "__init__", keep),
            mock.patch.object(Prediction, "__init__", return_value=None),
        ):
            exec(source, dict(get_ipython().user_ns))
        redraw(values)

    positions = list(moves(explorer))
    few = positions[:: max(1, len(positions) // SLOW_MOVES)]
    move = median_ms(lambda values: explorer.move(**values), positions)
    return [move, median_ms(rebuild, few), median_ms(redraw, few)]


def measure_all() -> None:
    found = lessons.explorers.items()
    lessons.report([[name, *measure(source, explorer)] for (source, name), explorer in found])


def main() -> None:
    print("| Lesson | Slider | Move (ms) | Rebuild (ms) | Ratio | Redraw (ms) | Ratio |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for lesson in LESSONS:
        sources = [cell.source for cell in lessons.code_cells(lesson)]
        last = "import benchmarks.sliders; benchmarks.sliders.measure_all()"
        cells = lessons.run_cells([lessons.RECORD_EXPLORERS, *sources, last])
        for name, move, *plainer in lessons.reported(cells[-1]):
            beside = " | ".join(f"{ms:.0f} | {ms / move:.1f}" for ms in plainer)
            print(f"| {lesson.stem[:2]} | {name} | {move:.0f} | {beside} |", flush=True)
