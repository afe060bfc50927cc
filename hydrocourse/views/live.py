"""Showing widgets so that the page also makes sense with no Python behind it.

A widget dies with its kernel, and JupyterLab then shows "model not found" in its place. So each
one is followed by a still: ordinary text and a picture, which are saved with the notebook. The
live widget's style hides the still, and the still's style hides a dead widget.
"""

import sys
from collections.abc import Sequence
from typing import Any

import ipywidgets as widgets
from IPython import get_ipython
from IPython.display import display

from hydrocourse.views.style import Picture

WIDGET = "application/vnd.jupyter.widget-view+json"
REVIVE = "choose Run ▸ Run All Cells"
Bundle = tuple[dict[str, Any], dict[str, Any]]

_OUTPUT = ":is(.jp-OutputArea-child, .output_area)"
_HIDE_DEAD = ".jp-OutputArea-child:has(+ * .hc-still):not(:has(.hc-live)){display:none}"
_STYLE = f"""
{_OUTPUT}:has(.hc-live) + *, {_OUTPUT}:has(.hc-pictured) + * + *,
body:not(:has(.jp-OutputArea)) .hc-still {{display: none !important}}
.hc-live.jupyter-widgets-disconnected::before {{
  content: "Python has stopped, so this is no longer live. To go on, {REVIVE}.";
  font: bold 14px var(--jp-content-font-family); color: var(--jp-content-font-color1)}}
.hc-live .jupyter-widgets-disconnected::before {{display: none}}
.hc-live.jupyter-widgets-disconnected > * {{opacity: 0.45; pointer-events: none}}
.hc-card {{border-left: 4px solid #0072B2; padding: 2px 12px 8px; max-width: 860px}}
.hc-live .widget-html-content {{line-height: 1.5; min-width: 0; overflow-x: auto;
  font-size: var(--jp-content-font-size1, 14px)}}
.hc-live p, .hc-live pre {{margin: 0.45em 0}}
.hc-live table {{border-collapse: collapse; margin: 0.4em 0}}
.hc-live .dataframe :is(td, th) {{padding: 1px 10px; text-align: right}}
.hc-live .dataframe thead {{border-bottom: 1px solid #888}}
.hc-live .widget-slider [disabled] .noUi-handle {{background: #888 !important}}
.hc-live button:focus-visible {{outline: 2px solid #0072B2; outline-offset: -2px}}
"""


class Live:
    """Widgets that show themselves as a cell's last line. A subclass gives both of their forms."""

    def _widgets(self) -> Sequence[Any]:
        """The live form, top to bottom. The class "hc-card" on a box gives it a card's look."""
        raise NotImplementedError

    def _still(self) -> tuple[str, Bundle | None]:
        """The form with no kernel: HTML, and any picture. `repr` is the same as plain text.

        nbval compares the text, so it holds nothing random and nothing from the progress file.
        """
        raise NotImplementedError

    def _ipython_display_(self) -> None:
        style = widgets.HTML(f"<style>{_STYLE}</style>", layout={"display": "none"})
        box = widgets.VBox([style, *self._widgets()]).add_class("hc-live")
        view = {WIDGET: {"model_id": box.model_id, "version_major": 2, "version_minor": 0}}
        html, picture = self._still()
        text = {
            "text/html": f'<div class="hc-still"><style>{_HIDE_DEAD}</style>\n{html}\n'
            f"<p><em>This is a still copy. To make it live, {REVIVE}.</em></p></div>",
            "text/plain": repr(self),
        }
        if _falls_back_by_itself():
            data, metadata = picture or ({}, {})
            display(data | text | view, metadata=metadata, raw=True)
            return
        display(view | {"text/html": "<div></div>", "text/plain": ""}, raw=True)
        display(text, raw=True)
        if picture:
            box.add_class("hc-pictured")
            display(picture[0], metadata=picture[1], raw=True)


def still_of(figure: Picture, png: bytes | None = None) -> Bundle:
    """A figure for `Live._still`; `png` is its pixels, if they are at hand."""
    if png is None:
        return figure._repr_mimebundle_()
    return {"image/png": png, "text/plain": repr(figure)}, {
        "image/png": {"alt": figure.description}
    }


def _falls_back_by_itself() -> bool:
    """Colab and VS Code lay out their outputs otherwise, so there one output holds every form."""
    return "google.colab" in sys.modules or "__vsc_ipynb_file__" in getattr(
        get_ipython(), "user_ns", {}
    )
