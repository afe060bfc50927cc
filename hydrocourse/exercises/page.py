"""The text of problems, hints and verdicts, for a notebook, a terminal or a printed sheet.

Formulas are written as by hand, with H_J for a subscript and Q^1.852 or Q^(n−1) for a power, so
they need no MathJax. A paragraph may also hold **bold** and `code`.
"""

import html
import math
import re
from collections.abc import Sequence

import pandas as pd

from hydrocourse.formatting import Table, escaped

SUBSCRIPT = re.compile(r"(?<=[^\W_]|′)_([^\W_²³]+)")
_TIES = re.compile(r" = |\d (?:mm?|L/s|ft|gpm|psi|s)\b|\d (?=[ms][²³])")  # no line break in these
_POWER = re.compile(r"\^(?:\(([^()]*)\)|(\w+(?:\.\d+)?))")
_STYLE = """
body { font: 10pt/1.4 system-ui, sans-serif; color: #111; background: white;
       max-width: 46em; margin: 2em auto; padding: 0 1em }
h1 { font-size: 16pt; margin-bottom: 0 }
h2 { font-size: 12pt; border-top: 1px solid #888; padding-top: 0.6em; break-after: avoid }
p, td { overflow-wrap: break-word }
p { margin: 0.5em 0 }
h2 + .small { break-after: avoid }
section, tr { break-inside: avoid }
img { display: block; width: 85%; margin: 0.5em auto }
table { border-collapse: collapse; margin: 0.6em 0 }
th, td { border-bottom: 1px solid #ccc; padding: 0.15em 0.7em; text-align: right }
.key th, .key td { text-align: left }
.key td:nth-child(2) { max-width: 16em }
sub, sup { line-height: 0 }
pre { white-space: pre-wrap; font-size: 9pt }
.small { font-size: 9pt; color: #555 }
@page { margin: 16mm }
@media print { body { margin: 0; max-width: none } }
"""


def fig(value: float, figures: int = 4) -> str:
    """A number to a few significant figures, with a true minus sign.

    >>> fig(-0.0123456), fig(123456.7), fig(2.5), fig(1e-15)
    ('−0.01235', '123500', '2.5', '0')
    """
    if abs(value) < 1e-11:
        return "0"
    text = f"{value:.{figures}g}"
    if "e" in text and 1e-7 < abs(value) < 1e9:
        decimals = max(0, figures - 1 - math.floor(math.log10(abs(value))))
        text = f"{float(text):.{decimals}f}"
    return text.replace("-", "−")


class Lines:
    """Formulas, set off from the text, one to a line."""

    def __init__(self, *lines: str) -> None:
        self.lines = lines

    def __str__(self) -> str:
        return "\n".join(f"    {line}" for line in self.lines)

    def html(self) -> str:
        lines = "<br>\n".join(map(_marked_up, self.lines))
        return f'<p style="margin-left:2em;line-height:1.7">{lines}</p>'


class Columns:
    """A table, from its columns by heading. The first column names the rows."""

    def __init__(self, columns: dict[str, Sequence[float | str]]) -> None:
        self.columns = columns

    def _table(self) -> Table:
        cells = {
            heading: [cell if isinstance(cell, str) else fig(cell) for cell in column]
            for heading, column in self.columns.items()
        }
        return Table(pd.DataFrame(cells).set_index(next(iter(cells))))

    def __str__(self) -> str:
        return repr(self._table())

    def html(self) -> str:
        return _raised_and_lowered(self._table()._repr_html_())


class Verbatim:
    """Code, or anything that a student wrote, shown exactly as it is."""

    def __init__(self, text: str) -> None:
        self.text = text

    def __str__(self) -> str:
        return self.text

    def html(self) -> str:
        return f"<pre>{html.escape(self.text)}</pre>"  # MathJax leaves <pre> alone


Block = str | Lines | Columns | Verbatim


class Page:
    """Paragraphs, formulas and tables that show themselves as a cell's last line."""

    def __init__(self, *blocks: Block) -> None:
        self.blocks = blocks

    def __repr__(self) -> str:
        return "\n\n".join(
            re.sub(r"\*\*(.+?)\*\*", r"\1", block) if isinstance(block, str) else str(block)
            for block in self.blocks
        )

    def _repr_html_(self) -> str:
        return "\n".join(
            _paragraph(block) if isinstance(block, str) else block.html() for block in self.blocks
        )


def _paragraph(text: str) -> str:
    unbroken = _TIES.sub(lambda tie: tie[0].replace(" ", "\N{NO-BREAK SPACE}"), text)
    return f"<p>{_marked_up(unbroken)}</p>"


def _marked_up(text: str) -> str:
    pieces = escaped(text).split("`")
    pieces[::2] = [_raised_and_lowered(piece) for piece in pieces[::2]]
    pieces[1::2] = [f"<code>{piece}</code>" for piece in pieces[1::2]]
    return re.sub(r"\*\*(.+?)\*\*", r"<strong>\1</strong>", "".join(pieces))


def _raised_and_lowered(text: str) -> str:
    return _POWER.sub(r"<sup>\1\2</sup>", SUBSCRIPT.sub(r"<sub>\1</sub>", text))


def document(title: str, parts: Sequence[str]) -> str:
    """A whole page to print or hand in, which needs no other file."""
    head = f'<meta charset="utf-8"><title>{title}</title><style>{_STYLE}</style>'
    lines = ["<!doctype html>", f'<html lang="en-GB"><head>{head}</head><body><h1>{title}</h1>']
    return "\n".join([*lines, *parts, "</body></html>\n"])
