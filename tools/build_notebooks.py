"""Re-execute the lessons and re-pair them with their twins in notebooks/text.

    python tools/build_notebooks.py [03 04 …]

Edit either file of a pair. Each notebook records a digest of its cells as last built, which tells
which side changed; timestamps cannot, because git does not keep them.
"""

import hashlib
import os
import sys
import time
from pathlib import Path

import jupytext
import nbformat
from nbclient import NotebookClient
from nbformat import NotebookNode

NOTEBOOKS = Path(__file__).resolve().parent.parent / "notebooks"
KERNEL = {"display_name": "Python 3 (ipykernel)", "language": "python", "name": "python3"}
WIDGET = "application/vnd.jupyter.widget-view+json"


def digest(notebook: NotebookNode) -> str:
    cells = [(cell.cell_type, cell.source.strip()) for cell in notebook.cells]
    return hashlib.sha256(repr(cells).encode()).hexdigest()[:16]


def edited_side(stored: Path, twin: Path) -> NotebookNode:
    """The notebook or its twin, whichever holds the edits."""
    if not (stored.exists() and twin.exists()):
        return jupytext.read(stored if stored.exists() else twin)
    notebook, text = nbformat.read(stored, 4), jupytext.read(twin)
    built = notebook.metadata.get("hydrocourse", {}).get("digest")
    if digest(notebook) in (built, digest(text)):
        return text
    if digest(text) == built:
        return notebook
    sys.exit(f"{stored.name} and text/{twin.name} have both changed. Merge them and delete one.")


def execute(notebook: NotebookNode) -> None:
    """Run every cell, then drop whatever differs between two runs that agree."""
    notebook.metadata = {"kernelspec": KERNEL}
    NotebookClient(
        notebook,
        timeout=600,
        record_timing=False,
        store_widget_state=False,
        coalesce_streams=True,
        resources={"metadata": {"path": NOTEBOOKS}},
    ).execute()
    notebook.metadata = {
        "hydrocourse": {"digest": digest(notebook)},
        "kernelspec": KERNEL,
        "language_info": {"name": "python", "pygments_lexer": "ipython3"},
    }
    for number, cell in enumerate(notebook.cells):
        cell.id = f"cell-{number}"
        cell.metadata = {"tags": cell.metadata["tags"]} if cell.metadata.get("tags") else {}
        if "hide-input" in cell.metadata.get("tags", []):
            cell.metadata["jupyter"] = {"source_hidden": True}
        if cell.cell_type == "code":  # a progress line leaves an empty display behind
            cell.outputs = [output for output in cell.outputs if output.get("data") != {}]
        for output in cell.get("outputs", []):
            if WIDGET in output.get("data", {}):
                output.data[WIDGET]["model_id"] = "0" * 32


def build(name: str) -> None:
    stored, twin = NOTEBOOKS / f"{name}.ipynb", NOTEBOOKS / "text" / f"{name}.md"
    notebook = edited_side(stored, twin)
    notebook.cells = [cell for cell in notebook.cells if cell.source.strip()]
    started = time.perf_counter()
    execute(notebook)
    stored.write_text(nbformat.writes(notebook) + "\n", encoding="utf-8", newline="\n")
    # No pairing metadata: with it, JupyterLab would choose between the two by their timestamps.
    filters = {"notebook_metadata_filter": "-all", "cell_metadata_filter": "tags,-all"}
    notebook.metadata = {"jupytext": filters, "kernelspec": KERNEL}
    twin.write_text(jupytext.writes(notebook, "md"), encoding="utf-8", newline="\n")
    print(f"{name}: {time.perf_counter() - started:.1f} s")


def main(prefixes: list[str]) -> None:
    os.environ["HYDROCOURSE_PROGRESS"] = "off"
    files = [*NOTEBOOKS.glob("*.ipynb"), *NOTEBOOKS.glob("text/*.md")]
    names = sorted({file.stem for file in files})
    chosen = [name for name in names if name.startswith(tuple(prefixes or [""]))]
    if not chosen:
        sys.exit(f"No lesson starts with {' or '.join(prefixes)}.")
    for name in chosen:
        build(name)


if __name__ == "__main__":
    main(sys.argv[1:])
