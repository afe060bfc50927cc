"""Water hammer beside rthym-moc: short runs and long, the loop without numba, and compiling.

Each time is that of a whole call, the best of several taken in turn. Ours includes the steady
state, which rthym-moc is given. Both keep every node's and pipe's history, with steady friction.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import hydrocourse as hc
from hydrocourse.network.elements import Junction, Pipe
from hydrocourse.units import ft, gpm, inch

WAVE_SPEED = 4000 * ft  # rthym-moc's, where no wall is given
# Processor time, which other programs disturb less. Windows counts it too coarsely.
CLOCK = time.perf_counter if sys.platform == "win32" else time.process_time
FIRST_USE = """
import time, hydrocourse as hc
net = hc.Network()
net.add_reservoir("R", 50)
net.add_junction("J")
net.add_pipe("P", "R", "J", 100, 0.1, 0)
started = time.process_time()
hc.water_hammer(net, duration=1, time_step=0.1, wave_speed=1000)
print(time.process_time() - started)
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
    started = CLOCK()
    call()
    return CLOCK() - started


def row(title: str, net: hc.Network, time_step: float, steps: int, repeats: int = 7) -> str:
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
    times = [(seconds(ours), seconds(theirs) if solver else 0) for _ in range(repeats)]
    our_time, their_time = map(min, zip(*times, strict=True))
    cells = [title, f"{points:,}", f"{steps:,}", f"{1000 * our_time:.1f}"]
    if not solver:
        return f"| {' | '.join(cells)} | not installed | | {rise:.1f} |"
    their_rise = theirs()["node_head"][peer_watched].max() * ft - run.steady.heads[watched]
    cells += [f"{1000 * their_time:.1f}", f"{their_time / our_time:.2f}"]
    return f"| {' | '.join(cells)} | {rise:.1f} / {their_rise:.1f} |"


def lesson_times() -> dict[str, float]:
    """Seconds for the longest run behind each surge slider, and for lesson 10's slowest surge."""
    line = hc.Network()
    line.add_reservoir("R", 150)
    line.add_junction("J")
    line.add_reservoir("out", 0)
    line.add_pipe("P", "R", "J", 600, 0.5, friction_factor=0.018)
    line.add_valve("V", "J", "out", 0.5, 2921)
    tunnel = hc.Network()
    tunnel.add_reservoir("lake", 100)
    tunnel.add_junction("J", 70, 25)
    tunnel.add_pipe("P", "lake", "J", 1000, 2.5, friction_factor=0.01)
    main = hc.Network()
    main.add_reservoir("sump", 0)
    main.add_junction("J", -2)
    main.add_junction("hill", 40)
    main.add_reservoir("top", 60)
    main.add_pump("pump", "sump", "J", hc.PumpCurve.fit([(0.12, 63)]))
    main.add_pipe("1", "J", "hill", 1000, 0.4, 1e-4)
    main.add_pipe("2", "hill", "top", 500, 0.4, 1e-4)
    town = hc.epanet_example("Net3")
    usual = town.nodes["141"].demand
    closure = [hc.ValveMovement("V", [(0, 1), (10, 0)])]
    tank = [hc.DemandChange("J", [(0, 25), (5, 0)]), hc.SurgeTank("J", 4, orifice_diameter=1.5)]
    vessel = [hc.PumpTrip("pump", 1, 1450), hc.AirVessel("J", 0.2)]
    hydrant = [hc.DemandChange("141", [(1, usual + 500 * gpm), (3, usual)])]
    cases = {
        "Valve closure": (line, closure, 12, 0.0107, 1400, {}),
        "Surge tank": (tunnel, tank, 300, 0.1, 1000, {}),
        "Air vessel, with cavities": (main, vessel, 60, 0.025, 1000, {"cavities": True}),
        "Net3, fixed demands": (town, hydrant, 40, 0.02, 1000, {}),
        "Net3, orifice demands": (town, hydrant, 40, 0.02, 1000, {"orifice_demands": True}),
        "Net3, unsteady friction": (town, hydrant, 40, 0.02, 1000, {"friction": "unsteady"}),
    }
    times = {}
    for title, (net, events, duration, step, speed, options) in cases.items():
        grid = {"duration": duration, "time_step": step, "wave_speed": speed, "rigid": True}
        call = partial(hc.water_hammer, net, events, **grid, **options)
        with warnings.catch_warnings(action="ignore", category=hc.HydraulicWarning):
            times[title] = min(seconds(call) for _ in range(2 if net is town else 15))
    return times


def without_numba() -> dict[str, float]:
    script = "import json, benchmarks.water_hammer as b; print(json.dumps(b.lesson_times()))"
    env, root = os.environ | {"NUMBA_DISABLE_JIT": "1"}, Path(__file__).parents[1]
    command = [sys.executable, "-c", script]
    return json.loads(
        subprocess.run(command, env=env, cwd=root, capture_output=True, check=True).stdout
    )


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
        "| System | Grid points | Steps | Ours (ms) | rthym-moc (ms) | Our speed over theirs "
        "| Peak rise (m), ours / theirs |\n|---|---|---|---|---|---|---|"
    )
    with warnings.catch_warnings(action="ignore", category=hc.HydraulicWarning):
        print(row("One pipe, 100 reaches", one_pipe(), 0.01, 2000, repeats=200))
        print(row("With a valve, 100 reaches", valve_line(), 0.01, 2000, repeats=200))
        for reaches in 100, 1000:
            steps = 20_000_000 // reaches
            print(row(f"One pipe, {reaches:,} reaches", one_pipe(), 1 / reaches, steps))
            print(row(f"With a valve, {reaches:,} reaches", valve_line(), 1 / reaches, steps))
        print(row("Net3", real_network("Net3"), 0.01, 6000))
        print(row("ky4", real_network("ky4"), 0.01, 2000, repeats=3))
    print("\n| A lesson's run | Compiled (ms) | Without numba (ms) |\n|---|---|---|")
    plain = without_numba()
    for title, compiled in lesson_times().items():
        print(f"| {title} | {1000 * compiled:.0f} | {1000 * plain[title]:.0f} |")
    cold, warm = first_use()
    print(f"\nFirst result: {cold:.1f} s with compiling, and {warm:.1f} s in later sessions.")


if __name__ == "__main__":
    main()
