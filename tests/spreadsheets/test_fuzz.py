"""Damaged tables and rosters give a result or an InputError, and nothing else.

For a longer run, with other seeds: python -m tests.spreadsheets.test_fuzz SECONDS
"""

import csv
import io
import random
import re
import sys
import tempfile
import time
import traceback
import warnings
import zipfile
from contextlib import suppress
from pathlib import Path

import openpyxl
import pandas as pd
import pytest

import hydrocourse as hc
from hydrocourse.exercises.roster import read_roster
from hydrocourse.spreadsheets.columns import COLUMNS
from tests.commands.test_sheets import EXPORTS
from tests.spreadsheets.test_layouts import LAYOUTS, SPLIT

DATA = Path(__file__).parents[2] / "data"
NETWORKS = [
    *(
        {f.stem: f.read_text("utf-8") for f in d.parent.glob("*.csv")}
        for d in DATA.glob("*/n*.csv")
    ),
    *(dict(zip(("nodes", "pipes"), tables, strict=False)) for tables in LAYOUTS.values()),
    SPLIT,
]
NETWORKS = sorted((dict(sorted(tables.items())) for tables in NETWORKS), key=str)
CELLS = [
    *[
        "0",
        "-1",
        "1e308",
        "1e-320",
        "1e200",
        "1e-200",
        "1e999",
        "nan",
        "inf",
        "1,200",
        "1.200",
        "N/A",
        "-",
        "#",
        "#REF!",
        "=1+1",
        "²",
        "٣",
        "|",
        ";",
        "'",
    ],
    *[
        "Total",
        "Note",
        "yes",
        "closed",
        "pump",
        "valve",
        "tank",
        "reservoir",
        "CV",
        "From",
        "To",
        "ID",
        "Hill",
        "Manning",
        "5e",
        "1_0",
    ],
    *["", " ", '"', "\0", "\n", "\t", "9" * 5000, "600 m", "1e308 km", "5 L/s", "60 °F", "(m)"],
    *["Temperature (C)", "Gravity (m/s2)", "Law", "Friction", "Law constant (ft, cfs)", "sep=x"],
    *["Diameter exponent", "Specific weight (N/m3)", "Flow unit", "|---|", "Student ID", "Name"],
]
HEADINGS = [
    f"{column}{unit}"
    for columns in COLUMNS.values()
    for column in columns
    for unit in ("", " (m)", " (L/s)", " (s2/m5)", " (ft, gpm)")
]


def damaged_rows(text, draw, times):
    rows = list(csv.reader(io.StringIO(text)))
    for _ in range(times):
        row, other = draw.choice(rows), draw.choice(rows)
        place = draw.randrange(len(row) + 1)
        match draw.randrange(7):
            case 0 | 1:
                row[place : place + 1] = [draw.choice(CELLS)]
            case 2:
                rows[0][place : place + 1] = [draw.choice(HEADINGS)]
            case 3:
                rows[0].append(draw.choice(HEADINGS))
                for each in rows[1:]:
                    each.append(draw.choice([draw.choice(CELLS), "2", "30", ""]))
            case 4:
                rows.insert(draw.randrange(len(rows) + 1), draw.choice([other[:], CELLS[place::9]]))
            case 5:
                del row[place:]
            case 6:
                rows = rows[: draw.randrange(len(rows)) + 1]
    return rows


def damaged_bytes(data, draw):
    place = draw.randrange(len(data) + 1)
    return data[:place] + draw.randbytes(draw.randrange(3)) + data[place + draw.randrange(20) :]


def as_text(rows, draw):
    stream = io.StringIO()
    csv.writer(stream, delimiter=draw.choice(",,;\t|"), escapechar="\\").writerows(rows)
    return stream.getvalue()


def as_workbook(tables, draw):
    book, stream, spoilt = openpyxl.Workbook(), io.BytesIO(), io.BytesIO()
    for name, rows in tables.items():
        page = book.create_sheet(name)
        for row in rows:
            page.append([float(c) if re.fullmatch("[0-9]{1,9}", c) else c.strip("\0") for c in row])
        top, left = draw.randint(1, 4), draw.randint(1, 6)
        page.merge_cells(None, top, left, top + draw.randrange(3), left + draw.randrange(2))
        page.sheet_state = "hidden" if draw.random() < 0.1 else "visible"
    book.save(stream)
    with zipfile.ZipFile(stream) as old, zipfile.ZipFile(spoilt, "w") as new:
        for part in old.namelist():
            data = old.read(part)
            new.writestr(part, damaged_bytes(data, draw) if draw.random() < 0.02 else data)
    return spoilt.getvalue()


def sources(tables, draw, folder):
    """The damaged tables as pasted text, DataFrames, a workbook or CSV files."""
    blows = draw.choices(list(tables), k=draw.choice([1, 1, 2, 6]))
    tables = {name: damaged_rows(text, draw, blows.count(name)) for name, text in tables.items()}
    form = draw.random()
    if form < 0.4:
        return [as_text(rows, draw) for rows in tables.values()]
    if form < 0.55:
        frames = [pd.DataFrame(map(pd.Series, rows)) for rows in tables.values()]
        return [frame[1:].set_axis(frame.iloc[0], axis=1) for frame in frames]
    if form < 0.65:
        (folder / "book.xlsx").write_bytes(as_workbook(tables, draw))
        return [folder / "book.xlsx"]
    for name, rows in tables.items():
        data = as_text(rows, draw).encode(draw.choice(["utf-8", "utf-16", "cp1252"]), "replace")
        (folder / f"{name}.csv").write_bytes(damaged_bytes(data, draw) if form > 0.9 else data)
    return [folder / f"{name}.csv" for name in tables]


def tables(draw, folder):
    given = sources(draw.choice(NETWORKS), draw, folder)
    return hc.read_tables(*([folder] if any(folder.glob("*.csv")) else given))


def roster(draw, folder):
    return read_roster(*sources({"class": draw.choice([*EXPORTS.values()])[0]}, draw, folder))


def attempt(read, seed):
    """Whether the damaged input was read."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", hc.HydraulicWarning)
        with suppress(hc.InputError):
            return read(random.Random(seed), Path(folder)) is not None
    return False


@pytest.mark.parametrize("read", [tables, roster])
def test_damage_gives_a_result_or_a_refusal(read):
    assert 30 < sum(attempt(read, seed) for seed in range(200)) < 190


if __name__ == "__main__":
    for read in tables, roster:
        began, seed, slowest = time.process_time(), (first := int(time.time()) * 10**6), 0.0
        while (start := time.process_time()) < began + float(sys.argv[1]):
            try:
                attempt(read, seed := seed + 1)
            except Exception:
                print(read.__name__, seed, traceback.format_exc(limit=-2), flush=True)
            slowest = max(slowest, time.process_time() - start)
        print(f"{read.__name__}: {seed - first} tried, the slowest in {slowest:.2f} s", flush=True)
