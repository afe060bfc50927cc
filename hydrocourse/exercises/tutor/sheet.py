"""What the tutor needs of a method: its rows, its rules, its drawing and its test of the end."""

from collections.abc import Iterable, Sequence
from copy import copy
from typing import Any

import numpy as np

from hydrocourse.checker.entries import Entries, Key
from hydrocourse.checker.marker import Marker
from hydrocourse.checker.pipework import Pipework
from hydrocourse.checker.values import Value
from hydrocourse.errors import InputError, positive, unknown
from hydrocourse.exercises.tutor.cells import Cell, Measure, Row
from hydrocourse.network import Network
from hydrocourse.network.elements import Pipe
from hydrocourse.physics import Floats
from hydrocourse.physics.laws import DarcyWeisbach
from hydrocourse.units import headed
from hydrocourse.views.frames import Frames

State = list[dict[str, Any]]
_NEAR = 0.02  # of the largest flow: as near to the answer as rounded resistances are sure to come


class Sheet:
    """A subclass sets the attributes below, and writes the methods that are left open."""

    title: str
    question: str
    columns: dict[str, str]  # each quantity's heading, in order
    facts: list[Any]  # all that sets this table apart from another, for the progress file
    marker: Marker
    tables: list[Any]  # the checker's objects that carry values from one trial to the next
    readings: Sequence[dict[str, Any]] = ({},)  # ways to work a trial; the first is the course's
    word, part, most_trials = "Trial", "pipe", 30
    can_give: tuple[str, ...] = ("R", "Hp", "Fall")

    def __init__(self, net: Network, given: Iterable[str] | str) -> None:
        self.net, self.units = net.copy(), net.units.by_hand
        self.given = [given] if isinstance(given, str) or not np.iterable(given) else list(given)
        for name in self.given:
            if name not in self.can_give:
                raise unknown("column to give", name, self.can_give, "tutor")
        self.cells: dict[Key, Cell] = {}

    def rows(self, trial: int) -> list[Row]:
        """A trial's rows, with their cells in the order of working."""
        raise NotImplementedError

    def apply_rules(self, trial: int) -> None:
        raise NotImplementedError

    def suggestion(self, cell: Cell) -> float:
        """A guess to stand in for one that the student has not made."""
        raise NotImplementedError

    def closing(self, trial: int) -> list[Cell]:
        """The cells with which a trial is complete."""
        raise NotImplementedError

    def verdict(self, trial: int) -> tuple[bool, str]:
        """Whether a complete trial, which has no slip, ends the work; and what to say."""
        raise NotImplementedError

    def sketch(self) -> Frames:
        raise NotImplementedError

    def drawn(self, trials: int, converged: bool) -> tuple[Any, ...]:
        """The arguments of the sketch's `show`."""
        raise NotImplementedError

    def heading(self, trial: int) -> str:
        return f"{self.word} {trial}"

    def likeliest(self, cell: Cell, value: Value) -> float:
        """Of the values that would pass, the one to fill in."""
        return value.mid

    def hint(self, cell: Cell) -> str:
        """What to add to a cell's rule."""
        return ""

    def cause(self, cell: Cell) -> str:
        """Why a cell is wrong, if no usual mistake explains it."""
        return ""

    def cell(self, key: Key, measure: Measure, column: str = "") -> Cell:
        role: Any = "follows" if key[0] in self.given else "ask"
        self.cells[key] = Cell(key, measure, column or key[0], role)
        return self.cells[key]

    def guess(self, cell: Cell) -> float:
        return cell.own if cell.entry else self.suggestion(cell)

    def has_slip(self, last: int) -> bool:
        """Whether a cell is wrong in any trial up to the `last`."""
        return any(cell.mark == "slip" and cell.trial <= last for cell in self.cells.values())

    def state(self) -> State:
        """What the rules carry on with. With it a trial is marked without those before it."""
        return [_copied(vars(table)) for table in self.tables]

    def mark(self, trial: int, cells: Iterable[Cell], state: State, habits: dict[str, Any]) -> None:
        for table, saved in zip(self.tables, state, strict=True):
            vars(table).update(_copied(saved))
        marker, units = self.marker, self.units
        entries = [cell.entry for cell in cells if cell.entry]
        marker.table = Entries(entries, trials=[trial], head=units.head, flow=units.flow)
        marker.reading |= habits
        marker.slips, marker.checked, marker.expected = {}, set(), {}
        with np.errstate(all="ignore"):
            self.apply_rules(trial)


def _copied(values: dict[str, Any]) -> dict[str, Any]:
    return {k: copy(v) if isinstance(v, list | dict | set) else v for k, v in values.items()}


class SteadySheet(Sheet):
    """What the junction methods and Hardy Cross have in common."""

    def describe(self, pipes: Pipework, answer: Floats, within: float) -> None:
        self.pipes, self.answer, self.names = pipes, answer, pipes.names
        self.equations = equations = pipes.equations
        self.pumps, losses = pipes.losses.pumps, pipes.losses
        self.within = positive("tutor", "within", within)
        if self.within >= 1:
            raise InputError(f"tutor: within is {within:g}. Give a share, such as 0.01 for 1 %.")
        usual, units = losses.first_flows, self.units
        self.varies = ~np.isclose(losses.resistance(usual), losses.resistance(3 * usual), 1e-9, 0)
        still = np.abs(answer).max() < 1e-3 * usual.min()
        flow = float(usual.min() if still else np.abs(answer).max())
        loss = float(np.abs(losses.without_pumps(answer)[0]).max())
        if still or not loss or (units.head and loss > units.size("head")):
            loss = 10 * units.size("head")  # three decimals, as the lessons print heads
        self.flow = Measure(units.flow, units.size("flow"), flow)
        self.head = Measure(units.head, units.size("head"), loss)
        self.facts = [self.names, equations.start, equations.end, equations.demands, units.flow]
        self.facts += [equations.fixed_heads, losses.at(usual), losses.at(3 * usual), self.within]

    def resistance_measure(self, name: str) -> Measure:
        n = self.pipes.exponents[self.pipes.index[name]]
        return Measure(self.units.resistance(n), self.head.size / self.flow.size**n)

    def has_f(self, i: int) -> bool:
        """Whether a link's f changes with its flow, and is the student's to work out."""
        link = self.pipes.links[i]
        rough = self.pipes.parts[i][0] and getattr(link, "friction_factor", None) is None
        return bool(rough and self.varies[i] and "R" not in self.given)

    def resistance_columns(self) -> dict[str, str]:
        units = {self.resistance_measure(name).unit for name in self.names}
        f = {"f": "f"} if any(map(self.has_f, range(len(self.names)))) else {}
        return f | {"R": headed("R", units.pop() if len(units) == 1 else "")}

    def resistance_cells(self, i: int, trial: int, loop: str) -> list[Cell]:
        """f and R. An R that does not change with the flow is asked for once, unless stated."""
        name, link = self.names[i], self.equations.links[i]
        first = next((c for k, c in self.cells.items() if (k[0], k[3]) == ("R", name)), None)
        cells = [self.cell(("f", trial, loop, name), Measure())] if self.has_f(i) else []
        cell = self.cell(("R", trial, loop, name), self.resistance_measure(name))
        stated = getattr(link, "resistance", 0) is not None and not getattr(link, "minor_loss", 0)
        if not self.varies[i] and (stated or "R" in self.given):
            cell.give(self.pipes.at(0.0)[i])
            cell.write(cell.text if "." not in cell.text else f"{float(cell.text):.12g}")
        elif not self.varies[i] and first:
            cell.role, cell.source = "copy", first
        return [*cells, cell]

    def law(self) -> str:
        """A sentence on the loss, if it is not h = R Q|Q| with a fixed R."""
        powers, law = set(self.pipes.exponents), self.net.law
        text = f" The exponent n is {max(powers):g}." if len(powers) == 1 and powers != {2} else ""
        if isinstance(law, DarcyWeisbach) and any(map(self.has_f, range(len(self.names)))):
            text += f" Take f from the {str(law.friction).title()} formula."
        return text

    def hint(self, cell: Cell) -> str:
        quantity, _, _, name = cell.key
        link, units = self.net.links.get(name), self.net.units
        if quantity not in ("f", "R") or not isinstance(link, Pipe):
            return ""
        law = self.net.law
        data = [
            f"{symbol} = {units.written(value, kind)}"
            for symbol, kind, value in (
                ("L", "length", link.length),
                ("D", "diameter", link.diameter),
                ("ε", "roughness", link.roughness if isinstance(law, DarcyWeisbach) else None),
            )
            if value
        ]
        fixed_f = link.friction_factor or getattr(law, "friction", None)
        numbers = {"f": None if isinstance(fixed_f, str) else fixed_f, "ΣK": link.minor_loss}
        if not isinstance(law, DarcyWeisbach):
            numbers["n" if law.exponent == 2 else "C"] = link.roughness
        data += [f"{symbol} = {value:g}" for symbol, value in numbers.items() if value]
        return f"Here {', '.join(data)}." if data else ""

    def judged(
        self, trial: int, what: str, errors: list[float], flows: Floats, result: str
    ) -> tuple[bool, str]:
        """The student's own test, and then one against the answer, which a slip can keep off."""
        large = self.flow.large
        share = errors[-1] / max(np.abs(flows).max(), large / 10)
        opening = f"{what} is {_percent(share)} of the largest flow"
        if share > self.within and _percent(share) == _percent(self.within):
            opening = f"{what} is just over {_percent(share)} of the largest flow"
        if share > self.within and len(errors) > 3 and min(errors[-3:]) > 0.9 * min(errors[:-3]):
            return False, f"{opening}, and is not falling. The method may not converge here."
        if not share <= self.within:
            return False, f"{opening}. Add trials until it is within {_percent(self.within)}."
        if backwards := self.equations.backward_flows(self.answer):
            return False, " ".join([f"{opening}, but this is no answer.", *backwards])
        if (gap := np.abs(flows - self.answer).max() / large) > max(2 * self.within, _NEAR):
            slips = self.has_slip(trial)
            remedy = "Mend the slip in the earlier trials." if slips else "Add a trial."
            return False, f"{opening}, but a flow is {_percent(gap)} from the answer. {remedy}"
        return True, f"Converged. {opening}. {result}"


def _percent(share: float) -> str:
    return f"{100 * share:.2g} %" if 1e-4 <= share < 0.1 else f"{100 * share:.0f} %"
