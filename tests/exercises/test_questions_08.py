"""Lesson 8's questions, against hand values and the solver."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import hydrocourse as hc
from hydrocourse import views
from hydrocourse.exercises.questions.lesson_08 import QUESTIONS

pytestmark = pytest.mark.filterwarnings("ignore::hydrocourse.HydraulicWarning")


def shut(net, opening, duration, time_step, wave_speed=1200):
    movement = hc.ValveMovement("valve", opening)
    return hc.water_hammer(
        net, [movement], duration=duration, time_step=time_step, wave_speed=wave_speed
    )


def rise(run):
    return run.highest["J"] - run.steady.heads["J"]


def test_the_tutors_pipe_is_the_lessons_and_its_worked_steps_are_those_in_the_prose():
    line = hc.example("pipe-and-valve")
    assert hc.solve(line).flows["pipe"] == pytest.approx(np.pi * 0.5**2 / 4)
    run = shut(line, [(0, 1), (2, 0)], 2, 0.25)
    assert run.heads["J"][0.25] == pytest.approx(160.20, abs=0.005)
    assert run.heads_along("pipe").loc[0.5, 300] == pytest.approx(160.70, abs=0.005)
    assert run.flows_along("pipe").loc[0.5, 300] == pytest.approx(0.1783, abs=5e-5)


def test_a_part_closure():
    assert QUESTIONS["part-closure"].answer == pytest.approx(658.7, abs=0.05)


def test_the_time_under_pressure():
    heads = shut(hc.example("pipe-and-valve"), 0, 2, 0.01).heads_along("pipe")[120]
    assert f"{(heads > 250).sum() * 0.01:.1f} s." in QUESTIONS["time-under-pressure"].key()


def test_anchoring():
    ratio = hc.wave_speed(0.5, 0.01, "steel", restraint=0.91) / hc.wave_speed(0.5, 0.01, "steel")
    assert f"raises it by about {100 * (ratio - 1):.0f} %" in QUESTIONS["anchored-pipe"].key()


def test_the_time_to_establish_flow_is_that_of_the_integrated_column():
    def acceleration(_, velocity):
        return (9.81 * 20 - (0.02 * 2000 / 0.3 + 10) * velocity**2 / 2) / 2000

    time = QUESTIONS["time-to-establish-flow"].answer
    then, final = solve_ivp(acceleration, (0, 400), [0], t_eval=[time, 400], rtol=1e-9).y[0]
    assert then / final == pytest.approx(0.99, abs=1e-5)


@pytest.mark.parametrize(
    ("closure", "speed", "claimed"), [(2, 1200, 52), (2, 400, 42), (5, 1200, 19), (5, 400, 24)]
)
def test_the_closure_slider_shows_what_the_prediction_says(closure, speed, claimed):
    slider = views.explore_closure(hc.example("pipe-and-valve"))
    slider.move(closure=closure, speed=speed)
    assert round(float(slider.caption.split("rises by ")[1].split()[0])) == claimed
    assert "42 m" in QUESTIONS["closure-in-plastic"].key()


def test_a_gate_is_best_shut_fast_and_then_slowly():
    main = hc.example("pipe-and-valve").with_link("pipe", length=3000)
    main = main.with_link("valve", loss_coefficient=0.5).with_node("reservoir", head=10)
    plans = {"Fast": [(10, 0.2)], "At one": [], "Slowly": [(50, 0.8)]}
    rises = {k: rise(shut(main, [(0, 1), *mid, (60, 0)], 80, 0.25)) for k, mid in plans.items()}
    assert f") {min(rises, key=rises.get)}" in QUESTIONS["two-stage-closure"].key()


def test_the_finer_grid_has_ten_reaches():
    step = float(QUESTIONS["finer-grid"].key().split()[1])
    along = shut(hc.example("pipe-and-valve"), 0, 1, step).heads_along("pipe")
    assert np.diff(along.columns) == pytest.approx([60] * 10)
