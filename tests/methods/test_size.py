"""A teaching method refuses a network that is far too large for it, and takes any other."""

import pytest

import hydrocourse as hc
from benchmarks.steady import grid
from hydrocourse.methods.shared import size


@pytest.fixture(scope="module")
def town():
    return grid(90, 90)


@pytest.mark.parametrize(
    "method", [hc.hardy_cross_heads, hc.branched, hc.continuity_matrix, hc.loop_matrix]
)
def test_a_town_is_sent_to_solve(town, method):
    with pytest.raises(hc.InputError, match=r"(too large|not branched).*Use hc\.solve"):
        method(town)


def test_hardy_cross_refuses_a_wide_mesh_but_not_a_long_ladder_or_a_few_trials():
    mesh, ladder = grid(45, 45), grid(2, 900)
    with pytest.raises(hc.InputError, match=r"too large for Hardy Cross.*hc\.solve"):
        hc.hardy_cross(mesh)
    assert len(hc.hardy_cross(mesh, max_trials=1).flow_history) == 1
    assert hc.hardy_cross(ladder).flows.to_numpy() == pytest.approx(
        hc.solve(ladder).flows, abs=1e-5
    )


def test_trials_stop_when_they_outrun_the_forecast(monkeypatch):
    monkeypatch.setattr(size, "MOST_ROWS", 2000)
    with pytest.raises(hc.InputError, match="rows of trials or more"):
        hc.hardy_cross(grid(5, 5), tolerance=1e-300)


@pytest.mark.parametrize("limit", ["MOST_LOOPS", "MOST_STEPS"])
@pytest.mark.parametrize("method", [hc.find_loops, hc.newton_loops, hc.linear_theory])
def test_the_search_for_loops_is_bounded(monkeypatch, method, limit):
    monkeypatch.setattr(f"hydrocourse.methods.shared.loops.{limit}", 300)
    with pytest.raises(hc.InputError, match=r"too large.*loops.*hc\.solve"):
        method(grid(20, 20))
