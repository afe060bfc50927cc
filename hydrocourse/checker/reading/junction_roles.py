"""What stands round the head and the flows of a trial at one junction."""

from collections import Counter
from collections.abc import Iterator
from itertools import pairwise

from hydrocourse.checker.choices import UNUSUAL, USUAL
from hydrocourse.checker.reading.habits import MARKED, Habit, adopt, directions
from hydrocourse.checker.reading.junction_pattern import near
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.pipe_roles import (
    Reading,
    number_the_trials,
    resistance_guesses,
    rounding_of,
    set_data_aside,
    working_guesses,
)
from hydrocourse.checker.reading.pipes import figures
from hydrocourse.checker.reading.slots import Claim, Guess, Owner, sign

_MARGIN = 7  # rows and columns beyond its flows within which a trial's other cells lie


class JunctionRoles:
    """Completes a reading, in the order in which the student worked."""

    def __init__(self, reading: Reading) -> None:
        assert reading.pipes.branches
        self.reading, self.pipes, self.scale = reading, reading.pipes, reading.scale
        self.branches, self.n = reading.pipes.branches, max(reading.pipes.exponents)
        self.wholes = {whole.trial: whole for whole in reading.wholes}
        self.rows = {(row.trial, row.pipe): row for row in reading.rows}
        self.outward = self.sizes_only = False

    def read(self) -> None:
        reading, rows, wholes = self.reading, self.reading.rows, self.reading.wholes
        self._surround()
        set_data_aside(reading)
        self._flow_signs()
        ballots = [(rows, self._of_a_pipe), (rows, self._ratios), (wholes, self._sums)]
        ballots += [(wholes, self._correction), (wholes, self._heads), (rows, self._working)]
        reading.vote(lambda weak: ballots[:-1] if weak else ballots)
        self._signs()
        self._forgotten_demand()
        number_the_trials(reading)

    def _surround(self) -> None:
        """A trial's cells lie no further off than the next trial does."""
        grid, wholes = self.reading.grid, self.reading.wholes
        pitches = Counter(b.anchor.offset(a.anchor) for a, b in pairwise(wholes))
        pitch = pitches.most_common(1)[0][0] if pitches else (0, 0, 0)
        for whole in wholes:
            anchors = [row.anchor for row in whole.rows]
            cells = near(grid, whole.anchor)
            for axis in 0, 1:
                if pitch[axis]:
                    lines = [number.place[axis] for number in (whole.anchor, *anchors)]
                    spare = min(max(abs(pitch[axis]) - 1 - max(lines) + min(lines), 0), 2 * _MARGIN)
                    spare += _MARGIN * (abs(pitch[axis]) > 1 and whole in (wholes[0], wholes[-1]))
                    low, high = min(lines) - spare, max(lines) + spare
                    cells = [n for n in cells if low <= n.place[axis] <= high]
            first = min(anchors, key=lambda number: (number is whole.anchor, number.place))
            for number in cells:
                at = number.offset(whole.anchor)
                whole.near[number] = ("head", at), ("flows", number.offset(first))
                for row in whole.rows:
                    row.near[number] = ((row.pipe, at),)
                    beside = number.offset(row.anchor)
                    if row.anchor is not whole.anchor and 0 in beside[:2]:
                        row.near[number] += beside, (beside, row.trial)

    def _last_flow(self, row: Owner) -> float:
        before = self.rows.get((row.trial - 1, row.pipe))
        return abs(before.value("Q", 0)) if before else 0.0

    def _losses(self, row: Owner) -> list[float]:
        """h with the pump's head at the last flow and at this one, the likelier first."""
        i, flow = self.pipes.index[row.pipe], abs(row.value("Q", 0))
        bare = float(self.branches.levels[i]) - self.wholes[row.trial].value("HJ", 0)
        lifts = {
            self.pipes.pump(i, q) * self.branches.inward[i] for q in (self._last_flow(row), flow)
        }
        own = self.pipes.resistance(i, flow) * flow ** self.pipes.exponents[i]
        return sorted((bare + float(lift) for lift in lifts), key=lambda h: abs(abs(h) - own))

    def _loss(self, row: Owner) -> float:
        return abs(row.value("h", self._losses(row)[0]))

    def _right_flow(self, row: Owner) -> float:
        i, loss = self.pipes.index[row.pipe], self._losses(row)[0]
        r = self.pipes.resistance(i, row.value("Q", 0))
        return float(sign(loss) * (abs(loss) / r) ** (1 / self.pipes.exponents[i]))

    def _flow(self, row: Owner) -> float:
        return row.value("Q", self._right_flow(row))

    def _ratio(self, row: Owner) -> float:
        return abs(self._flow(row)) / loss if (loss := self._loss(row)) > 1e-9 else 0.0

    def _ratio_sizes(self) -> list[float]:
        """Q/h may be shown as Q/(n h), which is the slope itself."""
        return [factor / size for factor in (1, self.n) for size in self.scale.per_flow(1)]

    def _of_a_pipe(self, row: Owner) -> Iterator[Guess]:
        i, head = self.pipes.index[row.pipe], (self.scale.head,)
        error = self.wholes[row.trial].error("HJ")
        for loss in self._losses(row):
            yield Guess("h", loss, head, error, 0.005)
        yield from resistance_guesses(self.reading, row, self._losses(row)[0])
        for flow in self._last_flow(row), row.value("Q", 0):
            if lift := self.pipes.pump(i, flow):
                yield Guess("Hp", lift, head, leeway=0.005)

    def _ratios(self, row: Owner) -> Iterator[Guess]:
        spread = row.error("h") / (self._loss(row) or 1) + row.error("Q") / abs(
            self._flow(row) or 1
        )
        yield Guess("Q/h", self._ratio(row), self._ratio_sizes(), leeway=0.02 + spread)
        if ratio := self._ratio(row):
            for factor in 1, self.n:
                yield Guess("slope", factor / ratio, self.scale.per_flow(1), leeway=0.02 + spread)

    def _sums(self, whole: Owner) -> Iterator[Guess]:
        flows, demand = [self._flow(row) for row in whole.rows], self.branches.demand
        error, sizes = rounding_of("Q", whole.rows, flows), self.scale.flows
        for total in sum(flows), sum(map(self._right_flow, whole.rows)):
            yield Guess("ΣQ", total - demand, sizes, error, 0.005)
            if demand:
                yield Guess("ΣQ pipes", total, sizes, error, 0.005)
        for wrong in sum(map(abs, flows)) - demand, sum(flows) + demand:
            yield Guess("ΣQ", wrong, sizes, error, 0.005, mistaken=True)
        inflow, outflow = (sum(abs(q) for q in flows if q * way > 0) for way in (1, -1))
        yield Guess("Σ+", inflow, sizes[:1], error, 0.002)
        yield Guess("Σ−", outflow, sizes[:1], error, 0.002)
        if demand:
            yield Guess("Σ− and demand", outflow + demand, sizes[:1], error, 0.002)
            yield Guess("demand", demand, sizes, leeway=0.002)
        yield Guess("Σ(Q/h)", self._summed_ratio(whole), self._ratio_sizes(), leeway=0.03)

    def _summed_ratio(self, whole: Owner) -> float:
        return sum(abs(row.value("Q/h", self._ratio(row))) for row in whole.rows)

    def _imbalance(self, whole: Owner) -> float:
        return sum(map(self._flow, whole.rows)) - self.branches.demand

    def _step(self, whole: Owner) -> float:
        ratio = abs(whole.value("Σ(Q/h)", self._summed_ratio(whole)))
        worked = self._imbalance(whole)
        return self.n * abs(whole.value("ΣQ", worked)) * sign(worked) / ratio if ratio else 0.0

    def _change(self, whole: Owner) -> float | None:
        after = self.wholes.get(whole.trial + 1)
        return after.value("HJ", 0) - whole.value("HJ", 0) if after else None

    def _correction(self, whole: Owner) -> Iterator[Guess]:
        step, head = self._step(whole), (self.scale.head,)
        error = (
            self.n * sum(row.error("Q") for row in whole.rows) / (self._summed_ratio(whole) or 1)
        )
        yield Guess("ΔH", step, head, error)
        if (change := self._change(whole)) is not None:
            yield Guess("ΔH", change, head, 2 * whole.error("HJ"), 0.002)
        for factor in 1 / self.n, 2 / self.n:
            yield Guess("ΔH", step * factor, head, error, mistaken=True)
        if after := self.wholes.get(whole.trial + 1):  # the pivot's, in RHRM
            for row, later in zip(whole.rows, after.rows, strict=True):
                change, error = self._flow(later) - self._flow(row), 2 * row.error("Q")
                yield Guess(f"ΔQ {row.pipe}", change, self.scale.flows[:1], error, 0.002)
                yield Guess(f"new Q {row.pipe}", self._flow(later), self.scale.flows[:1], error, 0)

    def _heads(self, whole: Owner) -> Iterator[Guess]:
        head, sizes = whole.value("HJ", 0), (self.scale.head,)
        step = abs(whole.value("ΔH", self._step(whole))) * sign(self._step(whole))
        yield Guess("HJ", head, sizes, leeway=0.0)
        yield Guess("new HJ", head + step, sizes, whole.error("HJ") + 0.02 * abs(step), 0.0)
        if (change := self._change(whole)) is not None:
            yield Guess("new HJ", head + change, sizes, leeway=0.0)
        (junction,) = self.pipes.net.junctions.values()
        weight = self.pipes.net.density * self.pipes.net.gravity
        yield Guess("pressure", head - junction.elevation, (*sizes, 1e3 / weight), leeway=0.003)

    def _working(self, row: Owner) -> Iterator[Guess]:
        if row.first("Q"):
            yield from working_guesses(self.reading, row, self._loss(row))

    def _habits(self, rows: list[Owner], cells: list[Number], what: str) -> list[Habit]:
        """The ways with signs that a column of flows or of losses may follow."""
        count = len(rows)
        along = [float(self.branches.inward[self.pipes.index[row.pipe]]) for row in rows]
        votes: Counter[str] = Counter()
        for row, cell in zip(rows, cells, strict=True):
            votes[row.pipe] += int(sign(cell.value * self._losses(row)[0])) * bool(cell.value)
        habits = [
            Habit([1.0] * count),
            Habit(along, USUAL, f"Your {what} are positive from each pipe's start to its end."),
            Habit(None, USUAL, f"Your {what} are sizes, with no signs."),
            Habit([-1.0] * count, UNUSUAL, f"Your {what} are positive out of the junction."),
        ]
        if len(self.wholes) > 1:
            own = [sign(votes[row.pipe]) for row in rows]
            habits.append(
                Habit(own, UNUSUAL + 0.1, f"Your {what} are positive as you assumed them.")
            )
        return habits

    def _flow_signs(self) -> None:
        rows = [row for row in self.reading.rows if row.first("Q")]
        claims, cells = [row.claims["Q"][0] for row in rows], [row.anchor for row in rows]
        right = [self._losses(row)[0] for row in rows]
        habits = self._habits(rows, cells, "flows")
        if all(cell.value >= 0 for cell in cells):
            for signs in directions(self.reading.grid, claims, cells):
                for way in 1, -1:
                    wrong = sum(s * way * r < 0 for s, r in zip(signs, right, strict=True))
                    if wrong <= (len(rows) > 5) and self._follows_the_flow(rows, signs):
                        habits.append(Habit([s * way for s in signs], 0.2 - 0.9 * wrong, MARKED))
        self.habit = adopt(claims, right, habits)
        self.outward = self.habit is habits[3]
        self.sizes_only = all(cell.value >= 0 for cell in cells)
        self.reading.note(self.habit.note)

    def _follows_the_flow(self, rows: list[Owner], signs: list[float]) -> bool:
        """Marks that never change for a pipe may be its data. If they are wrong, they are."""
        marks = {(row.pipe, s) for row, s in zip(rows, signs, strict=True)}
        agree = {s * sign(self._losses(row)[0]) for row, s in zip(rows, signs, strict=True)}
        by_trial = (
            len({(row.trial, s) for row, s in zip(rows, signs, strict=True)})
            <= len(self.wholes) + 1
        )
        return (len(marks) > len(self.pipes.names) and not by_trial) or len(agree) == 1

    def _signs(self) -> None:
        for row in self.reading.rows:
            row.claims.get("h", []).sort(key=lambda claim: claim.number.value >= 0)
        for (role, _, _), cells in self.reading.signed_columns("Σ+", "Σ−", "ΔQ ", "new Q ").items():
            owners, claims = [owner for owner, _ in cells], [claim for _, claim in cells]
            if role == "h":
                habits = self._habits(owners, [claim.number for claim in claims], "head losses")
                flows = [owner.first("Q") for owner in owners]
                if self.habit.signs is not None and all(flows):
                    habits.insert(0, Habit([flow.sign for flow in flows if flow]))
                right = [self._losses(row)[0] for row in owners]
                self.reading.note(adopt(claims, right, habits).note)
            elif role == "Hp":
                self._pump_signs(cells)
            elif role in ("ΣQ", "ΣQ pipes", "ΔH"):
                self._result_signs(role, owners, claims)

    def _pump_signs(self, cells: list[tuple[Owner, Claim]]) -> None:
        """A column may be signed as the flows are, with a pump that drives outward negative."""
        for row, claim in cells:
            if all(other.number.value < 0 for owner, other in cells if owner.pipe == row.pipe):
                claim.sign = float(self.branches.inward[self.pipes.index[row.pipe]])

    def _result_signs(self, role: str, wholes: list[Owner], claims: list[Claim]) -> None:
        right = [self._imbalance(w) + self.branches.demand * (role == "ΣQ pipes") for w in wholes]
        right = [
            (r if role == "ΔH" else claim.guess) if claim.fits else 0.0
            for r, claim in zip(right, claims, strict=True)
        ]
        usual = -1.0 if self.outward and role != "ΔH" else 1.0
        cost = 0.9 if self.sizes_only and role != "ΔH" else UNUSUAL
        habits = [Habit([usual] * len(claims))]
        applied = [(self._change(w) or 0) * self._imbalance(w) for w in wholes]
        if role != "ΔH" or sum(p > 0 for p in applied) >= sum(p < 0 for p in applied):
            note = (
                "Your ΔH is subtracted."
                if role == "ΔH"
                else "Your ΣQ is out less in." * (usual > 0)
            )
            habits += [Habit([-usual] * len(claims), cost, note), Habit(None, cost + 0.05)]
        habit = adopt(claims, right, habits)
        for claim, whole in zip(claims, wholes, strict=True):
            if habit.signs is None:
                claim.sign = sign(self._imbalance(whole))
        self.reading.note(habit.note)

    def _forgotten_demand(self) -> None:
        """The pipes' sum may be compared with the demand, but it must not be brought to zero."""
        wholes, demand = self.reading.wholes, self.branches.demand
        last = wholes[-1].first("ΣQ pipes")
        if not last or any(whole.first("ΣQ") for whole in wholes):
            return
        written = {figures(number.value) for number in self.reading.grid.numbers}
        shown = figures(demand / self.scale.flow) in written
        if len(wholes) > 1 and not shown and abs(last.value) < 0.2 * abs(demand):
            for whole in wholes:
                whole.claims["ΣQ"] = whole.claims.pop("ΣQ pipes", [])
                for claim in whole.claims["ΣQ"]:
                    claim.role = "ΣQ"
        else:
            self.reading.note("Your ΣQ leaves out the demand, so it must come to the demand.")
