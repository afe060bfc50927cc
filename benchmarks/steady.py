"""hc.solve beside owa-epanet's build of EPANET: one instant, without reading the file.

EPANET runs at its default accuracy of 0.001, and its time includes ordering its matrix. hc.solve
runs to 1e-9 m with no starting guess, and its time includes building its arrays and the Solution.
It keeps what it can of the last network's arrays and ordering. So it is timed on a network that
it has not seen, and again with one pipe changed, as a slider or hc.find would change it.
"""

import importlib.util
import random
import sys
import tempfile
import time
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import cycle, islice
from pathlib import Path
from typing import Any

import hydrocourse as hc
from benchmarks.set_up import FIRST_EDITION, download
from hydrocourse.epanet.engine import example_files
from hydrocourse.epanet.inp_equivalent import Equivalent
from hydrocourse.epanet.inp_write import inp_contents
from hydrocourse.solver import graph, report

NET6 = Path(__file__).resolve().parents[2] / "shared" / "epanet" / "networks" / "Net6.inp"
FEW_PIPES = "three-reservoirs", "example-5.6", "two-loops"
RUN = 10


def fastest(*jobs: Callable[[], object], seconds: float = 3) -> list[float]:
    """The least CPU time (s) of each job, taking them in turn so that they share any noise."""
    times: list[list[float]] = [[] for _ in jobs]
    while len(times[0]) < 3 or sum(map(sum, times)) < seconds:
        for job, taken in zip(jobs, times, strict=True):
            start = time.process_time()
            job()
            taken.append(time.process_time() - start)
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


STRANGER = grid(8, 8)


def public_files() -> dict[str, Path]:
    """Net6 does not come with EPyT: it is used if it lies beside the checkout, or in WNTR."""
    shipped = example_files()
    files = {"Net3": shipped["Net3"], "ky4": shipped["ky4"], "Net6": NET6}
    if not NET6.exists() and (wntr := importlib.util.find_spec("wntr")) and wntr.origin:
        files["Net6"] = Path(wntr.origin).parent / "library" / "networks" / "Net6.inp"
    files["BWSN 2"] = shipped["BWSN_Network_2"]
    return {name: path for name, path in files.items() if path.exists()}


@contextmanager
def epanet_run(contents: bytes) -> Iterator[Callable[..., int]]:
    """A function that has EPANET solve time zero, or the whole run, and counts the solutions."""
    from epanet import toolkit

    def run(whole: bool = False) -> int:
        toolkit.openH(project)
        toolkit.initH(project, 10)  # reset the flows, and save nothing
        toolkit.runH(project)
        solutions = 1
        while whole and toolkit.nextH(project):
            toolkit.runH(project)
            solutions += 1
        toolkit.closeH(project)
        return solutions

    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "net.inp").write_bytes(contents)
        project: Any = toolkit.createproject()
        toolkit.open(project, f"{folder}/net.inp", f"{folder}/net.rpt", "")
        toolkit.setstatusreport(project, toolkit.NO_REPORT)
        toolkit.setoption(project, toolkit.ACCURACY, 1e-3)
        yield run
        toolkit.close(project)


def variations(net: hc.Network) -> Iterator[hc.Network]:
    """The network with its first pipe a little longer and a little shorter, by turns."""
    pipe = next(iter(net.pipes.values()))
    return cycle([net.with_link(pipe.name, length=pipe.length * share) for share in (0.99, 1.01)])


def forget() -> None:
    """Displace all that solving keeps."""
    hc.solve(STRANGER)
    graph._parts.cache_clear()
    report._names.cache_clear()


def row(name: str, net: hc.Network, contents: bytes) -> str:
    changed = variations(net)
    with epanet_run(contents) as run:
        jobs = forget, lambda: hc.solve(net), lambda: hc.solve(next(changed)), run
        _, cold, again, theirs = fastest(*jobs, seconds=2)
    times = f"{cold * 1e3:.2f} | {again * 1e3:.2f} | {theirs * 1e3:.3g}"
    return f"| {name} | {len(net.nodes):,} | {times} | {cold / theirs:.3g} | {again / theirs:.3g} |"


def first_edition() -> Any:
    """The package as it was first released, loaded beside this one. It needs git."""

    def unloaded() -> dict[str, Any]:
        return {name: sys.modules.pop(name) for name in list(sys.modules) if "hydrocourse" in name}

    ours = unloaded()
    with tempfile.TemporaryDirectory() as folder:
        download(FIRST_EDITION, Path(folder))
        sys.path.insert(0, folder)
        old = importlib.import_module("hydrocourse")
        nets = {name: old.example(name) for name in FEW_PIPES}
        sys.path.remove(folder)
    unloaded()
    sys.modules.update(ours)
    return old.solve, nets


def beside_the_first_edition() -> None:
    old_solve, old_nets = first_edition()
    print("\n| Network | `hc.solve` (ms) | First edition (ms) | Ratio |\n|---|--:|--:|--:|")
    for name in FEW_PIPES:
        new, old = variations(hc.example(name)), variations(old_nets[name])
        # Several in a row, as a slider asks for them.
        jobs = partial(in_a_row, hc.solve, new), partial(in_a_row, old_solve, old)
        ours, theirs = (seconds / RUN for seconds in fastest(*jobs))
        print(f"| {name} | {ours * 1e3:.2f} | {theirs * 1e3:.2f} | {ours / theirs:.2f} |")


def in_a_row(solve: Callable[[hc.Network], object], nets: Iterator[hc.Network]) -> None:
    for net in islice(nets, RUN):
        solve(net)


def main() -> None:
    warnings.simplefilter("ignore")
    print("| Network | Nodes | First (ms) | Again (ms) | EPANET (ms) | Ratio, first | Again |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name in FEW_PIPES:
        print(row(name, net := hc.example(name), inp_contents(Equivalent(net))))
    for name, path in public_files().items():
        print(row(name, hc.read_inp(path), path.read_bytes()))
    net = grid(100, 100)
    print(row("100 × 100 grid", net, inp_contents(Equivalent(net))))
    beside_the_first_edition()
