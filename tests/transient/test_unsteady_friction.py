"""Unsteady friction against exact solutions, a full convolution and an experiment."""

import math

import numpy as np
import pytest
from scipy.special import jn_zeros

import hydrocourse as hc
from hydrocourse.transient import unsteady

G = 9.81
# Reservoir, L, D, a, ν, V₀ and f; then the valve's head at 1, 5, 17 and 29 L/a, with and without.
# The laminar rows invert the exact solution's Laplace transform. The last is a full convolution.
CASES = {
    "laminar water": (
        (32, 37.23, 0.0221, 1319, 1.184e-6, 0.1, None),
        [45.70, 44.89, 42.76, 40.77],
        [45.43, 45.37, 45.20, 45.03],
    ),
    "laminar oil": (
        (50, 36.09, 0.0254, 1324.4, 39.67e-6, 0.128, None),
        [68.10, 62.56, 52.01, 48.68],
        [66.81, 65.10, 60.94, 57.93],
    ),
    "turbulent water": (
        (32, 37.23, 0.0221, 1319, 1.184e-6, 0.3, 0.0365),
        [72.87, 70.07, 63.01, 56.74],
        [72.19, 71.64, 70.07, 68.62],
    ),
}


def shut_at_once(case, reaches, friction, crossings=30):
    head, length, diameter, speed, viscosity, velocity, f = CASES[case][0]
    net = hc.Network(hc.DarcyWeisbach(viscosity=viscosity))
    net.add_reservoir("R", head)
    net.add_junction("J", demand=velocity * math.pi * diameter**2 / 4)
    wall = {"friction_factor": f} if f else {"roughness": 0}
    net.add_pipe("P", "R", "J", length, diameter, **wall)
    grid = {"duration": crossings * length / speed, "time_step": length / speed / reaches}
    stop = hc.DemandChange("J", 0)
    return hc.water_hammer(net, stop, wave_speed=speed, friction=friction, **grid)


def error(case, reaches, friction):
    """The largest, as a share of Joukowsky's rise."""
    (*_, speed, _, velocity, _), with_it, without = CASES[case]
    heads = (
        shut_at_once(case, reaches, friction).heads["J"].iloc[reaches * np.array([1, 5, 17, 29])]
    )
    return np.abs(heads - (with_it if friction == "unsteady" else without)).max() / (
        speed * velocity / G
    )


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("reaches", [20, 32, 128, 512])
@pytest.mark.parametrize("friction", ["steady", "unsteady"])
def test_the_plateaus_are_within_two_per_cent_of_joukowskys_rise(case, reaches, friction):
    assert error(case, reaches, friction) < 0.02


def test_the_sums_of_exponentials_follow_the_weighting_functions():
    times = np.geomspace(1e-6, 2e-3, 30)[:, None]
    zielke = np.exp(-(jn_zeros(2, 2000) ** 2) * times).sum(axis=1)
    weights, rates = unsteady.laminar_terms(1e7)
    np.testing.assert_allclose((weights * np.exp(-rates * times)).sum(axis=1), zielke, rtol=0.01)
    shear = 1e4 ** math.log10(15.29 / 1e4**0.0567) / 12.86
    vardy_brown = (np.exp(-shear * times) / (2 * np.sqrt(math.pi * times))).ravel()
    weights, rates = unsteady.turbulent_terms(1e4, 1e7)
    np.testing.assert_allclose(
        (weights * np.exp(-rates * times)).sum(axis=1), vardy_brown, rtol=0.01
    )


@pytest.mark.parametrize("case", CASES)
@pytest.mark.parametrize("reaches", [1, 2, 16])
def test_a_long_run_dies_away_on_any_grid(case, reaches):
    heads = shut_at_once(case, reaches, "unsteady", crossings=4000).heads["J"]
    np.testing.assert_allclose(heads.iloc[-10:], CASES[case][0][0], atol=1e-3)


@pytest.mark.parametrize("friction", ["brunone", True, 0.02, None])
def test_another_kind_of_friction_is_refused(friction):
    with pytest.raises(hc.InputError, match='Give "steady" or "unsteady"'):
        shut_at_once("laminar oil", 8, friction)
