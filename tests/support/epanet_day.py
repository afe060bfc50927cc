"""EPANET's engine run through time, and random files that use all of its rules for that."""

import ctypes
import random
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrocourse.epanet.engine import opened

# From epanet2_enums.h.
NODES, LINKS, HEAD, FLOW, ENERGY = 0, 2, 10, 8, 13
DURATION, REPORT_STEP, REPORT_START = 0, 5, 6
TRIALS, ACCURACY, MULTIPLIER, UNBALANCED = 0, 1, 4, 14
ORDERED = "[CONTROLS]", "[RULES]", "[PATTERNS]", "[VERTICES]", "[TITLE]"


class Run(NamedTuple):
    """In the file's units. `heads` has the reporting times, and `solved` those of all solutions."""

    heads: pd.DataFrame
    solved: list[int]
    kilowatt_hours: np.ndarray
    warnings: set[int]


def epanet_day(contents, accuracy=1e-7, duration=None, nudge=0):
    """A `nudge` raises every demand by that fraction."""
    with opened(contents) as project:

        def ask(function, kind, *arguments):
            project.call(function, *arguments, ctypes.byref(answer := kind()))
            return answer.value

        def node_name(number):
            project.call("getnodeid", number + 1, name := ctypes.create_string_buffer(64))
            return name.value.decode(errors="replace")

        for option, value in (TRIALS, 200), (ACCURACY, accuracy), (UNBALANCED, 10):
            project.call("setoption", option, float(value))
        multiplier = ask("getoption", ctypes.c_double, MULTIPLIER)
        project.call("setoption", MULTIPLIER, multiplier * (1 + nudge))
        if duration is not None:
            project.call("settimeparam", DURATION, ctypes.c_long(duration))
        end, step, due = (
            ask("gettimeparam", ctypes.c_long, key) for key in (DURATION, REPORT_STEP, REPORT_START)
        )
        project.call("openH")
        project.call("initH", 10)
        rows, solved, energy, warnings = {}, [], 0, set()
        while True:
            warnings.add(project.call("runH", ctypes.byref(time := ctypes.c_long())))
            solved.append(time.value)
            if due <= min(time.value, end):
                rows[due], due = project._values("getnodevalues", NODES, HEAD), due + step
            power = project._values("getlinkvalues", LINKS, ENERGY)
            if max(warnings) > 100 or not (seconds := ask("nextH", ctypes.c_long)):
                break
            energy = energy + power * min(seconds, end - time.value) / 3600
        names = map(node_name, range(ask("getcount", ctypes.c_int, NODES)))
        heads = pd.DataFrame.from_dict(rows, orient="index", columns=list(names))
        return Run(heads, solved, energy, warnings - {0})


def gaps(day, run):
    """The largest difference in head (m) at each reporting time, but for junctions cut off."""
    assert list(run.heads.index) == list(day.heads.index)
    theirs = run.heads.to_numpy() * day.network.units.size("head")
    return (day.heads - theirs).abs().max(axis=1)


def hangs_on_a_second(contents, run, by, **options):
    """Whether a change in the demands of 1 part in 10,000 or less makes EPANET's heads leap."""
    for nudge in (size * sign for size in (1e-5, 3e-5, 1e-4) for sign in (1, -1)):
        nudged = epanet_day(contents, duration=int(by), nudge=nudge, **options).heads
        if (nudged - run.heads).abs().max(axis=None) > 0.01:
            return True
    return False


def random_day(seed):
    """A town that a high reservoir can always feed, with pumps, valves and two tanks."""
    rng = random.Random(seed)
    pick, between = rng.choice, lambda low, high, unit=1: f"{rng.uniform(low, high) * unit:.4g}"
    unit, q = pick([("LPS", 1), ("GPM", 16), ("CMH", 3.6), ("MGD", 0.023)])
    m, mm, p = (3.3, 0.04, 1.4) if unit in ("GPM", "MGD") else (1, 1, 1)
    rows = ["[JUNCTIONS]"]
    rows += [f"{n} {between(0, 15, m)} {between(1, 6, q)} {pick(['', 'a', 'b'])}" for n in "ABCDE"]
    rows += ["Y 5", "Z 5", "W 5", "[RESERVOIRS]", f"R {58 * m} {pick(['', 'stage'])}", f"S {5 * m}"]
    rows.append("[TANKS]")
    for tank in "TU":
        shape = pick(["", "", "0 bowl", "0 * YES"])
        rows.append(f"{tank} {between(48, 55, m)} {between(1, 5, m)} {m} {5 * m} {9 * m} {shape}")
    rows.append("[PIPES]")
    for ends in "RA", "AB", "BC", "CD", "DE", "AE", "BT", "DU", "YB", "ZE", "WC", "AC":
        size = 100 if ends in ("RA", "AC") else pick([125, 150, 200])
        rows.append(f"{ends} {' '.join(ends)} {between(400, 1200, m)} {size * mm} 120")
    rows += ["[PUMPS]", f"P S Y HEAD duty {pick(['', '', 'SPEED 1.1', 'PATTERN speed'])}"]
    rows.append("Q S Z HEAD table")
    settings = {"PRV": (40, 50, p), "PSV": (40, 55, p), "FCV": (1, 5, q), "TCV": (1, 900)}
    kind = pick(list(settings))
    rows += ["[VALVES]", f"V A W {100 * mm} {kind} {between(*settings[kind])} 2"]
    ranges = {"P": (0.95, 1.2), "Q": (0.95, 1.1), "V": settings[kind], "AC": None, "BT": None}

    def order(link):
        return pick(["OPEN", "CLOSED", between(*ranges[link]) if ranges[link] else "OPEN"])

    def clock():
        return f"{rng.randint(1, 12)}:{pick(['00', '05', '20', '47'])} {pick(['AM', 'PM'])}"

    def level():
        return between(1.2, 4.8, m)

    links = list(ranges)
    rows += ["[STATUS]", *(f"{k} {order(k)}" for k in rng.sample(links, 2)), "[CONTROLS]"]
    for link in rng.choices(links, k=rng.randint(0, 6)):
        tests = [f"AT TIME {between(0, 30)}", f"AT CLOCKTIME {clock()}"]
        tests += [f"IF NODE {pick('TU')} {side} {level()}" for side in ("ABOVE", "BELOW")]
        rows.append(f"LINK {link} {order(link)} {pick(tests)} {pick([''] * 9 + ['DISABLED'])}")
    rows.append(pick(["", "", f"LINK Q OPEN IF NODE E BELOW {between(25, 40, p)}"]))

    def condition():
        test, equal = pick(["<", ">", "<=", ">=", "BELOW", "ABOVE"]), pick(["=", "IS", "NOT", "<>"])
        tank, status = pick("TU"), pick(["OPEN", "CLOSED", "ACTIVE"])
        return pick(
            [f"TANK {tank} LEVEL {test} {level()}"] * 3
            + [f"SYSTEM CLOCKTIME {pick([test, equal])} {clock()}"] * 2
            + [
                f"SYSTEM TIME {pick([test, equal])} {between(0, 30)}",
                f"SYSTEM DEMAND {test} {between(10, 25, q)}",
                f"NODE {pick('ABCTR')} HEAD {test} {between(50, 60, m)}",
                f"JUNCTION {pick('ABCT')} PRESSURE {test} {between(35, 55, p)}",
                f"NODE {pick('ABTR')} DEMAND {test} {between(-4, 6, q)}",
                f"TANK {tank} {pick(['FILLTIME', 'DRAINTIME'])} {test} {between(0, 9)}",
                f"LINK {pick(links)} FLOW {test} {between(1, 9, q)}",
                f"LINK {pick(links)} STATUS {equal} {status}",
                f"LINK {(link := pick('PQV'))} SETTING {test} {between(*ranges[link])}",
            ]
        )

    def action():
        given = order(link := pick(links))
        return f"LINK {link} {'STATUS' if given.isalpha() else 'SETTING'} IS {given}"

    rows.append("[RULES]")
    for number in range(pick([0, 1, 2, 4])):
        rows += [f"RULE {number}", f"IF {condition()}"]
        rows += [f"{pick(['AND', 'OR'])} {condition()}" for _ in range(pick([0, 0, 1, 2]))]
        rows += [f"THEN {action()}", pick(["", f"AND {action()}"]), pick(["", f"ELSE {action()}"])]
        rows.append(pick(["", "PRIORITY 1", "PRIORITY 2"]))
    rows += ["[DEMANDS]", f"A {q} a ;homes", f"A {between(-1, 2, q)}", "[PATTERNS]"]
    rows += [f"{n} {' '.join(between(0, 2) for _ in range(rng.randint(1, 9)))}" for n in "ab1"]
    rows += ["stage 1 1.03 0.98", "speed 1 0 1.1 0.97", "[CURVES]", f"duty {12 * q} {52 * m}"]
    rows += [f"table {x * q} {y * m}" for x, y in ((0, 70), (5, 62), (10, 50), (30, 5))]
    rows += [f"bowl {x * m} {y * m**3}" for x, y in ((0, 0), (2, 40), (3, 110), (6, 400))]
    rows += [f"worth {x * q} {y}" for x, y in ((2, 40), (10, 78), (20, 60))]
    rows += ["[ENERGY]", "Global Efficiency 66", "Pump P Efficiency worth", "[TIMES]"]
    times = {"Duration": ["24", "30:30", "2 days"], "Hydraulic Timestep": ["1", "0:25", "2"]}
    times |= {"Pattern Timestep": ["1", "2", "1:30"], "Pattern Start": ["0", "0", "0:20", "5"]}
    times |= {"Report Timestep": ["1", "2", "0:45"], "Report Start": ["0", "0", "0:30", "3"]}
    times |= {"Rule Timestep": ["0", "0:07"], "Start ClockTime": ["12 AM", clock()]}
    rows += [f"{key} {pick(values)}" for key, values in times.items()]
    rows += ["[EMITTERS]", pick(["", f"D {0.2 * q}"]), "[OPTIONS]", f"Units {unit}"]
    driven = f"Demand Model PDA\nRequired Pressure {45 * p}"
    return "\n".join([*rows, pick(["", "Demand Multiplier 1.2", driven]), "[END]"])


def as_epanet_saves(contents, folder):
    """All that EPANET understands of a file, as the sorted rows of each section that it saves."""
    with opened(contents) as project:
        project.call("saveinpfile", bytes(folder / "saved.inp"))
    sections = {}
    for row in (folder / "saved.inp").read_text(encoding="latin-1").split("\n"):
        if row.startswith("["):
            rows = sections[row] = []
        elif row.strip():
            rows.append(" ".join(row.split()).rstrip(" ;"))
    return {name: rows if name in ORDERED else sorted(rows) for name, rows in sections.items()}
