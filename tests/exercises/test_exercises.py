"""Exercises as a student uses them: seeds, odd answers, hints, and what is shown."""

import hashlib
import math
import re
import subprocess
import sys
from itertools import combinations

import numpy as np
import pandas as pd
import pytest

import hydrocourse as hc
from tests.support import exercise_answers as answers

TABLE = hc.list_exercises()
WRITTEN = TABLE.index[TABLE["Kind"] == "write"]

# Printed sheets depend on these. To change an exercise's numbers, add it under a new name.
PINNED = {
    "pipe-head-loss": "c94d639d",
    "parallel-pipes": "22784056",
    "pump-duty-point": "e4e726a6",
    "size-a-main": "a5f7953e",
    "middle-pipe-direction": "865ecfc1",
    "three-reservoir-flow": "4d063b3c",
    "junction-imbalance": "cd17e40f",
    "largest-draw-off": "86583da7",
    "rhrm-trial": "e0463a95",
    "rhrm-step": "59f4829e",
    "largest-alpha": "fa8196b7",
    "rhrm-datum": "3d80c452",
    "nodal-correction": "e09116ea",
    "pumped-junction-head": "c5320450",
    "nodal-any-exponent": "8e9f99c5",
    "start-at-a-level": "e3a49683",
    "branch-pressure": "df3fc6b3",
    "size-a-branch": "5cad8bfe",
    "pump-fit": "36be4b5d",
    "negative-pressure": "8679c4d1",
    "count-equations": "60859ac0",
    "loop-correction": "669e50da",
    "shared-pipe": "7e0b6c69",
    "pseudo-loop": "8206aac5",
    "hardy-cross-or-newton": "d983dc17",
    "newton-step": "b1e48fe8",
    "linear-theory-trials": "22a612a3",
    "eight-node-network": "6d19076f",
    "sudden-closure": "6bb47543",
    "momentum-equation": "bfc3a97a",
    "interior-point": "5ce6e613",
    "closure-time": "bb7cca93",
    "wave-at-a-junction": "78877d38",
    "pump-trip": "665717ac",
    "size-a-surge-tank": "aa7a897e",
    "air-vessel-head": "c486b71b",
    "reducing-valve": "31bd939e",
    "fire-flow": "90ae53f9",
    "pressure-driven-demand": "b63ceae0",
    "calibration": "7bf87b3e",
    "balancing-storage": "860c4117",
    "pump-starts": "2a572af0",
    "pumping-cost": "3a6c22f7",
    "least-storage": "04004c37",
    "two-pumps-power": "765539da",
    "highest-pump": "5a33594b",
    "siphon-summit": "86834be0",
    "turbine-power": "6f7be79e",
}


def fingerprint(name):
    """The data of a few variants, the numbers in their text, and the letter of each choice."""
    facts = []
    for seed in None, 1, 20260001, "AB-12":
        problem = hc.exercise(name, seed)
        facts += [
            sorted(problem.given.items()),
            sorted(set(re.findall(r"\d[\d.]*\d", repr(problem)))),
        ]
        facts.append(repr(problem.answer())[:3] if problem.kind == "choose" else "")
    return hashlib.sha256(repr(facts).encode()).hexdigest()[:8]


def test_no_variant_has_changed():
    assert {name: fingerprint(name) for name in TABLE.index} == PINNED


def test_a_value_is_the_documented_hash_of_exercise_seed_and_quantity():
    number = int(hashlib.sha256(b"pipe-head-loss\n123\nL").hexdigest(), 16)
    assert hc.exercise("pipe-head-loss", 123).given["L"] == range(150, 401, 10)[number % 26]


@pytest.mark.parametrize("same", ["123", " 00123 ", 123.0, np.int64(123), "１２３"])
def test_a_seed_may_be_written_in_any_way(same):
    assert repr(hc.exercise("shared-pipe", same)) == repr(hc.exercise("shared-pipe", 123))


@pytest.mark.parametrize("name", TABLE.index[TABLE["Kind"].isin(["calculate", "design"])])
def test_a_class_seldom_shares_its_data(name):
    assert len({repr(hc.exercise(name, seed).given) for seed in range(30)}) >= 27


@pytest.mark.parametrize("seed", [1.5, True, "", " ", [1], math.nan])
def test_a_seed_that_could_not_be_kept_is_refused(seed):
    with pytest.raises(hc.InputError, match="The seed is"):
        hc.exercise("shared-pipe", seed)


def test_an_unknown_name_or_lesson_is_refused_with_a_remedy():
    with pytest.raises(hc.InputError, match="Did you mean 'shared-pipe'"):
        hc.exercise("shared_pipe")
    with pytest.raises(hc.InputError, match="list_exercises"):
        hc.exercise(["shared-pipe"])
    with pytest.raises(hc.InputError, match="from 1 to 1"):
        hc.list_exercises(99)


@pytest.mark.parametrize("lesson", sorted(set(TABLE["Lesson"])))
def test_each_lesson_has_three_kinds(lesson):
    table = hc.list_exercises(lesson)
    assert set(table["Lesson"]) == {lesson}
    assert table["Kind"].nunique() >= 3


ODD = [math.nan, math.inf, 10**400, 1e308, -1, 0, True, 2j, "", "12 m", (12, 5), [[1], [2, 3]], {}]
ODD += [b"a", np.ones(3), pd.NA, pd.DataFrame(), object(), print, "<b>$1$</b>", 1e-300]


@pytest.mark.parametrize("name", TABLE.index)
def test_nothing_that_is_typed_raises_or_passes(name):
    problem = hc.exercise(name)
    for blank in problem.check(), problem.check(None), problem.check(...):
        assert (blank.ok, blank.mistake) == (False, None)
        assert repr(blank).startswith("Not answered yet")
    for answer in ODD:
        verdict = problem.check(answer)
        assert not verdict
        assert "<b>" not in verdict._repr_html_()


@pytest.mark.parametrize("wrap", [str, np.float32, np.atleast_1d, pd.Series, lambda x: [x]])
def test_a_number_may_come_in_any_wrapping(wrap):
    problem = hc.exercise("loop-correction")
    assert problem.check(wrap(answers.loop_correction(problem.given)[0]))


def test_a_letter_may_be_typed_in_any_way():
    problem = hc.exercise("parallel-pipes")
    letter = repr(problem.answer())[1]
    assert all(problem.check(text) for text in (letter.upper(), f"({letter})", f" {letter}."))


def test_no_cause_is_invented_and_the_answer_is_not_given_away():
    problem = hc.exercise("pipe-head-loss")
    verdict = problem.check(1.3 * answers.pipe_head_loss(problem.given)[0])
    assert verdict.mistake is None
    assert "None of the usual mistakes" in repr(verdict)
    assert repr(problem.answer()) not in repr(verdict)


def test_two_mistakes_with_one_result_are_both_named():
    problem = hc.exercise("size-a-main")
    mistakes = answers.size_a_main(problem.given)[1]
    assert mistakes["Fanning"] == mistakes["down"]
    assert re.fullmatch("rounding .*down or Fanning.*", problem.check(mistakes["down"]).mistake)


def test_a_wrong_design_is_told_what_it_would_do():
    problem = hc.exercise("closure-time")
    given, time = problem.given, answers.closure_time(problem.given)[0]
    peak = given["H"] + (given["limit"] - given["H"]) / 0.8
    assert f"peak at {peak:.0f} m" in repr(problem.check(0.8 * time))
    assert "not one of the stock sizes" in repr(hc.exercise("size-a-main").check(280))


@pytest.mark.parametrize(
    ("name", "safe", "unsafe"),
    [
        ("size-a-main", 600, 100),
        ("largest-draw-off", 10, 900),
        ("largest-alpha", 0.1, 2),
        ("size-a-branch", 16, 4),
        ("closure-time", 60, 5),
        ("size-a-surge-tank", 30, 1),
        ("fire-flow", 5, 500),
    ],
)
def test_a_design_that_meets_the_limit_with_room_to_spare_is_told_so(name, safe, unsafe):
    verdicts = [hc.exercise(name).check(size) for size in (safe, unsafe)]
    assert [(v.ok, "safe side" in repr(v)) for v in verdicts] == [(False, True), (False, False)]


def test_the_first_case_that_fails_is_shown():
    problem = hc.exercise("pressure-driven-demand")
    uncapped = answers.pressure_driven_demand(problem.given)[1]["cap"]
    text = repr(problem.check(uncapped))
    assert "case 2 of 5" in text
    assert f"pressure = {problem.given['required'] + 15}\n" in text
    assert f"expected {problem.given['q']}\n" in text


def raising(error):
    def function(*_):
        raise error

    return function


@pytest.mark.parametrize(
    ("function", "words"),
    [
        (lambda *_: None, "returns nothing so far"),
        (lambda *_: ..., "returns nothing so far"),
        (lambda head: 0, "TypeError"),
        (raising(ZeroDivisionError("<oops>")), "ZeroDivisionError: <oops>"),
        (raising(SystemExit()), "SystemExit"),
        (lambda *_: "0.3", "returned '0.3'"),
        (lambda *_: [1, [2]], "returned [1, [2]]"),
        (lambda *_: math.nan, "None of the usual mistakes"),
        (lambda *_: np.sqrt(-1.0), "root of a negative number"),
        (lambda *_: (-1) ** 0.5, "root of a negative number"),
        (lambda *_: math.sqrt(-1), "root of a negative number"),
        (lambda *_: [0.1, 0.2, 0.3], "numbers is 3, and should be 1"),
    ],
)
def test_a_faulty_function_gets_a_verdict(function, words):
    verdict = hc.exercise("junction-imbalance").check(function)
    assert not verdict.ok
    assert words in repr(verdict)
    assert "<oops>" not in verdict._repr_html_()


@pytest.mark.parametrize(("factor", "words"), [(1000, "1000 times"), (-1, "sign")])
def test_a_function_that_is_out_by_a_unit_or_a_sign_is_told_so(factor, words):
    problem = hc.exercise("pressure-driven-demand")
    right = answers.pressure_driven_demand(problem.given)[0]
    assert words in problem.check(lambda *case: factor * right(*case)).mistake


def test_a_usual_slip_is_known_to_two_figures():
    problem = hc.exercise("pipe-head-loss")
    for words, wrong in answers.pipe_head_loss(problem.given)[1].items():
        assert words in problem.check(f"{wrong:.2g}").mistake


def test_a_mistake_that_explains_the_failing_case_is_named_though_later_cases_have_another():
    def uncapped(pressure, demand, minimum, required):
        return demand * ((pressure - minimum) / (required - minimum)) ** 0.5

    assert "cap" in hc.exercise("pressure-driven-demand").check(uncapped).mistake


def test_a_function_may_treat_its_lists_as_arrays_as_the_lessons_do():
    def imbalance(head, levels, resistances, demand):
        h = levels - head
        return (np.sign(h) * np.sqrt(np.abs(h) / resistances)).sum() - demand

    problem = hc.exercise("junction-imbalance")
    assert problem.check(imbalance)
    assert problem.check(lambda *case: imbalance(*case[:3], 0)).mistake == "the demand left out"


def test_the_worked_trials_of_the_classic_problem_reach_its_answer():
    for seed in range(200):
        problem = hc.exercise("three-reservoir-flow", seed)
        rows = repr(problem.solution()).split("\n\n")[-3].replace("−", "-").splitlines()[1:]
        right = answers.three_reservoir_flow(problem.given)[0]
        assert len(rows) <= 10
        assert 1000 * float(rows[-1].split()[2]) == pytest.approx(right, rel=0.002)


def test_a_head_asked_to_a_tenth_of_a_metre_fails_two_tenths_off():
    problem = hc.exercise("pumped-junction-head")
    head = answers.pumped_junction_head(problem.given)[0]
    assert problem.check(head + 0.1)
    assert not problem.check(head + 0.2)


def test_a_function_cannot_spoil_the_cases():
    problem = hc.exercise("junction-imbalance")
    before = repr(problem.solution())
    problem.check(lambda head, levels, resistances, demand: levels.clear())
    assert repr(problem.solution()) == before


@pytest.mark.parametrize("name", WRITTEN)
def test_the_model_answer_can_be_pasted_into_a_notebook(name):
    problem, namespace = hc.exercise(name, 7), {}
    code = re.search(r"^def (\w+).*?(?=\n\nOn the last)", repr(problem.solution()), re.S | re.M)
    exec(code[0], namespace)
    assert problem.check(namespace[code[1]])


def test_hints_come_one_at_a_time():
    problem = hc.exercise("pipe-head-loss")
    shown = [repr(problem.hint()).count("Hint ") for _ in range(4)]
    assert shown == [1, 2, 3, 3]
    assert repr(problem.hint(2)).count("Hint ") == 2
    with pytest.raises(hc.InputError):
        problem.hint(0)


@pytest.mark.parametrize("name", TABLE.index)
def test_the_pages_hold_no_raw_markup(name):
    problem = hc.exercise(name, 3)
    assert "Hint 2" in repr(problem.hint(9))
    for page in problem.statement(), problem.hint(9), problem.solution():
        prose = re.sub(r"<(pre|code)>.*?</\1>", "", page._repr_html_(), flags=re.S)
        assert not re.search(r"[_^`${}]|\*\*|\bnan\b", prose)


@pytest.mark.parametrize("name", TABLE.index)
def test_a_drawing_has_its_labels_apart_and_on_the_page(name):
    picture = hc.exercise(name, 3).drawing()
    boxes = [text.get_window_extent() for text in picture.axes[0].texts]
    assert picture.axes[0].lines
    assert all(picture.bbox.contains(*corner) for box in boxes for corner in box.corners())
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))


def test_marking_does_not_load_matplotlib():
    code = "import hydrocourse as hc, sys; hc.exercise('fire-flow').check(1); print(*sys.modules)"
    assert (
        "matplotlib" not in subprocess.check_output([sys.executable, "-c", code], text=True).split()
    )
