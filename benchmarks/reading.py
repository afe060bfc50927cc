"""hc.read_inp and hc.read_tables beside other readers, and their growth with the file."""

import importlib
import importlib.util
import tempfile
import time
import tracemalloc
import warnings
from collections.abc import Callable
from pathlib import Path

import pandas as pd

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


def cpu_seconds(job: Callable[[], object], tries: int) -> float:
    spans = []
    for _ in range(tries):
        start = time.process_time()
        job()
        spans.append(time.process_time() - start)
    return min(spans)


def tables(rows: int, folder: Path) -> str:
    """A chain of pipes, as CSV files and as a workbook. pandas reads only the cells."""
    names = [f"N{i}" for i in range(rows)]
    nodes = pd.DataFrame({"Node": names, "Head (m)": [50] + [None] * (rows - 1)})
    nodes = nodes.assign(**{"Elevation (m)": 12.5, "Demand (L/s)": [0] + [0.01] * (rows - 1)})
    pipes = pd.DataFrame({"Pipe": names[1:], "From": names[:-1], "To": names[1:]})
    pipes = pipes.assign(**{"Length (m)": 20.5, "Diameter (mm)": 200, "C": 130})
    files, book = [folder / "nodes.csv", folder / "pipes.csv"], folder / "net.xlsx"
    with pd.ExcelWriter(book) as writer:
        for frame, file in zip((nodes, pipes), files, strict=True):
            frame.to_csv(file, index=False)
            frame.to_excel(writer, sheet_name=file.stem, index=False)
    jobs: list[Callable[[], object]] = [
        lambda: hc.read_tables(*files),
        lambda: hc.read_tables(book),
        lambda: pd.read_excel(book, sheet_name=None),
    ]
    text, ours, peer = (cpu_seconds(job, 3 if rows < 50_000 else 1) for job in jobs)
    return f"| {rows:,} | {text:.3f} | {ours:.3f} | {peer:.3f} | {ours / peer:.1f} |"


def all_tables() -> None:
    print("\n| Rows of each | CSV (s) | Workbook (s) | pd.read_excel (s) | Ratio to pandas |")
    print("|--:|--:|--:|--:|--:|")
    with tempfile.TemporaryDirectory() as folder:
        for rows in 20, 10_000, 100_000:
            print(tables(rows, Path(folder)), flush=True)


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
    all_tables()
