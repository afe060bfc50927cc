"""Head loss."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice
from hydrocourse.exercises.problems import common as usual

OLD_VELOCITY = Mistake(
    "the first trial's velocity used again", "Take Re at the new velocity, 2.65 m/s."
)


def _second_trial(way: Way) -> Working:
    way.given(V=(2.65, "m/s"), L=(120, "m"), D=(200, "mm"), ε=(0.26, "mm"), h=(6, "m"))
    way.given(ΣK=3.5, ν=1e-6)
    yield way.step("Re = V * D / ν", "", "the Reynolds number", {OLD_VELOCITY: "D / ν"})
    haaland = "(1.8 * log10((ε / (3.7 * D)) ** 1.11 + 6.9 / Re)) ** 2"
    yield way.step(f"f = 1 / {haaland}", "", "the friction factor")
    yield way.step("A = π * D**2 / 4", "m²", "the area of the pipe")
    yield usual.resistance_step(way, minor=True)
    yield way.step("Q = sqrt(h / R)", "m³/s", "the flow")
    return way.result


def _by_hazen_williams(way: Way) -> Working:
    way.given(L=(2000, "m"), D=(300, "mm"), C=120, h=(8, "m"))
    yield way.step("R = 10.67 * L / (C**1.852 * D**4.871)", "", "the resistance, for m and m³/s")
    yield "R does not depend on the flow, so no trials are needed."
    yield way.step("Q = (h / R) ** (1/1.852)", "m³/s", "the flow")
    return way.result


QUESTIONS = {
    "two-gauges": choice(
        "On a main of one diameter, a gauge at P, at an elevation of 10 m, reads 300 kPa. One at "
        "S, at 25 m, reads 200 kPa. There is no pump. Which way does the water run?",
        "From S to P, because the head is higher at S.",
        "A pressure of 100 kPa is 10.2 m of water. So H is 10 + 30.6 = 40.6 m at P, and "
        "25 + 20.4 = 45.4 m at S. The velocity heads are equal, so the water runs toward the "
        "lower head, although the pressure is higher there.",
        {
            "From P to S, because the pressure is higher at P.": (
                "going by the pressure alone",
                "Is the extra 100 kPa enough to lift water by 15 m?",
            ),
            "From S to P, because water always runs downhill.": (
                "going by the elevation alone",
                "In a full pipe it can run uphill, as it would here if P read 400 kPa.",
            ),
            "From P to S, because the head is higher at P.": (
                "a slip in the heads",
                "Put p into pascals, divide by ρg = 9790 N/m³, and add the elevation.",
            ),
        },
    ),
    "second-trial-of-a-pipe": Calculate(
        "Our pipe has L = 120 m, D = 200 mm, ε = 0.26 mm, ΣK = 3.5 and h = 6 m, and "
        "ν = 1.0 × 10⁻⁶ m²/s. Starting from V = 2.65 m/s, with Haaland's f, what flow does the "
        "second trial give, to three figures?",
        "L/s",
        _second_trial,
        tolerance=0.004,
    ),
    "twice-the-flow": choice(
        "A long main is to carry twice the flow, with the same length, fall and f. How much "
        "larger must its diameter be?",
        "About 32 %.",
        "With h fixed, Q² / D⁵ is fixed, so D grows by a factor of 2^(2/5) = 1.32. A pipe a "
        "little larger carries much more, and halving a diameter multiplies R by 32.",
        {
            "About 15 %.": ("taking the loss to vary as Q", "That is 2^(1/5). Q is squared."),
            "About 41 %.": (
                "keeping the velocity the same",
                "That doubles the area. But on the same fall, water runs faster in a wider pipe.",
            ),
            "About 100 %.": (
                "taking the flow to vary as D",
                "Twice the diameter has 1/32 of the resistance, and carries 5.7 times the flow.",
            ),
        },
    ),
    "flow-by-hazen-williams": Calculate(
        "A main 2000 m long and 300 mm in diameter, with C = 120, joins two reservoirs whose "
        "levels differ by 8 m. By Hazen-Williams, with no minor losses, what does it carry?",
        "L/s",
        _by_hazen_williams,
    ),
    "twice-the-bore": choice(
        "Doubling the diameter, to 400 mm, divides R by 32. By what factor will the flow rise?",
        "1.8, as the pump's curve limits it.",
        "The flow goes from 0.053 to 0.096 m³/s. The system curve cannot fall below the static "
        "lift, so even a pipe with no loss would carry only 0.1 m³/s. Try the lift too: above "
        "the shut-off head the curves do not meet, and a check valve must stop the water from "
        "running back through the pump.",
        {
            "1.0, as the pump sets the flow.": (
                "taking the pump's flow for fixed",
                "A pump delivers more when less head is asked of it.",
            ),
            "4.0, as the area is four times as large.": (
                "keeping the velocity the same",
                "Nothing holds the velocity fixed. At four times the flow this pump has no head.",
            ),
            "5.7, as the flow varies as 1/√R.": (
                "taking the pump's head for fixed",
                "That holds under a fixed head, but the pump's head falls as its flow rises.",
            ),
        },
    ),
}
