"""Our answers against EPANET's. Where they differ, the residuals must show who is right."""

from pathlib import Path

import pandas as pd
import pytest

import hydrocourse as hc
from hydrocourse import views
from hydrocourse.epanet import engine as epanet_engine
from hydrocourse.units import gpm, psi
from tests.support.random_inp import random_inp
from tests.support.steady_checks import faults, random_network

pytestmark = pytest.mark.filterwarnings("ignore::hydrocourse.HydraulicWarning")

PUBLIC = Path(__file__).resolve().parents[3] / "shared" / "epanet"
SHIPPED = epanet_engine.example_files()
# The elements whose own conditions EPANET's answer breaks.
EPANET_IS_WRONG = {
    "ky10": {"Pump '~@Pump-11'"},
    "ky11": {"Pump '~@Pump-7'", "Pump '~@Pump-14'"},
    "ky15": {"Junction 'O-RV-18'"},
}
NOT_UNIQUE = "Battle of the Calibration Networks System"
PLACEHOLDER_DIAMETERS = "gessler1985", "hanoi-exeter"
EXCEPTIONS = {*EPANET_IS_WRONG, NOT_UNIQUE, *PLACEHOLDER_DIAMETERS, "Net1broken"}


def compare(net):
    try:
        return hc.compare_with_epanet(net)
    except hc.EpanetUnavailableError as error:
        pytest.skip(str(error))


def our_faults(comparison):
    solution = comparison.solution
    return faults(solution.network, solution.heads, solution.flows)


def epanets_faults(comparison):
    heads, flows = comparison.heads["EPANET"], comparison.flows["EPANET"]
    return faults(comparison.solution.network, heads, flows, metres=0.005, trickle=1e-5)


@pytest.mark.parametrize("name", sorted(SHIPPED.keys() - EXCEPTIONS))
def test_each_network_in_epyt_agrees_to_two_millimetres(name):
    comparison = compare(SHIPPED[name])
    assert comparison.head_difference < 0.002
    assert our_faults(comparison) == {}


@pytest.mark.parametrize(
    "path", sorted(PUBLIC.glob("networks/*.inp")) or [None], ids=lambda p: p and p.stem
)
def test_each_public_file_agrees_with_epanets_recorded_answer(path):
    if path is None:
        pytest.skip("The public EPANET files are not beside this checkout.")
    table = pd.read_csv(
        PUBLIC / "expected" / f"{path.stem}.csv", dtype={"id": str}, encoding="utf-8"
    )
    heads, flows = (
        table[table.quantity.str.startswith(q)].set_index("id").value for q in ("head", "flow")
    )
    solution = hc.solve(hc.read_inp(path))
    assert solution.heads[heads.index].tolist() == pytest.approx(heads.tolist(), abs=2e-4)
    if path.stem == "ptsnet_B0":  # pipes of 900 in, whose tiny losses EPANET makes linear
        net, loop = solution.network, ("P8", "P6", "P9")
        ours, theirs = (
            sum(hc.head_loss(net, p, q[p]) for p in loop) for q in (solution.flows, flows)
        )
        assert abs(ours) < abs(theirs) / 1000
    else:
        assert solution.flows[flows.index].tolist() == pytest.approx(flows.tolist(), abs=2e-5)
    assert faults(solution.network, solution.heads, solution.flows) == {}


@pytest.mark.parametrize("name", EPANET_IS_WRONG)
def test_where_we_differ_epanet_breaks_an_elements_own_conditions(name):
    comparison = compare(SHIPPED[name])
    assert EPANET_IS_WRONG[name] <= epanets_faults(comparison).keys()
    assert all(f"{label} cannot hold" in comparison.summary for label in our_faults(comparison))
    assert "The two disagree on whether water passes" in comparison.summary


def test_still_water_behind_a_shut_prv_has_no_one_head():
    comparison = compare(SHIPPED[NOT_UNIQUE])
    assert our_faults(comparison) == epanets_faults(comparison) == {}
    assert comparison.flow_difference < 1e-5
    assert "only in still water" in comparison.summary
    assert (comparison.node_table.iloc[:, -1].abs() > 0.01).sum() == 9


@pytest.mark.parametrize("name", PLACEHOLDER_DIAMETERS)
def test_heads_too_large_for_centimetres_agree_in_their_digits(name):
    comparison = compare(SHIPPED[name])
    heads = comparison.heads
    assert "is 0.0001 mm. Replace any placeholder" in comparison.solution.summary
    assert heads["hydrocourse"].tolist() == pytest.approx(
        heads["EPANET"].tolist(), rel=1e-9, abs=1e-3
    )


TOWN = """\
[JUNCTIONS]\nJ 10 20\nK 12 5\nFile1 3
[RESERVOIRS]\nR 60
[PIPES]\n1 R J 1000 200 120\n2 J K 500 100 120\n0 K File1 5 100 120
[CURVES]\nboth -10 -3\nboth 10 5\nboth 20 15\nvolume 0 0\nvolume 5 100
[OPTIONS]\nUnits LPS
"""
CORNERS = {
    "a loss curve for both directions": "[VALVES]\n3 K J 100 GPV both",
    "a range over a check valve": "[PIPES]\n3 J K 500 100 120 CV\n[STATUS]\n3 9 Closed",
    "a setting for a range with a GPV": "[VALVES]\n3 J K 100 GPV volume\n[STATUS]\n3 9 5",
    "stray words among the links": "[PIPES]\n-----\n[VALVES]\nno valves",
    "a very long pattern line": f"[PATTERNS]\n1 {'0.5 1.5 ' * 24}\n[TIMES]\nPattern Start 41",
    "the level of a tank of no diameter": "[TANKS]\nT 50 2 0 5 0 0 volume\n"
    "[PIPES]\n3 T K 500 100 120\n[CONTROLS]\nLINK 3 CLOSED IF NODE T ABOVE 4",
    "a control within a hair of its pressure": "[JUNCTIONS]\nL 3 2\n[VALVES]\nV K L 100 PRV 27\n"
    "[PIPES]\n3 J K 500 100 120\n[CONTROLS]\nLINK 3 CLOSED IF NODE L ABOVE 27.0001",
}


@pytest.mark.parametrize("corner", CORNERS)
def test_the_corners_of_the_grammar_are_read_as_epanet_reads_them(corner, tmp_path):
    (tmp_path / "town.inp").write_text(f"{TOWN}{CORNERS[corner]}\n[END]", encoding="utf-8")
    assert compare(tmp_path / "town.inp").head_difference < 1e-4


@pytest.mark.parametrize("seed", range(60))
def test_a_random_file_is_read_as_epanet_reads_it(seed, tmp_path):
    (tmp_path / "random.inp").write_text(random_inp(seed), encoding="utf-8")
    comparison = compare(tmp_path / "random.inp")
    assert our_faults(comparison) == {}
    if comparison.head_difference > 0.002:
        # EPANET's known faults: constant power stuck at no flow, pressure controls on two valves.
        net = comparison.solution.network
        suspects = {
            c.link for c in net.controls if getattr(net.links[c.link], "kind", "") in ("GPV", "PCV")
        }
        if (
            isinstance(net.links["P"].curve, hc.ConstantPower)
            and not comparison.flows.loc["P", "EPANET"]
        ):
            suspects.add("P")
        assert set() < epanets_faults(comparison).keys() <= {net.links[n].label for n in suspects}


@pytest.mark.parametrize("devices", [0, 0.2])
def test_random_networks_agree_unless_epanet_is_at_fault_or_water_stands_still(devices):
    agreed = 0
    for seed in range(40):
        try:
            comparison = compare(random_network(seed, devices=devices))
        except hc.ConvergenceError as error:
            assert "EPANET finds no" in str(error)
            continue
        agreed += comparison.head_difference < 0.01
        if comparison.head_difference >= 0.01:
            assert epanets_faults(comparison) or comparison.flow_difference < 1e-5
    assert agreed >= 30


@pytest.mark.parametrize("name", ["three-reservoirs", "chase-14-pipe", "two-loops", "eight-nodes"])
def test_stated_resistances_and_pumps_in_pipes_reach_epanet(name):
    assert compare(hc.example(name)).head_difference < 1e-3


def test_names_and_layouts_that_epanet_forbids_are_worked_round():
    net = hc.Network(hc.HazenWilliams(), title="[END] of the line")
    net.add_reservoir("High; dam", 100)
    net.add_reservoir("High_ dam", 20)
    for name in "[A]", "é" * 40:
        net.add_junction(name, demand=0.01)
    net.add_valve("V 1", "High; dam", "[A]", 0.2, 3, kind="PRV", setting=7e5)
    net.add_valve("V_1", "[A]", "é" * 40, 0.2, kind="PRV", setting=4e5)
    net.add_pipe("1", "é" * 40, "High_ dam", 900, 0.2, friction_factor=0.02, pump=hc.PumpCurve(5))
    net.add_pipe("2", "é" * 40, "High_ dam", 900, 0.2, 110, 8)
    net.add_pump("3", "High_ dam", "é" * 40, hc.ConstantPower(3000))
    comparison = compare(net)
    assert comparison.head_difference < 1e-3
    assert comparison.flow_difference < 1e-5
    assert "'High; dam', 'High_ dam', '[A]' and 1 more became" in comparison.summary


def test_constant_power_in_kilowatts_follows_physics(tmp_path):
    text = "[JUNCTIONS]\nJ 0 50\n[RESERVOIRS]\nR 0\n[PUMPS]\nP R J POWER 10\n"
    text += "[OPTIONS]\nUnits LPS\n[END]"
    (tmp_path / "kw.inp").write_text(text, encoding="utf-8")
    comparison = compare(tmp_path / "kw.inp")
    assert comparison.solution.heads["J"] == pytest.approx(10_000 / (9802 * 0.05), abs=0.005)
    assert comparison.heads.loc["J", "EPANET"] == pytest.approx(27.36, abs=0.005)
    assert "converts the kW of 'P' twice" in comparison.summary


def test_comparing_prints_nothing_and_leaves_nothing(tmp_path, monkeypatch, capfd):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    extra = "[OPTIONS]\nHydraulics Save kept.hyd\n[REPORT]\nFile kept.rpt\n"
    Path("own.inp").write_text(extra + random_inp(0), encoding="utf-8")
    Path("old.inp").write_text("[OPTIONS]\nHydraulics Use old.hyd\n" + random_inp(0), "utf-8")
    Path("bad.inp").write_text("[FOO]\n1\n" + random_inp(0), encoding="utf-8")
    shipped = sorted(SHIPPED["Net1"].parent.iterdir())
    for net in "own.inp", "old.inp", SHIPPED["Net1"], hc.epanet_example("net1"):
        assert compare(net).head_difference < 0.002
    with pytest.raises(hc.InputError, match=r"EPANET refuses.*\[FOO\]"):
        compare("bad.inp")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["bad.inp", "old.inp", "own.inp"]
    assert sorted(SHIPPED["Net1"].parent.iterdir()) == shipped
    assert capfd.readouterr() == ("", "")


def test_a_computer_that_cannot_run_epanet_is_told_so(tmp_path, monkeypatch):
    net = hc.epanet_example("Net1")
    monkeypatch.setattr(epanet_engine, "_epyt", lambda: tmp_path)
    epanet_engine._library.cache_clear()
    with pytest.raises(hc.EpanetUnavailableError, match="does not run on this computer"):
        hc.compare_with_epanet(net)


def test_a_wrong_example_name_gets_the_nearest():
    with pytest.raises(hc.InputError, match="Did you mean 'Hanoi'"):
        hc.epanet_example("Hanoy")


def test_the_fire_flow_slider_shows_what_solve_gives():
    net = hc.epanet_example("Net3")
    slider = views.explore_fire_flow(
        net, ["189", "141"], most=3000 * gpm, pressure_range=(20 * psi, 80 * psi)
    )
    before = slider.png
    slider.move(hydrant="141", flow=1500)
    heads = compare(net.with_node("141", demand=net.nodes["141"].demand + 1500 * gpm)).heads
    pressure = (heads.loc["15", "EPANET"] / 0.3048 - 32) * 0.4333
    assert f"lowest pressure is {pressure:.1f} psi, at 15.\nBelow 20 psi: 15." in slider.caption
    assert slider.png != before
    with pytest.raises(hc.InputError, match="Name one or more junctions"):
        views.explore_fire_flow(net, ["Lake"], most=0.1, pressure_range=(0, 1e5))
