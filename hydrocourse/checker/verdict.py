"""Judging whether a reading of a table can be trusted, and if not, what would settle it."""

from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from hydrocourse.checker.causes import NO_CAUSE, OF_THE_DATA
from hydrocourse.checker.finding import NAMES, Finding, is_doubtful, marked, significant
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.pipe_roles import Reading, stated_shares
from hydrocourse.checker.reading.pipes import figures
from hydrocourse.errors import listed

NOTHING_YET = "There is nothing to check yet. Fill in a whole trial."
_MOST_UNREAD = 0.3  # of the numbers that were understood


def judged(reading: Reading, method: str, options: Mapping[str, Any]) -> Finding:
    finding = marked(reading, method, options)
    finding.unread = _unread(reading, finding.left_out)
    finding.doubts = _doubts(finding)
    return finding


def leave_open(finding: Finding) -> None:
    """A cell that is either a slip or a change of α is not accused. Other slips still are."""
    if not (cells := [number for number in finding.slips if number in finding.open]):
        return
    share, slip = f"{finding.open[cells[0]]:.3g}", finding.slips[cells[0]]
    meant = f"α = {share}" if finding.method == "rhrm" else f"{share} of the correction"
    doubt = (
        f"The rule gives {slip.expected:.4g} for the {finding.cell(cells[0])} ({slip.rule}). "
        f"That is either a slip, or a choice of {meant}. If you chose it, write α = {share} there."
    )
    for number in cells:
        del finding.slips[number]
        finding.checked.discard(number)
    finding.doubts = _doubts(finding)
    (finding.notes if finding.slips else finding.doubts).append(doubt)


def _doubts(finding: Finding) -> list[str]:
    return [*finding.reading.doubts, *_gaps(finding), *_doubtful_slips(finding)]


def _unread(reading: Reading, left_out: set[Number]) -> list[Number]:
    """The results that have no role, and are no data, labels, constants or copies."""
    grid, held = reading.grid, reading.slots.held
    known = reading.pipes.data(reading.scale) | {
        figures(n.value) for n in held if n not in left_out and significant(n.digits) > 1
    }
    known |= {figures(a) for shares in stated_shares(reading).values() for a in shares}
    rest = [
        n for n in grid.numbers if (n not in held or n in left_out) and grid.result(*n.place) is n
    ]
    repeats = Counter((axis, n.place[axis], abs(n.value)) for n in rest for axis in (0, 1))
    trials = reading.trials
    most = max(trials, len(reading.pipes.names), *(whole.trial for whole in reading.wholes))

    def is_plain(n: Number) -> bool:
        counts = n.value.is_integer() and abs(n.value) <= most + 1
        constant = any(
            repeats[axis, n.place[axis], abs(n.value)] >= max(trials, 2) for axis in (0, 1)
        )
        label = reading.pipes.hints.pipe(grid.text[n.place])
        return bool(counts or constant or label) or figures(n.value) in known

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
    grid, wholes, pipes = reading.grid, reading.wholes, reading.pipes
    if cause := grid.unreadable():
        yield cause
    has = {
        role
        for owner in reading.owners
        for role, claims in owner.claims.items()
        if any(c.number in finding.checked for c in claims)
    }
    summed = any(
        c.number in finding.checked for w in wholes for cs in w.claims.values() for c in cs
    )
    if not finding.checked:
        yield NOTHING_YET
    if (
        (reading.each_pipe_once or not pipes.given)
        and not (summed or has & {"ΔQ", "new Q"})
        and (not wholes[0].loop or wholes[-1].trial == wholes[0].trial)
    ):
        yield "The flows obey the loss law, but no sum or correction goes with them. Add those."
    with_flows = {row.pipe for row in reading.rows if row.first("Q")}
    missing = [name for name in pipes.names if name not in with_flows]
    headed = all(reading.slots.hint(r.anchor).quantity == "Q" for r in reading.rows if r.first("Q"))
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
    flows = [n for n in unread if reading.slots.hint(n).quantity == "Q"]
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
        remedy = "Check that this is the table's network" if pipes.given else "Give the network"
        remedy += ", or leave out the other working"
        yield f"Some numbers fit no step of the method, {example}. {remedy}."
    elif lacks and inside:
        yield (
            f"No {lacks} was found, and some numbers fit no step, {example}. Head your "
            f"{lacks} '{lacks}', or copy your numbers into hc.blank_table."
        )


def _doubtful_slips(finding: Finding) -> Iterator[str]:
    """Many slips, or one that recurs with no known cause, are more likely our misreading."""
    reading, slips = finding.reading, finding.slips
    if not slips:
        return
    number, slip = next(iter(slips.items()))
    first = f"{finding.cell(number)}, where the rule gives {slip.expected:.4g}"
    role = {n: finding.claim(n).role for n in finding.checked | slips.keys()}
    doubtful = [n for n in slips if is_doubtful(slips[n])]
    kinds = len(doubtful) + len(
        {(role[n], s.cause[:12]) for n, s in slips.items() if n not in doubtful}
    )
    cells = Counter((role[n], reading.slots.held[n][0].pipe == "") for n in finding.checked)
    trials = reading.trials
    recurring = Counter((role[n], slips[n].pipe, slips[n].loop) for n in doubtful)
    widespread = Counter((role[n], reading.slots.held[n][0].pipe == "") for n in doubtful)
    slight = [
        n
        for n in doubtful
        if abs(slips[n].found - slips[n].expected)
        <= max(0.04 * abs(slips[n].expected), 2.5 * n.step)
    ]
    of_the_data = {slip.pipe for slip in slips.values() if slip.cause in OF_THE_DATA}
    unproved = any(slip.pipe in reading.unproved for slip in slips.values())
    if not reading.pipes.given and (unproved or len(doubtful) > 2):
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
        n for n, s in slips.items() if s.cause == NO_CAUSE and not _is_placed(finding, n)
    ]:
        number = unsure[0]
        name = NAMES.get(role[number], role[number])
        yield (
            f"If {finding.cell(number)} is {name}, it should be "
            f"{slips[number].expected:.4g}. Head it '{name}' to say so."
        )


def _is_placed(finding: Finding, number: Number) -> bool:
    """Whether a wrong cell's role is certain. In a table of one row, only a heading shows it."""
    slots = finding.reading.slots
    one_row = len({n.row for n in slots.held}) == 1
    return finding.claim(number).sure and bool(not one_row or slots.hint(number).quantity)
