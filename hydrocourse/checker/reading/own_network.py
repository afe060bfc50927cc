"""The networks that a table implies, for one that comes with none. Marking decides among them."""

import re
import warnings
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from itertools import pairwise, product
from statistics import median_low
from typing import NamedTuple

import numpy as np

from hydrocourse.checker.reading.grid import Grid, Place
from hydrocourse.checker.reading.headings import backwards, unit_of
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.pipes import MOST_PIPES, Scale
from hydrocourse.checker.reading.slots import closeness
from hydrocourse.files.headings import key
from hydrocourse.network import Network
from hydrocourse.physics import Floats
from hydrocourse.units import Units, cfs, cmh, ft, gpm, lps

_EXPONENTS = 2.0, 1.85, 1.852
# The table's unit of flow, in the unit that its R is for.
_CONVERSIONS = {1.0: None, lps: lps, gpm / cfs: gpm, cmh: cmh}
_WIDTH, _TRIALS = 16, 6  # as much of a table as is needed to tell
_LEEWAY = 0.015
_MOST_RESERVOIRS = 8  # more than this are columns that fit by chance


def _nats(miss: Floats, blur: Floats | float) -> Floats:
    return np.nan_to_num(np.where(miss <= _LEEWAY + 2 * blur, closeness(miss, blur), 0.0)).clip(0)


def _nearest(pool: Floats, wanted: Floats) -> Floats:
    """For each of `wanted`, the nearest in a sorted pool."""
    after = np.searchsorted(pool, wanted).clip(1, len(pool) - 1)
    return np.where(pool[after] - wanted < wanted - pool[after - 1], pool[after], pool[after - 1])


def _scale(grid: Grid, flow: Number, conversion: float) -> Scale:
    """Units matter little with no network, so long as the others that may be used are near them."""
    size = unit_of(grid, flow, "flow") or _CONVERSIONS[conversion]
    size = size or (lps if abs(flow.value) > 2 else 1.0)
    return Scale(size, ft if size in (cfs, gpm) else 1.0)


def _network(
    scale: Scale, n: float, pipes: Mapping[str, tuple[float, float]], demand: float = 0.0
) -> Network:
    """Each pipe, with its R and level in the table's units, runs from a reservoir to one node."""
    net = Network(units=Units(flow=scale.name("flow"), head=scale.name("head")))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # the sizes need not be likely ones
        net.add_junction("·", demand=demand * scale.flow)
        for count, (name, (r, level)) in enumerate(pipes.items(), 1):
            net.add_reservoir(end := "·" * (count + 1), level * scale.head)
            net.add_pipe(name, end, "·", resistance=r * scale.head / scale.flow**n, exponent=n)
    return net


def _texts(grid: Grid) -> dict[Place, str]:
    """Each cell's text. Where two columns give a pipe's ends, the first has both, as its name."""
    texts, ends = dict(sorted(grid.text.items())), defaultdict(list)
    for (row, column), start in texts.items():
        if len(start) < 4 and 0 < len(end := texts.get((row, column + 1), "")) < 4:
            ends[column].append((row, start, end))
    for column, rows in ends.items():
        starts, stops = {start for _, start, _ in rows}, {end for _, _, end in rows}
        is_chain = len(starts & stops) > max(2, len(starts | stops) / 2)
        if is_chain and all(start != end for _, start, end in rows):
            for row, start, end in rows:
                texts[row, column], texts[row, column + 1] = f"{start}-{end}", ""
    return {place: text for place, text in texts.items() if text}


def _labelled(grid: Grid, texts: Mapping[Place, str]) -> dict[int, dict[str, list[int]]]:
    """Each column that may name pipes: its labels, and their rows. EB is the same pipe as BE."""
    columns: dict[int, dict[str, list[int]]] = defaultdict(dict)
    names: dict[str, str] = {}
    for (row, column), text in texts.items():
        results = sum(bool(grid.result(row, column + step)) for step in range(-8, _WIDTH) if step)
        if (
            len(text) < 13
            and results > 1
            and not re.fullmatch(r"\W*\d*[.,]\d+|\W*\d{3,}|[-+−(].*", text)
        ):
            name = names.setdefault(key(text), names.get(backwards(text), text))
            columns[column].setdefault(name, []).append(row)
    return {column: labels for column, labels in columns.items() if 2 < len(labels) < 200}


class _Law(NamedTuple):
    """Flows and losses that lie so many columns from their labels, and how they are related."""

    score: float
    label: int
    flow: int
    loss: int
    n: float
    conversion: float


def _shown(grid: Grid, places: Sequence[tuple[int, int]]) -> dict[tuple[int, int], list[float]]:
    """The numbers that go with a label, by the way in which they lie from it."""
    found = defaultdict(list)
    for row, column in places:
        for step in range(1, _WIDTH):
            for down, along in (0, step), (0, -step), *[(step, 0)] * (step < 7):
                if (number := grid.result(row + down, column + along)) and number.value > 0:
                    found[down, along].append(number.value)
    return found


def _laws(
    grid: Grid, column: int, labels: dict[str, list[int]], places: dict[str, list[Place]]
) -> Iterator[_Law]:
    """Two columns whose h / Qⁿ is a number shown for each pipe, or is the same in every trial."""
    steps = [step for step in range(-8, 2 * _WIDTH) if step]
    scores = np.zeros((len(_EXPONENTS), len(_CONVERSIONS), len(steps), len(steps)))
    for name, rows in list(labels.items())[:20]:
        cells = [[grid.result(row, column + step) for step in steps] for row in rows[:_TRIALS]]
        sizes = np.array(
            [[abs(n.value) or np.nan if n else np.nan for n in line] for line in cells]
        )
        blurs = np.array([[n.step / 2 if n else np.nan for n in line] for line in cells]) / sizes
        logs, blur = np.log(sizes), blurs[:, None, :]
        pool = np.log(
            sorted({1e-99, 1e99, *(v for vs in _shown(grid, places[name]).values() for v in vs)})
        )
        for i, n in enumerate(_EXPONENTS):
            implied = logs[:, None, :] - n * logs[:, :, None]
            steady = np.zeros(implied.shape[1:])
            for r, s in product(range(len(logs)), repeat=2):
                if r < s:
                    moved = (np.abs(logs[r] - logs[s]) > 0.02)[:, None]
                    steady = np.maximum(
                        steady, moved * _nats(abs(implied[r] - implied[s]), blur[s])
                    )
            for d in range(2, 11):  # trials side by side
                moved = (np.abs(logs[0, d:] - logs[0, :-d]) > 0.02)[:, None]
                again = _nats(abs(implied[0, d:, d:] - implied[0, :-d, :-d]), blur[0, :, d:])
                steady[:-d, :-d] = np.maximum(steady[:-d, :-d], moved * (again - 1))
            for j, conversion in enumerate(_CONVERSIONS):
                wanted = np.nan_to_num(implied - n * np.log(conversion), nan=200)
                miss = abs(_nearest(pool, wanted) - wanted)
                miss[np.abs(wanted) < 1e-3] += 0.01  # any number's square gives a 1
                scores[i, j] += (_nats(miss, blur).mean(axis=0) - 1).clip(0) + 0.7 * steady
    scores[:, :, range(len(steps)), range(len(steps))] = 0
    for best in np.argsort(-scores.round(3), axis=None, kind="stable")[:12]:
        i, j, a, b = np.unravel_index(best, scores.shape)
        n, conversion = _EXPONENTS[i], list(_CONVERSIONS)[j]
        yield _Law(float(scores[i, j, a, b]), column, steps[a], steps[b], n, conversion)


def loop_networks(grid: Grid) -> Iterator[tuple[Network, set[str]]]:
    """Networks with the table's pipes, and the pipes whose R has only one loss to vouch for it."""
    columns = _labelled(grid, texts := _texts(grid))
    places: dict[str, list[Place]] = defaultdict(list)
    for place, text in texts.items():
        if len(places[text]) < 2 * _TRIALS:
            places[text].append(place)
    wordy = {c: sum(not name.isdigit() for name in labels) > 2 for c, labels in columns.items()}
    likely = sorted(columns, key=lambda c: (not wordy[c], c))[:5]
    laws = [law for column in likely for law in _laws(grid, column, columns[column], places)]
    tried: set[tuple[int, int]] = set()
    for law in sorted(laws, key=lambda law: -law.score * (1 + 0.3 * wordy[law.label])):
        if law.score < 6 or len(tried) == 3:
            return
        if (cells := (law.label + law.flow, law.label + law.loss)) not in tried:
            tried.add(cells)
            yield from _from_law(grid, law, columns, places)


def _from_law(
    grid: Grid,
    law: _Law,
    columns: dict[int, dict[str, list[int]]],
    places: dict[str, list[Place]],
) -> Iterator[tuple[Network, set[str]]]:
    implied: dict[str, list[tuple[float, float]]] = defaultdict(list)
    first = None
    for column, labels in columns.items():
        beside = (
            abs(column - law.label) > abs(law.loss) and labels.keys() & columns[law.label].keys()
        )
        for name, rows in labels.items() if column == law.label or beside else ():
            for row in rows:
                flow, loss = (grid.result(row, column + step) for step in (law.flow, law.loss))
                if flow and loss and flow.value and loss.value:
                    first = first or flow
                    implied[name].append(
                        (abs(loss.value) / abs(flow.value) ** law.n, loss.step / abs(loss.value))
                    )
    factor = law.conversion**law.n
    shown = {name: _shown(grid, places[name]) for name in implied}
    votes: Counter[tuple[int, int]] = Counter()
    for name, found in shown.items():
        for at, values in found.items():
            pairs = product(values, implied[name][:3])
            if any(abs(v * factor / r - 1) < _LEEWAY + blur for v, (r, blur) in pairs):
                votes[at] += 1
    at, count = votes.most_common(1)[0] if votes else ((0, 0), 0)
    pipes, unproved = {}, set()
    for name, ratios in implied.items():
        firsts = (r for r, _ in ratios[:_TRIALS])
        groups = ([one for one in ratios if abs(one[0] / r - 1) < _LEEWAY + one[1]] for r in firsts)
        agreeing = max(groups, key=len)
        r = min(agreeing, key=lambda ratio: ratio[1])[0]
        values = [v * factor for v in shown[name].get(at, []) if 2 * count > len(implied)]
        fitting = [value for value in values if abs(value / r - 1) < 3 * _LEEWAY]
        if values and (fitting or len(agreeing) < 2):
            r = median_low(fitting or values)
        elif len(agreeing) < 2:
            unproved.add(name)
        pipes[name] = r, 0.0
    if first and 1 < len(pipes) <= MOST_PIPES:
        yield _network(_scale(grid, first, law.conversion), law.n, pipes), unproved


def _pitches(grid: Grid) -> list[tuple[int, int]]:
    """The steps from one trial to the next: a row, a column, or that at which cells repeat."""
    same = defaultdict(list)
    for place, text in sorted(grid.text.items()):
        same[text].append(place)
    gaps = Counter(
        (b[0] - a[0], b[1] - a[1]) for places in same.values() for a, b in pairwise(places)
    )
    repeats = [gap for gap, _ in gaps.most_common(8) if 0 in gap and sum(gap) > 1]
    return [*repeats[:2], (1, 0), (0, 1)]


def _chains(grid: Grid, pitch: tuple[int, int]) -> list[list[Number]]:
    """Cells that follow one another from trial to trial."""
    chains = []
    for number in grid.numbers[:600]:
        if not grid.number(number.row - pitch[0], number.column - pitch[1], number.index):
            chain = [number]
            while len(chain) < _TRIALS and (
                after := grid.number(
                    chain[-1].row + pitch[0], chain[-1].column + pitch[1], number.index
                )
            ):
                chain.append(after)
            chains.append(chain)
    return chains


def junction_networks(grid: Grid) -> Iterator[tuple[Network, set[str]]]:
    """Networks in which some column of heads drives the flows of several others."""
    options = []
    for pitch in _pitches(grid):
        chains = _chains(grid, pitch)
        varied = [chain for chain in chains if len({number.value for number in chain}) > 1]
        lengths = Counter(map(len, varied))
        length = max(
            (n for n in lengths if lengths[n] > 2), key=lambda n: n * lengths[n], default=0
        )
        series = [chain for chain in varied if len(chain) == length][:36]
        moving = {number for chain in varied if len(chain) == length for number in chain}
        data = sorted({n.value for chain in chains for n in chain if n not in moving})[:120]
        if series and data:
            options += [(*_branches(heads, series, data), heads) for heads in series]
    for score, n, conversion, found, heads in sorted(options, key=lambda option: -option[0])[:2]:
        if score > 12 and 1 < len(found) <= _MOST_RESERVOIRS:
            pipes = {str(count): (r, z) for count, (_, r, z) in enumerate(found, 1)}
            largest = max(
                (flow for flows, _, _ in found for flow in flows), key=lambda q: abs(q.value)
            )
            for demand in _demands(grid, heads, found):
                yield _network(_scale(grid, largest, conversion), n, pipes, demand), set()


_Branch = tuple[list[Number], float, float]  # a pipe's flows, its R and its level


def _branches(
    heads: list[Number], series: list[list[Number]], data: list[float]
) -> tuple[float, float, float, list[_Branch]]:
    """The score, n and conversion of flow with which these heads best drive the other series."""
    at = np.array([head.value for head in heads])
    others = [chain for chain in series if chain is not heads]
    flows = np.array([[abs(q.value) or np.nan for q in chain] for chain in others])
    blurs = np.minimum(np.array([[q.step for q in chain] for chain in others]) / flows, 1)[:, None]
    sums = np.array([at + way * np.array([q.value for q in c]) for c in others for way in (1, -1)])
    steady = [
        row[k] for row in sums.round(6) for k in (0, 1) if 2 * (row == row[k]).sum() > len(row)
    ]
    squares = np.array([[q.value * abs(q.value) for q in chain] for chain in others])
    fitted = [
        (at[t] * squares[:, s] - at[s] * squares[:, t]) / (squares[:, s] - squares[:, t])
        for s, t in ((0, 1), (0, -1), (1, -1))
    ]  # the levels that two trials imply, for a table that does not show them
    written = {*data, *steady}
    rounded = {z for places in (1, 0) for z in np.round(fitted, places).flat if abs(z) < 1e5}
    levels = np.array(sorted(written | rounded))
    falls = np.abs(levels[:, None] - at)
    pool = np.log([1e-99, *(value for value in data if value > 0), 1e99])
    best: tuple[float, float, float, list[_Branch]] = 0.0, 2.0, 1.0, []
    for n, conversion in product(_EXPONENTS[::2], _CONVERSIONS):
        implied = np.log(np.where(falls, falls, np.nan)) - n * np.log(flows[:, None] * conversion)
        middle = np.nan_to_num(np.sort(implied, axis=2)[:, :, (len(at) - 1) // 2], nan=200)
        nearest = _nearest(pool, middle)
        shown, own = (
            _nats(abs(implied - r[:, :, None]), blurs).sum(axis=2) for r in (nearest, middle)
        )
        own -= 7.5  # one trial only gives the R that the others are tried against
        unseen = np.array([level not in written for level in levels])
        own[:, unseen], shown[:, unseen] = 0, shown[:, unseen] - 4 - 4 * (levels[unseen] % 1 > 0)
        scores, logs = np.maximum(shown, own), np.where(shown >= own, nearest, middle)
        found: dict[float, _Branch] = {}
        total = 0.0
        for i in np.argsort(-scores.max(axis=1)):
            j = int(scores[i].argmax())
            if scores[i, j] > max(5, 0.4 * scores.max()) and levels[j] not in found:
                r = float(np.exp(logs[i, j]) * conversion**n)
                found[levels[j]] = others[i], r, float(levels[j])
                total += scores[i, j] - 4
        if total > best[0]:
            best = total, n, conversion, sorted(found.values(), key=lambda one: one[0][0].place)
    return best


def _demands(grid: Grid, heads: list[Number], found: list[_Branch]) -> list[float]:
    """None, or a number shown: first any that leaves the imbalances which the table has."""
    sums = [
        sum(float(np.sign(level - head.value)) * abs(flows[t].value) for flows, _, level in found)
        for t, head in enumerate(heads)
    ]
    values = np.abs([number.value for number in grid.numbers[:2000]])
    step = 1.5 * min(flow.step for flow in found[0][0])
    counts = Counter(number.value for number in grid.numbers[:2000] if number.value > 0)
    largest = max(abs(flow.value) for flows, _, _ in found for flow in flows)
    taken = [level for _, _, level in found]
    shown = [value for value in counts if value < largest and value not in taken]
    left = [d for d in shown if all(np.abs(values - abs(s - d)).min() < step for s in sums[:3])]
    repeated = [value for value in shown if counts[value] >= len(heads) and value > 0.02 * largest]
    return list(dict.fromkeys([*(left[:1] if len(sums) > 2 else []), 0.0, *repeated[::-1][:3]]))
