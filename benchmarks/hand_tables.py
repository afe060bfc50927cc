"""How often the hand-table checker raises a false alarm, and how often it finds the wrong cell."""

from collections import Counter

import hydrocourse as hc
from tests.support import student

SEEDS = range(200)


def main() -> None:
    print("| Method | Right tables passed | That cell alone | It and others | Missed | Another |")
    print("|---|---|---|---|---|---|")
    for method in "trial_and_error", "rhrm", "nodal", "hardy_cross":
        passed, outcomes = 0, Counter[str]()
        for seed in SEEDS:
            net, options, table = student.homework(method, seed)
            passed += hc.check_table(net, method, table(), **options).ok
            for found, (wrong,) in student.corruptions(method, seed):
                if wrong in found:
                    outcomes["alone" if len(found) == 1 else "others"] += 1
                else:
                    outcomes["another" if found else "missed"] += 1
        alone = f"{outcomes['alone']} of {outcomes.total()}"
        rest = " | ".join(str(outcomes[kind]) for kind in ("others", "missed", "another"))
        print(f"| `{method}` | {passed} of {len(SEEDS)} | {alone} | {rest} |", flush=True)


if __name__ == "__main__":
    main()
