"""Multipliers to SI, and the units in which a problem is shown.

Multiply to enter a value and divide to read one:

>>> round(500 * gpm / lps, 2)
31.55
"""

from dataclasses import dataclass, fields, replace

from hydrocourse.errors import unknown


class InSI(float):
    """A value such as `84.5 * lps`. An exercise that asks for L/s must not take it for 0.0845."""

    unit: str


class _Multiplier(InSI):
    def __rmul__(self, number: float) -> float:
        if type(number) not in (int, float):
            return super().__rmul__(number)
        value = InSI(float(self) * number)
        value.unit = self.unit
        return value


def _multiplier(size: float, unit: str) -> float:
    multiplier = _Multiplier(size)
    multiplier.unit = unit
    return multiplier


m = 1.0
mm = 1e-3
cm = 1e-2
km = 1e3
inch = 0.0254
ft = 0.3048
mile = 5280 * ft

minute = 60.0
hour = 3600.0
day = 86_400.0

litre = 1e-3
gallon = 231 * inch**3
lps = litre
lpm = litre / minute
mld = 1e6 * litre / day
cmh = 1 / hour
cmd = 1 / day
cfs = ft**3
gpm = gallon / minute
mgd = 1e6 * gallon / day
imgd = 4.54609e6 * litre / day
afd = 43_560 * ft**3 / day

lbf = 0.45359237 * 9.80665
kPa = 1e3
MPa = 1e6
GPa = 1e9
bar = 1e5
psi = lbf / inch**2

kW = 1e3
kWh = kW * hour
hp = 550 * ft * lbf

_LENGTHS = {"m": m, "mm": mm, "cm": cm, "km": km, "in": inch, "ft": ft, "mile": mile}
_FLOWS = {"m³/s": 1.0, "L/s": lps, "L/min": lpm, "ML/d": mld, "m³/h": cmh, "m³/d": cmd}
_FLOWS |= {"cfs": cfs, "gpm": gpm, "mgd": mgd, "imgd": imgd, "afd": afd}

# For each quantity, the size in SI of every unit that it can be shown in.
SIZES = {
    "flow": _FLOWS,
    "head": _LENGTHS,
    "length": _LENGTHS,
    "diameter": _LENGTHS,
    "roughness": _LENGTHS | {"millifeet": ft / 1000},
    "velocity": {"m/s": 1.0, "ft/s": ft},
    "pressure": {"Pa": 1.0, "kPa": kPa, "MPa": MPa, "bar": bar, "psi": psi},
}

# The units that exercises ask for. They are wrapped last, so that SIZES holds plain numbers.
lps, mm, kW = _multiplier(lps, "L/s"), _multiplier(mm, "mm"), _multiplier(kW, "kW")
gpm, inch, psi = _multiplier(gpm, "gpm"), _multiplier(inch, "in"), _multiplier(psi, "psi")


def headed(text: str, unit: str) -> str:
    """A column's heading, with its unit if it has one."""
    return f"{text} ({unit})" if unit else text


@dataclass(frozen=True)
class Units:
    """The units of a problem's tables and plots. They never affect a calculation.

    >>> US.heading("Demand", "flow"), round(US.size("pressure"))
    ('Demand (gpm)', 6895)
    """

    flow: str = "m³/s"
    head: str = "m"
    length: str = "m"
    diameter: str = "mm"
    roughness: str = "mm"
    velocity: str = "m/s"
    pressure: str = "kPa"

    def __post_init__(self) -> None:
        if self.flow == self.head == "":
            return
        for quantity in (field.name for field in fields(self)):
            if getattr(self, quantity) not in SIZES[quantity]:
                raise unknown(f"{quantity} unit", getattr(self, quantity), SIZES[quantity])

    def size(self, quantity: str) -> float:
        """The size in SI of the unit for `quantity`: divide an SI value by it to show it."""
        return SIZES[quantity][unit] if (unit := getattr(self, quantity)) else 1.0

    def written(self, value: float, quantity: str, figures: int = 6) -> str:
        """An SI value with its unit, for a sentence or a label.

        >>> US.written(0.3048, "diameter"), NONE.written(-2 / 3, "flow", 3)
        ('12 in', '-0.667')
        """
        return f"{value / self.size(quantity):z.{figures}g} {getattr(self, quantity)}".strip()

    def heading(self, text: str, quantity: str) -> str:
        return headed(text, getattr(self, quantity))

    def resistance(self, exponent: float) -> str:
        """The unit of R in h = R Qⁿ, in a hand table.

        >>> SI.resistance(2), US.resistance(1.852)
        ('s²/m⁵', 'ft/cfs^1.852')
        """
        head, flow = self.by_hand.head, self.by_hand.flow
        if not head:
            return ""
        if exponent == 2:
            return f"s²/{head}⁵"
        return f"{head}/{flow if flow.isalpha() else f'({flow})'}^{exponent:g}"

    @property
    def by_hand(self) -> "Units":
        """The coherent units of a hand table, in which h = R Qⁿ needs no conversion factor."""
        if not self.head:
            return self
        if self.head == "ft":
            return replace(self, flow="cfs")
        return replace(self, flow="m³/s", head="m")


SI = Units()
US = Units("gpm", "ft", "ft", "in", "in", "ft/s", "psi")
# For a problem that gives only each pipe's K in h = K Qⁿ, and flows as bare numbers.
NONE = Units(flow="", head="")
