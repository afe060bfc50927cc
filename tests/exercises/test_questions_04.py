"""Lesson 4's questions, against the solvers and the paper's tables."""

import pytest

import hydrocourse as hc


def asked(name):
    return hc.question(name).question


def test_the_slope_gives_nearly_the_exact_change_of_flow():
    exact = -80 * ((16.5 / 16) ** 0.5 - 1)
    assert asked("raise-the-junction").answer == pytest.approx(-1.25)
    assert hc.question("raise-the-junction").check(exact).ok


def test_the_prediction_about_where_to_start():
    net = hc.example("problem-10.15")
    assert [len(hc.nodal(net, start).trials) for start in (101, -70)] == [10, 23]
    assert all(hc.nodal(net, start).converged for start in range(-80, 261, 10))
    assert "−70 m takes about twice" in asked("near-or-far-start").key()


def test_the_papers_first_flow_leaves_out_the_pump():
    row = hc.printed("table-4b").loc[1]
    assert row["Q1 (m3/s)"] == pytest.approx(-((81 / 13.9) ** 0.5), abs=0.001)
    ours = hc.nodal(hc.example("problem-10.15"), 101).trials["Q1 (m³/s)"][1]
    assert ours == pytest.approx(1.67, abs=0.005)
    assert "left out" in asked("find-the-slip").key()


def test_a_curve_acts_as_a_resistance():
    net = hc.Network()
    net.add_reservoir("1", head=20)
    net.add_reservoir("J", head=71)
    net.add_pipe("1", "1", "J", resistance=500, pump=hc.PumpCurve(60, 400))
    assert asked("curve-as-resistance").answer == pytest.approx(1000 * hc.solve(net).flows["1"])


def test_a_still_pipe_suits_trial_and_error():
    net = hc.reservoirs([90, 70, 50], resistances=[1000, 800, 1001])
    assert abs(hc.trial_and_error(net, [70]).trials["ΣQ (m³/s)"][1]) < 1e-4
    assert all(hc.nodal(net, 75).trials["ΣQ (m³/s)"].head(10).abs() > 1e-3)
    assert "Trial and error" in asked("method-for-a-still-pipe").key()
