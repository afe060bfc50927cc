"""The map of a network, or of its solution, as a finished picture."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from hydrocourse.formatting import fixed
from hydrocourse.methods.shared.loop_equations import find_loops
from hydrocourse.methods.shared.student_choices import GivenLoops
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution, require_solution_of
from hydrocourse.views.layout import positions
from hydrocourse.views.map_canvas import MOST_LABELLED, NetworkMap
from hydrocourse.views.style import GREY, RED, Picture, plain, styled

_ROOMY = 10  # nodes
_DECIMALS = {"m³/s": 4, "kPa": 0, "Pa": 0, "gpm": 0, "cfs": 2, "mgd": 2, "bar": 2, "MPa": 3}


def map_number(net: Network, quantity: str, value: float) -> str:
    """An SI value in the problem's units, to the digits that suit a map."""
    if np.isnan(value):
        return "cut off"
    decimals = _DECIMALS.get(getattr(net.units, quantity), 1)
    return fixed(value / net.units.size(quantity), decimals).replace("-", "−")


def _bare(net: Network) -> bool:
    """Whether a map's key gives the units, to save room. A name that is a number needs them."""
    return len(net.nodes) > _ROOMY and not any(n.isdigit() for n in [*net.nodes, *net.links])


def _with_unit(net: Network, quantity: str, value: float) -> str:
    number, unit = map_number(net, quantity, value), getattr(net.units, quantity)
    return number if np.isnan(value) or _bare(net) else f"{number} {unit}".rstrip()


def _captions(
    net: Network, solution: Solution | None, quantity: str
) -> tuple[dict[str, str], dict[str, str]]:
    """What stands under each node's name, and under each link's."""
    nodes = {name: net.units.written(head, "head") for name, head in net.fixed_heads.items()}
    if solution is None:
        return nodes, {}
    if quantity:
        values = solution.heads if quantity == "head" else solution.pressures
        nodes |= {name: _with_unit(net, quantity, values[name]) for name in net.junctions}
    flows = solution.flows.abs()
    return nodes, {name: _with_unit(net, "flow", flows[name]) for name in net.links}


def demand_texts(net: Network) -> dict[str, str]:
    """The size of each demand, for `NetworkMap.mark_demands`."""
    drawn = {name: abs(node.demand) for name, node in net.junctions.items() if node.demand}
    return {name: net.units.written(q, "flow", 5) for name, q in drawn.items()}


def map_height(net: Network) -> float:
    """Inches of page that suit the network's shape."""
    across, up = np.ptp(positions(net), axis=0) if net.nodes else (1, 0)
    tallest = 3.6 if len(net.nodes) < 10 else 6.2 if len(net.nodes) <= MOST_LABELLED else 5.2
    return float(np.clip(1.4 + 6.4 * up / max(across, 1e-9), 1.9, tallest))


@styled
def draw_network(
    net: Network,
    solution: Solution | None = None,
    *,
    loops: GivenLoops | None = None,
    node_labels: Mapping[str, str] | None = None,
    link_labels: Mapping[str, str] | None = None,
    pressure_range: tuple[float, float] | None = None,
    highlight: Iterable[str] = (),
    title: str = "",
    heads: bool = False,
) -> Picture:
    """A map with demands and each link's positive direction, or a solution's pressures and flows.

    `node_labels` and `link_labels` replace what stands under the names. Beyond 40 nodes only
    those that they name are labelled. Pressures below `pressure_range` (Pa) are red and those
    above it purple; by default only negative ones are red. `highlight` names links to pick out.
    `heads` gives the junctions' heads and demands in place of their pressures.
    """
    require_solution_of(net, solution, "draw_network")
    figure = Picture(title or f"a map of {repr(net).splitlines()[-1][11:]}", map_height(net))
    ax = figure.add_subplot()
    ax.set_title(plain(title))
    few = len(net.nodes) <= MOST_LABELLED
    pressures = solution is not None and net.has_pressures and not heads
    quantity = "head" if heads else "pressure" * pressures
    nodes, links = _captions(net, solution, quantity) if few else ({}, {})
    demands = demand_texts(net) if few and not pressures and node_labels is None else {}
    key = "Black arrows are demands. " * bool(demands)
    key += "Grey arrows show each link's positive direction." * (solution is None)
    if links and _bare(net):
        named = [quantity] * (node_labels is None) + ["flow"] * (link_labels is None)
        units = {name: getattr(net.units, name) for name in named if name}
        key += " ".join(f"{name.title()}s in {unit}." for name, unit in units.items() if unit)
    figure.supxlabel(key, size=8.5, color=GREY)
    if solution is None:
        chart = NetworkMap(ax, net)
        chart.arrows.set_facecolor(GREY)
    else:
        if not solution.converged:
            ax.set_title("The last trial: not an answer", color=RED)
        shut = solution.flows.index[solution.statuses == "closed"]
        chart = NetworkMap(
            ax, net, (pressure_range or _range_of(solution)) if pressures else None, shut
        )
        chart.show_flows(solution.flows.to_numpy())
        if pressures:
            chart.show_pressures(solution.pressures.to_numpy())
    chart.highlight([highlight] if isinstance(highlight, str) else highlight)
    chart.mark_demands(demands)
    if loops is not None:
        chart.mark_loops(find_loops(net, loops))
    chart.label(
        _headed(net.nodes if few else (), nodes if node_labels is None else node_labels),
        _headed(net.links if few else (), links if link_labels is None else link_labels),
    )
    return figure


def _range_of(solution: Solution) -> tuple[float, float]:
    pressures = solution.pressures[list(solution.network.junctions)].dropna().tolist() or [0.0]
    low = max(min(pressures), 0)
    return low, max(*pressures, low + 1e4)


def _headed(names: Iterable[str], captions: Mapping[str, str]) -> dict[str, str]:
    texts = {str(name): f"{name}\n{caption}".rstrip() for name, caption in captions.items()}
    return {name: name for name in names} | texts
