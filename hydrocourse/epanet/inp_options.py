"""The parts of an EPANET file that the elements draw on: options, times, patterns and curves."""

from collections import defaultdict
from dataclasses import replace

from hydrocourse.epanet.inp_text import InpText, Line
from hydrocourse.epanet.inp_units import (
    FLOW_UNITS,
    FORMULAS,
    HEAD_UNITS,
    PRESSURE_UNITS,
    VISCOSITY,
    Dialect,
)
from hydrocourse.errors import unknown
from hydrocourse.network import Network
from hydrocourse.physics.curves import Points

DAY = 86_400
LEAST_PRESSURE_RANGE = 0.1
_MOST_WORDS = 40
# Options by the stem of their first word, and of their second where they have one.
_TWO_WORDS = {"SPEC": "", "EMIT": "BACK", "DEMAND": "MODEL", "MINI": "", "REQ": "", "BACK": ""}
_ONE_WORD = ("UNIT", "HEADL", "PRESSURE", "PATT", "VISC")
# Water quality, display, and the tuning of EPANET's own iteration.
_PASSED_OVER = "QUAL MAP VERI UNBA SEGM TOLER DIFF DAMP FLOWCHANGE HEADERROR TRIAL ACCU HTOL QTOL"
_PASSED_OVER += " RQTOL CHECKFREQ MAXCHECK"


class Options:
    def __init__(self, inp: InpText) -> None:
        self.inp = inp
        self._given: dict[str, Line] = {}
        for line in inp.lines("OPTIONS"):
            self._note(line)
        self.dialect = self._dialect()
        self.multiplier = self._value("DEMAND", "the demand multiplier", 1.0)
        times = {"TIME": 3600, "START": 0, "CLOCK": 0} | _times(inp)
        self.clock = times["CLOCK"] % DAY
        self._factors = _factors(inp, times["START"] // (times["TIME"] or 3600))
        default = self._given["PATT"].words[-1] if "PATT" in self._given else "1"
        self.default_factor = self._factors.get(default, 1.0)
        self._curves: dict[str, list[Line]] = defaultdict(list)
        for line in inp.lines("CURVES"):
            self._curves[line.words[0]].append(line)

    def _note(self, line: Line) -> None:
        """Keep an option's line under its key, cut so that the value is the last word."""
        key, place = line.keyword(0, (*_ONE_WORD, *_TWO_WORDS)), 1
        if key in _TWO_WORDS:
            key, place = line.keyword(1, filter(None, [_TWO_WORDS[key]])) or key, 2
        elif key == "PRESSURE" and line.keyword(1, ["EXP"]):
            key, place = "EXP", 2
        if key and len(line.words) > place:
            self._given[key] = line._replace(words=line.words[: place + 1])
        elif line.keyword(0, ["HYDR"]):
            if line.keyword(1, ["USE"]):
                self.inp.doubt(line, "the saved hydraulics are solved afresh.")
        elif not line.keyword(0, _PASSED_OVER.split()) and (not key or "_" in line.words[0]):
            text = " ".join(line.words)[:60]
            self.inp.doubt(line, f"'{text}' is not known, so it is left out.")

    def states(self, key: str) -> bool:
        return key in self._given

    def _choice(self, key: str, meaning: str, stems: list[str], default: str) -> str:
        return self._given[key].choice(-1, meaning, stems) if key in self._given else default

    def _value(self, key: str, meaning: str, default: float, *, or_zero: bool = True) -> float:
        if key not in self._given:
            return default
        value = self._given[key].size(-1, meaning)
        if not (value or or_zero):
            raise self._given[key].error(f"{meaning} is 0. Give a number above zero.")
        return value

    def _dialect(self) -> Dialect:
        flow = self._choice("UNIT", "the flow unit", [*FLOW_UNITS, "SI"], "GPM")
        dialect = Dialect(
            "LPS" if flow == "SI" else flow,
            self._choice("HEADL", "the head loss formula", [*FORMULAS], "H-W"),
            self._choice("PRESSURE", "the pressure unit", [*PRESSURE_UNITS, *HEAD_UNITS], ""),
            self._value("SPEC", "the specific gravity", 1.0, or_zero=False),
        )
        viscosity = self._value("VISC", "the viscosity", 1.0, or_zero=False)
        unit = VISCOSITY if viscosity > 1e-3 else dialect.length**2  # relative, or absolute
        return replace(dialect, viscosity=viscosity * unit)

    def network(self) -> Network:
        """A network with these options, and no elements yet."""
        dialect = self.dialect
        net = Network(
            dialect.law,
            dialect.gravity,
            density=dialect.weight / dialect.gravity,
            units=dialect.units,
            title=self.inp.title,
            emitter_exponent=self._value("EMIT", "the emitter exponent", 0.5, or_zero=False),
            emitter_backflow=self._choice("BACK", "backflow", ["YES", "NO"], "YES") == "YES",
        )
        if self._choice("MODEL", "the demand model", ["DDA", "PDA"], "DDA") == "DDA":
            return net
        minimum = self._value("MINI", "the minimum pressure", 0.0)
        required = self._value("REQ", "the required pressure", LEAST_PRESSURE_RANGE)
        if required == LEAST_PRESSURE_RANGE:
            required += minimum
        if required <= minimum:
            raise self._given["REQ"].error("the required pressure must be above the minimum.")
        return net.with_pressure_driven_demand(
            required * dialect.pressure,
            minimum=minimum * dialect.pressure,
            exponent=self._value("EXP", "the pressure exponent", 0.5, or_zero=False),
        )

    def factor(self, line: Line, place: int, default: float = 1.0) -> float:
        """The factor at time zero of the pattern that a line names, if it names one."""
        if place >= len(line.words) or not line.words[place]:
            return default
        if line.words[place] not in self._factors:
            raise line.error(unknown("pattern", line.words[place], self._factors))
        return self._factors[line.words[place]]

    def curve(self, line: Line, place: int, x_unit: float, y_unit: float) -> Points:
        """The points, in SI, of the curve that a line names."""
        name = line.word(place, "the name of its curve")
        if name not in self._curves:
            raise line.error(unknown("curve", name, self._curves))
        return sorted(
            (point.value(1, "x") * x_unit, point.value(2, "y") * y_unit)
            for point in self._curves[name]
        )


def _times(inp: InpText) -> dict[str, int]:
    """The pattern time step, the pattern start and the clock at time zero, in seconds."""
    times = {}
    for line in inp.lines("TIMES"):
        key = "CLOCK" if line.keyword(0, ["STAR"]) else None
        if line.keyword(0, ["PATT"]):
            key = "START" if line.choice(1, "the keyword", ["TIME", "STAR"]) == "STAR" else "TIME"
        if key:
            with_unit = line.words[-1][:1].isalpha()
            times[key] = int(line.time(*line.words[-1 - with_unit :]) + 0.5)
    return times


def _factors(inp: InpText, period: int) -> dict[str, float]:
    """Each pattern's factor in this period."""
    patterns: dict[str, list[Line]] = defaultdict(list)
    for line in inp.lines("PATTERNS"):
        if len(line.words) > _MOST_WORDS and period >= _MOST_WORDS - 1:
            remark = f"EPANET reads only {_MOST_WORDS - 1} factors from a line, and so do we."
            inp.doubt(line, remark)
            del line.words[_MOST_WORDS:]
        patterns[line.words[0]].append(line)
    factors = {}
    for name, lines in patterns.items():
        count = sum(len(line.words) - 1 for line in lines)
        if not count:
            raise lines[0].error(f"pattern '{name}' has no factors. Give at least one.")
        place = period % count
        for line in lines:
            if 0 <= place < len(line.words) - 1:
                factors[name] = line.value(place + 1, "a factor")
            place -= len(line.words) - 1
    return factors
