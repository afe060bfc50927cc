"""The three ways to solve the linear system, and the two to find what is joined, must agree."""

import contextlib
import random

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import hydrocourse as hc
from hydrocourse.network import gathering
from hydrocourse.solver import graph, head_matrix, system
from tests.support.steady_checks import faults, random_network


@pytest.mark.filterwarnings("ignore::hydrocourse.HydraulicWarning")
@pytest.mark.parametrize(("with_qdldl", "most_held"), [(True, 32), (False, 32), (False, 0)])
def test_the_sparse_ways_meet_every_condition_too(with_qdldl, most_held, monkeypatch):
    if with_qdldl:
        pytest.importorskip("qdldl")
    monkeypatch.setattr(head_matrix, "_has_qdldl", lambda: with_qdldl)
    monkeypatch.setattr(head_matrix, "_MOST_DENSE", 0)
    monkeypatch.setattr(head_matrix, "_MOST_HELD", most_held)
    monkeypatch.setattr(system, "FEW_STEPS", 0)
    holding = 0
    for seed in range(25):
        solution = hc.solve(random_network(seed, devices=0.2))
        holding += "active" in set(solution.statuses)
        if "cannot hold" not in solution.summary:
            assert faults(solution.network, solution.heads, solution.flows) == {}
    assert holding >= 5


@pytest.mark.parametrize("seed", range(20))
def test_strong_parts_are_scipys(seed):
    sources, targets = np.random.default_rng(seed).integers(30, size=(2, 30 + seed))
    ours = graph.strong_parts(30, sources, targets)
    steps = coo_array((np.ones(len(sources)), (sources, targets)), shape=(30, 30))
    theirs = connected_components(steps, connection="strong")[1]
    assert np.array_equal(ours[:, None] == ours, theirs[:, None] == theirs)


@pytest.mark.filterwarnings("ignore::hydrocourse.HydraulicWarning")
def test_nothing_stale_is_kept_from_the_network_solved_before():
    rng, solved = random.Random(1), 0
    for seed in range(8):
        net = random_network(seed, devices=0.05, largest=9)
        while len(net.nodes) < gathering.MANY:
            net = random_network(rng.getrandbits(30), devices=0.05, largest=9)
        for _ in range(8):
            pipe, junction = rng.choice([*net.pipes.values()]), rng.choice([*net.junctions])
            changes = [
                {"closed": not pipe.closed},
                {"check_valve": not pipe.check_valve},
                {"start": pipe.end, "end": pipe.start},
                {"length": 2000, "diameter": 0.15, "minor_loss": 5},
                {"leak_area": 1e-4},
            ]
            net = net.with_link(pipe.name, **rng.choice(changes))
            net = net.with_node(junction, **rng.choice([{"demand": 0.004}, {"emitter": 1e-5}]))
            with contextlib.suppress(hc.ConvergenceError):
                solution = hc.solve(net)
                if "cannot hold" not in solution.summary:
                    assert faults(solution.network, solution.heads, solution.flows) == {}
                    solved += 1
    assert solved > 40
