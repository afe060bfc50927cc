"""Warnings for values that are possible, but were probably typed in the wrong unit or place."""

from hydrocourse.elements import Link, Pipe, Pump
from hydrocourse.errors import InputError, warn
from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Law, Manning

WIDEST_LIKELY = 5.0  # m
ROUGHEST_LIKELY = 0.05  # ε/D, at the top of the Moody chart
LEAST_LIKELY_C, MOST_LIKELY_N = 10, 0.1
_LEAST_DYNAMIC_VISCOSITY = 2.8e-4  # Pa s: water's, at the boil


def needs_roughness(pipe: Pipe, law: Law) -> bool:
    one_factor = isinstance(law, DarcyWeisbach) and not isinstance(law.friction, str)
    return pipe.friction_factor is None and pipe.resistance is None and not one_factor


def doubt_constants(law: Law, gravity: float, density: float) -> None:
    if not 9 < gravity < 11:
        warn(f"Gravity is {gravity:g} m/s². It is 9.81 m/s², even for a problem in feet.")
    if not 400 < density < 3000:
        warn(f"The density is {density:g} kg/m³. Water's is about 998 kg/m³ (62.3 lb/ft³).")
    if not isinstance(law, DarcyWeisbach):
        return
    if not isinstance(law.friction, str):
        _doubt_factor("Darcy-Weisbach", law.friction)
    if law.viscosity >= _LEAST_DYNAMIC_VISCOSITY:
        warn(
            f"The kinematic viscosity is {law.viscosity:g} m²/s, as of a thick oil. Water's is "
            "about 1e-6 m²/s. If this is a dynamic viscosity, divide it by the density."
        )


def doubt_link(link: Link, law: Law) -> None:
    diameter = 0 if isinstance(link, Pump) else link.diameter or 0
    if isinstance(link, Pipe) and link.friction_factor:
        _doubt_factor(link.label, link.friction_factor)
    if isinstance(link, Pipe) and needs_roughness(link, law):
        _doubt_roughness(link.label, link.roughness or 0, diameter, law)
    if diameter > WIDEST_LIKELY:
        warn(
            f"{link.label}: diameter is {diameter:g} m. Millimetres were probably meant: "
            f"write {diameter:g} * mm (or * inch), from hydrocourse.units."
        )


def _doubt_factor(owner: str, factor: float) -> None:
    if not 0.004 <= factor <= 0.5:
        warn(f"{owner}: the friction factor is {factor:g}. Darcy's f is usually 0.008-0.08.")


def _doubt_roughness(owner: str, value: float, diameter: float, law: Law) -> None:
    if isinstance(law, DarcyWeisbach) and value > ROUGHEST_LIKELY * diameter:
        message = (
            f"{owner}: roughness is {value:g} m in a pipe of {diameter:g} m. "
            f"If millimetres were meant, write {value:g} * mm. If it is a "
            "Hazen-Williams C, start from hc.Network(hc.HazenWilliams())."
        )
        if value > diameter:
            raise InputError(message)
        warn(message)
    if isinstance(law, HazenWilliams) and value < LEAST_LIKELY_C:
        warn(f"{owner}: roughness is {value:g}. Hazen-Williams C is usually 60-150.")
    if isinstance(law, Manning) and value > MOST_LIKELY_N:
        warn(f"{owner}: roughness is {value:g}. Manning's n is usually 0.009-0.02.")
