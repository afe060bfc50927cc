"""A way through a network along its links, and the levels at which they lie."""

from collections.abc import Iterator, Mapping, Sequence

from hydrocourse.errors import InputError, finite
from hydrocourse.network import Network
from hydrocourse.network.elements import Link, Pipe, Reservoir
from hydrocourse.transient.grid import names_among


def end_levels(net: Network, link: Link, inlets: Mapping[str, float]) -> tuple[float, float]:
    """The elevations of a link's ends. It leaves a reservoir level, unless it must rise."""
    ends = net.nodes[link.start], net.nodes[link.end]
    levels = [inlets.get(node.name, node.elevation) for node in ends]
    start, end = (
        min(levels) if isinstance(node, Reservoir) and node.name not in inlets else level
        for node, level in zip(ends, levels, strict=True)
    )
    return start, end


def checked_inlets(net: Network, given: Mapping[str, float] | None) -> dict[str, float]:
    if given is None:
        return {}
    if not isinstance(given, Mapping):
        raise InputError(f"inlet_levels is {given!r}. Give {{reservoir: elevation}}.")
    reservoirs = {n: node for n, node in net.nodes.items() if isinstance(node, Reservoir)}
    names = names_among(given, reservoirs, "reservoir", "inlet_levels")
    levels = dict(zip(names, given.values(), strict=True))
    for name, level in levels.items():
        if finite(reservoirs[name].label, "the inlet level", level) > reservoirs[name].head:
            raise InputError(
                f"{reservoirs[name].label}: the inlet level, {level:g} m, is above the water. "
                "Give the elevation at which the pipe meets the reservoir."
            )
    return levels


def route(net: Network, names: Sequence[str]) -> Iterator[tuple[Link, bool]]:
    """Each link of a route, and whether the route runs from its start to its end."""
    if len(names) == 1 and isinstance(names[0], list | tuple):
        names = names[0]
    links = [net.link(name) for name in names] or _single_line(net)
    here = None
    for link, following in zip(links, [*links[1:], None], strict=True):
        ahead = (following.start, following.end) if following else ()
        if here in (link.start, link.end):
            forward = here == link.start
        else:  # the first link, or the first after a valve or pump that was not named
            if here is not None and not _bridged(net, here, link):
                raise InputError(
                    f"{link.label} does not go on from '{here}'. Name a route's links in order."
                )
            forward = link.end in ahead or link.start not in ahead
        here = link.end if forward else link.start
        yield link, forward


def _bridged(net: Network, node: str, link: Link) -> bool:
    gaps = [{k.start, k.end} for k in net.links.values() if not isinstance(k, Pipe)]
    return {node, link.start} in gaps or {node, link.end} in gaps


def _single_line(net: Network) -> list[Link]:
    meeting: dict[str, list[Link]] = {}
    for link in net.links.values():
        for end in link.start, link.end:
            meeting.setdefault(end, []).append(link)
    ends = [node for node, links in meeting.items() if len(links) == 1]
    if len(ends) != 2 or any(len(links) > 2 for links in meeting.values()):
        raise InputError(
            "The network is not one line. For an envelope, name the pipes of a route in order; "
            "for a drawing, use views.draw_network."
        )
    here = next((node for node in ends if meeting[node][0].start == node), ends[0])
    line: list[Link] = []
    while onward := [link for link in meeting[here] if link not in line[-1:]]:
        line.append(onward[0])
        here = line[-1].end if line[-1].start == here else line[-1].start
    return line
