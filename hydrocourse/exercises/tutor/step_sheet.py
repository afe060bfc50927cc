"""The tutor's table for time steps of the method of characteristics."""

from collections.abc import Iterable

import numpy as np

from hydrocourse.checker.characteristics import Line, StepTable
from hydrocourse.checker.entries import Entries
from hydrocourse.checker.marker import Marker
from hydrocourse.checker.marking import MOC
from hydrocourse.errors import InputError, positive, whole
from hydrocourse.exercises.tutor.cells import Cell, Measure, Row
from hydrocourse.exercises.tutor.sheet import Sheet
from hydrocourse.methods.shared.equations import Equations
from hydrocourse.network import Network
from hydrocourse.network.elements import Pipe, Valve
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import area
from hydrocourse.solver.gradient import solve
from hydrocourse.transient.events import Schedule, ValveMovement
from hydrocourse.units import headed
from hydrocourse.views.tutor_drawings import LineSketch

_MOST_REACHES = 10


class StepSheet(Sheet):
    title, word, part, can_give = MOC, "Step", "point", ("B", "R")

    def __init__(
        self,
        net: Network,
        given: Iterable[str],
        wave_speed: float | None = None,
        reaches: int = 2,
        opening: Schedule = 0.0,
    ) -> None:
        pipe, valve, (level, head, outlet), flow = _steady_line(net)
        super().__init__(net, given)
        if wave_speed is None:
            raise InputError(f"{MOC} needs the wave speed in m/s, as in wave_speed=1200.")
        speed, count = positive(MOC, "wave_speed", wave_speed), whole(MOC, "reaches", reaches)
        if count > _MOST_REACHES:
            raise InputError(f"{MOC}: reaches is {count}. By hand, give at most {_MOST_REACHES}.")
        reach, diameter = (pipe.length or 0) / count, pipe.diameter or 0
        self.times = reach / speed * np.arange(self.most_trials + 1, dtype=np.float64)
        openings = ValveMovement(valve.name, opening).sampled(self.times, 1.0).tolist()
        if openings[0] != 1:
            raise InputError(f"{MOC}: the opening at t = 0 is {openings[0]:g}. Start it at 1.")
        heads = np.linspace(level, head, count + 1).tolist()
        b, r = speed / (net.gravity * float(area(diameter))), (level - head) / count / flow**2
        r *= level - head > 1e-9
        self.line = line = Line(heads, flow, outlet, b, r, net.gravity, openings)
        self.marker = Marker(Entries([]), {})
        self.rules = StepTable(self.marker, line)
        self.tables, units = [self.rules], self.units
        self.facts = [heads, flow, outlet, b, r, openings, self.times[1], units.flow]
        self.head = Measure(units.head, units.size("head"), min(b * flow, 99 * units.size("head")))
        self.flow = Measure(units.flow, units.size("flow"), flow)
        self.measures = {"CP": self.head, "CM": self.head, "Cv": self.flow}
        self.measures |= {"Q": self.flow, "H": self.head}
        self.columns = {name: headed(name, m.unit) for name, m in self.measures.items()}
        f = r * 2 * net.gravity * diameter * float(area(diameter)) ** 2 / reach
        length = [
            f"{x / self.head.size:.5g} {units.head}" for x in (speed, reach, diameter, outlet)
        ]
        self.question = (
            f"Find the head and flow at each point, from 0 at the reservoir to {count} at the "
            f"valve. Here a = {length[0]}/s, Δx = {length[1]}, D = {length[2]} and f = {f:.4g}. "
            f"The outlet's level is {length[3]}."
        )

    def heading(self, trial: int) -> str:
        return f"Step {trial}: t = {self.times[trial]:.4g} s, τ = {self.line.openings[trial]:.4g}"

    def rows(self, trial: int) -> list[Row]:
        rows, last = self._beginning() if trial == 1 else [], len(self.line.heads) - 1
        for point in range(last + 1):
            wanted = ["CP"] * (point > 0) + ["CM" if point < last else "Cv", "Q", "H"]
            cells = [self.cell((q, trial, "", str(point)), self.measures[q]) for q in wanted]
            rows.append(Row(f"Point {point}", cells))
        return rows

    def _beginning(self) -> list[Row]:
        rows, head, flow = [Row("The steady state before it")], self.head, self.flow
        for point, level in enumerate(self.line.heads):
            cells = [self.cell((q, 0, "", str(point)), self.measures[q]) for q in "QH"]
            rows.append(
                Row(f"Point {point}", [cells[0].give(self.line.flow), cells[1].give(level)])
            )
        rows.append(Row("The pipe's two constants"))
        for name, measure in (
            ("B", Measure(f"s/{head.unit}²", head.size / flow.size)),
            ("R", Measure(self.units.resistance(2), head.size / flow.size**2)),
        ):
            rows.append(
                Row(headed(name, measure.unit), [self.cell((name, 1, "", ""), measure, "CP")])
            )
        return [*rows, Row("The step")]

    def apply_rules(self, trial: int) -> None:
        self.rules.step(trial)

    def _along(self, quantity: str, trial: int) -> list[Cell]:
        return [self.cells[quantity, trial, "", str(i)] for i in range(len(self.line.heads))]

    def closing(self, trial: int) -> list[Cell]:
        return self._along("Q", trial) + self._along("H", trial)

    def verdict(self, trial: int) -> tuple[bool, str]:
        if self.has_slip(trial):
            return False, f"Step {trial} is complete, but it rests on a slip in an earlier one."
        head = f"{self._along('H', trial)[-1].own / self.head.size:z.2f} {self.head.unit}"
        right = f"Step {trial} is right: at t = {self.times[trial]:.4g} s the valve has {head}."
        return not self.has_slip(self.most_trials), right

    def sketch(self) -> LineSketch:
        return LineSketch(self.line.heads, self.line.impedance * self.line.flow, self.units)

    def drawn(self, trials: int, converged: bool) -> tuple[Floats, ...]:
        trial = next(t for t in range(trials, -1, -1) if any(c.entry for c in self.closing(t)))
        parts = ("H", max(trial - 1, 0)), ("H", trial), ("Q", trial)
        return tuple(np.array([cell.own for cell in self._along(*part)]) for part in parts)


def _steady_line(net: Network) -> tuple[Pipe, Valve, list[float], float]:
    """The pipe and the valve; the heads at the reservoir, the valve and the outlet; the flow."""
    links = Equations(net, MOC).links
    pipes = [k for k in links if isinstance(k, Pipe) and k.length and k.diameter and not k.pump]
    valves = [k for k in links if isinstance(k, Valve)]
    shape = len(pipes), len(valves), len(links), [node.demand for node in net.junctions.values()]
    if shape == (1, 1, 2, [0]) and not pipes[0].check_valve:
        (junction,), steady = net.junctions, solve(net)
        ends = [{link.start, link.end} - {junction} for link in (pipes[0], valves[0])]
        heads = [float(steady.heads[name]) for name in (*ends[0], junction, *ends[1])]
        if len(heads) == 3 and heads[1] > heads[2] + 1e-9:
            return pipes[0], valves[0], heads, abs(float(steady.flows[pipes[0].name]))
    raise InputError(
        f"{MOC}, by hand, needs a reservoir, one pipe with a length and a diameter, a junction "
        "with no demand, and a valve with a loss that leads to a lower reservoir. For other "
        "systems use hc.water_hammer."
    )
