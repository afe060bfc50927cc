"""The mistakes, formulas and drawings that several lessons' exercises share."""

import math
from collections.abc import Callable, Iterable, Sequence

from hydrocourse.exercises.diagram import Diagram, Link, Node, Side, reservoir
from hydrocourse.exercises.marking import Mistake, Way
from hydrocourse.exercises.page import Columns, Lines
from hydrocourse.exercises.slips import (
    FANNING,
    LITRES,
    MILLIMETRES,
    RADIUS,
    SIGN,
    SIGN_LOST,
    SQUARE_LAW,
    SQUARED,
)
from hydrocourse.exercises.variants import Draw

NO_MINOR_LOSS = Mistake("the minor losses left out", "Add ΣK to f L/D.")
NO_PUMP = Mistake(
    "the pump left out", "The pump adds its head H_p to the water that passes through it."
)
PUMP_SIGN = Mistake(
    "the pump's head with the wrong sign",
    "The head rises across a pump, in the direction in which it drives the water.",
)
NO_DEMAND = Mistake(
    "the demand left out", "The demand leaves the junction, so subtract it from the inflows."
)
NO_ELEVATION = Mistake(
    "head and pressure head confused", "The pressure head is H − z, the head above the ground."
)
GAUGE = Mistake("gauge pressure in the gas law", "Add the atmosphere's 10.3 m first.")
TOO_SMALL = Mistake(
    "rounding the diameter down", "A size below the diameter that is needed breaks the limit."
)


def resistance_step(way: Way, pipe: object = "", *, minor: bool = False) -> Lines:
    """The step R = (f L/D + ΣK) / (2gA²), from the data `f`, `L_pipe`, `D_pipe` and `ΣK`."""
    i, about = (f"_{pipe}", f"pipe {pipe}") if pipe else ("", "the pipe")
    if minor:
        formula = f"(f * L{i} / D{i} + ΣK) / (2 * g * A{i}**2)"
        slips = {NO_MINOR_LOSS: formula.replace(" + ΣK", "")}
        return way.step(f"R{i} = {formula}", "s²/m⁵", f"the resistance of {about}", slips)
    formula = f"8 * f * L{i} / (π**2 * g * D{i}**5)"
    return way.step(f"R{i} = {formula}", "s²/m⁵", f"the resistance of {about}")


def inflow_step(way: Way, pipe: object, head: str = "H_J") -> Lines:
    """The step from a junction's `head` to the flow into it, from `H_pipe` and `R_pipe`."""
    drop = f"H_{pipe} - {head}"
    equation = f"Q_{pipe} = sign({drop}) * sqrt(abs({drop}) / R_{pipe})"
    return way.step(equation, "m³/s", f"the flow toward J in pipe {pipe}")


def given_reservoirs(way: Way, levels: Sequence[float], resistances: Sequence[float]) -> None:
    way.given(**numbered("H", levels, "m"), **numbered("R", resistances, "s²/m⁵"))


def numbered(symbol: str, values: Iterable[float], unit: str = "") -> dict[str, tuple[float, str]]:
    """Data for `way.given`, one for each pipe: L_1, L_2 and so on."""
    return {f"{symbol}_{pipe}": (value, unit) for pipe, value in enumerate(values, 1)}


def loss(resistance: float, flow: float, exponent: float = 2) -> float:
    """h = R Q |Q|ⁿ⁻¹."""
    return math.copysign(resistance * abs(flow) ** exponent, flow)


def flow_under(drop: float, resistance: float, exponent: float = 2) -> float:
    """The flow that loses `drop`, with its sign."""
    return math.copysign(math.pow(abs(drop) / resistance, 1 / exponent), drop)


def inflows(head: float, levels: Sequence[float], resistances: Sequence[float]) -> list[float]:
    """The flow from each reservoir into a junction at `head`."""
    return [flow_under(level - head, r) for level, r in zip(levels, resistances, strict=True)]


def root(falling: Callable[[float], float], low: float, high: float) -> float:
    """Where a falling function crosses zero. By bisection, so that marking needs no SciPy."""
    for _ in range(40):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return middle


def balanced_head(levels: Sequence[float], resistances: Sequence[float]) -> float:
    """The junction head at which the inflows sum to zero."""
    return root(lambda head: sum(inflows(head, levels, resistances)), min(levels), max(levels))


def draw_reservoirs(draw: Draw) -> tuple[list[float], list[float]]:
    """Three falling levels (m), and the resistances (s²/m⁵) of their pipes."""
    levels = [draw("H1", 80, 95), draw("H2", 55, 65), draw("H3", 25, 40)]
    return levels, draw.each("R", "123", 400, 1500, 50)


def reservoir_table(levels: Sequence[float], resistances: Sequence[float]) -> Columns:
    return Columns({"Pipe": list("123"), "Reservoir level (m)": levels, "R (s²/m⁵)": resistances})


def smallest(way: Way, sizes: Sequence[int], passes: Callable[[int], bool]) -> int:
    """The first stock size that passes. A mistake may leave none, and then the last is taken."""
    place = next((i for i, size in enumerate(sizes) if passes(size)), len(sizes) - 1)
    return sizes[way(place, {TOO_SMALL: max(place - 1, 0)})]


def stock_effect(sizes: Sequence[int], effect: Callable[[float], str]) -> Callable[[float], str]:
    return lambda size: effect(size) if size in sizes else "It is not one of the stock sizes."


def three_reservoirs(levels: Sequence[float | str], *, demand: str = "", pump: str = "") -> Diagram:
    """Reservoirs 1, 2 and 3 round a junction. With a `pump`, reservoir 1 is the lowest."""
    centre = 3.9, 0.75
    places = [(1.3, 0.1 if pump else 1.9), (6.7, 1.9 if pump else 1.5), (6.7, 0.1)]
    if pump:
        centre, places[2] = (3.9, 0.9), (6.7, 0.6)
    sides: list[Side] = ["above", "above", "below"]
    parts: list[Node | Link] = []
    for number, (place, level, side) in enumerate(zip(places, levels, sides, strict=True), 1):
        label = level if isinstance(level, str) else f"H_{number} = {level} m"
        pumped = pump and number == 1
        text = f"Pipe {number}\n{pump}" if pumped else f"Pipe {number}"
        parts.append(reservoir(place, label, "below" if place[1] < 1 else "above"))
        parts.append(Link(place, centre, text, side, "pump" if pumped else "none"))
    parts.append(Node(centre, "J", draw_off="below" if demand else None, outflow=demand))
    return Diagram("Three reservoirs, each joined by its own pipe to the junction J", *parts)


def in_parallel(flow: str, first: float, second: float) -> Diagram:
    return Diagram(
        "Two pipes in parallel between A and B",
        Link((1, 0), (2.4, 0), flow),
        Link((5.6, 0), (7, 0), flow),
        *(Link((x, -0.45), (x, 0.45), symbol="none") for x in (2.4, 5.6)),
        Link((2.4, 0.45), (5.6, 0.45), f"R_1 = {first}"),
        Link((2.4, -0.45), (5.6, -0.45), f"R_2 = {second}", "below"),
        Node((2.4, 0), "A", "right"),
        Node((5.6, 0), "B", "left"),
    )
