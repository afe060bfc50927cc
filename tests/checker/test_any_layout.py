"""A table is read by its arithmetic: in any layout, with no network, and never by guesswork."""

import csv
import random
from pathlib import Path

import pytest

import hydrocourse as hc
from hydrocourse.units import lps
from tests.support import classmates, layouts
from tests.support.fuzz_hand_tables import trial
from tests.support.student import Pen, corrupted, homework, loop_table, random_loops

CASES = Path(__file__).parents[3] / "shared/cases/hand-tables"
METHODS = ["trial_and_error", "rhrm", "nodal", "hardy_cross"]


def test_the_shared_layouts():
    if not CASES.exists():
        pytest.skip("the sample tables are not beside this checkout")
    with (CASES / "cases.tsv").open(encoding="utf-8") as file:
        cases = list(csv.DictReader(file, delimiter="\t"))
    for case in cases:
        net = hc.read_tables(CASES / case["network"])
        result = hc.check_table(net, case["method"], CASES / case["file"])
        if case["verdict"] == "right":
            assert result.ok and 2 * result.checked >= int(case["worked"]), case["file"]
        else:
            found = [(slip.trial, abs(slip.found)) for slip in result.slips[:1]]
            wrong = pytest.approx(abs(float(case["wrong"])))
            assert found == [(int(case["trial"]), wrong)], case["file"]


@pytest.mark.parametrize("move", layouts.MOVES)
@pytest.mark.parametrize("method", METHODS)
def test_the_verdict_and_the_slip_do_not_depend_on_the_layout(method, move):
    for seed in 1, 2:
        net, options, table = homework(method, seed)
        wrong, (trial_number, _, _), number = list(corrupted(method, seed))[seed % 2]
        results = [
            hc.check_table(net, method, layouts.as_text(move(rows, random.Random(seed))), **options)
            for rows in map(layouts.rows_of, (table(), wrong))
        ]
        assert [result.verdict for result in results] == ["right", "slips"], results
        (slip,) = results[1].slips
        assert slip.trial == trial_number
        assert slip.found in [pytest.approx(number * unit) for unit in (1, 1e3, 1e-3)]


@pytest.mark.parametrize("method", METHODS)
def test_mixed_habits_are_not_accused(method):
    verdicts = []
    for seed in range(8):
        net, options, table = homework(method, seed)
        text, _ = layouts.restyled(table(), net, seed)
        verdicts.append(hc.check_table(net, method, text, **options).verdict)
    assert "slips" not in verdicts and verdicts.count("right") >= 7


@pytest.mark.parametrize("method", METHODS)
def test_a_table_of_another_network_is_unsure(method):
    result = hc.check_table(homework(method, 100)[0], method, homework(method, 0)[2]())
    assert (result.verdict, result.slips) == ("unsure", []), result


@pytest.mark.parametrize("has_network", [True, False])
def test_a_table_that_is_no_hand_calculation_is_unsure(has_network):
    net, rng = hc.example("two-loops"), random.Random(0)
    noise = [[f"{rng.uniform(-99, 99):.2f}" for _ in range(6)] for _ in range(12)]
    for table in hc.solve(net).link_table, layouts.as_text(noise), "Dear Sir,\nI was ill.\n":
        assert hc.check_table(net if has_network else None, None, table).verdict == "unsure"


# h = K Q², with flows in no unit: 100 enters at A, 25 leaves at B and 75 at D.
HOMEWORK = """\
Rohr  K    Q      h     2h/Q
AB    1    60    3600    120
BC    3    10     300     60
AC    2   -40   -3200    160
Summe             700    340
ΔQ = -700/340 = -2,06

BD    4    25    2500    200
CD    5   -50  -12500    500
BC    3   -10    -300     60
Summe          -10300    760
ΔQ = 10300/760 = 13,55
"""


@pytest.mark.parametrize("unit", [None, 1.0, lps])
def test_homework_in_no_unit(unit):
    net = hc.Network(units=hc.units.NONE if unit == 1 else hc.units.SI) if unit else None
    if net:
        for name, demand in {"A": -100, "B": 25, "C": 0, "D": 75}.items():
            net.add_junction(name, demand=demand * unit)
        for name, k in {"AB": 1, "BC": 3, "AC": 2, "BD": 4, "CD": 5}.items():
            net.add_pipe(name, *name, resistance=k)
    result = hc.check_table(net, None, HOMEWORK)
    assert result.ok and result.method == "hardy_cross" and result.checked >= 18, result
    assert any("could not be checked" in note for note in result.notes) == (net is None)
    (slip,) = hc.check_table(net, None, HOMEWORK.replace("13,55", "27,11")).slips
    assert slip.found == 27.11 and "factor n" in slip.cause


def test_with_no_network_a_pipe_may_be_named_by_two_columns_of_ends():
    net, first = random_loops(random.Random(3))
    table = loop_table(net, first, Pen(), trials=2)
    table.insert(3, "To", table["Pipe"].str[1:])
    table["Pipe"] = table["Pipe"].str[0]
    result = hc.check_table(None, None, table)
    assert result.ok and result.checked > 40, result


@pytest.mark.parametrize("method", METHODS)
def test_the_method_is_found(method):
    net = hc.example("two-loops" if method == "hardy_cross" else "three-reservoirs")
    result = hc.check_table(net, None, getattr(hc, method)(net, max_trials=4).trials.round(5))
    assert (result.verdict, result.method) == ("right", method)


@pytest.mark.parametrize(
    ("mistake", "cause"), [("shared_once", "corrected once"), ("without_n", "factor n")]
)
def test_a_wrong_method_held_to_throughout_is_named(mistake, cause):
    net, first = random_loops(random.Random(3))
    table = loop_table(net, first, Pen(), simultaneous=True, **{mistake: True})
    text = layouts.as_text(layouts.nonsense(layouts.rows_of(table), random.Random(0)))
    result = hc.check_table(net, None, text)
    assert len(result.slips) > 2 and all(cause in slip.cause for slip in result.slips), result


def test_a_damaged_table_gives_a_result_or_an_input_error(tmp_path):
    assert {trial(seed, tmp_path) for seed in [*range(10), 5174]} > {"unsure"}


@pytest.mark.parametrize("student", classmates.STUDENTS)
def test_a_classmates_right_table_is_not_accused(student):
    result = hc.check_table(*student(random.Random(1)))
    assert result.verdict == ("unsure" if student is classmates.rhrm_in_two_trials else "right")


def test_bare_sizes_may_hide_a_flow_that_turns():
    net, first, resistances = classmates.ladder(random.Random(2))
    rows = [["Pipe", "Q", "h", "h/Q", "dQ"]]
    for *_, pipes, lost, ratio, step in classmates.cross(first, resistances):
        rows += [[name, abs(q), abs(h), slope] for name, _, q, h, slope in pipes]
        rows += [["", "", lost, ratio, round(step, 1)], []]
    assert hc.check_table(net, "hardy_cross", classmates.text(rows)).ok
