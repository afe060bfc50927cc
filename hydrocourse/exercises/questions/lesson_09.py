"""Surge protection."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice
from hydrocourse.exercises.problems.common import GAUGE

_NO_ORIFICE = Mistake("the orifice left out", "With q = 0 all of Q passes it, and loses R_s Q².")
_LEVEL_SIGN = Mistake("y for −y", "A level below the lake draws the water on, so −y is positive.")
_OLD_FLOW = Mistake("the old flow for the new", "Move the level with the flow just found.")
_WHOLE_FLOW = Mistake("the new flow for its change", "The tunnel already brings the old flow.")
_GROSS_HEAD = Mistake("the gross head for the net", "Take the tunnel's loss, R Q², from it.")
_LIMIT_FOR_SWING = Mistake(
    "the limit for the swing", "The swing is only what may be added to the head at rest."
)


def _next_tank_step(way: Way) -> Working:
    way.given(Q_1=(22.28, "m³/s"), y_1=(-3.04, "m"), Δt=(5, "s"), A_s=(44.18, "m²"))
    way.given(k=0.0481, R=0.00889, R_s=0.0181)
    yield "Write k for gA/L."
    slips = {_NO_ORIFICE: "R * Q_1**2"}
    yield way.step("h = (R + R_s) * Q_1**2", "m", "the loss in the tunnel and orifice", slips)
    slips = {_LEVEL_SIGN: "Q_1 + Δt * k * (y_1 - h)"}
    yield way.step("Q_2 = Q_1 + Δt * k * (-y_1 - h)", "m³/s", "the new flow", slips)
    slips = {_OLD_FLOW: "y_1 + Δt * Q_1 / A_s"}
    yield way.step("y_2 = y_1 + Δt * Q_2 / A_s", "m", "the new level", slips)
    return way.result


def _down_surge(way: Way) -> Working:
    way.given(L=(2000, "m"), A=(7, "m²"), A_s=(80, "m²"), q_0=(5, "m³/s"), q_1=(20, "m³/s"))
    yield way.step("Δq = q_1 - q_0", "m³/s", "the change in flow", {_WHOLE_FLOW: "q_1"})
    yield way.step("y_max = Δq * sqrt(L / (g * A * A_s))", "m", "the fall in level")
    yield "In a tank with no orifice, friction makes the fall a little deeper, so leave a margin."
    return way.result


def _thoma_area(way: Way) -> Working:
    way.given(L=(1000, "m"), A=(4.909, "m²"), R=0.00889, Q_0=(25, "m³/s"), H=(40, "m"))
    yield way.step("H_n = H - R * Q_0**2", "m", "the net head", {_GROSS_HEAD: "H"})
    yield way.step("A_s = L / (2 * g * A * R * H_n)", "m²", "Thoma's area")
    yield "Our tank has 44.2 m², so it is stable, with 30 % to spare."
    return way.result


def _air_by_hand(way: Way) -> Working:
    way.given(L=(1500, "m"), D=(400, "mm"), Q_0=(0.12, "m³/s"), m=1.2)
    way.given(H_rest=(62, "m"), H_limit=(100, "m"))
    yield way.step("A = π * D**2 / 4", "m²", "the main's area")
    yield way.step("H_abs = H_rest + 10.3", "m", "the absolute head H*", {GAUGE: "H_rest"})
    slips = {_LIMIT_FOR_SWING: "H_limit"}
    yield way.step("y_max = H_limit - H_rest", "m", "the swing that is allowed", slips)
    yield way.step("W = m * H_abs * L * Q_0**2 / (g * A * y_max**2)", "m³", "the volume of air")
    return way.result


QUESTIONS = {
    "columns-collide": choice(
        "A cavity in a main closes as one column, at 0.8 m/s, strikes another that is at rest. "
        "With a = 1000 m/s, how far does the head rise above the vapour head?",
        "About 41 m.",
        "The two columns go on together at 0.4 m/s. Each has changed its velocity by 0.4 m/s, so "
        "a wave of 1000 × 0.4 / 9.81 = 41 m runs each way. At a shut check valve it is doubled.",
        {
            "About 10 m.": (
                "taking the collapse only to undo the suction",
                "The rise comes from the columns' momentum, not from the vapour's pressure.",
            ),
            "About 82 m.": (
                "taking the still column for a shut valve",
                "The column that is struck gives way, so the moving one is not brought to rest.",
            ),
        },
    ),
    "where-steady-friction-fails": choice(
        "In which of these does steady friction miss the greatest share of the damping?",
        "A short, narrow pipe with a slow flow, shut at once.",
        "Steady friction goes as V², so a slow flow has almost none. Unsteady friction goes as "
        "the change in V, and a short pipe has a new front many times a second.",
        {
            "A long, rough main with a fast flow, shut at once.": (
                "taking more friction to mean more that is missed",
                "Its steady friction is already large, and the layers have time to even out "
                "between fronts.",
            ),
            "A long main whose valve is shut over several minutes.": (
                "taking any changing flow to be far from steady",
                "So slow a change has no sharp fronts, and the layers stay as in steady flow.",
            ),
        },
    ),
    "next-tank-step": Calculate(
        "Work the next step of 5 s, from Q = 22.28 m³/s and y = −3.04 m, with q = 0. Take "
        "gA/L = 0.0481 m²/s², A_s = 44.18 m², R = 0.00889 s²/m⁵ and R_s = 0.0181 s²/m⁵. What is "
        "the new y?",
        "m",
        _next_tank_step,
    ),
    "ever-wider-tank": choice(
        "The tank keeps its 1.5 m orifice. As its diameter grows from 4 m to 16 m, what happens "
        "to the tunnel's highest head above the lake?",
        "It falls quickly at first, and then hardly at all.",
        "It is the highest pressure head less 30 m. It falls from 23 m with a 4 m tank to just "
        "within the limit with an 8.5 m tank. But about 5 m is left however wide the tank. That "
        "comes just after the turbine shuts, when the level is still 5 m below the lake and the "
        "tunnel's flow needs over 10 m to pass the orifice. Only a wider orifice would lower it.",
        {
            "It halves each time that the diameter is doubled.": (
                "taking the tank's level for the tunnel's head",
                "That is the level's swing with no losses. The tunnel also bears the orifice's "
                "loss.",
            ),
            "It falls at first, and then climbs steeply again.": (
                "taking the tank's water to add to the surge",
                "The momentum is in the tunnel. A wider tank only takes its flow with less rise.",
            ),
        },
    ),
    "down-surge": Calculate(
        "A tunnel 2000 m long, of area 7 m², ends at a plain tank of area 80 m². The turbine's "
        "flow is raised suddenly from 5 m³/s to 20 m³/s. With no losses, how far does the tank's "
        "level fall, as a positive distance?",
        "m",
        _down_surge,
    ),
    "thoma-area": Calculate(
        "Our tunnel has L = 1000 m, A = 4.909 m² and R = 0.00889 s²/m⁵, and carries 25 m³/s. If "
        "the lake is 40 m above the tailwater, what is the least area of a stable tank?",
        "m²",
        _thoma_area,
    ),
    "air-by-hand": Calculate(
        "Our main is 1500 m long and 400 mm in diameter, and carries 0.12 m³/s. With the water at "
        "rest the pressure head at the vessel is 62 m, and it may reach 100 m. With m = 1.2, "
        "about how much air is needed?",
        "m³",
        _air_by_hand,
    ),
    "which-limit-first": choice(
        "With 0.2 m³ of air the main is both under suction and over its limit. As the vessel "
        "grows, which fault is cured first?",
        "The suction, well before the high pressure.",
        "Suction ends at 0.7 m³, but the limit of 100 m needs 1.2 m³, a little more than the "
        "estimate by hand. Air softens as it expands and stiffens as it is squeezed, so the head "
        "swings further up than down. With a higher hill, suction would set the size.",
        {
            "The high pressure, well before the suction.": (
                "taking the fall to set the size",
                "The fall comes first, but the returning column is the harder to cushion.",
            ),
            "Both together, at nearly the same volume.": (
                "taking the two limits for one",
                "Suction depends on the height of the hill, and the limit on the pipe's strength.",
            ),
        },
    ),
}
