"""The mistakes, formulas and drawings that several lessons' exercises share."""

import math
from collections.abc import Callable, Sequence

from scipy.optimize import brentq

from hydrocourse.exercises.diagram import Diagram, Link, Node, Side, reservoir
from hydrocourse.exercises.marking import Mistake, Way
from hydrocourse.exercises.page import Columns
from hydrocourse.exercises.variants import Draw
from hydrocourse.physics import GRAVITY
from hydrocourse.physics.laws import minor_resistance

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
SIGN = Mistake(
    "a wrong sign", "The size is right. Check which direction the problem counts as positive."
)
SIGN_LOST = Mistake(
    "the sign of a flow lost",
    "A flow and its head loss both change sign when the water runs the other way.",
)
SQUARED = Mistake("Q² for Q|Q|", "When a flow is negative, so is its loss.")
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
SQUARE_LAW = Mistake(
    "exponent 2 for 1.852", "With Hazen-Williams the loss goes as Q^1.852, not as Q²."
)
NO_ELEVATION = Mistake(
    "head and pressure head confused", "The pressure head is H − z, the head above the ground."
)
TOO_SMALL = Mistake(
    "rounding the diameter down", "A size below the diameter that is needed breaks the limit."
)


def darcy_resistance(way: Way, f: float, length: float, bore: float, minor: float = 0) -> float:
    """R = (f L/D + ΣK) / (2gA²) for a bore in mm, open to the usual mistakes."""
    diameter = bore / 1000
    velocity_heads = way(f, {FANNING: f / 4}) * length / diameter
    if minor:
        velocity_heads += way(minor, {NO_MINOR_LOSS: 0})
    return minor_resistance(velocity_heads, way(diameter, {RADIUS: 2 * diameter}), GRAVITY)


def loss(resistance: float, flow: float, exponent: float = 2) -> float:
    """h = R Q |Q|ⁿ⁻¹."""
    return math.copysign(resistance * abs(flow) ** exponent, flow)


def flow_under(drop: float, resistance: float, exponent: float = 2) -> float:
    """The flow that loses `drop`, with its sign."""
    return math.copysign((abs(drop) / resistance) ** (1 / exponent), drop)


def inflows(head: float, levels: Sequence[float], resistances: Sequence[float]) -> list[float]:
    """The flow from each reservoir into a junction at `head`."""
    return [flow_under(level - head, r) for level, r in zip(levels, resistances, strict=True)]


def balanced_head(levels: Sequence[float], resistances: Sequence[float]) -> float:
    """The junction head at which the inflows sum to zero."""
    return brentq(lambda head: sum(inflows(head, levels, resistances)), min(levels), max(levels))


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
