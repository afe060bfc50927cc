"""The speed of a pressure wave in a pipe, and the head that it carries."""

import math

from hydrocourse.errors import InputError, finite, positive, unknown, warn
from hydrocourse.physics import GRAVITY
from hydrocourse.physics.water import water_density
from hydrocourse.units import GPa

BULK_MODULUS = 2.19 * GPa  # water at 20 °C

# Typical Young's moduli; for the plastics, under a brief load. Prefer a maker's own figure.
MATERIALS = {
    "steel": 207 * GPa,
    "ductile iron": 170 * GPa,
    "copper": 120 * GPa,
    "cast iron": 100 * GPa,
    "concrete": 30 * GPa,
    "asbestos cement": 24 * GPa,
    "PVC": 3 * GPa,
    "HDPE": 0.8 * GPa,
}
USUAL_SPEEDS = 50, 2000  # m/s: beyond these, a wave speed is probably in another unit
_OWNER = "Wave speed"


def wave_speed(
    diameter: float,
    thickness: float,
    material: str | float,
    *,
    bulk_modulus: float = BULK_MODULUS,
    density: float = water_density(20),
    restraint: float = 1.0,
) -> float:
    """Wave speed (m/s) in a thin-walled pipe: a² = (K/ρ) / (1 + c K D / (e E)).

    `material` is a name, or Young's modulus E in Pa. `restraint` is c: 1 for a pipe with
    expansion joints, and 1 − μ² for one anchored throughout, μ being Poisson's ratio.

    >>> round(wave_speed(0.5, 0.01, "steel")), round(wave_speed(0.5, 0.02, 3e9))
    (1198, 338)
    """
    slenderness = positive(_OWNER, "diameter", diameter) / positive(_OWNER, "thickness", thickness)
    if not 2 <= slenderness <= 1000:
        warn(
            f"{_OWNER}: the wall is {thickness:g} m thick in a pipe of {diameter:g} m. "
            "Give both in metres: write 10 * mm, from hydrocourse.units."
        )
    if not 400 < positive(_OWNER, "density", density) < 3000:
        warn(f"{_OWNER}: the density is {density:g} kg/m³. Water's is about 998 (62.3 lb/ft³).")
    if positive(_OWNER, "restraint", restraint) > 2:
        warn(f"{_OWNER}: restraint is {restraint:g}. It is usually 0.8 to 1.")
    stiffness = _modulus("bulk_modulus", bulk_modulus)
    stretch = restraint * slenderness / _youngs_modulus(material)
    return math.sqrt(stiffness / density / (1 + stiffness * stretch))


def joukowsky_rise(wave_speed: float, velocity_drop: float, gravity: float = GRAVITY) -> float:
    """Head rise (m) when flow slows within 2L/a: ΔH = a ΔV / g.

    >>> round(joukowsky_rise(1000, 1), 1)
    101.9
    """
    owner = "Joukowsky's rise"
    speed = positive(owner, "wave_speed", wave_speed)
    drop = finite(owner, "velocity_drop", velocity_drop)
    if not 9 < positive(owner, "gravity", gravity) < 11:
        warn(f"{owner}: gravity is {gravity:g} m/s². It is 9.81 m/s², even for a problem in feet.")
    elif not USUAL_SPEEDS[0] <= speed <= USUAL_SPEEDS[1]:
        warn(f"{owner}: wave_speed is {speed:g} m/s. In water it is usually 200 to 1400 m/s.")
    if abs(drop) > 30:
        warn(f"{owner}: velocity_drop is {drop:g} m/s. In a pipe it is seldom above 5 m/s.")
    return speed * drop / gravity


def _youngs_modulus(material: str | float) -> float:
    if not isinstance(material, str):
        return _modulus("Young's modulus", material)
    wanted = material.strip().lower().replace("_", " ").replace("-", " ")
    for name, modulus in MATERIALS.items():
        if name.lower() == wanted:
            return modulus
    raise unknown("material", material, MATERIALS, _OWNER)


def _modulus(quantity: str, value: float) -> float:
    if positive(_OWNER, quantity, value) < 1e6:  # softer than rubber
        raise InputError(
            f"{_OWNER}: {quantity} is {value:g} Pa. Give it in pascals: write {value:g} * GPa "
            "(or * MPa), from hydrocourse.units."
        )
    if value < 0.25 * GPa:  # steel's modulus in psi or in kPa is below this, and plastics' above
        warn(
            f"{_OWNER}: {quantity} is {value:g} Pa, which is very soft. If it is in psi or kPa, "
            "multiply it by psi or kPa, from hydrocourse.units."
        )
    return value
