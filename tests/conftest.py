import os

import pytest

from tests.support import jupyterlab_driver


def pytest_configure():
    # On a new machine this builds the font cache, with a notice that nbval would take for output.
    import matplotlib.font_manager  # noqa: F401


@pytest.fixture(scope="module")
def browser():
    if not jupyterlab_driver.find_browser():
        give_up = pytest.fail if os.environ.get("HYDROCOURSE_REQUIRE_BROWSER") else pytest.skip
        give_up("No Chromium or Chrome on PATH. Install one, or set HYDROCOURSE_BROWSER to it.")
    with jupyterlab_driver.chromium() as browser:
        yield browser
