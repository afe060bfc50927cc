"""The nodal method."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice

CHORD = Mistake("Q/h for the slope", "Q varies as √h, so dQ/dh is half of Q/h.")
NEW_FLOW = Mistake("the new flow for the change", "That is Q + ΔQ. Give ΔQ alone.")
CURVE_OMITTED = Mistake(
    "the pump's head held at H_0", "The pump's head falls by cQ², which acts as one more loss."
)
CURVE_SUBTRACTED = Mistake(
    "the pump's coefficient taken from R",
    "The pump's fall and the pipe's loss both use up head, so they add.",
)


def _change_of_flow(way: Way) -> Working:
    way.given(Q=-0.08, h=(-16, "m"), ΔH=(0.5, "m"))
    about = "the extra flow for each extra metre of h"
    yield way.step("slope = Q / (2*h)", "m²/s", about, {CHORD: "Q / h"})
    yield way.step("Δh = -ΔH", "m", "the change in h")
    yield way.step("ΔQ = slope * Δh", "m³/s", "the change in Q", {NEW_FLOW: "Q + slope * Δh"})
    yield "The flow becomes more negative: a higher junction drives more water out."
    return way.result


def _pumped_flow(way: Way) -> Working:
    way.given(H=(20, "m"), H_0=(60, "m"), H_J=(71, "m"), R=500, c=400)
    yield way.step("h = H + H_0 - H_J", "m", "the head available, with the constant lift")
    slips = {CURVE_OMITTED: "R", CURVE_SUBTRACTED: "R - c"}
    yield way.step("R_eq = R + c", "s²/m⁵", "the resistance of pipe and pump together", slips)
    yield way.step("Q = sqrt(h / R_eq)", "m³/s", "the flow toward J")
    return way.result


QUESTIONS = {
    "raise-the-junction": Calculate(
        "A pipe has h = −16 m and Q = −0.080 m³/s. The junction head is raised by 0.5 m. "
        "Use the slope to find the change in Q, with its sign.",
        "L/s",
        _change_of_flow,
    ),
    "near-or-far-start": choice(
        "One student starts at 101 m, just 1 m from a reservoir's level. Another starts at "
        "−70 m, far below every level. How do they fare?",
        "Both converge, but −70 m takes about twice the trials.",
        "They take 10 and 23 trials. Beside a level the curve is steep, so the first step falls "
        "short, but little is lost. Far outside the levels every pipe has nearly the same h, and "
        "the pipes act as one. For one pipe ΔH = 2Q/(Q/h) = 2h, twice the step to its level. So "
        "each guess lands nearly as far away on the other side, and the swings die slowly.",
        {
            "Both converge, but 101 m takes about twice the trials.": (
                "overrating the steep part of the curve",
                "At 1 m from a level the tangent is only a little steeper than elsewhere.",
            ),
            "Both converge, in about the same number of trials.": (
                "taking the curve for a straight line",
                "A tangent is a good guide only near the point where it touches.",
            ),
            "From 101 m it converges, but from −70 m it diverges.": (
                "taking a swing for divergence",
                "The swings are wide, but they shrink. Every start on the slider converges.",
            ),
        },
    ),
    "find-the-slip": choice(
        "Reservoir 1 is at 20 m, its pump adds 120 m, and R_1 = 13.9 s²/m⁵. In trial 1 of "
        "table 4b, H_J = 101 m and Q_1 = −2.41 m³/s. What went wrong?",
        "The pump's head was left out.",
        "Work backwards: h = RQ|Q| = −13.9 × 2.41² = −81 m, which is 20 − 101. With the pump, "
        "h = +39 m and Q_1 = +1.67 m³/s. The paper's first trial sends water backwards down "
        "pipe 1.",
        {
            "The pump's head was subtracted.": (
                "a slip that gives another number",
                "That gives h = −201 m and Q_1 = −3.80 m³/s. Find the h behind −2.41 m³/s.",
            ),
            "The flow was given the wrong sign.": (
                "checking the sign and not the size",
                "That alone gives −1.67 m³/s. Find the h behind −2.41 m³/s.",
            ),
            "The square root was not taken.": (
                "a slip that gives another number",
                "That gives 39/13.9 = +2.81. Find the h behind −2.41 m³/s.",
            ),
        },
    ),
    "curve-as-resistance": Calculate(
        "A pump with H_p = 60 − 400 Q² (m, with Q in m³/s) drives water from a reservoir at 20 m "
        "toward J, through a pipe with R = 500 s²/m⁵. What is the flow when H_J = 71 m?",
        "L/s",
        _pumped_flow,
    ),
    "method-for-a-still-pipe": choice(
        "Three reservoirs stand at 90, 70 and 50 m. Their pipes have R = 1000, 800 and "
        "1001 s²/m⁵. Which method suits this problem by hand?",
        "Trial and error, starting from 70 m.",
        "Pipes 1 and 3 are almost alike, and 70 m is midway between their levels. So at "
        "H_J = 70 m they balance to within 0.1 L/s, and the first trial is the answer. The middle "
        "pipe is nearly still, which is the nodal method's worst case.",
        {
            "The nodal method, starting from 70 m.": (
                "starting at a level",
                "There pipe 2 has Q/h = 0/0, so no correction can be worked out.",
            ),
            "The nodal method, starting from 75 m.": (
                "overlooking a still pipe",
                "Compare pipes 1 and 3. Where must H_J lie, and what does pipe 2 then carry?",
            ),
        },
    ),
}
