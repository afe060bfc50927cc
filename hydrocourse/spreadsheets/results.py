"""A solution as a workbook or a CSV file."""

from pathlib import Path
from typing import Protocol, runtime_checkable

import pandas as pd

from hydrocourse.errors import InputError
from hydrocourse.files.output import write_file
from hydrocourse.files.table_output import csv_bytes, file_format, frame_rows, xlsx_bytes
from hydrocourse.files.text import FilePath
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution

_MOST_ROWS, _MOST_COLUMNS = 1_048_575, 16_383  # of a sheet, besides its headings


@runtime_checkable
class _Day(Protocol):
    """What `simulate` gives."""

    def _tables(self) -> tuple[dict[str, pd.DataFrame], dict[str, pd.DataFrame]]: ...
    @property
    def network(self) -> Network: ...
    @property
    def summary(self) -> str: ...


def write_results(solution: Solution | _Day, path: FilePath, *, overwrite: bool = False) -> Path:
    """Save the heads and flows, in the problem's units, and return the file's path.

    An .xlsx file has the sheets Nodes, Links, Trials and Summary. A .csv file is one table, with
    a row for each node and then for each link. A file that exists is replaced only if `overwrite`.
    For a day, a workbook has a sheet for each quantity, and a .csv file a row for each value.
    """
    if not isinstance(solution, Solution | _Day):
        raise InputError(
            f"write_results needs a Solution, not {type(solution).__name__}. "
            "Write hc.write_results(hc.solve(net), path)."
        )
    as_one = file_format(path) == ".csv"
    tables = _steady(solution, as_one) if isinstance(solution, Solution) else _day(solution, as_one)
    sheets = {name: frame_rows(table) for name, table in tables.items()}
    lines = filter(None, ["Summary", solution.network.title, *solution.summary.split("\n")])
    summary = {"Summary": [[line] for line in lines]}
    data = csv_bytes(sheets[""]) if as_one else xlsx_bytes({**sheets, **summary})
    return write_file(path, data, overwrite=overwrite)


def _steady(solution: Solution, as_one: bool) -> dict[str, pd.DataFrame]:
    nodes, links = solution.node_table.rename_axis("Node"), solution.link_table.rename_axis("Link")
    if not solution.converged:  # a table is soon parted from its summary
        nodes, links = (t.assign(Warning="Not converged: not an answer") for t in (nodes, links))
    if as_one:
        return {"": pd.concat({"node": nodes, "link": links}, names=["Element", "Name"])}
    return {"Nodes": nodes, "Links": links, "Trials": solution.trials}


def _day(day: _Day, as_one: bool) -> dict[str, pd.DataFrame]:
    by_time, others = day._tables()
    if as_one:
        long = {
            heading: table.melt(var_name="Name", value_name="Value", ignore_index=False)
            for heading, table in by_time.items()
            if table.shape[1]
        }
        return {"": pd.concat(long, names=["Quantity"])}
    if any(len(t) > _MOST_ROWS or t.shape[1] > _MOST_COLUMNS for t in by_time.values()):
        raise InputError("These results are too large for a workbook. Save them as .csv.")
    sheets = {}
    for heading, table in by_time.items():  # a sheet's name cannot hold the / of a unit
        name, unit = heading.split(" ", 1)
        sheets[f"{name}s"] = table.add_suffix(f" {unit}")
    return sheets | others
