"""Pipe networks, from the three-reservoir problem to water hammer.

The public names are those of `__all__`, `views` and `units`: see docs/interface.md.
"""

import importlib as _importlib
import typing as _typing

from hydrocourse import units
from hydrocourse.epanet.comparison import compare_with_epanet
from hydrocourse.epanet.engine import EpanetUnavailableError, epanet_example
from hydrocourse.epanet.inp_read import read_inp
from hydrocourse.epanet.inp_write import write_inp
from hydrocourse.errors import ConvergenceError, HydraulicWarning, InputError
from hydrocourse.formatting import show
from hydrocourse.network import Network
from hydrocourse.network.losses import head_loss, resistance
from hydrocourse.network.solution import Solution
from hydrocourse.network.textbook import reservoirs
from hydrocourse.physics.friction import friction_factor
from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Manning
from hydrocourse.physics.pumps import ConstantPower, PumpCurve, PumpPolynomial, PumpTable
from hydrocourse.physics.water import vapour_pressure, water_density, water_viscosity
from hydrocourse.physics.waves import joukowsky_rise, wave_speed
from hydrocourse.solver.day import simulate
from hydrocourse.solver.day_result import Day
from hydrocourse.solver.find import find
from hydrocourse.solver.gradient import solve
from hydrocourse.spreadsheets.examples import example, examples, printed
from hydrocourse.spreadsheets.reader import read_tables
from hydrocourse.spreadsheets.results import write_results

if _typing.TYPE_CHECKING:
    from hydrocourse import views
    from hydrocourse.checker.blank import blank_table
    from hydrocourse.checker.check import check_table
    from hydrocourse.exercises.cards import predict
    from hydrocourse.exercises.catalogue import exercise, list_exercises, question
    from hydrocourse.exercises.progress_page import progress
    from hydrocourse.exercises.project.card import design_project
    from hydrocourse.exercises.table_box import table_box
    from hydrocourse.exercises.tutor.card import tutor
    from hydrocourse.methods.branched import branched, continuity_matrix
    from hydrocourse.methods.hardy_cross import hardy_cross
    from hydrocourse.methods.hardy_cross_heads import hardy_cross_heads
    from hydrocourse.methods.linear_theory import linear_theory
    from hydrocourse.methods.newton import jacobian, newton_heads, newton_loops
    from hydrocourse.methods.nodal import nodal
    from hydrocourse.methods.rhrm import rhrm, rhrm_alphas
    from hydrocourse.methods.shared.loop_equations import find_loops, loop_matrix
    from hydrocourse.methods.trial_and_error import trial_and_error
    from hydrocourse.transient.devices import AirVessel, SurgeTank
    from hydrocourse.transient.events import DemandChange, PumpTrip, ValveMovement
    from hydrocourse.transient.result import Transient
    from hydrocourse.transient.water_hammer import water_hammer

# Loaded on first use, because SciPy, numba and Matplotlib are slow to import.
_LAZY = {
    "branched": "methods.branched",
    "continuity_matrix": "methods.branched",
    "hardy_cross": "methods.hardy_cross",
    "hardy_cross_heads": "methods.hardy_cross_heads",
    "linear_theory": "methods.linear_theory",
    "jacobian": "methods.newton",
    "newton_heads": "methods.newton",
    "newton_loops": "methods.newton",
    "nodal": "methods.nodal",
    "rhrm": "methods.rhrm",
    "rhrm_alphas": "methods.rhrm",
    "find_loops": "methods.shared.loop_equations",
    "loop_matrix": "methods.shared.loop_equations",
    "trial_and_error": "methods.trial_and_error",
    "exercise": "exercises.catalogue",
    "list_exercises": "exercises.catalogue",
    "question": "exercises.catalogue",
    "predict": "exercises.cards",
    "progress": "exercises.progress_page",
    "design_project": "exercises.project.card",
    "blank_table": "checker.blank",
    "check_table": "checker.check",
    "table_box": "exercises.table_box",
    "tutor": "exercises.tutor.card",
    "AirVessel": "transient.devices",
    "SurgeTank": "transient.devices",
    "DemandChange": "transient.events",
    "PumpTrip": "transient.events",
    "ValveMovement": "transient.events",
    "Transient": "transient.result",
    "water_hammer": "transient.water_hammer",
}
__all__ = sorted([*(n for n, v in globals().items() if callable(v)), *_LAZY, "units", "views"])


def __getattr__(name: str) -> _typing.Any:
    if name == "views":
        return _importlib.import_module(f"{__name__}.views")
    if _LAZY.get(name, name).startswith("methods"):  # all, for `hc.methods.rhrm??` to find any
        for module in (module for module in _LAZY.values() if module.startswith("methods")):
            _importlib.import_module(f"{__name__}.{module}")
    if name == "methods":
        return _importlib.import_module(f"{__name__}.methods")
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(_importlib.import_module(f"{__name__}.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    """What Tab offers after `hc.` in a notebook."""
    return list(__all__)
