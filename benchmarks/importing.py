"""`import hydrocourse` beside the libraries that it cannot do without, in fresh processes."""

import statistics
import subprocess
import sys

OURS, PEER = "import hydrocourse", "import pandas, scipy.sparse.linalg"
REPEATS = 11


def seconds(statement: str) -> float:
    code = f"from time import perf_counter as now; t = now(); {statement}; print(now() - t)"
    return float(subprocess.check_output([sys.executable, "-c", code]))


def main() -> None:
    # By turns, so that a busy moment slows both. The first pair only fills the caches.
    pairs = [(seconds(OURS), seconds(PEER)) for _ in range(REPEATS + 1)][1:]
    ours, peer = map(statistics.median, zip(*pairs, strict=True))
    print(f"| `{OURS}` (s) | `{PEER}` (s) | Ratio |\n|--:|--:|--:|")
    print(f"| {ours:.3f} | {peer:.3f} | {ours / peer:.2f} |")
