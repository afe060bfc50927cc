"""A whole network as arrays, for `solve`.

Every link has a loss that rises with its flow, and a `low` and a `high` limit to that flow. A
check valve is a low limit of zero, a flow control valve a high limit, a closed link both. Each
outlet is one more link, after the real ones, to a fixed node of its own.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Pipe, Tank
from hydrocourse.network.losses import Losses
from hydrocourse.network.outlets import outlets
from hydrocourse.physics import Floats

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

_TYPICAL_VELOCITY = 0.3  # m/s
_TYPICAL_PRESSURE = 30.0  # m


class System:
    def __init__(self, net: Network) -> None:
        self.net = net
        self.nodes, self.links = list(net.nodes.values()), list(net.links.values())
        self.outlets = list(outlets(net))
        self.place = place = {name: i for i, name in enumerate(net.nodes)}
        self.size = len(place) + len(self.outlets)
        starts = [place[k.start] for k in self.links] + [place[o.junction] for o in self.outlets]
        ends = [place[link.end] for link in self.links] + list(range(len(place), self.size))
        self.start, self.end = np.array(starts, np.intp), np.array(ends, np.intp)
        self.real = np.arange(len(starts)) < len(self.links)
        self.losses = Losses(net, self.links)
        numbers = np.array([outlet[2:] for outlet in self.outlets], float).reshape(-1, 5).T
        bases, self._coefficient, self._exponent, low, high = numbers
        # Where a loss flattens as the flow rises, Newton's step in flow overshoots.
        self.concave: Flags = np.append(np.zeros(len(self.links), bool), self._exponent > 1)
        self._set_nodes(bases)
        self.low = np.concatenate([np.full(len(self.links), -np.inf), low])
        self.high = np.concatenate([np.full(len(self.links), np.inf), high])
        self._set_limits()
        self._set_regulators()
        self.typical = self._typical_flows()

    def _set_nodes(self, bases: Floats) -> None:
        demands = [node.demand if isinstance(node, Junction) else np.nan for node in self.nodes]
        self.demands = np.concatenate([demands, np.full(len(bases), np.nan)])
        self.unknown: Flags = ~np.isnan(self.demands)
        self.demands[~self.unknown] = 0
        if self.net.pressure_demand:  # the positive ones are outlets
            self.demands = np.minimum(self.demands, 0)
        self.fixed = {
            i: self.nodes[i] for i in np.flatnonzero(~self.unknown[: len(self.nodes)]).tolist()
        }
        levels = [getattr(node, "head", 0.0) for node in self.fixed.values()]
        self.first_heads = np.full(self.size, max(levels, default=0.0), float)
        self.first_heads[~self.unknown] = np.concatenate([levels, bases])

    def _set_limits(self) -> None:
        checked = [i for i, k in enumerate(self.links) if isinstance(k, Pipe) and k.check_valve]
        self.low[checked + list(self.losses.pumps)] = 0
        for i, tank in self.fixed.items():
            if isinstance(tank, Tank) and tank.empty:
                self.high[self.start == i] = self.low[self.end == i] = 0
            if isinstance(tank, Tank) and tank.full:
                self.low[self.start == i] = self.high[self.end == i] = 0
        closed = [i for i, link in enumerate(self.links) if link.closed]
        self.low[closed] = self.high[closed] = 0

    def _set_regulators(self) -> None:
        """`held` is the node at which a PRV or PSV holds the head at `target`; −1 for the rest."""
        self.held = np.full(len(self.start), -1, np.intp)
        self.target = np.zeros(len(self.start))
        for i, valve in self.losses.valves.items():
            if valve.closed or valve.setting is None:
                continue
            if valve.kind == "FCV":
                self.high[i] = min(self.high[i], valve.setting)
            if name := valve.held_node:
                head = valve.setting / (self.net.density * self.net.gravity)
                self.low[i], self.held[i] = 0, self.place[name]
                self.target[i] = self.net.nodes[name].elevation + head
        self.reduces: Flags = self.held == self.end
        self.sustains: Flags = self.held == self.start

    def _typical_flows(self) -> Floats:
        """A flow of the right order in each link, for want of a better one."""
        flows = _TYPICAL_VELOCITY * self.losses.first_flows
        for i, curve in self.losses.pumps.items():
            flows[i] = curve.typical_flow or flows[i]
        drawn = self._coefficient * _TYPICAL_PRESSURE**self._exponent
        return np.concatenate([flows, np.minimum(drawn, self.high[~self.real])])

    def at(self, flows: Floats) -> tuple[Floats, Floats]:
        """The net loss (m) along every link, and its slope."""
        loss, slope = self.losses.at(flows[: len(self.links)])
        if not self.outlets:
            return loss, slope
        drawn = flows[len(self.links) :]
        size = np.maximum(np.abs(drawn), 1e-30)
        secant = (size / self._coefficient) ** (1 / self._exponent) / size
        return np.append(loss, secant * drawn), np.append(slope, secant / self._exponent)

    def drawn(self, heads: Floats) -> Floats:
        """What each outlet would pass at these heads, but for its limits. Zero for real links."""
        pressure = self.drops(heads)[len(self.links) :]
        drawn = np.sign(pressure) * self._coefficient * np.abs(pressure) ** self._exponent
        return np.append(np.zeros(len(self.links)), drawn)

    def parts(self, sources: Indices, targets: Indices) -> NDArray[np.int32]:
        """A label for each node, shared by nodes that these one-way steps join in both ways."""
        steps = coo_array((np.ones(len(sources)), (sources, targets)), shape=(self.size, self.size))
        return connected_components(steps, connection="strong")[1]

    def unreached(self, links: Flags) -> Flags:
        """The junctions that these links do not join to any fixed head."""
        zone = self._zones(links)
        return ~np.isin(zone, zone[~self.unknown])

    def dry(self) -> Flags:
        """The zones that have a demand, but from which every one-way link leads away."""
        forward, back = self.high > 0, self.low < 0
        sources = np.flatnonzero(~self.unknown | (self.demands < 0))
        every, hub = np.arange(self.size), sources[0]
        # With a step from every node back to one source, those it reaches share its label.
        froms = self.start[forward], self.end[back], np.full_like(sources, hub), every
        tos = self.end[forward], self.start[back], sources, np.full_like(every, hub)
        part = self.parts(np.concatenate(froms), np.concatenate(tos))
        return self.in_want(part != part[hub])

    def in_want(self, junctions: Flags) -> Flags:
        """Those of these junctions that have a demand, or that others of them join to one."""
        unclosed = np.array([not link.closed for link in self.links] + [False] * len(self.outlets))
        zone = self._zones(junctions[self.start] & junctions[self.end] & unclosed)
        wanting = [i for i in np.flatnonzero(junctions) if getattr(self.nodes[i], "demand", 0) > 0]
        return np.isin(zone, zone[wanting])

    def _zones(self, links: Flags) -> NDArray[np.int32]:
        start, end = self.start[links], self.end[links]
        return self.parts(np.append(start, end), np.append(end, start))

    def drops(self, heads: Floats) -> Floats:
        return heads[self.start] - heads[self.end]

    def imbalance(self, flows: Floats) -> Floats:
        """Inflow less outflow less demand (m³/s) at every node."""
        inflow = np.bincount(self.end, flows, self.size) - np.bincount(self.start, flows, self.size)
        return inflow - self.demands
