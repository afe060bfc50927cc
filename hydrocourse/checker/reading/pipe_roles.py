"""What may stand beside a pipe's flow in any method's table, and in a block of data."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from hydrocourse.checker.reading.grid import Grid
from hydrocourse.checker.reading.numbers import Number
from hydrocourse.checker.reading.pipes import Pipes, Scale, figures
from hydrocourse.checker.reading.slots import (
    STRONG,
    TIERS,
    WEAK,
    Claim,
    Guess,
    Guesser,
    Owner,
    Slots,
)
from hydrocourse.checker.updates import ROUND
from hydrocourse.methods.shared.loops import Loop
from hydrocourse.physics.laws import area
from hydrocourse.units import ft

# Steps of working that the method's rules do not need. Each role is its own rule.
WORKING = ("V = Q / A", "V²/2g", "Re = V D / ν", "Qⁿ", "|Q|ⁿ⁻¹", "S = h / L")
_FACTOR = re.compile(r"(?i)[αω]|al(ph|f)a|omega|relax|damp|factor|\d ?[*×·x]? ?([δσ]|d[hq])")
_HALF = re.compile(r"(?i)hal[fv]|½|[δd][hq]j? ?/ ?2\b")
Cells = list[tuple[Owner, Claim]]


@dataclass
class Reading:
    """One way to read a grid. `wholes` are its loops or trials, in the order of working."""

    pipes: Pipes
    scale: Scale
    slots: Slots
    wholes: list[Owner]
    notes: list[str] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    loops: dict[str, Loop] = field(default_factory=dict)
    data: list[Owner] = field(default_factory=list)
    labels: dict[Owner, str] = field(default_factory=dict)
    unproved: set[str] = field(default_factory=set)  # pipes whose R rests on one loss
    each_pipe_once: bool = False
    alike: bool = False  # some pipes could not be told apart

    @property
    def rows(self) -> list[Owner]:
        return [row for whole in self.wholes for row in whole.rows]

    @property
    def owners(self) -> list[Owner]:
        return [*self.data, *(owner for whole in self.wholes for owner in (*whole.rows, whole))]

    @property
    def trials(self) -> int:
        return len({whole.trial for whole in self.wholes})

    @property
    def grid(self) -> Grid:
        return self.slots.grid

    def exponent(self, row: Owner) -> float:
        return self.pipes.exponents[self.pipes.index[row.pipe]]

    def fall(self, whole: Owner) -> float:
        return self.loops[whole.loop].fall if whole.loop in self.loops else 0.0

    def note(self, text: str) -> None:
        if text and text not in self.notes:
            self.notes.append(text)

    def usual_size(self, owner: Owner, role: str) -> float:
        """The unit of a cell that only its heading speaks for, or 0 if the owner has none such."""
        head, flow, slope = self.scale.head, self.scale.flow, self.scale.per_flow(1)[0]
        sizes = {"h": head, "Hp": head, "h/Q": slope, "h prime": slope, "ΔQ": flow}
        if not owner.rows:
            r = resistance_sizes(self.scale, self.exponent(owner))[0]
            sizes |= {"f": 1.0, "R": r, "Q/h": 1 / slope, "new Q": flow}
        elif not owner.loop:
            sizes = {"ΣQ": flow, "Σ(Q/h)": 1 / slope, "ΔH": head}
        return head if role == "Fall" and owner.rows else sizes.get(role, 0.0)

    def vote(self, ballots: Callable[[bool], Iterable[tuple[list[Owner], Guesser]]]) -> None:
        """Give out the roles, the surest first. `ballots` is told when the weak tier has come."""
        for tier in TIERS:
            if tier is WEAK:
                read_data(self)
            for owners, guesser in ballots(tier is WEAK):
                self.slots.vote(owners, guesser, tier)
        self.slots.by_headings([*self.rows, *self.wholes], self.usual_size)

    def signed_columns(self, *sizes: str) -> dict[tuple[str, bool, int], Cells]:
        """The cells by role, by whether they are sums, and by which copy they are.

        Roles that begin with one of `sizes`, and copies of a flow or a loss, have no sign.
        """
        columns: dict[tuple[str, bool, int], Cells] = defaultdict(list)
        for owner in *self.rows, *self.wholes:
            for role, claims in owner.claims.items():
                for count, claim in enumerate(claims):
                    if role.startswith(sizes) or (count and role in "Qh" and not owner.rows):
                        claim.unsigned = True
                    else:
                        columns[role, bool(owner.rows), count].append((owner, claim))
        return columns


def set_data_aside(reading: Reading) -> None:
    """Labels, and numbers that are the same for a pipe in every trial or are the network's own."""
    slots, pipes, trials = reading.slots, reading.pipes, reading.trials
    same: dict[tuple[str, int, float], set[Number]] = defaultdict(set)
    for row in reading.rows:
        for number in row.near:
            if number.row == row.anchor.row and number not in slots.held:
                same[row.pipe, number.column, number.value].add(number)
    slots.plain = {
        n for numbers in same.values() if len(numbers) >= max(trials, 3) for n in numbers
    }
    data = pipes.data(reading.scale)
    counting: dict[object, list[Number]] = defaultdict(list)
    for owner in *reading.wholes, *reading.rows:
        for number in owner.near:
            lag = number.value - owner.trial
            if number.step >= 1 and lag in (0, -1) and number not in slots.held:
                counting[number.offset(owner.anchor), owner.loop, owner.pipe, lag].append(number)
    for cells in counting.values():
        if len(cells) == trials > 1:
            slots.apart.update(cells)
    for number in slots.grid.numbers:
        count = number.value.is_integer() and 0 < number.value < 13 and number.step >= 1
        datum = number.value and figures(number.value) in data
        if (count or datum) and slots.hint(number).quantity in ("", "trial", "loop"):
            slots.plain.add(number)


def rounding_of(role: str, rows: Sequence[Owner], terms: Sequence[float]) -> float:
    """How far rounding may move a sum. A term that is not shown is allowed 1 %."""
    return sum(row.error(role) or 0.01 * abs(term) for row, term in zip(rows, terms, strict=True))


def resistance_sizes(scale: Scale, n: float) -> tuple[float, ...]:
    sizes = scale.per_flow(n)
    rounded = scale.per_flow(1.85)[1:] if n == 1.852 else ()
    return *sizes, *rounded, sizes[0] * 1e3, sizes[-1] / 1e3


def resistance_guesses(reading: Reading, row: Owner, loss: float) -> Iterator[Guess]:
    """R and f, as the network has them and as the student's own loss and flow imply."""
    pipes, i = reading.pipes, reading.pipes.index[row.pipe]
    flow, n = abs(row.value("Q", 0)), pipes.exponents[i]
    own = [abs(loss) / flow**n] if flow > 1e-12 and loss else []
    for r in pipes.resistance(i, flow), *own, *[float(pipes.first[i])] * pipes.varies[i]:
        leeway = 0.1 if pipes.varies[i] else 0.03
        yield Guess("R", r, resistance_sizes(reading.scale, n), leeway=leeway)
        if (f := pipes.friction_factor(i, r)) > 0:
            yield Guess("f", f, (1.0, 4.0), leeway=leeway)  # some texts use Fanning's, with 4f


def working_guesses(reading: Reading, row: Owner, loss: float) -> Iterator[Guess]:
    """Copies of the flow and the loss, and the steps between them."""
    pipes, scale, i = reading.pipes, reading.scale, reading.pipes.index[row.pipe]
    flow, n = abs(row.value("Q", 0)), pipes.exponents[i]
    spread = row.error("Q") / flow if flow else 0.0
    yield Guess("Q", flow, scale.flows, row.error("Q"), leeway=0.001)
    for role, power in ("Qⁿ", n), ("|Q|ⁿ⁻¹", n - 1):
        if power != 1:
            sizes = [unit**power for unit in scale.flows]
            yield Guess(role, flow**power, sizes, leeway=0.025 + power * spread)
    if diameter := pipes.size(i, "diameter"):
        speed, lengths = flow / area(diameter), (ft if scale.head == ft else 1.0,)
        yield Guess("V = Q / A", speed, lengths, leeway=0.02 + spread)
        yield Guess("V²/2g", speed**2 / 2 / pipes.net.gravity, lengths, leeway=0.03 + 2 * spread)
        reynolds = speed * diameter / pipes.viscosity
        yield Guess("Re = V D / ν", reynolds, (1.0, 1e3, 1e5, 1e6), leeway=0.03 + spread)
        yield Guess("area", area(diameter), (lengths[0] ** 2,))
        yield Guess("relative roughness", pipes.size(i, "roughness") / diameter, (1.0,))
        yield Guess("slenderness", pipes.size(i, "length") / diameter, (1.0,))
    if length := pipes.size(i, "length"):
        yield Guess("S = h / L", loss / length, (1.0, 1e-3, 1e-2), row.error("h") / length)


def read_data(reading: Reading) -> None:
    """R and f in a block of their own, by the pipes' names, count as part of the first trial."""
    grid, hints = reading.grid, reading.pipes.hints
    firsts = {row.pipe: row for row in reversed(reading.rows)}
    firsts = {pipe: row for pipe, row in firsts.items() if row.first("Q")}
    busy = {number.place for number in reading.slots.held}
    left: Counter[str] = Counter()
    labelled: set[int] = set()
    for place, text in grid.text.items():
        pipe = hints.pipe(text) or hints.meaning(text.partition("=")[0].strip()).pipe
        if pipe in firsts and place not in busy and left[pipe] < 12:
            left[pipe] += 1
            row = firsts[pipe]
            owner = Owner(row.anchor, pipe, row.trial, row.loop)
            for step in range(13):
                for down, along in (0, step), (step, 0):
                    number = grid.number(place[0] + down, place[1] + along)
                    if number and (step or number.before):
                        owner.near[number] = ((down, along, place[0] if down else place[1]),)
            reading.data.append(owner)
            if hints.pipe(text) and not grid.number(place[0], place[1] - 1):
                labelled.add(place[0])
    shown = {(row.pipe, role) for row in reading.rows for role in "Rf" if row.first(role)}

    def guesses(owner: Owner) -> Iterator[Guess]:
        row = firsts[owner.pipe]
        found = resistance_guesses(reading, row, row.value("h", 0))
        return (guess for guess in found if (owner.pipe, guess.role) not in shown)

    reading.slots.vote(reading.data, guesses, STRONG)
    data, working = reading.pipes.data(reading.scale), {row for row, _ in busy}
    for line in labelled - working:  # what is left of such a row is no part of any trial
        if any(figures(n.value) in data and n.value > 12 for n in grid.rows.get(line, ())):
            reading.slots.apart.update(grid.rows[line])


def stated_shares(reading: Reading) -> dict[int, list[float]]:
    """For each trial, what might be an α: in words anywhere, or beside it or the trial before."""
    grid, held, data = reading.grid, reading.slots.held, reading.pipes.data(reading.scale)
    words = {grid.words(place)[:200] for place in grid.text}
    anywhere = [0.5] * any(map(_HALF.search, words))
    for text in sorted(filter(_FACTOR.search, words)):
        anywhere += [float(x.replace(",", ".")) for x in re.findall(r"\b[01][.,]\d+", text)]
        anywhere += [float(x) / 100 for x in re.findall(r"\b(\d\d) ?%", text)]
    found: dict[int, list[float]] = defaultdict(list)
    for whole in reading.wholes:
        for n in whole.near:
            if n.alone and 0 < n.value < 2 and n.value != 1 and not (n in held and held[n][1].sure):
                heading = " ".join([grid.beside(n), *grid.above[n.place], *grid.left[n.place]])
                if _FACTOR.search(heading) or (n.value in ROUND and figures(n.value) not in data):
                    found[whole.trial].append(n.value)
    trials = range(1, reading.wholes[-1].trial + 2)
    return {t: list(dict.fromkeys([*found[t - 1], *found[t], *anywhere]))[:12] for t in trials}


def number_the_trials(reading: Reading) -> None:
    """Take the table's own numbers, if it has them: they show where trials were left out."""
    grid, hints = reading.grid, reading.pipes.hints
    firsts = list({whole.trial: whole for whole in reversed(reading.wholes)}.values())[::-1]
    slots: dict[object, list[Number]] = {}
    for whole in firsts:
        for number in whole.near:
            if number not in reading.slots.held and number.value.is_integer():
                slots.setdefault(number.offset(whole.anchor), []).append(number)
    documented = (
        hints.of(grid, reading.rows[0].anchor).quantity == "Q" and not reading.each_pipe_once
    )
    best, counts = -math.inf, [whole.trial for whole in firsts]
    for numbers in slots.values():
        values = [int(number.value) for number in numbers]
        if len(values) == len(firsts) and _counts_up(values):
            headed = hints.of(grid, numbers[0]).quantity == "trial"
            if headed or (len(values) > 2 and values[:2] in ([0, 1], [1, 2])):
                score = headed * 1000 - max(map(abs, numbers[0].offset(firsts[0].anchor)))
                shift = values[0] == 0 and not (headed and numbers[0].alone and documented)
                if score > best and (headed or not hints.pipe(grid.text[numbers[-1].place])):
                    best, counts = score, [value + shift for value in values]
    renumbered = {whole.trial: count for whole, count in zip(firsts, counts, strict=True)}
    for owner in *reading.wholes, *reading.rows, *reading.data:
        owner.trial = renumbered[owner.trial]


def _counts_up(values: Sequence[int]) -> bool:
    return values[0] >= 0 and values[-1] < 10_000 and sorted(set(values)) == list(values)
