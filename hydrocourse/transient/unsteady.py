"""Unsteady friction: the loss that a change of flow adds until the velocity profile recovers.

    h = (16 ν Δx / g D²) ∫ W(τ − τ′) dV(τ′),   where τ = 4 ν t / D²

The weighting function is written as W = Σ m exp(−n τ), so each term needs only its last value.
"""

import math
from collections.abc import Sequence

import numpy as np

from hydrocourse.network import Network
from hydrocourse.network.elements import Pipe
from hydrocourse.physics import Floats
from hydrocourse.physics.friction import LAMINAR_LIMIT
from hydrocourse.physics.laws import DarcyWeisbach, area

_SPACING = 0.6  # of the terms, in the logarithm of √n
_FLEETING = 10.0  # n Δτ: faster terms are gone within a step, and are taken as one


def laminar_terms(fastest: float) -> tuple[Floats, Floats]:
    """m and n of Zielke's W = Σ exp(−j² τ), over the zeros j of the Bessel function J₂.

    The later zeros are taken in ever larger groups, each with the area Σ 1/j² of its members.
    """
    # McMahon's expansion puts zero k near β = (k + ¾)π, and 1/j² near 1/β² + 15/4β⁴.
    count = math.ceil(math.log(max(math.sqrt(fastest), 20) / math.pi) / (_SPACING / 2)) + 1
    bounds = np.unique(np.round(np.exp(_SPACING / 2 * np.arange(count))))
    sizes, beta = np.diff(bounds), (bounds + 0.25) * math.pi
    middle = (bounds[:-1] + 0.75) * math.pi
    zeros = middle - 15 / (8 * middle) - 2.64 / middle**3
    rates = np.where(sizes == 1, zeros**2, beta[:-1] * beta[1:] - 15 / 4)
    return _with_the_rest(sizes, rates, whole=1 / 12)


def turbulent_terms(reynolds: float, fastest: float) -> tuple[Floats, Floats]:
    """m and n of Vardy and Brown's W = exp(−B τ) / 2√(πτ), for a smooth pipe.

    That is (√B / π) ∫ cosh u exp(−B τ cosh² u) du from 0 to ∞, taken by the midpoint rule.
    """
    shear = reynolds ** math.log10(15.29 / reynolds**0.0567) / 12.86
    count = math.ceil(math.acosh(max(math.sqrt(fastest / shear), 1)) / _SPACING) + 1
    roots = math.sqrt(shear) * np.cosh(_SPACING * (np.arange(count) + 0.5))
    return _with_the_rest(roots * _SPACING / math.pi, roots**2, whole=0.5 / math.sqrt(shear))


def _with_the_rest(weights: Floats, rates: Floats, whole: float) -> tuple[Floats, Floats]:
    """Add one very fast term, which makes up the `whole` area under W."""
    rate = 100 * rates[-1]
    weight = max(whole - (weights / rates).sum(), 0) * rate
    return np.append(weights, weight), np.append(rates, rate)


def memories(
    net: Network, pipes: Sequence[Pipe], flows: Sequence[float], reaches: Sequence[float], dt: float
) -> tuple[Floats, Floats]:
    """Each pipe's row of decays in one step, and of gains in head for each m³/s of change.

    `reaches` are the lengths of a reach. The steady `flows` choose the weighting functions.
    """
    viscosity = (net.law if isinstance(net.law, DarcyWeisbach) else DarcyWeisbach()).viscosity
    rows = []
    for pipe, flow, reach in zip(pipes, flows, reaches, strict=True):
        diameter = pipe.diameter or math.nan
        step = 4 * viscosity * dt / diameter**2
        reynolds = abs(flow) * diameter / (area(diameter) * viscosity)
        if reynolds <= LAMINAR_LIMIT:
            weights, rates = laminar_terms(_FLEETING / step)
        else:
            weights, rates = turbulent_terms(reynolds, _FLEETING / step)
        size = 16 * viscosity * reach / (net.gravity * diameter**2 * area(diameter))
        # The flow is taken to change evenly through the step.
        gain = -size * weights * np.expm1(-rates * step) / (rates * step)
        rows.append((np.exp(-rates * step), gain))
    table = np.zeros((2, len(rows), max((len(decay) for decay, _ in rows), default=0)))
    for k, row in enumerate(rows):
        table[:, k, : len(row[0])] = row
    return table[0], table[1]
