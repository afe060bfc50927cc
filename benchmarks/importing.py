"""`import hydrocourse` beside the libraries that it cannot do without, in fresh processes."""

import os
import statistics
import subprocess
import sys

OURS, PEER = "import hydrocourse", "import pandas, scipy.sparse.linalg"
REPEATS = 11
# pip compiled the peers when it installed them. A checkout is compiled by its first import.
CACHING = os.environ | {"PYTHONDONTWRITEBYTECODE": ""}


def seconds(statement: str) -> float:
    code = f"from time import perf_counter as now; t = now(); {statement}; print(now() - t)"
    return float(subprocess.check_output([sys.executable, "-c", code], env=CACHING))


def main() -> None:
    # By turns, so that a busy moment slows both. The first pair only fills the caches.
    pairs = [(seconds(OURS), seconds(PEER)) for _ in range(REPEATS + 1)][1:]
    ours, peer = map(statistics.median, zip(*pairs, strict=True))
    print(f"| `{OURS}` (s) | `{PEER}` (s) | Ratio |\n|--:|--:|--:|")
    print(f"| {ours:.3f} | {peer:.3f} | {ours / peer:.2f} |")
