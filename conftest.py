import os


def pytest_configure() -> None:
    # Tests, and the kernels that nbval starts, must not touch a student's progress.
    os.environ["HYDROCOURSE_PROGRESS"] = "off"
    # On a new machine this builds the font cache, with a notice that nbval would take for output.
    import matplotlib.font_manager  # noqa: F401
