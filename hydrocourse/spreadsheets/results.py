"""A solution as a workbook or a CSV file."""

from pathlib import Path

import pandas as pd

from hydrocourse.errors import InputError
from hydrocourse.files.output import (
    Rows,
    csv_bytes,
    file_format,
    frame_rows,
    write_file,
    xlsx_bytes,
)
from hydrocourse.files.text import FilePath
from hydrocourse.network.solution import Solution


def write_results(solution: Solution, path: FilePath, *, overwrite: bool = False) -> Path:
    """Save the heads and flows, in the problem's units, and return the file's path.

    An .xlsx file has the sheets Nodes, Links, Trials and Summary. A .csv file is one table, with
    a row for each node and then for each link. A file that exists is replaced only if `overwrite`.
    """
    if not isinstance(solution, Solution):
        raise InputError(
            f"write_results needs a Solution, not {type(solution).__name__}. "
            "Write hc.write_results(hc.solve(net), path)."
        )
    nodes, links = solution.node_table.rename_axis("Node"), solution.link_table.rename_axis("Link")
    if not solution.converged:  # a table is soon parted from its summary
        nodes, links = (t.assign(Warning="Not converged: not an answer") for t in (nodes, links))
    if file_format(path) == ".csv":
        both = pd.concat({"node": nodes, "link": links}, names=["Element", "Name"])
        return write_file(path, csv_bytes(frame_rows(both)), overwrite=overwrite)
    lines = filter(None, [solution.network.title, *solution.summary.split("\n")])
    sheets: dict[str, Rows] = {
        "Nodes": frame_rows(nodes),
        "Links": frame_rows(links),
        "Trials": frame_rows(solution.trials),
        "Summary": [["Summary"], *([line] for line in lines)],
    }
    return write_file(path, xlsx_bytes(sheets), overwrite=overwrite)
