"""Lesson 13's questions and slider, against the solver with each pump as a link of its own."""

import pytest

import hydrocourse as hc

PUMP = hc.PumpCurve(50, 2000)


def litres(*pumps, speed=1.0, lift=30):
    net = hc.Network()
    net.add_reservoir("A", 0)
    net.add_reservoir("B", lift)
    for junction in {end for _, end in pumps}:
        net.add_junction(junction)
    for number, (start, end) in enumerate(pumps):
        net.add_pump(number, start, end, PUMP, speed=speed)
    net.add_pipe("Main", "J", "B", 1000, 0.2, friction_factor=0.02)
    return 1000 * hc.solve(net).flows["Main"]


def test_the_answers_are_the_solvers():
    assert hc.question("two-in-series").check(litres("AM", "MJ", lift=40))
    assert hc.question("four-fifths-speed").check(litres("AJ", speed=0.8))


@pytest.mark.parametrize(
    ("chosen", "pumps"), [("Two in parallel", ["AJ", "AJ"]), ("Two in series", ["AM", "MJ"])]
)
def test_the_slider_shows_the_solvers_flow(chosen, pumps):
    net = hc.Network()
    net.add_reservoir("A", 0)
    net.add_reservoir("B", 30)
    net.add_pipe("1", "A", "B", 1000, 0.2, friction_factor=0.02, pump=PUMP)
    (slider := hc.views.explore_pumps(net)).move(pumps=chosen, speed=0.9)
    assert f"{litres(*pumps, speed=0.9) / 1000:.4g} m³/s" in slider.caption
