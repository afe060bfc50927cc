"""A box in a lesson into which a student pastes or uploads a hand table, to have it checked."""

import hashlib
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import ipywidgets as widgets

from hydrocourse.checker.check import check_table, methods_for
from hydrocourse.checker.pipework import TITLES
from hydrocourse.checker.report import TableCheck
from hydrocourse.errors import InputError
from hydrocourse.exercises import record
from hydrocourse.formatting import escaped
from hydrocourse.network import Network
from hydrocourse.views.live import Live

_INVITATION = "Copy your cells from a spreadsheet and paste them here, or upload the file."
_MOST_KEPT = 200_000  # characters, which is more than can be checked


class TableBox(Live):
    """`result` is the latest check, or None."""

    def __init__(self, net: Network | None, method: str | None, options: Mapping[str, Any]) -> None:
        own = {k: v for k, v in options.items() if k not in ("sheet", "decimal", "encoding")}
        methods = methods_for(net, method, own)
        self._net, self._options = net and net.copy(), dict(options)
        self._method = None if method is None else methods[0]
        self._title = f"Check your table{f': {TITLES[self._method]}' if self._method else ''}"
        # Boxes for different problems keep their own text.
        problem = repr([*net.nodes.values(), *net.links.values()] if net else None)
        self._key = f"table:{self._method}:{hashlib.sha256(problem.encode()).hexdigest()[:8]}"
        self.result: TableCheck | None = None
        self.text = widgets.Textarea(
            record.entry(self._key).state.get("text", ""),
            placeholder="Paste your table, with its headings",
            rows=7,
            layout={"width": "auto"},
        ).add_class("hc-cells")
        self.check = widgets.Button(description="Check", button_style="primary")
        self.report = widgets.HTML()
        self._buttons = widgets.HBox()
        self._offer_upload()
        self.check.on_click(self._check_text)
        if self.text.value:
            self._show(self.text.value + "\n")

    def _offer_upload(self) -> None:
        """A new button each time, since in ipywidgets 7 a used one ignores the same file."""
        self.upload = widgets.FileUpload(accept=".xlsx,.csv,.tsv,.txt,.md", description="Upload")
        self.upload.observe(self._check_file, "value")
        self._buttons.children = [self.check, self.upload]

    def _check_text(self, _: object) -> None:
        text = self.text.value
        if text.strip():
            self._show(text + "\n")
        else:
            self.result, self.report.value = None, f"<p>The box is empty. {_INVITATION}</p>"
        self._record({"text": text} if len(text) <= _MOST_KEPT else {})

    def _check_file(self, change: Mapping[str, Any]) -> None:
        if not change["new"]:
            return
        name, content = _uploaded(change["new"])
        with tempfile.TemporaryDirectory() as folder:
            plain = "".join(c if c.isalnum() or c in " .-" else "_" for c in name)[-80:]
            (file := Path(folder, plain.strip(". ") or "table")).write_bytes(content)
            self._show(file, f"<p>From the file {escaped(name)}:</p>")
        self._record({})
        self._offer_upload()

    def _show(self, table: str | Path, source: str = "") -> None:
        try:
            self.result = check_table(self._net, self._method, table, **self._options)
            page = self.result._repr_html_()
        except InputError as error:
            self.result, page = None, f"<p>{escaped(error)}</p>"
        self.report.value = source + page

    def _record(self, state: Mapping[str, str]) -> None:
        done, attempt = bool(self.result), self.result is not None
        record.update(self._key, self._title, state, attempt=attempt, done=done)
        if trouble := record.trouble():
            self.report.value += f"<p>{escaped(trouble)}</p>"

    def _widgets(self) -> list[Any]:
        style = (
            "<style>.hc-cells textarea{font-family:monospace;white-space:pre;tab-size:12}</style>"
        )
        parts = [widgets.HTML(style + self._still()[0]), self.text, self._buttons, self.report]
        return [widgets.VBox(parts).add_class("hc-card")]

    def _still(self) -> tuple[str, None]:
        return f"<p><strong>{self._title}.</strong> {_INVITATION}</p>", None

    def __repr__(self) -> str:
        return f"{self._title}. {_INVITATION}"


def _uploaded(value: Any) -> tuple[str, bytes]:
    """ipywidgets 7 gives a dict by file name, and 8 a tuple of dicts."""
    name, file = next(iter(value.items())) if isinstance(value, Mapping) else ("", value[0])
    return name or file["name"], bytes(file["content"])


def table_box(net: Network | None = None, method: str | None = None, **options: Any) -> TableBox:
    """A box to paste a hand table into, or to upload it to. The arguments are `check_table`'s.

    Pasted text is kept in the progress file when it is checked.
    """
    return TableBox(net, method, options)
