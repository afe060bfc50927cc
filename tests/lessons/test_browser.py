"""The lessons in real JupyterLab: they run, their formulas are typeset and their sliders work."""

import nbformat
import pytest
from playwright.sync_api import expect

from tests.support import jupyterlab_driver as lab
from tools import LESSONS
from tools.lessons import code_cells, complaints, slider_outputs

pytestmark = [pytest.mark.browser, pytest.mark.lessons]

# TeX that is left in the prose, and what MathJax marks in red as an error or unknown command.
FAULTY_FORMULAS = r"""() => [...document.querySelectorAll(".jp-RenderedMarkdown")].flatMap(cell => {
    const failed = cell.querySelectorAll("mjx-merror, mjx-container [style*='color: red']");
    const prose = cell.cloneNode(true);
    prose.querySelectorAll("mjx-container, code, pre").forEach(node => node.remove());
    return [
        ...[...failed].map(node => node.closest("mjx-container").textContent),
        ...prose.textContent.match(/.{0,30}(\$|\\[a-zA-Z]{2,}).{0,30}/g) ?? [],
    ];
})"""


@pytest.fixture(scope="module")
def server(browser, tmp_path_factory):
    with lab.Server(tmp_path_factory.mktemp("browser"), "my lessons") as server:
        yield server


def faulty_formulas(page, seconds):
    """Typesetting follows the loading of the page, so a fault is one that stays."""
    for _ in range(seconds * 4):
        page.wait_for_timeout(250)
        if not (faults := page.evaluate(FAULTY_FORMULAS)):
            break
    return faults


# Each takes 20 s, so by default one steady lesson and one on water hammer stand for the rest.
@pytest.mark.parametrize(
    "lesson",
    [
        pytest.param(path, marks=[] if path.name[:2] in ("03", "08") else pytest.mark.thorough)
        for path in LESSONS
    ],
    ids=lambda path: path.stem,
)
def test_the_lesson_works_in_jupyterlab(browser, server, lesson):
    stored = slider_outputs(code_cells(lesson))
    prose = [cell for cell in nbformat.read(lesson, 4).cells if cell.cell_type == "markdown"]
    with server.lesson(browser, lesson.name) as page:
        for output in stored:  # before anything is run, a picture stands in for each slider
            png = output.data["image/png"].strip()
            same = "(images, png) => images.some(i => i.src.replace(/\\s/g, '').endsWith(png))"
            page.wait_for_function(
                f"png => ({same})([...document.images], png)", arg=png, timeout=30_000
            )

        cells = [nbformat.from_dict(cell) for cell in lab.run_all(page)]
        assert [text for cell in cells for text in complaints(cell)] == []
        assert all(cell.execution_count for cell in cells)
        expect(page.locator(".jp-MarkdownCell .jp-RenderedMarkdown")).to_have_count(len(prose))
        assert faulty_formulas(page, seconds=20) == []

        expect(lab.sliders(page)).to_have_count(len(stored), timeout=60_000)
        labels = [list(lab.move_each_control(page, one)) for one in lab.sliders(page).all()]
        assert all(labels)
        if lesson.name.startswith("03"):
            assert "α" in str(labels)


@pytest.mark.parametrize("name", ["notation.ipynb", "formulas.ipynb"])
def test_the_pages_for_look_up_are_typeset(browser, server, name):
    with server.lesson(browser, name) as page:
        expect(page.locator("mjx-container").nth(50)).to_be_attached(timeout=60_000)
        assert faulty_formulas(page, seconds=20) == []


def test_faulty_formulas_are_noticed(browser, server):
    text = r"Sound: $h = R\,Q^2$. Unknown: $\alfa$. Broken: $\frac{1}$. Left open: $H_J"
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_markdown_cell(text)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, server.home / "my lessons" / "notebooks" / "faulty.ipynb")
    with server.lesson(browser, "faulty.ipynb") as page:
        expect(page.locator("mjx-container")).to_have_count(3, timeout=60_000)
        assert len(faulty_formulas(page, seconds=1)) == 3
