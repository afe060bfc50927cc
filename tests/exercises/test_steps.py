"""The values on the way, and the causes that are found from a calculation's own formulas."""

import math
import random
import re

import pytest

import hydrocourse as hc
from hydrocourse.exercises.catalogue import Question, questions
from hydrocourse.exercises.diagnosis import Calculation
from hydrocourse.exercises.working import Way, converted
from tests.support import exercise_answers as answers

KINDS = hc.list_exercises()["Kind"]
NUMERICAL = list(KINDS.index[KINDS.isin(["calculate", "design"])])


def three_figures(value):
    return float(f"{value:.3g}")


def worked_by_hand(problem, slipped=None, factor=1.0):
    """Each step from the rounded ones before it, with one of them out by a factor."""
    own, typed = {}, []
    for place, step in enumerate(problem.steps):
        way = Way(own=own, unit=problem.question.unit, explains=False)
        try:
            way.through(problem.question.work, step.symbol)
        except (ArithmeticError, ValueError):
            if step.symbol not in way.values:
                break  # the slip leads to a root of less than nothing
        own[step.symbol] = three_figures(way[step.symbol] * (factor if place == slipped else 1))
        typed.append(converted(own[step.symbol], step._worked_in, step.unit))
    return typed


@pytest.mark.parametrize("name", NUMERICAL)
def test_the_steps_end_at_the_answer_and_right_work_passes_each(name):
    for seed in range(25):
        problem = hc.exercise(name, seed)
        right = getattr(answers, name.replace("-", "_"))(problem.given)[0]
        assert len(problem.steps) > 1
        assert problem.steps[-1].value == pytest.approx(right, rel=0.005)
        for step in reversed(problem.steps):  # each alone, with none before it given
            assert step.check(f"{step.value:.3g} {step.unit}"), (seed, step)
        for step, value in zip(problem.steps, worked_by_hand(problem), strict=True):
            assert step.check(value), (seed, step)


@pytest.mark.parametrize("name", NUMERICAL)
def test_a_slip_at_any_one_step_is_located_there_and_nowhere_else(name, monkeypatch):
    for seed in range(12):
        if seed == 1:  # the search for a cause is most of the cost, and does not set the marks
            monkeypatch.setattr(Calculation, "causes", lambda *_: [])
        problem = hc.exercise(name, seed)
        for slipped in range(len(problem.steps)):
            typed = worked_by_hand(problem, slipped, [1.08, 0.9, 1.25][(seed + slipped) % 3])
            marks = [
                step.check(value).ok for step, value in zip(problem.steps, typed, strict=False)
            ]
            assert [place for place, ok in enumerate(marks) if not ok] == [slipped], (seed, typed)


def test_the_steps_of_a_head_loss_are_those_worked_by_hand():
    problem = hc.exercise("pipe-head-loss", 7)
    g = problem.given
    diameter = g["D"] / 1000
    velocity = g["Q"] / 1000 / (math.pi * diameter**2 / 4)
    f = answers.colebrook(velocity * diameter / 1e-6, g["ε"] / g["D"])
    by_hand = [
        g["Q"] / 1000 / velocity,
        velocity,
        velocity * diameter / 1e-6,
        f,
        velocity**2 / 19.62,
    ]
    assert [step.value for step in problem.steps[:-1]] == pytest.approx(by_hand)
    assert [step.unit for step in problem.steps] == ["m²", "m/s", "", "", "m", "m"]


def test_two_slips_are_each_located_and_named():
    problem = hc.exercise("size-a-surge-tank")
    g, (area, tank, diameter) = problem.given, problem.steps
    a = math.pi * g["D"] ** 2
    assert "radius" in area.check(a).mistake
    unsquared = g["L"] * a * (g["Q"] / a) ** 2 / (9.81 * g["rise"])
    assert "follows from your value of A" in repr(tank.check(unsquared / g["rise"]))
    assert "a wrong power, in the area of the tank" in tank.check(unsquared).mistake
    assert diameter.check(math.sqrt(4 * unsquared / math.pi))
    assert not diameter.right


def flow_in_pipe_2(g, power=5, gravity=9.81):
    sizes = zip(answers.three(g, "L"), answers.three(g, "D"), strict=True)
    rs = [8 * g["f"] * x / (math.pi**2 * gravity * (d / 1000) ** power) for x, d in sizes]
    levels = answers.three(g, "H")
    return 1000 * answers.into(answers.junction_head(levels, rs), levels, rs)[1]


@pytest.mark.parametrize(
    ("slip", "factor", "words"),
    [
        ({"power": 4}, 1, "^4 for D_1^5"),
        ({"gravity": 1}, 1, "the factor g left out"),
        ({}, -0.001, "L/s and m³/s confused, together with a wrong sign"),
        ({"gravity": 32.2}, -1, "g in the wrong units, together with a wrong sign"),
    ],
)
def test_a_slip_that_no_exercise_lists_is_found_in_a_shared_formula(slip, factor, words):
    problem = hc.exercise("three-reservoir-flow")
    verdict = problem.check(three_figures(factor * flow_in_pipe_2(problem.given, **slip)))
    assert words in verdict.mistake
    assert re.search("Could the cause be|that may be chance", repr(verdict))


def test_a_pressure_given_for_a_head_is_asked_about_not_told_that_g_was_left_out():
    problem = hc.exercise("sudden-closure")
    verdict = problem.check(three_figures(0.998 * 9.81 * answers.sudden_closure(problem.given)[0]))
    assert "be a value in kPa, where m is asked for?" in repr(verdict)


def test_a_near_miss_is_told_so_and_a_wild_guess_is_not():
    problem = hc.exercise("three-reservoir-flow")
    assert [repr(problem.check(q)).startswith("Near") for q in (-55, -20)] == [True, False]


@pytest.mark.parametrize("unit", ["", " mm"])
def test_the_exact_diameter_is_right_so_far(unit):
    problem = hc.exercise("size-a-main")
    g = problem.given
    exact = (8 * g["f"] * g["L"] * (g["Q"] / 1000) ** 2 / (math.pi**2 * 9.81 * g["fall"])) ** 0.2
    verdict = problem.check(f"{1000 * exact:.0f}{unit}")
    assert (verdict.ok, repr(verdict)[:12]) == (False, "Right so far")


def numerical():
    asked = [one for one in map(Question, questions()) if one.kind != "choose"]
    return [*(hc.exercise(name, 5) for name in NUMERICAL), *asked]


def test_a_generated_cause_shows_only_symbols_of_the_course_or_of_the_steps_on_the_card():
    course = r"(Σ?[QhK]|Σ?h′|Δ[QHV]|[ACDHLRVfgpqzπρνεαη]|Re)(_[0-9A-Z][A-Z]?)?|H_p|A_s|K_w"
    for problem in numerical():
        way, on_the_card = problem.question._calculation.right, problem.steps[-1]._calculation
        private = {symbol for symbol in way.values if not re.fullmatch(course, symbol)}
        for calculation, seen in (problem.question._calculation, ()), (on_the_card, way.steps):
            texts = [f"{m.name} {m.advice}" for s in calculation._slips if (m := s.mistake).kind]
            text = " ".join([*texts, *(step._rule for step in problem.steps if seen)])
            for step in way.steps.values():  # these are the problem's own words
                text = text.replace(f"in {step.about}", "")
            words = set(re.findall(r"(?:[^\W²³]|′)+", re.sub(r"\ba (?=[a-z]{4})|\S*/s", "", text)))
            assert not words & private - set(seen) - {"a", "m", "s"}, problem.name


def test_a_datum_with_no_known_symbol_is_shown_by_its_value():
    problem = hc.exercise("pump-duty-point", 1)  # Hp = 40 − 1300 Q², and the lift is 17 m
    assert "Q = √((H_0 − 17) / (1300 + R))" in repr(problem.steps[-1].check(1.234))


def test_a_wrong_number_picked_at_random_is_seldom_given_a_cause_and_less_often_asked_about_one():
    rng, verdicts = random.Random(0), []
    for problem in numerical():
        factors = (rng.uniform(1.1, 3) ** rng.choice([-1, 1]) for _ in range(5))
        verdicts += [problem.check(three_figures(problem.steps[-1].value * k)) for k in factors]
    named = [repr(verdict) for verdict in verdicts if verdict.causes]
    assert len(named) < 0.1 * len(verdicts)
    assert 0 < sum("that may be chance" in reply for reply in named) < len(named)


@pytest.mark.parametrize("name", questions())
def test_a_short_question_has_one_answer_and_a_reply_for_each_other(name):
    asked = Question(name)
    assert "nan" not in repr(asked.solution()).split()
    if asked.kind == "choose":
        verdicts = [asked.check(letter) for letter in asked.question.lettered]
        assert sum(verdict.ok for verdict in verdicts) == 1
        replies = [verdict.causes[0].advice for verdict in verdicts if not verdict]
        assert len(set(replies)) == len(replies) > 0
    else:
        assert all(step.check(f"{step.value:.4g}") for step in asked.steps)
        assert asked.check(f"{asked.steps[-1].value:.4g}")
        assert not asked.check(1.1 * asked.steps[-1].value + 1e-3)
