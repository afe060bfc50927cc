"""Run the lessons under nbval on another platform, in a fresh copy of the project.

    python tools/platforms.py lowest|colab|conda|wine [--keep FOLDER] [pytest options]

lowest   the lowest version of each dependency that pyproject.toml allows, on its lowest Python
colab    the versions that Colab has
conda    environment.yml, made with micromamba
wine     Windows Python under Wine, through start.py, in a folder with a space and an accent

Name tests to run those in place of the lessons. --keep leaves the environment for the next run.
"""

import argparse
import os
import re
import shutil
import subprocess
import sys
import tempfile
import tomllib
from functools import partial
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
COLAB_PYTHON = "3.13"
COLAB = {
    "ipython": "7.34.0",
    "ipywidgets": "7.7.1",
    "matplotlib": "3.10.0",
    "numpy": "2.1.3",
    "pandas": "2.2.3",
}
WINDOWS_PYTHON = "3.11.16"  # 3.13 aborts under Wine 8
WINE_RPDS = "rpds-py==0.18.0"  # later ones need a Windows library that Wine 8 lacks
PYTEST = ["-m", "pytest", "--nbval", "--nbval-current-env", "--numprocesses=2", "--dist=loadscope"]
UV = [sys.executable, "-m", "uv"]


def run(*line: str | Path, **variables: str) -> None:
    print("+", *line, flush=True)
    subprocess.run(line, check=True, env=os.environ | variables)


def need(program: str) -> str:
    return shutil.which(program) or sys.exit(f"This needs {program} on the path.")


def copy_project(to: Path) -> None:
    """Copy the working tree, without what git ignores, and change to the copy."""
    for old in to.glob("*/"):  # of a kept copy, where a deleted test or module would linger
        if old.is_dir() and old.name != ".start-env":
            shutil.rmtree(old)
    listing = ["git", "ls-files", "-z", "--cached", "--others", "--exclude-standard"]
    for name in subprocess.check_output(listing, cwd=ROOT, encoding="utf-8").split("\0"):
        if (ROOT / name).is_file():
            (to / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(ROOT / name, to / name)
    os.chdir(to)


def lowest_versions() -> list[str]:
    return [re.sub(r">=([\w.]+)[^;]*", r"==\1", line) for line in PROJECT["dependencies"]]


def with_versions(python: str, pins: list[str], folder: Path, tests: list[str]) -> None:
    copy_project(folder / "course")
    run(*UV, "venv", "--allow-existing", "--seed", "--python", python, folder / "env")
    program = folder / "env" / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
    run(*UV, "pip", "install", "--python", program, "--editable", ".[test]", *pins)
    run(program, *PYTEST, *tests)


def conda(folder: Path, tests: list[str]) -> None:
    micromamba, prefix = need("micromamba"), folder / "env"
    copy_project(folder / "course")
    if not prefix.exists():
        run(micromamba, "create", "--yes", "--prefix", prefix, "--file", "environment.yml")
    run(micromamba, "run", "--prefix", prefix, "python", *PYTEST, *tests)


def in_wine(*line: str | Path) -> None:
    """Windows Python stops with WinError 6 unless its input and output are pipes."""
    pipes = 'set -o pipefail; true | "$@" 2>&1 | cat'
    run("bash", "-c", pipes, "bash", need("wine"), *line)


def fetch_windows_wheels(wheels: Path) -> None:
    """Fetched from outside, since Wine has none of this machine's certificates or proxies."""
    pins, wanted = Path("constraints.txt"), wheels.with_suffix(".txt")
    kept = re.sub(r"(?m)^(rpds-py|jsonschema)==.*\n", "", pins.read_text(encoding="utf-8"))
    pins.write_text(f"{kept}{WINE_RPDS}\n", encoding="utf-8")
    wanted.with_suffix(".in").write_text("hatchling\neditables\nuv\n", encoding="utf-8")
    version = f"--python-version={WINDOWS_PYTHON}"
    sources = ["pyproject.toml", wanted.with_suffix(".in"), "--extra=test", "--constraint", pins]
    run(*UV, "pip", "compile", "-q", "--python-platform=windows", version, *sources, "-o", wanted)
    download = [sys.executable, "-m", "pip", "download", "-q", "--no-deps", "--only-binary=:all:"]
    run(*download, "--platform=win_amd64", version, "--dest", wheels, "-r", wanted)


def wine(folder: Path, tests: list[str]) -> None:
    need("wine")
    python, wheels, windows = folder / "python", folder / "wheels", folder / "windows"
    os.environ.update(WINEPREFIX=str(windows), WINEDLLOVERRIDES="ucrtbase=n,b;mscoree,mshtml=")
    os.environ.update(WINEDEBUG="-all", LC_ALL="C.UTF-8")
    if not python.exists():
        create = [need("micromamba"), "create", "--yes", "--prefix", python, "-c", "conda-forge"]
        run(*create, "--platform=win-64", f"python={WINDOWS_PYTHON}", CONDA_OVERRIDE_WIN="10")
    if not windows.exists():
        in_wine("winecfg", "-v", "win10")
    copy_project(windows / "drive_c" / "users" / "Zoë Day" / "hydrocourse")
    fetch_windows_wheels(wheels)
    os.environ.update(PIP_NO_INDEX="1", PIP_FIND_LINKS=f"Z:{wheels}", PIP_USER="1")
    os.environ.update(UV_OFFLINE="1", UV_FIND_LINKS=f"Z:{wheels}", WINEPATH=f"Z:{python}")
    in_wine("cmd", "/c", "Open-on-Windows.bat", "solve", "data/two-loops")
    in_wine(python / "python.exe", "start.py", "test", "--nbval-kernel-startup-timeout=600", *tests)


PLATFORMS = {
    "lowest": partial(with_versions, PROJECT["requires-python"][2:], lowest_versions()),
    "colab": partial(with_versions, COLAB_PYTHON, ["==".join(pin) for pin in COLAB.items()]),
    "conda": conda,
    "wine": wine,
}


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__, allow_abbrev=False)
    parser.add_argument("platform", choices=PLATFORMS)
    parser.add_argument("--keep", type=Path, metavar="FOLDER")
    args, tests = parser.parse_known_args()
    if not any(os.path.exists(ROOT / word.partition("::")[0]) for word in tests if word):  # noqa: PTH110
        tests.append("notebooks")
    os.environ.pop("PYTHONPATH", None)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as temporary:
        try:
            PLATFORMS[args.platform](Path(args.keep or temporary).resolve() / args.platform, tests)
        except subprocess.CalledProcessError as error:
            return error.returncode
        finally:
            os.chdir(ROOT)
    return 0


if __name__ == "__main__":
    sys.exit(main())
