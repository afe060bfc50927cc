"""Run a lesson's cells in a fresh kernel and get at its sliders, for the tests and benchmarks."""

import json
import sys
import tempfile
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path
from typing import Any

import nbformat
from IPython import get_ipython
from jupyter_client import AsyncKernelManager
from jupyter_client.kernelspec import KernelSpecManager
from nbclient import NotebookClient
from nbformat import NotebookNode

from hydrocourse.commands.workbook_copy import copy_workbook
from tools import ROOT

# A first cell, after which the kernel can import from the checkout and `explorers` fills up.
RECORD_EXPLORERS = f"""
import os as _os, sys as _sys
_os.environ["HYDROCOURSE_PROGRESS"] = "off"
_sys.path.insert(0, {str(ROOT)!r})
__import__("tools.lessons").lessons.record_explorers()
"""

explorers: dict[tuple[str, str], Any] = {}  # by the cell's source and the figure's description


def record_explorers() -> None:
    from hydrocourse.views.sliders import Explorer

    make = Explorer.__init__

    def make_and_record(self: Explorer, *args: Any, **kwargs: Any) -> None:
        make(self, *args, **kwargs)
        explorers[get_ipython().user_ns["In"][-1], self.figure.description] = self

    Explorer.__init__ = make_and_record


def code_cells(lesson: Path) -> list[NotebookNode]:
    return [cell for cell in nbformat.read(lesson, 4).cells if cell.cell_type == "code"]


def slider_outputs(cells: Iterable[NotebookNode]) -> list[NotebookNode]:
    """The still picture of each slider, which follows its text."""
    return [
        picture
        for cell in cells
        for text, picture in pairwise(cell.outputs)
        if text.get("data", {}).get("text/plain", "").startswith("Slider:")
    ]


def run_cells(sources: Iterable[str]) -> list[NotebookNode]:
    """The cells with their outputs, errors included, as run in a student's copy of the workbook."""
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(s) for s in sources])
    this_python = AsyncKernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        copy_workbook(Path(folder))
        NotebookClient(
            notebook,
            km=this_python,
            timeout=600,
            allow_errors=True,
            coalesce_streams=True,
            store_widget_state=False,
            resources={"metadata": {"path": Path(folder, "notebooks")}},
        ).execute(cleanup_kc=True)
    return notebook.cells


def complaints(cell: NotebookNode) -> list[str]:
    """A cell's errors, and what it wrote to stderr."""
    errors = [f"{o.ename}: {o.evalue}" for o in cell.outputs if o.output_type == "error"]
    return errors + [output.text for output in cell.outputs if output.get("name") == "stderr"]


def report(value: object) -> None:
    """In the kernel: hand a value out, as the cell's only output."""
    json.dump(value, sys.stdout)


def reported(cell: NotebookNode) -> Any:
    if faults := complaints(cell):
        raise RuntimeError("\n".join(faults))
    return json.loads(cell.outputs[-1].text)
