"""A design project: the first estimates for the worked town."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice
from hydrocourse.exercises.problems.common import GAUGE

_WHOLE_DEPTH = Mistake(
    "the whole depth taken as usable", "Only the water between 3.5 m and 0.5 m may be drawn."
)
_NO_RESERVE = Mistake("the reserve left out", "The lowest 0.5 m must stay in the tank.")
_NO_FIRE = Mistake("the fire left out", "It comes when the tank is already at its lowest.")
_NO_TRUNK = Mistake("the trunk's loss left out", "The water reaches A with that much less head.")
_NO_PRESSURE = Mistake("B's pressure left out", "B needs a head 10 m above its ground.")
_WHOLE_SWING = Mistake("the whole swing at Hill", "Half way along, the head falls half as far.")
_RISE = Mistake("the rise taken for the swing", "Hill allows a smaller swing than that, downwards.")


def _tank_with_a_fire(way: Way) -> Working:
    way.given(W_day=(180, "m³"), q=(25, "L/s"), t=(7200, "s"))
    way.given(y_full=(4, "m"), y_start=(3.5, "m"), y_least=(0.5, "m"))
    yield way.step("W_fire = q * t", "m³", "the water for the fire")
    yield way.step("W_drawn = W_day + W_fire", "m³", "the volume drawn", {_NO_FIRE: "W_day"})
    slips = {_WHOLE_DEPTH: "y_full", _NO_RESERVE: "y_start"}
    yield way.step("y = y_start - y_least", "m", "the depth that may be drawn", slips)
    yield way.step("W = W_drawn * y_full / y", "m³", "the tank's volume")
    yield "The next size in stock is 500 m³."
    return way.result


def _wider_rising_main(way: Way) -> Working:
    way.given(L=(2000, "m"), D=(250, "mm"), Q=(30, "L/s"), C=130, c_pipe=150, c_head=7620)
    yield way.step("h = 10.67 * L * Q**1.852 / (C**1.852 * D**4.871)", "m", "the loss in the main")
    yield way.step("cost_loss = c_head * h", "crowns", "the cost of that loss")
    yield way.step("cost_pipe = c_pipe * L", "crowns", "the price of the pipe")
    yield way.step("cost = cost_pipe + cost_loss", "crowns", "the two together")
    yield "That is more than the 316,000 of the 200 mm main, but only by 3 %."
    return way.result


def _main_for_the_fire(way: Way) -> Working:
    way.given(H_tank=(60.5, "m"), h_trunk=(7.0, "m"), z=(26, "m"), h_B=(10, "m"))
    way.given(q_B=(12, "L/s"), q_fire=(25, "L/s"), L=(700, "m"), C=130)
    yield way.step("Q = q_B + q_fire", "m³/s", "the flow in AB")
    slips = {_NO_TRUNK: "H_tank - z - h_B", _NO_PRESSURE: "H_tank - h_trunk - z"}
    yield way.step("h = H_tank - h_trunk - z - h_B", "m", "the head that AB may lose", slips)
    yield way.step("D = (10.67 * L * Q**1.852 / (C**1.852 * h))**0.2053", "m", "the diameter")
    yield "The power 0.2053 is 1/4.871. The next size in stock is 200 mm."
    return way.result


def _air_for_the_town(way: Way) -> Working:
    way.given(L=(2000, "m"), D=(200, "mm"), Q_0=(30, "L/s"), m=1.2)
    way.given(H=(62, "m"), z_hill=(45, "m"))
    slips = {_WHOLE_SWING: "H - z_hill", _RISE: "100 - H"}
    yield way.step("y_max = 2 * (H - z_hill)", "m", "the fall allowed at the vessel", slips)
    yield "That is less than the 38 m of rise that is allowed, so suction sets the size."
    yield way.step("A = π * D**2 / 4", "m²", "the main's area")
    yield way.step("H_abs = H + 10.3", "m", "the absolute head H*", {GAUGE: "H"})
    yield way.step("W = m * H_abs * L * Q_0**2 / (g * A * y_max**2)", "m³", "the volume of air")
    yield "The next size in stock is 0.6 m³."
    return way.result


QUESTIONS = {
    "two-halves": choice(
        "At the evening peak, with the tank half full, the pressure head at C is 8 m too low. "
        "Which change can cure that?",
        "A wider trunk main.",
        "The tank's free surface parts the problem in two. The town sees only its level, and so "
        "does the pump, so each half can be sized nearly by itself.",
        {
            "A pump of higher head.": (
                "taking the pump's head to pass through the tank",
                "It would fill the tank sooner, but a full tank adds only 2 m.",
            ),
            "A tank of twice the volume.": (
                "taking volume for head",
                "The level would fall more slowly, but it can stand at most 2 m higher.",
            ),
        },
    ),
    "tank-with-a-fire": Calculate(
        "By 22:00 the ordinary day has drawn 180 m³ from the tank, and the fire takes 25 L/s "
        "more for two hours. The tank is 4 m deep, starts at 3.5 m and must keep 0.5 m. What is "
        "its least volume when full?",
        "m³",
        _tank_with_a_fire,
    ),
    "wider-rising-main": Calculate(
        "A 250 mm main costs 150 crowns a metre. It is 2000 m long, has C = 130 and carries "
        "30 L/s, and each metre of head costs 7620 crowns. What do the pipe and its loss cost "
        "together?",
        "crowns",
        _wider_rising_main,
    ),
    "main-for-the-fire": Calculate(
        "In the fire, B takes its own 12 L/s and 25 L/s more, all through AB, which is 700 m "
        "long with C = 130. The tank's head is 60.5 m, and the trunk loses 7.0 m. B stands at "
        "26 m and needs 10 m of pressure head. What is the least diameter of AB, before rounding?",
        "mm",
        _main_for_the_fire,
    ),
    "air-for-the-town": Calculate(
        "The rising main is 2000 m long and 200 mm in diameter, and carries 30 L/s. At rest its "
        "head is 62 m. The vessel is at level 0, and Hill, half way along, is at 45 m. With "
        "m = 1.2, about how much air keeps Hill from suction?",
        "m³",
        _air_for_the_town,
    ),
    "what-the-loop-does": choice(
        "By hand, with BC left out, a 150 mm AB leaves B only 6.6 m of pressure head in the fire. "
        "What changes when BC is put back?",
        "B gains pressure, and C loses some.",
        "B's head is far below C's, so about 6 L/s runs from C to B. AB carries that much less "
        "and AC that much more. Both keep more than 12 m, so 150 mm will do, but C must be "
        "checked too.",
        {
            "B and C both gain some pressure.": (
                "taking a loop to add head",
                "The trunk's flow is the same, so A's head is too. What B gains comes through AC.",
            ),
            "C gains pressure, and B loses some.": (
                "taking the map's arrow for the flow",
                "The arrow gives only the sign. Water runs toward the lower head, at the fire.",
            ),
        },
    ),
    "wider-main-same-vessel": choice(
        "The pump and 0.2 m³ of air stay as they are, and the rising main is widened from 150 mm "
        "to 350 mm. What happens to the highest pressure after the power fails?",
        "It rises at first, and then falls.",
        "It goes from 86 m to 107 m at 250 mm, and back to 95 m. The formula has Q²/A, but it "
        "holds Q fixed and has no friction. A wider main lets this pump give 35 L/s in place of "
        "23, and no longer damps the returning column. Only then does the larger area tell. So "
        "size the vessel last, and again after any change to the pump or the main. The 150 mm "
        "main is safe, but cannot bring the town its 25 L/s.",
        {
            "It falls at every step in size.": (
                "taking the flow and the friction as fixed",
                "The duty point moves with the main, and friction was helping.",
            ),
            "It rises at every step in size.": (
                "taking more water to mean more surge",
                "Once the flow has stopped growing, a wider main only makes it slower.",
            ),
        },
    ),
}
