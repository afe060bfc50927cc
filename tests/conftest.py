import os

import pytest

from hydrocourse.exercises import record
from tests.support import jupyterlab_driver


@pytest.fixture(autouse=True)
def no_progress_from_other_tests():
    yield
    record._unsaved.clear()
    record._fileless.clear()


@pytest.fixture
def progress_file(tmp_path, monkeypatch):
    """A progress file of the test's own, which kernels that it starts use too."""
    monkeypatch.setenv("HYDROCOURSE_PROGRESS", str(file := tmp_path / "progress.json"))
    return file


@pytest.fixture(scope="module")
def browser():
    if not jupyterlab_driver.find_browser():
        give_up = pytest.fail if os.environ.get("HYDROCOURSE_REQUIRE_BROWSER") else pytest.skip
        give_up("No Chromium or Chrome on PATH. Install one, or set HYDROCOURSE_BROWSER to it.")
    with jupyterlab_driver.chromium() as browser:
        yield browser
