"""Each lesson, used as a student does: cells run twice and out of order, every control moved."""

from types import SimpleNamespace

import pytest

from tools import LESSONS, lessons
from tools.build_notebooks import WIDGET
from tools.lessons import RECORD_EXPLORERS, complaints, reported

pytestmark = pytest.mark.lessons
FAILED = "could not be updated"


@pytest.fixture(scope="module", params=LESSONS, ids=lambda path: path.stem)
def run(request):
    """One kernel does it all: each cell twice, then all of them again from the last up."""
    stored = lessons.code_cells(request.param)
    sources = [cell.source for cell in stored]
    forwards = [step for source in sources for step in (source, source, "_probe.drive_new()")]
    ending = ["_probe.drive_all()", "_probe.drive_to_corners()"]
    opening = RECORD_EXPLORERS + "import tests.support.slider_probe as _probe"
    _, *cells = lessons.run_cells([opening, *forwards, *ending, *reversed(sources)])
    end = len(forwards)
    return SimpleNamespace(
        stored=stored,
        first=cells[0:end:3],
        second=cells[1:end:3],
        new_sliders=cells[2:end:3],
        all_sliders=cells[end],
        corners=cells[end + 1],
        backwards=cells[end + 2 :][::-1],
    )


def seen(cell):
    """All that a cell shows, pictures included, but for its widgets' random names."""
    return [
        output.get("text")
        or output.get("evalue")
        or {kind: value for kind, value in output.get("data", {}).items() if kind != WIDGET}
        for output in cell.outputs
        if output.get("data") != {}  # left by the line that shows the progress of a slow run
    ]


def differing(cells, others):
    return [a.source for a, b in zip(cells, others, strict=True) if seen(a) != seen(b)]


def test_it_runs_in_the_students_folder(run):
    assert {cell.source: complaints(cell) for cell in run.first if complaints(cell)} == {}


def test_a_cell_run_twice_shows_the_same(run):
    assert differing(run.first, run.second) == []


def test_a_cell_run_again_after_the_later_ones_shows_the_same(run):
    assert differing(run.first, run.backwards) == []


def test_each_end_of_each_control_has_its_own_picture(run):
    sliders = reported(run.all_sliders)
    assert len(sliders) >= len(lessons.slider_outputs(run.stored))
    for slider, controls in sliders.items():
        for control, positions in controls.items():
            pictures = {state["picture"] for state in positions.values()}
            assert len(pictures) == len(positions) > 1, f"{control} in {slider}: {positions}"
            assert FAILED not in str(positions), f"{control} in {slider}"


def test_controls_may_all_stand_at_their_ends_together(run):
    assert {at: text for at, text in reported(run.corners).items() if FAILED in text} == {}


def test_sliders_keep_their_own_data_through_run_all(run):
    when_made = {name: shown for cell in run.new_sliders for name, shown in reported(cell).items()}
    assert reported(run.all_sliders) == when_made
