"""A student's table, read into entries: a number, its place in the method, and its rounding."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from decimal import Decimal
from statistics import median_low

from hydrocourse.checker.entries import SUM, Entries, Entry
from hydrocourse.checker.layout import down_the_page
from hydrocourse.errors import InputError, unknown
from hydrocourse.files.cells import Sheet
from hydrocourse.files.headed_table import Meaning, Row, Table, header_of, synonyms
from hydrocourse.files.headings import Heading, head_and_flow_sizes, key, sizes, unit_named
from hydrocourse.network import Network
from hydrocourse.units import SI, US

_LABELS = {
    "trial": "iteration, iter, it, step, no, trial no, trial number, iteration no, round, cycle",
    "loop": "circuit",
    "pipe": "link, line, branch",
}
_OF_A_PIPE = {
    "f": "friction factor, lambda, λ",
    "R": "K, resistance",
    "Hp": "pump, pump head",
    "h": "hf, hL, head loss, loss, RQ2, KQ2, RQQ, KQQ, RQn, KQn, RQQn-1, KQQn-1, KQ1.85, "
    "RQ1.85, KQ1.852, RQ1.852, friction loss",
    "Q": "flow, discharge, flow rate, assumed Q, assumed flow, Q assumed, initial Q, initial flow",
    "Q/h": "Q/hf, Q/hL",
}
_OF_A_JUNCTION = {
    "HJ": "head, junction head, head at J, guess, assumed head, assumed HJ, ZJ, head at junction, "
    "HJ assumed, HJ guess, guessed head, guessed HJ, trial head, trial HJ, assumed ZJ, HGL",
    "ΣQ": "SQ, sum, sum of Q, sum of flows, total Q, net Q, net flow, net inflow, imbalance, "
    "Qin - Qout, ΣQin - ΣQout, ΣQi, ΣQ - q",
    "Σ(Q/h)": "SQ/h, sum Q/hf, sum Q/hL",
    "ΔH": "dH, ΔHJ, dHJ, ΔZ, dZ, ΔZJ, correction, head correction",
}
_OF_A_LOOP = {
    "h prime": "dh/dQ, slope, nh/Q, 2h/Q, 2hf/Q, 2hL/Q, 2RQ, 2KQ, nRQn-1, "
    "nKQn-1, 1.852h/Q, 1.85h/Q",
    "h/Q": "hf/Q, hL/Q, RQ, KQ",
    "Fall": "",
    "ΔQ": "dQ, Δ, correction",
    "new Q": "Q new, corrected Q, Q corrected, corrected flow, new flow, next Q, Q + ΔQ, Q + dQ, "
    "Q + Δ, adjusted Q, revised Q",
}
# The powers of head and of flow in each quantity's unit. R's power of flow is the pipe's own.
_FLOWS, _HEADS = ("Q", "ΣQ", "ΔQ", "new Q"), ("HJ", "h", "Hp", "ΔH", "Fall")
_RATIOS = {"h prime": 1, "h/Q": 1, "Q/h": -1, "Σ(Q/h)": -1}
_SUMS = {"Q": "ΣQ", "Q/h": "Σ(Q/h)"}
_LARGEST = 1e15


@dataclass(frozen=True, eq=False)
class Typed:
    """A number as typed. `step` is the worth of its last digit, in the same unit."""

    row: Row
    column: str
    quantity: str
    trial: int
    loop: str
    pipe: str
    number: float
    step: float
    step_if_chosen: float


def _aliases(net: Network, at_a_junction: bool) -> dict[str, str]:
    """What a pipe may be called in a table: its name, its number, its ends, or its reservoir."""
    aliases: dict[str, str] = {}
    links = [link for link in net.links.values() if not link.closed]
    for calls in (
        [(link.name, link) for link in links],
        [(re.sub(r"^\D+", "", link.name), link) for link in links],
        [(a + b, k) for k in links for a, b in ((k.start, k.end), (k.end, k.start))],
        [(end, k) for k in links for end in (k.start, k.end) if at_a_junction],
    ):
        counts = Counter(key(call) for call, _ in calls)
        for call, link in calls:
            if key(call) and counts[key(call)] == 1:
                aliases.setdefault(key(call), link.name)
    return aliases


def _meaning(net: Network, aliases: Mapping[str, str], at_a_junction: bool) -> Meaning:
    """A heading means a quantity, or a quantity and a pipe: "Q", or "Q in 1".

    With "?" after it, it gives way to a column that has that meaning more surely.
    """
    plain = synonyms(_LABELS | _OF_A_PIPE | (_OF_A_JUNCTION if at_a_junction else _OF_A_LOOP))
    exact = {f"{q}{pipe}": f"{q} in {pipe}" for q in _OF_A_PIPE for pipe in net.links}
    loose: dict[str, str] = {}
    for alias, pipe in aliases.items():
        for loss in "h", "hf", "hl":
            loose.setdefault(f"q{alias}{loss}{alias}", f"Q/h in {pipe}")
        for quantity, others in _OF_A_PIPE.items():
            for word in map(key, [quantity, *others.split(",")]):
                for joint in "", "in", "pipe", "inpipe":
                    loose.setdefault(word + joint + alias, f"{quantity} in {pipe}")

    def meaning(heading: Heading) -> str | None:
        words = heading.words.partition("=")[0].strip()  # as in "h = RQ²"
        words = re.sub("['’′]", " prime", words).replace("?", "Σ" if at_a_junction else "Δ")
        if at_a_junction and words == "H":
            return "HJ"
        if words == "#":
            return "trial"
        if at_a_junction and key(words) in ("error", "residual") and heading.unit in sizes("flow"):
            return "ΣQ?"
        if found := plain(heading._replace(words=words)):
            return found
        if not at_a_junction:
            return "Q" if key(words) in ("q0", "qo", "qa") else None
        if fall := re.fullmatch(r"[HZz](.*)[-−–] ?[HhZz]_?[Jj]", words):
            if key(fall[1]) in aliases:
                return f"h in {aliases[key(fall[1])]}?"
            return "h?" if key(fall[1]) in ("", "i") else None
        found = exact.get(heading.words) or loose.get(key(words))
        is_level = found and found.startswith("h in") and re.match(r"H(?![fFlLeE])", words)
        return None if is_level else found

    return meaning


class HandTable:
    """The entries of a table with a row for each trial, or a row for each pipe in each trial."""

    def __init__(
        self, net: Network, sheets: list[Sheet], at_a_junction: bool, decimal: str | None
    ) -> None:
        self._net, self._at_a_junction = net, at_a_junction
        self._aliases = _aliases(net, at_a_junction)
        meaning = _meaning(net, self._aliases, at_a_junction)
        sheet = _the_sheet([down_the_page(sheet, meaning) for sheet in sheets], meaning)
        self.table = table = Table(sheet, meaning, names=_LABELS, decimal=decimal)
        self._columns = [column for column in table.places if column not in _LABELS]
        if not at_a_junction:
            for column, example in ("pipe", "Pipe"), ("Q", "Q (m3/s)"):
                table.require(column, example)
        elif "pipe" not in table and not any(c.startswith("Q in") for c in self._columns):
            table.require("pipe", f"Q{next(iter(net.links))} ({net.units.by_hand.flow})")
        self.places = list(self._places())
        self.entries = list(self._with_steps(list(self._read())))
        self.trials = sorted({entry.trial for entry in self.entries})
        self._found: dict[tuple[int, str, str, str], list[Typed]] = {}
        for e in self.entries:
            self._found.setdefault((e.trial, e.loop, e.pipe, e.quantity), []).append(e)
        # Some texts write a loop's flows as sizes, and give the sign to h alone.
        negative = Counter(e.quantity for e in self.entries if e.number < 0 and e.pipe != SUM)
        self.unsigned = not at_a_junction and not negative["Q"] and negative["h"] > 1

    def plain(self, exponents: Mapping[str, float]) -> Entries:
        entries = []
        for e in self.entries:
            size, own = (self.size(e, exponents.get(e.pipe, 2), own) for own in (False, True))
            heading = self.table.heading(e.column).text
            entries.append(
                Entry(
                    *(e.quantity, e.trial, e.number, e.step, e.loop, e.pipe, size, heading, e),
                    step_if_chosen=e.step_if_chosen,
                    own_size=None if own == size else own,
                )
            )
        loops: dict[str, list[str]] = {}
        for _, _, name, pipe in self.places:
            if name and pipe != SUM:
                loops.setdefault(name, []).append(pipe)
        head, flow, label = self.unit("head"), self.unit("flow"), self.table.sheet.label
        return Entries(entries, loops=loops, head=head, flow=flow, label=label)

    def find(self, quantity: str, trial: int, pipe: str = "", loop: str = "") -> list[Typed]:
        return self._found.get((trial, loop, pipe, quantity), [])

    def has(self, *quantities: str) -> bool:
        return any(entry.quantity in quantities for entry in self.entries)

    def without_units(self, quantities: tuple[str, ...] = _FLOWS + _HEADS) -> list[str]:
        columns = dict.fromkeys(e.column for e in self.entries if e.quantity in quantities)
        return [self.table.heading(c).text for c in columns if not self.table.heading(c).unit]

    def unit(self, quantity: str) -> str:
        """The unit of "flow" or "head" for a heading that states none: that of its fellows."""
        stated = {}
        for column in reversed(self._columns):
            for kind, members in ("flow", _FLOWS), ("head", _HEADS):
                unit = self.table.heading(column).unit
                if column.split(" in ")[0] in members and unit in sizes(kind):
                    stated[kind] = unit
        units = self._net.units
        if stated:
            units = US if {"ft", "cfs", "gpm", "mgd"} & set(stated.values()) else SI
        return stated.get(quantity) or str(getattr(units.by_hand, quantity))

    def size(self, entry: Typed, exponent: float, own_units: bool) -> float:
        """The size in SI of an entry's unit; negative for an unsigned flow against its loop.

        R and the ratios of head to flow, if their unit is not stated, are in m and m³/s (or ft
        and cfs); or with `own_units`, in the units of the table's heads and flows.
        """
        unit, sign = self.table.heading(entry.column).unit, 1
        if self.unsigned and entry.quantity in ("Q", "new Q"):
            losses = self.find("h", entry.trial, entry.pipe, entry.loop)
            sign = -1 if losses and math.copysign(1, losses[0].number) < 0 else 1
        for quantity, members in ("flow", _FLOWS), ("head", _HEADS):
            if entry.quantity in members:
                if unit:
                    return sign * self.table.size(entry.column, quantity, self.unit(quantity))
                return sign * sizes(quantity)[self.unit(quantity)]
        if entry.quantity == "f":
            return 1.0
        if not (pair := head_and_flow_sizes(unit)):
            head = "ft" if "ft" in (unit.lower() or self.unit("head")) else "m"
            flow = "cfs" if head == "ft" else "m³/s"
            named = re.search(r"m?l/(s|min|d)|lps|gpm|mgd|m[3³]/[hd]", unit, re.IGNORECASE)
            if named or (own_units and not unit):
                flow = (unit_named(named[0]) or flow) if named else self.unit("flow")
            pair = sizes("head")[head], sizes("flow")[flow]
        if entry.quantity == "R":
            return pair[0] / pair[1] ** exponent
        return (pair[0] / pair[1]) ** _RATIOS[entry.quantity]

    def _read(self) -> Iterator[Typed]:
        for row, trial, loop, pipe in self.places:
            for column in filter(row.has, self._columns):
                quantity, _, named = column.partition(" in ")
                if pipe == SUM and not re.search(r"\d", row.cell(column)):
                    continue  # a label, such as "Σh ="
                if abs(number := row.number(column)) > _LARGEST:
                    raise row.error(f"{number:g} is too large to check.", column)
                owner = named or pipe
                if self._at_a_junction:
                    quantity = _SUMS.get(quantity, quantity) if owner == SUM else quantity
                    quantity = "HJ" if quantity == "h" and not owner else quantity
                    owner = "" if quantity in _OF_A_JUNCTION else owner
                yield Typed(row, column, quantity, trial, loop, owner, number, 0.0, 0.0)

    def _places(self) -> Iterator[tuple[Row, int, str, str]]:
        """Each row's trial, loop and pipe. A trial or a loop is written once, or on every row."""
        trial, loop, long = 1, "I", "pipe" in self.table
        seen: set[tuple[str, str]] = set()
        for line, cells in self.table.sheet.lines:
            if line < self.table.header_row and (title := _title(cells)):
                loop = title["loop"] or loop
        for row in self.table.rows:
            if row.cells == self.table.header_cells:
                continue
            if long and (title := _title(row.cells)) and not row.has("trial"):
                loop = title["loop"] or loop
                continue
            loop = (row.text("loop") or loop) if not self._at_a_junction else ""
            pipe = self._pipe(row) if long else ""
            repeated = (loop, pipe) in seen and (pipe != SUM)
            if row.has("trial"):
                stated = re.fullmatch(r"\D*(\d{1,6})([.,]0*|\D*)", row.text("trial"))
                if not stated:
                    raise row.error("give the trial's number, such as 1.", "trial")
                number = int(stated[1])
                if seen and (number < trial or (number == trial and repeated)):
                    remedy = "name each loop under 'Loop'" if long else "give one row to each"
                    raise row.error(f"number the trials in order, and {remedy}.", "trial")
            else:
                number = trial + repeated
            seen = {(loop, pipe)} | (seen if number == trial else set())
            trial = number
            yield row, trial, loop, pipe

    def _pipe(self, row: Row) -> str:
        text = row.text("pipe")
        if text in self._net.links and not self._net.links[text].closed:
            return text
        if key(text) in self._aliases:
            return self._aliases[key(text)]
        if key(text) in ("", "s", "sum", "sums", "total", "totals", "sumh", "sumq"):
            return SUM
        raise unknown("open pipe", text, self._net.links, self.table.where(row.line, "pipe"))

    def _with_steps(self, entries: list[Typed]) -> Iterator[Typed]:
        """Spreadsheets drop trailing zeros, so a short number is judged beside its column."""
        # pandas saves 298 as 298.0, so that zero says nothing of the digits kept.
        typed = {e: Decimal(e.row.digits(e.column).removesuffix(".0")) for e in entries}
        figures = max((len(n.normalize().as_tuple().digits) for n in typed.values()), default=0)
        for column in self._columns:
            numbers = {e: n for e, n in typed.items() if e.column == column}
            steps = [_last_digit(n) for n in numbers.values() if n] or [1e-3]
            usual = median_low(steps)
            for entry, number in numbers.items():
                step = min(_last_digit(number), max(usual, 10.0 ** (number.adjusted() - 1)))
                step = chosen = step if number else min(_last_digit(number), usual)
                # A guess of 130 is exact, unless the whole table keeps only three figures.
                if not number or (number == int(number) and figures > number.adjusted() + 1):
                    chosen = min(steps) if number and min(steps) < 1 else 0.0
                yield replace(entry, step=step, step_if_chosen=chosen)


def _title(cells: list[str]) -> re.Match[str] | None:
    """A row that only heads those under it: "Loop II", "Iteration 2", or both."""
    texts = list(filter(None, cells))
    pattern = r"((trial|iteration) \d+\W*)?((loop|circuit) (?P<loop>\w+).*)?"
    return re.fullmatch(pattern, texts[0], re.IGNORECASE) if len(texts) == 1 else None


def _last_digit(number: Decimal) -> float:
    """The worth of the last digit kept. In 4300, which may be 4304 to three figures, it is 10."""
    exponent = max(int(number.as_tuple().exponent), -300)
    if exponent >= 0 and number:
        exponent = max(0, min(int(number.normalize().as_tuple().exponent), number.adjusted() - 2))
    return 10.0 ** min(exponent, 15)


def _the_sheet(sheets: list[Sheet], meaning: Meaning) -> Sheet:
    """The sheet named Trials, or else the only one that looks like a hand table."""
    named = [sheet for sheet in sheets if key(sheet.name) == "trials"]
    likely = named or [sheet for sheet in sheets if header_of(sheet, meaning)[0] > 2] or sheets[:1]
    if len(likely) > 1:
        raise InputError(
            f"{likely[0].label} and {likely[1].label} both look like hand tables. "
            f"Say which to check, as in sheet={likely[0].name!r}."
        )
    return likely[0]
