"""Film lesson 3's slider for α in real JupyterLab, for the README.

python tools/readme_picture.py
"""

import io
import sys
import tempfile
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))
from tests.support import jupyterlab_driver as lab  # noqa: E402

STOPS = 12  # positions of the handle


def film() -> list[Image.Image]:
    frames = []
    with (
        tempfile.TemporaryDirectory() as home,
        lab.chromium() as browser,
        lab.Server(Path(home), "workbook") as server,
        server.lesson(browser, "03_rhrm.ipynb") as page,
    ):
        lab.run_all(page)
        slider = lab.sliders(page).first
        slider.scroll_into_view_if_needed()
        for stop in range(1, STOPS + 1):
            track = slider.locator(".noUi-base").first.bounding_box()
            page.mouse.click(track["x"] + track["width"] * stop / (STOPS + 3), track["y"] + 1)
            page.wait_for_timeout(1500)
            frames.append(Image.open(io.BytesIO(slider.screenshot())).convert("RGB"))
    return frames


if __name__ == "__main__":
    first, *rest = film()
    first.save(
        ROOT / "docs" / "slider.gif", save_all=True, append_images=rest, duration=700, loop=0
    )
