"""What changes through a day: times, patterns, demands and the price of energy."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple, Self

from hydrocourse.network.rules import DAY, HOUR, Rule, Switch
from hydrocourse.physics.curves import Points


class Times(NamedTuple):
    """Whole seconds. `clock` is the time of day at the start."""

    duration: int | None = None
    time_step: int = HOUR
    pattern_step: int = HOUR
    pattern_start: int = 0
    report_step: int = HOUR
    report_start: int = 0
    rule_step: int | None = None
    clock: int = 0

    def period(self, time: int) -> int:
        """How many pattern steps have passed."""
        return (time + self.pattern_start) // self.pattern_step

    def time_of_day(self, time: int) -> int:
        return (time + self.clock) % DAY


class Demand(NamedTuple):
    """A flow of `base` times the pattern's factor. `by_default` if a file names no pattern."""

    base: float
    pattern: str | None = None
    category: str = ""
    by_default: bool = False


class Energy(NamedTuple):
    """For one pump, or for all. An efficiency is a fraction, or (flow, fraction) points."""

    efficiency: float | Points | None = None
    price_per_kwh: float | None = None
    pattern: str | None = None


@dataclass
class Schedule:
    """The elements of a network stand as at time zero. This holds how they go on from there."""

    times: Times = field(default_factory=Times)
    patterns: dict[str, tuple[float, ...]] = field(default_factory=dict)
    demands: dict[str, tuple[Demand, ...]] = field(default_factory=dict)
    # By reservoir, a head and the pattern that multiplies it; by pump, the pattern of its speed.
    heads: dict[str, tuple[float, str]] = field(default_factory=dict)
    speeds: dict[str, str] = field(default_factory=dict)
    switches: tuple[Switch, ...] = ()
    rules: tuple[Rule, ...] = ()
    # By pump, and under None for all pumps.
    energy: dict[str | None, Energy] = field(default_factory=dict)
    peak_charge_per_kw: float = 0.0
    # EPANET rounds its flow units, and so fills a tank by this multiple of a file's true flow.
    flow_rounding: float = 1.0
    # For a link that is switched at time zero: its state as given, and as switched.
    started: dict[str, tuple[Mapping[str, Any], Mapping[str, Any]]] = field(default_factory=dict)
    # What is wrong in a file but has no bearing on time zero, so that it stops only a day.
    faults: tuple[str, ...] = ()

    def copy(self) -> Self:
        values: list[Any] = [v.copy() if type(v) is dict else v for v in vars(self).values()]
        return type(self)(*values)

    @property
    def varies(self) -> bool:
        return bool(self.demands or self.heads or self.speeds or self.switches or self.rules)

    def factor(self, pattern: str | None, time: int = 0) -> float:
        """A pattern's factor at a time. It repeats, and is never interpolated."""
        if pattern is None:
            return 1.0
        factors = self.patterns[pattern]
        return factors[self.times.period(time) % len(factors)]

    def first_demand(self, demands: tuple[Demand, ...]) -> float:
        return sum(demand.base * self.factor(demand.pattern) for demand in demands)


def hours_and_minutes(seconds: float) -> str:
    """A time as EPANET writes it.

    >>> hours_and_minutes(3900), hours_and_minutes(90_061)
    ('1:05', '25:01:01')
    """
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}" + f":{second:02}" * bool(second)
