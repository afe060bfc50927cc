"""Numbers as people type them."""

import random

import pytest

import hydrocourse as hc
from hydrocourse.exercises.typed import number_in
from hydrocourse.units import lps


@pytest.mark.parametrize(
    "text",
    [
        *("-56.4", "-56,4", "−56.4", "– 56.4", " -56.4 L/s ", "-56.4l/s", "-56.4 lps", "-56.4."),
        *("-0.0564 m3/s", "-0,0564 m³/s", "-.0564 m^3/s", "-5.64 x 10^1", "-5.64e1", "-5.64E+01"),
        *("-5.64×10⁻² m³/s", "-5.64*10**-2 m3/s", "Q2 = -56.4 L/s", "-56.4 litres per second"),
        *("-56.4 * lps", "-203 m3/h", "-894 gpm", "-3384 L/min", '"-56.4"', "－５６.４", "≈ -56.4"),
    ],
)
def test_a_right_answer_passes_however_it_is_typed(text):
    assert hc.exercise("three-reservoir-flow").check(text)


def test_a_value_times_its_multiplier_is_read_in_that_unit():
    problem = hc.exercise("three-reservoir-flow")
    assert problem.check(-56.4 * lps)
    assert "100 L/s is not" in repr(problem.check(100 * lps))
    assert problem.check(-0.0564).mistake == "L/s and m³/s confused"
    assert type(-56.4 * lps * 2) is float


@pytest.mark.parametrize(
    ("text", "near", "value"),
    [
        ("1,200.5", None, 1200.5),
        ("1.200,5", None, 1200.5),
        ("1 200", None, 1200),
        ("1,234,567", None, 1234567),
        ("0,125", 100, 0.125),
        ("6,197", 6000, 6197),
        ("6,197", 6, 6.197),
    ],
)
def test_thousands_are_told_from_decimals(text, near, value):
    assert number_in(text, near=near).value == value


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("56.4 kPa", "kPa is a unit of pressure, not of flow"),
        ("56.4 m/s", "m/s is a unit of velocity, not of flow"),
        ("56.4 furlongs", "no unit that is known here. Give it in L/s"),
        *((text, "one number") for text in ["sqrt(3181)", "7.5^2", "60-3.6", "1.2.3", "5 6", "d"]),
        ("1e999", "one number"),
    ],
)
def test_what_cannot_be_read_is_explained_and_is_no_attempt(text, words):
    verdict = hc.exercise("three-reservoir-flow").check(text)
    assert (verdict.ok, verdict.marked, words in repr(verdict)) == (False, False, True)


def test_text_is_never_run(tmp_path):
    hc.exercise("fire-flow").check(f"open({str(tmp_path / 'made')!r}, 'w')")
    assert list(tmp_path.iterdir()) == []


PIECES = [
    *"0123456789" * 3,
    *".,-−+ e'×x*^()=/%²³⁻٣<$",
    "10",
    "L/s",
    "m3/s",
    "kPa",
    "inf",
    "\0",
    "\ud800",
]


def fuzz(seed, count):
    chance, problem = random.Random(seed), hc.exercise("fire-flow")
    for _ in range(count):
        text = "".join(chance.choices(PIECES, k=chance.randint(1, 9)))
        for marked in problem.question.mark, chance.choice(problem.steps).check:
            assert "<script" not in marked(text)._repr_html_() != ""


def test_any_text_gets_a_verdict():
    fuzz(0, 400)
