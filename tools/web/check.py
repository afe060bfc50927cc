"""Try a built site in Chromium: the book, each live lesson, and a student's sitting."""

import argparse
import difflib
import json
import statistics
import sys
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from playwright.sync_api import Page

from tools.web import ROOT, SiteError, sitting
from tools.web.browser import PANEL, Site, await_idle, await_python, command, served
from tools.web.check_book import book_faults

SLOW = 400  # ms
_BROKEN_PICTURES = """() => [...document.querySelectorAll('.jp-RenderedImage img')]
    .some(image => image.complete && !image.naturalWidth)"""
_MOVE = """async (control, turn) => {
    const image = control.closest('.widget-vbox:has(> img)').querySelector(':scope > img');
    // Once a method has converged, only the caption tells one trial from the next.
    const shown = () => image.src + image.nextElementSibling.textContent;
    const before = shown(), start = performance.now();
    const slider = control.querySelector('.noUi-target')?.noUiSlider;
    if (slider) {
        const {min, max} = slider.options.range;
        control.key ??= slider.get(true) > (min + max) / 2 ? 'ArrowLeft' : 'ArrowRight';
        const handle = control.querySelector('.noUi-handle'), key = control.key;
        handle.dispatchEvent(new KeyboardEvent('keydown', {key}));
        if ([min, max].includes(slider.get(true))) delete control.key;
    } else control.querySelector('button:not(.mod-active)').click();
    while (shown() == before && performance.now() - start < 20000)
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


def _move_sliders(page: Page) -> Iterator[str]:
    """The times are reported and not judged, as they depend on the machine."""
    for box in page.locator(".hc-live:has(.widget-vbox > img):has(.widget-slider)").all():
        box.scroll_into_view_if_needed()
        if (prediction := box.get_by_role("button", name="(a)")).count():
            prediction.first.click()  # which frees the slider
            await_idle(page)
        for control in box.locator(".widget-slider, .widget-toggle-buttons").all():
            label = control.locator(".widget-label").inner_text()
            times = [control.evaluate(_MOVE) for _ in range(3)]
            if None in times or "could not be updated" in box.inner_text():
                yield f"moving “{label}” did not redraw its picture"
                continue
            middle = statistics.median(times)
            print(
                f"    {middle:4.0f} ms (best {min(times):.0f})  {label}", "SLOW" * (middle > SLOW)
            )


def lesson_faults(site: Site, page: Page, lesson: Path) -> Iterator[str]:
    site.sent.clear()
    start = time.monotonic()
    site.open_live(page, lesson.stem)
    text = time.monotonic() - start
    await_python(page)
    ready, first = time.monotonic() - start, sum(site.sent.values())
    command(page, "notebook:clear-all-cell-outputs")
    page.get_by_role("button", name="Run the lesson").click()
    stored = json.loads(lesson.read_bytes())["cells"]
    if any(line.startswith("Slider:") for cell in stored for line in printed(cell)):
        page.wait_for_selector(".hc-live .noUi-handle, [data-mime-type$=stderr]", state="attached")
    slider = time.monotonic() - start
    await_idle(page)
    print(
        f"{lesson.stem}: text at {text:.1f} s, Python at {ready:.1f} s and {first / 1e6:.1f} MB, "
        f"first slider at {slider:.1f} s, end at {time.monotonic() - start:.1f} s and "
        f"{sum(site.sent.values()) / 1e6:.1f} MB{', with SciPy' * ('scipy-' in str(site.sent))}"
    )
    yield from differences(stored, page.evaluate(f"() => {PANEL}.model.toJSON().cells"))
    if page.evaluate(_BROKEN_PICTURES):
        yield "a picture is broken"
    if page.locator(".jp-RenderedImage img:not([alt])").count():
        yield "a picture has no description"
    yield from _move_sliders(page)


def faults(site: Site, parts: list[str]) -> Iterator[str]:
    lessons = {file.name[:2]: file for file in site.folder.glob("live/files/notebooks/*.ipynb")}
    known = ["book", *sorted(lessons), "sitting"]
    if not lessons or set(parts) - set(known):
        raise SiteError(f"Give a built site's folder, and any of: {' '.join(known)}")
    for part in parts or known:
        if part == "book":
            yield from book_faults(site)
        elif part == "sitting":
            sitting.sit(site)
        else:
            with site.computer() as page:
                yield from (f"{part}: {f}" for f in lesson_faults(site, page, lessons[part]))
    yield from (f"A page asked for {address}" for address in sorted(set(site.outside)))


def main() -> None:
    parser = argparse.ArgumentParser("python -m tools.web.check", description=__doc__)
    parser.add_argument("parts", nargs="*", help="book, sitting, or a lesson as 03 (default: all)")
    parser.add_argument("--site", type=Path, default=ROOT / "build" / "site")
    options, count = parser.parse_args(), 0
    try:
        with served(options.site.resolve()) as site:
            for fault in faults(site, options.parts):
                count += 1
                print(f"FAULT {fault}", flush=True)
    except SiteError as error:
        sys.exit(str(error))
    sys.exit(f"Faults: {count}" if count else 0)


if __name__ == "__main__":
    main()
