"""A stored lesson as a page with no kernel shows it."""

import re
from collections.abc import Callable
from html import escape
from pathlib import Path

import nbformat
from nbformat import NotebookNode

_WIDGET = "application/vnd.jupyter.widget-view+json"
_FOR_JUPYTER = re.compile(
    r"<style>\.jp-.*?</style>|<p><em>This is a still copy\..*?</em></p>", re.S
)


def still_lesson(lesson: Path, address: Callable[[str], str]) -> NotebookNode:
    """No widgets, and each picture described. `address` gives a link to a PNG, from its base64."""
    notebook = nbformat.read(lesson, 4)
    for cell in notebook.cells:
        if cell.cell_type != "code":
            continue
        cell.outputs = [
            output
            for output in cell.outputs
            if "text" in output or (output.get("data") and _WIDGET not in output.data)
        ]
        for output in cell.outputs:
            data = output.get("data", {})
            if "image/png" in data:
                data["text/html"] = _image(output, address(data.pop("image/png")))
            elif "text/html" in data:
                data["text/html"] = _FOR_JUPYTER.sub("", data["text/html"])
    return notebook


def _image(output: NotebookNode, address: str) -> str:
    about = output.metadata.get("image/png", {})
    alt = about.get("alt") or output.data.get("text/plain", "").removeprefix("Figure: ")
    width = f' width="{about["width"]}"' if "width" in about else ""
    return f'<img src="{address}" alt="{escape(alt)}"{width} loading="lazy" style="max-width:100%">'
