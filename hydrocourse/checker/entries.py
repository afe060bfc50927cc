"""The numbers of a hand calculation, each with its role. The rules see nothing else.

A reader finds the entries in a student's table, but they can as well be built in code:

>>> import hydrocourse as hc
>>> from hydrocourse.checker.marking import Pipework, mark_entries
>>> guess = Entry("HJ", trial=1, number=90)
>>> flow = Entry("Q", trial=1, number=82, step=1, pipe="2", size=0.001)
>>> pipes = Pipework(hc.example("three-reservoirs"), "trial_and_error")
>>> marker = mark_entries(pipes, "trial_and_error", Entries([guess, flow]))
>>> marker.slips[flow].cause
'The sign is wrong: water runs from the higher head to the lower.'
>>> cell = marker.expected["Q", 1, "", "3"]
>>> cell.rule, round(cell.value.mid, 3)
('Q = ±√(|h| / R)', -0.134)

`mark_entries(pipes, method, entries, **options)` returns a `Marker`, of which these are for use:

- `slips`: the `Slip` of each wrong entry. `checked`: the entries that could be judged.
- `expected[quantity, trial, loop, pipe]`: for every cell passed, filled or empty and in the order
  of working, its rule and the value in SI that the student's earlier cells give. The value is
  false where the cell is a free choice, or rests on one that has not been made.
- `notes`: the habits that were found, such as when R is renewed. `usual=True` allows none.

| Table | `pipe` | Quantities |
|---|---|---|
| One junction; `loop` is "" | "" | HJ, ΣQ, Σ(Q/h), ΔH |
| | a link's name | f, R, Hp, h, Q, Q/h |
| Hardy Cross; `loop` is the loop's name | a link's name | f, R, Q, h, Hp, h/Q, h prime, ΔQ, new Q |
| | `SUM` | h, Hp, h/Q, h prime, Fall, ΔQ |

`junction` and `loops` also mark part sums and corrected values, where a table has them.
Flow is positive into the junction, or along the loop. `Entries(..., trials=[1, 2])` passes through
trials that have no entry yet, and Hardy Cross's table needs its `loops` by name.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from hydrocourse.checker.values import Value, about
from hydrocourse.methods.shared.loops import Loop

SUM = "Σ"
Key = tuple[str, int, str, str]  # quantity, trial, loop, pipe


@dataclass(frozen=True, eq=False)
class Entry:
    """A number as written. `number` times `size` is in SI.

    `step` is the worth of its last digit, in its own unit. A guess of 130 may be exact though a
    result of 130 is not, and `step_if_chosen` is for that. An `unsigned` number gives only a size.
    `column` is what a message calls the cell.
    """

    quantity: str
    trial: int
    number: float
    step: float = 0.0
    loop: str = ""
    pipe: str = ""
    size: float = 1.0
    column: str = ""
    step_if_chosen: float = 0.0
    unsigned: bool = False

    @property
    def written(self) -> Value:
        """All that the number may stand for, in SI."""
        return about(self.number, self.step / 2) * self.size


@dataclass
class Entries:
    """A table's entries. `head` and `flow` name the units in which the student works.

    A reader may give the values of α that are `stated` for each trial, and say that the network is
    only made up.
    """

    entries: Sequence[Entry]
    trials: Sequence[int] = ()
    loops: Mapping[str, Loop] = field(default_factory=dict)
    head: str = "m"
    flow: str = "m³/s"
    label: str = "The table"
    stated: Mapping[int, Sequence[float]] = field(default_factory=dict)
    has_network: bool = True

    def __post_init__(self) -> None:
        self.trials = sorted({*self.trials, *(entry.trial for entry in self.entries)})
        self._found: dict[Key, list[Entry]] = {}
        for e in self.entries:
            self._found.setdefault((e.quantity, e.trial, e.loop, e.pipe), []).append(e)
        self._quantities = {entry.quantity for entry in self.entries}

    def find(self, quantity: str, trial: int, pipe: str = "", loop: str = "") -> list[Entry]:
        return self._found.get((quantity, trial, loop, pipe), [])

    def has(self, *quantities: str) -> bool:
        return not self._quantities.isdisjoint(quantities)
