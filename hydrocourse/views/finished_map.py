"""The map of a network, or of its solution, as a finished picture."""

from collections.abc import Iterable, Mapping

import numpy as np

from hydrocourse.formatting import fixed
from hydrocourse.methods.shared.loop_equations import find_loops
from hydrocourse.methods.shared.student_choices import GivenLoops
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution, require_solution_of
from hydrocourse.views.layout import positions
from hydrocourse.views.map_canvas import MOST_LABELLED, NetworkMap
from hydrocourse.views.style import GREY, RED, Picture, plain

_DECIMALS = {"m³/s": 4, "kPa": 0, "Pa": 0, "gpm": 0, "cfs": 2, "mgd": 2, "bar": 2, "MPa": 3}


def map_number(net: Network, quantity: str, value: float) -> str:
    """An SI value in the problem's units, to the digits that suit a map."""
    if np.isnan(value):
        return "cut off"
    decimals = _DECIMALS.get(getattr(net.units, quantity), 1)
    return fixed(value / net.units.size(quantity), decimals).replace("-", "−")


def _captions(net: Network, solution: Solution | None) -> tuple[dict[str, str], dict[str, str]]:
    """What stands under each node's name, and under each link's."""
    size, unit = net.units.size, net.units.head
    nodes = {name: f"{head / size('head'):.6g} {unit}" for name, head in net.fixed_heads.items()}
    if solution is None or not net.has_pressures:
        drawn = {name: node.demand for name, node in net.junctions.items() if node.demand}
        nodes |= {name: f"{q / size('flow'):.5g}" for name, q in drawn.items()}
    if solution is None:
        return nodes, {}
    pressures, flows = solution.pressures, solution.flows.abs()
    if net.has_pressures:
        nodes |= {name: map_number(net, "pressure", pressures[name]) for name in net.junctions}
    return nodes, {name: map_number(net, "flow", flows[name]) for name in net.links}


def map_height(net: Network) -> float:
    """Inches of page that suit the network's shape."""
    across, up = np.ptp(positions(net), axis=0) if net.nodes else (1, 0)
    tallest = 3.4 if len(net.nodes) < 10 else 5.2
    return float(np.clip(1.2 + 6.4 * up / max(across, 1e-9), 1.7, tallest))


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
) -> Picture:
    """A map with demands and each link's positive direction, or a solution's pressures and flows.

    `node_labels` and `link_labels` replace what stands under the names. Beyond 40 nodes only
    those that they name are labelled. Pressures below `pressure_range` (Pa) are red and those
    above it purple; by default only negative ones are red. `highlight` names links to pick out.
    """
    require_solution_of(net, solution, "draw_network")
    figure = Picture(title or f"a map of {repr(net).splitlines()[-1][11:]}", map_height(net))
    ax = figure.add_subplot()
    ax.set_title(plain(title))
    few = len(net.nodes) <= MOST_LABELLED
    nodes, links = _captions(net, solution) if few else ({}, {})
    units, key = net.units, []
    pressures, flow_unit = solution is not None and net.has_pressures, units.flow or "no unit"
    if node_labels is None and set(nodes) - set(net.fixed_heads):
        key += [f"Pressures in {units.pressure}." if pressures else f"Demands in {flow_unit}."]
    if link_labels is None and links:
        key += [f"Flows in {flow_unit}."]
    if solution is None:
        key += ["Arrows show each link's positive direction."]
    figure.supxlabel(" ".join(key), size=8.5, color=GREY)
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
