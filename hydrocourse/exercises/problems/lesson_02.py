"""Three reservoirs."""

from collections.abc import Iterator

from hydrocourse.exercises.functions import Write, overruled
from hydrocourse.exercises.marking import Calculate, Choose, Design, Mistake, Option, Way, Working
from hydrocourse.exercises.page import Block, Columns, Lines, fig
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.variants import Draw

FIRST_GUESS = Mistake(
    "stopping at a guess",
    "A head midway between the highest and lowest levels is only a guess. Go on until ΣQ = 0.",
)
FIRST_TRIAL = Mistake(
    "stopping at the first trial", "Pipe 2 is idle at H_J = H_2, but ΣQ is not zero there."
)
MEAN = Mistake("the mean level taken for H_J", "H_J depends on the resistances too.")
DEMAND_ADDED = Mistake(
    "the demand taken for an inflow", "The demand leaves the junction, so it counts as negative."
)
DROP_REVERSED = Mistake(
    "H_J − H for H − H_J", "A reservoir above the junction head feeds it, so its flow is positive."
)
NO_OUTFLOW = Mistake(
    "the flow to the lowest reservoir left out", "Pipe 3 still takes its share from the junction."
)


def middle_pipe_direction(draw: Draw) -> Problem:
    levels = [draw("H1", 80, 88), draw("H2", 58, 62), draw("H3", 32, 40)]
    fills = draw.unstated("middle reservoir fills", True, False)
    easy, middling, hard = (200, 400, 50), (400, 1500, 50), (1200, 2000, 100)
    spans = (easy, middling, hard) if fills else (hard, middling, easy)
    resistances = [draw(f"R{pipe}", *span) for pipe, span in enumerate(spans, 1)]
    first, _, third = usual.inflows(levels[1], levels, resistances)
    backwards = Mistake(
        "reading the test backwards",
        "With H_J = H_2, a surplus at J must raise the head there, and a shortfall must lower it.",
    )
    unbalanced = Mistake(
        "taking the test for the answer", "H_J = H_2 is the answer only if pipes 1 and 3 balance."
    )
    needless = Mistake(
        "overlooking the test at H_J = H_2", "One trial settles it, and pipe 2 plays no part in it."
    )
    options = [
        Option("From J into reservoir 2.", None if fills else backwards),
        Option("From reservoir 2 toward J.", backwards if fills else None),
        Option("Nothing flows in pipe 2.", unbalanced),
        Option("It cannot be told without solving for H_J.", needless),
    ]
    return Problem(
        "Which way in the middle pipe?",
        [
            "Three reservoirs meet at a junction J. Each pipe loses h = RQ².",
            usual.reservoir_table(levels, resistances),
        ],
        usual.three_reservoirs(levels),
        Choose(
            "Which way does the water run in pipe 2?",
            draw.shuffled(options),
            [
                f"Try H_J = H_2 = {levels[1]} m, so that pipe 2 carries nothing.",
                Lines(
                    f"In by pipe 1: √({levels[0] - levels[1]} / {resistances[0]}) = "
                    f"{fig(first)} m³/s",
                    f"Out by pipe 3: √({levels[1] - levels[2]} / {resistances[2]}) = "
                    f"{fig(-third)} m³/s",
                ),
                "More arrives than leaves, so the true H_J is above H_2."
                if fills
                else "More leaves than arrives, so the true H_J is below H_2.",
            ],
        ),
        [
            "There is one junction head at which pipe 2 carries nothing. Try it.",
            "At that head, compare the flow in by pipe 1 with the flow out by pipe 3.",
        ],
    )


def _guesses(levels: list[float], resistances: list[float]) -> list[float]:
    """The middle level, the level beyond the answer, and interpolation until H_J settles."""

    def imbalance(head: float) -> float:
        return sum(usual.inflows(head, levels, resistances))

    heads = [levels[1], levels[0] if imbalance(levels[1]) > 0 else levels[2]]
    while abs(heads[-1] - heads[-2]) >= 0.02:
        a, b = heads[-2:]
        low = max(head for head in heads if imbalance(head) >= 0)
        high = min(head for head in heads if imbalance(head) < 0)
        guess = b - imbalance(b) * (b - a) / (imbalance(b) - imbalance(a))
        heads.append(round(guess if low <= guess <= high else (low + high) / 2, 2))
    return heads[:-1] if heads[-1] == heads[-2] else heads


def three_reservoir_flow(draw: Draw) -> Problem:
    levels = [draw("H1", 82, 88), draw("H2", 59, 61), draw("H3", 32, 38)]
    lengths, f = draw.each("L", "123", 1200, 1800, 100), draw("f", 0.016, 0.024, 0.002)
    wide, narrow = (450, 500, 50), (200, 250, 50)
    fills = draw.unstated("middle reservoir fills", True, False)
    spans = (wide, narrow, narrow) if fills else (narrow, narrow, wide)
    bores = [draw(f"D{pipe}", *span) for pipe, span in enumerate(spans, 1)]

    def work(way: Way) -> Working:
        way.given(f=f, **usual.numbered("H", levels, "m"))
        way.given(**usual.numbered("L", lengths, "m"), **usual.numbered("D", bores, "mm"))
        yield "With f fixed, each R is the same in every trial."
        yield from (usual.resistance_step(way, pipe) for pipe in "123")
        resistances = [way[f"R_{pipe}"] for pipe in "123"]
        if way.explains:
            yield from trials(resistances)
        head = usual.balanced_head(levels, resistances)
        slips = {FIRST_GUESS: (levels[0] + levels[2]) / 2, FIRST_TRIAL: levels[1]}
        slips[MEAN] = sum(levels) / 3
        way.found("H_J", way(head, slips), "m", "the head at which ΣQ = 0", tolerance=0.003)
        usual.inflow_step(way, 1)
        usual.inflow_step(way, 3)
        yield usual.inflow_step(way, 2)
        return way.result

    def trials(resistances: list[float]) -> Iterator[Block]:
        guesses = _guesses(levels, resistances)
        rows = [usual.inflows(guess, levels, resistances) for guess in guesses]
        yield (
            "For a guessed H_J each flow is √(|H − H_J| / R), with the sign of H − H_J. The first "
            "guess, H_J = H_2, shows which way to go. The level on that side completes a bracket. "
            "Each later guess is interpolated from the two before it, or halves the bracket if "
            "that would leave it."
        )
        flows = {f"Q_{pipe + 1} (m³/s)": [row[pipe] for row in rows] for pipe in range(3)}
        sums = [round(sum(row), 4) for row in rows]
        yield Columns({"H_J (m)": guesses, **flows, "ΣQ (m³/s)": sums})

    return Problem(
        "The classic problem",
        [
            f"Three reservoirs meet at a junction J. Every pipe has a Darcy friction factor of "
            f"{f}. Neglect minor losses, and count a flow as positive toward J.",
            Columns(
                {
                    "Pipe": list("123"),
                    "Reservoir level (m)": levels,
                    "L (m)": lengths,
                    "D (mm)": bores,
                }
            ),
        ],
        usual.three_reservoirs(levels),
        Calculate("What is the flow in pipe 2, with its sign?", "L/s", work, tolerance=0.02),
        [
            "Find each R = 8 f L / (π² g D⁵) once. Then guess H_J = H_2.",
            "If ΣQ into J is positive, raise the guess. If it is negative, lower it.",
            "Once two guesses give ΣQ of opposite signs, interpolate between them. Stop when H_J "
            "moves by less than 0.1 m.",
        ],
    )


def my_imbalance(
    head: float, levels: list[float], resistances: list[float], demand: float
) -> float:
    inflow = 0.0
    for level, resistance in zip(levels, resistances, strict=True):
        size = (abs(level - head) / resistance) ** 0.5
        inflow += size if level > head else -size
    return inflow - demand


def junction_imbalance(draw: Draw) -> Problem:
    levels, resistances = usual.draw_reservoirs(draw)
    cases = [
        (levels[2] - 5, levels, resistances, 0),
        (levels[0] - 2, levels, resistances, 0),
        (levels[1], levels, resistances, draw("q", 0.2, 0.3, 0.01)),
        (levels[1] + 4, [*levels, 10], [*resistances, 300], 0.05),
    ]
    return Problem(
        "The imbalance at a junction",
        [
            "Any number of reservoirs meet at a junction, where a demand q (m³/s) is drawn off. "
            "`levels` is a list of their levels (m), and `resistances` a list of R (s²/m⁵) in "
            "h = RQ|Q| for their pipes. `head` is a guess at H_J."
        ],
        usual.three_reservoirs(["levels[0]", "levels[1]", "levels[2]"], demand="demand"),
        Write(
            my_imbalance,
            "the imbalance ΣQ = Q_1 + Q_2 + … − q, in m³/s",
            cases,
            {
                usual.SIGN: lambda *case: -my_imbalance(*case),
                usual.NO_DEMAND: overruled(my_imbalance, demand=0),
                DEMAND_ADDED: lambda head, zs, rs, q: my_imbalance(head, zs, rs, -q),
                DROP_REVERSED: lambda head, zs, rs, q: -my_imbalance(head, zs, rs, -q),
                usual.SIGN_LOST: lambda head, zs, rs, q: (
                    sum(map(abs, usual.inflows(head, zs, rs))) - q
                ),
            },
            ["A square root gives only the size of a flow. Its sign is that of H − H_J."],
        ),
        [
            "Loop over the pipes with `zip(levels, resistances)`, and keep a running total.",
            "Take the root of `abs(level - head) / resistance`, and then decide on the sign.",
        ],
    )


def largest_draw_off(draw: Draw) -> Problem:
    levels = [draw("H1", 85, 95), draw("H2", 55, 60), draw("H3", 35, 45)]
    resistances = [draw("R1", 200, 500, 50), draw("R2", 500, 1500, 50), draw("R3", 2000, 4000, 100)]
    first, _, third = usual.inflows(levels[1], levels, resistances)

    def work(way: Way) -> Working:
        yield (
            "A larger demand lowers H_J. Reservoir 2 starts to drain when H_J falls to its level, "
            f"so the limit is at H_J = {levels[1]} m, where pipe 2 is idle. No trials are needed."
        )
        usual.given_reservoirs(way, levels, resistances)
        yield way.step("H_J = H_2", "m", "the junction head at the limit")
        yield from (usual.inflow_step(way, pipe) for pipe in "13")
        yield way.step("q = Q_1 + Q_3", "m³/s", "the demand", {NO_OUTFLOW: "Q_1"})
        return way.result

    def effect(demand: float) -> str:
        if demand / 1000 > first + third:
            return "At that demand reservoir 2 would be draining."
        return "At that demand reservoir 2 would still be filling."

    return Problem(
        "How much can the town take?",
        [
            "A town is to be supplied from the junction of three reservoirs. Reservoir 2 holds "
            "the fire reserve, and must never drain. Each pipe loses h = RQ².",
            usual.reservoir_table(levels, resistances),
        ],
        usual.three_reservoirs(levels, demand="q = ?"),
        Design(
            "What is the largest demand that can be allowed?",
            "L/s",
            work,
            effect=effect,
            seeks="most",
        ),
        [
            "What is the junction head at the moment when reservoir 2 starts to drain?",
            "At that head, the town gets whatever pipe 1 brings and pipe 3 does not take.",
        ],
    )


PROBLEMS = middle_pipe_direction, three_reservoir_flow, junction_imbalance, largest_draw_off
