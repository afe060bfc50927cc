"""Find the joints that parts tie together, which must be solved at once."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

from hydrocourse.transient.state import GENERAL, LONE_JOINT, LONE_PART, Group, Joint, Part

_Node = TypeVar("_Node", bound=Hashable)


def reached(sources: Iterable[_Node], ways: Iterable[tuple[_Node, _Node]]) -> list[_Node]:
    """The nodes that the ways join to the sources."""
    return _spread(sources, _neighbours(ways))


def form_groups(joints: list[Joint], parts: list[Part]) -> tuple[list[Group], list[int], list[int]]:
    """The groups, and the orders of joints and of parts that make each one range."""
    ties = [(p.start, p.end) for p in parts if not (joints[p.start].fixed or joints[p.end].fixed)]
    neighbours, owned = _neighbours(ties), defaultdict(list)
    for p, part in enumerate(parts):
        joints[part.start].grouped = joints[part.end].grouped = True
        owned[part.end if joints[part.start].fixed else part.start].append(p)
    groups: list[Group] = []
    place: dict[int, int] = {}
    part_order: list[int] = []
    for owner in sorted(owned):
        if owner in place:
            continue
        # Spreading from one far end keeps tied joints close in the list, so the band is narrow.
        members = _spread(_spread([owner], neighbours)[-1:], neighbours)
        first, first_part = len(place), len(part_order)
        place |= {j: first + k for k, j in enumerate(members)}
        part_order += [p for j in members for p in owned.get(j, ())]
        band = max((place[j] - place[k] for j in members for k in neighbours[j]), default=0)
        end = first if joints[owner].fixed else len(place)  # a part between two fixed heads
        own = part_order[first_part:]
        shape = LONE_PART if len(own) == 1 else LONE_JOINT if end == first + 1 else GENERAL
        shape = GENERAL if any(parts[p].holds for p in own) else shape
        groups.append(Group(first, end, first_part, len(part_order), band, shape))
    for joint in joints:
        joint.held = joint.fixed
    return groups, [*place, *(j for j in range(len(joints)) if j not in place)], part_order


def _neighbours(ways: Iterable[tuple[_Node, _Node]]) -> Mapping[_Node, list[_Node]]:
    neighbours = defaultdict(list)
    for start, end in ways:
        neighbours[start].append(end)
        neighbours[end].append(start)
    return neighbours


def _spread(sources: Iterable[_Node], neighbours: Mapping[_Node, list[_Node]]) -> list[_Node]:
    """Breadth first, so the nearest come first."""
    order = list(dict.fromkeys(sources))
    seen = set(order)
    for node in order:
        for other in neighbours[node]:
            if other not in seen:
                seen.add(other)
                order.append(other)
    return order
