"""An exercise as a card to answer on, and a prediction to make before a slider is moved."""

import base64
import html
from collections.abc import Callable, Sequence
from functools import partial
from typing import Any

import ipywidgets as widgets

from hydrocourse.errors import InputError
from hydrocourse.exercises import record
from hydrocourse.exercises.catalogue import Exercise, Question
from hydrocourse.exercises.marking import Calculate, Choose
from hydrocourse.exercises.page import Block, Page
from hydrocourse.exercises.verdict import Verdict
from hydrocourse.formatting import escaped
from hydrocourse.views.live import Bundle, Live
from hydrocourse.views.sliders import Explorer
from hydrocourse.views.style import GREEN, GREY, RED

_ROW = {"align_items": "center", "flex_flow": "row wrap"}
_TRY = "Now move the sliders or buttons to the case in the question. Then press Explain."


def button(text: str, action: Callable[[], object], **options: Any) -> Any:
    made = widgets.Button(description=text, layout={"width": "auto", "flex": "none"}, **options)
    made.on_click(lambda _: action())
    return made


def _box(action: Callable[[], object], label: str) -> Any:
    """A box whose text is sent when Enter is pressed, or when it is left."""
    box = widgets.Text(placeholder=label, continuous_update=False, layout={"width": "150px"})
    box.observe(lambda _: action(), "value")
    return box


def _text(*blocks: Block) -> Any:
    return widgets.HTML(Page(*blocks)._repr_html_())


def reply_html(page: Page) -> str:
    colour = GREY
    if isinstance(page, Verdict) and page.marked:
        colour = GREEN if page.ok else RED
    style = f"border-left:3px solid {colour};background:{colour}18;padding:1px 10px;margin:4px 0"
    return f'<div role="status" style="{style}">{page._repr_html_()}</div>'


def image_html(picture: Bundle | None) -> str:
    if not picture:
        return ""
    png, about = picture[0]["image/png"], picture[1]["image/png"]
    return (
        f'<img src="data:image/png;base64,{base64.b64encode(png).decode()}" '
        f'alt="{html.escape(about["alt"])}" style="width:{about["width"]}px;max-width:100%">'
    )


def _options(question: Choose, choose: Callable[[str], object]) -> tuple[dict[str, Any], list[Any]]:
    """A button for each option, and the rows that hold them beside their text."""
    buttons = {k: button(f"({k})", partial(choose, k)) for k in question.lettered}
    rows = [
        widgets.HBox([buttons[k], _text(option.text)], layout={"align_items": "center"})
        for k, option in question.lettered.items()
    ]
    return buttons, rows


def _press(buttons: dict[str, Any], letter: str) -> None:
    for key, one in buttons.items():
        one.button_style = "primary" if key == letter else ""


class Card(Live):
    """The card comes back as it was left: with its numbers, its answers and its hints."""

    def __init__(self, exercise: Exercise) -> None:
        self.exercise, self.frame = exercise, widgets.VBox().add_class("hc-card")
        self._lay_out()

    def _lay_out(self) -> None:
        exercise, state = self.exercise, record.entry(self.exercise.key).state
        if state.get("seed", "").strip():
            exercise.pose(state["seed"])
        drawn = not isinstance(exercise, Question)
        self._picture = exercise.drawing()._repr_mimebundle_() if drawn else None
        self.reply, self.help, self._trouble = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self._steps, self._hints = widgets.VBox(), widgets.HTML()
        self._rows: list[tuple[Any, Any, Any]] = []
        self._marked: str | None = None
        self._restoring = True
        self.buttons = {text: button(text, action) for text, action in self._actions().items()}
        rows = [
            widgets.HTML(exercise.story()._repr_html_() + image_html(self._picture)),
            *self._asking(),
        ]
        self.frame.children = [*rows, self.reply, self._hints, self._steps, self.help]
        self.frame.children += (self._trouble,)
        self._restore(state)
        self._restoring = False
        self._keep()

    def _actions(self) -> dict[str, Callable[[], None]]:
        exercise, is_short = self.exercise, isinstance(self.exercise, Question)
        offered = {
            "Hint": (self.hint, exercise.hints),
            "Step by step": (self.open_steps, len(exercise.steps) > 1),
            "Solution": (self.solve, not (is_short and exercise.kind == "choose")),
            "New numbers": (self.renew, exercise.given and exercise.kind != "write"),
        }
        return {text: action for text, (action, wanted) in offered.items() if wanted}

    def _asking(self) -> list[Any]:
        question, buttons = self.exercise.question, list(self.buttons.values())
        if isinstance(question, Choose):
            self.options, rows = _options(question, self.check)
            return [_text(f"**{question.ask}**"), *rows, widgets.HBox(buttons, layout=_ROW)]
        prompt = _text(*question.prompt())
        if not isinstance(question, Calculate):
            return [prompt, widgets.HBox(buttons, layout=_ROW)]
        self.box = _box(self.check, "Your answer")
        self.buttons["Check"] = button("Check", self.check, button_style="primary")
        line = [self.box, widgets.Label(question.unit), self.buttons["Check"], *buttons]
        return [prompt, widgets.HBox(line, layout=_ROW)]

    def _restore(self, state: dict[str, str]) -> None:
        if (answer := state.get("answer")) and self.exercise.kind == "choose":
            self.check(answer)
        elif answer and self.exercise.steps:
            self.box.value = answer
        for _ in state.get("hints", "")[: len(self.exercise.hints)]:
            self.hint()
        for step in self.exercise.steps:
            if (text := state.get(f"step {step.symbol}")) and "Step by step" in self.buttons:
                self.open_steps()
                self._rows[self.exercise.steps.index(step)][1].value = text

    def _keep(self, **state: str) -> None:
        if state and not self._restoring:
            record.update(self.exercise.key, self.exercise.title, state)
        self._trouble.value = escaped(record.trouble())

    def check(self, letter: str | None = None) -> None:
        text = self.box.value if letter is None else letter
        if text == self._marked:  # a click on Check also leaves the box
            return
        self._marked, exercise = text, self.exercise
        verdict = exercise.question.mark(text) if self._restoring else exercise.check(text)
        self.reply.value = reply_html(verdict)
        if letter:
            _press(self.options, letter)
        elif verdict.marked and not verdict.ok and (verdict.causes[1:] or not verdict.telling):
            self.open_steps()
        self._keep()

    def hint(self) -> None:
        shown = self.exercise.hints_shown if self._hints.value else 0
        self._hints.value = reply_html(self.exercise.hint(shown + 1))
        self.buttons["Hint"].disabled = self.exercise.hints_shown == len(self.exercise.hints)
        self._keep(hints="+" * self.exercise.hints_shown)

    def solve(self) -> None:
        self.help.value = "" if self.help.value else reply_html(self.exercise.solution())
        self._keep(solution="seen")

    def renew(self) -> None:
        exercise, state = self.exercise, record.entry(self.exercise.key).state
        stem, _, count = str(exercise.seed or "").partition("~")
        seed = f"{stem}~{int(count) + 1 if count.isdecimal() and len(count) < 9 else 1}"
        kept = {"seed": seed, "unaided": state.get("unaided", "")}
        record.update(exercise.key, exercise.title, kept, clear=True)
        self._lay_out()

    def open_steps(self) -> None:
        if self._rows or len(self.exercise.steps) < 2:
            return
        for place, step in enumerate(self.exercise.steps):
            box, reply = _box(partial(self._check_step, place), f"Step {place + 1}"), widgets.HTML()
            label = _text(step.ask)
            label.layout.width = "min(390px, 100%)"
            line = widgets.HBox([label, box, widgets.Label(step.unit)], layout=_ROW)
            self._rows.append((widgets.VBox([line, reply]), box, reply))
        lead = "**Step by step.** Type your own value for each, and press Enter. You may skip one."
        self._steps.children = [_text(lead), *(row for row, _, _ in self._rows)]

    def _check_step(self, changed: int) -> None:
        """Every later step is marked again, as it rests on this one."""
        steps = self.exercise.steps
        for place in range(changed, len(steps)):
            step, (_, box, reply) = steps[place], self._rows[place]
            verdict = step.check(box.value)
            reply.value = reply_html(verdict) if box.value.strip() else ""
            if place == changed and not self._restoring:
                self.exercise.note(verdict, {}, final=False)
                self._keep(**{f"step {step.symbol}": box.value[:200]})
        if steps[-1].right and not self._restoring:
            self.box.value = self._rows[-1][1].value
            last = self._rows[-1][2]
            last.value = reply_html(Verdict("**Correct.** That is the answer.", ok=True))

    def _widgets(self) -> Sequence[Any]:
        return [self.frame]

    def _still(self) -> tuple[str, Bundle | None]:
        return self.exercise.statement()._repr_html_(), self._picture

    def __repr__(self) -> str:
        return repr(self.exercise)


class Prediction(Live):
    """The slider is held until an answer is picked, and Explain until the slider is moved."""

    def __init__(self, name: str, slider: Explorer) -> None:
        self.asked, self.slider = Question(name), slider
        if not (isinstance(self.asked.question, Choose) and isinstance(slider, Explorer)):
            raise InputError("hc.predict needs a question with options, and a views.explore_ call.")
        self._choose = self.asked.question
        self.options, rows = _options(self._choose, self.pick)
        self._next, self.reply = widgets.HTML(), widgets.HTML()
        self.explain = button("Explain", self._settle, disabled=True)
        heading = _text(f"**Predict. {self._choose.ask}**")
        ending = widgets.HBox([self.explain]), self.reply
        self.frame = widgets.VBox([heading, *rows, self._next, *slider._widgets(), *ending])
        self.frame.add_class("hc-card")
        self._picked, saved = "", record.entry(self.asked.key)
        self.pick(saved.state.get("answer", ""))
        if saved.done and self._picked:
            self._explain()
        for control in slider.controls.values():
            control.observe(self._moved, "value")

    def pick(self, letter: str) -> None:
        if self.reply.value:  # it is settled. Disabled buttons are hard to read in a dark theme
            return
        self._picked = letter if letter in self.options else ""
        _press(self.options, letter)
        self.slider.hold(not self._picked)
        told = _TRY if self._picked else "Pick one to free the slider."
        self._next.value = f"<em>{told}</em>"

    def _moved(self, _change: object) -> None:
        self.explain.disabled = not self._picked

    def _settle(self) -> None:
        if not (self.explain.disabled or self.reply.value):
            self.asked.check(self._picked)
            record.update(self.asked.key, self.asked.title, done=True)
            self._explain()

    def _explain(self) -> None:
        verdict = self._choose.mark(self._picked)
        opening = f"**Your prediction, ({self._picked}), {'holds' if verdict else 'fails'}.**"
        blocks = [" ".join([opening, *(cause.advice for cause in verdict.causes)])]
        answer = [] if verdict else [f"**What happens:** {self._choose.key()}"]
        page = Verdict(*blocks, *answer, *self._choose.reasons, ok=verdict.ok)
        self.reply.value = reply_html(page) + escaped(record.trouble())
        self._next.value = "<em>The explanation is under the picture.</em>"
        self.explain.layout.display = "none"

    def _widgets(self) -> Sequence[Any]:
        return [self.frame]

    def _still(self) -> tuple[str, Bundle | None]:
        picture = self.slider._still()[1]  # its caption might give the answer away
        text = f"<p>Slider: {escaped(self.slider.figure.description)}</p>"
        folded = self.asked.solution()._repr_html_()
        return (
            f"<p><strong>Predict.</strong></p>{self.asked.statement()._repr_html_()}\n<details>"
            f"<summary>The explanation, if you cannot move the slider</summary>{folded}</details>"
            f"\n{text}"
        ), picture

    def __repr__(self) -> str:
        return f"{self.slider!r}\n\nPredict. {self.asked!r}"


def predict(name: str, slider: Explorer) -> Prediction:
    """A lesson's question, to be answered before the `slider` that settles it can be moved."""
    return Prediction(name, slider)
