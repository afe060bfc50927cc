"""A student who answers an exercise with the package's own method is marked right."""

import pytest

import hydrocourse as hc
from hydrocourse.units import lps

pytestmark = pytest.mark.parametrize("seed", [None, 1, 2, 3])


def network(reservoirs, demands, resistances, pump=None):
    """Pipes are named by their two nodes. A pump stands in the first."""
    net = hc.Network()
    for name, head in reservoirs.items():
        net.add_reservoir(name, head)
    for name, demand in demands.items():
        net.add_junction(name, demand=demand * lps)
    for name, resistance in resistances.items():
        net.add_pipe(name, *name, resistance=resistance, pump=pump)
        pump = None
    return net


def one_junction(g):
    levels, pipes = {i: g[f"H{i}"] for i in "123"}, {f"{i}J": g[f"R{i}"] for i in "123"}
    return network(levels, {"J": g.get("q", 0)}, pipes, g.get("Hp") and hc.PumpCurve(g["Hp"]))


def second_trial(g, method, **options):
    pipes = {name: g[f"R{name}"] for name in ("AB", "AC", "BC", "BD", "CD")}
    net = network({"A": 100}, {"B": 0, "C": 0, "D": g["q"]}, pipes)
    flows = {"AB": g["QAB"] * lps, "BC": g["QBC"] * lps}
    return (
        method(net, loops=["ABC", "CBD"], initial_flows=flows, **options).flow_history.loc[2] / lps
    )


def test_rhrm(seed):
    problem = hc.exercise("rhrm-trial", seed)
    g = problem.given
    run = hc.rhrm(one_junction(g), "1J", g["α"], g["Q1"])
    assert problem.check(run.flow_history["1J"][2] / lps)


def test_nodal(seed):
    problem = hc.exercise("nodal-correction", seed)
    heads = hc.nodal(one_junction(problem.given), problem.given["HJ"]).head_history["J"]
    assert problem.check(heads[2] - heads[1])


def test_hardy_cross(seed):
    problem = hc.exercise("shared-pipe", seed)
    assert problem.check(second_trial(problem.given, hc.hardy_cross, simultaneous=True)["BC"])
    in_turn = problem.check(second_trial(problem.given, hc.hardy_cross)["BC"])
    assert "one after another" in in_turn.mistake


def test_newton(seed):
    problem = hc.exercise("newton-step", seed)
    assert problem.check(second_trial(problem.given, hc.newton_loops)["AB"] - problem.given["QAB"])


def test_the_shortest_closure_just_reaches_the_limit(seed):
    problem = hc.exercise("closure-time", seed)
    g, time = problem.given, float(repr(problem.answer()).split()[0])
    flow = g["V"] * 0.19635
    net = network({"A": g["H"]}, {"B": flow / lps}, {})
    net.add_pipe("1", "A", "B", g["L"], 0.5, friction_factor=0)
    closure = hc.DemandChange("B", [(0, flow), (time, 0)])
    step = g["L"] / g["a"] / 10
    run = hc.water_hammer(net, [closure], duration=2 * time, time_step=step, wave_speed=g["a"])
    assert run.highest["B"] == pytest.approx(g["limit"], abs=0.05)
