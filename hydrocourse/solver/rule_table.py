"""Which rules hold. A file may have hundreds, tested thousands of times, so they are arrays."""

import math
from collections.abc import Callable, Sequence
from itertools import accumulate

import numpy as np

from hydrocourse.network.rules import Action, Condition, Rule

# A node or link or None, a quantity, and for "is it so?" the status or time that is asked about.
Measure = tuple[str | None, str, float | str | None]

_EQUAL = 1e-9


def _test(condition: Condition) -> tuple[Measure, float, float, bool]:
    """What to measure, a range for it, and whether the condition holds inside that or outside."""
    name, quantity, relation, mark, slack = condition
    if isinstance(mark, str):
        return (name, quantity, mark), 1, 1 if relation in ("=", "!=") else 0, relation != "!="
    if relation in ("=", "!="):
        if quantity in ("time", "clock"):
            return (name, quantity, mark), 1, 1, relation == "="
        low, high = mark - (slack or _EQUAL), mark + (slack or _EQUAL)
        return (name, quantity, None), low, high, relation == "="
    # EPANET's tolerance is back to front: < holds a little above the mark, and <= not quite at it.
    side = 1 if relation[0] == ">" else -1
    if "=" in relation:
        edge = mark + side * slack
    else:
        edge = mark - side * slack if slack else math.nextafter(mark, side * math.inf)
    low, high = sorted([edge, side * math.inf])
    return (name, quantity, None), low, high, True


class RuleTable:
    def __init__(self, rules: Sequence[Rule], moves: Callable[[Measure], bool]) -> None:
        """`moves` says which measures change between two solutions."""
        self._rules = rules = [rule for rule in rules if rule.when]
        groups = [group for rule in rules for group in rule.when]
        tests = [_test(condition) for group in groups for condition in group]
        self._measures = list(dict.fromkeys(test[0] for test in tests))
        number = {measure: k for k, measure in enumerate(self._measures)}
        self._which = np.array([number[test[0]] for test in tests], np.intp)
        self._low, self._high = (np.array([test[k] for test in tests], float) for k in (1, 2))
        self._inside = np.array([test[3] for test in tests], bool)
        self._groups = np.array([0, *accumulate(map(len, groups))][:-1], np.intp)
        self._firsts = np.array([0, *accumulate(len(rule.when) for rule in rules)][:-1], np.intp)
        self._moving = [(k, measure) for measure, k in number.items() if moves(measure)]
        self._values = np.zeros(len(self._measures))
        self._last: tuple[bytes, list[tuple[Rule, Action]]] = b"", []

    def actions(self, read: Callable[[Measure], float], fresh: bool) -> list[tuple[Rule, Action]]:
        """One action for each link. `read` gives NaN for what does not exist, and then none holds.

        Unless there is a `fresh` solution, only the measures that move are read again.
        """
        for k, measure in enumerate(self._measures) if fresh else self._moving:
            self._values[k] = read(measure)
        values = self._values[self._which]
        within = (self._low <= values) & (values <= self._high)
        true = (within == self._inside) & (values == values)
        if (key := true.tobytes()) != self._last[0]:
            holds = np.logical_and.reduceat(
                np.logical_or.reduceat(true, self._groups), self._firsts
            )
            self._last = key, self._chosen(holds.tolist())
        return self._last[1]

    def _chosen(self, holding: list[bool]) -> list[tuple[Rule, Action]]:
        chosen: dict[str, tuple[Rule, Action]] = {}
        for rule, holds in zip(self._rules, holding, strict=True):
            for action in rule.then if holds else rule.otherwise:
                if action.link not in chosen or rule.priority > chosen[action.link][0].priority:
                    chosen[action.link] = rule, action
        return list(chosen.values())
