"""Find a public name in the module whose `__all__` lists it, importing only that module."""

import importlib
import re
from pathlib import Path
from typing import Any


def discover(package: str, folder: Path, name: str) -> Any:
    for path in sorted(folder.rglob("*.py")):
        names = re.search(r"^__all__ = \[(.*?)\]", path.read_text(encoding="utf-8"), re.S | re.M)
        if names and f'"{name}"' in names[1]:
            module = ".".join([package, *path.relative_to(folder).with_suffix("").parts])
            return getattr(importlib.import_module(module), name)
    raise AttributeError(f"module {package!r} has no attribute {name!r}")
