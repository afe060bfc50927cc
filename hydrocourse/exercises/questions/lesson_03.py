"""The relative head-resistance method."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice

SWING_IGNORED = Mistake(
    "the change of sign ignored", "ΣQ changed sign, so the factor is negative: α is too large."
)


def _best_alpha(way: Way) -> Working:
    way.given(α=0.8, ΣQ_4=(50, "L/s"), ΣQ_5=(-30, "L/s"))
    slips = {SWING_IGNORED: "abs(ΣQ_5 / ΣQ_4)"}
    yield way.step("r = ΣQ_5 / ΣQ_4", "", "the factor by which a trial multiplies ΣQ", slips)
    yield "That factor is 1 − α/α*. Write α_best for α*, and solve for it."
    yield way.step("α_best = α / (1 - r)", "", "the best α")
    return way.result


QUESTIONS = {
    "whole-imbalance": choice(
        "A trial leaves a surplus, ΣQ = +0.20 m³/s. You take α = 1, so that the pivot carries "
        "0.20 m³/s more away from the junction. What is ΣQ in the next trial?",
        "Negative: there is now a shortage.",
        "To drive more water out through the pivot, H_J must rise (step 1). The other pipes then "
        "bring less and take more (step 2). The pivot has removed the whole surplus and they "
        "remove more still, so the correction overshoots.",
        {
            "Zero: the flows now balance.": (
                "holding the other flows fixed",
                "It would be, if only the pivot's flow changed. What does step 1 do to H_J, and "
                "step 2 to the other flows?",
            ),
            "Positive: some surplus remains.": (
                "lowering the junction head",
                "In step 1 the pivot's flow has become more negative. Does H_J rise or fall?",
            ),
        },
    ),
    "slip-that-lasts": choice(
        "Four students each make one mistake, and each goes on until ΣQ is zero. "
        "Who ends with the wrong flows?",
        "The one who uses too large an R_3 in every trial.",
        "The last trial is the proof: its flows satisfy energy and continuity, however it was "
        "reached. A wrong R is in that trial too, so it balances a different system. Check the "
        "data and the last row with most care.",
        {
            "The one who uses too small an α in every trial.": (
                "letting α decide the answer",
                "α sets only the size of each correction. It is in neither energy nor continuity.",
            ),
            "The one who gives Q_3 the wrong sign in trial 2.": (
                "carrying a slip to the end",
                "Trial 3 starts from a poorer guess, but works out every other flow afresh.",
            ),
            "The one who adds the correction after trial 1.": (
                "carrying a slip to the end",
                "That moves the pivot's flow the wrong way once. Later corrections bring it back.",
            ),
        },
    ),
    "another-pivot": choice(
        "With pipe 1 as the pivot, α = 1 converges in 10 trials. Keep α = 1, and make pipe 2 "
        "the pivot. What do the trials do?",
        "They swing ever wider, and never settle.",
        "A small change of flow in the narrow pipe 2 moves H_J a long way, and the short, wide "
        "pipe 1 answers with a far larger change of flow. So pipe 2's share is tiny: its best α is "
        "0.058. Now go back to pipe 1 and move α. The trials creep below 0.83, are fastest there, "
        "and swing above it. Beyond 1.66 no initial flow rescues them.",
        {
            "They reach the same head in about 10 trials.": (
                "taking one α to suit every pivot",
                "α is the pivot's share of the imbalance, and each pipe has a different share.",
            ),
            "They creep to the same head from one side.": (
                "taking the correction to be too small",
                "Trials creep when α is too small. With α = 1 the pivot takes the whole imbalance.",
            ),
            "They settle quickly, but on a different head.": (
                "letting the pivot decide the answer",
                "Trials can rest only where ΣQ = 0, and only one head gives that.",
            ),
        },
    ),
    "alpha-from-two-trials": Calculate(
        "With α = 0.8, trial 4 has ΣQ = +50 L/s and trial 5 has ΣQ = −30 L/s. "
        "What is the best α with which to go on?",
        "",
        _best_alpha,
    ),
    "safest-pivot": choice(
        "Three pipes have R = 300, 900 and 1000 s²/m⁵. A rough trial gives them flows of "
        "+0.25, −0.05 and −0.20 m³/s. Which is the safest pivot?",
        "Pipe 2.",
        "The slopes h′ = 2R|Q| are 150, 90 and 400 s/m². Pipe 2 has the smallest, although its R "
        "is three times pipe 1's. The limits on α are 0.66, 1.10 and 0.25.",
        {
            "Pipe 1.": (
                "R for the slope h′",
                "The slope is 2R|Q|, so it depends on the flow as well. Work out all three.",
            ),
            "Pipe 3.": (
                "taking the largest slope for the safest",
                "A steep pivot moves H_J a long way for a small change of flow, and so overshoots.",
            ),
        },
    ),
}
