"""What a reader needs to know of a network: enough to tell roughly what a number could be."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from hydrocourse.checker.pipework import Pipework
from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.headings import Hints, aliases, backwards, stated_units
from hydrocourse.errors import InputError
from hydrocourse.files.headings import key
from hydrocourse.network import Network
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import DarcyWeisbach
from hydrocourse.units import SIZES, cfs, ft, gpm, lps

MOST_PIPES = 60
FLOWS = np.geomspace(1e-6, 1e4, 81)  # m³/s
_US = {SIZES["flow"][name] for name in ("cfs", "gpm", "mgd", "imgd", "afd")}


class Scale(NamedTuple):
    """The sizes in SI of a table's units of flow and of head."""

    flow: float
    head: float

    @property
    def flows(self) -> tuple[float, ...]:
        """The table's own unit, and those to which a student may change for part of the work."""
        return tuple(dict.fromkeys((self.flow, *((cfs, gpm) if self.head == ft else (1.0, lps)))))

    def per_flow(self, power: float) -> tuple[float, ...]:
        """The likely units of a head divided by a power of flow, the coherent one first."""
        flows = sorted(self.flows, key=lambda flow: flow not in (1.0, cfs))
        return tuple(self.head / flow**power for flow in flows)

    def name(self, kind: str) -> str:
        """The unit of "flow" or "head", or "" if it has no name."""
        return next((n for n, size in SIZES[kind].items() if size == getattr(self, kind)), "")


class Pipes(Pipework):
    """The open links. They are `given` unless they were made up from the table itself."""

    def __init__(self, net: Network, method: str, given: bool = True) -> None:
        super().__init__(net, method)
        if len(self.links) > MOST_PIPES:
            raise InputError(
                f"The network has {len(self.links)} links, and a hand table may have {MOST_PIPES}."
            )
        self.given, self.first = given, self.at(0.0)  # R at 1 m/s
        self._curves = np.array([self.at(flow) for flow in FLOWS]).T
        self.varies = (abs(self._curves[:, -1] - self.first) > 1e-3 * self.first).tolist()
        self.calls = aliases(self.links, self.at_a_junction and given)
        for name in () if given else self.names:  # a made-up pipe's ends are only in its name
            self.calls.setdefault(backwards(name) or key(name), name)
        self.hints = Hints(self.names, self.calls, self.at_a_junction)
        self.squared = False

    def resistances(self, i: int, flows: Floats | float) -> list[Floats]:
        """R at these flows, and any other that a student may have taken for it."""
        own = np.interp(np.log(np.abs(flows) + 1e-30), np.log(FLOWS), self._curves[i])
        others = [self.first[i], self._curves[i, -1]] if self.varies[i] else []
        return [own, *(np.full_like(own, other) for other in others)]

    def resistance(self, i: int, flow: float) -> float:
        return float(self.resistances(i, flow)[0] if flow and self.varies[i] else self.first[i])

    def leeway(self, i: int) -> float:
        """How far a loss may stray from the law, and still be known for this pipe's."""
        return 0.2 if self.varies[i] else 0.04 if self.given else 0.08

    def exponent(self, i: int) -> float:
        """n, or 2 while we look for a table that squares its flows by mistake."""
        return 2.0 if self.squared else float(self.exponents[i])

    def pump(self, i: int, flow: float) -> float:
        if self.branches and i in self.losses.pumps:
            return float(self.branches.pump_heads(np.full(len(self.names), flow))[i])
        curve = self.losses.pumps.get(i)
        return float(curve.head(abs(flow))) if curve else 0.0

    @cached_property
    def pump_curves(self) -> dict[int, Floats]:
        """Each pump's head at `FLOWS`."""
        return {i: np.array([self.pump(i, q) for q in FLOWS]) for i in self.losses.pumps}

    def size(self, i: int, name: str) -> float:
        """A pipe's "length" or "diameter", or 0."""
        return float(getattr(self.links[i], name, 0) or 0)

    def friction_factor(self, i: int, resistance: float) -> float:
        """The f that gives this R, or 0 if the pipe has none."""
        per_f, minor = self.parts[i]
        return (resistance - minor) / per_f if per_f else 0.0

    @property
    def viscosity(self) -> float:
        return self.net.law.viscosity if isinstance(self.net.law, DarcyWeisbach) else 1e-6

    def data(self, scale: Scale) -> set[str]:
        """The figures of the problem's data, by which a copy of them is known."""
        lengths = [self.size(i, n) for i in self.index.values() for n in ("length", "diameter")]
        plain = [self.net.gravity, self.viscosity, *self.exponents, 1.85, 9.81, 32.2]
        for link in self.links:
            plain += [
                getattr(link, name, 0) for name in ("friction_factor", "minor_loss", "roughness")
            ]
            lengths.append(getattr(link, "roughness", 0) or 0)
        nodes = self.net.nodes.values()
        lengths += [getattr(node, name, 0) for node in nodes for name in ("head", "elevation")]
        flows = [*self.equations.demands, self.equations.demands.clip(0).sum()]
        values = [
            x / unit for x in lengths for unit in ((ft, ft / 12) if scale.head == ft else (1,))
        ]
        values += [x / unit for x in flows for unit in scale.flows]
        return {figures(value) for value in (*values, *plain) if value}

    def scales(self, grid: Grid) -> list[Scale]:
        """The units that the table may be in, those that it states first."""
        flows, heads = (sorted(stated_units(grid, kind)) for kind in ("flow", "head"))
        units = self.net.units
        flows += [units.size("flow"), units.by_hand.size("flow"), 1.0, lps]
        if not self.given:
            return [Scale(units.size("flow"), units.size("head"))]
        flows += [SIZES["flow"][name] for name in ("cfs", "gpm", "m³/h", "L/min", "mgd", "ML/d")]
        scales = [Scale(flow, ft if flow in _US else 1.0) for flow in flows]
        scales += [Scale(flow, head) for flow in flows[:2] for head in (*heads, 1.0, ft)]
        if not self.at_a_junction:  # homework that gives K, and flows in no unit
            scales += [Scale(flow, flow ** self.exponents[0]) for flow in (flows[0], lps)]
        return list(dict.fromkeys(scales))


def figures(value: float) -> str:
    """A number's first four figures, which a change between metric units leaves alone."""
    return f"{abs(value):.3e}"[:5]
