"""What water_hammer refuses, what it warns of, what it keeps, and where it runs."""

import re
import tracemalloc

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.transient import simulation

SHUT = hc.ValveMovement("V", [(0, 1), (1, 0)])


def line():
    net = hc.Network()
    net.add_reservoir("R", 200)
    net.add_junction("J")
    net.add_reservoir("out", 0)
    net.add_pipe("P", "R", "J", 1000, 0.5, friction_factor=0.02)
    net.add_valve("V", "J", "out", diameter=0.5, loss_coefficient=4000)
    return net


def with_stub(length):
    net = line()
    net.add_junction("end")
    net.add_pipe("stub", "J", "end", length, 0.1, friction_factor=0.02)
    return net


def run(net=None, events=SHUT, **options):
    options = {"duration": 6, "time_step": 0.1, "wave_speed": 1000} | options
    return hc.water_hammer(net or line(), events, **options)


def valve_to_a_demand():
    net = line()
    net.add_junction("tap", demand=0.1)
    return net.with_link("V", end="tap")


def with_a_bare_resistance():
    net = line()
    net.add_pipe("K", "R", "J", resistance=500)
    return net


REFUSED = {
    "no link named 'v1'": lambda: run(events=hc.ValveMovement("v1", 0)),
    "Pipe 'P' is not a valve": lambda: run(events=hc.ValveMovement("P", 0)),
    "Valve 'V' has no pump": lambda: run(events=hc.PumpTrip("V", 1, 1450)),
    "Reservoir 'R' is fixed": lambda: run(devices=hc.SurgeTank("R", 2)),
    "'V' has one already": lambda: run(events=[SHUT, SHUT]),
    "'V' is not an event": lambda: run(events="V"),
    "opening is -0.05 at t = 2.1 s": lambda: run(events=hc.ValveMovement("V", lambda t: 1 - t / 2)),
    "opening is 100 at t = 0 s": lambda: run(events=hc.ValveMovement("V", [(0, 100), (1, 0)])),
    "power of a negative": lambda: run(events=hc.ValveMovement("V", lambda t: (1 - t) ** 1.5)),
    "at t = 0 s is None": lambda: run(events=hc.ValveMovement("V", lambda t: None)),
    "at t = 0 s is nan": lambda: run(events=hc.DemandChange("J", lambda t: np.nan)),
    "two or more pairs": lambda: hc.ValveMovement("V", [1, 0.5, 0]),
    "times are out of order": lambda: hc.ValveMovement("V", [(1, 0), (0, 1)]),
    "loss_coefficient of 0": lambda: run(line().with_link("V", loss_coefficient=0)),
    "fixed demand at 'tap'": lambda: run(valve_to_a_demand().with_node("tap", demand=-0.1)),
    "cavities is 'no'": lambda: run(cavities="no"),
    "orifice_demands is 'False'": lambda: run(orifice_demands="False"),
    "regulate is None": lambda: run(regulate=None),
    "no pipe named 'yes'": lambda: run(rigid="yes"),
    "duration is '6'": lambda: run(duration="6"),
    "'tap' is cut off": lambda: run(valve_to_a_demand(), hc.ValveMovement("V", [(0, 0), (1, 1)])),
    "rigid=['K']": lambda: run(with_a_bare_resistance()),
    "time_step of 1 s or less": lambda: run(time_step=3),
    "time_step is 0": lambda: run(time_step=0),
    "longer than the duration": lambda: run(duration=0.01),
    "no pipe named 'p1'": lambda: run(wave_speed={"P": 1000, "p1": 900}),
    "no entry for 'stub'": lambda: run(with_stub(100), wave_speed={"P": 1000}),
    "Pipe 'P': wave speed is -1": lambda: run(wave_speed={"P": -1}),
    "no node or link named 'K'": lambda: run(record=["J", "K"]),
    "60,000,000 steps": lambda: run(time_step=1e-7),
    "points times steps": lambda: run(time_step=1e-6),
    "record_every=": lambda: run(with_stub(100), duration=9e5),
    "above the water": lambda: run(inlet_levels={"R": 201}),
    "gauge pressure head": lambda: run(vapour_head=0.24),
    "cannot run full": lambda: run(line().with_node("J", elevation=220), cavities=True),
    "hold no water": lambda: run(
        line().with_node("J", elevation=205), devices=hc.AirVessel("J", 1)
    ),
    "efficiency is 80": lambda: hc.PumpTrip("pump", 1, 1450, efficiency=80),
    "no room for water": lambda: hc.AirVessel("J", 2, total_volume=1),
    "orifice is 12 m across": lambda: hc.SurgeTank("J", 2, orifice_diameter=12),
    "has no grid points": lambda: run().heads_along("V"),
    "cavities=True": lambda: run().cavity_volumes,
    "not one line": lambda: run(with_stub(100)).envelope(),
    "Did you mean 'steel'": lambda: hc.wave_speed(0.5, 0.01, "steal"),
    "207 * GPa": lambda: hc.wave_speed(0.5, 0.01, 207),
}


@pytest.mark.parametrize("message", REFUSED)
def test_bad_input_is_refused_with_the_reason(message):
    with pytest.raises(hc.InputError, match=re.escape(message)):
        REFUSED[message]()


def pumped():
    net = line().with_node("out", head=190)
    net.add_reservoir("sump", 150)
    net.add_pump("pump", "sump", "J", hc.PumpCurve(80, 1000))
    return net


DOUBTED = {
    "vapour_head is -99": lambda: run(vapour_head=-99),
    "vapour_head is -33": lambda: run(vapour_head=-33),
    "vapour_head is -0.99": lambda: run(vapour_head=-0.99),
    "write -50 * lps": lambda: run(events=hc.DemandChange("J", [(0, 0), (5, -50)])),
    "wave speed is 4000": lambda: run(wave_speed=4000, time_step=0.05),
    "air_volume is 500": lambda: run(devices=hc.AirVessel("J", 500)),
    "total_volume is 2000": lambda: hc.AirVessel("J", 1, total_volume=2000),
    "inflow_diameter is 4": lambda: run(devices=hc.AirVessel("J", 1, inflow_diameter=4)),
    "diameter is 120": lambda: run(devices=hc.SurgeTank("J", 120)),
    "rpm is 152": lambda: hc.PumpTrip("pump", 1, 152),
    "inertia of 20000": lambda: run(pumped(), hc.PumpTrip("pump", 20_000, 1450)),
    "applies from t = 0": lambda: hc.ValveMovement("V", [(30, 0), (31, 0)]),
    "modulus is 3e+07": lambda: hc.wave_speed(0.5, 0.01, 30e6),
    "modulus is 2.07e+08": lambda: hc.wave_speed(0.5, 0.01, 207e6),
    "bulk_modulus is 2.19e+06": lambda: hc.wave_speed(0.5, 0.01, "steel", bulk_modulus=2.19e6),
    "density is 62.4": lambda: hc.wave_speed(0.5, 0.01, "steel", density=62.4),
    "gravity is 32.2": lambda: hc.joukowsky_rise(4000, 3, 32.2),
    "wave_speed is 1.2": lambda: hc.joukowsky_rise(1.2, 1),
}


@pytest.mark.parametrize("message", DOUBTED)
def test_a_likely_slip_of_units_is_warned_of(message, recwarn):
    DOUBTED[message]()
    assert any(message in str(warning.message) for warning in recwarn)


def test_a_valve_that_is_a_demands_only_supply_stops_it():
    net = valve_to_a_demand().with_link("P", friction_factor=0)
    with pytest.warns(hc.HydraulicWarning, match="fixed demand at 'tap' cannot be met"):
        result = run(net)
    assert result.flows.at[1.5, "V"] == 0
    assert result.highest["J"] - 200 == pytest.approx(1000 * 0.1 / (np.pi * 0.25**2) / 9.81)
    eased = run(net, hc.ValveMovement("V", [(0, 1), (1, 0.8)]))
    np.testing.assert_allclose(eased.flows["V"], 0.1)


def test_an_inflow_with_no_way_out_is_warned_of():
    net = valve_to_a_demand().with_node("tap", demand=0)
    net.add_junction("inlet", demand=-0.02)
    net.add_pipe("stub", "inlet", "tap", 3, 0.2, friction_factor=0.02)
    with pytest.warns(hc.HydraulicWarning, match="fixed inflow at 'inlet' raises the head"):
        run(net, rigid=True)


@pytest.mark.parametrize("first", [1, 0.5])
def test_a_function_that_acts_after_the_run_is_no_slam(first):
    with pytest.warns(hc.HydraulicWarning, match="ends at 6 s, .* the change at 30"):
        result = run(events=hc.ValveMovement("V", lambda t: first if t < 30 else 0))
    assert result.highest["J"] - result.lowest["J"] < 1e-9


def test_a_valve_with_no_loss_may_still_shut_at_once():
    net = line().with_link("V", loss_coefficient=0).with_node("R", head=2)
    result = run(net, hc.ValveMovement("V", 0), duration=0.1)
    assert result.highest["J"] == pytest.approx(1000 * (2 * 9.81 * 2 / 40) ** 0.5 / 9.81)


def test_every_change_of_wave_speed_is_reported_and_a_large_one_warns(recwarn):
    assert run(time_step=0.07).grid.loc["P"].tolist() == pytest.approx(
        [1000, 14, 1000, 1000 / 0.98, 2 / 0.98]
    )
    assert not recwarn
    with pytest.warns(hc.HydraulicWarning, match="'stub' from 1000 to 1300 m/s") as caught:
        run(with_stub(130))
    assert caught[0].filename == __file__
    suggested = re.search(r"time_step of (\S+) s", str(caught[0].message))[1]
    assert run(with_stub(130), time_step=float(suggested)).notes == ()


def test_a_short_pipe_is_named_and_may_be_rigid(recwarn):
    accepted = run(with_stub(3), rigid=True)
    assert not recwarn
    with pytest.warns(hc.HydraulicWarning, match="pipe 'stub'.*rigid=True.*0.003 s"):
        assert run(with_stub(3)).heads.equals(accepted.heads)
    elastic = run(with_stub(3), time_step=0.001)
    assert accepted.highest["J"] == pytest.approx(elastic.highest["J"], abs=0.3)


def test_vapour_pressure_warns_with_the_place_and_the_time():
    net = line().with_link("P", friction_factor=0)  # the head falls by 101 m from t = 2.1 s
    with pytest.warns(hc.HydraulicWarning, match="at junction 'J', at t = 2.1 s"):
        run(net.with_node("J", elevation=120), hc.ValveMovement("V", 0))
    with pytest.warns(hc.HydraulicWarning, match="pipe 'P', 400 m from its start, at t = 2.7 s"):
        run(net, hc.ValveMovement("V", 0), inlet_levels={"R": 200})


def test_the_network_is_not_changed():
    net = line()
    run(net, [hc.ValveMovement("V", [(0, 0.5), (1, 0)]), hc.DemandChange("J", [(0, 0.1), (4, 0)])])
    assert (net.nodes, net.links) == (line().nodes, line().links)


def test_a_thinned_record_has_the_same_values_and_the_extremes_of_every_step():
    full, thin = run(), run(record=["J", "V"], record_every=25)
    assert thin.heads.equals(full.heads.loc[[0, 2.5, 5], ["J"]])
    assert thin.flows.columns.tolist() == ["V"]
    assert thin.highest["J"] == full.heads["J"].max() > thin.heads["J"].max()


def test_an_envelope_follows_its_route_either_way():
    result = run(with_stub(200))
    forward, back = result.envelope("P", "stub"), result.envelope("stub", "P")
    assert forward.index[-1] == 1200
    assert forward["highest"].iloc[-1] == result.highest["end"]
    np.testing.assert_allclose(forward, back[::-1])


def test_memory_follows_the_record_and_not_the_grid():
    pytest.importorskip("numba")
    run()
    tracemalloc.start()
    run(time_step=0.001)  # 1,001 points by 6,001 steps would take 48 MB
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 2e6


def test_a_long_run_shows_its_progress_and_an_interrupt_stops_it(monkeypatch):
    run()
    shown = []

    def show(_, text):
        shown.append(text)
        if len(list(filter(None, shown))) == 3 and text:
            raise KeyboardInterrupt

    monkeypatch.setattr(simulation, "_PATIENCE", 0)
    monkeypatch.setattr(simulation.StatusLine, "show", show)
    with pytest.raises(KeyboardInterrupt):
        run(duration=600, time_step=0.001)
    assert re.match(r"Water hammer +\d+% .* left", shown[-2])
    assert shown[-1] == ""


def test_an_event_that_outlasts_the_run_is_warned_of():
    with pytest.warns(hc.HydraulicWarning, match="ends at 6 s, .* the change at 35 s"):
        run(events=hc.ValveMovement("V", [(30, 1), (35, 0)]))
    assert run(events=hc.ValveMovement("V", [(0, 1), (1, 0), (99, 0)])).notes == ()


def test_a_surge_that_is_still_growing_is_noted():
    """The tank's period is 2π √(L A_s / gA) = 254 s, so it peaks after 64 s or a little more."""
    tank = hc.SurgeTank("J", 2)
    assert "at 'J' is still rising" in run(devices=tank, duration=40).summary
    draw = hc.DemandChange("J", 0.1)
    assert "at 'J' is still falling" in run(events=draw, devices=tank, duration=40).summary
    assert run(devices=tank, duration=127).notes == ()


def test_a_fixed_demand_under_suction_is_noted():
    """Stopping 1 m/s swings the head by about 100 m, and the junction has only 95 m to lose."""
    net = line().with_node("J", elevation=103, demand=1e-4)
    slam = hc.ValveMovement("V", 0)
    assert "below atmospheric at 'J', yet the demand" in run(net, slam).summary
    assert run(net, slam, orifice_demands=True).notes == ()
    assert run(net.with_node("J", demand=0), slam).notes == ()


def test_a_tank_given_in_millimetres_is_warned_of():
    with pytest.warns(hc.HydraulicWarning, match=r"write 2000 \* mm"):
        hc.SurgeTank("J", 2000)
