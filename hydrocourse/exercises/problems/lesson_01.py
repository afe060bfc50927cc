"""Head loss."""

import math

from hydrocourse.exercises.diagram import Diagram, Line, Link, note, reservoir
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
from hydrocourse.exercises.slips import NATURAL_LOG
from hydrocourse.exercises.variants import Draw
from hydrocourse.physics import GRAVITY
from hydrocourse.physics.friction import FORMULAS, friction_factor
from hydrocourse.physics.laws import area

NO_LIFT = Mistake("the static lift left out", "The pump must supply the lift as well as the loss.")
LIFT_ADDED = Mistake(
    "the lift with the wrong sign", "The lift uses up part of the pump's head, as the loss does."
)
FLAT_CURVE = Mistake(
    "the shut-off head for the pump's head", "The pump gives its shut-off head only at zero flow."
)
SMOOTH = Mistake("the roughness left out", "f depends on ε/D as well as on Re.")
LAMINAR = Mistake("the laminar formula", "f = 64/Re holds only below Re = 2000.")
STOCK = 100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600


def pipe_head_loss(draw: Draw) -> Problem:
    length, bore = draw("L", 150, 400, 10), draw.pick("D", 200, 250, 300)
    flow = draw("Q", 1000 * area(bore / 1000), 2200 * area(bore / 1000), 5)
    roughness, minor = draw.pick("ε", 0.05, 0.1, 0.15), draw("ΣK", 5, 9, 0.5)

    def work(way: Way) -> Working:
        way.given(L=(length, "m"), D=(bore, "mm"), ε=(roughness, "mm"), Q=(flow, "L/s"))
        way.given(ΣK=minor, ν=1e-6)
        yield "Work in metres and m³/s."
        yield way.step("A = π * D**2 / 4", "m²", "the area of the pipe")
        yield way.step("V = Q / A", "m/s", "the mean velocity")
        yield way.step("Re = V * D / ν", "", "the Reynolds number")
        f = friction_factor(way["Re"], way["ε"] / way["D"], way.friction)
        others = {SMOOTH: friction_factor(way["Re"], 0), LAMINAR: 64 / way["Re"]}
        f = way(f, {NATURAL_LOG: f / math.log(10) ** 2, **others})
        f = way.found("f", f, "", "the friction factor")
        yield (
            f"With ε/D = {fig(roughness / bore)}, Colebrook's formula gives f = {fig(f)}. The "
            "explicit ones are within 2 % of it."
        )
        yield way.step("h_v = V**2 / (2 * g)", "m", "the velocity head")
        slips = {usual.NO_MINOR_LOSS: "f * L / D * h_v"}
        yield way.step("h = (f * L / D + ΣK) * h_v", "m", "the whole loss", slips)
        return way.result

    return Problem(
        "The head lost between two tanks",
        [
            f"A pipe {length} m long and {bore} mm in diameter, with roughness ε = {roughness} mm, "
            f"carries {flow} L/s from one tank to another. Its entry, bends, valve and exit add up "
            f"to ΣK = {minor}. Take ν = 1.0 × 10⁻⁶ m²/s, and f from Colebrook, Haaland or "
            "Swamee-Jain."
        ],
        Diagram(
            "A pipe with a valve between two tanks at different levels",
            reservoir((1.2, 0.9), "Upper tank"),
            reservoir((6.2, 0), "Lower tank", "below"),
            Link((1.2, 0.8), (4.4, 0), f"{length} m, {bore} mm, {flow} L/s", "below"),
            Link((4.4, 0), (6.2, 0), symbol="valve"),
            Line(((1.6, 1.1), (7, 1.1))),
            Line(((6.6, 0.2), (7, 0.2))),
            Line(((6.9, 1.1), (6.9, 0.26)), "force"),
            note((6.9, 0.65), "h = ?", "right"),
        ),
        Calculate("How far apart are the two water levels?", "m", work, frictions=list(FORMULAS)),
        [
            "Both surfaces are at rest and at atmospheric pressure, so the difference in level is "
            "the whole head loss.",
            "Find V = Q/A, then Re and ε/D, then f. Work in metres and m³/s.",
            "h = (f L/D + ΣK) V²/2g.",
        ],
    )


def parallel_pipes(draw: Draw) -> Problem:
    first, second = draw("R1", 500, 900, 50), draw("R2", 100, 400, 50)
    equivalent = (first**-0.5 + second**-0.5) ** -2
    series = Mistake(
        "the rule for pipes in series", "Resistances add only when one flow is shared."
    )
    average = Mistake(
        "averaging the pipes", "Does opening pipe 1 beside pipe 2 make it harder for water to pass?"
    )
    one_path = Mistake(
        "sending all the water down the easier pipe",
        "The same head drives both pipes, so both carry water.",
    )
    options = [
        Option("R_1 > R_2 > R_eq"),
        Option("R_1 > R_eq > R_2", average),
        Option("R_eq > R_1 > R_2", series),
        Option("R_1 > R_2 = R_eq", one_path),
    ]
    return Problem(
        "One pipe in place of two",
        [
            f"Two pipes join A to B. Each loses h = RQ², with R_1 = {first} and R_2 = {second} "
            "s²/m⁵. A model is to replace them by one pipe of resistance R_eq, which loses the "
            "same head at the same total flow."
        ],
        usual.in_parallel("Q", first, second),
        Choose(
            "Which order is right?",
            draw.shuffled(options),
            [
                "Both pipes lose the same head h, and their flows add.",
                Lines(
                    "√(h/R_eq) = √(h/R_1) + √(h/R_2)",
                    f"1/√R_eq = 1/√{first} + 1/√{second} = {fig(equivalent**-0.5)}",
                    f"R_eq = {fig(equivalent)} s²/m⁵",
                ),
                "The sum is larger than either of its terms, so R_eq is below the smaller "
                "resistance. That holds for any two pipes, and for any exponent n in h = RQⁿ.",
            ],
        ),
        [
            "What do pipes in parallel share: the flow, or the head loss?",
            "Write each flow as √(h/R), and add the two.",
        ],
    )


def pump_duty_point(draw: Draw) -> Problem:
    lift = draw("lift", 15, 30)
    shutoff = draw("H0", lift + 15, lift + 30, 5)
    coefficient = draw("c", 1000, 2000, 100)
    length, f, minor = draw("L", 150, 300, 10), draw("f", 0.018, 0.024, 0.001), draw("ΣK", 8, 12)
    bore = draw.pick("D", 150, 200)

    def work(way: Way) -> Working:
        way.given(L=(length, "m"), D=(bore, "mm"), f=f, ΣK=minor)
        way.given(H_0=(shutoff, "m"), c=coefficient, lift=(lift, "m"))
        yield "The system asks for the lift and the loss, RQ²."
        yield way.step("A = π * D**2 / 4", "m²", "the area of the pipe")
        yield usual.resistance_step(way, minor=True)
        yield "The pump runs where its curve meets the system's: H_0 − cQ² = lift + RQ²."
        slips = {
            NO_LIFT: "sqrt(H_0 / (c + R))",
            LIFT_ADDED: "sqrt((H_0 + lift) / (c + R))",
            FLAT_CURVE: "sqrt((H_0 - lift) / R)",
        }
        yield way.step("Q = sqrt((H_0 - lift) / (c + R))", "m³/s", "the flow", slips)
        return way.result

    return Problem(
        "A pump's duty point",
        [
            f"A pump with the curve H_p = {shutoff} − {coefficient} Q² (m, m³/s) lifts water from "
            f"a sump to a tank whose surface is {lift} m higher. The pipe is {length} m long and "
            f"{bore} mm in diameter, with a Darcy friction factor of {f} and ΣK = {minor}."
        ],
        Diagram(
            "A pump lifting water from a sump to a tank",
            reservoir((1.2, 0), "Sump"),
            reservoir((6.6, 1.1), f"Tank, {lift} m higher"),
            Link((1.2, 0), (3.4, 0), "Pump", "below", "pump"),
            Link((3.4, 0), (6.6, 1.1), f"{length} m, {bore} mm", "below"),
        ),
        Calculate("What flow does the pump deliver?", "L/s", work, tolerance=0.01),
        [
            "At the duty point the pump's head equals the lift plus the losses.",
            "Write the losses as RQ², with R = (f L/D + ΣK) / (2gA²).",
            "Both sides are now in Q², so no trials are needed.",
        ],
    )


def size_a_main(draw: Draw) -> Problem:
    length, f = draw("L", 2000, 5000, 100), draw("f", 0.016, 0.022, 0.001)
    aim = draw.unstated("size", 200, 250, 300, 350)
    flow = draw("Q", 1000 * area(aim / 1000), 1500 * area(aim / 1000), 5)

    def loss(bore: float) -> float:
        return 8 * f * length * (flow / 1000) ** 2 / (math.pi**2 * GRAVITY * (bore / 1000) ** 5)

    # Clear of both neighbouring sizes, so that rounding cannot change the choice.
    fall = draw("fall", 1.1 * loss(aim), 1.9 * loss(aim))

    def work(way: Way) -> Working:
        way.given(L=(length, "m"), f=f, Q=(flow, "L/s"), h=(fall, "m"))
        yield "With A = πD²/4 the loss is h = 8 f L Q² / (π² g D⁵). Let it be the whole fall."
        exact = "(8 * f * L * Q**2 / (π**2 * g * h)) ** (1/5)"
        slips = {usual.RADIUS: f"{exact} / 16 ** (1/5)"}
        yield way.step(f"D_exact = {exact}", "m", "the exact diameter that is needed", slips)
        bore = usual.smallest(way, STOCK, lambda size: size >= 1000 * way["D_exact"])
        way.found("D", bore, "mm", "the stock diameter")
        near = [size for size in STOCK if size <= bore][-2:]
        yield "Round up to a stock size, and check it and the one below."
        yield Columns({"D (mm)": near, "h (m)": [loss(size) for size in near]})
        return way.result

    return Problem(
        "Sizing a gravity main",
        [
            f"A main {length} m long must carry at least {flow} L/s between two reservoirs whose "
            f"levels differ by {fall} m. Take a Darcy friction factor of {f}, and neglect minor "
            f"losses. The stock diameters are {', '.join(map(str, STOCK))} mm."
        ],
        Diagram(
            "A main falling from one reservoir to another",
            reservoir((1.2, 1), "Source"),
            reservoir((6.6, 0), f"Town, {fall} m lower"),
            Link((1.2, 0.9), (6.6, 0), f"{length} m, {flow} L/s, D = ?", "below"),
        ),
        Design(
            "What is the smallest stock diameter that will do?",
            "mm",
            work,
            tolerance=0,
            seeks="least",
            effect=usual.stock_effect(
                STOCK,
                lambda bore: (
                    f"Its loss would be {fig(loss(bore), 3)} m, against a fall of {fall} m."
                ),
            ),
        ),
        [
            "The pipe is large enough if its loss at the required flow is no more than the fall.",
            "With f fixed, h = 8 f L Q² / (π² g D⁵). Solve it for D.",
            "A pipe a little too small does not deliver the flow, so round up.",
        ],
    )


PROBLEMS = pipe_head_loss, parallel_pipes, pump_duty_point, size_a_main
