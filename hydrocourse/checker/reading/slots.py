"""The vote that gives a number its role.

An owner is one pipe in one trial, or a loop or a trial as a whole. From the cells that it has so
far, it can guess what else a student might write down. A slot is a place relative to the owner,
such as "two columns to the right of the flow". A slot takes a role if most of the numbers in it
bear that guess out. The others in it take the role too, and those are where the slips are.
"""

import math
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.headings import Hint, Hints, stated_units, unit_of
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.physics import Floats

REACH = 24  # columns within which one pipe's cells lie
LEEWAY = 0.02
# Evidence is in nats: the logarithm of how much nearer a number is than chance would put it.
_HEADING = 2.5
_KINDS = dict.fromkeys(("Q", "ΣQ", "ΣQ pipes", "ΔQ", "net ΔQ", "other ΔQ", "new Q"), "flow")
_KINDS |= dict.fromkeys(("HJ", "h", "Hp", "ΔH", "Fall", "excess", "new HJ"), "head")
_HEADED_AS = {"ΣQ pipes": "ΣQ", "net ΔQ": "ΔQ", "other ΔQ": "ΔQ", "excess": "h"}


_AKIN = (
    ("Q", "ΣQ", "Σ+", "Σ−", "new Q", "demand", "sum of flows"),
    ("h/Q", "h prime", "Q/h", "Σ(Q/h)"),
    ("h", "Σ+", "Σ−", "Fall", "Hp", "excess"),
    ("HJ", "new HJ", "level"),
)


class Tier(NamedTuple):
    """The share of a slot that must fit, and the evidence needed in all and from each number."""

    share: float
    weight: float
    each: float


# The surest claims are settled first, so that a chance likeness cannot take what is theirs.
STRONG, WEAK = Tier(0.5, 7.0, 0.0), Tier(0.5, 2.3, 0.0)
TIERS = Tier(0.7, 7.0, 3.0), STRONG, WEAK


class Guess(NamedTuple):
    """A value in SI, whose sign is ignored, and the sizes of the units in which it may be written.

    A `mistaken` guess is what a wrong method gives. It is tried only when no right one fits.
    """

    role: str
    value: float
    sizes: Sequence[float]
    error: float = 0.0
    leeway: float = LEEWAY
    mistaken: bool = False
    trust: float = 1.0


@dataclass(eq=False)
class Claim:
    """A number's role. Times `size` it is in SI, and times `sign` too it has the course's sign."""

    number: Number
    role: str
    size: float
    fits: bool = True
    sure: bool = True
    headed: bool = False  # only its heading speaks for it
    guess: float = math.nan
    sign: float = 1.0
    unsigned: bool = False
    shift: float = 0.0  # to be added to the number, for a head that has another datum

    @property
    def value(self) -> float:
        return (self.number.value + self.shift) * self.size * self.sign

    @property
    def error(self) -> float:
        return min(self.number.step, abs(self.number.value) / 10) * self.size / 2


@dataclass(eq=False)
class Owner:
    """`near` has the numbers that might be the owner's, each with the slots that it is in."""

    anchor: Number
    pipe: str = ""
    trial: int = 0
    loop: str = ""
    rows: list["Owner"] = field(default_factory=list)  # of a loop or a trial
    near: dict[Number, tuple[Hashable, ...]] = field(default_factory=dict)
    claims: dict[str, list[Claim]] = field(default_factory=dict)

    def first(self, role: str) -> Claim | None:
        return self.claims[role][0] if self.claims.get(role) else None

    def value(self, role: str, otherwise: float) -> float:
        return claim.value if (claim := self.first(role)) else otherwise

    def error(self, role: str) -> float:
        return claim.error if (claim := self.first(role)) else 0.0


Members = list[tuple[Owner, Number]]
Guesser = Callable[[Owner], Iterable[Guess]]


def evidence(number: Number, size: float, value: float, allowed: float) -> float:
    """How strongly a number bears out a value; 0 if it is further off than is allowed."""
    written, step, value = abs(number.value) * size, number.step * size, abs(value)
    miss = abs(written - value)
    if not miss <= allowed + min(step, max(written, value, step / 2) * 0.6):
        return 0.0
    if not value or not written:
        return 0.05 * (written <= allowed)
    if number.value in (1, 2) and number.step == 1 and miss > 0.03 * value:
        return 0.0  # it may only count a trial or a loop
    return max(0.05, math.log(0.5 * value / max(miss, step / 2, 3e-4 * value)))


def closeness(miss: Floats, blur: Floats | float) -> Floats:
    """The same for many numbers, from the shares by which each misses and is rounded."""
    return np.log(0.5 / np.maximum(np.maximum(miss, blur), 1e-3))


def sign(value: float) -> float:
    return math.copysign(1, value)


class _Vote(NamedTuple):
    weight: float
    size: float
    guess: float


class Slots:
    """The roles given so far in one reading of a grid."""

    def __init__(self, grid: Grid, hints: Hints) -> None:
        self.grid, self.hints = grid, hints
        self.held: dict[Number, tuple[Owner, Claim]] = {}
        self._stated = {kind: stated_units(grid, kind) for kind in ("flow", "head")}
        self._trials = 0
        self._flows: list[Owner] = []
        self.apart: set[Number] = set()  # the trials' own numbers, and blocks of data
        self.plain: set[Number] = set()  # labels and data, which only a strong vote can claim

    def give(self, owner: Owner, claim: Claim) -> None:
        owner.claims.setdefault(claim.role, []).append(claim)
        self.held[claim.number] = owner, claim
        if claim.role == "Q" and claim.number is owner.anchor:
            self._flows.append(owner)

    def hint(self, number: Number) -> Hint:
        return self.hints.of(self.grid, number)

    def take_back(self, number: Number) -> None:
        owner, claim = self.held.pop(number)
        owner.claims[claim.role].remove(claim)

    def vote(self, owners: Sequence[Owner], guesser: Guesser, tier: Tier) -> None:
        """Give out the slots that the guesses fit well enough for this tier."""
        votes: dict[tuple[Hashable, str, int], dict[Owner, _Vote]] = defaultdict(dict)
        guessed: dict[tuple[Owner, str], Guess] = {}
        weak, self._trials = tier is WEAK, len({owner.trial for owner in owners})
        for owner in owners:
            free = [n for n in owner.near if n not in self.held and not (weak and n in self.plain)]
            free = [number for number in free if number not in self.apart]
            guesses = [
                guess
                for guess in (guesser(owner) if free else ())
                if math.isfinite(guess.value)
                and not (owner.claims.get(guess.role) if weak else guess.mistaken)
            ]
            for guess in guesses:
                guessed.setdefault((owner, guess.role), guess)
            for number, role, unit, vote in self._fits(free, guesses):
                for slot in owner.near[number]:
                    ballot = votes[slot, role, unit]
                    ballot[owner] = max(vote, ballot.get(owner, vote))
        wanted = {slot for (slot, _, _), ballot in votes.items() if weak or len(ballot) > 1}
        members: dict[Hashable, Members] = defaultdict(list)
        for owner in owners if wanted else ():
            for number, slots in owner.near.items():
                for slot in wanted.intersection(slots):
                    members[slot].append((owner, number))
        ranked = [
            (self._weight(members[slot], role, ballot), slot, role, unit)
            for (slot, role, unit), ballot in votes.items()
            if slot in wanted and len(ballot) >= tier.share * len(members[slot])
        ]
        won = []
        for _, slot, role, unit in sorted(ranked, key=lambda entry: -round(entry[0], 6)):
            if taken := self._take(members[slot], role, votes[slot, role, unit], tier):
                won.append((slot, role, unit, taken))
        for slot, role, unit, (count, sure) in won:
            few = len(members[slot]) < max(2, self._trials)
            if weak and few and not sure:
                continue
            odd = [(o, n) for o, n in members[slot] if self._may_be_wrong(o, n, role)]
            copies = sum(len(o.claims.get(role, ())) > 1 for o, _ in members[slot])
            lone = len(odd) <= 1 + count // 8 and copies > 3
            usual = next(iter(votes[slot, role, unit].values())).size
            for owner, number in odd:
                if (owner, role) in guessed and (lone or not owner.claims.get(role)):
                    guess = guessed[owner, role]
                    size = guess.sizes[unit] if 0 <= unit < len(guess.sizes) else usual
                    if number not in self.held:
                        self.give(owner, Claim(number, role, size, False, sure, guess=guess.value))
        for owner in owners:
            for twin in self._twins.get(owner.anchor, ()):
                self._lend(owner, twin)

    def _lend(self, owner: Owner, twin: Owner) -> None:
        """A pipe that is written once for two loops lends its cells to both."""
        for role, claims in owner.claims.items():
            if role != "ΔQ" and not owner.rows and not twin.claims.get(role):
                twin.claims[role] = [replace(claim) for claim in claims]

    def _may_be_wrong(self, owner: Owner, number: Number, role: str) -> bool:
        if not (number not in self.held and self._is_result(number)):
            return False
        if (heading := self._heading(owner, number, role)) <= 0 and number in self.apart:
            return False
        if role in "Rf":  # where other pipes have their R, one with a pump may have its H_p
            return heading >= 0
        return heading > 0 or bool(owner.rows) or not (heading or number in self.plain)

    def _is_result(self, number: Number) -> bool:
        return number.alone or number.before.endswith(("=", ":", "≈"))

    def _fits(
        self, numbers: list[Number], guesses: list[Guess]
    ) -> Iterator[tuple[Number, str, int, _Vote]]:
        numbers = sorted(numbers, key=lambda number: abs(number.value))
        written = [abs(number.value) for number in numbers]
        for role, value, sizes, error, leeway, mistaken, trust in guesses:
            allowed, size_of = error + leeway * abs(value), abs(value)
            stated = self._stated.get(_KINDS.get(role, ""), ())
            for unit, size in (*enumerate(sizes), *((-1, s) for s in stated if s not in sizes)):
                low, high = (size_of - allowed) / size, (size_of + allowed) / size
                near = numbers[bisect_left(written, 0.4 * low) : bisect_right(written, 2.5 * high)]
                for number in (*near, *numbers[: bisect_right(written, 0)] * (low > 0)):
                    if low - number.step <= abs(number.value) <= high + number.step:
                        if unit < 0 and unit_of(self.grid, number, _KINDS[role]) != size:
                            continue
                        if weight := evidence(number, size, value, allowed):
                            against = 0.05 * (number.value * value < 0)
                            weight *= trust - 0.2 * mistaken - 0.01 * unit - against
                            yield number, role, unit, _Vote(weight, size, value)

    @cached_property
    def _twins(self) -> dict[Number, list[Owner]]:
        owners = defaultdict(list)
        for owner in self._flows:
            owners[owner.anchor].append(owner)
        return {anchor: twins for anchor, twins in owners.items() if len(twins) > 1}

    def _heading(self, owner: Owner, number: Number, role: str) -> int:
        """1 if the heading speaks for a role, -1 if it speaks against it, and else 0."""
        quantity, pipe = self.hint(number)
        if pipe not in ("", owner.pipe) and owner.pipe:
            return -1
        if quantity in ("trial", "loop") and number.value.is_integer():
            return -9
        if quantity == _HEADED_AS.get(role, role):
            return 1
        akin = any(quantity in family and role.startswith(family) for family in _AKIN)
        return 0 if akin or not quantity else -1

    def _weight(self, members: Members, role: str, ballot: Mapping[Owner, _Vote]) -> float:
        """A number that is only repeated is no new evidence."""
        fitting = [(owner, number) for owner, number in members if owner in ballot]
        distinct = {abs(number.value): ballot[owner].weight for owner, number in fitting}
        spare = 0.1 * len(fitting) - 0.5 * (len(members) - len(fitting))
        spare -= 0.8 * (len(members) < self._trials)  # it may be the next trial's slot
        spare += min(len(fitting) - 1, 3) * (role in ("R", "f", "Fall", "demand"))
        return sum(distinct.values()) + _HEADING * self._heading(*fitting[0], role) + spare

    def _take(
        self, members: Members, role: str, ballot: Mapping[Owner, _Vote], tier: Tier
    ) -> tuple[int, bool] | None:
        """Give a slot's fitting numbers their role, if enough of them are still to be had."""
        left, free = {}, []
        for owner, number in members:
            if owner in ballot:
                if number not in self.held and not (tier is WEAK and owner.claims.get(role)):
                    free.append((owner, number))
                elif (
                    number not in self.held
                    or self.held[number][1].role != role
                    or self.held[number][0].anchor is not owner.anchor
                ):
                    continue
                left[owner] = ballot[owner]
        if len(left) < max(tier.share * len(members), 1 if tier is WEAK else 2):
            return None
        weight = self._weight(members, role, left)
        distinct = len({abs(number.value) for owner, number in members if owner in left})
        if weight < max(tier.weight, tier.each * distinct):
            return None
        if distinct < 2:  # too little to show that this is a second copy
            free = [(owner, number) for owner, number in free if not owner.claims.get(role)]
        sure = (len(left) > 1 and weight > 2 * WEAK.weight) or self._heading(*members[0], role) > 0
        for owner, number in free:
            if number not in self.held:
                vote = ballot[owner]
                self.give(owner, Claim(number, role, vote.size, True, sure, guess=vote.guess))
        return len(left), sure

    def by_headings(self, owners: Sequence[Owner], sizes: Callable[[Owner, str], float]) -> None:
        """A number that obeys no relation goes by its heading, to the nearest owner that lacks one.

        `sizes` gives a role's usual unit, or 0 if the owner has no such role.
        """
        around: dict[Number, list[Owner]] = defaultdict(list)
        for owner in owners:
            for number in owner.near:
                if number not in self.held or not self.held[number][1].sure:
                    around[number].append(owner)
        for number, near in around.items():
            quantity, pipe = self.hint(number)
            if not quantity or not self._is_result(number) or number in self.apart:
                continue
            rows = [o for o in near if not o.rows and pipe in ("", o.pipe) and sizes(o, quantity)]
            rows = [o for o in rows if _in_line(number, o.anchor, self.grid, named=bool(pipe))]
            wholes = [owner for owner in near if owner.rows and not pipe]
            if not (rows or wholes):
                continue
            owner = min(rows or wholes, key=lambda owner: distance(number, owner))
            role = quantity
            if owner.rows and not owner.loop:
                role = {"Q": "ΣQ", "Q/h": "Σ(Q/h)"}.get(quantity, quantity)
            has = [
                r for r, claims in owner.claims.items() if claims and _HEADED_AS.get(r, r) == role
            ]
            if not has and (size := sizes(owner, role)):
                if number in self.held:
                    self.take_back(number)
                alike = (c.size for _, c in self.held.values() if c.role == role and c.fits)
                stated = role in _KINDS and unit_of(self.grid, number, _KINDS[role])
                size = stated or next(alike, size)
                self.give(owner, Claim(number, role, size, False, headed=True))


def _in_line(number: Number, anchor: Number, grid: Grid, *, named: bool) -> bool:
    """Whether a number is in a pipe's own row, or in its column if the headings are at the side."""
    if number.row == anchor.row:
        return grid.above[number.place] != grid.above[anchor.place]
    apart = grid.left[number.place] != grid.left[anchor.place]
    same = grid.above[number.place] == grid.above[anchor.place]
    headed_at_the_side = grid.turned is False and len(grid.left[anchor.place]) > 0 and named
    return number.column == anchor.column and apart and same and headed_at_the_side


def distance(number: Number, owner: Owner) -> int:
    """Results follow what they are worked from, so a step back counts for three."""
    steps = (
        (number.row - o.anchor.row, number.column - o.anchor.column) for o in owner.rows or [owner]
    )
    return min(max(down, -3 * down) + max(along, -3 * along) for down, along in steps)
