"""A design's three tests: the day, the fire and the power failure. None of them draws."""

import math
import warnings
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrocourse.errors import HydraulicWarning
from hydrocourse.exercises.project import town as spec
from hydrocourse.exercises.project.town import Design, Town
from hydrocourse.physics import GRAVITY
from hydrocourse.solver.day import simulate
from hydrocourse.solver.day_result import Day
from hydrocourse.solver.gradient import solve
from hydrocourse.transient.devices import AirVessel
from hydrocourse.transient.events import PumpTrip
from hydrocourse.transient.result import Transient
from hydrocourse.transient.water_hammer import water_hammer
from hydrocourse.units import hour, lps, mm

REACHES = 20
DRY = 1e-3  # m
_TIE = 1e-3  # m: of values as near as this to the worst, the first is reported
_SLACK = 0.005  # m: a value that prints as its limit meets it


class Finding(NamedTuple):
    """The worst `value` (m) that a test gave, against a `limit`: a least, or a `most`."""

    name: str
    value: float
    limit: float
    place: str
    time: str
    advice: str
    most: bool = False

    @property
    def ok(self) -> bool:
        return bool((self.limit - self.value if self.most else self.value - self.limit) > -_SLACK)


def clock(time: float) -> str:
    minutes = round((time + spec.DAWN) / 60)
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"


def run_day(town: Town, design: Design, *, fire: bool = False) -> Day:
    with warnings.catch_warnings(action="ignore", category=HydraulicWarning):  # findings say it
        return simulate(spec.network(town, design, fire=fire))


def costs(town: Town, design: Design, day: Day) -> dict[str, float]:
    return spec.capital(town, design) | {"Energy": day.total_cost * 365 * spec.YEARS}


def _pump_advice(day: Day, fault: str) -> str:
    """With the flow, since a pump of too low a head gives far less than its rating."""
    hours, volume = day.pump_table.iloc[0, :2]
    flow = volume / max(hours * hour, 1)
    return (
        f"While it runs the pump averages {flow / lps:z.1f} L/s, and {fault}. "
        "Raise its rated flow or head, or widen the rising main."
    )


def reserve(test: str, day: Day) -> Finding:
    levels = day.step_levels["Tank"]
    advice = _pump_advice(day, "the tank cannot make up the rest") + " Or enlarge the tank."
    if levels.min() < DRY:
        advice = f"The tank runs dry. {advice}"
    when = clock(levels.index[levels < levels.min() + _TIE][0])
    return Finding(f"{test}: depth", levels.min(), spec.RESERVE, "the tank", when, advice)


def recovery(day: Day) -> Finding:
    level = day.levels["Tank"].iloc[-1]
    advice = _pump_advice(day, "does not put back what the town took")
    return Finding("Day: refilling", level, spec.RESTART, "the tank", "06:00 next day", advice)


def pressure(test: str, day: Day, town: Town, limit: float) -> Finding:
    """The mains are tested only while the tank has water."""
    name, levels, served = f"{test}: pressure", day.step_levels["Tank"], list(spec.SHARES)
    wet = ~(day.times >= levels.index[levels < DRY].min())
    heads = day.heads.loc[wet, served] - pd.Series(town.ground)[served]
    place = str(heads.min().idxmin())
    time, least = float(heads[place].idxmin()), heads[place].min()
    if least >= limit and not wet.all():
        return _untried(name, limit, "The tank runs dry first.")
    at = day.heads.loc[time]
    losses = [f"{spec.label(n)} {abs(at[a] - at[b]):.1f} m" for n, (a, b, _) in spec.MAINS.items()]
    advice = f"The losses are then: {', '.join(losses)}. Widen a main that loses much on the way."
    return Finding(name, least, limit, place, clock(time), advice)


def _untried(name: str, limit: float, why: str, *, most: bool = False) -> Finding:
    return Finding(name, math.nan, limit, "", "", why, most)


def run_failure(town: Town, design: Design, reaches: int = REACHES) -> Transient | None:
    """The pump stops dead, with the tank half full. None if it was lifting nothing."""
    net = spec.rising_main(town, design, spec.FULL / 2)
    area, crossing = math.pi * (design["rising"] * mm) ** 2 / 4, town.length / spec.WAVE_SPEED
    as_a_tank = design["air"] / (1.2 * (town.floor + 10.3))
    swing = 2 * math.pi * math.sqrt(town.length * as_a_tank / (GRAVITY * area))
    with warnings.catch_warnings(action="ignore", category=HydraulicWarning):
        if solve(net).flows["Pump"] < 0.01 * lps:
            return None
        return water_hammer(
            net,
            [PumpTrip("Pump", inertia=0, rpm=1450)],
            devices=[AirVessel("Station", design["air"])] if design["air"] else [],
            duration=1.2 * swing + 8 * crossing,  # past the first trough and the first peak
            time_step=crossing / reaches,
            wave_speed=spec.WAVE_SPEED,
            cavities=True,
        )


def surge(run: Transient | None, town: Town, *, most: bool) -> Finding:
    """The lowest pressure head in the rising main, or the `most`."""
    name, limit = ("Power failure: peak", spec.RATING) if most else ("Power failure: suction", 0)
    if run is None:
        return _untried(name, limit, "The pump cannot lift water to the tank.", most=most)
    envelope, half = run.envelope(), town.length / 2
    along = np.hstack([run.heads_along("Lower"), run.heads_along("Upper")])
    heads = (along - envelope["elevation"].to_numpy())[:, :-1]  # the tank holds the last point
    value = float(heads.max() if most else heads.min())
    step, point = np.argwhere(np.abs(heads - value) < _TIE)[0]
    time, distance = run.heads.index[step], envelope.index[point]
    place = {0: "Station", half: "Hill"}.get(distance, f"{distance:.0f} m from the pump")
    advice = "Put more air in the vessel, or choose a pump that gives less flow."
    if most and time == 0:
        advice = "That is in steady flow, so no vessel helps. Widen the main, or ease the pump."
    if value < run.vapour_head + _SLACK:
        advice = f"The water boils, and the peak that follows is only an estimate. {advice}"
    return Finding(name, value, limit, place, f"{time:.1f} s", advice, most)


class Outcome(NamedTuple):
    """What the marker ran, what it found, and the design's `costs` by item."""

    day: Day
    fire: Day
    failure: Transient | None
    findings: list[Finding]
    costs: dict[str, float]


def try_out(town: Town, design: Design) -> Outcome:
    day, fire = run_day(town, design), run_day(town, design, fire=True)
    failure = run_failure(town, design)
    findings = [
        *(reserve("Day", day), recovery(day), pressure("Day", day, town, spec.DAY_HEAD)),
        *(reserve("Fire", fire), pressure("Fire", fire, town, spec.FIRE_HEAD)),
        *(surge(failure, town, most=False), surge(failure, town, most=True)),
    ]
    return Outcome(day, fire, failure, findings, costs(town, design, day))
