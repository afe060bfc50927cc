"""The notebooks as stored: what nbval cannot see, and what a reader with no kernel gets."""

import os
import re
import shutil
import subprocess
import sys

import jupytext
import nbformat
import pytest

from hydrocourse.exercises.catalogue import problems, questions
from tools import LESSONS, NOTEBOOKS, ROOT
from tools.build_notebooks import WIDGET, digest
from tools.export_html import export
from tools.lessons import code_cells, complaints, slider_outputs

each_lesson = pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
MACHINE_PATH = re.compile(
    r"(?<![\w.])/(home|root|tmp|work|usr|var|Users)/|\b[A-Z]:\\|site-packages"
)


def texts(cell):
    for output in cell.outputs:
        yield output.get("text", "")
        yield from (text for kind, text in output.get("data", {}).items() if "text" in kind)


def test_the_lessons_are_numbered_in_order_and_each_has_a_twin():
    assert [path.name[:3] for path in LESSONS] == [f"{n:02}_" for n in range(len(LESSONS))] != []
    twins = sorted(ROOT.glob("notebooks/text/*.md"))
    assert [path.stem for path in twins] == [path.stem for path in NOTEBOOKS]


def test_the_lessons_together_are_under_15_megabytes():
    assert 0 < sum(path.stat().st_size for path in LESSONS) < 15e6


@pytest.mark.parametrize("lesson", NOTEBOOKS, ids=lambda path: path.stem)
def test_the_twins_agree_and_were_built_since_their_last_edit(lesson):
    stored = nbformat.read(lesson, 4)
    twin = jupytext.read(lesson.parent / "text" / f"{lesson.stem}.md")
    contents = [[(c.cell_type, c.source.strip()) for c in side.cells] for side in (stored, twin)]
    assert contents[0] == contents[1]
    assert stored.metadata.hydrocourse.digest == digest(stored)


@each_lesson
def test_it_opens_with_its_time_and_needs_only_lessons_that_come_before(lesson):
    line = nbformat.read(lesson, 4).cells[0].source.split("\n\n")[1]
    assert re.fullmatch(r"\*\*Time:\*\* about \d+ minutes\b.* \*\*Needs:\*\* .+", line)
    order = [0, 1, 13, *range(2, 13)]
    before = order[: order.index(int(lesson.name[:2]))]
    assert {int(number) for number in re.findall(r"\]\((\d\d)_", line)} <= set(before)


@each_lesson
def test_every_cell_was_executed_in_order_without_complaint(lesson):
    cells = code_cells(lesson)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1)) != []
    assert [text for cell in cells for text in complaints(cell)] == []


@each_lesson
def test_it_is_valid_and_holds_nothing_of_the_machine_that_ran_it(lesson):
    notebook = nbformat.read(lesson, 4)
    nbformat.validate(notebook)
    assert "widgets" not in notebook.metadata
    for cell in code_cells(lesson):
        for text in [cell.source, *texts(cell)]:
            assert not MACHINE_PATH.search(text)
            assert " at 0x" not in text


@each_lesson
def test_no_result_is_hidden_from_nbval(lesson):
    for cell in code_cells(lesson):
        assert not re.search(r"NBVAL_|PYTEST_VALIDATE", cell.source)
        assert not [tag for tag in cell.metadata.get("tags", []) if re.match("nbval|raises", tag)]
        for text in texts(cell):
            shortened = re.search(
                r"<td>\.\.\.</td>|, \.\.\.,|^\.\.+ +\.\.\.|Length: \d", text, re.M
            )
            assert not shortened, f"Use hc.show, which gives every row, in:\n{cell.source}"


@pytest.fixture(scope="module")
def pages(tmp_path_factory):
    exported = export(tmp_path_factory.mktemp("html"))
    return {page.name: page.read_text(encoding="utf-8") for page in exported}


def test_exported_pages_link_to_each_other(pages):
    links = re.findall(r'<a href="([^"#:]+)["#]', "".join(pages.values()))
    assert set(links) == set(pages)


@each_lesson
def test_exported_html_has_a_still_wherever_a_widget_stands(lesson, pages):
    cells, page = code_cells(lesson), pages[f"{lesson.stem}.html"]
    pictures = {re.sub(r"\s", "", png) for png in re.findall(r'image/png;base64,([^"]+)"', page)}
    outputs = [output for cell in cells for output in cell.outputs]
    with_widgets = [output for output in outputs if WIDGET in output.get("data", {})]
    assert page.count('class="hc-still"') == len(with_widgets) > 0
    for output in slider_outputs(cells):
        assert re.sub(r"\s", "", output.data["image/png"]) in pictures


@each_lesson
def test_each_card_can_be_run_before_any_other_cell(lesson):
    for cell in code_cells(lesson):
        if re.search(r"hc\.(exercise|question)\(", cell.source):
            assert "import hydrocourse as hc" in cell.source


@each_lesson
def test_each_exercise_and_question_stands_in_its_lesson(lesson):
    sources = "".join(cell.source for cell in code_cells(lesson))
    number = int(lesson.name[:2])
    for pattern, listed in ("exercise", problems()), ("(?:question|predict)", questions()):
        asked = set(re.findall(rf'hc\.{pattern}\(\s*"([^"]+)"', sources))
        assert asked == {name for name, (n, _) in listed.items() if n == number}


@pytest.mark.lessons
def test_nbval_fails_when_a_formula_is_corrupted(tmp_path):
    for folder in ("hydrocourse", "data", "notebooks"):
        shutil.copytree(ROOT / folder, tmp_path / folder, ignore=shutil.ignore_patterns("__pyc*"))

    def nbval():
        command = [sys.executable, "-m", "pytest", "--nbval", "--nbval-current-env", "-x"]
        return subprocess.run(
            [*command, "notebooks/02_three_reservoirs.ipynb"],
            cwd=tmp_path,
            env=os.environ
            | {"PYTHONPATH": str(tmp_path), "PYTHONDONTWRITEBYTECODE": "1", "PYTHONUTF8": "1"},
            capture_output=True,
            encoding="utf-8",
        )

    sound = nbval()
    assert sound.returncode == 0, sound.stdout
    friction = tmp_path / "hydrocourse" / "physics" / "friction.py"
    source = friction.read_text(encoding="utf-8")
    assert "/ 3.7" in source
    friction.write_text(source.replace("/ 3.7", "/ 3.6"), encoding="utf-8")
    corrupted = nbval()
    assert corrupted.returncode == 1
    assert "Cell outputs differ" in corrupted.stdout
