"""What the package raises and warns, and the checks on single values that every module shares."""

import difflib
import math
import warnings
from collections.abc import Iterable
from numbers import Real
from pathlib import Path
from sys import _getframe

from numpy import bool_

_PACKAGE = str(Path(__file__).parent)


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
