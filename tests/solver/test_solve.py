"""hc.solve against exact solutions, and against residuals that are worked out apart from it."""

import math

import numpy as np
import pytest

import hydrocourse as hc
from tests.support.steady_checks import faults, random_network

solve = hc.solve
WEIGHT = hc.Network().density * hc.Network().gravity


def line(upstream=100, downstream=0, demand=0.0, **valve):
    """Reservoir A, pipe 1, U, the valve, D, pipe 2, reservoir B. Each pipe loses 1000 Q²."""
    net = hc.Network()
    net.add_reservoir("A", upstream)
    net.add_junction("U")
    net.add_junction("D", demand=demand)
    net.add_pipe("1", "A", "U", resistance=1000)
    net.add_valve("V", "U", "D", 0.2, **valve)
    if downstream is not None:
        net.add_reservoir("B", downstream)
        net.add_pipe("2", "D", "B", resistance=1000)
    return net


def lift(curve, height, **pump):
    net = hc.Network()
    net.add_reservoir("A", 0)
    net.add_reservoir("B", height)
    net.add_pump("P", "A", "B", curve, **pump)
    return net


def tap(head=40, **junction):
    """A junction at ground level, fed with no loss."""
    net = hc.Network(emitter_backflow=junction.pop("backflow", True))
    net.add_reservoir("A", head)
    net.add_junction("J", **junction)
    net.add_pipe("1", "A", "J", resistance=0)
    return net


@pytest.mark.parametrize("seed", range(40))
def test_a_random_looped_network_balances_to_round_off(seed):
    net = random_network(seed, largest=9)
    solution = solve(net)
    assert solution.converged
    assert faults(net, solution.heads, solution.flows, metres=2e-9, trickle=1e-9) == {}


# The later seeds once overshot, cycled, or left a pump running backwards.
@pytest.mark.parametrize("seed", [*range(1, 120), 1155, 1365, 1599, 1765, 2046, 3578, 3589, 3197])
def test_with_every_kind_of_device_an_answer_is_right_or_its_absence_is_explained(seed):
    net = random_network(seed, devices=0.35)
    try:
        solution = solve(net)
    except hc.ConvergenceError as error:
        valves = {getattr(link, "kind", "") for link in net.links.values()}
        starving = not net.pressure_demand and valves & {"PSV", "FCV"}
        assert ("as a PBV" in str(error)) or (starving and "fixed demands" in str(error))
        return
    for label in faults(solution.network, solution.heads, solution.flows):
        assert f"{label} cannot hold its setting" in solution.summary
        assert not net.pressure_demand


def test_the_judge_itself_finds_a_wrong_head_flow_and_status():
    net = line(kind="PRV", setting=30 * WEIGHT)
    right, wide_open = solve(net), solve(line())
    assert faults(net, right.heads, right.flows) == {}
    assert "Pipe '1'" in faults(net, right.heads + [0, 1e-5, 0, 0], right.flows)  # noqa: RUF005
    assert "Junction 'D'" in faults(net, right.heads, right.flows * [1, 1, 1.001])
    assert list(faults(net, wide_open.heads, wide_open.flows)) == ["Valve 'V'"]


@pytest.mark.parametrize(
    ("valve", "downstream", "status", "flow"),
    [
        ({"kind": "PRV", "setting": 40 * WEIGHT}, 0, "active", 0.2),
        ({"kind": "PRV", "setting": 70 * WEIGHT}, 20, "open", 0.2),
        ({"kind": "PRV", "setting": 40 * WEIGHT}, 50, "closed", 0),
        ({"kind": "PRV", "setting": 200 * WEIGHT}, 120, "closed", 0),
        ({"kind": "PRV"}, 120, "open", -0.1),
        ({"kind": "PSV", "setting": 90 * WEIGHT}, 0, "active", 0.1),
        ({"kind": "PSV", "setting": 30 * WEIGHT}, 20, "open", 0.2),
        ({"kind": "PSV", "setting": 110 * WEIGHT}, 0, "closed", 0),
        ({"kind": "FCV", "setting": 0.05}, 0, "active", 0.05),
        ({"kind": "FCV", "setting": 0.5}, 20, "open", 0.2),
        ({"kind": "FCV", "setting": 0.05}, 120, "open", -0.1),
        ({"kind": "PBV", "setting": 20 * WEIGHT}, 0, "active", 0.2),
        ({"kind": "GPV", "curve": [(0, 0), (0.1, 5), (0.3, 35)]}, 0, "open", 0.2),
        ({"kind": "GPV", "curve": [(0, 0), (0.1, 5), (0.3, 35)]}, 200, "open", -0.2),
        ({"closed": True}, 0, "closed", 0),
    ],
)
def test_each_valve_in_each_of_its_states(valve, downstream, status, flow):
    solution = solve(line(downstream=downstream, **valve))
    assert (solution.statuses["V"], solution.flows["V"]) == (status, pytest.approx(flow, abs=1e-10))


@pytest.mark.parametrize(
    "valve",
    [
        {"loss_coefficient": 80},
        {"loss_coefficient": 1, "setting": 80},
        {"kind": "PCV", "loss_coefficient": 20, "setting": 0.5},
        {"kind": "PCV", "loss_coefficient": 5, "setting": 0.5, "curve": [(0.5, 0.25)]},
    ],
)
def test_throttling_valves_lose_their_velocity_heads(valve):
    resistance = 2000 + 80 / (2 * 9.81 * (math.pi * 0.01) ** 2)
    assert solve(line(**valve)).flows["V"] == pytest.approx(math.sqrt(100 / resistance))


def test_a_gpv_passes_nothing_until_its_opening_loss_is_reached():
    net = line(downstream=97, kind="GPV", curve=[(0, 5), (1, 6)])
    assert abs(solve(net).flows["V"]) < 1e-6


@pytest.mark.parametrize(("limit", "active", "flow"), [(0.1, "F", 0.1), (0.3, "V", 0.2)])
def test_of_two_regulators_in_series_the_stricter_acts(limit, active, flow):
    net = line(kind="PRV", setting=40 * WEIGHT)
    net.add_junction("M")
    net = net.with_link("V", start="M")
    net.add_valve("F", "U", "M", 0.2, kind="FCV", setting=limit)
    solution = solve(net)
    assert list(solution.statuses.index[solution.statuses == "active"]) == [active]
    assert solution.flows["2"] == pytest.approx(flow)


@pytest.mark.parametrize("valve", [("FCV", 0.05), ("PSV", 97.5 * WEIGHT)])
def test_a_valve_that_would_starve_a_fixed_demand_is_reported(valve):
    net = line(downstream=None, demand=0.1, kind=valve[0], setting=valve[1])
    assert "Valve 'V' cannot hold its setting" in solve(net).summary
    driven = solve(net.with_pressure_driven_demand(2e5))
    assert (driven.statuses["V"], driven.notes) == ("active", ())
    assert driven.outflows.loc["D", "demand"] == pytest.approx(0.05)


@pytest.mark.parametrize(
    ("curve", "speed", "flow"),
    [
        (hc.PumpCurve(50, 1000), 1, math.sqrt(0.03)),
        (hc.PumpCurve(50, 1000), 0.8, math.sqrt(0.012)),
        (hc.PumpCurve(50, 60, 0.5), 1, 0.25),
        (hc.PumpCurve(50, 30 / 0.1**12, 12), 1, 0.1),
        (hc.PumpTable([(0, 50), (0.1, 40), (0.2, 30)]), 1, 0.3),
        (hc.PumpTable([(0, 100), (0.1, 90), (0.3, 70)]), 0.5, 0.1),
        (hc.ConstantPower(10_000, specific_weight=10_000), 1, 0.05),
        (hc.ConstantPower(10_000, specific_weight=10_000), 2, 0.4),
    ],
)
def test_each_kind_of_pump_lifts_twenty_metres(curve, speed, flow):
    assert solve(lift(curve, 20, speed=speed)).flows["P"] == pytest.approx(flow)


def test_a_pump_too_weak_to_lift_is_closed_with_a_note():
    solution = solve(lift(hc.PumpCurve(50, 1000), 60))
    assert (solution.statuses["P"], solution.flows["P"]) == ("closed", 0)
    assert "Pump 'P': the pump is too weak" in solution.summary


def test_against_a_dead_end_a_pump_gives_its_shutoff_head_and_constant_power_is_closed():
    net = tap()
    net.add_junction("K")
    net.add_pump("P", "J", "K", hc.PumpCurve(50, 1000))
    assert solve(net).heads["K"] == pytest.approx(90)
    stalled = solve(net.with_link("P", curve=hc.ConstantPower(5000)))
    assert (stalled.statuses["P"], stalled.cut_off) == ("closed", ["K"])


def test_a_stalled_pump_does_not_close_the_pumps_that_it_overpowers():
    net = tap()
    net.add_junction("K", demand=0.001)
    net.add_pump("small", "J", "K", hc.ConstantPower(300, specific_weight=10_000))
    net.add_pump("large", "J", "K", hc.ConstantPower(1e6, specific_weight=10_000))
    solution = solve(net)
    assert solution.statuses[["small", "large"]].tolist() == ["open", "closed"]
    assert solution.heads["K"] == pytest.approx(40 + 300 / (10_000 * 0.001))


def test_a_pbv_driven_backwards_to_the_jump_in_its_loss_has_no_steady_state():
    net = line(downstream=101, kind="PBV", setting=2 * WEIGHT, loss_coefficient=100)
    with pytest.raises(hc.ConvergenceError, match="backwards through Valve 'V'"):
        solve(net)
    # Its law has two branches, and the answer on each lies outside that branch.
    for branch in {"loss_coefficient": 0}, {"setting": None}:
        other = solve(net.with_link("V", **branch))
        assert list(faults(net, other.heads, other.flows)) == ["Valve 'V'"]


def test_a_pipe_far_too_narrow_is_named_whether_or_not_the_trials_converge():
    net = hc.Network(hc.HazenWilliams())
    net.add_reservoir("R", 50)
    net.add_junction("J", demand=0.01)
    net.add_pipe("1", "R", "J", 100, 0.3e-3, 120)
    assert "diameter of '1' is 0.3 mm" in solve(net).summary
    with pytest.raises(hc.ConvergenceError, match=r"diameter of '1' is 0\.3 mm"):
        solve(net, max_trials=1)
    assert solve(net.with_link("1", diameter=0.03)).notes == ()


def test_idle_loops_lossless_valves_and_constant_heads_are_exact():
    net = line(downstream=30).with_link("1", pump=hc.PumpCurve(10))
    for name in "XYZ":
        net.add_junction(name)
    for name in "UX", "XY", "YZ", "ZX":
        net.add_pipe(name, *name, 100, 0.3, 1e-4)
    solution = solve(net)
    assert solution.heads[list("UDXYZ")].tolist() == pytest.approx([70] * 5, abs=1e-9)
    assert solution.flows[["UX", "XY", "YZ", "ZX"]].abs().max() < 1e-12


@pytest.mark.parametrize(
    ("level", "other", "overflow", "flow"),
    [(0, 0, False, 0), (0, 60, False, -0.1), (10, 70, False, 0), (10, 70, True, -0.1)],
)
def test_an_empty_tank_gives_nothing_and_a_full_one_takes_nothing(level, other, overflow, flow):
    net = hc.Network()
    net.add_tank("T", 50, level, max_level=10, overflow=overflow)
    net.add_reservoir("R", other)
    net.add_pipe("1", "T", "R", resistance=1000)
    assert solve(net).flows["1"] == pytest.approx(flow)


@pytest.mark.parametrize(
    ("head", "backflow", "sign"), [(4, True, 1), (-4, True, -1), (-4, False, 0)]
)
def test_an_emitter_follows_the_root_of_the_pressure(head, backflow, sign):
    drawn = solve(tap(head, emitter=1e-4, backflow=backflow)).outflows.loc["J", "emitter"]
    assert drawn == pytest.approx(sign * 1e-4 * math.sqrt(4 * WEIGHT))


def test_a_leak_is_an_orifice_that_widens_with_the_head():
    solution = solve(tap().with_link("1", leak_area=1e-4, leak_expansion=1e-6))
    expected = 0.6 * (1e-4 + 40e-6) * math.sqrt(2 * 9.81 * 40)
    assert solution.outflows.loc["J", "leak"] == pytest.approx(expected)
    assert solution.node_table["Leak (m³/s)"].sum() == pytest.approx(solution.flows["1"])


@pytest.mark.parametrize(("head", "share"), [(5, 0), (20, 0.5), (50, 1), (80, 1)])
def test_pressure_driven_demand(head, share):
    net = tap(head, demand=0.02).with_pressure_driven_demand(50 * WEIGHT, minimum=10 * WEIGHT)
    assert solve(net).outflows.loc["J", "demand"] == pytest.approx(0.02 * share, abs=1e-9)


def test_a_pressure_control_acts_on_a_copy():
    net = line(downstream=20)
    net.add_control("V", "U", below=70 * WEIGHT, closed=True)
    solution = solve(net)
    assert solution.heads["U"] == pytest.approx(100)
    assert (solution.network.links["V"].closed, net.links["V"].closed) == (True, False)
    assert "A pressure control has closed Valve 'V'" in solution.summary
    net.add_control("V", "U", above=90 * WEIGHT, closed=False)
    with pytest.raises(hc.ConvergenceError, match="'V' switch back and forth"):
        solve(net)


def test_a_control_sees_no_pressure_in_a_zone_that_demands_have_drained():
    net = line(downstream=None, demand=0.1).with_link("1", closed=True)
    net.add_control("1", "U", below=1e5, closed=False)
    assert solve(net).heads["D"] == pytest.approx(90)


@pytest.mark.parametrize("barrier", [{"closed": True}, {"check_valve": True}])
def test_junctions_that_no_water_can_reach_are_reported_and_draw_nothing(barrier):
    net = line(downstream=None, demand=0.1)
    net.add_junction("X", demand=0.5)
    net.add_pipe("3", "X", "D", resistance=10, **barrier)
    solution = solve(net)
    assert solution.cut_off == ["X"]
    assert solution.heads["D"] == pytest.approx(90)
    assert solution.outflows["demand"].sum() == pytest.approx(0.1)
    assert "cut off 'X'" in solution.summary
    assert "0.5 m³/s is not met" in solution.summary
    assert solve(net.with_pressure_driven_demand(1e5)).cut_off == ["X"]


def test_a_negative_pressure_under_a_demand_is_pointed_out_by_any_method():
    for method in solve, hc.branched:
        assert "negative at 'D'" in method(line(downstream=None, demand=0.4)).summary
        assert "negative" not in method(line(downstream=None, demand=0.3)).summary


def test_nodes_with_no_path_to_a_fixed_head_are_named():
    net = hc.Network()
    for name in "XY":
        net.add_junction(name)
    with pytest.raises(hc.InputError, match="no links"):
        solve(net)
    net.add_pipe("1", "X", "Y", resistance=1)
    with pytest.raises(hc.InputError, match=r"no reservoir or tank.*'X' and 'Y'"):
        solve(net)
    net.add_reservoir("R", 10)
    with pytest.raises(hc.InputError, match="no path from 'X' and 'Y'"):
        solve(net)


def test_no_steady_state_is_an_error_that_names_the_link():
    with pytest.raises(hc.ConvergenceError, match="Pump 'P'"):
        solve(lift(hc.PumpCurve(30), 20))
    with pytest.raises(hc.ConvergenceError, match="in 2 trials"):
        solve(random_network(0), max_trials=2)


def test_the_histories_have_a_row_for_each_trial_and_end_at_the_answer():
    solution = solve(random_network(1))
    assert len(solution.trials) == len(solution.head_history) == len(solution.flow_history) > 2
    assert np.array_equal(solution.head_history.iloc[-1], solution.heads)
    assert np.array_equal(solution.flow_history.iloc[-1], solution.flows)


@pytest.mark.parametrize(
    ("net", "named"),
    [
        (line(kind="PRV", setting=1e5), "Valve 'V', which is a PRV"),
        (line(kind="GPV", curve=[(0, 0), (1, 1)]), "Valve 'V', which is a GPV"),
        (line().with_pressure_driven_demand(1e5), "pressure-driven demand"),
        (line().with_node("U", emitter=1e-5), "the emitter at Junction 'U'"),
        (line().with_link("2", leak_area=1e-5), "the leakage from Pipe '2'"),
        (lift(hc.ConstantPower(1000), 10), "the constant power of Pump 'P'"),
    ],
)
def test_a_teaching_method_names_what_it_cannot_treat(net, named):
    with pytest.raises(hc.InputError, match=f"cannot treat {named}. Use hc.solve"):
        hc.hardy_cross(net)


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: line(kind="prv"), "no valve kind named 'prv'"),
        (lambda: line(kind="PCV", setting=50), "setting is 50. Give the opening as a fraction"),
        (lambda: line(kind="FCV", setting=-1), "setting is -1"),
        (lambda: line(kind="GPV"), "two or more"),
        (lambda: line(kind="PRV", curve=[(0, 0), (1, 1)]), "takes no curve"),
        (lambda: line(kind="PRV", setting=1e5).with_link("V", end="B"), "Reservoir 'B'"),
        (lambda: line().add_tank("T", 0, 5, max_level=4), "level is 5 m"),
        (lambda: line().add_control("V", "A", above=1, closed=True), "Name a junction"),
        (lambda: line().add_control("V", "U", closed=True), "either above= or below="),
        (lambda: line().add_control("V", "U", above=1, speed=2), "no quantity named 'speed'"),
        (lambda: line().with_pressure_driven_demand(1e5, minimum=2e5), "above the minimum"),
        (lambda: hc.PumpTable([(0, 10), (1, 12)]), "head falls"),
        (lambda: solve("Net1.inp"), "needs a Network"),
    ],
)
def test_bad_elements_are_refused_with_the_remedy(build, message):
    with pytest.raises(hc.InputError, match=message):
        build()


@pytest.mark.parametrize(
    ("setting", "statuses"),
    [(10, ["active", "closed"]), (45, ["closed", "active"]), (40, ["active", "closed"])],
)
def test_of_two_prvs_side_by_side_the_higher_holds(setting, statuses):
    net = line(kind="PRV", setting=40 * WEIGHT)
    net.add_valve("W", "U", "D", 0.2, kind="PRV", setting=setting * WEIGHT)
    solution = solve(net)
    assert solution.statuses[["V", "W"]].tolist() == statuses
    assert solution.heads["D"] == pytest.approx(max(setting, 40))


@pytest.mark.parametrize(("upstream", "head"), [(200, 40), (70, 35), (50, 30), (20, 20)])
def test_a_prv_and_a_psv_can_share_a_node(upstream, head):
    net = line(upstream, kind="PRV", setting=40 * WEIGHT)
    net.add_junction("E")
    net.add_valve("W", "D", "E", 0.2, kind="PSV", setting=30 * WEIGHT)
    assert solve(net.with_link("2", start="E")).heads["D"] == pytest.approx(head)


def test_a_psv_into_a_dead_end_does_not_take_a_node_from_a_prv():
    net = line(kind="PRV", setting=40 * WEIGHT)
    net.add_junction("E")
    net.add_valve("W", "D", "E", 0.2, kind="PSV", setting=60 * WEIGHT)
    solution = solve(net)
    assert solution.statuses[["V", "W"]].tolist() == ["active", "closed"]
    assert solution.heads["D"] == pytest.approx(40)
