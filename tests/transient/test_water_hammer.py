"""Pipes, valves and junctions against exact solutions and other solvers' results."""

import math

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.units import GPa, mm

G, A_WAVE = 9.81, 1000.0
pytestmark = pytest.mark.filterwarnings("error::hydrocourse.errors.HydraulicWarning")


def area(diameter):
    return math.pi * diameter**2 / 4


def pipeline(head=200.0, velocity=1.0, f=0.0, length=1000.0, backwards=False):
    """Reservoir, pipe, and a valve to the air that passes `velocity` in the absence of friction."""
    net = hc.Network()
    net.add_reservoir("R", head)
    net.add_junction("J")
    net.add_reservoir("out", 0)
    order = -1 if backwards else 1
    net.add_pipe("P", *("R", "J")[::order], length, 0.5, friction_factor=f)
    net.add_valve("V", *("J", "out")[::order], 0.5, 2 * G * head / velocity**2)
    return net


def run(net, events=(), duration=8, time_step=0.1, **options):
    options.setdefault("wave_speed", A_WAVE)
    return hc.water_hammer(net, events, duration=duration, time_step=time_step, **options)


SHUT = hc.ValveMovement("V", 0)


def test_wave_speed_lies_between_its_two_limits():
    sound = math.sqrt(2.19e9 / 998.2)
    assert hc.wave_speed(0.5, 0.01, 1e20) == pytest.approx(sound, rel=1e-4)
    moens_korteweg = math.sqrt(2e6 * 0.01 / (998.2 * 0.5))  # a soft wall, incompressible water
    with pytest.warns(hc.HydraulicWarning, match="very soft"):
        assert hc.wave_speed(0.5, 0.01, 2e6) == pytest.approx(moens_korteweg, rel=1e-4)
    # K D / e E = 1 halves a².
    halved = hc.wave_speed(1, 10 * mm, 200 * GPa, bulk_modulus=2 * GPa, density=1000)
    assert halved == pytest.approx(1000)
    assert hc.wave_speed(0.3, 0.01, " Ductile_Iron") == hc.wave_speed(0.3, 0.01, 170 * GPa)


@pytest.mark.parametrize("backwards", [False, True])
def test_instant_closure_gives_joukowskys_square_wave(backwards):
    result = run(pipeline(backwards=backwards), SHUT)
    half_periods = np.arange(80) // 20
    exact = 200 + A_WAVE / G * (-1.0) ** half_periods
    np.testing.assert_allclose(result.heads["J"].iloc[1:], exact, atol=1e-9, rtol=0)
    assert (result.flows["V"].iloc[1:] == 0).all()
    assert result.node_table.loc["J", ["Highest at (s)", "Lowest at (s)"]].tolist() == [0.1, 2.1]


def test_the_wave_travels_along_the_pipe_and_the_reservoir_inverts_it():
    result, rise = run(pipeline(), SHUT), A_WAVE / G
    heads, velocities = result.heads_along("P"), result.flows_along("P") / area(0.5)
    assert heads.columns.tolist() == list(range(0, 1001, 100))
    np.testing.assert_allclose(heads.loc[0.4], [200] * 7 + [200 + rise] * 4)
    np.testing.assert_allclose(velocities.loc[1.4], [-1] * 4 + [0] * 7, atol=1e-12)
    envelope = result.envelope()
    np.testing.assert_allclose(envelope["highest"], [200] + [200 + rise] * 10)
    np.testing.assert_allclose(envelope["lowest"], [200] + [200 - rise] * 10)


def test_gradual_closure_follows_allievis_chain():
    def opening(t):
        return max(0, 1 - t / 9)

    heads = run(pipeline(velocity=2), hc.ValveMovement("V", opening), 14).heads["J"]
    rho, zeta = A_WAVE * 2 / (2 * G * 200), 1.0
    for t in range(2, 15, 2):  # ζ² + ζ'² − 2 = 2ρ (τ' ζ' − τ ζ), where ζ² = H / H₀
        known = zeta**2 - 2 - 2 * rho * opening(t - 2) * zeta
        zeta = -rho * opening(t) + math.sqrt((rho * opening(t)) ** 2 - known)
        assert heads[t] == pytest.approx(200 * zeta**2, abs=1e-8)


def test_a_junction_transmits_its_share_and_a_dead_end_doubles_it():
    net = hc.Network()
    net.add_reservoir("R", 200)
    for name, demand in ("J", 0), ("tap", 0.05), ("end", 0):
        net.add_junction(name, demand=demand)
    pipes = {"1": ("J", "tap", 1000, 0.4), "2": ("R", "J", 3600, 0.6), "3": ("end", "J", 250, 0.2)}
    for name, pipe in pipes.items():
        net.add_pipe(name, *pipe, friction_factor=0)
    speeds = {"1": 1000, "2": 1200, "3": 500}
    heads = run(net, hc.DemandChange("tap", 0), 2, wave_speed=speeds).heads - 200
    wave = 1000 * 0.05 / area(0.4) / G
    admittance = {name: area(pipes[name][3]) / speeds[name] for name in pipes}
    share = 2 * admittance["1"] / sum(admittance.values())
    assert heads.at[0.5, "tap"] == pytest.approx(wave, abs=1e-9)
    assert heads.at[1.2, "J"] == pytest.approx(share * wave, abs=1e-9)
    assert heads.at[1.7, "end"] == pytest.approx(2 * share * wave, abs=1e-9)


def test_two_pipes_in_series_match_bentley_hammer():
    net = hc.Network()
    net.add_reservoir("R", 750)
    net.add_junction("J")
    net.add_junction("valve")
    net.add_reservoir("out", 0)
    net.add_pipe("1", "R", "J", 1200, 0.6, friction_factor=0.018)
    net.add_pipe("2", "J", "valve", 2400, 1.2, friction_factor=0.021)
    net.add_valve("V", "valve", "out", 1.2, 2 * G * 749.94 / (0.05 / area(1.2)) ** 2)
    closure = hc.ValveMovement("V", opening=lambda t: max(0, 1 - t / 2))
    result = hc.water_hammer(net, [closure], duration=60, time_step=0.1, wave_speed=1200)
    assert result.steady.flows["V"] == pytest.approx(0.05, abs=1e-5)
    assert result.highest[["valve", "J"]].tolist() == pytest.approx([761.8, 759.3], abs=0.1)
    assert result.lowest[["valve", "J"]].tolist() == pytest.approx([738.3, 740.6], abs=0.1)


def gradual_closure(time_step):
    net = hc.Network(gravity=9.806)
    net.add_reservoir("R", 150)
    net.add_junction("J")
    net.add_reservoir("out", 0)
    net.add_pipe("P", "R", "J", 600, 0.5, friction_factor=0.018)
    net.add_valve("V", "J", "out", 0.5, (area(0.5) / 0.009) ** 2)
    closure = hc.ValveMovement("V", lambda t: max(0, 1 - t / 2.1) ** 1.5)
    return run(net, closure, 4, time_step, wave_speed=1200).heads["J"]


def test_gradual_closure_with_friction_matches_an_independent_calculation():
    heads = gradual_closure(0.1)
    assert heads[0] == pytest.approx(143.49, abs=0.005)
    assert (heads.idxmax(), heads.max()) == pytest.approx((1.1, 284.87), abs=0.005)


def test_halving_the_step_halves_the_error():
    peaks = [gradual_closure(0.1 / 2**k)[1.1] for k in range(1, 6)]
    changes = np.diff(peaks)
    np.testing.assert_allclose(changes[:-1] / changes[1:], 2, rtol=0.05)


@pytest.mark.parametrize("time_step", [50, 10, 1])
def test_a_long_pipe_with_heavy_friction_stays_stable_and_packs_to_the_reservoirs_head(time_step):
    net = pipeline(head=2000, velocity=100, f=0.05, length=100_000).with_link("P", diameter=0.05)
    heads = run(net, SHUT, 20_000, time_step).heads["J"]
    assert heads.min() >= heads[0]
    assert heads.max() < 2000 + A_WAVE * 0.63 / G
    assert heads.iloc[-1] == pytest.approx(2000, abs=3)


def two_reservoirs(**valve):
    net = hc.Network()
    net.add_reservoir("A", 220)
    net.add_junction("up")
    net.add_junction("down")
    net.add_reservoir("B", 200)
    net.add_pipe("1", "A", "up", 1000, 0.5, friction_factor=0)
    net.add_valve("V", "up", "down", 0.5, 2 * G * 20, **valve)
    net.add_pipe("2", "down", "B", 500, 0.5, friction_factor=0)
    return net


def test_a_valve_in_line_sends_a_rise_upstream_and_a_fall_downstream():
    heads = run(two_reservoirs(), SHUT).heads.loc[0.5]
    assert heads[["up", "down"]].tolist() == pytest.approx([220 + A_WAVE / G, 200 - A_WAVE / G])


def test_a_nearly_shut_valve_obeys_its_law_in_both_directions():
    result = run(two_reservoirs(), hc.ValveMovement("V", 0.05))
    velocity = result.flows["V"].iloc[1:] / area(0.5)
    drop = (result.heads["up"] - result.heads["down"]).iloc[1:]
    assert velocity.min() < -0.01 < 0.01 < velocity.max()
    np.testing.assert_allclose(drop, 20 * velocity * velocity.abs() / 0.05**2, atol=1e-8)


@pytest.mark.parametrize("closed", [False, True])
def test_a_valve_that_starts_shut_opens_from_rest(closed):
    opening = hc.ValveMovement("V", [(0, 0), (2, 0), (5, 1)])
    result = run(two_reservoirs(closed=closed), opening, 300)
    assert result.flows.loc[:2].abs().max().max() < 1e-12
    assert result.flows["V"].iloc[-1] == pytest.approx(area(0.5), rel=1e-5)


def test_a_valve_that_starts_half_open_starts_from_that_steady_state():
    result = run(two_reservoirs(), hc.ValveMovement("V", {0: 0.5, 2: 0.5, 3: 1}), 120)
    np.testing.assert_allclose(result.flows["V"].loc[:2], area(0.5) / 2)
    assert result.flows["V"].iloc[-1] == pytest.approx(area(0.5), rel=1e-5)


@pytest.mark.parametrize(
    "opening", [lambda t: 0, lambda t: t <= 0, lambda t: np.where(t > 0, 0, 1), [(0, 1), (0, 0)]]
)
def test_every_way_to_write_an_instant_closure_means_the_same(opening):
    result = run(pipeline(), hc.ValveMovement("V", opening))
    assert result.heads.equals(run(pipeline(), SHUT).heads)


def test_valves_in_series_and_parallel_with_no_pipe_between_act_as_one():
    coefficient = pipeline().link("V").loss_coefficient
    net = pipeline().with_link("V", closed=True)
    net.add_junction("between")
    net.add_valve("a", "J", "between", 0.5, coefficient / 2)
    net.add_valve("b", "between", "out", 0.5, 2 * coefficient)
    net.add_valve("c", "out", "between", 0.5, 2 * coefficient)
    table = [(0, 1), (3, 0)]
    three = run(net, [hc.ValveMovement(name, table) for name in "abc"])
    one = run(pipeline(), hc.ValveMovement("V", table))
    np.testing.assert_allclose(three.heads["J"], one.heads["J"], atol=1e-7, rtol=0)


def test_a_check_valve_traps_the_surge():
    result = run(pipeline().with_link("P", check_valve=True), SHUT)
    np.testing.assert_allclose(result.heads["J"].iloc[1:], 200 + A_WAVE / G)
    assert result.flows["P"].min() == pytest.approx(0, abs=1e-12)


def test_a_rigid_pipe_starts_to_flow_as_a_hyperbolic_tangent():
    net = pipeline(head=20, velocity=2, length=100).with_link("V", closed=True)
    result = run(net, hc.ValveMovement("V", 1), 4, 0.001, rigid=["P"])
    exact = 2 * np.tanh(G * 20 / (100 * 2) * result.flows.index)
    np.testing.assert_allclose(result.flows["P"] / area(0.5), exact, atol=1e-3)


@pytest.mark.parametrize("velocity", [0, 0.002, 0.012, 2.5])
@pytest.mark.parametrize(
    ("law", "roughness"), [(hc.DarcyWeisbach(), 1e-4), (hc.HazenWilliams(), 120)]
)
def test_friction_is_realistic_whatever_the_first_flow(law, roughness, velocity):
    net = hc.Network(law)
    net.add_reservoir("R", 300)
    net.add_junction("J", demand=velocity * area(0.2))
    net.add_pipe("P", "R", "J", 1000, 0.2, roughness)
    flow = 1.3 * area(0.2)
    change = hc.DemandChange("J", [(0, velocity * area(0.2)), (100, flow)])
    loss = 300 - run(net, change, 600).heads["J"].iloc[-1]
    assert loss == pytest.approx(hc.head_loss(net, "P", flow), rel=2e-4)


def test_an_orifice_demand_behaves_as_a_valve_to_the_air():
    net = pipeline().with_link("V", closed=True).with_node("J", demand=area(0.5))
    change = hc.DemandChange("J", [(0, area(0.5)), (3, 0)])
    valve = run(pipeline(), hc.ValveMovement("V", [(0, 1), (3, 0)]))
    np.testing.assert_allclose(run(net, change, orifice_demands=True).heads, valve.heads)


def test_a_single_cavity_matches_the_exact_solution():
    # Each passage of the wave slows the column by g (H − H_v) / a = 0.4 m/s, from 1 m/s. The cavity
    # grows at 0.6 m/s for 2 s, then shrinks at 0.2 m/s for 2 s and at 1 m/s for 0.8 s.
    head = 0.4 * A_WAVE / G - 10
    net = pipeline(head).with_node("J", elevation=0)
    options = {"cavities": True, "vapour_head": -10, "inlet_levels": {"R": -0.001}}
    result = run(net, SHUT, 8.7, 0.01, **options)
    length = result.cavity_volumes["J"] / area(0.5)
    heads = result.heads["J"]
    assert length[[2, 4, 6, 6.4, 6.8]].tolist() == pytest.approx([0, 1.2, 0.8, 0.4, 0], abs=1e-9)
    np.testing.assert_allclose(heads.loc[2.01:6.8], -10)
    np.testing.assert_allclose(heads.loc[6.82:8], -10 + A_WAVE / G)
    np.testing.assert_allclose(heads.loc[8.01:], -10 + 1.8 * A_WAVE / G)
    assert "junction 'J', at t = 2.01 s" in result.summary


def test_a_cavity_inside_a_pipe_is_the_same_as_one_at_a_junction():
    whole = pipeline(head=30, f=0.02).with_node("J", elevation=-20)
    halves = whole.copy()
    halves.add_junction("mid", elevation=2.5)
    halves.add_pipe("Q", "mid", "J", 500, 0.5, friction_factor=0.02)
    halves = halves.with_link("P", end="mid", length=500)
    one, two = (run(n, SHUT, 12, cavities=True, inlet_levels={"R": 25}) for n in (whole, halves))
    assert two.cavity_volumes["mid"].max() > 1e-3
    np.testing.assert_allclose(one.heads_along("P")[500], two.heads["mid"], atol=1e-6)
    envelope = one.envelope()
    assert (envelope["lowest"] - envelope["elevation"]).min() == pytest.approx(-10.109, abs=1e-3)


def test_the_collapse_in_bergant_and_simpsons_rig_exceeds_joukowskys_pressure():
    net = hc.Network()
    net.add_reservoir("R", 22)
    net.add_junction("J", elevation=2.03, demand=0.3 * area(0.0221))
    net.add_pipe("P", "R", "J", 37.23, 0.0221, roughness=1.5e-6)
    stop = hc.DemandChange("J", [(0, 0.3 * area(0.0221)), (0.009, 0)])
    options = {"wave_speed": 1319, "cavities": True, "inlet_levels": {"R": 0}}
    result = run(net, stop, 0.3, 37.23 / 1319 / 32, **options)
    # Reported as about 1015 kPa, gauge or absolute.
    assert 1015e3 - 101e3 < result.pressures["J"].max() < 1015e3 * 1.05
