"""A student's work on a sheet: entering cells, marking them, and keeping them. No widgets."""

import hashlib
import json
import re
from dataclasses import replace
from typing import Any

import numpy as np

from hydrocourse.checker.causes import NO_CAUSE
from hydrocourse.errors import InputError
from hydrocourse.exercises import record
from hydrocourse.exercises.tutor.cells import Cell, Row
from hydrocourse.exercises.tutor.sheet import Sheet

STALE = "This was worked from a number that has since changed."
ROUGH = "This is rounded too far. Keep three figures or more."
_ABSURD = 100  # times the column's large value


class Work:
    """`trials` holds each trial's rows. The first `worked` of them are shown, not asked."""

    def __init__(self, sheet: Sheet, worked: int) -> None:
        self.sheet, self.worked = sheet, worked
        self.trials: list[list[Row]] = []
        self._states = [sheet.state()]  # what the rules carry into each trial
        self.converged, self.status = False, ""
        for _ in range(worked):
            self._extend()
            self._fill(self.cells(len(self.trials)))
        for cell in self.cells():
            cell.role = "given"
        self._extend()
        facts = _plain([sheet.title, sheet.facts, worked, sorted(sheet.given)])
        self.key = f"table:{hashlib.sha256(json.dumps(facts).encode()).hexdigest()[:16]}"
        self.title = ": ".join(filter(None, [f"{sheet.title} table", sheet.net.title]))

    def cells(self, trial: int | None = None) -> list[Cell]:
        """The open cells of one trial or of all, in the order of working."""
        trials = self.trials if trial is None else [self.trials[trial - 1]]
        return [cell for rows in trials for row in rows for cell in row.cells if cell.is_open]

    def row_of(self, cell: Cell) -> list[Cell]:
        row = next(row for row in self.trials[cell.trial - 1] if cell in row.cells)
        return [cell for cell in row.cells if cell.is_open]

    def enter(self, cell: Cell, text: str) -> None:
        cell.write(text)
        self._mark_from(cell.trial)
        named = cell.mark == "slip" and not cell.reply.startswith(NO_CAUSE)
        self._save([cell], attempt=bool(cell.entry), mistakes=[cell.reply] * named)

    def fill(self, cells: list[Cell]) -> None:
        """Fill in those that are not right, and any guess that they rest on."""
        every = self.cells()
        before = every[: every.index(cells[0])]
        cells = [cell for cell in before if cell.role == "guess" and not cell.entry] + cells
        self._fill(cells)
        self._save(cells)

    def add_trial(self) -> None:
        if len(self.trials) >= self.sheet.most_trials:
            raise InputError(f"The table has room for {self.sheet.most_trials} and no more.")
        last = len(self.trials)
        if empty := [cell for cell in self.sheet.closing(last) if not cell.entry]:
            label = empty[0].label(self.sheet.part)
            raise InputError(f"{self.sheet.word} {last} is not finished: it needs {label}.")
        self._extend()
        self._save([])

    def start_again(self) -> None:
        del self.trials[self.worked + 1 :]
        for key in [key for key in self.sheet.cells if key[1] > len(self.trials)]:
            del self.sheet.cells[key]
        for cell in self.cells():
            cell.write("")
        self._mark_from(len(self.trials))
        record.update(self.key, self.title, clear=True)

    def restore(self) -> None:
        """Take up what the progress file holds of this table."""
        state = record.entry(self.key).state
        if not state:
            return
        trials = int(count) if re.fullmatch("[0-9]{1,3}", count := state.get("trials", "")) else 0
        first = self.worked + 1
        for trial in range(first, max(min(trials, self.sheet.most_trials), first) + 1):
            if trial > len(self.trials):
                self.trials.append(self.sheet.rows(trial))
            for cell in self.cells(trial):
                text = state.get(_name(cell), "")
                if re.search(r"\d,\d{3}", text):  # read by what is expected
                    self._mark(trial)
                cell.write(text, filled=f"{_name(cell)} filled" in state)
            self._mark(trial)
        self._judge()

    def _save(self, cells: list[Cell], **news: Any) -> None:
        state = {"trials": str(len(self.trials)), "converged": "yes" * self.converged}
        for cell in cells:
            state |= {_name(cell): cell.text, f"{_name(cell)} filled": "yes" * cell.filled}
        own = any(cell.mark == "right" for cell in self.cells())
        record.update(self.key, self.title, state, done=self.converged and own, **news)

    def _extend(self) -> None:
        self.trials.append(self.sheet.rows(len(self.trials) + 1))
        self._mark_from(len(self.trials))

    def _fill(self, cells: list[Cell]) -> None:
        for cell in cells:
            if cell.role == "guess" and not cell.entry:
                text = cell.measure.written(self.sheet.suggestion(cell))
                cell.write(f"{float(text):.12g}", filled=True)
        first = min(cell.trial for cell in cells)
        self._mark_from(first)
        # Mending a slip can show up a later cell that was worked from it.
        for _ in cells:
            if not (todo := [c for c in cells if c.mark in ("empty", "slip", "unread")]):
                break
            if any(cell.text for cell in todo):
                for cell in todo:
                    cell.write("")
                self._mark_from(first)
            if not (todo := [cell for cell in todo if np.isfinite(cell.value)]):
                break
            for cell in todo:
                cell.write(cell.measure.written(cell.value), filled=True)
            self._mark_from(first)

    def _mark_from(self, first: int) -> None:
        for trial in range(first, len(self.trials) + 1):
            self._mark(trial)
        self._judge()

    def _mark(self, trial: int) -> None:
        sheet = self.sheet
        cells = [c for row in self.trials[trial - 1] for c in row.cells if c.trial == trial]
        waiting = self._waiting(cells)
        for cell in cells:
            if cell.source and cell.text != cell.source.text:
                cell.text, entry = cell.source.text, cell.source.entry
                cell.entry = entry and replace(entry, trial=trial, loop=cell.key[2])
            elif cell.role == "follows":
                cell.write("")
        if following := [c for c in cells if c.role == "follows" and c not in waiting]:
            sheet.mark(trial, cells, self._states[trial - 1], sheet.readings[0])
            for cell in following:
                if value := sheet.marker.expected[cell.key].value:
                    cell.give(value.mid, "follows")
        self._apply_best_reading(trial, cells)
        self._states[trial:] = [sheet.state()]
        for cell in cells:
            self._judge_cell(cell, cell in waiting)

    def _waiting(self, cells: list[Cell]) -> list[Cell]:
        """The cells that come after a guess which has yet to be made."""
        trial = cells[0].trial
        earlier = [c for c in self.sheet.cells.values() if c.trial < trial and c.role == "guess"]
        if any(not cell.entry for cell in earlier):
            return cells
        unmade = (i for i, cell in enumerate(cells) if cell.role == "guess" and not cell.entry)
        return cells[next(unmade, len(cells)) :]

    def _apply_best_reading(self, trial: int, cells: list[Cell]) -> None:
        sheet, slips = self.sheet, []
        for habits in sheet.readings:
            sheet.mark(trial, cells, self._states[trial - 1], habits)
            slips.append(len(sheet.marker.slips))
            if not slips[-1]:
                break
        if (best := slips.index(min(slips))) != len(slips) - 1:
            sheet.mark(trial, cells, self._states[trial - 1], sheet.readings[best])

    def _judge_cell(self, cell: Cell, waiting: bool) -> None:
        marker, measure = self.sheet.marker, cell.measure
        value, rule = marker.expected[cell.key]
        guessed = cell.role == "guess"
        known = value and not (waiting or guessed)
        cell.expected = self.sheet.likeliest(cell, value) / measure.size if known else None
        cell.rule = "a guess, which you choose" if guessed else rule
        if not cell.entry or not cell.is_open:
            return
        if guessed:
            cell.mark, cell.reply = "chosen", ""
            if cell.key[0] == "Q" and measure.unit and abs(cell.own) > _ABSURD * measure.large:
                cell.reply = f"That is a very large flow here. The column is in {measure.unit}."
        elif waiting:
            cell.mark, cell.reply = "waiting", "It will be marked once the guess above it is made."
        elif not value:
            why = f"It cannot be worked from the cells before it. {self.sheet.hint(cell)}"
            cell.mark, cell.reply = "waiting", why.strip()
        elif slip := marker.slips.get(cell.entry):
            stale = cell.mark in ("right", "filled") or cell.reply == STALE
            cell.mark, cell.reply = "slip", STALE if stale else self._cause(cell, slip.cause)
        else:
            cell.mark, cell.reply = "filled" if cell.filled else "right", ""

    def _cause(self, cell: Cell, named: str) -> str:
        number = cell.own / cell.measure.size
        if number and abs(number - (cell.expected or 0)) <= cell.last_digit / 2:
            return ROUGH
        if named != NO_CAUSE:
            return named
        return self.sheet.cause(cell) or f"{NO_CAUSE} Rule: {cell.rule}."

    def _judge(self) -> None:
        """Whether the last complete trial ends the work."""
        sheet, self.converged, self.status = self.sheet, False, ""
        for trial in range(len(self.trials), self.worked, -1):
            if all(cell.entry for cell in sheet.closing(trial)):
                if any(cell.mark in ("slip", "unread", "waiting") for cell in self.cells(trial)):
                    self.status = f"{sheet.word} {trial} has a cell to mend."
                else:
                    self.converged, self.status = sheet.verdict(trial)
                return


def _name(cell: Cell) -> str:
    return "|".join(map(str, cell.key))


def _plain(facts: Any) -> Any:
    """Lists of texts, rounded so that they are the same on every machine."""
    if isinstance(facts, list | tuple | np.ndarray):
        return [_plain(fact) for fact in facts]
    return f"{round(facts, 10):z.7g}" if isinstance(facts, float) else str(facts)
