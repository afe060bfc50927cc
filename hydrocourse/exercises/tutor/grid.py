"""The widgets of the tutor's table. Their order on the page is the order of working.

A mark changes only a box's class and label, and a new trial only adds to the end, so the keyboard's
focus stays where it is. The button that adds a trial becomes its heading, and Tab leads on from it.
"""

import re
from collections.abc import Callable
from typing import Any

import ipywidgets as widgets

from hydrocourse.exercises.tutor import page
from hydrocourse.exercises.tutor.cells import Cell
from hydrocourse.exercises.tutor.work import Work
from hydrocourse.formatting import escaped


class Grid:
    """`typed` is called with a cell and its text when it is left, and `add` for a new trial."""

    def __init__(
        self, work: Work, typed: Callable[[Cell, str], None], add: Callable[[], None]
    ) -> None:
        self._work, self._typed, self._add = work, typed, add
        columns = work.sheet.columns
        places = {"label": "1", "part": "1 / auto / -1"} | {
            c: str(i) for i, c in enumerate(columns, 2)
        }
        # grid_column would be lost: the browser clears it along with an unset grid_area.
        self._places = {
            name: widgets.Layout(grid_area=f"auto / {at}") for name, at in places.items()
        }
        self.boxes: dict[Cell, Any] = {}
        self._shown: dict[Cell, tuple[str, str]] = {}
        self._worked = [
            widgets.HTML(page.worked(work.sheet.heading(trial), rows, columns))
            for trial, rows in enumerate(work.trials[: work.worked], 1)
        ]
        self._worked.append(widgets.HTML(f"<b>{escaped(work.sheet.heading(work.worked + 1))}</b>"))
        self._blocks: list[Any] = []  # for each open trial, its cells and the button after them
        self._sheet = widgets.VBox().add_class("hc-sheet")
        self.widget = widgets.VBox([widgets.HTML(page.headings(columns)), self._sheet])

    def refresh(self) -> None:
        work = self._work
        self._match_trials()
        for cell, box in self.boxes.items():
            before, now = self._shown.get(cell, ("", "")), (cell.text, cell.mark)
            if not cell.is_open:
                box.value = f'<div class="hc-number">{page.shown(cell.text)}</div>'
            elif now != before or box.value != cell.text:
                self._shown[cell] = now
                # Some releases of ipywidgets read a description as HTML.
                label = re.sub(r"[<>&$\\]", " ", cell.label(work.sheet.part))
                with box.hold_sync():
                    box.value = cell.text
                    box.description = f"{work.sheet.word} {cell.trial}, {label}: {cell.mark}"
                    box.remove_class(f"hc-{before[1]}").add_class(f"hc-{cell.mark}")

    def _match_trials(self) -> None:
        work, sheet = self._work, self._work.sheet
        count = len(work.trials) - work.worked
        if 2 * count == len(self._blocks):
            return
        del self._blocks[2 * count :]
        self.boxes = {c: box for c, box in self.boxes.items() if c.trial <= len(work.trials)}
        for trial in range(work.worked + len(self._blocks) // 2 + 1, len(work.trials) + 1):
            button = widgets.Button()
            button.on_click(lambda pressed: pressed is self._blocks[-1] and self._add())
            self._blocks += [self._block(trial), button]
        for trial, button in enumerate(self._blocks[1::2], work.worked + 2):
            last = trial > len(work.trials)
            button.description = (
                f"Add {sheet.word.lower()} {trial}" if last else sheet.heading(trial)
            )
            old, new = ("hc-heading", "hc-next") if last else ("hc-next", "hc-heading")
            button.remove_class(old).add_class(new)
        self._sheet.children = [*self._worked, *self._blocks]

    def _block(self, trial: int) -> Any:
        children = []
        for row in self._work.trials[trial - 1]:
            kind, place = ("hc-name", "label") if row.cells else ("hc-part", "part")
            text = f'<div class="{kind}">{escaped(row.label)}</div>'
            children += [widgets.HTML(text, layout=self._places[place]), *map(self._box, row.cells)]
        layout = {"grid_template_columns": page.template(self._work.sheet.columns)}
        return widgets.GridBox(children, layout=layout).add_class("hc-grid")

    def _box(self, cell: Cell) -> Any:
        layout = self._places[cell.column]
        if cell.is_open:
            hint = "guess" if cell.role == "guess" else "\u200b"
            box = widgets.Text(placeholder=hint, continuous_update=False, layout=layout)
            box.observe(
                lambda change: change.new == cell.text or self._typed(cell, change.new), "value"
            )
            box.add_class("hc-cell")
        else:
            box = widgets.HTML(layout=layout)
        self.boxes[cell] = box
        return box
