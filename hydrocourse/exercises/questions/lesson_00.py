"""Start here."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice

_HEAD = Mistake("the head for the pressure head", "Only the height above the tap presses on it.")


def _pressure(way: Way) -> Working:
    way.given(H=(44.8, "m"), z=(32, "m"), ρ=998)
    yield way.step("h_p = H - z", "m", "the height of the head above the tap", {_HEAD: "H"})
    yield way.step("p = ρ * g * h_p", "Pa", "the pressure")
    return way.result


QUESTIONS = {
    "pressure-on-the-hill": Calculate(
        "The head in the village is H = 44.8 m. What is the pressure, p = ρg(H − z), at a tap "
        "whose elevation is z = 32 m? Take ρ = 998 kg/m³ and g = 9.81 m/s².",
        "kPa",
        _pressure,
    ),
    "a-higher-junction": choice(
        "Raise the head at the junction from 80 m toward 90 m. What happens in pipes 1 and 3?",
        "Pipe 1 brings less, and pipe 3 takes more.",
        "A flow follows the fall in head along its pipe, which shrinks in pipe 1 and grows in "
        "pipe 3. Pipe 2 starts to take water too, so ΣQ falls. Bring it to zero, near 89.2 m, and "
        "you have solved the three-reservoir problem by trial and error, the subject of lesson 2.",
        {
            "Both carry more.": (
                "taking a higher head to drive every pipe harder",
                "Pipe 1 runs toward the junction, so a higher head there holds it back.",
            ),
            "Pipe 1 brings more, and pipe 3 takes less.": (
                "the falls in head taken backwards",
                "Watch the dashed lines: pipe 1's flattens, and pipe 3's steepens.",
            ),
            "Both carry less.": (
                "taking a higher head to hold every pipe back",
                "Pipe 3 runs away from the junction, so a higher head there drives it harder.",
            ),
        },
    ),
    "array-arithmetic": choice(
        "With those levels, what is `(levels - 80)[2]`?",
        "−30",
        "80 is taken from every item, and position 2 is the third.",
        {
            "0": ("counting from one", "Positions count from zero, so that is position 1."),
            "50": ("subtracting from one item only", "80 is taken from every item."),
        },
    ),
}
