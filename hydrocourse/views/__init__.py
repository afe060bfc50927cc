"""Drawings, plots and sliders."""

from pathlib import Path
from typing import Any

from hydrocourse._discover import discover


def __getattr__(name: str) -> Any:
    return discover(__name__, Path(__file__).parent, name)
