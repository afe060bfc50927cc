"""Find a good design for each town of the design project, and write good_designs.csv.

The tank parts the problem in two. The supply is ranked by an estimate of its cost, and the best few
are sized by the marker. The town's mains are the cheapest that serve with the tank at its reserve.
"""

import csv
from functools import cache
from itertools import product

import hydrocourse as hc
from hydrocourse.exercises.project import marker
from hydrocourse.exercises.project import town as spec
from hydrocourse.exercises.project.town import STOCK, Design, Town
from hydrocourse.units import hour, kW, lps

TOWNS = [Town._make(values) for values in product(*spec.VARIANTS.values())]
LARGEST = {name: stock.sizes[-1] for name, stock in STOCK.items()}
SHORTLIST = 5


def tank_estimate(town: Town, flow: float) -> float:
    """By the mass curve, from dawn until the fire is out."""
    drawn = sum(max(0, use * town.demand * lps - flow) for use in spec.USE[:4]) * 4 * hour
    drawn += spec.FIRE_FLOW * (spec.FIRE_END - spec.FIRE_START)
    return drawn * spec.FULL / (spec.RESTART - spec.RESERVE)


def estimates(town: Town) -> list[Design]:
    """Each rising main and pump that can meet the mean demand, the likely cheapest first."""
    ranked = []
    for sizes in product(*(STOCK[name].sizes for name in ("rising", "pump_flow", "pump_head"))):
        design = LARGEST | dict(zip(("rising", "pump_flow", "pump_head"), sizes, strict=True))
        solution = hc.solve(spec.rising_main(town, design, spec.FULL / 2))
        flow = solution.flows["Pump"]
        share = flow / (design["pump_flow"] * lps)
        if flow < town.demand * lps or solution.heads["Station"] > spec.RATING:
            continue
        design["tank"] = tank_estimate(town, flow)
        power = solution.power("Pump", spec.efficiency(share)) * town.demand * lps / flow
        energy = power / kW * 24 * 365 * spec.YEARS * spec.ENERGY_PRICE
        ranked.append((sum(spec.capital(town, design).values()) + energy, design))
    return [design for _, design in sorted(ranked, key=lambda pair: pair[0])]


def holds(town: Town, design: Design) -> bool:
    return marker.reserve("Fire", marker.run_day(town, design, fire=True)).ok


def is_protected(town: Town, design: Design) -> bool:
    run = marker.run_failure(town, design)
    return all(marker.surge(run, town, most=most).ok for most in (False, True))


@cache
def supply(town: Town) -> Design:
    passed = []
    for design in estimates(town):
        tanks = (design | {"tank": v} for v in STOCK["tank"].sizes if v > design["tank"] - 75)
        stored = next((one for one in tanks if holds(town, one)), None)
        vessels = (stored | {"air": air} for air in STOCK["air"].sizes) if stored else ()
        if sized := next((one for one in vessels if is_protected(town, one)), None):
            day = marker.run_day(town, sized)
            if marker.recovery(day).ok:
                passed.append((sum(marker.costs(town, sized, day).values()), sized))
        if len(passed) == SHORTLIST:
            break
    return min(passed, key=lambda pair: pair[0])[1]


def serves(town: Town, design: Design) -> bool:
    net = spec.network(town, design).with_node("Tank", level=spec.RESERVE)
    for fire, limit in (spec.FIRE_FLOW, spec.FIRE_HEAD), (0, spec.DAY_HEAD):
        for name, share in spec.SHARES.items():
            demand = share * max(spec.USE) * town.demand * lps + fire * (name == town.hydrant)
            net = net.with_node(name, demand=demand, pattern=None)
        heads = hc.solve(net).heads
        if any(heads[name] - town.ground[name] < limit for name in spec.SHARES):
            return False
    return True


@cache
def mains(town: Town) -> Design:
    choices = product(*(STOCK[name].sizes for name in spec.MAINS))
    designs = [dict(zip(spec.MAINS, sizes, strict=True)) for sizes in choices]
    designs.sort(key=lambda design: spec.capital(town, LARGEST | design)["Town mains"])
    return next(design for design in designs if serves(town, LARGEST | design))


def search(town: Town) -> Design:
    """Each half depends on only some of the town's numbers, so towns share their searches."""
    worked = spec.WORKED
    pumped = supply(town._replace(drop=worked.drop, hydrant=worked.hydrant))
    return pumped | mains(town._replace(floor=worked.floor, length=worked.length))


if __name__ == "__main__":
    rows = [town._asdict() | search(town) for town in TOWNS]
    with spec.GOOD_DESIGNS.open("w", newline="", encoding="utf-8") as file:
        writer = csv.DictWriter(file, list(rows[0]), lineterminator="\n")
        writer.writeheader()
        writer.writerows(rows)
