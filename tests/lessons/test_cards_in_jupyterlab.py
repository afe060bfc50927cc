"""A student's sitting in real JupyterLab, by typing and clicking, and the next day's."""

import pytest
from playwright.sync_api import expect

from tests.support import jupyterlab_driver as lab

pytestmark = [pytest.mark.browser, pytest.mark.lessons]
LESSON = "02_three_reservoirs.ipynb"
WAIT = {"timeout": 60_000}


def run_only(page, cell):
    cell.locator(".jp-InputArea-editor").click()
    page.keyboard.press("Control+Enter")


def test_a_wrong_answer_is_led_to_its_step_and_the_work_is_there_next_day(
    browser, tmp_path, progress_file
):
    def cells(page):
        code = page.locator(".jp-CodeCell")
        return code.filter(has_text='"three-reservoir-flow"'), code.filter(has_text="explore_guess")

    with lab.Server(tmp_path, "mine") as server, server.lesson(browser, LESSON) as page:
        card, slider = cells(page)
        run_only(page, card)  # straight to the exercise
        card.get_by_placeholder("Your answer").fill("-70,3 L/s")
        page.keyboard.press("Enter")
        card.get_by_placeholder("Step 1").fill("125")
        page.keyboard.press("Tab")
        page.keyboard.type("1549\n")
        expect(card).to_contain_text("Could the cause be Fanning's", **WAIT)
        for step, text in (2, "6197"), (4, "80.74"), (7, "−56.4"):
            card.get_by_placeholder(f"Step {step}").fill(text)
            page.keyboard.press("Enter")
        expect(card).to_contain_text("Correct: −56.4 L/s", **WAIT)
        expect(card.locator(".hc-still")).to_be_hidden()

        lab.run_all(page)
        expect(slider.locator(".hc-live")).to_be_visible(**WAIT)
        lab.command(page, "docmanager:save")
        page.evaluate(f"async () => await {lab.NOTEBOOK}.sessionContext.restartKernel()")
        notice = "box => getComputedStyle(box, '::before').content.includes('no longer live')"
        page.wait_for_function(notice, arg=slider.locator(".hc-live").element_handle(), **WAIT)

    with lab.Server(tmp_path, "mine") as server, server.lesson(browser, LESSON) as page:
        card, slider = cells(page)
        expect(page.get_by_text("model not found").first).to_be_attached(**WAIT)
        expect(page.get_by_text("model not found").filter(visible=True)).to_have_count(0)
        expect(card.get_by_text("What is the flow in pipe 2")).to_be_visible()
        expect(card.get_by_text("Run All Cells")).to_be_visible()
        expect(slider.locator(".jp-RenderedImage img")).to_be_visible()
        run_only(page, card)
        expect(card.get_by_placeholder("Step 2")).to_have_value("6197", **WAIT)
        expect(card).to_contain_text("Correct: −56.4 L/s")
