"""A student with a calculator: hand tables worked with none of the package's formulas.

Every number is rounded as it is written down. `carry` says whether the next step uses the written
number or the calculator's. `slip` is (trial, column, pipe, factor): that cell is multiplied by the
factor, and the work goes on from the wrong number.
"""

import math
import random
from dataclasses import dataclass

import pandas as pd

import hydrocourse as hc


@dataclass
class Pen:
    figures: int | None = None  # or else the decimals usual for each column
    carry: bool = True
    slip: tuple = ()

    def write(self, row, trial, column, value, decimals, pipe=""):
        if self.slip[:3] == (trial, column, pipe):
            value *= self.slip[3]
        is_head = column.startswith("HJ")  # nobody keeps a head to three figures
        if self.figures and not is_head:
            row[column] = float(f"{value:.{self.figures}g}")
        else:
            row[column] = round(value, decimals)
        return row[column] if self.carry else value


def resistance(net, pipe, flow):
    if pipe.resistance:
        return pipe.resistance
    length, d = pipe.length, pipe.diameter
    if isinstance(net.law, hc.HazenWilliams):
        return 10.67 * length / (pipe.roughness**1.852 * d**4.87)
    reynolds = (abs(flow) / (math.pi * d**2 / 4) or 1.0) * d / net.law.viscosity
    f = pipe.friction_factor
    if f is None:
        f = (1.8 * math.log10((pipe.roughness / d / 3.7) ** 1.11 + 6.9 / reynolds)) ** -2
    return 8 * (f * length / d + pipe.minor_loss) / (math.pi**2 * 9.81 * d**4)


def pump_head(pipe, flow):
    return pipe.pump.shutoff - pipe.pump.coefficient * flow**2 if pipe.pump else 0.0


def random_reservoirs(rng):
    """Three or four reservoirs, each pipe entered toward J, and sometimes a pump or a demand."""
    kind = rng.choice(["haaland", "haaland", "fixed", "hazen"])
    net = hc.Network(hc.HazenWilliams() if kind == "hazen" else hc.DarcyWeisbach("haaland"))
    net.add_junction("J", demand=rng.choice([0, 0, 0.02]))
    levels = sorted(rng.sample(range(20, 200, 10), rng.choice([3, 4])), reverse=True)
    for number, level in enumerate(levels, 1):
        wall = {
            "haaland": {"roughness": rng.choice([6e-5, 2.6e-4]), "minor_loss": rng.choice([0, 5])},
            "fixed": {"friction_factor": rng.choice([0.018, 0.024])},
            "hazen": {"roughness": rng.choice([100, 130])},
        }[kind]
        pump = hc.PumpCurve(25, 20) if number == 1 and rng.random() < 0.4 else None
        size = rng.randrange(500, 5000, 100), rng.choice([0.25, 0.3, 0.4])
        net.add_reservoir(str(number), level)
        net.add_pipe(str(number), str(number), "J", *size, pump=pump, **wall)
    return net


def junction_table(net, method, pen, *, trials=4, start=None, pivot=None, alpha=None):
    """`start` is the first head, or for trial and error, all of the guesses."""
    n, flows, rows = net.law.exponent, dict.fromkeys(net.pipes, 0.0), []
    head, excess, step = start, 0.0, 0.0
    for trial in range(1, trials + 1):
        row, losses = {"Trial": trial}, {}
        rows.append(row)

        def write(column, value, decimals, row=row, trial=trial):
            return pen.write(row, trial, column, value, decimals)

        r = {k: write(f"R{k}", resistance(net, p, flows[k]), 1) for k, p in net.pipes.items()}
        if method == "rhrm":
            q = flows[pivot] = write(f"Q{pivot} (m3/s)", flows[pivot] - alpha * excess, 4)
            head = net.nodes[pivot].head + pump_head(net.pipes[pivot], q)
            head -= r[pivot] * math.copysign(abs(q) ** n, q)
        else:
            head = head + step if method == "nodal" else start[trial - 1]
        head = write("HJ (m)", head, 2)
        for k, pipe in net.pipes.items():
            if k != pivot:
                loss = net.nodes[k].head + pump_head(pipe, flows[k]) - head
                h = losses[k] = write(f"h{k} (m)", loss, 2)
                flows[k] = write(f"Q{k} (m3/s)", math.copysign(abs(h / r[k]) ** (1 / n), h), 4)
        excess = write("ΣQ (m3/s)", sum(flows.values()) - net.nodes["J"].demand, 4)
        if method == "nodal":
            ratio = write("Σ(Q/h)", sum(flows[k] / h for k, h in losses.items() if h), 5)
            step = write("ΔH (m)", n * excess / ratio, 2)
    return pd.DataFrame(rows)


# Pipes are named for their ends. The loops run clockwise, and share BE.
LOOPS = {"I": {"AB": 1, "BE": 1, "FE": -1, "AF": -1}, "II": {"BC": 1, "CD": 1, "ED": -1, "BE": -1}}


def random_loops(rng):
    """Two loops fed at A, and first flows that satisfy continuity."""
    kind = rng.choice(["haaland", "stated", "hazen"])
    net = hc.Network(hc.HazenWilliams() if kind == "hazen" else hc.DarcyWeisbach("haaland"))
    net.add_reservoir("A", 100)
    q = {node: rng.randrange(20, 60, 5) / 1000 for node in "BCDEF"}
    for node, demand in q.items():
        net.add_junction(node, demand=demand)
    for name in LOOPS["I"] | LOOPS["II"]:
        size = rng.randrange(300, 1200, 100), rng.choice([0.2, 0.25, 0.3])
        if kind == "stated":
            net.add_pipe(name, *name, resistance=rng.randrange(300, 3000, 50))
        else:
            net.add_pipe(name, *name, *size, 120 if kind == "hazen" else 1e-4)
    flows = {"CD": 0.012, "BE": 0.015, "ED": q["D"] - 0.012, "BC": q["C"] + 0.012}
    flows["FE"] = q["E"] + flows["ED"] - flows["BE"]
    return net, flows | {"AF": q["F"] + flows["FE"], "AB": q["B"] + flows["BC"] + flows["BE"]}


def loop_table(
    net, first, pen, *, trials=3, simultaneous=False, shared_once=False, without_n=False
):
    """Hardy Cross as textbooks set it out: L/s, h/Q, and a row of sums."""
    n, rows = net.law.exponent, []
    flows = {(loop, k): 1000 * first[k] * s for loop in LOOPS for k, s in LOOPS[loop].items()}

    def correct(loop, step):
        for other, k in flows:
            if k in LOOPS[loop] and (other == loop or not shared_once):
                flows[other, k] += step if other == loop else -step

    for trial in range(1, trials + 1):
        steps = {}
        for loop, pipes in LOOPS.items():
            lost = ratios = 0.0
            for k in [*pipes, "Σ"]:
                row = {"Trial": trial, "Loop": loop, "Pipe": k}
                rows.append(row)

                def write(column, value, decimals, row=row):
                    place = f"{row['Loop']} {row['Pipe']}"
                    return pen.write(row, row["Trial"], column, value, decimals, place)

                if k == "Σ":
                    lost, ratios = write("h (m)", lost, 3), write("h/Q", ratios, 1)
                    steps[loop] = write(
                        "ΔQ (L/s)", -1000 * lost / (ratios if without_n else n * ratios), 2
                    )
                    continue
                flows[loop, k] = write("Q (L/s)", flows[loop, k], 2)
                q = flows[loop, k] / 1000
                r = write("R", resistance(net, net.pipes[k], q), 0)
                h = write("h (m)", r * math.copysign(abs(q) ** n, q), 3)
                lost, ratios = lost + h, ratios + write("h/Q", h / q if q else 0, 1)
            if not simultaneous:
                correct(loop, steps[loop])
        for loop in LOOPS if simultaneous else ():
            correct(loop, steps[loop])
    return pd.DataFrame(rows)


def homework(method, seed):
    """A random problem, its options, and a student who works it and shows only some columns."""
    rng = random.Random(seed)
    habits = {"figures": rng.choice([None, 3, 4]), "carry": rng.random() < 0.5}
    options, work = {}, {}
    if method == "hardy_cross":
        net, first = random_loops(rng)
        work["simultaneous"] = rng.random() < 0.5
    else:
        net, first = random_reservoirs(rng), method
        low, middle, *_, high = sorted(net.fixed_heads.values())
        if method == "rhrm":
            pivot = rng.choice(list(net.pipes))
            options = work = {"pivot": pivot, "alpha": round(hc.rhrm_alphas(net, pivot).best, 3)}
        elif method == "nodal":
            work["start"] = middle + rng.choice([0, 4])
        else:
            work["start"] = [middle, *(round(rng.uniform(low, high), 1) for _ in range(3))]
    hidden = rng.choice([(), (), ("R",), ("h",), ("R", "h", "Σ(", "ΔH")])

    def table(slip=()):
        fill = loop_table if method == "hardy_cross" else junction_table
        whole = fill(net, first, Pen(**habits, slip=slip), **work)
        return whole[[column for column in whole if not column.startswith(hidden)]]

    return net, options, table


def corrupted(method, seed):
    """Tables in which one cell is miscopied and is carried on, each with its place and number."""
    table = homework(method, seed)[2]
    rng, right = random.Random(-seed), table()
    numbers = right.drop(columns=["Trial", "Loop", "Pipe"], errors="ignore").abs()
    if method != "rhrm":  # a guess cannot be wrong
        numbers.loc[: len(numbers) * (method == "trial_and_error"), "HJ (m)"] = 0
    # A cell that has dwindled to its last digits cannot be told from its own rounding.
    large = (numbers > (0.1 * numbers.max()).clip(lower=0.01)).stack()
    row, column = rng.choice(list(large.index[large]))
    factor = rng.choice([0.9, 1.1] + [-1, 10] * (not column.startswith(("R", "Σ("))))
    pipe = f"{right.Loop[row]} {right.Pipe[row]}" if "Loop" in right else ""
    place = right.Trial[row], column, pipe
    miscopied = right.astype({column: float})
    miscopied.loc[row, column] = float(f"{right.loc[row, column] * factor:.5g}")
    for wrong in miscopied, table((*place, factor)):
        yield wrong, place, wrong.loc[row, column]


def corruptions(method, seed):
    """What is found in those tables, and what should be."""
    net, options, _ = homework(method, seed)
    for wrong, place, _ in corrupted(method, seed):
        slips = hc.check_table(net, method, wrong, **options).slips
        yield [(s.trial, s.column, place[2] and f"{s.loop} {s.pipe}") for s in slips], [place]
