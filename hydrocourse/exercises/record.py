"""The progress file: what a student has answered, kept between one sitting and the next.

Each change is applied to the file as it then stands, under a lock, so that two open notebooks keep
each other's entries. A change that cannot be saved stays in memory, and is tried again with the
next. docs/progress.md gives the format.
"""

import contextlib
import json
import os
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import count
from pathlib import Path

from hydrocourse.errors import InputError
from hydrocourse.files.output import write_file

FILE_NAME = "hydrocourse-progress.json"
SETTING = "HYDROCOURSE_PROGRESS"  # another file to use, or "off"
VERSION = 1
_FIRST_LESSON = "notebooks/00_start_here.ipynb"
_PATIENCE = 3.0  # seconds, after which a lock is taken to be a dead kernel's
_LARGEST = 20_000_000


@dataclass
class Entry:
    """One exercise, question or table. `state` is what its card needs to look as it was left."""

    title: str = ""
    done: bool = False
    attempts: int = 0
    mistakes: dict[str, int] = field(default_factory=dict)
    state: dict[str, str] = field(default_factory=dict)


Entries = dict[str, Entry]
_fileless: Entries = {}  # all that is kept while there is no file
_unsaved: dict[Path, list[Callable[[Entries], None]]] = defaultdict(list)
_trouble: dict[Path | None, str] = {}


class _UnusableError(Exception):
    """The file must be left as it is."""


def location(folder: Path | None = None) -> Path | None:
    """The file at the top of the workbook that the notebook is in, or else beside the notebook."""
    if chosen := os.environ.get(SETTING):
        return None if chosen == "off" else Path(chosen).absolute()
    try:
        here = folder or Path.cwd()
    except OSError:
        return None
    tops = (top for top in (here, *here.parents) if os.path.lexists(top / _FIRST_LESSON))
    return next(tops, here) / FILE_NAME


def entries(file: Path | None = None) -> Entries:
    if not (file := file or location()):
        return _fileless
    found = Entries()
    try:
        found = _read(file)
    except ValueError:
        _save(file)  # sets it aside
    except (OSError, _UnusableError) as error:
        _trouble[file] = _not_saved(file, error)
    return _with_unsaved(file, found)


def entry(key: str) -> Entry:
    """The entry of this key, such as "exercise:shared-pipe" or "table:…", or an empty one."""
    return entries().get(key, Entry())


def update(
    key: str,
    title: str,
    state: Mapping[str, str] | None = None,
    *,
    clear: bool = False,
    attempt: bool = False,
    done: bool = False,
    mistakes: Iterable[str] = (),
) -> None:
    """Add to an entry. `state` is merged with what is there, or with `clear` replaces it.

    What is done stays done. It never raises: a card shows `trouble()` afterwards.
    """
    added, named = dict(state or {}), Counter(mistakes)

    def change(found: Entries) -> None:
        one = found[key] = found.pop(key, Entry())  # the latest stands last
        one.title, one.done, one.attempts = title, one.done or done, one.attempts + attempt
        one.mistakes = dict(Counter(one.mistakes) + named)
        merged = added if clear else one.state | added
        one.state = {name: text for name, text in merged.items() if text}

    _apply(change)


def take_in(data: bytes) -> tuple[int, int]:
    """Add another computer's file: how many of its entries were taken, and how many were not.

    Where both have an entry, the one here stays unless the other is further on.
    """
    try:
        others = parsed(data)
    except ValueError:
        raise InputError(f"That is not a progress file. Choose {FILE_NAME}.") from None
    except _UnusableError as error:
        raise InputError(f"That file cannot be loaded: {error}.") from None

    def further(found: Entries) -> Entries:
        def reach(one: Entry | None) -> tuple[int, ...]:
            return (one.done, one.attempts, len(one.state)) if one else ()

        return {k: replace(one) for k, one in others.items() if reach(one) > reach(found.get(k))}

    taken = len(further(entries()))
    _apply(lambda found: found.update(further(found)))
    return taken, len(others) - taken


def trouble() -> str:
    """What the student should know about the file, as plain text, or "" if all is well."""
    return _trouble.get(location(), "")


def parsed(data: bytes) -> Entries:
    """The entries in a file's bytes, or a ValueError."""
    try:
        whole = json.loads(data)
        if b"\\ud" in data.lower():  # half of a character's pair cannot be sent to a page
            whole = json.loads(json.dumps(whole, ensure_ascii=False).encode("utf-8", "replace"))
        if whole["version"] > VERSION:
            raise _UnusableError("a newer edition of the course wrote it")
        found = {key: Entry(**values) for key, values in whole["entries"].items()}
        for one in found.values():
            kinds: list[tuple[object, type]] = [(one.title, str), (one.done, bool)]
            kinds += [(n, int) for n in (one.attempts, *one.mistakes.values())]
            kinds += [(text, str) for text in one.state.values()]
            if any(type(value) is not kind for value, kind in kinds):
                raise ValueError("an entry is of the wrong type")
    except (TypeError, LookupError, AttributeError, RecursionError) as error:
        raise ValueError(error) from None
    return found


def _read(file: Path) -> Entries:
    try:
        with file.open("rb") as stream:
            return parsed(stream.read(_LARGEST))
    except FileNotFoundError:
        return {}


def _apply(change: Callable[[Entries], None]) -> None:
    if file := location():
        _unsaved[file].append(change)
        _save(file)
    else:
        change(_fileless)


def _with_unsaved(file: Path, found: Entries) -> Entries:
    for change in _unsaved[file]:
        change(found)
    return found


def _save(file: Path) -> None:
    if _trouble.get(file, "").startswith("Your progress is not"):
        del _trouble[file]
    try:
        with _locked(file):
            try:
                found = _read(file)
            except ValueError:
                found = {}
                _set_aside(file)
            kept = {key: vars(one) for key, one in _with_unsaved(file, found).items()}
            text = json.dumps({"version": VERSION, "entries": kept}, separators=(",", ":"))
            write_file(file, text.encode(), overwrite=True)
        _unsaved[file].clear()
    except (OSError, InputError, _UnusableError) as error:
        _trouble[file] = _not_saved(file, error)


def _not_saved(file: Path, error: Exception) -> str:
    cause = str(getattr(error, "strerror", None) or error).rstrip(".")
    return f"Your progress is not being saved in {file.name}: {cause}. It lasts until Python stops."


def _set_aside(file: Path) -> None:
    names = (file.with_name(f"{file.stem}-damaged-{n}.json") for n in count(1))
    aside = file.rename(next(name for name in names if not name.exists()))
    _trouble[file] = f"The progress file was damaged. It is kept as {aside.name}, beside a new one."


@contextlib.contextmanager
def _locked(file: Path) -> Iterator[None]:
    """Making a folder is atomic on every file system, which the systems' own locks are not."""
    lock, deadline = file.with_name(f".{file.name}.lock"), time.monotonic() + _PATIENCE
    taken_at = None
    while time.monotonic() < deadline:
        with contextlib.suppress(FileExistsError):
            lock.mkdir()
            break
        with contextlib.suppress(OSError):  # a lock that is taken anew is a live kernel's
            if taken_at != (taken_at := lock.stat().st_mtime_ns):
                deadline = time.monotonic() + _PATIENCE
        time.sleep(0.002)
    try:
        yield
    finally:
        with contextlib.suppress(OSError):
            lock.rmdir()
