"""Real networks."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice

STILL_ACTIVE = Mistake("the valve still taken to be active", "An open valve has H_d = H_u.")


def _wide_open(way: Way) -> Working:
    way.given(H_R=(100, "m"), R_1=5000)
    yield "An open valve has H_d = H_u. Gather the terms as aQ² + bQ − c = 0."
    yield way.step(
        "a = R_1 - 2000", "s²/m⁵", "the coefficient of Q² when the two heads are set equal"
    )
    yield way.step("c = H_R + 73", "m", "the constant term of that equation, without its sign")
    formula = "Q = (sqrt(1600**2 + 4 * a * c) - 1600) / (2 * a)"
    slips = {STILL_ACTIVE: "(1600 - sqrt(1600**2 - 4 * 2000 * 133)) / (2 * 2000)"}
    yield way.step(formula, "m³/s", "the flow, which is its positive root", slips)
    yield "Then H_d = H_u = 57.5 m. That is below the setting and Q > 0, so the status is right."
    return way.result


QUESTIONS = {
    "two-programs-agree": choice(
        "Two programs read the town's file, and their heads agree to a millimetre. Which of these "
        "faults does that rule out?",
        "One program stopped its trials too early.",
        "A fault in one program's working would set the two apart. A fault in the file reaches "
        "both alike, and they agree on the same wrong answer. Only a measurement in the town "
        "tests the data.",
        {
            "A 150 mm main was typed in as 100 mm.": (
                "taking agreement for a check of the data",
                "Both programs read the same diameter.",
            ),
            "The pipes are rougher than the file says.": (
                "taking agreement for a check of the data",
                "Neither program has seen the pipes. Each takes C from the file.",
            ),
            "A valve in the street has been left shut.": (
                "taking the model for the town",
                "If the file does not have the shut valve, neither answer does.",
            ),
        },
    ),
    "valve-wide-open": Calculate(
        "In the fire, H_d = −73 + 1600 Q − 2000 Q² and H_u = 100 − 5000 Q², in m and m³/s. Guess "
        "that the valve is open. What flow passes it?",
        "L/s",
        _wide_open,
        tolerance=0.006,
    ),
    "valve-at-night": choice(
        "One evening the village draws 40 L/s, and its tank is at 70 m behind a pipe of "
        "R = 5000 s²/m⁵. The valve is set to 60 m, and the guess that it is active gives a "
        "negative Q. What is the true head just below the valve?",
        "62 m",
        "Water cannot go back through the valve, so it is closed. The tank supplies all 40 L/s, "
        "and J has 70 − 5000 × 0.04² = 62 m. Pipe 2 is still, so that is H_d too. It is above the "
        "setting, as the closed status requires: a PRV cannot lower a head that comes from behind.",
        {
            "60 m": (
                "taking the setting to hold always",
                "To hold 60 m the valve would have to drain the village backwards.",
            ),
            "70 m": (
                "leaving out the loss from the tank",
                "The village's 40 L/s has to come through the tank's pipe.",
            ),
            "100 m": (
                "taking the head above the valve",
                "That is H_u. A closed valve separates the two heads.",
            ),
        },
    ),
    "gauge-at-the-hydrant": choice(
        "With no fire the school has 359 kPa. Hilltop, on a branch beyond it, has 180 kPa. Open "
        "the school's hydrant until Hilltop is down to 140 kPa. What will a gauge at the school "
        "then show?",
        "About 320 kPa",
        "The branch carries the same demands as before, and loses the same head. So Hilltop falls "
        "by just what the school falls, 40 kPa, and the gauge gives no sign of trouble. Try the "
        "other hydrants. At the market, on the trunk main, even 30 L/s turns no junction red. At "
        "the farm, the end of a single pipe, it is the hydrant itself that fails.",
        {
            "About 140 kPa": (
                "taking the hydrant for the weakest point",
                "The school lies lower than Hilltop, and the water reaches it first.",
            ),
            "About 280 kPa": (
                "scaling the pressures in proportion",
                "A loss of head is taken off every head beyond it. It does not multiply them.",
            ),
            "About 360 kPa": (
                "putting the extra loss in the branch",
                "The fire's water leaves at the school, so the extra loss is on the way there.",
            ),
        },
    ),
    "demand-in-a-surge": choice(
        "Hilltop is the end of a branch. With orifice demands its peak is 299 kPa, and with fixed "
        "demands 483 kPa. Why is it so much higher with fixed ones?",
        "A flow that cannot change reflects the wave, as a dead end does.",
        "A rising wave brings extra flow with it. A fixed demand takes none of that, so the wave "
        "is reflected and doubles. An orifice passes more as the pressure rises, and lets part of "
        "the wave out. Fixed demands are the cautious choice when you do not know what a customer "
        "has connected.",
        {
            "Fixed demands draw more water before the hydrant is shut.": (
                "looking for the cause in the steady flow",
                "Both runs start from the same steady flows. See the curves before 1 s.",
            ),
            "A fixed demand holds its head, and reflects as a reservoir does.": (
                "confusing a fixed flow with a fixed head",
                "A reservoir holds the head, so there would be no peak at all.",
            ),
            "The wave runs faster in a pipe whose flow is held fixed.": (
                "taking the wave speed to depend on the flow",
                "The wave speed belongs to the water and the pipe wall.",
            ),
        },
    ),
}
