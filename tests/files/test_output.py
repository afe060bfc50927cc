"""A save happens whole or not at all."""

import errno
import os
import sys

import pytest

from hydrocourse.errors import InputError
from hydrocourse.files.output import write_file

posix_only = pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX files")


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


def failing(error):
    def fail(*_args, **_options):
        raise error

    return fail


@pytest.fixture(params=["links", "refused links", "no links"])
def disk(request, tmp_path, monkeypatch):
    if request.param == "refused links":
        monkeypatch.setattr(os, "link", failing(PermissionError(errno.EPERM, "Not permitted")))
    if request.param == "no links":
        monkeypatch.delattr(os, "link")
    return tmp_path


def test_a_file_is_replaced_only_when_asked(disk):
    name = "a" * 240 if sys.platform != "win32" else "a"
    write_file(disk / name, b"old")
    with pytest.raises(InputError, match="exists already"):
        write_file(disk / name, b"new")
    assert contents(disk) == {name: b"old"}
    write_file(disk / name, b"new", overwrite=True)
    assert contents(disk) == {name: b"new"}


def test_a_file_that_appears_during_the_save_is_kept(disk, monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: (disk / "a").write_bytes(b"theirs"))
    with pytest.raises(InputError, match="exists"):
        write_file(disk / "a", b"mine")
    assert contents(disk) == {"a": b"theirs"}


@pytest.mark.parametrize("name", ["old", "new"])
@pytest.mark.parametrize(
    ("error", "raised", "message"),
    [
        (OSError(errno.ENOSPC, "No space left"), InputError, "disk is full. Make room"),
        (OSError(errno.EIO, "Input/output error"), InputError, "Input/output error.$"),
        (KeyboardInterrupt(), KeyboardInterrupt, None),
    ],
)
def test_a_failed_save_changes_nothing(tmp_path, monkeypatch, name, error, raised, message):
    (tmp_path / "old").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", failing(error))
    with pytest.raises(raised, match=message):
        write_file(tmp_path / name, b"new", overwrite=name == "old")
    assert contents(tmp_path) == {"old": b"old"}


@posix_only
def test_a_link_and_the_permissions_outlast_a_save(tmp_path):
    write_file(tmp_path / "a", b"old").chmod(0o600)
    (tmp_path / "link").symlink_to(tmp_path / "a")
    write_file(tmp_path / "link", b"new", overwrite=True)
    assert (tmp_path / "link").is_symlink()
    assert (tmp_path / "a").read_bytes() == b"new"
    assert (tmp_path / "a").stat().st_mode & 0o777 == 0o600
