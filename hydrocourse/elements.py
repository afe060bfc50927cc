"""The nodes and links of a network. Each is immutable, and checks its own values."""

from dataclasses import dataclass
from typing import Literal

from hydrocourse.errors import InputError, finite, not_negative, positive
from hydrocourse.physics.pumps import PumpCurve

Position = tuple[float, float]
ValveKind = Literal["TCV", "PRV", "PSV", "PBV", "FCV", "GPV", "PCV"]


class _Element:
    __slots__ = ()
    name: str

    @property
    def label(self) -> str:
        """How messages refer to the element: Pipe '1'."""
        return f"{type(self).__name__} '{self.name}'"


def _check_position(owner: str, position: Position | None) -> None:
    if position is None:
        return
    if not isinstance(position, tuple | list) or len(position) != 2:
        raise InputError(f"{owner}: position is {position!r}. Give a pair, (x, y).")
    for coordinate in position:
        finite(owner, "a coordinate", coordinate)


def _check_curve(owner: str, curve: object) -> None:
    if not isinstance(curve, PumpCurve):
        raise InputError(f"{owner}: the pump curve is {curve!r}. Give hc.PumpCurve(shutoff=…).")


@dataclass(frozen=True, slots=True)
class Reservoir(_Element):
    """A node whose head is fixed."""

    name: str
    head: float
    position: Position | None = None

    def __post_init__(self) -> None:
        finite(self.label, "head", self.head)
        _check_position(self.label, self.position)

    @property
    def elevation(self) -> float:
        """The water surface, where the pressure is zero."""
        return self.head


@dataclass(frozen=True, slots=True)
class Tank(_Element):
    """A fixed head at one instant: `level` above a floor at `elevation`."""

    name: str
    elevation: float
    level: float
    min_level: float = 0.0
    max_level: float | None = None
    diameter: float | None = None
    overflow: bool = False
    position: Position | None = None

    def __post_init__(self) -> None:
        finite(self.label, "elevation", self.elevation)
        finite(self.label, "level", self.level)
        _check_position(self.label, self.position)

    @property
    def head(self) -> float:
        return self.elevation + self.level


@dataclass(frozen=True, slots=True)
class Junction(_Element):
    """A node whose head is unknown. `demand` leaves the network there; a negative one enters."""

    name: str
    elevation: float = 0.0
    demand: float = 0.0
    emitter: float = 0.0
    position: Position | None = None

    def __post_init__(self) -> None:
        owner = self.label
        finite(owner, "elevation", self.elevation)
        finite(owner, "demand", self.demand)
        not_negative(owner, "emitter", self.emitter)
        _check_position(owner, self.position)


@dataclass(frozen=True, slots=True)
class Pipe(_Element):
    """A pipe, with its fittings and perhaps a pump that drives water from `start` to `end`."""

    name: str
    start: str
    end: str
    length: float | None = None
    diameter: float | None = None
    roughness: float | None = None
    minor_loss: float = 0.0
    pump: PumpCurve | None = None
    friction_factor: float | None = None
    resistance: float | None = None
    exponent: float | None = None
    check_valve: bool = False
    closed: bool = False

    def __post_init__(self) -> None:
        owner = self.label
        for quantity, value in ("length", self.length), ("diameter", self.diameter):
            if value is not None:
                positive(owner, quantity, value)
            elif self.resistance is None:
                raise InputError(f"{owner} has no {quantity}. Give one, or give a resistance.")
        walls = [w for w in ("roughness", "friction_factor", "resistance") if self._given(w)]
        if len(walls) > 1:
            raise InputError(f"{owner} has both {walls[0]} and {walls[1]}. Give only one.")
        if not_negative(owner, "minor_loss", self.minor_loss) and self.diameter is None:
            raise InputError(f"{owner} has a minor loss but no diameter. Give the diameter.")
        if self.exponent is not None:
            if self.resistance is None:
                raise InputError(f"{owner} has an exponent but no resistance. Give both.")
            if not 1 <= finite(owner, "exponent", self.exponent) <= 3:
                raise InputError(f"{owner}: exponent is {self.exponent:g}. Give one from 1 to 3.")
        if self.pump is not None:
            _check_curve(owner, self.pump)

    def _given(self, quantity: str) -> bool:
        value = getattr(self, quantity)
        return value is not None and not_negative(self.label, quantity, value) >= 0


@dataclass(frozen=True, slots=True)
class Pump(_Element):
    """A pump as a link of its own. It passes no water backwards."""

    name: str
    start: str
    end: str
    curve: PumpCurve
    speed: float = 1.0
    closed: bool = False

    def __post_init__(self) -> None:
        _check_curve(self.label, self.curve)
        positive(self.label, "speed", self.speed)


@dataclass(frozen=True, slots=True)
class Valve(_Element):
    """A valve that loses `loss_coefficient` velocity heads when it does not regulate."""

    name: str
    start: str
    end: str
    diameter: float
    loss_coefficient: float = 0.0
    kind: ValveKind = "TCV"
    setting: float | None = None
    closed: bool = False

    def __post_init__(self) -> None:
        positive(self.label, "diameter", self.diameter)
        not_negative(self.label, "loss_coefficient", self.loss_coefficient)


Node = Reservoir | Tank | Junction
Link = Pipe | Pump | Valve


def pump_curve(link: Link) -> PumpCurve | None:
    """The curve that a link's pump runs on, if it has a pump."""
    if isinstance(link, Pump):
        return link.curve if link.speed == 1 else link.curve.at_speed(link.speed)
    return link.pump if isinstance(link, Pipe) else None
