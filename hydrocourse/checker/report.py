"""What `check_table` returns, and how it looks in a notebook or a terminal."""

import math
from collections import defaultdict
from collections.abc import Iterator
from decimal import Decimal
from typing import Literal, NamedTuple

from hydrocourse.checker.entries import SUM
from hydrocourse.checker.finding import Finding, heading_of
from hydrocourse.checker.marker import Slip
from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.headings import unit_of
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.verdict import NOTHING_YET
from hydrocourse.errors import listed
from hydrocourse.files.cells import Spoilt, Stored
from hydrocourse.formatting import escaped, fixed

# Translucent, so that the theme's own text colour reads against them in light and dark alike.
_SLIP = "background:rgba(213,94,0,0.25);outline:2px solid #d55e00;outline-offset:-2px"
_SLIP += ";white-space:nowrap"
_CHECKED = "background:rgba(0,114,178,0.25)"
_MOST_DECIMALS, _MOST_ROWS, _MOST_COLUMNS, _MOST_EXPLAINED = 8, 150, 120, 3
_WIDEST = 24  # characters; in plain text a longer cell does not widen its column


class _Cell(NamedTuple):
    text: str
    checked: bool = False
    mark: int = 0


class TableCheck:
    """`verdict` is "right", "slips" or "unsure", and `ok` is True if it is "right".

    `slips` lists the wrong cells in order, and `checked` counts the cells that were checked.
    `reading` says how the table was read, `notes` which habits were found, and `doubt` what
    would settle an unsure verdict.
    """

    def __init__(self, title: str, grid: Grid, found: Finding | None, has_network: bool) -> None:
        self._title, self._grid = title, grid
        if found and (not found.checked or (found.doubts and _is_blank(grid))):
            found = None
        self.method = found.method if found else None
        self.doubt = next(iter(found.doubts), "") if found else _nothing_found(grid, has_network)
        self._slips = found.slips if found and not self.doubt else {}
        self._checked = (
            found.checked - (found.slips.keys() - self._slips.keys()) if found else set()
        )
        self._sums = {n for n in self._slips if found and found.claim(n).role.startswith("Σ")}
        self.slips, self.checked = list(self._slips.values()), len(self._checked)
        self.verdict: Literal["right", "slips", "unsure"] = (
            "unsure" if self.doubt else "slips" if self.slips else "right"
        )
        self.ok = self.verdict == "right"
        self.reading = _how_it_was_read(found) if found else ""
        self.notes = [*found.notes, *_not_checked(found)] if found else []

    def __bool__(self) -> bool:
        return self.ok

    @property
    def summary(self) -> str:
        if self.doubt:
            return f"{self._title}: unsure. {self.doubt}"
        count = len(self.slips)
        cells = f"{self.checked} cell{'s' * (self.checked != 1)} checked"
        return f"{self._title}: {count or 'no'} slip{'s' * (count != 1)} in the {cells}."

    def __repr__(self) -> str:
        parts = ["\n".join(filter(None, [self.summary, self.reading, *self.notes]))]
        for name, rows in self._sheets():
            texts = [
                [f"[{c.mark}] " * bool(c.mark) + c.text + " ✓"[c.checked] for c in row]
                for row in rows
            ]
            full = [row for row in texts if sum(map(bool, map(str.strip, row))) > 1] or texts
            widths = [
                max((len(t) for t in c if len(t) <= _WIDEST), default=0)
                for c in zip(*full, strict=True)
            ]
            lines = (" ".join(map(str.rjust, row, widths)).rstrip() for row in texts)
            parts.append("\n".join([*[name] * bool(name), *lines]))
        parts += [f"[{marks}] " + "\n    ".join(lines) for marks, lines in self._explanations()]
        return "\n\n".join(parts)

    def _repr_html_(self) -> str:
        lines = [f"<strong>{escaped(self.summary)}</strong>"]
        lines += map(escaped, filter(None, [self.reading, *self.notes]))
        page = [f"<p>{'<br>'.join(lines)}</p>"]
        for marks, explanation in self._explanations():
            page.append(
                f"<p><strong>[{marks}]</strong> {'<br>'.join(map(escaped, explanation))}</p>"
            )
        for name, rows in self._sheets():
            page += [f"<p>{escaped(name)}</p>"] * bool(name)
            page.append(
                '<div style="overflow-x:auto"><table class="dataframe" style="margin-left:0">'
            )
            page += [f'<tr style="background:none">{_html(row)}</tr>' for row in rows]
            page.append("</table></div>")
        if self.checked:
            key = f'<span style="{_CHECKED}">&nbsp;Shaded cells&nbsp;</span>'
            page.append(f"<p>{key} were checked, and follow from the cells before them.</p>")
        return "\n".join(page)

    def _sheets(self) -> Iterator[tuple[str, list[list[_Cell]]]]:
        """Each sheet as the student laid it out. Of a long one, the start and the slips."""
        grid = self._grid
        marks = {number.place: mark for mark, number in enumerate(self._slips, 1)}
        checked = {number.place for number in self._checked} - marks.keys()
        for count, sheet in enumerate(grid.sheets if self.checked else ()):
            cells = {at[1:]: place for place, at in grid.source.items() if at[0] == count}
            wrong = [at for at, place in cells.items() if place in marks]
            rows = _shown_lines({r for r, _ in cells}, {r for r, _ in wrong}, _MOST_ROWS)
            columns = _shown_lines({c for _, c in cells}, {c for _, c in wrong}, _MOST_COLUMNS)
            table = []
            for column in columns:
                places = [cells.get((row, column), (-1, -1)) for row in rows]
                texts = _shown([grid.text.get(place, "") for place in places])
                both = zip(texts, places, strict=True)
                table.append([_Cell(text, at in checked, marks.get(at, 0)) for text, at in both])
            name = f"Sheet '{sheet.name}'" * (len(grid.sheets) > 1)
            if not cells.keys() <= {(row, column) for row in rows for column in columns}:
                name = f"{name or 'The table'}, in part"
            yield name, [list(row) for row in zip(*table, strict=True)]

    def _explanations(self) -> list[tuple[str, list[str]]]:
        """A mistake of method that recurs is explained once."""
        alike: dict[tuple[str, str], list[tuple[int, Number]]] = defaultdict(list)
        for mark, (number, slip) in enumerate(self._slips.items(), 1):
            alike[slip.cause, slip.rule].append((mark, number))
        found = []
        for cells in alike.values():
            for mark, number in cells if len(cells) <= _MOST_EXPLAINED else cells[:1]:
                lines = _explained(number, self._slips[number], self._grid, number in self._sums)
                if len(cells) > _MOST_EXPLAINED:
                    lines.append(
                        f"The same mistake is in {len(cells) - 1} more of the marked cells."
                    )
                found.append((mark, lines))
        return [(str(mark), lines) for mark, lines in sorted(found)]


def _shown_lines(filled: set[int], wrong: set[int], most: int) -> list[int]:
    """Rows or columns, with one empty one wherever there is a gap."""
    kept = sorted({*sorted(filled)[:most], *sorted(wrong)[:most]})
    return [
        line for i, k in enumerate(kept) for line in [-1] * (i > 0 and kept[i - 1] < k - 1) + [k]
    ]


def _html(row: list[_Cell]) -> str:
    filled = [i for i, cell in enumerate(row) if cell.text]
    if filled == [0] and not (row[0].checked or row[0].mark):
        return f'<td colspan="{len(row)}" style="text-align:left">{escaped(row[0].text)}</td>'
    cells = []
    for text, checked, mark in row if filled else [_Cell("\N{NO-BREAK SPACE}")]:
        style = f' style="{_SLIP if mark else _CHECKED}"' if mark or checked else ""
        shown = f"<strong>[{mark}] {escaped(text)}</strong>" if mark else escaped(text)
        cells.append(f"<td{style}>{shown}</td>")
    return "".join(cells)


def _shown(cells: list[str]) -> list[str]:
    """A column as typed. Stored numbers get back their trailing zeros, and lose their round-off."""
    stored = [str(cell) for cell in cells if isinstance(cell, Stored)]
    numbers = {cell: float(cell) for cell in stored if math.isfinite(float(cell))}
    decimals = max((-int(Decimal(c).as_tuple().exponent) for c in numbers), default=0)
    sizes = [abs(number) for number in numbers.values() if abs(number) > 1e-13] or [1.0]
    if decimals > _MOST_DECIMALS:
        decimals = 5 - math.floor(math.log10(max(1e-3, *sizes)))
    texts = {c: fixed(n, max(decimals, 0)) for c, n in numbers.items()}
    if max(sizes) > 1e4 * min(sizes):  # several quantities share the column
        texts = {cell: f"{number:z.6g}" for cell, number in numbers.items()}
    return [
        "#" if isinstance(c, Spoilt) else " ".join(texts.get(c, c).split())[:200] for c in cells
    ]


def _explained(number: Number, slip: Slip, grid: Grid, is_a_sum: bool) -> list[str]:
    place = [f"Trial {slip.trial}", f"loop {slip.loop}" * bool(slip.loop)]
    if slip.pipe == SUM or (is_a_sum and SUM not in slip.column):
        place.append("sum")
    elif slip.pipe and (slip.loop or slip.pipe not in slip.column):
        place.append(f"pipe {slip.pipe}")
    figures = 2 - math.floor(math.log10(abs(slip.expected))) if abs(slip.expected) > 1e-9 else 0
    decimals = min(max(round(-math.log10(number.step)), figures, 0), _MOST_DECIMALS - 2)
    found = (
        f"{slip.found:.6g}" if isinstance(grid.text[number.place], Stored) else f"{number.digits:g}"
    )
    return [
        f"{', '.join(filter(None, place))}, {slip.column}: {found} "
        f"should be {fixed(slip.expected, decimals)}.",
        slip.cause,
        f"Rule: {slip.rule}.",
    ]


def _is_blank(grid: Grid) -> bool:
    """Whether its numbers could all be those of the trials, the loops and the pipes."""
    results = [number for number in grid.numbers if grid.result(*number.place)]
    return len({n.column for n in results}) < 4 and all(n.value.is_integer() for n in results)


def _nothing_found(grid: Grid, has_network: bool) -> str:
    if cause := grid.unreadable():
        return cause
    if _is_blank(grid):
        return NOTHING_YET
    if not has_network:
        return (
            "No flows and losses were found that obey h = R Qⁿ with an R of the table's. "
            "Give the network."
        )
    return (
        "No flows were found that obey the loss law of this network's pipes. Check that it is the "
        "table's network, and that each trial shows its flows with their losses or their head."
    )


def _how_it_was_read(found: Finding) -> str:
    reading, grid = found.reading, found.reading.grid
    trials, scale = reading.trials, reading.scale
    count = len(reading.loops) or len(reading.pipes.names)
    parts = f"{count} {'loop' if reading.loops else 'pipe'}{'s' * (count > 1)}"
    line = f"Read as {trials} trial{'s' * (trials > 1)} of {parts}"
    line += ", each pipe written once" * (reading.each_pipe_once and count > 1)
    stated = unit_of(grid, reading.rows[0].anchor, "flow")
    if scale.name("head") and reading.pipes.net.units.flow and (reading.pipes.given or stated):
        line += f", with flows in {scale.name('flow')} and heads in {scale.name('head')}"
    return line + "."


def _not_checked(found: Finding) -> Iterator[str]:
    reading, heading = found.reading, heading_of(found.reading)
    if not reading.pipes.given:
        things = (
            "each R, and whether the first flows balance at the junctions"
            if reading.loops
            else "each R, the levels and the demand"
        )
        yield f"With no network, these could not be checked: {things}."
    if names := dict.fromkeys(heading(number) or f"{number.value:g}" for number in found.unread):
        yield f"Not recognised, so not checked: {listed(names, 6)}."
    unused = () if found.method == "nodal" else ("ΔH", "Σ(Q/h)", "Q/h")
    idle = [n for n, (_, claim) in reading.slots.held.items() if claim.role in unused]
    if idle:
        yield f"Nothing could be checked in {listed(dict.fromkeys(map(heading, idle)), 6)}."
