"""Water hammer."""

from hydrocourse.exercises.diagram import Diagram, Line, Link, Node, note, reservoir
from hydrocourse.exercises.functions import Write, overruled
from hydrocourse.exercises.marking import Calculate, Choose, Design, Mistake, Option, Way, Working
from hydrocourse.exercises.page import Lines, fig
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.variants import Draw
from hydrocourse.physics.laws import area
from hydrocourse.physics.waves import joukowsky_rise

RIGID = Mistake("a rigid pipe assumed", "The wall stretches, which slows the wave.")
NO_GRAVITY = Mistake("g left out", "a ΔV is a pressure divided by ρ. Divide by g for a head.")
ONE_WAY = Mistake("L/a for 2L/a", "Relief comes when the wave has been to the reservoir and back.")
FLOW_FOR_VELOCITY = Mistake("Q for V", "Joukowsky's rise needs the velocity, Q/A.")
NOT_SLOW = Mistake("the formula for a slow closure", "2LV/(gT) holds only if T is more than 2L/a.")
COLUMN = Mistake("a rigid column assumed", "LV/(gT) is a slow closure's mean rise, not a peak.")
JUST_SLOW = Mistake("2L/a taken to be safe", "A closure in 2L/a still gives the full rise.")
NO_STATIC = Mistake("the steady head left out", "The surge adds to the head that is already there.")


def _main_and_valve(source: str, pipe: str) -> Diagram:
    return Diagram(
        "A pipe from a reservoir to a valve",
        reservoir((1.2, 0.6), source),
        Link((1.2, 0.5), (6.2, 0), pipe, "below"),
        Link((6.2, 0), (6.9, 0), "Valve", symbol="valve"),
    )


def sudden_closure(draw: Draw) -> Problem:
    bore, wall = draw("D", 400, 600, 50), draw("e", 6, 10)
    flow = draw("Q", 800 * area(bore / 1000), 1800 * area(bore / 1000), 10)
    modulus, length = draw.pick("E", 170, 207), draw("L", 1500, 3000, 100)

    def work(way: Way) -> Working:
        way.given(D=(bore, "mm"), e=(wall, "mm"), E=(modulus, "GPa"), K_w=(2.19, "GPa"), ρ=998)
        way.given(Q=(flow, "L/s"), L=(length, "m"), T=(1, "s"))
        slips = {RIGID: "0", usual.RADIUS: "K_w * D / (2 * e * E)"}
        yield way.step("w = K_w * D / (e * E)", "", "the wall's term K_w D/(eE)", slips)
        yield way.step("a = sqrt((K_w / ρ) / (1 + w))", "m/s", "the wave speed")
        yield way.step("T_r = 2 * L / a", "s", "the time for a reflection to return")
        yield "The valve is shut before the reflection returns, so the full Joukowsky rise occurs."
        yield way.step("A = π * D**2 / 4", "m²", "the area of the pipe")
        yield way.step("V = Q / A", "m/s", "the velocity", {FLOW_FOR_VELOCITY: "Q"})
        slips = {NO_GRAVITY: "a * V", NOT_SLOW: "2 * L * V / (g * T)", COLUMN: "L * V / (g * T)"}
        yield way.step("ΔH = a * V / g", "m", "the rise of head", slips)
        return way.result

    return Problem(
        "A valve slams shut",
        [
            f"A main {length} m long and {bore} mm in diameter has a wall {wall} mm thick, with "
            f"Young's modulus E = {modulus} GPa. It carries {flow} L/s when the valve at its end "
            "shuts in 1 s. For water take K_w = 2.19 GPa and ρ = 998 kg/m³. Neglect friction."
        ],
        _main_and_valve("Reservoir", f"{length} m, {bore} mm, {flow} L/s"),
        Calculate("By how much does the head at the valve rise?", "m", work),
        [
            "Find the wave speed first: a² = (K_w/ρ) / (1 + K_w D/(eE)).",
            "Compare the closing time with 2L/a.",
            "If the valve shuts within 2L/a, ΔH = a ΔV / g.",
        ],
    )


def momentum_equation(draw: Draw) -> Problem:
    def balance(pressure: str = "−A ∂p/∂x", shear: str = "πD", rate: str = "") -> str:
        return f"{pressure} δx − s_w {shear} δx = ρA δx {rate or '(∂V/∂t + V ∂V/∂x)'}"

    gradient = Mistake(
        "the wrong sign of the pressure force",
        "If p rises along x, the larger force is on the downstream face, and pushes backwards.",
    )
    wetted = Mistake("the wrong area for the shear", "Shear acts on the wall, not on the section.")
    local = Mistake(
        "leaving out the convective acceleration",
        "The water also moves to a place where V is different. That term is small in water "
        "hammer, and is dropped later, but it belongs in the exact balance.",
    )
    options = [
        Option(balance()),
        Option(balance(pressure="+A ∂p/∂x"), gradient),
        Option(balance(shear="A"), wetted),
        Option(balance(rate="∂V/∂t"), local),
    ]
    return Problem(
        "Deriving the momentum equation",
        [
            "Take a slice of water of length δx in a horizontal pipe of diameter D and area A. "
            "The pressure is p on its upstream face, and the wall shear stress is s_w = ρ f V|V| / "
            "8. Apply Newton's second law to it, and reduce the result to",
            Lines("∂V/∂t + V ∂V/∂x + (1/ρ) ∂p/∂x + f V|V| / (2D) = 0"),
        ],
        Diagram(
            "A slice of water in a pipe, with pressure forces on its faces and shear on its wall",
            *(Line(((1, y), (7, y)), "outline") for y in (0, 1)),
            *(Line(((x, 0), (x, 1))) for x in (3.2, 4.8)),
            Line(((2.4, 0.5), (3.1, 0.5)), "force"),
            Line(((5.6, 0.5), (4.9, 0.5)), "force"),
            *(Line(((4.4, y), (3.6, y)), "force") for y in (0.1, 0.9)),
            note((2.4, 0.5), "p", "left"),
            note((5.6, 0.5), "p + (∂p/∂x) δx", "right"),
            note((4, 1), "s_w"),
            note((4, 0.32), "V →"),
            note((4, 0), "δx", "below"),
        ),
        Choose(
            "Which balance of forces does the derivation start from?",
            draw.shuffled(options),
            [
                "The pressure force along x is pA − (p + ∂p/∂x δx)A = −A ∂p/∂x δx. The shear acts "
                "on the wall's area, πD δx, against the flow. The weight has no part along a "
                "horizontal pipe.",
                "The slice's mass is ρA δx. In a time dt it moves V dt, so its velocity changes by "
                "(∂V/∂t) dt + (∂V/∂x) V dt. Force equals mass times acceleration:",
                Lines(balance()),
                "Divide by ρA δx, and use πD/A = 4/D:",
                Lines("∂V/∂t + V ∂V/∂x + (1/ρ) ∂p/∂x + 4 s_w / (ρD) = 0"),
                "With s_w = ρ f V|V| / 8 the last term is f V|V| / (2D). Writing V|V| for V² keeps "
                "friction against the flow when the flow reverses.",
            ],
        ),
        [
            "Write each force as a stress times the area on which it acts, positive along x.",
            "V depends on both x and t. Use the chain rule for dV/dt, following the slice.",
        ],
    )


def my_moc_point(hu: float, qu: float, hw: float, qw: float, b: float, r: float) -> list[float]:
    c_plus = hu + b * qu - r * qu * abs(qu)
    c_minus = hw - b * qw + r * qw * abs(qw)
    return [(c_plus + c_minus) / 2, (c_plus - c_minus) / (2 * b)]


def interior_point(draw: Draw) -> Problem:
    head, flow, b = draw("H", 60, 120, 5), draw("Q", 0.3, 0.5, 0.05), draw("B", 400, 700, 20)

    def squared(hu: float, qu: float, hw: float, qw: float, b: float, r: float) -> list[float]:
        return my_moc_point(hu - r * qu**2, qu, hw + r * qw**2, qw, b, 0)

    def one_sign(hu: float, qu: float, hw: float, qw: float, b: float, r: float) -> list[float]:
        return my_moc_point(hu - r * qu * abs(qu), qu, hw - r * qw * abs(qw), qw, b, 0)

    def unbracketed(*case: float) -> list[float]:
        head, flow = my_moc_point(*case)
        return [head, flow * case[4] ** 2]

    u, p, w = (2.6, 0.3), (4, 1.4), (5.4, 0.3)
    return Problem(
        "One point of the grid",
        [
            "At one time step the head and flow are `hu`, `qu` at U, upstream of P, "
            "and `hw`, `qw` at W, downstream. `b` is B = a/(gA), and `r` is the resistance "
            "of one reach. Take the friction along each characteristic as RQ|Q|, with the flow at "
            "its foot."
        ],
        Diagram(
            "Two characteristics from neighbouring grid points meeting at P one time step later",
            Line(((1.6, 1.7), (1.6, 0.3), (6.4, 0.3)), "outline"),
            Line((u, p, w)),
            Node(u, "U: hu, qu", "below"),
            Node(w, "W: hw, qw", "below"),
            Node(p, "P"),
            note((3.2, 0.9), "C⁺", "left"),
            note((4.8, 0.9), "C⁻", "right"),
            note((6.4, 0.3), "x", "right"),
            note((1.6, 1.65), "t"),
        ),
        Write(
            my_moc_point,
            "the head and the flow at P one step later, as a pair",
            [
                (head, flow, head + 40, flow / 2, b, 0),
                (head, flow, head - 10, flow, b, 60),
                (head, -flow, head + 30, -flow / 2, b, 60),
            ],
            {
                Mistake("friction left out", "Each characteristic loses RQ|Q| on its way."): (
                    overruled(my_moc_point, r=0)
                ),
                Mistake("friction with the wrong sign", "C⁺ has −RQ|Q|, and C⁻ has +RQ|Q|."): (
                    lambda hu, qu, hw, qw, b, r: my_moc_point(hu, qu, hw, qw, b, -r)
                ),
                Mistake("friction taken from both", "C⁻ runs against the flow: add RQ|Q| to it."): (
                    one_sign
                ),
                Mistake("brackets left out", "/ 2 * b multiplies by b. Write / (2 * b)."): (
                    unbracketed
                ),
                usual.SQUARED: squared,
                Mistake("head and flow exchanged", "Return the head first."): (
                    lambda *case: my_moc_point(*case)[::-1]
                ),
            },
            [
                Lines(
                    "C⁺:  H_P = C_P − B Q_P, with C_P = H_U + B Q_U − R Q_U|Q_U|",
                    "C⁻:  H_P = C_M + B Q_P, with C_M = H_W − B Q_W + R Q_W|Q_W|",
                ),
                "Adding the two gives H_P, and subtracting them gives Q_P.",
            ],
        ),
        [
            "H + BQ travels downstream along C⁺, and H − BQ upstream along C⁻. Friction takes "
            "RQ|Q| from the first and adds it to the second.",
            "That gives H_P + B Q_P and H_P − B Q_P. Add them, and subtract them.",
        ],
    )


def closure_time(draw: Draw) -> Problem:
    length, speed = draw("L", 1500, 4000, 100), draw("a", 1000, 1200, 50)
    velocity, head = draw("V", 1.5, 2.5, 0.1), draw("H", 80, 110, 10)
    limit = draw("limit", head + 40, head + 60, 10)

    def peak(time: float) -> float:
        return head + joukowsky_rise(speed, velocity * min(1, 2 * length / speed / time))

    def work(way: Way) -> Working:
        way.given(L=(length, "m"), a=(speed, "m/s"), V=(velocity, "m/s"))
        way.given(H=(head, "m"), H_max=(limit, "m"))
        yield way.step("ΔH = H_max - H", "m", "the rise that is allowed", {NO_STATIC: "H_max"})
        yield way.step("ΔH_full = a * V / g", "m", "the rise for a sudden stop")
        about = "the time for a reflection to return"
        yield way.step("T_r = 2 * L / a", "s", about, {ONE_WAY: "L / a"})
        yield (
            "The head climbs until the first reflection returns. By then the fraction T_r/T of the "
            "velocity has been stopped, so ΔH = ΔH_full T_r / T, which is 2LV / (gT)."
        )
        slips = {JUST_SLOW: "T_r", COLUMN: "L * V / (g * ΔH)"}
        yield way.step("T = T_r * ΔH_full / ΔH", "s", "the closing time", slips)
        yield "A real valve cuts off most of its flow late in its stroke, and needs longer."
        return way.result

    return Problem(
        "How slowly must it close?",
        [
            f"Water flows at {velocity} m/s in a main {length} m long, whose wave speed is {speed} "
            f"m/s. The pressure head at the end valve is {head} m, and must not exceed {limit} m. "
            "The valve is driven so that the flow falls at a steady rate, reaching zero after a "
            "time T. Neglect friction."
        ],
        _main_and_valve(f"{head} m above the valve", f"{length} m, {velocity} m/s"),
        Design(
            "What is the shortest safe T?",
            "s",
            work,
            seeks="least",
            effect=lambda time: f"The pressure head would peak at {fig(peak(time), 3)} m.",
        ),
        [
            "Each small drop in velocity adds a ΔV/g at the valve. For how long do these add up "
            "before relief arrives?",
            "The peak is the Joukowsky rise for the velocity that is lost in the first 2L/a.",
        ],
    )


PROBLEMS = sudden_closure, momentum_equation, interior_point, closure_time
