"""What a network refuses. Each element checks its own values; these are the checks between them."""

from collections.abc import Mapping
from dataclasses import fields, replace
from numbers import Integral
from typing import TYPE_CHECKING, Any, TypeVar

from hydrocourse.errors import InputError, listed, not_negative, positive, unknown, unknown_keyword
from hydrocourse.network.datum import check_without_pressures, no_reservoir
from hydrocourse.network.elements import Junction, Link, Node, Pipe, Turbine, Valve
from hydrocourse.network.unlikely_values import needs_roughness
from hydrocourse.physics.laws import DarcyWeisbach, Law

if TYPE_CHECKING:
    from hydrocourse.network.model import Network

_Element = TypeVar("_Element", bound=Node | Link)


def check_whole(net: "Network") -> None:
    if not net.links:
        raise InputError("The network has no links. Add a pipe with add_pipe.")
    if not (net.fixed_heads or net.datum):
        raise no_reservoir(net)
    if not net.has_pressures:
        check_without_pressures(net)
    if stranded := net.unreached(net.links.values()):
        source = f"'{net.datum}'" if net.datum else "a reservoir or tank"
        raise InputError(
            f"There is no path from {listed(stranded)} to {source}, so nothing "
            "fixes the head there. Add the missing pipe, or a reservoir."
        )


def check_link(link: Link, nodes: Mapping[str, Node], law: Law) -> None:
    for end in link.start, link.end:
        if end not in nodes:
            raise unknown("node", end, nodes, link.label)
    if link.start == link.end:
        raise InputError(f"{link.label} starts and ends at '{link.end}'. Give two nodes.")
    held = link.held_node if isinstance(link, Valve) else None
    if held and not isinstance(nodes[held], Junction):
        raise InputError(
            f"{link.label} cannot regulate the pressure at {nodes[held].label}, whose "
            "head is fixed. Put a junction and a pipe between them."
        )
    if isinstance(link, Pipe) and needs_roughness(link, law):
        if link.roughness is None:
            raise InputError(
                f"{link.label} has no roughness. Give roughness, friction_factor or resistance."
            )
        if not (link.roughness or isinstance(law, DarcyWeisbach)):
            positive(link.label, "roughness", link.roughness)


def as_name(name: object) -> str:
    if isinstance(name, str) and name.strip():
        return str(name)
    if isinstance(name, Integral):  # textbooks number their pipes
        return str(name)
    raise InputError(f'{name!r} cannot be a name. Give some text in quotes, such as "J1".')


def check_new(element: Node | Link, present: Mapping[str, Node | Link]) -> None:
    if element.name in present:
        raise InputError(
            f"{present[element.name].label} is already in the network. Choose another name. "
            "If you ran a cell twice, run the cell that makes the Network again."
        )


def darcy_factor(owner: str, fanning_factor: float, friction_factor: float | None) -> float:
    if friction_factor is not None:
        raise InputError(f"{owner} has both friction_factor and fanning_factor. Give only one.")
    return 4 * not_negative(owner, "fanning_factor", fanning_factor)


def changed(element: _Element, changes: Mapping[str, Any]) -> _Element:
    known = [field.name for field in fields(element) if field.name != "name"]
    changes = dict(changes)
    if isinstance(element, Pipe):
        known.append("fanning_factor")
        if (fanning := changes.pop("fanning_factor", None)) is not None:
            darcy = changes.get("friction_factor")
            changes["friction_factor"] = darcy_factor(element.label, fanning, darcy)
    if isinstance(element, Turbine) and "flow" in changes:
        changes["setting"] = not_negative(element.label, "flow", changes.pop("flow"))
    for quantity in changes:
        if quantity not in known:
            raise unknown_keyword(element.label, quantity, known, "quantity")
    return replace(element, **changes)
