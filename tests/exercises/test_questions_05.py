"""Lesson 5's questions, against the solver and Chase's results."""

import pytest

import hydrocourse as hc
from hydrocourse.units import ft, gpm, inch, psi

pytestmark = pytest.mark.filterwarnings("ignore::hydrocourse.HydraulicWarning")


@pytest.fixture(scope="module")
def town():
    return hc.example("chase-14-pipe")


def asked(name):
    return hc.question(name).question


def at_j11(net, pipe, inches):
    return hc.solve(net.with_link(pipe, diameter=inches * inch)).pressures["J11"] / psi


def test_a_pipe_drawn_backwards():
    net = hc.example("chase-3-pipe").with_link("P-3", start="C", end="A")
    assert list(hc.continuity_matrix(net)["P-3"]) == [1, 0, -1]
    assert hc.solve(net).flows["P-3"] / gpm == pytest.approx(-375)
    assert "+1, 0, −1, and Q_3 = −375" in asked("pipe-drawn-backwards").key()


def test_the_flow_in_a_fire(town):
    flow = hc.solve(town.with_node("J11", demand=500 * gpm)).flows["P-12"] / gpm
    assert asked("flow-in-a-fire").answer == pytest.approx(flow)


def test_the_step_to_j6_gives_chases_pressure():
    printed = hc.printed("chase-table-12")["Pressure (psi)"]["J6"]
    assert asked("walk-to-j6").answer == pytest.approx(printed, abs=0.01)


def test_a_demand_on_another_branch_lowers_the_pumps_head(town):
    before, after = hc.solve(town), hc.solve(town.with_node("J14", demand=300 * gpm))
    assert (before.pressures - after.pressures)["J2"] / psi == pytest.approx(12.3, abs=0.05)
    assert (before.heads - after.heads)["J2"] / ft == pytest.approx(238.07 - 210 + 0.2, abs=0.05)
    assert "pump gives less" in asked("pressure-on-another-branch").key()


def test_no_diameter_of_p6_is_enough(town):
    pressures = [at_j11(town, "P-6", inches) for inches in (4, 6, 8, 48)]
    assert pressures == pytest.approx([-60.6, 16.4, 25.8, 28.8], abs=0.05)
    assert "No diameter" in asked("widen-p6").key()


def test_only_p12_makes_up_what_j11_lacks(town):
    start = at_j11(town, "P-6", 12)
    wide = town.with_link("P-6", diameter=12 * inch)
    sizes = {"P-12": 8, "P-11": 10, "P-3": 14, "P-5": 8}
    gains = [(at_j11(wide, *size) - start) * 144 / 62.4 for size in sizes.items()]
    assert (30 - start) * 144 / 62.4 == pytest.approx(3.7, abs=0.05)
    assert gains == pytest.approx([5.2, 2.9, 2.1, 0], abs=0.05)
    assert "P-12" in asked("second-pipe-to-widen").key()


def test_only_a_second_fixed_head_defeats_the_walk(town):
    street, tower = town.copy(), town.copy()
    street.add_junction("New", demand=20 * gpm)
    tower.add_reservoir("New", head=1000 * ft)
    for net in street, tower:
        net.add_pipe("P-15", "J12", "New", length=100, diameter=6 * inch, roughness=120)
    well, booster = town.with_node("J12", demand=10 * gpm), hc.PumpCurve(70, 100)
    assert all(
        hc.branched(n).converged for n in (street, well, town.with_link("P-6", pump=booster))
    )
    with pytest.raises(hc.InputError):
        hc.branched(tower)
    assert "tower" in asked("beyond-the-walk").key()
