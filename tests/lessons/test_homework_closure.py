"""A valve closing on one pipe, worked by hand on three reaches and marked by the tutor.

A main 900 m long and 400 mm in diameter, with f = 0.02 and a = 1000 m/s, carries 0.15 m³/s from
a reservoir at 80 m. Its valve discharges to the air, and closes steadily in 1.2 s.
"""

import math

import pytest

import hydrocourse as hc

pytestmark = pytest.mark.usefixtures("progress_file")

CLOSURE = [(0, 1), (1.2, 0)]
BY_HAND = """
t    H0     Q0      H1      Q1      H2      Q2      H3      Q3
0.3  80.00  0.1500  78.91   0.1500  77.82   0.1500  96.20   0.1260
0.6  80.00  0.1500  78.91   0.1500  97.13   0.1262  121.75  0.0945
0.9  80.00  0.1500  98.06   0.1264  122.51  0.0949  155.41  0.0534
1.2  80.00  0.1032  123.28  0.0953  156.03  0.0540  199.06  0.0000
1.5  80.00  0.0414  137.78  0.0313  199.61  0.0007  199.69  0.0000
"""
HEADINGS, *STEPS = (line.split()[1:] for line in BY_HAND.strip().splitlines())


@pytest.fixture
def main():
    velocity = 0.15 / (math.pi * 0.2**2)
    net = hc.Network()
    net.add_reservoir("R", 80)
    net.add_junction("J")
    net.add_reservoir("air", 0)
    net.add_pipe("main", "R", "J", 900, 0.4, friction_factor=0.02)
    net.add_valve("valve", "J", "air", 0.4, 2 * 9.81 * 80 / velocity**2 - 0.02 * 900 / 0.4)
    return net


def typed_in(net, steps):
    """The tutor with these steps of the hand table entered, and the marks that they got."""
    tutor, marks = hc.tutor(net, "moc", wave_speed=1000, reaches=3, opening=CLOSURE), []
    for step in steps:
        for (quantity, point), text in zip(HEADINGS, step, strict=True):
            marks.append(tutor.enter(tutor.cell(quantity, point), text).mark)
        tutor.add_trial()
    return tutor, marks


def test_the_package_gives_the_heads_found_by_hand(main):
    closure = hc.ValveMovement("valve", CLOSURE)
    run = hc.water_hammer(main, [closure], duration=1.5, time_step=0.3, wave_speed=1000)
    at_valve = [float(step[HEADINGS.index("H3")]) for step in STEPS]
    assert run.heads["J"].tolist()[1:] == pytest.approx(at_valve, abs=0.03)


def test_the_tutor_accepts_every_head_and_flow(main):
    assert typed_in(main, STEPS)[1] == ["right"] * 40


def test_friction_with_the_wrong_sign_is_caught_and_named(main):
    tutor, _ = typed_in(main, STEPS[:2])
    assert tutor.enter(tutor.cell("H", 2), "122.08").mark == "slip"
    assert "wrong sign" in tutor.enter(tutor.cell("CM", 2), "44.66").reply
