"""A student works in lesson 2, comes back to a new edition, and goes on at another computer."""

import io
import re
import tempfile
from pathlib import Path

import openpyxl
from playwright.sync_api import Page, expect

from tools.web.browser import PANEL, Site, await_idle, await_python, command, run_only

LESSON = "02_three_reservoirs"
CARD, ANSWER, MARKED = '"three-reservoir-flow"', "-56.4 L/s", "Correct: −56.4 L/s"
NOTE = "A note of my own"
# The lesson's own example, whose second trial has the wrong sign in pipe 2.
TABLE = [
    ["HJ (m)", "Q1 (L/s)", "Q2 (L/s)", "Q3 (L/s)", "Sum Q (L/s)"],
    [80, 287, 0, -116, 171],
    [90, 203, 82, -134, 151],
]


def _work(page: Page) -> None:
    card = run_only(page, CARD)
    card.get_by_placeholder("Your answer").fill(ANSWER)
    page.keyboard.press("Enter")
    expect(card).to_contain_text(MARKED)

    tutor = run_only(page, "hc.tutor(")
    tutor.locator(".hc-cell input:enabled").first.fill("90")
    page.keyboard.press("Tab")
    expect(tutor.locator(".hc-chosen input")).to_have_value("90")

    box = run_only(page, "hc.table_box(")
    box.locator("textarea").fill("\n".join("\t".join(map(str, row)) for row in TABLE))
    box.get_by_role("button", name="Check").click()
    expect(box).to_contain_text("sign")
    book, stream = openpyxl.Workbook(), io.BytesIO()
    for row in TABLE:
        book.active.append(row)
    book.save(stream)
    with page.expect_file_chooser() as chooser:
        box.get_by_role("button", name="Upload").click()
    chooser.value.set_files({"name": "mine.xlsx", "mimeType": "", "buffer": stream.getvalue()})
    expect(box).to_contain_text("From the file mine.xlsx")
    expect(box).to_contain_text("sign")
    await_idle(page)


def _expect_the_work(page: Page) -> None:
    expect(run_only(page, CARD)).to_contain_text(MARKED)
    expect(run_only(page, "hc.tutor(").locator(".hc-chosen input")).to_have_value("90")


def _follow_links(page: Page) -> None:
    """Each link to another notebook opens it in a tab of its own."""
    links = page.locator(".jp-RenderedMarkdown a[href*='.ipynb']").all()
    names = {re.search(r"\w+\.ipynb", link.get_attribute("href"))[0]: link for link in links}
    assert names, "The lesson has no link to follow."
    for name, link in names.items():
        with page.context.expect_page() as opened:
            link.click()
        with opened.value as tab:
            expect(tab.locator(".jp-RenderedMarkdown h1")).to_be_visible()
            expect(tab).to_have_url(re.compile(name))
    print(f"sitting: links open {', '.join(names)}")


def _write_in_an_older_edition(page: Page) -> None:
    page.evaluate(f"note => {PANEL}.model.cells.get(0).sharedModel.setSource('# ' + note)", NOTE)
    page.evaluate(f"() => {PANEL}.model.setMetadata('hydrocourse', {{digest: 'older'}})")
    command(page, "docmanager:save")


def sit(site: Site) -> None:
    with tempfile.TemporaryDirectory() as folder:
        saved = Path(folder, "saved.json")
        with site.computer() as page:
            page.goto(f"{site.home}notebooks/{LESSON}.html")
            page.get_by_role("link", name="Open this lesson live").click()
            expect(page.locator("#hc-bar")).to_contain_text("Python is loading")
            await_python(page)
            newer = page.get_by_role("button", name="Open the new edition")
            expect(newer).to_be_hidden()
            _work(page)
            print("sitting: a card, a tutor, a pasted table and an uploaded one are marked")
            _write_in_an_older_edition(page)

            page.reload()
            await_python(page)
            expect(title := page.locator(".jp-RenderedMarkdown h1")).to_contain_text(NOTE)
            _expect_the_work(page)
            print("sitting: the work survives a reload")
            with page.expect_download() as download:
                page.get_by_role("button", name="Save progress").click()
            download.value.save_as(saved)
            newer.click()
            expect(title).to_contain_text("The three-reservoir problem")
            site.open_live(page, LESSON)
            expect(title).to_contain_text(NOTE)
            print("sitting: a new edition opens beside the student's copy")

        with site.computer() as page:
            site.open_live(page, LESSON)
            await_python(page)
            page.locator("#hc-bar input").set_input_files(saved)
            expect(page.locator("#hc-bar")).to_contain_text("Answers loaded: 3.")
            _expect_the_work(page)
            print("sitting: the work comes to another computer")
            _follow_links(page)
