"""One line that tells the user why they are waiting, and leaves nothing behind."""

import sys
from typing import Any


class StatusLine:
    """In a notebook it is an output that is emptied afterwards; elsewhere, a line on stderr."""

    def __init__(self) -> None:
        self._text = ""
        self._output: Any = None

    def show(self, text: str) -> None:
        if text == self._text:
            return
        if in_notebook():
            from IPython.display import display

            # The text goes as an update, which nbval does not compare.
            self._output = self._output or display({}, raw=True, display_id=True)
            self._output.update({"text/plain": text} if text else {}, raw=True)
        elif sys.stderr and sys.stderr.isatty():
            print(f"\r{text:{len(self._text)}}\r", end="", file=sys.stderr, flush=True)
        elif sys.stderr and not self._text:  # a log gets the first line only
            print(text, file=sys.stderr, flush=True)
        self._text = text

    def __enter__(self) -> "StatusLine":
        return self

    def __exit__(self, *_: object) -> None:
        self.show("")


def in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return ipython is not None and hasattr(ipython.get_ipython(), "kernel")
