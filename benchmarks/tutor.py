"""The time to mark a cell of the tutor, in a kernel, beside checking the whole table again.

A time runs from a box's new value to the last widget's update. It includes redrawing the picture
and writing the progress file, but not the browser. It is CPU time.
"""

import os
import statistics
import tempfile
import time
from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

import hydrocourse as hc
from benchmarks.steady import grid
from hydrocourse.exercises import record
from tools import lessons

TRIALS = 4
REPEATS = 3
GUESS = 89.0  # m


def pipeline() -> hc.Network:
    net = hc.Network()
    net.add_reservoir("R", 150)
    net.add_junction("J")
    net.add_reservoir("Outlet", 0)
    net.add_pipe("Pipe", "R", "J", 600, 0.5, friction_factor=0.018)
    net.add_valve("Valve", "J", "Outlet", 0.5, 2921.4)
    return net


def cases() -> Iterator[tuple[str, hc.Network, str, dict[str, Any]]]:
    yield "Three reservoirs", hc.example("three-reservoirs"), "trial_and_error", {}
    for method in "rhrm", "nodal":
        yield "Four, with roughness and a pump", hc.example("example-5.6"), method, {}
    yield "Two loops", hc.example("two-loops"), "hardy_cross", {}
    yield "Three, with a pump", hc.example("eight-nodes"), "hardy_cross", {}
    yield "Nine loops", grid(4, 4), "hardy_cross", {}
    closure = {"wave_speed": 1200, "reaches": 5, "opening": [(0, 1), (2, 0)]}
    yield "Five reaches", pipeline(), "moc", closure


def ms(action: Callable[[], object]) -> float:
    started = time.process_time()
    action()
    return 1000 * (time.process_time() - started)


def typing_ms(net: hc.Network, method: str, options: dict[str, Any]) -> list[float]:
    """Each cell of the last trial, typed in order with some slips; then a change to the first."""
    table = hc.tutor(net, method, **options)
    table.start_again()
    for _ in range(TRIALS - 1):
        table.fill_trial()
        table.add_trial()

    def typed(cell: Any, number: float) -> float:
        return ms(partial(setattr, table._grid.boxes[cell], "value", f"{number:.5g}"))

    times = []
    for count, cell in enumerate(cell for cell in table.cells if cell.trial == TRIALS):
        right = GUESS if cell.expected is None else cell.expected
        times += [typed(cell, number) for number in [1.3 * right] * (count % 5 == 4) + [right]]
    return [*times, typed(table.cells[1], 1.3 * float(table.cells[1].text) + 1)]


def measure(net: hc.Network, method: str, options: dict[str, Any]) -> list[float]:
    """The median and the slowest cell, a change to trial 1, and the peer."""
    runs = [typing_ms(net, method, options) for _ in range(REPEATS)]
    *last, first = map(min, zip(*runs, strict=True))
    times = [statistics.median(last), max(last), first]
    if method != "moc":
        whole = getattr(hc, method)(net, max_trials=TRIALS).trials
        times.append(min(ms(partial(hc.check_table, net, method, whole)) for _ in range(REPEATS)))
    return times


def measure_all() -> None:
    with tempfile.TemporaryDirectory() as folder:
        os.environ[record.SETTING] = f"{folder}/progress.json"
        lessons.report([[name, case[1], *measure(*case)] for name, *case in cases()])


def main() -> None:
    print("| Table | Method | Median (ms) | Slowest | In trial 1 | `check_table` | Ratio |")
    print("|---|---|--:|--:|--:|--:|--:|")
    (cell,) = lessons.run_cells(["import benchmarks.tutor; benchmarks.tutor.measure_all()"])
    for name, method, *times in lessons.reported(cell):
        peer = f"{times[3]:.0f} | {times[3] / times[0]:.1f}" if times[3:] else " | "
        ours = " | ".join(f"{taken:.0f}" for taken in times[:3])
        print(f"| {name} | `{method}` | {ours} | {peer} |")
