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
FEET = Mistake("feet of water for psi", "A pressure head of 2.31 ft is 1 psi.")
TIMES = Mistake("multiplying by 2.31", "It takes 2.31 ft of water to make 1 psi, so divide.")
SQUARE_FEET = Mistake("lb/ft² for psi", "γ(H − z) is in lb/ft². Divide it by 144 in²/ft².")


def _loss(length: float, inches: float, c: float, gpm: float) -> float:
    return 4.73 * length * (gpm / GPM_PER_CFS) ** 1.852 / (c**1.852 * (inches / 12) ** 4.87)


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
        way.given(H=(level, "ft", "ft"), z=(ground, "ft", "ft"), C=c)
        way.given(**{f"q_{at}": (q, "gpm", "cfs") for at, q in zip("ABC", demands, strict=True)})
        for n in 0, 1, 2:
            way.given(
                **{f"L_{n + 1}": (lengths[n], "ft", "ft"), f"D_{n + 1}": (bores[n], "in", "ft")}
            )
        yield "Work in feet and cfs. Pipe 1 carries all three demands, and pipe 2 only B's."
        slips = {OWN_DEMAND: "q_A", SIDE_DEMAND: "q_A + q_B"}
        yield way.step("Q_1 = q_A + q_B + q_C", "cfs", "the flow in pipe 1", slips)
        yield way.step("Q_2 = q_B", "cfs", "the flow in pipe 2")
        loss = "4.73 * L_{0} * {1}**1.852 / (C**1.852 * D_{0}**4.87)".format
        for i in "12":
            slips = {usual.SQUARE_LAW: loss(i, f"Q_{i}").replace("1.852", "2", 1)}
            yield way.step(f"h_{i} = {loss(i, f'Q_{i}')}", "ft", f"the loss in pipe {i}", slips)
        yield "Walk from the reservoir to B. Pipe 3 is not on the way."
        slips = {OFF_ROUTE: f"H - h_1 - h_2 - {loss(3, 'q_C')}", LAST_PIPE: "H - h_2"}
        yield way.step("H_B = H - h_1 - h_2", "ft", "the head at B", slips)
        slips = {
            usual.NO_ELEVATION: "H_B / 2.31",
            FEET: "H_B - z",
            TIMES: "(H_B - z) * 2.31",
            SQUARE_FEET: "(H_B - z) * 62.4",
        }
        yield way.step("p = (H_B - z) / 2.31", "psi", "the pressure at B", slips)
        return way.result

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
    top, lost = head - 30 * FEET_PER_PSI, _loss(length, aim, c, demand)
    ground = draw("z", top - 2 * lost, top - 1.15 * lost)

    def pressure(bore: float) -> float:
        return (head - ground - _loss(length, bore, c, demand)) / FEET_PER_PSI

    def effect(bore: float) -> str:
        return f"The equations give {fig(pressure(bore), 3)} psi with it."

    def work(way: Way) -> Working:
        way.given(H=(head, "ft", "ft"), z=(ground, "ft", "ft"), p=(30, "psi", "psi"))
        way.given(L=(length, "ft", "ft"), Q=(demand, "gpm", "cfs"), C=c)
        yield "Find how much head the pipe may lose, and the diameter that would lose just that."
        yield way.step("h_p = 2.31 * p", "ft", "the pressure head that the school needs")
        slips = {usual.NO_ELEVATION: "H - h_p"}
        yield way.step("h = H - z - h_p", "ft", "the head that the pipe may lose", slips)
        exact = "12 * (4.73 * L * Q**1.852 / (C**1.852 * h)) ** (1/4.87)"
        yield way.step(f"D_e = {exact}", "inches", "the exact diameter that is needed")
        bore = usual.smallest(way, STOCK, lambda size: size >= way["D_e"])
        way.found("D", bore, "inches", "the stock diameter")
        yield "Round up. The loss in each size confirms it."
        yield Columns({"D (in)": STOCK, "h (ft)": [_loss(length, d, c, demand) for d in STOCK]})
        return way.result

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
