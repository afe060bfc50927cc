"""What every steady method returns."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError, listed
from hydrocourse.formatting import Report, Table, abridged
from hydrocourse.network import machines
from hydrocourse.network.elements import Turbine
from hydrocourse.network.model import Network
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import area
from hydrocourse.physics.water import ATMOSPHERE, vapour_pressure


class NetworkReport(Report, ABC):
    """A summary, a table of nodes and a table of links."""

    @property
    @abstractmethod
    def summary(self) -> str: ...
    @property
    @abstractmethod
    def node_table(self) -> pd.DataFrame: ...
    @property
    @abstractmethod
    def link_table(self) -> pd.DataFrame: ...

    def _parts(self) -> list[str | Table]:
        tables = abridged(self.node_table, "node_table") + abridged(self.link_table, "link_table")
        return [self.summary, *tables]


class _WhenRead:
    """A table that may be given as a function, since making it takes longer than solving."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __get__(self, solution: object, owner: type) -> pd.DataFrame:
        if solution is None:  # looked up on the class, as by help()
            return self  # type: ignore[return-value]
        fields = vars(solution)
        if callable(fields[self._name]):
            fields[self._name] = fields[self._name]()
        return fields[self._name]

    def __set__(self, solution: object, value: pd.DataFrame | Callable[[], pd.DataFrame]) -> None:
        vars(solution)[self._name] = value


@dataclass(frozen=True, repr=False, eq=False)
class Solution(NetworkReport):
    """Heads (m), flows (m³/s, positive from a link's start to its end), and how they were found.

    Unless `converged`, the heads and flows are those of the last trial, and `notes` says why.
    """

    network: Network
    method: str
    heads: pd.Series[float]
    flows: pd.Series[float]
    converged: bool
    trials: _WhenRead = _WhenRead()
    head_history: _WhenRead = _WhenRead()
    flow_history: _WhenRead = _WhenRead()
    notes: tuple[str, ...] = ()
    # What only some methods have, such as RHRM's α or Hardy Cross's loops.
    details: dict[str, object] = field(default_factory=dict)
    # What only `solve` can find: links that close or regulate of themselves, and outflows that
    # depend on the pressure. Read them through `statuses` and `outflows`.
    _switched: dict[str, str] = field(default_factory=dict)
    _drawn: dict[str, Floats] = field(default_factory=dict)

    @property
    def statuses(self) -> pd.Series[str]:
        """Each link's state: "open", "closed", or "active" for a valve that holds its setting."""
        given = {n: "closed" if link.closed else "open" for n, link in self.network.links.items()}
        return pd.Series(list((given | self._switched).values()), self.flows.index, name="status")

    @property
    def outflows(self) -> pd.DataFrame:
        """What leaves at each node (m³/s): the "demand" delivered, by "emitter", and by "leak"."""
        demands = [getattr(node, "demand", 0) for node in self.network.nodes.values()]
        given = {"demand": demands, "emitter": 0, "leak": 0}
        return pd.DataFrame(given | self._drawn, self.heads.index, dtype=float)

    @property
    def cut_off(self) -> list[str]:
        """The junctions that no water can reach. Their heads are NaN and their demands unmet."""
        return list(self.heads.index[self.heads.isna()])

    @property
    def pressures(self) -> pd.Series[float]:
        """Gauge pressure (Pa) at each node: p = ρ g (H − z). NaN where heads are only relative."""
        net = self.network
        if not net.has_pressures:
            return pd.Series(np.nan, self.heads.index, name="pressure")
        elevations = np.array([node.elevation for node in net.nodes.values()], float)
        return ((self.heads - elevations) * net.density * net.gravity).rename("pressure")

    def static_pressure(self, junction: str, pipe: str | None = None) -> float:
        """Gauge pressure (Pa) less ρV²/2, with V in `pipe` or else the junction's fastest pipe."""
        return machines.static_pressure(self, junction, pipe)

    def npsh(
        self,
        inlet: str,
        *,
        atmosphere: float = ATMOSPHERE,
        vapour_pressure: float = vapour_pressure(20),
    ) -> float:
        """NPSH available (m) at a junction, or a pump's start: H − z + (p_air − p_vapour) / ρg."""
        return machines.npsh(self, inlet, atmosphere, vapour_pressure)

    def machine_head(self, link: str) -> float:
        """The head (m) that a link's pump adds, or that a turbine takes."""
        return machines.machine_head(self, link)

    def power(self, link: str, efficiency: float = 1.0) -> float:
        """Shaft power (W): ρgQH / η for a pump, and η ρgQH for a turbine."""
        return machines.power(self, link, efficiency)

    @property
    def node_table(self) -> pd.DataFrame:
        """Head and pressure at each node, in the problem's units."""
        columns = [("Head", "head", self.heads)]
        if self.network.has_pressures:
            columns.append(("Pressure", "pressure", self.pressures))
        for kind, outflow in self.outflows.items():
            if kind in self._drawn:
                columns.append(
                    ("Delivered" if kind == "demand" else f"{kind}".title(), "flow", outflow)
                )
        return self._in_units(*columns)

    @property
    def link_table(self) -> pd.DataFrame:
        """Flow, velocity and fall in head along each link, in the problem's units."""
        links = self.network.links.values()
        starts, ends = [link.start for link in links], [link.end for link in links]
        diameters = np.array([getattr(link, "diameter", None) for link in links], float)
        diameters[[isinstance(link, Turbine) for link in links]] = np.nan
        drops = self.heads[starts].to_numpy() - self.heads[ends].to_numpy()
        table = self._in_units(
            ("Flow", "flow", self.flows),
            ("Velocity", "velocity", self.flows / area(diameters)),
            ("Head drop", "head", pd.Series(drops, self.flows.index)),
        )
        table.insert(0, "From", starts)
        table.insert(1, "To", ends)
        if ((statuses := self.statuses) != "open").any():
            table["Status"] = statuses
        return table

    @property
    def summary(self) -> str:
        """One sentence on the outcome, followed by the notes."""
        count = len(self.head_history)
        trials = f"{count} trial{'s' * (count != 1)}"
        if self.converged:
            outcome = f"{self.method} converged in {trials}."
        else:
            outcome = f"{self.method} DID NOT CONVERGE in {trials}: these values are not an answer."
        cautions = machines.cautions(self) if self.converged else ()
        return "\n".join([outcome, *self.notes, *self._relative(), *cautions, *self._starved()])

    def _relative(self) -> list[str]:
        net = self.network
        if net.datum:
            return [
                f"Heads are relative to '{net.datum}'. With no reservoir, no pressure is known."
            ]
        return [] if net.has_pressures else ["The values are in no unit: no pressure is known."]

    def _starved(self) -> list[str]:
        starved = self.heads.index[(self.pressures < -0.01) & (self.outflows["demand"] > 0)]
        if starved.empty or not self.converged:
            return []
        notes = [f"The pressure is negative at {listed(starved)}: the demand there cannot be met."]
        sized = any(getattr(link, "diameter", None) for link in self.network.links.values())
        if not sized and self.pressures.min() < -1e6:
            notes.append("If the values are in no unit, use hc.Network(units=hc.units.NONE).")
        return notes

    def _in_units(self, *columns: tuple[str, str, pd.Series[float]]) -> pd.DataFrame:
        units = self.network.units
        return pd.DataFrame(
            {
                units.heading(text, quantity): values / units.size(quantity)
                for text, quantity, values in columns
            }
        )


def require_solution_of(net: Network, solution: Solution | None, caller: str) -> None:
    """Raise an InputError if there is a solution, and it has other elements than the network."""
    if not (isinstance(net, Network) and isinstance(solution, Solution | None)):
        raise InputError(f"{caller} needs a Network, and then perhaps its solution.")
    if solution and [*solution.heads.index, *solution.flows.index] != [*net.nodes, *net.links]:
        raise InputError(f"{caller}: the solution is of another network. Solve this one.")
