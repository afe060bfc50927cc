"""What `find` can vary: how each quantity is set, and the values over which it is sought."""

from typing import Any

import numpy as np

from hydrocourse.errors import InputError, finite, unknown
from hydrocourse.network import Network
from hydrocourse.network.elements import (
    Junction,
    Link,
    Node,
    Pipe,
    Pump,
    Reservoir,
    Tank,
    Turbine,
    Valve,
)
from hydrocourse.physics.pumps import PumpCurve

OWNER = "hc.find"
# For each quantity, the powers of ten between which it is sought, and the unit that shows it.
_RANGES = {
    "diameter": (-3, 1.5, "diameter"),
    "length": (-2, 7, "length"),
    "roughness": (-7, 3, ""),
    "friction_factor": (-4, 1, ""),
    "minor_loss": (-2, 9, ""),
    "loss_coefficient": (-2, 9, ""),
    "resistance": (-6, 12, ""),
    "setting": (-6, 9, ""),
    "speed": (-2, 1, ""),
    "pump_head": (-2, 4, "head"),
    "flow": (-5, 4, "flow"),
    "emitter": (-9, 0, ""),
    "head": (-1, 5, "head"),
    "level": (-1, 5, "head"),
    "elevation": (-1, 5, "head"),
    "demand": (-5, 3, "flow"),
}
_EITHER_SIGN = "head", "level", "elevation", "demand"
_MAY_BE_ZERO = "roughness", "minor_loss", "loss_coefficient", "setting", "emitter", "flow"
_PER_DECADE = 3
_QUANTITIES: dict[type, str] = {
    Reservoir: "head level",
    Tank: "head level elevation",
    Junction: "demand elevation emitter",
    Pipe: "diameter length roughness friction_factor resistance minor_loss pump_head speed",
    Pump: "speed pump_head",
    Valve: "loss_coefficient setting diameter",
    Turbine: "flow",
}


def pair(argument: str, given: object, form: str) -> tuple[Any, Any]:
    if not isinstance(given, tuple | list) or len(given) != 2:
        raise InputError(f"{OWNER}: {argument} is {given!r}. Give a pair, {form}.")
    return given[0], given[1]


def shown(net: Network, quantity: str, value: float) -> str:
    """An SI value in the problem's unit, if the quantity has one."""
    has_unit = getattr(net.units, quantity, "")
    return net.units.written(value, quantity, 5) if has_unit else f"{value:z.6g}"


class Unknown:
    """One quantity of one node or link."""

    def __init__(self, net: Network, vary: tuple[str, str]) -> None:
        name, quantity = pair("vary", vary, "(name, quantity), such as ('Main', 'diameter')")
        # A node and a link may share a name, and then the quantity tells which is meant.
        named: list[Node | Link] = [
            group[str(name)] for group in (net.nodes, net.links) if str(name) in group
        ]
        if not named:
            raise unknown("node or link", name, [*net.nodes, *net.links], OWNER)
        owners = {q: element for element in named for q in _QUANTITIES[type(element)].split()}
        if not isinstance(quantity, str) or quantity not in owners:
            raise unknown("quantity to vary", quantity, owners, f"{OWNER}, {named[0].label}")
        self.net, self.element, self.quantity = net, owners[quantity], quantity
        self.label = f"the {quantity.replace('_', ' ')} of {self.element.label}"
        if quantity == "speed" and isinstance(self.element, Pipe) and not self.element.pump:
            raise InputError(f"{OWNER}: {self.element.label} has no pump. Give it one with pump=.")
        if quantity == "demand" and net.datum:
            raise InputError(
                f"{OWNER}: with no reservoir, the other demands fix {self.label}. "
                "Make the node that supplies the difference a reservoir."
            )

    def network(self, value: float) -> Network:
        """A copy in which the unknown has this value."""
        element, changes = self.element, dict[str, Any]({self.quantity: value})
        if isinstance(element, Reservoir):
            changes = {"head": value}
        elif isinstance(element, Tank) and self.quantity == "head":
            changes = {"level": value - element.elevation}
        elif self.quantity == "pump_head":
            curve = PumpCurve(value)
            changes = {"pump": curve} if isinstance(element, Pipe) else {"curve": curve, "speed": 1}
        elif self.quantity == "speed" and isinstance(element, Pipe) and element.pump:
            changes = {"pump": element.pump.at_speed(value)}
        change = self.net.with_link if isinstance(element, Link) else self.net.with_node
        return change(element.name, **changes)

    def samples(self, between: tuple[float, float] | None) -> list[float]:
        """Values in order, over all that is physically possible or else `between` two."""
        first, last, _ = _RANGES[self.quantity]
        if not self.net.units.flow:  # bare numbers may be of any size
            first, last = first - 3, last + 4
        values = np.logspace(first, last, round(_PER_DECADE * (last - first)) + 1)
        if self.quantity in _EITHER_SIGN:
            held = "head" if isinstance(self.element, Reservoir) else self.quantity
            values = getattr(self.element, held) + np.concatenate([-values, [0], values])
        elif self.quantity in _MAY_BE_ZERO:
            values = np.append(values, 0)
        if between is not None:
            ends = pair("between", between, "(low, high)")
            low, high = sorted(finite(OWNER, "an end of between", end) for end in ends)
            if low == high:
                raise InputError(f"{OWNER}: both ends of between are {low:g}. Give a range.")
            values = np.append(values[(low < values) & (values < high)], np.linspace(low, high, 21))
        return sorted(set(values.tolist()))

    def shown(self, value: float) -> str:
        return shown(self.net, _RANGES[self.quantity][2], value)
