"""Marking one reading of a table, and judging whether the reading can be trusted."""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from statistics import median_low
from typing import Any

from hydrocourse.checker.entries import SUM, Entries, Entry
from hydrocourse.checker.marker import COPYING, NO_CAUSE, Slip
from hydrocourse.checker.marking import mark_entries
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.pipe_roles import WORKING, Reading
from hydrocourse.checker.reading.pipes import figures
from hydrocourse.checker.reading.slots import Claim, Owner
from hydrocourse.errors import listed
from hydrocourse.files.cells import Spoilt

_RULED = {"f", "R", "Hp", "h", "Q", "Q/h", "h/Q", "h prime", "Fall", "excess", "Σ+", "Σ−", "HJ"}
_RULED |= {"ΔQ", "net ΔQ", "other ΔQ", "new Q", "ΣQ", "ΣQ pipes", "Σ− and demand", "Σ(Q/h)"}
_RULED |= {"ΔH", "new HJ"}
_NAMES = {"h prime": "h′", "excess": "Σh", "ΣQ pipes": "ΣQ", "Σ− and demand": "Σ−"}
_MOST_UNREAD = 0.3  # of the numbers that were understood


@dataclass
class Finding:
    """A reading as marked. With any `doubts`, its slips are not to be reported."""

    reading: Reading
    method: str
    slips: dict[Number, Slip] = field(default_factory=dict)
    checked: set[Number] = field(default_factory=set)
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
        grid = self.reading.slots.grid
        sheet, row, _ = grid.source[number.place]
        name = f" of sheet '{grid.sheets[sheet].name}'" * (len(grid.sheets) > 1)
        return f"{number.value:g} in row {row}{name}"


def judged(reading: Reading, method: str, options: Mapping[str, Any]) -> Finding:
    """Mark a reading. A role that rests on chance or on a heading alone is given up if it fails."""
    left_out: set[Number] = set()
    for _ in range(1 if _is_hopeless(reading) else 3):
        finding = _marked(reading, method, options, left_out)
        if not (shaky := _shaky(finding)):
            break
        left_out |= shaky
    if (
        0 < len(finding.slips) < 8
    ):  # a number that fitted by chance may have led the later cells astray
        chance = {
            n for n, (_, claim) in reading.slots.held.items() if claim.fits and not claim.sure
        }
        if chance - left_out:
            other = _marked(reading, method, options, left_out | chance)
            finding = other if len(other.slips) < len(finding.slips) else finding
    _check_working(finding)
    finding.unread = _unread(reading, left_out)
    finding.doubts = [*reading.doubts, *_gaps(finding), *_doubtful_slips(finding)]
    return finding


def _is_hopeless(reading: Reading) -> bool:
    """Whether so little obeys any relation that no search of the student's habits could help."""
    claims = [row.first("h" if row.loop else "Q") for row in reading.rows]
    fits = [claim.fits for claim in claims if claim and claim.number.value]
    lines = {number.row for number in reading.slots.held}
    beside = sum(len(reading.slots.grid.rows[line]) for line in lines)
    sure = sum(claim.fits and claim.sure for _, claim in reading.slots.held.values())
    return len(fits) > 3 and (
        sum(fits) <= 0.6 * len(fits) or (not reading.loops and sure < 0.3 * beside)
    )


def _owners(reading: Reading) -> Iterator[Owner]:
    yield from reading.data
    for whole in reading.wholes:
        yield from (*whole.rows, whole)


def _marked(
    reading: Reading, method: str, options: Mapping[str, Any], left_out: set[Number]
) -> Finding:
    cells = [
        (owner, claim)
        for owner in _owners(reading)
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
        place = (
            owner.loop,
            pipe,
            claim.size * claim.sign,
            headings(number) or _NAMES.get(role, role),
        )
        entry = Entry(
            role,
            owner.trial,
            number.value + claim.shift,
            step,
            *place,
            number,
            chosen,
            claim.unsigned,
        )
        numbers[entry] = number
    pipes, scale = reading.pipes, reading.scale
    entries = Entries(
        numbers,
        loops={name: loop.links for name, loop in reading.loops.items()},
        head=scale.name("head") or "m",
        flow=scale.name("flow") or "m³/s",
        label=reading.slots.grid.sheets[0].label,
    )
    entries.drawn, entries.has_network = reading.loops, pipes.given
    marker = mark_entries(pipes.net, method, entries, usual=_is_hopeless(reading), **options)
    finding = Finding(reading, method, notes=[*marker.notes, *reading.notes])
    for entry, slip in marker.slips.items():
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
    grid, held = reading.slots.grid, reading.slots.held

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
    most = max(_figures(claim.number.digits) for _, claim in cells)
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


def _figures(digits: Decimal) -> int:
    return len(digits.normalize().as_tuple().digits)


def _is_doubtful(slip: Slip) -> bool:
    """Whether a convention that we do not know would look the same."""
    turned = (
        slip.found * slip.expected < 0 and "orrection" not in slip.cause and "ΔQ" not in slip.cause
    )
    return slip.cause in (NO_CAUSE, *COPYING) or (
        turned and abs(slip.found / slip.expected + 1) < 0.05
    )


def _shaky(finding: Finding) -> set[Number]:
    shaky = {n for n in finding.slips if finding.claim(n).fits and not finding.claim(n).sure}
    plain = finding.reading.slots.plain & finding.slips.keys()
    shaky |= {
        n
        for n in plain
        if finding.claim(n).fits and finding.claim(n).role not in ("R", "f", "Q", "HJ")
    }
    slots, names = finding.reading.slots, finding.reading.pipes.names
    for role in "Rf":  # shown for one pipe of several, it may be a length that is much the same
        cells = {n: owner.pipe for n, (owner, claim) in slots.held.items() if claim.role == role}
        if 2 * len(set(cells.values())) < len(names) and not cells.keys().isdisjoint(finding.slips):
            shaky |= {n for n in cells if slots.hints.of(slots.grid, n).quantity != role}
    headed = defaultdict(list)
    for number, (_, claim) in finding.reading.slots.held.items():
        if number in finding.checked:
            headed[claim.role, finding.slips.get(number, None) and "", claim.headed].append(number)
    for (role, wrong, is_headed), numbers in headed.items():
        alone = not any((role, None, way) in headed for way in (True, False))
        if (
            is_headed
            and wrong == ""
            and alone
            and len(numbers) > 1
            and all(_is_doubtful(finding.slips[number]) for number in numbers)
        ):
            shaky.update(numbers)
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


def _unread(reading: Reading, left_out: set[Number]) -> list[Number]:
    """The results that have no role, and are no data, labels, constants or copies."""
    grid, held = reading.slots.grid, reading.slots.held
    known = reading.pipes.data(reading.scale) | {
        figures(n.value) for n in held if n not in left_out and _figures(n.digits) > 1
    }
    rest = [
        n for n in grid.numbers if (n not in held or n in left_out) and grid.result(*n.place) is n
    ]
    repeats = Counter((axis, n.place[axis], abs(n.value)) for n in rest for axis in (0, 1))
    trials = len({whole.trial for whole in reading.wholes})
    most = max(trials, len(reading.pipes.names), *(whole.trial for whole in reading.wholes))

    def is_plain(n: Number) -> bool:
        counts = n.value.is_integer() and abs(n.value) <= most + 1
        constant = any(
            repeats[axis, n.place[axis], abs(n.value)] >= max(trials, 2) for axis in (0, 1)
        )
        return (
            counts
            or constant
            or figures(n.value) in known
            or bool(reading.pipes.hints.pipe(grid.text[n.place]))
        )

    working = {n.row for n, (owner, _) in held.items() if owner not in reading.data}
    last = [w for w in reading.wholes if w.trial == reading.wholes[-1].trial]
    finals = [(o.value("Q", 0), reading.scale.flows) for w in last for o in w.rows]
    finals.append((last[0].value("HJ", 0), (reading.scale.head,)))
    end = max(working)

    def is_an_answer(n: Number) -> bool:
        near = (
            abs(abs(n.value * size) - abs(x)) < 0.15 * abs(x)
            for x, sizes in finals
            for size in sizes
        )
        return n.row > end and any(near)

    return [n for n in rest if n in left_out or not (is_plain(n) or is_an_answer(n))]


def _gaps(finding: Finding) -> Iterator[str]:
    """Reasons to think that part of the calculation has been missed."""
    reading, unread = finding.reading, finding.unread
    grid, wholes, pipes = reading.slots.grid, reading.wholes, reading.pipes
    for place, text in grid.text.items():
        if isinstance(text, Spoilt) and "formula" in text:
            yield f"Row {grid.source[place][1]} has a cell that cannot be read: {text}."
            break
    has = {
        role
        for owner in _owners(reading)
        for role, claims in owner.claims.items()
        if any(c.number in finding.checked for c in claims)
    }
    summed = any(
        c.number in finding.checked for w in wholes for cs in w.claims.values() for c in cs
    )
    if not finding.checked:
        yield "There is nothing to check yet. Fill in a whole trial."
    if (
        (reading.each_pipe_once or not pipes.given)
        and not (summed or has & {"ΔQ", "new Q"})
        and (not wholes[0].loop or wholes[-1].trial == wholes[0].trial)
    ):
        yield "The flows obey the loss law, but no sum or correction goes with them. Add those."
    missing = [
        name
        for name in pipes.names
        if not any(r.pipe == name and r.first("Q") for r in reading.rows)
    ]
    headed = all(
        pipes.hints.of(grid, r.anchor).quantity == "Q" for r in reading.rows if r.first("Q")
    )
    for (row, column), text in grid.text.items() if missing else ():
        if (row + 1, column) in grid.text and pipes.hints.meaning(text) in [
            ("Q", p) for p in missing
        ]:
            headed = False  # its flow is there, but is no number
    if missing and not wholes[0].loop and (unread or not headed):
        yield (
            f"No flow was found for pipe {listed(missing)}. Check that this is the table's network."
        )
    if not unread:
        return
    inside = [n for n in unread if any(n in whole.near for whole in wholes[:20])]
    example = f"such as {finding.cell((inside or unread)[0])}"
    flows = [n for n in unread if pipes.hints.of(grid, n).quantity == "Q"]
    if wholes[0].loop:
        lacks = "ΔQ" if not has & {"ΔQ", "net ΔQ"} else ""
        off_the_rows = {row.anchor.row for row in reading.rows}
        if len(wholes) < 3 and not all(w.first("h") or w.first("excess") for w in wholes):
            lacks = "Σh" if any(n.row not in off_the_rows for n in inside) else lacks
    else:
        lacks = "" if has & {"ΣQ", "ΣQ pipes", "Σ+"} else "ΣQ"
        if len(wholes) < 3 and finding.method == "nodal" and "ΔH" not in has:
            lacks = lacks or "ΔH"
    lines = {n.row for n in reading.slots.held}
    weight = sum(1 if n.row in lines else 0.6 for n in unread)
    holes = any(n in row.near for row in reading.rows if not row.first("Q") for n in inside)
    if weight > _MOST_UNREAD * len(reading.slots.held) + 1 or len(flows) > 1 or holes:
        yield (
            f"Some numbers fit no step of the method, {example}. Check that this is the "
            "table's network, or leave out the other working."
        )
    elif lacks and inside:
        yield (
            f"No {lacks} was found, and some numbers fit no step, {example}. Head your "
            f"{lacks} '{lacks}'."
        )


def _doubtful_slips(finding: Finding) -> Iterator[str]:
    """Many slips, or one that recurs with no known cause, are more likely our misreading."""
    reading, slips = finding.reading, finding.slips
    if not slips:
        return
    number, slip = next(iter(slips.items()))
    first = f"{finding.cell(number)}, where the rule gives {slip.expected:.4g}"
    role = {n: finding.claim(n).role for n in finding.checked | slips.keys()}
    doubtful = [n for n in slips if _is_doubtful(slips[n])]
    kinds = len(doubtful) + len(
        {(role[n], s.cause[:12]) for n, s in slips.items() if n not in doubtful}
    )
    cells = Counter((role[n], reading.slots.held[n][0].pipe == "") for n in finding.checked)
    trials = len({whole.trial for whole in reading.wholes})
    recurring = Counter((role[n], slips[n].pipe, slips[n].loop) for n in doubtful)
    widespread = Counter((role[n], reading.slots.held[n][0].pipe == "") for n in doubtful)
    slight = [
        n
        for n in doubtful
        if abs(slips[n].found - slips[n].expected)
        <= max(0.04 * abs(slips[n].expected), 2.5 * n.step)
    ]
    of_the_data = {
        s.pipe for n, s in slips.items() if role[n] in ("R", "f", "h", "Q") and _is_of_the_data(s)
    }
    if not reading.pipes.given and any(s.pipe in reading.unproved for s in slips.values()):
        yield f"Some cells do not follow, such as {first}. Give the network, or each pipe's R."
    elif sum(s.rule.startswith("a first flow") and n in doubtful for n, s in slips.items()) > 1:
        yield "The first flows do not balance at several junctions. Check the network's demands."
    elif reading.alike:
        yield (
            "Some pipes are alike, and cannot be told apart by their losses. Give each row "
            "its pipe's name."
        )
    elif len(slight) > (reading.pipes.given or bool(reading.loops)):
        yield (
            f"The working is a little out, as with {first}. Keep a figure more, "
            "and the network's own constants."
        )
    elif len(of_the_data) > 2 and len(of_the_data) >= len(reading.pipes.names):
        yield f"No pipe has the network's R. If this is the table's network: {slip.cause}"
    elif any(count >= max(2, trials - 1) for count in recurring.values()) or any(
        count > 1 and 3 * count > cells[kind] for kind, count in widespread.items()
    ):
        yield (
            f"The same step is out each time, as with {first} ({slip.rule}). Check that "
            "step, and the network's data."
        )
    elif kinds > 2 + len(finding.checked) // 40 or (
        len(slips) > 1 and 2 * len(slips) > len(finding.checked)
    ):
        yield (
            f"{len(slips)} cells do not follow, which is too many to be slips. The first is "
            f"{first}. Check the method and the network."
        )
    elif unsure := [
        n for n, s in slips.items() if s.cause == NO_CAUSE and not finding.claim(n).sure
    ]:
        number = unsure[0]
        name = _NAMES.get(role[number], role[number])
        yield (
            f"If {finding.cell(number)} is {name}, it should be "
            f"{slips[number].expected:.4g}. Head it '{name}' to say so."
        )


def _is_of_the_data(slip: Slip) -> bool:
    return any(
        word in slip.cause for word in ("Fanning", "radius", "2g", "g was left", "millimetres")
    )
