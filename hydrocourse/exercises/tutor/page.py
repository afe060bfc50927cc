"""The tutor's table as HTML and as text, and its style."""

import re
from collections.abc import Mapping, Sequence

from hydrocourse.exercises.tutor.cells import Row
from hydrocourse.formatting import escaped

LABEL_WIDTH, CELL_WIDTH = 74, 84  # pixels

# Marks are signs as well as colours. The tints are translucent, to suit either theme.
STYLE = """
.hc-tutor {max-width: 1000px !important}
.hc-tutor .widget-html, .hc-tutor .widget-html-content {margin: 0; min-height: 0}
.hc-sheet {max-height: 410px; overflow: hidden auto !important; padding: 0 14px 0 0;
  scroll-padding: 60px 0; scroll-snap-type: y mandatory; border-top: 1px solid #888}
/* A widget cannot scroll itself. The latest trial is a snap point, but only as it opens. */
.hc-sheet > .hc-grid:nth-last-child(2) {animation: hc-open 0.5s}
@keyframes hc-open {from, to {scroll-snap-align: start}}
.hc-sheet > * {flex: none !important}
.hc-grid {display: grid; align-items: center; overflow: visible !important}
.hc-tutor .hc-grid, .hc-tutor .hc-grid .widget-html-content {font-size: 13px; line-height: 19px;
  white-space: nowrap; font-variant-numeric: tabular-nums; overflow: hidden;
  text-overflow: ellipsis}
.hc-number {text-align: right; padding-right: 19px}
.hc-name {overflow: hidden; text-overflow: ellipsis}
.hc-part {font-style: italic; white-space: normal}
.hc-cell.widget-text {width: auto; height: 23px; margin: 1px 0 0 2px; position: relative}
.hc-cell label {position: absolute; width: 1px !important; clip-path: inset(50%)}
.hc-cell.widget-text input {height: 23px; min-width: 0; padding: 0 17px 0 2px; text-align: right}
.hc-cell::after {position: absolute; right: 3px; line-height: 23px; font-weight: bold;
  font-size: 13px; color: var(--jp-ui-font-color1); pointer-events: none}
.hc-right::after {content: "✓"}
.hc-slip::after {content: "✗"}
.hc-chosen::after {content: "•"}
.hc-filled::after {content: "="}
.hc-waiting::after {content: "…"}
.hc-unread::after {content: "?"}
.hc-right.widget-text input {background: rgba(0, 158, 115, 0.16)}
.hc-filled.widget-text input {font-style: italic}
:is(.hc-slip, .hc-unread).widget-text input {background: rgba(213, 94, 0, 0.22);
  border: 2px solid #d55e00}
.hc-cell.widget-text input:focus {outline: 2px solid #56b4e9 !important; outline-offset: -1px}
.hc-tutor button.jupyter-button {width: auto}
.hc-tutor button.hc-next {align-self: flex-start; margin: 6px 0 44px}
.hc-tutor button.hc-heading {align-self: flex-start; margin: 4px 0 0; padding: 0; height: 22px;
  line-height: 22px; font-weight: bold; background: none; box-shadow: none !important;
  cursor: default}
.hc-side {flex: 1 1 290px; max-width: 460px; min-width: 0}
.hc-side img {margin: 0}
.hc-tutor .hc-replies {max-height: 200px; overflow-y: auto; line-height: 1.35}
"""


def template(columns: Mapping[str, str]) -> str:
    return f"{LABEL_WIDTH}px repeat({len(columns)}, {CELL_WIDTH}px)"


def shown(text: str) -> str:
    return escaped(text.replace("-", "−"))


def headings(columns: Mapping[str, str]) -> str:
    parts = (re.sub(r" \(", "<br>(", escaped(text)) for text in ("", *columns.values()))
    return _grid(columns, "".join(f'<b class="hc-number">{part}</b>' for part in parts))


def worked(heading: str, rows: Sequence[Row], columns: Mapping[str, str]) -> str:
    """A trial that is not to be typed in, set out in line with those that are."""
    parts = [f'<b style="grid-column:1/-1">{escaped(heading)}, worked</b>']
    for row in rows:
        place, kind = ("1", "hc-name") if row.cells else ("1/-1", "hc-part")
        parts.append(
            f'<span class="{kind}" style="grid-column:{place}">{escaped(row.label)}</span>'
        )
        for cell in row.cells:
            style = f"grid-column:{list(columns).index(cell.column) + 2}"
            parts.append(f'<span class="hc-number" style="{style}">{shown(cell.text)}</span>')
    return _grid(columns, "".join(parts))


def _grid(columns: Mapping[str, str], inner: str) -> str:
    return f'<div class="hc-grid" style="grid-template-columns:{template(columns)}">{inner}</div>'


def lines(trials: Mapping[str, Sequence[Row]], columns: Mapping[str, str]) -> list[list[str]]:
    """The table's texts, with a blank for each cell to fill in. A heading is a line of one."""
    table = [["", *columns.values()]]
    for heading, rows in trials.items():
        table.append([heading])
        for row in rows:
            texts = {cell.column: "____" if cell.is_open else cell.text for cell in row.cells}
            table.append([row.label, *(texts.get(name, "") for name in columns if texts)])
    return table


def as_text(table: Sequence[Sequence[str]]) -> str:
    full = [line for line in table if line[1:]]
    first, *widths = (max(map(len, column)) for column in zip(*full, strict=True))
    return "\n".join(
        "  ".join([label.ljust(first), *map(str.rjust, rest, widths)]).rstrip()
        for label, *rest in table
    )


def as_html(table: Sequence[Sequence[str]]) -> str:
    header, *rest = table
    body = "".join(
        f"<tr><td>{escaped(label)}</td>{''.join(f'<td>{shown(t)}</td>' for t in texts)}</tr>\n"
        if texts
        else f'<tr><th colspan="{len(header)}" style="text-align:left">{escaped(label)}</th></tr>\n'
        for label, *texts in rest
    )
    head = "".join(f"<th>{escaped(text)}</th>" for text in header)
    return f"<table><thead><tr>{head}</tr></thead>\n<tbody>{body}</tbody></table>"
