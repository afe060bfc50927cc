"""Write the invented town of lessons 10 and 11, and EPANET's heads for its day.

python tools/make_town.py
"""

import ctypes
import math
import random
from itertools import pairwise, product
from pathlib import Path

import pandas as pd

import hydrocourse as hc
from hydrocourse.epanet.engine import opened
from hydrocourse.units import hour, lps, mm

DATA = Path(__file__).resolve().parent.parent / "data"
TOWN, HEADS = DATA / "town.inp", DATA / "printed" / "epanet-town.csv"

USE = [0.45, 0.35, 0.35, 0.45, 0.5, 0.7, 1.2, 1.6, 1.7, 1.4, 1.1, 1.0]
USE += [1.1, 1.1, 1.0, 1.2, 1.2, 1.4, 1.6, 1.4, 1.1, 0.9, 0.7, 0.5]
TARIFF = [1] * 7 + [2.5] * 16 + [1]
MEAN_DEMAND = 50  # L/s
COLUMNS, ROWS, BLOCK, TRUNK_ROW = 12, 8, 200, 3
UNBUILT = {(0, 0), (1, 0), (0, 1), (0, 7), (0, 6), (11, 0), (10, 0), (11, 1), (6, 7), (11, 7)}
NAMED = {(2, 7): "School", (5, 3): "Market"}
# From a corner of the streets: the bore (mm), and each junction's name, place and elevation.
BRANCHES = {
    (2, 7): (100, [("H1", 330, 1600, 39), ("H2", 150, 1720, 43), ("Hilltop", -90, 1760, 47)]),
    (9, 0): (100, [("F1", 1950, -130, 24), ("F2", 2200, -170, 23), ("Farm", 2480, -90, 22)]),
    (4, 0): (100, [("S1", 740, -180, 20), ("S2", 520, -240, 19)]),
    (8, 7): (100, [("N1", 1560, 1600, 39), ("N2", 1340, 1680, 40)]),
    (0, 3): (300, [("W1", -220, 520, 20), ("Works", -440, 380, 18)]),
    (11, 3): (300, [("T1", 2440, 700, 38), ("T2", 2600, 900, 42)]),
}
UNSERVED = {"W1", "Works", "T1", "T2"}
Place = tuple[float, float, float]


def streets(dice: random.Random) -> tuple[dict[str, Place], list[tuple[str, str, int]]]:
    """The junctions as {name: (x, y, z)}, and the pipes as (start, end, bore)."""
    corners = [c for c in product(range(COLUMNS), range(ROWS)) if c not in UNBUILT]
    names = {corner: NAMED.get(corner, f"J{n}") for n, corner in enumerate(corners, 1)}
    places: dict[str, Place] = {}
    pipes = []
    for (i, j), name in names.items():
        x, y = (round(BLOCK * k + 90 * (dice.random() - 0.5)) for k in (i, j))
        places[name] = x, y, round(20 + 0.004 * x + 0.008 * y + 2 * dice.random(), 1)
        for east, north in (1, 0), (0, 1):
            is_main = i in (2, 5, 9) if north else j in (1, 6)
            bore = 300 if east and j == TRUNK_ROW else 150 if is_main else 100
            if (i + east, j + north) in names and (bore > 100 or east or dice.random() > 0.45):
                pipes.append((name, names[i + east, j + north], bore))
    for corner, (bore, stops) in BRANCHES.items():
        places |= {name: (x, y, z) for name, x, y, z in stops}
        route = [names[corner], *(stop[0] for stop in stops)]
        pipes += [(start, end, bore) for start, end in pairwise(route)]
    return places, pipes


def town() -> hc.Network:
    dice = random.Random(4)
    places, pipes = streets(dice)
    net = hc.Network(hc.HazenWilliams(), title="An invented town of 20,000 people")
    net.set_times(duration=24 * hour)
    net.add_pattern("Use", USE)
    net.add_pattern("Tariff", TARIFF)
    shares = {name: round(0.2 + 0.5 * dice.random(), 2) for name in places if name not in UNSERVED}
    shares["Hilltop"] = 2.5
    shares["Market"] += MEAN_DEMAND - sum(shares.values())
    for name, (x, y, z) in places.items():
        demand = round(shares.get(name, 0), 2) * lps
        net.add_junction(name, z, demand, position=(x, y), pattern="Use" if demand else None)
    net.add_reservoir("River", head=15, position=(-640, 60))
    net.add_tank("Tank", 68, 4, min_level=0, max_level=6, diameter=18, position=(2640, 1180))
    places["Tank"] = 2640, 1180, 68
    for number, (start, end, bore) in enumerate([*pipes, ("T2", "Tank", 300)], 1):
        # Whole reaches of 20 m, so that a surge needs no wave speed changed.
        length = 20 * math.ceil(math.dist(places[start][:2], places[end][:2]) / 20)
        net.add_pipe(f"P{number}", start, end, length, bore * mm, 100 + 10 * (bore // 100))
    net.add_pump("Pump", "River", "Works", hc.PumpCurve.fit([(75 * lps, 63)]))
    net.add_control("Pump", "Tank", below=3, closed=False)
    net.add_control("Pump", "Tank", above=5.5, closed=True)
    net.set_energy(efficiency=0.75, price_per_kwh=0.1, pattern="Tariff")
    return net


def epanet_heads() -> pd.DataFrame:
    """EPANET's head (m) at each node of the stored file, at each hour."""
    rows, time, step = {}, ctypes.c_long(), ctypes.c_long(1)
    with opened(TOWN.read_bytes()) as project:
        project.run(accuracy=1e-7)
        project.call("initH", 10)
        while step.value:
            project.call("runH", ctypes.byref(time))
            if time.value % hour == 0:
                rows[time.value // 3600] = project._values("getnodevalues", 0, 10)  # nodes, heads
            project.call("nextH", ctypes.byref(step))
    return pd.DataFrame(rows, list(hc.read_inp(TOWN).nodes)).rename_axis("Node")


if __name__ == "__main__":
    hc.write_inp(town(), TOWN, overwrite=True)
    TOWN.write_bytes(TOWN.read_bytes().replace(b"\r\n", b"\n"))
    epanet_heads().to_csv(HEADS, float_format="%.3f", lineterminator="\n")
