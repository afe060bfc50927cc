"""The tanks through a day, as arrays. They fill and drain by Euler's method, as in EPANET."""

import math
from itertools import pairwise

import numpy as np

from hydrocourse.errors import InputError
from hydrocourse.network.elements import Tank
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import area
from hydrocourse.solver.system import System
from hydrocourse.units import cfs

STILL = 1e-6 * cfs  # a tank with less inflow than this is taken to stand still


class Tanks:
    """`volumes` (m³) and `levels` (m) are the present ones; `inflows` are the last solution's."""

    def __init__(self, system: System) -> None:
        self._system = system
        found = {i: node for i, node in system.fixed.items() if isinstance(node, Tank)}
        self.tanks, self.places = list(found.values()), np.array(list(found), np.intp)
        self.number = {tank.name: k for k, tank in enumerate(self.tanks)}
        for tank in self.tanks:
            _check_shape(tank)
        self._curves = {
            k: np.array(tank.volume_curve).T
            for k, tank in enumerate(self.tanks)
            if tank.volume_curve is not None
        }
        sizes = [(t.elevation, t.level, t.min_level, _top(t), t.diameter or 1) for t in self.tanks]
        columns = np.array(sizes, float).reshape(-1, 5).T
        self.floors, self.levels, self._lowest, self._highest, diameters = columns
        self._areas = area(diameters)
        self._spills = np.array([tank.overflow for tank in self.tanks], bool)
        self.volumes, self.least, self.most = (
            np.array([self.volume_at(k, level) for k, level in enumerate(levels.tolist())], float)
            for levels in (self.levels, self._lowest, self._highest)
        )
        self.inflows = np.zeros(len(self.tanks))

    def volume_at(self, k: int, level: float) -> float:
        if k in self._curves:
            return float(np.interp(level, self._curves[k][0], self._curves[k][1]))
        return float(self._areas[k] * level)

    @property
    def full(self) -> Floats:
        return self.levels >= self._highest

    @property
    def empty(self) -> Floats:
        return self.levels <= self._lowest

    def hold(self) -> None:
        """Give the system the present levels as its fixed heads."""
        system = self._system
        system.first_heads[self.places] = self.floors + self.levels
        system.full = self.places[self.full & ~self._spills].tolist()
        system.empty = self.places[self.empty].tolist()

    def time_to_limit(self) -> float:
        """The whole seconds until a tank is full or empty, of those that are above zero."""
        limits = np.where(self.inflows > 0, self.most, self.least)
        seconds = np.floor((limits - self.volumes) / self.inflows + 0.5)
        return float(seconds[(np.abs(self.inflows) > STILL) & (seconds > 0)].min(initial=math.inf))

    def advance(self, seconds: int) -> Floats:
        """Fill and drain for a time. Returns the water (m³) that each gave but did not have."""
        volumes = self.volumes + self.inflows * seconds
        lacking = np.maximum(self.least - volumes, 0)
        # EPANET's slack of one second's flow. For a draining tank it has the wrong sign.
        full = volumes + self.inflows >= self.most
        empty = ~full & (volumes - self.inflows <= self.least)
        lacking[~empty] = 0
        self.volumes = np.where(full, self.most, np.where(empty, self.least, volumes))
        levels = self.volumes / self._areas
        for k, (heights, contents) in self._curves.items():
            levels[k] = np.interp(self.volumes[k], contents, heights)
        self.levels = np.where(full, self._highest, np.where(empty, self._lowest, levels))
        return lacking


def _top(tank: Tank) -> float:
    if tank.max_level is not None:
        return tank.max_level
    return tank.volume_curve[-1][0] if tank.volume_curve else math.inf


def _check_shape(tank: Tank) -> None:
    if (curve := tank.volume_curve) is None:
        if tank.diameter is None:
            raise InputError(
                f"{tank.label} has no size, so its level cannot be followed. Give it a diameter "
                "or a volume_curve. If its level never changes, make it a reservoir."
            )
        return
    if (
        len(curve) < 2
        or any(b[1] < a[1] for a, b in pairwise(curve))
        or curve[0][1] == curve[-1][1]
    ):
        raise InputError(
            f"{tank.label}: give a volume curve of two or more (level, volume) points, in which "
            "the volume rises with the level."
        )
    top = max(_top(tank), tank.level)
    if tank.min_level < curve[0][0] - 1e-9 or top > curve[-1][0] + 1e-9:
        raise InputError(
            f"{tank.label}: its volume curve runs from a level of {curve[0][0]:g} m to "
            f"{curve[-1][0]:g} m. Give one that covers {tank.min_level:g} m to {top:g} m."
        )
