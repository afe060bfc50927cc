"""Every exercise over 200 seeds, against answers worked in exercise_answers.py."""

import re

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.exercises.marking import Way
from tests.support import exercise_answers as answers

SEEDS = [None, *range(1, 201)]
KINDS = hc.list_exercises()["Kind"]
NUMERICAL = KINDS.index[KINDS.isin(["calculate", "design"])]


def variants(name):
    worked = getattr(answers, name.replace("-", "_"))
    return ((hc.exercise(name, seed), worked) for seed in SEEDS)


def three_figures(value):
    return float(f"{value:.3g}")


def assert_named(problem, answer, words):
    verdict = problem.check(answer)
    assert not verdict.ok, (problem.seed, words)
    assert words in (verdict.mistake or ""), (problem.seed, words, verdict.mistake)
    assert "None of the usual" not in repr(verdict)


@pytest.mark.parametrize("name", NUMERICAL)
def test_a_number_passes_to_three_figures_fails_5_per_cent_off_and_has_its_mistake_named(name):
    for problem, worked in variants(name):
        right, mistakes = worked(problem.given)
        assert problem.check(three_figures(right)).ok, problem.seed
        assert not problem.question.passes(1.05 * right), problem.seed
        assert not problem.question.passes(0.95 * right), problem.seed
        for words, wrong in mistakes.items():
            assert not problem.question.passes(three_figures(wrong)), (problem.seed, words)
            if problem.seed in SEEDS[::5]:  # a diagnosis works the problem hundreds of times
                assert_named(problem, three_figures(wrong), words)
        way = Way(explains=False)
        way.through(problem.question.work)
        for listed in way.passed:
            assert any(words in listed.name for words in mistakes), f"{listed.name} is not tested"
        assert problem.check(repr(problem.answer()).split()[0])
        assert problem.solution().blocks[-1] == f"**Answer: {problem.answer()!r}.**"


@pytest.mark.parametrize("friction", [answers.haaland, answers.swamee_jain])
def test_any_allowed_friction_formula_passes(friction):
    for problem, worked in variants("pipe-head-loss"):
        right, mistakes = worked(problem.given, friction)
        assert problem.check(three_figures(right))
        assert not problem.question.passes(1.05 * right)
        assert not problem.question.passes(0.95 * right)
        assert_named(problem, three_figures(mistakes["minor"]), "minor")


def loop_sums(g):
    """Σh and Σh′ round each of the two loops, with every cell of the table to three figures."""
    ab, bc, q = g["QAB"], g["QBC"], g["q"]
    first = {"AB": ab, "BC": bc, "AC": ab - q}
    second = {"BC": -bc, "BD": ab - bc, "CD": ab - bc - q}
    for loop in first, second:
        slopes = {pipe: g[f"R{pipe}"] * abs(flow) / 1000 for pipe, flow in loop.items()}
        yield sum(three_figures(slopes[pipe] * flow / 1000) for pipe, flow in loop.items())
        yield sum(three_figures(2 * slope) for slope in slopes.values())


def rounded_shared_pipe(g):
    h1, s1, h2, s2 = loop_sums(g)
    return g["QBC"] - three_figures(1000 * h1 / s1) + three_figures(1000 * h2 / s2)


def rounded_newton_step(g):
    h1, s1, h2, s2 = loop_sums(g)
    shared = three_figures(2 * g["RBC"] * g["QBC"] / 1000)
    return -1000 * (h1 * s2 + h2 * shared) / (s1 * s2 - shared**2)


def rounded_nodal_correction(g):
    levels = answers.three(g, "H")
    flows = [*map(three_figures, answers.into(g["HJ"], levels, answers.three(g, "R")))]
    ratios = [three_figures(q / (z - g["HJ"])) for q, z in zip(flows, levels, strict=True)]
    return 2 * (sum(flows) - g["q"] / 1000) / three_figures(sum(ratios))


@pytest.mark.parametrize("name", ["shared-pipe", "newton-step", "nodal-correction"])
def test_a_small_difference_survives_rounding_at_every_step(name):
    by_hand = globals()[f"rounded_{name.replace('-', '_')}"]
    for problem, _ in variants(name):
        assert problem.check(three_figures(by_hand(problem.given))), problem.seed


@pytest.mark.parametrize("name", KINDS.index[KINDS == "choose"])
def test_only_the_right_option_passes_and_each_other_has_its_reason(name):
    letters = set()
    for problem, worked in variants(name):
        options = dict(re.findall(r"^\((\w)\) (.*)", text := repr(problem), re.MULTILINE))
        assert len(set(options.values())) == 4
        words = worked(problem.given, text)
        (right,) = (letter for letter, one in options.items() if f" {words}" in f" {one}")
        letters.add(right)
        for letter in options:
            verdict = problem.check(letter)
            assert (verdict.ok, verdict.mistake is None) == (letter == right,) * 2
        assert problem.solution().blocks[-1].startswith(f"**Answer:** ({right})")
    assert letters == set("abcd")


@pytest.mark.parametrize("name", KINDS.index[KINDS == "write"])
def test_a_function_passes_to_three_figures_fails_5_per_cent_off_and_has_its_mistake_named(name):
    for problem, worked in variants(name):
        right, mistakes = worked(problem.given)

        def scaled(factor, right=right):
            return lambda *case: [three_figures(factor * x) for x in np.ravel(right(*case))]

        assert problem.check(scaled(1)).ok, problem.seed
        assert not problem.check(scaled(1.05))
        assert not problem.check(scaled(0.95))
        for words, wrong in mistakes.items():
            assert_named(problem, wrong, words)
        assert len(problem.question.mistakes) == len(mistakes)


@pytest.mark.parametrize("name", KINDS.index[KINDS != "write"])
def test_the_text_states_every_number_and_each_is_round(name):
    for seed in SEEDS[:20]:
        problem = hc.exercise(name, seed)
        stated = set(map(float, re.findall(r"\d+(?:\.\d+)?", repr(problem))))
        for quantity, value in problem.given.items():
            assert value in stated, quantity
            assert value == three_figures(value) > 0
