"""EPANET itself, from the EPyT package: its library and its example networks.

The library is called through EPANET's own C interface. EPyT's Python layer is left unimported,
because it prints, loads pyplot, and writes files beside the one it opens.
"""

import ctypes
import importlib.util
import platform
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import numpy as np

from hydrocourse.epanet.inp_read import read_inp
from hydrocourse.errors import ConvergenceError, InputError, unknown
from hydrocourse.network import Network
from hydrocourse.physics import Floats
from hydrocourse.workbook import workbook_folder

# From epanet2_enums.h.
_NODES, _LINKS, _HEAD, _FLOW = 0, 2, 10, 8
_TRIALS, _ACCURACY, _UNBALANCED = 0, 1, 14
_ITERATIONS = 0
_FIRST_ERROR = 100  # smaller codes are warnings
_MOST_TRIALS = 200


class EpanetUnavailableError(RuntimeError):
    """EPyT is not installed, or its copy of EPANET does not run on this computer."""


def _epyt() -> Path:
    if sys.platform == "emscripten":
        raise EpanetUnavailableError("EPANET runs only in the installed course, not in a browser.")
    spec = importlib.util.find_spec("epyt")
    if spec is None or spec.origin is None:
        raise EpanetUnavailableError("EPANET comes in the EPyT package. Run: pip install epyt")
    return Path(spec.origin).parent


def example_files() -> dict[str, Path]:
    return {path.stem: path for path in sorted((_epyt() / "networks").rglob("*.inp"))}


def epanet_example(name: str) -> Network:
    """The course's own "town", or a network that comes with EPyT, such as "Net3" or "Hanoi"."""
    wanted = str(name).lower().removesuffix(".inp")
    files = {"town": workbook_folder() / "data" / "town.inp"}
    if wanted not in files:
        files |= example_files()
    for stem, path in files.items():
        if stem.lower() == wanted:
            return read_inp(path)
    raise unknown("EPANET example", name, files)


@cache
def _library() -> ctypes.CDLL:
    files = {"win32": "win/epanet2.dll", "darwin": "mac/libepanet2.dylib"}
    try:
        return ctypes.CDLL(
            str(_epyt() / "libraries" / files.get(sys.platform, "glnx/libepanet2.so"))
        )
    except OSError as error:
        raise EpanetUnavailableError(
            f"EPyT's copy of EPANET does not run on this computer ({platform.system()}, "
            f"{platform.machine()}), so there is no second opinion. hc.solve does not need it."
        ) from error


class Project:
    """A file that EPANET has opened."""

    def __init__(self) -> None:
        self._handle = ctypes.c_void_p()
        _library().EN_createproject(ctypes.byref(self._handle))

    def call(self, function: str, *arguments: object) -> int:
        values = [ctypes.c_double(a) if isinstance(a, float) else a for a in arguments]
        return getattr(_library(), f"EN_{function}")(self._handle, *values)

    def run(self, accuracy: float) -> int | None:
        """Solve time zero from a cold start. The number of trials, if it converges."""
        for option, value in (_TRIALS, _MOST_TRIALS), (_ACCURACY, accuracy), (_UNBALANCED, -1):
            self.call("setoption", option, float(value))
        self.call("closeH")
        if self.call("openH") >= _FIRST_ERROR:
            raise _RefusedError
        self.call("initH", 10)  # reset the flows, and save nothing
        code, trials = self.call("runH", ctypes.byref(ctypes.c_long())), ctypes.c_double()
        self.call("getstatistic", _ITERATIONS, ctypes.byref(trials))
        return int(trials.value) if code < _FIRST_ERROR and trials.value <= _MOST_TRIALS else None

    def snapshot(self) -> tuple[Floats, Floats]:
        """Heads and flows, in the file's units, at the tightest accuracy that EPANET reaches.

        Junctions come first, and otherwise the order is the file's.
        """
        for accuracy in 1e-8, 1e-7, 1e-6, 1e-5, 1e-4, 1e-3:
            if self.run(accuracy):
                heads = self._values("getnodevalues", _NODES, _HEAD)
                return heads, self._values("getlinkvalues", _LINKS, _FLOW)
        raise ConvergenceError("EPANET finds no steady state for this network.")

    def _values(self, function: str, kind: int, quantity: int) -> Floats:
        count = ctypes.c_int()
        self.call("getcount", kind, ctypes.byref(count))
        values = (ctypes.c_double * count.value)()
        self.call(function, quantity, values)
        return np.array(values)


class _RefusedError(Exception):
    """EPANET has written its reasons to the report."""


@contextmanager
def opened(contents: bytes) -> Iterator[Project]:
    """EPANET's project for the contents of an input file, in a folder that is then removed."""
    project = Project()
    with tempfile.TemporaryDirectory(prefix="hydrocourse-") as folder:
        inp, report = Path(folder, "network.inp"), Path(folder, "network.rpt")
        inp.write_bytes(contents)
        codec = "mbcs" if sys.platform == "win32" else sys.getfilesystemencoding()
        try:
            try:
                paths = (str(path).encode(codec) for path in (inp, report))
                if project.call("open", *paths, b"") >= _FIRST_ERROR:
                    raise _RefusedError
                yield project
            finally:
                for function in "closeH", "close", "deleteproject":
                    project.call(function)
        except _RefusedError:
            text = report.read_text(encoding="utf-8", errors="replace") if report.exists() else ""
            reasons = [row.strip() for row in text.splitlines() if "Error" in row]
            raise InputError(f"EPANET refuses this network. {' '.join(reasons[:3])}") from None
