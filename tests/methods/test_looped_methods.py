"""Hardy Cross, Newton's method and linear theory: hand results, awkward networks and EPANET."""

import itertools

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.units import US, cfs, ft
from tests.support.steady_checks import faults, random_network

LOOPED = [hc.hardy_cross, hc.newton_loops, hc.newton_heads, hc.linear_theory]
each_method = pytest.mark.parametrize("method", LOOPED)
GUESS = {"1": 0.11, "5": 0.07, "8": 0}


def network(levels, demands, pipes, **options):
    net = hc.Network(**options)
    for name, level in levels.items():
        net.add_reservoir(name, level)
    for name, demand in demands.items():
        net.add_junction(name, demand=demand)
    for number, (ends, resistance, *pump) in enumerate(pipes, 1):
        net.add_pipe(number, *ends, resistance=resistance, pump=next(iter(pump), None))
    return net


# Each with its exact flows, which follow from h = R Q² by inspection.
AWKWARD = {
    "parallel pipes": ({"R": 50}, {"A": 0.3}, [("RA", 400), ("AR", 1600)], [0.2, -0.1]),
    "no junction": ({"R": 50, "S": 46}, {}, [("RS", 100)], [0.2]),
    "no loop": ({"R": 50}, {"A": 0.1, "B": 0.2}, [("RA", 10), ("BA", 10)], [0.3, -0.2]),
    "nothing flows": ({"R": 9, "S": 9}, {"A": 0}, [("RA", 5), ("RA", 7), ("AS", 3)], [0, 0, 0]),
    "still middle reservoir": (
        {"R": 54, "S": 50, "T": 34},
        {"A": 0},
        [("RA", 100), ("SA", 300), ("AT", 400)],
        [0.2, 0, 0.2],
    ),
    "balanced bridge": (
        {"R": 50},
        {"A": 0, "B": 0, "C": 0.3},
        [("RA", 100), ("RB", 400), ("AB", 250), ("AC", 200), ("BC", 800)],
        [0.2, 0.1, 0, 0.2, 0.1],
    ),
    "dead end with an idle loop": (
        {"R": 50},
        {"A": 0.3, "B": 0, "C": 0, "D": 0},
        [("RA", 400), ("RA", 1600), ("AB", 90), ("BC", 50), ("CD", 70), ("DB", 20)],
        [0.2, 0.1, 0, 0, 0, 0],
    ),
    "pump round a closed loop": (
        {"R": 50},
        {"A": 0, "B": 0},
        [("RA", 10), ("AB", 100, hc.PumpCurve(20, 100)), ("BA", 300)],
        [0, 0.2, 0.2],
    ),
    "pumps in parallel": (
        {"R": 10, "S": 30},
        {"A": 0},
        [("RA", 50, hc.PumpCurve(40, 50)), ("RA", 100, hc.PumpCurve(40)), ("AS", 100)],
        [0.2, 0.2, 0.4],
    ),
    "two separate systems": (
        {"R": 50, "S": 20},
        {"A": 0.3, "B": -0.3},
        [("RA", 400), ("RA", 1600), ("BS", 1), ("BS", 4)],
        [0.2, 0.1, 0.2, 0.1],
    ),
    "a textbook's bare numbers": ({"R": 0}, {"A": 90}, [("RA", 1), ("RA", 4)], [60, 30]),
}


@each_method
@pytest.mark.parametrize("case", AWKWARD)
def test_awkward_networks_give_their_exact_flows(method, case):
    *data, flows = AWKWARD[case]
    solution = method(network(*data), tolerance=1e-9)
    assert solution.converged
    assert solution.flows.tolist() == pytest.approx(flows, abs=3e-6)
    assert "converged" in solution._repr_html_()
    assert repr(hc.show(solution.trials)).count("Trial") == 1


@pytest.mark.parametrize("method", [hc.hardy_cross, hc.newton_loops])
@pytest.mark.parametrize("trickle", [0, 1e-15, 1e-7, 1e-4])
def test_a_start_from_still_water(method, trickle):
    *data, flows = AWKWARD["still middle reservoir"]
    solution = method(network(*data), initial_flows=[trickle, 0, trickle], tolerance=1e-9)
    assert solution.converged
    assert solution.flows.tolist() == pytest.approx(flows, abs=3e-6)


@pytest.mark.parametrize("seed", range(60))
def test_random_networks_agree_with_solve_to_a_millimetre(seed):
    net = random_network(seed, largest=4)
    reference = hc.solve(net)
    assert faults(net, reference.heads, reference.flows) == {}
    for method in *LOOPED, lambda net: hc.newton_heads(net, 60):
        solution = method(net)
        if (reference.statuses == "open").all():
            assert solution.converged
            assert faults(net, solution.heads, solution.flows, metres=2e-6, trickle=1e-6) == {}
            assert solution.heads.tolist() == pytest.approx(reference.heads.tolist(), abs=1e-3)
        else:
            assert not solution.converged
            assert "backwards" in solution.summary


@pytest.mark.parametrize("name", ["eight-nodes", "Net1", "Net3"])
def test_each_method_agrees_with_epanet(name):
    net = hc.epanet_example(name) if name.startswith("Net") else hc.example(name)
    theirs = hc.compare_with_epanet(net).heads["EPANET"].to_dict()
    for method in LOOPED:
        solution = method(net)
        assert solution.converged
        assert solution.heads.to_dict() == pytest.approx(theirs, abs=1e-3)


def test_hardy_crosss_table_is_the_hand_table():
    net = network({"R": 50}, {"A": 0.3}, [("RA", 400), ("RA", 1600)])
    table = hc.hardy_cross(net, [[1, 2]], [0.15, 0.15]).trials
    assert list(table) == ["R", "Q (m³/s)", "h (m)", "h' (m per m³/s)", "ΔQ (m³/s)"]
    rows = [[400, 0.15, 9, 120, 0], [1600, -0.15, -36, 480, 0], [0, 0, -27, 600, 0.045]]
    assert table.loc[1].fillna(0).to_numpy() == pytest.approx(np.array(rows))
    assert table.loc[(2, "I", "Σ"), "ΔQ (m³/s)"] == pytest.approx(2.43 / 492)


@pytest.mark.filterwarnings("error")
def test_one_loop_of_one_trial_can_be_picked_from_the_table():
    table = hc.hardy_cross(hc.example("two-loops"), {"west": "ABED", "east": "BCFE"}).trials
    assert table.loc[2, "east"].index.tolist() == ["5", "6", "7", "2", "Σ"]


def test_a_pseudo_loops_table_in_feet_and_cfs():
    us = ft / cfs**2
    pipes = [("RS", 3 * us, hc.PumpCurve(100 * ft, 2 * us))]
    net = network({"R": 10 * ft, "S": 30 * ft}, {}, pipes, units=US)
    table = hc.hardy_cross(net, initial_flows=[2 * cfs]).trials
    assert table.loc[(1, "I", "1"), ["R", "Q (cfs)"]].tolist() == pytest.approx([3, 2])
    sums = {"h (ft)": 12, "Hp (ft)": 92, "h' (ft per cfs)": 20, "Fall (ft)": -20, "ΔQ (cfs)": 3}
    assert table.loc[(1, "I", "Σ")].dropna().to_dict() == pytest.approx(sums)


def test_a_shared_pipe_is_updated_at_once_only_if_loops_go_in_turn():
    net = hc.example("eight-nodes")
    in_turn = hc.hardy_cross(net, initial_flows=GUESS).trials
    at_once = hc.hardy_cross(net, initial_flows=GUESS, simultaneous=True).trials
    first = in_turn.loc[(1, "I", "Σ"), "ΔQ (m³/s)"]
    assert in_turn.loc[(1, "II", "2"), "Q (m³/s)"] == pytest.approx(-0.02 - first)
    assert at_once.loc[(1, "II", "2"), "Q (m³/s)"] == pytest.approx(-0.02)


def test_hardy_cross_at_once_is_newton_with_a_diagonal_jacobian():
    net = hc.example("eight-nodes")
    newton = hc.newton_loops(net, GUESS)
    diagonal = -newton.trials.loc[1, "F (m)"] / np.diag(hc.jacobian(newton))
    table = hc.hardy_cross(net, initial_flows=GUESS, simultaneous=True).trials
    assert table.loc[1, "ΔQ (m³/s)"].dropna().tolist() == pytest.approx(diagonal.tolist())


def test_the_jacobians_match_finite_differences():
    net, small = hc.example("eight-nodes"), 1e-7
    base = hc.newton_loops(net, GUESS)
    for loop, signs in hc.loop_matrix(net).iterrows():
        moved = hc.newton_loops(net, base.flow_history.loc[1] + small * signs, max_trials=1)
        slopes = (moved.trials.loc[1, "F (m)"] - base.trials.loc[1, "F (m)"]) / small
        assert hc.jacobian(base)[loop].tolist() == pytest.approx(slopes.tolist(), abs=0.01)
    base = hc.newton_heads(net, [56, 52, 46, 53, 48, 44])
    for junction in net.junctions:
        heads = base.head_history.loc[2].copy()
        heads[junction] += small
        moved = hc.newton_heads(net, heads, max_trials=1)
        slopes = (moved.trials.loc[1, "F (m³/s)"] - base.trials.loc[2, "F (m³/s)"]) / small
        assert hc.jacobian(base, 2)[junction].tolist() == pytest.approx(slopes.tolist(), abs=1e-5)


def test_loops_that_share_the_narrowest_pipe_slow_or_defeat_hardy_cross():
    net, poor = hc.example("eight-nodes"), ["SADEFCT", "ABCFED", "BCFE"]
    slow, short = hc.hardy_cross(net, poor, GUESS), hc.hardy_cross(net, None, GUESS)
    assert slow.converged
    assert len(slow.flow_history) > 3 * len(short.flow_history)
    defeated = hc.hardy_cross(net, poor, GUESS, simultaneous=True, max_trials=100)
    assert not defeated.converged
    assert "simultaneous=False" in defeated.summary


def test_undamped_newton_reflects_the_head_across_a_dead_end():
    net = network({"R": 50}, {"A": 0}, [("RA", 100)])
    swinging = hc.newton_heads(net, 53, damping=1, max_trials=4)
    assert swinging.head_history["A"].tolist() == pytest.approx([53, 47, 53, 47])
    assert not swinging.converged
    for damping in 0.5, None:
        assert hc.newton_heads(net, 53, damping=damping).converged


def test_small_imbalances_behind_a_narrow_main_are_not_taken_for_convergence():
    pipes = [("RA", 1e6), *((pair, 1) for pair in itertools.pairwise("ABCDEF"))]
    net = network({"R": 500}, dict.fromkeys("ABCDEF", 0.003), pipes)
    solution = hc.newton_heads(net, 300, damping=0.5)
    assert solution.converged
    assert solution.heads["A"] == pytest.approx(500 - 1e6 * 0.018**2, abs=1e-4)


def test_picard_swings_for_ever_and_averaging_is_herons_rule():
    net = network({"R": 50, "S": 46}, {}, [("RS", 100)])
    plain = hc.linear_theory(net, averaging=False, max_trials=4)
    assert plain.trials["Q 1 (m³/s)"].tolist() == pytest.approx([0.4, 0.1, 0.4, 0.1])
    assert not plain.converged
    averaged = hc.linear_theory(net).flow_history["1"].head(4)
    assert averaged.tolist() == pytest.approx([0.4, 0.1, 0.04 / 0.25, 0.04 / 0.205])


@pytest.mark.parametrize("method", [*LOOPED, hc.branched, hc.solve])
def test_nodes_whose_heads_nothing_fixes_are_named(method):
    with pytest.raises(hc.InputError, match=r"no reservoir.*'A' and 'B'"):
        method(network({}, {"A": 0.1, "B": 0.0}, [("AB", 1), ("AB", 2)]))
    with pytest.raises(hc.InputError, match="no path from 'B' and 'C'"):
        method(network({"R": 5}, {"A": 0, "B": 0, "C": 0}, [("RA", 1), ("BC", 1), ("CB", 2)]))


@each_method
def test_a_lossless_path_between_fixed_heads_is_refused(method):
    with pytest.raises(hc.InputError, match=r"'2'.*Give it a loss"):
        method(network({"R": 5, "S": 4}, {"A": 0}, [("RA", 0), ("AS", 0)]))


@pytest.mark.parametrize("method", [hc.hardy_cross, hc.newton_loops, hc.linear_theory])
def test_a_lossless_valve_and_a_constant_head_pump(method):
    net = network({"R": 10, "S": 26}, {"A": 0, "B": 0}, [("AB", 100), ("AB", 400)])
    net.add_pump("P", "R", "A", hc.PumpCurve(20))
    net.add_valve("V", "B", "S", 0.3)
    assert method(net).flows.tolist() == pytest.approx([0.2, 0.1, 0.3, 0.3], abs=1e-6)
    with pytest.raises(hc.InputError, match=r"'P' and 'V'.*newton_loops"):
        hc.newton_heads(net)


@each_method
def test_a_closed_pipe_carries_nothing_and_the_network_is_unchanged(method):
    net = hc.example("eight-nodes").with_link("2", closed=True)
    before = dict(net.nodes), dict(net.links)
    solution = method(net)
    assert solution.flows["2"] == 0
    assert solution.heads.tolist() == pytest.approx(hc.solve(net).heads.tolist(), abs=1e-4)
    assert (dict(net.nodes), dict(net.links)) == before


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda net: hc.newton_heads(net, {"A": 50}), "no head for 'B'"),
        (lambda net: hc.newton_heads(net, {"T": 50}), "no junction named 'T'"),
        (lambda net: hc.newton_heads(net, [50, 40]), "6 numbers"),
        (lambda net: hc.newton_heads(net, damping=0), "damping is 0"),
        (lambda net: hc.newton_heads(net, damping=70), "damping is 70"),
        (lambda net: hc.jacobian(hc.hardy_cross(net)), "newton_loops or"),
        (lambda net: hc.jacobian(hc.newton_loops(net), 99), "trial is 99"),
    ],
)
def test_bad_options_are_refused(call, message):
    with pytest.raises(hc.InputError, match=message):
        call(hc.example("eight-nodes"))
