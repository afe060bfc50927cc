"""Branched networks."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice
from hydrocourse.exercises.problems.lesson_05 import OWN_DEMAND

UPSTREAM_DEMAND = Mistake(
    "the demand at J9 counted", "That water leaves at J9, and never enters P-12."
)


def _flow_in_p12(way: Way) -> Working:
    way.given(q_9=75, q_10=50, q_11=500)
    slips = {OWN_DEMAND: "q_10", UPSTREAM_DEMAND: "q_9 + q_10 + q_11"}
    yield way.step("q = q_10 + q_11", "gpm", "the sum of the demands beyond P-12", slips)
    yield "That water runs from J9 to J10, which is from the pipe's end to its start."
    yield way.step("Q = -q", "gpm", "the flow in P-12")
    return way.result


def _pressure_at_j6(way: Way) -> Working:
    way.given(H_J3=1013.5, z=890, L=750, D=(4, "in", "ft"), C=120, Q=(645, "gpm", "cfs"))
    yield "The constant 4.73 needs D in feet and Q in cfs."
    yield way.step("R = 4.73 * L / (C**1.852 * D**4.87)", "", "the resistance, for feet and cfs")
    yield way.step("h = R * Q**1.852", "ft", "the loss in P-6")
    yield way.step("H_J6 = H_J3 - h", "ft", "the head at J6", tolerance=0.001)
    yield way.step("p = 62.4 * (H_J6 - z) / 144", "psi", "the pressure at J6")
    return way.result


QUESTIONS = {
    "pipe-drawn-backwards": choice(
        "P-3 brings 375 gpm from A to C. Had it been drawn from C to A, what would its column of "
        "M be, for the rows A, B and C? And what would Q_3 be?",
        "The column is +1, 0, −1, and Q_3 = −375 gpm.",
        "The pipe now ends at A and starts at C, so its column changes sign. Row C reads "
        "−Q_3 = 375. The water runs from A to C as before, and the minus sign says so.",
        {
            "The column is +1, 0, −1, and Q_3 = +375 gpm.": (
                "keeping the flow's sign",
                "The column is right. Now write out the equation of row C.",
            ),
            "The column is −1, 0, +1, and Q_3 = −375 gpm.": (
                "building M from the way that the water runs",
                "M knows only how each pipe is drawn: +1 where it ends, and −1 where it starts.",
            ),
            "The column is +1, 0, +1, and Q_3 = +375 gpm.": (
                "changing only one end of the pipe",
                "What enters one junction leaves the other, so the two entries differ in sign.",
            ),
        },
    ),
    "flow-in-a-fire": Calculate(
        "P-12 is drawn from J10 to J9. The supply reaches J9 first, then J10, and ends at J11. "
        "In a fire their demands are 75, 50 and 500 gpm. What is the flow in P-12, with its sign?",
        "gpm",
        _flow_in_p12,
    ),
    "walk-to-j6": Calculate(
        "P-6 carries 645 gpm from J3, where the head is 1013.50 ft, to J6, at an elevation of "
        "890 ft. It is 750 ft long and 4 in wide, with C = 120 and no fittings. "
        "What is the pressure at J6?",
        "psi",
        _pressure_at_j6,
    ),
    "pressure-on-another-branch": choice(
        "The pump in P-1 feeds J1, and P-2 leads from there to J2 alone. A factory on another "
        "branch starts to draw 200 gpm more. What happens to the pressure at J2?",
        "It falls, mostly because the pump gives less head.",
        "The extra water passes through the pump and P-1, which are on the route to J2 as well. "
        "At 1200 gpm the pump gives 210 ft, which is 28 ft less, and P-1 loses 0.2 ft more. "
        "Every junction loses at least those 12 psi.",
        {
            "It stays the same, because the flow in P-2 does.": (
                "looking only at the last pipe",
                "The loss in P-2 is the same. Is the head at J1, where P-2 starts?",
            ),
            "It falls, mostly because P-1 loses more head.": (
                "taking the pump's head as fixed",
                "P-1 loses only 0.56 ft in all. What else lies between the reservoir and J1?",
            ),
            "It rises, because the pump delivers more water.": (
                "reading the pump's curve backwards",
                "Look at the curve. Does a pump give more head or less at a greater flow?",
            ),
        },
    ),
    "widen-p6": choice(
        "P-6 is 4 in wide, and J11 is at −60.6 psi. What is the smallest P-6 that brings every "
        "junction up to 30 psi?",
        "No diameter is enough.",
        "The demands fix the flows, so nothing changes upstream, and everything downstream rises "
        "by just the loss that is saved. P-6 loses 89.4 psi, and J11 needs 90.6 psi more. Even a "
        "pipe with no loss would leave it at 28.8 psi.",
        {
            "A 6-inch pipe will do.": (
                "judging by the share of the loss that is saved",
                "It saves 86 % of the loss, but J11 reaches only 16.4 psi.",
            ),
            "An 8-inch pipe will do.": (
                "judging by the share of the loss that is saved",
                "It saves 97 % of the loss, but J11 reaches only 25.8 psi.",
            ),
            "It takes 16 in, like P-1.": (
                "expecting the gain to go on",
                "Beyond 8 in there is almost no loss left to save.",
            ),
        },
    ),
    "second-pipe-to-widen": choice(
        "With a 12-inch P-6 and no other change, J11 lacks 3.7 ft of head. "
        "Which one pipe, made 2 in wider, keeps the promise?",
        "P-12, which is 6 in wide and loses 6.9 ft.",
        "It is on the route to J11, and at 8 in it keeps only (6/8)^4.87 = 25 % of its loss. That "
        "saves 5.2 ft, and J11 reaches 30.7 psi. The promise is kept, though only just.",
        {
            "P-11, which is 8 in wide and loses 4.3 ft.": (
                "counting the whole loss as saved",
                "At 10 in it keeps (8/10)^4.87 = 34 % of its loss, so it saves only 2.9 ft.",
            ),
            "P-3, which is 12 in wide and loses 4.0 ft.": (
                "counting the whole loss as saved",
                "At 14 in it keeps (12/14)^4.87 = 47 % of its loss, so it saves only 2.1 ft.",
            ),
            "P-5, which now has the largest resistance.": (
                "widening a pipe off the route",
                "P-5 leads only to J5. The head at J11 depends on the pipes on its own route.",
            ),
        },
    ),
    "beyond-the-walk": choice(
        "None of these changes to the town makes a loop of pipes. After which one can continuity "
        "alone no longer give the flows?",
        "A water tower of known level, piped to J12.",
        "The tower adds an unknown flow but no junction, so there is one equation too few. How "
        "it shares the supply with the pump depends on the losses. That is why three reservoirs "
        "needed trials.",
        {
            "A well that puts in a fixed 40 gpm at J12.": (
                "taking any second supply for an unknown",
                "A known inflow is a negative demand. It changes q, and adds no unknown.",
            ),
            "A booster pump of known curve, put in P-6.": (
                "letting a pump set the flow",
                "The demands beyond it still fix its flow. It changes only the heads.",
            ),
            "A new street of known demand, piped to J12.": (
                "counting the pipe and not its junction",
                "It adds one unknown flow, and one junction with its own equation.",
            ),
        },
    ),
}
