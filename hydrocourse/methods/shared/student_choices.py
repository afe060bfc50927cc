"""A student's own loops and starting values: read as they would be typed, and checked."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from itertools import pairwise
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from hydrocourse.errors import InputError, finite, listed, unknown
from hydrocourse.methods.shared.equations import TOLERANCE, Equations
from hydrocourse.methods.shared.loops import Loop, backwards, numeral, short_loops
from hydrocourse.methods.shared.size import MOST_PRODUCTS, require_matrix, require_size
from hydrocourse.methods.shared.tree import Step, continuity, exits
from hydrocourse.physics import Floats

if TYPE_CHECKING:
    from scipy import sparse

GivenLoop = Loop | str | Sequence[str | int] | Mapping[Any, int]
GivenLoops = Mapping[Any, GivenLoop] | Sequence[GivenLoop]
GivenValues = Mapping[Any, float] | Iterable[float]


def signs_of(equations: Equations, loops: Iterable[Loop]) -> "sparse.csr_array":
    """A row for each loop: +1 for a link that it follows, −1 for one that it runs against."""
    from scipy import sparse

    column, loops = equations.column, list(loops)
    signs = np.array([sign for loop in loops for sign in loop.signs], float)
    columns = np.array([column[name] for loop in loops for name in loop.links], int)
    starts = np.cumsum([0, *(len(loop.links) for loop in loops)])
    return sparse.csr_array((signs, columns, starts), shape=(len(loops), len(column)))


def read_loops(equations: Equations, given: GivenLoops) -> dict[str, Loop]:
    """The loops by name, or an InputError unless they are independent and complete."""
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise InputError(f"loops is {given!r}. Give a list of loops, such as [['A', 'B', 'C']].")
    if isinstance(given, pd.DataFrame):  # a loop matrix
        given = dict(given.iterrows())
    if not isinstance(given, Mapping):
        given = {numeral(number): loop for number, loop in enumerate(given, 1)}
    loops = {str(name): _read_loop(equations, f"Loop '{name}'", given[name]) for name in given}
    links, junctions = len(equations.links), len(equations.junctions)
    _require_dense(equations, max(len(loops), links - junctions), links)
    rows, names = signs_of(equations, loops.values()).toarray(), list(loops)
    basis, upper = np.linalg.qr(rows.T)
    for count, name in enumerate(names):
        is_new = count < links and abs(upper[count, count]) > 1e-6
        if not is_new and (shares := _made_of(rows[:count], rows[count])) is not None:
            parts = [names[i] for i in np.flatnonzero(np.abs(shares) > 1e-6)]
            raise InputError(
                f"Loop '{name}' ({loops[name]}) is not independent: its equation follows from "
                f"{'that of loop' if len(parts) == 1 else 'those of loops'} {listed(parts)}. "
                "Leave it out, or take another in its place."
            )
    if len(loops) < links - junctions:
        spare = list(short_loops(equations).values())
        pairs = zip(spare, signs_of(equations, spare).toarray(), strict=True)
        missing = next(loop for loop, row in pairs if not np.allclose(basis @ (row @ basis), row))
        kind = "loop" if missing.nodes[0] == missing.nodes[-1] else "pseudo-loop"
        raise InputError(
            f"The loops are incomplete: {links} links less {junctions} junctions call for "
            f"{links - junctions}, not {len(loops)}. Add the {kind} {missing}, "
            f"along {listed(missing.links)}."
        )
    return loops


def _require_dense(equations: Equations, rows: int, columns: int) -> None:
    require_matrix(equations.method, rows, columns)
    products = rows * columns * min(rows, columns)
    require_size(equations.method, products, MOST_PRODUCTS, "steps to check what you gave")


def _made_of(rows: Floats, row: Floats) -> Floats | None:
    """The multiples of `rows` that add up to `row`, if any do."""
    shares = np.linalg.lstsq(rows.T, row, rcond=None)[0].astype(float)
    return shares if np.allclose(shares @ rows, row) else None


def _read_loop(equations: Equations, owner: str, given: GivenLoop) -> Loop:
    net = equations.net
    if isinstance(given, Loop):
        given = dict(zip(given.links, given.signs, strict=True))
    if isinstance(given, pd.Series) and given.isin([-1, 0, 1]).all():
        given = given.to_dict()
    if isinstance(given, Mapping):
        if unsigned := [str(name) for name, sign in given.items() if sign not in (-1, 0, 1)]:
            raise InputError(f"{owner}: give {listed(unsigned)} a sign, +1 or -1.")
        names = [f"{'+' if sign > 0 else '-'}{name}" for name, sign in given.items() if sign]
    elif isinstance(given, str):
        names = _split(given, {*net.nodes, *net.links})
    else:
        names = [str(name) for name in given] if isinstance(given, Iterable) else []
    if not names or (len(names) == 1 and names[0] in net.nodes and names[0] not in net.links):
        raise InputError(
            f"{owner} is {given!r}. Give each loop, even a single one, its own list of nodes or "
            "of pipes, as in loops=[['A', 'B', 'C']]."
        )
    nodes = sum(name in net.nodes for name in names)
    links = sum(_unsigned(equations, name)[0] in net.links for name in names)
    readers = (_by_nodes, _by_links) if nodes >= links else (_by_links, _by_nodes)
    readings = []
    for reader in readers:  # textbooks often number both their nodes and their pipes
        with suppress(InputError):
            readings.append(reader(equations, owner, names))
    if len(readings) == 2 and sorted(readings[0]) != sorted(readings[1]):
        raise InputError(
            f"{owner}: {listed(names)} could be nodes or pipes. For nodes, end with the first "
            f"again. For pipes, give the first a sign: '+{names[0]}' or '-{names[0]}'."
        )
    return Loop.along(equations, readings[0] if readings else readers[0](equations, owner, names))


def _split(text: str, known: set[str]) -> list[str]:
    """The names in "A B C", "A → B → C", "A-B-C" or "ABC"."""
    words = [text] if text in known else [w for w in re.split(r"->|[\s,→]", text) if w]
    if len(words) == 1 and words[0] not in known:
        for parts in re.split("[-–]", words[0]), list(words[0]):
            if 2 * sum(part in known for part in parts) > len(parts):  # so that a slip is named
                return parts
    return words


def _unsigned(equations: Equations, name: str) -> tuple[str, int]:
    """A link's name, and the sign written before it, or 0."""
    if name not in equations.net.links and name.startswith(("+", "-", "−")):
        return name[1:], 1 if name[0] == "+" else -1
    return name, 0


def _steps_through(equations: Equations, owner: str, nodes: Sequence[str]) -> list[Step]:
    """The steps from each node to the next, where exactly one open link must join them."""
    for name in nodes:
        if name not in equations.place:
            raise unknown("node", name, equations.place, owner)
    ways_out, steps = exits(equations), []
    for here, there in pairwise(nodes):
        ways = [s for s in ways_out[equations.place[here]] if s.there == equations.place[there]]
        if not ways:
            raise InputError(
                f"{owner} does not close: no open link joins '{here}' to '{there}'. List its "
                "nodes in order. A pseudo-loop starts and ends at fixed heads."
            )
        if len(ways) > 1:
            parallel = listed(equations.links[step.link].name for step in ways)
            raise InputError(
                f"{owner}: {parallel} each join '{here}' to '{there}'. "
                "List this loop's pipes instead of its nodes."
            )
        steps += ways
    return steps


def _by_nodes(equations: Equations, owner: str, names: list[str]) -> list[Step]:
    fixed = equations.net.fixed_heads
    if len(names) > 2 and names[0] == names[-1] and set(names[-2:]) <= set(fixed):
        joined = ({link.start, link.end} == set(names[-2:]) for link in equations.links)
        names = names if any(joined) else names[:-1]  # back along a pseudo-loop's dashed line
    ended = len(names) > 1 and (names[0] == names[-1] or {names[0], names[-1]} <= set(fixed))
    steps = _steps_through(equations, owner, names if ended else [*names, names[0]])
    _require_once(owner, [equations.links[step.link].name for step in steps])
    return steps


def _by_links(equations: Equations, owner: str, names: list[str]) -> list[Step]:
    column = equations.column
    written = [_unsigned(equations, name) for name in names]
    for name, _ in written:
        if name not in equations.net.links:
            raise unknown("link", name, column, owner)
        if name not in column:
            raise InputError(f"{owner}: link '{name}' is closed. Take a way round it.")
    _require_once(owner, [name for name, _ in written])
    ends = [(equations.net.links[name].start, equations.net.links[name].end) for name, _ in written]
    loose = [node for node, count in Counter(n for e in ends for n in e).items() if count % 2]
    if len(loose) > 2 or not set(loose) <= set(equations.net.fixed_heads):
        raise InputError(
            f"{owner} does not close: it has loose ends at {listed(loose)}. Add the missing "
            "pipe. A pseudo-loop starts and ends at fixed heads."
        )
    # A closed loop leaves its first link by the end that its second link touches.
    start = loose[0] if loose else ends[0][ends[0][1] not in ends[1] and ends[0][0] in ends[1]]
    steps = _chained(equations, owner, [column[name] for name, _ in written], start)
    signs = {column[name]: sign for name, sign in written}
    if next((signs[s.link] != s.sign for s in steps if signs[s.link]), False):
        steps = backwards(steps if loose else steps[1:] + steps[:1])
    if wrong := [equations.links[s.link].name for s in steps if signs[s.link] == -s.sign]:
        raise InputError(
            f"{owner}: the sign of {listed(wrong)} disagrees with the first sign. Write + where "
            "the loop runs from a pipe's start to its end, or leave the signs out."
        )
    return steps


def _chained(equations: Equations, owner: str, links: list[int], start: str) -> list[Step]:
    """The links end to end from `start`, in the order given wherever that is possible."""
    ways_out, here, steps = exits(equations), equations.place[start], []
    while links:
        step = next((s for link in links for s in ways_out[here] if s.link == link), None)
        if step is None:
            rest = listed(equations.links[link].name for link in links)
            raise InputError(f"{owner} ends before it reaches {rest}. Give each loop separately.")
        steps.append(step)
        links, here = [link for link in links if link != step.link], step.there
    return steps


def _require_once(owner: str, links: list[str]) -> None:
    if twice := [name for name, count in Counter(links).items() if count > 1]:
        raise InputError(f"{owner} runs along {listed(twice)} twice. Use each link once.")


def read_values(owner: str, given: GivenValues, kind: str, names: list[str]) -> dict[str, float]:
    """Numbers by name, from a dict or Series, or from a list in the order of `names`."""
    if isinstance(given, Mapping | pd.Series):
        values = {str(name): value for name, value in given.items()}
    elif isinstance(given, Iterable) and len(row := list(given)) == len(names):
        values = dict(zip(names, row, strict=True))
    else:
        raise InputError(
            f"{owner}: give a dict by {kind} name, or a list of {len(names)} numbers "
            f"for {listed(names)}."
        )
    for name in values:
        if name not in names:
            raise unknown(kind, name, names, owner)
    return {name: finite(owner, f"the value for '{name}'", value) for name, value in values.items()}


def read_flows(equations: Equations, given: GivenValues) -> Floats:
    """Flows that satisfy continuity. Those left out are filled in, if continuity fixes them."""
    net, names = equations.net, list(equations.column)
    values = read_values("initial_flows", given, "link", list(net.links))
    if shut := [name for name, flow in values.items() if flow and net.links[name].closed]:
        raise InputError(f"initial_flows: {listed(shut)} is closed. Give it no flow.")
    flows = np.array([values.get(name, 0.0) for name in names])
    if missing := [i for i, name in enumerate(names) if name not in values]:
        _require_dense(equations, len(equations.junctions), len(missing))
        columns = continuity(equations)[:, missing].toarray()
        flows[missing], _, rank, _ = np.linalg.lstsq(columns, -equations.imbalance(flows), None)
        if rank < len(missing):
            raise InputError(
                f"initial_flows: continuity does not fix the flows in "
                f"{listed(names[i] for i in missing)}. Give at least {len(missing) - rank} of them."
            )
    imbalance = dict(zip(net.junctions, equations.imbalance(flows), strict=True))
    if broken := [name for name, excess in imbalance.items() if abs(excess) > TOLERANCE]:
        excess = imbalance[broken[0]] / net.units.size("flow")
        amount = f"{excess:+.4g} {net.units.flow}".strip()
        where = f"At '{broken[0]}'" if broken[1:] else "There"
        raise InputError(
            f"initial_flows break continuity at {listed(broken)}. {where}, inflow less "
            f"outflow and demand is {amount}; make it zero. Flows are "
            f"{'in m³/s, and ' * bool(net.units.flow)}positive from a link's start to its end."
        )
    return flows
