"""The simulated student's tables, set out in other ways. None of these changes the arithmetic.

A table is a list of rows of text. `restyled` mixes the ways at random, and `MOVES` has each alone.
"""

import random
import re
from decimal import Decimal
from itertools import groupby, zip_longest

LABELS = ("Trial", "Loop", "Pipe")


def rows_of(frame):
    def text(value):
        if isinstance(value, str):
            return value
        return "" if value != value else f"{Decimal(repr(float(value))).normalize():f}"

    return [list(frame.columns), *([*map(text, row)] for row in frame.itertuples(index=False))]


def as_text(rows, separator="\t"):
    return "".join(separator.join(row) + "\n" for row in rows)


def nonsense(rows, rng):
    words = {h: "".join(rng.sample("бгджзлпфцчшщ", 5)) for h in rows[0] if h}
    return [[words.get(cell, cell) for cell in row] for row in rows]


def reordered(rows, rng):
    order = rng.sample(range(len(rows[0])), len(rows[0]))
    return [[row[i] for i in order] for row in rows]


def transposed(rows, rng=None):
    return [list(column) for column in zip_longest(*rows, fillvalue="")]


def other_units(rows, rng=None):
    """Litres for cubic metres, or the other way, in every column of flows."""
    shifts = [3 if "(m3/s)" in h else -3 if "(L/s)" in h else 0 for h in rows[0]]
    swap = {"(m3/s)": "(L/s)", "(L/s)": "(m3/s)"}
    header = [re.sub(r"\((m3|L)/s\)", lambda unit: swap[unit[0]], h) for h in rows[0]]
    return [header] + [
        [f"{Decimal(c).scaleb(s):f}" if c and s else c for c, s in zip(row, shifts, strict=True)]
        for row in rows[1:]
    ]


def _blocks(rows, *labels):
    places = [rows[0].index(label) for label in labels if label in rows[0]]
    return [list(block) for _, block in groupby(rows[1:], lambda row: [row[i] for i in places])]


def _beside(blocks, gap=()):
    width = max(len(row) for block in blocks for row in block)
    lines = zip_longest(*blocks, fillvalue=[])
    return [[c for row in line for c in [*row, *[""] * (width - len(row)), *gap]] for line in lines]


def side_by_side(rows, rng=None):
    return _beside([[rows[0], *block] for block in _blocks(rows, "Trial")], [""])


MOVES = [nonsense, reordered, transposed, other_units, side_by_side]


def _by_pipes(rows):
    """A junction's table with a row for each pipe, and one for the rest, in each trial."""
    named = [re.fullmatch(r"([RhQ])(\d)(.*)", heading) for heading in rows[0]]
    columns = list(dict.fromkeys(found[1] + found[3] for found in named if found))
    rest = [h for h, found in zip(rows[0], named, strict=True) if not found and h[:2] != "ΣQ"]
    table = [[*rest[:2], "Pipe", *columns, *rest[2:]]]
    for row in rows[1:]:
        cells = dict(zip(rows[0], row, strict=True))
        for count, pipe in enumerate(sorted({found[2] for found in named if found})):
            start = [cells["Trial"], cells[rest[1]] * (not count), pipe]
            own = [cells.get(column[0] + pipe + column[1:], "") for column in columns]
            table.append([*start, *own, *[""] * len(rest[2:])])
        sums = [cells.get("Σ" + column, "") for column in columns]
        table.append([cells["Trial"], "", "Σ", *sums, *(cells[h] for h in rest[2:])])
    return table


def _with_signs_apart(rows, rng):
    """Sizes only, with a column for the direction."""
    places = [i for i, heading in enumerate(rows[0]) if heading[:2] in ("Q ", "h ")]
    flow = next(i for i in places if rows[0][i][0] == "Q")
    ways, pipe = rng.choice([("CW", "CCW"), ("+", "−"), ("→", "←")]), rows[0].index("Pipe")
    table = [[*rows[0], "Direction"]]
    for row in rows[1:]:
        if row[pipe] == "Σ":
            table.append([*row, ""])
        else:
            sizes = [cell.lstrip("-") if i in places else cell for i, cell in enumerate(row)]
            table.append([*sizes, ways[row[flow].startswith("-")]])
    return table


def _in_blocks(rows, rng):
    """A title and headings for each trial or loop, in place of their columns."""
    labels = ("Trial", "Loop")[: rng.choice([1, 2])]
    kept = [i for i, heading in enumerate(rows[0]) if heading not in labels]
    below = [i for i in kept if rows[0][i].startswith("Δ") and rng.random() < 0.6]
    titled = [i for i in kept if rows[0][i].startswith("HJ") and rng.random() < 0.6]
    kept = [i for i in kept if i not in below + titled]
    joined, blocks = rng.random() < 0.5, []
    for block in _blocks(rows, *labels):
        title = [f"{h} {block[0][i]}" for i, h in enumerate(rows[0]) if h in labels]
        title += [f"z = {block[0][i]} m" for i in titled]
        lines = [[", ".join(title)], [rows[0][i] for i in kept]]
        for row in block:
            lines.append([row[i] for i in kept])
            for cell in filter(None, (row[i] for i in below)):
                lines.append([f"δ = {cell}"] if joined else ["", "δ =", cell])
        blocks.append([*lines, []])
    if rng.random() < 0.3:
        return _beside(blocks, [""] * rng.randrange(2))
    return [row for block in blocks for row in block]


def restyled(frame, net, seed):
    """A table as text, with a random mixture of habits, and the names of those habits."""
    rng, rows, habits = random.Random(seed), rows_of(frame), []

    def maybe(chance, move):
        nonlocal rows
        if rng.random() < chance:
            habits.append(move.__name__.strip("_"))
            rows = move(rows, rng)

    def by_pipes(rows, _):
        return _by_pipes(rows)

    def with_data(rows, _):
        pipes = [net.pipes.get(row[rows[0].index("Pipe")]) for row in rows[1:]]
        data = [
            [f"{p.length:g}", f"{p.diameter * 1e3:g}"] if p and p.length else ["", ""]
            for p in pipes
        ]
        return [row + more for row, more in zip(rows, [["L", "D"], *data], strict=True)]

    def unnamed(rows, _):
        place = rows[0].index("Pipe")
        return [row[:place] + row[place + 1 :] for row in rows]

    def under_a_title(rows, _):
        data = [[name, f"{pipe.length or 0:g}"] for name, pipe in net.pipes.items()]
        return [["Homework 3, 12 March 2024"], [], ["Line", "Length"], *data, [], *rows]

    def with_commas(rows, _):
        return [[re.sub(r"(?<=\d)\.(?=\d)", ",", cell) for cell in row] for row in rows]

    maybe(0.4, other_units)
    if "Pipe" not in rows[0]:
        maybe(0.5, by_pipes)
    if "Pipe" in rows[0]:
        maybe(0.25, _with_signs_apart)
        maybe(0.3, with_data)
        maybe(0.1, unnamed)
    header = rows[0]
    if len(rows) > len(frame) + 1 or "Loop" in header:
        maybe(0.5, _in_blocks)
    if rows[0] is header:
        maybe(0.2, reordered)
        maybe(0.2, side_by_side)
    if rng.random() < 0.6:
        words = dict(zip(header, nonsense([header], rng)[0], strict=True))
        rows = [[words.get(cell, cell) for cell in row] for row in rows]
        habits.append("nonsense")
    maybe(0.2, transposed)
    maybe(0.2, under_a_title)
    maybe(0.3, with_commas)
    return as_text(rows, rng.choice("\t;")), habits
