"""The `hydrocourse` command and its `lab`."""

import json
import os
import subprocess
import sys
import urllib.error
from pathlib import Path

import pytest

from hydrocourse import cli
from hydrocourse.commands import lab, workbook_copy
from hydrocourse.errors import ConvergenceError, InputError
from tests.support import jupyterlab_driver
from tools import LESSONS, NOTEBOOKS, ROOT


def files_in(folder):
    found = (
        path for path in folder.rglob("*") if path.is_file() and path.name != workbook_copy.EDITIONS
    )
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in found}


def lesson(digest, *cells):
    return json.dumps({"cells": cells, "metadata": {"hydrocourse": {"digest": digest}}}).encode()


@pytest.fixture
def course(tmp_path, monkeypatch):
    """A small course in place of the real one."""
    folder = tmp_path / "course"
    junk = ["notebooks/text/00_a.md", "notebooks/.ipynb_checkpoints/00_a.ipynb", "data/~$a.xlsx"]
    for name in ["notebooks/00_a.ipynb", "notebooks/01_b.ipynb", "data/net/pipes.csv", *junk]:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(lesson("first"))
    for module in lab, workbook_copy:
        monkeypatch.setattr(module, "workbook_folder", lambda: folder)
    return folder


@pytest.mark.parametrize(
    ("line", "folder", "options"),
    [
        ("", None, ""),
        ("mine", "mine", ""),
        ("--port 9999", None, "--port 9999"),
        ("mine --port 9999", "mine", "--port 9999"),
        ("--port 9999 mine", "mine", "--port 9999"),
        ("--port=9999 mine", "mine", "--port=9999"),
        ("--no-browser mine -y", "mine", "--no-browser -y"),
        ("--ServerApp.port 9999 --no-browser", None, "--ServerApp.port 9999 --no-browser"),
    ],
)
def test_the_value_of_an_option_is_not_taken_for_the_folder(line, folder, options):
    expected = Path(folder).resolve() if folder else ROOT / "my-workbook"
    args = cli._parse(["lab", *line.split()])
    assert lab.split_arguments(args.passed_on) == (expected, options.split())


@pytest.mark.parametrize("inside", [".", "my-workbook", "my-workbook/notebooks"])
def test_without_a_checkout_the_default_folder_is_here(course, tmp_path, monkeypatch, inside):
    (tmp_path / "my-workbook" / "notebooks").mkdir(parents=True)
    monkeypatch.chdir(tmp_path / inside)
    assert lab.split_arguments([])[0] == tmp_path / "my-workbook"


@pytest.mark.parametrize(
    ("arguments", "remedy"),
    [
        (["my", "lessons"], "double quotes"),
        (["--notebook-dir=mine"], "hydrocourse lab FOLDER"),
        ([str(ROOT / "start.py")], "a folder that you can write in"),
    ],
)
def test_bad_arguments_get_one_line(arguments, remedy, capsys):
    assert cli.main(["lab", *arguments]) == 2
    (message,) = capsys.readouterr().err.splitlines()
    assert remedy in message


def test_only_what_is_missing_is_copied(course, tmp_path):
    mine = tmp_path / "mine"
    workbook_copy.copy_workbook(mine)
    names = ["notebooks/00_a.ipynb", "notebooks/01_b.ipynb", "data/net/pipes.csv"]
    assert files_in(mine) == dict.fromkeys(names, lesson("first"))
    own = {"notebooks/00_a.ipynb": b"my work", "data/net/pipes.csv": b"", "notes.txt": b"mine"}
    for name, content in own.items():
        (mine / name).write_bytes(content)
    (mine / "notebooks/01_b.ipynb").unlink()
    workbook_copy.copy_workbook(mine)
    assert files_in(mine) == own | {"notebooks/01_b.ipynb": lesson("first")}


def test_an_interrupted_copy_leaves_no_half_file(course, tmp_path, monkeypatch):
    def interrupt(_descriptor):
        raise KeyboardInterrupt

    monkeypatch.setattr("os.fsync", interrupt)
    assert cli.main(["lab", str(tmp_path / "mine")]) == 130
    assert files_in(tmp_path / "mine") == {}


def test_a_new_edition_is_mentioned_and_the_students_edits_are_not(course, tmp_path):
    mine = tmp_path / "mine"
    workbook_copy.copy_workbook(mine)
    (mine / "notebooks/00_a.ipynb").write_bytes(lesson("first", "my own cell"))
    (mine / "notebooks/01_b.ipynb").write_bytes(b"not a notebook")
    assert workbook_copy.revised_lessons(mine) == []
    (course / "notebooks/00_a.ipynb").write_bytes(lesson("second"))
    assert workbook_copy.revised_lessons(mine) == ["00_a.ipynb"]


def test_changed_data_are_mentioned_and_the_students_edits_are_not(course, tmp_path):
    mine, name = tmp_path / "mine", "data/net/pipes.csv"

    def start():
        workbook_copy.copy_workbook(mine)
        return workbook_copy.revised_data(mine)

    assert start() == []
    (mine / name).write_bytes(b"my own pipes")
    assert start() == []
    (course / name).write_bytes(b"corrected\n")
    assert start() == start() == [name]
    assert (mine / name).read_bytes() == b"my own pipes"
    (mine / name).rename(mine / "data/net/old.csv")
    assert start() == []
    (mine / name).write_bytes(b"mine again")
    (course / name).write_bytes(b"corrected\r\n")
    assert start() == []


def test_a_folder_from_the_first_edition_has_no_record(course, tmp_path):
    name, mine = "data/template/pumps.csv", tmp_path / "mine"
    first = b"Pipe,Flow (L/s),Head (m)\n1,0,60\n1,40,52\n1,80,28\n"
    for folder, contents in (course, first), (mine, b"my own pump"):
        (folder / name).parent.mkdir(parents=True)
        (folder / name).write_bytes(contents)
    assert workbook_copy.revised_data(mine) == []
    (course / name).write_bytes(first.replace(b"28", b"29"))
    workbook_copy.copy_workbook(mine)
    assert workbook_copy.revised_data(mine) == [name]


def test_jupyterlab_opens_the_first_lesson_behind_a_token_with_this_python(tmp_path, monkeypatch):
    other = tmp_path / "elsewhere" / "kernels" / "python3"
    other.mkdir(parents=True)
    spec = {"argv": ["another-python"], "display_name": "Another", "language": "python"}
    (other / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
    monkeypatch.setenv("JUPYTER_PATH", str(tmp_path / "elsewhere"))
    with jupyterlab_driver.Server(tmp_path, "my léssons") as server:
        listing = server.request("api/contents/notebooks")["content"]
        assert sorted(file["name"] for file in listing) == [path.name for path in NOTEBOOKS]
        with pytest.raises(urllib.error.HTTPError, match="403"):
            jupyterlab_driver.direct.open(f"{server.url}api/contents")
        with jupyterlab_driver.direct.open(server.url) as sign_in:
            assert LESSONS[0].name in sign_in.url
        kernel = server.request("api/kernelspecs")["kernelspecs"]["python3"]["spec"]
        assert kernel["argv"][0] in ("python", sys.executable)  # Jupyter reads "python" as its own


@pytest.mark.parametrize(("error", "status"), [(InputError, 2), (ConvergenceError, 1)])
def test_an_error_becomes_a_message_and_a_status(error, status, monkeypatch, capsys):
    def fail(_args):
        raise error("Pipe '1' is at fault.")

    monkeypatch.setattr(lab, "run", fail)
    assert cli.main(["lab"]) == status
    assert capsys.readouterr() == ("", "hydrocourse: Pipe '1' is at fault.\n")


@pytest.mark.parametrize("command", cli.COMMANDS)
def test_each_command_has_help(command, capsys):
    with pytest.raises(SystemExit, match="0"):
        cli.main([command, "--help"])
    assert f"usage: hydrocourse {command}" in capsys.readouterr().out


def test_only_lab_takes_unknown_options(capsys):
    with pytest.raises(SystemExit, match="2"):
        cli.main(["solve", "net.inp", "--prot"])
    assert "--prot" in capsys.readouterr().err


def test_greek_does_not_crash_a_western_code_page():
    code = "from hydrocourse import cli; from hydrocourse.commands import lab\n"
    code += "lab.run = lambda _: print('\\u0394Q in m\\xb3/s, \\u674e'); cli.main(['lab'])"
    environment = os.environ | {"PYTHONIOENCODING": "cp1252"}
    printed = subprocess.check_output([sys.executable, "-c", code], env=environment)
    assert printed.decode("cp1252").strip() == "dQ in m³/s, \\u674e"
