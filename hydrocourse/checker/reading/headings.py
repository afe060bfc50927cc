"""What the usual English headings mean. They break ties, and name a cell that obeys no relation."""

import re
from collections import Counter
from functools import cache, lru_cache
from typing import NamedTuple

from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.files.headings import Heading, key, sizes, unit_named
from hydrocourse.network.elements import Link

_LABELS = {
    "trial": "iteration, iter, it, step, no, trial no, trial number, iteration no, round, cycle",
    "loop": "circuit",
}
_OF_A_PIPE = {
    "f": "friction factor, lambda, λ",
    "R": "K, resistance",
    "Hp": "pump, pump head",
    "h": "hf, hL, head loss, loss, RQ2, KQ2, RQQ, KQQ, RQn, KQn, RQQn-1, KQQn-1, KQ1.85, "
    "RQ1.85, KQ1.852, RQ1.852, friction loss, drop, head drop, Σh, Σhf, ΣhL",
    "Q": "flow, discharge, flow rate, assumed Q, assumed flow, Q assumed, initial Q, initial flow",
    "Q/h": "Q/hf, Q/hL",
}
_OF_A_JUNCTION = {
    "HJ": "head, junction head, head at J, guess, assumed head, assumed HJ, ZJ, head at junction, "
    "HJ assumed, HJ guess, guessed head, guessed HJ, trial head, trial HJ, assumed ZJ, HGL",
    "ΣQ": "SQ, sum of Q, sum of flows, total Q, net Q, net flow, net inflow, imbalance, "
    "Qin - Qout, ΣQin - ΣQout, ΣQi, ΣQ - q",
    "Σ(Q/h)": "SQ/h, sum Q/hf, sum Q/hL",
    "ΔH": "dH, ΔHJ, dHJ, ΔZ, dZ, ΔZJ, correction, head correction",
}
_OF_A_LOOP = {
    "h prime": "dh/dQ, slope, nh/Q, 2h/Q, 2hf/Q, 2hL/Q, 2RQ, 2KQ, nRQn-1, nKQn-1, 1.852h/Q, "
    "1.85h/Q, nhf/Q, nhL/Q",
    "h/Q": "hf/Q, hL/Q, RQ, KQ",
    "Fall": "",
    "ΔQ": "dQ, Δ, correction",
    "new Q": "Q new, corrected Q, Q corrected, corrected flow, new flow, next Q, Q + ΔQ, Q + dQ, "
    "Q + Δ, adjusted Q, revised Q",
}


class Hint(NamedTuple):
    quantity: str = ""
    pipe: str = ""


def aliases(links: list[Link], at_a_junction: bool) -> dict[str, str]:
    """What a pipe may be called in a table: its name, its number, its ends, or its reservoir."""
    found: dict[str, str] = {}
    for calls in (
        [(link.name, link) for link in links],
        [(re.sub(r"^\D+", "", link.name), link) for link in links],
        [(a + b, k) for k in links for a, b in ((k.start, k.end), (k.end, k.start))],
        [(end, k) for k in links for end in (k.start, k.end) if at_a_junction],
    ):
        counts = Counter(key(call) for call, _ in calls)
        for call, link in calls:
            if key(call) and counts[key(call)] == 1:
                found.setdefault(key(call), link.name)
    return found


def backwards(name: str) -> str:
    """The key of a name such as BE or 2-5 with its ends swapped, or "" if it has no two ends."""
    ends = re.findall(r"\w+", name) if re.search(r"\w\W+\w", name) else list(key(name))
    return key("".join(ends[::-1])) if len(ends) == 2 and not name.isdigit() else ""


@lru_cache(4096)
def stated_unit(text: str, kind: str) -> float | None:
    """The size of the unit of "flow" or "head" that a heading, or the end of a cell, states."""
    for unit in Heading.of(text).unit, unit_named(text.strip("()[]., ")):
        if unit and unit in sizes(kind):
            return sizes(kind)[unit]
    return None


def stated_units(grid: Grid, kind: str) -> set[float]:
    texts = {text for place in grid.text if 0 < len(text := grid.words(place)) < 80}
    return {size for text in texts if (size := stated_unit(text, kind))}


def unit_of(grid: Grid, number: Number, kind: str) -> float | None:
    place = number.place
    texts = number.after, grid.beside(number), *grid.above[place][::-1], *grid.left[place][::-1]
    return next(filter(None, (stated_unit(text, kind) for text in texts if text)), None)


class Hints:
    """What the words near each number say that it is."""

    def __init__(self, names: list[str], calls: dict[str, str], at_a_junction: bool) -> None:
        self._names, self._calls, self._at_a_junction = names, calls, at_a_junction
        words = _LABELS | _OF_A_PIPE | (_OF_A_JUNCTION if at_a_junction else _OF_A_LOOP)
        self._plain = {key(w): q for q, rest in words.items() for w in (q, *rest.split(","))}
        self.pipe, self.meaning = cache(self._pipe), cache(self._meaning)

    def _pipe(self, text: str) -> str:
        """The pipe that a label names, perhaps among other words, or ""."""
        if text in self._names:
            return text
        if len(text) >= 40 or re.fullmatch(r"\W*\d+[.,]\d+|[-−]\d+", text):
            return ""
        parts = re.split(r"[\s()\[\]]+", text.strip("*() "))
        calls = [text, parts[0], parts[-1], re.sub(r"^[^\W\d]+(?=\d+$)", "", text)]
        return next(filter(None, (self._calls.get(key(call)) for call in calls)), "")

    def of(self, grid: Grid, number: Number) -> Hint:
        if (beside := grid.beside(number)) or not number.alone:
            return self.meaning(re.split(r"[,;:] ", beside.rstrip("=:≈ "))[-1])
        place = number.place
        at_the_side = tuple(text for text in grid.left[place] if text not in self._names)
        for headings in grid.above[place], at_the_side:  # a pipe may be named f, or h
            for text in *headings[::-1], " ".join(headings):
                if (hint := self.meaning(text)).quantity:
                    return hint
        return Hint()

    def _meaning(self, text: str) -> Hint:
        words = Heading.of(text).words if len(text) < 80 else ""
        words = words.partition("=")[0].strip()  # as in "h = RQ²"
        words = re.sub("['’′]", " prime", words).replace("?", "Σ" if self._at_a_junction else "Δ")
        if words == "#" or (self._at_a_junction and words == "H"):
            return Hint("trial" if words == "#" else "HJ")
        if not (word := key(words)):
            return Hint()
        if word in self._plain:
            return Hint(self._plain[word])
        if not self._at_a_junction and word in ("q0", "qo", "qa"):
            return Hint("Q")
        if re.match(r"H(?![fFlLeEp])", words):  # a level
            return Hint()
        if ratio := re.fullmatch(r"q(.+)h[fl]?\1", word):
            return Hint("Q/h", self._calls[ratio[1]]) if ratio[1] in self._calls else Hint()
        for cut in range(len(word) - 1, 0, -1):
            if (quantity := self._plain.get(word[:cut])) in _OF_A_PIPE and (
                pipe := self._calls.get(re.sub("^(in)?(pipe)?(?=.)", "", word[cut:]))
            ):
                return Hint(quantity, pipe)
        return Hint()
