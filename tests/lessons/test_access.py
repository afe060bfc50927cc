"""What a screen reader is told in JupyterLab, and a slider worked from the keyboard."""

import re

import nbformat
import pytest
from playwright.sync_api import expect

from tests.support import jupyterlab_driver as lab
from tools import LESSONS
from tools.lessons import code_cells

CELLS = [
    "from hydrocourse.views import sliders, style\nstyle.chart('x', 'y', 'Head <m> & \"flow\"')[0]",
    "figure, _ = style.chart('x', 'y', 'A moving line')\n"
    "sliders.Explorer(figure, [], lambda a: f'At {a:g}.', {'a': sliders.Slider('α', 0, 9, 1, 4)})",
]
# How Notebook 7 hands keys to its shortcuts. JupyterLab lets the slider see them first.
AS_NOTEBOOK_7 = """() => document.addEventListener(
    "keydown", event => window.jupyterapp.commands.processKeydownEvent(event), true)"""


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with lab.Server(tmp_path_factory.mktemp("access"), "mine") as server:
        yield server


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_every_stored_picture_has_a_description(lesson):
    outputs = [output for cell in code_cells(lesson) for output in cell.outputs]
    pictures = [output for output in outputs if "image/png" in output.get("data", {})]
    assert min(len(output.metadata["image/png"]["alt"]) for output in pictures) > 10


@pytest.mark.browser
def test_a_lesson_is_described_before_it_is_run(browser, server):
    outputs = [output for cell in code_cells(LESSONS[3]) for output in cell.outputs]
    stored = [o.metadata["image/png"]["alt"] for o in outputs if "image/png" in o.get("data", {})]
    with server.lesson(browser, LESSONS[3].name) as page:
        images = page.locator(".jp-OutputArea img")
        expect(images).to_have_count(len(stored), timeout=60_000)
        assert images.evaluate_all("all => all.map(image => image.alt)") == stored


@pytest.mark.browser
def test_live_pictures_are_described_and_arrow_keys_move_a_slider(browser, server):
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(cell) for cell in CELLS])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, server.home / "mine" / "notebooks" / "keys.ipynb")
    with server.lesson(browser, "keys.ipynb") as page:
        lab.run_all(page)
        for name in ('Head <m> & "flow"', "A moving line"):
            expect(page.get_by_role("img", name=name)).to_have_count(1, timeout=60_000)
        page.evaluate(AS_NOTEBOOK_7)
        page.locator(".hc-live [role=slider]").focus()
        for key, value in ("Right", 5), ("Right", 6), ("Up", 7), ("Left", 6):
            page.keyboard.press(f"Arrow{key}")
            expect(lab.sliders(page)).to_contain_text(re.compile(f"At {value}"), timeout=30_000)
        expect(page.get_by_role("slider", name="α")).to_be_focused()
