"""Lesson 3's questions, against the solvers."""

import pytest

import hydrocourse as hc

LEVELS, RESISTANCES = [100, 80, 50], [242.1, 1489.1, 2233.7]


def key(name):
    return hc.question(name).question.key()


@pytest.mark.parametrize("pivot", "123")
def test_taking_the_whole_imbalance_overshoots(pivot):
    net = hc.reservoirs(LEVELS, resistances=RESISTANCES)
    first, second = hc.rhrm(net, pivot, alpha=1).trials["ΣQ (m³/s)"].head(2)
    assert first * second < 0
    assert "Negative" in key("whole-imbalance")


def test_only_a_wrong_resistance_changes_the_answer():
    net = hc.reservoirs(LEVELS, resistances=RESISTANCES)
    exact = hc.solve(net).heads["J"]
    for alpha, start in (0.1, 0), (0.3, 0.2):
        assert hc.rhrm(net, "2", alpha, start).heads["J"] == pytest.approx(exact, abs=1e-3)
    assert hc.rhrm(net.with_link("3", resistance=3000), "2", 0.3).heads["J"] > exact + 0.5
    assert "R_3" in key("slip-that-lasts")


def test_the_prediction_about_another_pivot():
    net = hc.example("problem-10.15")
    assert len(hc.rhrm(net, "1", alpha=1).trials) == 10
    swings = hc.rhrm(net, "2", alpha=1).trials["ΣQ (m³/s)"].head(4).to_numpy()
    assert all(swings[1:] / swings[:-1] < -1)
    assert "ever wider" in key("another-pivot")
    assert hc.rhrm_alphas(net, "2").best == pytest.approx(0.058, abs=5e-4)
    trials = {alpha: len(hc.rhrm(net, "1", alpha).trials) for alpha in (0.7, 0.83, 0.95)}
    assert min(trials, key=trials.get) == 0.83
    assert not hc.rhrm(net, "1", 1.7, initial_flow=0.95).converged


def test_two_trials_give_the_best_alpha():
    assert hc.question("alpha-from-two-trials").question.answer == pytest.approx(0.8 / 1.6)
    net = hc.example("problem-10.15")
    imbalances = hc.printed("table-3a")["sum Q (m3/s)"]
    estimate = 1.3909 / (1 - imbalances[15] / imbalances[14])
    assert estimate == pytest.approx(hc.rhrm_alphas(net, "1").best, rel=0.01)


def test_the_safest_pivot_has_the_widest_limit():
    # These levels put the junction at 100 m, with the question's flows.
    net = hc.reservoirs([118.75, 97.75, 60], resistances=[300, 900, 1000])
    assert list(hc.solve(net).flows) == pytest.approx([0.25, -0.05, -0.2])
    limits = [hc.rhrm_alphas(net, pivot).limit for pivot in "123"]
    assert limits == pytest.approx([0.66, 1.10, 0.25], abs=0.005)
    assert "Pipe 2" in key("safest-pivot")
