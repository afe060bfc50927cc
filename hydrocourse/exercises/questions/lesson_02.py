"""Three reservoirs."""

from hydrocourse.exercises.marking import Calculate, Way, Working, choice


def _pipe_2_at_70(way: Way) -> Working:
    way.given(H_2=(80, "m"), H_J=(70, "m"), R_2=1489.1)
    yield way.step("h_2 = H_2 - H_J", "m", "the head lost in pipe 2")
    yield way.step("Q_2 = sign(h_2) * sqrt(abs(h_2) / R_2)", "m³/s", "the flow in pipe 2")
    return way.result


QUESTIONS = {
    "flow-from-a-head": Calculate(
        "Reservoir 2 is at 80 m and R_2 = 1489.1 s²/m⁵. If H_J = 70 m, what is Q_2?",
        "L/s",
        _pipe_2_at_70,
    ),
    "arrows-that-turn": choice(
        "As the guessed head rises from 50 m to 100 m, which flow arrows turn round?",
        "Only pipe 2's, at 80 m.",
        "A flow changes sign where H_J passes its reservoir's level, and only one level lies "
        "inside this range.",
        {
            "Only pipe 2's, at the answer, 89.2 m.": (
                "taking the answer for the turning point",
                "At the answer it is ΣQ that changes sign. A pipe's flow follows H − H_J alone.",
            ),
            "All three, one after another.": (
                "forgetting the ends of the range",
                "H_J never rises above reservoir 1, nor falls below reservoir 3.",
            ),
        },
    ),
}
