"""What starts a transient: a valve moves, a demand changes, or a pump loses its power."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from hydrocourse.errors import InputError, finite, not_negative, positive, warn
from hydrocourse.physics import Floats

Schedule = Callable[[float], float] | Iterable[tuple[float, float]] | Mapping[float, float] | float
_SHUT = 1e-6  # so that an opening which misses zero by round-off still shuts the valve
_PROBES = 2000  # times at which a function is tried, to see what it does between steps or later


@dataclass(frozen=True)
class ValveMovement:
    """A valve whose effective opening τ, from 0 to 1, changes: it loses K/τ² velocity heads.

    `opening` is a function of time, or a table [(time, τ), …] joined by straight lines. The run
    starts from the steady state at the opening for t = 0. A constant, such as `opening=0`, is a
    sudden move at t = 0 from the state that the valve has in the network.
    """

    valve: str
    opening: Schedule

    def __post_init__(self) -> None:
        object.__setattr__(self, "opening", _checked(self.label, "opening", self.opening))

    @property
    def label(self) -> str:
        return f"Movement of valve '{self.valve}'"

    def sampled(self, times: Floats, before: float) -> Floats:
        """The opening at each time. `before` is the valve's opening in the network."""
        values = _sampled(self.label, "opening", self.opening, times, before)
        if (outside := (abs(values - 0.5) > 0.5 + _SHUT).nonzero()[0]).size:
            raise InputError(
                f"{self.label}: the opening is {values[outside[0]]:g} at t = "
                f"{times[outside[0]]:g} s. Keep it from 0 (shut) to 1 (open), as in "
                "lambda t: max(0, 1 - t / 2)."
            )
        return np.where(values < _SHUT, 0.0, np.minimum(values, 1.0))


@dataclass(frozen=True)
class DemandChange:
    """A junction whose whole `demand` (m³/s) changes, given as a valve's opening is."""

    junction: str
    demand: Schedule

    def __post_init__(self) -> None:
        object.__setattr__(self, "demand", _checked(self.label, "demand", self.demand))

    @property
    def label(self) -> str:
        return f"Demand change at '{self.junction}'"

    def sampled(self, times: Floats, before: float) -> Floats:
        """The demand at each time. `before` is the junction's demand in the network."""
        return _sampled(self.label, "demand", self.demand, times, before)


@dataclass(frozen=True)
class PumpTrip:
    """A pump that loses its power at `time` and runs down behind its check valve.

    `inertia` (kg m²) is that of pump, motor and any flywheel; `rpm` and `efficiency` are those
    before the trip. `shutoff_power` is the shaft power at zero flow over that before the trip.
    `pump` names a pump, or a pipe that has one.
    """

    pump: str
    inertia: float
    rpm: float
    _: KW_ONLY
    efficiency: float = 0.8
    time: float = 0.0
    shutoff_power: float = 0.5

    def __post_init__(self) -> None:
        not_negative(self.label, "inertia", self.inertia)
        positive(self.label, "rpm", self.rpm)
        not_negative(self.label, "time", self.time)
        for quantity in "efficiency", "shutoff_power":
            if (value := positive(self.label, quantity, getattr(self, quantity))) > 1:
                raise InputError(f"{self.label}: {quantity} is {value:g}. Give a fraction of 1.")
        if not 200 <= self.rpm <= 20_000:
            warn(
                f"{self.label}: rpm is {self.rpm:g}, and a pump usually turns 400 to 3600 times a "
                "minute. Give the inertia first, and then the revolutions a minute."
            )
        if self.efficiency < 0.1:
            warn(f"{self.label}: efficiency is {self.efficiency:g}. It is usually 0.5 to 0.9.")

    @property
    def label(self) -> str:
        return f"Trip of pump '{self.pump}'"

    def run_down_time(self, water_power: float) -> float:
        """I ω / T (s), the time to stop if the torque T kept its first value."""
        angular_speed = self.rpm * 2 * math.pi / 60
        return self.inertia * angular_speed**2 * self.efficiency / water_power


Event = ValveMovement | DemandChange | PumpTrip


def schedule_of(event: ValveMovement | DemandChange) -> Any:
    return event.opening if isinstance(event, ValveMovement) else event.demand


def last_change(event: Event, values: Floats | None, end: float) -> float:
    """When a pump trips, a table last changes, or a function idle until `end` acts (s)."""
    if isinstance(event, PumpTrip):
        return event.time
    schedule = schedule_of(event)
    if callable(schedule) and values is not None and np.ptp(values) == 0:
        return _first_change(schedule, end)
    rows = schedule if isinstance(schedule, tuple) else ()
    return max((time for (_, old), (time, new) in pairwise(rows) if new != old), default=0.0)


def in_detail(event: ValveMovement | DemandChange, times: Floats) -> tuple[Floats, Floats]:
    """Times within the run that show a schedule's whole shape, and its values there."""
    schedule, end = schedule_of(event), times[-1]
    if callable(schedule):
        # A prime number of them, so that they do not fall in step with the grid.
        at = np.linspace(0, end, 2003 if len(times) < _PROBES else 10_007)
        return at, _called(event.label, "value", schedule, at)
    rows = schedule if isinstance(schedule, tuple) else [(0, schedule)]
    at, values = np.array(rows, float).T
    return np.append(at[at < end], end), np.append(values[at < end], np.interp(end, at, values))


def _first_change(function: Callable[[float], Any], end: float) -> float:
    """A time, in the run or long after, by which a function has changed; 0 if it never does."""
    first = function(0.0)
    within, beyond = np.linspace(0, end, _PROBES), np.geomspace(end, 1e5 * end, 2 * _PROBES)
    for time in [*within.tolist(), *beyond.tolist()]:
        try:
            if function(time) != first:
                return float(time)
        except Exception:  # it need have no value beyond the run
            break
    return 0.0


def _checked(owner: str, quantity: str, schedule: Any) -> Schedule:
    """A function as it is, a number as a float, and a table as a tuple of pairs."""
    if callable(schedule):
        return schedule
    if isinstance(schedule, Real):
        return finite(owner, quantity, schedule)
    try:
        rows = schedule.items() if hasattr(schedule, "items") else schedule
        pairs = [(time, value) for time, value in rows]
    except (TypeError, ValueError):
        pairs = []
    if len(pairs) < 2:
        raise InputError(
            f"{owner}: {quantity} is {schedule!r}. Give a function of time, or a table of two or "
            f"more pairs, [(time, {quantity}), …]."
        )
    times = [not_negative(owner, "a time", time) for time, _ in pairs]
    if times != sorted(times):
        raise InputError(f"{owner}: the times are out of order. Give (time, {quantity}) by time.")
    values = [finite(owner, quantity, value) for _, value in pairs]
    if times[0] > 0 and len(set(values)) == 1:
        warn(
            f"{owner}: the table has one {quantity} throughout, which applies from t = 0. For a "
            f"change at {times[0]:g} s, start with the {quantity} before it."
        )
    return tuple(zip(times, values, strict=True))


def _sampled(owner: str, quantity: str, schedule: Any, times: Floats, before: float) -> Floats:
    if callable(schedule):
        given = values = _called(owner, quantity, schedule, times)
    elif isinstance(schedule, float):
        given = values = np.full(len(times), schedule)
    else:
        at, given = np.array(schedule).T
        # Read backwards, so that where a table jumps, the time itself has the earlier value.
        values = np.interp(-times, -at[::-1], given[::-1])
    if given.min() == given.max() and not (
        callable(schedule) and _first_change(schedule, times[-1])
    ):
        values[0] = before
    return values


def _called(owner: str, quantity: str, function: Callable[[float], Any], times: Floats) -> Floats:
    values = np.empty(len(times))
    for step, time in enumerate(map(float, times)):
        value = function(time)
        if type(value) is not float or not math.isfinite(value):
            value = _number(owner, f"the {quantity} at t = {time:g} s", value)
        values[step] = value
    return values


def _number(owner: str, quantity: str, value: Any) -> float:
    if isinstance(value, complex):
        raise InputError(
            f"{owner}: {quantity} is a power of a negative number. "
            "Stop the base at zero, as in max(0, 1 - t / 2) ** 1.5."
        )
    if isinstance(value, np.ndarray | np.generic) and value.size == 1:
        value = value.item()
    return float(value) if isinstance(value, int) else finite(owner, quantity, value)
