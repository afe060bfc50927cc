"""Surge protection."""

import math

from hydrocourse.exercises.diagram import Diagram, Line, Link, Node, note, reservoir
from hydrocourse.exercises.functions import Write, overruled
from hydrocourse.exercises.marking import Calculate, Choose, Design, Mistake, Option, Way, Working
from hydrocourse.exercises.page import Columns, Lines, fig
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.variants import Draw
from hydrocourse.physics import GRAVITY
from hydrocourse.physics.laws import area
from hydrocourse.physics.waves import joukowsky_rise

ONE_SPEED = Mistake("the wave speeds left out", "Each pipe counts by A/a, not by its area alone.")
NO_TWO = Mistake("the factor 2 left out", "Check on two equal pipes: all of the wave must pass.")
OTHERS_ONLY = Mistake("the first pipe left out of the sum", "Σ(A/a) is over every pipe at J.")
WRONG_PIPE = Mistake("pipe 2 on top of the fraction", "The top is the pipe that brings the wave.")
REFLECTED = Mistake("the reflected wave for the transmitted one", "They differ by the first wave.")
AREA = Mistake("the area for the diameter", "A_s is the tank's area. Go on to D = √(4A_s/π).")
VELOCITY_FOR_FLOW = Mistake("V for Q", "The swing is Q √(L / (g A A_s)), with the flow in m³/s.")


def wave_at_a_junction(draw: Draw) -> Problem:
    bores = [draw("D1", 250, 300, 50), draw("D2", 400, 500, 50), draw("D3", 250, 350, 50)]
    speeds = [draw("a1", 1100, 1250, 50), draw("a2", 900, 1100, 50), draw("a3", 300, 400, 50)]
    wave = draw("wave", 40, 90, 5)

    def work(way: Way) -> Working:
        way.given(**usual.numbered("D", bores, "mm"), **usual.numbered("a", speeds, "m/s"))
        way.given(ΔH=(wave, "m"))
        yield (
            "A wave of height ΔH changes the flow in its pipe by (gA/a) ΔH. One head at J, and "
            "continuity there, leave the fraction s of the wave to pass into each of the others."
        )
        for i in "123":
            section = f"π * D_{i}**2 / 4"
            yield way.step(
                f"Y_{i} = {section} / a_{i}", "m s", f"pipe {i}'s A/a", {ONE_SPEED: section}
            )
        slips = {
            OTHERS_ONLY: "2 * Y_1 / (Y_2 + Y_3)",
            NO_TWO: "Y_1 / (Y_1 + Y_2 + Y_3)",
            WRONG_PIPE: "2 * Y_2 / (Y_1 + Y_2 + Y_3)",
        }
        yield way.step("s = 2 * Y_1 / (Y_1 + Y_2 + Y_3)", "", "the fraction that passes", slips)
        slips = {REFLECTED: "(s - 1) * ΔH"}
        yield way.step("ΔH_2 = s * ΔH", "m", "the wave in pipe 2", slips)
        yield f"The rest, (s − 1) ΔH = {fig((way['s'] - 1) * wave)} m, is reflected into pipe 1."
        return way.result

    return Problem(
        "A wave meets a junction",
        [
            f"A wave {wave} m high travels along pipe 1 to a junction J. Pipe 3 is plastic.",
            Columns({"Pipe": list("123"), "D (mm)": bores, "Wave speed (m/s)": speeds}),
        ],
        Diagram(
            "A wave in pipe 1 approaching its junction with pipes 2 and 3",
            Link((1, 0), (4.2, 0), "Pipe 1", "below", "none"),
            Link((4.2, 0), (6.8, 0.7), "Pipe 2", symbol="none"),
            Link((4.2, 0), (6.8, -0.7), "Pipe 3", "below", "none"),
            Node((4.2, 0), "J", "below"),
            Line(((1, 0.8), (2.8, 0.8), (2.8, 0.25), (4.2, 0.25))),
            Line(((2.8, 0.55), (3.4, 0.55)), "force"),
            note((1.9, 0.75), f"ΔH = {wave} m"),
        ),
        Calculate("How high is the wave that passes into pipe 2?", "m", work),
        [
            "The three pipes share one head at J, so the same wave enters pipes 2 and 3.",
            "Tabulate A/a. The fraction that passes is 2 (A_1/a_1) / Σ(A/a).",
        ],
    )


def pump_trip(draw: Draw) -> Problem:
    speed, velocity = draw("a", 900, 1100, 50), draw("V", 0.6, 0.8, 0.05)
    head, drop = draw("H", 100, 120, 5), joukowsky_rise(speed, velocity)
    separates = draw.unstated("column separates", True, False)
    low, high = (15, 28) if separates else (3, 7)
    knee = draw("z", head - drop + low, head - drop + high)
    lowest = head - drop - knee
    ground = Mistake("looking at the head and not at H − z", "The summit is far above the pump.")
    at_pump = Mistake(
        "placing the danger where the wave starts",
        "The same fall in head reaches every point, so the highest has the lowest pressure.",
    )
    threshold = Mistake(
        "the wrong threshold for boiling",
        "Cold water boils at a gauge pressure head of about −10 m: not at zero, and no lower.",
    )
    options = [
        Option("The column separates at the summit.", None if separates else threshold),
        Option(
            "The summit falls below atmospheric pressure, but the column holds.",
            threshold if separates else None,
        ),
        Option("The pressure stays above atmospheric everywhere.", ground),
        Option("The column separates at the pump.", at_pump),
    ]
    return Problem(
        "A pump trips",
        [
            f"A pump at elevation 0 drives water at {velocity} m/s up a main with a wave speed of "
            f"{speed} m/s. Friction is slight, so the head is {head} m all along. The main rises "
            f"to a summit at {knee} m, and then falls to join a large trunk main, which holds the "
            "head at that end. The power fails, and the flow at the pump stops at once."
        ],
        Diagram(
            "A rising main from a pump over a summit to a trunk main, under a level grade line",
            Link((0.7, 0), (1.9, 0), "Pump, z = 0", "below", "pump"),
            Link((1.9, 0), (3.8, 0.9)),
            Link((3.8, 0.9), (6.4, 0.2)),
            Node((6.4, 0.2), "Trunk main", "right"),
            Node((3.8, 0.9), f"Summit, z = {knee} m"),
            Line(((1.3, 0.15), (1.3, 1.7), (6.4, 1.7))),
            note((3.8, 1.65), f"H = {head} m"),
        ),
        Choose(
            "What happens as the first wave passes?",
            draw.shuffled(options),
            [
                Lines(
                    f"ΔH = −aV/g = −{speed} × {velocity} / 9.81 = {fig(-drop)} m",
                    f"At the pump: H − z = {head} − {fig(drop)} = {fig(head - drop, 3)} m",
                    f"At the summit: H − z = {fig(head - drop, 3)} − {knee} = {fig(lowest, 3)} m",
                ),
                "Water boils at about −10 m, so the summit never gets that low: a cavity opens "
                "instead. Its collapse can do more harm than the first wave."
                if separates
                else "That is suction, but short of the −10 m at which water boils. Air or dirt "
                "may still be drawn in, and a thin wall may buckle.",
            ],
        ),
        [
            "Stopping the flow at the upstream end sends a fall of aV/g along the main.",
            "Find the pressure head H − z behind the wave at both places, and compare it with the "
            "vapour pressure head, about −10 m.",
        ],
    )


def size_a_surge_tank(draw: Draw) -> Problem:
    length, bore = draw("L", 1500, 3000, 100), draw("D", 2, 3, 0.25)
    section = area(bore)
    flow, limit = draw("Q", 1.5 * section, 2.5 * section), draw("rise", 7, 10)

    def rise(diameter: float) -> float:
        return flow * math.sqrt(length / (GRAVITY * section * area(diameter)))

    def work(way: Way) -> Working:
        way.given(L=(length, "m"), D=(bore, "m"), Q=(flow, "m³/s"), y=(limit, "m"))
        yield "With no losses the swing is y = Q √(L / (g A A_s)). Solve it for A_s."
        yield way.step("A = π * D**2 / 4", "m²", "the area of the tunnel")
        slips = {VELOCITY_FOR_FLOW: "L * (Q / A)**2 / (g * A * y**2)"}
        yield way.step("A_s = L * Q**2 / (g * A * y**2)", "m²", "the area of the tank", slips)
        slips = {AREA: "A_s", usual.RADIUS: "sqrt(A_s / π)"}
        yield way.step("D_s = sqrt(4 * A_s / π)", "m", "the diameter of the tank", slips)
        yield "Friction would lower the peak, so this errs on the safe side."
        return way.result

    return Problem(
        "Sizing a surge tank",
        [
            f"A tunnel {length} m long and {bore} m in diameter carries {flow} m³/s from a "
            "reservoir to a turbine. An open, circular surge tank stands at its lower end. When "
            f"the turbine shuts suddenly, the water in the tank may rise no more than {limit} m "
            "above the reservoir. Treat the tunnel's water as a rigid column without friction."
        ],
        Diagram(
            "A tunnel from a reservoir to a surge tank and a valve",
            reservoir((1.2, 0.9), "Reservoir"),
            Link((1.2, 0.8), (5.6, 0), f"{length} m, {flow} m³/s", "below"),
            Link((5.6, 0), (5.6, 0.7), symbol="none"),
            Link((5.6, 0), (7, 0), "Turbine", "below", "valve"),
            Node((5.6, 0.7), "Surge tank, D_s = ?", symbol="surge tank"),
            Line(((1.6, 1.1), (5.3, 1.1))),
        ),
        Design(
            "What is the smallest diameter for the tank?",
            "m",
            work,
            seeks="least",
            effect=lambda diameter: f"The water would rise {fig(rise(diameter), 3)} m.",
        ),
        [
            "Without friction the level swings as a pendulum does, about the reservoir's level.",
            "The swing is y = Q √(L / (g A A_s)), where A_s is the tank's area. Solve for A_s.",
        ],
    )


def my_vessel_head(volume: float, steady_volume: float, steady_head: float, m: float) -> float:
    atmosphere = 10.3
    return (steady_head + atmosphere) * (steady_volume / volume) ** m - atmosphere


def air_vessel_head(draw: Draw) -> Problem:
    volume, head, model = draw("air", 2, 6, 0.5), draw("H", 30, 60, 5), my_vessel_head
    return Problem(
        "The air in a vessel",
        [
            "In steady flow an air vessel holds `steady_volume` of air at a gauge pressure head of "
            "`steady_head` metres. In a surge the air follows p × volume^m = constant. Take the "
            "atmosphere as 10.3 m of water, and neglect the change of level in the vessel."
        ],
        Diagram(
            "An air vessel on a rising main, just after the pump",
            Link((1, 0), (3, 0), "Pump", "below", "pump"),
            Link((3, 0), (7, 0.5), "Rising main", "below"),
            Link((3, 0), (3, 0.7), symbol="none"),
            Node((3, 0.7), "Air, over water", "right", "air vessel"),
        ),
        Write(
            model,
            "the gauge pressure head, in metres, when the air fills `volume`",
            [
                (volume, volume, head, 1.2),
                (2 * volume, volume, head, 1),
                (7, 10, head, 1.2),
                (5 * volume, volume, 20, 1.4),
            ],
            {
                usual.GAUGE: lambda air, steady, head, m: head * (steady / air) ** m,
                Mistake("an absolute head returned", "Take the atmosphere off at the end."): (
                    lambda *case: model(*case) + 10.3
                ),
                Mistake("the exponent m left out", "That holds only at constant temperature."): (
                    overruled(model, m=1)
                ),
                Mistake("the volumes upside down", "Air that expands loses pressure."): (
                    lambda air, steady, *rest: model(steady, air, *rest)
                ),
            },
            [
                "The gas law holds for absolute pressure, so add the atmosphere, apply the law, "
                "and take the atmosphere off again. The last case shows why it matters: too little "
                "air expands until the main is under suction, which gauge heads could never show."
            ],
        ),
        [
            "Is p in the gas law a gauge pressure or an absolute one?",
            "(gauge head + 10.3) × volume^m has the same value as in steady flow.",
        ],
    )


PROBLEMS = wave_at_a_junction, pump_trip, size_a_surge_tank, air_vessel_head
