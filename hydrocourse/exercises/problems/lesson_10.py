"""Real networks."""

from hydrocourse.exercises.diagram import Diagram, Line, Link, Node, note, reservoir
from hydrocourse.exercises.functions import Write, overruled
from hydrocourse.exercises.marking import Calculate, Choose, Design, Mistake, Option, Way, Working
from hydrocourse.exercises.page import Columns, fig
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.variants import Draw

HAZEN_WILLIAMS = "h = 10.67 L Q^1.852 / (C^1.852 D^4.871), in m and m³/s"

ALWAYS_ACTIVE = Mistake(
    "the valve taken to hold its setting", "A valve cannot add head. Check what arrives at it."
)
NEVER_ACTIVE = Mistake(
    "the valve left out", "More head arrives than the setting allows, so the valve throttles."
)
SETTING_AS_HEAD = Mistake(
    "the setting taken for a head", "It is a pressure head: add the valve's elevation."
)
NO_LOSS_BELOW = Mistake(
    "the loss below the valve left out", "The valve sets the head at its outlet, not in the town."
)
NO_MARGIN = Mistake("the required pressure left out", "The main may not lose the last 14 m.")
NO_BASE_DEMAND = Mistake(
    "the ordinary demand left out", "The main carries the fire flow on top of the ordinary demand."
)


def _resistance(length: float, bore: float, c: float) -> float:
    return 10.67 * length / (c**1.852 * (bore / 1000) ** 4.871)


def _main_to_a_hydrant(level: float, pipe: str, end: str) -> Diagram:
    return Diagram(
        "A main from a tank to a hydrant",
        reservoir((1.2, 0.9), f"Tank, {level} m"),
        Link((1.2, 0.8), (5.6, 0), pipe, "below"),
        Node((5.6, 0), draw_off="right", outflow=end),
    )


def reducing_valve(draw: Draw) -> Problem:
    valve, town, setting = draw("zV", 60, 70), draw("zT", 35, 45), draw("setting", 30, 40, 5)
    flow, second = draw("q", 50, 70, 5), draw("R2", 1000, 2000, 100)
    first, active = draw("R1", 4000, 5000, 100), draw.unstated("valve is active", True, False)
    low, high = (35, 50) if active else (2, 6)
    level = draw("H", valve + setting + low, valve + setting + high)

    def work(way: Way) -> Working:
        way.given(H=(level, "m"), z_V=(valve, "m"), z_J=(town, "m"), setting=(setting, "m"))
        way.given(Q=(flow, "L/s"), **usual.numbered("R", [first, second], "s²/m⁵"))
        yield "Compare the head that arrives at the valve with the head that it is set to hold."
        yield way.step("H_u = H - R_1 * Q**2", "m", "the head that arrives at the valve")
        slips = {SETTING_AS_HEAD: "setting"}
        yield way.step("H_s = z_V + setting", "m", "the head that it is set to hold", slips)
        slips = {NEVER_ACTIVE: "H_u"} if active else {ALWAYS_ACTIVE: "H_s"}
        yield way.step("H_d = min(H_u, H_s)", "m", "the head just below the valve", slips)
        yield (
            f"The valve is active, and throttles away {fig(way['H_u'] - way['H_s'])} m."
            if active
            else "Too little arrives, so the valve stands fully open and loses nothing."
        )
        slips = {NO_LOSS_BELOW: "H_d"}
        yield way.step("H_J = H_d - R_2 * Q**2", "m", "the head in the town", slips)
        slips = {usual.NO_ELEVATION: "H_J"}
        yield way.step("h_p = H_J - z_J", "m", "the pressure head there", slips)
        return way.result

    return Problem(
        "Below a pressure-reducing valve",
        [
            f"A reservoir at {level} m supplies {flow} L/s to a town at an elevation of {town} m. "
            f"On the way, at {valve} m, is a pressure-reducing valve set to a pressure head of "
            f"{setting} m. The pipes lose h = RQ², with R = {first} s²/m⁵ above the valve and "
            f"{second} s²/m⁵ below it. When fully open the valve loses nothing."
        ],
        Diagram(
            "A main from a reservoir through a pressure-reducing valve to a town",
            reservoir((1, 1.2), f"{level} m"),
            Link((1, 1.1), (3.1, 0.5), f"R = {first}", "below"),
            Link((3.1, 0.5), (3.9, 0.5), f"PRV, set to {setting} m\nz = {valve} m", symbol="valve"),
            Link((3.9, 0.5), (6, 0), f"R = {second}", "below"),
            Node((6, 0), draw_off="right", outflow=f"Town, {flow} L/s\nz = {town} m"),
        ),
        Calculate("What is the pressure head in the town?", "m", work, tolerance=0.01),
        [
            "The valve either holds its setting or stands open. Find out which.",
            "Just below the valve the head is the lower of two: the head that arrives, and the "
            "valve's elevation plus its setting.",
        ],
    )


def fire_flow(draw: Draw) -> Problem:
    level, ground = draw("H", 90, 110, 5), draw("z", 40, 55)
    length, bore = draw("L", 1000, 2000, 100), draw.pick("D", 150, 200)
    c, demand = draw("C", 100, 130, 10), draw("q", 5, 10)
    resistance = _resistance(length, bore, c)

    def work(way: Way) -> Working:
        way.given(H=(level, "m"), z=(ground, "m"), h_p=(14, "m"), q=(demand, "L/s"))
        way.given(L=(length, "m"), D=(bore, "mm"), C=c)
        yield "At the limit, all of the head above the required pressure is lost in the main."
        slips = {usual.NO_ELEVATION: "H - h_p", NO_MARGIN: "H - z"}
        yield way.step("h = H - z - h_p", "m", "the head that the main may lose", slips)
        yield way.step("R = 10.67 * L / (C**1.852 * D**4.871)", "", "the main's resistance")
        slips = {usual.SQUARE_LAW: "sqrt(h / R)"}
        yield way.step("Q = (h / R) ** (1 / 1.852)", "m³/s", "the flow in the main", slips)
        yield way.step("Q_fire = Q - q", "m³/s", "the hydrant's share", {NO_BASE_DEMAND: "Q"})
        return way.result

    def effect(fire: float) -> str:
        left = level - ground - usual.loss(resistance, (fire + demand) / 1000, 1.852)
        return f"The equations give a pressure head of {fig(left, 3)} m at that flow."

    return Problem(
        "The fire flow available",
        [
            f"A tank at {level} m feeds a village at {ground} m through {length} m of {bore} mm "
            f"main, with C = {c}. The village goes on drawing {demand} L/s during a fire, and its "
            f"pressure head must stay at 14 m or more. Use {HAZEN_WILLIAMS}."
        ],
        _main_to_a_hydrant(level, f"{length} m, {bore} mm", f"{demand} L/s + fire\nz = {ground} m"),
        Design(
            "What is the most that a hydrant there may draw?",
            "L/s",
            work,
            effect=effect,
            seeks="most",
        ),
        [
            "How much head may the main lose?",
            "Find the flow for that loss. Not all of it is for the fire.",
        ],
    )


def my_delivered(pressure: float, demand: float, minimum: float, required: float) -> float:
    share = (pressure - minimum) / (required - minimum)
    return demand * min(max(share, 0), 1) ** 0.5


def pressure_driven_demand(draw: Draw) -> Problem:
    demand, required, model = draw("q", 5, 25), draw("required", 20, 30), my_delivered
    curve = tuple((3 + 2 * (i / 12) ** 2, 1.2 * i / 12) for i in range(13))
    pressures = (12, 0), (required + 15, 0), (12, 5), (3, 5), (-8, 0)
    return Problem(
        "What a junction really gets",
        [
            "With pressure-driven demand, a junction gets nothing at or below the `minimum` "
            "pressure, and its whole `demand` at or above the `required` pressure. Between them, "
            "the flow goes as the square root of the pressure above the minimum."
        ],
        Diagram(
            "Delivered flow against pressure: zero, then a square root, then the whole demand",
            Line(((2, 1.5), (2, 0), (6.4, 0)), "outline"),
            Line((*curve, (6.4, 1.2))),
            Node(curve[0], "minimum", "below"),
            Node(curve[-1], "required, demand"),
            note((6.4, 0), "Pressure", "right"),
            note((2, 1.45), "Flow"),
        ),
        Write(
            model,
            "the flow delivered, in the unit of `demand`",
            [(pressure, demand, minimum, required) for pressure, minimum in pressures],
            {
                Mistake(
                    "no cap at the demand", "Above the required pressure, people turn taps down."
                ): (lambda p, q, low, high: q * (max(p - low, 0) / (high - low)) ** 0.5),
                Mistake("a straight line for the root", "A tap is an orifice: Q goes as √p."): (
                    lambda *case: model(*case) ** 2 / case[1]
                ),
                Mistake("the minimum left out", "Measure both pressures from the minimum."): (
                    overruled(model, minimum=0)
                ),
                Mistake("the wrong divisor", "Divide by required − minimum, not by required."): (
                    lambda p, q, low, high: q if p >= high else model(p - low, q, 0, high)
                ),
            },
            [
                "Find how far the pressure lies from the minimum toward the required one. Hold "
                "that share between 0 and 1 before taking its root."
            ],
        ),
        [
            "There are three ranges of pressure. Deal with the two flat ones first.",
            "Between them the flow is demand × √[(p − minimum) / (required − minimum)].",
        ],
    )


def calibration(draw: Draw) -> Problem:
    level, length = draw("H", 80, 110, 5), draw("L", 800, 1500, 100)
    night, fire = draw("night", 3, 5), draw("fire", 45, 60, 5)

    def losses(c: float) -> list[float]:
        return [usual.loss(_resistance(length, 250, c), q / 1000, 1.852) for q in (night, fire)]

    def cause(name: str) -> Mistake:
        return Mistake(name, "Work out the loss in the main at night, with C = 130 and C = 80.")

    options = [
        Option("Almost nothing about C. The test must be repeated at a high flow."),
        Option("That C is close to 130.", cause("trusting a test that could not have failed")),
        Option(
            "That the model will also be right at a fire flow.",
            cause("carrying a match at one flow over to another"),
        ),
        Option("That the main does not leak.", cause("reading too much into a small loss")),
    ]
    return Problem(
        "Does the model match?",
        [
            f"A tank at {level} m feeds {length} m of old 250 mm main. A model gives it C = 130. "
            f"At night, with {night} L/s flowing, the head at its end agrees with the model within "
            f"the gauge's accuracy of 0.5 m. The model is wanted for a fire flow of {fire} L/s. "
            f"Use {HAZEN_WILLIAMS}."
        ],
        _main_to_a_hydrant(level, f"{length} m, 250 mm, C = 130?", "Gauge"),
        Choose(
            "What has the test shown?",
            draw.shuffled(options),
            [
                "Compare the model's main with a badly corroded one.",
                Columns(
                    {
                        "Flow (L/s)": [night, fire],
                        "h, C = 130 (m)": losses(130),
                        "h, C = 80 (m)": losses(80),
                    }
                ),
                f"At night the two differ by {fig(losses(80)[0] - losses(130)[0], 2)} m, which the "
                f"gauge cannot see. In a fire they differ by "
                f"{fig(losses(80)[1] - losses(130)[1], 2)} m. The night test checks the tank's "
                "level and the gauge's elevation. Roughness shows only when the loss is large, "
                "which is why hydrants are opened for a calibration.",
            ],
        ),
        [
            "How much head does the main lose at night?",
            "Would the gauge have read differently if C were 80?",
        ],
    )


PROBLEMS = reducing_valve, fire_flow, pressure_driven_demand, calibration
