"""Saving a file whole or not at all, so that none is lost."""

import errno
import os
import secrets
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from hydrocourse.errors import InputError
from hydrocourse.files.text import FilePath, as_path

_REMEDIES = {
    "ENOSPC": "The disk is full. Make room on it, or choose another.",
    "EDQUOT": "Your share of the disk is full. Make room in it, or choose another disk.",
    "EROFS": "Choose another disk.",
    "EEXIST": "Choose another name.",
    "ENAMETOOLONG": "Choose a shorter name.",
}


def check_writable(path: FilePath, overwrite: bool) -> Path:
    file = as_path(path)
    try:
        if file.is_dir():
            raise InputError(f"{file} is a folder. Name a file in it.")
        if not file.parent.is_dir():
            raise InputError(f"There is no folder {file.parent}. Make it, or choose another.")
        if file.exists() and not overwrite:
            raise InputError(f"{file} exists already. Choose another name, or give overwrite=True.")
    except OSError as error:
        raise InputError(f"{file} cannot be written: {_cause(error)}") from None
    return file


def write_file(path: FilePath, data: bytes, *, overwrite: bool = False) -> Path:
    """Write a file whole or not at all. One that exists is replaced only if `overwrite`."""
    file = check_writable(path, overwrite)
    try:
        if file.exists() and not file.is_file():  # a device or a pipe must not be replaced
            file.write_bytes(data)
        else:
            _save(Path(os.path.realpath(file)), data, overwrite)
    except OSError as error:
        raise InputError(f"{file} cannot be written: {_cause(error)}") from None
    return file


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except (FileExistsError, NotADirectoryError):
        raise InputError(f"The folder {folder} cannot be made: a file is in its way.") from None
    except OSError as error:
        raise InputError(f"The folder {folder} cannot be made: {_cause(error)}") from None


def _cause(error: OSError) -> str:
    """The system's reason for a failed write, and the remedy that fits it."""
    remedy = _REMEDIES.get(errno.errorcode.get(error.errno or 0, ""), "")
    if isinstance(error, PermissionError):
        remedy = "Choose a folder that you can write in, and a file that is not read-only."
        if sys.platform == "win32":  # which reports a file in use in the same way
            remedy = f"If another program has it open, close it. {remedy}"
    return f"{error.strerror or error}. {remedy}".strip()


def _save(file: Path, data: bytes, overwrite: bool) -> None:
    """Fill a part file in the same folder, and only then give it the name."""
    replacing = overwrite and file.exists()
    if replacing and not os.access(file, os.W_OK):
        raise PermissionError(errno.EACCES, os.strerror(errno.EACCES))
    part = file.with_name(f".{secrets.token_hex(4)}.part")
    try:
        with part.open("xb") as stream:
            if replacing:
                with suppress(OSError):  # FAT has no permissions
                    shutil.copymode(file, part)
            stream.write(data)
            stream.flush()
            _sync(stream.fileno())
        if overwrite:
            part.replace(file)
        else:
            _name_new(part, file)
    finally:
        with suppress(OSError):
            part.unlink()


def _sync(descriptor: int) -> None:
    """A network drive may report a full disk only here. Some file systems cannot sync at all."""
    try:
        os.fsync(descriptor)
    except OSError as error:
        if error.errno not in (errno.EINVAL, errno.ENOSYS, errno.ENOTSUP):
            raise


def _name_new(part: Path, file: Path) -> None:
    """Unlike renaming, linking fails if another program has taken the name meanwhile."""
    try:
        os.link(part, file)
    except (OSError, AttributeError, NotImplementedError):  # FAT and Pyodide have no links
        if os.path.lexists(file):
            raise FileExistsError(errno.EEXIST, os.strerror(errno.EEXIST)) from None
        part.rename(file)
