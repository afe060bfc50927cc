"""Try a built site in Chromium: the book, each live lesson, and a student's sitting."""

import argparse
import difflib
import json
import statistics
import sys
import time
import traceback
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from playwright.sync_api import Error as BrowserError
from playwright.sync_api import Locator, Page

from tools import ROOT
from tools.web import SiteError, sitting
from tools.web.browser import PANEL, Site, await_idle, await_python, command, served
from tools.web.check_book import book_faults

SLOW = 400  # ms
_BROKEN_PICTURES = """() => [...document.querySelectorAll('.jp-RenderedImage img')]
    .some(image => image.complete && !image.naturalWidth)"""
_SIGNS = {
    "a picture has no description": ".jp-RenderedImage img:not([alt])",
    "a formula is broken": "mjx-merror, mjx-container [style*='color: red']",
    "a question is in the way": ".jp-Dialog",
}
_KEYS = ["ArrowRight", "ArrowRight", "End", "PageDown", "Home", "PageUp", "ArrowRight"]
_MOVE = """async (control, key) => {
    const image = control.closest('.widget-vbox:has(> img)').querySelector(':scope > img');
    // Once a method has converged, only the caption tells one trial from the next.
    const caption = image.parentElement.querySelector(':scope > .widget-html');
    const shown = () => image.src + caption.textContent;
    const before = shown(), start = performance.now();
    const slider = control.querySelector('.noUi-target')?.noUiSlider, value = slider?.get();
    if (slider) {
        control.querySelector('.noUi-handle').dispatchEvent(new KeyboardEvent('keydown', {key}));
        if (slider.get() == value) return 0;  // it was at that end already
    } else {
        const chosen = control.querySelector('button.mod-active');
        (chosen.nextElementSibling ?? chosen.parentElement.firstElementChild).click();
    }
    while (shown() == before && performance.now() - start < 10000)
        await new Promise(done => setTimeout(done, 5));
    return shown() == before ? null : performance.now() - start;
}"""


def printed(cell: dict[str, Any]) -> list[str]:
    """A cell's output as lines of text, which is what nbval compares."""
    text = ""
    for output in cell.get("outputs", []):
        if output["output_type"] == "error":
            text += f"{output['ename']}: {output['evalue']}\n"
        else:
            text += "".join(output.get("text", ""))
            text += "".join(output.get("data", {}).get("text/plain", "")) + "\n" * (
                "data" in output
            )
    return [line for line in text.splitlines() if line]


def differences(stored: list[dict[str, Any]], run: list[dict[str, Any]]) -> Iterator[str]:
    for number, (before, after) in enumerate(zip(stored, run, strict=False), 1):
        if before["cell_type"] == "code" and not after["execution_count"]:
            yield f"cell {number} did not run"
            return
        if printed(before) != printed(after):
            lines = difflib.unified_diff(printed(before), printed(after), n=0, lineterm="")
            yield "\n    ".join([f"cell {number} is not as stored", *list(lines)[2:14]])


def _move(page: Page, control: Locator, key: str) -> float | None:
    """The time to a new picture in ms: 0 if the control did not move, and None if none came."""
    taken = control.evaluate(_MOVE, key)
    await_idle(page)
    return taken


def _move_sliders(page: Page) -> Iterator[str]:
    """The times are reported and not judged, as they depend on the machine."""
    for box in page.locator(".hc-live:has(.widget-vbox > img):has(.widget-slider)").all():
        box.scroll_into_view_if_needed()
        if (prediction := box.get_by_role("button", name="(a)")).count():
            prediction.first.click()  # which frees the slider
            await_idle(page)
        for control in box.locator(".widget-slider, .widget-toggle-buttons").all():
            label = control.locator(".widget-label").inner_text()
            times = [taken for key in _KEYS if (taken := _move(page, control, key)) != 0]
            if not times or None in times or "could not be updated" in box.inner_text():
                yield f"moving “{label}” did not redraw its picture"
                continue
            print(
                f"    slowest of {len(times)} moves {max(times):4.0f} ms, "
                f"median {statistics.median(times):4.0f} ms: {label}{' SLOW' * (max(times) > SLOW)}"
            )


def _run(site: Site, page: Page, lesson: str, has_slider: bool) -> None:
    """Open a lesson for the first time and run it, and report the download and the times."""
    site.sent.clear()
    start = time.monotonic()

    def reached(stage: str) -> str:
        return f"{stage} at {time.monotonic() - start:.1f} s and {site.megabytes():.1f} MB"

    site.open_live(page, lesson)
    stages = [reached("text")]
    await_python(page)
    stages.append(reached("Python"))
    command(page, "notebook:clear-all-cell-outputs")
    page.get_by_role("button", name="Run the lesson").click()
    if has_slider:
        page.wait_for_selector(".hc-live .noUi-handle, [data-mime-type$=stderr]", state="attached")
        stages.append(reached("first live slider"))
    await_idle(page)
    stages.append(reached("end") + ", with SciPy" * ("scipy-" in str(site.sent)))
    print(f"{lesson}: {', '.join(stages)}")


def notebook_faults(site: Site, notebook: Path) -> Iterator[str]:
    stored = json.loads(notebook.read_bytes())["cells"]
    with site.computer() as page:
        if any(cell["cell_type"] == "code" for cell in stored):
            lines = [line for cell in stored for line in printed(cell)]
            _run(site, page, notebook.stem, any(line.startswith("Slider:") for line in lines))
            yield from differences(stored, page.evaluate(f"() => {PANEL}.model.toJSON().cells"))
        else:
            site.open_live(page, notebook.stem)
            await_python(page)
            print(f"{notebook.stem}: read")
        if page.evaluate(_BROKEN_PICTURES):
            yield "a picture is broken"
        yield from (fault for fault, sign in _SIGNS.items() if page.locator(sign).count())
        yield from _move_sliders(page)


def faults(site: Site, parts: list[str]) -> Iterator[str]:
    notebooks = sorted(site.folder.glob("live/files/notebooks/*.ipynb"))
    checks = {"book": book_faults}
    checks |= {n.stem.partition("_")[0]: partial(notebook_faults, notebook=n) for n in notebooks}
    checks["sitting"] = sitting.sit
    if not notebooks or set(parts) - set(checks):
        raise SiteError(f"Give a built site's folder, and any of: {' '.join(checks)}")
    for part in parts or checks:
        try:
            yield from (f"{part}: {fault}" for fault in checks[part](site) or [])
        except (AssertionError, BrowserError):
            yield f"{part}: {traceback.format_exc()}"
    yield from (f"A page asked for {address}" for address in sorted(set(site.outside)))


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.web.check", description=__doc__)
    parser.add_argument("parts", nargs="*", help="book, sitting, or a lesson as 03 (default: all)")
    parser.add_argument("--site", type=Path, default=ROOT / "build" / "site")
    options, count = parser.parse_args(), 0
    sys.stdout.reconfigure(line_buffering=True, errors="replace")
    try:
        with served(options.site.resolve()) as site:
            for fault in faults(site, options.parts):
                count += 1
                print(f"FAULT {fault}")
    except SiteError as error:
        sys.exit(str(error))
    sys.exit(f"Faults: {count}" if count else 0)


if __name__ == "__main__":
    main()
