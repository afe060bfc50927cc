"""Marking a cell that is a start plus a share of a correction, when the share may be changed.

The share is RHRM's α, and in the other methods it is usually 1. A new share is the student's choice
if the table states it, if the next update keeps to it, or if it is a half after a swing. It is a
slip if the next update goes back to the old one. Otherwise the table cannot tell.
"""

from typing import NamedTuple

from hydrocourse.checker.causes import Mistakes
from hydrocourse.checker.entries import Entry
from hydrocourse.checker.marker import Marker, is_among
from hydrocourse.checker.values import UNKNOWN, Value, about, either

ROUND = [twentieths / 20 for twentieths in range(1, 36)] + [1 / 3, 2 / 3]
_DAMPINGS = 0.25, 0.3, 1 / 3, 0.4, 0.5, 0.6, 2 / 3, 0.7, 0.75, 0.8
Column = tuple[str, str, int]  # the quantity, the loop, and which copy of the cell


class Pivot(NamedTuple):
    """RHRM's pivot and first α, which is "given", "usual", or the student's "own"."""

    place: int
    alpha: float
    source: str


class Updates:
    """`shares` holds each share that has been accepted, beginning with RHRM's first α or 1."""

    def __init__(self, marker: Marker) -> None:
        self.marker, self.pivot = marker, marker.reading.get("pivot")
        self.shares = [about(self.pivot.alpha if self.pivot else 1)]
        self._latest: dict[Column, Value] = {}
        self._steps: dict[tuple[str, str], float] = {}
        self._odd: dict[Column, tuple[Entry, Value]] = {}  # slips, unless their share is kept to

    def mark(
        self,
        quantity: str,
        pipe: str,
        start: Value,
        step: Value,
        rule: str,
        mistakes: Mistakes = tuple,
        shown: Value = UNKNOWN,
    ) -> Value:
        """`shown` is the cell's value by way of other cells of the table."""
        marker, meant = self.marker, UNKNOWN
        for copy, entry in enumerate(marker.entries(quantity, pipe) if start and step else ()):
            if not is_among(entry, shown):
                column = quantity, marker.loop, copy
                meant |= self._as_meant(column, entry, start, step, tuple if copy else mistakes)
        share = self._latest.get((quantity, marker.loop, 0), self.shares[0])
        self._steps[quantity, marker.loop] = step.mid if step else 0.0
        if self.pivot or share.mid != 1:
            rule += f", with α = {share.mid:.4g}"
        return marker.mark(quantity, pipe, shown | start + step * share | meant, rule, mistakes)

    def _as_meant(
        self, column: Column, entry: Entry, start: Value, step: Value, mistakes: Mistakes
    ) -> Value:
        """The cell under a share that is accepted, if there is one."""

        def fits(share: Value) -> bool:
            return is_among(entry, start + step * share)

        marker, latest = self.marker, self._latest.get(column, self.shares[0])
        if share := next(filter(fits, [latest, *self.shares]), None):
            if column in self._odd and not fits(self._odd[column][1]):
                odd, _ = self._odd.pop(column)
                # A first step may well differ from the rest, unless those have a known α.
                if column in self._latest or (self.pivot and self.pivot.source == "usual"):
                    marker.open.pop(odd, None)
            self._latest[column] = share
            return start + step * share
        # In its own cell, half of a correction is more likely the formula without its 2.
        is_formula = column[0] in ("ΔH", "ΔQ") and not (column[2] or self.pivot)
        if step.mid * self._steps.get(column[:2], 0) < 0 and not is_formula and fits(latest * 0.5):
            return start + step * self._accept(
                column, latest * 0.5, "halved a correction that swung"
            )
        implied = (entry.written - start) / step
        implied = abs(implied) if entry.unsigned else implied
        if marker.strict or not implied or not 0 < implied.mid < max(ROUND):
            return UNKNOWN
        is_first = column not in self._latest
        named = any(is_among(entry, wrong) for _, wrong in mistakes())
        if not (is_formula or named) and _is_rounded(entry, start, step * latest):
            marker.liberties += 1
            return entry.written
        if is_first and self.pivot:  # the first α is one of the reading's choices
            if self.pivot.source != "given" and not named:
                self._hold(column, entry, UNKNOWN, implied.mid)
            return UNKNOWN
        if share := next(filter(fits, map(about, marker.table.stated.get(marker.trial, ()))), None):
            return start + step * self._accept(column, share)
        if is_first and named:  # a mistake of method
            return UNKNOWN
        if share := self._kept(column, implied):
            return start + step * share
        rounds = sorted((a for a in ROUND if fits(about(a))), key=lambda a: abs(a - implied.mid))
        likely = [a for a in rounds if a in _DAMPINGS or (round(a, 1) == a and not is_formula)]
        if self.pivot:
            likely = rounds + [implied.mid] * (self.pivot.source != "given")
        if named and (is_formula or self.pivot):
            likely = []
        share = implied if self.pivot else either(map(about, rounds))
        self._hold(column, entry, share, likely[0] if likely else 0.0)
        return UNKNOWN

    def _hold(self, column: Column, entry: Entry, share: Value, likely: float) -> None:
        """With a share that someone is `likely` to choose, the cell is left open."""
        self._odd[column] = entry, share
        self.marker.most_slips += 1  # since it may yet be taken back
        if likely:
            self.marker.open[entry] = likely

    def _kept(self, column: Column, implied: Value) -> Value:
        """The share of an earlier odd cell, if this one has it too."""
        for other, (entry, share) in self._odd.items():
            if other[0] == column[0] and (both := share & implied):
                self.marker.slips.pop(entry, None)
                self.marker.open.pop(entry, None)
                del self._odd[other]
                return self._accept(column, both, trial=entry.trial)
        return UNKNOWN

    def _accept(self, column: Column, share: Value, did: str = "", trial: int = 0) -> Value:
        self.shares.append(share)
        self._latest[column] = share
        usual = "changed α to {:.2g}" if self.pivot else "applied {:.2g} of the correction"
        did = did or usual.format(share.mid)
        self.marker.notes.append(f"In trial {trial or self.marker.trial} you {did}.")
        self.marker.liberties += 1
        return share


def _is_rounded(entry: Entry, start: Value, change: Value) -> bool:
    """Whether the change was taken to a figure or two, or the result to the nearest 5 or 0.5."""
    rounded = (float(f"{change.mid / entry.size:.{figures}g}") for figures in (1, 2))
    if any(is_among(entry, start + number * entry.size) for number in rounded):
        return True
    near = about(entry.number, 2.5 * entry.step) * entry.size
    return round(entry.number / entry.step) % 5 == 0 and bool(near & start + change)
