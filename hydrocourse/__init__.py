"""Pipe networks, from the three-reservoir problem to water hammer."""

from pathlib import Path
from typing import Any

from hydrocourse import units as units
from hydrocourse._discover import discover
from hydrocourse.errors import ConvergenceError as ConvergenceError
from hydrocourse.errors import HydraulicWarning as HydraulicWarning
from hydrocourse.errors import InputError as InputError
from hydrocourse.formatting import show as show
from hydrocourse.network import Network as Network
from hydrocourse.physics.friction import friction_factor as friction_factor
from hydrocourse.physics.laws import DarcyWeisbach as DarcyWeisbach
from hydrocourse.physics.laws import HazenWilliams as HazenWilliams
from hydrocourse.physics.laws import Manning as Manning
from hydrocourse.physics.pumps import PumpCurve as PumpCurve
from hydrocourse.physics.water import vapour_pressure as vapour_pressure
from hydrocourse.physics.water import water_density as water_density
from hydrocourse.physics.water import water_viscosity as water_viscosity
from hydrocourse.steady.losses import head_loss as head_loss
from hydrocourse.steady.losses import resistance as resistance
from hydrocourse.steady.solution import Solution as Solution


def __getattr__(name: str) -> Any:
    return discover(__name__, Path(__file__).parent, name)
