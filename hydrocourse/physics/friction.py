"""The Darcy friction factor f, from laminar flow to rough turbulent flow.

Each turbulent formula returns f and Re·df/dRe, which Newton's method needs.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from hydrocourse.errors import InputError, unknown
from hydrocourse.physics import Floats

LAMINAR_LIMIT = 2000.0
TURBULENT_LIMIT = 4000.0
_LN10 = math.log(10)


def haaland(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """1/√f = −1.8 log10[(ε/3.7D)^1.11 + 6.9/Re]."""
    viscous = 6.9 / reynolds
    inside = (relative_roughness / 3.7) ** 1.11 + viscous
    log = np.log(inside)
    f = (_LN10 / (1.8 * log)) ** 2
    return f, 2 * f * viscous / (inside * log)


def swamee_jain(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """1/√f = −2 log10[ε/3.7D + 5.74/Re^0.9]."""
    viscous = 5.74 / reynolds**0.9
    inside = relative_roughness / 3.7 + viscous
    log = np.log(inside)
    f = (_LN10 / (2 * log)) ** 2
    return f, 1.8 * f * viscous / (inside * log)


def colebrook(reynolds: Floats, relative_roughness: Floats) -> tuple[Floats, Floats]:
    """1/√f = −2 log10[ε/3.7D + 2.51/(Re √f)], solved for x = 1/√f by Newton's method."""
    x = haaland(reynolds, relative_roughness)[0] ** -0.5
    for _ in range(3):  # Haaland is within a few per cent, so three steps reach round-off
        inside = relative_roughness / 3.7 + 2.51 * x / reynolds
        viscous_share = 2 * 2.51 / (_LN10 * reynolds * inside)
        x = x - (x + 2 * np.log10(inside)) / (1 + viscous_share)
    f = x**-2
    return f, -2 * f * viscous_share / (1 + viscous_share)


FORMULAS: dict[str, Callable[[Floats, Floats], tuple[Floats, Floats]]] = {
    "colebrook": colebrook,
    "haaland": haaland,
    "swamee-jain": swamee_jain,
}


def formula_name(name: str) -> str:
    """The key in FORMULAS, whatever the letter case and the separator."""
    key = str(name).strip().lower().replace("_", "-").replace(" ", "-")
    if key not in FORMULAS:
        raise unknown("friction formula", name, FORMULAS)
    return key


def friction_and_slope(
    reynolds: Floats, relative_roughness: Floats, formula: str
) -> tuple[Floats, Floats]:
    """f and Re·df/dRe for any Re above zero.

    Between Re = 2000 and 4000 a cubic meets 64/Re and the turbulent formula in value and slope.
    With Swamee-Jain this is Dunlop's cubic, which EPANET uses.
    """
    if not np.count_nonzero(reynolds < TURBULENT_LIMIT):
        return FORMULAS[formula](reynolds, relative_roughness)
    f, slope = FORMULAS[formula](np.maximum(reynolds, TURBULENT_LIMIT), relative_roughness)
    t = np.clip(reynolds / LAMINAR_LIMIT - 1, 0, 1)
    first = 64 / LAMINAR_LIMIT
    square = 3 * f - first - slope / 2
    cube = first - 2 * f + slope / 2
    bridge = first * (1 - t) + t**2 * (square + t * cube)
    bridge_slope = (1 + t) * (t * (2 * square + 3 * t * cube) - first)
    laminar, turbulent = reynolds <= LAMINAR_LIMIT, reynolds >= TURBULENT_LIMIT
    return (
        np.where(laminar, 64 / reynolds, np.where(turbulent, f, bridge)),
        np.where(laminar, -64 / reynolds, np.where(turbulent, slope, bridge_slope)),
    )


def friction_factor(
    reynolds: ArrayLike, relative_roughness: ArrayLike, formula: str = "colebrook"
) -> Any:
    """Darcy's f for a Reynolds number above zero and ε/D from 0 to 1: a float, or an array.

    >>> round(friction_factor(1e5, 1e-4), 5)
    0.01851
    >>> friction_factor(1000, 1e-4)
    0.064
    """
    try:
        re, ratio = np.broadcast_arrays(
            *(np.asarray(v, float) for v in (reynolds, relative_roughness))
        )
    except (TypeError, ValueError):
        raise InputError("Give Re and ε/D as numbers, or as arrays of one length.") from None
    if not np.all((re > 0) & np.isfinite(re)):
        raise InputError(f"The Reynolds number is {re.min():g}. Use |V| D / ν, above zero.")
    if not np.all((ratio >= 0) & (ratio <= 1)):
        raise InputError(f"The relative roughness is {ratio}. Give ε/D with both in one unit.")
    f = friction_and_slope(re, ratio, formula_name(formula))[0]
    return f if np.ndim(f) else float(f)
