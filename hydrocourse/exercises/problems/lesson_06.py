"""Hardy Cross."""

from collections.abc import Iterator, Sequence
from typing import ClassVar

from hydrocourse.exercises.diagram import Diagram, Link, Loop, Node, Part, Side, reservoir
from hydrocourse.exercises.functions import Write, overruled
from hydrocourse.exercises.marking import Calculate, Choose, Mistake, Option, Way, Working
from hydrocourse.exercises.page import Block, Columns, Lines
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.variants import Draw

NO_N = Mistake("n left out of the slope", "The slope of h = RQ|Q|^(n−1) is h′ = n R|Q|^(n−1).")
TWO_FOR_N = Mistake("2 for n in the slope", "With Hazen-Williams, h′ = 1.852 h/Q.")
SIGNED_SLOPE = Mistake(
    "a negative h′", "h′ is positive in every pipe, whichever way the water runs."
)
NEW_FLOW = Mistake("the corrected flow for the correction", "Give ΔQ itself, not Q + ΔQ in AB.")
CHANGE = Mistake("the change for the new flow", "Add the change to the flow that was assumed.")
NO_MINUS = Mistake(
    "the minus sign of ΔQ dropped", "ΔQ = −Σh / Σh′: a positive Σh calls for a negative ΔQ."
)
ONLY_FIRST, ONLY_SECOND = (
    Mistake(f"the shared pipe corrected once, by loop {name}", "It takes both corrections.")
    for name in ("I", "II")
)
SAME_SENSE = Mistake(
    "both corrections added with one sign",
    "Two clockwise loops run through their shared pipe in opposite directions.",
)
IN_TURN = Mistake(
    "the loops corrected one after another",
    "That is a sound method, and usually quicker, but here both ΔQ come from the same flows.",
)
NO_FALL = Mistake(
    "the difference in level left out",
    "Along a pseudo-loop the losses add up to the fall between the reservoirs, not to zero.",
)
FALL_SIGN = Mistake(
    "the difference in level with the wrong sign",
    "The losses less the pump's head equal the first reservoir's level less the last's.",
)


def loop_table(
    names: Sequence[str], resistances: Sequence[float], flows: Sequence[float], n: float = 2
) -> Block:
    """A loop's hand table, for flows signed along the loop."""
    losses = [usual.loss(r, q, n) for r, q in zip(resistances, flows, strict=True)]
    slopes = [n * r * abs(q) ** (n - 1) for r, q in zip(resistances, flows, strict=True)]
    return Columns(
        {
            "Pipe": [*names, "Σ"],
            "R": [*resistances, ""],
            "Q (m³/s)": [*flows, ""],
            "h (m)": [*losses, sum(losses)],
            "h′ = nh/Q": [*slopes, sum(slopes)],
        }
    )


class TwoLoops:
    """Loops I (A B C) and II (C B D), which share pipe BC, and flows that satisfy continuity."""

    NAMES = "AB", "AC", "BC", "BD", "CD"
    SIGNS: ClassVar = {"I": {0: 1, 2: 1, 1: -1}, "II": {2: -1, 3: 1, 4: -1}}

    def __init__(self, draw: Draw) -> None:
        self.demand, by_b = draw("q", 200, 220, 10), draw("QAB", 160, 170, 10)
        across = draw("QBC", by_b - 50, by_b - 30, 10)
        self.litres = [by_b, self.demand - by_b, across, by_b - across, self.demand - by_b + across]
        spans = (250, 350), (600, 800), (250, 400), (800, 1000), (200, 250)
        self.resistances = [
            draw(f"R{name}", *span, 50) for name, span in zip(self.NAMES, spans, strict=True)
        ]

    def slope(self, loop: str) -> float:
        return sum(2 * self.resistances[i] * self.litres[i] / 1000 for i in self.SIGNS[loop])

    def give(self, way: Way) -> None:
        for name, resistance, flow in zip(self.NAMES, self.resistances, self.litres, strict=True):
            way.given(**{f"R_{name}": (resistance, ""), f"Q_{name}": (flow, "L/s")})

    def sums(self, way: Way, loop: str, *, in_turn: bool = False) -> Iterator[Block]:
        """A loop's table, and the steps Σh and Σh′. `in_turn` allows for that mistake."""
        signs = {self.NAMES[pipe]: sign for pipe, sign in self.SIGNS[loop].items()}
        terms = sorted(signs, key=lambda k: -signs[k])
        losses = "".join(f" {'+' if signs[k] > 0 else '-'} R_{k} * Q_{k}**2" for k in terms)[3:]
        ratios = " + ".join(f"R_{k} * Q_{k}" for k in signs)
        for equation, unit, about, slips in (
            (f"Σh_{loop} = {losses}", "m", "losses", {usual.SIGN_LOST: losses.replace("-", "+")}),
            (f"Σh′_{loop} = 2 * ({ratios})", "s/m²", "slopes", {NO_N: ratios}),
        ):
            if in_turn:
                slips[IN_TURN] = equation.partition("=")[2].replace("Q_BC", "(Q_BC + ΔQ_I)")
            way.step(equation, unit, f"the sum of loop {loop}'s {about}", slips)
        yield f"Loop {loop}, with flows signed along the loop:"
        flows = [sign * way[f"Q_{name}"] for name, sign in signs.items()]
        yield loop_table(list(signs), [way[f"R_{name}"] for name in signs], flows)

    def story(self) -> list[Block]:
        return [
            f"{self.demand} L/s enters at A and leaves at D. Each pipe loses h = RQ|Q|, and its "
            "assumed flow runs from its first letter to its second. Loop I runs A, B, C and loop "
            "II runs C, B, D, both clockwise.",
            Columns({"Pipe": self.NAMES, "R (s²/m⁵)": self.resistances, "Q (L/s)": self.litres}),
        ]

    def diagram(self) -> Diagram:
        at = {"A": (1.6, 0), "B": (4, 1), "C": (4, -1), "D": (6.4, 0)}
        sides: list[Side] = ["above", "below", "right", "above", "below"]
        pipes = zip(self.NAMES, self.litres, sides, strict=True)
        return Diagram(
            "Two triangular loops that share pipe BC, with the assumed flows in L/s",
            *(Link(at[name[0]], at[name[1]], str(flow), side) for name, flow, side in pipes),
            Link((0.6, 0), at["A"], f"{self.demand} L/s"),
            *(Node(at[name], name, "above" if name == "B" else "below") for name in "ABC"),
            Node(at["D"], "D", "below", draw_off="right", outflow=f"{self.demand} L/s"),
            Loop((3.2, 0), "I"),
            Loop((4.95, 0), "II"),
        )


def count_equations(draw: Draw) -> Problem:
    columns, reservoirs = draw.unstated("columns", 3, 4, 5), draw.unstated("reservoirs", 2, 3)
    junctions, rings = 2 * columns, columns - 1
    pipes, nodes = 3 * columns - 2 + reservoirs, junctions + reservoirs
    loops = rings + reservoirs - 1

    def option(in_flows: int, in_heads: int, mistake: Mistake | None = None) -> Option:
        return Option(f"{in_flows} ΔQ equations, or {in_heads} H equations.", mistake)

    no_pseudo = Mistake(
        "leaving out the pseudo-loops", "Something must fix how the reservoirs share the supply."
    )
    known_heads = Mistake("counting a known head as unknown", "Every reservoir's head is given.")
    per_pipe = Mistake(
        "giving each pipe a ΔQ", "A correction goes round a whole loop, so that continuity holds."
    )
    options = [option(loops, junctions), option(rings, junctions, no_pseudo)]
    options += [option(loops, nodes - 1, known_heads), option(pipes, junctions, per_pipe)]
    xs = [2.4 + 3.2 * i / rings for i in range(columns)]
    parts: list[Part] = [Link((xs[0], y), (xs[-1], y), symbol="none") for y in (0, 1)]
    parts += [Link((x, 0), (x, 1), symbol="none") for x in xs]
    parts += [Node((x, y)) for x in xs for y in (0, 1)]
    for x, end, y in [(1.1, xs[0], 1), (6.9, xs[-1], 1), (6.9, xs[-1], 0)][:reservoirs]:
        parts += [reservoir((x, y), ""), Link((x, y), (end, y), symbol="none")]
    return Problem(
        "How many equations?",
        [
            f"A connected network has {pipes} pipes and {nodes} nodes. Of the nodes, {reservoirs} "
            "are reservoirs and the rest are junctions with known demands. It can be solved for "
            "loop corrections ΔQ, or for heads H."
        ],
        Diagram("A ladder of loops, fed by several reservoirs", *parts),
        Choose(
            "How many equations does each form need?",
            draw.shuffled(options),
            [
                f"There is one H equation, continuity, for each unknown head: {nodes} − "
                f"{reservoirs} = {junctions}.",
                f"Those {junctions} equations leave {pipes} − {junctions} = {loops} of the flows "
                f"free, so there are {loops} ΔQ equations: {rings} for the closed loops, and "
                f"{reservoirs - 1} for paths from one reservoir to another, the pseudo-loops.",
            ],
        ),
        [
            "Count the unknowns. Which heads are not known?",
            "Each junction's continuity fixes one flow. Every flow that is still free needs a loop "
            "or a pseudo-loop.",
        ],
    )


def loop_correction(draw: Draw) -> Problem:
    resistances = [*draw.each("R", ["AB", "BC"], 600, 900, 50)]
    resistances += draw.each("R", ["CD", "DA"], 150, 300, 50)
    upper, at_b, lower = draw("QAB", 130, 160, 10), draw("qB", 20, 40, 10), draw("QAD", 50, 70, 10)
    litres, names = [upper, upper - at_b, -lower, -lower], ["AB", "BC", "CD", "DA"]

    def work(way: Way) -> Working:
        signed = way(litres, {usual.SIGN_LOST: [abs(flow) for flow in litres]})
        for name, resistance, flow in zip(names, resistances, signed, strict=True):
            way.given(**{f"R_{name}": (resistance, ""), f"Q_{name}": (flow, "L/s")})
        yield "Go round clockwise. The flows in CD and DA run against the loop, and are negative."
        for k in names:
            about = f"the loss in {k}, signed along the loop"
            way.step(f"h_{k} = R_{k} * Q_{k} * abs(Q_{k})**0.852", "m", about)
        way.step("Σh = " + " + ".join(f"h_{k}" for k in names), "m", "the sum of the losses")
        ratios = " + ".join(f"h_{k} / Q_{k}" for k in names)
        slips = {
            NO_N: ratios,
            TWO_FOR_N: f"2 * ({ratios})",
            SIGNED_SLOPE: "1.852 * (h_AB / Q_AB + h_BC / Q_BC - h_CD / Q_CD - h_DA / Q_DA)",
        }
        way.step(f"Σh′ = 1.852 * ({ratios})", "s/m²", "the sum of the slopes", slips)
        yield loop_table(names, resistances, [flow / 1000 for flow in litres], 1.852)
        yield way.step("ΔQ = -Σh / Σh′", "m³/s", "the correction", {NEW_FLOW: "Q_AB - Σh / Σh′"})
        return way.result

    a, b, c, d = (2.5, 1.3), (5.3, 1.3), (5.3, 0), (2.5, 0)
    return Problem(
        "One loop, one correction",
        [
            f"{upper + lower} L/s enters a loop at A. {at_b} L/s leaves at B, and the rest at C. "
            f"As a first guess, {upper} L/s goes by way of B and {lower} L/s by way of D. The "
            "losses follow Hazen-Williams, h = RQ|Q|^0.852, in m and m³/s.",
            Columns({"Pipe": names, "R": resistances}),
        ],
        Diagram(
            "A square loop, A B C D clockwise, with the assumed flows in L/s",
            Link((1.3, 1.3), a, f"{upper + lower} L/s"),
            Link(a, b, str(upper)),
            Link(b, c, str(upper - at_b), "right"),
            Link(a, d, str(lower), "left"),
            Link(d, c, str(lower), "below"),
            Node(a, "A"),
            Node(b, "B", draw_off="right", outflow=f"{at_b} L/s"),
            Node(c, "C", "below", draw_off="right", outflow=f"{upper + lower - at_b} L/s"),
            Node(d, "D", "below"),
            Loop((3.9, 0.65), "ΔQ"),
        ),
        Calculate(
            "What is the first correction ΔQ, counted positive in the direction A, B, C, D?",
            "L/s",
            work,
            tolerance=0.01,
        ),
        [
            "Give each flow a sign: positive if it runs with the loop, negative if against.",
            "Tabulate h, which has the sign of Q, and h′ = 1.852 h/Q, which is always positive.",
            "ΔQ = −Σh / Σh′.",
        ],
    )


def shared_pipe(draw: Draw) -> Problem:
    net = TwoLoops(draw)

    def work(way: Way) -> Working:
        net.give(way)
        for k in "I", "II":
            yield from net.sums(way, k, in_turn=k == "II")
            slips = {NO_MINUS: f"Σh_{k} / Σh′_{k}"}
            yield way.step(f"ΔQ_{k} = -Σh_{k} / Σh′_{k}", "m³/s", f"loop {k}'s correction", slips)
        yield "Loop I runs from B to C, and loop II from C to B."
        slips = {
            ONLY_FIRST: "Q_BC + ΔQ_I",
            ONLY_SECOND: "Q_BC - ΔQ_II",
            SAME_SENSE: "Q_BC + ΔQ_I + ΔQ_II",
            CHANGE: "ΔQ_I - ΔQ_II",
        }
        yield way.step("Q_new = Q_BC + ΔQ_I - ΔQ_II", "m³/s", "the new flow from B to C", slips)
        return way.result

    return Problem(
        "The shared pipe",
        [
            *net.story(),
            "Correct the loops all at once: find both ΔQ from these flows, then apply both.",
        ],
        net.diagram(),
        Calculate("What is the flow from B to C after this one trial?", "L/s", work, 0.02),
        [
            "Make a table for each loop. BC is positive in loop I and negative in loop II.",
            "For each loop ΔQ = −Σh / Σ(2R|Q|).",
            "BC gains the correction of loop I and loses that of loop II.",
        ],
    )


def my_loop_correction(
    flows: list[float], resistances: list[float], n: float, fall: float, pump_head: float
) -> float:
    losses = slopes = 0.0
    for flow, resistance in zip(flows, resistances, strict=True):
        losses += resistance * flow * abs(flow) ** (n - 1)
        slopes += n * resistance * abs(flow) ** (n - 1)
    return -(losses - pump_head - fall) / slopes


def pseudo_loop(draw: Draw) -> Problem:
    resistances, flow = draw.each("R", "123", 200, 900, 50), draw("Q", 0.15, 0.25, 0.01)
    flows, model = [flow, 0.05, -0.08], my_loop_correction
    path = (1, 1), (3.2, 0.2), (5, 0.2), (7, 0.6)
    return Problem(
        "A correction for any loop",
        [
            "A pseudo-loop runs from one reservoir to another, which is `fall` metres lower "
            "(or higher, if that is negative). "
            "`flows` (m³/s, positive along the path) and `resistances` are lists, for pipes that "
            "lose h = RQ|Q|^(n−1). A pump adds a constant `pump_head` (m) along the path. For a "
            "closed loop, `fall` is zero."
        ],
        Diagram(
            "A path of three pipes and a pump from one reservoir to a lower one",
            reservoir(path[0], "First reservoir"),
            reservoir(path[3], "Second reservoir"),
            Link(path[0], path[1], "flows[0], with the pump", "below", "pump"),
            Link(path[1], path[2], "flows[1]"),
            Link(path[2], path[3], "flows[2]", "below"),
            *(Node(at, draw_off="below") for at in path[1:3]),
        ),
        Write(
            model,
            "Hardy Cross's correction ΔQ along the path, in m³/s",
            [
                (flows, resistances, 2, 0, 0),
                (flows, resistances, 2, 12, 0),
                (flows, resistances, 1.852, 80, 0),
                (flows[:2], resistances[:2], 2, -25, 15),
            ],
            {
                usual.SIGN: lambda *case: -model(*case),
                usual.SIGN_LOST: lambda flows, *rest: model([abs(q) for q in flows], *rest),
                usual.SQUARE_LAW: overruled(model, n=2),
                NO_N: lambda *case: model(*case) * case[2],
                NO_FALL: overruled(model, fall=0),
                FALL_SIGN: lambda qs, rs, n, fall, pump: model(qs, rs, n, -fall, pump),
                usual.NO_PUMP: overruled(model, pump_head=0),
                usual.PUMP_SIGN: lambda qs, rs, n, fall, pump: model(qs, rs, n, fall, -pump),
            },
            [
                "The fall and the pump together pay for the losses: Σh − H_p − fall = 0. Adding ΔQ "
                "to every flow raises the left-hand side by about ΔQ Σh′, so",
                Lines("ΔQ = −(Σh − H_p − fall) / Σh′"),
            ],
        ),
        [
            "Go through the pipes in a `for` loop, or turn the lists into arrays with `np.array`.",
            "Keep two totals: Σh, with signs, and Σh′ = Σ n R|Q|^(n−1), without.",
            "At the answer Σh equals the fall plus the pump's head. The excess takes the place of "
            "Σh in ΔQ = −Σh / Σh′.",
        ],
    )


PROBLEMS = count_equations, loop_correction, shared_pipe, pseudo_loop
