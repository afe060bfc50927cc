"""Lesson 11's short questions, against hand values and the solvers."""

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse import views
from hydrocourse.units import hour

TOWN = hc.epanet_example("town")


def asked(name):
    return hc.question(name).question


def test_the_loss_at_the_peak_under_either_law():
    loss = float(asked("loss-at-the-peak").key().split()[-2])
    assert 4 * 1.7**1.852 < loss < 4 * 1.7**2


def test_the_storage_is_the_range_of_the_towns_own_mass_curve():
    drawn = 180 * np.reshape(TOWN.patterns["Use"], (6, 4)).sum(axis=1)
    question = asked("pump-sixteen-hours")
    assert ", ".join(f"{volume:.0f}" for volume in drawn[:5]) in question.ask
    stored = np.cumsum(1080 * np.array([1, 1, 1, 0, 0, 1]) - drawn)
    assert question.answer == pytest.approx(np.ptp(stored)) == 1800
    assert "lowest point left out" in question.mark(stored.max()).mistake


def test_the_second_hours_rise_is_that_of_a_simulation():
    net = hc.Network()
    net.add_pattern("Use", TOWN.patterns["Use"])
    net.add_reservoir("River", 15)
    net.add_tank("Tank", 68, 4, max_level=6, diameter=18)
    net.add_junction("Town", demand=0.05, pattern="Use")
    net.add_pipe("Main", "River", "Tank", resistance=1500, pump=hc.PumpCurve(84, 3700, 2))
    net.add_pipe("Outlet", "Tank", "Town", resistance=500)
    _, first, second = hc.simulate(net, 2 * hour).levels["Tank"]
    question = asked("second-hour")
    assert f"y = {first:.3f} m" in question.ask
    assert question.answer == pytest.approx(second - first, rel=1e-3)
    assert "used again" in question.mark(0.772).mistake
    assert "new depth" in question.mark(5.46).mistake


def test_hilltop_gains_from_seven_to_eight_by_epanets_heads():
    heads, question = hc.printed("epanet-town").loc["Hilltop"], asked("pump-off-or-peak")
    seven, eight = (heads[["7", "8"]] - 47) * 9.79
    assert f"rise, by about {round(eight - seven, -1):.0f} kPa" in question.key()
    assert all(f" {pressure:.0f} kPa" in question.reasons[0] for pressure in (seven, eight))


def test_a_wider_tank_lowers_the_pressure_and_an_earlier_start_raises_it():
    slider, question = views.explore_tank(TOWN, "Tank", "Pump"), asked("a-wider-tank")
    for values, kpa, time in [({}, 128, 7), ({"diameter": 24}, 121, 8)]:
        slider.move(**values)
        assert f"{kpa} kPa, at Hilltop at {time}:00" in slider.caption
    slider.move(diameter=18, start=4)
    assert "182 kPa" in slider.caption
    assert "It falls" in question.key()
    assert all(f"{kpa} kPa" in question.reasons[0] for kpa in (121, 182))


def test_one_days_bill_understates_the_saving():
    timed = TOWN.copy()
    timed.add_control("Pump", clock=5 * hour, closed=False)
    plain, better = (hc.simulate(net) for net in (TOWN, timed))
    question, saved = asked("compare-two-days"), round(plain.total_cost) - round(better.total_cost)
    assert f"costs {saved} euros less" in question.ask
    assert f"{(better.levels - plain.levels).iloc[-1, 0]:.1f} m more" in question.ask
    weeks = [hc.simulate(net, 7 * 24 * hour).pump_table.loc["Pump"] for net in (TOWN, timed)]
    dear, cheap = (4320 * week["Cost"] / week["Volume (m³)"] for week in weeks)
    assert dear - cheap > 2 * saved
    assert "too little" in question.key()


def test_the_first_flow_between_the_tanks_overshoots():
    flow, reason = (2 / 2000) ** 0.5, asked("tanks-that-swing").reasons[0]
    assert f"{1000 * flow:.0f} L/s" in reason
    assert f"{np.pi * 16 / flow / 60:.0f} minutes" in reason
