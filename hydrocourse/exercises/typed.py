"""A number as a person types it. The text is matched against patterns, and never evaluated."""

import math
import re
import unicodedata
from functools import cache
from typing import NamedTuple

from hydrocourse import units
from hydrocourse.checker.reading.numbers import decimal, last_digit, plain
from hydrocourse.errors import InputError
from hydrocourse.files.headings import sizes, unit_named

KINDS = {
    "length or head": {**sizes("length"), "inches": units.inch},
    "flow": sizes("flow"),
    "velocity": sizes("velocity"),
    "pressure": {**sizes("pressure"), "GPa": units.GPa, "N/m²": 1.0, "kN/m²": 1e3},
    "time": {"s": 1.0, "ms": 1e-3, "min": units.minute, "h": units.hour},
    "area": {"m²": 1.0, "cm²": 1e-4, "mm²": 1e-6, "ft²": units.ft**2, "in²": units.inch**2},
    "volume": {"m³": 1.0, "L": units.litre, "ML": 1e3, "ft³": units.ft**3, "gal": units.gallon},
    "power": {"W": 1.0, "kW": units.kW, "MW": 1e6, "hp": units.hp},
    "energy": {"J": 1.0, "kJ": 1e3, "MJ": 1e6, "kWh": 3.6e6, "MWh": 3.6e9},
    "resistance": {"s²/m⁵": 1.0, "s²/ft⁵": units.ft**-5},
    "pure number": {"": 1.0, "%": 0.01},
}
_SPELLINGS = {"sec": "s", "secs": "s", "second": "s", "seconds": "s", "minutes": "min"}
_SPELLINGS |= {"hr": "h", "hour": "h", "hours": "h", "litre": "L", "litres": "L", "liters": "L"}
_SPELLINGS |= {"m/sec": "m/s", "ms-1": "m/s", "fps": "ft/s", "psig": "psi", "percent": "%"}
_NUMBER = re.compile(
    r"(?:[^=≈]{0,20}[=≈] ?)?[~≈]? ?(?P<sign>[-+]?) ?"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?|[.,]?\d(?:[\d.,]*\d)?\.?)"
    r"(?:e(?P<e>[-+]?\d{1,3})| ?[x×*·] ?10 ?(?:\^|\*\*) ?[({]?(?P<power>[-+]?\d{1,3})[)}]?)?"
    r" ?(?:\* ?)?(?P<unit>.*)",
    re.IGNORECASE,
)
_ONE_NUMBER = "Work it out to one number, such as 12.5, 12,5 or 1.25 x 10^1."


class Typed(NamedTuple):
    """A number, and the worth of its last digit."""

    value: float
    step: float


def number_in(text: str, unit: str = "", near: float | None = None) -> Typed:
    """The number in `text`, converted to `unit`, or an InputError that says what to type.

    In 1,200 the comma may be either mark, and the reading closer to `near` is taken.

    >>> number_in("84,5", "L/s"), number_in("Q = −0.0845 m3/s", "L/s").value
    (Typed(value=84.5, step=0.1), -84.5)
    >>> number_in("1,200", near=1100).value, number_in("1,200", near=1.1).value
    (1200.0, 1.2)
    """
    match = _NUMBER.fullmatch(" ".join(plain(text[:200]).split()).strip("\"'“”"))
    ways = [decimal(match["digits"].rstrip("."), marks) for marks in (".,", ".")] if match else []
    readings = [digits for digits in ways if digits is not None]
    if not match or not readings or re.match(r"[-+/^*(,.\d]|[xX] ?\d", match["unit"]):
        raise InputError(_ONE_NUMBER)
    size = _conversion(match["unit"], unit) * float(f"1e{match['e'] or match['power'] or 0}")
    signed = -size if match["sign"] == "-" else size
    found = [Typed(float(f"{float(d) * signed:.14g}"), last_digit(d) * size) for d in readings]
    if not all(abs(value) < 1e100 for value, _ in found):
        raise InputError(_ONE_NUMBER)
    if not (near and found[0].value):
        return found[0]
    return min(found, key=lambda one: abs(math.log(abs(one.value)) - math.log(abs(near))))


@cache
def kind_of(unit: str) -> str | None:
    return next((kind for kind, known in KINDS.items() if unit in known), None)


@cache
def si_size(unit: str) -> float:
    """The unit's size in SI. One that is of no known kind is taken to be SI already."""
    return next((known[unit] for known in KINDS.values() if unit in known), 1.0)


def _folded(unit: str) -> str:
    return re.sub(r"[\s^*·()]|\.$", "", unicodedata.normalize("NFKC", unit).casefold())


def _conversion(typed: str, wanted: str) -> float:
    words = re.sub(r"(?i) (of )?(water|head|gauge)\.?$", "", typed).replace(" per ", "/")
    folded = _folded(words).replace("/second", "/s")
    if not folded or folded == _folded(wanted):
        return 1.0
    known = {_folded(unit): unit for each in KINDS.values() for unit in each} | _SPELLINGS
    unit = known.get(folded) or unit_named(folded)
    asked = f"Give it in {wanted}." if wanted else "Give a pure number, with no unit."
    if not (unit and (kind := kind_of(unit))):
        raise InputError(f"What follows the number is no unit that is known here. {asked}")
    if kind != kind_of(wanted):
        other = f", not of {kind_of(wanted)}" if wanted and kind_of(wanted) else ""
        raise InputError(f"{unit} is a unit of {kind}{other}. {asked}")
    return si_size(unit) / si_size(wanted)
