"""The tutor's time steps, beside the water hammer solver, Joukowsky and slips worked out here."""

import math

import pytest

import hydrocourse as hc

pytestmark = pytest.mark.usefixtures("progress_file")

AREA = math.pi * 0.5**2 / 4
CLOSURE = [(0, 1), (2, 0)]


def pipeline(level=150, outlet=0, friction=0.018, **settings):
    """Lesson 8's pipe, which carries 1 m/s."""
    net = hc.Network(**settings)
    net.add_reservoir("reservoir", level)
    net.add_junction("J", elevation=-500)
    net.add_reservoir("outlet", outlet)
    net.add_pipe("pipe", "reservoir", "J", 600, 0.5, friction_factor=friction)
    net.add_valve("valve", "J", "outlet", 0.5, 2 * 9.81 * (level - outlet) - friction * 1200)
    return net


@pytest.mark.parametrize(
    ("net", "opening"),
    [
        (pipeline(), CLOSURE),
        (pipeline(60, 40, units=hc.units.US), [(0, 1), (0.25, 0.05)]),  # the flow reverses
    ],
)
def test_worked_steps_follow_the_solver(net, opening):
    tutor = hc.tutor(net, "moc", wave_speed=1200, reaches=2, opening=opening, worked=8)
    movement = hc.ValveMovement("valve", opening)
    run = hc.water_hammer(net, movement, duration=4, time_step=0.25, wave_speed=1200)
    heads = [tutor.cell("H", 2, trial=step).value for step in range(9)]
    assert heads == pytest.approx(run.heads["J"].tolist()[:9], abs=0.03)


def test_a_sudden_closure_gives_joukowskys_rise():
    tutor = hc.tutor(pipeline(friction=0), "moc", wave_speed=1200, reaches=1)
    assert tutor.enter(tutor.cell("Q", 1), 0).mark == "right"
    assert tutor.enter(tutor.cell("H", 1), f"{150 + 1200 / 9.81:.1f}").mark == "right"
    assert not tutor.converged
    tutor.fill_trial()
    assert tutor.converged


def test_each_point_is_marked_with_the_cause_of_its_slip():
    tutor = hc.tutor(pipeline(), "moc", wave_speed=1200, opening=CLOSURE, worked=2)
    h, q = ([float(tutor.cell(what, i, trial=2).text) for i in range(3)] for what in "HQ")
    b, r, tau = 1200 / (9.81 * AREA), 0.018 * 300 / (2 * 9.81 * 0.5 * AREA**2), 0.625
    plus = [h[i] + b * q[i] - r * q[i] ** 2 for i in range(3)]
    minus = [h[i] - b * q[i] + r * q[i] ** 2 for i in range(3)]
    cv = b * (tau * AREA) ** 2 / (150 - 2 * r * AREA**2)
    root = math.sqrt(cv**2 + 4 * cv * plus[1] / b)
    for quantity, point, right, wrong, cause in [
        ("CM", 0, minus[1], plus[1], "signs of CP"),
        ("Q", 0, (150 - minus[1]) / b, (150 - minus[1]) / b / 2, "interior point"),
        ("H", 0, 150, minus[1], "reservoir fixes"),
        ("CP", 1, plus[0], h[0] + b * q[0] + r * q[0] ** 2, "friction term has the wrong sign"),
        ("CM", 1, minus[2], minus[1], "from downstream"),
        ("Q", 1, (plus[0] - minus[2]) / (2 * b), (plus[0] - minus[2]) / b, "2 of 2B"),
        ("H", 1, (plus[0] + minus[2]) / 2, plus[0] + minus[2], "not halved"),
        ("CP", 2, plus[1], h[1] + b * q[1], "friction term was left out"),
        ("Cv", 2, cv, cv / tau, "τ was not squared"),
        ("Q", 2, (root - cv) / 2, tau * AREA, "τ Q0"),
        ("H", 2, plus[1] - b * (root - cv) / 2, plus[1] - b * q[2], "flow of the step before"),
    ]:
        cell = tutor.cell(quantity, point)
        assert cause in tutor.enter(cell, f"{wrong:.5g}").reply
        assert tutor.enter(cell, f"{right:.4g}").mark == "right"
    assert tutor.converged
    tutor.add_trial()
    assert tutor.enter(tutor.cell("H", 1), 1).mark == "slip"
    assert "Step 3 is right" in tutor.reply and not tutor.converged
    assert "two steps back" in tutor.enter(tutor.cell("CM", 1), f"{minus[2]:.5g}").reply


def test_a_slip_in_a_characteristic_that_is_left_empty_is_named_where_it_shows():
    tutor = hc.tutor(pipeline(), "moc", wave_speed=1200, opening=CLOSURE)
    loss = 0.018 * 600 / (2 * 9.81)  # in one reach; so the steady head at point 1 is 150 − loss
    reply = tutor.enter(tutor.cell("H", 1), f"{150 - 2 * loss:.3f}").reply
    assert "slip in CM. The friction term has the wrong sign" in reply
    with pytest.raises(hc.InputError, match="cell by cell"):
        hc.check_table(pipeline(), "moc", "1\t2\n")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"wave_speed": None}, "needs the wave speed"),
        ({"reaches": 40}, "at most 10"),
        ({"opening": [(0, 0.5), (1, 0)]}, "Start it at 1"),
        ({"loops": []}, "no option named 'loops'"),
    ],
)
def test_bad_input_is_named(options, message):
    with pytest.raises(hc.InputError, match=message):
        hc.tutor(pipeline(), "moc", **{"wave_speed": 1200} | options)
