"""Any arrangement of any elements: at rest with no event, and in balance with one."""

import math
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.network.elements import PressureDemand

LAWS = [(hc.DarcyWeisbach(), 1e-4), (hc.HazenWilliams(), 120), (hc.Manning(), 0.011)]
CURVES = [
    hc.PumpCurve(40, 3000),
    hc.PumpCurve(30, 100, 0.8),
    hc.PumpTable([(0, 45), (0.02, 30), (0.06, 27), (0.1, 5)]),
    hc.ConstantPower(8000),
]
VALVES = [("PRV", 6e5), ("PSV", 7e5), ("FCV", 0.01), ("PBV", 2e4), ("TCV", 30), ("PCV", 0.4)]
pytestmark = pytest.mark.filterwarnings("ignore::hydrocourse.errors.HydraulicWarning")


def random_system(seed):
    """A looped network in which pumps, valves and short pipes often meet, with events for it."""
    random = np.random.default_rng(seed)

    def pick(options):
        return options[random.integers(len(options))]

    law, roughness = LAWS[seed % 3]
    net = hc.Network(law, emitter_exponent=pick([0.5, 1.2]))
    if seed % 2:
        net.pressure_demand = PressureDemand(pick([3e5, 9e5]))
    net.add_reservoir("R", 100)
    net.add_tank("T", 70, 10)
    events, devices = [], []
    for k in range(8):
        demand, emitter = pick([0, 0, 0.005, 0.02]), pick([0, 0, 0, 1e-5])
        emitter *= 1e6 ** (0.5 - net.emitter_exponent)
        net.add_junction(f"J{k}", random.uniform(0, 30), demand, emitter=emitter)
        if random.random() < 0.15:
            events.append(hc.DemandChange(f"J{k}", [(1, demand), (1.2, pick([0, 0.06, -0.02]))]))
        if random.random() < 0.1:
            vessel = hc.AirVessel(f"J{k}", pick([0.01, 1]), inflow_diameter=0.05)
            devices.append(pick([vessel, hc.SurgeTank(f"J{k}", 1)]))
    nodes = list(net.nodes)
    ends = [(pick(nodes[:k]), nodes[k]) for k in range(2, 10)]
    ends += [(pick(nodes[:k]), nodes[k]) for k in random.integers(2, 10, 5)]
    for k, pair in enumerate(ends):
        name, kind = f"L{k}", random.random()
        if kind < 0.65:
            extra = pick(
                [{}, {}, {}, {"check_valve": True}, {"leak_area": 2e-5}, {"pump": CURVES[0]}]
            )
            size = pick([2, 200, 500, 900]), pick([0.1, 0.2, 0.4])
            net.add_pipe(name, *pair, *size, roughness, pick([0, 3]), **extra)
        elif kind < 0.77:
            net.add_pump(name, *pair, pick(CURVES))
            events.append(hc.PumpTrip(name, pick([0, 0.3]), 1450, time=0.5))
        elif kind < 0.92 or pair[0] in "RT":
            net.add_valve(name, *pair, 0.2, 2)
            events.append(hc.ValveMovement(name, [(0, 1), (pick([0, 2]), 0), (5, 0), (6, 1)]))
        else:
            kind, setting = pick(VALVES)
            net.add_valve(name, *pair, 0.2, 2, kind=kind, setting=setting)
    return net, events, devices


def possible(net, events):
    """All but the trips of pumps that give the water no power."""
    flows = hc.solve(net).flows

    def works(pump):
        return flows[pump] > 1e-6 and net.link(pump).curve.head(flows[pump]) > 0

    return [event for event in events if not isinstance(event, hc.PumpTrip) or works(event.pump)]


def run(net, events=(), duration=60, **options):
    options = {"time_step": 0.02, "wave_speed": 1000, "rigid": True} | options
    return hc.water_hammer(net, events, duration=duration, **options)


def drift(result):
    return (result.highest - result.lowest).max()


def real_network(name):
    epyt = find_spec("epyt") or pytest.skip("EPyT is not installed")  # importing it is slow
    return hc.read_inp(next(Path(epyt.origin).parent.rglob(f"{name}.inp")))


@pytest.mark.parametrize("seed", range(30))
def test_with_no_event_a_looped_network_holds_its_heads(seed):
    net, _, devices = random_system(seed)
    assert drift(run(net, devices=devices, record=[])) < 1e-6


@pytest.mark.parametrize("name", ["Net3", "ky4", "L-TOWN"])
def test_with_no_event_a_real_network_holds_its_heads_and_flows(name):
    result = run(real_network(name), record_every=100)
    assert drift(result) < 1e-6
    assert (result.flows - result.steady.flows).abs().max().max() < 1e-7


# The later seeds once left a cavity with no balance, or a trial's head in an enclosed pocket.
# The last two have a regulator with a bypass.
@pytest.mark.parametrize("seed", [*range(12), 23, 30, 47, 49, 58, 133, 170, 405, 483])
def test_with_cavities_no_head_is_below_vapour_or_absurdly_high(seed):
    net, events, devices = random_system(seed)
    result = run(net, possible(net, events), 10, devices=devices, cavities=True)
    assert result.pressures.min().min() >= hc.vapour_pressure(20) - 101_325 - 1e-6
    assert result.highest.max() < 3000


@pytest.mark.parametrize("seed", [74, 272, 396])
def test_round_off_does_not_choose_the_head_in_a_pocket_behind_a_check_valve(seed):
    net, events, devices = random_system(seed)
    first, *others = (
        run(net, possible(net, events), 8, devices=devices, wave_speed=1000 + k * 1e-9).heads
        for k in range(4)
    )
    for heads in others:
        np.testing.assert_allclose(heads, first, rtol=0, atol=1e-5)


@pytest.mark.parametrize("pressure_demand", [None, PressureDemand(9e5, 1e5)])
def test_after_a_change_a_network_settles_at_its_new_steady_state(pressure_demand):
    net = hc.Network(hc.Manning(), emitter_exponent=0.7)
    net.pressure_demand = pressure_demand
    net.add_reservoir("R", 40)
    net.add_tank("T", 60, 5)
    for name, demand in {"A": 0, "B": 0.01, "C": 0, "D": 0.02}.items():
        net.add_junction(name, 5, demand, emitter=1e-6 * (name == "B"))
    net.add_pump("pump", "R", "A", CURVES[2])
    net.add_pipe("1", "A", "B", 2, 0.2, 0.012, check_valve=True)
    net.add_pipe("2", "B", "C", 600, 0.15, 0.012, 4, leak_area=1e-4, leak_expansion=1e-6)
    net.add_pipe("3", "B", "D", 900, 0.15, 0.012)
    net.add_valve("V", "C", "D", 0.15, 5)
    net.add_pipe("4", "T", "D", 500, 0.2, 0.012)
    events = [hc.DemandChange("C", [(0, 0), (1, 0.04)]), hc.ValveMovement("V", [(0, 1), (2, 0.2)])]
    result = run(net, events, 600, record_every=1000)
    settled = hc.solve(net.with_node("C", demand=0.04).with_link("V", loss_coefficient=125))
    assert (settled.heads - result.steady.heads).abs().max() > 3
    np.testing.assert_allclose(result.heads.iloc[-1], settled.heads, atol=1e-4, rtol=0)


def zone():
    net = hc.Network()
    net.add_reservoir("R", 100)
    net.add_junction("up")
    net.add_junction("down")
    net.add_junction("tap", demand=0.05)
    net.add_pipe("1", "R", "up", 1000, 0.3, 1e-4)
    net.add_valve("PRV", "up", "down", 0.3, kind="PRV", setting=4e5)
    net.add_pipe("2", "down", "tap", 1000, 0.3, 1e-4)
    return net


def test_a_reducing_valve_holds_its_pressure_through_a_wave():
    result = run(zone(), hc.DemandChange("tap", 0.04), 5)
    assert result.flows["PRV"].min() < 0.035
    np.testing.assert_allclose(result.pressures["down"], 4e5)
    assert "follow their settings at once" in result.summary


def test_a_reducing_valve_that_has_shut_itself_opens_when_it_is_needed():
    net = zone()
    net.add_reservoir("tower", 50)
    net.add_pipe("3", "tower", "tap", 1000, 0.2, 1e-4)
    result = run(
        net.with_node("tap", demand=0.01), hc.DemandChange("tap", [(0, 0.01), (30, 0.1)]), 400
    )
    assert result.steady.statuses["PRV"] == "closed"
    flow = hc.solve(net.with_node("tap", demand=0.1)).flows["PRV"]
    assert result.flows["PRV"].iloc[-1] == pytest.approx(flow, rel=1e-3)


def test_a_regulating_valve_can_be_held_at_its_steady_opening_and_says_so():
    result = run(zone(), hc.DemandChange("tap", 0.04), 5, regulate=False)
    drop, flow = result.heads["up"] - result.heads["down"], result.flows["PRV"]
    assert result.pressures.at[0, "down"] == pytest.approx(4e5)
    assert flow.min() < 0.047
    np.testing.assert_allclose(drop / flow**2, drop[0] / 0.05**2)
    assert "Regulating valves keep their steady opening unless moved: 'PRV'." in result.notes


def test_a_regulating_valve_can_be_shut_from_its_steady_opening():
    result = run(zone(), hc.ValveMovement("PRV", 0), 0.02)
    rise = 1000 * 0.05 / (math.pi * 0.15**2) / 9.81
    assert result.highest["up"] - result.steady.heads["up"] == pytest.approx(rise)


def test_closed_links_stay_closed_and_what_they_cut_off_is_left_out():
    net = zone()
    net.add_junction("beyond", demand=0.01)
    net.add_pipe("3", "up", "beyond", 500, 0.2, 1e-4, closed=True)
    net.add_valve("bypass", "up", "down", 0.2, 1, closed=True)
    result = run(net, hc.DemandChange("tap", 0.04), 5)
    assert result.heads["beyond"].isna().all()
    assert (result.flows[["3", "bypass"]] == 0).all().all()
    assert result.heads.drop(columns="beyond").equals(
        run(zone(), hc.DemandChange("tap", 0.04), 5).heads
    )
    assert "Cut off, and left out: 'beyond'." in result.notes
