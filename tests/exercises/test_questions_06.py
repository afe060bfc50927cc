"""Lesson 6's short questions, against hand values and the solvers."""

import re

import pytest

import hydrocourse as hc
from tools import ROOT

NET = hc.example("two-loops")
LOOPS, GUESS = {"I": "ABED", "II": "BCFE"}, {"1": 0.110, "5": 0.070}


def asked(name):
    return hc.question(name).question


def test_the_third_side_of_the_triangle():
    net = hc.Network()
    net.add_reservoir("A", 10)
    net.add_junction("B", demand=2)
    net.add_junction("C")
    for name, loss_at_unit_flow in {"AB": 5, "CB": 2, "AC": 3}.items():
        net.add_pipe(name, name[0], name[1], resistance=loss_at_unit_flow)
    assert list(hc.solve(net).heads[["B", "C"]]) == pytest.approx([5, 7])
    assert "from A to C, and loses 3 m" in asked("third-side-of-a-loop").key()


def test_the_second_correction_is_the_hand_value_and_not_the_whole_error():
    assert asked("second-correction").answer == pytest.approx(1000 * 2.43 / 492)
    assert not asked("second-correction").mark(5).ok


def test_correcting_loop_two_raises_the_sum_in_loop_one():
    trials = hc.hardy_cross(NET, LOOPS, GUESS).trials
    assert trials.loc[(2, "I", "2"), "Q (m³/s)"] > -trials.loc[(1, "II", "2"), "Q (m³/s)"]
    question = asked("the-other-loop")
    assert f"{trials.loc[(2, 'I', 'Σ'), 'h (m)']:+.2f} m" in question.reasons[0]
    assert "Raise" in question.key()


def test_an_absurd_guess_costs_three_trials():
    good, absurd = (hc.hardy_cross(NET, LOOPS, start) for start in (GUESS, {"1": -0.2, "5": 0.25}))
    assert list(absurd.flows) == pytest.approx(list(hc.solve(NET).flows), abs=1e-6)
    assert f"takes {len(good.flow_history)} trials" in asked("absurd-guess").ask
    assert f"about {len(absurd.flow_history)} trials" in asked("absurd-guess").key()


def test_the_hydrants_pressure_is_that_of_a_junction_put_there():
    net = NET.with_link("7", closed=True)
    net.add_junction("Hydrant", elevation=21)
    net.add_pipe("7a", "E", "Hydrant", 450, 0.2, friction_factor=0.02)
    net.add_pipe("7b", "Hydrant", "F", 150, 0.2, friction_factor=0.02)
    pressure = hc.solve(net).pressures["Hydrant"] / 1000
    assert asked("pressure-at-a-hydrant").answer == pytest.approx(pressure, rel=1e-3)


def test_the_paths_second_correction_is_the_methods():
    run = hc.hardy_cross(hc.example("eight-nodes"), {"III": "SABCT", **LOOPS}, GUESS | {"8": 0})
    correction = 1000 * run.trials.loc[(2, "III", "Σ"), "ΔQ (m³/s)"]
    assert asked("correct-the-path-again").answer == pytest.approx(correction, rel=5e-3)


def test_a_start_that_does_not_balance_belongs_to_other_demands():
    litres = {"1": 110, "2": 20, "3": 50, "4": 90, "5": 70, "6": 30, "7": 30}
    start = {pipe: flow / 1000 for pipe, flow in litres.items()}
    other = NET.with_node("D", demand=0.040).with_node("E", demand=0.040)
    flows = hc.hardy_cross(other, LOOPS, start).flows
    assert list(flows) == pytest.approx(list(hc.solve(other).flows), abs=1e-6)
    assert ((flows - hc.solve(NET).flows).abs() > 1e-4).sum() > 1
    with pytest.raises(hc.InputError, match="continuity"):
        hc.hardy_cross(NET, LOOPS, start)
    assert "other demands" in asked("start-that-does-not-balance").key()


def test_the_table_to_paste_has_one_slip():
    lesson = (ROOT / "notebooks/text/06_hardy_cross.md").read_text(encoding="utf-8")
    (table,) = re.findall(r"```text\n(.*?)```", lesson, re.S)
    report = repr(hc.check_table(NET, "hardy_cross", table))
    assert "1 slip " in report
    assert "0.0363 should be" in report


def test_epanet_gives_the_flows_that_the_lesson_quotes():
    try:
        flows = hc.compare_with_epanet(hc.example("eight-nodes")).flows["EPANET"]
    except hc.EpanetUnavailableError as reason:
        pytest.skip(str(reason))
    assert list(1000 * flows[["P", "8"]]) == pytest.approx([184.4, -15.6], abs=0.05)
