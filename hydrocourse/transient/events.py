"""What starts a transient: a valve moves, a demand changes, or a pump loses its power."""

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import KW_ONLY, dataclass
from itertools import pairwise
from numbers import Real
from typing import Any

import numpy as np

from hydrocourse.errors import InputError, finite, not_negative, positive
from hydrocourse.physics import Floats

Schedule = Callable[[float], float] | Iterable[tuple[float, float]] | Mapping[float, float] | float
_SHUT = 1e-6  # so that an opening which misses zero by round-off still shuts the valve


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
        outside = np.flatnonzero((values < -_SHUT) | (values > 1 + _SHUT))
        if outside.size:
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

    @property
    def label(self) -> str:
        return f"Trip of pump '{self.pump}'"

    def run_down_time(self, water_power: float) -> float:
        """I ω / T (s), the time to stop if the torque T kept its first value."""
        angular_speed = self.rpm * 2 * math.pi / 60
        return self.inertia * angular_speed**2 * self.efficiency / water_power


Event = ValveMovement | DemandChange | PumpTrip


def last_change(event: Event) -> float:
    """When a pump trips or a table's value last changes (s). A function does not say, and has 0."""
    if isinstance(event, PumpTrip):
        return event.time
    schedule = event.opening if isinstance(event, ValveMovement) else event.demand
    rows = schedule if isinstance(schedule, tuple) else ()
    return max((time for (_, old), (time, new) in pairwise(rows) if new != old), default=0.0)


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
    return tuple(zip(times, (finite(owner, quantity, value) for _, value in pairs), strict=True))


def _sampled(owner: str, quantity: str, schedule: Any, times: Floats, before: float) -> Floats:
    if callable(schedule):
        given = values = _called(owner, quantity, schedule, times)
    elif isinstance(schedule, float):
        given = values = np.full(len(times), schedule)
    else:
        at, given = np.array(schedule).T
        # Read backwards, so that where a table jumps, the time itself has the earlier value.
        values = np.interp(-times, -at[::-1], given[::-1])
    if np.ptp(given) == 0:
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
