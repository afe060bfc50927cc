"""Right hand tables, each as one student would set it out. No formula is the package's."""

import math

import hydrocourse as hc


def sig(x, n=3):
    return float(f"{x:.{n}g}")


def root(h, r, n=2):
    return math.copysign((abs(h) / r) ** (1 / n), h)


def text(rows, mark="\t"):
    return "".join(mark.join(map(str, row)) + "\n" for row in rows)


def tanks(rng, count=3, demand=0.0):
    z = [rng.randrange(a, a + 15) for a in (120, 90, 55, 30)][:count]
    L = [rng.randrange(800, 3000, 100) for _ in z]
    D = [rng.choice([0.25, 0.3, 0.35, 0.4]) for _ in z]
    f = rng.choice([0.018, 0.02, 0.024])
    net = hc.reservoirs(z, L, D, friction_factor=f, demand=demand)
    return net, z, L, D, f, [f * a / (12.1 * d**5) for a, d in zip(L, D, strict=True)]


def by_velocities(rng):
    """V from Darcy's formula, then Q = VA, with the words in and out. No R is shown."""
    net, z, L, D, f, _ = tanks(rng)
    rows = []
    for trial, head in enumerate([z[1] - 10, z[1] + 10, z[1] + 4], 1):
        rows += [
            [f"Guess {trial}: hJ = {head} m"],
            ["Pipe", "hf (m)", "V (m/s)", "A (m2)", "Q (m3/s)", ""],
        ]
        total = 0
        for i in range(3):
            h = z[i] - head
            v, a = (
                round(math.sqrt(19.62 * abs(h) * D[i] / (f * L[i])), 2),
                round(0.7854 * D[i] ** 2, 4),
            )
            q = round(v * a, 3)
            total += math.copysign(q, h)
            rows.append([i + 1, abs(h), v, a, q, "in" if h > 0 else "out"])
        rows += [["", "", "", "in - out", round(total, 3)], []]
    return net, "trial_and_error", text(rows)


def interpolated_in_markdown(rng):
    """Guesses by linear interpolation, with a remark on each."""
    net, z, _, _, _, R = tanks(rng, demand=0.03)
    R, heads, sums, rows = [sig(r) for r in R], [z[1] + 12, z[1] - 12], [], []
    for t in range(4):
        if t > 1:
            heads.append(
                round(heads[-1] - sums[-1] * (heads[-1] - heads[-2]) / (sums[-1] - sums[-2]), 1)
            )
        q = [round(1000 * root(a - heads[t], r)) for a, r in zip(z, R, strict=True)]
        sums.append(sum(q) - 30)
        rows.append(["", heads[t], *q, 30, sums[-1], "too low" if sums[-1] > 0 else "too high", ""])
    head = ["", "H (m)", "Q1", "Q2", "Q3", "draw-off", "error (L/s)", "comment", ""]
    return net, "trial_and_error", text([head, ["", *["---"] * 7, ""], *rows], "|")


def nodal_with_slopes(rng):
    """Newton's form: a column of 1/(2R|Q|), and ΔH = ΣQ over its sum."""
    net, z, _, _, _, R = tanks(rng, 4)
    head, rows = z[1] - 12, [["it", "H", "pipe", "K", "z-H", "Q", "1/(2K|Q|)", "dH"]]
    for t in range(1, 4):
        qs = ss = 0
        for i, (a, r) in enumerate(zip(z, R, strict=True)):
            h = round(a - head, 2)
            q = round(root(h, round(r)), 4)
            s = sig(1 / (2 * round(r) * abs(q)))
            qs, ss = qs + q, ss + s
            rows.append([t if not i else "", head if not i else "", i + 1, round(r), h, q, s, ""])
        step = round(qs / ss, 2)
        rows.append(["", "", "total", "", "", round(qs, 4), sig(ss), step])
        head = round(head + step, 2)
    return net, "nodal", text(rows, ",")


def nodal_rounding_each_head(rng):
    """ΔH to two decimals, but the next head is rounded to the nearest half metre."""
    net, z, _, _, _, R = tanks(rng)
    head, rows = (
        z[2] + 12,
        [["HJ (m)", "Q1 (L/s)", "Q2 (L/s)", "Q3 (L/s)", "ΣQ", "Σ(Q/h)", "ΔH (m)"]],
    )
    for _ in range(3):
        q = [round(1000 * root(a - head, r), 1) for a, r in zip(z, R, strict=True)]
        ratio = round(sum(x / (a - head) for x, a in zip(q, z, strict=True) if x), 2)
        step = round(2 * sum(q) / ratio, 2)
        rows.append([head, *q, round(sum(q), 1), ratio, step])
        head = round(2 * (head + step)) / 2
    return net, "nodal", text(rows)


def nodal_in_spanish_across(rng):
    """Hazen-Williams with 1.85 and 0.54, a column for each trial, and decimal commas."""
    _, z, L, D, _, _ = tanks(rng)
    net = hc.reservoirs(z, L, D, roughness=120, law=hc.HazenWilliams())
    head, columns = z[1] + 8, []
    for t in range(1, 5):
        h = [round(a - head, 2) for a in z]
        q = [
            round(math.copysign(278.5 * 120 * d**2.63 * (abs(x) / a) ** 0.54, x), 1)
            for x, a, d in zip(h, L, D, strict=True)
        ]
        ratio = round(sum(a / b for a, b in zip(q, h, strict=True)), 2)
        step = round(1.85 * sum(q) / ratio, 2)
        columns.append([f"Iteración {t}", head, *h, *q, round(sum(q), 1), ratio, step])
        head = round(head + step, 2)
    names = [
        "",
        "Cota J",
        "hf1",
        "hf2",
        "hf3",
        "Caudal 1",
        "Caudal 2",
        "Caudal 3",
        "Suma",
        "Suma Q/hf",
        "Corrección",
    ]
    return net, "nodal", text(zip(names, *columns, strict=True), ";").replace(".", ",")


def rhrm_with_its_correction(rng):
    """α = 0.4 in the title, a column of α ΣQ, and the pivot's flow first."""
    net, z, _, _, _, R = tanks(rng)
    R, q3, rows = (
        [round(r) for r in R],
        -0.15,
        [["Pivot pipe 3, alpha = 0.4"], ["n", "Q3", "h3", "HJ", "Q1", "Q2", "sum", "a*sum"]],
    )
    for t in range(5):
        h = round(R[2] * q3 * abs(q3), 2)
        head = round(z[2] - h, 2)
        q = [round(root(z[i] - head, R[i]), 4) for i in (0, 1)]
        total = round(sum(q) + q3, 4)
        rows.append([t, q3, h, head, *q, total, round(0.4 * total, 4)])
        q3 = round(q3 - 0.4 * total, 4)
    return net, "rhrm", text(rows)


def rhrm_in_two_trials(rng):
    """The student's own α of 0.35, stated nowhere, and only two trials."""
    net, z, _, _, _, R = tanks(rng)
    q1, rows = 200, [["Q1 (L/s)", "HJ (m)", "Q2 (L/s)", "Q3 (L/s)", "ΣQ (L/s)"]]
    for _ in range(2):
        head = round(z[0] - R[0] * q1 * abs(q1) / 1e6, 2)
        q = [round(1000 * root(z[i] - head, R[i]), 1) for i in (1, 2)]
        rows.append([q1, head, *q, total := round(q1 + sum(q), 1)])
        q1 = round(q1 - 0.35 * total, 1)
    return net, "rhrm", text(rows)


LOOPS = [["AB", "BE", "ED", "DA"], ["BC", "CF", "FE", "EB"]]


def ladder(rng, hazen=False):
    """Two loops; the first flows (L/s) along each pipe as it is named; and each R for m³/s."""
    net, d = hc.Network(hc.HazenWilliams() if hazen else hc.DarcyWeisbach()), {}
    net.add_reservoir("A", 80)
    for node in "BCDEF":
        d[node] = rng.randrange(20, 65, 5)
        net.add_junction(node, demand=d[node] / 1000)
    q = {"CF": 10, "BE": 25}
    q["BC"], q["EF"] = d["C"] + 10, d["F"] - 10
    q["DE"] = d["E"] + q["EF"] - 25
    q["AD"], q["AB"] = d["D"] + q["DE"], d["B"] + 25 + q["BC"]
    r = {}
    for k in q:
        L, D = (
            rng.randrange(300, 1300, 50),
            rng.choice([0.3, 0.35] if "A" in k else [0.15, 0.2, 0.25]),
        )
        net.add_pipe(k, *k, L, D, **({"roughness": 110} if hazen else {"friction_factor": 0.021}))
        r[k] = sig(10.7 * L / (110**1.852 * D**4.87) if hazen else 0.0826 * 0.021 * L / D**5, 4)
    return net, q, r


def along(k, q):
    return (k, 1) if k in q else (k[::-1], -1)


def cross(q, r, n=2, together=False, step_places=1, h_places=2, trials=3):
    """Each loop of each trial: its rows (name, R, Q, h, h/Q), Σh, Σh/Q, and ΔQ in L/s."""
    q = dict(q)
    for t in range(1, trials + 1):
        steps = []
        for number, loop in enumerate(LOOPS, 1):
            rows = []
            for name in loop:
                k, s = along(name, q)
                flow = round(s * q[k], 3)
                h = round(math.copysign(r[k] * abs(flow / 1000) ** n, flow), h_places)
                rows.append([name, r[k], flow, h, round(1000 * h / flow, 1) if flow else 0])
            lost, ratio = (
                round(sum(x[3] for x in rows), h_places),
                round(sum(x[4] for x in rows), 1),
            )
            step = round(-1000 * lost / (n * ratio), 2)
            yield t, number, rows, lost, ratio, step
            steps.append((loop, round(-1000 * lost / (n * ratio), step_places)))
            while steps and (not together or number == 2):
                pipes, applied = steps.pop()
                for k, s in (along(name, q) for name in pipes):
                    q[k] += s * applied


def cross_with_whole_litres(rng):
    """ΔQ is worked to two decimals, and applied to the nearest L/s."""
    net, q, r = ladder(rng)
    rows = []
    for t, loop, pipes, lost, ratio, step in cross(q, r, step_places=0):
        rows += [[f"Trial {t}, loop {loop}"], ["Pipe", "K", "Q (L/s)", "hL (m)", "hL/Q"]]
        rows += [[a, b, f"{c:g}", d, e] for a, b, c, d, e in pipes]
        rows += [["", "", "", lost, ratio], [f"ΔQ = {step}, say {round(step)} L/s"], []]
    return net, "hardy_cross", text(rows)


def cross_hazen_with_gradients(rng):
    """L, D and m/km beside each flow; both loops corrected at the end of the trial."""
    net, q, r = ladder(rng, hazen=True)
    rows = [
        ["Iter", "Loop", "Line", "L (m)", "D (mm)", "Q (L/s)", "S (m/km)", "H (m)", "H/Q", "corr"]
    ]
    for t, loop, pipes, lost, ratio, step in cross(q, r, 1.852, together=True):
        for name, _, flow, h, x in pipes:
            p = net.pipes[along(name, q)[0]]
            rows.append(
                [
                    t,
                    loop,
                    name,
                    f"{p.length:g}",
                    f"{p.diameter * 1e3:g}",
                    flow,
                    round(1e3 * h / p.length, 2),
                    h,
                    round(x / 1e3, 4),
                    "",
                ]
            )
        rows.append(["", "", "", "", "", "", "", lost, round(ratio / 1e3, 4), round(step, 1)])
    return net, "hardy_cross", text(rows, ",")


def cross_in_cubic_metres_with_signs_first(rng):
    """Plus signs written, 2R|Q| for the slope, and spaces between the columns."""
    net, q, r = ladder(rng)
    lines = []
    for t, loop, pipes, lost, _, _ in cross(q, r, step_places=1, h_places=3):
        lines += [
            f"Iteration {t} - Loop {'AB'[loop - 1]}",
            f"{'pipe':6}{'r':>9}{'Q':>10}{'rQ|Q|':>10}{'2r|Q|':>9}",
        ]
        slopes = [round(2 * k * abs(flow) / 1000, 1) for _, k, flow, _, _ in pipes]
        lines += [
            f"{n:6}{k:9g}{flow / 1000:+10.4f}{h:+10.3f}{s:9.1f}"
            for (n, k, flow, h, _), s in zip(pipes, slopes, strict=True)
        ]
        lines += [
            f"{'':25}{lost:+10.3f}{sum(slopes):9.1f}",
            f"dQ = {-lost:.3f}/{sum(slopes):.1f} = {-lost / sum(slopes):+.4f}",
            "",
        ]
    return net, "hardy_cross", "\n".join(lines)


def cross_with_both_corrections(rng):
    """Columns for this loop's ΔQ, the neighbour's, and the corrected flow; in Indonesian."""
    net, q, r = ladder(rng)
    worked, rows = list(cross(q, r, together=True, step_places=2, trials=2)), []
    for place, (t, loop, pipes, lost, ratio, step) in enumerate(worked):
        rows += [
            [f"Iterasi {t}", f"Jaring {loop}"],
            ["Pipa", "K", "Debit", "hf", "2hf/Q", "Koreksi", "Tetangga", "Debit baru"],
        ]
        for name, k, flow, h, x in pipes:
            other = -worked[place ^ 1][5] if set(name) == {"B", "E"} else 0
            rows.append(
                [
                    name,
                    k,
                    flow,
                    h,
                    round(2 * x, 1),
                    step,
                    other or "",
                    round(flow + step + other, 2),
                ]
            )
        rows += [["Jumlah", "", "", lost, round(2 * ratio, 1)], []]
    return net, "hardy_cross", text(rows)


def cross_with_the_second_loop_anticlockwise(rng):
    """The shared pipe has one sign in both loops; the answer is listed at the foot."""
    net, q, r = ladder(rng)
    rows = [["Loop", "Pipe", "R", "Q", "h", "|h/Q|", "Δ"]]
    for t, loop, pipes, lost, ratio, step in cross(q, r):
        s = 1 if loop == 1 else -1
        rows += [[f"Trial {t}"]] * (loop == 1)
        rows += [[loop, name[::s], k, s * flow, s * h, x, ""] for name, k, flow, h, x in pipes[::s]]
        rows.append(["", "Σ", "", "", s * lost, ratio, round(s * step, 1)])
    final = {
        along(x[0], q)[0]: abs(x[2])
        for t, _, pipes, *_ in cross(q, r, trials=4)
        if t == 4
        for x in pipes
    }
    return (
        net,
        "hardy_cross",
        text([*rows, [], ["Answer"], *([k, f"{v:.0f} L/s"] for k, v in final.items())]),
    )


def cross_ending_with_a_check(rng):
    """Two trials, and then the losses alone, to show that they close."""
    net, q, r = ladder(rng)
    rows = []
    for t, loop, pipes, lost, ratio, step in cross(q, r):
        last = t == 3
        rows += [
            [f"{'Check' if last else f'Round {t}'}: circuit {loop}"],
            ["", "Flow", "Loss", *["Loss/Flow"] * (not last)],
        ]
        rows += [
            [name, flow, h, *[round(x / 1000, 3)] * (not last)] for name, _, flow, h, x in pipes
        ]
        rows += [
            ["Total", "", lost, *[round(ratio / 1000, 3)] * (not last)],
            ["OK"] if last else ["Correction", round(step, 1)],
            [],
        ]
    return net, "hardy_cross", text(rows, ",")


STUDENTS = [
    by_velocities,
    interpolated_in_markdown,
    nodal_with_slopes,
    nodal_rounding_each_head,
    nodal_in_spanish_across,
    rhrm_with_its_correction,
    rhrm_in_two_trials,
    cross_with_whole_litres,
    cross_hazen_with_gradients,
    cross_in_cubic_metres_with_signs_first,
    cross_with_both_corrections,
    cross_with_the_second_loop_anticlockwise,
    cross_ending_with_a_check,
]
