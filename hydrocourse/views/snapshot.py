"""A copy of a notebook's function that no later cell can change."""

import builtins
import io
import pickle
import sys
from collections.abc import Iterator
from types import CellType, CodeType, FunctionType, ModuleType
from typing import Any

_LIBRARIES = {*sys.stdlib_module_names, "hydrocourse", "numpy", "pandas", "scipy"}


def snapshot(function: Any) -> Any:
    """The function with its own copy of all that it reads, or None if one cannot be made."""
    try:
        return _copy(function, {})
    except Exception:  # whatever a user's object raises on being copied
        return None


def _copy(value: Any, twins: dict[int, Any]) -> Any:
    """A deep copy. `copy.deepcopy` would share functions, and so the variables that they read."""
    kept: list[Any] = []

    class Writer(pickle.Pickler):
        def persistent_id(self, part: Any) -> int | None:
            if not isinstance(part, FunctionType | ModuleType | type):
                if hasattr(part, "__wrapped__") and not _from_library(part):
                    raise TypeError("A wrapper hides the function.")
                return None
            if not _from_library(part):
                if not isinstance(part, FunctionType):
                    raise TypeError("A user's class or module can read anything.")
                part = twins.get(id(part)) or _twin(part, twins)
            kept.append(part)
            return len(kept) - 1

    class Reader(pickle.Unpickler):
        def persistent_load(self, place: int) -> Any:
            return kept[place]

    stream = io.BytesIO()
    Writer(stream).dump(value)
    return Reader(io.BytesIO(stream.getvalue())).load()


def _twin(function: FunctionType, twins: dict[int, Any]) -> FunctionType:
    live, cells = function.__globals__, function.__closure__ or ()
    names = {"__builtins__": live.get("__builtins__", builtins), "__name__": live.get("__name__")}
    closure = tuple(CellType() for _ in cells)
    twin = twins[id(function)] = FunctionType(function.__code__, names, closure=closure)
    read = {name: live[name] for name in _names(function.__code__) if name in live}
    state = read, [c.cell_contents for c in cells], function.__defaults__, function.__kwdefaults__
    read, contents, twin.__defaults__, twin.__kwdefaults__ = _copy(state, twins)
    names.update(read)
    for cell, content in zip(closure, contents, strict=True):
        cell.cell_contents = content
    return twin


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _names(constant)


def _from_library(part: Any) -> bool:
    module = part.__name__ if isinstance(part, ModuleType) else part.__module__
    return str(module).partition(".")[0] in _LIBRARIES
