"""Lesson 10's short questions, against hand values and the solvers."""

import pytest

import hydrocourse as hc

TOWN = hc.simulate(hc.epanet_example("town")).at(8 * 3600).network


def asked(name):
    return hc.question(name).question


def village(demand, tank):
    net = hc.Network()
    net.add_reservoir("Source", 100)
    net.add_reservoir("Tank", tank)
    for name, drawn in {"U": 0, "D": 0, "J": demand}.items():
        net.add_junction(name, demand=drawn)
    net.add_pipe("1", "Source", "U", resistance=5000)
    net.add_valve("PRV", "U", "D", 0.2, kind="PRV", setting=60 * net.density * net.gravity)
    net.add_pipe("2", "D", "J", resistance=3000)
    net.add_pipe("3", "Tank", "J", resistance=5000)
    return hc.solve(net)


def with_fire(hydrant, flow):
    return TOWN.with_node(hydrant, demand=TOWN.nodes[hydrant].demand + flow)


def test_the_open_valves_flow_is_the_solvers_and_the_first_trials_is_named():
    fire, question = village(0.16, 55), asked("valve-wide-open")
    assert fire.statuses["PRV"] == "open"
    assert question.answer == pytest.approx(1000 * fire.flows["PRV"], rel=1e-4)
    assert f"{fire.heads['D']:.1f} m" in repr(hc.question("valve-wide-open").solution())
    assert "active" in question.mark(94.2).mistake


def test_the_head_below_a_closed_valve():
    evening = village(0.04, 70)
    assert evening.statuses["PRV"] == "closed"
    assert asked("valve-at-night").key().endswith(f" {evening.heads['D']:.0f} m")


def test_the_gauge_at_the_school_and_the_other_hydrants():
    question, before = asked("gauge-at-the-hydrant"), hc.solve(TOWN).pressures / 1000
    assert all(f"has {before[name]:.0f} kPa" in question.ask for name in ("School", "Hilltop"))
    found = hc.find(TOWN, ("School", "demand"), pressure=("Hilltop", 140e3), between=(0, 0.05))
    assert f"About {round(found.solution.pressures['School'] / 1000, -1):.0f} " in question.key()
    market, farm = (hc.solve(with_fire(*fire)) for fire in [("Market", 0.03), ("Farm", 0.012)])
    assert market.pressures[list(TOWN.junctions)].min() > 140e3
    assert [name for name in TOWN.junctions if farm.pressures[name] < 140e3] == ["Farm"]


@pytest.mark.parametrize("orifices", [False, True])
def test_the_peaks_at_hilltop(orifices):
    usual = TOWN.nodes["School"].demand
    closing = hc.DemandChange("School", [(1, usual + 0.015), (3, usual)])
    options = {"duration": 10, "time_step": 0.02, "wave_speed": 1000, "orifice_demands": orifices}
    run = hc.water_hammer(with_fire("School", 0.015), [closing], **options)
    assert f" {run.pressures['Hilltop'].max() / 1000:.0f} kPa" in asked("demand-in-a-surge").ask
