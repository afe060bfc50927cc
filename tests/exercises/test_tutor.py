"""The tutor's steady tables, beside the simulated student, the solvers and the printed tables."""

import random
import re

import ipywidgets
import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.checker.entries import SUM
from hydrocourse.exercises import record
from hydrocourse.exercises.tutor.work import ROUGH, STALE
from hydrocourse.units import cfs, ft, gpm, inch
from tests.support import student

pytestmark = pytest.mark.usefixtures("progress_file")

LOOPS = {"I": "ABED", "II": "BCFE"}
GUESS = {"1": 0.11, "5": 0.07}
METHODS = ["trial_and_error", "rhrm", "nodal", "hardy_cross"]


def three(**options):
    return hc.tutor(hc.example("three-reservoirs"), "trial_and_error", **options)


def two_loops(**options):
    return hc.tutor(hc.example("two-loops"), "hardy_cross", loops=LOOPS, **options)


def marks(tutor):
    return {cell.mark for cell in tutor.cells}


def finish(tutor):
    tutor.fill_trial()
    while not tutor.converged:
        tutor.add_trial()
        tutor.fill_trial()


def descendants(widget):
    yield widget
    for child in getattr(widget, "children", ()):
        yield from descendants(child)


def controls(tutor, kind):
    return [w for top in tutor._widgets() for w in descendants(top) if isinstance(w, kind)]


def press(tutor, description):
    (button,) = (b for b in controls(tutor, ipywidgets.Button) if b.description == description)
    button.click()


def students_work(method, seed, slip=()):
    """A tutor, and by quantity, trial, loop and pipe what the simulated student would type."""
    rng, texts = random.Random(seed), {}
    pen = student.Pen(rng.choice([None, 3, 4]), rng.random() < 0.5, slip)
    if method == "hardy_cross":
        (net, first), options = student.random_loops(rng), {"simultaneous": seed % 2 == 1}
        table = student.loop_table(net, first, pen, trials=2, **options)
        options["loops"] = student.LOOPS
    else:
        net = student.random_reservoirs(rng)
        low, middle, *_, high = sorted(net.fixed_heads.values())
        options = {"pivot": "2", "alpha": round(hc.rhrm_alphas(net, "2").best, 3)}
        options = options if method == "rhrm" else {}
        start = middle + 4 if method == "nodal" else [middle + 1, (low + high) / 2 + 3]
        table = student.junction_table(net, method, pen, trials=2, start=start, **options)
    for row in table.to_dict("records"):
        for column, number in list(row.items())[3 if "Loop" in row else 1 :]:
            quantity, pipe, unit = re.fullmatch(r"(.+?)(\d?)(?: \((.*)\))?", column).groups("")
            key = quantity, row["Trial"], row.get("Loop", ""), row.get("Pipe", pipe)
            if not np.isnan(number):
                texts[key] = f"{number:.10g} {unit}"
    return hc.tutor(net, method, **options), texts


def type_in(tutor, texts):
    for trial in 1, 2:
        if trial > 1:
            tutor.add_trial()
        for cell in tutor.cells:
            if cell.trial == trial and cell.key in texts:
                tutor.enter(cell, texts[cell.key])
    return [cell.key for cell in tutor.cells if cell.mark == "slip"]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("method", METHODS)
def test_right_work_is_marked_right(method, seed):
    tutor, texts = students_work(method, seed)
    assert type_in(tutor, texts) == []
    assert sum(cell.mark == "right" for cell in tutor.cells) >= 12
    assert marks(tutor) <= {"right", "chosen", "empty"}


@pytest.mark.parametrize(
    ("method", "slip", "key"),
    [
        ("trial_and_error", (1, "h1 (m)", "", 1.2), ("h", 1, "", "1")),
        ("rhrm", (1, "ΣQ (m3/s)", "", -1), ("ΣQ", 1, "", "")),
        ("nodal", (1, "ΔH (m)", "", 0.5), ("ΔH", 1, "", "")),
        ("hardy_cross", (1, "ΔQ (L/s)", "I Σ", -1), ("ΔQ", 1, "I", SUM)),
    ],
)
def test_a_slip_that_is_carried_on_is_marked_once(method, slip, key):
    assert type_in(*students_work(method, 2, slip)) == [key]


def test_worked_trials_are_those_of_the_paper():
    tutor = hc.tutor(hc.example("example-5.6"), "nodal", initial_head=130, worked=3)
    heads = [tutor.cell("HJ", trial=trial).value for trial in (1, 2, 3, 4)]
    assert heads == pytest.approx(hc.printed("table-1b")["HJ (m)"][:4].tolist(), abs=0.005)
    assert {cell.trial for cell in tutor.cells} == {4}
    with pytest.raises(hc.InputError, match="cannot be typed in"):
        tutor.enter(tutor.cell("HJ", trial=2), 1)


def us_network():
    net = hc.Network(hc.HazenWilliams(), units=hc.units.US)
    net.add_reservoir("R", 20 * ft)
    net.add_reservoir("T", 150 * ft)
    for name, demand in ("A", 0), ("B", 500), ("C", 700):
        net.add_junction(name, demand=demand * gpm)
    net.add_pipe(
        "RA", "R", "A", 500 * ft, 12 * inch, 120, pump=hc.PumpCurve.fit([(3 * cfs, 160 * ft)])
    )
    for name, size in ("AB", 8), ("AC", 10), ("BC", 6), ("CT", 8):
        net.add_pipe(name, *name, 2000 * ft, size * inch, 110, minor_loss=2)
    return net


def relative_network():
    net = hc.Network(units=hc.units.NONE)
    for name, demand in zip("ABCD", (-100, 20, 50, 30), strict=True):
        net.add_junction(name, demand=demand)
    for name, k in {"AB": 2, "BC": 1, "AC": 4, "BD": 5, "DC": 1}.items():
        net.add_pipe(name, *name, resistance=k)
    return net


@pytest.mark.parametrize(
    ("build", "simultaneous"),
    [(lambda: hc.example("eight-nodes"), True), (us_network, False), (relative_network, False)],
)
def test_rows_filled_in_lead_to_the_solvers_flows(build, simultaneous):
    net = build()
    tutor = hc.tutor(net, "hardy_cross", simultaneous=simultaneous, within=0.002)
    finish(tutor)
    assert marks(tutor) == {"filled", "chosen"}
    flows = hc.solve(net).flows.abs()
    for cell in tutor.cells:
        if cell.key[:2] == ("Q", tutor.cells[-1].trial):
            found = abs(float(cell.text)) * net.units.by_hand.size("flow")
            assert found == pytest.approx(flows[cell.key[3]], abs=0.006 * flows.max())
    (entry,) = record.entries().values()
    assert entry.state["converged"]
    assert not entry.done  # none of it was the student's own


def test_a_table_in_no_unit():
    tutor = hc.tutor(relative_network(), "hardy_cross", loops=["ABC", "BDC"])
    assert not re.search(r"m³|\(m\)|\(\)", repr(tutor))
    tutor.enter(tutor.cell("Q", "AB"), 70)
    assert tutor.enter(tutor.cell("h", "AB"), 2 * 70**2).mark == "right"


def test_first_flows_are_free_until_continuity_fixes_them():
    tutor = two_loops()
    assert tutor.enter(tutor.cell("Q", "3"), "-0.06").mark == "waiting"
    assert tutor.enter(tutor.cell("Q", "1"), "110 L/s").mark == "chosen"
    assert tutor.enter(tutor.cell("Q", "2"), "0,02").mark == "chosen"
    assert tutor.cell("Q", "3").mark == "right"
    assert "does not balance" in tutor.enter(tutor.cell("Q", "3"), "-0.07").reply
    assert tutor.enter(tutor.cell("Q", "4"), "-0.10").mark == "right"  # by that slip
    reply = tutor.enter(tutor.cell("Q", "4"), "-0.12").reply
    assert "does not balance: 0.12 arrives, and 0.1 leaves" in reply
    assert "very large" in tutor.enter(tutor.cell("Q", "1"), "110").reply


def test_convergence_is_told_only_when_it_is_reached():
    tutor = three(guesses=[80], worked=1)
    for head, converged in (90, False), (89.32, True):  # lesson 2's trials
        tutor.enter(tutor.cell("HJ"), head)
        tutor.enter(tutor.cell("h", "1"), f"{100 - head:.2f}")
        with pytest.raises(hc.InputError, match="needs ΣQ"):
            tutor.add_trial()
        assert tutor.enter(tutor.cell("ΣQ"), 0).mark == "slip"
        assert not tutor.converged
        tutor.fill_trial()
        assert tutor.converged == converged == ("Converged" in tutor.reply)
        tutor.add_trial()
    assert all(entry.done for entry in record.entries().values())


def test_a_wrong_resistance_never_converges():
    tutor = two_loops(initial_flows=GUESS)
    assert "radius" in tutor.enter(tutor.cell("R", "1"), 32 * 408).reply
    for _ in range(4):
        for cell in tutor.cells:
            if not cell.text:
                tutor.enter(cell, f"{cell.expected:.4g}")
        tutor.add_trial()
    assert [cell.key for cell in tutor.cells if cell.mark == "slip"] == [("R", 1, "I", "1")]
    assert not tutor.converged
    assert "Mend the slip in the earlier trials" in tutor.reply


@pytest.mark.parametrize(("typed", "mark"), [("10", "right"), ("-10", "right"), ("12", "slip")])
def test_the_head_of_a_pump_that_drives_outward_may_have_either_sign(typed, mark):
    table = hc.tutor(hc.example("example-5.6"), "nodal", initial_head=130, given="R")
    assert table.enter(table.cell("Hp", "2"), typed).mark == mark
    assert mark == "slip" or table.enter(table.cell("h", "2"), "-20").mark == "right"


def test_a_pumps_head_may_be_for_the_flow_of_the_trial_before():
    net = hc.reservoirs([50, 40, 30], resistances=400, pumps={"1": hc.PumpCurve(25, 200)})
    tutor = hc.tutor(net, "trial_and_error", guesses=[45, 50], worked=1)
    lift = 25 - 200 * 30 / 600  # in trial 1, 50 + 25 − 200 Q² − 45 = 400 Q²
    assert tutor.enter(tutor.cell("h", "1"), f"{lift:.2f}").mark == "right"


def test_a_loop_in_which_nothing_flows_takes_its_slopes_at_a_metre_a_second():
    net = hc.reservoirs([50, 40], lengths=500, diameters=0.2, friction_factor=0.02)
    tutor = hc.tutor(net, "hardy_cross", loops=[["1", "J", "2"]], initial_flows={"1": 0})
    tutor.fill_trial()
    slope = 2 * hc.resistance(net, "1") * np.pi * 0.1**2
    assert tutor.cell("ΔQ").value == pytest.approx(10 / (2 * slope), rel=1e-3)


def test_trials_that_swing_are_not_urged_on():
    tutor = hc.tutor(hc.example("three-reservoirs"), "rhrm", pivot="3", alpha=0.6, worked=7)
    tutor.fill_trial()
    assert "is not falling" in tutor.reply


def test_replies_to_what_is_typed():
    tutor = three(guesses=[90], given="R")
    flow = tutor.cell("Q", "3")  # −√(40 / 2233.7) = −0.1338
    for text in "-0.134", "−133,8 L/s", "-1.34 x 10^-1", "-0.13":
        assert tutor.enter(flow, text).mark == "right"
    assert tutor.enter(flow, "-0.1").reply == ROUGH
    assert tutor.enter(flow, "0").mark == "slip"
    assert "root" in tutor.enter(flow, "-0.0179").reply
    assert "length or head" in tutor.enter(flow, "-0.134 m").reply
    for text in "-(40/2233.7)**0.5", "nan", "1e99", "<b>":
        assert tutor.enter(flow, text).mark == "unread"
    assert tutor.enter(flow, "?").text == "<b>"
    assert "√(|h| / R)" in tutor.reply
    tutor.enter(flow, "=")
    assert (flow.text, flow.mark) == ("-0.13382", "filled")
    assert "was <b>" in tutor.reply
    assert "<b>" not in controls(tutor, ipywidgets.HTML)[-1].value


def test_a_changed_guess_is_not_a_slip_of_the_students():
    tutor = three()
    tutor.enter(tutor.cell("HJ"), 90)
    tutor.fill_trial()
    drawn = tutor.png
    assert tutor.enter(tutor.cell("HJ"), 85).mark == "chosen"
    assert tutor.cell("h", "1").reply == STALE
    assert tutor.png != drawn
    assert [entry.mistakes for entry in record.entries().values()] == [{}]
    tutor.fill_trial()
    assert (tutor.cell("h", "1").text, marks(tutor)) == ("15.000", {"chosen", "filled"})


def test_the_boxes_are_in_the_order_of_working_and_are_never_replaced():
    tutor = hc.tutor(hc.example("three-reservoirs"), "rhrm", pivot="3", given="R")
    boxes = controls(tutor, ipywidgets.Text)
    names = [re.fullmatch("Trial 1, (.*): empty", box.description)[1] for box in boxes]
    others = [f"{quantity} of pipe {pipe}" for pipe in "12" for quantity in "hQ"]
    assert names == ["Q of pipe 3", "h of pipe 3", "HJ", *others, "ΣQ"]
    boxes[0].value, boxes[2].value = "-0.1", "27.66"  # 50 − 22.34, for 50 + 22.34
    assert boxes[2].description.endswith("slip")
    assert "The loss has the wrong sign" in tutor.reply
    press(tutor, "Rule")
    assert "Rule for h of pipe 3" in tutor.reply
    press(tutor, "Fill in trial")
    press(tutor, "Add trial 2")
    press(tutor, "Trial 2")
    assert controls(tutor, ipywidgets.Text)[: len(boxes)] == boxes
    assert (boxes[2].value, tutor.cells[-1].trial) == ("72.337", 2)
    press(tutor, "Start again")
    assert boxes[0].value == "-0.1"
    press(tutor, "Press again to erase")
    assert controls(tutor, ipywidgets.Text) == boxes
    assert {box.value for box in boxes} == {""}


def test_work_is_kept_for_its_own_table_alone():
    tutor = two_loops(initial_flows=GUESS, worked=1)
    blank = repr(tutor), tutor._still()
    tutor.fill_trial()
    tutor.enter(tutor.cell("h'", loop="II"), "1,018")
    tutor.add_trial()
    cause = tutor.enter(tutor.cell("Q", "1"), -tutor.cell("Q", "1").expected).reply
    again = two_loops(initial_flows=GUESS, worked=1)
    assert [(c.text, c.mark) for c in again.cells] == [(c.text, c.mark) for c in tutor.cells]
    assert again.cell("h'", loop="II", trial=2).value == 1018
    assert (repr(again), again._still()) == blank
    (entry,) = record.entries().values()
    assert entry.mistakes[cause] == 1
    net = hc.example("two-loops")
    for changed, options in [
        (net.with_link("6", diameter=0.16), {}),
        (net.with_node("C", demand=0.05), {}),
        (net, {"simultaneous": True}),
        (net, {"initial_flows": {"1": 0.12, "5": 0.07}}),
        (net, {"loops": {"I": "ADEB", "II": "BCFE"}}),
    ]:
        options = {"loops": LOOPS, "initial_flows": GUESS, "worked": 1} | options
        assert marks(hc.tutor(changed, "hardy_cross", **options)) == {"empty"}


@pytest.mark.parametrize(
    ("example", "method", "options", "message"),
    [
        ("two-loops", "mock", {}, "Did you mean 'moc'"),
        ("two-loops", "nodal", {}, "exactly one junction"),
        ("two-loops", "moc", {"wave_speed": 1000}, "a reservoir, one pipe"),
        ("two-loops", "hardy_cross", {"pivot": "1"}, "no option named 'pivot'"),
        ("two-loops", "hardy_cross", {"simultaneous": "no"}, "True or False"),
        ("two-loops", "hardy_cross", {"worked": 1.5}, "whole number"),
        ("two-loops", "hardy_cross", {"given": "Q"}, "no column to give named 'Q'"),
        ("two-loops", "hardy_cross", {"within": 1}, "0.01 for 1 %"),
        ("chase-14-pipe", "hardy_cross", {}, "no loops"),
        ("three-reservoirs", "nodal", {"initial_head": "high"}, "initial_head"),
        ("three-reservoirs", "rhrm", {"pivot": "9"}, "'9'"),
    ],
)
def test_bad_input_is_named(example, method, options, message):
    with pytest.raises(hc.InputError, match=message):
        hc.tutor(hc.example(example), method, **options)
