"""Every reading of a grid that is worth marking, the likeliest first."""

from collections.abc import Iterator, Sequence
from copy import copy

from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.junction_pattern import origins
from hydrocourse.checker.reading.junction_roles import JunctionRoles
from hydrocourse.checker.reading.junction_rows import trials_by_law
from hydrocourse.checker.reading.loop_groups import read_groups
from hydrocourse.checker.reading.loop_roles import LoopRoles
from hydrocourse.checker.reading.loop_rows import Lanes, Pairs, lanes_by_law, lanes_by_names
from hydrocourse.checker.reading.own_network import junction_networks, loop_networks
from hydrocourse.checker.reading.pipe_roles import Reading
from hydrocourse.checker.reading.pipes import Pipes
from hydrocourse.methods.shared.loops import Loop


def readings(grid: Grid, pipes: Pipes, loops: Sequence[Loop] = ()) -> Iterator[Reading | None]:
    """`loops` are the student's, if known. None comes before each new and less likely search."""
    laws = [pipes]
    if pipes.given and set(pipes.exponents) != {2}:
        laws.append(copy(pipes))
        laws[1].squared = True
    if pipes.at_a_junction:
        starts = [(law, origin) for law in laws for origin in origins(pipes)]
        for law, origin in starts if pipes.given else starts[:1]:
            yield None
            for reading in trials_by_law(grid, law, origin):
                JunctionRoles(reading).read()
                yield reading
        return
    grids = [grid, grid.transposed] if pipes.given else [grid]
    for law in laws:
        yield None
        pairs = [Pairs(way) for way in grids]
        promises = [(p.promise(law, scale), p, scale) for p in pairs for scale in law.scales(grid)]
        promises.sort(key=lambda option: -round(option[0], 3))
        found = [
            (lanes, p.grid)
            for promise, p, scale in promises[:3]  # homework in no unit obeys the law in several
            if promise > max(0.5 * promises[0][0], 1)
            for lanes in lanes_by_law(p, law, scale)
        ]
        found.sort(key=lambda option: -round(option[0].score, 3))
        yield from _loop_readings(
            [f for f in found[:4] if f[0].score > 0.4 * found[0][0].score], pipes, loops
        )
    if pipes.given:
        yield None
        named = [(lanes, way) for way in grids for lanes in lanes_by_names(way, pipes)]
        yield from _loop_readings(named, pipes, loops)


def _loop_readings(
    found: list[tuple[Lanes, Grid]], pipes: Pipes, loops: Sequence[Loop]
) -> Iterator[Reading]:
    for lanes, grid in found:
        if reading := read_groups(grid, pipes, lanes, loops):
            LoopRoles(reading).read()
            yield reading


def own_readings(grid: Grid, method: str) -> Iterator[Reading | None]:
    """With no network, the table's own R and levels stand for one."""
    at_a_junction = method != "hardy_cross"
    for way in [grid] if at_a_junction else [grid, grid.transposed]:
        for net, unproved in (junction_networks if at_a_junction else loop_networks)(way):
            for reading in readings(way, Pipes(net, method, given=False)):
                if reading:
                    reading.unproved = unproved
                yield reading
