"""`check_table`: find the slips in a table of trials, whichever method it follows."""

from typing import Any

from hydrocourse.checker.hand_table import HandTable
from hydrocourse.checker.marker import Marker
from hydrocourse.checker.marking import TITLES, exponents_of, mark_entries, method_named
from hydrocourse.checker.report import TableCheck
from hydrocourse.errors import listed, unknown
from hydrocourse.files.cells import Source, read_sheets
from hydrocourse.network import Network

_CHOSEN = ("HJ", "Q")  # may be guesses


def check_table(
    net: Network,
    method: str,
    table: Source,
    *,
    sheet: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    **options: Any,
) -> TableCheck:
    """Check a hand table (a DataFrame, a CSV file or a workbook), and name each slip's cause.

    `method` is "trial_and_error", "rhrm", "nodal" or "hardy_cross", and `options` are that
    method's own, such as `pivot`, `alpha` or `loops`. Those left out are read from the table.
    Each cell is worked from your own earlier cells, so a slip is reported only once.
    """
    name = method_named(method, options)
    sheets = read_sheets(table, encoding=encoding)
    if sheet is not None:
        if sheet not in (names := [page.name for page in sheets]):
            raise unknown("sheet", sheet, names)
        sheets = [sheets[names.index(sheet)]]
    powers = exponents_of(net, name)
    hand = HandTable(net, sheets, name != "hardy_cross", decimal)
    marker = mark_entries(net, name, hand.plain(powers), **options)
    notes = marker.notes + _what_was_assumed(hand, marker) if hand.entries else []
    return TableCheck(TITLES[name], hand, marker, notes)


def _what_was_assumed(hand: HandTable, marker: Marker) -> list[str]:
    notes = []
    if bare := hand.without_units():
        units = f"{hand.unit('head')} or {hand.unit('flow')}"
        notes.append(f"Read in {units}, for want of a unit in the heading: {listed(bare)}.")
        if marker.slips:
            notes.append("If you worked in another unit, state it, as in 'Q (L/s)'.")
    if hand.unsigned:
        notes.append("Your flows are sizes, so each was given the sign of its h.")
    if ignored := [heading.text for heading in hand.table.ignored if heading.text]:
        notes.append(f"Not recognised, so not checked: {listed(ignored)}.")
    checked = {entry.place.column for entry in marker.checked}
    idle = [e.column for e in hand.entries if e.column not in checked and e.quantity not in _CHOSEN]
    if idle and checked:
        headings = dict.fromkeys(hand.table.heading(column).text for column in idle)
        notes.append(f"Nothing could be checked in {listed(headings)}.")
    if gaps := [trial for trial in hand.trials if trial > 1 and trial - 1 not in hand.trials]:
        notes.append(f"With no trial before it, trial {listed(gaps)} was checked only in part.")
    return notes
