"""What the time loop works on: grid points, elastic pipes, nodes, and links with no length."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from hydrocourse.physics import Floats

NONE = -1  # in place of an index or a step
HEAD, CAVITY, FLOW, STORED, SPEED, POINT_HEAD, POINT_FLOW = range(7)  # what a Probe can read


class Points(NamedTuple):
    """The grid points of all pipes, end to end. Even steps fill row 0 and odd steps row 1."""

    head: Floats
    arriving: Floats  # the flow on a point's upstream side
    leaving: Floats  # and on its downstream side: the same array unless cavities may open
    vapour: Floats  # the head at which the water boils
    cavity: Floats
    highest: Floats
    lowest: Floats


@dataclass(slots=True)
class Line:
    """An elastic pipe from node `start` to node `end`, on the points `first` to `last`."""

    start: int
    end: int
    first: int
    last: int
    impedance: float  # B = a / gA
    linear: float  # one reach loses (linear + quadratic |Q|) Q
    quadratic: float
    # The characteristics now reaching the ends: H = cp − bp Q at the end, cm + bm Q at the start.
    cp: float = 0.0
    bp: float = 0.0
    cm: float = 0.0
    bm: float = 0.0
    boiled_at: int = NONE  # the first step at vapour pressure
    boiled_point: int = NONE


@dataclass(slots=True)
class Joint:
    """A node. Its elastic pipes bring it a flow of supply − conductance × head."""

    head: float
    vapour: float = -math.inf
    fixed: bool = False
    grouped: bool = False  # whether a Part ties its head to another's
    demand: float = 0.0
    schedule: int = NONE  # the column of the schedules that sets the demand
    cavity: float = 0.0
    supply: float = 0.0
    conductance: float = 0.0
    highest: float = -math.inf
    lowest: float = math.inf
    highest_at: int = 0
    lowest_at: int = 0
    boiled_at: int = NONE
    # Working values of Newton's method.
    last_head: float = 0.0
    excess: float = 0.0
    held: bool = False  # at a fixed head, or at vapour head by a cavity
    grounding: float = 0.0
    pivot: float = 0.0
    change: float = 0.0


@dataclass(slots=True)
class Part:
    """A link that a wave crosses at once: a valve, pump, rigid pipe, outlet, tank or vessel.

    Each kind uses some terms of the one law in `boundaries.head_loss`.
    """

    start: int
    end: int
    flow: float = 0.0
    last_flow: float = 0.0
    least: float = -math.inf  # zero for a check valve
    capacity: float = math.inf  # the greatest flow, as a multiple of the opening
    opening: float = 1.0
    schedule: int = NONE  # the column of the schedules that sets the opening
    offset: float = 0.0
    linear: float = 0.0
    resistance: float = 0.0
    back_resistance: float = 0.0
    exponent: float = 2.0
    inertance: float = 0.0  # L / gA
    # A pump: its columns in the table of curves, and how it runs down.
    curve_first: int = NONE
    curve_last: int = NONE
    speed: float = 1.0
    trip_time: float = math.inf
    speed_drag: float = 0.0  # dσ/dt = −σ (speed_drag σ + flow_drag Q)
    flow_drag: float = 0.0
    # A tank or vessel.
    stored: float = 0.0  # the water taken in since the start
    most_stored: float = 0.0
    least_stored: float = 0.0
    rise: float = 0.0  # of the level, for each m³ stored
    air_volume: float = 0.0  # at the start
    air_head: float = 0.0  # absolute, at the start
    polytropic: float = 0.0
    # Working values of Newton's method.
    lower: float = 0.0
    upper: float = 0.0
    error: float = 0.0
    conductance: float = 0.0


@dataclass(slots=True)
class Group:
    """Joints that Parts tie together, and those Parts, as ranges that exclude their ends."""

    first_joint: int
    end_joint: int
    first_part: int
    end_part: int
    band: int  # no Part joins two Joints further apart in the list than this


@dataclass(slots=True)
class Probe:
    """One column of the record."""

    quantity: int
    place: int
