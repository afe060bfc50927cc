"""The parts of an EPANET file that the elements draw on: options, times, patterns and curves."""

import math
from collections import defaultdict
from dataclasses import replace

from hydrocourse.epanet.inp_line import Line, named, number
from hydrocourse.epanet.inp_text import InpText
from hydrocourse.epanet.inp_units import (
    FLOW_UNITS,
    FORMULAS,
    HEAD_UNITS,
    PRESSURE_UNITS,
    VISCOSITY,
    Dialect,
)
from hydrocourse.network import Network
from hydrocourse.network.rules import DAY, HOUR
from hydrocourse.network.schedule import Schedule, Times
from hydrocourse.physics.curves import Points

LEAST_PRESSURE_RANGE = 0.1
_MOST_WORDS = 40
# Options by the stem of their first word, and of their second where they have one.
_TWO_WORDS = {"SPEC": "", "EMIT": "BACK", "DEMAND": "MODEL", "MINI": "", "REQ": "", "BACK": ""}
_ONE_WORD = ("UNIT", "HEADL", "PRESSURE", "PATT", "VISC")
# Water quality, display, and the tuning of EPANET's own iteration.
_PASSED_OVER = "QUAL MAP VERI UNBA SEGM TOLER DIFF DAMP FLOWCHANGE HEADERROR TRIAL ACCU HTOL QTOL"
_PASSED_OVER += " RQTOL CHECKFREQ MAXCHECK"
TIMES = {"duration": "Duration", "time_step": "Hydraulic Timestep", "rule_step": "Rule Timestep"}
TIMES |= {"pattern_step": "Pattern Timestep", "pattern_start": "Pattern Start"}
TIMES |= {"report_step": "Report Timestep", "report_start": "Report Start"}
TIMES |= {"clock": "Start ClockTime"}


def option_key(line: Line) -> tuple[str | None, int]:
    """The key of an option that bears on the hydraulics, and the place of its value."""
    key = line.keyword(0, (*_ONE_WORD, *_TWO_WORDS))
    if key in _TWO_WORDS:
        return line.keyword(1, filter(None, [_TWO_WORDS[key]])) or key, 2
    return ("EXP", 2) if key == "PRESSURE" and line.keyword(1, ["EXP"]) else (key, 1)


def is_stray(line: Line) -> bool:
    """Whether a line among the options is none that EPANET knows."""
    key, place = option_key(line)
    if (key and len(line.words) > place) or line.keyword(0, ["HYDR", *_PASSED_OVER.split()]):
        return False
    return not key or "_" in line.words[0]


def time_key(line: Line) -> str | None:
    """The field of `Times` that a line sets."""
    if kind := {"PATT": "pattern", "REPO": "report"}.get(line.words[0][:4].upper()):
        end = {"TIME": "step", "STAR": "start"}.get(line.keyword(1, ["TIME", "STAR"]) or "")
        return end and f"{kind}_{end}"
    keys = {"DURA": "duration", "HYDR": "time_step", "RULE": "rule_step", "STAR": "clock"}
    return keys.get(line.words[0][:4].upper())


class Options:
    def __init__(self, inp: InpText) -> None:
        self.inp = inp
        self._given: dict[str, Line] = {}
        for line in inp.lines("OPTIONS"):
            self._note(line)
        self.dialect = self._dialect()
        self.multiplier = self._value("DEMAND", "the demand multiplier", 1.0)
        stated_at = self._given["DEMAND"].row if self.states("DEMAND") else 0
        for line in inp.lines("DEMANDS"):
            if is_multiplier(line) and line.row > stated_at:
                self.multiplier = line.size(1, "the demand multiplier")
        times = _times(inp)
        self.schedule = Schedule(times, _patterns(inp, times.period(0)))
        self.schedule.flow_rounding = self.dialect.rounding
        self.default_name = self._given["PATT"].words[-1] if "PATT" in self._given else "1"
        self.default = self.default_name if self.default_name in self.schedule.patterns else None
        self.curves: dict[str, list[Line]] = {}
        for line in inp.lines("CURVES"):
            self.curves.setdefault(line.words[0], []).append(line)

    def _note(self, line: Line) -> None:
        """Keep an option's line under its key, cut so that the value is the last word."""
        key, place = option_key(line)
        if key and len(line.words) > place:
            self._given[key] = line._replace(words=line.words[: place + 1])
        elif line.keyword(0, ["HYDR"]) and line.keyword(1, ["USE"]):
            self.inp.doubt(line, "the saved hydraulics are solved afresh.")
        elif is_stray(line):
            self.inp.doubt(line, f"'{line.text}' is not known, so it is left out.")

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
        net.schedule = self.schedule.copy()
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

    def pattern(self, line: Line, place: int) -> str | None:
        """The pattern that a line names, if it names one."""
        if place >= len(line.words) or not line.words[place]:
            return None
        named(line, place, "pattern", self.schedule.patterns)
        return line.words[place]

    def curve(self, line: Line, place: int, x_unit: float, y_unit: float) -> Points:
        """The points, in SI, of the curve that a line names."""
        line.word(place, "the name of its curve")
        return sorted(
            (point.value(1, "x") * x_unit, point.value(2, "y") * y_unit)
            for point in named(line, place, "curve", self.curves)
        )


def is_multiplier(line: Line) -> bool:
    """EPANET 2.2 takes the demand multiplier from among the demands too."""
    return line.words[0].upper() in ("MULT", "MULTIPLY", "MULTIPLIER")


def _times(inp: InpText) -> Times:
    given: dict[str, int] = {}

    def read(line: Line) -> None:
        if line.keyword(0, ["PATT", "REPO"]):
            line.choice(1, "the keyword", ["TIME", "STAR"])
        if key := time_key(line):
            with_unit = line.words[-1][:1].isalpha()
            given[key] = int(line.time(*line.words[-1 - with_unit :]) + 0.5)
        elif not line.keyword(0, ["QUAL", "STAT", "MINI"]):
            raise line.error(f"'{line.text}' is not known. Correct it, or take it out.")

    for line in inp.lines("TIMES"):
        if line.keyword(0, ["PATT", "STAR"]):
            read(line)
        else:
            with inp.only_for_a_day(line):
                read(line)
    times = Times(duration=0)._replace(**given)
    pattern_step = times.pattern_step or HOUR
    return times._replace(
        time_step=times.time_step or HOUR,
        pattern_step=pattern_step,
        report_step=times.report_step or pattern_step,
        clock=times.clock % DAY,
    )


def _patterns(inp: InpText, first_period: int) -> dict[str, tuple[float, ...]]:
    lines: dict[str, list[Line]] = defaultdict(list)
    for line in inp.lines("PATTERNS"):
        if len(line.words) > _MOST_WORDS:
            remark = f"EPANET reads only {_MOST_WORDS - 1} factors from a line, and so do we."
            inp.doubt(line, remark)
            del line.words[_MOST_WORDS:]
        lines[line.words[0]].append(line)
    return {name: _factors(inp, each, first_period) for name, each in lines.items()}


def _factors(inp: InpText, lines: list[Line], first_period: int) -> tuple[float, ...]:
    factors = [number(word) for line in lines for word in line.words[1:]]
    if not factors:
        raise lines[0].error(f"pattern '{lines[0].words[0]}' has no factors. Give at least one.")
    if None in factors:
        places = [(line, place) for line in lines for place in range(1, len(line.words))]
        line, place = places[first_period % len(places)]
        line.value(place, "a factor")
        line, place = places[factors.index(None)]
        with inp.only_for_a_day(line):
            line.value(place, "a factor")
    return tuple(math.nan if factor is None else factor for factor in factors)
