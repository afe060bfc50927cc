"""Pumps, siphons and turbines."""

from hydrocourse.exercises.diagram import Diagram, Link, Node, reservoir
from hydrocourse.exercises.functions import Write, overruled
from hydrocourse.exercises.marking import Calculate, Design, Mistake, Way, Working
from hydrocourse.exercises.page import fig
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.variants import Draw
from hydrocourse.physics import GRAVITY
from hydrocourse.physics.laws import area

BOTH = Mistake("the power of both pumps", "Each pump carries half of the flow.")
ALONE = Mistake(
    "the duty of one pump alone", "The second pump raises the head that both must give."
)
EFFICIENCY = Mistake(
    "the efficiency on the wrong side",
    "A pump's shaft takes more than the water gains, and a turbine's gives less than it loses.",
)
NO_VAPOUR = Mistake("the vapour pressure left out", "The water boils at p_v, not at a vacuum.")
NO_SUCTION_LOSS = Mistake("the suction pipe's loss left out", "It lowers the head at the inlet.")
TWICE = Mistake("the velocity head taken off", "The NPSH includes V²/2g, so it cancels.")
AT_REST = Mistake("the summit's velocity head left out", "The pressure head is V²/2g less.")
NO_JET = Mistake("the jet's velocity head left out", "A free outlet carries off V²/2g.")
GROSS = Mistake("the gross head for the net", "The penstock loses RQ² before the turbine.")
WATTS = Mistake("watts for kilowatts", "ρgQH is in watts. Divide it by 1000.")


def two_pumps_power(draw: Draw) -> Problem:
    lift, resistance = draw("lift", 15, 25), draw("R", 1500, 3000, 100)
    shutoff, c = draw("H0", lift + 20, lift + 30, 5), draw("c", 2000, 3000, 100)
    efficiency = draw("η", 68, 80, 2)

    def work(way: Way) -> Working:
        way.given(H_0=(shutoff, "m"), c=c, lift=(lift, "m"), R=resistance, ρ=1000)
        way.given(η=(efficiency, "%", ""))
        yield "Each pump carries Q/2, so the pair's curve is H_0 − cQ²/4."
        slips = {ALONE: "2 * sqrt((H_0 - lift) / (c + R))"}
        yield way.step("Q = sqrt((H_0 - lift) / (c / 4 + R))", "m³/s", "the whole flow", slips)
        yield way.step("H_p = H_0 - c * (Q / 2)**2", "m", "the head of each pump")
        slips = {BOTH: "ρ * g * Q * H_p / η", EFFICIENCY: "ρ * g * (Q / 2) * H_p * η"}
        yield way.step("P = ρ * g * (Q / 2) * H_p / η", "W", "the shaft power", slips)
        return way.result

    return Problem(
        "The power of pumps in parallel",
        [
            f"Two like pumps in parallel lift water {lift} m, through a main that loses RQ², with "
            f"R = {resistance} s²/m⁵. Each has the curve H_p = {shutoff} − {c} Q² (m, m³/s), and "
            f"an efficiency of {efficiency} %. Take ρ = 1000 kg/m³."
        ],
        Diagram(
            "Two pumps side by side, lifting from a sump to a tank",
            reservoir((1, 0), "Sump"),
            reservoir((6.6, 1), f"Tank, {lift} m higher"),
            Link((1, 0), (2, 0), symbol="none"),
            *(Link((x, -0.35), (x, 0.35), symbol="none") for x in (2, 3.4)),
            *(Link((2, y), (3.4, y), symbol="pump") for y in (-0.35, 0.35)),
            Link((3.4, 0), (6.6, 1), f"R = {resistance}", "below"),
        ),
        Calculate("What shaft power does each pump take?", "kW", work),
        [
            "The pumps share one head, and each carries half of the flow.",
            "Find the duty point from H_0 − c(Q/2)² = lift + RQ².",
            "One pump takes ρg(Q/2)H_p/η.",
        ],
    )


def highest_pump(draw: Draw) -> Problem:
    bore, length, minor = draw.pick("D", 150, 200), draw("L", 10, 16), draw("ΣK", 2.5, 4, 0.5)
    flow = draw("Q", 1600 * area(bore / 1000), 2100 * area(bore / 1000))
    air, vapour = draw("air", 94, 101), draw.pick("vapour", 2.34, 3.17, 4.25)
    required = draw("NPSH", 3.5, 4.5, 0.1)
    loss = (20 * length / bore + minor) * (flow / 1000 / area(bore / 1000)) ** 2 / (2 * GRAVITY)

    def work(way: Way) -> Working:
        way.given(D=(bore, "mm"), L=(length, "m"), Q=(flow, "L/s"), f=0.02, ΣK=minor, ρ=1000)
        way.given(p_a=(air, "kPa"), p_v=(vapour, "kPa"), NPSH=(required, "m"))
        yield way.step("V = Q / (π * D**2 / 4)", "m/s", "the velocity in the suction pipe")
        yield way.step("h = (f * L / D + ΣK) * V**2 / (2 * g)", "m", "its loss")
        about, slips = "the air's head above boiling", {NO_VAPOUR: "p_a / (ρ * g)"}
        yield way.step("h_a = (p_a - p_v) / (ρ * g)", "m", about, slips)
        yield "At the limit the NPSH available, h_a − z − h, is just what the pump requires."
        slips = {NO_SUCTION_LOSS: "h_a - NPSH", TWICE: "h_a - h - NPSH - V**2 / (2 * g)"}
        yield way.step("z = h_a - h - NPSH", "m", "the pump's height", slips)
        return way.result

    def effect(height: float) -> str:
        return f"The NPSH available would be {fig((air - vapour) / GRAVITY - height - loss, 3)} m."

    return Problem(
        "How high may the pump stand?",
        [
            f"A pump draws {flow} L/s from an open sump through {length} m of {bore} mm pipe, with "
            f"f = 0.02 and ΣK = {minor}. It requires an NPSH of {required} m. The air is at {air} "
            f"kPa, and the water has ρ = 1000 kg/m³ and a vapour pressure of {vapour} kPa."
        ],
        Diagram(
            "A pump standing above its sump",
            reservoir((1.6, 0), "Sump"),
            Link((1.6, 0), (4.4, 1), f"{length} m, {bore} mm", "below"),
            Link((4.4, 1), (6, 1), "Pump, z = ?", symbol="pump"),
        ),
        Design(
            "How far above the sump's surface may it stand?", "m", work, effect=effect, seeks="most"
        ),
        [
            "NPSH available = (p_a − p_v)/ρg − z − h, where h is the suction pipe's loss.",
            "Put both pressures in Pa, and set the NPSH available equal to that required.",
        ],
    )


def siphon_summit(draw: Draw) -> Problem:
    length, to_summit = draw("L", 30, 40, 2), draw("Ls", 14, 18)
    bore, f = draw.pick("D", 200, 250), draw("f", 0.018, 0.024, 0.002)
    fall, rise = draw("fall", 4, 6, 0.5), draw("rise", 1.5, 2.5, 0.1)

    def work(way: Way) -> Working:
        way.given(L=(length, "m"), L_s=(to_summit, "m"), D=(bore, "mm"), f=f, K=0.5)
        way.given(fall=(fall, "m"), z=(rise, "m"))
        yield "The fall is spent on the entry, the friction and the jet's own velocity head."
        slips = {NO_JET: "fall / (K + f * L / D)"}
        yield way.step("h_v = fall / (1 + K + f * L / D)", "m", "the velocity head", slips)
        yield way.step("h = (K + f * L_s / D) * h_v", "m", "the loss up to the summit")
        slips = {AT_REST: "-z - h"}
        yield way.step("h_s = -z - h - h_v", "m", "the pressure head at the summit", slips)
        return way.result

    return Problem(
        "The summit of a siphon",
        [
            f"A siphon {length} m long and {bore} mm in diameter discharges to the air, {fall} m "
            f"below its reservoir's surface. Its summit is {to_summit} m along it and {rise} m "
            f"above that surface. Take f = {f}, and K = 0.5 at the entry."
        ],
        Diagram(
            "A siphon over a bank",
            reservoir((1.4, 0.7), "Reservoir", "below"),
            Link((1.4, 0.7), (3.8, 1.5)),
            Link((3.8, 1.5), (6.2, 0)),
            Node((3.8, 1.5), f"Summit, {rise} m above the surface"),
            Node((6.2, 0), symbol="none", draw_off="right", outflow=f"{fall} m below"),
        ),
        Calculate("What is the gauge pressure head at the summit, with its sign?", "m", work),
        [
            "Write the energy equation from the surface to the outlet, and find V²/2g.",
            "Write it again from the surface to the summit, where the water is moving.",
        ],
    )


def my_turbine_power(flow: float, gross_head: float, resistance: float, efficiency: float) -> float:
    net_head = gross_head - resistance * flow**2
    return efficiency * 1000 * 9.81 * flow * net_head / 1000


def turbine_power(draw: Draw) -> Problem:
    gross, resistance = draw("H", 60, 120, 5), draw("R", 8, 14)
    return Problem(
        "A turbine's power",
        [
            "A penstock loses RQ², with R = `resistance` (s²/m⁵), on its way to a turbine. The "
            "lake stands `gross_head` metres above the tailwater. `flow` is in m³/s, and "
            "`efficiency` is a fraction. Take ρ = 1000 kg/m³."
        ],
        Diagram(
            "A penstock from a lake to a turbine",
            reservoir((1.2, 1.1), "Lake"),
            Link((1.2, 1), (5, 0), "Penstock", "below"),
            Node((5, 0), "Turbine"),
            Link((5, 0), (6.6, 0)),
            reservoir((6.6, 0), "Tailwater"),
        ),
        Write(
            my_turbine_power,
            "the shaft power, in kW",
            [(0.5, gross, resistance, 0.9), (1.8, gross, resistance, 0.8)],
            {
                GROSS: overruled(my_turbine_power, resistance=0),
                EFFICIENCY: lambda q, h, r, share: my_turbine_power(q, h, r, 1 / share),
                WATTS: lambda *case: 1000 * my_turbine_power(*case),
            },
            ["The turbine takes the head that the penstock leaves, and P = ηρgQH."],
        ),
        ["Find the net head first.", "ρgQH is in watts. The shaft gets the fraction η of it."],
    )


PROBLEMS = two_pumps_power, highest_pump, siphon_summit, turbine_power
