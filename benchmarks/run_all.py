"""Run All for each lesson in a fresh kernel: first cell to last, imports included."""

import statistics
from datetime import datetime
from pathlib import Path

from tools import LESSONS
from tools.lessons import code_cells, complaints, run_cells

REPEATS = 3


def seconds(lesson: Path) -> float:
    cells = run_cells(cell.source for cell in code_cells(lesson))
    if faults := [text for cell in cells for text in complaints(cell)]:
        raise RuntimeError(f"{lesson.name}: {faults[0]}")
    start = datetime.fromisoformat(cells[0].metadata.execution["iopub.status.busy"])
    end = datetime.fromisoformat(cells[-1].metadata.execution["iopub.status.idle"])
    return (end - start).total_seconds()


def main() -> None:
    # Only a first run can have to compile, and the median leaves it out.
    print(f"| Lesson | Run All, median of {REPEATS} (s) |\n|---|--:|")
    for lesson in LESSONS:
        median = statistics.median(seconds(lesson) for _ in range(REPEATS))
        print(f"| {lesson.stem} | {median:.1f} |", flush=True)
