"""Lesson 7's hand steps and claims, against the solvers."""

import pytest

import hydrocourse as hc


def test_the_two_newton_steps_are_the_solvers():
    run = hc.newton_loops(hc.example("two-loops"), {"1": 0.110, "5": 0.070})
    flows = run.flow_history[["1", "5"]]
    first, second = flows[abs(flows["5"] - 0.07) > 1e-9].head(2).to_numpy()
    assert first - [0.11, 0.07] == pytest.approx([0.01527, -0.00850], abs=5e-6)
    assert hc.question("second-newton-step").check(1000 * (second - first)[1])


def test_the_gradient_step_is_herons_for_a_square_root():
    assert hc.question("gradient-step").check(1000 * (0.1 + 20 / 500 / 0.1) / 2)


def test_a_damping_of_0_8_is_the_fastest_from_the_poor_start():
    slider, trials = hc.views.explore_newton_heads(hc.example("eight-nodes")), {}
    start, _, damping = slider.controls
    for factor in 0.5, 0.8, 1.0:
        slider.move(**{start: 140, damping: factor})
        trials[factor] = int(slider.caption.split()[2])
    assert trials[0.8] < min(trials[0.5], trials[1.0])
