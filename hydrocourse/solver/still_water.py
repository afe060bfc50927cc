"""The heads by which controls judge junctions that are cut off."""

import numpy as np

from hydrocourse.physics import Floats
from hydrocourse.solver.system import Flags, System

_SWEEPS = 200


def with_still_water(system: System, cut_off: Flags, heads: Floats) -> Floats:
    """The heads, with those of cut-off zones as they would come to be.

    A demand drains a zone, and an outlet drains it to its own level. Other water stands at the
    mean head beyond the shut links, as if they all wept alike, which is what EPANET finds.
    """
    if not cut_off.any():
        return heads
    start, end, size = system.start, system.end, system.size
    zone = system.zones(cut_off[start] & cut_off[end] & system.unclosed)
    level = np.full(size, np.nan)
    outlets = ~system.real & cut_off[start] & system.drains
    np.fmin.at(level, zone[start[outlets]], heads[end[outlets]])
    demand = np.bincount(zone, system.fixed_demands * cut_off, size)
    level[demand > 0] = -np.inf
    level[(demand < 0) & np.isnan(level)] = np.inf
    still = cut_off & np.isnan(level[zone])
    heads = np.where(cut_off & ~still, level[zone], heads)
    shut = system.real & (zone[start] != zone[end])
    inner, outer = np.append(start[shut], end[shut]), np.append(end[shut], start[shut])
    inner, outer = zone[inner[still[inner]]], outer[still[inner]]
    for _ in range(_SWEEPS):
        before = heads[still]
        mean = np.bincount(inner, heads[outer], size) / np.bincount(inner, minlength=size)
        heads[still] = mean[zone[still]]
        if np.allclose(before, heads[still], rtol=0, atol=1e-6, equal_nan=True):
            break
    return heads
