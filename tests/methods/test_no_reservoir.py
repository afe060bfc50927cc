"""Loops with known inflows and no reservoir, and problems in no unit."""

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.units import NONE, SI, lps

DEMANDS = {"B": 25, "A": -100, "C": -20, "D": 95}
RESISTANCES = {"AB": 800, "BC": 2500, "AC": 1500, "BD": 1200, "CD": 900}
FLOWS = [58.77, -9.24, 41.23, 43.01, 51.99]  # from a script that uses none of the package
METHODS = [hc.solve, hc.hardy_cross, hc.newton_loops, hc.newton_heads, hc.linear_theory]
METHODS += [hc.hardy_cross_heads]


def loops(flow=lps, resistance=1.0, units=SI, demands=DEMANDS):
    net = hc.Network(units=units)
    for name, demand in demands.items():
        net.add_junction(name, demand=demand * flow)
    for name, r in RESISTANCES.items():
        net.add_pipe(name, *name, resistance=r * resistance)
    return net


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("units", [SI, NONE])
@pytest.mark.parametrize(("flow", "resistance"), [(lps, 1), (1, 0.002), (lps, 0.002), (50, 0.002)])
def test_the_flows_divide_alike_at_any_scale(method, units, flow, resistance):
    solution = method(loops(flow, resistance, units))
    assert solution.converged
    assert list(solution.flows / flow) == pytest.approx(FLOWS, abs=0.011)
    assert solution.heads["A"] == 0
    assert solution.heads["D"] / resistance / (flow / lps) ** 2 == pytest.approx(-4.98, abs=0.005)
    assert solution.pressures.isna().all()
    assert solution.outflows["demand"]["A"] == -100 * flow
    assert "kPa" not in repr(solution)
    assert "cannot be met" not in solution.summary


def test_tables_have_no_units_and_enough_digits():
    start = {"AB": 60, "BC": 0}
    table = hc.hardy_cross(loops(1, 0.002, NONE), ["ABC", "BDC"], start).trials
    assert list(table.columns) == ["R", "Q", "h", "h'", "ΔQ"]
    slight = hc.hardy_cross(loops(lps, 0.002), ["ABC", "BDC"], {"AB": 0.06, "BC": 0}).trials
    assert "0.00576" in repr(hc.show(slight.loc[1]))  # 1.6 × 0.06²


def test_a_guess_of_the_heads_may_take_any_datum():
    solution = hc.newton_heads(loops(), {"A": 100, "B": 97, "C": 98, "D": 95})
    assert solution.head_history.iloc[0].to_dict() == {"A": 0, "B": -3, "C": -2, "D": -5}
    assert list(hc.jacobian(solution).index) == ["B", "C", "D"]
    assert len(hc.find_loops(loops())) == 2


@pytest.mark.parametrize("method", [*METHODS, hc.find_loops])
@pytest.mark.parametrize(("a", "c", "enters"), [(0, 0, "0"), (-100, -19, "0.119")])
def test_a_forgotten_reservoir_is_refused(method, a, c, enters):
    with pytest.raises(hc.InputError, match=f"no reservoir.* {enters} m³/s enters and 0.12 m³/s"):
        method(loops(demands=DEMANDS | {"A": a, "C": c}))


def test_what_needs_a_pressure_is_refused(tmp_path):
    sized = loops(units=NONE).with_link("AB", resistance=None, length=9, diameter=1, roughness=0)
    for attempt in [
        lambda: hc.solve(loops().with_node("B", emitter=1e-5)),
        lambda: hc.solve(loops().with_pressure_driven_demand(1e5)),
        lambda: hc.solve(sized),
        lambda: hc.write_inp(loops(), tmp_path / "loops.inp"),
        lambda: hc.water_hammer(loops(), [], duration=1, time_step=0.1, wave_speed=1000),
    ]:
        with pytest.raises(hc.InputError, match=r"needs (pressures|real sizes)"):
            attempt()


def test_a_made_up_reservoir_gives_no_pressures_in_no_unit():
    net = hc.Network(units=NONE)
    net.add_reservoir("A", 0)
    net.add_junction("B", demand=100)
    net.add_pipe("1", "A", "B", resistance=2)
    for solution in hc.branched(net), hc.nodal(net, -19_000), hc.solve(net):
        assert solution.heads["B"] == pytest.approx(-20_000)
        assert np.isnan(solution.pressures["B"])
        assert not any("()" in heading or "kPa" in heading for heading in solution.trials)


def test_the_map_shows_no_pressures():
    net = loops(1, 0.002, NONE)
    figure = hc.views.draw_network(net, hc.solve(net), loops=hc.find_loops(net))
    texts = " ".join(t.get_text() for t in figure.findobj(lambda a: hasattr(a, "get_text")))
    assert "58.8" in texts
    assert "Pressure" not in texts
    assert "cut off" not in texts


def test_an_epanet_file_still_needs_its_reservoir(tmp_path):
    path = tmp_path / "loop.inp"
    path.write_text("[JUNCTIONS]\nA 0 -5\nB 0 5\n[PIPES]\n1 A B 100 12 100\n[END]\n")
    with pytest.raises(hc.InputError, match="no reservoir"):
        hc.read_inp(path)
