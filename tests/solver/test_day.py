"""A day from Python, against mass balances worked by hand."""

import math
import pickle

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.solver import day as day_module
from hydrocourse.units import hour, kW, kWh, lps

AREA = 50.0  # m²
pytestmark = pytest.mark.filterwarnings("error")


def town(level=2.0, inflow=10 * lps):
    """An FCV feeds the tank at a known rate, and the town draws 2 L/s and then 6 L/s."""
    net = hc.Network()
    net.set_times(pattern_step=12 * hour)
    net.add_pattern("Use", [0.5, 1.5])
    net.add_reservoir("Bore", 0)
    net.add_junction("Yard")
    net.add_tank("Tower", 20, level, max_level=6, diameter=math.sqrt(4 * AREA / math.pi))
    net.add_junction("Town", 5, 4 * lps, pattern="Use")
    net.add_pump("Lift", "Bore", "Yard", hc.PumpCurve(40))
    net.add_valve("Feed", "Yard", "Tower", 0.1, kind="FCV", setting=inflow)
    net.add_pipe("Main", "Tower", "Town", resistance=1e5)
    return net


def test_the_level_follows_the_mass_curve():
    day = hc.simulate(town(inflow=4 * lps))
    surplus = np.cumsum([0] + [2 * lps * hour] * 12 + [-2 * lps * hour] * 12)
    assert list(day.heads.index) == [k * 3600 for k in range(25)]
    assert day.levels["Tower"].tolist() == pytest.approx(2 + surplus / AREA, abs=1e-6)
    assert day.outflows.loc[13 * hour].tolist() == pytest.approx([-0.004, 0, -0.002, 0.006])
    pressure, time = day.lowest_pressures.loc["Town"]
    weight = day.network.density * 9.81
    assert (pressure / weight, time) == pytest.approx(
        (20 + 2 - 1e5 * 0.006**2 - 5, 23 * hour), abs=0.2
    )
    assert day.notes == ()


def test_a_level_control_acts_at_its_second_and_the_energy_is_paid_for():
    net = town()
    net.add_control("Lift", "Tower", above=4, closed=True)
    net.add_pattern("Tariff", [0.5, 2])
    net.set_energy(efficiency=0.8, price_per_kwh=0.2, pattern="Tariff", peak_charge_per_kw=3)
    day = hc.simulate(net, 12 * hour)
    seconds, power = 2 * AREA / (8 * lps), net.density * 9.81 * 10 * lps * 40 / 0.8
    assert day.events.to_numpy().tolist() == [
        [12_500, "Lift", "stops", "control: 'Tower' above 4 m"]
    ]
    assert day.step_levels.loc[seconds, "Tower"] == pytest.approx(4)
    assert day.power["Lift"].tolist() == pytest.approx([power] * 4 + [0] * 9)
    assert day.energy["Lift"] == pytest.approx(power * seconds)
    assert day.total_cost == pytest.approx(power * seconds / kWh * 0.1 + 3 * power / kW)
    assert pickle.loads(pickle.dumps(day)).summary == day.summary


def test_an_empty_tank_and_the_town_that_it_leaves_dry_are_told():
    day = hc.simulate(town(level=0.5).with_link("Lift", closed=True), 6 * hour)
    assert day.events.to_numpy().tolist() == [[0.5 * AREA / (2 * lps), "Tower", "is empty", ""]]
    assert day.heads["Town"].isna().tolist() == [False] * 4 + [True] * 3
    assert math.isnan(day.lowest_pressures.loc["Town", "pressure"])
    assert "At 3:28:20, and last at 6:00: Closed links cut off" in day.summary


def test_water_that_a_tank_gives_but_lacks_is_told():
    level = 2 * lps * 1000.4 / AREA  # the step is rounded down to 1000 s
    day = hc.simulate(town(level).with_link("Lift", closed=True), 2 * hour)
    assert f"gives {2 * lps * (3600 - 1000.4):.3g} m³ that it does not hold" in day.summary


def test_an_instant_of_the_day_is_a_solution():
    day = hc.simulate(town())
    assert "is full" in set(day.events["event"])
    for time in 0, 9 * hour, 13 * hour:
        solution = day.at(time)
        assert solution.heads.tolist() == pytest.approx(day.heads.loc[time].tolist())
        assert solution.statuses.tolist() == day.statuses.loc[time].tolist()
        assert "time zero" not in solution.summary
    with pytest.raises(hc.InputError, match="not a reporting time"):
        day.at(6)


def test_elements_stand_as_at_time_zero_and_the_given_network_is_left_alone():
    net = town()
    net.add_control("Lift", "Tower", above=1, closed=True)
    assert (net.nodes["Town"].demand, net.links["Lift"].closed) == (2 * lps, True)
    hc.simulate(net, 2 * hour, 600)
    assert (net.times.duration, net.times.time_step) == (None, 3600)
    lower = net.with_node("Tower", level=0.5)
    assert "would switch 'Lift' at time zero" in hc.solve(lower).summary
    assert hc.simulate(lower, hour).flows.loc[0, "Lift"] == pytest.approx(10 * lps)
    net.set_times(pattern_start=12 * hour)
    assert (net.nodes["Town"].demand, lower.nodes["Town"].demand) == (6 * lps, 2 * lps)


@pytest.mark.parametrize(
    ("changes", "litres", "noted"),
    [
        ({"demand": 3 * lps}, [3, 9], True),
        ({"demand": 3 * lps, "pattern": "Use"}, [1.5, 4.5], False),
        ({"pattern": None}, [4, 4], False),
    ],
)
def test_a_changed_demand(changes, litres, noted):
    day = hc.simulate(town().with_node("Town", **changes), 12 * hour)
    assert (day.flows["Main"].iloc[[0, -1]] / lps).tolist() == pytest.approx(litres)
    assert ("changes in proportion" in day.summary) == noted


def test_a_rule_from_python_holds_at_its_very_value():
    net = town()
    net.add_rule("Top", ("Tower", "level", ">=", 6), {"Lift": {"closed": True}})
    net.add_rule("Never", ("Tower", "level", ">", 6), {"Main": {"closed": True}})
    stops = hc.simulate(net).events.query("cause != ''")
    assert stops.to_numpy().tolist() == [[4 * AREA / (8 * lps), "Lift", "stops", "rule 'Top'"]]


def test_a_long_run_shows_its_progress_and_an_interrupt_stops_it(monkeypatch):
    shown = []

    def show(_, text):
        shown.append(text)
        if text:
            raise KeyboardInterrupt

    monkeypatch.setattr(day_module, "_PATIENCE", -1)
    monkeypatch.setattr(day_module.StatusLine, "show", show)
    with pytest.raises(KeyboardInterrupt):
        hc.simulate(town())
    assert shown == ["Simulating: 1:00 of 24:00. Interrupt to stop.", ""]


SHUT = {"Lift": {"closed": True}}


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda net: hc.simulate(net, -1), "duration is -1 s"),
        (lambda net: hc.simulate(net, "24 h"), "Give a finite number"),
        (lambda net: hc.simulate(net, time_step=0), "time_step is 0 s"),
        (lambda net: hc.simulate(net, 1e12), "too many to hold"),
        (lambda net: hc.simulate(net.with_node("Tower", diameter=None)), "'Tower' has no size"),
        (lambda net: hc.simulate(net.with_node("Tower", volume_curve=[(0, 9), (6, 1)])), "rises"),
        (lambda net: hc.simulate(net.with_node("Tower", volume_curve=[(0, 0), (5, 9)])), "covers"),
        (lambda net: net.add_junction("K", pattern="use"), "Did you mean 'Use'"),
        (lambda net: net.add_junction("K", pattern=[1, 2]), "add_pattern"),
        (lambda net: net.add_pattern("P", []), "no factors"),
        (lambda net: net.add_control("Lift", closed=True), "one condition"),
        (lambda net: net.add_control("Lift", "Tower", at=hour, closed=True), "one condition"),
        (lambda net: net.add_control("Lift", clock=30 * hour, closed=True), "time of day"),
        (lambda net: net.add_control("Main", at=hour, speed=1), "no quantity named 'speed'"),
        (lambda net: net.add_rule("R", "level < 2", SHUT), "is no condition"),
        (lambda net: net.add_rule("R", ("Tower", "depth", "<", 2), SHUT), "named 'depth'"),
        (lambda net: net.add_rule("R", ("Tower", "level", "<", 2), "Lift"), "changes by link"),
        (lambda net: net.add_rule("R", [("clock", ">", 8e4), ("clock", "<", 2e4)], SHUT), "never"),
        (lambda net: net.set_energy(efficiency=75), "such as 0.75"),
        (lambda net: net.set_energy("Main", efficiency=0.5), "has no pump"),
    ],
)
def test_bad_input_is_refused_and_changes_nothing(act, message):
    net = town()
    with pytest.raises(hc.InputError, match=message):
        act(net)
    assert (net.schedule, net.nodes, net.links) == (town().schedule, town().nodes, town().links)


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda net: hc.simulate(net, 24), r"24 \* hour"),
        (lambda net: net.add_control("Lift", clock=22, closed=True), r"22 \* hour"),
        (lambda net: net.add_control("Lift", "Tower", above=24, closed=True), "tank's floor"),
    ],
)
def test_a_likely_slip_of_unit_is_warned_of(act, message):
    with pytest.warns(hc.HydraulicWarning, match=message):
        act(town())


def test_the_systems_demand_leaves_out_inflows_as_in_epanet():
    net = town()
    net.add_demand("Town", -1.5 * lps)
    net.add_rule("Busy", ("demand", ">", 1 * lps), SHUT)
    assert hc.simulate(net, hour).statuses["Lift"].tolist() == ["open", "closed"]


def test_switching_back_and_forth_is_told():
    net = town(level=4)
    net.add_control("Lift", "Tower", above=4.001, closed=True)
    net.add_control("Lift", "Tower", below=4, closed=False)
    assert "back and forth at 'Lift'" in hc.simulate(net, hour).summary


def test_a_constant_power_pump_that_is_throttled_by_a_full_tank_is_named():
    net = hc.Network()
    net.add_reservoir("Well", 0)
    net.add_junction("Town", demand=0.001)
    net.add_tank("Tower", elevation=30, level=1, max_level=2, diameter=5)
    net.add_pump("Lift", "Well", "Town", hc.ConstantPower(20_000, 10_000))
    net.add_pipe("1", "Town", "Tower", resistance=100)
    assert "lifts" not in hc.simulate(net, 60, 60).summary
    assert "Pump 'Lift' lifts 2,000 m" in hc.simulate(net, 3600).summary  # P / (ρ g Q)
