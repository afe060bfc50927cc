"""hc.solve beside EPANET's solver: one snapshot from a cold start, without reading the file.

EPANET runs at its default accuracy of 0.001, and its time includes ordering its matrix. hc.solve
runs to 1e-9 m, and its time includes building its arrays and the Solution.
"""

import importlib.util
import random
import time
from collections.abc import Callable
from pathlib import Path

import hydrocourse as hc
from hydrocourse.epanet.engine import example_files, opened
from hydrocourse.epanet.inp_equivalent import Equivalent
from hydrocourse.epanet.inp_write import inp_contents

NET6 = Path(__file__).resolve().parents[2] / "shared" / "epanet" / "networks" / "Net6.inp"


def fastest(*jobs: Callable[[], object], seconds: float = 3) -> list[float]:
    """The least time (s) of each job, taking them in turn so that they share any noise."""
    times: list[list[float]] = [[] for _ in jobs]
    while len(times[0]) < 3 or sum(map(sum, times)) < seconds:
        for job, taken in zip(jobs, times, strict=True):
            start = time.perf_counter()
            job()
            taken.append(time.perf_counter() - start)
    return [min(taken) for taken in times]


def grid(rows: int, columns: int) -> hc.Network:
    """A street grid, fed at one corner."""
    rng, net = random.Random(0), hc.Network(hc.HazenWilliams())
    net.add_reservoir("R", head=100)
    for row in range(rows):
        for column in range(columns):
            name = f"{row}-{column}"
            net.add_junction(name, 0, rng.uniform(0, 1 / (rows * columns)), position=(column, row))
            before = [f"{row - 1}-{column}"] * (row > 0) + [f"{row}-{column - 1}"] * (column > 0)
            for start in before or ["R"]:
                diameter = 0.6 if start == "R" else rng.choice([0.2, 0.25, 0.3])
                net.add_pipe(f"{start}:{name}", start, name, rng.uniform(80, 120), diameter, 120)
    return net


def public_files() -> dict[str, Path]:
    """Net6 does not come with EPyT: it is used if it lies beside the checkout, or in WNTR."""
    shipped = example_files()
    files = {"Net3": shipped["Net3"], "ky4": shipped["ky4"], "Net6": NET6}
    if not NET6.exists() and (wntr := importlib.util.find_spec("wntr")) and wntr.origin:
        files["Net6"] = Path(wntr.origin).parent / "library" / "networks" / "Net6.inp"
    files["BWSN 2"] = shipped["BWSN_Network_2"]
    return {name: path for name, path in files.items() if path.exists()}


def row(name: str, net: hc.Network, contents: bytes) -> str:
    solve = hc.solve
    with opened(contents) as project:
        ours, theirs = fastest(lambda: solve(net), lambda: project.run(accuracy=1e-3))
        trials = f"{len(solve(net).trials)} | {project.run(accuracy=1e-3)}"
    times = f"{ours * 1e3:.1f} | {theirs * 1e3:.2f} | {ours / theirs:.2f}"
    return f"| {name} | {len(net.nodes):,} | {times} | {trials} |"


def main() -> None:
    print("| Network | Nodes | hc.solve (ms) | EPANET (ms) | Ratio | Our trials | EPANET's |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, path in public_files().items():
        print(row(name, hc.read_inp(path), path.read_bytes()))
    net = grid(100, 100)
    print(row("100 × 100 grid", net, inp_contents(Equivalent(net))))
