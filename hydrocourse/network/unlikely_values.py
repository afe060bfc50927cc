"""Warnings for values that are possible, but were probably typed in the wrong unit or place."""

from collections.abc import Iterator

from hydrocourse.errors import InputError, warn
from hydrocourse.network.elements import Link, Pipe, Pump
from hydrocourse.physics.laws import DarcyWeisbach, HazenWilliams, Law, Manning

UNLIKELY = {
    "diameter": "is an unlikely diameter.",
    "roughness": "is very rough for a pipe of this diameter.",
    "C": "is an unlikely Hazen-Williams C, which is usually 60 to 150.",
    "Manning n": "is an unlikely Manning n, which is usually 0.009 to 0.02.",
    "friction factor": "is an unlikely Darcy f, which is usually 0.008 to 0.08: 4 times Fanning's.",
}
_REMEDIES = {
    "diameter": " Give it in metres: for millimetres write * mm, from hydrocourse.units.",
    "roughness": " If millimetres were meant, write {0:g} * mm. If it is a Hazen-Williams C, "
    "start from hc.Network(hc.HazenWilliams()).",
}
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
    if not isinstance(law.friction, str) and not _usual(law.friction):
        warn(f"The friction factor is {law.friction:g}. That {UNLIKELY['friction factor']}")
    if law.viscosity >= _LEAST_DYNAMIC_VISCOSITY:
        warn(
            f"The kinematic viscosity is {law.viscosity:g} m²/s, as of a thick oil. Water's is "
            "about 1e-6 m²/s. If this is a dynamic viscosity, divide it by the density."
        )


def unlikely_sizes(link: Link, law: Law) -> Iterator[tuple[str, float]]:
    """The link's doubtful values, each named as in UNLIKELY."""
    diameter = 0 if isinstance(link, Pump) else link.diameter or 0
    if isinstance(link, Pipe) and link.friction_factor and not _usual(link.friction_factor):
        yield "friction factor", link.friction_factor
    if isinstance(link, Pipe) and (wall := link.roughness) is not None:
        # The Moody chart ends at ε/D = 0.05.
        if isinstance(law, DarcyWeisbach) and diameter and wall > 0.05 * diameter:
            yield "roughness", wall
        elif isinstance(law, HazenWilliams) and not 10 <= wall <= 200:
            yield "C", wall
        elif isinstance(law, Manning) and wall > 0.1:
            yield "Manning n", wall
    if diameter and not 0.003 <= diameter <= 5:
        yield "diameter", diameter


def doubt_link(link: Link, law: Law) -> None:
    for quantity, value in unlikely_sizes(link, law):
        if quantity == "roughness" and isinstance(link, Pipe) and not needs_roughness(link, law):
            continue
        in_metres = quantity in ("diameter", "roughness")
        message = f"{link.label}: the {quantity} is {value:g}{' m' * in_metres}. That "
        message += UNLIKELY[quantity] + _REMEDIES.get(quantity, "").format(value)
        if quantity == "roughness" and value > getattr(link, "diameter", 0):
            raise InputError(message)
        warn(message)


def _usual(friction_factor: float) -> bool:
    return 0.006 <= friction_factor <= 0.2
