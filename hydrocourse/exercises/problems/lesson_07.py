"""Newton's method and linear theory."""

import math

from hydrocourse.exercises.diagram import Diagram, Link, Node, Part, Side, note, reservoir
from hydrocourse.exercises.functions import Write, overruled
from hydrocourse.exercises.marking import Calculate, Choose, Mistake, Option, Way, Working
from hydrocourse.exercises.page import Columns, Lines, fig
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.problems.lesson_06 import FALL_SIGN, NO_FALL, NO_N, TwoLoops
from hydrocourse.exercises.variants import Draw

DIAGONAL = Mistake(
    "the off-diagonal terms left out", "That is Hardy Cross. The shared pipe couples the loops."
)
COUPLING_SIGN = Mistake(
    "the off-diagonal terms with the wrong sign",
    "The loops run through the shared pipe in opposite directions, so these terms are −h′.",
)
NO_AVERAGE = Mistake(
    "the averaging left out", "Without it the flows swing between two values for ever."
)
OTHER_LOOP = Mistake("loop II's correction for loop I's", "Loop I is the one through A.")
ASSUMED = Mistake("the assumed flow for the solved one", "Solve trial 2's equations with it.")
MEAN = Mistake("the last result averaged too", "That mean is the flow that trial 3 would assume.")
OTHER_PIPE = Mistake("the two pipes exchanged", "The pipe with the larger R carries less.")
EXACT = Mistake("the true flow for the trial's", "Two trials do not reach it. Stop after trial 2.")
ONE_TRIAL = Mistake("stopping after one trial", "Linearise again about the mean, and solve again.")


def hardy_cross_or_newton(draw: Draw) -> Problem:
    net = TwoLoops(draw)
    first, second = net.slope("I"), net.slope("II")
    shared = fig(-2 * net.resistances[2] * net.litres[2] / 1000)
    equations = Mistake(
        "taking a different method for different equations",
        "Both stop only when the losses round every loop add up to zero.",
    )
    continuity = Mistake(
        "forgetting what a loop correction preserves",
        "A ΔQ round a loop enters and leaves each node on it, whichever method found it.",
    )
    derivative = Mistake("overlooking Σh′", "Hardy Cross's denominator is itself a derivative.")
    options = [
        Option("Newton allows for the effect of each correction on the other loop."),
        Option("Hardy Cross converges on approximate flows, and Newton on exact ones.", equations),
        Option("Hardy Cross keeps continuity in every trial, and Newton does not.", continuity),
        Option("Newton uses the slopes of the losses, and Hardy Cross needs none.", derivative),
    ]
    return Problem(
        "Hardy Cross or Newton?",
        [*net.story(), "The two ΔQ equations can be solved by Hardy Cross or by Newton's method."],
        net.diagram(),
        Choose(
            "What is the chief difference? No arithmetic is needed.",
            draw.shuffled(options),
            [
                "Both linearise the same equations, Σh = 0 round each loop. Here the Jacobian is",
                Columns(
                    {
                        "Loop": ["I", "II"],
                        "∂Σh/∂ΔQ_I": [first, shared],
                        "∂Σh/∂ΔQ_II": [shared, second],
                    }
                ),
                f"Hardy Cross keeps the diagonal and drops the {shared} of the shared pipe. That "
                "leaves one division for each loop, which suits a calculator, but each correction "
                "upsets the next loop and the error falls only by a steady factor. Newton solves a "
                "linear system in every trial, and near the answer doubles its correct digits each "
                "time. Both keep continuity, and both end at the same flows.",
            ],
        ),
        [
            "If the flow round loop II changes, does Σh round loop I change?",
            "Write the 2 × 2 Jacobian. Which of its terms appear in ΔQ = −Σh / Σh′?",
        ],
    )


def newton_step(draw: Draw) -> Problem:
    net = TwoLoops(draw)

    def work(way: Way) -> Working:
        net.give(way)
        for loop in "I", "II":
            yield from net.sums(way, loop)
        yield (
            "The Jacobian has each loop's Σh′ on its diagonal. Off the diagonal is the shared "
            "pipe's h′, negative because the loops run through it in opposite directions."
        )
        slips = {DIAGONAL: "0", COUPLING_SIGN: "2 * R_BC * Q_BC", NO_N: "-R_BC * Q_BC"}
        yield way.step("J_12 = -2 * R_BC * Q_BC", "s/m²", "the off-diagonal term", slips)
        yield Lines("Σh′_I ΔQ_I + J_12 ΔQ_II = −Σh_I", "J_12 ΔQ_I + Σh′_II ΔQ_II = −Σh_II")
        yield way.step("det = Σh′_I * Σh′_II - J_12**2", "s²/m⁴", "the determinant")
        first, second = "J_12 * Σh_II - Σh′_II * Σh_I", "J_12 * Σh_I - Σh′_I * Σh_II"
        slips = {OTHER_LOOP: f"({second}) / det"}
        yield way.step(f"ΔQ_I = ({first}) / det", "m³/s", "loop I's correction", slips)
        return way.result

    return Problem(
        "One step of Newton's method",
        net.story(),
        net.diagram(),
        Calculate("What is Newton's first correction to loop I, with its sign?", "L/s", work),
        [
            "Find Σh and Σh′ for each loop, as for Hardy Cross.",
            "A correction to loop II changes Σh of loop I by −h′_BC ΔQ_II, and vice versa.",
            "Solve the two equations J ΔQ = −Σh together.",
        ],
    )


def linear_theory_trials(draw: Draw) -> Problem:
    resistances = [draw("R1", 1800, 3000, 100), draw("R2", 100, 200, 10)]
    demand = draw("q", 100, 300, 20)

    def work(way: Way) -> Working:
        way.given(q=(demand, "L/s"), **usual.numbered("R", resistances, "s²/m⁵"))
        yield (
            "With r = R|Q| held at the assumed flows, equal losses mean r_1 Q_1 = r_2 Q_2. With "
            "Q_1 + Q_2 = q this gives Q_1 = q r_2 / (r_1 + r_2). In trial 1 the flows are equal, "
            "so each r is in proportion to its R."
        )
        yield way.step("Q_solved = q * R_2 / (R_1 + R_2)", "m³/s", "pipe 1's flow from trial 1")
        about, slips = "the flow that trial 2 assumes in pipe 1", {NO_AVERAGE: "Q_solved"}
        yield way.step("Q_mean = (q / 2 + Q_solved) / 2", "m³/s", about, slips)
        yield way.step("r_1 = R_1 * Q_mean", "s/m²", "pipe 1's R|Q| in trial 2")
        yield way.step("r_2 = R_2 * (q - Q_mean)", "s/m²", "pipe 2's R|Q| in trial 2")
        solved = "q * r_2 / (r_1 + r_2)"
        slips = {
            ONE_TRIAL: "Q_solved",
            ASSUMED: "Q_mean",
            MEAN: f"(Q_mean + {solved}) / 2",
            EXACT: "q / (1 + sqrt(R_1 / R_2))",
            OTHER_PIPE: f"q - {solved}",
        }
        yield way.step(f"Q_1 = {solved}", "m³/s", "pipe 1's flow from trial 2", slips)
        exact = demand / (1 + math.sqrt(resistances[0] / resistances[1]))
        yield (
            f"The true flow, {fig(exact)} L/s, lies between the assumed and the solved flow in "
            "both trials. That is why averaging works."
        )
        return way.result

    return Problem(
        "Two trials of linear theory",
        [
            f"Two pipes in parallel share {demand} L/s. Each loses h = RQ|Q|, with R_1 = "
            f"{resistances[0]} and R_2 = {resistances[1]} s²/m⁵. Trial 1 of linear theory assumes "
            "equal flows. Trial 2 assumes the mean of the flows that trial 1 assumed and found."
        ],
        usual.in_parallel(f"{demand} L/s", *resistances),
        Calculate("What flow in pipe 1 do trial 2's linear equations give?", "L/s", work),
        [
            "Replace each loss by rQ, with r = R|Q| from the assumed flow.",
            "The linear equations are r_1 Q_1 = r_2 Q_2 and Q_1 + Q_2 = q.",
            "Average, work out both r again, and solve once more. Do not average that result.",
        ],
    )


def my_network_flows(
    resistances: list[float], demands: list[float], lift: float, shutoff: float, c: float
) -> list[float]:
    import numpy as np

    ends = ["AB", "BC", "AD", "BE", "CF", "DE", "EF", "FT", "SA"]
    M = np.array([[(end[1] == node) - (end[0] == node) for end in ends] for node in "ABCDEF"])
    R, H0 = np.array([*resistances, c]), np.array([0] * 8 + [shutoff])
    fixed = np.array([0] * 7 + [-lift, 0])
    Q, H = np.full(9, 0.1), np.zeros(6)
    for _ in range(20):
        e, slope = fixed - M.T @ H + H0 - R * Q * abs(Q), 2 * R * abs(Q)
        dH = np.linalg.solve(-(M / slope) @ M.T, demands - M @ (Q + e / slope))
        Q, H = Q + (e - M.T @ dH) / slope, H + dH
    return list(Q[:8])


def eight_node_network(draw: Draw) -> Problem:
    resistances = draw.each("R", range(1, 9), 200, 900, 50)
    demands, lift = draw.each("q", "ABCDEF", 0.01, 0.03, 0.005), draw("lift", 25, 35)
    model, ends = my_network_flows, ["AB", "BC", "AD", "BE", "CF", "DE", "EF", "FT"]
    at = {"S": (0.7, 1.3), "T": (7.2, 0)}
    at |= {name: (2.3 + 1.65 * (i % 3), 1.3 * (i < 3)) for i, name in enumerate("ABCDEF")}
    parts: list[Part] = [reservoir(at["S"], "Sump S"), reservoir(at["T"], "Tank T, higher")]
    parts.append(Link(at["S"], at["A"], "Pump", symbol="pump"))
    for number, (start, end) in enumerate(map(tuple, ends), 1):
        side: Side = "left" if at[start][0] == at[end][0] else "above"
        parts.append(Link(at[start], at[end], str(number), side))
    for name in "ABCDEF":
        side = "above" if name in "ABC" else "below"
        parts.append(Node(at[name], draw_off=side))
        parts.append(note((at[name][0] + 0.14, at[name][1]), name, side))
    return Problem(
        "Eight nodes, eight pipes and a pump",
        [
            "A pump with H_p = `shutoff` − `c` Q² draws from sump S and delivers straight to A. "
            "The surface of tank T is `lift` metres above the sump's. `demands` lists the "
            "outflows at A to F (m³/s), and `resistances` lists R in h = RQ|Q| for pipes 1 to 8.",
            Columns(
                {"Pipe": list("12345678"), "From": [e[0] for e in ends], "To": [e[1] for e in ends]}
            ),
            "This is not the lesson's network: the pipes have other numbers, and the tank is at F. "
            "Write down the equations, in ΔQ, H or Q as you prefer, and solve them by any method "
            "of this lesson.",
        ],
        Diagram("A pump feeding two loops of six junctions, with a tank at the far end", *parts),
        Write(
            model,
            "a list of the flows in pipes 1 to 8, in m³/s and positive from From to To",
            [
                (resistances, demands, lift, 90, 300),
                (resistances[::-1], [0.06] * 6, lift + 20, 70, 300),
            ],
            {
                NO_FALL: overruled(model, lift=0),
                FALL_SIGN: lambda rs, qs, lift, *pump: model(rs, qs, -lift, *pump),
                usual.NO_DEMAND: overruled(model, demands=[0] * 6),
                Mistake("the pump held at its shut-off head", "H_p falls as the flow rises."): (
                    overruled(model, c=1e-6)  # the method divides by the pump's slope
                ),
                usual.SIGN_LOST: lambda *case: [abs(flow) for flow in model(*case)],
            },
            [
                "The gradient method needs only the ends of each link. The pump is a ninth link, "
                "from S to A, with resistance `c` and the lift `shutoff`. Heads are measured from "
                "the sump, so the only fixed head that counts is the tank's, at the end of pipe 8."
            ],
        ),
        [
            "The gradient method needs no loops. Copy the lesson's into your function.",
            "Give it this network's `M`, with a row for each of A to F and the pump as a ninth "
            "column. `R` ends with `c`, and `H0` with `shutoff`.",
            "With the sump at zero, `fixed` is −`lift` for pipe 8 and zero for the rest. Start "
            "every flow at 0.1 m³/s, make 20 trials, and leave the pump out of the result.",
        ],
    )


PROBLEMS = hardy_cross_or_newton, newton_step, linear_theory_trials, eight_node_network
