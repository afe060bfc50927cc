"""Pumps, surge tanks and air vessels against periods, balances and limiting cases."""

import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import brentq

import hydrocourse as hc

G = 9.81
AREA = math.pi * 0.5**2 / 4
B = 1000 / (G * AREA)
ATMOSPHERE = 101_325 / (hc.water_density(20) * G)
CURVE = hc.PumpCurve(shutoff=160, coefficient=1000)  # 120 m at 0.2 m³/s
pytestmark = pytest.mark.filterwarnings("error::hydrocourse.errors.HydraulicWarning")


def run(net, events, duration, time_step=0.05, **options):
    return hc.water_hammer(
        net, events, duration=duration, time_step=time_step, wave_speed=1000, **options
    )


def rising_main(curve=CURVE, pumps=1):
    net = hc.Network()
    net.add_reservoir("sump", 0)
    net.add_junction("J")
    net.add_reservoir("top", 120)
    for k in range(pumps):
        net.add_pump(f"pump{k or ''}", "sump", "J", curve)
    net.add_pipe("main", "J", "top", 2000, 0.5, friction_factor=0)
    return net


def tunnel(flow):
    net = hc.Network()
    net.add_reservoir("R", 100)
    net.add_junction("J", demand=flow)
    net.add_pipe("P", "R", "J", 1000, 0.5, friction_factor=0)
    return net


def period(series):
    """Between the first two times at which it falls through its first value."""
    t, y = series.index.to_numpy()[1:], series.to_numpy()[1:] - series.iloc[0]
    k = np.flatnonzero((y[:-1] > 0) & (y[1:] <= 0))
    return np.diff(t[k] + (t[1] - t[0]) * y[k] / (y[k] - y[k + 1]))[0]


@pytest.mark.parametrize(
    "curve",
    [
        CURVE,
        hc.PumpTable([(0, 150), (0.18, 130), (0.3, 70)]),
        hc.ConstantPower(120 * 0.2 * 9800, 9800),
    ],
)
def test_a_running_pump_stays_where_its_curve_meets_the_characteristic(curve):
    net = rising_main(curve)
    result = run(net, hc.DemandChange("J", -0.04), 1)
    flow = brentq(lambda q: curve.head(q) - 120 - B * (q + 0.04 - 0.2), 0, 0.3)
    assert result.flows.at[0.5, "pump"] == pytest.approx(flow, abs=2e-6)
    assert result.heads.at[0.5, "J"] == pytest.approx(curve.head(flow), abs=1e-3)


def test_a_pump_passes_nothing_backwards_and_starts_again():
    result = run(rising_main(), hc.DemandChange("J", [(0, 0), (0, -0.4), (1, -0.4), (1, 0)]), 2)
    assert result.flows.at[0.5, "pump"] == 0
    assert result.heads.at[0.5, "J"] == pytest.approx(120 + B * 0.2)
    assert result.flows.at[1.5, "pump"] == pytest.approx(0.2)


def test_a_pump_with_no_inertia_gives_joukowskys_fall_and_then_his_rise():
    heads = run(rising_main(), hc.PumpTrip("pump", 0, 1450, time=1), 8).heads["J"]
    assert heads[[1, 1.05, 5.05]].tolist() == pytest.approx([120, 120 - B * 0.2, 120 + B * 0.2])


def test_a_rising_main_whose_level_is_not_given_says_that_it_may_boil():
    trip = hc.PumpTrip("pump", 0, 1450)
    assert "give inlet_levels={'top': elevation}" in run(rising_main(), trip, 8).summary
    assert run(rising_main(), trip, 8, inlet_levels={"top": 10}).notes == ()
    assert run(rising_main(), [], 8).notes == ()


def test_a_torque_that_goes_as_speed_squared_gives_the_hyperbolic_run_down():
    trip = hc.PumpTrip("pump", 15, 1450, efficiency=0.75, shutoff_power=1)
    speeds = run(rising_main(), trip, 10).pump_speeds["pump"]
    omega = 1450 * math.pi / 30
    torque = hc.water_density(20) * G * 0.2 * 120 / (0.75 * omega)
    np.testing.assert_allclose(speeds, 1 / (1 + speeds.index * torque / (15 * omega)))


def test_a_run_down_matches_its_differential_equation_until_the_wave_returns():
    omega = 1450 * math.pi / 30
    time = 15 * omega**2 * 0.8 / (hc.water_density(20) * G * 0.2 * 120)

    def flow(speed):
        return brentq(lambda q: 160 * speed**2 - 1000 * q**2 - 120 - B * (q - 0.2), 0, 1)

    def slowing(_, y):
        return -y * (0.5 * y + 0.5 * flow(y[0]) / 0.2) / time

    speed = solve_ivp(slowing, (0, 2), [1.0], rtol=1e-9).y[0, -1]
    result = run(rising_main(), hc.PumpTrip("pump", 15, 1450), 2, 0.001)
    assert result.pump_speeds.at[2, "pump"] == pytest.approx(speed, rel=1e-3)
    assert result.flows.at[2, "pump"] == pytest.approx(flow(speed), rel=2e-3)


def test_two_half_pumps_or_a_pump_in_the_pipe_act_as_one_pump():
    one = run(rising_main(), hc.PumpTrip("pump", 10, 1450), 20)
    halves = [hc.PumpTrip(name, 5, 1450) for name in ("pump", "pump1")]
    two = run(rising_main(hc.PumpCurve(160, 4000), pumps=2), halves, 20)
    np.testing.assert_allclose(two.heads["J"], one.heads["J"], atol=0.01)
    net = hc.Network()
    net.add_reservoir("sump", 0)
    net.add_reservoir("top", 120)
    net.add_pipe("main", "sump", "top", 2000, 0.5, friction_factor=0, pump=CURVE)
    inside = run(net, hc.PumpTrip("main", 10, 1450), 20)
    np.testing.assert_allclose(inside.heads_along("main")[0], one.heads["J"], atol=1e-5)


def test_a_surge_tank_swings_with_the_period_and_height_of_a_u_tube():
    result = run(tunnel(0.2), hc.DemandChange("J", 0), 500, devices=hc.SurgeTank("J", 2))
    levels, ratio = result.tank_levels["J"], (2 / 0.5) ** 2
    assert period(levels) == pytest.approx(2 * math.pi * math.sqrt(1000 * ratio / G), rel=1e-3)
    assert levels.max() - 100 == pytest.approx(0.2 / AREA * math.sqrt(1000 / ratio / G), rel=1e-3)
    inflow = result.flows_along("P")[1000] - np.where(levels.index == 0, 0.2, 0)
    stored = np.trapezoid(inflow, levels.index)
    assert (levels.iloc[-1] - 100) * math.pi == pytest.approx(stored, abs=1e-8)


def test_an_orifice_surge_tank_matches_the_japan_society_of_civil_engineers_example():
    net = hc.Network(gravity=9.8)
    net.add_reservoir("R", 0)
    net.add_junction("J", elevation=-50, demand=25)
    net.add_pipe("P", "R", "J", 1000, 2.5, friction_factor=0.01, minor_loss=0.2)
    tank = hc.SurgeTank("J", 7.5, orifice_diameter=1.5, discharge_coefficient=0.95)
    result = run(net, hc.DemandChange("J", [(0, 25), (5, 0)]), 200, devices=[tank])
    levels = result.tank_levels["J"]
    trough = levels.loc[100:]
    assert [levels[0], levels.max(), trough.min()] == pytest.approx(
        [-5.558, 9.295, -5.366], rel=0.005
    )
    assert [levels.idxmax(), trough.idxmin()] == pytest.approx([56, 154], abs=1)


@pytest.mark.parametrize("exponent", [1.0, 1.4])
def test_an_air_vessel_has_the_period_of_a_gas_spring_on_an_elastic_column(exponent):
    vessel = hc.AirVessel("J", 2, exponent=exponent)
    result = run(tunnel(1e-4), hc.DemandChange("J", 0), 60, 0.02, devices=vessel)
    compliance = 2 / (exponent * (100 + ATMOSPHERE))
    omega = brentq(lambda w: w * compliance * B * math.tan(w) - 1, 0.01, 1.5)  # L/a is 1 s
    assert period(result.heads["J"]) == pytest.approx(2 * math.pi / omega, rel=2e-3)


def test_a_large_swing_in_an_air_vessel_keeps_the_gas_law_and_the_energy():
    options = {"devices": hc.AirVessel("J", 1), "rigid": "P"}
    result = run(tunnel(0.3), hc.DemandChange("J", 0), 8, 0.001, **options)
    air, start = result.air_volumes["J"], 100 + ATMOSPHERE
    np.testing.assert_allclose((result.heads["J"] + ATMOSPHERE) * air**1.2, start)
    work = start * ((air.min() ** -0.2 - 1) / 0.2 - (1 - air.min()))
    assert work == pytest.approx(1000 * 0.3**2 / (2 * G * AREA), rel=2e-3)


def test_a_vessels_inflow_orifice_acts_only_on_the_way_in():
    vessel = hc.AirVessel("J", 1e7, inflow_diameter=0.1, discharge_coefficient=0.7)
    with pytest.warns(hc.HydraulicWarning, match="air_volume is"):
        drawn, filled = (
            run(tunnel(0.1), hc.DemandChange("J", q), 1, devices=vessel).heads.at[0.5, "J"]
            for q in (0.2, 0)
        )
    through = 0.7 * math.pi * 0.05**2 * math.sqrt(2 * G * (filled - 100))
    assert drawn == pytest.approx(100, abs=1e-5)
    assert filled - 100 == pytest.approx(B * (0.1 - through), abs=1e-4)


@pytest.mark.parametrize(
    "device", [hc.AirVessel("J", 1e-9), hc.SurgeTank("J", 2, orifice_diameter=1e-5)]
)
def test_a_device_too_small_to_matter_leaves_joukowskys_rise(device):
    result = run(tunnel(0.1), hc.DemandChange("J", 0), 1.5, devices=device)
    np.testing.assert_allclose(result.heads["J"].iloc[1:], 100 + B * 0.1, atol=1e-3)


def test_a_device_that_empties_is_reported():
    draw = hc.DemandChange("J", 0.2)
    high = tunnel(0).with_node("J", elevation=99)
    with pytest.warns(hc.HydraulicWarning, match="Surge tank at 'J' drains"):
        run(high, draw, 100, devices=hc.SurgeTank("J", 2))
    with pytest.warns(hc.HydraulicWarning, match="Air vessel at 'J' runs out of water"):
        run(tunnel(0), draw, 30, devices=hc.AirVessel("J", 2, total_volume=2.2))
