"""The step that is chosen, a given step that is too long, and rigid columns."""

import math

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse.transient import time_step

G = 9.81
SLAM = hc.ValveMovement("V", 0)
pytestmark = pytest.mark.filterwarnings(
    "error::hydrocourse.errors.HydraulicWarning", "ignore:.*would boil"
)


def line(*lengths, loss=2500):
    net = hc.Network()
    net.add_reservoir("R", 150)
    names = ["R", *(f"J{k}" for k in range(1, len(lengths))), "J"]
    for k, length in enumerate(lengths):
        net.add_junction(names[k + 1])
        net.add_pipe(f"P{k}", names[k], names[k + 1], length, 0.4, 1e-4)
    net.add_reservoir("out", 0)
    net.add_valve("V", "J", "out", 0.4, loss)
    return net


def rising_main():
    net = hc.Network()
    net.add_reservoir("sump", 0)
    net.add_junction("J")
    net.add_reservoir("top", 80)
    net.add_pump("pump", "sump", "J", hc.PumpCurve.fit([(0.1, 85)]))
    net.add_pipe("main", "J", "top", 1730, 0.35, 1e-4)
    return net


def run(net, events, duration=6, **options):
    return hc.water_hammer(net, events, duration=duration, wave_speed=1200, **options)


PULSE = [(0, 0), (0.22, 0), (0.28, 0.1), (0.34, 0)]
HARD = {  # a network, its events and devices, and a step that is too long for them
    "small vessel": (line(1200), [SLAM, hc.AirVessel("J", 0.002)], 0.1),
    "pulse": (line(1200), [hc.DemandChange("J", PULSE)], 0.2),
    "pulse as a function": (
        line(1200),
        [hc.DemandChange("J", lambda t: 0.1 * math.exp(-(((t - 0.3) / 0.03) ** 2)))],
        0.2,
    ),
    "gate valve": (line(700, 500, loss=5), [hc.ValveMovement("V", [(0, 0.3), (2.6, 0)])], 0.2083),
    "pump trip": (rising_main(), [hc.PumpTrip("pump", 2, 1450)], 0.7208),
}


@pytest.mark.parametrize("case", HARD)
def test_the_default_step_gives_the_peaks_of_a_much_finer_grid(case):
    net, events, _ = HARD[case]
    duration = 0.5 if "pulse" in case else 4
    chosen = run(net, events, duration)
    fine = run(net, events, duration, time_step=chosen.time_step / 5, record=[])
    surge = max((fine.highest - fine.steady.heads).max(), (fine.steady.heads - fine.lowest).max())
    for extreme in "highest", "lowest":
        assert (getattr(chosen, extreme) - getattr(fine, extreme)).abs().max() < 0.01 * surge


@pytest.mark.parametrize("case", HARD)
def test_a_step_too_long_for_an_event_or_a_device_is_warned_of(case):
    net, events, step = HARD[case]
    with pytest.warns(hc.HydraulicWarning) as caught:
        run(net, events, time_step=step)
    assert any("Give a shorter time_step" in str(warning.message) for warning in caught)


def test_a_default_step_that_cannot_be_afforded_is_warned_of(monkeypatch):
    monkeypatch.setattr(time_step, "_MOST_WORK", 2e4)
    with pytest.warns(hc.HydraulicWarning, match="peaks still changed by"):
        run(*HARD["small vessel"][:2])


@pytest.mark.parametrize("rigid", [["T"], True])
def test_a_rigid_tunnel_does_not_damp_a_surge_tank(rigid):
    net = hc.Network()
    net.add_reservoir("R", 100)
    net.add_junction("J", demand=8)
    net.add_pipe("T", "R", "J", 1500, 2, friction_factor=0)
    events = [hc.DemandChange("J", 0), hc.SurgeTank("J", 8)]
    levels = run(net, events, 1100, time_step=3, rigid=rigid).tank_levels["J"]
    swing = 8 / math.pi * math.sqrt(1500 / G / 16)
    assert levels.loc[900:].max() - 100 == pytest.approx(swing, rel=0.005)


@pytest.mark.parametrize("spool", [1, 6, 15, 24, 29])
def test_a_short_rigid_pipe_at_a_slammed_valve_adds_no_spike(spool):
    result = run(line(1200, spool), SLAM, 0.3, time_step=0.05, rigid=True)
    joukowsky = 1200 * result.steady.flows["V"] / (math.pi * 0.04) / G
    assert result.highest["J"] - result.steady.heads["J"] == pytest.approx(joukowsky, rel=0.03)


@pytest.mark.parametrize("lengths", [(1200,), (1200, 24)])
@pytest.mark.parametrize("step", [0.002, None])
def test_a_column_that_is_stopped_at_once_is_given_its_waves_back(lengths, step):
    net, last = line(*lengths), f"P{len(lengths) - 1}"
    with pytest.warns(hc.HydraulicWarning, match=f"'{last}' changes too fast for a rigid column"):
        result = run(net, SLAM, 1.5, time_step=step, rigid=[last])
    np.testing.assert_allclose(result.highest, run(net, SLAM, 1.5, time_step=step).highest)
