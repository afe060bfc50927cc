"""Finding loops, and reading the loops and flows that a student gives."""

import numpy as np
import pandas as pd
import pytest

import hydrocourse as hc
from tests.support.steady_checks import random_network


def network(pipes, reservoirs="A"):
    """Pipes "1", "2", … between the pairs of letters given."""
    net = hc.Network()
    for name in sorted(set("".join(pipes))):
        if name in reservoirs:
            net.add_reservoir(name, 50)
        else:
            net.add_junction(name, demand=0.01)
    for number, (start, end) in enumerate(pipes, 1):
        net.add_pipe(number, start, end, resistance=100)
    return net


@pytest.fixture
def net():
    return hc.example("eight-nodes")


def test_the_loops_found_are_those_drawn_and_run_clockwise(net):
    loops = hc.find_loops(net)
    assert {name: "".join(loop.nodes) for name, loop in loops.items()} == {
        "I": "ABEDA",
        "II": "BCFEB",
        "III": "SABCT",
    }
    assert [loop.fall for loop in loops.values()] == [0, 0, -38]
    assert hc.loop_matrix(net).loc["II"].tolist() == [0, -1, 0, 0, 1, 1, -1, 0, 0]


def test_a_large_face_ringed_by_small_ones_is_found():
    ring, tips = "ABCDEFGHIJKL", "abcdefghijkl"
    sides = list(zip(ring, ring[1:] + ring[0], tips, strict=True))
    pipes = [pair for a, b, tip in sides for pair in (a + tip, tip + b, a + b)]
    assert sorted(len(x.links) for x in hc.find_loops(network(pipes)).values()) == [3] * 12 + [12]


@pytest.mark.parametrize("seed", range(20))
def test_the_loops_are_complete_independent_and_keep_continuity(seed):
    net = random_network(seed)
    loops, continuity = hc.loop_matrix(net).to_numpy(), hc.continuity_matrix(net).to_numpy()
    rank = np.linalg.matrix_rank(loops) if len(loops) else 0  # NumPy 2.0 refuses an empty matrix
    assert len(loops) == rank == len(net.links) - len(net.junctions)
    assert not (continuity @ loops.T).any()
    assert hc.find_loops(net, hc.find_loops(net)) == hc.find_loops(net)


@pytest.mark.parametrize(
    "typed",
    [
        ["A", "B", "E", "D"],
        ("A", "B", "E", "D", "A"),
        "ABED",
        "A-B-E-D-A",
        "A → B → E → D",
        "A->B->E->D",
        [1, 2, 3, 4],
        ["1", "3", "2", "4"],
        [1, 2, -3, -4],
        "+1, +2, −3, −4",
        {1: 1, 2: 1, 3: -1, 4: -1},
        pd.Series({"1": 1, "2": 1, "3": -1, "4": -1, "5": 0}),
        pd.Series([1, 2, 3, 4]),
    ],
)
def test_every_way_to_type_a_loop(net, typed):
    loops = hc.find_loops(net, {"left": typed, "right": "BCFE", 3: ["P", 1, 5, 8]})
    assert list(loops) == ["left", "right", "3"]
    assert list(loops.values()) == list(hc.find_loops(net).values())


def test_a_pseudo_loop_may_be_closed_as_it_is_drawn(net):
    assert hc.find_loops(net, ["ABED", "BCFE", "SABCTS"]) == hc.find_loops(net)
    ring = network(["AB", "BC", "CA"], reservoirs="AC")
    assert hc.find_loops(ring, ["ABCA", "AC"])["I"].links == ("1", "2", "3")


@pytest.mark.parametrize("seed", range(5))
def test_a_loop_matrix_is_read_as_its_loops(seed):
    net = random_network(seed)
    reversed_loops = -hc.loop_matrix(net)
    assert hc.loop_matrix(net, reversed_loops).equals(reversed_loops)


@pytest.mark.parametrize(
    "typed", ["ADEB", [4, 3, 2, 1], [1, 4, 3, 2], [-1, -2, 3, 4], {1: -1, 2: -1, 3: 1, 4: 1}]
)
def test_a_loop_keeps_the_sense_in_which_it_was_typed(net, typed):
    signs = hc.loop_matrix(net, [typed, "BCFE", "TCBAS"])
    assert signs.loc["I"].tolist() == [-1, -1, 1, 1, 0, 0, 0, 0, 0]
    assert hc.find_loops(net, [typed, "BCFE", "TCBAS"])["III"].fall == 38


@pytest.mark.parametrize(
    ("loops", "message"),
    [
        (["ABE", "BCFE", "SABCT"], "Loop 'I' does not close.*'E' to 'A'"),
        (["ABED", [5, 6, 7], "SABCT"], "Loop 'II' does not close.*'B' and 'E'"),
        (["ABED", "BCFE", "SABC"], "Loop 'III' does not close"),
        (["ABED", "BCFE", "ABCFED"], "Loop 'III'.*not independent.*'I' and 'II'"),
        (["ABED", "BCFE", "SABCT", "SADEFCT"], "Loop 'IV'.*not independent"),
        (["ABED", "BCFE"], "incomplete.*3, not 2.*pseudo-loop S → A → B → C → T"),
        ([], "incomplete.*3, not 0"),
        ([["A", "B", "Z", "D"]], "Loop 'I'.*no node named 'Z'"),
        ([[1, 2, 3, 44]], "Loop 'I'.*no link named '44'"),
        ([["+1", "+2", "+3", "-4"]], "sign of '3'"),
        ([{1: 1, 2: 1, 3: 1, 4: -1}], "sign of '3'"),
        ([{1: 1, 2: 0.02, 3: -1, 4: -1}], "give '2' a sign"),
        (["ABEX"], "no node named 'X'"),
        (["A", "B", "E", "D"], "Loop 'I' is 'A'.*its own list"),
        ([[1, 1]], "'1' twice"),
        (["AB"], "'1' twice"),
        ([[]], "Loop 'I' is"),
        ([1, 2, 3, 4], "Loop 'I' is 1"),
        ("ABED", "list of loops"),
    ],
)
def test_bad_loops_are_refused_by_name(net, loops, message):
    with pytest.raises(hc.InputError, match=message):
        hc.hardy_cross(net, loops)


def test_parallel_pipes_must_be_named():
    net = network(["AB", "BA", "BC", "CA"])
    with pytest.raises(hc.InputError, match="'1' and '2' each join"):
        hc.find_loops(net, ["ABC", [1, 2]])
    assert hc.loop_matrix(net, [[1, 2], [1, 3, 4]]).loc["I"].tolist() == [1, 1, 0, 0]


def test_two_loops_given_as_one_are_refused():
    net = network(["AB", "BA", "BC", "CD", "DC"])
    with pytest.raises(hc.InputError, match="ends before it reaches '4' and '5'"):
        hc.find_loops(net, [[1, 2, 4, 5], [1, 2]])


def test_numbers_that_could_be_nodes_or_pipes_are_not_guessed_at():
    net = network(["21", "13", "32"], reservoirs="1")
    with pytest.raises(hc.InputError, match="nodes or pipes"):
        hc.find_loops(net, [[1, 2, 3]])
    assert hc.loop_matrix(net, [[1, 2, 3, 1]]).loc["I"].tolist() == [-1, -1, -1]
    assert hc.loop_matrix(net, [["+1", 2, 3]]).loc["I"].tolist() == [1, 1, 1]


def test_flows_left_out_come_from_continuity(net):
    first = hc.hardy_cross(net, initial_flows={1: 0.11, 5: 0.07, 8: 0}).flow_history.loc[1]
    assert first.tolist() == pytest.approx([0.11, 0.02, 0.06, 0.09, 0.07, 0.03, 0.03, 0, 0.2])


def test_rounding_in_the_flows_given_does_not_stay_in_the_answer(net):
    exact = hc.solve(net).flows
    solution = hc.newton_loops(net, exact + 2e-7, tolerance=1e-10)
    assert solution.converged
    assert solution.flows.tolist() == pytest.approx(exact.tolist(), abs=1e-9)


@pytest.mark.parametrize(
    ("flows", "message"),
    [
        ([0.11, 0.03, 0.06, 0.09, 0.07, 0.03, 0.03, 0, 0.2], "continuity at 'B' and 'E'.*-10 L/s"),
        ({1: 0.11}, "does not fix.*at least 2"),
        ({"9": 0.1}, "no link named '9'"),
        ({1: float("nan")}, "'1' is nan"),
        ([0.1, 0.2], "9 numbers"),
        (0.1, "9 numbers"),
    ],
)
@pytest.mark.parametrize("method", [hc.hardy_cross, hc.newton_loops])
def test_bad_flows_are_refused_by_name(net, method, flows, message):
    with pytest.raises(hc.InputError, match=message):
        method(net, initial_flows=flows)


def test_a_closed_pipe_is_in_no_loop_and_takes_no_flow(net):
    shut = net.with_link("2", closed=True)
    assert "".join(hc.find_loops(shut)["I"].nodes) == "ABCFEDA"
    with pytest.raises(hc.InputError, match="'2' is closed"):
        hc.find_loops(shut, [[1, 2, 3, 4]])
    with pytest.raises(hc.InputError, match="'2' is closed"):
        hc.hardy_cross(shut, initial_flows=hc.solve(net).flows)
