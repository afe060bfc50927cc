"""Photograph the tutor catching a slip in real JupyterLab, for the README.

python tools/readme_picture.py
"""

import os
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))
from tests.exercises.test_tutor_in_browser import trial_typed  # noqa: E402
from tests.support import jupyterlab_driver as lab  # noqa: E402


def photograph(home: Path) -> bytes:
    with lab.chromium() as browser, trial_typed(browser, home) as page:
        page.get_by_role("button", name="Add trial 2").wait_for()
        page.wait_for_timeout(3000)  # the drawing comes last
        return page.locator(".hc-tutor").screenshot()


if __name__ == "__main__":
    os.environ["HYDROCOURSE_PROGRESS"] = "off"
    with tempfile.TemporaryDirectory() as home:
        (ROOT / "docs" / "tutor.png").write_bytes(photograph(Path(home)))
