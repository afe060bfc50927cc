"""Three reservoirs."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice
from hydrocourse.exercises.page import Columns
from hydrocourse.exercises.problems import common as usual

AS_OUTFLOW = Mistake(
    "the given flow taken for an outflow", "Reservoir 2 gives it, so it is positive in ΣQ."
)
LEFT_OUT = Mistake(
    "the given flow left out of ΣQ", "Pipe 3 must carry away what both of the others bring."
)
DOWNHILL = Mistake(
    "the loss taken from H_J", "Reservoir 2 feeds the junction, so its level is above H_J."
)


def _pipe_2_at_86(way: Way) -> Working:
    way.given(H_2=(80, "m"), H_J=(86, "m"), R_2=1489.1)
    yield way.step("h_2 = H_2 - H_J", "m", "the head lost in pipe 2")
    yield way.step("Q_2 = sign(h_2) * sqrt(abs(h_2) / R_2)", "m³/s", "the flow in pipe 2")
    yield "The junction's head is above the reservoir's, so the water leaves the junction."
    return way.result


def _level_of_2(way: Way) -> Working:
    way.given(Q_2=(50, "L/s"), R_2=1489.1)
    levels, resistances = [100, 50], [242.1, 2233.7]
    given = way(way["Q_2"], {AS_OUTFLOW: -way["Q_2"], LEFT_OUT: 0.0})

    def imbalance(head: float) -> float:
        return sum(usual.inflows(head, levels, resistances)) + given

    heads = [95, 99, 97.5, 97.8]
    first, third = zip(*(usual.inflows(head, levels, resistances) for head in heads), strict=True)
    yield "Q_2 is the same in every trial, so ΣQ = Q_1 + 0.050 + Q_3. Bracket H_J, and close in."
    sums = [round(imbalance(head), 4) for head in heads]
    yield Columns({"H_J (m)": heads, "Q_1 (m³/s)": first, "Q_3 (m³/s)": third, "ΣQ (m³/s)": sums})
    head = usual.root(imbalance, 50, 100)
    way.found("H_J", head, "m", "the head at which ΣQ = 0", tolerance=0.002)
    yield f"ΣQ is zero at H_J = {head:.2f} m. Go from there up pipe 2."
    yield way.step("h_2 = R_2 * Q_2 * abs(Q_2)", "m", "the head lost in pipe 2")
    yield way.step("H_2 = H_J + h_2", "m", "the level of reservoir 2", {DOWNHILL: "H_J - h_2"})
    return way.result


QUESTIONS = {
    "wider-outlet": choice(
        "Suppose that reservoir 2 is filling. Pipe 3, to the lowest reservoir, is then replaced "
        "by a far wider one. What happens in pipe 2?",
        "Its flow falls and may reverse, because H_J falls.",
        "A wide pipe loses little head, so it pulls H_J toward its own reservoir's level, here "
        "50 m. Once H_J is below 80 m, reservoir 2 drains. The levels alone do not fix the "
        "direction: it depends on the resistances too.",
        {
            "Its flow stays the same, because no level has changed.": (
                "taking H_J for a fixed head",
                "Pipe 2 is driven by H_J, and that depends on all three pipes.",
            ),
            "Its flow grows, because more water comes through J.": (
                "sharing out the extra flow",
                "Pipe 1 does bring more. What must happen to H_J for it to do so?",
            ),
            "Its flow falls but cannot reverse, as reservoir 1 is higher.": (
                "comparing the two reservoirs' levels",
                "Pipe 2 ends at J, not at reservoir 1. How low can H_J go?",
            ),
        },
    ),
    "flow-from-a-head": Calculate(
        "Reservoir 2 is at 80 m and R_2 = 1489.1 s²/m⁵. If H_J = 86 m, what is Q_2, with its sign?",
        "L/s",
        _pipe_2_at_86,
    ),
    "one-metre-higher": choice(
        "Raise the guess by one metre, from 80 to 81 m. Which pipe's flow changes most?",
        "Pipe 2's, which has the least head across it.",
        "Pipe 2's flow changes by 26 L/s, pipe 1's by 7 and pipe 3's by 2. A flow varies as √h, "
        "which changes fastest where h is near zero. So ΣQ changes abruptly at each "
        "reservoir's level, and a straight line between two trials fits its curve worst there.",
        {
            "Pipe 1's, which has the least resistance.": (
                "going by the resistance alone",
                "Pipe 1 carries most, but its h only goes from 20 m to 19 m.",
            ),
            "Pipe 3's, which has the most head across it.": (
                "going by the largest head",
                "One metre added to 30 m changes √h by less than 2 %.",
            ),
            "None: the head across each changes by the same metre.": (
                "taking flow as proportional to head",
                "Each h does change by a metre, but Q = √(h/R) is not a straight line.",
            ),
        },
    ),
    "level-for-a-flow": Calculate(
        "Reservoirs 1 and 3 are at 100 m and 50 m, and R_1, R_2 and R_3 are 242.1, 1489.1 and "
        "2233.7 s²/m⁵. At what level, to 0.1 m, must reservoir 2 stand if it is to give 50 L/s?",
        "m",
        _level_of_2,
        tolerance=0.002,
    ),
    "junction-on-a-ridge": choice(
        "Our system has H_J = 89.2 m. The same three pipes are laid by another route, with J on "
        "a ridge at 95 m, and are filled with water. What then?",
        "The flows are as before, and J is under suction.",
        "The equations are unchanged, so H_J is still 89.2 m, and H_J − z = −5.8 m. The pipes "
        "work as a siphon for as long as air is kept out. With J at 105 m the pressure head "
        "would be −15.8 m, and they could not run full.",
        {
            "The flows stop, because J is above the grade line.": (
                "taking the grade line for a ceiling",
                "A full pipe can rise above its grade line. What is its pressure there?",
            ),
            "The flows change, because H_J must rise to 95 m.": (
                "head and elevation confused",
                "That would be so if J were open to the air. In a closed pipe H_J can be below z.",
            ),
            "The flows break down, because the water boils at J.": (
                "taking any suction for boiling",
                "Work out H_J − z. Cold water boils only at about −10 m.",
            ),
        },
    ),
}
