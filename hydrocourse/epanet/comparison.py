"""EPANET's answer beside ours."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import pandas as pd

from hydrocourse.epanet.engine import opened
from hydrocourse.epanet.inp_equivalent import Equivalent, misread_kw
from hydrocourse.epanet.inp_read import read_inp
from hydrocourse.epanet.inp_write import inp_contents
from hydrocourse.errors import listed
from hydrocourse.files.text import FilePath, as_path, decode, read_bytes
from hydrocourse.formatting import fixed
from hydrocourse.network import Network
from hydrocourse.network.elements import Junction, Pipe, Pump, Reservoir, Tank, Valve
from hydrocourse.network.solution import NetworkReport, Solution
from hydrocourse.network.time_zero import instant
from hydrocourse.solver.gradient import solve

_AGREED = 0.01  # m
_TRICKLE = 1e-6  # m³/s: EPANET's closed links pass about this much
# The option that would have EPANET open another file, and take its answer from there.
_SAVED_HYDRAULICS = re.compile(rb'^[ \t"]*HYDR[A-Z]*[ \t"]+USE[ \t"].*', re.I | re.M)


@dataclass(frozen=True, repr=False, eq=False)
class Comparison(NetworkReport):
    """`heads` (m) and `flows` (m³/s) have a column "hydrocourse" and a column "EPANET"."""

    solution: Solution
    heads: pd.DataFrame
    flows: pd.DataFrame
    notes: tuple[str, ...]

    @property
    def head_difference(self) -> float:
        """The largest difference in head (m), leaving out nodes that are cut off."""
        return float(_gap(self.heads).max())

    @property
    def flow_difference(self) -> float:
        """The largest difference in flow (m³/s)."""
        return float(_gap(self.flows).max())

    @property
    def node_table(self) -> pd.DataFrame:
        return self._table(self.heads, "head")

    @property
    def link_table(self) -> pd.DataFrame:
        return self._table(self.flows, "flow")

    def _table(self, values: pd.DataFrame, quantity: str) -> pd.DataFrame:
        units = self.solution.network.units
        table = values.assign(Difference=values["hydrocourse"] - values["EPANET"])
        return (table / units.size(quantity)).rename(columns=lambda c: units.heading(c, quantity))

    @property
    def summary(self) -> str:
        units = self.solution.network.units
        head = f"{fixed(self.head_difference / units.size('head'), 3)} {units.head}"
        where = f", at '{_gap(self.heads).idxmax()}'" if self.head_difference > _AGREED else ""
        return "\n".join(
            [f"EPANET's heads differ from ours by at most {head}{where}.", *self.notes]
        )


def _gap(values: pd.DataFrame) -> pd.Series[float]:
    return (values["hydrocourse"] - values["EPANET"]).abs()


def compare_with_epanet(net: Network | FilePath) -> Comparison:
    """Solve a network with `solve` and with EPANET, which comes in the EPyT package.

    Given the name of an .inp file, EPANET reads that file for itself, which checks our reading
    too. Nothing is left on disk.
    """
    if isinstance(net, Network):
        equivalent = Equivalent(net := instant(net))
        contents, dialect = inp_contents(equivalent), equivalent.dialect
        nodes = _in_order(equivalent.nodes, Junction, Reservoir, Tank)
        links = _in_order(equivalent.links, Pipe, Pump, Valve)
        units, notes = dialect.units, list(equivalent.caveats)
    else:
        contents, net = _contents(net), read_inp(net)
        nodes, links, units = list(net.nodes), list(net.links), net.units
        notes, net = [] if units.head == "ft" else misread_kw(net), instant(net)
    solution = solve(net)
    with opened(contents) as project:
        their_heads, their_flows = project.snapshot()
    heads = _beside(solution.heads, pd.Series(their_heads * units.size("head"), nodes))
    flows = _beside(solution.flows, pd.Series(their_flows * units.size("flow"), links))
    heads.loc[solution.cut_off] = float("nan")
    if _gap(heads).max() > _AGREED:
        notes += _disputed(solution, heads, flows)
    cut_off = (net.nodes[name] for name in solution.cut_off)
    if not net.pressure_demand and any(getattr(node, "demand", 0) for node in cut_off):
        notes.append("EPANET goes on supplying junctions that are cut off, through closed links.")
    return Comparison(solution, heads, flows, (*notes, *solution.notes))


def _in_order(elements: Mapping[str, object], *kinds: type) -> list[str]:
    """The names as EPANET numbers them in a file of ours."""
    return [name for kind in kinds for name, item in elements.items() if isinstance(item, kind)]


def _contents(path: FilePath) -> bytes:
    data = read_bytes(path)
    if b"\0" in data[:4]:  # UTF-16 or UTF-32, which EPANET cannot read
        data = decode(data, as_path(path).name)[0].encode()
    data = data.removeprefix(b"\xef\xbb\xbf").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return _SAVED_HYDRAULICS.sub(b"", data)


def _beside(ours: pd.Series[float], theirs: pd.Series[float]) -> pd.DataFrame:
    return pd.DataFrame({"hydrocourse": ours, "EPANET": theirs.reindex(ours.index)})


def _disputed(solution: Solution, heads: pd.DataFrame, flows: pd.DataFrame) -> list[str]:
    """Where the two differ by more than rounding, it is nearly always over a status."""
    still = flows.abs() < _TRICKLE
    switching = [
        name
        for name, link in solution.network.links.items()
        if not isinstance(link, Pipe) or link.check_valve or link.pump
    ]
    disputed = still.index[still["hydrocourse"] != still["EPANET"]].intersection(switching)
    if not disputed.empty:
        return [f"The two disagree on whether water passes through {listed(disputed)}."]
    apart = set(heads.index[_gap(heads) > _AGREED])
    beside = [name for name, k in solution.network.links.items() if {k.start, k.end} & apart]
    if apart.isdisjoint(solution.network.fixed_heads) and still.loc[beside].to_numpy().all():
        return ["They differ only in still water behind shut links, where no one head is right."]
    return []
