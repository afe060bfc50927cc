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
UV = PYTHON.with_stem("uv")
STAMP = ENVIRONMENT / "complete.txt"
TEST_STAMP = ENVIRONMENT / "test-tools.txt"
PYTEST = ["pytest", "--nbval", "--nbval-current-env", "--numprocesses=2", "--dist=loadscope"]
PYTEST += ["--no-loadscope-reorder"]  # conftest.py has put the longest first
# Left by other programs, these would bring in their packages or send ours elsewhere. The set-up
# compiles nothing, so with no bytecode kept every kernel would take seconds longer to start.
OUTSIDE = (
    "PYTHONPATH PYTHONHOME PYTHONSTARTUP PYTHONDONTWRITEBYTECODE MPLBACKEND "
    "PIP_TARGET PIP_PREFIX PIP_ROOT PIP_PYTHON PIP_NO_DEPS PIP_REQUIRE_HASHES"
)
FAILED = """
The set-up did not finish: %s
Check the internet connection and the free disk space (1.5 GB), close the workbook if it is open,
and start again. On Windows, keep this folder's path short. docs/install.md has more help."""


def project():
    return tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]


def fingerprint():
    """Changes when the folder moves or other packages are wanted."""
    pins = (ROOT / "constraints.txt").read_text(encoding="utf-8")
    return hashlib.sha256(ascii([ROOT, project(), pins]).encode()).hexdigest().encode()


def succeeds(line, **options):
    try:
        return subprocess.call(line, cwd=ROOT, **options) == 0
    except OSError:  # the program is missing, or this computer may not run it
        return False


def ready():
    return STAMP.exists() and STAMP.read_bytes() == fingerprint() and succeeds([PYTHON, "-c", ""])


def ignore_the_outside():
    for name in OUTSIDE.split():
        os.environ.pop(name, None)
    os.environ["PIP_USER"] = "0"  # also outweighs pip's own settings file


def install(packages):
    """By uv, which is several times faster, or else by pip, which knows a campus's settings."""
    options = ["--only-binary=:all:"]
    if sys.version_info[:2] <= NEWEST_PINNED:
        options.append("--constraint=constraints.txt")
    pip = [PYTHON, "-m", "pip", "install", "--disable-pip-version-check", "--no-compile"] + options
    uv = [UV, "pip", "install", "--no-cache", "--python", PYTHON] + options
    if (UV.exists() or succeeds(pip + ["--quiet", "--retries=1", "uv"])) and succeeds(
        uv + packages
    ):
        return
    print("uv could not be used, so pip takes over. This takes a few minutes.", flush=True)
    if not succeeds(pip + packages):
        sys.exit(FAILED % "pip could not install the packages. Its reason is above.")


def link_the_package():
    """By a relative path: before 3.13, Python on Windows misreads an accent in a .pth file."""
    links = list(ENVIRONMENT.glob("[Ll]ib/**/site-packages/*hydrocourse*.pth"))
    if not links:
        sys.exit(FAILED % "the packages went elsewhere. Look for a target in `pip config list`.")
    for link in links:
        link.write_text(os.path.relpath(ROOT, link.parent) + "\n", encoding="ascii")


def set_up():
    print("Setting up the workbook. This is needed the first time only.", flush=True)
    if sys.version_info[:2] > NEWEST_PINNED:
        print("This Python is newer than the tested ones, so the newest packages are used.")
    STAMP.unlink(missing_ok=True)
    venv.create(ENVIRONMENT, clear=True, symlinks=os.name != "nt", with_pip=True)
    install(["--editable", "."])
    link_the_package()
    succeeds([PYTHON, "-m", "pip", "uninstall", "--quiet", "--yes", "uv"])  # 50 MB, and done with
    STAMP.write_bytes(fingerprint())  # last, so that an interrupted set-up starts afresh


def add_test_tools():
    print("Adding the test tools. This is needed the first time only.", flush=True)
    install(project()["optional-dependencies"]["test"])
    TEST_STAMP.touch()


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
    ignore_the_outside()
    try:
        if not ready():
            set_up()
        if arguments[:1] == ["test"] and not TEST_STAMP.exists():
            add_test_tools()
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
