"""The folders and paths that JupyterLab is started with."""

import os
import sys
import sysconfig
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

EXTENSIONS = Path(__file__).parent.parent / "jupyter"  # the installed copy may be an older one
# Each variable, and its folder's name in a temporary home.
_FOLDERS = {
    "JUPYTER_CONFIG_DIR": "config",
    "JUPYTER_DATA_DIR": "data",
    "JUPYTER_RUNTIME_DIR": "runtime",
    "IPYTHONDIR": "ipython",
    "MPLCONFIGDIR": "matplotlib",
}


@contextmanager
def writable() -> Iterator[None]:
    """Jupyter cannot start without folders of its own, so lend it some if need be."""
    from jupyter_core import paths

    own = paths.jupyter_config_dir, paths.jupyter_data_dir, paths.jupyter_runtime_dir
    if not (locked := [find() for find in own if not _can_write(Path(find()))]):
        yield
        return
    print(
        f"{locked[0]} cannot be written to, so JupyterLab's settings last only until you stop it. "
        "Your workbook is saved as usual."
    )
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as spare:
        for variable, name in _FOLDERS.items():
            Path(spare, name).mkdir()
            os.environ[variable] = str(Path(spare, name))
        yield


def _can_write(folder: Path) -> bool:
    # Not tempfile, which on Windows tries name after name in a folder that it may not write in.
    probe = folder / f"hydrocourse-{os.getpid()}.tmp"
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        probe.touch()
        probe.unlink()
    except OSError:
        return False
    return True


def prefer_this_python() -> None:
    """Put this environment first for kernels and terminals, ahead of any other installation."""
    firsts: dict[str, list[Path | str]] = {
        "JUPYTER_PATH": [EXTENSIONS, Path(sys.prefix, "share", "jupyter")],
        "PATH": [sysconfig.get_path("scripts")],
    }
    for name, first in firsts.items():
        os.environ[name] = os.pathsep.join(filter(None, [*map(str, first), os.environ.get(name)]))
