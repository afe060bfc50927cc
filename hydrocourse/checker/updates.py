"""Marking a cell that is a start plus a share of a correction, when the share may be changed.

The share is RHRM's α, and in the other methods it is usually 1. A new share is the student's choice
if the table states it, if the next update keeps to it, or if it is a half after a swing. It is a
slip if the next update goes back to the old one. Otherwise the table cannot tell.
"""

from typing import NamedTuple

from hydrocourse.checker.causes import Mistakes
from hydrocourse.checker.entries import Entry
from hydrocourse.checker.marker import Marker, is_among
from hydrocourse.checker.values import UNKNOWN, Value, about

ROUND = [twentieths / 20 for twentieths in range(1, 36)] + [1 / 3, 2 / 3]
_DAMPINGS = 0.25, 0.3, 1 / 3, 0.4, 0.5, 0.6, 2 / 3, 0.7, 0.75, 0.8
Column = tuple[str, str, int]  # the quantity, the loop, and which copy of the cell


class _Odd(NamedTuple):
    """A cell that is marked as a slip, until a later one shows that its share was meant."""

    entry: Entry
    share: Value


class Updates:
    """`shares` holds each share that has been accepted, beginning with RHRM's first α or 1."""

    def __init__(self, marker: Marker) -> None:
        self.marker, self.is_alpha = marker, "pivot" in marker.reading
        self.shares = [about(marker.reading["pivot"][1] if self.is_alpha else 1)]
        self._latest: dict[Column, Value] = {}
        self._steps: dict[Column, float] = {}
        self._odd: dict[Column, _Odd] = {}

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
        marker, right = self.marker, UNKNOWN
        column = quantity, marker.loop, 0
        for copy, entry in enumerate(marker.entries(quantity, pipe) if start and step else ()):
            if not is_among(entry, shown):
                right |= self._as_meant((*column[:2], copy), entry, start, step, mistakes)
        share = self._latest.get(column, self.shares[0])
        self._steps[column] = step.mid if step else 0.0
        if self.is_alpha or share.mid != 1:
            rule += f", with α = {share.mid:.4g}"
        return marker.mark(quantity, pipe, shown | start + step * share | right, rule, mistakes)

    def _as_meant(
        self, column: Column, entry: Entry, start: Value, step: Value, mistakes: Mistakes
    ) -> Value:
        """The cell under a share that is accepted, if there is one."""

        def fits(share: Value) -> bool:
            return is_among(entry, start + step * share)

        marker, latest = self.marker, self._latest.get(column, self.shares[0])
        written = about(entry.number, entry.step / 2) * entry.size
        implied = abs((written - start) / step) if entry.unsigned else (written - start) / step
        # In its own cell, half of a correction is more likely the formula without its 2.
        is_formula = column[0] in ("ΔH", "ΔQ") and not column[2] and not self.is_alpha
        swung = step.mid * self._steps.get((*column[:2], 0), 0) < 0 and not is_formula
        if share := next(filter(fits, [latest, *self.shares]), None):
            self._latest[column] = share
            if column in self._odd and not fits(self._odd[column].share):
                marker.open.pop(self._odd.pop(column).entry, None)
            return start + step * share
        if swung and fits(latest * 0.5):
            note = f"In trial {marker.trial} you halved a correction that swung."
            return start + step * self._accept(column, latest * 0.5, note)
        if marker.strict or not implied or implied.mid <= 0:
            return UNKNOWN
        is_first = column not in self._latest
        named = any(is_among(entry, wrong) for _, wrong in mistakes())
        if not (is_formula or named) and _is_rounded(entry, start, step * latest):
            marker.liberties += 1
            return written
        if is_first and self.is_alpha:  # the first α is one of the reading's choices
            if not (named or marker.reading["alpha given"]):
                self._hold(column, _Odd(entry, UNKNOWN), implied.mid)
            return UNKNOWN
        if share := next(filter(fits, map(about, marker.table.stated.get(marker.trial, ()))), None):
            return start + step * self._accept(column, share, self._note(marker.trial, share))
        if is_first and named:  # a mistake of method
            return UNKNOWN
        share = implied if self.is_alpha else next(filter(fits, map(about, ROUND)), UNKNOWN)
        if kept := self._kept(column, implied):
            return start + step * kept
        likely = [a for a in ROUND if a < 1] if self.is_alpha else list(_DAMPINGS)
        if self.is_alpha and (before := self._steps.get(column)) and before != step.mid:
            likely.append(latest.mid / (1 - step.mid / before))  # the best α, by the last two ΣQ
        chosen = next((a for a in likely if fits(about(a))), 0.0)
        self._hold(column, _Odd(entry, share), 0.0 if is_formula and named else chosen)
        return UNKNOWN

    def _hold(self, column: Column, odd: _Odd, share: float) -> None:
        """With a `share` that someone might choose, the cell is left open."""
        self._odd[column] = odd
        self.marker.most_slips += 1  # since it may yet be taken back
        if share:
            self.marker.open[odd.entry] = share

    def _kept(self, column: Column, implied: Value) -> Value:
        """The share of an earlier odd cell, if this one has it too."""
        for other, (entry, share) in self._odd.items():
            if other[0] == column[0] and (both := share & implied):
                self.marker.slips.pop(entry, None)
                self.marker.open.pop(entry, None)
                del self._odd[other]
                return self._accept(column, both, self._note(entry.trial, both))
        return UNKNOWN

    def _accept(self, column: Column, share: Value, note: str) -> Value:
        self.shares.append(share)
        self._latest[column] = share
        self.marker.notes.append(note)
        self.marker.liberties += 1
        return share

    def _note(self, trial: int, share: Value) -> str:
        if self.is_alpha:
            return f"In trial {trial} you changed α to {share.mid:.2g}."
        return f"In trial {trial} you applied {share.mid:.2g} of the correction."


def _is_rounded(entry: Entry, start: Value, change: Value) -> bool:
    """Whether the change was taken to a figure or two, or the result to the nearest 5 or 0.5."""
    rounded = (float(f"{change.mid / entry.size:.{figures}g}") for figures in (1, 2))
    if any(is_among(entry, start + number * entry.size) for number in rounded):
        return True
    near = about(entry.number, 2.5 * entry.step) * entry.size
    return round(entry.number / entry.step) % 5 == 0 and near.overlaps(start + change)
