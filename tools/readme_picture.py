"""Photograph the tutor catching a slip in real JupyterLab, for the README.

python tools/readme_picture.py
"""

import os
import sys
import tempfile
from pathlib import Path

import nbformat

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))
from tests.exercises.test_tutor_in_browser import CAUSE, CELL, TYPED  # noqa: E402
from tests.support import jupyterlab_driver as lab  # noqa: E402


def photograph(home: Path) -> bytes:
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    with lab.chromium() as browser, lab.Server(home, "work") as server:
        nbformat.write(notebook, home / "work" / "notebooks" / "loops.ipynb")
        with server.lesson(browser, "loops.ipynb") as page:
            lab.run_all(page)
            page.locator(".hc-cell input").first.click()
            for text in TYPED:
                page.keyboard.type(text)
                page.keyboard.press("Tab")
            page.get_by_text(CAUSE).wait_for()
            page.get_by_role("button", name="Add trial 2").wait_for()
            page.wait_for_timeout(3000)  # the drawing comes last
            return page.locator(".hc-tutor").screenshot()


if __name__ == "__main__":
    os.environ["HYDROCOURSE_PROGRESS"] = "off"
    with tempfile.TemporaryDirectory() as home:
        (ROOT / "docs" / "tutor.png").write_bytes(photograph(Path(home)))
