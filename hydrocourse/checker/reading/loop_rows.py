"""Finding the flows of a Hardy Cross table: the columns in which h = R Qⁿ for some pipe."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby
from statistics import median

import numpy as np
from numpy.typing import NDArray

from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.headings import unit_of
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.pipes import Pipes, Scale
from hydrocourse.checker.reading.slots import REACH, closeness
from hydrocourse.physics import Floats

_SAMPLE = 4000  # pairs of cells, from which the units are judged
_CHANCE = 2.0  # nats that the best of several pipes earns by luck
_MOST_LANES = 2000


@dataclass(eq=False)
class Row:
    """A flow, any loss beside it, and the evidence for each pipe that it is that pipe's."""

    flow: Number
    loss: Number | None
    weights: Floats
    named: str = ""
    label: str = ""

    @property
    def fits(self) -> bool:
        return bool(self.weights.max() > 0.3)

    @property
    def gap(self) -> int:
        """The columns from the flow to its loss, or 0."""
        return self.loss.column - self.flow.column if self.loss else 0


@dataclass
class Lanes:
    """Columns of flows. Each holds the pipes in turn, or if `wide`, one pipe's trials."""

    scale: Scale
    score: float
    lanes: list[list[Row]] = field(default_factory=list)
    wide: bool = False


class Pairs:
    """Every two results in one row that are near enough to be a flow and its loss."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        self.numbers = [n for n in grid.numbers if grid.result(*n.place) is n and n.value]
        self.rows = np.array([n.row for n in self.numbers], int)
        self.columns = np.array([n.column for n in self.numbers], int)
        self.sizes = np.array([abs(n.value) for n in self.numbers])
        self.blurs = np.minimum([n.step for n in self.numbers] / self.sizes / 2, 0.5)
        firsts, seconds = [np.zeros(0, int)], [np.zeros(0, int)]
        for step in range(1, REACH + 1):
            i = np.flatnonzero(self.rows[step:] == self.rows[:-step])
            firsts += [i, i + step]
            seconds += [i + step, i]
        order = np.argsort(np.concatenate(firsts), kind="stable")
        self.flows, self.losses = np.concatenate(firsts)[order], np.concatenate(seconds)[order]
        self.width = int(self.columns.max(initial=0)) + 1
        lanes = self.columns[self.flows] * self.width + self.columns[self.losses]
        self.lanes, self.lane = np.unique(lanes, return_inverse=True)

    def evidence(
        self, pipes: Pipes, scale: Scale, i: int, chosen: slice | NDArray[np.int_]
    ) -> Floats:
        """For the chosen pairs, how strongly each bears out the law of pipe `i`."""
        a, b, n = self.flows[chosen], self.losses[chosen], pipes.exponent(i)
        flows = self.sizes[a] * scale.flow
        implied = self.sizes[b] * scale.head / flows**n
        others = pipes.resistances(i, flows) if pipes.varies[i] else [pipes.first[i]]
        miss = np.min([np.abs(np.log(implied / r)) for r in others], axis=0)
        allowed = pipes.leeway(i) + 2 * self.blurs[b] + n * np.minimum(self.blurs[a], 0.05)
        nats = closeness(miss, self.blurs[b])
        nats[(self.sizes[a] == 1) | (flows == 1)] = 0  # or R would pass for the loss
        return np.where(miss <= allowed, np.maximum(nats, 0.05), 0.0)

    def promise(self, pipes: Pipes, scale: Scale) -> float:
        """How much the best few pairs of columns obey the law in these units."""
        if not len(self.flows):
            return 0.0
        sample = slice(_SAMPLE)
        best = np.max(
            [self.evidence(pipes, scale, i, sample) for i in pipes.index.values()], axis=0
        )
        gains = np.where(best > 0, best - _CHANCE, -0.7)
        return float(np.sort(np.bincount(self.lane[sample], gains))[-6:].clip(0).sum())


def lanes_by_law(pairs: Pairs, pipes: Pipes, scale: Scale) -> list[Lanes]:
    return [
        found for found in (_long(pairs, pipes, scale), _wide(pairs, pipes, scale)) if found.lanes
    ]


def _rows(pairs: Pairs, pipes: Pipes, scale: Scale, chosen: NDArray[np.int_]) -> dict[int, Row]:
    weights = np.array([pairs.evidence(pipes, scale, i, chosen) for i in pipes.index.values()]).T
    cells = zip(pairs.flows[chosen], pairs.losses[chosen], weights, strict=True)
    return {pairs.numbers[a].row: Row(pairs.numbers[a], pairs.numbers[b], w) for a, b, w in cells}


def _members(pairs: Pairs) -> list[NDArray[np.int_]]:
    return np.split(np.argsort(pairs.lane, kind="stable"), np.cumsum(np.bincount(pairs.lane)))


def _preference(pairs: Pairs, pipes: Pipes, rows: list[Row]) -> float:
    """Between copies of a column: the signed one, the one so headed, and then the nearer."""
    flow, gap = rows[0].flow, rows[0].gap
    signed = any(row.flow.value < 0 for row in rows)
    signed_loss = any(row.loss and row.loss.value < 0 for row in rows)
    headed = pipes.hints.of(pairs.grid, flow).quantity == "Q"
    return signed + signed_loss + 0.5 * headed - 0.01 * max(gap, -2 * gap)


def _long(pairs: Pairs, pipes: Pipes, scale: Scale) -> Lanes:
    best = np.zeros(len(pairs.flows))
    for i in pipes.index.values():
        best = np.maximum(best, pairs.evidence(pipes, scale, i, slice(None)))
    gains, members = np.bincount(pairs.lane, (best - _CHANCE).clip(0)), _members(pairs)
    runs: list[tuple[float, list[Row]]] = []
    for lane in np.argsort(-gains)[:_MOST_LANES]:
        if gains[lane] < 2 or (runs and gains[lane] < 0.1 * gains.max()):
            break
        rows = _rows(pairs, pipes, scale, members[lane])
        good = [run for run in runs_of(list(rows.values())) if _obeys(run)]
        fitting = {
            (r.flow.value, int(r.weights.argmax())): r.weights.max() for g in good for r in g
        }
        if len({pipe for (_, pipe), weight in fitting.items() if weight}) > 1:
            score = sum(weight - _CHANCE for weight in fitting.values())
            kept = [row for run in good for row in run]
            runs.append((score + _preference(pairs, pipes, kept), kept))
    found, used = Lanes(scale, 0.0), set[Number | None]()
    columns: dict[int, list[Row]] = {}
    usual = 0.0
    for score, kept in sorted(runs, key=lambda run: -run[0]):
        free = [row for row in kept if row.flow not in used and row.loss not in used]
        mean = float(np.mean([row.weights.max() for row in kept]))
        usual = usual or mean
        if score > 2 and len(free) > 0.7 * len(kept) and mean > 0.6 * usual:
            taken = {row.flow.row for lane in columns.values() for row in lane}
            if _is_another_lane(free, columns, taken):
                used |= {cell for row in free for cell in (row.flow, row.loss)}
                columns.setdefault(free[0].flow.column, []).extend(free)
                found.score += score
    lanes = (_filled_in(pairs.grid, pipes, columns[column]) for column in sorted(columns))
    found.lanes = [lane for lane in lanes if lane]
    return found


def _is_another_lane(rows: list[Row], columns: dict[int, list[Row]], taken: set[int]) -> bool:
    """Beside flows already found, it must be more than a copy, and as full as they are."""
    mine = {row.flow.row: abs(row.flow.value) for row in rows}
    if not mine.keys() & taken:
        return True
    for lane in columns.values():
        if all(mine.get(r.flow.row) == abs(r.flow.value) for r in lane if r.loss):
            return len(columns) > 1 and any(row.gap == rows[0].gap for row in lane)
    alike = any(lane[0].gap == rows[0].gap for lane in columns.values())
    return alike or 4 * sum(row.fits for row in rows) >= 3 * len(rows)


def runs_of(rows: list[Row]) -> Iterator[list[Row]]:
    """The rows, cut wherever there is a gap between them."""
    for _, run in groupby(enumerate(rows), lambda item: item[1].flow.row - item[0]):
        yield [row for _, row in run]


def _obeys(run: list[Row]) -> bool:
    return 2 * sum(row.weights.max() > 0 for row in run) >= len(run)


def _filled_in(grid: Grid, pipes: Pipes, rows: list[Row]) -> list[Row]:
    """A lane with its labels, and with the rows that the law passed over: still, wrong or bare."""
    known = {row.flow.row: row for row in rows}
    column, last = rows[0].flow.column, rows[0]
    label = _labels(grid, pipes, rows)
    heading = grid.above[rows[0].flow.place]
    lane: list[Row] = []
    for line in sorted(grid.rows):
        if not (flow := grid.result(line, column)):
            continue
        text = " ".join(grid.text.get((line, c), "") for c in label).strip()
        named = _named(pipes, text, len(label))
        if line not in known:
            beside = any(line + step in known for step in (-1, 1))
            headed = (
                pipes.hints.of(grid, flow).quantity == "Q" and grid.above[flow.place] == heading
            )
            if not (beside or (named and headed)):
                continue
            loss = grid.result(line, last.loss.column) if last.loss else None
            over = {grid.above[number.place] for number in (loss, last.loss) if number}
            if len(over) > 1 and not beside:
                continue  # another table, such as one of results
            known[line] = Row(flow, loss, np.zeros(len(pipes.names)))
        row = known[line]
        row.named, row.label, last = named, text, row if row.loss else last
        likely = (row.fits or not label) and row.loss and not _is_a_sum(row, lane)
        if named or row.weights.max() > 3 or likely:
            lane.append(row)
    return lane


def _named(pipes: Pipes, text: str, columns: int) -> str:
    return pipes.hints.pipe(text.replace(" ", "") if columns > 1 else text)


def _is_a_sum(row: Row, before: list[Row]) -> bool:
    run = list(runs_of([*before[-12:], row]))[-1][:-1]
    losses = [other.loss.value for other in run if other.loss]
    if len(losses) < 2 or not row.loss:
        return False
    return abs(sum(losses) - row.loss.value) <= len(losses) * row.loss.step


def _labels(grid: Grid, pipes: Pipes, rows: list[Row]) -> tuple[int, ...]:
    """The column that names the pipes as the law does, or the two that name their ends."""
    sample, column = [row for row in rows if row.fits][:40], rows[0].flow.column
    near = sorted({*range(12), *range(max(column - REACH, 0), column + REACH)} - {column})
    scores = {}
    for label in [(c,) for c in near] + [(c, c + 1) for c in near]:
        texts = (" ".join(grid.text.get((row.flow.row, c), "") for c in label) for row in sample)
        names = [_named(pipes, text, len(label)) for text in texts]
        agree = sum(
            bool(n and r.weights[pipes.index[n]]) for n, r in zip(names, sample, strict=True)
        )
        if agree > 0.7 * len(sample) and len(set(names)) > 1:
            gap = column - label[0]
            scores[label] = agree, len(set(names)), -len(label), -max(gap, -3 * gap)
    return max(scores, key=scores.__getitem__, default=())


def _wide(pairs: Pairs, pipes: Pipes, scale: Scale) -> Lanes:
    """A row for each trial, with a column of flows and a column of losses for each pipe."""
    counts, members, grid = np.bincount(pairs.lane), _members(pairs), pairs.grid
    options = []
    for i, name in enumerate(pipes.names):
        weights = pairs.evidence(pipes, scale, i, slice(None))
        gains = np.bincount(pairs.lane, weights)
        gains[2 * np.bincount(pairs.lane, weights > 0) < counts] = 0
        for lane in np.argsort(-gains)[:12]:
            if gains[lane] > 3:
                a, b = divmod(int(pairs.lanes[lane]), pairs.width)
                named = pipe_above(grid, pipes, pairs.numbers[pairs.flows[members[lane][0]]])
                options.append((gains[lane] * (1 + 0.5 * (named == name)), i, a, b, lane))
    gaps = Counter(b - a for _, _, a, b, _ in sorted(options, reverse=True)[: 2 * len(pipes.names)])
    found, used, best = Lanes(scale, 0.0, wide=True), set[int](), dict[int, list[float]]()
    for gain, i, a, b, lane in sorted(
        options, key=lambda o: -o[0] * (1 + 0.05 * gaps[o[3] - o[2]])
    ):
        again = i in best and (len(best[i]) > 1 or gain < 0.7 * best[i][0] or gaps[b - a] < 3)
        if a not in used and b not in used and not again:
            used |= {a, b}
            best.setdefault(i, []).append(gain)
            rows = list(_rows(pairs, pipes, scale, members[lane]).values())
            for row in rows:
                row.named = pipes.names[i]
            found.lanes.append(rows)
            found.score += sum(row.weights[i] - _CHANCE for row in rows)
    lines = Counter(row.flow.row for lane in found.lanes for row in lane if row.fits)
    trials = [line for line in sorted(lines) if 2 * lines[line] > len(found.lanes)]
    for lane in found.lanes:
        rows_at, first = {row.flow.row: row for row in lane}, lane[0]
        for line in trials:
            if line not in rows_at and (flow := grid.result(line, first.flow.column)):
                loss = first.loss and grid.result(line, first.loss.column)
                rows_at[line] = Row(flow, loss, 0 * first.weights, first.named)
        lane[:] = [rows_at[line] for line in trials if line in rows_at]
    return found if len(best) > 1 and all(found.lanes) else Lanes(scale, 0.0)


def pipe_above(grid: Grid, pipes: Pipes, number: Number) -> str:
    named = (pipes.hints.pipe(text) for text in grid.above[number.place])
    return pipes.hints.of(grid, number).pipe or next(filter(None, named), "")


def lanes_by_names(grid: Grid, pipes: Pipes) -> list[Lanes]:
    """With no losses to go by, or none that are right: the columns beside the pipes' names."""
    named: dict[int, dict[int, str]] = {}
    for (line, column), text in grid.text.items():
        if (
            (pipe := pipes.hints.pipe(text) or pipes.hints.meaning(text).pipe)
            and pipes.hints.meaning(text).quantity in ("", "Q")
            and line in grid.rows
        ):
            named.setdefault(column, {})[line] = pipe
    variety = {column: len(set(lines.values())) for column, lines in named.items()}
    labels = [column for column in sorted(named) if variety[column] >= max(variety.values()) - 1]
    labels = [c for c in labels if variety[c] > 2] or labels[-1:]
    for lines in named.values():  # a block of data is narrower than the working
        usual = median(len(grid.rows[line]) for line in lines)
        for line in [line for line in lines if len(grid.rows[line]) < usual - 1]:
            del lines[line]
    lanes = []
    for column in sorted({number.column for number in grid.numbers} - set(labels))[:400]:
        label = max((c for c in labels if c < column), default=labels[0] if labels else -1)
        rows = [
            Row(flow, None, np.zeros(len(pipes.names)), pipe, grid.text[line, label])
            for line, pipe in sorted(named.get(label, {}).items())
            if (flow := grid.result(line, column))
        ]
        counts = all(row.flow.value.is_integer() and 0 < row.flow.value < 13 for row in rows)
        lanes += [rows] * (bool(rows) and not counts)
    headed = [[r for r in lane if pipes.hints.of(grid, r.flow).quantity == "Q"] for lane in lanes]
    choices = [list(filter(None, headed))] if any(headed) else [[lane] for lane in lanes[:10]]
    if not any(headed) and len(lanes) > 1:
        choices.append(lanes)
    return [Lanes(_likely_scale(grid, pipes, choice[0]), 0.0, choice) for choice in choices]


def _likely_scale(grid: Grid, pipes: Pipes, lane: list[Row]) -> Scale:
    """The unit that is stated, or else the one in which the flows are about the demands."""
    scales = pipes.scales(grid)
    if stated := unit_of(grid, lane[0].flow, "flow"):
        return next((scale for scale in scales if scale.flow == stated), scales[0])
    usual = max(abs(row.flow.value) for row in lane) or 1.0
    demand = float(pipes.equations.demands.clip(0).sum()) or 0.3
    own = pipes.net.units.size("flow")
    likely = [scale for scale in scales if scale.flow in (1.0, 1e-3, own)] or scales
    return min(likely, key=lambda scale: abs(np.log(1.5 * usual * scale.flow / demand)))
