"""A column's heading: its words and its unit, however they were spelt."""

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from hydrocourse.units import SIZES, day, ft, gallon, hour, lbf, litre, minute

_POUND = 0.45359237
_SIZES = SIZES | {
    "flow": SIZES["flow"]
    | {"m³/min": 1 / minute, "L/h": litre / hour, "L/d": litre / day}
    | {"ft³/min": ft**3 / minute, "gpd": gallon / day},
    "viscosity": {"m²/s": 1.0, "ft²/s": ft**2, "cSt": 1e-6},
    "gravity": {"m/s²": 1.0, "ft/s²": ft},
    "density": {"kg/m³": 1.0, "lb/ft³": _POUND / ft**3, "slug/ft³": lbf / ft**4},
    "specific weight": {"N/m³": 1.0, "kN/m³": 1e3, "lb/ft³": lbf / ft**3},
    "temperature": {"°C": 1.0, "°F": 5 / 9},
}
_OTHER_SPELLINGS = {
    "m": "metre metres meter meters masl ma.s.l mamsl maod mahd mabovedatum mh2o",
    "mm": "millimetre millimetres millimeter millimeters",
    "ft": "feet foot '",
    "in": 'inch inches ins "',
    "mile": "miles mi",
    "millifeet": "mft 0.001ft",
    "m³/s": "cms cumec cumecs m3s m3s-1 m3/sec",
    "L/s": "lps ls ls-1 l/sec lit/s litre/s litres/s liter/s liters/s dm3/s",
    "L/min": "lpm",
    "ML/d": "mld ml/day",
    "m³/h": "cmh m3h m3/hr",
    "m³/d": "cmd m3/day",
    "cfs": "ft3/s ft3s ft3/sec cusec cusecs",
    "gpm": "gal/min usgpm",
    "gpd": "gal/d",
    "ft³/min": "cfm",
    "cSt": "mm2/s",
    "lb/ft³": "lbf/ft3 pcf",
    "°C": "degc celsius",
    "°F": "degf fahrenheit",
    "s²/m⁵": "s2m-5 s2/m?",  # a Western code page has no ⁵
    "s²/ft⁵": "s2/ft?",
    "": "- none dimensionless",
}
# The parts of a flow, so that "litres per second" and "lit/sec" are both L/s.
_VOLUMES = {
    "l": "l|lt|ltrs?|lits?|litres?|liters?|dm3",
    "m3": "m3|cu\\.?m|cubicmet(?:re|er)s?",
    "ft3": "ft3|cu\\.?ft|cubicf(?:ee|oo)t",
    "gal": "(?:us)?gal(?:lon)?s?",
}
_TIMES = {"s": "s|secs?|seconds?", "min": "mins?|minutes?", "h": "h|hrs?|hours?", "d": "d|days?"}
_RESISTANCE_UNITS = {"s²/m⁵": "m,m³/s", "SI": "m,m³/s", "s²/ft⁵": "ft,cfs"}
_GREEK = {"σ": "sum", "∑": "sum", "δ": "delta", "∆": "delta", "ε": "epsilon", "ν": "nu"}


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold().replace("−", "-")


def _unit_key(text: str) -> str:
    return re.sub(r"[\s^*·°{}]|\.$", "", _folded(text))


_UNITS = {
    _unit_key(unit): unit for units in [*_SIZES.values(), list(_RESISTANCE_UNITS)] for unit in units
}
_UNITS |= {other: unit for unit, others in _OTHER_SPELLINGS.items() for other in others.split()}


@lru_cache(4096)
def key(text: str) -> str:
    """Words without their case, spaces and punctuation.

    >>> key("ΣK_L"), key(" Start node ")
    ('sumkl', 'startnode')
    """
    return "".join(_GREEK.get(c, c * c.isalnum()) for c in _folded(text))


@lru_cache(4096)
def unit_named(text: str) -> str | None:
    """The package's spelling of a unit, if it is one.

    >>> unit_named("M^3/S"), unit_named("Gpm"), unit_named("lit/sec"), unit_named("furlong")
    ('m³/s', 'gpm', 'L/s', None)
    """
    spelt = _unit_key(text)
    if spelt not in _UNITS and (flow := re.fullmatch(r"(.{1,20}?)\.?(?:/|per)(.+)", spelt)):
        spelt = "/".join(
            next((short for short, long in parts.items() if re.fullmatch(long, part)), "?")
            for part, parts in zip(flow.groups(), (_VOLUMES, _TIMES), strict=True)
        )
    return _UNITS.get(spelt)


def sizes(quantity: str) -> Mapping[str, float]:
    """The size in SI of each unit of a quantity."""
    return _SIZES[quantity]


def head_and_flow_sizes(unit: str) -> tuple[float, float] | None:
    """The units of h and Q in which a coefficient of h = R Qⁿ is stated.

    >>> head_and_flow_sizes("m, l/s"), head_and_flow_sizes("s²/m⁵")
    ((1.0, 0.001), (1.0, 1.0))
    """
    parts = [unit_named(part) or "" for part in re.split("[,;]", _RESISTANCE_UNITS.get(unit, unit))]
    if len(parts) == 2 and parts[0] in SIZES["head"] and parts[1] in sizes("flow"):
        return SIZES["head"][parts[0]], sizes("flow")[parts[1]]
    return None


class Heading(NamedTuple):
    """A heading as typed, its words, and its unit: ours if we know it, else as typed, else ""."""

    text: str
    words: str
    unit: str

    @classmethod
    @lru_cache(4096)  # finding the header reads each cell many times
    def of(cls, text: str) -> "Heading":
        """
        >>> [Heading.of(text)[1:] for text in ("Length [Ft]", "demand_lps", "Start node")]
        [('Length', 'ft'), ('demand', 'L/s'), ('Start node', '')]
        """
        text = " ".join(text.split())
        if len(text) > 80:
            return cls(text, text, "")
        if bracketed := re.fullmatch(r"(.+?) ?[(\[（]((?:[^()]|\([^()]*\))*?)[)\]）][*:]?", text):
            unit = unit_named(bracketed[2])
            is_formula = key(bracketed[1]) in ("sum", "s", "") or bracketed[1].endswith("^")
            if unit is None and is_formula:  # Σ(Q/h), in any code page, or Q^(n-1)
                return cls(text, text, "")
            return cls(text, bracketed[1], bracketed[2].strip() if unit is None else unit)
        for gap in re.finditer(r",? in |[ ,_/]+", text):
            unit = unit_named(text[gap.end() :])
            if gap.start() and unit and unit not in ("°C", "°F"):  # Hazen-Williams C, Darcy f
                return cls(text, text[: gap.start()], unit)
        return cls(text, text, "")


def unit_remedy(heading: Heading, quantity: str) -> str:
    """No one unit is offered, since to copy the wrong one would give a wrong answer."""
    choices = ", ".join(sizes(quantity))
    if heading.unit:
        return (
            f"'{heading.unit}' is no unit of {quantity} that is known here. Unless it is another "
            f"spelling of one, convert the numbers to one of {choices}."
        )
    return f"the unit is missing. Add in brackets the one that the numbers are in: {choices}."
