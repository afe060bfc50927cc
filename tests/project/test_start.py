"""start.py's decisions. Its environments are real here, but uv and pip are played by the test."""

import os
import re
import runpy
import shutil
import subprocess
import sys
import venv
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import pytest

from tools import ROOT

LAUNCHER = "Open-on-Windows.bat" if os.name == "nt" else "Open-on-macOS.command"


def succeed():
    return 0


@pytest.fixture
def machine(tmp_path, monkeypatch):
    machine = SimpleNamespace(folder=tmp_path / "Zoë Day" / "course", installs=[], ran=[])
    machine.uv = machine.pip = succeed
    machine.folder.mkdir(parents=True)
    for name in ("start.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, machine.folder)
    call, create = subprocess.call, venv.create

    def pretend(line, **options):
        if "-c" in line:
            return call(line, **options)
        if "pip" not in line:
            machine.ran.append(line)
            return 0
        by = Path(line[0]).stem.replace("python", "pip")
        if not (status := getattr(machine, by)()) and line[-1] != "uv":
            machine.installs.append([by, *line[1:]])
        if not status and "--editable" in line:
            site = next(machine.folder.glob(".start-env/[Ll]ib/**/site-packages"))
            (site / "_hydrocourse.pth").write_text(str(machine.folder), encoding="utf-8")
        return status

    def start(*arguments):
        runpy.run_path(str(machine.folder / "start.py"))["main"](list(arguments))

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("subprocess.call", pretend)
    monkeypatch.setattr("os.execv", lambda *_: None)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("venv.create", lambda path, **o: create(path, **o | {"with_pip": False}))
    machine.start = start
    with mock.patch.dict(os.environ):
        yield machine


def test_a_second_start_installs_nothing_and_arguments_are_passed_on(machine):
    machine.start()
    machine.start("my lessons", "--port", "9999")
    machine.start("solve", "net.inp")
    (install,) = machine.installs
    assert (install[0], install[-1], "--constraint=constraints.txt" in install) == ("uv", ".", True)
    assert [line[line.index("-m") + 1 :] for line in machine.ran] == [
        ["hydrocourse", "lab"],
        ["hydrocourse", "lab", "my lessons", "--port", "9999"],
        ["hydrocourse", "solve", "net.inp"],
    ]


def test_the_test_tools_come_with_the_first_test(machine):
    for arguments in [], ["test"], [], ["test", "-k", "rhrm"]:
        machine.start(*arguments)
    assert ["nbval" in install for install in machine.installs] == [False, True]
    assert machine.ran[-1][3:5] + machine.ran[-1][-2:] == ["pytest", "--nbval", "-k", "rhrm"]


def forbidden():
    raise PermissionError


@pytest.mark.parametrize("uv", [lambda: 2, forbidden])
def test_pip_takes_over_from_uv(machine, uv):
    machine.uv = uv
    machine.start()
    assert ([install[0] for install in machine.installs], len(machine.ran)) == (["pip"], 1)


def test_the_environment_finds_the_package_past_an_accent_and_ignores_the_outside(
    machine, tmp_path
):
    (machine.folder / "ours.py").touch()
    (tmp_path / "theirs.py").touch()
    os.environ.update(PYTHONPATH=str(tmp_path), PIP_USER="1", PIP_TARGET=str(tmp_path))
    os.environ["PYTHONDONTWRITEBYTECODE"] = "1"
    machine.start()
    assert (os.environ["PIP_USER"], os.environ.get("PIP_TARGET")) == ("0", None)
    assert next(machine.folder.rglob("*hydrocourse.pth")).read_bytes().isascii()
    python = machine.ran[0][0]
    found = [subprocess.call([python, "-P", "-c", f"import {name}"]) for name in ("ours", "theirs")]
    assert list(machine.folder.glob("__pycache__/ours.*.pyc"))
    assert found == [0, 1]


def test_the_launcher_passes_on_its_arguments_and_status(tmp_path, monkeypatch):
    folder = tmp_path / "Zoë (Day)"
    folder.mkdir()
    launcher = shutil.copy(ROOT / LAUNCHER, folder)
    (folder / "start.py").write_text("import sys; sys.exit(len(sys.argv[1]))", encoding="utf-8")
    monkeypatch.setenv("PATH", f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}")
    monkeypatch.setenv("PYTHONHOME", str(tmp_path / "another program's"))
    assert subprocess.run([launcher, "seventh"], input=b"\n").returncode == 7


def test_the_launcher_says_where_to_get_python(tmp_path):
    # The macOS file also looks where the installers put Python, whatever the path.
    text = re.sub(rb"/\S+/bin/python3", b"", (ROOT / LAUNCHER).read_bytes())
    launcher = Path(shutil.copy(ROOT / LAUNCHER, tmp_path))
    launcher.write_bytes(text)
    (tmp_path / "start.py").touch()
    nowhere = os.environ | dict.fromkeys(["PATH", "LOCALAPPDATA"], str(tmp_path))
    result = subprocess.run([launcher], env=nowhere, input=b"\n", capture_output=True)
    assert (result.returncode, b"python.org/downloads" in result.stdout) == (1, True)


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize(("pip", "message"), [(interrupt, "Start again"), (lambda: 1, "internet")])
def test_an_unfinished_set_up_is_explained_and_then_done_afresh(machine, pip, message):
    machine.uv = machine.pip = pip
    with pytest.raises(SystemExit, match=message):
        machine.start()
    assert machine.ran == []
    debris = machine.folder / ".start-env" / "half a package"
    debris.touch()
    machine.uv = machine.pip = succeed
    machine.start()
    assert (len(machine.installs), len(machine.ran), debris.exists()) == (1, 1, False)


@pytest.mark.parametrize("change", ["moved", "pins", "python lost"])
def test_a_stale_environment_is_made_again(machine, change):
    machine.start()
    if change == "moved":
        machine.folder = machine.folder.rename(machine.folder.with_name("elsewhere"))
    elif change == "pins":
        (machine.folder / "constraints.txt").write_text("numpy==2.0.0\n", encoding="utf-8")
    else:
        for python in machine.folder.glob(".start-env/*/python*"):
            if not python.is_dir():
                python.unlink()
    machine.start()
    machine.start()
    assert len(machine.installs) == 2


def test_too_old_a_python_is_told_so(machine, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(SystemExit, match=r"3\.11 or later.*3\.9"):
        patch.setattr(sys, "version_info", (3, 9, 0))
        machine.start()


def test_a_python_newer_than_the_pins_gets_the_newest_packages(machine, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(sys, "version_info", (3, 99, 0))
        machine.start()
    assert not [word for word in machine.installs[0] if "constraint" in str(word)]
