"""One continuity equation for each junction: what the methods that correct heads solve."""

from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError, finite, listed
from hydrocourse.methods.shared.equations import Equations
from hydrocourse.methods.shared.loop_equations import LoopEquations
from hydrocourse.methods.shared.student_choices import GivenValues, read_values
from hydrocourse.methods.shared.tree import continuity
from hydrocourse.network import Network
from hydrocourse.physics import Floats


class HeadEquations(Equations):
    """Continuity at each junction, with every flow written in terms of the heads at its ends."""

    def __init__(self, net: Network, method: str = "Newton on the heads") -> None:
        super().__init__(net, method)
        lossless = np.flatnonzero(self.losses.at(self.losses.first_flows)[1] == 0)
        if len(lossless):
            raise InputError(
                f"{method} finds each flow from the heads at its ends, but the head across "
                f"{listed(self.links[i].name for i in lossless)} is the same at any flow. "
                "Give it a loss, or use hc.newton_loops."
            )
        self.continuity = continuity(self)

    def flows(self, heads: Floats) -> Floats:
        return self.losses.flows(heads[self.start] - heads[self.end])

    def hold(self, trial: Any, tolerance: float) -> bool:
        """Small imbalances can add up to a large head in a narrow main, so bound ΔH as well."""
        settled = np.abs(trial.corrections).max(initial=0) <= 10 * tolerance
        return bool(settled) and super().hold(trial, tolerance)

    def starting_heads(self, given: GivenValues | float | None) -> Floats:
        """Every node's head: the student's guess, or those of linear theory's first flows."""
        net, heads = self.net, self.fixed_heads.copy()
        if given is None:
            looped = LoopEquations(net, self.method)
            return looped.trial(looped.starting_flows()).heads
        if isinstance(given, Real | float):
            heads[self.junctions] = finite(self.method, "initial_heads", given)
            return heads
        datum = self.given.datum
        if not datum and isinstance(given, dict | pd.Series):  # such as an earlier solution's heads
            given = {n: head for n, head in given.items() if net.fixed_heads.get(str(n)) != head}
        values = read_values("initial_heads", given, "junction", list(self.given.junctions))
        if missing := [name for name in net.junctions if name not in values]:
            raise InputError(
                f"initial_heads has no head for {listed(missing)}. Give every junction's."
            )
        # A guess may give the datum any head, or none: only the differences matter.
        level = values.get(datum, 0.0) if datum else 0.0
        heads[self.junctions] = [values[name] - level for name in net.junctions]
        return heads
