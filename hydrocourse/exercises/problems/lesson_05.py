"""Branched networks."""

import math

from hydrocourse.exercises.diagram import Diagram, Line, Link, Node, note, reservoir
from hydrocourse.exercises.functions import Write
from hydrocourse.exercises.marking import (
    Calculate,
    Choose,
    Design,
    Mistake,
    Option,
    Way,
    Working,
)
from hydrocourse.exercises.page import Columns, Lines, fig
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.variants import Draw

US_FORMULA = "h = 4.73 L Q^1.852 / (C^1.852 D^4.87), with h, L and D in ft and Q in cfs"
US_UNITS = "1 cfs is 448.8 gpm, and 1 psi is 2.31 ft of water"
GPM_PER_CFS, FEET_PER_PSI = 448.8, 2.31
STOCK = 4, 6, 8, 10, 12, 16

OWN_DEMAND = Mistake(
    "the demands further on left out", "A pipe carries every demand that lies beyond it."
)
SIDE_DEMAND = Mistake(
    "the demand at C left out", "Pipe 1 carries the demands at A, B and C together."
)
OFF_ROUTE = Mistake(
    "the loss in pipe 3 taken off", "Only the pipes between the reservoir and B count."
)
LAST_PIPE = Mistake("the loss in pipe 1 left out", "The head at A is below the reservoir's level.")
INCHES = Mistake(
    "inches for feet", "The constant 4.73 needs D in feet. With inches the losses all but vanish."
)
GALLONS = Mistake("gpm for cfs", "The constant 4.73 needs Q in cfs: divide gpm by 448.8.")
FEET = Mistake("feet of water for psi", "A pressure head of 2.31 ft is 1 psi.")
TIMES = Mistake("multiplying by 2.31", "It takes 2.31 ft of water to make 1 psi, so divide.")
SQUARE_FEET = Mistake("lb/ft² for psi", "γ(H − z) is in lb/ft². Divide it by 144 in²/ft².")


def _loss(way: Way, length: float, inches: float, c: float, gpm: float) -> float:
    diameter = way(inches / 12, {INCHES: inches})
    flow = way(gpm / GPM_PER_CFS, {GALLONS: gpm})
    return 4.73 * length * flow ** way(1.852, {usual.SQUARE_LAW: 2}) / (c**1.852 * diameter**4.87)


def _tree(level: float, labels: list[str]) -> Diagram:
    source, a, b, c = (1, 0.9), (3.4, 0.9), (6.2, 1.4), (6.2, 0.3)
    return Diagram(
        "A reservoir feeding junction A, from which pipes branch to B and C",
        reservoir(source, f"{level} ft"),
        Link(source, a, "Pipe 1"),
        Link(a, b, "Pipe 2"),
        Link(a, c, "Pipe 3", "below"),
        Node(a, "A", draw_off="below", outflow=labels[0]),
        Node(b, "B", draw_off="right", outflow=labels[1]),
        Node(c, "C", draw_off="right", outflow=labels[2]),
    )


def branch_pressure(draw: Draw) -> Problem:
    level, ground, c = draw("H", 300, 320, 5), draw("z", 110, 135, 5), draw("C", 100, 120, 10)
    demands = [draw("qA", 300, 400, 25), draw("qB", 550, 650, 25), draw("qC", 250, 350, 25)]
    lengths, bores = [draw("L1", 1800, 2300, 100), draw("L2", 600, 900, 100), 800], [8, 8, 6]

    def work(way: Way) -> Working:
        slips = {OWN_DEMAND: demands[0], SIDE_DEMAND: demands[0] + demands[1]}
        flows = [way(sum(demands), slips), demands[1]]
        losses = [_loss(way, lengths[i], bores[i], c, flows[i]) for i in (0, 1)]
        yield "Continuity gives the flows: pipe 1 carries all three demands, and pipe 2 only B's."
        yield Columns(
            {
                "Pipe": ["1", "2"],
                "Q (gpm)": flows,
                "Q (cfs)": [q / GPM_PER_CFS for q in flows],
                "D (ft)": [bore / 12 for bore in bores[:2]],
                "h (ft)": losses,
            }
        )
        aside = _loss(way, lengths[2], bores[2], c, demands[2])
        head = level - way(sum(losses), {OFF_ROUTE: sum(losses) + aside, LAST_PIPE: losses[1]})
        above = head - way(ground, {usual.NO_ELEVATION: 0})
        yield "Walk from the reservoir to B. Pipe 3 is not on the way."
        yield Lines(
            f"H_B = {level} − {fig(losses[0])} − {fig(losses[1])} = {fig(head)} ft",
            f"p_B = ({fig(head)} − {ground}) / 2.31 = {fig(above / FEET_PER_PSI)} psi",
        )
        units = {FEET: above, TIMES: above * FEET_PER_PSI, SQUARE_FEET: above * 62.4}
        return way(above / FEET_PER_PSI, units)

    return Problem(
        "The pressure at the end of a branch",
        [
            f"A reservoir at {level} ft supplies {demands[0]} gpm at A, {demands[1]} gpm at B and "
            f"{demands[2]} gpm at C. B is at an elevation of {ground} ft. Every pipe has a "
            f"Hazen-Williams C of {c}. Use {US_FORMULA}; {US_UNITS}.",
            Columns(
                {
                    "Pipe": list("123"),
                    "From": ["Reservoir", "A", "A"],
                    "To": list("ABC"),
                    "L (ft)": lengths,
                    "D (in)": bores,
                }
            ),
        ],
        _tree(level, [f"{demand} gpm" for demand in demands]),
        Calculate("What is the pressure at B?", "psi", work),
        [
            "In a branched network the flows come from continuity alone. Start at the far ends.",
            "Convert to cfs and feet, and find the losses in pipes 1 and 2.",
            "Take the losses and B's elevation from the reservoir's level, then convert to psi.",
        ],
    )


def size_a_branch(draw: Draw) -> Problem:
    head, c = draw("H", 280, 320, 5), draw("C", 100, 140, 10)
    aim = draw.unstated("size", 8, 10, 12)
    length, demand = draw("L", 3000, 5000, 100), draw("q", 8 * aim**2, 10 * aim**2, 50)
    # Clear of both neighbouring sizes, so that rounding cannot change the choice.
    top, lost = head - 30 * FEET_PER_PSI, _loss(Way(), length, aim, c, demand)
    ground = draw("z", top - 2 * lost, top - 1.15 * lost)

    def pressure(bore: float) -> float:
        return (head - ground - _loss(Way(), length, bore, c, demand)) / FEET_PER_PSI

    def effect(bore: float) -> str:
        return f"The equations give {fig(pressure(bore), 3)} psi with it."

    def work(way: Way) -> Working:
        spare = top - way(ground, {usual.NO_ELEVATION: 0})
        yield "Find how much head the pipe may lose, and then the loss in each size."
        yield Lines(f"h ≤ {head} − {ground} − 30 × 2.31 = {fig(spare)} ft")
        losses = {bore: _loss(Way(), length, bore, c, demand) for bore in STOCK}
        yield Columns({"D (in)": STOCK, "h (ft)": list(losses.values())})
        return usual.smallest(way, STOCK, lambda bore: losses[bore] <= spare)

    return Problem(
        "A new branch",
        [
            f"A new pipe, {length} ft long with a Hazen-Williams C of {c}, is to deliver {demand} "
            f"gpm to a school at an elevation of {ground} ft. It starts from a main in which the "
            f"head stays at {head} ft. The stock diameters are {', '.join(map(str, STOCK))} in. "
            f"Use {US_FORMULA}; {US_UNITS}."
        ],
        Diagram(
            "A branch from a main to a school",
            Link((1.8, -0.5), (1.8, 0.5), symbol="none"),
            Link((1.8, 0), (5.6, 0), f"{length} ft, D = ?"),
            Node((1.8, 0), f"Main\nH = {head} ft", "left"),
            Node((5.6, 0), f"School\nz = {ground} ft", draw_off="right", outflow=f"{demand} gpm"),
        ),
        Design(
            "What is the smallest stock diameter that leaves the school at least 30 psi?",
            "inches",
            work,
            tolerance=0,
            seeks="least",
            effect=usual.stock_effect(STOCK, effect),
        ),
        [
            "Turn 30 psi into feet, and find the least head that the school needs.",
            "The rest may be lost in the pipe. Try a size in the middle of the list first.",
        ],
    )


def my_pump_fit(shutoff: float, qa: float, ha: float, qb: float, hb: float) -> tuple[float, float]:
    from math import log

    exponent = log((shutoff - hb) / (shutoff - ha)) / log(qb / qa)
    return (shutoff - ha) / qa**exponent, exponent


def pump_fit(draw: Draw) -> Problem:
    shutoff, flow = draw("H0", 200, 350, 10), draw("Q1", 2, 4, 0.5)

    def parabola(shutoff: float, qa: float, ha: float, *_: float) -> tuple[float, float]:
        return (shutoff - ha) / qa**2, 2

    curve = tuple((2.4 + 0.18 * i, 1.6 - 1.2 * (i / 18) ** 1.8) for i in range(19))
    return Problem(
        "A curve through three points",
        [
            "A pump's curve is to have the form H_p = H_0 − cQ^N. A test gives the shut-off head "
            "H_0 and two more points, (Q_a, H_a) and (Q_b, H_b), in any consistent units."
        ],
        Diagram(
            "A pump curve falling from its shut-off head through two test points",
            Line(((2.4, 1.9), (2.4, 0), (6, 0)), "outline"),
            Line(curve),
            Node(curve[0], "H_0", "left"),
            Node(curve[9]),
            note((curve[9][0], curve[9][1] + 0.1), "(Q_a, H_a)", "right"),
            Node(curve[16]),
            note((curve[16][0], curve[16][1] + 0.1), "(Q_b, H_b)", "right"),
            note((6, 0), "Flow", "right"),
            note((2.4, 1.85), "Head"),
        ),
        Write(
            my_pump_fit,
            "the pair `c, N`",
            [
                (50, 0.1, 46, 0.2, 34),
                (shutoff, flow, shutoff - 40, 2 * flow, shutoff - 125),
                (80, 0.05, 74, 0.12, 30),
            ],
            {
                Mistake("a parabola assumed", "The second point is there to fix N."): parabola,
                Mistake("c and N exchanged", "Return c first."): (
                    lambda *case: my_pump_fit(*case)[::-1]
                ),
                Mistake("H for H_0 − H", "It is the fall from H_0 that goes as Q^N."): (
                    lambda h0, qa, ha, qb, hb: (
                        (h0 - ha) / qa ** (n := math.log(hb / ha) / math.log(qb / qa)),
                        n,
                    )
                ),
            },
            [
                "At each point H_0 − H = cQ^N. Dividing one equation by the other removes c.",
                Lines("N = ln[(H_0 − H_b) / (H_0 − H_a)] / ln(Q_b/Q_a)", "c = (H_0 − H_a) / Q_a^N"),
            ],
        ),
        [
            "Write H_0 − H = cQ^N at both points, and divide one by the other.",
            "Take logarithms to bring N down. Either point then gives c.",
        ],
    )


def negative_pressure(draw: Draw) -> Problem:
    level, pressure = draw("H", 280, 340, 10), draw("suction", 25, 60)
    literal = Mistake(
        "taking the number for a physical state",
        "A perfect vacuum is −14.7 psi, and no tap delivers water from a pipe under suction.",
    )
    reversal = Mistake(
        "confusing pressure with flow",
        "The demands alone fixed every flow, before any pressure was worked out.",
    )
    arithmetic = Mistake(
        "blaming the arithmetic", "The walk from the source is exact. What did it assume?"
    )
    options = [
        Option("The network cannot deliver these demands. B will get less than it asks for."),
        Option(f"B gets its demand, at {pressure} psi below atmospheric pressure.", literal),
        Option("The water in pipe 2 runs backwards, from B toward A.", reversal),
        Option("The calculation has not converged, and needs more trials.", arithmetic),
    ]
    return Problem(
        "A pressure below zero",
        [
            f"A reservoir at {level} ft feeds junction A, from which pipe 2 leads to B and pipe 3 "
            f"to C. With the peak demands, the calculated pressure at B is −{pressure} psi. The "
            "data and the arithmetic have been checked."
        ],
        _tree(level, ["", f"p = −{pressure} psi", ""]),
        Choose(
            "What does the result mean?",
            draw.shuffled(options),
            [
                "The method takes every demand as met, and finds the head that this would cost. "
                f"Here it costs {pressure} × 2.31 = {fig(pressure * FEET_PER_PSI, 3)} ft more than "
                "there is above the ground at B.",
                f"No such state exists: −{pressure} psi is below a perfect vacuum, −14.7 psi. The "
                "assumption is what fails. The outflow at B falls until the losses fit the head "
                "available, and the remedy is a larger pipe or more head.",
            ],
        ),
        [
            "What is the lowest gauge pressure that water can have?",
            "Which quantities did the method take as given, whatever the pressure?",
        ],
    )


PROBLEMS = branch_pressure, size_a_branch, pump_fit, negative_pressure
