"""Twelve classic problems. Their answers come from a script that uses none of the package."""

import math
from functools import partial

import numpy as np
import pytest
from pytest import approx

import hydrocourse as hc
from hydrocourse.units import kPa, kW, lps, mm

LOOPED = [hc.solve, hc.hardy_cross, hc.hardy_cross_heads, hc.newton_loops, hc.newton_heads]
HUMPED = hc.PumpPolynomial([44, 60, -2100])


def levels(upstream, downstream, density=1000):
    net = hc.Network(hc.DarcyWeisbach(viscosity=1e-6), density=density)
    net.add_reservoir("A", upstream)
    net.add_reservoir("B", downstream)
    return net


def main(upstream, downstream, *sizes, **options):
    net = levels(upstream, downstream)
    net.add_pipe("Main", "A", "B", *sizes, **options)
    return net


def three(*heads):
    sizes = [1500, 900, 1300], [0.4, 0.25, 0.3]
    return hc.reservoirs(heads, *sizes, friction_factor=[0.019, 0.021, 0.020], names="ABC")


def turbine():
    net = levels(85, 0)
    net.add_junction("J")
    net.add_pipe("Penstock", "A", "J", 640, 600 * mm, friction_factor=0.016, minor_loss=1.5)
    net.add_turbine("T", "J", "B", flow=0.9)
    return net


def pumped(curve, lift, resistance):
    net = levels(0, lift)
    net.add_junction("J")
    net.add_pump("P", "A", "J", curve)
    net.add_pipe("Main", "J", "B", resistance=resistance)
    return net


def test_1_unknown_diameter():
    net = main(19, 0, 2400, 350 * mm, 0.15 * mm, 1.5)
    found = hc.find(net, vary=("Main", "diameter"), flow=("Main", 140 * lps))
    assert found.value / mm == approx(324.3, abs=0.05)
    assert found.summary.startswith("The diameter of Pipe 'Main' is 324.")
    assert hc.solve(net).flows["Main"] / lps == approx(170.9, abs=0.05)


def test_2_three_reservoirs_type_1():
    found = hc.find(three(120, 102, 0), vary=("C", "level"), flow=("A", 250 * lps))
    assert (found.value, found.solution.heads["J"]) == approx((69.42, 105.63), abs=0.005)
    assert list(found.solution.flows / lps) == approx([250, -47.6, -202.4], abs=0.05)


def test_3_three_reservoirs_type_2():
    found = hc.find(three(120, 0, 75), vary=("B", "head"), flow=("B", 40 * lps))
    assert (found.value, found.solution.heads["J"]) == approx((116.02, 113.46), abs=0.005)
    assert list(found.solution.flows / lps) == approx([168.6, 40, -208.6], abs=0.05)


def test_4_unknown_valve_loss():
    net = levels(26, 0)
    net.add_junction("J")
    net.add_pipe("Main", "A", "J", 850, 200 * mm, friction_factor=0.02, minor_loss=1.5)
    net.add_valve("V", "J", "B", 200 * mm)
    found = hc.find(net, vary=("V", "loss_coefficient"), flow=("Main", 55 * lps))
    assert found.value == approx(79.9, abs=0.05)
    assert found.solution.heads["J"] == approx(12.49, abs=0.005)
    with pytest.raises(hc.InputError, match=r"no answer.*and 0\.0762\d* m³/s, and is never 0\.08"):
        hc.find(net, vary=("V", "loss_coefficient"), flow=("Main", 80 * lps))


def test_5_unknown_pump_speed():
    curve = hc.PumpCurve(52, 1800)
    net = main(0, 24, 1100, 250 * mm, friction_factor=0.021, minor_loss=4, pump=curve)
    found = hc.find(net, vary=("Main", "speed"), flow=("Main", 70 * lps))
    assert 1450 * found.value == approx(1316, abs=0.5)
    assert found.solution.machine_head("Main") == approx(33.99, abs=0.005)
    needed = hc.find(net, vary=("Main", "pump_head"), flow=("Main", 70 * lps))
    assert needed.value == approx(33.99, abs=0.005)


def test_6_turbine():
    solution = hc.solve(turbine())
    assert solution.machine_head("T") == approx(75.41, abs=0.005)
    assert solution.power("T", 0.88) / kW == approx(585.9, abs=0.05)
    wanted = {"vary": ("T", "flow"), "result": (lambda s: s.power("T", 0.88), 650 * kW)}
    with pytest.raises(hc.InputError, match=r"more than one answer.*1\.04\d* m³/s or (2|1\.999)"):
        hc.find(turbine(), **wanted)
    assert hc.find(turbine(), **wanted, between=(0, 1.5)).value == approx(1.045, abs=5e-4)
    assert hc.find(turbine(), **wanted, between=(1.5, 3)).value == approx(2.000, abs=5e-4)
    assert "cannot pass its flow" in hc.solve(turbine().with_link("T", flow=3)).summary


def test_7_fannings_factor():
    net = levels(14, 0)
    net.add_junction("J")
    net.add_pipe("1", "A", "J", 700, 300 * mm, fanning_factor=0.006)
    net.add_pipe("2", "J", "B", 450, 200 * mm, fanning_factor=0.0075)
    assert hc.solve(net).flows["1"] / lps == approx(58.7, abs=0.05)
    assert net.with_link("1", fanning_factor=0.005).link("1").friction_factor == 0.02


def test_8_siphon():
    net = levels(0, -7)
    net.add_junction("Summit", elevation=3.5)
    net.add_pipe("Up", "A", "Summit", 45, 150 * mm, friction_factor=0.022, minor_loss=0.5)
    net.add_pipe("Down", "Summit", "B", 115, 150 * mm, friction_factor=0.022, minor_loss=1)
    solution = hc.solve(net)
    assert solution.flows["Up"] / lps == approx(41.4, abs=0.05)
    assert solution.static_pressure("Summit") / kPa == approx(-56.6, abs=0.05)
    assert solution.pressures["Summit"] / 9810 == approx(-5.49, abs=0.005)
    with pytest.warns(hc.HydraulicWarning, match="boils"):
        hc.solve(net.with_node("Summit", elevation=9)).static_pressure("Summit")


@pytest.mark.parametrize("method", LOOPED)
def test_9_loops_with_no_reservoir(method):
    net = hc.Network()
    for name, demand in {"A": -100, "B": 25, "C": -20, "D": 95}.items():
        net.add_junction(name, demand=demand * lps)
    for name, r in {"AB": 800, "CB": 2500, "AC": 1500, "BD": 1200, "CD": 900}.items():
        net.add_pipe(name, *name, resistance=r)
    solution = method(net)
    assert solution.converged
    assert list(solution.flows / lps) == approx([58.77, 9.24, 41.23, 43.01, 51.99], abs=0.006)
    assert solution.heads["D"] == approx(-4.98, abs=0.005)


@pytest.mark.parametrize("pump", [hc.PumpCurve(38, 2600), hc.PumpPolynomial([38, 0, -2600])])
def test_10_pumps_in_series_and_in_parallel(pump):
    duties = [(pump, 72.5, 24.35), (pump.in_series(2), 94.5, 29.52)]
    for curve, flow, head in [*duties, (pump.in_parallel(2), 101.2, 31.34)]:
        solution = hc.solve(pumped(curve, 17, 1400))
        assert solution.flows["P"] / lps == approx(flow, abs=0.05)
        assert solution.machine_head("P") == approx(head, abs=0.005)


def test_11_npsh():
    net = hc.Network(density=996)
    net.add_reservoir("Sump", 0)
    net.add_junction("Inlet", elevation=3, demand=36 * lps)
    net.add_pipe("Suction", "Sump", "Inlet", 14, 150 * mm, friction_factor=0.02, minor_loss=3.2)

    def available(solution):
        return solution.npsh("Inlet", atmosphere=96 * kPa, vapour_pressure=4.25 * kPa)

    assert available(hc.solve(net)) == approx(5.32, abs=0.005)
    highest = hc.find(net, vary=("Inlet", "elevation"), result=(available, 4.2))
    assert highest.value == approx(4.12, abs=0.005)


@pytest.mark.parametrize("method", [*LOOPED, hc.linear_theory])
def test_12_a_full_quadratic_curve(method):
    solution = method(main(0, 21, 950, 250 * mm, friction_factor=0.02, minor_loss=5, pump=HUMPED))
    assert solution.flows["Main"] / lps == approx(85.9, abs=0.05)
    assert solution.machine_head("Main") == approx(33.65, abs=0.005)
    assert solution.power("Main", 0.76) / kW == approx(37.3, abs=0.05)


@pytest.mark.parametrize("method", [hc.solve, hc.hardy_cross, hc.newton_loops, hc.newton_heads])
@pytest.mark.parametrize(
    ("lift", "r", "note"), [(21, 1700, ""), (21, 3e5, "rises"), (44.2, 100, "may not start")]
)
def test_a_humped_curve_gives_the_larger_root(method, lift, r, note):
    solution = method(pumped(HUMPED, lift, r))
    if note and method is not hc.solve and not solution.converged:
        assert "hc.solve" in solution.summary  # a hand method may fail about the hump, and say so
        return
    assert solution.converged
    assert solution.flows["P"] == approx(max(np.roots([-2100 - r, 60, 44 - lift])), abs=2e-6)
    assert note in solution.summary


@pytest.mark.parametrize("method", [hc.trial_and_error, hc.nodal, partial(hc.rhrm, pivot="2")])
def test_the_one_junction_methods_take_a_polynomial(method):
    solution = method(hc.reservoirs([0, 21], resistances=[9000, 4000], pumps={1: HUMPED}))
    assert solution.converged
    assert solution.flows["1"] == approx(max(np.roots([-15_100, 60, 23])), abs=2e-6)


def test_a_cubic_is_not_followed_back_up():
    cubic = hc.PumpPolynomial([50, 0, -3000, 20_000])  # 40 m at its lowest, at 0.1 m³/s
    assert hc.solve(pumped(cubic, 40, 2000)).flows["P"] == approx(0.05)
    assert "is a guess" in hc.solve(pumped(cubic, 5, 100)).summary


@pytest.mark.parametrize("terms", [[-2100, 60, 44], [44, 60, 2100], [44], [], 44, [44, "x"]])
def test_a_polynomial_that_is_no_pump_is_refused(terms):
    with pytest.raises(hc.InputError, match="Pump curve"):
        hc.PumpPolynomial(terms)


def rising_main(curve):
    sizes = {"resistance": None, "length": 950, "diameter": 0.25, "friction_factor": 0.02}
    return pumped(curve, 21, 1).with_link("Main", **sizes, minor_loss=5)


def test_a_polynomial_and_a_turbine_in_a_file(tmp_path):
    with pytest.warns(hc.HydraulicWarning, match="polynomial"):
        hc.write_inp(rising_main(HUMPED), tmp_path / "pump.inp")
    assert hc.solve(hc.read_inp(tmp_path / "pump.inp")).flows["P"] / lps == approx(85.9, abs=0.06)
    hc.write_inp(turbine(), tmp_path / "turbine.inp")
    assert hc.solve(hc.read_inp(tmp_path / "turbine.inp")).heads["J"] == approx(75.41, abs=0.01)


@pytest.mark.filterwarnings("ignore::hydrocourse.HydraulicWarning")
def test_a_polynomial_in_water_hammer():
    def trip(curve):
        event = hc.PumpTrip("P", inertia=2, rpm=1450)
        return hc.water_hammer(
            rising_main(curve), event, duration=4, time_step=0.05, wave_speed=950
        )

    assert trip(hc.PumpPolynomial([44, 0, -2100])).lowest["J"] == approx(
        trip(hc.PumpCurve(44, 2100)).lowest["J"], abs=1e-6
    )
    with pytest.raises(hc.InputError, match="as_table"):
        trip(HUMPED)


def test_two_answers_close_to_a_peak_are_both_found():
    r = (0.016 * 640 / 0.6 + 1.5) / (2 * 9.81 * (math.pi * 0.09) ** 2)
    most = 9810 * math.sqrt(85 / 3 / r) * 85 * 2 / 3  # when a third of the head is lost
    for share, outcome in (0.9999, "more than one answer"), (1.0001, "no answer"):
        with pytest.raises(hc.InputError, match=outcome):
            hc.find(turbine(), ("T", "flow"), result=(lambda s: s.power("T"), share * most))


def test_three_answers_within_one_step_of_the_search():
    def wavy(solution):
        return math.prod(solution.network.link("A").diameter - d for d in (0.35, 0.45, 0.55))

    with pytest.raises(hc.InputError, match="is 350 mm or 450 mm or 550 mm"):
        hc.find(three(120, 102, 70), ("A", "diameter"), result=(wavy, 0))


def test_find_by_head_and_pressure_and_in_a_tank():
    net = hc.Network(density=1000)
    net.add_tank("T", 30, 2, max_level=6)
    net.add_junction("J", 10, demand=0.1)
    net.add_pipe("1", "T", "J", resistance=500)
    assert hc.find(net, ("T", "level"), head=("J", 30.99)).value == approx(5.99)
    assert hc.find(net, ("J", "demand"), pressure=("J", 2 * 9810)).value == approx(0.2)
    with pytest.raises(hc.InputError, match=r"is 0\.1 m³/s, whatever the resistance"):
        hc.find(net, ("1", "resistance"), flow=("1", 0.2))


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda net: net.add_pipe("4", "A", "J", 9, 0.2, f=0.02), "friction_factor=.*fanning"),
        (lambda net: net.add_pipe("4", "A", "J", K=2), "resistance=.*minor_loss="),
        (lambda net: net.add_pipe("4", "A", "J", lenght=2), "Did you mean 'length'"),
        (lambda net: net.add_junction("K", inflow=1), "demand=.*negative"),
        (lambda net: net.add_reservoir("D", level=1), "Write head="),
        (lambda net: net.add_reservoir("D"), "missing.*'head'"),
        (lambda net: net.with_link("A", D=0.3), "diameter="),
        (lambda net: hc.hardy_cross(net, max_iter=3), "max_trials="),
        (lambda net: hc.reservoirs([3, 2, 1], resistances=[1, 2]), "3 levels, but resistances"),
        (lambda net: hc.reservoirs([2, 1], resistances=1, pumps={0: 5}), "no pipe named '0'"),
        (lambda net: hc.find(net, ("A", "diameter")), "one requirement"),
        (lambda net: hc.find(net, "A", flow=("A", 1)), "Give a pair"),
        (lambda net: hc.find(net, ("A", "diamter"), flow=("A", 1)), "Did you mean 'diameter'"),
        (lambda net: hc.find(net, ("A", "roughness"), flow=("A", 1)), "both roughness and"),
        (lambda net: hc.find(net, ("C", "diameter"), flow=("C", 0.2)), "positive from the link's"),
        (lambda net: hc.solve(net).power("A", 76), "Give a fraction"),
        (lambda net: hc.solve(net).npsh("J", atmosphere=96), "Give it in Pa"),
    ],
)
def test_a_slip_is_named(call, message):
    with pytest.raises(hc.InputError, match=message):
        call(three(120, 102, 70))


def test_a_flow_is_headed_by_its_pipes_name():
    assert "QA (m³/s)" in hc.nodal(three(120, 102, 70)).trials


def test_hardy_cross_on_the_heads_by_hand():
    net = levels(100, 80)
    net.add_junction("J", demand=0.1)
    net.add_junction("K")
    for ends, r in ("AJ", 100), ("JK", 400), ("BK", 100):
        net.add_pipe(ends, *ends, resistance=r)
    sums = hc.hardy_cross_heads(net, {"J": 91, "K": 87}).trials.loc[1].xs("Σ", level="Pipe")
    first = (0.3 - 0.1 - 0.1) / (0.3 / 18 + 0.1 / 8)
    into, out = math.sqrt((4 + first) / 400), math.sqrt(7 / 100)
    second = (into - out) / (into / 2 / (4 + first) + out / 14)
    assert list(sums["ΔH (m)"]) == approx([first, second])
