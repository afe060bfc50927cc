"""The slips that can be made in a calculation, found from its own formulas and data."""

import re
from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cache

from hydrocourse.exercises.formula import Formula, in_symbols
from hydrocourse.exercises.page import fig
from hydrocourse.exercises.working import Datum, Mistake, Way, converted
from hydrocourse.units import ft, psi

USUAL, LIKELY, RARE = range(3)  # how often a slip is made
TERM_LEFT_OUT, WRONG_UNIT = "a term left out", "a wrong unit"

FANNING = Mistake(
    "Fanning's friction factor for Darcy's",
    "Fanning's is a quarter of Darcy's, and goes with 4f L/D. This course uses Darcy's, in f L/D.",
)
RADIUS = Mistake(
    "radius and diameter confused", "D is the full bore, and the area is πD²/4, not πD²."
)
MILLIMETRES = Mistake(
    "millimetres for metres", "Put every length into metres before it goes into a formula."
)
LITRES = Mistake(
    "L/s and m³/s confused",
    "The formulas work in m³/s, and 1 m³/s is 1000 L/s. Check the unit that is asked for, too.",
)
METRES = Mistake("metres for millimetres", "The size is right, but is wanted in mm.")
INCHES = Mistake("inches for feet", "The formulas need every length in feet: divide inches by 12.")
GALLONS = Mistake("gpm for cfs", "The formulas need Q in cfs: divide gpm by 448.8.")
SIGN = Mistake(
    "a wrong sign", "The size is right. Check which direction the problem counts as positive."
)
SIGN_LOST = Mistake(
    "the sign of a flow lost",
    "A flow and its head loss both change sign when the water runs the other way.",
)
SQUARED = Mistake("Q² for Q|Q|", "When a flow is negative, so is its loss.")
SQUARE_LAW = Mistake(
    "exponent 2 for 1.852", "With Hazen-Williams the loss goes as Q^1.852, not as Q²."
)
NO_HALF = Mistake("g for 2g", "The velocity head is V²/2g.")
WRONG_G = Mistake("g in the wrong units", "g is 9.81 m/s², or 32.2 ft/s².")
NATURAL_LOG = Mistake(
    "ln for log₁₀", "The friction formulas use base 10. In Python that is `np.log10`, not `np.log`."
)

# What a symbol is often mistaken for, as a multiple of itself.
_CONFUSED = {"D": (RADIUS, [0.5, 2.0]), "f": (FANNING, [0.25, 4.0]), "g": (WRONG_G, [1 / ft])}
_UNCONVERTED = {"mm": MILLIMETRES, "L/s": LITRES, "in": INCHES, "gpm": GALLONS}
_NAMED = {("L/s", "m³/s"): LITRES, ("m³/s", "L/s"): LITRES, ("mm", "m"): METRES}
_SQUARE_LAW_POWERS = {1.852: 2.0, 0.852: 1.0}
_WEIGHT = 9800.0  # N/m³ of water, between the values that students take
# The other units in which a result may have been left, and its value in each for 1 in its own.
_LEFT_IN = {
    "L/s": {"m³/s": 1e-3, "L/min": 60, "m³/h": 3.6},
    "m³/s": {"L/s": 1e3},
    "mm": {"m": 1e-3},
    "m": {"kPa": _WEIGHT / 1e3, "mm": 1e3, "Pa": _WEIGHT, "bar": _WEIGHT / 1e5, "ft": 1 / ft},
    "ft": {"psi": _WEIGHT * ft / psi, "in": 12, "m": ft},
    "inches": {"ft": 1 / 12},
    "psi": {"ft of water": psi / _WEIGHT / ft, "lb/ft²": 144, "kPa": psi / 1e3},
    "kPa": {"m of water": 1e3 / _WEIGHT, "Pa": 1e3, "bar": 0.01},
    "gpm": {"cfs": converted(1, "gpm", "cfs")},
    "cfs": {"gpm": converted(1, "cfs", "gpm")},
    "kW": {"W": 1e3},
}


@dataclass(frozen=True)
class Slip:
    """A mistake, and what it changes: formulas, data, or the result by a factor.

    One that changes none of these is a mistake that the problem lists itself.
    """

    mistake: Mistake
    rank: int = USUAL
    formulas: Mapping[str, Formula] = field(default_factory=dict)
    data: Mapping[str, float] = field(default_factory=dict)
    factor: float = 1.0


Change = tuple[Formula, Mistake | str, str, int]  # the wrong formula, its name, kind and rank


def slips_in(way: Way, seen: Container[str]) -> Iterator[Slip]:
    """Every single slip in a way that was worked rightly. The student has `seen` some steps."""
    alike: dict[tuple[str, str], list[Slip]] = defaultdict(list)
    for symbol, datum in way.stated.items():
        for factor, mistake, rank in _misread(symbol, datum):  # wherever it is used
            yield (slip := Slip(mistake, rank, data={symbol: way[symbol] * factor}))
            alike[_stem(symbol), str(factor)].append(slip)
    for symbol, step in way.steps.items():
        if step.formula is None:
            continue
        earlier = list(way.values)[: list(way.values).index(symbol)]
        for wrong, name, kind, rank in _changes(step.formula, _Symbols(way, earlier)):
            if isinstance(name, str):
                plain = all(
                    way.is_known(word, seen) for word in re.findall(r"(?:[^\W²³]|′)+", name)
                )
                forms = way.shown(wrong, seen), way.shown(step.formula, seen)
                sides = (f"{symbol} = " * way.is_known(symbol, seen) + form for form in forms)
                advice = "That would be {}, and it should be {}.".format(*sides) * all(forms)
                name = Mistake(f"{name if plain else kind}, in {step.about}", advice, kind)
            yield (slip := Slip(name, rank, {symbol: wrong}))
            # A habit shows in every row of a table: in R_1, R_2 and R_3 alike.
            alike[_stem(symbol), _stem(f"{wrong}")].append(slip)
            if not name.kind:
                alike[name.name, ""].append(slip)
    for group in alike.values():
        formulas = {s: f for slip in reversed(group) for s, f in slip.formulas.items()}
        data = {symbol: value for slip in group for symbol, value in slip.data.items()}
        if len(formulas) + len(data) > 1:
            mistake = group[0].mistake
            if mistake.kind:
                mistake = replace(mistake, name=f"{mistake.name}, and likewise in the others")
            rank = USUAL if mistake == SQUARE_LAW else group[0].rank
            yield Slip(mistake, rank, formulas, data)
    yield from map(Slip, way.passed)


def slips_in_result(unit: str, symbol: str) -> Iterator[Slip]:
    """The wrong sign, and the wrong units: the first is the likeliest."""
    yield Slip(SIGN, factor=-1)
    others = {"mm": 1e3} if unit == "m" and _stem(symbol) in ("D", "L") else _LEFT_IN.get(unit, {})
    for place, (other, factor) in enumerate(others.items()):
        mistake = Mistake(
            f"a value in {other}, where {unit} is asked for",
            f"As a value in {other} it fits. 1 {unit} is {factor:.4g} {other}.",
            WRONG_UNIT,
        )
        yield Slip(_NAMED.get((unit, other), mistake), LIKELY if place else USUAL, factor=factor)


@cache
def _stem(text: str) -> str:
    return re.sub(r"_[^\W_]+", "", text)


def _misread(symbol: str, datum: Datum | None) -> Iterator[tuple[float, Mistake, int]]:
    if _stem(symbol) in _CONFUSED:
        mistake, factors = _CONFUSED[_stem(symbol)]
        yield from ((factor, mistake, USUAL) for factor in factors)
    if datum and datum.unit != datum.wanted:
        size = converted(1, datum.wanted, datum.unit)
        advice = f"The formulas want {datum.wanted}, and 1 {datum.wanted} is {size:g} {datum.unit}."
        stated = f"{fig(datum.stated, 6)} {datum.unit}"
        left = Mistake(f"{stated} not converted", advice, WRONG_UNIT)
        yield size, _UNCONVERTED.get(datum.unit, left), USUAL
        badly = replace(left, name=f"{stated} converted by the wrong factor")
        for factor in (1e-3, 1e3) if datum.unit == "GPa" else (10, 0.1, size**2):
            yield factor, badly, LIKELY if datum.unit == "GPa" else RARE


@dataclass
class _Symbols:
    """What a step could have drawn on."""

    way: Way
    earlier: list[str]

    def unit(self, symbol: str) -> str:
        datum, step = self.way.stated.get(symbol), self.way.steps.get(symbol)
        return datum.wanted if datum else step.unit if step else ""

    def changes(self, symbol: str) -> Iterator[Change]:
        for factor, mistake, rank in _misread(symbol, self.way.stated.get(symbol)):
            here_only = RARE if mistake == RADIUS else rank + (symbol in self.way.stated)
            yield ("*", factor, symbol), mistake, "", here_only
        if symbol in self.way.steps and self.unit(symbol) == "m³/s":
            yield ("*", 1e3, symbol), LITRES, "", LIKELY
        for other in self.earlier:
            speed_and_flow = {self.unit(symbol), self.unit(other)} == {"m/s", "m³/s"}
            if other != symbol and (_stem(other) == _stem(symbol) or speed_and_flow):
                yield other, f"{other} in place of {symbol}", "the wrong quantity used", LIKELY


def _changes(formula: Formula, symbols: _Symbols) -> Iterator[Change]:
    yield from _within(formula, symbols)
    yield ("minus", formula), "the sign reversed", "a wrong sign", LIKELY
    yield ("*", 2.0, formula), "an extra factor of 2", "a wrong factor", RARE
    yield ("/", formula, 2.0), "an extra factor of ½", "a wrong factor", RARE
    if len(terms := _terms(formula)) > 2:
        sizes: Formula = ("abs", terms[0])
        for one in terms[1:]:
            sizes = "+", sizes, ("abs", one)
        yield sizes, "the terms added without their signs", "a wrong sign", LIKELY


def _terms(formula: Formula) -> list[Formula]:
    if isinstance(formula, tuple) and formula[0] in "+-":
        return [*_terms(formula[1]), formula[2]]
    return [formula]


def _within(formula: Formula, symbols: _Symbols) -> Iterator[Change]:
    """The formula with one thing wrong in it, at any depth."""
    if isinstance(formula, str):
        yield from symbols.changes(formula)
    elif isinstance(formula, float):
        if formula in _SQUARE_LAW_POWERS:
            yield _SQUARE_LAW_POWERS[formula], SQUARE_LAW, "", LIKELY
    elif isinstance(formula, tuple):
        yield from _OF_OPERATION.get(formula[0], _of_function)(*formula)
        for place, part in enumerate(formula[1:], 1):
            for wrong, name, kind, rank in _within(part, symbols):
                yield (*formula[:place], wrong, *formula[place + 1 :]), name, kind, rank


def _of_sum(sign: str, first: Formula, second: Formula) -> Iterator[Change]:
    other, did = ("-", "subtracted, not added") if sign == "+" else ("+", "added, not subtracted")
    yield first, f"{in_symbols(second)} left out", TERM_LEFT_OUT, LIKELY
    rest = second if sign == "+" else ("minus", second)
    yield rest, f"{in_symbols(first)} left out", TERM_LEFT_OUT, LIKELY
    yield (other, first, second), f"{in_symbols(second)} {did}", "a wrong sign", LIKELY
    if isinstance(first, tuple) and isinstance(second, tuple) and first[0] == second[0] == "/":
        wrong = "/", first[1], (sign, first[2], second[2])
        if first[1] == second[1]:
            yield wrong, "fractions added by their denominators", "brackets left out", LIKELY
    if len(_terms(first)) == 1:
        flipped = sign, ("minus", first), second
        yield flipped, f"{in_symbols(first)} with the wrong sign", "a wrong sign", LIKELY


def _of_product(sign: str, first: Formula, second: Formula) -> Iterator[Change]:
    if (sign, first, second) == ("*", 2.0, "g"):
        yield "g", NO_HALF, "", USUAL
    if sign == "*" and isinstance(first, tuple) and first[0] == "minus":
        name = f"the factor {in_symbols(first[1])} left out"
        yield ("minus", second), name, "a factor left out", LIKELY
    kept = [(first, second), (second if sign == "*" else ("/", 1.0, second), first)]
    for rest, dropped in kept:
        if isinstance(dropped, tuple) and dropped[0] == "sign":
            yield rest, SIGN_LOST, "", USUAL
        elif dropped != 1.0:
            whole = isinstance(dropped, tuple) and dropped[0] in "+-*/" and dropped is first
            name = f"the factor {in_symbols(dropped)} left out"
            yield rest, name, "a factor left out", RARE if whole else LIKELY
    if sign == "*":
        name = f"dividing by {in_symbols(second)}, not multiplying"
        yield ("/", first, second), name, "a ratio upside down", LIKELY
        if isinstance(first, float):
            name = f"dividing by {in_symbols(first)}, not multiplying"
            yield ("/", second, first), name, "a ratio upside down", LIKELY
    else:
        name = f"multiplying by {in_symbols(second)}, not dividing"
        yield ("*", first, second), name, "a ratio upside down", LIKELY
        yield ("/", second, first), "the ratio upside down", "a ratio upside down", LIKELY
        if isinstance(first, tuple) and first[0] == "*":
            name = f"{in_symbols(('/', first[2], second))} upside down"
            rank = LIKELY if isinstance(second, str) else RARE
            yield ("/", ("*", first[1], second), first[2]), name, "a ratio upside down", rank
    if isinstance(first, tuple) and first[0] in "+-":
        yield (first[0], first[1], (sign, first[2], second)), *_BRACKETS
    if isinstance(second, tuple) and second[0] in ("+-*" if sign == "/" else "+-"):
        yield (second[0], (sign, first, second[1]), second[2]), *_BRACKETS


def _of_power(_: str, base: Formula, power: Formula) -> Iterator[Change]:
    shown = in_symbols(("**", base, power))
    if isinstance(base, str) and _stem(base) == "D":
        yield ("**", ("*", 2.0, base), power), RADIUS, "", USUAL
        if power == 5.0:  # in the area, but not in L/D
            yield ("*", 16.0, ("**", base, power)), RADIUS, "", USUAL
    yield base, f"the power left off {shown}", "a wrong power", LIKELY
    if isinstance(power, tuple):
        others = [power[2], 0.5] if power[:2] == ("/", 1.0) else []
    elif isinstance(power, float):
        near = [power - 1, power + 1, 2.0, float(round(power)), 1 / power, 1.852 * (power == 2)]
        others = [other for other in dict.fromkeys(near) if other not in (0, 1, power)]
    else:
        others = [2.0]
    for other in others:
        wrong = "**", base, other
        yield wrong, f"{in_symbols(wrong)} for {shown}", "a wrong power", LIKELY
    if power == 2.0:
        yield ("*", 2.0, base), f"{in_symbols(base)} doubled, not squared", "a wrong power", RARE


def _of_function(function: str, first: Formula, *others: Formula) -> Iterator[Change]:
    if function == "sqrt":
        yield first, "the square root not taken", "a wrong power", LIKELY
    elif function == "abs":
        yield first, f"{in_symbols(first)} for |{in_symbols(first)}|", "a wrong sign", LIKELY
    elif function == "minus":
        yield first, "the minus sign left out", "a wrong sign", LIKELY
    elif function == "log10":
        yield ("ln", first), NATURAL_LOG, "", USUAL
    elif function == "ln":
        yield ("log10", first), "log₁₀ for ln", "the wrong logarithm", LIKELY
    elif function in ("min", "max"):
        name = "the larger for the smaller" if function == "min" else "the smaller for the larger"
        yield ("max" if function == "min" else "min", first, *others), name, name, LIKELY


_BRACKETS = "the brackets left out", "brackets left out", LIKELY
_OF_OPERATION = {"+": _of_sum, "-": _of_sum, "*": _of_product, "/": _of_product, "**": _of_power}
