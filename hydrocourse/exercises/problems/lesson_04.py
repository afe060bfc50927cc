"""The nodal method."""

from hydrocourse.exercises.functions import Write, overruled
from hydrocourse.exercises.marking import Calculate, Choose, Mistake, Option, Way, Working
from hydrocourse.exercises.page import Columns, Lines
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.problems.lesson_02 import DEMAND_ADDED
from hydrocourse.exercises.variants import Draw

NO_FACTOR = Mistake(
    "the factor in front left out", "For h = RQ^n, dQ/dh is Q/(nh), so ΔH = n ΣQ / Σ(Q/h)."
)
NEXT_HEAD = Mistake("the next head for the correction", "That is H_J + ΔH. Give ΔH alone.")
SIGNED_RATIOS = Mistake("a negative Q/h", "Q and h share a sign, so every Q/h is positive.")
ROOT_KEPT = Mistake("the square root kept", "With h = RQ^n a flow has the size (|h|/R)^(1/n).")


def nodal_correction(draw: Draw) -> Problem:
    levels, resistances = usual.draw_reservoirs(draw)
    head, demand = draw("HJ", 70, 76), draw("q", 30, 60, 5)

    def work(way: Way) -> Working:
        usual.given_reservoirs(way, levels, resistances)
        way.given(H_J=(head, "m"), q=(demand, "L/s"))
        yield "For each pipe h = H − H_J, and Q = √(|h|/R) with the sign of h."
        yield from (usual.inflow_step(way, pipe) for pipe in "123")
        inflow = "Q_1 + Q_2 + Q_3"
        slips = {usual.NO_DEMAND: inflow, DEMAND_ADDED: f"{inflow} + q"}
        yield way.step(f"ΣQ = {inflow} - q", "m³/s", "the imbalance", slips)
        ratios = " + ".join(f"abs(Q_{i} / (H_{i} - H_J))" for i in "123")
        signed = {SIGNED_RATIOS: " + ".join(f"abs(Q_{i}) / (H_{i} - H_J)" for i in "123")}
        yield way.step(f"S = {ratios}", "m²/s", "the sum Σ(Q/h)", signed)
        slips = {NO_FACTOR: "ΣQ / S", NEXT_HEAD: "H_J + 2 * ΣQ / S"}
        yield way.step("ΔH = 2 * ΣQ / S", "m", "the correction", slips)
        return way.result

    return Problem(
        "One correction, with a demand",
        [
            f"A demand of {demand} L/s is drawn from the junction of three reservoirs. Each pipe "
            f"loses h = RQ|Q|. The first guess is H_J = {head} m.",
            usual.reservoir_table(levels, resistances),
        ],
        usual.three_reservoirs(levels, demand=f"{demand} L/s"),
        Calculate("What correction ΔH does the nodal method add to the guess?", "m", work),
        [
            "Make a table of h = H − H_J, Q and Q/h. Q has the sign of h, so Q/h is positive.",
            "The demand is one more outflow in ΣQ. It does not depend on H_J, so it adds nothing "
            "to Σ(Q/h).",
            "ΔH = 2 ΣQ / Σ(Q/h), with ΣQ = Q_1 + Q_2 + Q_3 − q.",
        ],
    )


def pumped_junction_head(draw: Draw) -> Problem:
    levels = [draw("H1", 20, 25), draw("H2", 55, 60), draw("H3", 35, 45)]
    resistances = [draw("R1", 100, 250, 10), *draw.each("R", "23", 1000, 2000, 100)]
    pump = draw("Hp", 60, 70, 5)

    def work(way: Way) -> Working:
        usual.given_reservoirs(way, levels, resistances)
        way.given(H_p=(way(pump, {usual.NO_PUMP: 0, usual.PUMP_SIGN: -pump}), "m"))
        yield "A constant pump head acts as if reservoir 1 stood that much higher, in every trial."
        yield way.step("H_e = H_1 + H_p", "m", "the head that drives pipe 1")
        raised = [way["H_e"], *levels[1:]]
        yield "Start between the two highest levels, and add ΔH until it is below 0.01 m."
        yield way.step(
            "H_start = (H_e + H_2) / 2", "m", "for these steps, a start midway from H_e to H_2"
        )
        head, rows = way["H_start"], []
        for _ in range(12 if way.explains else 1):
            flows = usual.inflows(head, raised, resistances)
            conductance = sum(q and q / (z - head) for q, z in zip(flows, raised, strict=True))
            correction = 2 * sum(flows) / conductance
            rows.append([head, *flows, round(sum(flows), 5), conductance, round(correction, 3)])
            head += correction
            if abs(correction) < 0.01:
                break
        way.found("ΣQ", sum(rows[0][1:4]), "m³/s", "the imbalance at that start", tolerance=0.02)
        way.found("S", rows[0][5], "m²/s", "the sum Σ(Q/h) at that start")
        headings = "H_J (m)", "Q_1 (m³/s)", "Q_2", "Q_3", "ΣQ", "Σ(Q/h)", "ΔH (m)"
        yield Columns(dict(zip(headings, zip(*rows, strict=True), strict=True)))
        way.step("ΔH = 2 * ΣQ / S", "m", "the first correction")
        balanced = usual.balanced_head(raised, [way[f"R_{pipe}"] for pipe in "123"])
        way.found("H_J", balanced, "m", "the head at which the trials settle")
        return way.result

    return Problem(
        "A pumped supply, to the end",
        [
            f"A pump in pipe 1 drives water toward J and adds a constant {pump} m. Each pipe loses "
            "h = RQ|Q|. Use the nodal method, from a start of your own.",
            usual.reservoir_table(levels, resistances),
        ],
        usual.three_reservoirs(levels, pump=f"H_p = {pump} m"),
        Calculate("What is the head at J, to the nearest 0.1 m?", "m", work, tolerance=0.0015),
        [
            "In pipe 1 the head available for friction is h = H_1 + H_p − H_J, in every trial.",
            "Start midway between H_2 and H_1 + H_p. Three trials should be enough.",
        ],
    )


def my_nodal_correction(
    head: float, levels: list[float], resistances: list[float], n: float
) -> float:
    imbalance = conductance = 0.0
    for level, resistance in zip(levels, resistances, strict=True):
        h = level - head
        size = (abs(h) / resistance) ** (1 / n)
        imbalance += size if h > 0 else -size
        conductance += size / abs(h)
    return n * imbalance / conductance


def nodal_any_exponent(draw: Draw) -> Problem:
    levels, resistances = usual.draw_reservoirs(draw)
    model = my_nodal_correction
    return Problem(
        "Cornish's correction for any friction law",
        [
            "The factor 2 in Cornish's correction belongs to h = RQ|Q|. Derive the correction for "
            "h = RQ|Q|^(n−1), as Newton's method on ΣQ = 0. `levels` (m) and `resistances` are "
            "lists of any length, and `head` is a guess at H_J that equals none of the levels."
        ],
        usual.three_reservoirs(["levels[0]", "levels[1]", "levels[2]"]),
        Write(
            model,
            "the correction ΔH to add to the guess, in m",
            [
                (levels[0] - 3, levels, resistances, 2),
                (levels[2] + 3, levels, resistances, 1.852),
                (levels[0] + 20, levels, resistances, 1.852),
                (levels[0] - 5, [*levels, 10], [*resistances, 300], 1.852),
            ],
            {
                usual.SIGN: lambda *case: -model(*case),
                NO_FACTOR: lambda *case: model(*case) / case[3],
                usual.SQUARE_LAW: overruled(model, n=2),
                ROOT_KEPT: lambda head, zs, rs, n: model(head, zs, rs, 2) * n / 2,
                NEXT_HEAD: lambda head, *rest: head + model(head, *rest),
                Mistake("the factor 2 kept", "With h = RQ^n the 2 in front becomes n as well."): (
                    lambda *case: model(*case) * 2 / case[3]
                ),
            },
            [
                "From h = RQ^n, dh/dQ = nh/Q. Raising H_J by ΔH lowers every h by ΔH, and so "
                "lowers every inflow by ΔH Q/(nh). To remove the imbalance:",
                Lines("ΔH = n ΣQ / Σ(Q/h)"),
            ],
        ),
        [
            "Each flow has the size (|h|/R)^(1/n) and the sign of h = H − H_J.",
            "Differentiate h = RQ^n and write the result with h and Q alone. Where did the 2 "
            "come from?",
        ],
    )


def start_at_a_level(draw: Draw) -> Problem:
    levels, resistances = usual.draw_reservoirs(draw)
    gaps = [1, 0.01, 0.0001]
    flows = [usual.flow_under(gap, resistances[1]) for gap in gaps]
    vanishes = Mistake("taking 0/0 for zero", "Q falls only as √h, more slowly than h does.")
    by_correction = Mistake(
        "judging convergence by ΔH alone", "A small ΔH need not mean a small ΣQ. Check both."
    )
    upside_down = Mistake(
        "putting Σ(Q/h) above the line", "Q/h is indeed large, but the correction divides by it."
    )
    options = [
        Option("Q/h in pipe 2 is very large, so ΔH is small even if ΣQ is not."),
        Option("Pipe 2 carries almost nothing, so it has almost no effect on ΔH.", vanishes),
        Option("ΔH is small, which shows that the guess is close to the answer.", by_correction),
        Option("Q/h in pipe 2 is very large, so ΔH overshoots wildly.", upside_down),
    ]
    return Problem(
        "Starting beside a reservoir's level",
        [
            "The start H_J = H_2 serves trial and error well. In the nodal method it gives "
            f"Q/h = 0/0 in pipe 2, so a student starts 0.1 mm below H_2 = {levels[1]} m instead. "
            "Each pipe loses h = RQ|Q|.",
            usual.reservoir_table(levels, resistances),
        ],
        usual.three_reservoirs(levels),
        Choose(
            "What happens in the first trial?",
            draw.shuffled(options),
            [
                "Q = √(h/R), so Q/h = 1/√(Rh), which grows without limit as h falls.",
                Columns(
                    {
                        "h (m)": gaps,
                        "Q (m³/s)": flows,
                        "Q/h": [flow / gap for flow, gap in zip(flows, gaps, strict=True)],
                    }
                ),
                "An ordinary pipe has Q/h near 0.01, so pipe 2 swamps the sum and ΔH = 2 ΣQ / "
                "Σ(Q/h) is small. The graph of ΣQ against H_J is vertical at a reservoir's level, "
                "and Newton's tangent hardly moves. Later trials recover, if you do not stop.",
            ],
        ),
        [
            "Write Q/h with R and h alone.",
            "Try h = 1 m, 1 cm and 0.1 mm. Then see where Q/h stands in the formula for ΔH.",
        ],
    )


PROBLEMS = nodal_correction, pumped_junction_head, nodal_any_exponent, start_at_a_level
