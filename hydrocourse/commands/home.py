"""What `hydrocourse lab` keeps outside the project: Jupyter's files, and where the work is."""

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from hydrocourse.errors import InputError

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


def bring_earlier_work(folder: Path) -> None:
    """A newer download starts with a copy of the workbook of the one before."""
    from jupyter_core import paths

    note = Path(paths.jupyter_data_dir(), "hydrocourse-workbook.txt")
    if not os.path.lexists(folder) and (earlier := _earlier_workbook(folder, note)):
        _copy_whole(earlier, folder)
        print(f"Your work has been copied from {earlier}, which is left as it was.")
    with suppress(OSError):
        note.write_bytes(os.fsencode(folder))


def _earlier_workbook(folder: Path, note: Path) -> Path | None:
    """The one last opened, or else the one last worked in among the downloads beside this one."""
    with suppress(OSError, ValueError):
        last = Path(os.fsdecode(note.read_bytes()))
        if last.name == folder.name and _last_saved(last):
            return last
    beside = folder.parent.parent
    if beside.name.startswith("hydrocourse"):  # Windows extracts a ZIP into a folder of its name
        beside = beside.parent
    found = [path for up in ("*", "hydrocourse*/*") for path in beside.glob(f"{up}/{folder.name}")]
    return max(filter(_last_saved, found), key=_last_saved, default=None)


def _last_saved(workbook: Path) -> float:
    """0 for a folder that is not a workbook, or is someone else's."""
    with suppress(OSError, ValueError):
        if (workbook / "data").is_dir() and os.access(workbook, os.W_OK):
            return max(file.stat().st_mtime for file in workbook.glob("notebooks/*.ipynb"))
    return 0


def _copy_whole(earlier: Path, folder: Path) -> None:
    """Half a copy would pass for the workbook at the next start."""
    partial = folder.with_name(f".{folder.name}-{os.getpid()}")
    try:
        shutil.copytree(earlier, partial, symlinks=True)
        partial.rename(folder)
    except OSError as error:
        raise InputError(
            f"Your work in {earlier} cannot be copied to {folder}: {error.strerror or error}. "
            f'To open it where it is: python start.py "{earlier}"'
        ) from None
    finally:
        shutil.rmtree(partial, ignore_errors=True)
