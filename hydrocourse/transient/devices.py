"""What protects a system from a transient: a surge tank or an air vessel at a junction."""

from dataclasses import KW_ONLY, dataclass

from hydrocourse.errors import InputError, finite, positive, warn
from hydrocourse.physics.laws import minor_resistance


@dataclass(frozen=True)
class SurgeTank:
    """An open shaft of `diameter` (m), whose level starts at the junction's steady head.

    An orifice of `orifice_diameter` (m) at its foot passes Q = C_d A √(2 g h), either way.
    """

    junction: str
    diameter: float
    _: KW_ONLY
    orifice_diameter: float | None = None
    discharge_coefficient: float = 0.6

    def __post_init__(self) -> None:
        _check_diameter(self, "diameter", most=150)
        _check_orifices(self, "orifice_diameter")
        if (self.orifice_diameter or 0) > self.diameter:
            raise InputError(
                f"{self.label}: the orifice is {self.orifice_diameter:g} m across, in a tank of "
                f"{self.diameter:g} m. Give both in metres."
            )

    @property
    def label(self) -> str:
        return f"Surge tank at '{self.junction}'"


@dataclass(frozen=True)
class AirVessel:
    """A closed vessel with `air_volume` (m³) of air at the steady pressure, and p Wᵐ constant.

    W is the air's volume, and `exponent` is m, from 1 (isothermal) to 1.4 (adiabatic). Water passes
    an orifice of `orifice_diameter` (m) either way, unless `inflow_diameter` gives another for the
    way in. Give `total_volume` (m³) to be warned if the vessel runs out of water.
    """

    junction: str
    air_volume: float
    _: KW_ONLY
    exponent: float = 1.2
    orifice_diameter: float | None = None
    inflow_diameter: float | None = None
    discharge_coefficient: float = 0.6
    total_volume: float | None = None

    def __post_init__(self) -> None:
        owner = self.label
        positive(owner, "air_volume", self.air_volume)
        _check_orifices(self, "orifice_diameter", "inflow_diameter")
        if not 1 <= finite(owner, "exponent", self.exponent) <= 1.4:
            raise InputError(f"{owner}: exponent is {self.exponent:g}. Give one from 1 to 1.4.")
        total = self.total_volume
        if total is not None and finite(owner, "total_volume", total) <= self.air_volume:
            raise InputError(
                f"{owner}: total_volume is {total:g} m³, which leaves no room for water. "
                f"Give more than the air_volume, {self.air_volume:g} m³."
            )
        if total is not None and total > 100 * self.air_volume:
            warn(
                f"{owner}: total_volume is {total:g} m³, and the air_volume only "
                f"{self.air_volume:g} m³. Give both in m³: 1000 litres is 1 m³."
            )

    @property
    def label(self) -> str:
        return f"Air vessel at '{self.junction}'"


Device = SurgeTank | AirVessel


def orifice_resistance(device: Device, diameter: float | None, gravity: float) -> float:
    """R in h = R Q² for one of a device's orifices; zero if there is none."""
    if diameter is None:
        return 0.0
    return minor_resistance(device.discharge_coefficient**-2, diameter, gravity)


def _check_orifices(device: Device, *quantities: str) -> None:
    owner = device.label
    if (value := positive(owner, "discharge_coefficient", device.discharge_coefficient)) > 1:
        raise InputError(f"{owner}: discharge_coefficient is {value:g}. Give 1 or less.")
    for quantity in quantities:
        if getattr(device, quantity) is not None:
            _check_diameter(device, quantity, most=15)


def _check_diameter(device: Device, quantity: str, most: float) -> None:
    if (size := positive(device.label, quantity, getattr(device, quantity))) > most:
        warn(f"{device.label}: {quantity} is {size:g} m. For millimetres write {size:g} * mm.")
