"""hc.read_inp beside EPANET's and WNTR's readers, and its growth with the size of the file."""

import importlib
import importlib.util
import tempfile
import tracemalloc
import warnings
from pathlib import Path

import hydrocourse as hc
from benchmarks.steady import fastest, grid, public_files
from hydrocourse.epanet.engine import opened


def epanet_read(contents: bytes) -> None:
    with opened(contents):
        pass


def against_peers(name: str, path: Path) -> str:
    read, contents = hc.read_inp, path.read_bytes()
    jobs = [lambda: read(path), lambda: epanet_read(contents)]
    if importlib.util.find_spec("wntr"):
        model = importlib.import_module("wntr.network").WaterNetworkModel
        jobs.append(lambda: model(str(path)))
    try:
        ours, epanet, *wntr = fastest(*jobs)
    except Exception:  # WNTR refuses some files that EPANET opens
        ours, epanet, *wntr = fastest(*jobs[:2])
    peer = f"{wntr[0] * 1e3:.1f} | {ours / wntr[0]:.2f}" if wntr else "not read | "
    return f"| {name} | {ours * 1e3:.1f} | {epanet * 1e3:.1f} | {peer} |"


def cost(path: Path) -> tuple[float, int]:
    """Seconds and peak bytes to read a file."""
    read = hc.read_inp
    tracemalloc.start()
    read(path)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return fastest(lambda: read(path), seconds=1)[0], peak


def main() -> None:
    warnings.simplefilter("ignore")
    print("| File | hc.read_inp (ms) | EPANET (ms) | WNTR (ms) | Ratio to WNTR |")
    print("|---|--:|--:|--:|--:|")
    for name, path in public_files().items():
        print(against_peers(name, path))
    print("\n| Pipes | Time (ms) | Peak memory (MB) | Time ratio | Memory ratio |")
    print("|--:|--:|--:|--:|--:|")
    before = None
    with tempfile.TemporaryDirectory() as folder:
        for rows in 10, 100, 1000:
            net, path = grid(rows, 50), Path(folder, f"{rows}.inp")
            hc.write_inp(net, path)
            seconds, peak = cost(path)
            ratios = f"{seconds / before[0]:.1f} | {peak / before[1]:.1f}" if before else " | "
            print(f"| {len(net.links):,} | {seconds * 1e3:.0f} | {peak / 1e6:.1f} | {ratios} |")
            before = seconds, peak
