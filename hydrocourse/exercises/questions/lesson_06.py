"""Loops and Hardy Cross."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice
from hydrocourse.exercises.problems import common as usual

WITH_THE_FLOW = Mistake(
    "the loss taken off on a walk against the flow", "The head is higher upstream, toward E."
)
WHOLE_PIPE = Mistake("the whole pipe's loss", "Only 150 m of the 600 m lie between the two points.")
FLAT_PUMP = Mistake(
    "the pump's slope left out", "More flow lowers the pump's head, so add 2cQ to Σh′."
)


def _second_correction(way: Way) -> Working:
    way.given(R_1=400, R_2=1600, Q_1=(0.195, "m³/s"), Q_2=(-0.105, "m³/s"))
    for i, pipe in enumerate(["first", "second"], 1):
        yield way.step(f"h_{i} = R_{i} * Q_{i} * abs(Q_{i})", "m", f"the loss in the {pipe} pipe")
    yield way.step("Σh = h_1 + h_2", "m", "the sum of the losses")
    yield way.step("Σh′ = 2 * (h_1 / Q_1 + h_2 / Q_2)", "s/m²", "the sum of the slopes")
    yield way.step("ΔQ = -Σh / Σh′", "m³/s", "the correction")
    yield (
        "The flows become 0.19994 and −0.10006 m³/s. The exact answer is 0.2 and −0.1: at equal "
        "losses, a quarter of the resistance takes twice the flow."
    )
    return way.result


def _hydrant(way: Way) -> Working:
    way.given(H_F=(45.44, "m"), R=3098.5, Q=(37.8, "L/s"), z=(21, "m"), ρ=998)
    way.given(x=(150, "m"), L=(600, "m"))
    yield "R is in proportion to length. From F to the hydrant the walk is against the flow."
    about = "the head lost between the hydrant and F"
    yield way.step("h = R * Q**2 * x / L", "m", about, {WHOLE_PIPE: "R * Q**2"})
    slips = {WITH_THE_FLOW: "H_F - h"}
    yield way.step("H = H_F + h", "m", "the head at the hydrant", slips, tolerance=0.002)
    slips = {usual.NO_ELEVATION: "ρ * g * H"}
    yield way.step("p = ρ * g * (H - z)", "Pa", "the pressure", slips)
    return way.result


def _path_again(way: Way) -> Working:
    way.given(Q=(0.1864, "m³/s"), H_0=(65, "m"), c=586, H_S=(10, "m"), H_T=(48, "m"))
    way.given(Σh=(7.63, "m"), **{"Σh′": 253.5})
    yield way.step("H_p = H_0 - c * Q**2", "m", "the pump's head", tolerance=0.002)
    yield way.step("e = Σh - H_p - (H_S - H_T)", "m", "the numerator, by which the path is out")
    yield way.step("s = Σh′ + 2 * c * Q", "s/m²", "the denominator", {FLAT_PUMP: "Σh′"})
    yield way.step("ΔQ = -e / s", "m³/s", "the correction")
    return way.result


QUESTIONS = {
    "third-side-of-a-loop": choice(
        "Three pipes form a triangle ABC. Water runs from A to B and loses 5 m, and from C to B "
        "and loses 2 m. What happens in the third pipe?",
        "It runs from A to C, and loses 3 m.",
        "Walk from A to B to C and back to A. The first loss is +5 m and the second, against the "
        "flow, is −2 m. For Σh = 0 the last must be −3 m, so its flow is against the walk too.",
        {
            "It runs from A to C, and loses 7 m.": (
                "adding the losses without their signs",
                "From B to C you walk against the flow, so the head rises.",
            ),
            "It runs from C to A, and loses 3 m.": (
                "reading the last sign backwards",
                "Give A a head of 10 m, and work out B's and then C's. Which is higher, A or C?",
            ),
            "It runs from C to A, and loses 7 m.": (
                "sending the water round the loop",
                "B is 5 m below A, and C is only 2 m above B. Can water run from C up to A?",
            ),
        },
    ),
    "second-correction": Calculate(
        "The pipes of R = 400 and 1600 s²/m⁵ carry +0.195 and −0.105 m³/s along the walk. What is "
        "the second correction ΔQ, to three figures?",
        "L/s",
        _second_correction,
        tolerance=0.008,
    ),
    "the-other-loop": choice(
        "Loop I has been corrected, and its Σh is −0.35 m. Loop II, with Σh = +7.3 m, is next. "
        "What will its correction do to loop I's Σh? To see it, press the button II.",
        "Raise it, because pipe 2 will carry more.",
        "Loop II's Σh is positive, so its correction is anticlockwise, which in pipe 2 is from B "
        "to E. That pipe's loss grows, and loop I's Σh goes to +0.86 m. Each correction all but "
        "balances its own loop and upsets the other. The error shrinks at each pass, because "
        "pipe 2 is only a small part of each loop's Σh′.",
        {
            "Lower it, because pipe 2 will carry less.": (
                "giving the shared pipe one sign in both loops",
                "ΔQ_II is negative, but loop II runs up pipe 2, so the flow down it grows.",
            ),
            "Nothing, because each loop has its own ΔQ.": (
                "forgetting the shared pipe",
                "Pipe 2 takes loop II's correction too, and its loss is part of loop I's Σh.",
            ),
        },
    ),
    "absurd-guess": choice(
        "Our guess takes 7 trials. Start instead from −200 L/s in pipe 1, running back into the "
        "reservoir, and 250 L/s in pipe 5. What will the method do?",
        "Reach the same flows, in about 10 trials.",
        "Far from the answer h/h′ = Q/2, so each correction removes about half of the excess "
        "flow, and a bad guess costs only a few trials. Near the answer the errors fall along a "
        "straight line on the logarithmic plot. Its slope belongs to the network and its loops, "
        "not to the guess.",
        {
            "Reach the same flows, in about 70 trials.": (
                "expecting steps of a fixed size",
                "A large error brings a large correction.",
            ),
            "Reach other flows, with pipe 1 reversed.": (
                "taking the guessed directions for fixed",
                "A correction can carry a flow through zero, and the network has only one answer.",
            ),
            "Swing ever wider, and reach no answer.": (
                "expecting large corrections to overshoot",
                "Large flows have large slopes h′, and these hold the correction back.",
            ),
        },
    ),
    "pressure-at-a-hydrant": Calculate(
        "Pipe 7, 600 m long with R = 3098.5 s²/m⁵, carries 37.8 L/s from E to F. The head at F "
        "is 45.44 m. A shut hydrant stands on the pipe 150 m from F, at an elevation of 21 m. With "
        "ρ = 998 kg/m³, what is the pressure at the hydrant?",
        "kPa",
        _hydrant,
        tolerance=0.006,
    ),
    "correct-the-path-again": Calculate(
        "After loops I and II have been corrected too, the pump carries 0.1864 m³/s, and pipes 1, "
        "5 and 8 have Σh = 7.63 m and Σh′ = 253.5 s/m². With H_p = 65 − 586 Q², S at 10 m and T "
        "at 48 m, what is the next correction along the path from S to T? Keep heads to 0.01 m.",
        "L/s",
        _path_again,
        tolerance=0.02,
    ),
    "start-that-does-not-balance": choice(
        "In the first guess for the two loops you write 50 L/s for pipe 3, from D to E, where "
        "continuity needs 60. You make no other slip. What do your trials do?",
        "They converge, to the flows for other demands.",
        "A correction brings as much to a junction as it takes away, so it preserves any error in "
        "continuity. The loops balance perfectly, for a network in which D draws 10 L/s more and "
        "E 10 L/s less. Check every junction before the first trial. The package refuses such a "
        "start, and also a set of loops with one missing.",
        {
            "They converge to the right flows, more slowly.": (
                "expecting the corrections to mend continuity",
                "What does a ΔQ round a loop do to the balance at D?",
            ),
            "They never converge, which shows up the slip.": (
                "expecting the loops to test continuity",
                "The table tests only Σh. Can that be zero while a junction is out of balance?",
            ),
            "They converge, with only pipe 3's flow wrong.": (
                "keeping the error in one pipe",
                "Pipe 3's loss is part of loop I's Σh, and so of every correction.",
            ),
        },
    ),
}
