"""Water, friction and the loss laws, against handbook values and exact results."""

import math

import numpy as np
import pytest
from scipy.optimize import brentq

import hydrocourse as hc
from hydrocourse import units
from hydrocourse.network.losses import Losses

FORMULAS = ["colebrook", "haaland", "swamee-jain"]


def one_pipe(law, **pipe):
    net = hc.Network(law)
    net.add_reservoir("A", head=10)
    net.add_junction("J")
    net.add_pipe("1", "A", "J", **{"length": 1000, "diameter": 0.3} | pipe)
    return net


@pytest.mark.parametrize(
    ("celsius", "density", "viscosity", "vapour"),  # IAPWS steam tables
    [(10, 999.70, 1.306e-6, 1228), (40, 992.22, 0.658e-6, 7385), (80, 971.79, 0.364e-6, 47414)],
)
def test_water(celsius, density, viscosity, vapour):
    assert hc.water_density(celsius) == pytest.approx(density, abs=0.02)
    assert hc.water_viscosity(celsius) == pytest.approx(viscosity, rel=0.005)
    assert hc.vapour_pressure(celsius) == pytest.approx(vapour, rel=0.001)


def test_a_temperature_in_kelvin_is_refused():
    with pytest.raises(hc.InputError, match="°C"):
        hc.water_viscosity(293)


@pytest.mark.parametrize("reynolds", [4000, 1e5, 1e9])
@pytest.mark.parametrize("ratio", [0, 1e-4, 0.05])
def test_colebrook_is_the_root_of_its_equation(reynolds, ratio):
    x = brentq(lambda x: x + 2 * math.log10(ratio / 3.7 + 2.51 * x / reynolds), 1, 30, xtol=1e-15)
    assert hc.friction_factor(reynolds, ratio) == pytest.approx(x**-2, rel=1e-12)


def test_the_transition_is_dunlops_cubic_as_the_epanet_manual_prints_it():
    y2 = 1e-3 / 3.7 + 5.74 / 4000**0.9
    y3 = -2 * math.log10(y2)
    fa = y3**-2
    fb = fa * (2 - 0.00514215 / (y2 * y3))
    terms = 7 * fa - fb, 0.128 - 17 * fa + 2.5 * fb, -0.128 + 13 * fa - 2 * fb
    expected = np.polyval([0.032 - 3 * fa + 0.5 * fb, *terms[::-1]], 3100 / 2000)
    assert hc.friction_factor(3100, 1e-3, "swamee-jain") == pytest.approx(expected, rel=1e-5)


@pytest.mark.parametrize("formula", FORMULAS)
def test_slow_flow_follows_hagen_and_poiseuille_down_to_zero(formula):
    net = one_pipe(hc.DarcyWeisbach(formula, 1e-6), roughness=1e-4)
    flows = np.array([-1e-4, 0, 1e-20, 1e-9, 4e-4])
    exact = 128 * 1e-6 * 1000 * flows / (math.pi * 9.81 * 0.3**4)
    assert hc.head_loss(net, "1", flows) == pytest.approx(exact, rel=1e-12, abs=0)


@pytest.mark.parametrize(
    ("law", "pipe"),
    [
        *[(hc.DarcyWeisbach(formula), {"roughness": 1e-2}) for formula in FORMULAS],
        (hc.DarcyWeisbach(0.02), {}),
        (hc.HazenWilliams(), {"roughness": 120, "minor_loss": 5}),
        (hc.Manning(), {"roughness": 0.012, "pump": hc.PumpCurve(1e-3, 50, 1.5)}),
    ],
)
def test_losses_rise_smoothly_and_their_slope_and_inverse_agree(law, pipe):
    net, flows = one_pipe(law, **pipe), np.geomspace(1e-5, 3, 400)
    losses = Losses(net, [net.link("1")] * len(flows))
    loss, slope = losses.at(flows)
    assert np.all(np.diff(loss) > 0)
    assert np.all(np.diff(np.log(losses.without_pumps(flows)[0])) < 0.25)
    measured = (losses.at(flows * (1 + 1e-6))[0] - losses.at(flows * (1 - 1e-6))[0]) / (
        2e-6 * flows
    )
    assert slope == pytest.approx(measured, rel=1e-5)
    assert losses.flows(loss) == pytest.approx(flows, rel=1e-9)


def test_each_way_to_state_a_pipe():
    velocity_head = (0.1 / (math.pi * 0.15**2)) ** 2 / 19.62
    by_factor = (0.02 * 1000 / 0.3 + 4) * velocity_head
    for net, expected in [
        (one_pipe(hc.DarcyWeisbach(0.02), minor_loss=4), by_factor),
        (one_pipe(hc.HazenWilliams(), friction_factor=0.02, minor_loss=4), by_factor),
        (one_pipe(None, length=None, diameter=None, resistance=70, exponent=1.85), 70 * 0.1**1.85),
    ]:
        assert hc.head_loss(net, "1", -0.1) == pytest.approx(-expected)


def test_unit_multipliers():
    assert units.cfs / units.gpm == pytest.approx(448.831, abs=1e-3)
    assert units.psi == pytest.approx(6894.757, abs=1e-3)
    assert units.mgd / units.cfs == pytest.approx(1.54723, abs=1e-5)
    assert units.hp == pytest.approx(745.700, abs=1e-3)
