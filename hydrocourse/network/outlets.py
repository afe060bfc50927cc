"""Outflows that depend on the pressure: emitters, leaks and pressure-driven demands.

Each is q = c (H − base)^γ, which is a link from its junction to a fixed head at `base`.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hydrocourse.network.elements import Junction, Link, Node, Pipe
from hydrocourse.network.model import Network

_DISCHARGE_COEFFICIENT = 0.6  # of a crack, as EPANET has it


class Outlet(NamedTuple):
    kind: str
    junction: str
    base: float
    coefficient: float
    exponent: float
    low: float = 0.0
    high: float = math.inf


def outlets(net: Network, nodes: Iterable[Node], links: Iterable[Link]) -> Iterator[Outlet]:
    """The network's pressure-driven demands, and the emitters and leaks of these elements."""
    weight = net.density * net.gravity
    exponent, low = net.emitter_exponent, -math.inf if net.emitter_backflow else 0.0
    for node in [node for node in nodes if type(node) is Junction and node.emitter]:
        coefficient = node.emitter * weight**exponent
        yield Outlet("emitter", node.name, node.elevation, coefficient, exponent, low)
    if rule := net.pressure_demand:
        full = ((rule.required - rule.minimum) / weight) ** rule.exponent
        for name, node in net.junctions.items():
            if node.demand > 0:
                base = node.elevation + rule.minimum / weight
                yield Outlet(
                    "demand", name, base, node.demand / full, rule.exponent, 0, node.demand
                )
    orifice = _DISCHARGE_COEFFICIENT * math.sqrt(2 * net.gravity)
    for (name, exponent), size in _cracks(net, links).items():
        if size:
            yield Outlet("leak", name, net.nodes[name].elevation, orifice * size, exponent)


def _cracks(net: Network, links: Iterable[Link]) -> dict[tuple[str, float], float]:
    """q = C_d √(2gh) (A + m h): A and m by junction. A pipe's junctions share its cracks."""
    sizes: dict[tuple[str, float], float] = defaultdict(float)
    for pipe in links:
        if type(pipe) is Pipe and (pipe.leak_area or pipe.leak_expansion):
            ends = [end for end in (pipe.start, pipe.end) if isinstance(net.nodes[end], Junction)]
            for end in ends:
                sizes[end, 0.5] += pipe.leak_area / len(ends)
                sizes[end, 1.5] += pipe.leak_expansion / len(ends)
    return sizes
