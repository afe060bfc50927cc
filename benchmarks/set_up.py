"""From a download to the first solved network, beside the first edition, which used pip alone.

Both start with no cache, as a student does. It needs git and the network.
"""

import io
import os
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path

from tools import ROOT

FIRST_EDITION = "e211f9d"
EDITIONS = {"First edition": FIRST_EDITION, "This edition": "HEAD"}


def download(commit: str, folder: Path) -> None:
    archive = subprocess.check_output(["git", "archive", "--format=zip", commit], cwd=ROOT)
    zipfile.ZipFile(io.BytesIO(archive)).extractall(folder)


def first_start(commit: str, folder: Path) -> tuple[float, float, float]:
    """Seconds by the clock, seconds of CPU, and megabytes on disk."""
    download(commit, folder)
    uncached = os.environ | {"PIP_NO_CACHE_DIR": "1", "PYTHONPATH": ""}
    line = [sys.executable, "start.py", "solve", "data/two-loops"]
    started, cpu = time.perf_counter(), sum(os.times()[2:4])
    subprocess.run(line, cwd=folder, env=uncached, check=True, capture_output=True)
    seconds, cpu = time.perf_counter() - started, sum(os.times()[2:4]) - cpu
    size = sum(path.lstat().st_size for path in (folder / ".start-env").rglob("*"))
    return seconds, cpu, size / 1e6


def main() -> None:
    print("| Set-up | Time (s) | CPU (s) | Size (MB) |\n|---|--:|--:|--:|")
    rows = []
    for name, commit in EDITIONS.items():
        with tempfile.TemporaryDirectory() as folder:
            rows.append(first_start(commit, Path(folder)))
        print(f"| {name} | {' | '.join(f'{value:.0f}' for value in rows[-1])} |", flush=True)
    ratios = (f"{new / old:.2f}" if old else "" for old, new in zip(*rows, strict=True))
    print(f"| Ratio | {' | '.join(ratios)} |")
