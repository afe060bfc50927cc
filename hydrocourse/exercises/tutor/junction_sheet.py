"""The tutor's table for trial and error, RHRM and the nodal method."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from hydrocourse.checker.entries import Entries
from hydrocourse.checker.junction import JunctionTable
from hydrocourse.checker.marking import mark_entries
from hydrocourse.checker.pipework import TITLES, Pipework
from hydrocourse.checker.values import UNKNOWN, about
from hydrocourse.exercises.tutor.cells import Cell, Measure, Row
from hydrocourse.exercises.tutor.sheet import SteadySheet
from hydrocourse.methods.trial_and_error import balanced_trial, next_guess
from hydrocourse.network import Network
from hydrocourse.physics import Floats
from hydrocourse.units import headed
from hydrocourse.views.tutor_drawings import JunctionSketch


class JunctionSheet(SteadySheet):
    def __init__(
        self, net: Network, method: str, given: Iterable[str], within: float, **options: Any
    ) -> None:
        super().__init__(net, given)
        self.method, self.title, pipes = method, TITLES[method], Pipework(self.net, method)
        self.marker = mark_entries(pipes, method, Entries([], trials=[1]), usual=True, **options)
        self.rules = JunctionTable(self.marker, pipes)
        self.tables = [self.rules, self.rules.resistance, self.rules.updates]
        self.branches = branches = self.rules.branches
        self.balanced = balanced_trial(branches)
        self.describe(pipes, self.balanced.flows, within)
        self.pivot: int | None = None
        self.alpha = 0.0
        if method == "rhrm":
            self.pivot, self.alpha, _ = self.marker.reading["pivot"]
        start = [options.get(name, []) for name in ("guesses", "initial_head", "initial_flow")]
        self.starts = [float(value) for given in start for value in np.ravel(given)]
        self.facts += [self.starts, self.pivot, self.alpha]
        curved = any(curve.slope(self.flow.large) for curve in self.pumps.values())
        changing = {"R"} if self.varies.any() else set()
        changing |= {"Hp"} if curved else set()
        if changing and changing.isdisjoint(self.given):
            timing, first_f = self.marker.reading["friction"]
            other = "exact" if timing == "previous" else "previous"
            self.readings = [{"friction": (when, first_f)} for when in (timing, other)]
        self.ratio = Measure(
            self.head.unit and f"{self.head.unit}²/s", self.flow.size / self.head.size
        )
        self.columns = self.resistance_columns()
        for name, measure in ("Hp", self.head), ("h", self.head), ("Q", self.flow):
            if name != "Hp" or self.pumps:
                self.columns[name] = headed(name, measure.unit)
        if method == "nodal":
            self.columns["Q/h"] = headed("Q/h", self.ratio.unit)
        self.question = "Find the head at the junction. A flow is positive into it."
        if self.pivot is not None:
            pivot = self.names[self.pivot]
            self.question += f" The pivot is pipe {pivot}, with α = {self.alpha:.4g}."
        self.question += self.law()
        if self.readings[1:]:
            what = " and ".join(sorted(changing, reverse=True))
            self.question += f" {what} may be for the flow of the trial before."
            self.question += " With no flow yet, take R at 1 m/s." * ("R" in changing)

    def rows(self, trial: int) -> list[Row]:
        rows, pivot = [], self.pivot
        if pivot is not None:
            start = self.cell(("Q", trial, "", self.names[pivot]), self.flow)
            rows += [Row(f"Pivot {self.names[pivot]}", [start]), self._pipe(pivot, trial)]
        head = self.cell(("HJ", trial, "", ""), self.head, "h")
        start = head if pivot is None else start
        if trial <= len(self.starts):
            start.role = "given"
            start.write(f"{self.starts[trial - 1] / start.measure.size:.8g}")
        elif trial == 1 or self.method == "trial_and_error":
            start.role = "guess"
        rows.append(Row("Head HJ", [head]))
        rows += [self._pipe(i, trial) for i in range(len(self.names)) if i != pivot]
        rows.append(Row("Σ", [self.cell(("ΣQ", trial, "", ""), self.flow, "Q")]))
        if self.method == "nodal":
            rows[-1].cells.append(self.cell(("Σ(Q/h)", trial, "", ""), self.ratio, "Q/h"))
            rows.append(Row("ΔH", [self.cell(("ΔH", trial, "", ""), self.head, "h")]))
        return rows

    def _pipe(self, i: int, trial: int) -> Row:
        cells = self.resistance_cells(i, trial, "")
        measures = {"Hp": self.head, "h": self.head, "Q": self.flow, "Q/h": self.ratio}
        wanted = ["Hp"] * (i in self.pumps) + ["h"] + ["Q"] * (i != self.pivot)
        for quantity in wanted + ["Q/h"] * (self.method == "nodal"):
            cells.append(self.cell((quantity, trial, "", self.names[i]), measures[quantity]))
        return Row(f"Pipe {self.names[i]}", cells)

    def _start(self, trial: int) -> Cell:
        if self.pivot is None:
            return self.cells["HJ", trial, "", ""]
        return self.cells["Q", trial, "", self.names[self.pivot]]

    def apply_rules(self, trial: int) -> None:
        if self.method == "trial_and_error":
            self.rules.trial_and_error([self.guess(self._start(trial))])
            return
        start = about(self.guess(self._start(1))) if trial == 1 else UNKNOWN
        if self.pivot is None:
            self.rules.nodal(start)
        else:
            self.rules.rhrm(self.pivot, start)

    def suggestion(self, cell: Cell) -> float:
        if self.pivot is not None:
            return 0.0
        heads = [self._start(trial).own for trial in range(1, cell.trial)]
        with np.errstate(all="ignore"):
            tried = [self.rules.exact(head) for head in heads if not np.isnan(head)]
        return next_guess(tried, "interpolation") if tried else self.branches.middle_head

    def hint(self, cell: Cell) -> str:
        if cell.role != "guess":
            return super().hint(cell)
        if self.pivot is not None:
            return "The usual first flow is zero."
        if cell.trial == 1:
            return "The middle reservoir's level is a good start."
        return "Raise the head if ΣQ was positive, and lower it if ΣQ was negative."

    def closing(self, trial: int) -> list[Cell]:
        return [self._start(trial), self.cells["ΣQ", trial, "", ""]]

    def _flows(self, trial: int) -> list[Cell]:
        return [self.cells["Q", trial, "", name] for name in self.names]

    def verdict(self, trial: int) -> tuple[bool, str]:
        flows = np.array([cell.value for cell in self._flows(trial)]) * self.branches.inward
        head, exact = self.cells["HJ", trial, "", ""].value, self.balanced.head
        found, true = (f"{h / self.head.size:z.2f} {self.head.unit}".strip() for h in (head, exact))
        first = trial if self.method == "trial_and_error" else 1  # guesses cannot diverge
        errors = [abs(self.cells["ΣQ", t, "", ""].own) for t in range(first, trial + 1)]
        result = f"Your head is {found}, and the exact one is {true}."
        return self.judged(trial, "ΣQ", errors, flows, result)

    def sketch(self) -> JunctionSketch:
        return JunctionSketch(self.branches, [self.balanced.head, *self.branches.still_heads])

    def drawn(self, trials: int, converged: bool) -> tuple[float, Floats]:
        begun = (t for t in range(trials, 0, -1) if self.cells["HJ", t, "", ""].entry)
        trial = next(begun, 1)
        return self.cells["HJ", trial, "", ""].own, np.array([c.own for c in self._flows(trial)])
