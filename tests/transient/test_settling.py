"""Whatever the law, the valve and the event, a run comes to rest at the steady solver's answer."""

import itertools

import numpy as np
import pytest

import hydrocourse as hc

pytestmark = pytest.mark.filterwarnings("ignore::hydrocourse.errors.HydraulicWarning")
LAWS = {
    "colebrook": (hc.DarcyWeisbach(), 1e-4),
    "oil, through the transition": (hc.DarcyWeisbach("swamee-jain", 1e-4), 1e-4),
    "hazen-williams": (hc.HazenWilliams(), 120),
    "manning": (hc.Manning(), 0.011),
}
VALVES = {
    "TCV": {"setting": 30},
    "PCV": {"setting": 0.3},
    "FCV": {"setting": 0.03},
    "PRV": {"setting": 3.5e5},
    "PSV": {"setting": 8.5e5},
    "PBV": {"setting": 2e5},
    "GPV": {"curve": [(0, 0), (0.02, 12), (0.05, 20), (0.2, 150)]},
}
EVENTS = ["open", "shut", "shut and open", "draw", "draw upstream", "fill"]


def system(law, kind, random):
    friction, roughness = LAWS[law]
    net = hc.Network(friction)
    net.add_reservoir("R", random.uniform(90, 110))
    for name in "up", "down", "town":
        net.add_junction(name, demand=random.uniform(0.002, 0.01))
    net.add_reservoir("S", random.uniform(15, 30))
    net.add_pipe("1", "R", "up", random.uniform(400, 900), 0.15, roughness, 2)
    net.add_valve("V", "up", "down", 0.15, 3, kind=kind, **VALVES[kind])
    net.add_pipe("spool", "down", "town", random.choice([4, 300]), 0.15, roughness)
    net.add_pipe("2", "S", "town", random.uniform(400, 900), 0.15, roughness)
    return net


def event_and_outcome(net, event, time):
    openings = {
        "open": [(0, 0), (time, 1)],
        "shut": [(0, 1), (time, 0)],
        "shut and open": [(0, 1), (time, 0), (20, 0), (20 + time, 1)],
    }
    if event in openings:
        return hc.ValveMovement("V", openings[event]), net.with_link("V", closed=event == "shut")
    name, demand = {"draw": ("town", 0.06), "draw upstream": ("up", 0.03)}.get(
        event, ("down", -0.04)
    )
    change = hc.DemandChange(name, [(0, net.nodes[name].demand), (time, demand)])
    return change, net.with_node(name, demand=demand)


@pytest.mark.parametrize("kind", VALVES)
def test_a_run_settles_at_the_steady_state_that_follows_its_event(kind):
    random = np.random.default_rng(list(VALVES).index(kind))
    for law, event in itertools.product(LAWS, EVENTS):
        net = system(law, kind, random)
        change, after = event_and_outcome(net, event, random.uniform(1, 15))
        options = {"time_step": 0.05, "wave_speed": 1000, "rigid": True, "record_every": 1000}
        run, steady = hc.water_hammer(net, change, duration=600, **options), hc.solve(after)
        case = f"{law}, {event}"
        assert (
            (steady.heads - run.steady.heads).abs().max() > 1
            or event == "shut and open"
            or kind == "PSV"
        ), case
        np.testing.assert_allclose(run.flows.iloc[-1], steady.flows, atol=2e-5, err_msg=case)
        np.testing.assert_allclose(run.heads.iloc[-1], steady.heads, atol=0.03, err_msg=case)


@pytest.mark.parametrize("kind", ["PRV", "PSV", "FCV"])
def test_a_regulator_with_a_bypass_settles_too(kind):
    net = system("colebrook", kind, np.random.default_rng(1))
    net.add_valve("bypass", "up", "down", 0.05, 8)
    change, after = event_and_outcome(net, "draw upstream", 2)
    run = hc.water_hammer(net, change, duration=600, time_step=0.05, wave_speed=1000, rigid=True)
    np.testing.assert_allclose(run.flows.iloc[-1], hc.solve(after).flows, atol=2e-5)


@pytest.mark.parametrize("curve", [hc.ConstantPower(30e3), hc.PumpCurve(60, 300, 0.9)])
def test_a_running_pump_settles_on_its_own_curve(curve):
    net = hc.Network(hc.HazenWilliams())
    net.add_reservoir("sump", 0)
    net.add_junction("J")
    net.add_reservoir("top", 40)
    net.add_pump("pump", "sump", "J", curve)
    net.add_pipe("main", "J", "top", 1000, 0.2, 120)
    draw = hc.DemandChange("J", [(0, 0), (10, 0.1)])
    run = hc.water_hammer(net, draw, duration=600, time_step=0.1, wave_speed=1000)
    steady = hc.solve(net.with_node("J", demand=0.1))
    np.testing.assert_allclose(run.flows.iloc[-1], steady.flows, rtol=1e-4)
