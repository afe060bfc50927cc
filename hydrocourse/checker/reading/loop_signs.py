"""Which way round its loop each flow and each loss runs, whatever the student's way with signs."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import product

from hydrocourse.checker.reading.habits import MARKED, directions
from hydrocourse.checker.reading.pipe_roles import Reading
from hydrocourse.checker.reading.slots import Owner, evidence, sign
from hydrocourse.files.headings import key

Signs = dict[Owner, float]
_AGREEMENT = 3.0  # nats for each loss that has the sign of its flow
_MOST_TRIED = 8  # pipes in a loop whose signs are tried in every combination


def right_loss(reading: Reading, row: Owner) -> float:
    i, flow = reading.pipes.index[row.pipe], row.value("Q", 0)
    size = reading.pipes.resistance(i, flow) * abs(flow) ** reading.pipes.exponents[i]
    return float(size * sign(flow))


def loss_of(reading: Reading, row: Owner) -> float:
    """The loss along the loop, as written or else as it should be."""
    return claim.value if (claim := row.first("h")) else right_loss(reading, row)


def read_signs(reading: Reading) -> None:
    """Take the habit under which flows and losses agree, and the losses add up to a sum shown."""
    rows = reading.rows
    flows = {row: row.anchor.value for row in rows}
    losses = {row: claim.number.value for row in rows if (claim := row.first("h"))}
    discord = sum(flows[row] * loss < 0 for row, loss in losses.items())
    backward = sum(flow < 0 for flow in flows.values())
    if backward > 0.2 * len(rows) and discord < 2 and not reading.each_pipe_once:
        return
    plain = dict.fromkeys(rows, 1.0)
    habits = [(0.0, plain, plain, "")]
    if backward and min(losses.values(), default=-1) >= 0:
        signs = {row: sign(flow) for row, flow in flows.items()}
        habits.append((2.0, plain, signs, "Your head losses are sizes, with no signs."))
    if not backward and discord:
        signs = {row: sign(losses.get(row, 1)) for row in rows}
        habits.append(
            (2.0, signs, plain, "Your flows are sizes, so each was given the sign of its h.")
        )
    loops = {
        whole.loop: [w for w in reading.wholes if w.loop == whole.loop] for whole in reading.wholes
    }
    for cost, signs, note in _ways(reading, loops):
        for of_losses in "flow", "loop", "size":
            habit: tuple[Signs, Signs] = {}, {}
            for wholes in loops.values():
                turns = [_turned(wholes, signs, way, of_losses) for way in (1, -1)]
                best = max(turns, key=lambda turn: _support(reading, wholes, *turn))
                habit[0].update(best[0])
                habit[1].update(best[1])
            habits.append((cost, *habit, note))
    _, of_flows, of_h, note = max(
        habits, key=lambda h: round(_support(reading, reading.wholes, h[1], h[2]) - h[0], 6)
    )
    _apply(rows, of_flows, of_h)
    reading.note(note)
    if note != MARKED and not (backward or discord):  # bare sizes cannot show a flow that turns
        for row in rows:
            for claim in *row.claims["Q"], *row.claims.get("h", ()):
                claim.unsigned = bool(note)


def _apply(rows: Sequence[Owner], of_flows: Signs, of_losses: Signs) -> None:
    for row in rows:
        row.claims["Q"][0].sign = of_flows[row]
        if loss := row.first("h"):
            loss.sign = of_losses[row]


def _turned(wholes: list[Owner], signs: Signs, way: int, of_losses: str) -> tuple[Signs, Signs]:
    flows = {row: signs[row] * way for whole in wholes for row in whole.rows}
    if of_losses == "size":
        return flows, {row: s * sign(row.anchor.value) for row, s in flows.items()}
    return flows, flows if of_losses == "flow" else dict.fromkeys(flows, 1.0)


def _support(reading: Reading, wholes: Sequence[Owner], of_flows: Signs, of_losses: Signs) -> float:
    scale, total = reading.scale, 0.0
    for whole in wholes[:12]:
        _apply(whole.rows, of_flows, of_losses)
        terms = [(row.value("Q", 0), loss_of(reading, row)) for row in whole.rows]
        total += _AGREEMENT * sum(flow * loss >= 0 for flow, loss in terms)
        lost, error = sum(loss for _, loss in terms), sum(row.error("h") for row in whole.rows)
        n = reading.exponent(whole.rows[0])
        slope = n * sum(abs(loss / flow) for flow, loss in terms if flow) or math.inf
        fall, best = reading.fall(whole), 0.0
        for number in whole.near:
            if number not in reading.slots.held:
                for excess in {lost, lost - fall, lost + fall}:
                    nats = evidence(number, scale.head, excess, 2 * error + 0.005 * abs(excess))
                    best = max(best, nats and nats + (number.value * excess > 0))
                    allowed = (2 * error + 0.02 * abs(excess)) / slope
                    nats = evidence(number, scale.flow, excess / slope, allowed)
                    best = max(best, nats and nats + 0.5 * (number.value * excess < 0))
        total += best
    return total


def _ways(reading: Reading, loops: dict[str, list[Owner]]) -> Iterator[tuple[float, Signs, str]]:
    """Each way in which a flow's direction round its loop could be known, and what it costs."""
    rows, pipes = reading.rows, reading.pipes
    claims = [row.claims["Q"][0] for row in rows]
    for cells in (
        [r.anchor for r in rows],
        [(r.first("h") or r.claims["Q"][0]).number for r in rows],
    ):
        for signs in directions(reading.grid, claims, cells)[:4]:
            yield 2.0, dict(zip(rows, signs, strict=True)), MARKED
    own = "Your flows are positive along each pipe, and were turned to suit each loop."
    if len(reading.loops) == len(loops):
        along = {}
        for row in rows:
            loop = reading.loops[row.loop]
            along[row] = float(loop.signs[loop.links.index(row.pipe)])
        yield 2.5, along, own
        ends = {link.name: key(link.end + link.start) for link in pipes.links}
        backward = {row: key(reading.labels.get(row, "")) == ends[row.pipe] for row in rows}
        if any(backward.values()):
            yield 2.5, {row: -s if backward[row] else s for row, s in along.items()}, own
    votes: Counter[tuple[str, str]] = Counter()
    for row in rows:
        loss = row.first("h")
        votes[row.loop, row.pipe] += -1 if loss and loss.number.value < 0 < row.anchor.value else 1
    if min(votes.values()) < 0:
        yield 4.0, {row: sign(votes[row.loop, row.pipe]) for row in rows}, own
    if all(len(wholes[0].rows) <= _MOST_TRIED for wholes in loops.values()):
        tried: Signs = {}
        for wholes in loops.values():
            names = [row.pipe for row in wholes[0].rows]
            members = [row for whole in wholes for row in whole.rows]
            choices = (
                {row: (1.0, *signs)[names.index(row.pipe)] for row in members}
                for signs in product((1.0, -1.0), repeat=len(names) - 1)
            )
            tried |= max(choices, key=lambda signs: _support(reading, wholes[:3], signs, signs))
        yield 3.0 + len(loops), tried, "Your flows have no signs, so they were found from the sums."
