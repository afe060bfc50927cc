"""EPANET's units and constants, for reading and for writing.

EPANET works in feet and cfs, and rounds its factors: 28.317 L/s to the cfs, 1.9837 afd. We keep a
file's data as typed and carry that rounding in the law's constants, so that the heads agree.
"""

import math
from dataclasses import dataclass, replace
from functools import cached_property

from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Law, Manning
from hydrocourse.units import SI, SIZES, US, Units, cfs, ft, hp, inch, kW, mm, psi

# Each flow unit's name here, and how many of it EPANET counts to the cfs.
FLOW_UNITS = {
    "CFS": ("cfs", 1.0),
    "GPM": ("gpm", 448.831),
    "MGD": ("mgd", 0.64632),
    "IMGD": ("imgd", 0.5382),
    "AFD": ("afd", 1.9837),
    "LPS": ("L/s", 28.317),
    "LPM": ("L/min", 1699.0),
    "MLD": ("ML/d", 2.4466),
    "CMH": ("m³/h", 101.94),
    "CMD": ("m³/d", 2446.6),
    "CMS": ("m³/s", 0.028317),
}
# Each pressure unit's name here, and how many of it EPANET counts to the psi.
PRESSURE_UNITS = {"PSI": ("psi", 1.0), "KPA": ("kPa", 6.895), "BAR": ("bar", 0.068948)}
HEAD_UNITS = {"METERS": 1.0, "FEET": ft}
FORMULAS = {"H-W": HazenWilliams, "D-W": DarcyWeisbach, "C-M": Manning}
VISCOSITY = 1.1e-5 * ft**2
WATER_WEIGHT = 0.4333 * psi / ft  # N/m³
_GRAVITY = 32.2 * ft
_MINOR_LOSS_GRAVITY = 8 / (math.pi**2 * 0.02517) * ft  # from h = 0.02517 K Q² / d⁴


@dataclass(frozen=True)
class Dialect:
    """The size in SI of one of each of a file's units, and the law that EPANET applies to it."""

    flow_unit: str = "GPM"
    formula: str = "H-W"
    pressure_unit: str | None = None
    specific_gravity: float = 1.0
    viscosity: float = VISCOSITY

    @cached_property
    def us(self) -> bool:
        return self.flow_unit in ("CFS", "GPM", "MGD", "IMGD", "AFD")

    @cached_property
    def flow(self) -> float:
        return SIZES["flow"][FLOW_UNITS[self.flow_unit][0]]

    @cached_property
    def length(self) -> float:
        return ft if self.us else 1.0

    @cached_property
    def diameter(self) -> float:
        return inch if self.us else mm

    @cached_property
    def roughness(self) -> float:
        return self.length / 1000 if self.formula == "D-W" else 1.0

    @property
    def weight(self) -> float:
        """ρ g (N/m³)."""
        return WATER_WEIGHT * self.specific_gravity

    @property
    def pressure(self) -> float:
        if self.pressure_unit in PRESSURE_UNITS:
            return psi / PRESSURE_UNITS[self.pressure_unit][1]
        if self.pressure_unit in HEAD_UNITS:
            return HEAD_UNITS[self.pressure_unit] * self.weight
        return self.emitter_pressure

    @property
    def emitter_pressure(self) -> float:
        """Emitters take psi or metres, whatever the pressure unit."""
        return psi if self.us else self.weight

    @property
    def power(self) -> float:
        return hp if self.us else kW

    @property
    def pump_weight(self) -> float:
        """The ρ g behind H = 8.814 hp / Q. Specific gravity does not enter it."""
        return (hp if self.us else 0.7457 * kW) / (8.814 * ft * cfs) * self.rounding

    @property
    def rounding(self) -> float:
        """The flow that EPANET works with, over the true one."""
        return cfs / (FLOW_UNITS[self.flow_unit][1] * self.flow)

    @property
    def law(self) -> Law:
        if self.formula == "D-W":
            return DarcyWeisbach("swamee-jain", self.viscosity / self.rounding)
        if self.formula == "C-M":
            constant = (4 / (1.49 * math.pi)) ** 2 * 4**1.333
            return Manning.from_us(constant * self.rounding**2, 5.333)
        return HazenWilliams.from_us(4.727 * self.rounding**HazenWilliams.exponent, 4.871)

    @cached_property
    def gravity(self) -> float:
        return (_GRAVITY if self.formula == "D-W" else _MINOR_LOSS_GRAVITY) / self.rounding**2

    @cached_property
    def minor_loss(self) -> float:
        """1, but for Darcy-Weisbach, whose g is not quite that of EPANET's minor losses."""
        return _GRAVITY / _MINOR_LOSS_GRAVITY if self.formula == "D-W" else 1.0

    @property
    def units(self) -> Units:
        units = replace(US, roughness="millifeet") if self.us else SI
        pressure = PRESSURE_UNITS.get(self.pressure_unit or "", (units.pressure,))[0]
        return replace(units, flow=FLOW_UNITS[self.flow_unit][0], pressure=pressure)
