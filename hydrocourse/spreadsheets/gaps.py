"""What a network's tables leave unsaid, and whether an unused column seems to be saying it."""

import math
import re
from collections.abc import Container, Iterable, Mapping, Sequence
from typing import NamedTuple

from hydrocourse.errors import InputError, listed
from hydrocourse.files.headed_table import BLANKS, Row
from hydrocourse.files.headings import Heading, key, sizes, unit_named
from hydrocourse.files.numerals import split_unit
from hydrocourse.spreadsheets.columns import loosely, words_of
from hydrocourse.spreadsheets.network_table import NetworkTable, roughly
from hydrocourse.spreadsheets.node_rows import is_reservoir
from hydrocourse.spreadsheets.pipe_rows import states

PUMP = re.compile(r"pump|booster|^power")
_RECORD = re.compile(
    r"^(no|sno|row|index|age|id|number|unnamed\d+)$|cost|price|year|install|date|zone|comment|note|"
    r"remark|descr|material|street|location|address|owner|label|name|area|volume|capacity|chainage"
)
_DEMAND = re.compile(r"demand|consum|draw|flow|discharge|usage|use$|supply|popul|^q.?$")
_LEVEL = re.compile(r"level|head|hgl|grade|depth|surface|wl$|pressure|height|above")
_NO_LEVEL = re.compile(
    r"diam|width|radius|^[xy]|coord|easting|northing|pattern|quality|ground|floor|bed|bottom"
)
_GROUND = re.compile(r"elev|ground|altitude|invert")
_OF_LINK = re.compile(r"rough|loss|pump|valve|diam|length|status")
_FITTINGS = re.compile(r"minor|fitting|bend|elbow|equivalentl|losscoef|^setting")
_ONE_WAY = re.compile(r"checkvalve|nonreturn|oneway|reflux|^nrv|^cv$")
_SWITCH = re.compile(
    r"revers|backflow|backward|opening|^(is)?open|onoff|operational|isolated|ofservice"
)
_NIL = BLANKS | {"no", "n", "false", "none", "nil", "open"}


class Column(NamedTuple):
    """A column that was not used, and its cells by the name in their row."""

    where: str
    heading: Heading
    cells: list[tuple[str, str]]
    is_first: bool

    @property
    def words(self) -> str:
        return key(self.heading.words)

    @property
    def is_record(self) -> bool:
        """Whether it only counts the rows, or records what cannot bear on a flow."""
        numbers = [roughly(cell) - place for place, (_, cell) in enumerate(self.cells[:100])]
        if self.is_first and set(numbers) in ({0}, {1}) and not self.heading.unit:
            return True
        is_hydraulic = any(words.search(self.words) for words in (_DEMAND, _LEVEL, _OF_LINK))
        return bool(_RECORD.search(self.words)) and not is_hydraulic

    def units(self, names: Container[str] | None = None) -> set[str]:
        """The units of the numbers, other than zeros, that stand beside these names."""
        return {
            split_unit(cell)[1] or self.heading.unit
            for name, cell in self.cells
            if (names is None or name in names) and re.match(r"[-+−.,0\s]*[1-9]", cell)
        }

    def error(self, message: str) -> InputError:
        return InputError(f"{self.where}: '{self.heading.text}' was not used, {message}")


class Gaps:
    """The junctions with no demand or no elevation, if none has; the reservoirs with no level."""

    def __init__(self, tables: Mapping[str, Sequence[NetworkTable]]) -> None:
        nodes = [(row, is_reservoir(t, row)) for t in tables["nodes"] for row in t.rows]
        junctions = [row for row, is_fixed in nodes if not is_fixed]
        fixed = [row for row, is_fixed in nodes if is_fixed]
        links = [row for table in tables["pipes"] for row in table.rows]
        pumps = {loosely(row.cell("name")) for t in tables.get("pumps", []) for row in t.rows}
        self.names = {"nodes": _names(junctions + fixed), "pipes": _names(links)}
        flows = (row.cell(column) for row in junctions for column in ("demand", "inflow"))
        self.undrawn = _names(junctions if all(map(_is_nil, flows)) else [])
        is_flat = not any(row.has("elevation") or row.has("level") for row in junctions)
        self.flat = _names(junctions if is_flat else [])
        levelled = (row for row in fixed if not (row.has("head") or row.has("elevation")))
        self.levels = {loosely(row.cell("name")): roughly(row.cell("level")) for row in levelled}
        dry = (row for row in fixed if not any(map(row.has, ("head", "level", "depth"))))
        self.dry = {loosely(row.cell("name")): row for row in dry}
        self.shut = _names(row for row in links if "closed" in states(row))
        self.one_way = _names(row for row in links if "check valve" in states(row))
        self.unpumped = _names(row for row in links if not row.has("pump head")).keys() - pumps
        self.no_fittings = not any(row.has("minor loss") for row in links)
        self.valves = {t.sheet.label for t in tables["pipes"] if t.kind == "valve"}
        self.depths = {(loosely(row.cell("name")), row.cell("depth")) for row in fixed}
        self.is_still = bool(self.undrawn) and len(fixed) < 2

    def check(self, column: Column, role: str) -> None:
        """Raise an InputError if the column seems to fill a gap."""
        if role == "nodes":
            self._check_node_column(column)
        elif role == "pipes":
            self._check_link_column(column)

    def _check_node_column(self, column: Column) -> None:
        units = column.units(self.undrawn)
        unknown = {unit for unit in units if not unit_named(unit)}
        is_likely = _DEMAND.search(column.words) or (self.is_still and not column.is_record)
        if units & sizes("flow").keys() or (unknown and is_likely):
            raise column.error(
                "and no junction has a demand. If it gives what leaves at each, head it 'Demand' "
                "in the table of nodes, with the unit that it is in. If not, take it out."
            )
        if names := self._without_level(column):
            raise column.error(
                f"so the head of {listed(names)} would be only its "
                "elevation. Add a column 'Head' with the height of the water surface above the "
                "datum, counting any depth of water or p/ρg."
            )
        is_floor = _GROUND.search(column.words) or re.search("floor|base|bottom", column.words)
        if is_floor and any(
            roughly(c) > self.levels.get(name, math.inf) for name, c in column.cells
        ):
            raise column.error(
                "and is above a reservoir's level, which may then be a depth. Give the height of "
                "the water surface above the datum, under 'Head'."
            )
        if column.units(self.flat) & sizes("head").keys() and _GROUND.search(column.words):
            raise column.error(
                "and no junction has an elevation. If it gives their heights, head it "
                "'Elevation' in the table of nodes, with its unit. If not, take it out."
            )

    def _without_level(self, column: Column) -> list[str]:
        """The reservoirs that have only an elevation, and beside it what may be their level."""
        if _NO_LEVEL.search(column.words) and "above" not in column.words:
            return []
        names, is_record = [], column.is_record
        for name, cell in column.cells:
            if name in self.dry and roughly(cell) != roughly(self.dry[name].cell("elevation")):
                units = column._replace(cells=[(name, cell)]).units()
                heights = units & {"", *sizes("head"), *sizes("pressure")}
                is_height = heights or (units and _LEVEL.search(column.words))
                in_words = _LEVEL.search(cell.lower()) and re.search(r"\d", cell)
                if in_words or (is_height and (not is_record or split_unit(cell)[1])):
                    names.append(self.dry[name].cell("name"))
        return names

    def _check_link_column(self, column: Column) -> None:
        said = [(name, cell) for name, cell in column.cells if not _is_nil(cell)]
        unshut = {key(cell) for name, cell in said if name not in self.shut}
        two_way = {key(cell) for name, cell in said if name not in self.one_way}
        is_k = "k" in words_of(column.heading.words) and column.words not in ("k", "kd")
        if unshut & {"closed", "shut"} or (unshut and re.search("closed|shut", column.words)):
            remedy = "To close a pipe, write 'closed' under 'Status'"
        elif (two_way and _ONE_WAY.search(column.words)) or any(map(_ONE_WAY.match, two_way)):
            remedy = "For a pipe that flows one way only, write 'check valve' under 'Status'"
        elif _SWITCH.search(column.words) and not column.is_record and _is_switch(column):
            remedy = "Write 'open', 'closed' or 'check valve' under 'Status'"
        elif PUMP.search(column.words) and any(name in self.unpumped for name, _ in said):
            remedy = "Give each pump's head under 'Pump head', or its curve in a table of pumps"
        elif (is_k or _FITTINGS.search(column.words)) and column.units() and not column.is_record:
            if not (self.no_fittings or column.where.startswith(tuple(self.valves))):
                return
            remedy = "Give the sum of each link's coefficients K under 'Minor loss'"
        else:
            return
        raise column.error(f"and may change the flows. {remedy}, and take this column out.")


def _names(rows: Iterable[Row]) -> dict[str, str]:
    return {loosely(row.cell("name")): row.cell("name") for row in rows}


def _is_switch(column: Column) -> bool:
    """Whether a column says no, or zero, for some links and not for others."""
    return len({_is_nil(cell) for _, cell in column.cells}) > 1


def _is_nil(cell: str) -> bool:
    return cell.lower() in _NIL or not split_unit(cell)[0].strip("0.,")
