"""An EPANET input file as it is put together: new rows, and those kept from the file read."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable

from hydrocourse.epanet.inp_equivalent import Equivalent, unused
from hydrocourse.epanet.inp_source import Comments
from hydrocourse.epanet.inp_text import Line, split_words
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
# EPANET must meet an element before anything that names it.
_ORDER = "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES TAGS DEMANDS EMITTERS LEAKAGE STATUS"
_ORDER += " ROUGHNESS PATTERNS CURVES CONTROLS RULES ENERGY QUALITY SOURCES REACTIONS MIXING TIMES"
_ORDER += " REPORT OPTIONS COORDINATES VERTICES LABELS BACKDROP"


def word(cell: object) -> str:
    return cell if isinstance(cell, str) else f"{cell:z.12g}"


def _aligned(cells: Iterable[object]) -> str:
    return " ".join(f"{word(cell):<15}" for cell in cells).rstrip(" ")


class Sheet:
    def __init__(self, given: Equivalent) -> None:
        self._given, self._source = given, given.source
        self._comments = Comments(self._source, list(_COLUMNS))
        self.rows: dict[str, list[str]] = defaultdict(list)
        self._curves: set[str] = set()
        if self._source:
            inp = self._source.options.inp
            self._curves = set(self._source.options.curves)
            ids = (*given.node_ids.items(), *given.link_ids.items(), *given.pattern_ids.items())
            renamed = {old: new for old, new in ids if old != new}
            for section in set(_ORDER.split()) - _COLUMNS.keys():
                self.rows[section] = _renamed(inp.rows(section), renamed)
        self._count = 0

    def add(self, section: str, *cells: object) -> None:
        row = _aligned(cells)
        if section in _COLUMNS:
            self.rows[section] += self._comments.around(section, str(cells[0]), row)
        else:
            self.rows[section].append(row)

    def drop(self, section: str, outdated: Callable[[Line], object]) -> None:
        """Take out the kept rows that new ones replace."""
        self.rows[section] = [
            row
            for row in self.rows[section]
            if not (words := split_words(row.partition(";")[0]))
            or not outdated(Line("", section, 0, words))
        ]

    def curve(self, points: Points, x_unit: float, y_unit: float) -> str:
        """Add a curve, and give its name."""
        self._count += 1
        name = unused(f"C{self._count}", self._curves)
        self._curves.add(name)
        for x, y in points:
            self.add("CURVES", name, x / x_unit, y / y_unit)
        return name

    def contents(self) -> bytes:
        inp = self._source.options.inp if self._source else None
        lines = [*inp.preamble] if inp else []
        for section in _ORDER.split():
            rows = [*self.rows[section], *self._comments.rest(section)]
            if rows and section in _COLUMNS:
                rows.insert(0, _aligned(f";{_COLUMNS[section]}".split()))
            if rows:
                lines += [f"[{section}]", *rows, ""]
        lines.append("[END]")
        # EPANET refuses a section that it does not know, but never reads past the end.
        for heading, _, body in inp.strangers if inp else ():
            lines += [f"[{heading}]", *body.strip("\n").split("\n")]
        text, tail = "\r\n".join([*lines, ""]), inp.tail if inp else b""
        try:
            return text.encode(self._given.encoding) + tail
        except UnicodeError:
            return text.encode(errors="replace") + tail


def _renamed(rows: list[str], names: dict[str, str]) -> list[str]:
    if not names:
        return rows
    token = re.compile(r'"([^"]*)"|([^ \t;]+)')
    return [token.sub(lambda found: names.get(found[1] or found[2], found[0]), r) for r in rows]
