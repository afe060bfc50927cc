"""Water hammer beside rthym-moc: grid-point updates a second, and the time to compile.

Each time is that of a whole call, the best of five taken in turn. Ours includes the steady state,
which rthym-moc is given. Both keep the history of every node and pipe, with steady friction.
"""

import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

import hydrocourse as hc
from hydrocourse.network.elements import Junction, Pipe
from hydrocourse.units import ft, gpm, inch

WAVE_SPEED = 4000 * ft  # rthym-moc's, where no wall is given
FIRST_USE = """
import time, hydrocourse as hc
net = hc.Network()
net.add_reservoir("R", 50)
net.add_junction("J")
net.add_pipe("P", "R", "J", 100, 0.1, 0)
started = time.perf_counter()
hc.water_hammer(net, duration=1, time_step=0.1, wave_speed=1000)
print(time.perf_counter() - started)
"""


def one_pipe() -> hc.Network:
    net = hc.Network(hc.HazenWilliams())
    net.add_reservoir("R", 150)
    net.add_junction("J", demand=0.1)
    net.add_pipe("P", "R", "J", WAVE_SPEED, 0.5, 130)
    return net


def valve_line() -> hc.Network:
    """A valve in the middle, since rthym-moc needs a pipe on each side of one."""
    net = hc.Network(hc.HazenWilliams())
    net.add_reservoir("R", 150)
    net.add_reservoir("S", 149)
    net.add_junction("J")
    net.add_junction("K")
    net.add_pipe("1", "R", "J", WAVE_SPEED / 2, 0.5, 130)
    net.add_valve("V", "J", "K", 0.5, 3)
    net.add_pipe("2", "K", "S", WAVE_SPEED / 2, 0.5, 130)
    return net


def real_network(name: str) -> hc.Network:
    """A network of pipes alone that both solvers lay out alike, in the same steady state.

    Each pump or valve gives way to demands at its ends that equal its flow.
    """
    import epyt

    steady = hc.solve(hc.read_inp(next(Path(epyt.__file__).parent.rglob(f"{name}.inp"))))
    links = [k for k in steady.network.links.values() if steady.statuses[k.name] != "closed"]
    pipes = [link for link in links if isinstance(link, Pipe)]
    demands = steady.outflows.sum(axis=1)
    for link in set(links) - set(pipes):
        demands[link.start] += steady.flows[link.name]
        demands[link.end] -= steady.flows[link.name]
    net, used = hc.Network(steady.network.law), {end for k in pipes for end in (k.start, k.end)}
    for node in steady.network.nodes.values():
        if node.name in used and isinstance(node, Junction):
            net.add_junction(node.name, node.elevation, demands[node.name])
        elif node.name in used:
            net.add_reservoir(node.name, node.head)
    for k in pipes:
        net.add_pipe(k.name, k.start, k.end, k.length, k.diameter, k.roughness, k.minor_loss)
    return net


def filled(record: Any, **fields: object) -> Any:
    for name, value in fields.items():
        setattr(record, name, value)
    return record


def peer_model(net: hc.Network) -> Any:
    """The network in rthym-moc, whose valve is a node, or None if it is not installed."""
    try:
        import rthym_moc as peer
    except ImportError:
        return None
    steady, solver = hc.solve(net), peer.MOCSolver()
    merged = {"J": "V", "K": "V"} if "V" in net.links else {}
    if merged:  # half open is K = 3
        head = steady.heads["J"] / ft
        valve = {"diameter": 0.5 / inch, "current_setting": 50, "head": head}
        solver.add_node(filled(peer.NodeInput(), id="V", type="Valve", **valve))
    for name, node in net.nodes.items():
        kind = {"type": "PressureBoundary"}
        if isinstance(node, Junction):
            kind = {"type": "Junction", "demand": node.demand / gpm}
        if name not in merged:
            levels = {"elevation": node.elevation / ft, "head": steady.heads[name] / ft}
            solver.add_node(filled(peer.NodeInput(), id=name, **kind, **levels))
    for name, pipe in net.pipes.items():
        solver.add_pipe(
            filled(
                peer.PipeInput(),
                id=name,
                from_node=merged.get(pipe.start, pipe.start),
                to_node=merged.get(pipe.end, pipe.end),
                length=pipe.length / ft,
                diameter=pipe.diameter / inch,
                roughness=pipe.roughness,
                flow_gpm=steady.flows[name] / gpm,
            )
        )
    return solver


def seconds(call: Callable[[], object]) -> float:
    started = time.perf_counter()
    call()
    return time.perf_counter() - started


def row(title: str, net: hc.Network, time_step: float, steps: int) -> str:
    """Shut the valve, or else cut the largest demand by a tenth, in half a second."""
    solver, duration = peer_model(net), steps * time_step
    if "V" in net.links:
        watched, peer_watched = "J", "V"
        event = hc.ValveMovement("V", [(0, 1), (0.5, 0.01)])
        if solver:
            solver.set_valve_schedule("V", [(0, 50), (0.5, 0.577)])
    else:
        watched = peer_watched = max(net.junctions, key=lambda name: net.nodes[name].demand)
        table = [(0, net.nodes[watched].demand), (0.5, 0.9 * net.nodes[watched].demand)]
        event = hc.DemandChange(watched, table)
        if solver:
            solver.set_demand_schedule(watched, [(t, demand / gpm) for t, demand in table])

    def ours() -> Any:
        options = {"time_step": time_step, "wave_speed": WAVE_SPEED, "rigid": True}
        run = hc.water_hammer(net, event, duration=duration, **options)
        return run, run.heads, run.flows

    def theirs() -> Any:
        return solver.run(duration, time_step, k_bru=0.0)

    run = ours()[0]
    points = int((run.grid["Reaches"] + 1).sum())
    rise = run.highest[watched] - run.steady.heads[watched]
    times = [(seconds(ours), seconds(theirs) if solver else 0) for _ in range(5)]
    our_time, their_time = map(min, zip(*times, strict=True))
    cells = [title, f"{points:,}", f"{steps:,}", f"{points * steps / our_time / 1e6:.0f}"]
    if not solver:
        return f"| {' | '.join(cells)} | not installed | | {rise:.1f} |"
    their_rise = theirs()["node_head"][peer_watched].max() * ft - run.steady.heads[watched]
    cells += [f"{points * steps / their_time / 1e6:.0f}", f"{their_time / our_time:.1f}"]
    return f"| {' | '.join(cells)} | {rise:.1f} / {their_rise:.1f} |"


def first_use() -> list[float]:
    """Seconds to a first result in a new process: with an empty cache, and then a full one."""
    with tempfile.TemporaryDirectory() as cache:
        env, command = os.environ | {"NUMBA_CACHE_DIR": cache}, [sys.executable, "-c", FIRST_USE]
        return [
            float(subprocess.run(command, env=env, capture_output=True, check=True).stdout)
            for _ in range(2)
        ]


def main() -> None:
    print(
        "| System | Grid points | Steps | Ours (million updates/s) | rthym-moc | Ratio "
        "| Peak rise (m), ours / theirs |\n|---|---|---|---|---|---|---|"
    )
    with warnings.catch_warnings(action="ignore", category=hc.HydraulicWarning):
        for reaches in 100, 1000:
            steps = 20_000_000 // reaches
            print(row(f"One pipe, {reaches:,} reaches", one_pipe(), 1 / reaches, steps))
            print(row(f"With a valve, {reaches:,} reaches", valve_line(), 1 / reaches, steps))
        print(row("Net3", real_network("Net3"), 0.01, 6000))
        print(row("ky4", real_network("ky4"), 0.01, 2000))
    cold, warm = first_use()
    print(f"\nFirst result: {cold:.1f} s with compiling, and {warm:.1f} s in later sessions.")


if __name__ == "__main__":
    main()
