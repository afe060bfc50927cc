"""What `simulate` returns."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from hydrocourse.errors import InputError, finite
from hydrocourse.formatting import Report, Table, abridged, fixed
from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Link, Node, Tank
from hydrocourse.network.schedule import hours_and_minutes
from hydrocourse.network.solution import Solution
from hydrocourse.network.time_zero import instant
from hydrocourse.physics import Floats
from hydrocourse.solver.energy import Meters
from hydrocourse.solver.gradient import solve
from hydrocourse.units import hour, kW, kWh


class Event(NamedTuple):
    time: int
    element: str
    event: str
    cause: str


class Row(NamedTuple):
    """The state at a reporting time."""

    time: int
    heads: Floats
    flows: Floats
    outflows: Floats
    power: Floats
    switched: dict[str, str]
    links: list[Link]
    demands: Floats


@dataclass(repr=False, eq=False)
class Day(Report):
    """A network through time. Its tables have a row for each reporting time (s), and are in SI.

    Those whose names end in `_table` are for reading, and are in the problem's units.
    """

    network: Network
    notes: tuple[str, ...]
    _rows: list[Row]
    _steps: list[tuple[int, list[float]]]  # each solution's time, and its tanks' levels
    _events: list[Event]
    _lowest: tuple[Floats, NDArray[np.int64]]  # each node's least pressure head, and its time
    _meters: Meters

    @cached_property
    def _tanks(self) -> dict[str, Tank]:
        return {name: node for name, node in self.network.nodes.items() if isinstance(node, Tank)}

    @cached_property
    def times(self) -> pd.Index[int]:
        return pd.Index([row.time for row in self._rows], name="Time (s)")

    def _by_time(self, values: ArrayLike, names: list[str], kind: str) -> pd.DataFrame:
        return pd.DataFrame(np.array(values), self.times, pd.Index(names, name=kind), copy=False)

    @cached_property
    def heads(self) -> pd.DataFrame:
        """The head (m) at each node. NaN while a junction is cut off."""
        return self._by_time([row.heads for row in self._rows], list(self.network.nodes), "Node")

    @cached_property
    def flows(self) -> pd.DataFrame:
        """The flow (m³/s) in each link, positive from its start to its end."""
        return self._by_time([row.flows for row in self._rows], list(self.network.links), "Link")

    @cached_property
    def pressures(self) -> pd.DataFrame:
        """Gauge pressure (Pa) at each node. A reservoir's is zero."""
        net = self.network
        nodes = net.nodes.values()
        weights = [net.density * net.gravity * isinstance(n, Junction | Tank) for n in nodes]
        return (self.heads - np.array([node.elevation for node in nodes])) * np.array(weights)

    @cached_property
    def outflows(self) -> pd.DataFrame:
        """All that leaves the pipes (m³/s) at each node. A source's is negative."""
        return self._by_time([row.outflows for row in self._rows], list(self.network.nodes), "Node")

    @cached_property
    def statuses(self) -> pd.DataFrame:
        """Each link's state: "open", "closed", or "active" for a valve that holds its setting."""
        names = list(self.network.links)
        states = [[row.switched.get(name, "open") for name in names] for row in self._rows]
        return self._by_time(np.array(states, object), names, "Link")

    @cached_property
    def levels(self) -> pd.DataFrame:
        """The depth of water (m) in each tank."""
        floors = np.array([tank.elevation for tank in self._tanks.values()], float)
        return (self.heads[list(self._tanks)] - floors).rename_axis(columns="Tank")

    @cached_property
    def step_levels(self) -> pd.DataFrame:
        """The same at every solution, so that a plot has each corner where a pump switches."""
        times = pd.Index([time for time, _ in self._steps], name="Time (s)")
        levels = np.array([levels for _, levels in self._steps])
        return pd.DataFrame(levels, times, pd.Index(list(self._tanks), name="Tank"))

    @cached_property
    def lowest_pressures(self) -> pd.DataFrame:
        """Each junction's lowest "pressure" (Pa) at any solution, NaN if cut off, and "time"."""
        net, (heads, times) = self.network, self._lowest
        columns = {"pressure": heads * net.density * net.gravity, "time": times}
        table = pd.DataFrame(columns, pd.Index(list(net.nodes), name="Node"))
        return table.loc[list(net.junctions)]

    @cached_property
    def events(self) -> pd.DataFrame:
        """Each switching of a link, and each tank that fills or empties, with its "time" (s)."""
        return pd.DataFrame(self._events, columns=list(Event._fields)).astype({"time": "int64"})

    @cached_property
    def power(self) -> pd.DataFrame:
        """The power (W) that each pump draws."""
        return self._by_time([row.power for row in self._rows], self._meters.names, "Pump")

    def _by_pump(self, values: Floats, name: str) -> pd.Series[float]:
        return pd.Series(values, pd.Index(self._meters.names, name="Pump"), name=name)

    @property
    def energy(self) -> pd.Series[float]:
        """The energy (J) that each pump uses in the whole run. Divide it by `units.kWh`."""
        return self._by_pump(self._meters.energy, "energy")

    @property
    def cost(self) -> pd.Series[float]:
        """What that energy costs."""
        return self._by_pump(self._meters.cost, "cost")

    @property
    def peak_power(self) -> float:
        """The most (W) that the pumps draw together."""
        return self._meters.peak_power

    @property
    def total_cost(self) -> float:
        """The cost of all the energy, and any charge on the peak power."""
        charge = self.network.schedule.peak_charge_per_kw * self.peak_power / kW
        return float(self._meters.cost.sum()) + charge

    def at(self, time: float) -> Solution:
        """The steady solution at a reporting time (s), as for a map or for water hammer."""
        wanted = finite("day.at", "time", time)
        row = min(self._rows, key=lambda row: abs(row.time - wanted))
        if abs(row.time - wanted) > 0.5:
            raise InputError(
                f"day.at: {wanted:g} s is not a reporting time. The nearest is {row.time} s. "
                "Give one of day.times, such as 6 * hour."
            )
        net = instant(self.network)
        values = zip(net.nodes.values(), row.heads.tolist(), row.demands.tolist(), strict=True)
        net._nodes = {node.name: _standing(node, head, demand) for node, head, demand in values}
        net._links = {link.name: link for link in row.links}
        return solve(net)

    @property
    def tank_table(self) -> pd.DataFrame:
        """Each tank's level at the start and the end, and its extremes."""
        levels, units = self.step_levels / self.network.units.size("head"), self.network.units
        columns = {"First level": levels.iloc[0], "Lowest": levels.min(), "Highest": levels.max()}
        columns["Last"] = levels.iloc[-1]
        return pd.DataFrame({units.heading(text, "head"): v for text, v in columns.items()})

    @property
    def pump_table(self) -> pd.DataFrame:
        """How long each pump runs, and what it delivers, uses and costs in the whole run."""
        meters, units = self._meters, self.network.units
        columns = {
            "Running (h)": meters.seconds / hour,
            f"Volume ({units.head}³)": meters.volume / units.size("head") ** 3,
            "Energy (kWh)": meters.energy / kWh,
            "Peak (kW)": meters.peaks / kW,
            "Cost": meters.cost,
        }
        return pd.DataFrame(columns, pd.Index(meters.names, name="Pump"))

    @property
    def event_table(self) -> pd.DataFrame:
        """The events, by hours and minutes from the start."""
        times = pd.Index([hours_and_minutes(event.time) for event in self._events], name="Time")
        return self.events.drop(columns="time").rename(columns=str.title).set_axis(times)

    @property
    def summary(self) -> str:
        """The run, its lowest pressure and its energy, followed by the notes."""
        count, span = len(self._steps), hours_and_minutes(self.network.times.duration or 0)
        lines = [f"A run of {span} took {count:,} solution{'s' * (count != 1)}."]
        units, lowest = self.network.units, self.lowest_pressures.dropna()
        if not lowest.empty:
            place = int(lowest["pressure"].argmin())
            pressure, time = lowest.iloc[place]
            lines.append(
                f"The lowest pressure is {fixed(pressure / units.size('pressure'), 1)} "
                f"{units.pressure}, at '{lowest.index[place]}' at {hours_and_minutes(time)}."
            )
        if energy := self._meters.energy.sum():
            cost = f", at a cost of {fixed(self.total_cost, 2)}" * bool(self.total_cost)
            lines.append(f"Pumping uses {fixed(energy / kWh, 1)} kWh{cost}.")
        return "\n".join([*lines, *self.notes])

    def _tables(self) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]:
        """What `write_results` saves, in the problem's units: the tables by time, and the rest."""
        units, hours = self.network.units, pd.Index(self.times / hour, name="Time (h)")
        tables = [("Head", "head", self.heads), ("Pressure", "pressure", self.pressures)]
        tables += [("Flow", "flow", self.flows), ("Level", "head", self.levels)]
        by_time = {
            units.heading(text, quantity): (table / units.size(quantity)).set_axis(hours)
            for text, quantity, table in tables
        }
        return by_time, {"Events": self.event_table, "Pumps": self.pump_table}

    def _parts(self) -> list[str | Table]:
        parts: list[str | Table] = [self.summary]
        for name, decimals in ("tank_table", None), ("pump_table", 2), ("event_table", None):
            if len(table := getattr(self, name)):
                parts += abridged(table, name, decimals)
        return parts


def _standing(node: Node, head: float, demand: float) -> Node:
    if isinstance(node, Junction):
        return node if demand == node.demand else replace(node, demand=demand)
    if not isinstance(node, Tank):
        return replace(node, head=head)
    level = max(head - node.elevation, node.min_level)
    for limit in node.min_level, node.max_level:
        if limit is not None and node.elevation + limit == head:
            level = limit
    return replace(node, level=level if node.max_level is None else min(level, node.max_level))
