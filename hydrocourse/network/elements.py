"""The nodes and links of a network. Each is immutable, and checks its own values."""

from dataclasses import dataclass
from typing import Any, Literal, get_args

from hydrocourse.errors import InputError, finite, flag, not_negative, positive, unknown
from hydrocourse.physics.curves import Points, along, checked_points
from hydrocourse.physics.pumps import Curve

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
    if not isinstance(position, (tuple, list)) or len(position) != 2:
        raise InputError(f"{owner}: position is {position!r}. Give a pair, (x, y).")
    for coordinate in position:
        finite(owner, "a coordinate", coordinate)


def _check_curve(owner: str, curve: object) -> None:
    if not isinstance(curve, Curve):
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
    volume_curve: Points | None = None

    def __post_init__(self) -> None:
        finite(self.label, "elevation", self.elevation)
        level = finite(self.label, "level", self.level)
        lowest = finite(self.label, "min_level", self.min_level)
        highest = level if self.max_level is None else self.max_level
        if not lowest <= level <= finite(self.label, "max_level", highest):
            raise InputError(
                f"{self.label}: level is {level:g} m. Give one between min_level ({lowest:g} m) "
                f"and max_level{'' if self.max_level is None else f' ({highest:g} m)'}."
            )
        if self.diameter is not None:
            positive(self.label, "diameter", self.diameter)
        if self.volume_curve is not None:
            points = checked_points(self.label, self.volume_curve, "level", "volume")
            object.__setattr__(self, "volume_curve", points)
        flag(self.label, "overflow", self.overflow)
        _check_position(self.label, self.position)

    @property
    def empty(self) -> bool:
        """Whether the tank can give no water."""
        return self.level <= self.min_level

    @property
    def full(self) -> bool:
        """Whether the tank can take no water."""
        return self.max_level is not None and self.level >= self.max_level and not self.overflow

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
    pump: Curve | None = None
    friction_factor: float | None = None
    resistance: float | None = None
    exponent: float | None = None
    check_valve: bool = False
    closed: bool = False
    leak_area: float = 0.0
    leak_expansion: float = 0.0

    def __post_init__(self) -> None:
        owner = self.label
        for quantity, value in ("length", self.length), ("diameter", self.diameter):
            if value is not None:
                positive(owner, quantity, value)
            elif self.resistance is None:
                raise InputError(f"{owner} has no {quantity}. Give one, or give a resistance.")
        walls = []
        for wall in "roughness", "friction_factor", "resistance":
            if (value := getattr(self, wall)) is not None:
                not_negative(owner, wall, value)
                walls.append(wall)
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
        flag(owner, "check_valve", self.check_valve)
        flag(owner, "closed", self.closed)
        if self.leak_area != 0 or self.leak_expansion != 0:
            not_negative(owner, "leak_area", self.leak_area)
            not_negative(owner, "leak_expansion", self.leak_expansion)


@dataclass(frozen=True, slots=True)
class Pump(_Element):
    """A pump as a link of its own. It passes no water backwards."""

    name: str
    start: str
    end: str
    curve: Curve
    speed: float = 1.0
    closed: bool = False

    def __post_init__(self) -> None:
        _check_curve(self.label, self.curve)
        positive(self.label, "speed", self.speed)
        flag(self.label, "closed", self.closed)


@dataclass(frozen=True, slots=True)
class Valve(_Element):
    """A valve that loses `loss_coefficient` velocity heads when it is fully open."""

    name: str
    start: str
    end: str
    diameter: float
    loss_coefficient: float = 0.0
    kind: ValveKind = "TCV"
    setting: float | None = None
    curve: Points | None = None
    closed: bool = False

    def __post_init__(self) -> None:
        positive(self.label, "diameter", self.diameter)
        not_negative(self.label, "loss_coefficient", self.loss_coefficient)
        flag(self.label, "closed", self.closed)
        if self.kind not in get_args(ValveKind):
            raise unknown("valve kind", self.kind, get_args(ValveKind), self.label)
        if self.setting is not None:
            self._check_setting(self.setting)
        if self.curve is not None or self.kind == "GPV":
            object.__setattr__(self, "curve", self._checked_curve())

    @property
    def coefficient(self) -> float:
        """K at the valve's present opening."""
        if self.kind == "GPV":
            return 0.0
        if self.setting is None or self.kind not in ("TCV", "PCV"):
            return self.loss_coefficient
        if self.kind == "TCV":
            return self.setting
        # A PCV's curve gives its share of the open flow coefficient, and K varies as 1/share².
        points = {0.0: 0.0, 1.0: 1.0} | dict(self.curve or ())
        share = along(sorted(points.items()), self.setting)[0] if self.setting < 1 else 1.0
        return self.loss_coefficient / min(max(share, 1e-6), 1) ** 2

    @property
    def held_node(self) -> str | None:
        """The node whose pressure the valve regulates, if it does."""
        ends = {"PRV": self.end, "PSV": self.start}
        return None if self.setting is None else ends.get(self.kind)

    def _check_setting(self, setting: float) -> None:
        if self.kind == "GPV":
            raise InputError(f"{self.label}: a GPV has a curve, not a setting. Leave it out.")
        (finite if self.kind in ("PRV", "PSV") else not_negative)(self.label, "setting", setting)
        if self.kind == "PCV" and not 0 < setting <= 1:
            raise InputError(
                f"{self.label}: setting is {setting:g}. Give the opening as a fraction, above 0 "
                "and up to 1, or closed=True."
            )

    def _checked_curve(self) -> Points:
        if self.kind not in ("GPV", "PCV"):
            raise InputError(f"{self.label}: a {self.kind} takes no curve. Make it a GPV or PCV.")
        curve = () if self.curve is None else self.curve
        if self.kind == "PCV":
            return checked_points(self.label, curve, "opening", "share")
        points = checked_points(self.label, curve, "flow", "head loss")
        if len(points) < 2:
            raise InputError(f"{self.label}: give a curve of two or more (flow, head loss) points.")
        return points


class Turbine(Valve):
    """To the pipes, a turbine is a flow control valve: it takes the head that holds its flow."""

    __slots__ = ()

    @classmethod
    def passing(cls, name: str, start: str, end: str, flow: float) -> "Turbine":
        flow = not_negative(f"Turbine '{name}'", "flow", flow)
        return cls(name, start, end, 1.0, kind="FCV", setting=flow)  # with no K, any bore will do

    @property
    def flow(self) -> float:
        return self.setting or 0.0


@dataclass(frozen=True, slots=True)
class PressureDemand:
    """Demands are met in the share ((p − minimum) / (required − minimum))^exponent, from 0 to 1."""

    required: float
    minimum: float = 0.0
    exponent: float = 0.5

    def __post_init__(self) -> None:
        owner = "Pressure-driven demand"
        positive(owner, "exponent", self.exponent)
        if finite(owner, "required", self.required) <= finite(owner, "minimum", self.minimum):
            raise InputError(
                f"{owner}: the required pressure is {self.required:g} Pa. "
                f"Give one above the minimum, {self.minimum:g} Pa."
            )


@dataclass(frozen=True, slots=True)
class Control:
    """Changes made to `link` once the pressure at `junction` is above, or below, `pressure`."""

    link: str
    changes: dict[str, Any]
    junction: str
    above: bool
    pressure: float


Node = Reservoir | Tank | Junction
Link = Pipe | Pump | Valve


def pump_curve(link: Link) -> Curve | None:
    """The curve that a link's pump runs on, if it has a pump."""
    if isinstance(link, Pump):
        return link.curve if link.speed == 1 else link.curve.at_speed(link.speed)
    return link.pump if isinstance(link, Pipe) else None
