"""Water hammer."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice

_ALL_STOPPED = Mistake("all of the velocity for its change", "Only the part that is lost counts.")
_WHAT_IS_LEFT = Mistake("the final velocity for the change", "ΔV is the velocity that is lost.")
_PIPE_ALONE = Mistake("the valve's loss left out", "The head also pays for the valve: add K.")
_STEADY_PUSH = Mistake(
    "a constant acceleration", "As the losses grow they leave less head to accelerate the water."
)


def _part_closure(way: Way) -> Working:
    way.given(V_0=(1.8, "m/s"), V_1=(1.2, "m/s"), a=(1100, "m/s"), ρ=998)
    slips = {_ALL_STOPPED: "V_0", _WHAT_IS_LEFT: "V_1"}
    yield way.step("ΔV = V_0 - V_1", "m/s", "the velocity that is lost", slips)
    yield way.step("Δp = ρ * a * ΔV", "Pa", "the rise in pressure")
    return way.result


def _time_to_establish(way: Way) -> Working:
    way.given(L=(2000, "m"), D=(300, "mm"), f=0.02, K=10, H_R=(20, "m"))
    slips = {_PIPE_ALONE: "sqrt(2 * g * H_R / (f * L / D))"}
    yield way.step("V_0 = sqrt(2 * g * H_R / (f * L / D + K))", "m/s", "the final velocity", slips)
    yield "With V = 0.99 V_0, the fraction (V_0 + V) / (V_0 − V) is 1.99 / 0.01 = 199."
    slips = {_STEADY_PUSH: "0.99 * L * V_0 / (g * H_R)"}
    yield way.step("t = L * V_0 / (2 * g * H_R) * ln(199)", "s", "the time to reach 99 %", slips)
    yield "That is over ten round trips of a wave at 1000 m/s, so the rigid column is a fair model."
    return way.result


QUESTIONS = {
    "part-closure": Calculate(
        "A valve is moved suddenly, and slows the water in a main from 1.8 m/s to 1.2 m/s. With "
        "a = 1100 m/s and ρ = 998 kg/m³, by how much does the pressure upstream of it rise?",
        "kPa",
        _part_closure,
    ),
    "time-under-pressure": choice(
        "The pipe is 600 m long, and a = 1200 m/s. In each cycle of 2 s, how long does the high "
        "head last at a point 120 m from the reservoir?",
        "0.2 s.",
        "The front passes at 0.4 s, reaches the reservoir at 0.5 s, and relief is back at 0.6 s. "
        "Every point feels the full rise, but the nearer the valve, the longer it lasts. Stop at "
        "0.5 s: all the water is at rest, and its kinetic energy is stored, as in a spring, in "
        "compressed water and a stretched wall.",
        {
            "0.1 s.": (
                "counting the journey one way",
                "The front takes 0.1 s to go on to the reservoir, and relief as long to return.",
            ),
            "0.5 s.": (
                "taking a phase for the time at one point",
                "A phase is the time to cross the whole pipe. This point is near one end.",
            ),
            "1.0 s.": (
                "giving every point the valve's history",
                "Only the valve bears it for 2L/a. It is the first reached and the last relieved.",
            ),
        },
    ),
    "anchored-pipe": choice(
        "With expansion joints our steel pipe has K_w D/eE = 0.53. Anchored throughout, it has "
        "c = 0.91. What does anchoring do to Joukowsky's rise?",
        "It raises it by about 2 %.",
        "The bottom of the fraction goes from 1.53 to 1 + 0.91 × 0.53 = 1.48, and a grows by "
        "√(1.53/1.48), under 2 %. Restraint matters more in plastic, where the wall makes nearly "
        "all of the room.",
        {
            "It raises it by about 5 %.": (
                "applying c to the water as well as the wall",
                "c multiplies only the wall's term, 0.53. The 1 beside it is the water's.",
            ),
            "It lowers it by about 2 %.": (
                "taking a stiffer pipe to be a safer one",
                "A wall that stretches less makes less room, so the wave is faster and higher.",
            ),
            "It lowers it by about 9 %.": (
                "multiplying the rise by c",
                "c belongs in the bottom of a² = (K_w/ρ) / (1 + c K_w D/eE).",
            ),
        },
    ),
    "time-to-establish-flow": Calculate(
        "A pipe 2000 m long and 300 mm in diameter, with f = 0.02, ends at a valve 20 m below its "
        "reservoir's surface. The valve is opened at once, and then all the minor losses come to "
        "K = 10. How long does the flow take to reach 99 % of its final value?",
        "s",
        _time_to_establish,
    ),
    "closure-in-plastic": choice(
        "Shut in 2 s, our 600 m of steel pipe has a rise of 52 m. What will it be in a plastic "
        "pipe, with a = 400 m/s, shut in the same 2 s?",
        "About 42 m.",
        "At 400 m/s relief takes 2L/a = 3 s, so a closure in 2 s is rapid, and gives all of "
        "Joukowsky's 41 m and a little for friction. What is slow for one pipe may be rapid for "
        "another. Now try 5 s: the plastic pipe, at 24 m, is worse than the steel, at 19 m.",
        {
            "About 17 m.": (
                "scaling a slow closure's rise with a",
                "Each small wave is a third as high, but relief takes three times as long to come.",
            ),
            "About 61 m.": (
                "using Michaud's formula for a rapid closure",
                "It has no a in it, but it needs T ≥ 2L/a. Work out 2L/a for the plastic pipe.",
            ),
        },
    ),
    "two-stage-closure": choice(
        "A gate valve ends a long main, in which 2L/a = 5 s. Its motor must shut it within 60 s, "
        "and can change speed. Which plan gives the lowest surge?",
        "Fast for most of the travel, and slowly for the last part.",
        "The rise is set by the velocity that is lost in any 2L/a. While the gate is well open "
        "its loss is small beside the main's friction, and the flow hardly changes. The time is "
        "best spent on the last part, where the water is stopped.",
        {
            "Slowly for most of the travel, and fast for the last part.": (
                "taking the first part of the travel to stop the most water",
                "Nearly all of the flow is still there when the fast part begins.",
            ),
            "At one steady speed, for the whole of the 60 seconds.": (
                "taking a steady stroke for a steady fall in velocity",
                "Most of the 60 s then does nothing, and the water stops in the last few.",
            ),
        },
    ),
    "finer-grid": choice(
        "Our loop has Δx = 300 m and Δt = 0.25 s, with a = 1200 m/s. To see more detail you cut "
        "the pipe into reaches of 60 m. Which time step should you use?",
        "0.05 s.",
        "Δt = Δx/a keeps Cr = 1, so each characteristic starts at a grid point. Five times the "
        "points then need five times the steps: 25 times the work.",
        {
            "0.01 s.": (
                "taking a shorter step to be always better",
                "That is Cr = 0.2. It is stable, but interpolation smears every front.",
            ),
            "0.25 s.": (
                "refining the reaches and not the step",
                "That is Cr = 5: a wave crosses five reaches in a step, and the errors grow.",
            ),
        },
    ),
}
