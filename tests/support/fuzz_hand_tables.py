"""Damaged hand tables. Anything but a result or an InputError is a fault.

python -m tests.support.fuzz_hand_tables SECONDS [FIRST_SEED]
"""

import random
import sys
import tempfile
import time
from collections import Counter
from pathlib import Path

import hydrocourse as hc
from hydrocourse.files.table_output import xlsx_bytes
from tests.support import layouts
from tests.support.student import homework

METHODS = ["trial_and_error", "rhrm", "nodal", "hardy_cross"]
ODD = ["", "0", "-0", "1", "1e308", "1e-300", "9" * 400, "nan", "inf", "1,2,3", "()", "=", "= 1 ="]
ODD += ["٣٫٥", "²", "1e", "--1", "Σ", "AB", "Q", "HJ", "ΔQ", '"', "\0", "<b>", "1e14", "1e-25", "."]


def _damage(rows, rng):
    row = rng.choice(rows)
    place, kind = rng.randrange(len(row)), rng.randrange(9)
    if kind < 3:
        row[place] = rng.choice(ODD)
    elif kind == 3:
        row[place] = rng.choice(rng.choice(rows))
    elif kind == 4:
        row.insert(place, rng.choice(ODD))
    elif kind == 5:
        rows.insert(rng.randrange(len(rows)), list(row))
    elif kind == 6 and len(rows) > 1:
        del rows[(start := rng.randrange(1, len(rows))) : start + rng.choice([1, 3, 99])]
    elif kind == 7:
        odd = rng.choice(ODD)
        for line in rows[1:]:
            line[place : place + 1] = [odd]
    else:
        row[:] = [cell and "0" for cell in row]


def trial(seed, folder):
    rng = random.Random(seed)
    method = rng.choice(METHODS)
    net, _, table = homework(method, rng.randrange(1000))
    text = layouts.restyled(table().head(rng.choice([1, 2, 10, 20])), net, seed)[0]
    rows = [line.replace(";", "\t").split("\t") for line in text.splitlines()]
    for _ in range(rng.choice([0, 1, 1, 2, 6])):
        _damage(rows, rng)
    source = layouts.as_text(rows, rng.choice(["\t", "\t", ";", " ", "   "]))
    if rng.random() < 0.2:
        plain = [[cell.replace("\0", "") for cell in row] for row in rows]
        data = bytearray(rng.choice([source.encode(), xlsx_bytes({"a": plain, "b": plain[:5]})]))
        for _ in range(rng.choice([0, 0, 3])):
            data[rng.randrange(len(data))] = rng.randrange(256)
        (source := Path(folder, "table")).write_bytes(data)
    try:
        result = hc.check_table(rng.choice([net, net, None]), rng.choice([method, None]), source)
    except hc.InputError:
        return "refused"
    assert repr(result) and "<b>" not in result._repr_html_()
    return result.verdict


def main(seconds, seed=0):
    import resource
    import traceback

    resource.setrlimit(resource.RLIMIT_AS, (3 << 30, 3 << 30))
    outcomes = Counter()
    with tempfile.TemporaryDirectory() as folder:
        while (start := time.process_time()) < seconds:
            try:
                outcomes[trial(seed, folder)] += 1
                assert time.process_time() - start < 10, "too slow"
            except Exception:
                outcomes["fault"] += 1
                print(f"Seed {seed}:", traceback.format_exc(limit=-2), flush=True)
            seed += 1
    print(dict(outcomes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
