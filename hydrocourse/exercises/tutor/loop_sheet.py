"""The tutor's table for Hardy Cross's method."""

from collections.abc import Iterable, Sequence

import numpy as np

from hydrocourse.checker.entries import SUM, Entries
from hydrocourse.checker.loops import LoopTable
from hydrocourse.checker.marking import mark_entries
from hydrocourse.checker.pipework import TITLES, Pipework
from hydrocourse.checker.values import Value, about
from hydrocourse.errors import InputError, flag
from hydrocourse.exercises.tutor.cells import Cell, Measure, Row
from hydrocourse.exercises.tutor.sheet import SteadySheet
from hydrocourse.methods.newton import newton_loops
from hydrocourse.methods.shared.loop_equations import LoopEquations
from hydrocourse.methods.shared.loops import Loop
from hydrocourse.methods.shared.student_choices import GivenLoops, GivenValues
from hydrocourse.network import Network
from hydrocourse.units import headed
from hydrocourse.views.tutor_drawings import LoopSketch

_MOST_ROWS = 150


class LoopSheet(SteadySheet):
    title = TITLES["hardy_cross"]

    def __init__(
        self,
        net: Network,
        given: Iterable[str],
        within: float,
        loops: GivenLoops | None = None,
        initial_flows: GivenValues | None = None,
        simultaneous: bool = False,
    ) -> None:
        equations = LoopEquations(net, self.title, loops)
        super().__init__(net, given)
        self.loops, self.signs = equations.loops, equations.signs.toarray()
        if not self.loops:
            raise InputError("The network has no loops, so there is no table. Use hc.branched.")
        if (rows := np.count_nonzero(self.signs)) > _MOST_ROWS:
            raise InputError(
                f"tutor: a trial would have {rows} rows, and the most is {_MOST_ROWS}. "
                "Use hc.hardy_cross."
            )
        self.together = flag("tutor", "simultaneous", simultaneous)
        self.free, self.start = initial_flows is None, equations.starting_flows(initial_flows)
        exact = newton_loops(net).flows
        answer = np.array([exact[link.name] for link in equations.links], np.float64)
        self.describe(Pipework(self.net, "hardy_cross"), answer, within)
        self.facts += [list(self.loops), [k.links for k in self.loops.values()], self.signs]
        self.facts += [self.together, None if self.free else self.start]
        self.firsts: dict[int, tuple[Cell, int]] = {}  # each pipe's first cell, and its sign there
        self.guessed: list[int] = []
        empty = Entries([], [1], self.loops)
        self.marker = mark_entries(self.pipes, "hardy_cross", empty, usual=True)
        self.marker.reading |= {"loops": self.loops, "simultaneous": self.together}
        self.rules = LoopTable(self.marker, self.pipes, {})
        self.tables = [self.rules, self.rules.resistance, self.rules.updates]
        head, flow = self.head, self.flow
        self.slope = Measure(head.unit and f"s/{head.unit}²", head.size / flow.size)
        self.columns = {"Q": headed("Q", flow.unit), **self.resistance_columns()}
        self.columns["h"] = headed("h", head.unit)
        if self.signs[:, list(self.pumps)].any():
            self.columns["Hp"] = headed("Hp", head.unit)
        self.columns["h prime"] = headed("h′", self.slope.unit)
        order = "all at once, at the end of each trial" if self.together else "one after another"
        self.question = "Find the flows. Q and h are positive along each loop."
        self.question += f" Correct the loops {order}." * (len(self.loops) > 1)
        self.question += " Guess the first flows, so that each junction balances." * self.free
        self.question += self.law()

    def rows(self, trial: int) -> list[Row]:
        return [row for name, loop in self.loops.items() for row in self._loop(trial, name, loop)]

    def _loop(self, trial: int, name: str, loop: Loop) -> list[Row]:
        def of_loop(quantity: str, measure: Measure, column: str = "") -> Cell:
            return self.cell((quantity, trial, name, SUM), measure, column)

        places = [self.names.index(pipe) for pipe in loop.links]
        rows = [Row(f"Loop {name}: {loop}")]
        rows += [self._pipe(trial, name, *pipe) for pipe in zip(places, loop.signs, strict=True)]
        sums = [of_loop("h", self.head)]
        if self.pumps.keys() & places:
            sums.append(of_loop("Hp", self.head))
        rows.append(Row("Σ", [*sums, of_loop("h prime", self.slope)]))
        if loop.nodes[0] != loop.nodes[-1]:
            rows.append(Row("Fall", [fall := of_loop("Fall", self.head, "h")]))
            if trial > 1 and fall.is_open:
                fall.role, fall.source = "copy", self.cells["Fall", 1, name, SUM]
        return [*rows, Row("ΔQ", [of_loop("ΔQ", self.flow, "Q")])]

    def _pipe(self, trial: int, loop: str, i: int, sign: int) -> Row:
        name = self.names[i]
        cells = [flow := self.cell(("Q", trial, loop, name), self.flow)]
        if i not in self.firsts:
            self.firsts[i] = flow, sign
            if self.free and self._independent([*self.guessed, i]):
                self.guessed.append(i)
                flow.role = "guess"
        if self.pipes.at(0.0)[i]:
            cells += self.resistance_cells(i, trial, loop)
            cells.append(self.cell(("h", trial, loop, name), self.head))
        if i in self.pumps:
            cells.append(self.cell(("Hp", trial, loop, name), self.head))
        cells.append(self.cell(("h prime", trial, loop, name), self.slope))
        return Row(f"{type(self.equations.links[i]).__name__} {name}", cells)

    def _independent(self, pipes: Sequence[int]) -> bool:
        """Whether continuity lets all of these pipes' flows be chosen."""
        return bool(np.linalg.matrix_rank(self.signs[:, pipes]) == len(pipes))

    def _balanced(self, flows: dict[int, float]) -> np.ndarray:
        """Every flow, by continuity from these."""
        pipes = list(flows)
        change = np.array(list(flows.values())) - self.start[pipes]
        circulating = np.linalg.lstsq(self.signs[:, pipes].T, change, rcond=None)[0]
        balanced = self.start + circulating @ self.signs
        return np.where(np.abs(balanced) < 1e-12 * self.flow.large, 0.0, balanced)

    def _first_flows(self) -> dict[str, Value]:
        """Continuity from the guesses; or, after a slip, from the flows that were written last."""
        chosen = {i: self.guess(self.firsts[i][0]) * self.firsts[i][1] for i in self.guessed}
        flows = self._balanced(chosen) if self.free else self.start
        first = {name: about(flow) for name, flow in zip(self.names, flows, strict=True)}
        written: dict[int, float] = {}
        for i, (cell, sign) in self.firsts.items() if self.free else ():
            if i not in chosen and any(not np.isclose(q, flows[j]) for j, q in written.items()):
                latest: list[int] = []
                for j in [*reversed(written), *chosen]:
                    latest += [j] * self._independent([*latest, j])
                own = self._balanced({j: (chosen | written)[j] for j in latest})[i]
                first[self.names[i]] |= about(own)
            if cell.entry:
                written[i] = cell.own * sign
        return first

    def apply_rules(self, trial: int) -> None:
        if trial == 1:
            self.rules.flows = self._first_flows()
        self.rules.hardy_cross()

    def suggestion(self, cell: Cell) -> float:
        i = self.names.index(cell.key[3])
        number = self.start[i] * self.firsts[i][1] / self.flow.size
        return float(round(number, 1 - self.flow.magnitude)) * self.flow.size

    def _is_first(self, cell: Cell) -> bool:
        return any(cell is first for first, _ in self.firsts.values())

    def hint(self, cell: Cell) -> str:
        if cell.role == "guess":
            return "It is positive along the loop. Continuity then fixes other pipes' flows."
        if self._is_first(cell) and not self.free:
            link, flow = self.net.links[cell.key[3]], self.start[self.names.index(cell.key[3])]
            start, end = (link.start, link.end)[:: -1 if flow < 0 else 1]
            size = f"{self.flow.written(abs(flow))} {self.flow.unit}".strip()
            return f"It is {size} from {start} to {end}, and negative if that is against the loop."
        if cell.key[0] in ("h prime", "ΔQ") and self._is_idle(cell):
            return "Nothing flows in this loop, so take each h′ at 1 m/s."
        return super().hint(cell)

    def _is_idle(self, cell: Cell) -> bool:
        _, trial, name, _ = cell.key
        return not any(self.cells["Q", trial, name, pipe].value for pipe in self.loops[name].links)

    def likeliest(self, cell: Cell, value: Value) -> float:
        if cell.key[0] == "h prime" and self._is_idle(cell):
            return max(span.mid for span in value.spans)
        return value.mid

    def cause(self, cell: Cell) -> str:
        if not self._is_first(cell):
            return ""
        if not self.free:
            return "This is not the first flow that was given."
        flows = self.start.copy()
        for i, (first, sign) in self.firsts.items():
            flows[i] = first.value * sign if first.entry else np.nan
        for node in (link := self.net.links[cell.key[3]]).start, link.end:
            ways = np.array([(k.end == node) - (k.start == node) for k in self.equations.links])
            if junction := self.net.junctions.get(node):
                terms = np.append((ways * flows)[ways != 0], -junction.demand) / self.flow.size
                if abs(terms.sum()) > cell.last_digit / 2:
                    arrives, leaves = terms.clip(0).sum(), (-terms).clip(0).sum()
                    return (
                        f"{node} does not balance: {arrives:.4g} arrives, and {leaves:.4g} leaves."
                    )
        return "With this flow and those above it, a junction does not balance."

    def closing(self, trial: int) -> list[Cell]:
        return [self.cells["ΔQ", trial, name, SUM] for name in self.loops]

    def _corrected(self, trial: int) -> np.ndarray:
        """The flows with which a trial ends."""
        flows, seen = self.start.copy(), set()
        for name, loop in self.loops.items():
            for pipe, sign in zip(loop.links, loop.signs, strict=True):
                if pipe not in seen:
                    flows[self.names.index(pipe)] = self.cells["Q", trial, name, pipe].value * sign
            seen |= set(loop.links)
        return flows + [cell.own for cell in self.closing(trial)] @ self.signs

    def verdict(self, trial: int) -> tuple[bool, str]:
        largest = [max(abs(cell.own) for cell in self.closing(t)) for t in range(1, trial + 1)]
        result = "The drawing has your corrected flows."
        return self.judged(trial, "The largest ΔQ", largest, self._corrected(trial), result)

    def sketch(self) -> LoopSketch:
        return LoopSketch(self.net, self.loops, self.flow.large / 10)

    def drawn(self, trials: int, converged: bool) -> tuple[dict[str, float], str]:
        last = max((c.trial for c in self.cells.values() if c.is_open and c.entry), default=1)
        if converged and all(cell.entry for cell in self.closing(last)):
            return dict(zip(self.names, self._corrected(last).tolist(), strict=True)), ""
        known = [i for i in range(len(self.names)) if not self.free or i not in self.firsts]
        flows = {self.names[i]: float(self.start[i]) for i in known}
        # Between trials, a shared pipe alone would show a correction, and no junction balance.
        between = all(cell.entry for cell in self.closing(last))
        for (quantity, _, name, pipe), cell in self.cells.items():
            shared = name != next((k for k, one in self.loops.items() if pipe in one.links), name)
            if quantity == "Q" and cell.entry and not (between and shared):
                flows[pipe] = cell.own * self.loops[name].signs[self.loops[name].links.index(pipe)]
        unfinished = (c.key[2] for c in self.closing(trials) if not c.entry)
        return flows, next(unfinished, "")
