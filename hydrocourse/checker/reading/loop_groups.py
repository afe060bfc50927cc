"""Gathering a Hardy Cross table's rows into loops and trials."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import combinations, groupby, pairwise
from operator import xor

import numpy as np

from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.loop_rows import Lanes, Row, runs_of
from hydrocourse.checker.reading.pipe_roles import Reading
from hydrocourse.checker.reading.pipes import Pipes
from hydrocourse.checker.reading.slots import Claim, Owner, Slots
from hydrocourse.errors import listed
from hydrocourse.methods.shared.loops import Loop, numeral, short_loops
from hydrocourse.methods.shared.tree import exits

Group = list[tuple[Row, str]]  # a loop's rows in one trial, each with its pipe
_NAME = 8.0  # nats that a label is worth


def loop_of(pipes: Pipes, names: Sequence[str]) -> Loop | None:
    """The loop or pseudo-loop that these pipes make, in whatever order they are listed."""
    links = [pipes.links[pipes.index[name]] for name in names]
    visits = Counter(node for link in links for node in (link.start, link.end))
    loose = [node for node, count in visits.items() if count == 1]
    if len(set(names)) < len(names) or max(visits.values()) > 2 or len(loose) > 2:
        return None
    if not set(loose) <= set(pipes.net.fixed_heads):
        return None
    ways_out, left = exits(pipes.equations), {pipes.index[name] for name in names}
    here, steps = pipes.equations.place[loose[0] if loose else links[0].start], []
    first = pipes.index[names[0]]
    while onward := [step for step in ways_out[here] if step.link in left]:
        steps.append(min(onward, key=lambda step: step.link != first))
        left.remove(steps[-1].link)
        here = steps[-1].there
    return None if left else Loop.along(pipes.equations, steps)


def _likely_loops(pipes: Pipes) -> list[Loop]:
    """The short loops, and those that go round two or three of them."""
    short = [frozenset(loop.links) for loop in short_loops(pipes.equations).values()]
    counts = (1, 2, 3) if len(short) < 7 else (1,)
    joined = (reduce(xor, some) for count in counts for some in combinations(short, count))
    return [loop for names in joined if names and (loop := loop_of(pipes, sorted(names)))]


def read_groups(grid: Grid, pipes: Pipes, found: Lanes, given: Sequence[Loop]) -> Reading | None:
    """A reading that has its flows and losses, each in its loop and trial, and nothing else yet."""
    reading = Reading(pipes, found.scale, Slots(grid, pipes.hints), [])
    groups: list[Group] = []
    strays: list[Row] = []
    if not pipes.given:
        groups = [group for lane in found.lanes for group in _by_layout(grid, lane)]
    elif not found.wide:
        likely = [*given, *_likely_loops(pipes)]
        for lane in found.lanes:
            strays += _by_closure(reading, lane, likely, groups)
        if strays and len(found.lanes) > 1:  # the two ways round a loop may stand side by side
            rows = sorted((row for lane in found.lanes for row in lane), key=lambda r: r.flow.place)
            if not _by_closure(reading, rows, likely, halves := list[Group]()):
                groups, strays = halves, []
    loops = list(given or short_loops(pipes.equations).values()) if pipes.given else []
    if found.wide or strays:
        trials = _wide_trials(found) if found.wide else _once_each(reading, found)
        if trials and all({p for k in loops for p in k.links} <= {p for _, p in t} for t in trials):
            groups = [_members(trial, loop) for trial in trials for loop in loops]
            reading.each_pipe_once, strays = True, []
    if strays:
        names = dict.fromkeys(row.named or pipes.names[row.weights.argmax()] for row in strays)
        reading.doubts.append(
            f"The rows for {listed(names)} do not make a loop of this network. Give each loop all "
            "of its pipes, the shared ones too."
        )
    if not reading.each_pipe_once:
        backward = [row.gap < 0 for group in groups for row, _ in group if row.loss]
        way = -1 if backward and all(backward) and _is_right_to_left(groups) else 1
        groups.sort(key=lambda group: (group[0][0].flow.row, way * group[0][0].flow.column))
    _own(reading, groups)
    return reading if groups else None


def _is_right_to_left(groups: list[Group]) -> bool:
    """Whether the losses along the top of the page are further out of balance on the right."""
    top = [group for group in groups if group[0][0].flow.row == groups[0][0][0].flow.row]
    excesses = [abs(sum(row.loss.value for row, _ in group if row.loss)) for group in top]
    return excesses[-1] > 2 * excesses[0]


def _by_closure(
    reading: Reading, lane: list[Row], likely: list[Loop], groups: list[Group]
) -> list[Row]:
    """Cut a lane wherever its pipes have closed a loop. Returns the rows that are in none."""
    pipes, start, strays = reading.pipes, 0, []
    bare = any(row.loss for row in lane)
    found: list[Group] = []
    while start < len(lane):
        rows = lane[start : start + len(pipes.names)]
        group = _named_loop(pipes, rows) or _likeliest_loop(reading, rows, likely, groups + found)
        if not group and len(rows) == len(lane) - start:  # a last loop that is not finished
            names = [row.named for row in rows]
            begun = ([pipe for _, pipe in earlier[: len(rows)]] for earlier in groups + found)
            group = list(zip(rows, names, strict=True)) if names in begun else []
        if group:
            found.append(group)
        elif lane[start].fits or (lane[start].named and (lane[start].loss or not bare)):
            strays.append(lane[start])
        elif lane[start].named:  # a list of final flows, whose first rows may have made a loop
            while found and not any(row.loss for row, _ in found[-1]):
                found.pop()
            break
        start += len(group) or 1
    groups += found
    return strays


def _named_loop(pipes: Pipes, rows: list[Row]) -> Group:
    names: list[str] = []
    found: Group = []
    for row, after in zip(rows, [*rows[1:], None], strict=True):
        if not row.named or row.named in names:
            break
        names.append(row.named)
        if loop := loop_of(pipes, names):
            found = list(zip(rows, names, strict=False))
            goes_on = after is not None and after.flow.row == row.flow.row + 1
            if loop.nodes[0] == loop.nodes[-1] or not goes_on:
                break
    return found


def _weights(pipes: Pipes, rows: Iterable[Row], names: Sequence[str]) -> np.ndarray:
    places = [pipes.index[name] for name in names]
    return np.array([row.weights[places] + _NAME * (np.array(names) == row.named) for row in rows])


def _likeliest_loop(
    reading: Reading, rows: list[Row], likely: list[Loop], done: list[Group]
) -> Group:
    """Rows with no names, or names of the student's own, are known by their losses."""
    from scipy.optimize import linear_sum_assignment

    if all(row.named for row in rows[:8]):
        return []
    uses = Counter(frozenset(pipe for _, pipe in group) for group in done)
    best: tuple[float, Group] = 0.0, []
    for loop in likely:
        if (count := len(loop.links)) > len(rows):
            continue
        weights = _weights(reading.pipes, rows[:count], loop.links)
        turns = [np.roll(np.arange(count), k)[::way] for way in (1, -1) for k in range(count)]
        orders = [*turns, linear_sum_assignment(weights, maximize=True)[1]]
        order = max(orders, key=lambda order: round(weights[range(count), order].sum(), 3))
        chosen = weights[range(count), order]
        score = chosen.sum() - 3 * (chosen == 0).sum() - 1e-3 * uses[frozenset(loop.links)]
        score -= 6 * sum(b.flow.row > a.flow.row + 1 for a, b in pairwise(rows[:count]))
        if (chosen == 0).sum() <= (count > 2) and score > best[0]:
            best = score, [(row, loop.links[j]) for row, j in zip(rows, order, strict=False)]
    for row, _ in best[1]:
        reading.alike |= not row.named and (row.weights > max(row.weights.max() - 0.3, 1)).sum() > 1
    return best[1]


def _by_layout(grid: Grid, lane: list[Row]) -> list[Group]:
    """With no network, a loop ends at a gap, or where a column of loops' names changes."""
    runs = list(runs_of([row for row in lane if row.named]))
    cuts = [runs]
    for column in range(12):
        pieces: list[list[Row]] = []
        for run in runs:
            last = None
            for row in run:
                text = grid.text.get((row.flow.row, column), last)
                pieces += [[]] * (text != last or row is run[0])
                pieces[-1], last = [*pieces[-1], row], text
        cuts.append(pieces)
    for pieces in cuts:
        if all(len({row.named for row in piece}) == len(piece) > 1 for piece in pieces):
            return [[(row, row.named) for row in piece] for piece in pieces]
    return []


def _wide_trials(found: Lanes) -> list[Group]:
    rows = sorted((row for lane in found.lanes for row in lane), key=lambda row: row.flow.place)
    return [[(r, r.named) for r in trial] for _, trial in groupby(rows, lambda row: row.flow.row)]


def _once_each(reading: Reading, found: Lanes) -> list[Group]:
    """The trials of a table that lists each pipe once, whatever loops it is in."""
    from scipy.optimize import linear_sum_assignment

    pipes, trials = reading.pipes, list[Group]()
    for lane in found.lanes:
        if all(row.named for row in lane):
            trials.append([])
            for row in lane:
                trials += [[]] * any(row.named == pipe for _, pipe in trials[-1])
                trials[-1] = [*trials[-1], (row, row.named)]
        elif not len(lane) % (count := len(pipes.names)):
            chunks = [lane[start : start + count] for start in range(0, len(lane), count)]
            weights = np.sum([_weights(pipes, chunk, pipes.names) for chunk in chunks], axis=0)
            names = [pipes.names[j] for j in linear_sum_assignment(weights, maximize=True)[1]]
            trials += [list(zip(chunk, names, strict=True)) for chunk in chunks]
            reading.alike = len(set(pipes.first.round(9))) < count
    return sorted(trials, key=lambda trial: trial[0][0].flow.place)


def _members(trial: Group, loop: Loop) -> Group:
    """Where a shared pipe has a column for each loop, a loop takes the one among its own."""
    copies = {name: [row for row, pipe in trial if pipe == name] for name in loop.links}
    middle = np.mean([rows[0].flow.column for rows in copies.values() if len(rows) == 1] or [0])
    nearest = (min(rows, key=lambda row: abs(row.flow.column - middle)) for rows in copies.values())
    return sorted(zip(nearest, copies, strict=True), key=lambda member: member[0].flow.place)


def _own(reading: Reading, groups: list[Group]) -> None:
    """Name the loops, count their trials, and give each row its flow and its loss."""
    names: dict[frozenset[str], str] = {}
    trials: Counter[str] = Counter()
    scale = reading.scale
    firsts = {frozenset(pipe for _, pipe in group): group for group in reversed(groups)}
    for group in groups:
        members = frozenset(pipe for _, pipe in group)
        whole = next((known for known in names if members <= known), members)
        if members not in names and reading.pipes.given and loop_of(reading.pipes, list(members)):
            whole = members
        if whole not in names:
            own = "" if reading.each_pipe_once else _title(reading, firsts[whole][0][0])
            names[whole] = own if own and own not in names.values() else numeral(len(names) + 1)
            names[whole] += "′" * (list(names.values()).count(names[whole]) - 1)
            if reading.pipes.given and (loop := loop_of(reading.pipes, [p for _, p in group])):
                reading.loops[names[whole]] = loop
        trials[name := names[whole]] += 1
        owner = Owner(group[0][0].flow, "", trials[name], name)
        for row, pipe in group:
            sure = bool(row.loss) or reading.slots.hint(row.flow).quantity == "Q"
            owner.rows.append(member := Owner(row.flow, pipe, owner.trial, name))
            reading.slots.give(member, Claim(row.flow, "Q", scale.flow, False, sure))
            if row.loss:
                fits = bool(row.weights[reading.pipes.index[pipe]])
                reading.slots.give(member, Claim(row.loss, "h", scale.head, fits))
            if row.label:
                reading.labels[member] = row.label
        reading.wholes.append(owner)
    order = list(names.values())
    reading.wholes.sort(key=lambda whole: (whole.trial, order.index(whole.loop)))
    if trials and max(trials.values()) > min(trials.values()) + 1:
        reading.doubts.append("Some loops have more trials than others. Work every loop in each.")


def _title(reading: Reading, first: Row) -> str:
    """The student's name for a loop, from a column headed Loop or a title above it."""
    grid, hints = reading.grid, reading.pipes.hints
    row, column = first.flow.place
    for line in range(row, max(row - 5, -1), -1):
        for c in range(column, max(column - 14, -1), -1):
            text = grid.text.get((line, c), "")
            if titled := re.search(r"(?i)\b(?:loop|circuit) +(\w{1,4})\b", text[:80]):
                return titled[1]
            over = (grid.text.get((above, c), "") for above in range(row)) if line == row else ()
            if text and any(hints.meaning(words).quantity == "loop" for words in over):
                return text
    return ""
