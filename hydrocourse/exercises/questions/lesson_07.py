"""Newton's method and linear theory."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice
from hydrocourse.exercises.problems.lesson_07 import COUPLING_SIGN, DIAGONAL

_SQUARE_ROOT = Mistake(
    "the flow found from a square root",
    "The gradient method follows the tangent: add the error in head over the slope h′.",
)


def _second_step(way: Way) -> Working:
    way.given(F_I=(0.382, "m"), F_II=(-0.688, "m"), J_11=661.4, J_22=918.6)
    way.given(**{"h′": 180.8})
    slips = {DIAGONAL: "0", COUPLING_SIGN: "h′"}
    yield way.step("J_12 = -h′", "s/m²", "the term off the diagonal", slips)
    yield way.step("det = J_11 * J_22 - J_12**2", "s²/m⁴", "the determinant")
    yield way.step("ΔQ_II = (J_12 * F_I - J_11 * F_II) / det", "m³/s", "loop II's correction")
    return way.result


def _gradient_step(way: Way) -> Working:
    way.given(R=500, Q=(0.1, "m³/s"), H_start=(60, "m"), H_end=(40, "m"))
    yield way.step("e = H_start - H_end - R * Q**2", "m", "the error in energy")
    yield way.step("h′ = 2 * R * Q", "s/m²", "the slope of the loss")
    slips = {_SQUARE_ROOT: "sqrt((H_start - H_end) / R)"}
    yield way.step("Q_next = Q + e / h′", "m³/s", "the next flow", slips)
    return way.result


QUESTIONS = {
    "unknowns-in-a-town": choice(
        "A town has one reservoir, 100 junctions and 130 pipes. How many unknowns have its ΔQ, "
        "H and Q equations, in that order?",
        "30, 100 and 130",
        "There is a head for each junction and a flow for each pipe. Continuity at the junctions "
        "fixes 100 of the flows, which leaves 130 − 100 = 30 loop corrections.",
        {
            "29, 101 and 130": (
                "counting the reservoir's head as unknown",
                "The reservoir's head is given, and continuity is not written there.",
            ),
            "130, 100 and 130": (
                "giving each pipe a correction of its own",
                "One ΔQ serves every pipe round a loop. That is how continuity is kept.",
            ),
        },
    ),
    "second-newton-step": Calculate(
        "After those corrections F_I = +0.382 m and F_II = −0.688 m. Σh′ is J_11 = 661.4 s/m² in "
        "loop I and J_22 = 918.6 s/m² in loop II, and the shared pipe has h′ = 180.8 s/m². What "
        "is the next ΔQ_II?",
        "L/s",
        _second_step,
    ),
    "entry-of-the-jacobian": choice(
        "On the map, junction D is joined only to A and E. Which entries in D's row of this "
        "Jacobian are not zero?",
        "A's and E's, which are positive, and D's, which is negative.",
        "D's imbalance depends only on the flows in its own two pipes. Raising A or E brings it "
        "more water, and raising D itself brings it less.",
        {
            "A's, which is positive, and E's, which is negative.": (
                "following the direction of flow",
                "Raising E holds water back in D, whichever way that pipe runs. D's own head "
                "counts too.",
            ),
            "All six, since every head affects every flow in the end.": (
                "confusing one slope with the final effect",
                "An entry is the effect of one head while all the others are held.",
            ),
        },
    ),
    "best-damping": choice(
        "From a poor start, such as 140 m, which fixed damping needs the fewest trials? Set that "
        "start and try each.",
        "About 0.8",
        "A damping of 0.8 leads from h to about −0.6 h, so the swing dies away. But near the "
        "answer each trial leaves a fifth of the error, so the right-hand plot falls in a "
        "straight line instead of plunging. It is better to take the full step, and halve it "
        "only when it overshoots, as `hc.newton_heads` does unless you give `damping`.",
        {
            "About 0.5": (
                "judging by the first step alone",
                "Half a step lands close to the answer, but every later one leaves half the error.",
            ),
            "About 1": (
                "overlooking the overshoot",
                "The full step is the fastest near the answer, but first it swings many times.",
            ),
        },
    ),
    "swing-of-linear-theory": choice(
        "A pipe under a fixed head should carry 60 L/s. Linear theory starts from 40 L/s, with no "
        "averaging. What do the next three trials give?",
        "90, 40 and 90 L/s",
        "Each trial gives 60² divided by its estimate. The mean of 40 and 90 would have been 65.",
        {
            "80, 40 and 80 L/s": (
                "taking the error to be mirrored",
                "It is the ratio that is turned over, not the difference: Q = Q*² / estimate.",
            ),
            "90, 55 and 61 L/s": (
                "expecting the swing to die away",
                "Nothing damps it: put 90 into the same formula.",
            ),
        },
    ),
    "gradient-step": Calculate(
        "A pipe with R = 500 s²/m⁵ runs from a reservoir at 60 m to one at 40 m, so no head is "
        "corrected. The gradient method starts from 0.1 m³/s. What is the next flow?",
        "L/s",
        _gradient_step,
    ),
    "digits-of-newton": choice(
        "Two trials in a row leave errors of 10⁻² and 10⁻⁴ m. What does the next leave if the "
        "method is Newton's, and what if it converges as Hardy Cross does?",
        "Newton 10⁻⁸ m, and Hardy Cross 10⁻⁶ m.",
        "Newton's method squares the error. Hardy Cross multiplies it by a steady factor, here "
        "1/100, which is a straight line on the plot.",
        {
            "Newton 10⁻⁶ m, and Hardy Cross 10⁻⁵ m.": (
                "taking Newton's gain to be steady",
                "The number of correct digits doubles: two, four, eight.",
            ),
            "Both 10⁻⁸ m, as both follow a tangent.": (
                "overlooking the terms that Hardy Cross drops",
                "Only the whole Jacobian is the true tangent. Part of it leaves part of the error.",
            ),
        },
    ),
}
