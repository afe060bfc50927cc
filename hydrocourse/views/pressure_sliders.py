"""The sliders that test a network's pressures: one pipe's diameter, and a fire flow."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError, listed, positive
from hydrocourse.network import Network
from hydrocourse.network.elements import Junction
from hydrocourse.solver.gradient import solve
from hydrocourse.views.finished_map import map_height, map_number
from hydrocourse.views.map_canvas import NetworkMap
from hydrocourse.views.profile import Profile
from hydrocourse.views.sliders import Choice, Explorer, Slider
from hydrocourse.views.style import RED, Picture, plain, styled

_STEPS = 60
_MOST_NAMED = 12
_TALLEST = 4.2  # inches, so that controls, picture and caption fit a laptop's screen


def _service(net: Network, pressures: "pd.Series[float]", low: float) -> str:
    """Where the pressure is lowest, and which junctions have less than `low`."""
    unit, short = net.units.pressure, list(pressures.index[pressures < low])
    if len(short) > _MOST_NAMED:
        short[_MOST_NAMED:] = [f"and {len(short) - _MOST_NAMED} more"]
    return (
        f"The lowest pressure is {map_number(net, 'pressure', pressures.min())} {unit}, at "
        f"{pressures.idxmin()}.\nBelow {net.units.written(low, 'pressure', 4)}: "
        f"{', '.join(short) or 'none'}."
    )


@styled
def explore_diameter(
    net: Network, pipe: str, path: Sequence[str], *, pressure_range: tuple[float, float]
) -> Explorer:
    """A slider for one pipe's diameter, with the pressures and the grade line along `path`.

    `pressure_range` (Pa) is the range of good service.
    """
    net = net.copy()
    link, units, low = net.link(pipe), net.units, pressure_range[0]
    if (diameter := getattr(link, "diameter", None)) is None:
        raise InputError(f"{link.label} has no diameter to change. Name a pipe that has one.")
    size = units.size("diameter")
    start = round(diameter / size, 6)
    slider = Slider(units.heading("Diameter", "diameter"), start, 6 * start, start / 4, start)
    figure = Picture(f"pressures and the grade line as {link.name} is widened", height=5.3)
    upper, lower = figure.subplots(2, height_ratios=[1.5, 1])
    profile = Profile(lower, solve(net), path, low)
    figure.legend(loc="outside lower center", ncols=3)
    plan = NetworkMap(upper, net, pressure_range)
    plan.arrows.set_visible(False)
    plan.highlight([link.name])
    plan.label({name: name for name in profile.nodes}, {link.name: link.name})

    def update(diameter: float) -> str:
        solution = solve(net.with_link(link.name, diameter=diameter * size))
        pressures = solution.pressures
        plan.show_pressures(pressures.to_numpy())
        profile.show(solution)
        pressures = pressures[list(net.junctions)]
        drop = abs(solution.heads[link.start] - solution.heads[link.end])
        return (
            f"The head across {link.name} is {map_number(net, 'head', drop)} {units.head}. "
            + _service(net, pressures, low)
        )

    return Explorer(figure, [plan.dots, profile.grade_line], update, {"diameter": slider})


@styled
def explore_fire_flow(
    net: Network, hydrants: Sequence[str], *, most: float, pressure_range: tuple[float, float]
) -> Explorer:
    """A slider for a flow of up to `most` (m³/s), drawn at one of some junctions.

    Junctions below `pressure_range` (Pa) turn red. Those with no demand are left white. The
    hydrant is ringed, and the junction with the lowest pressure is named.
    """
    net, units, low = net.copy(), net.units, pressure_range[0]
    names = [hydrants] if isinstance(hydrants, str) else hydrants
    nodes = [net.node(name) for name in names]
    junctions = {node.name: node for node in nodes if isinstance(node, Junction)}
    if not nodes or not all(node.name in junctions for node in nodes):
        raise InputError(f"The hydrants are [{listed(names)}]. Name one or more junctions.")
    top = round(positive("explore_fire_flow", "most", most) / units.size("flow"), 9)
    figure = Picture("pressures as a fire flow is drawn", min(map_height(net), _TALLEST))
    figure.set_layout_engine("constrained", rect=(0, 0, 1, 0.94))  # room for a name at the top
    ax = figure.add_subplot()
    plan = NetworkMap(ax, net, pressure_range)
    (ring,) = ax.plot([], [], "o", ms=16, mfc="none", mec=RED, mew=2, zorder=6)
    leader = {"arrowstyle": "-", "lw": 0.8, "shrinkB": 4, "relpos": (0.5, 0)}
    tag = ax.annotate("", plan.xy[0], (-8, 15), textcoords="offset points", arrowprops=leader)
    tag.set(size=9, ha="center", zorder=7)
    tag.set_bbox({"fc": "white", "ec": "none", "pad": 1, "alpha": 0.85})
    served = np.array([getattr(node, "demand", 0) > 0 for node in net.nodes.values()])

    def update(hydrant: str, flow: float) -> str:
        demand = junctions[hydrant].demand + flow * units.size("flow")
        solution = solve(net.with_node(hydrant, demand=demand))
        here = solution.heads.index == hydrant
        pressures = solution.pressures.where(served | here)
        plan.show_pressures(pressures.to_numpy())
        plan.show_flows(solution.flows.to_numpy())
        ring.set_data(*plan.xy[here].T)
        tag.set_visible(hydrant not in solution.cut_off)
        if hydrant in solution.cut_off:
            return f"{hydrant} is cut off."
        tag.xy = plan.xy[pressures.argmin()]
        tag.set_text(plain(pressures.idxmin()))
        at_hydrant = map_number(net, "pressure", pressures[hydrant])
        return f"The hydrant has {at_hydrant} {units.pressure}. " + _service(net, pressures, low)

    controls: dict[str, Slider | Choice] = {
        "hydrant": Choice("Hydrant", list(junctions), nodes[0].name),
        "flow": Slider(units.heading("Fire flow", "flow"), 0, top, top / _STEPS, 0),
    }
    return Explorer(figure, [plan.dots, plan.arrows, ring, tag], update, controls)
