"""Branched networks and fitted pump curves, against Chase's printed results."""

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.units import cfs, ft, gpm, inch, psi


@pytest.fixture
def town():
    return hc.example("chase-14-pipe")


def test_three_pipes_give_equation_24_and_its_flows():
    net = hc.example("chase-3-pipe")
    matrix = hc.continuity_matrix(net)
    assert matrix.to_numpy().tolist() == [[1, -1, -1], [0, 1, 0], [0, 0, 1]]
    assert (list(matrix.index), list(matrix)) == (["A", "B", "C"], ["P-1", "P-2", "P-3"])
    assert (hc.branched(net).flows / gpm).tolist() == pytest.approx([895, 520, 375], abs=1e-9)


def test_fourteen_pipes_give_equation_29(town):
    printed = hc.printed("chase-flows")["Flow (gpm)"]
    assert (hc.branched(town).flows / gpm).to_dict() == pytest.approx(printed.to_dict(), abs=1e-9)
    assert hc.continuity_matrix(town).loc["J10"].to_dict() == dict.fromkeys(town.pipes, 0) | {
        "P-12": -1,
        "P-13": -1,
    }


def test_table_11_to_its_printed_digits(town):
    for name, row in hc.printed("chase-table-11").iterrows():
        # At 1 cfs a loss in feet is its resistance, whatever the exponent.
        friction = hc.head_loss(town.with_link(name, minor_loss=0), name, cfs) / ft
        fittings = hc.head_loss(town, name, cfs) / ft - friction
        assert (round(friction, 3), round(fittings, 3)) == (row["Kp"], row["Km"])


@pytest.mark.parametrize("method", [hc.branched, hc.solve, hc.hardy_cross, hc.newton_heads])
def test_table_12_to_two_hundredths(town, method):
    solution, printed = method(town), hc.printed("chase-table-12")
    assert solution.converged
    assert (solution.heads / ft).to_dict() == pytest.approx(dict(printed["Head (ft)"]), abs=0.02)
    pressures = printed["Pressure (psi)"].fillna(0).to_dict()
    assert (solution.pressures / psi).to_dict() == pytest.approx(pressures, abs=0.02)


def test_the_hand_table_walks_outward_in_feet_and_cfs(town):
    table = hc.branched(town).trials
    assert table.loc["J3", ["From", "Pipe"]].tolist() == ["J1", "P-3"]
    row = table.loc["J3", ["Q (cfs)", "R", "h (ft)", "H (ft)", "p (psi)"]].tolist()
    assert row == pytest.approx([2.117, 1.001, 4.015, 1013.487, 49.18], abs=0.015)
    assert table.loc["J1", "Hp (ft)"] == pytest.approx(238.062, abs=0.015)
    known = {"R1"}
    for junction, source in table["From"].items():
        assert source in known
        known.add(junction)


def test_epanets_constants_move_the_far_heads_by_a_tenth_of_a_foot(town):
    other = town.copy()
    other.law = hc.HazenWilliams()
    shift = (hc.branched(other).heads - hc.branched(town).heads) / ft
    assert shift["J6"] == pytest.approx(-0.1, abs=0.02)


@pytest.mark.parametrize(("inches", "expected"), [(6, 16.4), (8, 25.8), (12, 28.4), (48, 28.8)])
def test_no_size_of_p6_rescues_j11(town, inches, expected):
    solution = hc.branched(town.with_link("P-6", diameter=inches * inch))
    assert solution.pressures["J11"] / psi == pytest.approx(expected, abs=0.05)


def test_a_loop_is_refused_until_it_is_cut(town):
    town.add_pipe("P-15", "J14", "J13", 400, 0.2, 120)
    with pytest.raises(hc.InputError, match=r"loop J3 → J4 → J14 → J13 → J6 → J3.*hardy_cross"):
        hc.branched(town)
    flows = hc.branched(town.with_link("P-6", closed=True)).flows / gpm
    assert flows[["P-6", "P-15", "P-8"]].tolist() == pytest.approx([0, 645, 570])


def test_a_second_source_is_refused(town):
    town.add_reservoir("Tower", 310)
    town.add_pipe("P-15", "Tower", "J11", 400, 0.2, 120)
    with pytest.raises(hc.InputError, match=r"two sources, 'R1' and 'Tower'.*hc\.solve"):
        hc.branched(town)


def test_the_pump_fit_is_chases():
    points = np.array([(0, 325), (500, 295), (1200, 210)]) * [gpm, ft]
    curve = hc.PumpCurve.fit(points)
    assert curve.head(points[:, 0]) == pytest.approx(points[:, 1])
    assert round(curve.exponent, 3) == 1.535
    assert curve.coefficient * cfs**curve.exponent / ft == pytest.approx(25.419, abs=0.002)


def test_more_points_are_fitted_and_one_gives_epanets_parabola():
    flows = np.array([0, 0.05, 0.1, 0.2, 0.3])
    curve = hc.PumpCurve.fit(zip(flows, 60 - 300 * flows**1.7, strict=True))
    assert (curve.shutoff, curve.coefficient, curve.exponent) == pytest.approx((60, 300, 1.7))
    parabola = hc.PumpCurve.fit([(0.1, 30)])
    assert parabola.head(np.array([0, 0.1, 0.2])) == pytest.approx([40, 30, 0])


def test_the_rated_form_and_its_constants():
    curve = hc.PumpCurve.rated(head=40, flow=0.2, c1=1.3, c3=1.8)
    for flow in 0, 0.07, 0.2, 0.3:
        assert curve.head(flow) == pytest.approx(40 * (1.3 - 0.3 * (flow / 0.2) ** 1.8))
    assert curve.rated_constants(0.2) == pytest.approx((1.3, 0.3, 1.8))


@pytest.mark.parametrize(
    ("points", "message"),
    [([(0, 30), (0.1, 35), (0.2, 20)], "falls"), ([(0.1, 30), (0.2, 20)], "zero flow")],
)
def test_points_that_make_no_curve_are_refused(points, message):
    with pytest.raises(hc.InputError, match=message):
        hc.PumpCurve.fit(points)
