"""The loop in NumPy gives what the compiled loop gives."""

import os
import pickle
import subprocess
import sys
import warnings
from pathlib import Path

import numpy as np
import pytest

import hydrocourse as hc
from tests.transient.test_water_hammer_networks import possible, random_system

SCRIPT = """
import pickle, sys
{prelude}
import hydrocourse.transient.simulation as simulation
simulation._PATIENCE = float("inf")  # a busy computer would show progress
from tests.transient.test_without_numba import {function}
sys.stdout.buffer.write(pickle.dumps({function}()))
"""


def over_a_hill(**options):
    net = hc.Network()
    net.add_reservoir("sump", 0)
    net.add_junction("J", elevation=-2)
    net.add_junction("hill", elevation=40)
    net.add_reservoir("top", 60)
    net.add_pump("pump", "sump", "J", hc.PumpCurve.fit([(0.12, 63)]))
    net.add_pipe("1", "J", "hill", 1000, 0.4, 1e-4)
    net.add_pipe("2", "hill", "top", 500, 0.4, 1e-4)
    options = {"duration": 8, "time_step": 0.025, "inlet_levels": {"top": 55}} | options
    return hc.water_hammer(net, hc.PumpTrip("pump", 1, 1450), wave_speed=1000, **options)


def heavy_friction():
    net = hc.Network(hc.HazenWilliams())
    net.add_reservoir("R", 2000)
    net.add_junction("J", demand=0.001)
    net.add_pipe("P", "R", "J", 100_000, 0.05, 100)
    stop = hc.DemandChange("J", 0)
    return hc.water_hammer(net, stop, duration=3000, time_step=10, wave_speed=1000)


def looped(seed):
    net, events, devices = random_system(seed)
    options = {"cavities": seed % 2, "friction": "unsteady" if seed % 3 else "steady"}
    grid = {"duration": 3, "time_step": 0.02, "wave_speed": 1000, "rigid": True}
    return hc.water_hammer(net, possible(net, events), devices=devices, **grid, **options)


def one_run():
    with warnings.catch_warnings(action="ignore"):
        return over_a_hill().highest["J"]


def many_runs():
    with warnings.catch_warnings(action="ignore", category=hc.HydraulicWarning):
        runs = [
            over_a_hill(cavities=True),
            over_a_hill(time_step=0.01, friction="unsteady", record_every=7),
            over_a_hill(devices=hc.AirVessel("J", 0.2), cavities=True, duration=30),
            over_a_hill(devices=hc.SurgeTank("J", 1), rigid=["1", "2"]),
            heavy_friction(),
            *map(looped, range(8)),
        ]
    tables = [(r.heads, r.flows, r.pump_speeds, r.air_volumes, r.tank_levels) for r in runs]
    tables += [(r.node_table, r.envelope()) for r in runs[:4]]
    tables += [(runs[0].cavity_volumes, runs[0].flows_along("2"))]
    return [table.to_numpy() for row in tables for table in row], [r.notes for r in runs]


def in_a_new_process(function, prelude=""):
    command = [sys.executable, "-c", SCRIPT.format(prelude=prelude, function=function)]
    env, root = os.environ | {"PYTHONIOENCODING": "utf-8"}, Path(__file__).parents[2]
    process = subprocess.run(command, capture_output=True, env=env, cwd=root)
    assert process.stderr.decode() == ""
    return pickle.loads(process.stdout)


def test_the_two_loops_give_the_same_results_and_notes():
    pytest.importorskip("numba")
    tables, notes = many_runs()
    plain_tables, plain_notes = in_a_new_process("many_runs", "sys.modules['numba'] = None")
    assert tables[-2].max() > 0.001  # a cavity opened
    for compiled, plain in zip(tables, plain_tables, strict=True):
        np.testing.assert_allclose(plain, compiled, rtol=0, atol=1e-5)
    assert plain_notes == notes


def test_a_new_session_does_not_compile_again():
    pytest.importorskip("numba")
    assert one_run() == in_a_new_process("one_run")
