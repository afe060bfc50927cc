"""Networks that are stated with no reservoir, or in no unit: their flows are known, not pressures.

If every inflow and outflow is given, one continuity equation follows from the others, and only
differences of head are fixed. So one node is taken as the datum, and solved as a reservoir at zero.
"""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING

from hydrocourse.errors import InputError, listed
from hydrocourse.network.elements import Junction, Pipe, Reservoir, Valve

if TYPE_CHECKING:
    from hydrocourse.network.model import Network


def _totals(net: "Network") -> tuple[float, float]:
    """All that enters, and all that leaves."""
    demands = [node.demand for node in net.junctions.values()]
    return abs(math.fsum(q for q in demands if q < 0)), math.fsum(q for q in demands if q > 0)


def datum_of(net: "Network") -> str | None:
    if not all(isinstance(node, Junction) for node in reversed(net._nodes.values())):
        return None
    if not math.isclose(*_totals(net), rel_tol=1e-9):
        return None
    return next((node.name for node in net.junctions.values() if node.demand < 0), None)


def anchored(net: "Network") -> "Network":
    """A copy to solve, in which the datum, if there is one, is a reservoir at zero head."""
    twin = net.copy()
    if name := net.datum:
        twin._nodes[name] = Reservoir(name, 0.0, net.nodes[name].position)
    return twin


def no_reservoir(net: "Network") -> InputError:
    """The error for a network that has neither a fixed head nor a datum."""
    entering, leaving = (net.units.written(total, "flow", 10) for total in _totals(net))
    return InputError(
        f"The network has no reservoir or tank, so nothing fixes the heads at {listed(net.nodes)}. "
        "Make one node a reservoir. Or, if every flow in and out is known, give each inflow as a "
        f"negative demand, so that the two balance: at present {entering} enters and {leaving} "
        "leaves."
    )


def require_pressures(net: "Network", caller: str) -> None:
    """Raise an InputError if the network is one that has no pressures."""
    if name := net.datum:
        raise InputError(
            f"{caller} needs pressures, and with no reservoir or tank the network has none. "
            f"Make one node, such as '{name}', a reservoir."
        )
    if not net.units.flow:
        raise InputError(
            f"{caller} needs real sizes, and this network's values are in no unit. "
            "Give them in SI, and leave out units=hc.units.NONE."
        )


def check_without_pressures(net: "Network") -> None:
    """Raise an InputError if any part of such a network needs what it lacks."""
    for user in _pressure_users(net):
        require_pressures(net, user)
    if net.units.flow:
        return
    for link in net.links.values():
        by_size = isinstance(link, Pipe) and (link.resistance is None or link.minor_loss)
        if by_size or isinstance(link, Valve):
            require_pressures(net, f"{link.label}, whose loss is not a resistance alone,")


def _pressure_users(net: "Network") -> Iterator[str]:
    if net.pressure_demand:
        yield "Pressure-driven demand"
    if net.controls:
        yield "A control"
    yield from (f"The emitter at {node.label}" for node in net.junctions.values() if node.emitter)
    for link in net.links.values():
        if isinstance(link, Pipe) and (link.leak_area or link.leak_expansion):
            yield f"The leakage from {link.label}"
        if isinstance(link, Valve) and link.held_node:
            yield link.label
