"""Pumps, siphons and turbines."""

from hydrocourse.exercises.marking import Calculate, Mistake, Way, Working, choice

_ONE_FALL = Mistake("only the shut-off head doubled", "Both pumps' heads fall as the flow rises.")
_IN_PROPORTION = Mistake("the flow taken to follow the speed", "That holds only with no lift.")


def _in_series(way: Way) -> Working:
    way.given(H_0=(50, "m"), c=2000, lift=(40, "m"), R=5164)
    yield way.step("H_pair = 2 * H_0", "m", "the pair's shut-off head")
    yield way.step("c_pair = 2 * c", "s²/m⁵", "the pair's coefficient", {_ONE_FALL: "c"})
    yield way.step("Q = sqrt((H_pair - lift) / (c_pair + R))", "m³/s", "the flow")
    return way.result


def _slower(way: Way) -> Working:
    way.given(H_0=(50, "m"), c=2000, lift=(30, "m"), R=5164, s=0.8)
    yield way.step("H_s = s**2 * H_0", "m", "the shut-off head at that speed")
    slips = {_IN_PROPORTION: "s * sqrt((H_0 - lift) / (c + R))"}
    yield way.step("Q = sqrt((H_s - lift) / (c + R))", "m³/s", "the flow", slips)
    return way.result


QUESTIONS = {
    "second-pump": choice(
        "One pump gives 52.8 L/s in this main. What does a second, like it, do for the flow?",
        "It adds little in parallel, and much more in series.",
        "The system curve is steep, so more flow needs much more head. In parallel the pair can "
        "give no more than 50 m, and the flow rises only to 59.4 L/s. In series it has 100 m to "
        "spend. With a wide main and a flat system curve, parallel would win.",
        {
            "It doubles the flow in parallel, and adds little in series.": (
                "forgetting the system curve",
                "The flow doubles only at the same head, and the main needs more.",
            ),
            "It adds the same either way, as the power is doubled.": (
                "taking the power to be fixed",
                "Each pump moves along its curve, and its power changes with it.",
            ),
        },
    ),
    "two-in-series": Calculate(
        "Each pump gives H_p = 50 − 2000 Q², and R = 5164 s²/m⁵. If the lift were 40 m, what would "
        "be the flow with two in series?",
        "L/s",
        _in_series,
    ),
    "four-fifths-speed": Calculate(
        "At full speed H_p = 50 − 2000 Q², the lift is 30 m and R = 5164 s²/m⁵. What is the flow "
        "from one pump at 80 % speed?",
        "L/s",
        _slower,
    ),
    "cure-for-cavitation": choice(
        "A pump cavitates. Which change raises the NPSH available?",
        "A wider suction pipe.",
        "It cuts the loss h before the pump. Lowering the pump, or cooling the water, helps too.",
        {
            "A wider delivery pipe.": (
                "looking beyond the pump",
                "It lets more water through, so the suction pipe loses more.",
            ),
            "A valve half shut on the suction pipe.": (
                "adding a loss before the pump",
                "Its loss comes straight off the NPSH. Throttle a pump on its delivery side.",
            ),
        },
    ),
}
