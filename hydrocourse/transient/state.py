"""What the time loop works on: grid points, elastic pipes, nodes, and links with no length."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hydrocourse.physics import Floats

NONE = -1  # in place of an index or a step
HEAD, CAVITY, FLOW, STORED, SPEED, POINT_HEAD, POINT_FLOW = range(7)  # what a Probe can read
LONE_PART, LONE_JOINT, GENERAL = range(3)  # the shapes of a Group


class Points(NamedTuple):
    """The grid points of all pipes, end to end. Even steps fill row 0 and odd steps row 1."""

    head: Floats
    arriving: Floats  # the flow on a point's upstream side
    leaving: Floats  # and on its downstream side: the same array unless cavities may open
    piece: NDArray[np.uint32]  # of the friction law
    linear: Floats  # its r and R: one reach loses (r + R|Q|) Q
    quadratic: Floats
    drag: Floats  # and this much more to unsteady friction, the sum of the rows of `memory`
    memory: Floats
    change: Floats  # of flow, in the last step
    vapour: Floats  # the head at which the water boils
    cavity: Floats
    highest: Floats
    lowest: Floats


class Curves(NamedTuple):
    """Laws as tables, end to end. A Line or a Part knows where its own starts."""

    flows: Floats  # the points of the pumps' curves and the GPVs'
    heads: Floats
    linear: Floats  # within each small range of flows, a pipe loses (linear + quadratic |Q|) Q
    quadratic: Floats
    decay: Floats  # a row for each Line: the share of each memory that outlasts a step
    gain: Floats  # and the head that it gains from a change of flow


class Rules(NamedTuple):
    dt: float
    cavities: bool
    unsteady: bool
    look_up_every: int  # steps, for a point's r and R
    record_every: int


@dataclass(slots=True)
class Line:
    """An elastic pipe from node `start` to node `end`, on the points `first` to `last`."""

    start: int
    end: int
    first: int
    last: int
    impedance: float  # B = a / gA
    law: int  # where one reach's friction starts in the Curves
    scale: float  # which, with the flow, picks the piece of that law
    heavy: bool = False  # whether its friction may be too much to take at the old flow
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
    capacity: float = 0.0  # m²: the water that its rigid pipes take in for each metre of head
    last_head: float = 0.0
    supply: float = 0.0
    conductance: float = 0.0
    highest: float = -math.inf
    lowest: float = math.inf
    highest_at: int = 0
    lowest_at: int = 0
    boiled_at: int = NONE
    # Working values of Newton's method.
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
    coasting: float = 0.0  # the flow that a rigid column would have with no force on it
    least: float = -math.inf  # zero for a check valve
    capacity: float = math.inf  # the greatest flow, as a multiple of the opening
    opening: float = 1.0
    schedule: int = NONE  # the column of the schedules that sets the opening
    offset: float = 0.0
    resistance: float = 0.0
    back_resistance: float = 0.0
    exponent: float = 2.0
    # A rigid pipe.
    inertance: float = 0.0  # L / gA
    # dQ/dt = lead (Q − coasting) / Δt. At 1.5 that is the backward difference of second order,
    # which does not damp a swing; at 1 it is of first order, which does not overshoot a front.
    lead: float = 1.5
    law: int = NONE
    scale: float = 0.0
    linear: float = 0.0  # the piece of its law that was last used, and the flows that it spans
    quadratic: float = 0.0
    law_from: float = 0.0
    law_to: float = 0.0
    # A regulating valve.
    most: float = math.inf  # an FCV's setting
    holds: bool = False  # whether it is a PRV or a PSV that follows its setting
    highest_end: float = math.inf  # a PRV's, as a head
    lowest_start: float = -math.inf  # a PSV's
    forced_loss: float = 0.0  # a PBV's
    open_resistance: float = 0.0
    working_resistance: float = 0.0  # that which meets the setting in the steady state
    # A pump or a GPV: its points in the Curves, and how a pump runs down.
    curve_first: int = NONE
    curve_last: int = NONE
    curve_piece: int = NONE  # the last one used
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
    # What shows whether the time step was short enough.
    highest_flow: float = -math.inf
    lowest_flow: float = math.inf
    sharpest: float = 0.0  # the greatest change of flow in one step
    # Working values of Newton's method.
    feels_start: bool = True  # a regulator that holds the head on one side ignores the other
    feels_end: bool = True
    correction: float = 0.0
    lower: float = 0.0
    upper: float = 0.0
    tried: float = math.nan  # the flow, in this step, that gave the next two
    loss: float = 0.0
    slope: float = 0.0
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
    shape: int  # one with a PRV or a PSV is GENERAL


@dataclass(slots=True)
class Probe:
    """One column of the record."""

    quantity: int
    place: int


class System(NamedTuple):
    """All that a run reads and writes."""

    rules: Rules
    points: Points
    lines: Sequence[Line]
    joints: Sequence[Joint]
    parts: Sequence[Part]
    groups: Sequence[Group]
    curves: Curves
    ties: Floats  # room for the linear equations of Newton's method
    schedules: Floats  # the openings and demands that events set: a row for each step
    probes: Sequence[Probe]
    record: Floats  # a row of the probes' readings for each recorded step
