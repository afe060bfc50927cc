"""An empty hand table, with the headings that `check_table` reads."""

from typing import Any

import numpy as np
import pandas as pd

from hydrocourse.checker.marking import method_named
from hydrocourse.errors import InputError, whole
from hydrocourse.files.output import write_file
from hydrocourse.files.table_output import csv_bytes, file_format, frame_rows, xlsx_bytes
from hydrocourse.files.text import FilePath
from hydrocourse.methods.hardy_cross import hardy_cross
from hydrocourse.methods.nodal import nodal
from hydrocourse.methods.rhrm import rhrm
from hydrocourse.methods.trial_and_error import trial_and_error
from hydrocourse.network import Network

_METHODS: dict[str, Any] = {m.__name__: m for m in (trial_and_error, rhrm, nodal, hardy_cross)}
_MOST_TRIALS = 100


def blank_table(
    net: Network,
    method: str,
    path: FilePath | None = None,
    *,
    trials: int = 4,
    overwrite: bool = False,
    **options: Any,
) -> pd.DataFrame:
    """A method's hand table with every cell empty, to fill in and give to `check_table`.

    With a `path` (.xlsx or .csv) it is saved too. A file that exists is replaced only if
    `overwrite`. `options` are the method's own, of which only `loops` changes the table.
    """
    solve = _METHODS[method_named(method, options)]
    if (count := whole("blank_table", "trials", trials)) > _MOST_TRIALS:
        raise InputError(f"blank_table: trials is {count}. Give at most {_MOST_TRIALS}.")
    first = solve(net, **options, max_trials=1).trials
    if first.empty:
        raise InputError("The network has no loops, so there is no table. Use hc.branched.")
    index = pd.RangeIndex(1, count + 1, name="Trial")
    rows = [(trial, *row[1:]) for trial in index for row in first.index if isinstance(row, tuple)]
    blank = pd.DataFrame(
        np.nan,
        pd.MultiIndex.from_tuples(rows, names=first.index.names) if rows else index,
        first.columns,
    )
    if path is not None:
        cells = frame_rows(blank)
        data = csv_bytes(cells) if file_format(path) == ".csv" else xlsx_bytes({"Trials": cells})
        write_file(path, data, overwrite=overwrite)
    return blank
