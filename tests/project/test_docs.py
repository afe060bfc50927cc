"""The Python in the README and the docs runs. The blocks of a page share one namespace."""

import pytest
from markdown_it import MarkdownIt

from tools import ROOT


def blocks(page):
    """Each block's code, moved down to its own line so that a traceback points into the page."""
    tokens = MarkdownIt().parse(page.read_text(encoding="utf-8"))
    fences = (token for token in tokens if token.type == "fence" and token.info.strip() == "python")
    return ["\n" * (fence.map[0] + 1) + fence.content for fence in fences]


PAGES = [page for page in sorted([*ROOT.glob("*.md"), *ROOT.glob("docs/*.md")]) if blocks(page)]


@pytest.mark.parametrize("page", PAGES, ids=lambda path: path.name)
def test_the_code_on_the_page_runs(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "__main__"}
    for block in blocks(page):
        exec(compile(block, page, "exec"), namespace)
