"""A day in a network."""

import math
from itertools import accumulate

from hydrocourse.exercises.diagram import Diagram, Link, Node, reservoir
from hydrocourse.exercises.functions import Write, overruled
from hydrocourse.exercises.marking import Calculate, Design, Mistake, Way, Working
from hydrocourse.exercises.page import Columns, fig
from hydrocourse.exercises.problem import Problem
from hydrocourse.exercises.problems import common as usual
from hydrocourse.exercises.variants import Draw

HIGHEST_ONLY = Mistake(
    "the lowest point left out", "The tank also falls below its midnight level: use the range."
)
SIZES_SUBTRACTED = Mistake(
    "the lowest point's sign dropped", "It is negative, so taking it away adds to the storage."
)
MEAN_FLOW = Mistake(
    "the pump giving only the mean demand", "It has 16 hours in which to supply 24 hours' water."
)
MINUTES = Mistake(
    "the number of starts taken for minutes", "Divide the hour by the number of starts."
)
FILLING_ONLY = Mistake(
    "the cycle taken for the filling alone", "From start to start the band fills and then drains."
)
NO_DRAW_OFF = Mistake(
    "the band filled at the pump's whole flow",
    "The town draws meanwhile, so it fills at Q − q, and then drains at q.",
)
TIMES_EFFICIENCY = Mistake(
    "multiplying by the efficiency", "The motor draws more than the water gains, so divide by η."
)
NEVER_STOPS = Mistake(
    "the pump run for 24 hours", "It stops when it has delivered the day's volume."
)
PRICES_EXCHANGED = Mistake("the two prices exchanged", "The night's hours have the lower price.")


def _pump_tank_and_town(pump: str, tank: str, town: str) -> Diagram:
    return Diagram(
        "A pump fills a tank, which supplies a town",
        reservoir((1, 0.1), "River"),
        Link((1, 0), (3.8, 0.9), pump, "below", "pump"),
        reservoir((3.8, 1), tank),
        Link((3.8, 0.9), (6, 0)),
        Node((6, 0), draw_off="right", outflow=town),
    )


def mass_curve(way: Way, drawn: str, *, off: tuple[int, int], highest: int) -> Working:
    """The lesson's table, for a pump that is `off` in two periods and a store lowest at 20:00.

    `drawn` is the formula for a period's demand, with {} for its number. `highest` is an hour.
    """
    yield way.step("W = Q * Δt", "m³", "the volume pumped in a period")
    for period in range(1, 6):
        end = 4 * period
        supply = [f"S_{end - 4}"] * (period > 1) + ["W"] * (period not in off)
        equation = f"S_{end} = {' + '.join(supply)} - {drawn.format(period)}"
        yield way.step(equation, "m³", f"the store at {end}:00")
    yield "The last period brings the store back to zero."
    slips = {HIGHEST_ONLY: f"S_{highest}", SIZES_SUBTRACTED: f"S_{highest} + S_20"}
    yield way.step(f"storage = S_{highest} - S_20", "m³", "the balancing storage", slips)
    return way.result


def balancing_storage(draw: Draw) -> Problem:
    mean = draw("q", 20, 90)
    m = [draw("m1", 0.3, 0.5, 0.1), draw("m2", 0.8, 1, 0.1), draw("m3", 1.4, 1.5, 0.1)]
    m += [draw("m4", 1.1, 1.2, 0.1), 0, draw("m6", 0.6, 0.7, 0.1)]
    m[4] = round(6 - sum(m), 1)

    def work(way: Way) -> Working:
        way.given(q=(mean, "L/s"), Δt=(4, "h"), **usual.numbered("m", m[:5]))
        yield "The pump has 16 hours in which to supply the whole day's demand."
        yield way.step("Q = 24 * q / 16", "m³/s", "the pump's flow", {MEAN_FLOW: "q"})
        return (yield from mass_curve(way, "m_{} * q * Δt", off=(3, 5), highest=8))

    hours = [f"{start}–{start + 4}" for start in range(0, 24, 4)]
    return Problem(
        "A tank for a pump that rests at the peaks",
        [
            f"A town's mean demand is {mean} L/s, with the factors below. Energy is dear from 8:00 "
            "to 12:00 and from 16:00 to 20:00, so its pump is then off. At other times it gives "
            "one steady flow, which just supplies the whole day's demand.",
            Columns({"Hours": hours, "Factor": [f"{factor:.1f}" for factor in m]}),
        ],
        _pump_tank_and_town("16 hours a day", "Tank", f"Mean {mean} L/s"),
        Calculate("What balancing storage does the tank need?", "m³", work),
        [
            "Find the pump's flow first. Then add up (Q − q) Δt, period by period.",
            "The storage is the highest running total less the lowest, which is negative.",
        ],
    )


def pump_starts(draw: Draw) -> Problem:
    flow, diameter, starts = draw("Q", 30, 90, 2), draw("D", 3, 6, 0.5), draw("starts", 3, 6)

    def work(way: Way) -> Working:
        way.given(Q=(flow, "L/s"), D=(diameter, "m"), N=starts)
        about = "the shortest time allowed from start to start"
        yield way.step("T = 3600 / N", "s", about, {MINUTES: "60 * N"})
        yield "The cycle is shortest when the demand is half the pump's flow: T = 4W/Q."
        slips = {FILLING_ONLY: "Q * T / 2", NO_DRAW_OFF: "Q * T"}
        yield way.step("W = Q * T / 4", "m³", "the volume between the two levels", slips)
        yield way.step("A_s = π * D**2 / 4", "m²", "the tank's area")
        yield way.step("Δy = W / A_s", "m", "the height of the band")
        return way.result

    def effect(band: float) -> str:
        most = 3600 * flow / 1000 / (math.pi * diameter**2 * band)
        return f"With that band the pump could start {fig(most, 3)} times an hour."

    return Problem(
        "How far apart are the switches?",
        [
            f"A pump delivers {flow} L/s to a round tank {diameter} m in diameter. One level "
            "starts it and another stops it. The demand may be anything from zero to the pump's "
            f"flow, and the motor may start no more than {starts} times an hour."
        ],
        _pump_tank_and_town(f"{flow} L/s", f"Tank, D = {diameter} m", "Any demand"),
        Design(
            "What is the least height between the two levels?",
            "m",
            work,
            effect=effect,
            seeks="least",
        ),
        [
            "Which demand makes the pump start most often?",
            "At that demand the band fills at Q/2 and drains at Q/2.",
        ],
    )


def pumping_cost(draw: Draw) -> Problem:
    flow, head, efficiency = draw("Q", 40, 80, 5), draw("Hp", 40, 90), draw("η", 0.65, 0.8, 0.05)
    volume = draw("volume", 3.6 * flow * 18, 3.6 * flow * 21, 100)
    night, by_day = draw("night", 0.08, 0.12, 0.01), draw("day", 0.22, 0.3, 0.01)

    def work(way: Way) -> Working:
        way.given(Q=(flow, "L/s"), H_p=(head, "m"), η=efficiency, ρ=998, W=(volume, "m³"))
        way.given(c_night=night, c_day=by_day)
        slips = {TIMES_EFFICIENCY: "ρ * g * Q * H_p * η / 1000"}
        yield way.step("P = ρ * g * Q * H_p / (1000 * η)", "kW", "the power drawn", slips)
        yield way.step("t = W / (3600 * Q)", "h", "the time for which the pump runs")
        yield "It runs through all 8 cheap hours, and for the rest of its time by day."
        yield way.step("E_night = 8 * P", "kWh", "the energy used by night")
        slips = {NEVER_STOPS: "16 * P"}
        yield way.step("E_day = (t - 8) * P", "kWh", "the energy used by day", slips)
        slips = {PRICES_EXCHANGED: "c_day * E_night + c_night * E_day"}
        yield way.step("cost = c_night * E_night + c_day * E_day", "euros", "the cost", slips)
        return way.result

    return Problem(
        "The bill for a day",
        [
            f"A pump delivers {flow} L/s at a head of {head} m, with an efficiency of "
            f"{efficiency}. It must supply {volume} m³ a day, and the tank is large enough for it "
            f"to run at any hour. Energy costs {night:.2f} euros a kWh for 8 hours of the night, "
            f"and {by_day:.2f} at other times. Take ρ = 998 kg/m³."
        ],
        _pump_tank_and_town(f"{flow} L/s, {head} m", "Tank", f"{volume} m³ a day"),
        Calculate("What is the least that a day's pumping can cost?", "euros", work),
        [
            "Find the power in kW, and the number of hours that the pump must run.",
            "Use all of the cheap hours first.",
        ],
    )


def my_storage(pump: float, demands: list[float], step: float) -> float:
    missing = most = 0.0
    for demand in [*demands, *demands]:
        missing = max(missing + (demand - pump) * step, 0)
        most = max(most, missing)
    return most


def _one_day(pump: float, demands: list[float], step: float) -> float:
    return max(accumulate(demands, lambda s, q: max(s + (q - pump) * step, 0), initial=0.0))


def _never_full(pump: float, demands: list[float], step: float) -> float:
    stored = list(accumulate(((pump - q) * step for q in demands), initial=0.0))
    return max(stored) - min(stored)


def _never_refilled(pump: float, demands: list[float], step: float) -> float:
    return sum(max(q - pump, 0) * step for q in demands)


def least_storage(draw: Draw) -> Problem:
    mean = draw("q", 20, 80, 10) / 1000
    days = [
        (1.1, [0.4, 1.0, 1.3, 1.2, 1.4, 0.7]),
        (1.2, [0.3, 0.5, 1.8, 1.0, 0.6, 1.1, 1.7, 1.0]),  # refilled between two peaks
        (1.1, [1.5, 0.7, 0.5, 0.6, 1.1, 1.6]),  # a peak that runs past midnight
        (1.5, [0.6, 1.0, 1.4, 1.0]),
    ]
    cases = [
        (round(pump * mean, 4), [round(m * mean, 4) for m in factors], 86_400 // len(factors))
        for pump, factors in days
    ]
    return Problem(
        "The least tank for a larger pump",
        [
            "A pump gives the flow `pump` (m³/s), which is more than the mean demand. Whenever "
            "the tank is full, it supplies only what the town draws. `demands` lists the town's "
            "flows (m³/s) from midnight to midnight, each lasting `step` seconds. Every day is "
            "the same."
        ],
        _pump_tank_and_town("pump", "Tank", "demands"),
        Write(
            my_storage,
            "the least volume (m³) of a tank that never runs dry",
            cases,
            {
                Mistake(
                    "the tank never full",
                    "A full tank takes no more, so the surplus is not stored.",
                ): _never_full,
                Mistake(
                    "stopping at midnight",
                    "A tank that is low at midnight starts the next day low.",
                ): _one_day,
                Mistake(
                    "no refilling between peaks", "The tank gains again whenever Q exceeds q."
                ): _never_refilled,
                Mistake("the step left out", "A volume is a flow times a time."): overruled(
                    my_storage, step=1
                ),
            },
            [
                "Start full, and follow the volume that is missing from the tank. It grows by "
                "(q − Q) Δt, but is never less than zero. Its largest value is the answer. Go "
                "through the day twice, because the tank may not be full at midnight."
            ],
        ),
        [
            "Start with a full tank, and keep count of the volume that is missing from it.",
            "That volume cannot fall below zero. Is it zero again at midnight?",
        ],
    )


PROBLEMS = balancing_storage, pump_starts, pumping_cost, least_storage
