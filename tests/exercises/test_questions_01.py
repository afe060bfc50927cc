"""Lesson 1's short questions, against hand values and the solver."""

import pytest

import hydrocourse as hc


def main(law=None, fall=6, **pipe):
    net = hc.Network(law or hc.DarcyWeisbach())
    net.add_reservoir("A", fall)
    net.add_reservoir("B", 0)
    net.add_pipe("1", "A", "B", **pipe)
    return net


def flow(net):
    return hc.solve(net).flows["1"]


def test_the_second_trial_is_near_the_answer_and_the_first_does_not_pass():
    law = hc.DarcyWeisbach("haaland", viscosity=1e-6)
    net = main(law, length=120, diameter=0.2, roughness=0.26e-3, minor_loss=3.5)
    asked = hc.question("second-trial-of-a-pipe").question
    assert asked.answer == pytest.approx(1000 * flow(net), rel=3e-4)
    assert asked.mark(83.35).causes[0].name == "the first trial's velocity used again"


def test_the_flow_by_hazen_williams_is_the_solvers():
    net = main(hc.HazenWilliams(), 8, length=2000, diameter=0.3, roughness=120)
    answer = hc.question("flow-by-hazen-williams").question.answer
    assert answer == pytest.approx(1000 * flow(net), rel=1e-3)


def test_the_gauges_are_those_of_a_flow_from_s_to_p():
    net = hc.Network()
    net.add_reservoir("Source", 45.43)
    net.add_junction("S", elevation=25)
    net.add_junction("P", elevation=10, demand=0.1)
    net.add_pipe("0", "Source", "S", resistance=0.01)
    net.add_pipe("1", "S", "P", resistance=479)
    assert list(hc.solve(net).pressures[["P", "S"]]) == pytest.approx([300e3, 200e3], rel=1e-3)
    assert "S to P, because the head" in hc.question("two-gauges").question.key()


def test_twice_the_flow_needs_a_third_more_diameter():
    net = main(length=3000, diameter=0.2, friction_factor=0.02)
    wider = hc.find(net, vary=("1", "diameter"), flow=("1", 2 * flow(net))).value
    assert f"{100 * (wider / 0.2 - 1):.0f} %" in hc.question("twice-the-flow").question.key()


def test_twice_the_bore_less_than_doubles_the_pumps_flow():
    pump = hc.PumpCurve(50, 2000, 2)
    narrow, wide = (
        flow(main(fall=-30, length=1000, diameter=bore, friction_factor=0.02, pump=pump))
        for bore in (0.2, 0.4)
    )
    asked = hc.question("twice-the-bore").question
    assert f"{wide / narrow:.1f}," in asked.key()
    assert f"from {narrow:.3f} to {wide:.3f}" in asked.reasons[0]
