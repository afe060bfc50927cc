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
    "where-it-balances": choice(
        "The levels are 100, 80 and 50 m, and pipe 1 is much the widest. Where does the junction "
        "balance?",
        "Between 80 and 100 m.",
        "It balances near 89.2 m, as the wide pipe needs little head to bring its water. You have "
        "solved the three-reservoir problem by trial and error, the subject of lesson 2.",
        {
            "At the mean level, 76.7 m.": (
                "leaving the pipes out",
                "The pipes count as well as the levels.",
            ),
            "Between 50 and 70 m.": (
                "taking a wide pipe to lose more head",
                "A wide pipe loses little, so it holds the junction near its own reservoir.",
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
