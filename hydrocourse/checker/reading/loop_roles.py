"""What stands round the flows of a Hardy Cross table: slopes, sums, corrections and new flows."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from itertools import product

from hydrocourse.checker.choices import UNUSUAL, USUAL
from hydrocourse.checker.reading.habits import Habit, adopt
from hydrocourse.checker.reading.loop_signs import loss_of, read_signs, right_loss
from hydrocourse.checker.reading.pipe_roles import (
    Reading,
    number_the_trials,
    resistance_guesses,
    rounding_of,
    set_data_aside,
    working_guesses,
)
from hydrocourse.checker.reading.slots import REACH, Claim, Guess, Guesser, Owner, sign
from hydrocourse.methods.shared.loops import Loop

_BELOW = 7  # rows within which a loop's sums and correction follow its pipes


class LoopRoles:
    """Completes a reading, in the order in which the student worked."""

    def __init__(self, reading: Reading) -> None:
        self.reading, self.pipes, self.scale = reading, reading.pipes, reading.scale
        self._n = reading.exponent
        self.wholes = {(whole.trial, whole.loop): whole for whole in reading.wholes}
        self.rows = {(row.trial, row.loop, row.pipe): row for row in reading.rows}
        self.sharing: dict[str, dict[str, float]] = defaultdict(dict)
        self._steps: dict[Owner, tuple[float, float]] = {}

    def read(self) -> None:
        reading, rows = self.reading, self.reading.rows
        self._surround()
        set_data_aside(reading)
        read_signs(reading)
        self._share()
        reading.vote(self._ballots)
        self._steps.clear()
        self._signs()
        for whole, role in product(reading.wholes, ("h", "h/Q", "h prime")):
            if (summed := whole.first(role)) and (term := whole.rows[-1].first(role)):
                summed.sure |= summed.number.offset(term.number) == (1, 0, 0)  # where a sum goes
        if any(c.sure and c.fits for owner in reading.owners for c in owner.claims.get("ΔQ", ())):
            for row in rows:
                row.claims["Q"][0].sure = True
        number_the_trials(reading)

    def _ballots(self, weak: bool) -> Iterator[tuple[list[Owner], Guesser]]:
        self.weak, rows, wholes = weak, self.reading.rows, self.reading.wholes
        for ballot in (
            (rows, self._of_a_pipe),
            (rows, self._slopes),
            (wholes, self._sums),
            (wholes if weak else [*rows, *wholes], self._corrections),
            (rows if weak else [], self._corrections),
            (rows, self._new_flows),
            ([] if weak else rows, self._working),
        ):
            self._steps.clear()
            yield ballot

    def _surround(self) -> None:
        grid, once = self.reading.grid, self.reading.each_pipe_once
        owners = {row.anchor.place: whole for whole in self.reading.wholes for row in whole.rows}
        listed = {row.anchor.row for row in self.reading.rows}
        for whole in self.reading.wholes:
            first, last = whole.anchor, whole.rows[-1].anchor
            for row in whole.rows:
                here = row.anchor
                for number in grid.within([here.row], here.column - REACH, here.column + REACH):
                    at = number.offset(here)
                    slots = at, (at, "trial", row.trial), (at, "loop", row.loop)
                    wide = first.row == last.row
                    row.near[number] = (at, (at, row.loop, row.pipe)) if wide else slots
            columns = [row.anchor.column for row in whole.rows]
            if first.row == last.row:
                lines, reach = range(first.row - 1, first.row + 2), 4 * REACH
            else:
                spare = len(self.pipes.names) + 3 * len(self.reading.loops) if once else 0
                lines, reach = range(first.row - 4, last.row + _BELOW + spare), REACH // 2
            for number in grid.within(lines, min(columns) - reach, max(columns) + reach):
                start = number.offset(first)
                end = number.row - last.row, number.column - min(columns), number.index
                if owners.get((number.row, first.column), whole) is not whole and not once:
                    continue
                above, below = (grid.number(number.row + step, number.column) for step in (-1, 1))
                others = (n.value for n in (above, below) if n and n.row in listed and n.alone)
                in_a_row = number.row in listed and first.row != last.row and number.alone
                if in_a_row and any(value != number.value for value in others):
                    continue  # one of a column that has a number for each pipe
                whole.near[number] = ("start", start), ("end", end), (whole.loop, start)
                if not once:
                    whole.near[number] += (("trial", whole.trial, end),)

    def _share(self) -> None:
        """Each pipe's sign in each of its loops, taking that in its first loop as positive."""
        votes: Counter[tuple[str, str]] = Counter()
        for row in self.reading.rows:
            first = next(iter(self.sharing[row.pipe]), row.loop)
            self.sharing[row.pipe][row.loop] = 1.0
            if other := self.rows.get((row.trial, first, row.pipe)):
                agree = int(sign(row.value("Q", 0) * other.value("Q", 0))) * bool(row.anchor.value)
                votes[row.pipe, row.loop] += 2 * agree - 99 * (row.trial == 1 and agree < 0)
        for pipe, loop in votes:
            self.sharing[pipe][loop] = sign(votes[pipe, loop] - 1)
        if not self.pipes.given:
            for whole in self.reading.wholes:
                links = tuple(row.pipe for row in whole.rows)
                signs = tuple(int(self.sharing[pipe][whole.loop]) for pipe in links)
                self.reading.loops.setdefault(whole.loop, Loop((), links, signs, 0.0))

    def _ratio(self, row: Owner) -> float:
        flow = row.value("Q", 0)
        return abs(loss_of(self.reading, row) / flow) if flow else 0.0

    def _steepness(self, row: Owner) -> float:
        curve = self.pipes.losses.pumps.get(self.pipes.index[row.pipe])
        return abs(curve.slope(abs(row.value("Q", 0)))) if curve else 0.0

    def _slope(self, row: Owner) -> float:
        worked = self._n(row) * abs(row.value("h/Q", self._ratio(row))) + self._steepness(row)
        return abs(row.value("h prime", worked))

    def _lift(self, row: Owner) -> float:
        return self.pipes.pump(self.pipes.index[row.pipe], row.value("Q", 0))

    def _of_a_pipe(self, row: Owner) -> Iterator[Guess]:
        loss = loss_of(self.reading, row)
        yield from resistance_guesses(self.reading, row, loss)
        if not row.first("h"):
            spread = 2 * row.error("Q") / abs(row.value("Q", 0) or 1)
            leeway = self.pipes.leeway(self.pipes.index[row.pipe]) + spread
            yield Guess("h", loss, (self.scale.head,), leeway=leeway)
        if lift := self._lift(row):
            yield Guess("Hp", lift, (self.scale.head,))

    def _slopes(self, row: Owner) -> Iterator[Guess]:
        i, n, flow = self.pipes.index[row.pipe], self._n(row), abs(row.value("Q", 0))
        sizes, error = self.scale.per_flow(1), row.error("h") / (flow or 1)
        for ratio in self._ratio(row), self.pipes.resistance(i, flow) * flow ** (n - 1):
            yield Guess("h/Q", ratio, sizes, error)
            yield Guess("h prime", n * ratio + self._steepness(row), sizes, n * error)
            if n != 2:
                yield Guess("h prime", 2 * ratio, sizes, mistaken=True)

    def _excesses(self, whole: Owner, lost: float) -> set[float]:
        """Σh less the pumps' heads and the fall, whichever way round the student went."""
        fall = self.reading.fall(whole)
        lift = sum(self._lift(row) * sign(row.value("Q", 0)) for row in whole.rows)
        return {lost - lift - fall, lost - lift + fall}

    def _sums(self, whole: Owner) -> Iterator[Guess]:
        rows, head, per_flow = whole.rows, (self.scale.head,), self.scale.per_flow(1)
        losses = [loss_of(self.reading, row) for row in rows]
        step, error = self._worked(whole)
        written = abs(step / self.scale.flow)
        if 0.8 * written < abs(sum(losses) / head[0]) < 1.25 * written:
            yield Guess("ΔQ", step, self.scale.flows[:1], error)  # which would pass for Σh
        error = rounding_of("h", rows, losses)
        yield Guess("h", sum(losses), head, error, 0.005)
        right = sum(right_loss(self.reading, row) for row in rows)  # if an h was only miscopied
        yield Guess("h", right, head, error, 0.005, trust=0.8)
        yield Guess("h", sum(map(abs, losses)), head, error, 0.005, mistaken=True)
        for excess in self._excesses(whole, sum(losses)) - {sum(losses)}:
            yield Guess("excess", excess, head, error)
        for role, way in ("Σ+", 1), ("Σ−", -1):
            if 0 < len(part := [loss for loss in losses if loss * way > 0]) < len(losses):
                yield Guess(role, sum(part), head, error, 0.002)
        ratio = sum(abs(row.value("h/Q", self._ratio(row))) for row in rows)
        yield Guess("h/Q", ratio, per_flow)
        for way in 1, -1:
            slope = sum(self._slope(row) for row in rows if row.value("Q", 0) * way > 0)
            for factor in 1, self._n(rows[0]):
                yield Guess(f"part slope {way}", slope / factor, per_flow, leeway=0.005, trust=0.9)
        yield Guess("h prime", sum(map(self._slope, rows)), per_flow)
        if fall := self.reading.fall(whole):
            yield Guess("Fall", fall, head, leeway=0.002)
        if lift := sum(map(self._lift, rows)):
            yield Guess("Hp", lift, head)
        yield Guess(
            "sum of flows", sum(row.value("Q", 0) for row in rows), (self.scale.flow,), 0, 0.002
        )

    def _worked(self, whole: Owner) -> tuple[float, float]:
        """The correction that the loop's sums give, and how far rounding may move it."""
        if whole not in self._steps:
            rows = whole.rows
            slope = sum(map(self._slope, rows))
            if ratio := whole.first("h/Q"):
                slope = abs(ratio.value) * self._n(rows[0]) + sum(map(self._steepness, rows))
            slope = abs(whole.value("h prime", slope)) or float("inf")
            losses = [loss_of(self.reading, row) for row in rows]
            lost = sum(losses)
            if (shown := whole.first("h")) and abs(abs(shown.value) - abs(lost)) > 0.02 * abs(lost):
                lost = shown.value
            seen = self._seen(whole)
            wanted = -seen * slope if seen is not None else whole.value("excess", 0)
            excess = min(self._excesses(whole, lost), key=lambda excess: abs(excess - wanted))
            error = rounding_of("h", rows, losses)
            self._steps[whole] = -excess / slope, (error + whole.error("h")) / slope
        return self._steps[whole]

    def _change(self, row: Owner) -> float | None:
        """What was in fact added to a flow."""
        if after := self.rows.get((row.trial + 1, row.loop, row.pipe)):
            return after.value("Q", 0) - row.value("Q", 0)
        if new := row.first("new Q"):
            return new.number.value * new.size * row.claims["Q"][0].sign - row.value("Q", 0)
        return None

    def _seen(self, whole: Owner) -> float | None:
        own = (self._change(row) for row in whole.rows if len(self.sharing[row.pipe]) == 1)
        changes = sorted(change for change in own if change is not None)
        return changes[len(changes) // 2] if changes else None

    def _step(self, whole: Owner) -> float:
        """The correction as the student has it, with the course's sign."""
        worked = self._worked(whole)[0]
        own = [whole, *(row for row in whole.rows)]
        written = next(filter(None, (owner.first("ΔQ") for owner in own)), None)
        return abs(written.value) * sign(worked) if written else worked

    def _others(self, row: Owner) -> float:
        """What the neighbouring loops add to a shared pipe, along this loop."""
        shared = self.sharing[row.pipe]
        wholes = (self.wholes.get((row.trial, loop)) for loop in shared if loop != row.loop)
        return sum(self._step(w) * shared[w.loop] * shared[row.loop] for w in wholes if w)

    def _corrections(self, owner: Owner) -> Iterator[Guess]:
        whole, sizes = self.wholes[owner.trial, owner.loop], self.scale.flows
        if not owner.rows and whole.anchor.row == whole.rows[-1].anchor.row:
            return
        if not owner.rows and self.weak and whole.first("ΔQ"):
            return
        (step, error), n = self._worked(whole), self._n(whole.rows[0])
        rounding = 2 * whole.rows[0].error("Q")
        seen = self._seen(whole)
        own = [(step, error)] if seen is None else [(step, error), (seen, rounding)]
        for value, allowed in own:
            yield Guess("ΔQ", value, sizes, allowed)
        for factor in n, 1 / n, n / 2:
            yield Guess("ΔQ", step * factor, sizes, error, mistaken=True)
        if owner.rows:
            return
        others = self._others(owner)
        for value, allowed in own:
            yield Guess(
                "net ΔQ", value + others, sizes, 2 * allowed + 0.02 * abs(others), trust=0.9
            )
        if (change := self._change(owner)) is not None and len(self.sharing[owner.pipe]) > 1:
            yield Guess("net ΔQ", change, sizes, rounding, trust=0.9)
        if not self.reading.each_pipe_once:
            yield Guess("other ΔQ", others, sizes, 2 * error * bool(others))

    def _new_flows(self, row: Owner) -> Iterator[Guess]:
        whole, flow = self.wholes[row.trial, row.loop], row.value("Q", 0)
        step, others, sizes = self._step(whole), self._others(row), self.scale.flows
        error = row.error("Q") + self._worked(whole)[1] + 0.02 * (abs(step) + abs(others))
        for change in step + others, step:
            yield Guess("new Q", flow + change, sizes, error, 0.001)
        if after := self.rows.get((row.trial + 1, row.loop, row.pipe)):
            yield Guess("new Q", after.value("Q", 0), sizes, after.error("Q"), 0.001)
        yield Guess("new Q", flow - step, sizes, error, 0.001, mistaken=True)
        yield Guess("Q", flow, sizes, row.error("Q"), 0.001)

    def _working(self, row: Owner) -> Iterator[Guess]:
        loss = loss_of(self.reading, row)
        yield from working_guesses(self.reading, row, loss)
        yield Guess("h", loss, (self.scale.head,), row.error("h"), 0.001)

    def _signs(self) -> None:
        """The habits of the columns that follow the flow and the loss."""
        columns = self.reading.signed_columns("Fall", "Hp", "Σ+", "Σ−")
        for (role, of_a_loop, _), cells in columns.items():
            if role.endswith("ΔQ"):
                self._correction_signs(role, cells)
            elif not of_a_loop and role in ("new Q", "h/Q", "h prime"):
                self._row_signs(role, cells)
        for row in self.reading.rows:
            if len(self.sharing[row.pipe]) == 1:
                for claim in row.claims.pop("net ΔQ", []):
                    claim.role = "ΔQ"
                    row.claims.setdefault("ΔQ", []).append(claim)

    def _row_signs(self, role: str, cells: list[tuple[Owner, Claim]]) -> None:
        rows, claims = [row for row, _ in cells], [claim for _, claim in cells]
        habits = [Habit([1.0] * len(rows))]
        if role == "new Q":
            right = [next(self._new_flows(row)).value for row in rows]
            habits.insert(0, Habit([row.claims["Q"][0].sign for row in rows]))
            sizes = all(row.anchor.value >= 0 for row in self.reading.rows)
            habits.append(Habit(None, USUAL if sizes else UNUSUAL))
        else:
            right = [1.0] * len(rows)
            sums = (whole.first(role) or whole.first("ΔQ") for whole in self.reading.wholes)
            if any(claim and claim.fits for claim in sums):  # so the signs were dropped in the sum
                habits.append(Habit([sign(row.value("Q", 0)) for row in rows], UNUSUAL))
        adopt(claims, right, habits)

    def _correction_signs(self, role: str, cells: list[tuple[Owner, Claim]]) -> None:
        owners, claims = [owner for owner, _ in cells], [claim for _, claim in cells]
        wholes = [self.wholes[owner.trial, owner.loop] for owner in owners]
        right = [
            self._step(whole) * (role != "other ΔQ") + (self._others(owner) if role != "ΔQ" else 0)
            for owner, whole in zip(owners, wholes, strict=True)
        ]
        ways = [[1.0] * len(claims)]
        if not owners[0].rows:
            ways.append([q.sign if (q := owner.first("Q")) else 1.0 for owner in owners])
            ways.append([sign(owner.value("Q", 0)) for owner in owners])
        habits = [Habit(signs, USUAL * count) for count, signs in enumerate(ways)]
        applied = [s * self._worked(w)[0] for w in set(wholes) if (s := self._seen(w))]
        if 2 * sum(product > 0 for product in applied) >= len(applied):
            cost = UNUSUAL * (len(claims) / len(set(wholes)) if not applied else 0.6)
            note = "Your ΔQ is Σh / Σh′, and is subtracted." * (role == "ΔQ")
            habits += [Habit([-s for s in signs], cost, note) for signs in ways]
            habits.append(Habit(None, UNUSUAL * len(claims) / len(set(wholes))))
        self.reading.note(adopt(claims, right, habits).note)
