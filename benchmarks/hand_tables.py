"""How often the hand-table checker judges a table rightly, and what a table costs."""

import random
import time
from collections import Counter

import hydrocourse as hc
from tests.support import layouts, student

SEEDS = range(100, 125)
OUTCOMES = "passed", "accused", "found", "another", "missed", "unsure"


def outcomes(method: str) -> Counter[str]:
    """A right table and a slipped one for each seed, in a random layout."""
    counts = Counter[str]()
    for seed in SEEDS:
        net, options, table = student.homework(method, seed)
        wrong, place, number = list(student.corrupted(method, seed))[seed % 2]
        texts = (layouts.restyled(frame, net, f"{seed}{method}")[0] for frame in (table(), wrong))
        right, slipped = (hc.check_table(net, method, text, **options) for text in texts)
        counts[{"right": "passed", "slips": "accused"}.get(right.verdict, "unsure")] += 1
        if slipped.slips:
            slip = slipped.slips[0]
            same = any(abs(abs(slip.found) * unit - abs(number)) < 1e-9 for unit in (1, 1e3, 1e-3))
            counts["found" if same and slip.trial == place[0] else "another"] += 1
        else:
            counts["missed" if slipped.ok else "unsure"] += 1
    return counts


def seconds(trials: int) -> float:
    net, first = student.random_loops(random.Random(1))
    table, times = student.loop_table(net, first, student.Pen(), trials=trials), []
    for _ in range(2):
        start = time.process_time()
        assert hc.check_table(net, "hardy_cross", table).ok
        times.append(time.process_time() - start)
    return min(times)


def main() -> None:
    print(f"| Method | {' | '.join(map(str.title, OUTCOMES))} |\n{'|---' * 7}|")
    for method in "trial_and_error", "rhrm", "nodal", "hardy_cross":
        counts = outcomes(method)
        print(f"| `{method}` | {' | '.join(str(counts[name]) for name in OUTCOMES)} |", flush=True)
    few, many = seconds(4), seconds(40)
    print(f"\nTwo loops: 4 trials in {few:.2f} s, 40 in {many:.2f} s, a ratio of {many / few:.1f}.")


if __name__ == "__main__":
    main()
