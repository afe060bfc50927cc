"""A whole network as arrays, for `solve`.

Every link has a loss that rises with its flow, and a `low` and a `high` limit to that flow. A
check valve is a low limit of zero, a flow control valve a high limit, a closed link both. Each
outlet is one more link, after the real ones, to a fixed node of its own.
"""

from collections.abc import Callable, Sequence
from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import NDArray

from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Link, Node, Pipe, Tank
from hydrocourse.network.gathering import remembered
from hydrocourse.network.losses import Losses
from hydrocourse.network.outlets import outlets
from hydrocourse.network.regulators import held_head
from hydrocourse.physics import Floats
from hydrocourse.solver.graph import FEW_STEPS, joined_parts, strong_parts

Flags = NDArray[np.bool_]
Indices = NDArray[np.intp]

_TYPICAL_VELOCITY = 0.3  # m/s
_TYPICAL_PRESSURE = 30.0  # m


@remembered
def _demands_and_emitters(nodes: Sequence[Node]) -> Floats:
    """A fixed head's demand is NaN."""
    demands = [node.demand if type(node) is Junction else np.nan for node in nodes]
    return np.array([demands, [type(node) is Junction and node.emitter for node in nodes]], float)


@lru_cache(maxsize=1)
def _numbered(names: tuple[str, ...]) -> tuple[dict[str, int], Callable[[Sequence[Link]], Indices]]:
    """The place of each node, and a function for the places at which links start and end."""
    place = dict(zip(names, range(len(names)), strict=True))

    def ends(links: Sequence[Link]) -> Indices:
        return np.array([[place[k.start] for k in links], [place[k.end] for k in links]], np.intp)

    return place, remembered(ends)


class System:
    """The links, demands, fixed heads and tanks may be changed. `prepare` then takes them in."""

    def __init__(self, net: Network) -> None:
        self.net = net
        self.nodes, self.links = list(net.nodes.values()), list(net.links.values())
        self.losses = Losses(net, self.links)
        demands, emitters = _demands_and_emitters(self.nodes)
        emitting = [self.nodes[i] for i in emitters.nonzero()[0]]
        self.outlets = list(outlets(net, emitting, self.losses.others.values()))
        self.place, ends = _numbered(tuple(net.nodes))
        self.size = len(self.nodes) + len(self.outlets)
        self.start, self.end = ends(self.links)
        if self.outlets:
            self.start = np.append(self.start, [self.place[o.junction] for o in self.outlets])
            self.end = np.append(self.end, range(len(self.nodes), self.size))
            demands = np.append(demands, np.full(len(self.outlets), np.nan))
        self.real = np.arange(len(self.start)) < len(self.links)
        self._at_rest: Floats | None = None
        self._set_nodes(demands)
        self._set_links()
        self.prepare()

    def _set_nodes(self, demands: Floats) -> None:
        self.asked, known = demands, np.isnan(demands)
        self.unknown: Flags = ~known
        fixed = known.nonzero()[0]
        self.asked[fixed] = 0
        self.fixed = {i: self.nodes[i] for i in fixed.tolist() if i < len(self.nodes)}
        levels = [getattr(node, "head", 0.0) for node in self.fixed.values()]
        self.first_heads = np.full(self.size, max(levels, default=0.0), float)
        self.first_heads[fixed] = levels + [outlet.base for outlet in self.outlets]
        tanks = {i: node for i, node in self.fixed.items() if isinstance(node, Tank)}
        self.empty = [i for i, tank in tanks.items() if tank.empty]
        self.full = [i for i, tank in tanks.items() if tank.full]

    def _set_links(self) -> None:
        """Each link's own limits. A PRV or PSV holds the head at node `held` at `target`."""
        count, losses = len(self.start), self.losses
        self._low, self._high = np.full(count, -np.inf), np.full(count, np.inf)
        self._held, self.target = np.full(count, -1, np.intp), np.zeros(count)
        self.unclosed: Flags = self.real.copy()
        # A flow of the right order in each link, for want of a better one.
        self.typical = np.zeros(count)
        self.typical[: len(self.links)] = _TYPICAL_VELOCITY * losses.first_flows
        for i, link in losses.others.items():
            self._set_link(i, link)
        # Where a loss flattens as the flow rises, Newton's step in flow overshoots.
        self.concave: Flags = np.zeros(count, bool)
        if self.outlets:
            numbers = np.array([outlet[3:] for outlet in self.outlets], float).T
            self._coefficient, self._exponent = numbers[:2]
            self._low[~self.real], self._high[~self.real] = numbers[2:]
            self.concave[~self.real] = self._exponent > 1
            self._driven = np.flatnonzero([outlet.kind == "demand" for outlet in self.outlets])
            self._per_demand = (self._coefficient / numbers[3])[self._driven]

    def _set_link(self, i: int, link: Link) -> None:
        low, high, held = -np.inf, np.inf, -1
        if curve := self.losses.pumps.get(i):
            low, self.typical[i] = 0, curve.typical_flow or self.typical[i]
        if link.closed:
            low = high = 0
        elif isinstance(link, Pipe) and link.check_valve:
            low = 0
        elif (valve := self.losses.valves.get(i)) and valve.setting is not None:
            if valve.kind == "FCV":
                high = valve.setting
            if name := valve.held_node:
                low, held = 0, self.place[name]
                self.target[i] = held_head(self.net, valve)
        self._low[i], self._high[i], self._held[i] = low, high, held
        self.unclosed[i] = not link.closed

    def change_link(self, i: int, link: Link) -> None:
        """Take a link with another status, speed or setting."""
        if i not in self.losses.others:
            vars(self).pop("_blocks", None)
        self.links[i] = link
        self.losses.change(i, link)
        self._set_link(i, link)
        self._at_rest = None

    def prepare(self) -> None:
        """Set the limits and demands of the next solution, which may go on to narrow them."""
        # Positive demands that depend on the pressure are outlets.
        driven = self.net.pressure_demand
        self.fixed_demands = np.minimum(self.asked, 0) if driven else self.asked
        if self.outlets:
            self._prepare_outlets()
        self.demands, self.held = self.fixed_demands.copy(), self._held.copy()
        self.low, self.high = self._low.copy(), self._high.copy()
        for i in self.empty:
            self.high[self.start == i] = self.low[self.end == i] = 0
        for i in self.full:
            self.low[self.start == i] = self.high[self.end == i] = 0
        self.reduces: Flags = self.held == self.end
        self.sustains: Flags = self.held == self.start
        self.regulators = [self._regulator(i) for i in self.losses.valves if self.held.item(i) >= 0]

    def _regulator(self, i: int) -> tuple[int, int, int, int, float]:
        """Its place, its held and far nodes, +1 for a PRV or −1 for a PSV, and its target."""
        start, end, target = self.start.item(i), self.end.item(i), self.target.item(i)
        return (i, end, start, 1, target) if self.reduces[i] else (i, start, end, -1, target)

    def _prepare_outlets(self) -> None:
        links = len(self.links) + self._driven
        self._high[links] = demands = np.maximum(self.asked[self.start[links]], 0)
        self._coefficient[self._driven] = self._per_demand * np.where(demands, demands, 1e-9)
        drawn = self._coefficient * _TYPICAL_PRESSURE**self._exponent
        most = self._high[~self.real]
        self.typical[~self.real] = np.where(most, np.minimum(drawn, most), drawn)

    @cached_property
    def link_place(self) -> dict[str, int]:
        return dict(zip(self.net.links, range(len(self.links)), strict=True))

    @property
    def drains(self) -> Flags:
        """The links that could pass water forwards, were nothing cut off."""
        return self._high > 0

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
        if not self.outlets:
            return np.zeros(len(self.links))
        pressure = self.drops(heads)[len(self.links) :]
        drawn = np.sign(pressure) * self._coefficient * np.abs(pressure) ** self._exponent
        return np.append(np.zeros(len(self.links)), drawn)

    def parts(self, sources: Indices, targets: Indices) -> Indices:
        """A label for each node, shared by nodes that these one-way steps join in both ways."""
        if len(sources) <= FEW_STEPS:
            return strong_parts(self.size, sources, targets)
        block = self._blocks
        sources, targets = block[sources], block[targets]
        between = sources != targets
        return strong_parts(self.size, sources[between], targets[between])[block]

    @cached_property
    def _blocks(self) -> Indices:
        """A label for each junction, shared by those that pipes join which have never switched."""
        inner, valves = self.unknown.copy(), list(self.losses.valves)
        inner[self.start[valves]] = inner[self.end[valves]] = False
        always = inner[self.start] & inner[self.end]
        always[list(self.losses.others)] = False
        return joined_parts(self.size, self.start[always], self.end[always])

    @property
    def at_rest(self) -> Floats:
        """Each link's net loss when nothing flows."""
        if self._at_rest is None:
            self._at_rest = np.zeros(len(self.start))
            self._at_rest[: len(self.links)] = self.losses.at_rest()
        return self._at_rest

    def unreached(self, links: Flags) -> Flags:
        """The junctions that these links do not join to any fixed head."""
        zone, reached = self.zones(links), np.zeros(self.size, bool)
        reached[zone[~self.unknown]] = True
        return ~reached[zone]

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
        zone = self.zones(junctions[self.start] & junctions[self.end] & self.unclosed)
        return np.isin(zone, zone[junctions & (self.asked > 0)])

    def zones(self, links: Flags) -> Indices:
        """A label for each node, shared by nodes that these links join."""
        start, end = self.start[links], self.end[links]
        return self.parts(np.append(start, end), np.append(end, start))

    def drops(self, heads: Floats) -> Floats:
        return heads[self.start] - heads[self.end]

    def imbalance(self, flows: Floats) -> Floats:
        """Inflow less outflow less demand (m³/s) at every node."""
        inflow = np.bincount(self.end, flows, self.size) - np.bincount(self.start, flows, self.size)
        return inflow - self.demands
