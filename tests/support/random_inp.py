"""Random input files that use the whole of EPANET's grammar, written without the package."""

import random

# How many of each unit make one L/s, roughly: only the order of size matters.
FLOWS = {"CFS": 0.035, "GPM": 16, "MGD": 0.023, "IMGD": 0.019, "AFD": 0.07, "LPS": 1, "SI": 1}
FLOWS |= {"LPM": 60, "MLD": 0.086, "CMH": 3.6, "CMD": 86, "CMS": 0.001}
PRESSURES = {"PSI": 1.4, "KPA": 9.8, "METERS": 1, "BAR": 0.1, "FEET": 3.3}


def random_inp(seed):
    """A ladder of plain pipes that reaches every junction, with odd links as its rungs."""
    rng = random.Random(seed)
    pick, between = rng.choice, lambda low, high, unit=1: f"{rng.uniform(low, high) * unit:.5g}"
    unit, formula, pressure = pick(list(FLOWS)), pick(["H-W", "D-W", "C-M"]), pick([*PRESSURES, ""])
    us = unit in ("CFS", "GPM", "MGD", "IMGD", "AFD")
    q, m, mm = FLOWS[unit], 3.3 if us else 1, 0.04 if us else 1
    p = PRESSURES[pressure or ("PSI" if us else "METERS")]
    wall = {"H-W": (80, 140), "D-W": (0.01, 2), "C-M": (0.009, 0.015)}[formula]
    pattern = lambda: pick(["", "", "day", "night"])  # noqa: E731
    nodes = [f"{side}{i}" for side in "AB" for i in range(8)]
    rows = ["[Title]", "A test ; of the grammar", "[JUNCTIONS]"]
    rows += [f"{n} {between(0, 20, m)} {between(0, 4, q)} {pattern()} ;note" for n in nodes]
    rows += ["[tanks]", f"T {between(45, 60, m)} {pick([1, 4, 6])} 1 6 20 {pick(['', '0 * YES'])}"]
    rows += ["[RESERVOIRS]", f"R\t{between(80, 90, m)}\t{pick(['', 'level'])}", "[PIPES]"]
    ends = [(f"{side}{i}", f"{side}{i + 1}") for side in "AB" for i in range(7)]
    for i, (start, end) in enumerate([("R", "A0"), ("A0", "B0"), *ends], 1):
        sizes = f"{between(100, 600, m)} {between(200, 300, mm)} {between(*wall)}"
        rows.append(f"{i} {start} {end} {sizes} {pick(['', '3', 'Open', '1.5 OPEN'])}")
    for i, start, end in (21, "B7", "T"), (22, "A7", "B7"), (23, "A6", "B7"):
        status = pick(["", "CV", "0 cv", "2 Closed"]) if i == 23 else ""
        rows.append(f"{i} {start} {end} 500 {200 * mm} {between(*wall)} {status}")
    curve = pick(
        ["HEAD one", "HEAD three", "head table", "HEAD late", "POWER 5" if us else "HEAD one"]
    )
    extras = pick(["", "SPEED 1.2", "Pattern level", "SPEED 0", "SPEED 0.9 PATTERN off"])
    rows += ["[PUMPS]", f"P A1 B1 {curve} {extras}", "[VALVES]"]
    settings = {"PRV": (30, 70, p), "PSV": (30, 70, p), "FCV": (1, 9, q), "TCV": (1, 90)}
    settings |= {"PCV": (5, 85), "GPV": None}
    kinds = {f"V{i}": pick(list(settings)) for i in (2, 3, 4)}
    for name, kind in kinds.items():
        setting = between(*settings[kind]) if settings[kind] else "loss"
        tail = pick(["4", "4 shares"]) if kind == "PCV" else pick(["", "4"])
        rows.append(
            f"{name} A{name[1]} B{int(name[1]) + 1} {150 * mm} {kind.lower()} {setting} {tail}"
        )

    def order(link):
        numbers = {"P": (0.8, 1.2), "22": None}.get(link, settings.get(kinds.get(link)))
        return pick(["OPEN", "closed", between(*numbers) if numbers else "Closed"])

    links = ["P", "22", *kinds]
    rows += ["[STATUS]", *(f"{link} {order(link)}" for link in rng.sample(links, 2))]
    rows += [pick(["", "", "21 22 CLOSED", "V2 V3 OPEN"]), "[CONTROLS]"]
    times = ["AT TIME 0", "AT TIME 0:00", "AT TIME 2", "AT CLOCKTIME 6 AM", "AT CLOCKTIME 12 AM"]
    times += [
        "AT CLOCKTIME 6:00 PM",
        "IF NODE T ABOVE 4",
        "IF TANK T BELOW 4",
        "AT TIME 0 DISABLED",
    ]
    rows += [f"LINK {link} {order(link)} {pick(times)}" for link in rng.choices(links, k=3)]
    rows += [
        f"Link {link} {order(link)} IF NODE A0 {pick(['ABOVE', 'BELOW'])} {10 * p}"
        for link in rng.sample(links, 1)
    ]
    rows += [
        "[DEMANDS]",
        *(f"{n} {between(-1, 3, q)} {pattern()}" for n in rng.choices(nodes[:4], k=4)),
    ]
    rows += [
        "[EMITTERS]",
        f"B3 {between(0, 0.1, q)}",
        "[LEAKAGE]",
        f"5 {between(0, 9)} {between(0, 0.2)}",
    ]
    rows += [
        "[PATTERNS]",
        "day 1.2 0.8 1.5",
        "night 0.5",
        "day 0.3 2",
        "level 1.05 0.95",
        "off 0 1",
    ]
    rows += [pick(["", "1 0.7 1.3"]), "[CURVES]"]
    points = {
        "one": [(30, 12)],
        "three": [(0, 20), (20, 15), (45, 4)],
        "loss": [(0, 0), (9, 1), (50, 9)],
    }
    points |= {"table": [(0, 20), (10, 18), (25, 9), (40, 2)], "late": [(2, 25), (30, 12), (50, 3)]}
    rows += [f"{name} {x * q:.5g} {y * m:.5g}" for name, pairs in points.items() for x, y in pairs]
    rows += [
        "shares 20 5",
        "shares 90 80",
        "[TIMES]",
        f"Pattern Timestep {pick(['1:00', '30 min', '2'])}",
    ]
    rows += [f"Pattern Start {pick(['0', '1:00', '3.5', '1 day', '7 HOURS'])}"]
    rows += [f"Start ClockTime {pick(['12 am', '6 AM', '18:00', '6:00:00 PM'])}", "[OPTIONS]"]
    rows += [f"Units {unit}", f"HEADLOSS {formula}", f"Pressure {pressure}"]
    options = [
        "Specific Gravity 1.2",
        "Viscosity 1.5",
        f"Viscosity {2e-6 * m**2:.3g}",
        "Pattern day",
    ]
    options += [
        "Demand Multiplier 1.4",
        "Emitter Exponent 0.9",
        "Backflow Allowed NO",
        "Pattern none",
    ]
    options += [f"Demand Model PDA\nMinimum Pressure {5 * p}\nRequired Pressure {70 * p}"]
    options += ["Pressure Exponent 0.7", "Quality Chlorine mg/L", "Unbalanced Continue 10"]
    return "\n".join([*rows, *rng.sample(options, 5), "[END]", "[JUNCTIONS]", "never read"])
