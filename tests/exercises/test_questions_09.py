"""Lesson 9's questions, against hand values, the integrated equations and the solver."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

import hydrocourse as hc
from hydrocourse.exercises.questions.lesson_09 import QUESTIONS

pytestmark = pytest.mark.filterwarnings("ignore::hydrocourse.HydraulicWarning")


def pressure_heads(run):
    envelope = run.envelope()
    heads = envelope.sub(envelope["elevation"], axis=0)
    return heads["lowest"].min(), heads["highest"].max()


def with_vessel(air):
    main = hc.Network()
    main.add_reservoir("sump", 0)
    main.add_junction("J", -2)
    main.add_junction("hill", 45)
    main.add_reservoir("top", 60)
    main.add_pump("pump", "sump", "J", hc.PumpCurve.fit([(0.12, 63)]))
    main.add_pipe("1", "J", "hill", 1000, 0.4, 1e-4)
    main.add_pipe("2", "hill", "top", 500, 0.4, 1e-4)
    grid = {"duration": 30, "time_step": 0.05, "wave_speed": 1000, "inlet_levels": {"top": 35}}
    trip, vessel = hc.PumpTrip("pump", 1.0, 1450), hc.AirVessel("J", air)
    return pressure_heads(hc.water_hammer(main, [trip], devices=[vessel], cavities=True, **grid))


def swing(tank, length, diameter, friction, demands):
    net = hc.Network()
    net.add_reservoir("lake", 100)
    net.add_junction("T", 70, demands[0][1])
    net.add_pipe("P", "lake", "T", length, diameter, friction_factor=friction)
    grid = {"duration": 200, "time_step": 0.2, "wave_speed": 1000}
    return hc.water_hammer(net, [hc.DemandChange("T", demands)], devices=[tank], **grid)


def test_colliding_columns_share_their_velocity():
    assert f"{hc.joukowsky_rise(1000, 0.4):.0f} m" in QUESTIONS["columns-collide"].key()


def test_steady_friction_misses_more_in_a_small_slow_pipe_than_in_a_long_fast_main():
    def missed(length, diameter, roughness, velocity):
        net = hc.Network()
        net.add_reservoir("R", 500)
        net.add_junction("J", 0, velocity * np.pi * diameter**2 / 4)
        net.add_pipe("P", "R", "J", length, diameter, roughness)
        grid = {"duration": 21 * length / 1000, "time_step": length / 16_000, "wave_speed": 1000}
        lost = []
        for friction in "steady", "unsteady":
            run = hc.water_hammer(net, [hc.DemandChange("J", 0)], friction=friction, **grid)
            lost.append(hc.joukowsky_rise(1000, velocity) + 500 - run.heads["J"].iloc[-1])
        return 1 - lost[0] / lost[1]

    assert missed(40, 0.02, 1.5e-6, 0.2) > 0.7 > 0.3 > missed(10_000, 0.5, 1e-3, 2)
    assert "narrow pipe" in QUESTIONS["where-steady-friction-fails"].key()


def test_the_next_step_of_the_tank():
    # By hand: the losses are 13.40 m, and the new flow is 19.79 m³/s.
    assert QUESTIONS["next-tank-step"].answer == pytest.approx(-0.80, abs=0.005)
    assert "y for −y" in str(hc.question("next-tank-step").check(-0.97))


def test_a_wider_tank_leaves_the_orifices_loss():
    def rise(diameter):
        tank = hc.SurgeTank("T", diameter, orifice_diameter=1.5, discharge_coefficient=0.95)
        return swing(tank, 1000, 2.5, 0.0105, [(0, 25), (5, 0)]).highest["T"] - 100

    rises = [rise(diameter) for diameter in (4, 8, 8.5, 12, 16)]
    assert np.round(rises).tolist() == pytest.approx([23, 8, 7.5, 5.5, 5], abs=0.5)
    assert rises[1] > 8 > rises[2] > rises[3] > rises[4]
    assert "hardly at all" in QUESTIONS["ever-wider-tank"].key()


def test_the_down_surge_is_the_solvers_and_friction_deepens_it():
    def fall(friction):
        tank, bore = hc.SurgeTank("T", np.sqrt(80 * 4 / np.pi)), np.sqrt(7 * 4 / np.pi)
        levels = swing(tank, 2000, bore, friction, [(0, 5), (1, 20)]).tank_levels["T"]
        return levels.iloc[0] - levels.min()

    assert QUESTIONS["down-surge"].answer == pytest.approx(fall(0), rel=0.003)
    assert fall(0) < fall(0.015) < 1.2 * fall(0)


@pytest.mark.parametrize(("share", "grows"), [(0.97, True), (1.03, False)])
def test_a_governed_swing_grows_only_below_thomas_area(share, grows):
    tank, loss = share * QUESTIONS["thoma-area"].answer, 0.00889 * 25**2

    def rates(_, state):
        flow, level = state
        turbine = 25 * (40 - loss) / (40 + level)
        return 9.81 * 4.909 / 1000 * (-level - 0.00889 * flow**2), (flow - turbine) / tank

    times = np.arange(3000)
    levels = solve_ivp(rates, (0, 3000), [25, 0.01 - loss], t_eval=times, rtol=1e-9).y[1]
    assert (np.ptp(levels[-500:]) > np.ptp(levels[:500])) == grows


def test_suction_ends_before_the_limit_is_met_by_a_little_more_air_than_the_estimate():
    assert with_vessel(0.6)[0] < 0 < with_vessel(0.7)[0]
    assert with_vessel(1.1)[1] > 100 > with_vessel(1.2)[1]
    assert ") The suction" in QUESTIONS["which-limit-first"].key()
    assert QUESTIONS["air-by-hand"].answer == pytest.approx(1.053, abs=0.001)  # by hand


def test_the_rig_runs_at_its_published_velocity():
    flow = hc.solve(hc.example("bergant-simpson")).flows["pipe"]
    assert flow / (np.pi * 0.0221**2 / 4) == pytest.approx(1.4, abs=0.005)
