"""Damaged EPANET files. Anything but a result or one of our own errors is a fault.

python -m tests.support.fuzz_inp FIRST_SEED SECONDS    # on Linux, in at most 2 GB
"""

import random
import sys
import tempfile
import time
import traceback
import warnings
from pathlib import Path

import hydrocourse as hc
from tests.support.epanet_day import random_day
from tests.support.random_inp import random_inp

FILES = sorted((Path(__file__).parents[1] / "epanet" / "files").glob("*.inp"))
WORDS = b'0 -1 1e300 1e-300 -1e308 nan inf "" " x * ; : 1:2:3:4:5 99999999999999999999 [ ] [END]'
WORDS += b" [RULES] [PUMPS] [TANKS] RULE IF OR THEN ELSE PRIORITY DISABLED MULTIPLY AM PM CV OPEN"
WORDS += (
    b" ACTIVE GPV PCV PATTERN POWER TIME STATUS SYSTEM \xff\xfe \x81 \x00 \xc2\xb2 \xd9\xa3 \x0c"
)


def damaged(seed):
    rng = random.Random(seed)
    made = rng.choice([random_day, random_inp])(seed).encode()
    data = rng.choice([made, made, rng.choice(FILES).read_bytes()])
    rows = [row.split() for row in data.split(b"\n") if row.split()]
    for _ in range(rng.choice([1, 1, 2, 5])):
        row, other = rng.choice(rows), rng.choice(rows) or [b""]
        place, kind = rng.randrange(len(row) + 1), rng.randrange(7)
        word = rng.choice(rng.choice([WORDS.split(b" "), other]))
        if kind < 4:
            row[place : place + (kind > 0)] = [word] * (kind < 3)
        elif kind == 4:
            del row[place:]
        elif kind == 5:
            rows.insert(rng.randrange(len(rows)), list(other))
        else:
            row[place:place] = [rng.randbytes(rng.randint(1, 4)) * rng.choice([1, 3000])]
    data = b"\n".join(map(b" ".join, rows))
    return data[: rng.randrange(len(data))] if rng.random() < 0.05 else data


def outcome(seed, folder):
    """How far a file gets: it is read, written, read again, solved, and run for two hours."""
    (folder / "damaged.inp").write_bytes(damaged(seed))
    with warnings.catch_warnings(action="ignore", category=hc.HydraulicWarning):
        try:
            net = hc.read_inp(folder / "damaged.inp")
        except hc.InputError:
            return "refused"
        try:
            hc.write_inp(net, folder / "copy.inp", overwrite=True)
            hc.read_inp(folder / "copy.inp")
            repr(hc.solve(net, max_trials=60))
            net.set_times(rule_step=600, pattern_step=max(net.times.pattern_step, 600))
            repr(hc.simulate(net, 7200, 3600))
        except (hc.InputError, hc.ConvergenceError):
            return "read"
    return "run"


if __name__ == "__main__":
    import resource
    import signal

    def too_slow(*_):
        raise TimeoutError

    resource.setrlimit(resource.RLIMIT_AS, (2**31, 2**31))
    signal.signal(signal.SIGPROF, too_slow)
    seed, seconds = map(int, sys.argv[1:])
    counts = dict.fromkeys(["refused", "read", "run", "faults"], 0)
    with tempfile.TemporaryDirectory() as folder:
        while time.process_time() < seconds:
            signal.setitimer(signal.ITIMER_PROF, 60)  # a tiny tank may switch 7,200 times
            try:
                counts[outcome(seed, Path(folder))] += 1
            except Exception:
                counts["faults"] += 1
                print(f"Seed {seed}: {traceback.format_exc(limit=-2)}", flush=True)
            seed += 1
    print(counts)
