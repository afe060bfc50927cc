"""The town that a seed gives, the sizes in stock, their prices, and a design as a network."""

import csv
import math
from pathlib import Path
from typing import NamedTuple

from hydrocourse.errors import InputError, finite
from hydrocourse.exercises.variants import Draw
from hydrocourse.network import Network
from hydrocourse.physics import GRAVITY
from hydrocourse.physics.laws import HazenWilliams
from hydrocourse.physics.pumps import PumpCurve
from hydrocourse.units import hour, lps, mm

# Seeds are a stored format, so these never change. good_designs.csv has a row for each town.
VARIANTS: dict[str, tuple[int | str, ...]] = {
    "demand": (20, 25, 30, 35),
    "floor": (50, 60, 70),
    "length": (1600, 2000, 2400),
    "drop": (26, 29, 32),
    "hydrant": ("B", "C"),
}
GOOD_DESIGNS = Path(__file__).with_name("good_designs.csv")  # by tools/search_designs.py
MAINS = {  # start, end and length
    "trunk": ("Tank", "A", 1000),
    "ab": ("A", "B", 700),
    "ac": ("A", "C", 900),
    "bc": ("B", "C", 600),
}
SHARES = {"A": 0.3, "B": 0.3, "C": 0.4}
PLACES = {"Sump": (0, 0), "Station": (2, 0), "Hill": (4, 0), "Tank": (6, 0)}
PLACES |= {"A": (8, 0), "B": (10, 1), "C": (10, -1)}
ROUGHNESS, WAVE_SPEED, EFFICIENCY = 130, 1000, 0.75
DAWN, USE = 6 * hour, (1.4, 1.1, 1.2, 1.6, 0.4, 0.3)  # each factor lasts four hours
FIRE_FLOW, FIRE_START, FIRE_END = 25 * lps, 14 * hour, 16 * hour  # after dawn
FULL, RESTART, RESERVE = 4.0, 3.5, 0.5  # depths in the tank
DAY_HEAD, FIRE_HEAD, RATING = 20, 10, 100  # pressure heads
MAIN_PRICE, PUMP_PRICE, TANK_PRICE, AIR_PRICE = 0.6, 4000, 150, 40_000
ENERGY_PRICE, YEARS = 0.15, 15


class Stock(NamedTuple):
    """The `sizes` on offer for one choice, in a `unit` whose value in SI is `scale`."""

    label: str
    unit: str
    scale: float
    sizes: tuple[float, ...]

    def size_of(self, name: str, value: object) -> float:
        size = finite("The design", name, value) / self.scale
        for stocked in self.sizes:
            if math.isclose(size, stocked, rel_tol=1e-6):
                return stocked
        written = {"mm": " * mm", "L/s": " * lps"}.get(self.unit, "")
        raise InputError(
            f"The design: {name} is {size:g} {self.unit}, which is not in stock. Choose from "
            f"{', '.join(f'{one:g}' for one in self.sizes)} {self.unit}, as in "
            f"{name}={self.sizes[2]:g}{written}."
        )


_BORES = ("mm", mm, tuple(range(100, 351, 50)))
STOCK = {
    "rising": Stock("Rising main", *_BORES),
    "pump_flow": Stock("Pump's rated flow", "L/s", lps, tuple(range(20, 61, 5))),
    "pump_head": Stock("Pump's rated head", "m", 1, tuple(range(50, 101, 5))),
    "tank": Stock("Tank", "m³", 1, tuple(range(200, 1501, 50))),
    "air": Stock("Air in the vessel", "m³", 1, (0, 0.1, 0.15, 0.2, 0.3, 0.4, 0.6, 0.8, 1, 1.5, 2)),
    "trunk": Stock("Trunk main", *_BORES),
    "ab": Stock("Main AB", *_BORES),
    "ac": Stock("Main AC", *_BORES),
    "bc": Stock("Main BC", *_BORES),
}
Design = dict[str, float]  # a stock size for each choice, in the stock's unit


class Town(NamedTuple):
    """The mean `demand` is in L/s. C lies `drop` below the tank's `floor`."""

    demand: int
    floor: int
    length: int
    drop: int
    hydrant: str

    @property
    def ground(self) -> dict[str, int]:
        below = {"Hill": 15, "Tank": 0, "A": 38, "B": 34, "C": self.drop}
        return {"Station": 0} | {name: self.floor - fall for name, fall in below.items()}


WORKED = Town(25, 60, 2000, 29, "B")


def town_of(seed: object) -> Town:
    if seed is None:
        return WORKED
    draw = Draw("design-project", seed)
    return Town._make(draw.pick(name, *options) for name, options in VARIANTS.items())


def good_design(town: Town) -> Design:
    rows = csv.DictReader(GOOD_DESIGNS.read_text(encoding="utf-8").splitlines())
    row = next(row for row in rows if [row[name] for name in VARIANTS] == list(map(str, town)))
    return {name: float(row[name]) for name in STOCK}


def rising_main(town: Town, design: Design, level: float) -> Network:
    """From the sump to the tank, which stands at this `level`."""
    net, ground = Network(HazenWilliams()), town.ground
    net.add_reservoir("Sump", 0, position=PLACES["Sump"])
    for name in "Station", "Hill":
        net.add_junction(name, ground[name], position=PLACES[name])
    width = math.sqrt(4 * design["tank"] / FULL / math.pi)
    net.add_tank("Tank", town.floor, level, max_level=FULL, diameter=width, position=PLACES["Tank"])
    curve = PumpCurve.fit([(design["pump_flow"] * lps, design["pump_head"])])
    net.add_pump("Pump", "Sump", "Station", curve)
    for name, *ends in ("Lower", "Station", "Hill"), ("Upper", "Hill", "Tank"):
        net.add_pipe(name, ends[0], ends[1], town.length / 2, design["rising"] * mm, ROUGHNESS)
    return net


def network(town: Town, design: Design, *, fire: bool = False) -> Network:
    """The whole system, set to run from dawn: for a day, or until the fire is out."""
    net = rising_main(town, design, RESTART)
    duration = FIRE_END if fire else 24 * hour
    steps = {"time_step": hour / 4, "report_step": hour / 4, "pattern_step": 2 * hour}
    net.set_times(duration=duration, clock=DAWN, **steps)
    net.add_pattern("Use", [factor for factor in USE for _ in range(2)])
    for name, share in SHARES.items():
        demand = share * town.demand * lps
        net.add_junction(name, town.ground[name], demand, position=PLACES[name], pattern="Use")
    for name, (start, end, length) in MAINS.items():
        net.add_pipe(label(name), start, end, length, design[name] * mm, ROUGHNESS)
    if fire:
        net.add_pattern("Fire", [float(FIRE_START <= n * 2 * hour < FIRE_END) for n in range(12)])
        net.add_demand(town.hydrant, FIRE_FLOW, "Fire")
    net.add_control("Pump", "Tank", above=FULL, closed=True)
    net.add_control("Pump", "Tank", below=RESTART, closed=False)
    curve = [(n / 20 * design["pump_flow"] * lps, efficiency(n / 20)) for n in range(1, 40)]
    net.set_energy("Pump", efficiency=curve, price_per_kwh=ENERGY_PRICE)
    return net


def efficiency(share: float) -> float:
    """At this share of the pump's rated flow."""
    return EFFICIENCY * share * (2 - share)


def label(main: str) -> str:
    return main.upper() if len(main) == 2 else main.title()


def capital(town: Town, design: Design) -> dict[str, float]:
    rated_power = GRAVITY * design["pump_flow"] * lps * design["pump_head"]  # kW
    return {
        "Town mains": MAIN_PRICE * sum(design[name] * main[2] for name, main in MAINS.items()),
        "Rising main": MAIN_PRICE * design["rising"] * town.length,
        "Pump": PUMP_PRICE * rated_power,
        "Tank": TANK_PRICE * design["tank"],
        "Air vessel": AIR_PRICE * design["air"],
    }
