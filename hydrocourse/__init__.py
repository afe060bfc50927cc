"""Pipe networks, from the three-reservoir problem to water hammer.

The public names are those of `__all__`, `views` and `units`: see docs/interface.md.
"""

import importlib as _importlib
import typing as _typing

from hydrocourse import units
from hydrocourse.errors import ConvergenceError, HydraulicWarning, InputError
from hydrocourse.files.epanet_engine import EpanetUnavailableError, epanet_example
from hydrocourse.files.examples import example, examples, printed
from hydrocourse.files.inp_read import read_inp
from hydrocourse.files.inp_write import write_inp
from hydrocourse.files.results import write_results
from hydrocourse.files.tables import read_tables
from hydrocourse.formatting import show
from hydrocourse.network import Network
from hydrocourse.physics.friction import friction_factor
from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Manning
from hydrocourse.physics.pumps import ConstantPower, PumpCurve, PumpTable
from hydrocourse.physics.water import vapour_pressure, water_density, water_viscosity
from hydrocourse.physics.waves import joukowsky_rise, wave_speed
from hydrocourse.steady.branched import branched, continuity_matrix
from hydrocourse.steady.comparison import compare_with_epanet
from hydrocourse.steady.gradient import solve
from hydrocourse.steady.hardy_cross import hardy_cross
from hydrocourse.steady.linear_theory import linear_theory
from hydrocourse.steady.loop_equations import find_loops, loop_matrix
from hydrocourse.steady.losses import head_loss, resistance
from hydrocourse.steady.newton import jacobian, newton_heads, newton_loops
from hydrocourse.steady.nodal import nodal
from hydrocourse.steady.rhrm import rhrm, rhrm_alphas
from hydrocourse.steady.solution import Solution
from hydrocourse.steady.trial_and_error import trial_and_error

if _typing.TYPE_CHECKING:
    from hydrocourse import views
    from hydrocourse.exercises.catalogue import exercise, list_exercises
    from hydrocourse.exercises.hand.blank import blank_table
    from hydrocourse.exercises.hand.check import check_table
    from hydrocourse.transient.devices import AirVessel, SurgeTank
    from hydrocourse.transient.events import DemandChange, PumpTrip, ValveMovement
    from hydrocourse.transient.result import Transient
    from hydrocourse.transient.water_hammer import water_hammer

__all__ = [
    "AirVessel",
    "ConstantPower",
    "ConvergenceError",
    "DarcyWeisbach",
    "DemandChange",
    "EpanetUnavailableError",
    "HazenWilliams",
    "HydraulicWarning",
    "InputError",
    "Manning",
    "Network",
    "PumpCurve",
    "PumpTable",
    "PumpTrip",
    "Solution",
    "SurgeTank",
    "Transient",
    "ValveMovement",
    "blank_table",
    "branched",
    "check_table",
    "compare_with_epanet",
    "continuity_matrix",
    "epanet_example",
    "example",
    "examples",
    "exercise",
    "find_loops",
    "friction_factor",
    "hardy_cross",
    "head_loss",
    "jacobian",
    "joukowsky_rise",
    "linear_theory",
    "list_exercises",
    "loop_matrix",
    "newton_heads",
    "newton_loops",
    "nodal",
    "printed",
    "read_inp",
    "read_tables",
    "resistance",
    "rhrm",
    "rhrm_alphas",
    "show",
    "solve",
    "trial_and_error",
    "units",
    "vapour_pressure",
    "views",
    "water_density",
    "water_hammer",
    "water_viscosity",
    "wave_speed",
    "write_inp",
    "write_results",
]

# Loaded on first use, because numba and Matplotlib are slow to import.
_LAZY = {
    "exercise": "exercises.catalogue",
    "list_exercises": "exercises.catalogue",
    "blank_table": "exercises.hand.blank",
    "check_table": "exercises.hand.check",
    "AirVessel": "transient.devices",
    "SurgeTank": "transient.devices",
    "DemandChange": "transient.events",
    "PumpTrip": "transient.events",
    "ValveMovement": "transient.events",
    "Transient": "transient.result",
    "water_hammer": "transient.water_hammer",
}


def __getattr__(name: str) -> _typing.Any:
    if name == "views":
        return _importlib.import_module(f"{__name__}.views")
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    """What Tab offers after `hc.` in a notebook."""
    return list(__all__)
