"""The one mechanism behind every slider. `frames` redraws its picture."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import ipywidgets as widgets
from matplotlib.artist import Artist

from hydrocourse.errors import InputError, unknown
from hydrocourse.formatting import escaped
from hydrocourse.views.frames import Frames
from hydrocourse.views.live import Bundle, Live, still_of
from hydrocourse.views.style import Picture

_LABEL = {"description_width": "170px"}


@dataclass(frozen=True)
class Slider:
    """A number from `low` to `high`. `play` adds a button that steps through the range."""

    label: str
    low: float
    high: float
    step: float
    value: float
    play: bool = False

    def widget(self) -> Any:
        decimals = len(f"{self.step:.6f}".rstrip("0").partition(".")[2])
        return widgets.FloatSlider(
            value=self.value,
            min=self.low,
            max=self.high,
            step=self.step,
            readout_format=f".{decimals}f",
            description=self.label,
            style=_LABEL,
            layout={"width": "560px", "max_width": "100%"},
        )


@dataclass(frozen=True)
class Choice:
    """One of a few options, as a row of buttons."""

    label: str
    options: Sequence[Any]
    value: Any

    def widget(self) -> Any:
        return widgets.ToggleButtons(
            options=[(str(option), option) for option in self.options],
            value=self.value,
            description=self.label,
            style=_LABEL | {"button_width": "auto"},
        ).add_class("widget-inline-hbox")  # lines its label up with the sliders'


class Explorer(Live):
    """Controls, a picture that follows them, and a line of text with the picture's numbers.

    `update` takes the controls' values by name, changes the `moving` artists and returns the
    text. Nothing else in the figure may change, axis limits included. It must hold its own data.
    """

    def __init__(
        self,
        figure: Picture,
        moving: Iterable[Artist],
        update: Callable[..., str],
        controls: Mapping[str, Slider | Choice],
    ) -> None:
        self.figure, self._update = figure, update
        self.controls = {name: control.widget() for name, control in controls.items()}
        self._frames = Frames(figure, moving)
        self._image = self._frames.image
        self._text = widgets.HTML()
        self.caption = ""
        self._redraw()
        self._rows = [_row(control, self.controls[name]) for name, control in controls.items()]
        # On a laptop, numbers under the picture would be off the screen.
        self._box = widgets.VBox([*self._rows, self._text, self._image])
        for control in self.controls.values():
            control.observe(self._redraw, "value")

    @property
    def png(self) -> bytes:
        """The picture as it now stands."""
        return bytes(self._image.value)

    def move(self, **values: Any) -> None:
        """Set controls by name, as the hand would."""
        for name, value in values.items():
            if name not in self.controls:
                raise unknown("control", name, self.controls)
            self.controls[name].value = value

    def hold(self, held: bool) -> None:
        """Stop the controls from being moved by hand and hide the caption, or free them."""
        self._text.layout.visibility = "hidden" if held else None
        for row in self._rows:
            for control in getattr(row, "children", [row]):
                control.disabled = held

    def _redraw(self, _change: object = None) -> None:
        try:
            self.caption = self._update(**{n: c.value for n, c in self.controls.items()})
        except Exception as error:
            # Jupyter hides a callback's exception, and a stale picture would pass for an answer.
            self._say(f"The picture could not be updated. {error}")
            if not (isinstance(error, InputError) and _change):
                raise
            return
        self._frames.redraw()
        self._say(self.caption)

    def _say(self, text: str) -> None:
        self.caption = text
        lines = escaped(text).replace("\n", "<br>")
        self._text.value = f'<div style="line-height:1.4;min-height:2.8em">{lines}</div>'

    def __repr__(self) -> str:
        return f"Slider: {self.figure.description}\n{self.caption}"

    def _widgets(self) -> Sequence[Any]:
        return [self._box]

    def _still(self) -> tuple[str, Bundle | None]:
        lines = escaped(repr(self)).replace("\n", "<br>")
        return f"<p>{lines}</p>", still_of(self.figure, self.png)


def _row(control: Slider | Choice, widget: Any) -> Any:
    if not (isinstance(control, Slider) and control.play):
        return widget
    low, step = control.low, control.step
    play = widgets.Play(
        value=round((control.value - low) / step), max=round((control.high - low) / step)
    )
    play.interval = 120
    widgets.link(
        (play, "value"),
        (widget, "value"),
        (lambda frame: low + frame * step, lambda value: round((value - low) / step)),
    )
    return widgets.HBox([widget, play])
