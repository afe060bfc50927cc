"""`hydrocourse lab` after a newer download, and with no home folder to write in."""

import os
import shutil
from pathlib import Path
from unittest import mock

import pytest

from hydrocourse import cli
from hydrocourse.commands import home, lab, workbook_copy

LESSON = "my-workbook/notebooks/00_a.ipynb"


@pytest.fixture
def start(tmp_path, monkeypatch):
    """Start a download of a small course, as far as JupyterLab."""

    def start(name, *arguments):
        for file in "start.py", "notebooks/00_a.ipynb", "data/pipes.csv":
            (tmp_path / name / file).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / name / file).write_bytes(b"new")
        for module in lab, workbook_copy:
            monkeypatch.setattr(module, "workbook_folder", lambda: tmp_path / name)
        start.status = cli.main(["lab", *arguments])
        return tmp_path / name / LESSON

    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", lambda _: None)
    with mock.patch.dict(os.environ, {name: str(tmp_path / "home") for name in home._FOLDERS}):
        yield start


@pytest.mark.parametrize(
    ("old", "new", "noted"),
    [
        ("Desktop/course", "Downloads/hydrocourse-main", True),
        ("hydrocourse-main", "hydrocourse-main 2", False),
        ("hydrocourse-main/hydrocourse-main", "hydrocourse-main (1)/hydrocourse-main", False),
    ],
)
def test_a_newer_download_finds_the_work(start, tmp_path, capsys, old, new, noted):
    start(old).write_bytes(b"my work")
    (tmp_path / old / "my-workbook" / "notes.txt").write_bytes(b"mine")
    if not noted:  # the first edition left no note
        shutil.rmtree(tmp_path / "home")
    assert start(new).read_bytes() == (tmp_path / old / LESSON).read_bytes() == b"my work"
    assert (tmp_path / new / "my-workbook" / "notes.txt").read_bytes() == b"mine"
    assert f"copied from {tmp_path / old}" in capsys.readouterr().out
    start(new).write_bytes(b"more work")
    assert (start(old).read_bytes(), start(new).read_bytes()) == (b"my work", b"more work")


def test_a_named_folder_starts_empty(start, tmp_path):
    start("old").write_bytes(b"my work")
    assert start("new", str(tmp_path / "fresh")).exists() is False
    assert (tmp_path / "fresh/notebooks/00_a.ipynb").read_bytes() == b"new"


def test_a_failed_copy_is_tried_again(start, tmp_path, monkeypatch, capsys):
    def fill_the_disk(_source, to, **_):
        (to / "notebooks").mkdir(parents=True)
        raise OSError(28, "No space left")

    start("old").write_bytes(b"my work")
    with monkeypatch.context() as patch:
        patch.setattr("shutil.copytree", fill_the_disk)
        start("new")
    assert (start.status, list(tmp_path.glob("new/*my-workbook*"))) == (2, [])
    assert "No space left" in capsys.readouterr().err
    assert start("new").read_bytes() == b"my work"


def test_with_no_home_jupyterlab_is_lent_one(start, tmp_path, monkeypatch, capsys):
    def launch(_options):
        for name in home._FOLDERS:
            Path(os.environ[name], "file").touch()

    (tmp_path / "home").touch()  # a file, which stops even an administrator
    monkeypatch.setattr("jupyterlab.labapp.LabApp.launch_instance", launch)
    assert (start("course").exists(), start.status) == (True, 0)
    assert capsys.readouterr().out.count("cannot be written to") == 1
