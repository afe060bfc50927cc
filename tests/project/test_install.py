"""Installed from a wheel or a git URL, away from the checkout, the workbook opens and runs."""

import os
import subprocess
import sys
import venv
import zipfile

import nbformat
import pytest
from playwright.sync_api import expect

from hydrocourse.commands.workbook_copy import copy_workbook
from tests.support import jupyterlab_driver as lab
from tools import ROOT
from tools.lessons import complaints

pytestmark = pytest.mark.install


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("dist")
    command = [sys.executable, "-m", "pip", "wheel", "--no-deps", "--wheel-dir", folder, ROOT]
    subprocess.run(command, check=True)
    return next(folder.glob("*.whl"))


def files_in(folder, pattern):
    return {path.relative_to(folder).as_posix() for path in folder.glob(pattern) if path.is_file()}


def test_the_wheel_holds_the_package_the_lessons_and_the_data_and_no_more(wheel, tmp_path):
    copy_workbook(tmp_path)
    expected = {f"hydrocourse/shipped/{name}" for name in files_in(tmp_path, "[!.]*/**/*")}
    for name in files_in(ROOT / "hydrocourse", "jupyter/**/*"):
        expected.add(f"hydrocourse-0.1.0.data/data/share/{name}")
    expected |= {name for name in files_in(ROOT, "hydrocourse/**/*") if "__pycache__" not in name}
    with zipfile.ZipFile(wheel) as archive:
        assert {name for name in archive.namelist() if ".dist-info/" not in name} == expected


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_a_clean_install_opens_the_workbook_and_runs_a_lesson_with_its_tutor(
    source, wheel, browser, tmp_path, monkeypatch
):
    if source == "git" and not (ROOT / ".git").exists():
        pytest.skip("This copy is not a git repository.")
    monkeypatch.delenv("PYTHONPATH", raising=False)
    venv.create(tmp_path / "env", with_pip=True)
    scripts = tmp_path / "env" / ("Scripts" if os.name == "nt" else "bin")
    package = wheel if source == "wheel" else f"git+{ROOT.as_uri()}"
    install = [scripts / "pip", "install", "--quiet", "--no-compile", package]
    subprocess.run([*install, "--constraint", ROOT / "constraints.txt"], cwd=tmp_path, check=True)

    server = lab.Server(tmp_path, command=[scripts / "hydrocourse"])
    with server, server.lesson(browser, "03_rhrm.ipynb") as page:
        cells = [nbformat.from_dict(cell) for cell in lab.run_all(page)]
        assert [text for cell in cells for text in complaints(cell)] == []
        expect(lab.sliders(page).first).to_be_visible(timeout=60_000)
        assert list(lab.move_each_control(page, lab.sliders(page).first))
        # Trial 2 starts from the lesson's corrected flow, −0.1055 m³/s.
        box = page.get_by_label("Trial 2, Q of pipe 2")
        for typed, mark in ("0.1055", "slip"), ("-0.1055", "right"):
            box.fill(typed)
            box.press("Enter")
            expect(page.locator(f".hc-{mark} input")).to_have_value(typed, timeout=60_000)
    assert (tmp_path / "my-workbook" / "data" / "three-reservoirs" / "pipes.csv").exists()
