"""The course's worked problems, and the results that their sources print."""

from pathlib import Path

import pandas as pd

from hydrocourse.errors import unknown
from hydrocourse.files.cells import read_sheets
from hydrocourse.files.faults import Faults
from hydrocourse.network import Network
from hydrocourse.spreadsheets.network_table import NetworkTable
from hydrocourse.spreadsheets.reader import read_tables
from hydrocourse.spreadsheets.settings import Settings
from hydrocourse.workbook import workbook_folder


def _folders() -> dict[str, Path]:
    tables = (workbook_folder() / "data").glob("*/nodes.csv")
    return dict(sorted((table.parent.name, table.parent) for table in tables))


def example(name: str) -> Network:
    """One of the worked problems that `examples` lists, read afresh from its tables.

    >>> example("three-reservoirs")
    Three reservoirs
    Network of 3 reservoirs, 1 junction, 3 pipes
    """
    folders = _folders()
    if str(name) not in folders:
        raise unknown("example", name, folders)
    return read_tables(folders[name])


def examples() -> pd.DataFrame:
    """The title and source of each worked problem, by the name that `example` takes."""
    rows = {}
    for name, folder in _folders().items():
        file = folder / "settings.csv"
        table = NetworkTable(read_sheets(file)[0], "settings") if file.exists() else None
        rows[name] = [Settings(table, Faults()).text(setting) for setting in ("title", "source")]
    return pd.DataFrame(rows, ["Title", "Source"]).T.rename_axis("Example")


def printed(name: str) -> pd.DataFrame:
    """A table of results as its source prints it, slips included, by trial, pipe or node.

    Haidera and Valentine's are "table-1a" to "table-4b". Chase's are "chase-flows",
    "chase-table-11" and "chase-table-12". "epanet-town" is EPANET's heads (m) in the course's
    town, with a column for each hour.

    >>> float(printed("table-1a").loc[10, "HJ (m)"])
    119.642
    """
    files = {file.stem: file for file in sorted((workbook_folder() / "data/printed").glob("*.csv"))}
    if str(name) not in files:
        raise unknown("printed table", name, files)
    return pd.read_csv(files[name], index_col=0, encoding="utf-8").astype(float)
