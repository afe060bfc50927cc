import os

import pytest

# Each file's tests go to one worker, so the longest files must start first or one core ends idle.
LONGEST = "test_lessons_run.py", "test_browser.py", "test_install.py"


def pytest_configure() -> None:
    # Tests, and the kernels that nbval starts, must not touch a student's progress.
    os.environ["HYDROCOURSE_PROGRESS"] = "off"
    # Two workers fill two cores, and idle BLAS threads would spin against them.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # On a new machine this builds the font cache, with a notice that nbval would take for output.
    import matplotlib.font_manager  # noqa: F401


def pytest_collection_modifyitems(items: list[pytest.Item]) -> None:
    places = {name: place for place, name in enumerate(LONGEST)}
    items.sort(key=lambda item: places.get(item.path.name, len(places)))
