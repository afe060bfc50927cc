"""`check_table`: find the slips in a table of trials, whatever its layout and its method."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import chain, takewhile
from typing import Any

import numpy as np

from hydrocourse.checker.finding import Finding
from hydrocourse.checker.marking import OPTIONS, method_named
from hydrocourse.checker.pipework import TITLES
from hydrocourse.checker.reading.grid import Grid, sheets_of
from hydrocourse.checker.reading.pipe_roles import Reading
from hydrocourse.checker.reading.pipes import Pipes
from hydrocourse.checker.reading.search import own_readings, readings
from hydrocourse.checker.report import TableCheck
from hydrocourse.checker.verdict import judged, leave_open
from hydrocourse.errors import InputError, unknown
from hydrocourse.files.cells import Sheet, Source
from hydrocourse.files.headings import key
from hydrocourse.methods.shared.student_choices import read_loops
from hydrocourse.network import Network

_MOST_READINGS = 10


def check_table(
    net: Network | None,
    method: str | None,
    table: Source,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> TableCheck:
    """Check a hand table (a DataFrame, a file or pasted text), and name each slip's cause.

    `method` is "trial_and_error", "rhrm", "nodal" or "hardy_cross", and `options` are that
    method's own, such as `pivot`, `alpha` or `loops`. What is None or left out, even `net`, is
    read from the table. Each cell is worked from your own earlier cells, so a slip is reported
    only once.
    """
    methods = methods_for(net, method, options)
    options = {option: value for option, value in options.items() if value is not None}
    if decimal not in (None, ".", ","):
        raise InputError(f'decimal is {decimal!r}. Give "." or ",".')
    problems = _problems(net, methods)
    sheets = _chosen(sheets_of(table, encoding), sheet)
    grid = Grid(sheets, decimal)
    with np.errstate(all="ignore"):
        best = _best(grid, problems, methods, options)
        if len(sheets) > 1 and (not best or best.doubts or best.slips):
            alone = [
                _best(Grid([page], decimal), problems, methods, options) for page in sheets[:12]
            ]
            best = _of_the_sheets(best, [found for found in alone if found and not found.doubts])
    if best:
        leave_open(best)
    title = TITLES[best.method if best else methods[0]] if best or method else "The table"
    return TableCheck(title, best.reading.grid if best else grid, best, net is not None)


def methods_for(net: object, method: object, options: Mapping[str, Any]) -> list[str]:
    """The methods that a table may follow, once the arguments are known to be sound."""
    if net is not None and not isinstance(net, Network):
        raise InputError(f"The network must be a Network or None, not {type(net).__name__}.")
    if method is not None:
        methods = [method_named(method, options)]
    elif not (methods := [name for name in TITLES if set(options) <= set(OPTIONS[name])]):
        every = [option for name in TITLES for option in OPTIONS[name]]
        odd = next((option for option in options if option not in every), None)
        raise (
            unknown("option", odd, every) if odd else InputError("Give one method's options only.")
        )
    for option in "loops", "initial_flows", "pivot":
        if net is None and options.get(option) is not None:
            raise InputError(f"{option} names the pipes of a network. Give that too, or neither.")
    return methods


def _problems(net: Network | None, methods: list[str]) -> list[Pipes] | None:
    """The network as each kind of method sees it."""
    if net is None:
        return None
    problems = []
    if methods != ["hardy_cross"]:
        with suppress(*[InputError] * (len(methods) > 1)):
            problems.append(Pipes(net, methods[0]))
    if "hardy_cross" in methods:
        problems.append(Pipes(net, "hardy_cross"))
    return problems


def _chosen(sheets: list[Sheet], name: str | None) -> list[Sheet]:
    names = [sheet.name for sheet in sheets]
    if name is not None and name not in names:
        raise unknown("sheet", name, names)
    named = [s for s in sheets if (key(s.name) == "trials" if name is None else s.name == name)]
    return named or [sheet for sheet in sheets if sheet.lines] or sheets[:1]


def _of_the_sheets(together: Finding | None, alone: Sequence[Finding]) -> Finding | None:
    """Sheets may hold a trial each, or a table and other matter, or two attempts."""
    whole = [f for f in alone if f.reading.trials > 1]
    if len(whole) > 1 and (
        not together or together.doubts or len(together.slips) > sum(len(f.slips) for f in alone)
    ):
        first, second = (found.reading.grid.sheets[0] for found in whole[:2])
        raise InputError(
            f"{first.label} and {second.label} both look like hand tables. "
            f"Say which to check, as in sheet={first.name!r}."
        )
    if len(alone) == 1 and (
        not together or (together.doubts and len(together.checked) <= len(alone[0].checked))
    ):
        alone[0].notes.append(f"Only sheet '{alone[0].reading.grid.sheets[0].name}' was checked.")
        return alone[0]
    return together


def _searches(
    grid: Grid, problems: list[Pipes] | None, methods: list[str], loops: Any
) -> Iterator[Iterator[Reading | None]]:
    """The readings by each kind of method."""
    for pipes in problems or ():
        given = list(read_loops(pipes.equations, loops).values()) if loops is not None else []
        yield readings(grid, pipes, given)
    if problems is None and "hardy_cross" in methods:
        yield own_readings(grid, "hardy_cross")
    if problems is None and methods != ["hardy_cross"]:
        yield own_readings(grid, methods[0])


def _is_of_its_kind(found: Finding | None) -> bool:
    """So many cells do not follow one kind of method by chance."""
    return found is not None and len(found.checked) > 30 * (len(found.slips) + 1)


def _best(
    grid: Grid, problems: list[Pipes] | None, methods: list[str], options: Mapping[str, Any]
) -> Finding | None:
    """The reading that explains the most. One that explains all but a slip ends the search."""
    best: Finding | None = None
    tried = 0
    searches = _searches(grid, problems, methods, options.get("loops"))
    needed = takewhile(lambda _: not _is_of_its_kind(best), searches)
    for reading in chain.from_iterable(needed):
        if reading is None:
            faults = len(best.unread) + len(best.slips) if best else 0
            if best and (problems or best.reading.loops) and len(best.checked) > 4 * faults + 4:
                break
            continue
        if (tried := tried + 1) > _MOST_READINGS:
            break
        found = _by_its_method(reading, methods, options)
        if best is None or found.score > best.score:
            best = found
        settled = len({slip.cause for slip in best.slips.values()}) < 2 and len(best.slips) != 2
        if not best.doubts and settled and len(best.unread) <= 0.1 * len(best.checked):
            break
    return best and _with_the_slope_blamed(best, options)


def _by_its_method(reading: Reading, methods: list[str], options: Mapping[str, Any]) -> Finding:
    """Any head is a fair guess, so a method that chooses them must be seen to have done so."""
    if not reading.pipes.at_a_junction:
        return judged(reading, "hardy_cross", options)
    first, *rest = [name for name in methods if name != "hardy_cross"]
    best = judged(reading, first, options)
    others = [
        judged(reading, name, options) for name in rest if len(best.slips) < len(reading.rows)
    ]
    corrected = any(claim.fits for whole in reading.wholes for claim in whole.claims.get("ΔH", ()))
    divided = any(w.first("Σ(Q/h)") or w.rows[0].first("Q/h") for w in reading.wholes)
    steps = len(reading.wholes) - 1
    for found in others:
        more = len(found.slips) + found.liberties - len(best.slips)
        if found.method == "nodal" and corrected and divided:
            return found
        plain = more <= (divided or steps > 3) and steps > (found.method == "rhrm")
        if plain and not found.doubts and (more < 0 or best is not others[0]):
            best = found
    return best


def _with_the_slope_blamed(found: Finding, options: Mapping[str, Any]) -> Finding:
    """If n is missing from every ΔQ, and h/Q is headed as the slope, that is where it was lost."""
    slots = found.reading.slots
    if not any("left out of the denominator" in slip.cause for slip in found.slips.values()):
        return found
    for owner in *found.reading.rows, *found.reading.wholes:
        for claim in list(owner.claims.get("h/Q", ())):
            if slots.hints.of(slots.grid, claim.number).quantity == "h prime":
                owner.claims["h/Q"].remove(claim)
                slots.give(owner, replace(claim, role="h prime"))
    again = judged(found.reading, found.method, options)
    return found if again.doubts and not found.doubts else again
