"""Pin every dependency in constraints.txt, and check that each platform has wheels for the pins.

    python tools/pin_versions.py [--upgrade]

Without --upgrade, the versions already pinned stay.
"""

import itertools
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PYTHONS = ["3.11", "3.12", "3.13", "3.14", "3.15"]
PLATFORMS = [
    "x86_64-pc-windows-msvc",
    "aarch64-apple-darwin",
    "x86_64-apple-darwin",
    "x86_64-manylinux_2_28",
]
HEADER = "# The tested versions, which start.py installs. Written by tools/pin_versions.py.\n"


def resolve(*options: str) -> subprocess.CompletedProcess[str]:
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--quiet"]
    command += ["--extra=test", "--only-binary=:all:", "--no-annotate", "--no-header", *options]
    environment = {"MACOSX_DEPLOYMENT_TARGET": "13.0"} | dict(os.environ)
    return subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, encoding="utf-8")


def main(options: list[str]) -> int:
    pins = ROOT / "constraints.txt"
    everywhere = ["--universal", f"--python-version={PYTHONS[0]}", "--extra=dev", "--extra=site"]
    if (pinned := resolve(*everywhere, f"--output-file={pins.name}", *options)).returncode:
        sys.exit(pinned.stderr)
    pins.write_text(HEADER + pins.read_text(encoding="utf-8"), encoding="utf-8", newline="\n")
    failures = 0
    for python, platform in itertools.product(PYTHONS, PLATFORMS):
        target = [f"--python-version={python}", f"--python-platform={platform}"]
        result = resolve(*target, f"--constraint={pins.name}")
        print(python, platform, result.stderr if result.returncode else "has every wheel")
        failures += bool(result.returncode)
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
