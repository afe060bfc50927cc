"""What a row of nodes and a row of pipes have in common."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from hydrocourse.errors import InputError, listed
from hydrocourse.files.headed_table import Row, Table
from hydrocourse.files.headings import key
from hydrocourse.network import Network


def measure(net: Network, row: Row, column: str, quantity: str) -> float:
    """A cell's value in SI."""
    return row.number(column) * row.table.size(column, quantity, getattr(net.units, quantity))


def choice(row: Row, column: str, choices: Mapping[str, str]) -> str | None:
    if not row.has(column):
        return None
    text = row.text(column)
    for choice, others in choices.items():
        if key(text) in map(key, [choice, *others.split(",")]):
            return choice
    raise row.error(f"'{text}' is none of {listed(choices)}. Write one of them.", column)


@contextmanager
def located(row: Row) -> Iterator[None]:
    """Add the file and row to what the network itself finds wrong."""
    try:
        yield
    except InputError as error:
        if str(error).startswith(row.table.sheet.label):
            raise
        raise row.error(str(error)) from None


def _is_total(row: Row) -> bool:
    label = row.cell("name") or next(filter(None, row.cells))
    return key(label) in ("total", "totals", "sum") and not row.has("end")


def named_rows(table: Table) -> Iterator[tuple[str, Row]]:
    seen: dict[str, int] = {}
    for row in table.rows:
        if row is table.rows[-1] and _is_total(row):
            return
        if not (name := row.text("name")):
            raise row.error("the name is missing. Give one, or delete the row.", "name")
        if seen.setdefault(name, row.line) != row.line:
            raise row.error(f"'{name}' is in row {seen[name]} too. Rename one of them.", "name")
        yield name, row
