"""The hand-table checker: the paper's tables, and those of a simulated student."""

import math
import random
import re
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import hydrocourse as hc
from hydrocourse.checker.causes import NO_CAUSE
from hydrocourse.units import ft
from tests.support.student import LOOPS, Pen, corruptions, homework, loop_table, random_loops

PAPER = Path(__file__).parents[3] / "shared/sources/tables"
METHODS = ["trial_and_error", "rhrm", "nodal", "hardy_cross"]
NO_PUMP = [(1, "Q1 (m3/s)", "pump's head was left out"), (2, "R1 (s2/m5)", "stale")]
PRINTED = {
    "1a": ({"pivot": "2"}, [(1, "HJ (m)", "pump's head has the wrong sign")]),
    "1b": ({"initial_head": 130}, []),
    "2a": ({"pivot": "4"}, []),
    "2b": ({"initial_head": 76}, []),
    "3a": ({"pivot": "1", "alpha": 1.3909}, []),
    "3b": ({"initial_head": 140}, NO_PUMP),
    "4a": ({"pivot": "1", "alpha": 1}, []),
    "4b": ({"initial_head": 101}, NO_PUMP),
}


def assert_slips(result, expected):
    assert [(s.trial, s.column) for s in result.slips] == [slip[:2] for slip in expected]
    for slip, (_, _, cause) in zip(result.slips, expected, strict=True):
        assert cause in slip.cause
    assert result.ok == (not expected)


@pytest.mark.parametrize("name", PRINTED)
@pytest.mark.parametrize("source", ["file", "DataFrame with no options"])
def test_the_papers_tables(name, source):
    (options, slips), table = PRINTED[name], PAPER / f"table-{name}.csv"
    if source != "file":
        options, table = {}, hc.printed(f"table-{name}")
    elif not table.exists():
        pytest.skip("the paper's tables are not beside this checkout")
    net = hc.example("example-5.6" if name < "3" else "problem-10.15")
    result = hc.check_table(net, "rhrm" if name.endswith("a") else "nodal", table, **options)
    assert_slips(result, slips)
    assert result.checked >= hc.printed(f"table-{name}").size - 1
    if name == "1a":
        assert (result.slips[0].found, result.slips[0].expected) == (130, pytest.approx(110))


@pytest.mark.parametrize("method", METHODS)
def test_right_tables_rounded_by_hand_raise_no_alarm(method):
    for seed in range(12):
        net, options, table = homework(method, seed)
        result = hc.check_table(net, method, table(), **options)
        assert result.ok, (seed, result)


@pytest.mark.parametrize("method", METHODS)
def test_one_corrupted_cell_is_the_one_found(method):
    for seed in range(6):
        for found, corrupted in corruptions(method, seed):
            assert found == corrupted, seed


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("name", ["three-reservoirs", "example-5.6", "problem-10.15"])
def test_the_packages_own_tables_pass_in_any_units(name, method):
    for units in hc.units.SI, hc.units.US:
        net = hc.example(name)
        net.units = units
        trials = getattr(hc, method)(net, max_trials=5).trials
        for table in trials, hc.show(trials).cells:
            result = hc.check_table(net, method, table)
            assert result.ok, result
            assert not any("Not recognised" in note for note in result.notes)


@pytest.mark.parametrize(
    ("name", "method", "count"),
    [
        *((name, m, 1) for name in ("example-5.6", "problem-10.15") for m in METHODS[:3]),
        ("eight-nodes", "hardy_cross", 4),
    ],
)
def test_a_pumps_head_is_not_taken_for_a_wrong_cell(name, method, count):
    net = hc.example(name)
    trials = getattr(hc, method)(net, max_trials=count).trials
    assert hc.check_table(net, method, trials).ok
    assert not hc.check_table(net, method, trials.to_csv(header=False)).slips


def by_hand(**changes):
    """The three reservoirs at 90 m: R = 8fL/(π²gD⁵) = 242, 1489, 2234, and Q = √(h/R)."""
    row = {"HJ (m)": 90, "R1": 242, "R2": 1489, "R3": 2234, "Q1 (L/s)": 203.3, "Q2 (L/s)": -81.95}
    row |= {"Q3 (L/s)": -133.8, "ΣQ (L/s)": -12.5, "ΔH (m)": -0.785}
    names = {heading.split()[0]: heading for heading in row}
    row |= {names[name]: value for name, value in changes.items()}
    return pd.DataFrame([row])


@pytest.mark.parametrize(
    ("column", "value", "cause"),
    [
        ("R1", 60.5, "Fanning"),
        ("R1", 7746, "radius"),
        ("R1", 1489, "R of pipe '2'"),
        ("Q2", 81.95, "sign is wrong"),
        ("Q1", 41.3, "root was not taken"),
        ("Q1", 0.2033, "L/s and m³/s"),
        ("Q3", -313.8, "swapped"),
        ("ΣQ", 419.1, "without their signs"),
        ("ΣQ", 121.4, "pipe '3' was left out"),
        ("ΔH", -0.392, "factor 2 was left out"),
        ("ΔH", 0.785, "wrong sign"),
        ("Q1", 171.7, NO_CAUSE),
    ],
)
def test_the_cause_is_named_and_never_invented(column, value, cause):
    net, right = hc.example("three-reservoirs"), by_hand()
    assert hc.check_table(net, "nodal", right).ok
    (slip,) = hc.check_table(net, "nodal", by_hand(**{column: value})).slips
    assert slip.column.startswith(column) and cause in slip.cause
    assert slip.expected == pytest.approx(right.loc[0, slip.column], rel=0.01)


def test_a_textbooks_layout_with_a_row_for_each_pipe(tmp_path):
    (file := tmp_path / "mine.csv").write_text(
        "Question 2\n\nIteration;Head (m);Pipe;f;K;hf (m);Flow (m3/s)\n"
        "1;80;1;0,020;242;20;0,287\n;;2;0,022;1489;0;0\n;;3;0,022;2234;30;-0,116\n;;Sum;;;;0,171\n"
        "2;90;1;0,020;242;10;0,203\n;;2;0,022;1489;10;-0,082\n;;3;0,022;2234;30;-0,116\n"
        ";;Sum;;;;0,005\n",
        encoding="utf-8",
    )
    result = hc.check_table(hc.example("three-reservoirs"), "Trial and error", file)
    assert [(s.trial, s.pipe, s.column, s.expected) for s in result.slips] == [
        (2, "3", "hf (m)", 40)
    ]


def test_ways_of_working_that_are_no_slip():
    net = hc.example("example-5.6")
    frozen = net.copy()
    for name, pipe in net.pipes.items():
        r = hc.resistance(net, name)
        frozen = frozen.with_link(pipe.name, roughness=None, resistance=r)
    other = net.copy()
    other.law = hc.DarcyWeisbach("swamee-jain", 1.15e-6)
    paper = hc.printed("table-1b")
    flows = [column for column in paper if "Q" in column]
    for table, note in [
        (hc.nodal(frozen, 130).trials.round(4), "kept from the first trial"),
        (hc.nodal(other, 130).trials.round(4), "formula, not the network"),
        (paper.assign(**{c: -paper[c] for c in flows}), "out of the junction"),
        (paper.assign(**{c: paper[c].abs() for c in flows[:-1]}), "no signs"),
        (paper.assign(**{flows[1]: -paper[flows[1]]}), "start to its end"),
        (paper.drop([3, 4]), "trial '5' was checked only in part"),
        (paper.assign(Error=[1.37 * 1.9**k for k in range(len(paper))]), "not checked: 'Error'"),
    ]:
        result = hc.check_table(net, "nodal", table)
        assert result.ok, result
        assert note in " ".join(result.notes)


@pytest.mark.parametrize("method", ["nodal", "rhrm"])
def test_a_correction_that_swings_may_be_halved(method):
    levels, resistances, rows = [142, 118, 96, 71], [623, 1688, 7720, 3109], []
    net, head, pivot = hc.reservoirs(levels, resistances=resistances, demand=0.04), 110, -0.11
    for share in 1, 0.5, 0.5 if method == "rhrm" else 1, 1:
        head = 71 + 3109 * pivot**2 if method == "rhrm" else head
        losses = [level - head for level in levels]
        flows = [h / math.sqrt(abs(h) * r) for h, r in zip(losses, resistances, strict=True)]
        excess = sum(flows) - 0.04
        rows.append([round(head, 2), *(round(q, 4) for q in (*flows, excess))])
        head += share * 2 * excess / sum(q / h for q, h in zip(flows, losses, strict=True))
        pivot -= share * 0.45 * excess
    table = pd.DataFrame(rows, columns=["HJ (m)", "Q1", "Q2", "Q3", "Q4", "ΣQ"])
    options = {"pivot": "4", "alpha": 0.45} if method == "rhrm" else {}
    result = hc.check_table(net, method, table, **options)
    assert result.ok and "In trial 3 you halved" in " ".join(result.notes), result


def test_a_stated_option_is_held_to():
    net, table = hc.example("problem-10.15"), hc.printed("table-4a").head(2)
    assert_slips(
        hc.check_table(net, "rhrm", table, alpha=0.8), [(2, "Q1 (m3/s)", "α was left out")]
    )
    own = hc.rhrm(net, alpha=0.7).trials.round(4)
    assert "α = 0.7." in hc.check_table(net, "rhrm", own).notes[0]


def test_hardy_cross_with_the_shared_pipe_corrected_once():
    net, first = random_loops(random.Random(3))
    table = loop_table(net, first, Pen(), trials=2, simultaneous=True, shared_once=True)
    slips = hc.check_table(net, "hardy_cross", table, loops=["ABEF", "BCDE"]).slips
    assert [(s.trial, s.loop, s.pipe) for s in slips] == [(2, "I", "BE"), (2, "II", "BE")]
    assert all("corrected once" in slip.cause for slip in slips)


def test_hardy_cross_with_a_column_of_corrected_flows_and_no_repeated_labels():
    net, first = random_loops(random.Random(4))
    table = loop_table(net, first, Pen(), simultaneous=True)
    rows = sum(len(pipes) + 1 for pipes in LOOPS.values())
    table["New Q (L/s)"] = table["Q (L/s)"].shift(-rows)
    table["ΔQ (L/s)"] = table["ΔQ (L/s)"].bfill()
    table["Trial"] = table["Trial"].mask(table["Trial"].duplicated())
    table["Loop"] = table["Loop"].mask(table["Loop"] == table["Loop"].shift())
    assert hc.check_table(net, "hardy_cross", table).ok
    table.loc[0, "New Q (L/s)"] = table.loc[0, "Q (L/s)"] - table.loc[0, "ΔQ (L/s)"]
    assert_slips(hc.check_table(net, "hardy_cross", table), [(1, "New Q (L/s)", "wrong sign")])


def test_hardy_cross_with_a_pump_and_a_pseudo_loop():
    net = hc.example("eight-nodes")
    solution = hc.hardy_cross(net, max_trials=2)
    table, (name, loop) = solution.trials.round(5), list(solution.details["loops"].items())[-1]
    sums = table.loc[2, name, "Σ"]
    table.loc[(2, name, "Σ"), "ΔQ (m³/s)"] -= round(loop.fall / sums["h' (m per m³/s)"], 5)
    assert_slips(hc.check_table(net, "hardy_cross", table), [(2, "ΔQ (m³/s)", "fall between")])


# Lesson 6's network, with h = R Q|Q| and R = 8fL/(π²gD⁵), worked with a calculator.
TWO_LOOPS = """Loop 1
Pipe,Q (L/s),h (m),h/Q,dQ (L/s)
1,110,4.94,44.9,
2,20,0.83,41.3,
3,-60,-11.15,185.9,
4,-90,-5.48,60.9,
Sum,,-10.86,333,16.3
Loop 2,,,,
5,70,4.98,71.1,
6,30,7.83,261.1,
7,-30,-2.79,93,
2,-36.3,-2.72,75,
Sum,,7.3,500.2,-7.3
"""
ACROSS = """Loop,Pipe,Q (L/s),h (m),ΔQ (L/s),Q (L/s),h (m)
I,1,110,4.94,,126.3,6.51
,2,20,0.83,,43.6,3.93
,3,-60,-11.15,,-43.7,-5.92
,4,-90,-5.48,16.3,-73.7,-3.68
II,5,70,4.98,,62.7,
,6,30,7.83,,22.7,
,7,-30,-2.79,,-37.3,
,2,-36.3,-2.72,-7.3,,
"""
FLOWS = "Q1 (L/s),Q2 (L/s),Q3 (L/s)"
LAYOUTS = {
    "titles between the loops": TWO_LOOPS,
    "headings that define": TWO_LOOPS.replace("h (m)", "h = KQ² (m)"),
    "labelled sums": TWO_LOOPS.replace("-10.86,333,16.3", "Σh = -10.86,Σ = 333,ΔQ = 16.3"),
    "signs on h alone": re.sub(r"(?m)^(\d),-", r"\1,", TWO_LOOPS),
    "formulas as headings": TWO_LOOPS.replace("Q (L/s),h (m)", "Q0 (L/s),rQ|Q|^(n-1)", 1),
    "trials side by side": ACROSS,
    "a column for each trial": ",Trial 1,Trial 2\nHJ (m),80,90\nQ1 (L/s),287,203\n"
    "Q2 (L/s),0,-82\nQ3 (L/s),-116,-134\n",
    "headings in words": f"#,Head at junction (m),z1 - hJ (m),{FLOWS},Error (L/s)\n"
    "1,90,10,203,-82,-134,-13\n",
    "out less in": f"HJ (m),{FLOWS},ΣQ (L/s)\n90,203,82,134,13\n85,249,58,125,-66\n",
    "saved by pandas": "Trial;HJ (m);Q1 (L/s);Q2 (L/s);Q3 (L/s)\n1,0;80,0;287,0;0,0;-116,0\n"
    "2,0;90,0;203,0;-81,9;-134,0\n",
}


def check_text(folder, text):
    (file := folder / "mine.csv").write_text(text, encoding="utf-8")
    if "Pipe" in text:
        return hc.check_table(hc.example("two-loops"), "hardy_cross", file)
    return hc.check_table(hc.example("three-reservoirs"), "trial_and_error", file)


@pytest.mark.parametrize("text", LAYOUTS.values(), ids=LAYOUTS)
def test_the_layouts_of_textbooks(text, tmp_path):
    result = check_text(tmp_path, text)
    assert result.ok, result
    assert "Not recognised" not in repr(result)
    wrong = check_text(tmp_path, text.replace("7.83", "9.5").replace("203", "240"))
    assert wrong.slips[0].expected == pytest.approx(7.83 if "Pipe" in text else 203, rel=0.002)
    assert repr(wrong).count("[1]") == 2


@pytest.mark.parametrize(
    "text",
    [f"Piezo (m),{FLOWS},ΣQ (L/s)\n85,1,2,3,6\n", f"HJ (m),{FLOWS}\n80,287,0,-116\n,11,22,33\n"],
)
def test_flows_with_no_head_are_not_taken_on_trust(text, tmp_path):
    assert check_text(tmp_path, text).verdict == "unsure"


def test_a_slip_in_r_is_named_in_a_table_that_does_not_show_r(tmp_path):
    doubled = check_text(tmp_path, f"HJ (m),{FLOWS}\n90,406,-82,-134\n")
    assert_slips(doubled, [(1, "Q1 (L/s)", "Fanning")])
    quartered = check_text(tmp_path, TWO_LOOPS.replace("7.83", "1.96"))
    assert_slips(quartered, [(1, "h (m)", "Fanning")])


def test_hazen_williams_in_feet():
    net, levels = hc.Network(hc.HazenWilliams()), [320, 270, 200]
    net.add_junction("J")
    for name, level in zip("ABC", levels, strict=True):
        net.add_reservoir(name, level * ft)
        net.add_pipe(name, name, "J", 4000 * ft, 1 * ft, roughness=120)
    r = 4.73 * 4000 / 120**1.852

    def flows(head, n=1.852):
        return [math.copysign((abs(level - head) / r) ** (1 / n), level - head) for level in levels]

    def check(method, *rows):
        table = pd.DataFrame(rows, columns=["HJ (ft)", "QA (cfs)", "QB (cfs)", "QC (cfs)"])
        return hc.check_table(net, method, table.round(2))

    rooted = check("trial_and_error", [250, flows(250, 2)[0], *flows(250)[1:]])
    assert_slips(rooted, [(1, "QA (cfs)", "A square root was taken")])
    for alpha in math.sqrt(270) / (math.sqrt(320) + math.sqrt(200)), 0.5:
        head = 270 - r * (-alpha * sum(flows(270))) ** 1.852
        assert check("rhrm", [270, *flows(270)], [head, *flows(head)]).ok


@pytest.mark.parametrize("method", METHODS)
def test_a_blank_table_is_not_ok_until_it_is_filled_in(method, tmp_path):
    net, file = hc.example("example-5.6"), tmp_path / "mine.xlsx"
    blank = hc.blank_table(net, method, file, trials=2)
    hc.blank_table(net, method, tmp_path / "mine.csv")
    for table in blank, file, tmp_path / "mine.csv":
        result = hc.check_table(net, method, table)
        assert (result.ok, result.slips, result.checked) == (False, [], 0)
        assert "nothing to check" in repr(result)
    assert "nothing to check" in repr(hc.check_table(hc.example("three-reservoirs"), None, file))
    book = openpyxl.load_workbook(file)
    for row, numbers in enumerate(getattr(hc, method)(net, max_trials=2).trials.to_numpy(), 2):
        for column, number in enumerate(numbers, blank.index.nlevels + 1):
            book["Trials"].cell(row, column, None if pd.isna(number) else number)
    book.save(file)
    with pytest.raises(hc.InputError, match="exists already"):
        hc.blank_table(net, method, file)
    assert hc.check_table(net, method, file).ok


def test_a_column_that_the_method_does_not_use_is_said_to_be_unchecked():
    result = hc.check_table(hc.example("three-reservoirs"), "trial_and_error", by_hand())
    assert result.notes == ["Nothing could be checked in 'ΔH (m)'."]


def test_guesses_alone_are_not_ok():
    guesses = pd.DataFrame({"HJ (m)": [80, 90], "Q1 (m3/s)": None})
    assert not hc.check_table(hc.example("three-reservoirs"), "trial_and_error", guesses).ok


@pytest.mark.parametrize(
    ("method", "table", "options", "message"),
    [
        ("nodel", by_hand(), {}, "Did you mean 'nodal'"),
        ("nodal", by_hand(), {"pivot": "1"}, "no option named 'pivot'"),
        ("rhrm", by_hand(), {"pivot": "9"}, "no open pipe named '9'"),
        ("nodal", by_hand(), {"sheet": "Mine"}, "no sheet named 'Mine'"),
        ("nodal", by_hand(), {"decimal": ";"}, "decimal is ';'"),
        (None, by_hand(), {"pivot": "1", "loops": []}, "one method's options"),
        ("nodal", pd.DataFrame({"a": range(20_001)}), {}, "may have 20,000"),
    ],
)
def test_a_table_that_cannot_be_read(method, table, options, message):
    with pytest.raises(hc.InputError, match=message):
        hc.check_table(hc.example("three-reservoirs"), method, table, **options)


@pytest.mark.parametrize(
    ("method", "table"),
    [
        ("nodal", by_hand(Q1="see over")),
        ("nodal", by_hand(Q1=1e200)),
        ("nodal", hc.printed("table-1b")[::-1]),
        ("nodal", pd.DataFrame({"a": [1]})),
        ("hardy_cross", by_hand()),
    ],
)
def test_a_table_that_makes_no_sense_is_neither_passed_nor_marked(method, table):
    result = hc.check_table(hc.example("three-reservoirs"), method, table)
    assert (result.verdict, result.ok, result.slips) == ("unsure", False, [])
    assert result.doubt in repr(result)


def test_the_report_marks_the_cell_and_keeps_text_as_text():
    table = by_hand(Q2=81.95).assign(**{"<i>": "<b>$5"})
    result = hc.check_table(hc.example("three-reservoirs"), "nodal", table)
    page = result._repr_html_()
    assert "<i>" not in page and "<b>" not in page and page.count("outline:") == 1
    for shown in page, repr(result):
        assert "[1] 81.95" in shown and "81.95 should be -81.95." in shown


@pytest.mark.parametrize("method", ["trial_and_error", "nodal"])
@pytest.mark.parametrize(
    "cells",
    [
        {"Q1 (L/s)": 203, "Q2 (L/s)": -82, "Q3 (L/s)": -134},
        {"h1 (m)": 10, "h2 (m)": -10, "Q1 (L/s)": 203, "Q2 (L/s)": -82, "Q3 (L/s)": -134},
    ],
)
def test_a_miscopied_guess_is_one_slip_and_not_one_in_every_pipe(method, cells):
    table = pd.DataFrame([{"HJ (m)": 60} | cells])  # worked from 90 m
    (slip,) = hc.check_table(hc.example("three-reservoirs"), method, table).slips
    assert (slip.column, slip.expected) == ("HJ (m)", pytest.approx(90, abs=0.2))


def pumped_from(level, ends, curve):
    net = hc.Network()
    net.add_reservoir("A", level)
    net.add_reservoir("B", 50)
    net.add_junction("J")
    net.add_pipe("1", *ends, resistance=100, pump=curve)
    net.add_pipe("2", "B", "J", resistance=100)
    return net


@pytest.mark.parametrize(
    ("net", "pump_head"),
    [
        (pumped_from(81, "AJ", hc.PumpCurve(10, 100)), -6),  # beyond the end of its curve
        (pumped_from(85, "JA", hc.PumpCurve(10)), -10),  # signed, as it pumps away from J
        (pumped_from(85, "JA", hc.PumpCurve(10)), 10),
    ],
)
def test_a_pumps_head_may_be_negative(net, pump_head):
    row = {"HJ (m)": 59, "Hp1 (m)": pump_head, "Q1 (m3/s)": 0.4, "Q2 (m3/s)": -0.3}
    assert hc.check_table(net, "trial_and_error", pd.DataFrame([row])).ok
    flipped = pd.DataFrame([row, row | {"Hp1 (m)": -pump_head}])
    assert [slip.column for slip in hc.check_table(net, "trial_and_error", flipped).slips] == [
        "Hp1 (m)"
    ]


def test_an_idle_loop_may_take_its_slopes_at_one_metre_a_second():
    net = hc.Network()
    net.add_reservoir("A", 50)
    net.add_reservoir("B", 46)
    net.add_pipe("1", "A", "B", diameter=math.sqrt(0.4 / math.pi), resistance=100)  # 0.1 m²
    rows = {"Trial": 1, "Loop": "I", "Pipe": ["1", "Σ"], "Q (m3/s)": [0, None]}
    table = pd.DataFrame(rows | {"h' (s/m2)": 20, "ΔQ (m3/s)": [None, 0.2]})
    assert hc.check_table(net, "hardy_cross", table).ok
    assert not hc.check_table(net, "hardy_cross", table.replace(20, 35)).ok
