"""Cut each pipe into reaches that a wave crosses in exactly one time step."""

import math
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError, listed, positive, unknown
from hydrocourse.network import Network
from hydrocourse.network.elements import Pipe
from hydrocourse.physics.waves import USUAL_SPEEDS

_NOTABLE_CHANGE = 0.05  # in a wave speed
_MOST_RIGID = 0.1  # the share of all the length that may be made rigid without being asked
_SPEED_UNKNOWN = 1200.0  # m/s, for the slight give of a rigid pipe whose speed is not given


@dataclass(frozen=True)
class Division:
    """One pipe's place in the grid. With no reaches it is a rigid column of water."""

    length: float
    given_speed: float
    reaches: int
    time_step: float

    @property
    def travel_time(self) -> float:
        return self.length / self.given_speed

    @property
    def short(self) -> bool:
        return self.travel_time < self.time_step / 2

    @property
    def wave_speed(self) -> float:
        """The speed at which each reach takes one step: a Courant number of exactly 1."""
        return self.length / (self.reaches * self.time_step) if self.reaches else math.nan

    @property
    def change(self) -> float:
        return self.wave_speed / self.given_speed - 1


def wave_speeds(net: Network, wave_speed: Any, rigid: list[str]) -> dict[str, float]:
    """The wave speed in each open pipe."""
    pipes = [pipe for pipe in net.pipes.values() if not pipe.closed]
    for pipe in pipes:
        if None in (pipe.length, pipe.diameter) and pipe.name not in rigid:
            raise InputError(
                f"{pipe.label} has a resistance, but a wave needs its length and diameter too. "
                f"Give both, or treat it as a plain loss with rigid=[{pipe.name!r}]."
            )
    if hasattr(wave_speed, "items"):
        given = {str(name): speed for name, speed in wave_speed.items()}
        wave_speed = dict.fromkeys(rigid, _SPEED_UNKNOWN) | given
    return _speeds(net, pipes, wave_speed)


def divide(
    pipes: Iterable[Pipe], speeds: Mapping[str, float], time_step: float, rigid: Iterable[str]
) -> dict[str, Division]:
    chosen, grid = set(rigid), {}
    for pipe in pipes:
        length, speed = pipe.length or 0.0, speeds[pipe.name]
        reaches = 0 if pipe.name in chosen else _reaches(length / speed / time_step)
        grid[pipe.name] = Division(length, speed, reaches, time_step)
    return grid


def misfits(grid: Mapping[str, Division], rigid: list[str] | bool) -> list[str]:
    """Warnings of the pipes that a time step does not suit."""
    named = rigid if isinstance(rigid, list) else []
    short = [n for n, d in grid.items() if not (d.reaches or rigid is True or n in named)]
    return list(filter(None, [_short_pipes(grid, short), _changed_speeds(grid)]))


def grid_table(net: Network, grid: Mapping[str, Division]) -> pd.DataFrame:
    units = net.units
    length, speed = units.size("length"), units.size("velocity")
    rows = [
        (d.length / length, d.reaches, d.given_speed / speed, d.wave_speed / speed, 100 * d.change)
        for d in grid.values()
    ]
    headings = [
        units.heading("Length", "length"),
        "Reaches",
        units.heading("Wave speed given", "velocity"),
        units.heading("Wave speed used", "velocity"),
        "Change (%)",
    ]
    return pd.DataFrame(rows, pd.Index(list(grid), name="Pipe"), headings)


def _reaches(steps: float) -> int:
    """The whole number of reaches that changes the wave speed least; none below half a step."""
    if steps < 0.5:
        return 0
    fewer = max(1, math.floor(min(steps, 1e18)))
    return min(fewer, fewer + 1, key=lambda reaches: abs(steps / reaches - 1))


def names_among(given: Any, known: Mapping[str, object], kind: str, option: str) -> list[str]:
    """The name or names given for an option, or an InputError if one is not known."""
    several = isinstance(given, Iterable) and not isinstance(given, str)
    names = [str(name) for name in (given if several else [given])]
    for name in names:
        if name not in known:
            raise unknown(kind, name, known, option)
    return names


def _speeds(net: Network, pipes: list[Pipe], given: Any) -> dict[str, float]:
    if not isinstance(given, dict):
        speed = positive("Water hammer", "wave_speed", given)
        return {pipe.name: speed for pipe in pipes}
    names_among(given, net.pipes, "pipe", "wave_speed")
    if missing := [pipe.name for pipe in pipes if pipe.name not in given]:
        raise InputError(
            f"wave_speed has no entry for {listed(missing)}. Give a speed for every pipe, as in "
            "dict.fromkeys(net.pipes, 1000) | {…}."
        )
    return {pipe.name: positive(pipe.label, "wave speed", given[pipe.name]) for pipe in pipes}


def _short_pipes(grid: Mapping[str, Division], short: list[str]) -> str:
    if not short:
        return ""
    short = sorted(short, key=lambda name: grid[name].travel_time)
    fact = f"A wave crosses {pipes_named(short)} in less than half a time step"
    step = f"a time_step of {grid[short[0]].travel_time:.3g} s or less"
    if sum(grid[name].length for name in short) > _MOST_RIGID * sum(
        division.length for division in grid.values()
    ):
        raise InputError(
            f"{fact}, and that is much of the system. Give {step}, or give rigid=True to treat "
            "short pipes as rigid columns of water, which carry no waves."
        )
    return (
        f"{fact}, so the water there moves as a rigid column. Give rigid=True to accept that, "
        f"or {step} to follow the waves."
    )


def _changed_speeds(grid: Mapping[str, Division]) -> str:
    changed = [name for name, d in grid.items() if abs(d.change) > _NOTABLE_CHANGE + 1e-9]
    if not changed:
        return ""
    changed.sort(key=lambda name: -round(abs(grid[name].change), 9))
    worst = grid[changed[0]]
    return (
        f"To fit the time step, the wave speed was changed by more than {_NOTABLE_CHANGE:.0%} in "
        f"{pipes_named(changed)}: in '{changed[0]}' from {worst.given_speed:.0f} to "
        f"{worst.wave_speed:.0f} m/s ({worst.change:+.0%}). See .grid for each pipe. "
        f"A time_step of {_fitting_step(grid):.3g} s would fit."
    )


def _fitting_step(grid: Mapping[str, Division]) -> float:
    """The longest simple fraction of the least travel time that fits every elastic pipe."""
    times = np.array([d.travel_time for d in grid.values() if d.reaches])
    for reaches in range(1, 12):  # with eleven, rounding cannot change a speed by 5 %
        step = float(f"{times.min() / reaches:.3g}")
        if np.abs(times / step / np.round(times / step) - 1).max() <= _NOTABLE_CHANGE:
            break
    return step


def odd_speeds(speeds: Mapping[str, float]) -> Iterator[str]:
    low, high = USUAL_SPEEDS
    if odd := [name for name, speed in speeds.items() if not low <= speed <= high]:
        yield (
            f"The wave speed is {speeds[odd[0]]:g} m/s in pipe '{odd[0]}'. In water it is usually "
            "200 to 1400 m/s. Give it in m/s: for feet a second, multiply by ft."
        )


def pipes_named(names: list[str]) -> str:
    return f"pipe{'s' * (len(names) > 1)} {listed(names, most=5)}"
