"""start.py's decisions. Its environments are real here, but pip is played by the test."""

import runpy
import shutil
import subprocess
import sys
import venv
from types import SimpleNamespace

import pytest

from tools.lessons import ROOT


@pytest.fixture
def machine(tmp_path, monkeypatch):
    machine = SimpleNamespace(folder=tmp_path / "my course", pip=lambda: 0, installs=[], ran=[])
    machine.folder.mkdir()
    for name in ("start.py", "pyproject.toml", "constraints.txt"):
        shutil.copy(ROOT / name, machine.folder)
    call, create = subprocess.call, venv.create

    def pretend(line, **options):
        if "-c" in line:
            return call(line, **options)
        (machine.installs if "pip" in line else machine.ran).append(line)
        return machine.pip() if "pip" in line else 0

    def start(*arguments):
        runpy.run_path(str(machine.folder / "start.py"))["main"](list(arguments))

    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("subprocess.call", pretend)
    monkeypatch.setattr("os.execv", lambda *_: None)
    monkeypatch.setattr("signal.signal", lambda *_: None)
    monkeypatch.setattr("venv.create", lambda path, **o: create(path, **o | {"with_pip": False}))
    machine.start = start
    return machine


def test_a_second_start_installs_nothing_and_arguments_are_passed_on(machine):
    machine.start()
    machine.start("my lessons", "--port", "9999")
    machine.start("solve", "net.inp")
    machine.start("test", "-k", "rhrm")
    (install,) = machine.installs
    assert "--constraint=constraints.txt" in install
    *commands, test = [line[line.index("-m") + 1 :] for line in machine.ran]
    assert commands == [
        ["hydrocourse", "lab"],
        ["hydrocourse", "lab", "my lessons", "--port", "9999"],
        ["hydrocourse", "solve", "net.inp"],
    ]
    assert test[:2] + test[-2:] == ["pytest", "--nbval", "-k", "rhrm"]


def interrupt():
    raise KeyboardInterrupt


@pytest.mark.parametrize(("pip", "message"), [(interrupt, "Start again"), (lambda: 1, "internet")])
def test_an_unfinished_set_up_is_explained_and_then_done_afresh(machine, pip, message):
    machine.pip = pip
    with pytest.raises(SystemExit, match=message):
        machine.start()
    assert machine.ran == []
    debris = machine.folder / ".start-env" / "half a package"
    debris.touch()
    machine.pip = lambda: 0
    machine.start()
    assert (len(machine.installs), len(machine.ran), debris.exists()) == (2, 1, False)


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
