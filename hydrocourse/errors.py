"""What the package raises and warns, and the checks on single values that every module shares."""

import difflib
import inspect
import math
import warnings
from collections.abc import Callable, Iterable
from functools import wraps
from numbers import Real
from pathlib import Path
from sys import _getframe
from typing import ParamSpec, TypeVar

from numpy import bool_

_PACKAGE = str(Path(__file__).parent)
_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")
# The symbols and words of textbooks, each with the arguments that it may mean.
_MEANINGS = {
    "friction_factor fanning_factor": "f friction lambda darcy fanning",
    "resistance resistances minor_loss minor_losses loss_coefficient": "k r km kl losses",
    "length lengths": "l",
    "diameter diameters": "d dia bore size",
    "roughness": "e eps epsilon ks c chw",
    "exponent roughness": "n",
    "demand flow initial_flow initial_flows": "q flow flows outflow inflow discharge q0",
    "head levels initial_head initial_heads guesses": "h level heads hj guess",
    "elevation head": "z level height elevation",
    "start": "from_node from_ node1 upstream",
    "end": "to to_node node2 downstream",
    "gravity": "g",
    "density": "rho",
    "max_trials": "iterations max_iter max_iterations maxiter trials",
    "tolerance": "tol",
}
_SENSES = {
    "friction_factor": "for Darcy's f",
    "fanning_factor": "for the f in h = 4fL/D · V²/2g",
    "resistance": "for K in h = K Qⁿ",
    "minor_loss": "for K in h = K V²/2g",
    "demand": "which is negative for an inflow",
}


class InputError(ValueError):
    """Input that cannot be used. The message names the element, the value and the remedy."""


class ConvergenceError(RuntimeError):
    """`solve` found no state that satisfies continuity and energy."""


class HydraulicWarning(UserWarning):
    """The input or the result is possible, but probably not what was meant."""


def warn(message: str) -> None:
    """Issue a HydraulicWarning that points at the user's own line."""
    frame, level = _getframe(), 1
    while frame.f_back and frame.f_code.co_filename.startswith((_PACKAGE, "<string>")):
        frame, level = frame.f_back, level + 1
    warnings.warn(message, HydraulicWarning, stacklevel=level)


def finite(owner: str, quantity: str, value: object) -> float:
    """The value as a float, or an InputError."""
    if type(value) is float and math.isfinite(value):  # the usual case; isinstance(Real) is slow
        return value
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        shown = value if isinstance(value, Real) else repr(value)
        raise InputError(f"{owner}: {quantity} is {shown}. Give a finite number.")
    return float(value)


def positive(owner: str, quantity: str, value: object) -> float:
    number = finite(owner, quantity, value)
    if number <= 0:
        raise InputError(f"{owner}: {quantity} is {number:g}. Give a number above zero.")
    return number


def not_negative(owner: str, quantity: str, value: object) -> float:
    number = finite(owner, quantity, value)
    if number < 0:
        raise InputError(f"{owner}: {quantity} is {number:g}. Give zero or more.")
    return number


def whole(owner: str, quantity: str, value: object) -> int:
    """The value as a count of one or more, or an InputError."""
    number = finite(owner, quantity, value)
    if number < 1 or not number.is_integer():
        raise InputError(f"{owner}: {quantity} is {number:g}. Give a whole number, 1 or more.")
    return int(number)


def flag(owner: str, quantity: str, value: object) -> bool:
    """True or False, or an InputError: Python would take the text "no" for True."""
    if value is True or value is False or (isinstance(value, Real | bool_) and value in (0, 1)):
        return bool(value)
    raise InputError(f"{owner}: {quantity} is {value!r}. Give True or False, without quotes.")


def listed(names: Iterable[object], most: int = 10) -> str:
    """Names for a message.

    >>> listed("ABCD", most=2)
    "'A', 'B' and 2 more"
    """
    quoted = [f"'{name}'" for name in names]
    if len(quoted) > most:
        quoted[most:] = [f"{len(quoted) - most} more"]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


def unknown(kind: str, name: object, known: Iterable[str], owner: str = "") -> InputError:
    """The error for a name that is not among `known`, with the nearest one that is."""
    names = list(known)
    near = difflib.get_close_matches(str(name), names, n=1)
    if near:
        remedy = f"Did you mean '{near[0]}'?"
    else:
        remedy = f"The choices are {listed(names)}." if names else f"Add the {kind} first."
    opening = f"{owner}: there" if owner else "There"
    return InputError(f"{opening} is no {kind} named '{name}'. {remedy}")


def unknown_keyword(owner: str, keyword: str, known: Iterable[str], kind: str) -> InputError:
    """The error for a keyword that is not `known`, with those that its symbol may stand for."""
    names = list(known)
    meant = [
        f"{name}=" + (f" ({_SENSES[name]})" if name in _SENSES else "")
        for meanings, words in _MEANINGS.items()
        for name in meanings.split()
        if name in names and keyword.lower() in words.split()
    ]
    if not meant:
        return unknown(kind, keyword, names, owner)
    return InputError(f"{owner}: there is no {kind} named '{keyword}'. Write {' or '.join(meant)}.")


def checked_call(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make a mistaken or missing argument an InputError that says what to write."""

    @wraps(function)
    def checked(*args: _Arguments.args, **keywords: _Arguments.kwargs) -> _Result:
        try:
            return function(*args, **keywords)
        except TypeError as error:
            if error.__traceback__ and error.__traceback__.tb_next:  # the call itself was sound
                raise
            owner = function.__qualname__.removesuffix(".__init__").rpartition(".")[2]
            known = [name for name in inspect.signature(function).parameters if name != "self"]
            if strangers := [keyword for keyword in keywords if keyword not in known]:
                raise unknown_keyword(owner, strangers[0], known, "argument") from None
            fault = str(error).partition("() ")[2]
            raise InputError(f"{owner}: {fault}. It takes {', '.join(known)}.") from None

    return checked
