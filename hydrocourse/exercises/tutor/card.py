"""`hc.tutor`: the table, the drawing beside it, and the replies."""

from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import ipywidgets as widgets

from hydrocourse.checker.entries import SUM
from hydrocourse.checker.marking import method_named
from hydrocourse.errors import InputError, not_negative
from hydrocourse.exercises import record
from hydrocourse.exercises.tutor import page
from hydrocourse.exercises.tutor.cells import Cell
from hydrocourse.exercises.tutor.grid import Grid
from hydrocourse.exercises.tutor.junction_sheet import JunctionSheet
from hydrocourse.exercises.tutor.loop_sheet import LoopSheet
from hydrocourse.exercises.tutor.sheet import Sheet
from hydrocourse.exercises.tutor.work import Work
from hydrocourse.formatting import escaped
from hydrocourse.network import Network
from hydrocourse.views.live import Bundle, Live, still_of

_HOW = "Tab marks a cell and moves on. In any cell, type ? for its rule, or = to fill in its row."
_AGAIN, _SURE = "Start again", "Press again to erase"
_MOST_SLIPS_SHOWN, _LONGEST = 2, 60


def tutor(
    net: Network,
    method: str,
    *,
    worked: int = 0,
    given: Iterable[str] | str = (),
    within: float = 0.01,
    **options: Any,
) -> "Tutor":
    """A hand table to fill in. Each cell is marked when it is left, on your own earlier cells.

    `method` is "trial_and_error", "rhrm", "nodal" or "hardy_cross", with that method's own
    `options`, such as `guesses`, `pivot` or `loops`; or "moc", with `wave_speed`, `reaches` and
    `opening`. The first `worked` trials are shown already done. `given` names columns that are
    filled in for you, such as "R". The trials have converged when ΣQ, or every ΔQ, is `within`
    this share of the largest flow.
    """
    count = not_negative("tutor", "worked", worked)
    if not count.is_integer() or count >= Sheet.most_trials:
        raise InputError(
            f"tutor: worked is {count:g}. Give a whole number below {Sheet.most_trials}."
        )
    return Tutor(Work(_sheet(net, method, given, within, options), int(count)))


def _sheet(
    net: Network, method: str, given: Iterable[str], within: float, options: dict[str, Any]
) -> Sheet:
    chosen = {name: value for name, value in options.items() if value is not None}
    if (name := method_named(method, options, or_moc=True)) == "moc":
        from hydrocourse.exercises.tutor.step_sheet import StepSheet

        return StepSheet(net, given, **chosen)
    if name == "hardy_cross":
        return LoopSheet(net, given, within, **chosen)
    return JunctionSheet(net, name, given, within, **chosen)


class Tutor(Live):
    """It shows itself as a cell's last line. Its methods do what the keys and buttons do."""

    def __init__(self, work: Work) -> None:
        self._work, self._sheet, sheet = work, work.sheet, work.sheet
        trials = {sheet.heading(n): rows for n, rows in enumerate(work.trials, 1)}
        self._table = page.lines(trials, sheet.columns)
        self._sketch: Any = sheet.sketch()
        self._drawn = self._news = ""
        self._draw()
        self._picture = still_of(self._sketch.figure, bytes(self._sketch.image.value))
        work.restore()
        self._grid = Grid(work, self._typed, partial(self._guarded, self.add_trial))
        self._replies = widgets.HTML()
        actions = {
            "Rule": lambda: self._at_next(lambda cell: self.enter(cell, "?")),
            "Fill in row": lambda: self._at_next(self.fill_row),
            f"Fill in {sheet.word.lower()}": self.fill_trial,
            _AGAIN: self._ask_to_start_again,
        }
        self._buttons = {text: widgets.Button(description=text) for text in actions}
        for text, button in self._buttons.items():
            button.on_click(lambda _, action=actions[text]: self._guarded(action))
        self._show("")

    @property
    def cells(self) -> list[Cell]:
        """The cells that can be typed in, in the order of working."""
        return self._work.cells()

    @property
    def converged(self) -> bool:
        return self._work.converged

    @property
    def reply(self) -> str:
        """What stands under the drawing."""
        return "\n".join(self._lines())

    @property
    def png(self) -> bytes:
        return bytes(self._sketch.image.value)

    def cell(
        self, quantity: str, of: object = "", loop: str = "", trial: int | None = None
    ) -> Cell:
        """The cell for a pipe or a point; without `of`, for the junction or for a loop's sum.

        By default it is in the last trial, and in the first loop that has it.
        """
        trial = len(self._work.trials) if trial is None else trial
        wanted = quantity.replace("'", " prime").replace("′", " prime"), trial
        for (*what, its_loop, pipe), cell in self._sheet.cells.items():
            if (
                tuple(what) == wanted
                and loop in ("", its_loop)
                and pipe.replace(SUM, "") == str(of)
            ):
                return cell
        place = f" of {of}" * (of != "") + f" in loop {loop}" * bool(loop)
        raise InputError(f"{self._sheet.word} {trial} has no cell {quantity}{place}.")

    def enter(self, cell: Cell, text: object) -> Cell:
        """Type in a cell and leave it. The cell then has its `mark` and `reply`."""
        text, label = str(text).strip()[:_LONGEST], self._label(self._open(cell))
        if text == "=":
            self.fill_row(cell)
        elif text.endswith("?"):
            self._show(f"Rule for {label}: {cell.rule}. {self._sheet.hint(cell)}".strip())
        else:
            self._work.enter(cell, text)
            news = {"right": f"✓ {label} is right.", "chosen": f"• {label} is your guess."}
            news["waiting"] = f"… {label} is not marked."
            self._show(f"{news[cell.mark]} {cell.reply}".strip() if cell.mark in news else "", cell)
        return cell

    def fill_row(self, cell: Cell) -> None:
        self._fill(self._work.row_of(self._open(cell)))

    def fill_trial(self) -> None:
        """Fill in what is left of the last trial."""
        self._fill(self._work.cells(len(self._work.trials)))

    def add_trial(self) -> None:
        self._work.add_trial()
        self._show(
            f"{self._sheet.word} {len(self._work.trials)} is added at the foot of the table."
        )

    def start_again(self) -> None:
        self._work.start_again()
        self._show("")

    def _open(self, cell: Cell) -> Cell:
        if cell not in self.cells:
            raise InputError("That cell cannot be typed in. Take one of this tutor's `cells`.")
        return cell

    def _fill(self, cells: list[Cell]) -> None:
        before = {cell: cell.text for cell in cells}
        self._work.fill(cells)
        changed = [cell for cell in cells if cell.text != before[cell]]
        lines = [f"Your {self._label(c)} was {before[c]}." for c in changed if before[c]]
        if len(cells) <= len(self._sheet.columns):
            lines += [
                f"{cell.symbol} is {cell.text}, by the rule: {cell.rule}." for cell in changed
            ]
        self._show(" ".join(lines) if changed else "There is nothing there to fill in.")

    def _at_next(self, action: Callable[[Cell], object]) -> None:
        """The buttons cannot know where the cursor is, so they take the next cell to do."""
        last = self._work.cells(len(self._work.trials))
        todo = [c for c in last if c.mark in ("slip", "unread", "empty")]
        if todo := todo or [c for c in self.cells if c.mark in ("slip", "unread")]:
            action(todo[0])
        else:
            self._show("No cell is left to do.")

    def _ask_to_start_again(self) -> None:
        if self._buttons[_AGAIN].description == _SURE:
            self.start_again()
        else:
            self._buttons[_AGAIN].description = _SURE

    def _typed(self, cell: Cell, text: str) -> None:
        self._guarded(lambda: self.enter(cell, text))

    def _guarded(self, action: Callable[[], object]) -> None:
        """Jupyter hides a callback's exception, and a cell with no mark would pass for right."""
        try:
            action()
        except InputError as error:
            self._show(str(error))
        except Exception as error:
            self._replies.value = escaped(f"The table could not be marked. {error}")
            raise

    def _label(self, cell: Cell) -> str:
        earlier = f" ({self._sheet.word.lower()} {cell.trial})"
        return cell.label(self._sheet.part) + earlier * (cell.trial < len(self._work.trials))

    def _lines(self) -> list[str]:
        wrong = [cell for cell in self.cells if cell.mark in ("slip", "unread")]
        wrong.sort(key=lambda cell: cell is not self._latest)
        lines = [
            f"{'✗' if cell.mark == 'slip' else '?'} {self._label(cell)}: {cell.reply}"
            for cell in wrong[:_MOST_SLIPS_SHOWN]
        ]
        if more := len(wrong) - len(lines):
            lines[-1] += f" ({more} more to mend.)"
        return list(filter(None, [self._news, *lines, self._work.status, record.trouble()]))

    def _show(self, news: str, latest: Cell | None = None) -> None:
        self._news, self._latest = news, latest
        self._grid.refresh()
        self._buttons[_AGAIN].description = _AGAIN
        lines = "".join(f"<p>{escaped(line)}</p>" for line in self._lines())
        self._replies.value = f'<div class="hc-replies" role="status">{lines}</div>'
        self._draw()

    def _draw(self) -> None:
        numbers = self._sheet.drawn(len(self._work.trials), self.converged)
        if repr(numbers) != self._drawn:
            self._drawn = repr(numbers)
            self._sketch.show(*numbers)

    def _question(self) -> str:
        return f"<p><b>{escaped(self._sheet.title)}.</b> {escaped(self._sheet.question)}"

    def _widgets(self) -> Sequence[Any]:
        how = _HOW + " What is worked stands above: scroll up." * bool(self._work.worked)
        question = widgets.HTML(f"<style>{page.STYLE}</style>{self._question()}<br>{how}</p>")
        left = widgets.VBox([self._grid.widget, widgets.HBox(list(self._buttons.values()))])
        side = widgets.VBox([self._sketch.image, self._replies]).add_class("hc-side")
        both = widgets.HBox([left, side], layout={"flex_flow": "row wrap"})
        return [widgets.VBox([question, both]).add_class("hc-card").add_class("hc-tutor")]

    def _still(self) -> tuple[str, Bundle | None]:
        return f"{self._question()}</p>\n{page.as_html(self._table)}", self._picture

    def __repr__(self) -> str:
        return f"{self._sheet.title}. {self._sheet.question}\n\n{page.as_text(self._table)}"
