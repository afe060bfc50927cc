"""Lesson 2's short questions, against hand values and the solver."""

import re

import pytest

import hydrocourse as hc
from tools import ROOT

NET = hc.example("three-reservoirs")


def asked(name):
    return hc.question(name).question


def test_a_wider_outlet_lowers_the_head_and_reverses_the_middle_pipe():
    narrow, wider, widest = (hc.solve(NET.with_link("3", diameter=d)) for d in (0.25, 0.3, 0.6))
    assert narrow.heads["J"] > wider.heads["J"] > widest.heads["J"]
    assert narrow.flows["2"] < wider.flows["2"] < 0 < widest.flows["2"]
    assert "may reverse" in asked("wider-outlet").key()


def test_the_flow_from_a_head_is_the_methods():
    trial = hc.trial_and_error(NET, [86])
    assert asked("flow-from-a-head").answer == pytest.approx(1000 * trial.flows["2"], rel=1e-4)


def test_the_idle_pipe_changes_most_in_a_metre():
    changes = -1000 * hc.trial_and_error(NET, [80, 81]).flow_history.diff().iloc[-1]
    assert changes.round().to_dict() == {"1": 7, "2": 26, "3": 2}
    assert "Pipe 2's" in asked("one-metre-higher").key()


def test_the_level_that_is_found_gives_the_flow():
    question = asked("level-for-a-flow")
    solution = hc.solve(NET.with_node("2", head=question.answer))
    assert solution.flows["2"] == pytest.approx(0.050, rel=1e-3)
    assert question.mark(101.5).ok
    assert not question.mark(100.8).ok


def test_a_junction_on_a_ridge_changes_only_its_pressure():
    ridge = hc.solve(NET.with_node("J", elevation=95))
    assert list(ridge.flows) == pytest.approx(list(hc.solve(NET).flows))
    suction = -ridge.pressures["J"] / (NET.density * NET.gravity)
    assert f"−{suction:.1f} m" in asked("junction-on-a-ridge").reasons[0]
    assert "as before" in asked("junction-on-a-ridge").key()


def test_the_table_to_paste_has_one_slip():
    lesson = (ROOT / "notebooks/text/02_three_reservoirs.md").read_text(encoding="utf-8")
    (table,) = re.findall(r"```text\n(.*?)```", lesson, re.S)
    report = repr(hc.check_table(NET, "trial_and_error", table))
    assert "1 slip " in report
    assert "82 should be" in report
