"""Valves whose opening is not fixed, as every solver must see them."""

from hydrocourse.network.elements import Valve
from hydrocourse.network.model import Network


def has_own_law(valve: Valve) -> bool:
    """Whether the valve's loss is something other than K velocity heads."""
    return valve.kind == "GPV" or (valve.kind == "PBV" and bool(valve.setting))


def regulates(valve: Valve) -> bool:
    """Whether the valve's opening depends on the flow or the pressure."""
    controlled = valve.kind in ("PRV", "PSV", "FCV") and valve.setting is not None
    return controlled or has_own_law(valve)


def held_head(net: Network, valve: Valve) -> float:
    """The head that a PRV or a PSV is set to hold."""
    assert valve.held_node and valve.setting is not None
    return net.nodes[valve.held_node].elevation + valve.setting / (net.density * net.gravity)
