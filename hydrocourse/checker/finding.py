"""Marking one reading of a table: its numbers become entries, and come back with their slips."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from statistics import median_low
from typing import Any

from hydrocourse.checker.causes import COPYING, NO_CAUSE
from hydrocourse.checker.entries import SUM, Entries, Entry
from hydrocourse.checker.marker import Slip
from hydrocourse.checker.marking import mark_entries
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.pipe_roles import WORKING, Reading, stated_shares
from hydrocourse.checker.reading.slots import Claim, Owner
from hydrocourse.errors import listed

_RULED = {"f", "R", "Hp", "h", "Q", "Q/h", "h/Q", "h prime", "Fall", "excess", "Σ+", "Σ−", "HJ"}
_RULED |= {"ΔQ", "net ΔQ", "other ΔQ", "new Q", "ΣQ", "ΣQ pipes", "Σ− and demand", "Σ(Q/h)"}
_RULED |= {"ΔH", "new HJ"}
NAMES = {"h prime": "h′", "excess": "Σh", "ΣQ pipes": "ΣQ", "Σ− and demand": "Σ−"}


@dataclass
class Finding:
    """A reading as marked. With any `doubts`, its slips are not to be reported."""

    reading: Reading
    method: str
    slips: dict[Number, Slip] = field(default_factory=dict)
    open: dict[Number, float] = field(default_factory=dict)  # slips, or else changes to this α
    liberties: int = 0
    checked: set[Number] = field(default_factory=set)
    left_out: set[Number] = field(default_factory=set)  # their roles were given up
    unread: list[Number] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)

    @property
    def score(self) -> float:
        return len(self.checked) - 3 * len(self.slips) - len(self.unread) - 4 * bool(self.doubts)

    def claim(self, number: Number) -> Claim:
        return self.reading.slots.held[number][1]

    def cell(self, number: Number) -> str:
        """A cell, for a message."""
        grid = self.reading.grid
        sheet, row, _ = grid.source[number.place]
        name = f" of sheet '{grid.sheets[sheet].name}'" * (len(grid.sheets) > 1)
        return f"{number.value:g} in row {row}{name}"


def marked(reading: Reading, method: str, options: Mapping[str, Any]) -> Finding:
    """Mark a reading. A role that rests on chance or on a heading alone is given up if it fails."""
    left_out: set[Number] = set()
    for _ in range(1 if _is_hopeless(reading) else 3):
        finding = _marked(reading, method, options, left_out)
        if not (shaky := _shaky(finding)):
            break
        left_out |= shaky
    if 0 < len(finding.slips) < 8:  # a number that fitted by chance may have led later ones astray
        chance = {
            n for n, (_, claim) in reading.slots.held.items() if claim.fits and not claim.sure
        }
        if chance - left_out:
            other = _marked(reading, method, options, left_out | chance)
            finding = other if len(other.slips) < len(finding.slips) else finding
    finding.left_out = left_out
    _check_working(finding)
    return finding


def _is_hopeless(reading: Reading) -> bool:
    """Whether so little obeys any relation that no search of the student's habits could help."""
    claims = [row.first("h" if row.loop else "Q") for row in reading.rows]
    fits = [claim.fits for claim in claims if claim and claim.number.value]
    lines = {number.row for number in reading.slots.held}
    beside = sum(len(reading.grid.rows[line]) for line in lines)
    sure = sum(claim.fits and claim.sure for _, claim in reading.slots.held.values())
    return len(fits) > 3 and (
        sum(fits) <= 0.6 * len(fits) or (not reading.loops and sure < 0.3 * beside)
    )


def _marked(
    reading: Reading, method: str, options: Mapping[str, Any], left_out: set[Number]
) -> Finding:
    cells = [
        (owner, claim)
        for owner in reading.owners
        for claims in owner.claims.values()
        for claim in sorted(claims, key=lambda claim: (claim.unsigned, claim.number.place))
        if claim.number not in left_out
        and (claim.role in _RULED or claim.role.startswith(("ΔQ", "new Q")))
    ]
    headings, steps = heading_of(reading), _steps(cells)
    numbers = {}
    for owner, claim in cells:
        role, pipe, number = claim.role, owner.pipe or SUM * bool(owner.loop), claim.number
        if role not in _RULED:  # the pivot's, in RHRM
            role, pipe = ("ΔQ", role[3:]) if role[0] == "Δ" else ("new Q", role[6:])
        step, chosen = steps[number]
        size, column = claim.size * claim.sign, headings(number) or NAMES.get(role, role)
        written = role, owner.trial, number.value + claim.shift, step
        numbers[Entry(*written, owner.loop, pipe, size, column, chosen, claim.unsigned)] = number
    pipes, scale = reading.pipes, reading.scale
    entries = Entries(
        list(numbers),
        loops=reading.loops,
        head=scale.name("head") or "m",
        flow=scale.name("flow") or "m³/s",
        label=reading.grid.sheets[0].label,
        stated=stated_shares(reading),
        has_network=pipes.given,
    )
    marker = mark_entries(pipes, method, entries, usual=_is_hopeless(reading), **options)
    finding = Finding(
        reading, method, liberties=marker.liberties, notes=[*marker.notes, *reading.notes]
    )
    finding.open = {numbers[entry]: share for entry, share in marker.open.items()}
    for entry, slip in sorted(marker.slips.items(), key=lambda item: item[0].trial):
        finding.slips.setdefault(numbers[entry], slip)
    finding.checked = {numbers[entry] for entry in marker.checked}
    if not pipes.given:  # R was taken from these very cells
        own = {e for e in numbers if e.quantity == "h" and e.pipe in reading.unproved}
        own |= {e for e in numbers if e.quantity == "R" and e.trial == entries.trials[0]}
        finding.checked -= {numbers[entry] for entry in own} - finding.slips.keys()
    if gaps := [t for t in entries.trials if t > 1 and t - 1 not in entries.trials]:
        finding.notes.append(
            f"With no trial before it, trial {listed(gaps)} was checked only in part."
        )
    return finding


def heading_of(reading: Reading) -> Callable[[Number], str]:
    """How to name a cell: by the headings above or at the side, whichever tell roles apart."""
    grid, held = reading.grid, reading.slots.held

    def confusion(headings: Mapping[tuple[int, int], tuple[str, ...]]) -> int:
        roles: dict[tuple[str, ...], Counter[str]] = defaultdict(Counter)
        for number, (_, claim) in held.items():
            roles[headings[number.place]][claim.role] += 1
        return sum(c.total() - max(c.values()) * bool(text) for text, c in roles.items())

    headings = min(grid.above, grid.left, key=confusion)

    def heading(number: Number) -> str:
        if beside := grid.beside(number).partition("=")[0].strip(" :"):
            return beside
        before = grid.words((number.row, number.column - 1))
        named = reading.pipes.hints.meaning(before).quantity and headings is grid.above
        return before if named else " ".join(headings[number.place][-2:])

    return heading


def _steps(cells: list[tuple[Owner, Claim]]) -> dict[Number, tuple[float, float]]:
    """The worth of each number's last digit, as a result and as a guess.

    Spreadsheets drop trailing zeros, so a short number is judged beside its fellows.
    """
    columns: dict[tuple[str, str, float], list[Number]] = defaultdict(list)
    for owner, claim in cells:
        columns[claim.role, "" if owner.loop else owner.pipe, claim.size].append(claim.number)
    most = max(significant(claim.number.digits) for _, claim in cells)
    found = {}
    for numbers in columns.values():
        steps = [number.step for number in numbers if number.value] or [1e-3]
        usual, finest = median_low(steps), min(steps)
        for number in numbers:
            size = number.digits.adjusted()
            step = chosen = min(
                number.step, max(usual, 10.0 ** (size - 1)) if number.value else usual
            )
            # A guess of 130 is exact, unless the whole table keeps only three figures.
            if not number.value or (number.value.is_integer() and most > size + 1):
                chosen = finest if number.value and finest < 1 else 0.0
            found[number] = step, chosen
    return found


def significant(digits: Decimal) -> int:
    return len(digits.normalize().as_tuple().digits)


def is_doubtful(slip: Slip) -> bool:
    """Whether a convention that we do not know would look the same."""
    turned = (
        slip.found * slip.expected < 0 and "orrection" not in slip.cause and "ΔQ" not in slip.cause
    )
    return slip.cause in (NO_CAUSE, *COPYING) or (
        turned and abs(slip.found / slip.expected + 1) < 0.05
    )


def _shaky(finding: Finding) -> set[Number]:
    """The numbers whose role is more likely our mistake than their value is the student's."""
    slots, names, shaky = finding.reading.slots, finding.reading.pipes.names, set()
    for number in finding.slips:
        claim = finding.claim(number)
        datum = number in slots.plain and claim.role not in ("R", "f", "Q", "HJ")
        if claim.fits and (datum or not claim.sure):
            shaky.add(number)
    for role in "Rf":  # shown for few pipes, or only in a later trial, it may be some other datum
        cells = {n: owner.pipe for n, (owner, claim) in slots.held.items() if claim.role == role}
        if 2 * len(set(cells.values())) < len(names) and not cells.keys().isdisjoint(finding.slips):
            shaky |= {n for n in cells if slots.hint(n).quantity != role}
        once = [n for n in cells if list(cells.values()).count(cells[n]) == 1]
        shaky |= {n for n in once if n in finding.slips and slots.held[n][0].trial > 1}
    by_role = defaultdict(list)
    for number in finding.checked:
        by_role[finding.claim(number).role].append(number)
    for numbers in by_role.values():  # a column that only its heading speaks for, and is all wrong
        headed = [n for n in numbers if finding.claim(n).headed]
        all_wrong = len(headed) > 1 and finding.slips.keys() >= set(numbers)
        if all_wrong and all(is_doubtful(finding.slips[n]) for n in headed):
            shaky.update(headed)
    return shaky


def _check_working(finding: Finding) -> None:
    """V, Q² and their like. A slip in one of them is named there, and not where it led."""
    reading = finding.reading
    cells = [(row, c) for row in reading.rows for role in WORKING for c in row.claims.get(role, ())]
    fitting = Counter(claim.role for _, claim in cells if claim.fits)
    odd = Counter(claim.role for _, claim in cells if not claim.fits)
    for row, claim in cells:
        number, mine = claim.number, [c.number for claims in row.claims.values() for c in claims]
        if claim.fits:
            finding.checked.add(number)
            continue
        right = math.copysign(claim.guess / claim.size, number.value)
        share = number.value / right if right else 0.0
        if odd[claim.role] > 1 or fitting[claim.role] < 4 or abs(share - 1) < 0.06 or not share:
            continue
        wrong = [n for n in mine if n in finding.slips]
        led = [n for n in wrong if finding.claim(n).role != "Q" or not row.loop]
        led = [n for n in led if finding.claim(n).role == "f" or _alike(finding.slips[n], share)]
        if not wrong or (led and finding.claim(led[0]).role not in WORKING):
            heading = heading_of(reading)(number) or claim.role
            slip = Slip(
                row.trial, heading, number.value, right, NO_CAUSE, claim.role, row.pipe, row.loop
            )
            slips = finding.slips.items()
            finding.slips = dict((number, slip) if n in led[:1] else (n, s) for n, s in slips)
            finding.slips.setdefault(number, slip)
            finding.checked.add(number)


def _alike(slip: Slip, share: float) -> bool:
    ratio = abs(slip.found / slip.expected) if slip.expected else 0.0
    return any(abs(ratio / share**power - 1) < 0.03 for power in (0.5, 1, 2))
