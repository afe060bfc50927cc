"""Continuity and energy as arrays, and the one rule by which the teaching methods stop."""

from collections.abc import Callable, Iterable, Sequence
from itertools import islice
from typing import Literal, Protocol, TypeVar

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError, listed, positive, whole
from hydrocourse.methods.shared.plain_elements import require_plain_elements
from hydrocourse.methods.shared.tables import by_trial
from hydrocourse.network.datum import anchored
from hydrocourse.network.elements import Junction, Link, Pipe, pump_curve
from hydrocourse.network.losses import Losses
from hydrocourse.network.model import Network, require_network
from hydrocourse.network.solution import Solution
from hydrocourse.physics import Floats

TOLERANCE = 1e-6
_RUNAWAY = 1e9  # m or m³/s: far past any answer, far short of overflow


class State(Protocol):
    """A trial's head at every node and flow in every open link, in the order of `Equations`."""

    @property
    def heads(self) -> Floats: ...
    @property
    def flows(self) -> Floats: ...


Trial = TypeVar("Trial", bound=State)


class Equations:
    """A network of fixed demands, fixed heads and open links, as a teaching method sees it.

    `given` is the student's network. In `net` its datum, if it has one, is a reservoir at zero.
    """

    def __init__(self, net: Network, method: str) -> None:
        require_network(net, method)
        net.check()
        require_plain_elements(net, method)
        self.given, self.method = net.copy(), method
        self.net = net = anchored(net)
        self.links = [link for link in net.links.values() if not link.closed]
        if cut_off := net.unreached(self.links):
            raise InputError(
                f"Closed links cut {listed(cut_off)} off from every reservoir. "
                "Open one, or use hc.solve."
            )
        self.column = {link.name: i for i, link in enumerate(self.links)}
        nodes = list(net.nodes.values())
        self.place = {node.name: i for i, node in enumerate(nodes)}
        self.start = np.array([self.place[link.start] for link in self.links], int)
        self.end = np.array([self.place[link.end] for link in self.links], int)
        self.junctions = np.flatnonzero([isinstance(node, Junction) for node in nodes])
        self.demands = np.array([node.demand for node in net.junctions.values()], float)
        # Zero at the junctions, for a method to fill in.
        self.fixed_heads = np.array([getattr(node, "head", 0) for node in nodes], float)
        self.losses = Losses(net, self.links)

    def imbalance(self, flows: Floats) -> Floats:
        """Inflow less outflow less demand (m³/s) at each junction."""
        size = len(self.place)
        net_inflow = np.bincount(self.end, flows, size) - np.bincount(self.start, flows, size)
        return net_inflow[self.junctions] - self.demands

    def energy_error(self, heads: Floats, flows: Floats) -> Floats:
        """The fall in head along each link, less its net loss (m)."""
        return heads[self.start] - heads[self.end] - self.losses.at(flows)[0]

    def hold(self, trial: State, tolerance: float) -> bool:
        """Whether continuity (m³/s) and energy (m) both hold to the tolerance."""
        imbalance = np.abs(self.imbalance(trial.flows))
        if not imbalance.max(initial=0) <= tolerance:
            return False
        if not np.abs(self.energy_error(trial.heads, trial.flows)).max(initial=0) <= tolerance:
            return False
        # In narrow pipes a tiny imbalance is worth a large head, so bound that head as well.
        conductance = 1 / np.maximum(self.losses.at(trial.flows)[1], 1e-12)
        total = np.bincount(
            np.append(self.start, self.end), np.tile(conductance, 2), len(self.place)
        )
        return bool(np.all(imbalance <= 100 * tolerance * total[self.junctions]))

    def take(
        self, trials: Iterable[Trial], tolerance: float, most: int
    ) -> tuple[list[Trial], Literal["converged", "ran away", "unfinished"]]:
        """Take trials until one holds, they run away, or there are `most` of them."""
        taken: list[Trial] = []
        with np.errstate(all="ignore"):
            for trial in islice(trials, most):
                if not np.abs(np.concatenate([trial.heads, trial.flows])).max() < _RUNAWAY:
                    if taken:
                        return taken, "ran away"
                    raise InputError(
                        f"{self.method}: the first trial is already beyond {_RUNAWAY:g} m or m³/s. "
                        "Check the starting values and their units."
                    )
                taken.append(trial)
                if self.hold(trial, tolerance):
                    return taken, "converged"
        return taken, "unfinished"

    def run(
        self,
        trials: Iterable[Trial],
        table: Callable[[Sequence[Trial]], pd.DataFrame],
        tolerance: float,
        max_trials: int,
        advice: str | Callable[[], str] = "",
        details: dict[str, object] | None = None,
    ) -> Solution:
        """The Solution of a method's trials.

        `table` makes the hand table from the trials taken. `advice` is shown on failure.
        """
        positive(self.method, "tolerance", tolerance)
        most = whole(self.method, "max_trials", max_trials)
        taken, outcome = self.take(trials, tolerance, most)
        converged = outcome == "converged"
        notes = ["The trials grew without limit, so they were stopped."] * (outcome == "ran away")
        if not converged:
            remedy = advice if isinstance(advice, str) else advice()
            notes += [self._worst_errors(taken[-1]), *filter(None, [remedy])]
        elif backwards := self.backward_flows(taken[-1].flows, tolerance):
            converged, notes = False, backwards
        index = by_trial(len(taken))
        heads = pd.DataFrame([t.heads for t in taken], index, pd.Index(self.place, name="Node"))
        flows = pd.DataFrame([t.flows for t in taken], index, list(self.column))
        flows = flows.reindex(columns=pd.Index(self.net.links, name="Link"), fill_value=0.0)
        return Solution(
            network=self.given,
            method=self.method,
            heads=heads.iloc[-1].rename("head"),
            flows=flows.iloc[-1].rename("flow"),
            converged=converged,
            trials=table(taken),
            head_history=heads,
            flow_history=flows,
            notes=tuple(notes),
            details=details or {},
        )

    def _worst_errors(self, trial: State) -> str:
        units = self.net.units
        flow = np.abs(self.imbalance(trial.flows)).max(initial=0) / units.size("flow")
        head = np.abs(self.energy_error(trial.heads, trial.flows)).max() / units.size("head")
        errors = [
            f"{law} is out by {size:.2g} {unit}".strip()
            for law, size, unit in (("continuity", flow, units.flow), ("energy", head, units.head))
            if size > 1e-9  # round-off differs between machines and says nothing
        ]
        return f"In the last trial {' and '.join(errors) or 'only round-off is left'}."

    def backward_flows(self, flows: Floats, tolerance: float = TOLERANCE) -> list[str]:
        """A sentence for each pump or check valve that these flows pass the wrong way."""
        return [
            f"{link.label}: the equations balance only with water running backwards through "
            f"{cause}. In fact it carries nothing: close it with "
            f"net.with_link({link.name!r}, closed=True), or use hc.solve."
            for link, flow in zip(self.links, flows, strict=True)
            if flow < -tolerance and (cause := _one_way(link))
        ]


def _one_way(link: Link) -> str:
    if pump_curve(link):
        return "the pump, which is too weak to lift against the head"
    return "its check valve" if isinstance(link, Pipe) and link.check_valve else ""
