"""`hc.design_project`: the project in Python, and as a card that needs none."""

from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets

from hydrocourse.errors import InputError, listed, unknown
from hydrocourse.exercises import record
from hydrocourse.exercises.cards import button, image_html, reply_html
from hydrocourse.exercises.page import Page
from hydrocourse.exercises.project import town as spec
from hydrocourse.exercises.project.marker import run_failure
from hydrocourse.exercises.project.report import Assessment, brief, drawing
from hydrocourse.exercises.project.town import STOCK, Design
from hydrocourse.exercises.variants import seed_text
from hydrocourse.exercises.verdict import blank
from hydrocourse.formatting import escaped
from hydrocourse.network import Network
from hydrocourse.transient.result import Transient
from hydrocourse.views.live import Live
from hydrocourse.views.style import Picture

_KEY = "project:town:"
_NO_SEED = "**The lesson's town, which is not saved.** For your own, type a seed and press Enter."
_STALE = "<p><em>This is the reply to your earlier sizes. Press Check again.</em></p>"


def _design(sizes: dict[str, float]) -> Design:
    for name in sizes:
        if name not in STOCK:
            raise unknown("choice", name, STOCK, "The design")
    if missing := [name for name in STOCK if name not in sizes]:
        raise InputError(f"The design has no {listed(missing)}. Give each by name.")
    return {name: stock.size_of(name, sizes[name]) for name, stock in STOCK.items()}


class Project:
    """One town to design for. As a cell's last line it is a card to choose sizes on.

    Sizes are in SI, by the names in `stock`, which lists those on offer.
    """

    def __init__(self, seed: int | str | None = None) -> None:
        self.seed, self.town = seed_text(seed), spec.town_of(seed)
        self.stock = {name: [size * s.scale for size in s.sizes] for name, s in STOCK.items()}

    def statement(self) -> Page:
        return brief(self.town)

    def drawing(self) -> Picture:
        return drawing(self.town)

    def network(self, **sizes: float) -> Network:
        """The design as a network, for `hc.simulate` or any other use."""
        return spec.network(self.town, _design(sizes))

    def check(self, **sizes: float) -> Assessment:
        """Run the design through the day, the fire and the power failure, and cost it."""
        design = _design(sizes)
        result = Assessment(self.town, design)
        state = {name: f"{size:g}" for name, size in design.items()}
        self._keep(state | {"checked": "yes"}, attempt=True, done=result.ok)
        return result

    def power_failure(self, **sizes: float) -> Transient | None:
        """That test alone, unmarked. None if the pump lifts nothing."""
        return run_failure(self.town, _design(sizes))

    def good_design(self) -> dict[str, float]:
        """The sizes with which costs are compared."""
        return {name: s * STOCK[name].scale for name, s in spec.good_design(self.town).items()}

    def _keep(self, state: dict[str, str], **outcome: Any) -> None:
        if self.seed:  # the lesson's own cells solve the worked town, which is no work of yours
            record.update(_KEY + self.seed, f"Design project, seed {self.seed}", state, **outcome)

    def __repr__(self) -> str:
        return repr(self.statement())

    def _ipython_display_(self) -> None:
        ProjectCard(self)._ipython_display_()


class ProjectCard(Live):
    """With no seed of its own, it opens at the town that was last worked on."""

    def __init__(self, project: Project) -> None:
        self._given = self.project = project
        seeds = [key.removeprefix(_KEY) for key in record.entries() if key.startswith(_KEY)]
        look = {"style": {"description_width": "170px"}, "layout": {"width": "270px"}}
        seed = project.seed or "".join(seeds[-1:])
        self.seed = widgets.Text(seed, description="Your seed", continuous_update=False)
        self.choices = {
            name: widgets.Dropdown(
                options=["", *(f"{size:g}" for size in stock.sizes)],
                value="",
                description=f"{stock.label} ({stock.unit})",
                **look,
            )
            for name, stock in STOCK.items()
        }
        self.button = button("Check", self.check, button_style="primary")
        self.brief, self.reply, self.pictures = widgets.HTML(), widgets.HTML(), widgets.HTML()
        self._open()
        self.seed.observe(lambda _: self._open(), "value")
        for choice in self.choices.values():
            choice.observe(self._changed, "value")

    def _open(self) -> None:
        self.project = Project(self.seed.value.strip() or None)
        whose = "**Your town.**" if self.project.seed else _NO_SEED
        self.brief.value = Page(whose, *self.project.statement().blocks)._repr_html_()
        self.brief.value += image_html(self.project.drawing()._repr_mimebundle_())
        state, self._restoring = record.entry(_KEY + self.project.seed).state, True
        for name, choice in self.choices.items():
            choice.value = state[name] if state.get(name) in choice.options else ""
        self._restoring = False
        self.reply.value, self.pictures.value = escaped(record.trouble()), ""
        if state.get("checked") and all(choice.value for choice in self.choices.values()):
            design = {name: float(choice.value) for name, choice in self.choices.items()}
            self._show(Assessment(self.project.town, design))

    def _changed(self, _change: object) -> None:
        """The last reply stays, to choose by, but must not pass for the new design's."""
        if self._restoring:
            return
        self.project._keep({name: c.value for name, c in self.choices.items()} | {"checked": ""})
        if self.pictures.value and not self.reply.value.startswith(_STALE):
            self.reply.value = _STALE + self.reply.value

    def check(self) -> None:
        self.pictures.value = ""
        if empty := [STOCK[name].label for name, c in self.choices.items() if not c.value]:
            self.reply.value = reply_html(blank(f"Still to choose: {', '.join(empty)}."))
            return
        self.reply.value = "<p><em>Running the day, the fire and the power failure…</em></p>"
        sizes = {name: float(c.value) * STOCK[name].scale for name, c in self.choices.items()}
        try:
            self._show(self.project.check(**sizes))
        except Exception as error:  # Jupyter hides a callback's exception
            self.reply.value = f"<p>The design could not be checked. {escaped(error)}</p>"

    def _show(self, result: Assessment) -> None:
        self.reply.value = reply_html(result) + escaped(record.trouble())
        self.pictures.value = "".join(image_html(f._repr_mimebundle_()) for f in result.figures())

    def _widgets(self) -> Sequence[Any]:
        supply = [choice for name, choice in self.choices.items() if name not in spec.MAINS]
        columns = [widgets.VBox(supply), widgets.VBox([self.choices[n] for n in spec.MAINS])]
        sizes = widgets.HBox(columns, layout={"flex_flow": "row wrap"})
        parts = [self.seed, self.brief, sizes, widgets.HBox([self.button]), self.reply]
        return [widgets.VBox([*parts, self.pictures]).add_class("hc-card")]

    def _page(self) -> Page:
        labels = ", ".join(stock.label for stock in STOCK.values())
        return Page(
            "**The design project.**", *brief(self._given.town).blocks, f"Choose: {labels}."
        )

    def _still(self) -> tuple[str, None]:
        return self._page()._repr_html_(), None

    def __repr__(self) -> str:
        return repr(self._page())


def design_project(seed: int | str | None = None) -> Project:
    """Lesson 12's town. A seed, such as a student number, gives a personal one."""
    return Project(seed)
