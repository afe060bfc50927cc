"""What `water_hammer` returns."""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError
from hydrocourse.formatting import Report, Table, abridged
from hydrocourse.network.elements import Pipe, pump_curve
from hydrocourse.physics import Floats
from hydrocourse.transient import state
from hydrocourse.transient.devices import SurgeTank
from hydrocourse.transient.grid import grid_table
from hydrocourse.transient.model import Model
from hydrocourse.transient.route import route
from hydrocourse.transient.simulation import Clock, simulate
from hydrocourse.transient.state import Probe


class Transient(Report):
    """A water hammer run. Histories are DataFrames in SI, with one row for each recorded time.

    `steady` is the Solution at t = 0, and `notes` holds the warnings given and more.
    """

    def __init__(
        self, model: Model, clock: Clock, cavities: bool, nodes: list[str], links: list[str]
    ) -> None:
        self.network, self.steady = model.net, model.steady
        self.vapour_head = model.vapour_head
        self.notes: tuple[str, ...] = ()
        self._model, self._clock, self._cavities = model, clock, cavities
        self._nodes, self._links = nodes, links
        self._probes = _probes(model, nodes, links, cavities)
        self._outcome = simulate(model, clock, list(self._probes.values()))
        self._along: dict[str, Floats] = {}

    @cached_property
    def heads(self) -> pd.DataFrame:
        """Head (m) at each node; NaN at one that is cut off."""
        return self._complete("head", self._nodes, self.steady.heads.index, np.nan)

    @cached_property
    def flows(self) -> pd.DataFrame:
        """Flow (m³/s) in each link, positive from start to end; in a pipe, at its start."""
        return self._complete("flow", self._links, self.steady.flows.index, 0.0)

    @property
    def pressures(self) -> pd.DataFrame:
        """Gauge pressure (Pa) at each node."""
        net = self.network
        elevations = np.array([net.nodes[name].elevation for name in self._nodes], float)
        return (self.heads - elevations) * net.density * net.gravity

    @property
    def cavity_volumes(self) -> pd.DataFrame:
        """Volume of vapour (m³) at each junction, in a run with `cavities=True`."""
        if not self._cavities:
            raise InputError("This run did not model cavities. Run it with cavities=True.")
        return self._history("cavity")

    @property
    def pump_speeds(self) -> pd.DataFrame:
        """The speed of each pump, as a fraction of its speed at t = 0."""
        return self._history("speed")

    @property
    def tank_levels(self) -> pd.DataFrame:
        """The water level (m above the datum) in each surge tank, by junction."""
        stored = self._history("tank")
        tanks = [self._model.parts[self._model.device_of[name]] for name in stored.columns]
        return stored * np.array([t.rise for t in tanks]) + np.array([t.offset for t in tanks])

    @property
    def air_volumes(self) -> pd.DataFrame:
        """The volume of air (m³) in each air vessel, by junction."""
        stored = self._history("vessel")
        vessels = [self._model.parts[self._model.device_of[name]] for name in stored.columns]
        return -stored + np.array([vessel.air_volume for vessel in vessels])

    @property
    def time_step(self) -> float:
        """The step (s) that was given, or that was chosen."""
        return self._clock.time_step

    @property
    def highest(self) -> pd.Series[float]:
        """The highest head (m) at every node, over every step, recorded or not."""
        return self._at_nodes("highest")

    @property
    def lowest(self) -> pd.Series[float]:
        """The lowest head (m) at every node, over every step, recorded or not."""
        return self._at_nodes("lowest")

    @property
    def node_table(self) -> pd.DataFrame:
        """Each junction's steady and extreme heads, and when they came, in the problem's units."""
        units, dt = self.network.units, self._clock.time_step
        size = units.size("head")
        columns = {
            units.heading("Steady head", "head"): self.steady.heads / size,
            units.heading("Highest", "head"): self.highest / size,
            "Highest at (s)": self._at_nodes("highest_at") * dt,
            units.heading("Lowest", "head"): self.lowest / size,
            "Lowest at (s)": self._at_nodes("lowest_at") * dt,
        }
        return pd.DataFrame(columns).loc[list(self.network.junctions)]

    @property
    def grid(self) -> pd.DataFrame:
        """Each pipe's reaches (0 if rigid) and the change made to its wave speed."""
        return grid_table(self.network, self._model.grid)

    def envelope(self, *links: str) -> pd.DataFrame:
        """The "elevation" and the "steady", "highest" and "lowest" head (m), by distance (m).

        Name the pipes of a route in order. A system that is one line needs no names.
        """
        pieces, distance = [], 0.0
        for link, forward in route(self.network, links):
            if isinstance(link, Pipe):
                piece = self._envelope(link)[:: 1 if forward else -1]
                along = np.linspace(distance, distance := distance + (link.length or 0), len(piece))
                pieces.append(np.column_stack([along, piece]))
        if not pieces:
            raise InputError("An envelope lies along pipes. Name at least one.")
        rows = np.vstack(pieces)
        index = pd.Index(rows[:, 0].round(9), name="Distance (m)")
        return pd.DataFrame(rows[:, 1:], index, ["elevation", "steady", "highest", "lowest"])

    def heads_along(self, pipe: str) -> pd.DataFrame:
        """Head (m) at each grid point of a pipe: time by distance (m) from its start.

        Grid points are not recorded unasked, so the first call for a pipe repeats the run.
        """
        return self._profile(pipe, 0)

    def flows_along(self, pipe: str) -> pd.DataFrame:
        """Flow (m³/s) at each grid point of a pipe, as `heads_along`."""
        return self._profile(pipe, 1)

    @property
    def summary(self) -> str:
        """One sentence on the run, followed by the notes."""
        steps, dt = self._clock.steps, self._clock.time_step
        points = len(self._outcome.points.vapour)
        opening = f"Water hammer for {steps * dt:g} s: {steps:,} steps of {dt:g} s"
        return "\n".join([f"{opening} on {points:,} grid points.", *self.notes])

    def _parts(self) -> list[str | Table]:
        return [self.summary, *abridged(self.node_table, "node_table")]

    @cached_property
    def _times(self) -> pd.Index[float]:
        return pd.Index(self._clock.times[:: self._clock.every], name="Time (s)", copy=False)

    def _recorded(self, quantity: str) -> tuple[list[str], Floats]:
        found = {name: k for k, (kind, name) in enumerate(self._probes) if kind == quantity}
        first = min(found.values(), default=0)
        return list(found), self._outcome.record[:, first : first + len(found)]

    def _history(self, quantity: str) -> pd.DataFrame:
        names, values = self._recorded(quantity)
        return pd.DataFrame(values, self._times, names, copy=False)

    def _complete(
        self, quantity: str, names: list[str], every: pd.Index[str], idle: float
    ) -> pd.DataFrame:
        """A history with a column for each name, and `idle` for those that took no part."""
        found, values = self._recorded(quantity)
        if found == every.tolist():  # making an Index takes longer than a short run
            return pd.DataFrame(values, self._times, every, copy=False)
        return self._history(quantity).reindex(
            columns=pd.Index(names, name=every.name), fill_value=idle
        )

    def _at_nodes(self, field: str) -> pd.Series[float]:
        joints = self._outcome.joints
        values = {name: getattr(joints[j], field) for name, j in self._model.joint_of.items()}
        return pd.Series(values, dtype=float, name=field).reindex(self.steady.heads.index)

    def _envelope(self, pipe: Pipe) -> Floats:
        model, outcome = self._model, self._outcome
        if pipe.name in model.line_of:
            line = model.lines[model.line_of[pipe.name]]
            ends, here = [line.start, line.end], slice(line.first, line.last + 1)
            highest, lowest = outcome.points.highest[here], outcome.points.lowest[here]
        elif pipe.name in model.grid:
            ends = [model.joint_of[pipe.start], model.joint_of[pipe.end]]
            highest = np.array([outcome.joints[j].highest for j in ends])
            lowest = np.array([outcome.joints[j].lowest for j in ends])
        else:
            raise InputError(f"{pipe.label} is closed or cut off. Name a pipe that is in use.")
        level = np.linspace(*model.end_levels(pipe), len(highest))
        steady = np.linspace(model.joints[ends[0]].head, model.joints[ends[1]].head, len(highest))
        return np.column_stack([level, steady, highest, lowest])

    def _profile(self, name: str, half: int) -> pd.DataFrame:
        model, link = self._model, self.network.link(name)
        if link.name not in model.line_of:
            raise InputError(
                f"{link.label} has no grid points. Name a pipe that is open and not rigid, "
                "or use .heads and .flows."
            )
        line = model.lines[model.line_of[link.name]]
        places = range(line.first, line.last + 1)
        if link.name not in self._along:
            self._clock.check_record(2 * len(places), "a shorter duration, to water_hammer")
            probes = [
                Probe(kind, p) for kind in (state.POINT_HEAD, state.POINT_FLOW) for p in places
            ]
            self._along[link.name] = simulate(model, self._clock, probes).record
        distances = np.linspace(0, model.grid[link.name].length, len(places)).round(9)
        values = np.hsplit(self._along[link.name], 2)[half]
        return pd.DataFrame(values, self._times, pd.Index(distances, name="Distance (m)"))


def _probes(
    model: Model, nodes: list[str], links: list[str], cavities: bool
) -> Mapping[tuple[str, str], Probe]:
    """What to record, by quantity and name. Each quantity's columns stand together."""
    joints = {name: model.joint_of[name] for name in nodes if name in model.joint_of}
    probes = {("head", name): Probe(state.HEAD, j) for name, j in joints.items()}
    for name, j in joints.items():
        if cavities and not model.joints[j].fixed:
            probes["cavity", name] = Probe(state.CAVITY, j)
    for name in links:
        if name in model.part_of:
            probes["flow", name] = Probe(state.FLOW, model.part_of[name])
        elif name in model.line_of:
            probes["flow", name] = Probe(state.POINT_FLOW, model.lines[model.line_of[name]].first)
    for name in links:
        if name in model.part_of and pump_curve(model.net.links[name]):
            probes["speed", name] = Probe(state.SPEED, model.part_of[name])
    for kind in "tank", "vessel":
        for name, device in model.scenario.devices.items():
            if isinstance(device, SurgeTank) == (kind == "tank"):
                probes[kind, name] = Probe(state.STORED, model.device_of[name])
    return probes
