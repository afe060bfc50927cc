"""Compile the time loop with numba, or leave it as plain Python where numba will not import."""

import hashlib
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import fields
from functools import cache, update_wrapper
from operator import attrgetter
from pathlib import Path
from typing import Any, TypeVar, cast

import numpy as np

from hydrocourse.status_line import StatusLine

try:
    import numba

    AVAILABLE = not cast(Any, numba.config).DISABLE_JIT
except Exception:  # a broken numba fails in many ways: a missing DLL, a NumPy that is too new
    AVAILABLE = False

_SOURCES = "boundaries", "compiler", "friction", "newton", "recording", "state"
_COMPILING = "Compiling the water hammer solver. This takes about ten seconds, the first time only."
_Function = TypeVar("_Function", bound=Callable[..., Any])
_Row = TypeVar("_Row")
# The loop makes no arrays, and counting references to those it is given would triple its time.
# numba does not document these options, so pyproject.toml bounds its version.
_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
_OPTIONS["fastmath"] = {"contract"}  # a multiplication and an addition may be one instruction


def compiled(function: _Function) -> _Function:
    """For a function that only the time loop calls."""
    if not AVAILABLE:
        return function
    options: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True, "forceinline": True}
    return cast(_Function, numba.njit(**options)(function))


def compiled_and_cached(function: _Function) -> _Function:
    """For the time loop itself, whose machine code is kept for the next session."""
    if not AVAILABLE:
        return function
    # numba notices a change only in the loop's own file, so name the cache after the others too.
    sources = [Path(__file__).with_name(f"{n}.py") for n in _SOURCES]
    digest = hashlib.sha256(b"".join(source.read_bytes() for source in sources))
    function.__qualname__ += f"_{digest.hexdigest()[:8]}"
    return cast(_Function, _Cached(function))


class _Cached:
    """A compiled function that survives a cache which is damaged, or cannot be written."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._function, self._ready = function, None
        update_wrapper(self, function)

    def __call__(self, *arguments: Any) -> Any:
        if self._ready is None:
            with StatusLine() as status, _on_compiling(lambda: status.show(_COMPILING)):
                self._ready = self._compile(tuple(map(numba.typeof, arguments)))
        return self._ready(*arguments)

    def _compile(self, types: tuple[Any, ...]) -> Any:
        for afresh in False, True:
            with suppress(Exception):  # unpickling a damaged file may raise anything
                cached = numba.njit(cache=True, **_OPTIONS)(self._function)
                if afresh:
                    cached.recompile()  # which empties the cache's index
                with suppress(OSError):  # a full disk, after the compiling is done
                    cached.compile(types)
                if cached.signatures:
                    return cached
        return numba.njit(**_OPTIONS)(self._function)


def _on_compiling(notify: Callable[[], None]) -> Any:
    from numba.core import event

    class Listener(event.Listener):
        def on_start(self, _: object) -> None:
            notify()

        def on_end(self, _: object) -> None:
            pass

    return event.install_listener("numba:compile", Listener())


def table(kind: type[_Row], rows: Sequence[_Row]) -> Sequence[_Row]:
    """A copy of some dataclass objects, in the form that the loop reads as `rows[i].field`."""
    layout, values = _layout(cast(Any, kind))
    array = np.array([values(row) for row in rows], layout)
    return cast(Sequence[_Row], array) if AVAILABLE else readable(kind, array)


def readable(kind: type[_Row], rows: Any) -> list[_Row]:
    """A `table` as objects that hold Python's own numbers, which are quicker than NumPy's."""
    return [kind(*row) for row in rows.tolist()] if isinstance(rows, np.ndarray) else list(rows)


@cache
def _layout(kind: Any) -> tuple[np.dtype[Any], Callable[[Any], Any]]:
    columns = [(field.name, field.type) for field in fields(kind)]
    return np.dtype(columns, align=True), attrgetter(*(name for name, _ in columns))
