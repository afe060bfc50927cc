"""Set up the workbook and open it. Only Python 3.11 or later need be installed.

    python start.py [FOLDER] [JupyterLab options]    open the lessons
    python start.py test [pytest options]            run all the tests
    python start.py solve|check|sheets ...           the other commands of hydrocourse

An old Python must get as far as the message below, so this file has no newer syntax.
"""

from __future__ import print_function

import hashlib
import os
import signal
import subprocess
import sys

if sys.version_info < (3, 11):
    sys.exit(
        "The workbook needs Python 3.11 or later, and this is Python %d.%d. "
        "Install a newer one from python.org." % sys.version_info[:2]
    )

import tomllib
import venv
from pathlib import Path

NEWEST_PINNED = (3, 15)
ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".start-env"  # not .venv, which may be the user's own: this one gets cleared
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
STAMP = ENVIRONMENT / "complete.txt"
PYTEST = ["pytest", "--nbval", "--nbval-current-env", "--numprocesses=2", "--dist=loadscope"]
FAILED = """
The set-up did not finish: %s
Check the internet connection and the free disk space (1.5 GB), close the workbook if it is open,
and start again. On Windows, keep this folder's path short. docs/install.md has more help."""


def fingerprint():
    """Changes when the folder moves or other packages are wanted."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    pins = (ROOT / "constraints.txt").read_text(encoding="utf-8")
    return hashlib.sha256(ascii([ROOT, project, pins]).encode()).hexdigest().encode()


def ready():
    try:
        return STAMP.read_bytes() == fingerprint() and subprocess.call([PYTHON, "-c", ""]) == 0
    except OSError:
        return False


def set_up():
    print("Setting up the workbook. This takes a few minutes, the first time only.", flush=True)
    STAMP.unlink(missing_ok=True)
    venv.create(ENVIRONMENT, clear=True, symlinks=os.name != "nt", with_pip=True)
    install = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "--only-binary=:all:"]
    if sys.version_info[:2] <= NEWEST_PINNED:
        install.append("--constraint=constraints.txt")
    else:
        print("This Python is newer than the tested ones, so the newest packages are used.")
    if subprocess.call(install + ["--editable", ".[test]"], cwd=ROOT):
        sys.exit(FAILED % "pip could not install the packages. Its reason is above.")
    STAMP.write_bytes(fingerprint())  # last, so that an interrupted set-up starts afresh


def command(arguments):
    """The module to run in the environment, and its arguments."""
    if arguments[:1] == ["test"]:
        os.chdir(ROOT)
        return PYTEST + arguments[1:]
    if arguments[:1] in (["lab"], ["solve"], ["check"], ["sheets"]):
        return ["hydrocourse"] + arguments
    return ["hydrocourse", "lab"] + arguments


def main(arguments):
    if arguments[:1] in (["-h"], ["--help"]):
        print(__doc__.rpartition("\n\n")[0])
        return 0
    try:
        if not ready():
            set_up()
    except KeyboardInterrupt:
        sys.exit("\nStopped. Start again to finish the set-up.")
    except (OSError, ValueError, subprocess.CalledProcessError) as error:
        sys.exit(FAILED % error)
    line = [str(PYTHON), "-P", "-m"] + command(arguments)
    if os.name != "nt":
        os.execv(PYTHON, line)
    signal.signal(signal.SIGINT, lambda *_: None)  # Ctrl-C is for JupyterLab to answer
    return subprocess.call(line)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
