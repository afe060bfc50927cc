"""hc.simulate beside owa-epanet's build of EPANET and WNTR's own solver, without reading the file.

EPANET runs at its default accuracy of 0.001 and keeps nothing. hc.simulate runs to 1e-6 m, and
its time includes the tables of heads and flows. WNTR takes minutes over Net6, so it is given only
the first hours, and so is hc.simulate beside it.
"""

import time
import warnings
from pathlib import Path

import hydrocourse as hc
from benchmarks.steady import epanet_run, fastest, public_files

TOWN = Path(__file__).resolve().parents[1] / "tests" / "epanet" / "files" / "volume_curve.inp"
WNTR_HOURS = 6


def simulated(net: hc.Network, duration: int | None = None) -> object:
    day = hc.simulate(net, duration)
    return day.heads, day.flows


def row(name: str, path: Path) -> str:
    net = hc.read_inp(path)
    with epanet_run(path.read_bytes()) as run:
        ours, theirs = fastest(lambda: simulated(net), lambda: run(whole=True), seconds=1)
        counts = f"{len(net.nodes):,} | {(net.times.duration or 0) // 3600} | {run(whole=True)}"
    return f"| {name} | {counts} | {ours * 1e3:,.0f} | {theirs * 1e3:,.2f} | {ours / theirs:.3g} |"


def beside_wntr(name: str, path: Path) -> str:
    import wntr

    net, model = hc.read_inp(path), wntr.network.WaterNetworkModel(str(path))
    model.options.time.duration = duration = WNTR_HOURS * 3600
    start = time.process_time()
    wntr.sim.WNTRSimulator(model).run_sim()
    theirs = time.process_time() - start
    (ours,) = fastest(lambda: simulated(net, duration), seconds=0)
    return f"| {name} | {WNTR_HOURS} | {ours:.3f} | {theirs:.2f} | {theirs / ours:.0f} |"


def main() -> None:
    warnings.simplefilter("ignore")
    files = {name: path for name, path in public_files().items() if name in ("Net3", "Net6")}
    print("| Network | Nodes | Hours | Solutions | hc.simulate (ms) | EPANET (ms) | Ratio |")
    print("|---|--:|--:|--:|--:|--:|--:|")
    for name, path in {"A town": TOWN, **files}.items():
        print(row(name, path), flush=True)
    print("\n| Network | Hours | hc.simulate (s) | WNTR (s) | Times faster |")
    print("|---|--:|--:|--:|--:|")
    for name, path in files.items():
        print(beside_wntr(name, path), flush=True)
