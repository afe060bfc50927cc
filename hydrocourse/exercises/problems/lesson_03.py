"""The relative head-resistance method."""

from hydrocourse.exercises.functions import Write, overruled
from hydrocourse.exercises.marking import Calculate, Choose, Design, Mistake, Option, Way, Working
from hydrocourse.exercises.page import Lines, fig
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.variants import Draw

NO_ALPHA = Mistake("α left out", "Only the fraction α of the imbalance is taken off the pivot.")
ADDED = Mistake(
    "the correction added", "A surplus at J means too much inflow, so subtract α ΣQ from the pivot."
)
PIVOT_OMITTED = Mistake("the pivot left out of ΣQ", "ΣQ is the sum over every pipe.")
PIVOT_REPEATED = Mistake(
    "the pivot twice in ΣQ", "The pivot's own level gives its flow back, so add that flow once."
)
CORRECTION_ONLY = Mistake(
    "the correction for the flow", "−α ΣQ is the change. Add it to the pivot's present flow."
)
LOSS_ADDED = Mistake(
    "the pivot's loss added", "The head falls along the flow, so H_J = H_1 − R_1 Q|Q|."
)
BEST_ALPHA = Mistake(
    "the best α for the largest", "α* converges fastest. The trials still converge up to 2α*."
)
PIVOT_TWICE = Mistake(
    "the pivot counted twice", "The 1 in 1/α* is the pivot's own term. Sum over the other pipes."
)
RESISTANCE_FOR_SLOPE = Mistake(
    "R for the slope h′", "The slope of h = RQ|Q| is 2R|Q|, so it depends on the flow as well."
)


def rhrm_trial(draw: Draw) -> Problem:
    levels = [draw("H1", 20, 30), draw("H2", 80, 85), draw("H3", 42, 48)]
    resistances = [draw("R1", 100, 200, 10), *draw.each("R", "23", 2000, 3000, 100)]
    pump, flow = draw("Hp", 50, 55), draw("Q1", 0.2, 0.26, 0.01)
    alpha = draw("α", 0.35, 0.5, 0.05)

    def work(way: Way) -> Working:
        usual.given_reservoirs(way, levels, resistances)
        lift = way(pump, {usual.NO_PUMP: 0, usual.PUMP_SIGN: -pump})
        way.given(H_p=(lift, "m"), Q_1=(flow, "m³/s"), α=alpha)
        yield "The pivot's flow fixes the junction head."
        yield way.step("H_J = H_1 + H_p - R_1 * Q_1**2", "m", "the junction head")
        yield "That head fixes the other two flows."
        yield from (usual.inflow_step(way, pipe) for pipe in "23")
        slips = {PIVOT_OMITTED: "Q_2 + Q_3"}
        yield way.step("ΣQ = Q_1 + Q_2 + Q_3", "m³/s", "the imbalance", slips)
        about, slips = "the change in the pivot's flow, with its sign", {NO_ALPHA: "-ΣQ"}
        yield way.step("ΔQ = -α * ΣQ", "m³/s", about, slips | {ADDED: "α * ΣQ"})
        slips = {CORRECTION_ONLY: "ΔQ"}
        yield way.step("Q_next = Q_1 + ΔQ", "m³/s", "the pivot's next flow", slips)
        return way.result

    return Problem(
        "One trial, with a pump in the pivot",
        [
            f"A pump in pipe 1 drives water toward J and adds a constant {pump} m. Each pipe loses "
            f"h = RQ|Q|, and flows count as positive toward J. Pipe 1 is the pivot, α = {alpha}, "
            f"and this trial starts from Q_1 = {flow} m³/s.",
            usual.reservoir_table(levels, resistances),
        ],
        usual.three_reservoirs(levels, pump=f"H_p = {pump} m"),
        Calculate("With what flow in pipe 1 does the next trial start?", "L/s", work),
        [
            "Walk from reservoir 1 to J, gaining the pump's head and losing RQ², to find H_J.",
            "Find Q_2 and Q_3 from H_J, each with its sign, and add all three flows.",
            "The next flow is Q_1 − α ΣQ.",
        ],
    )


def my_rhrm_step(flow: float, alpha: float, levels: list[float], resistances: list[float]) -> float:
    head = levels[0] - resistances[0] * flow * abs(flow)
    imbalance = flow
    for level, resistance in zip(levels[1:], resistances[1:], strict=True):
        size = (abs(level - head) / resistance) ** 0.5
        imbalance += size if level > head else -size
    return flow - alpha * imbalance


def rhrm_step(draw: Draw) -> Problem:
    levels, resistances = usual.draw_reservoirs(draw)
    alpha = draw("α", 0.2, 0.4, 0.05)

    def squared(flow: float, alpha: float, levels: list[float], rs: list[float]) -> float:
        head = levels[0] - rs[0] * flow**2
        return flow - alpha * (flow + sum(usual.inflows(head, levels[1:], rs[1:])))

    return Problem(
        "One trial, as a function",
        [
            "Any number of reservoirs meet at a junction. `levels` (m) and `resistances` (R in "
            "h = RQ|Q|) are lists, and the first pipe in them is the pivot. Its `flow` (m³/s) is "
            "positive toward the junction, and may be negative."
        ],
        usual.three_reservoirs(["levels[0], the pivot", "levels[1]", "levels[2]"]),
        Write(
            my_rhrm_step,
            "the pivot's flow for the next trial of RHRM",
            [
                (0, alpha, levels, resistances),
                (0.05, alpha, levels, resistances),
                (-0.1, alpha, levels[::-1], resistances[::-1]),
                (0.1, 0.5, [*levels, 10], [*resistances, 300]),
            ],
            {
                NO_ALPHA: overruled(my_rhrm_step, alpha=1),
                ADDED: lambda flow, alpha, *system: my_rhrm_step(flow, -alpha, *system),
                PIVOT_OMITTED: lambda flow, alpha, *system: (
                    my_rhrm_step(flow, alpha, *system) + alpha * flow
                ),
                PIVOT_REPEATED: lambda flow, alpha, *system: (
                    my_rhrm_step(flow, alpha, *system) - alpha * flow
                ),
                CORRECTION_ONLY: lambda flow, *rest: my_rhrm_step(flow, *rest) - flow,
                LOSS_ADDED: lambda flow, alpha, zs, rs: my_rhrm_step(
                    flow, alpha, zs, [-rs[0], *rs[1:]]
                ),
                usual.SQUARED: squared,
            },
            ["The pivot's flow gives H_J, H_J gives the other flows, and ΣQ corrects the pivot."],
        ),
        [
            "Start with H_J = H_1 − R_1 Q|Q|.",
            "`levels[1:]` and `resistances[1:]` are the other pipes. Add their flows to the "
            "pivot's to get ΣQ.",
        ],
    )


def largest_alpha(draw: Draw) -> Problem:
    into_second, into_third = draw("Q2", 30, 60, 5), draw("Q3", 100, 150, 5)
    resistances = [draw("R1", 300, 600, 50), *draw.each("R", "23", 800, 1500, 50)]
    flows = [(into_second + into_third) / 1000, -into_second / 1000, -into_third / 1000]
    slopes = [2 * r * abs(q) for r, q in zip(resistances, flows, strict=True)]
    gain = slopes[0] * sum(1 / slope for slope in slopes)

    def work(way: Way) -> Working:
        way.given(Q_2=(into_second, "L/s"), Q_3=(into_third, "L/s"))
        way.given(**usual.numbered("R", resistances, "s²/m⁵"))
        yield "Only the sizes of the flows matter. The slope of each loss is h′ = 2R|Q|."
        yield way.step("Q_1 = Q_2 + Q_3", "m³/s", "the flow in the pivot")
        for i in "123":
            about, slips = f"the slope of pipe {i}'s loss", {RESISTANCE_FOR_SLOPE: f"R_{i}"}
            yield way.step(f"h′_{i} = 2 * R_{i} * Q_{i}", "s/m²", about, slips)
        yield (
            "An error in the pivot's flow shows in ΣQ multiplied by 1/α*, so each trial multiplies "
            "the error by 1 − α/α*. That factor must stay above −1."
        )
        best = "1 / (1 + h′_1 * (1/h′_2 + 1/h′_3))"
        slips = {PIVOT_TWICE: best.replace("(1 + ", "(2 + ")}
        yield way.step(f"α_best = {best}", "", "the best value α*", slips)
        yield way.step("α_limit = 2 * α_best", "", "the limit", {BEST_ALPHA: "α_best"})
        return way.result

    return Problem(
        "The limit on α",
        [
            f"In the solution of this system, pipe 1 feeds J, pipe 2 takes {into_second} L/s away "
            f"and pipe 3 takes {into_third} L/s. Each loses h = RQ|Q|, with R_1 = "
            f"{resistances[0]}, R_2 = {resistances[1]} and R_3 = {resistances[2]} s²/m⁵. "
            "RHRM is to be used on it with pipe 1 as the pivot."
        ],
        usual.three_reservoirs(["Reservoir 1, the pivot", "Reservoir 2", "Reservoir 3"]),
        Design(
            "Below what value must α stay, for trials near the answer to converge?",
            "",
            work,
            seeks="most",
            effect=lambda alpha: (
                f"With it each trial would multiply the error by {fig(1 - alpha * gain, 2)}."
            ),
        ),
        [
            "Continuity gives Q_1. Then find each slope, h′ = 2R|Q|.",
            "1/α* = 1 + h′_pivot Σ 1/h′, summed over the other pipes.",
            "Each trial multiplies the error by 1 − α/α*. When does its size reach 1?",
        ],
    )


def rhrm_datum(draw: Draw) -> Problem:
    levels, resistances = usual.draw_reservoirs(draw)
    rise = draw("datum", 500, 1500, 100)

    def alpha(offset: float) -> float:
        shares = usual.inflows(-offset, levels, resistances)
        return shares[2] / (shares[0] + shares[1])

    physics = Mistake(
        "letting the datum move water", "Flows depend only on differences between heads."
    )
    cancels = Mistake(
        "assuming that the datum cancels in α",
        "s = √(H/R) is made from a level, not from a difference between levels.",
    )
    answer = Mistake(
        "letting α decide the answer",
        "The trials can only come to rest where ΣQ = 0, whatever α is.",
    )
    options = [
        Option("α changes, and perhaps the number of trials. The true flows do not."),
        Option("Nothing changes but the heads: α and every trial's flows are the same.", cancels),
        Option("α changes, so the trials converge on different flows.", answer),
        Option("α is the same, but the greater heads drive greater flows.", physics),
    ]
    return Problem(
        "A change of datum",
        [
            "This system is solved by RHRM with pipe 3 as the pivot and the paper's "
            "α = s_3 / (s_1 + s_2), where s = √(H/R). A surveyor then restates the levels "
            f"above sea level, which adds {rise} m to each.",
            usual.reservoir_table(levels, resistances),
        ],
        usual.three_reservoirs(levels),
        Choose(
            "What happens when it is solved again?",
            draw.shuffled(options),
            [
                "The equations hold only differences between heads, so their solution is the same. "
                "But s holds the level itself.",
                Lines(
                    "α = s_3 / (s_1 + s_2)",
                    f"With the levels as given, α = {fig(alpha(0), 3)}",
                    f"With {rise} m added, α = {fig(alpha(rise), 3)}",
                ),
                "α sets only the size of each correction. A different α takes a different path, "
                "and one above 2α* never arrives.",
            ],
        ),
        [
            "Which of H_J, the flows and s depend on a level itself, and which on a difference?",
            "Work out α both ways. Then ask what must be true of ΣQ when the trials stop moving.",
        ],
    )


PROBLEMS = rhrm_trial, rhrm_step, largest_alpha, rhrm_datum
