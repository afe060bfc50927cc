"""A tank through the day. It fills and drains by Euler's method, as in EPANET."""

import math
from itertools import pairwise

import numpy as np

from hydrocourse.errors import InputError
from hydrocourse.network.elements import Tank
from hydrocourse.physics.laws import area
from hydrocourse.units import cfs

STILL = 1e-6 * cfs  # a tank with less inflow than this is taken to stand still


class Store:
    """The water in the tank at node `place`. Its `inflow` is that of the last solution."""

    def __init__(self, tank: Tank, place: int) -> None:
        self.tank, self.place, self.level, self.inflow = tank, place, tank.level, 0.0
        curve = tank.volume_curve
        self.top = curve[-1][0] if curve else math.inf
        self.top = self.top if tank.max_level is None else tank.max_level
        _check_shape(tank, self.top)
        self._curve = np.array(curve).T if curve else None
        self._area = float(area(tank.diameter or 0))
        levels = tank.level, tank.min_level, self.top
        self.volume, self.least, self.most = map(self.volume_at, levels)
        self.lacking = 0.0  # m³ that it has given but did not hold

    def volume_at(self, level: float) -> float:
        if self._curve is None:
            return self._area * level
        return float(np.interp(level, self._curve[0], self._curve[1]))

    @property
    def full(self) -> bool:
        return self.level >= self.top

    @property
    def empty(self) -> bool:
        return self.level <= self.tank.min_level

    def time_to(self, volume: float) -> float:
        """The whole seconds until it holds a volume. Infinite unless they are above zero."""
        if abs(self.inflow) <= STILL or math.isinf(volume):
            return math.inf
        seconds = math.floor((volume - self.volume) / self.inflow + 0.5)
        return seconds if seconds > 0 else math.inf

    def time_to_limit(self) -> float:
        return self.time_to(self.most if self.inflow > 0 else self.least)

    def advance(self, seconds: int) -> None:
        volume = self.volume + self.inflow * seconds
        # EPANET's slack of one second's flow. For a draining tank it has the wrong sign.
        if volume + self.inflow >= self.most:
            self.volume, self.level = self.most, self.top
        elif volume - self.inflow <= self.least:
            if self.least - volume > 2 * abs(self.inflow) > 2 * STILL:
                self.lacking += self.least - volume
            self.volume, self.level = self.least, self.tank.min_level
        elif self._curve is None:
            self.volume, self.level = volume, volume / self._area
        else:
            level = float(np.interp(volume, self._curve[1], self._curve[0]))
            self.volume, self.level = volume, level


def _check_shape(tank: Tank, top: float) -> None:
    if (curve := tank.volume_curve) is None:
        if tank.diameter is None:
            raise InputError(
                f"{tank.label} has no size, so its level cannot be followed. Give it a diameter "
                "or a volume_curve. If its level never changes, make it a reservoir."
            )
        return
    volumes = [volume for _, volume in curve]
    if len(set(volumes)) < 2 or any(after < before for before, after in pairwise(volumes)):
        raise InputError(
            f"{tank.label}: give a volume curve of two or more (level, volume) points, in which "
            "the volume rises with the level."
        )
    top = max(top, tank.level)
    if tank.min_level < curve[0][0] - 1e-9 or top > curve[-1][0] + 1e-9:
        raise InputError(
            f"{tank.label}: its volume curve runs from a level of {curve[0][0]:g} m to "
            f"{curve[-1][0]:g} m. Give one that covers {tank.min_level:g} m to {top:g} m."
        )
