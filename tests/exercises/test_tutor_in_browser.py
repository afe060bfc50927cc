"""The tutor in real JupyterLab, worked by keyboard alone, and found again after a restart."""

from contextlib import contextmanager

import nbformat
import pytest
from playwright.sync_api import expect

from tests.support import jupyterlab_driver as lab

pytestmark = pytest.mark.browser

CELL = """import hydrocourse as hc
loops = {"I": "ABED", "II": "BCFE"}
hc.tutor(hc.example("two-loops"), "hardy_cross", loops=loops, given="R")"""
# Lesson 6's first trial: Q, h and h′ of each pipe, the two sums, and ΔQ.
LOOP_I = "0.11 4.94 89.8  0.02 0.826 82.6  -0.06 -11.15 371.8  -0.09 -5.48 121.8  -10.87 666 0.0163"
# The shared pipe, the last, has been left uncorrected. All that follows is right for that flow.
LOOP_II = (
    "0.07 4.98 142.1  0.03 7.83 522.3  -0.03 -2.79 185.9  -0.02 -0.826 82.6  9.19 933 -0.00985"
)
TYPED = f"{LOOP_I} {LOOP_II}".split()
CAUSE = "The shared pipe was corrected once"
WAIT = {"timeout": 60_000}


def expect_the_trial(page):
    expect(page.locator(".hc-right")).to_have_count(len(TYPED) - 3, **WAIT)
    expect(page.locator(".hc-chosen")).to_have_count(2)
    expect(page.locator(".hc-slip input")).to_have_value("-0.02")
    expect(page.locator(".hc-replies")).to_contain_text(CAUSE)
    sign = "cell => getComputedStyle(cell, '::after').content"
    assert page.locator(".hc-slip").evaluate(sign) == '"✗"'
    values = page.locator(".hc-cell input").evaluate_all("boxes => boxes.map(box => box.value)")
    assert values[: len(TYPED)] == TYPED


@contextmanager
def trial_typed(browser, home):
    """The page of a notebook in which the trial has just been typed."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    with lab.Server(home, "work") as server:
        nbformat.write(notebook, home / "work" / "notebooks" / "loops.ipynb")
        with server.lesson(browser, "loops.ipynb") as page:
            lab.run_all(page)
            page.locator(".hc-cell input").first.click()
            for text in TYPED:
                page.keyboard.type(text)
                page.keyboard.press("Tab")
            expect_the_trial(page)
            yield page


def test_a_trial_is_typed_with_one_slip_and_survives_a_restart(browser, tmp_path, progress_file):
    with trial_typed(browser, tmp_path) as page:
        card, drawing = (page.locator(s).bounding_box() for s in (".hc-tutor", ".hc-side"))
        rows = page.locator(".hc-name").evaluate_all("all => all.map(e => e.getClientRects()[0].x)")
        assert len(set(rows)) == 1  # each row starts a line
        assert card["height"] < 610  # what JupyterLab leaves of 768
        assert drawing["x"] > card["x"] + 400
        assert drawing["x"] + drawing["width"] <= 1366

        expect(page.get_by_role("button", name="Add trial 2")).to_be_focused()
        page.keyboard.press("Space")
        box = page.get_by_label("Trial 2, Q of pipe 1 in loop I:")
        expect(page.get_by_label("Trial 2, ΔQ of loop I:")).to_be_in_viewport(**WAIT)
        page.keyboard.press("Tab")
        page.keyboard.type("?\n")
        expect(page.locator(".hc-replies")).to_contain_text("Rule for Q of pipe 1", **WAIT)
        expect(box).to_have_value("")
        page.keyboard.type("126,3 L/s\n")
        expect(page.get_by_label("Trial 2, Q of pipe 1 in loop I: right")).to_be_focused(**WAIT)
        box.fill("")
        page.keyboard.press("Tab")
        expect_the_trial(page)
        lab.command(page, "docmanager:save")

    for stale in tmp_path.glob("runtime/jpserver-*"):
        stale.unlink()
    with (
        lab.Server(tmp_path, "work") as server,
        server.lesson(browser, "loops.ipynb", "dark") as page,
    ):
        expect(page.get_by_text("Find the flows.")).to_be_visible(**WAIT)
        expect(page.get_by_text("model not found")).to_be_hidden()
        lab.run_all(page)
        expect_the_trial(page)
        expect(page.get_by_role("button", name="Add trial 3")).to_be_attached()
