"""What `check_table` returns, and how it looks in a notebook or a terminal."""

import math
from decimal import Decimal

from hydrocourse.checker.entries import SUM
from hydrocourse.checker.hand_table import HandTable, Typed
from hydrocourse.checker.marker import Marker, Slip
from hydrocourse.files.cells import Stored
from hydrocourse.formatting import escaped, fixed

# Translucent, so that the theme's own text colour reads against it in light and dark alike.
_SLIP_STYLE = "background:rgba(213,94,0,0.25);outline:2px solid #d55e00;outline-offset:-2px"
_MOST_DECIMALS = 8


class TableCheck:
    """`slips` lists the wrong cells in order, and `checked` counts the cells that were checked.

    `ok` is True if there were some and none is wrong. `notes` says how the table was read.
    """

    def __init__(self, method: str, hand: HandTable, marker: Marker, notes: list[str]) -> None:
        self._method, self._table = method, hand.table
        order = {id(row): place for place, row in enumerate(self._table.rows)}
        slips = {entry.place: slip for entry, slip in marker.slips.items()}
        self._entries = sorted(slips, key=lambda entry: order[id(entry.row)])
        self.slips = [slips[entry] for entry in self._entries]
        self.checked = len(marker.checked)
        self.notes = notes
        self.ok = self.checked > 0 and not self.slips

    def __bool__(self) -> bool:
        return self.ok

    @property
    def summary(self) -> str:
        if not self.checked:
            return f"{self._method}: there is nothing to check yet. Fill in a whole trial."
        count = len(self.slips)
        cells = f"{self.checked} cell{'s' * (self.checked != 1)} checked"
        return f"{self._method}: {count or 'no'} slip{'s' * (count != 1)} in the {cells}."

    def __repr__(self) -> str:
        parts = ["\n".join([self.summary, *self.notes])]
        if self.slips:
            rows = self._rows()
            widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
            parts.append("\n".join("  ".join(map(str.rjust, row, widths)).rstrip() for row in rows))
            parts += [f"[{n}] " + "\n    ".join(lines) for n, lines in self._explanations()]
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        lines = [f"<strong>{escaped(self.summary)}</strong>", *map(escaped, self.notes)]
        page = f"<p>{'<br>'.join(lines)}</p>"
        if not self.slips:
            return page
        header, *rows = self._rows()
        marks = self._marks()
        page += '\n<div style="overflow-x:auto"><table class="dataframe">\n<thead><tr>'
        page += "".join(f"<th>{escaped(text)}</th>" for text in header) + "</tr></thead>\n<tbody>\n"
        for row, cells in zip(self._table.rows, rows, strict=True):
            page += "<tr>"
            for place, text in zip(self._places(), cells, strict=True):
                if (id(row), place) in marks:
                    style = f"{_SLIP_STYLE};white-space:nowrap"
                    page += f'<td style="{style}"><strong>{escaped(text)}</strong></td>'
                else:
                    page += f"<td>{escaped(text)}</td>"
            page += "</tr>\n"
        page += "</tbody></table></div>"
        for number, lines in self._explanations():
            page += f"\n<p><strong>[{number}]</strong> {'<br>'.join(map(escaped, lines))}</p>"
        return page

    def _places(self) -> list[int]:
        return [place for place, heading in enumerate(self._table.headings) if heading.text]

    def _marks(self) -> dict[tuple[int, int], int]:
        places = self._table.places
        return {(id(e.row), places[e.column]): n for n, e in enumerate(self._entries, 1)}

    def _rows(self) -> list[list[str]]:
        """The table as it was typed, with each slip's number before it."""
        marks, rows, columns = self._marks(), self._table.rows, []
        for place in self._places():
            cells = _shown([row.cells[place] if place < len(row.cells) else "" for row in rows])
            for i, row in enumerate(rows):
                if mark := marks.get((id(row), place)):
                    cells[i] = f"[{mark}] {cells[i]}"
            columns.append([self._table.headings[place].text, *cells])
        return [list(cells) for cells in zip(*columns, strict=True)]

    def _explanations(self) -> list[tuple[int, list[str]]]:
        pairs = enumerate(zip(self._entries, self.slips, strict=True), 1)
        return [(number, _explained(entry, slip)) for number, (entry, slip) in pairs]


def _shown(cells: list[str]) -> list[str]:
    """A column as typed. Stored numbers get back their trailing zeros, and lose their round-off."""
    stored = [str(cell) for cell in cells if isinstance(cell, Stored)]
    numbers = {cell: float(cell) for cell in stored if math.isfinite(float(cell))}
    decimals = max((-int(Decimal(c).as_tuple().exponent) for c in numbers), default=0)
    if decimals > _MOST_DECIMALS:
        largest = max(1e-3, *map(abs, numbers.values()))
        decimals = 5 - math.floor(math.log10(largest))
    return [fixed(numbers[c], max(decimals, 0)) if c in numbers else c for c in cells]


def _explained(entry: Typed, slip: Slip) -> list[str]:
    place = [f"Trial {slip.trial}", f"loop {slip.loop}" * bool(slip.loop)]
    if "pipe" in entry.row.table and slip.pipe:
        place.append("sum" if slip.pipe == SUM else f"pipe {slip.pipe}")
    figures = 2 - math.floor(math.log10(abs(slip.expected))) if abs(slip.expected) > 1e-9 else 0
    decimals = min(max(round(-math.log10(entry.step)), figures, 0), _MOST_DECIMALS - 2)
    (found,) = _shown([entry.row.cell(entry.column)])
    return [
        f"{', '.join(filter(None, place))}, {slip.column}: {found} "
        f"should be {fixed(slip.expected, decimals)}.",
        slip.cause,
        f"Rule: {slip.rule}.",
    ]
