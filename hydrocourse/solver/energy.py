"""The power that the pumps draw, and what it costs."""

from collections.abc import Iterator

import numpy as np

from hydrocourse.network.curve_ends import TRICKLE
from hydrocourse.network.elements import Pump
from hydrocourse.network.schedule import Energy
from hydrocourse.physics import Floats
from hydrocourse.physics.pumps import ConstantPower
from hydrocourse.solver.system import System
from hydrocourse.units import kWh

_USUAL_EFFICIENCY = 0.75
_UNLIKELY_LIFT = 1000.0  # m


class Meters:
    """For each pump, running totals: `seconds` on, `volume` (m³), `energy` (J) and `cost`."""

    def __init__(self, system: System) -> None:
        self._system, self._schedule = system, system.net.schedule
        self.places = np.array(list(system.losses.pumps), np.intp)
        self.names = [system.links[i].name for i in self.places]
        common = self._schedule.energy.get(None, Energy())
        own = [self._schedule.energy.get(name, Energy()) for name in self.names]
        given = [e.efficiency or common.efficiency or _USUAL_EFFICIENCY for e in own]
        self._curves = {k: np.array(e).T for k, e in enumerate(given) if isinstance(e, tuple)}
        self._efficiencies = np.array([0 if isinstance(e, tuple) else e for e in given], float)
        prices = [common.price_per_kwh if e.price_per_kwh is None else e.price_per_kwh for e in own]
        self._prices = np.array([price or 0 for price in prices], float) / kWh
        self._patterns = [energy.pattern or common.pattern for energy in own]
        self.seconds, self.volume, self.energy, self.cost, self.peaks = np.zeros((5, len(own)))
        self.power, self._flows = np.zeros((2, len(own)))
        self.peak_power = 0.0

    def read(self, flows: Floats) -> Iterator[tuple[object, str]]:
        """Take the power from a solution: P = ρ g Q H / η. Yields what must be said of it."""
        system, efficiencies = self._system, self._efficiencies.copy()
        self._flows = np.where(flows[self.places] > TRICKLE, flows[self.places], 0)
        pumps = zip(self.places.tolist(), self._flows.tolist(), strict=True)
        heads = [abs(system.losses.pumps[i].head(flow)) if flow else 0 for i, flow in pumps]
        for i, head in zip(self.places.tolist(), heads, strict=True):
            if head > _UNLIKELY_LIFT and isinstance(system.losses.pumps[i], ConstantPower):
                yield (
                    ("lift", i),
                    f"{system.links[i].label} lifts {head:,.0f} m, since its power is constant "
                    "and the water has almost nowhere to go. Give it a curve, or a control that "
                    "stops it.",
                )
        for k, (known, shares) in self._curves.items():
            link = system.links[self.places[k]]
            speed = link.speed if isinstance(link, Pump) else 1.0
            flow = self._flows[k] / speed
            # Sarbu and Borza's correction for speed, which EPANET uses.
            efficiencies[k] = 1 - (1 - np.interp(flow, known, shares)) * speed**-0.1
            if flow and len(known) > 1 and not known[0] <= flow <= known[-1]:
                yield (
                    ("efficiency", k),
                    f"{link.label} runs beyond its efficiency curve, so the efficiency at the "
                    "curve's end is used.",
                )
        weight = system.net.density * system.net.gravity
        self.power = weight * self._flows * np.array(heads, float) / efficiencies.clip(0.01, 1)

    def run(self, time: int, seconds: int) -> None:
        """Hold the power through a step."""
        factors = {name: self._schedule.factor(name, time) for name in set(self._patterns)}
        prices = self._prices * [factors[name] for name in self._patterns]
        self.seconds += seconds * (self._flows > 0)
        self.volume += seconds * self._flows
        self.energy += seconds * self.power
        self.cost += seconds * self.power * prices
        if seconds:
            self.peaks = np.maximum(self.peaks, self.power)
            self.peak_power = max(self.peak_power, float(self.power.sum()))
