"""The three friction laws, each in the form h = R Q |Q|ⁿ⁻¹.

A law's `resistance` returns R and the local exponent d(ln h)/d(ln Q), so that the slope of the
loss is that exponent times h/Q. The two exponents differ only where f changes with the flow.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, ClassVar, Self

import numpy as np

from hydrocourse.errors import InputError, positive
from hydrocourse.physics import Floats
from hydrocourse.physics.friction import formula_name, friction_and_slope
from hydrocourse.physics.water import water_viscosity
from hydrocourse.units import ft


def area(diameter: Any) -> Any:
    """Area (m²) of a full circular pipe: A = π D² / 4."""
    return math.pi * diameter**2 / 4


def minor_resistance(coefficient: Any, diameter: Any, gravity: float) -> Any:
    """R (s²/m⁵) of a loss of K velocity heads: R = K / (2 g A²).

    >>> round(minor_resistance(1, 0.3, 9.81), 2)
    10.2
    """
    return coefficient / (2 * gravity * area(diameter) ** 2)


@dataclass(frozen=True)
class DarcyWeisbach:
    """h = f (L/D) V²/2g. A pipe's roughness is ε in metres.

    `friction` is "colebrook", "haaland", "swamee-jain", or one fixed f for every pipe.
    `viscosity` is kinematic, in m²/s.
    """

    friction: str | float = "colebrook"
    viscosity: float = water_viscosity(20)
    exponent: ClassVar[float] = 2.0

    def __post_init__(self) -> None:
        positive("Darcy-Weisbach", "viscosity", self.viscosity)
        if isinstance(self.friction, str):
            object.__setattr__(self, "friction", formula_name(self.friction))
        else:
            positive("Darcy-Weisbach", "the friction factor", self.friction)

    def resistance(
        self, flow: Floats, length: Floats, diameter: Floats, roughness: Floats, gravity: float
    ) -> tuple[Floats, Floats | float]:
        return self.for_pipes(length, diameter, roughness, gravity)(np.abs(flow))

    def for_pipes(
        self, length: Floats, diameter: Floats, roughness: Floats, gravity: float
    ) -> Callable[[Floats], tuple[Floats, Floats | float]]:
        """`resistance` as a function of |Q| alone, for a solver that asks at every trial."""
        per_unit_f = minor_resistance(length / diameter, diameter, gravity)
        per_unit_flow = diameter / (area(diameter) * self.viscosity)
        return partial(self._at_flow, per_unit_f, per_unit_flow, roughness / diameter)

    def _at_flow(
        self, per_unit_f: Floats, per_unit_flow: Floats, relative_roughness: Floats, flow: Floats
    ) -> tuple[Floats, Floats | float]:
        if not isinstance(self.friction, str):
            return self.friction * per_unit_f, self.exponent
        f, slope = friction_and_slope(flow * per_unit_flow, relative_roughness, self.friction)
        return f * per_unit_f, self.exponent + slope / f


@dataclass(frozen=True)
class _PowerLaw:
    """R = constant × L × roughnessᵖ / D^diameter_exponent, whatever the flow."""

    constant: float
    diameter_exponent: float
    exponent: ClassVar[float]
    _roughness_exponent: ClassVar[float]

    def __post_init__(self) -> None:
        # Texts differ by a few per cent. Anything further off is another quantity or unit.
        law = type(self)
        for quantity in "constant", "diameter_exponent":
            value = positive(law.__name__, quantity, getattr(self, quantity))
            if not 0.75 < value / getattr(law, quantity) < 1.25:
                raise InputError(
                    f"{law.__name__}: {quantity} is {value:g}, and in SI it is about "
                    f"{getattr(law, quantity):.4g}. Each pipe has its own roughness, so write "
                    f"hc.{law.__name__}(). For constants in feet and cfs, use its from_us."
                )

    @classmethod
    def from_us(cls, constant: float, diameter_exponent: float) -> Self:
        """The law from the constants of a text that works in feet and cfs."""
        return cls(constant * ft ** (diameter_exponent - 3 * cls.exponent), diameter_exponent)

    def resistance(
        self, flow: Floats, length: Floats, diameter: Floats, roughness: Floats, gravity: float
    ) -> tuple[Floats, Floats | float]:
        wall = roughness**self._roughness_exponent
        return self.constant * length * wall / diameter**self.diameter_exponent, self.exponent


@dataclass(frozen=True)
class HazenWilliams(_PowerLaw):
    """h = 10.667 L Q^1.852 / (C^1.852 D^4.871), with EPANET's constants. Roughness is C.

    >>> round(HazenWilliams().constant, 3)
    10.667
    """

    constant: float = 4.727 * ft ** (4.871 - 3 * 1.852)
    diameter_exponent: float = 4.871
    exponent: ClassVar[float] = 1.852
    _roughness_exponent: ClassVar[float] = -1.852


@dataclass(frozen=True)
class Manning(_PowerLaw):
    """h = 10.29 n² L Q² / D^(16/3), Manning's formula for a full pipe. Roughness is n.

    >>> round(Manning().constant, 2)
    10.29
    """

    constant: float = 4 ** (10 / 3) / math.pi**2
    diameter_exponent: float = 16 / 3
    exponent: ClassVar[float] = 2.0
    _roughness_exponent: ClassVar[float] = 2.0


Law = DarcyWeisbach | HazenWilliams | Manning
