"""A day in a network."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.problems.lesson_11 import mass_curve

OLD_FLOW = Mistake(
    "the first hour's flow used again", "The level has risen, so solve for the pump's flow afresh."
)
NEW_DEPTH = Mistake("the new depth for the rise", "Give only what the level gains in this hour.")
NO_DEMAND = Mistake("the demand left out", "The town draws from the tank while the pump fills it.")


def _sixteen_hours(way: Way) -> Working:
    way.given(Q=(75, "L/s"), Δt=(4, "h"), **usual.numbered("W", [288, 720, 936, 792, 1008], "m³"))
    yield from mass_curve(way, "W_{}", off=(4, 5), highest=12)
    yield "Resting the pump through the afternoon takes three times the storage."
    return way.result


def _second_hour(way: Way) -> Working:
    way.given(y=(4.701, "m"), m=0.35, q_mean=(50, "L/s"), Δt=(1, "h"), A_s=(254.5, "m²"))
    slips = {OLD_FLOW: "sqrt((31 - 4) / 5200)"}
    yield way.step("Q = sqrt((31 - y) / 5200)", "m³/s", "the pump's flow", slips)
    yield way.step("q = m * q_mean", "m³/s", "the demand")
    slips = {NO_DEMAND: "Q * Δt / A_s", NEW_DEPTH: "y + (Q - q) * Δt / A_s"}
    yield way.step("Δy = (Q - q) * Δt / A_s", "m", "the rise in level", slips)
    return way.result


QUESTIONS = {
    "loss-at-the-peak": choice(
        "A main to an estate loses 4 m at the estate's mean demand. The peak factor is 1.7. What "
        "does the main lose at the peak?",
        "About 11 m",
        "The loss goes as Q^1.852, or Q², so it grows by a factor of 2.7 to 2.9. Pressures swing "
        "far more than demands do, and a main that is sized for the mean fails every morning.",
        {
            "About 4 m": (
                "taking the loss for a property of the pipe",
                "R stays the same, but the flow does not.",
            ),
            "About 5 m": (
                "taking the root of the factor",
                "The flow goes as the root of the loss. Here it is the flow that is known.",
            ),
            "About 7 m": (
                "taking the loss to be in proportion to the flow",
                "That is so only in laminar flow. In a main, h = RQ^n with n near 2.",
            ),
        },
    ),
    "pump-sixteen-hours": Calculate(
        "The town draws 288, 720, 936, 792, 1008 and 576 m³ in the six periods from midnight. "
        "Now the pump gives 75 L/s, but is off from 12:00 to 20:00. What balancing storage is "
        "needed?",
        "m³",
        _sixteen_hours,
    ),
    "second-hour": Calculate(
        "At 1:00 the depth is y = 4.701 m, and the factor on the mean demand of 50 L/s is 0.35. "
        "With Q = √[(31 − y)/5200] and A_s = 254.5 m², how far does the level rise in the second "
        "hour?",
        "m",
        _second_hour,
        tolerance=0.008,
    ),
    "pump-off-or-peak": choice(
        "The pump is off from 2:03 to 7:13. At 7:00 the demand is 80 L/s, and the tank is 3.2 m "
        "deep. At 8:00 they are 85 L/s and 3.0 m. How will Hilltop's pressure change from 7:00 to "
        "8:00?",
        "It will rise, by about 50 kPa.",
        "At 7:00 all the water comes from the tank, and crosses the whole town to reach Hilltop, "
        "which has only 128 kPa. At 8:00 the pump feeds the town from the other side, the mains "
        "from the tank lose almost nothing, and Hilltop has 180 kPa. Watch the arrows on the trunk "
        "main turn round. A check of the peak hour alone, as in lesson 10, misses the worst case.",
        {
            "It will fall, by about 2 kPa.": (
                "following only the tank's level",
                "The level accounts for 2 kPa. The losses on the way change by far more.",
            ),
            "It will fall, by about 15 kPa.": (
                "taking the peak hour for the worst",
                "So it would with the pump still off. Where does the water come from at 8:00?",
            ),
            "It will rise, by about 600 kPa.": (
                "adding the pump's head to the tank's",
                "The pump lifts from the river to about the tank's level. The two do not add.",
            ),
        },
    ),
    "a-wider-tank": choice(
        "To help Hilltop, which falls to 128 kPa, the town widens its tank from 18 m to 24 m. It "
        "keeps the same switching levels. What becomes of the day's lowest pressure?",
        "It falls, since the pump stays off for longer.",
        "Pressure comes from the tank's level, not its volume. The wider tank drains more slowly, "
        "so the pump is still off at the 8:00 peak, and Hilltop has 121 kPa. Go back to 18 m, and "
        "start the pump below 4 m instead. It then runs through both peaks, and the lowest "
        "pressure is 182 kPa, with nothing built. Then try a narrow tank, and count the starts.",
        {
            "It rises, since more water presses on the mains.": (
                "taking pressure to depend on volume",
                "A tank's head is the level of its surface, however wide it is.",
            ),
            "It rises, since the level drops more slowly.": (
                "forgetting what starts the pump",
                "The level does drop more slowly. When does it then reach 3 m?",
            ),
            "It stays, since the two levels are the same.": (
                "forgetting when the levels are reached",
                "The pump switches at the same levels, but not at the same hours.",
            ),
        },
    ),
    "compare-two-days": choice(
        "Both plans start with 4 m in the tank. The timed one costs 3 euros less for the day, and "
        "ends with 1.3 m more water. Is 3 euros a fair measure of what it saves?",
        "No, too little: it has also pumped some of tomorrow's water.",
        "The extra water is about 320 m³, which tomorrow need not pump. Any plan can look cheap "
        "for a day by running its tank down. Run for long enough that the first and last levels "
        "hardly matter, and compare the cost of each cubic metre.",
        {
            "Yes: both plans have met exactly the same day's demand.": (
                "leaving out the water in store",
                "They met the same demand, but did not pump the same volume.",
            ),
            "No, too much: the extra water in the tank has been wasted.": (
                "taking stored water for lost",
                "Nothing has overflowed. The town will draw that water tomorrow.",
            ),
            "No, too much: the extra water has still to be paid for.": (
                "charging for water when it is drawn",
                "The bill is for pumping, and that water is in the tank already.",
            ),
        },
    ),
    "tanks-that-swing": choice(
        "With steps of an hour, the two tanks change places again and again. Why?",
        "Each flow is held long after the levels have met.",
        "The first flow, 32 L/s, would bring the levels together in 26 minutes. Held for an hour "
        "it carries them past each other, and the next step does the same in reverse. Every steady "
        "solution is right, so only a shorter step shows the fault. In truth the flow dies away as "
        "the levels meet, at 3 m. Look for this wherever two tanks stand close together.",
        {
            "The water's inertia carries it on, as in a surge tank.": (
                "taking a numerical swing for a real one",
                "A series of steady solutions has no inertia, and a real swing would not depend "
                "on the step.",
            ),
            "The steady solution at each hour has not converged.": (
                "blaming the steady solver",
                "With one pipe the flow is exactly √(ΔH/R). What is done with it next?",
            ),
            "Each step loses some water, which the next puts back.": (
                "blaming continuity",
                "Whatever leaves A enters B, so the two depths always add up to 6 m.",
            ),
        },
    ),
}
