"""An EPANET input file as it is put together: new rows, and those kept from the file read."""

import re
from collections.abc import Callable, Iterable

from hydrocourse.epanet.inp_equivalent import Equivalent, unused
from hydrocourse.epanet.inp_line import Line
from hydrocourse.epanet.inp_source import Comments
from hydrocourse.epanet.inp_text import SECTIONS
from hydrocourse.physics.curves import Points

# These are written afresh from the model. The other sections keep the rows that they had.
_COLUMNS = {
    "JUNCTIONS": "ID Elevation Demand Pattern",
    "RESERVOIRS": "ID Head Pattern",
    "TANKS": "ID Elevation Level MinLevel MaxLevel Diameter MinVolume Curve Overflow",
    "PIPES": "ID From To Length Diameter Roughness MinorLoss Status",
    "PUMPS": "ID From To Parameters",
    "VALVES": "ID From To Diameter Type Setting MinorLoss Curve",
    "DEMANDS": "Junction Demand Pattern",
    "EMITTERS": "Junction Coefficient",
    "LEAKAGE": "Pipe Area Expansion",
    "STATUS": "Link Status",
    "COORDINATES": "Node X Y",
}


def word(cell: object) -> str:
    return cell if isinstance(cell, str) else f"{cell:z.12g}"


def _aligned(cells: Iterable[object]) -> str:
    return " ".join(f"{word(cell):<15}" for cell in cells).rstrip(" ")


class Sheet:
    def __init__(self, given: Equivalent) -> None:
        self._inp, self._encoding = given.source.options.inp, given.encoding
        self._comments = Comments(self._inp, _COLUMNS)
        self._curves = set(given.source.options.curves)
        ids = (*given.node_ids.items(), *given.link_ids.items(), *given.pattern_ids.items())
        renamed = {old: new for old, new in ids if old != new}
        self.rows = {
            section: [] if section in _COLUMNS else _renamed(self._inp.rows(section), renamed)
            for section in SECTIONS
        }
        self._count = 0

    def add(self, section: str, *cells: object) -> None:
        row = _aligned(cells)
        if section in _COLUMNS:
            self.rows[section] += self._comments.around(section, str(cells[0]), row)
        else:
            self.rows[section].append(row)

    def drop(self, section: str, outdated: Callable[[Line], object]) -> None:
        """Take out the kept rows that new ones replace."""
        lines = ((row, Line.of(row)) for row in self.rows[section])
        self.rows[section] = [row for row, line in lines if not (line.words and outdated(line))]

    def curve(self, points: Points, x_unit: float, y_unit: float) -> str:
        """Add a curve, and give its name."""
        self._count += 1
        name = unused(f"C{self._count}", self._curves)
        self._curves.add(name)
        for x, y in points:
            self.add("CURVES", name, x / x_unit, y / y_unit)
        return name

    def contents(self) -> bytes:
        lines = [*self._inp.preamble]
        for section in SECTIONS:
            rows = [*self.rows[section], *self._comments.rest(section)]
            if rows and section in _COLUMNS:
                rows.insert(0, _aligned(f";{_COLUMNS[section]}".split()))
            if rows:
                lines += [f"[{section}]", *rows, ""]
        lines.append("[END]")
        # EPANET refuses a section that it does not know, but never reads past the end.
        for heading, _, body in self._inp.strangers:
            lines += [f"[{heading}]", *body.strip("\n").split("\n")]
        text, tail = "\r\n".join([*lines, ""]), self._inp.tail
        try:
            return text.encode(self._encoding) + tail
        except UnicodeError:
            return text.encode(errors="replace") + tail


def _renamed(rows: list[str], names: dict[str, str]) -> list[str]:
    if not names:
        return rows
    token = re.compile(r'"([^"]*)"|([^ \t;]+)')
    return [token.sub(lambda found: names.get(found[1] or found[2], found[0]), r) for r in rows]
