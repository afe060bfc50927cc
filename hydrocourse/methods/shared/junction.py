"""Reservoirs joined at one junction, as the three hand methods see them.

Here, as in the textbooks, a flow is positive into the junction whichever way its pipe was entered.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError, listed, unknown
from hydrocourse.methods.shared.equations import Equations
from hydrocourse.methods.shared.tables import Column, by_trial, hand_table
from hydrocourse.network import Network
from hydrocourse.physics import Floats
from hydrocourse.physics.pumps import PumpCurve


@dataclass(frozen=True)
class Trial:
    """One row of a hand table."""

    branches: "Branches"
    head: float
    resistances: Floats
    pump_heads: Floats
    inflows: Floats

    @cached_property
    def losses(self) -> Floats:
        """The head that drives each pipe's flow toward the junction: h = H ± H_p − H_J."""
        return self.branches.levels + self.branches.inward * self.pump_heads - self.head

    @property
    def imbalance(self) -> float:
        """ΣQ: inflow less outflow less demand."""
        return float(self.inflows.sum() - self.branches.demand)

    @property
    def heads(self) -> Floats:
        heads = self.branches.equations.fixed_heads.copy()
        heads[self.branches.equations.junctions] = self.head
        return heads

    @property
    def flows(self) -> Floats:
        return self.branches.inward * self.inflows


class Branches:
    """The pipes that meet at the junction, each with the level at its far end."""

    def __init__(self, net: Network, method: str) -> None:
        self.equations = equations = Equations(net, method)
        _require_one_junction(equations)
        (junction,) = equations.junctions
        self.names = list(equations.column)
        self.demand = float(equations.demands[0])
        self.inward = np.where(equations.end == junction, 1.0, -1.0)
        far_ends = np.where(self.inward > 0, equations.start, equations.end)
        self.levels = equations.fixed_heads[far_ends]
        self.exponents = equations.losses.exponent.copy()
        self.no_flow = np.zeros(len(self.names))
        # A pump with no pipe obeys H = H₀ − c Qᴺ: a fixed lift H₀, and c as its resistance.
        self._bare_pumps: dict[int, PumpCurve] = {}
        for i in np.flatnonzero(equations.losses.resistance(self.no_flow) == 0).tolist():
            curve = equations.losses.pumps.get(i)
            if not (isinstance(curve, PumpCurve) and curve.coefficient):
                raise InputError(
                    f"{equations.links[i].label} has no resistance, so {method} cannot find its "
                    "flow from a head. Give it a loss, put a pump in a pipe with pump=, or use "
                    "hc.solve."
                )
            self._bare_pumps[i], self.exponents[i] = curve, curve.exponent

    def place(self, pipe: str) -> int:
        if str(pipe) not in self.names:
            raise unknown("open pipe", pipe, self.names)
        return self.names.index(str(pipe))

    def resistances(self, inflows: Floats) -> Floats:
        """R at these flows, and at 1 m/s where a flow is zero."""
        resistances = self.equations.losses.resistance(inflows)
        for i, curve in self._bare_pumps.items():
            resistances[i] = curve.coefficient
        return resistances

    def pump_heads(self, inflows: Floats) -> Floats:
        """H_p at the size of these flows, whatever their direction, as a hand table reads it."""
        heads = self.equations.losses.pump_heads(np.abs(inflows))
        for i, curve in self._bare_pumps.items():
            heads[i] = curve.shutoff
        return heads

    @property
    def still_heads(self) -> Floats:
        """For each pipe, the junction head at which it carries nothing."""
        return self.levels + self.inward * self.pump_heads(self.no_flow)

    @property
    def middle_head(self) -> float:
        """The textbook start: the head that stills the middle pipe."""
        return float(np.sort(self.still_heads)[(len(self.names) - 1) // 2])

    def trial(self, head: float, resistances: Floats, pump_heads: Floats) -> Trial:
        """The flows at a junction head for given R and H_p: Q = ±(|h| / R)^(1/n)."""
        losses = self.levels + self.inward * pump_heads - head
        inflows = np.sign(losses) * (np.abs(losses) / resistances) ** (1 / self.exponents)
        return Trial(self, head, resistances, pump_heads, inflows)

    def trial_after(self, inflows: Floats, head: float) -> Trial:
        """A trial that takes R and H_p from the flows of the trial before."""
        return self.trial(head, self.resistances(inflows), self.pump_heads(inflows))

    def exact_trial(self, head: float) -> Trial:
        """A trial whose R and H_p belong to its own flows."""
        flows = self.equations.losses.flows(self.inward * (self.levels - head))
        pump_heads = self.equations.losses.pump_heads(flows)
        for i, curve in self._bare_pumps.items():
            pump_heads[i] = curve.shutoff
        return Trial(self, head, self.resistances(flows), pump_heads, self.inward * flows)

    def slopes(self, inflows: Floats) -> Floats:
        """h′ = n R |Q|ⁿ⁻¹ − dH_p/dQ of each pipe, with R held fixed as it is within a trial."""
        sizes = np.maximum(np.abs(inflows), 1e-30)
        slopes = self.exponents * self.resistances(sizes) * sizes ** (self.exponents - 1)
        for i, curve in self.equations.losses.pumps.items():
            if i not in self._bare_pumps:
                slopes[i] += abs(curve.slope(float(sizes[i])))
        return slopes

    def table(self, trials: Sequence[Trial], *extra: Column) -> pd.DataFrame:
        """The hand table, which ends in a method's own `extra` columns."""
        columns: list[Column] = [("HJ", "head", [t.head for t in trials])]
        for i, name in enumerate(self.names):
            columns.append((f"R{name}", self.exponents[i], [t.resistances[i] for t in trials]))
            if i in self.equations.losses.pumps:
                columns.append((f"Hp{name}", "head", [t.pump_heads[i] for t in trials]))
            columns.append((f"h{name}", "head", [t.losses[i] for t in trials]))
            columns.append((f"Q{name}", "flow", [t.inflows[i] for t in trials]))
        columns.append(("ΣQ", "flow", [t.imbalance for t in trials]))
        return hand_table(self.equations.net, by_trial(len(trials)), *columns, *extra)


def _require_one_junction(equations: Equations) -> None:
    junctions, method = equations.given.junctions, equations.method
    if len(junctions) != 1:
        found = f"{len(junctions)}: {listed(junctions)}" if junctions else "none"
        raise InputError(
            f"{method} needs exactly one junction, and this network has {found}. "
            "Use hc.hardy_cross or hc.solve."
        )
    for link in equations.links:
        if link.start not in junctions and link.end not in junctions:
            raise InputError(
                f"{link.label} does not reach the junction, so {method} has no place for it. "
                "Leave it out, or use hc.solve."
            )
