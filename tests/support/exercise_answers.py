"""Every exercise, worked from its stated numbers without the package.

A function named after an exercise takes its `given` numbers (and its text, for a choice). It
returns the right answer and, by a few words of each mistake's name, the answer with that mistake.
A choice's answer is a few words of the right option. A function's is the function itself.
"""

import re
from functools import partial
from itertools import count
from math import copysign, log, log10, pi, sqrt

import numpy as np

G = 9.81


def three(g, symbol):
    return [g[f"{symbol}{pipe}"] for pipe in "123"]


def bisect(falling, low, high):
    for _ in range(45):
        middle = (low + high) / 2
        low, high = (middle, high) if falling(middle) > 0 else (low, middle)
    return low


def into(head, levels, rs, n=2):
    return [
        copysign((abs(z - head) / r) ** (1 / n), z - head) for z, r in zip(levels, rs, strict=True)
    ]


def junction_head(levels, rs, demand=0):
    return bisect(lambda head: sum(into(head, levels, rs)) - demand, -500, 500)


def darcy(f, length, d, k=0):
    return 8 * (f * length / d + k) / (pi**2 * G * d**4)


def colebrook(reynolds, relative):
    f = 0.02
    for _ in range(20):
        f = (-2 * log10(relative / 3.7 + 2.51 / (reynolds * sqrt(f)))) ** -2
    return f


def haaland(reynolds, relative):
    return (-1.8 * log10((relative / 3.7) ** 1.11 + 6.9 / reynolds)) ** -2


def swamee_jain(reynolds, relative):
    return 0.25 / log10(relative / 3.7 + 5.74 / reynolds**0.9) ** 2


def pipe_head_loss(g, friction=colebrook):
    def h(q=g["Q"] / 1000, e=g["ε"] / 1000, k=g["ΣK"], share=1, section=pi / 4, friction=friction):
        d = g["D"] / 1000
        v = q / (section * d * d)
        return (share * friction(v * d / 1e-6, e / d) * g["L"] / d + k) * v * v / (2 * G)

    return h(), {
        "L/s": h(q=g["Q"]),
        "millimetres": h(e=g["ε"]),
        "minor": h(k=0),
        "Fanning": h(share=1 / 4),
        "radius": h(section=pi),
        "ln for": h(share=log10(np.e) ** 2),
        "2g": 2 * h(),
        "roughness": h(e=0),
        "laminar": h(friction=lambda reynolds, _: 64 / reynolds),
    }


def parallel_pipes(g, _):
    both = 1 / (sqrt(1 / g["R1"]) + sqrt(1 / g["R2"])) ** 2
    sizes = {"R_1": g["R1"], "R_2": g["R2"], "R_eq": both}
    return " > ".join(sorted(sizes, key=sizes.get, reverse=True))


def pump_duty_point(g):
    def q(f=g["f"], k=g["ΣK"], lift=g["lift"], scale=1, c=g["c"]):
        r = darcy(f, g["L"], g["D"] / 1000, k) * scale
        return 1000 * bisect(lambda q: g["H0"] - c * q * q - lift - r * q * q, 0, 1)

    return q(), {
        "Fanning": q(f=g["f"] / 4),
        "minor": q(k=0),
        "radius": q(scale=1 / 16),
        "lift left": q(lift=0),
        "wrong sign": q(lift=-g["lift"]),
        "shut-off": q(c=0),
        "L/s": q() / 1000,
    }


def size_a_main(g):
    stock = [100, 125, 150, 200, 250, 300, 350, 400, 450, 500, 600]

    def place(scale=1):
        flows = [sqrt(g["fall"] / (scale * darcy(g["f"], g["L"], d / 1000))) for d in stock]
        return [flow >= g["Q"] / 1000 for flow in flows].index(True)

    return stock[place()], {
        "Fanning": stock[place(1 / 4)],
        "radius": stock[place(1 / 16)],
        "down": stock[place() - 1],
        "millimetres": stock[place()] / 1000,
    }


def middle_pipe_direction(g, _):
    rise = junction_head(three(g, "H"), three(g, "R")) - g["H2"]
    assert abs(rise) > 0.5
    return "into reservoir 2" if rise > 0 else "From reservoir 2"


def three_reservoir_flow(g):
    def q(scale=1, head=None):
        rs = [scale * darcy(g["f"], g[f"L{i}"], g[f"D{i}"] / 1000) for i in "123"]
        return 1000 * into(head or junction_head(three(g, "H"), rs), three(g, "H"), rs)[1]

    return q(), {
        "Fanning": q(1 / 4),
        "radius": q(1 / 16),
        "guess": q(head=(g["H1"] + g["H3"]) / 2),
        "first trial": 0,
        "mean level": q(head=sum(three(g, "H")) / 3),
        "sign": -q(),
        "L/s": q() / 1000,
    }


def junction_imbalance(_):
    def imbalance(head, levels, rs, demand, sign=1, size=float, taken=1):
        return sign * (sum(map(size, into(head, levels, rs))) - taken * demand)

    return imbalance, {
        "wrong sign": partial(imbalance, sign=-1),
        "demand left": partial(imbalance, taken=0),
        "an inflow": partial(imbalance, taken=-1),
        "H_J − H for": partial(imbalance, size=lambda q: -q),
        "lost": partial(imbalance, size=abs),
    }


def largest_draw_off(g):
    levels, rs = three(g, "H"), three(g, "R")
    first, third = sqrt((g["H1"] - g["H2"]) / rs[0]), sqrt((g["H2"] - g["H3"]) / rs[2])
    demand = first - third
    assert (
        junction_head(levels, rs, 0.99 * demand)
        > g["H2"]
        > junction_head(levels, rs, 1.01 * demand)
    )
    return 1000 * demand, {
        "lowest": 1000 * first,
        "lost": 1000 * (first + third),
        "L/s": demand,
    }


def step(q, alpha, levels, rs, own=1, size=float, loss=lambda q: q * abs(q)):
    others = into(levels[0] - rs[0] * loss(q), levels[1:], rs[1:])
    return q - alpha * (own * q + sum(map(size, others)))


def rhrm_trial(g):
    def q(pump=g["Hp"], alpha=g["α"], **slip):
        levels = [g["H1"] + pump, g["H2"], g["H3"]]
        return 1000 * step(g["Q1"], alpha, levels, three(g, "R"), **slip)

    return q(), {
        "pump left": q(pump=0),
        "pump's head": q(pump=-g["Hp"]),
        "lost": q(size=abs),
        "pivot": q(own=0),
        "α": q(alpha=1),
        "added": q(alpha=-g["α"]),
        "for the flow": q() - 1000 * g["Q1"],
        "L/s": q() / 1000,
    }


def rhrm_step(_):
    return step, {
        "α": lambda q, alpha, levels, rs: step(q, 1, levels, rs),
        "added": lambda q, alpha, levels, rs: step(q, -alpha, levels, rs),
        "pivot left": partial(step, own=0),
        "twice": partial(step, own=2),
        "for the flow": lambda q, *rest: step(q, *rest) - q,
        "loss added": partial(step, loss=lambda q: -q * abs(q)),
        "Q²": partial(step, loss=lambda q: q * q),
    }


def largest_alpha(g):
    """From how one trial of RHRM magnifies a small error, and not from the formula for α*."""
    rs, flows = three(g, "R"), [(g["Q2"] + g["Q3"]) / 1000, -g["Q2"] / 1000, -g["Q3"] / 1000]
    levels = [r * q * abs(q) for r, q in zip(rs, flows, strict=True)]
    gain = 1 - (step(flows[0] + 1e-7, 1, levels, rs) - flows[0]) / 1e-7
    return 2 / gain, {
        "best": 1 / gain,
        "twice": 2 / (gain + 1),
        "R for": 2 / (1 + rs[0] / rs[1] + rs[0] / rs[2]),
    }


def rhrm_datum(g, _):
    def alpha(rise):
        s = [sqrt((z + rise) / r) for z, r in zip(three(g, "H"), three(g, "R"), strict=True)]
        return s[2] / (s[0] + s[1])

    assert alpha(g["datum"]) > 1.1 * alpha(0)
    return "The true flows do not"


def newton(head, levels, rs, n, demand=0, size=float):
    """Newton's step on continuity, with a numerical slope."""
    slope = (sum(into(head + 1e-6, levels, rs, n)) - sum(into(head, levels, rs, n))) / 1e-6
    return -(sum(map(size, into(head, levels, rs, n))) - demand) / slope


def nodal_correction(g):
    change = partial(newton, g["HJ"], three(g, "H"), three(g, "R"), 2)
    right = change(g["q"] / 1000)
    drops = np.array(three(g, "H")) - g["HJ"]
    ratios = (abs(drops) * three(g, "R")) ** -0.5
    return right, {
        "negative Q/h": right * ratios.sum() / (ratios @ np.sign(drops)),
        "lost": change(g["q"] / 1000, abs),
        "demand left": change(0),
        "an inflow": change(-g["q"] / 1000),
        "next head": g["HJ"] + right,
        "L/s": change(g["q"]),
        "factor": right / 2,
        "wrong sign": -right,
    }


def pumped_junction_head(g):
    def head(pump):
        return junction_head([g["H1"] + pump, g["H2"], g["H3"]], three(g, "R"))

    return head(g["Hp"]), {"pump left": head(0), "pump's head": head(-g["Hp"])}


def nodal_any_exponent(_):
    return newton, {
        "wrong sign": lambda *case: -newton(*case),
        "in front": lambda *case: newton(*case) / case[-1],
        "exponent 2": lambda *case: newton(*case[:-1], 2),
        "root kept": lambda *case: newton(*case[:-1], 2) * case[-1] / 2,
        "next head": lambda *case: case[0] + newton(*case),
        "2 kept": lambda *case: 2 * newton(*case) / case[-1],
    }


def start_at_a_level(g, _):
    assert abs(newton(g["H2"] - 1e-4, three(g, "H"), three(g, "R"), 2)) < 0.3
    return "even if ΣQ is not"


def us_loss(length, inches, c, gpm, n=1.852):
    return 4.727 * length * (gpm / 448.83) ** n / (c**1.852 * (inches / 12) ** 4.871)


def branch_pressure(g):
    def psi(first=g["qA"] + g["qB"] + g["qC"], inches=8, flow=1, n=1.852, z=g["z"]):
        pipes = (g["L1"], first), (g["L2"], g["qB"])
        lost = sum(us_loss(length, inches, g["C"], q * flow, n) for length, q in pipes)
        return (g["H"] - lost - z) * 62.4 / 144

    return psi(), {
        "further on": psi(first=g["qA"]),
        "inches": psi(inches=96),
        "gpm": psi(flow=448.83),
        "exponent 2": psi(n=2),
        "pressure head": psi(z=0),
        "feet of water": psi() * 144 / 62.4,
        "demand at C": psi(first=g["qA"] + g["qB"]),
        "pipe 3": psi(z=g["z"] + us_loss(800, 6, g["C"], g["qC"])),
        "pipe 1 left": psi(first=0),
        "multiplying": psi() * (144 / 62.4) ** 2,
        "lb/ft²": psi() * 144,
    }


def size_a_branch(g):
    stock = [4, 6, 8, 10, 12, 16]
    heads = [g["H"] - g["z"] - us_loss(g["L"], d, g["C"], g["q"]) for d in stock]
    place = [head * 62.4 / 144 >= 30 for head in heads].index(True)
    no_ground = stock[[(head + g["z"]) * 62.4 / 144 >= 30 for head in heads].index(True)]
    return stock[place], {"down": stock[place - 1], "pressure head": no_ground}


def pump_fit(_):
    def fit(h0, q1, h1, q2, h2):
        n, intercept = np.polyfit(np.log([q1, q2]), np.log([h0 - h1, h0 - h2]), 1)
        return np.exp(intercept), n

    def of_heads(h0, q1, h1, q2, h2):
        n = log(h1 / h2) / log(q1 / q2)
        return (h0 - h1) / q1**n, n

    return fit, {
        "parabola": lambda h0, q1, h1, q2, h2: ((h0 - h1) / q1**2, 2),
        "exchanged": lambda *case: fit(*case)[::-1],
        "H for": of_heads,
    }


def negative_pressure(g, _):
    assert g["suction"] > 14.7
    return "cannot deliver"


def count_equations(_, text):
    pipes, nodes, reservoirs = map(int, re.findall(r"\d+", text)[:3])
    return f"{pipes - nodes + reservoirs} ΔQ equations, or {nodes - reservoirs} H"


def cross(flows, rs, n, fall=0, pump=0):
    q, r = np.array(flows), np.array(rs)
    return (fall + pump - sum(r * np.sign(q) * abs(q) ** n)) / sum(n * r * abs(q) ** (n - 1))


def loop_correction(g):
    flows = np.array([g["QAB"], g["QAB"] - g["qB"], -g["QAD"], -g["QAD"]]) / 1000
    rs = [g["RAB"], g["RBC"], g["RCD"], g["RDA"]]
    right = 1000 * cross(flows, rs, 1.852)
    return right, {
        "lost": 1000 * cross(abs(flows), rs, 1.852),
        "n left": 1.852 * right,
        "exponent 2": 1000 * cross(flows, rs, 2),
        "2 for n": right * 1.852 / 2,
        "negative h′": right * (rs @ abs(flows) ** 0.852) / (rs @ (flows / abs(flows) ** 0.148)),
        "corrected flow": g["QAB"] + right,
        "wrong sign": -right,
        "L/s": right / 1000,
    }


def two_loops(g, added=0):
    """Each loop's Σh, and the Jacobian, from the matrix of loops by pipes AB, AC, BC, BD, CD."""
    loops = np.array([[1, -1, 1, 0, 0], [0, 0, -1, 1, -1]])
    ab, bc, q = g["QAB"], g["QBC"], g["q"]
    flows = np.array([ab, q - ab, bc + added, ab - bc, q - ab + bc]) / 1000
    rs = np.array([g[f"R{pipe}"] for pipe in ("AB", "AC", "BC", "BD", "CD")])
    assert flows.min() > 0
    return loops @ (rs * flows**2), loops @ np.diag(2 * rs * flows) @ loops.T


def shared_pipe(g):
    errors, jacobian = two_loops(g)
    one, two = -1000 * errors / np.diag(jacobian)
    bd = g["QAB"] - g["QBC"]
    flows = {"AB": g["QAB"], "AC": g["q"] - g["QAB"], "BC": g["QBC"], "BD": bd, "CD": g["q"] - bd}
    h = [g[f"R{pipe}"] * flow**2 / 1000 for pipe, flow in flows.items()]
    unsigned = sum(h[2:]) / jacobian[1, 1] - sum(h[:3]) / jacobian[0, 0]
    q, (errors, jacobian) = g["QBC"], two_loops(g, one)
    return q + one - two, {
        "one after another": q + one + 1000 * errors[1] / jacobian[1, 1],
        "n left": q + 2 * (one - two),
        "corrected once, by loop I": q + one,
        "by loop II": q - two,
        "one sign": q + one + two,
        "minus sign": q - one + two,
        "the change": one - two,
        "lost": q + unsigned,
        "wrong sign": -(q + one - two),
        "L/s": (q + one - two) / 1000,
    }


def pseudo_loop(_):
    return cross, {
        "wrong sign": lambda *case: -cross(*case),
        "lost": lambda qs, *rest: cross(np.abs(qs), *rest),
        "exponent 2": lambda qs, rs, n, fall, pump: cross(qs, rs, 2, fall, pump),
        "n left": lambda qs, rs, n, fall, pump: n * cross(qs, rs, n, fall, pump),
        "level": lambda qs, rs, n, fall, pump: cross(qs, rs, n, 0, pump),
        "level with": lambda qs, rs, n, fall, pump: cross(qs, rs, n, -fall, pump),
        "pump left": lambda qs, rs, n, fall, pump: cross(qs, rs, n, fall),
        "pump's head": lambda qs, rs, n, fall, pump: cross(qs, rs, n, fall, -pump),
    }


def hardy_cross_or_newton(g, _):
    assert two_loops(g)[1][0, 1] != 0
    return "effect of each correction"


def newton_step(g):
    errors, jacobian = two_loops(g)
    ab, bc, q = g["QAB"], g["QBC"], g["q"]
    loops = {"AB": ab, "BC": bc, "AC": q - ab}, {"BC": bc, "BD": ab - bc, "CD": q - ab + bc}
    unsigned = [sum(g[f"R{k}"] * (flow / 1000) ** 2 for k, flow in one.items()) for one in loops]
    right, flipped = (-1000 * np.linalg.solve(j, errors)[0] for j in (jacobian, abs(jacobian)))
    return right, {
        "terms left out": -1000 * errors[0] / jacobian[0, 0],
        "terms with": flipped,
        "n left": -1000 * np.linalg.solve(jacobian / 2, errors)[0],
        "lost": -1000 * np.linalg.solve(jacobian, unsigned)[0],
        "loop II's": -1000 * np.linalg.solve(jacobian, errors)[1],
        "a wrong sign": -right,
        "L/s": right / 1000,
    }


def linear_theory_trials(g):
    def solved(q):
        rows = [[g["R1"] * q, -g["R2"] * (g["q"] - q)], [1, 1]]
        return np.linalg.solve(rows, [0, g["q"]])[0]

    first = solved(g["q"] / 2)
    right = solved((first + g["q"] / 2) / 2)
    return right, {
        "averaging": solved(first),
        "one trial": first,
        "assumed flow": first / 2 + g["q"] / 4,
        "averaged too": right / 2 + first / 4 + g["q"] / 8,
        "true flow": g["q"] * g["R1"] ** -0.5 / (g["R1"] ** -0.5 + g["R2"] ** -0.5),
        "exchanged": g["q"] - right,
        "L/s": right / 1000,
    }


def eight_node_network(_):
    """By Newton's method on all nine flows and six heads at once."""
    links = ["AB", "BC", "AD", "BE", "CF", "DE", "EF", "FT", "SA"]
    joins = np.array([[(n == b) - (n == a) for n in "ABCDEF"] for a, b in links])

    def flows(rs, demands, lift, shutoff, c):
        r, q, fixed = np.array([*rs, c]), np.full(9, 0.1), np.array([0] * 7 + [-lift, shutoff])
        matrix = np.block([[np.eye(9), joins], [joins.T, np.zeros((6, 6))]])
        for trial in count():
            matrix[range(9), range(9)] = 2 * r * abs(q)
            new = np.linalg.solve(matrix, [*(fixed + r * q * abs(q)), *demands])[:9]
            if abs(new - q).max() < 1e-7:
                return new[:8]
            q = new
            assert trial < 50
        return None

    return flows, {
        "level": lambda rs, qs, lift, h0, c: flows(rs, qs, 0, h0, c),
        "demand": lambda rs, qs, lift, h0, c: flows(rs, [0] * 6, lift, h0, c),
        "level with": lambda rs, qs, lift, h0, c: flows(rs, qs, -lift, h0, c),
        "shut-off": lambda rs, qs, lift, h0, c: flows(rs, qs, lift, h0, 0),
        "lost": lambda *case: abs(flows(*case)),
    }


def sudden_closure(g):
    def rise(stretch=g["D"] / g["e"] / (g["E"] * 1e9)):
        speed = 1 / sqrt(998 * (1 / 2.19e9 + stretch))
        assert 2 * g["L"] / speed > 1
        return speed * (g["Q"] / 1000) / (pi / 4 * (g["D"] / 1000) ** 2) / G

    return rise(), {
        "radius": rise(g["D"] / 2 / g["e"] / (g["E"] * 1e9)),
        "rigid": rise(0),
        "L/s": 1000 * rise(),
        "g left": G * rise(),
        "sign": -rise(),
        "Q for V": rise() * pi / 4 * (g["D"] / 1000) ** 2,
        "slow closure": 8000 * g["L"] * g["Q"] / (pi * g["D"] ** 2 * G),
        "rigid column": 4000 * g["L"] * g["Q"] / (pi * g["D"] ** 2 * G),
    }


def momentum_equation(*_):
    return "−A ∂p/∂x δx − s_w πD δx = ρA δx (∂V/∂t + V ∂V/∂x)"


def interior_point(_):
    def point(ha, qa, hb, qb, b, r, loss=lambda q: q * abs(q)):
        known = [ha + b * qa - r * loss(qa), hb - b * qb + r * loss(qb)]
        return np.linalg.solve([[1, b], [1, -b]], known)

    return point, {
        "friction left": partial(point, loss=lambda q: 0),
        "friction with": partial(point, loss=lambda q: -q * abs(q)),
        "Q²": partial(point, loss=lambda q: q * q),
        "exchanged": lambda *case: point(*case)[::-1],
        "from both": lambda ha, qa, hb, qb, b, r: point(
            ha, qa, hb - 2 * r * qb * abs(qb), qb, b, r
        ),
        "brackets": lambda *case: point(*case) * [1, case[4] ** 2],
    }


def closure_time(g):
    time = 2 * g["L"] * g["V"] / (G * (g["limit"] - g["H"]))  # Michaud's formula
    assert time > 2 * g["L"] / g["a"]
    return time, {
        "L/a for": time / 2,
        "rigid column": time / 2,
        "steady head": 2 * g["L"] * g["V"] / (G * g["limit"]),
        "safe": 2 * g["L"] / g["a"],
    }


def wave_at_a_junction(g):
    def passed(speeds):
        """From equal heads, and continuity, with the reflected wave as a second unknown."""
        y = [d * d / a for d, a in zip(three(g, "D"), speeds, strict=True)]
        return np.linalg.solve([[1, -1], [y[1] + y[2], y[0]]], [g["wave"], y[0] * g["wave"]]), y

    (wave, reflected), y = passed(three(g, "a"))
    return wave, {
        "speeds": passed([1, 1, 1])[0][0],
        "first pipe": 2 * g["wave"] * y[0] / (y[1] + y[2]),
        "factor 2": wave / 2,
        "reflected": reflected,
        "pipe 2 on top": wave * y[1] / y[0],
    }


def pump_trip(g, _):
    at_pump = g["H"] - g["a"] * g["V"] / G
    at_summit = at_pump - g["z"]
    assert at_pump > 2
    assert at_summit < -2
    assert abs(at_summit + 10) > 2
    return "separates at the summit" if at_summit < -10 else "the column holds"


def size_a_surge_tank(g):
    section = pi * g["D"] ** 2 / 4

    def tank(q):  # the level swings as (Q / A_s ω) sin ωt, with ω² = gA / (L A_s)
        return bisect(lambda a: q / (a * sqrt(G * section / (g["L"] * a))) - g["rise"], 0.1, 1e6)

    diameter = sqrt(4 * tank(g["Q"]) / pi)
    assert g["D"] < diameter < 20
    return diameter, {
        "V for Q": sqrt(4 * tank(g["Q"] / section) / pi),
        "area": tank(g["Q"]),
        "radius": diameter / 2,
    }


def air_vessel_head(_):
    def head(volume, steady, gauge, n, air=10.33):
        return (gauge + air) * steady**n / volume**n - air

    return head, {
        "gauge": partial(head, air=0),
        "absolute": lambda *case: head(*case) + 10.33,
        "exponent": lambda *case: head(*case[:3], 1),
        "upside": lambda volume, steady, gauge, n: head(steady, volume, gauge, n),
    }


def reducing_valve(g):
    q = g["q"] / 1000
    arrives, held, below = (
        g["H"] - g["R1"] * q * q,
        g["zV"] + g["setting"],
        g["R2"] * q * q + g["zT"],
    )
    assert abs(arrives - held) > 2
    assert arrives > g["zV"]
    status = {"valve left": arrives - below} if arrives > held else {"to hold": held - below}
    right = min(arrives, held) - below
    return right, {
        "for a head": g["setting"] - below,
        "pressure head": right + g["zT"],
        "loss below": min(arrives, held) - g["zT"],
        **status,
    }


def fire_flow(g):
    def total(z=g["z"], n=1.852):
        r = 10.667 * g["L"] / (g["C"] ** 1.852 * (g["D"] / 1000) ** 4.871)
        return 1000 * bisect(lambda q: g["H"] - r * q**n - z - 14, 0, 1)

    return total() - g["q"], {
        "pressure head": total(z=0) - g["q"],
        "exponent 2": total(n=2) - g["q"],
        "ordinary": total(),
        "required pressure": total(z=g["z"] - 14) - g["q"],
        "L/s": (total() - g["q"]) / 1000,
    }


def pressure_driven_demand(_):
    def flow(p, demand, low, high, power=0.5, cap=True):
        if p <= low:
            return 0
        return demand if cap and p >= high else demand * ((p - low) / (high - low)) ** power

    return flow, {
        "cap": partial(flow, cap=False),
        "straight": partial(flow, power=1),
        "minimum": lambda p, demand, low, high: flow(p, demand, 0, high),
        "divisor": lambda p, q, low, high: q if p >= high else q * sqrt(max(p - low, 0) / high),
    }


def calibration(g, _):
    def gap(litres):
        return 10.67 * g["L"] * (litres / 1000) ** 1.852 / 0.25**4.871 * (80**-1.852 - 130**-1.852)

    assert gap(g["night"]) < 0.5 < 3 < gap(g["fire"])
    return "Almost nothing about C"


def two_pumps_power(g):
    def power(curve=lambda q: g["H0"] - g["c"] * (q / 2) ** 2, share=0.5, factor=100 / g["η"]):
        q = bisect(lambda q: curve(q) - g["lift"] - g["R"] * q * q, 0, 2)
        return G * share * q * curve(q) * factor

    return power(), {
        "both pumps": power(share=1),
        "alone": power(lambda q: g["H0"] - g["c"] * q * q, share=1),
        "efficiency": power(factor=g["η"] / 100),
    }


def highest_pump(g):
    velocity = g["Q"] / 1000 / (pi / 4 * (g["D"] / 1000) ** 2)
    loss = (0.02 * g["L"] / (g["D"] / 1000) + g["ΣK"]) * velocity**2 / (2 * G)
    right = (g["air"] - g["vapour"]) / G - loss - g["NPSH"]
    slips = {"vapour": g["vapour"] / G, "loss": loss, "velocity head": -(velocity**2) / (2 * G)}
    return right, {words: right + change for words, change in slips.items()}


def siphon_summit(g):
    def pressure(own=1, jet=1):
        friction = g["f"] / (g["D"] / 1000)
        velocity_head = g["fall"] / (jet + 0.5 + friction * g["L"])
        return -g["rise"] - (own + 0.5 + friction * g["Ls"]) * velocity_head

    return pressure(), {"summit's velocity": pressure(own=0), "jet": pressure(jet=0)}


def turbine_power(_):
    def power(q, gross, r, efficiency, loss=1, exponent=1):
        return G * q * (gross - loss * r * q * q) * efficiency**exponent

    return power, {
        "gross": partial(power, loss=0),
        "efficiency": partial(power, exponent=-1),
        "watts": lambda *case: 1000 * power(*case),
    }


def balancing_storage(g):
    factors = [g["m1"], g["m2"], g["m3"], g["m4"], 0, g["m6"]]
    factors[4] = 6 - sum(factors)
    stored = np.cumsum(np.subtract([1.5, 1.5, 0, 1.5, 0, 1.5], factors)) * g["q"] * 14.4
    assert abs(stored[-1]) < 1e-6
    short = np.cumsum(np.subtract([1, 1, 0, 1, 0, 1], factors)) * g["q"] * 14.4
    return np.ptp(stored), {
        "lowest point left": stored.max(),
        "sign": stored.max() + stored.min(),
        "only the mean": np.ptp(short),
    }


def pump_starts(g):
    pump, area = g["Q"] / 1000, pi * g["D"] ** 2 / 4
    demands = np.linspace(0.01, 0.99, 99) * pump
    band = 3600 / g["starts"] / min(area / (pump - demands) + area / demands)
    minutes = band * g["starts"] ** 2 / 60
    return band, {"filling alone": 2 * band, "whole flow": 4 * band, "minutes": minutes}


def pumping_cost(g):
    per_m3 = 998 * G * g["Hp"] / g["η"] / 3.6e6
    cheap = 8 * 3.6 * g["Q"]
    assert cheap < g["volume"] < 3 * cheap

    def bill(volume=g["volume"], night=g["night"], day=g["day"]):
        return per_m3 * (cheap * night + (volume - cheap) * day)

    return bill(), {
        "efficiency": bill() * g["η"] ** 2,
        "24 hours": bill(3 * cheap),
        "exchanged": bill(night=g["day"], day=g["night"]),
    }


def least_storage(_):
    def worst_spell(pump, demands, step, days=2):
        short = (np.tile(demands, days) - pump) * step
        return max(short[i:j].sum() for j in range(len(short) + 1) for i in range(j + 1))

    return worst_spell, {
        "never full": lambda pump, q, step: np.ptp(np.cumsum([0, *np.subtract(q, pump)])) * step,
        "midnight": partial(worst_spell, days=1),
        "refilling": lambda pump, q, step: np.subtract(q, pump).clip(0).sum() * step,
        "step left": lambda pump, q, step: worst_spell(pump, q, 1),
    }
