"""Lesson 12's questions and worked estimates, against hand values and the solvers."""

import pytest

import hydrocourse as hc
from hydrocourse.exercises.project import marker
from hydrocourse.exercises.project import town as spec
from hydrocourse.exercises.questions.lesson_12 import QUESTIONS
from hydrocourse.units import hour

GOOD = spec.good_design(spec.WORKED)


def loss(flow, length, diameter):
    net = hc.Network(hc.HazenWilliams())
    net.add_reservoir("R", 100)
    net.add_junction("J", 0, flow)
    net.add_pipe("P", "R", "J", length, diameter, 130)
    return 100 - hc.solve(net).heads["J"]


def test_the_worked_losses():
    cases = [(0.03, 2000, 0.2), (0.04, 1000, 0.25), (0.065, 1000, 0.25), (0.016, 900, 0.15)]
    cases += [(0.04, 1000, 0.223), (0.016, 900, 0.1455)]
    stated = [9.97, 2.9, 7.0, 5.7, 5.0, 6.6]
    assert [loss(*case) for case in cases] == pytest.approx(stated, rel=0.015)


def test_the_answers():
    answers = {name: getattr(asked, "answer", None) for name, asked in QUESTIONS.items()}
    assert answers["tank-with-a-fire"] == pytest.approx(480)
    assert answers["wider-rising-main"] == pytest.approx(3e5 + 7620 * loss(0.03, 2000, 0.25), 1e-4)
    assert loss(0.037, 700, answers["main-for-the-fire"] / 1000) == pytest.approx(17.5, 2e-3)
    assert answers["air-for-the-town"] == pytest.approx(0.438, abs=1e-3)


@pytest.mark.parametrize(
    ("name", "slip", "cause"),
    [("main-for-the-fire", 142, "pressure left out"), ("air-for-the-town", 0.351, "the rise")],
)
def test_a_slip_by_hand_is_named(name, slip, cause):
    assert cause in QUESTIONS[name].mark(slip).mistake


def test_the_good_design_is_the_one_that_the_lesson_names():
    assert list(GOOD.values()) == [200, 30, 75, 450, 0.3, 250, 150, 150, 100]


def test_only_a_wider_trunk_gives_c_eight_metres():
    def least(**changes):
        day = marker.run_day(spec.WORKED, GOOD | {"trunk": 150} | changes)
        return day.heads["C"].min()

    assert least(trunk=250) - least() > 8
    assert 0 < least(pump_head=100) - least() < 2
    assert 0 < least(tank=900) - least() < 2


def test_the_loop_helps_b_at_the_cost_of_c():
    looped = marker.run_day(spec.WORKED, GOOD, fire=True).at(21.75 * hour - spec.DAWN)
    cut = hc.solve(looped.network.with_link("BC", closed=True))
    assert 60.5 - 7.0 - loss(0.037, 700, 0.15) - 26 == pytest.approx(6.6, abs=0.05)
    assert looped.heads["B"] > cut.heads["B"]
    assert looped.heads["C"] < cut.heads["C"]
    assert round(looped.flows["BC"], 3) == -0.006
    assert min(looped.heads["B"] - 26, looped.heads["C"] - 31) > 12


def test_a_wider_main_raises_the_peak_and_then_lowers_it():
    designs = [GOOD | {"rising": bore, "air": 0.2} for bore in (150, 250, 350)]
    runs = [marker.run_failure(spec.WORKED, design) for design in designs]
    assert [round(run.highest["Station"]) for run in runs] == [86, 107, 95]
    assert [round(run.steady.flows["Pump"] * 1000) for run in runs[:2]] == [23, 35]
