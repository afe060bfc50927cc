"""The book's links, pictures, formulas and search, at a phone's width."""

from collections.abc import Iterator
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import parse_qs, unquote, urlsplit

from playwright.sync_api import expect

from tools.web.browser import Site

PHONE = 375  # pixels
_FAULTS = r"""async () => {
    await window.MathJax?.startup?.promise;
    const faults = [], all = selector => [...document.querySelectorAll(selector)];
    for (const formula of all('.math'))
        if (!formula.querySelector('svg') || formula.querySelector('[data-mjx-error], [fill=red]'))
            faults.push(`a formula is broken: ${formula.textContent.slice(0, 60)}`);
    if (document.documentElement.scrollWidth > innerWidth) faults.push('it is wider than a phone');
    all('article :is(.math, pre, code, style)').forEach(part => part.remove());
    const text = document.querySelector('article').textContent;
    for (const [left] of text.matchAll(/\$[^\s\d].{0,30}|\\[a-z]{3,}|To make it live/g))
        faults.push(`it shows “${left}”`);
    return faults;
}"""


class _Page(HTMLParser):
    def __init__(self, file: Path) -> None:
        super().__init__()
        self.ids, self.links, self.undescribed = {"", "top"}, [], 0
        self.feed(file.read_text(encoding="utf-8"))

    def handle_starttag(self, tag: str, attributes: list[tuple[str, str | None]]) -> None:
        given = dict(attributes)
        self.ids.add(given.get("id") or "")
        self.links += [given[name] for name in ("href", "src") if given.get(name)]
        self.undescribed += tag == "img" and given.get("alt") in (None, "", given.get("src"))


def _pages(folder: Path) -> list[Path]:
    return [file for file in sorted(folder.rglob("*.html")) if folder / "live" not in file.parents]


def link_faults(folder: Path) -> Iterator[str]:
    pages = {file: _Page(file) for file in _pages(folder)}
    for file, page in pages.items():
        if page.undescribed:
            yield f"{file.name}: a picture has no description"
        for link in page.links:
            if (parts := urlsplit(link)).scheme:
                continue
            target = (file.parent / unquote(parts.path)).resolve() if parts.path else file
            opened = [folder / "live/files" / p for p in parse_qs(parts.query).get("path", [])]
            anchored = target not in pages or unquote(parts.fragment) in pages[target].ids
            if not (anchored and all(path.is_file() for path in [target, *opened])):
                yield f"{file.name}: the link to {link} is broken"


def book_faults(site: Site) -> Iterator[str]:
    yield from link_faults(site.folder)
    with site.computer(PHONE) as page:
        for file in (files := _pages(site.folder)):
            page.goto(site.home + file.relative_to(site.folder).as_posix())
            yield from (f"{file.name}: {fault}" for fault in page.evaluate(_FAULTS))
        page.goto(f"{site.home}search.html?q=Joukowsky")
        expect(page.locator("#search-results a[href*='08_water_hammer']").first).to_be_visible()
    print(f"book: {len(files)} pages read")
