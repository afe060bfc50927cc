"""A built site in Chromium, under a sub-path on loopback, with no other host in reach."""

import contextlib
import functools
import http.server
import os
import shutil
import threading
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import Browser, Locator, Page, expect, sync_playwright

from tools.web import SiteError

PREFIX = "/a/course/"
PANEL = "jupyterapp.shell.currentWidget"
PATIENCE = 300_000  # ms
_FLAGS = [
    *("--disable-gpu", "--disable-quic", "--disable-background-networking"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
]


class _Handler(http.server.SimpleHTTPRequestHandler):
    def translate_path(self, path: str) -> str:
        return super().translate_path(path[len(PREFIX) - 1 :]) if path.startswith(PREFIX) else ""

    def copyfile(self, source: Any, target: Any) -> None:
        with contextlib.suppress(ConnectionError):
            super().copyfile(source, target)
            self.server.sent[self.path] = source.tell()

    def log_message(self, *_: object) -> None:
        pass


class Site:
    """`sent` holds the size of each file served, and `outside` what was asked of other hosts."""

    def __init__(self, folder: Path, home: str, sent: dict[str, int], browser: Browser) -> None:
        self.folder, self.home, self.sent, self._browser = folder, home, sent, browser
        self.outside: list[str] = []

    @contextlib.contextmanager
    def computer(self, width: int = 1366) -> Iterator[Page]:
        """A window with nothing stored or cached."""
        with self._browser.new_context(viewport={"width": width, "height": 800}) as context:
            context.set_default_timeout(PATIENCE)
            context.on("request", lambda request: self._note(request.url))
            page = context.new_page()
            page.on("dialog", lambda dialog: dialog.accept())
            yield page

    def megabytes(self) -> float:
        return sum(self.sent.copy().values()) / 1e6

    def _note(self, address: str) -> None:
        if address.startswith("http") and not address.startswith(
            self.home.removesuffix(PREFIX) + "/"
        ):
            self.outside.append(address)

    def open_live(self, page: Page, lesson: str) -> None:
        page.goto(f"{self.home}live/notebooks/index.html?path=notebooks/{lesson}.ipynb")
        page.wait_for_selector(".jp-RenderedMarkdown h1")


@contextlib.contextmanager
def served(folder: Path) -> Iterator[Site]:
    names = [os.environ.get("HYDROCOURSE_BROWSER"), "chromium", "google-chrome", "chromium-browser"]
    if not (program := next(filter(None, map(shutil.which, filter(None, names))), None)):
        raise SiteError("No Chromium or Chrome on PATH. Install one, or set HYDROCOURSE_BROWSER.")
    expect.set_options(timeout=60_000)
    handler = functools.partial(_Handler, directory=folder)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        server.sent = {}
        threading.Thread(target=server.serve_forever, daemon=True).start()
        home = f"http://127.0.0.1:{server.server_port}{PREFIX}"
        try:
            with sync_playwright() as playwright:
                browser = playwright.chromium.launch(executable_path=program, args=_FLAGS)
                yield Site(folder, home, server.sent, browser)
        finally:
            server.shutdown()


def command(page: Page, name: str) -> None:
    page.evaluate("async name => { await jupyterapp.commands.execute(name) }", name)


def await_python(page: Page) -> None:
    expect(page.locator("#hc-bar [role=status]")).to_have_text("Python is ready.", timeout=PATIENCE)


def await_idle(page: Page) -> None:
    ask = f"{PANEL}.sessionContext.session.kernel.requestExecute({{code: ''}}).done"
    page.evaluate(f"async () => {{ await {ask} }}")


def run_only(page: Page, code: str) -> Locator:
    """Run the first cell that holds this code, which shows a card."""
    holds = "({model}) => model.type == 'code' && model.sharedModel.source.includes(code)"
    find = f"{PANEL}.content.widgets.findIndex({holds})"
    index = page.evaluate(f"code => {PANEL}.content.activeCellIndex = {find}", code)
    command(page, "notebook:run-cell")
    card = page.locator(".jp-Notebook .jp-Cell").nth(index).locator(".hc-live")
    expect(card).to_be_visible()
    return card
