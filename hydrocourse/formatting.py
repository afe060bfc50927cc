"""Tables and messages for display: fixed digits, every row shown, and users' text kept as text.

Plain DataFrames would not do for the lessons: they hide the middle of a long table from nbval,
and print round-off that differs between machines.
"""

import html
import math
import re
from collections.abc import Mapping
from numbers import Integral, Real

import pandas as pd

from hydrocourse.errors import InputError

_DECIMALS = {"m": 3, "ft": 3, "m³/s": 5, "cfs": 4, "L/s": 2, "gpm": 1, "kPa": 1, "psi": 2}
_DECIMALS |= {"m/s": 2, "ft/s": 2, "s": 2}
_FIGURES, _MOST_ROWS = 5, 40
_LOSSES = re.compile(r"(h|Head|Head drop) \((m|ft)\)")
_BARE = {"ΔQ", "ΔH", "F", "Largest ΔQ", "Largest energy error"}


def fixed(value: float, decimals: int) -> str:
    """A number with fixed decimals and no negative zero. A half rounds away from zero.

    >>> fixed(-1e-9, 3), fixed(2.5e14, 3)
    ('0.000', '2.50e+14')
    >>> fixed(41.5625, 3), fixed(41.56249999999999, 3), fixed(-2.675, 2)
    ('41.563', '41.563', '-2.68')
    """
    # Round data often lead to a half, which round-off would tip either way on another machine.
    nudged = value + math.copysign(10.0 ** -(decimals + 6), value)
    return f"{nudged:z.{decimals}f}" if abs(value) < 1e10 else f"{value:.2e}"


def escaped(text: object) -> str:
    """Text for an HTML page. The span stops MathJax from pairing dollar signs."""
    return html.escape(str(text)).replace("$", "<span>$</span>")


class Table:
    """A DataFrame as it is displayed in a notebook or printed in a terminal."""

    def __init__(self, cells: pd.DataFrame) -> None:
        self.cells = cells

    def _rows(self) -> list[list[str]]:
        index = self.cells.index
        header = [str(name or "") for name in index.names] + [str(c) for c in self.cells.columns]
        keys = [key if isinstance(key, tuple) else (key,) for key in index]
        values = self.cells.to_numpy().tolist()
        return [header] + [[*map(str, key), *row] for key, row in zip(keys, values, strict=True)]

    def __repr__(self) -> str:
        rows = self._rows()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows)

    def _repr_html_(self) -> str:
        header, *rows = self._rows()
        keys = self.cells.index.nlevels

        def line(row: list[str], headings: int) -> str:
            tags = ["th"] * headings + ["td"] * (len(row) - headings)
            cells = (f"<{t}>{escaped(text)}</{t}>" for t, text in zip(tags, row, strict=True))
            return f"<tr>{''.join(cells)}</tr>\n"

        return (
            f'<table class="dataframe">\n<thead>{line(header, len(header))}</thead>\n'
            f"<tbody>\n{''.join(line(row, keys) for row in rows)}</tbody></table>"
        )


class Report:
    """A result that displays itself as the paragraphs and tables of its `_parts`."""

    def _parts(self) -> list[str | Table]:
        raise NotImplementedError

    def __repr__(self) -> str:
        return "\n\n".join(map(str, self._parts()))

    def _repr_html_(self) -> str:
        return "\n".join(
            part._repr_html_()
            if isinstance(part, Table)
            else "<p>" + escaped(part).replace("\n", "<br>") + "</p>"
            for part in self._parts()
        )


def show(
    table: "pd.DataFrame | pd.Series[float]", decimals: int | Mapping[str, int] | None = None
) -> Table:
    """A table for display, with every row, and digits that suit the unit in each heading.

    `decimals` sets the digits instead, for all columns or for some by heading.

    >>> show(pd.DataFrame({"Head (m)": [119.64213]}, index=["J"]))
       Head (m)
    J   119.642
    """
    if not isinstance(table, pd.DataFrame | pd.Series):
        raise InputError(
            f"hc.show needs a table, such as solution.trials, not {type(table).__name__}."
        )
    frame = table.to_frame(table.name or "") if isinstance(table, pd.Series) else table
    cells = {}
    for place, (heading, column) in enumerate(frame.items()):
        digits = decimals.get(str(heading)) if isinstance(decimals, Mapping) else decimals
        values = column.tolist()
        if digits is None:
            digits = _suitable_decimals(str(heading), values)
        cells[place] = [_cell(value, digits) for value in values]
    return Table(pd.DataFrame(cells, index=frame.index).set_axis(frame.columns, axis=1))


def abridged(table: pd.DataFrame, name: str, decimals: int | None = None) -> list[str | Table]:
    """For a report: the first rows of its table of this `name`, and where to find the rest."""
    first = show(table.head(_MOST_ROWS).dropna(axis=1, how="all"), decimals)
    rest = f"The first {_MOST_ROWS} of {len(table)} rows. All are in .{name}."
    return [first, rest] if len(table) > _MOST_ROWS else [first]


def _suitable_decimals(heading: str, values: list[object]) -> int:
    sizes = [abs(v) for v in values if isinstance(v, float) and math.isfinite(v)]
    largest = max(sizes, default=0.0)
    unit = re.search(r"\(([^()]*)\)$", heading)
    # Resistances that are only relative can make every loss a few millimetres.
    slight = 1e-6 < largest < 0.1 and _LOSSES.fullmatch(heading)
    if unit and unit[1] in _DECIMALS and not slight:
        return _DECIMALS[unit[1]]
    if largest < 1e-9:
        return 0
    most = max(0, _FIGURES - 1 - math.floor(math.log10(largest) + 1e-9))
    if heading in _BARE:  # corrections shrink to round-off, which is not worth showing
        most = min(most, 6)
    # Data as given, such as a diameter of 450, needs no trailing zeros.
    exact = (d for d in range(most) if all(abs(round(v, d) - v) <= 1e-9 * largest for v in sizes))
    return next(exact, most)


def _cell(value: object, decimals: int) -> str:
    if value is None or value is pd.NA or (isinstance(value, float) and math.isnan(value)):
        return ""
    if isinstance(value, Real) and not isinstance(value, Integral):
        return fixed(float(value), decimals)
    return str(value)
