"""Links in the lessons and the docs lead somewhere."""

import itertools
import re
from urllib.parse import unquote, urlsplit

import nbformat
import pytest
from markdown_it import MarkdownIt

from hydrocourse.commands.workbook_copy import copy_workbook
from tools import LESSONS, NOTEBOOKS, ROOT

PAGES = sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md"), *ROOT.glob("data/*.md")])


def tokens(page):
    if page.suffix == ".ipynb":
        cells = nbformat.read(page, 4).cells
        text = "\n\n".join(cell.source for cell in cells if cell.cell_type == "markdown")
    else:
        text = page.read_text(encoding="utf-8")
    return MarkdownIt().enable("table").parse(text)


def targets(page):
    for token in tokens(page):
        for part in [token, *(token.children or [])]:
            if part.type.startswith("html"):
                yield from re.findall(r'(?:href|src)="([^"]*)"', part.content)
            yield from (part.attrs[key] for key in ("href", "src") if key in part.attrs)


def anchors(page):
    """Jupyter only turns a heading's spaces to hyphens; GitHub also drops case and punctuation."""
    found = tokens(page)
    headings = [found[n + 1].content for n, t in enumerate(found) if t.type == "heading_open"]
    if page.suffix == ".md":
        headings = [re.sub(r"[^\w\- ]", "", heading.lower()) for heading in headings]
    return {heading.replace("`", "").replace(" ", "-") for heading in headings}


def broken_links(page):
    for target in targets(page):
        link = urlsplit(target)
        if link.scheme:
            continue
        file = page.parent / unquote(link.path) if link.path else page
        if not file.exists() or (link.fragment and unquote(link.fragment) not in anchors(file)):
            yield target


@pytest.fixture(scope="module")
def students_folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("workbook")
    copy_workbook(folder)
    return folder


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_links_in_the_docs(page):
    assert list(broken_links(page)) == []


@pytest.mark.parametrize("lesson", NOTEBOOKS, ids=lambda path: path.stem)
def test_links_in_the_students_copy_of_a_lesson(lesson, students_folder):
    assert list(broken_links(students_folder / "notebooks" / lesson.name)) == []


def test_each_lesson_links_to_the_next():
    pairs = itertools.pairwise(LESSONS)
    assert [lesson.name for lesson, after in pairs if after.name not in targets(lesson)] == []


def test_broken_links_are_noticed(tmp_path):
    page = tmp_path / "page.md"
    text = "# A heading!\n[a](#a-heading) [b](page.md) [c](#none) ![d](no.png) `[e](code)`"
    page.write_text(text, encoding="utf-8")
    assert list(broken_links(page)) == ["#none", "no.png"]
