"""Loops and pseudo-loops, and how to find the short ones that a person would draw."""

from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from hydrocourse.methods.shared.equations import Equations
from hydrocourse.methods.shared.size import MOST_LOOPS, MOST_STEPS, require_size
from hydrocourse.methods.shared.tree import Step, exits

_STEPS = "steps to find its loops"
_NUMERALS = {"M": 1000, "CM": 900, "D": 500, "CD": 400, "C": 100, "XC": 90, "L": 50, "XL": 40}
_NUMERALS |= {"X": 10, "IX": 9, "V": 5, "IV": 4, "I": 1}


@dataclass(frozen=True, repr=False)
class Loop:
    """A path that ends where it began, or a pseudo-loop from one fixed head to another.

    A sign is +1 where the path runs from the link's start to its end. `fall` (m) is the first
    node's head less the last's, so energy holds when Σ sign × loss = fall.
    """

    nodes: tuple[str, ...]
    links: tuple[str, ...]
    signs: tuple[int, ...]
    fall: float

    @classmethod
    def along(cls, equations: Equations, steps: Sequence[Step]) -> "Loop":
        links = [equations.links[step.link] for step in steps]
        signs = tuple(step.sign for step in steps)
        ends = [(link.start, link.end)[::sign] for link, sign in zip(links, signs, strict=True)]
        fall = equations.fixed_heads[steps[0].here] - equations.fixed_heads[steps[-1].there]
        nodes = ends[0][0], *(there for _, there in ends)
        return cls(nodes, tuple(link.name for link in links), signs, float(fall))

    def __repr__(self) -> str:
        return " → ".join(self.nodes)


def numeral(number: int) -> str:
    """Loops take Roman numerals, since pipes so often take the Arabic ones.

    >>> numeral(14)
    'XIV'
    """
    text = ""
    for letters, worth in _NUMERALS.items():
        times, number = divmod(number, worth)
        text += letters * times
    return text


def short_loops(equations: Equations) -> dict[str, Loop]:
    """A full set: the closed loops of fewest links, and then the shortest pseudo-loops."""
    method, links, fixed = equations.method, len(equations.links), len(equations.net.fixed_heads)
    require_size(method, links - len(equations.junctions), MOST_LOOPS, "loops")
    # From each fixed head the whole network is searched, for a path to each of the others.
    require_size(method, (fixed - 1) * links + fixed**2 * links**0.5 / 4, MOST_STEPS, _STEPS)
    ways_out = exits(equations)
    cycles = sorted(_shortest_cycles(ways_out, method), key=lambda c: sorted(s.link for s in c))
    paths = [*(_clockwise(equations, c) for c in cycles), *_pseudo_loops(equations, ways_out)]
    return {numeral(i): Loop.along(equations, steps) for i, steps in enumerate(paths, 1)}


def _spread(ways_out: list[list[Step]], root: int, reach: int) -> Iterator[tuple[Step, bool]]:
    """Each link within `reach` steps of `root`, nearest first, and whether it finds a new node."""
    depth, used, queue = {root: 0}, set(), deque([root])
    while queue:
        for step in ways_out[queue.popleft()]:
            new = step.there not in depth
            if step.link in used or (new and depth[step.here] == reach):
                continue
            used.add(step.link)
            if new:
                depth[step.there] = depth[step.here] + 1
                queue.append(step.there)
            yield step, new


def _route(arrivals: dict[int, Step], node: int) -> list[Step]:
    """The steps from the root of a search to `node`."""
    steps = []
    while node in arrivals:
        steps.append(arrivals[node])
        node = arrivals[node].here
    return steps[::-1]


def backwards(steps: list[Step]) -> list[Step]:
    return [Step(link, -sign, there, here) for link, sign, here, there in reversed(steps)]


def _cycles_through(ways_out: list[list[Step]], root: int, reach: int) -> Iterator[list[Step]]:
    """Cycles made of two shortest routes from `root` and one link that joins their ends."""
    arrivals: dict[int, Step] = {}
    first_link = {root: -1}
    for step, new in _spread(ways_out, root, reach):
        if new:
            arrivals[step.there] = step
            first_link[step.there] = step.link if step.here == root else first_link[step.here]
        elif first_link[step.here] != first_link[step.there]:
            yield [*_route(arrivals, step.here), step, *backwards(_route(arrivals, step.there))]


def _shortest_cycles(ways_out: list[list[Step]], method: str) -> list[list[Step]]:
    """Horton's method: take cycles in order of length, and keep each that is independent."""
    seen: set[int] = set()
    closers = []  # every cycle holds one of these links, and there are as many cycles to find
    for node in range(len(ways_out)):
        if node not in seen:
            for step, new in _spread(ways_out, node, len(ways_out)):
                seen.add(step.there)
                closers += [] if new else [step]
    roots = sorted({step.here for step in closers})
    cycles: list[list[Step]] = []
    reach, cost = 1, 0.0
    basis: dict[int, set[int]] = {}
    while len(cycles) < len(closers):
        reach *= 2  # most loops are short, so look nearby first
        if len(roots) > 100:
            cost += _search_cost(ways_out, roots, reach)
            require_size(method, cost, MOST_STEPS, _STEPS)
        found = [cycle for root in roots for cycle in _cycles_through(ways_out, root, reach)]
        for cycle in sorted(found, key=len):
            links = {step.link for step in cycle}
            while links and max(links) in basis:
                links ^= basis[max(links)]  # adding two loops cancels the links that they share
            if links:
                basis[max(links)] = links
                cycles.append(cycle)
    return cycles


def _search_cost(ways_out: list[list[Step]], roots: list[int], reach: int) -> float:
    """The steps in a search from every root, judged from a few of them."""
    sample = roots[:: 1 + len(roots) // 8]
    steps = sum(1 for root in sample for _ in _spread(ways_out, root, reach))
    steps += sum(len(cycle) for root in sample for cycle in _cycles_through(ways_out, root, reach))
    return steps * len(roots) / len(sample)


def _clockwise(equations: Equations, steps: list[Step]) -> list[Step]:
    """The cycle from its first node: clockwise on the map, or else along its first link."""
    nodes = list(equations.net.nodes.values())
    corners = [nodes[step.here].position for step in (*steps, steps[0])]
    area = 0.0
    if None not in corners:
        area = sum(a[0] * b[1] - b[0] * a[1] for a, b in pairwise(filter(None, corners)))
    if area > 0 or (area == 0 and min(steps).sign < 0):
        steps = backwards(steps)
    first = min(range(len(steps)), key=lambda i: steps[i].here)
    return steps[first:] + steps[:first]


def _pseudo_loops(equations: Equations, ways_out: list[list[Step]]) -> Iterator[list[Step]]:
    """The shortest paths that join all the fixed heads, each pair by one chain of paths."""
    fixed = [equations.place[name] for name in equations.net.fixed_heads]
    paths = []
    for count, root in enumerate(fixed[:-1], 1):
        arrivals = {s.there: s for s, new in _spread(ways_out, root, len(ways_out)) if new}
        paths += [_route(arrivals, other) for other in fixed[count:] if other in arrivals]
    group = {node: node for node in fixed}
    for path in sorted(paths, key=len):
        one, other = group[path[0].here], group[path[-1].there]
        if one != other:
            group = {node: one if mark == other else mark for node, mark in group.items()}
            yield path
