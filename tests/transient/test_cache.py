"""A numba cache that is damaged, or cannot be written, costs only time."""

import errno
import importlib.util
import sys

import pytest

from hydrocourse.transient import compiler

pytestmark = pytest.mark.skipif(not compiler.AVAILABLE, reason="numba is not in use")


@pytest.fixture
def session(tmp_path, monkeypatch, capsys):
    """Load a small cached function as a new kernel would."""
    monkeypatch.setattr(compiler.numba.config, "CACHE_DIR", str(tmp_path / "cache"))
    source = tmp_path / "doubling.py"
    source.write_text("def twice(x):\n    return 2 * x\n")

    def load():
        spec = importlib.util.spec_from_file_location("doubling", source)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
        monkeypatch.setitem(sys.modules, "doubling", module)
        assert compiler.compiled_and_cached(module.twice)(21) == 42
        return "Compiling" in capsys.readouterr().err

    return load


@pytest.mark.parametrize("pattern", ["*.nbi", "*.nbc"])
@pytest.mark.parametrize("kept", [0, 0.5])
def test_a_damaged_cache_is_compiled_again_and_mended(session, tmp_path, pattern, kept):
    assert [session(), session()] == [True, False]
    (file,) = tmp_path.rglob(pattern)
    content = file.read_bytes()
    file.write_bytes(content[: int(kept * len(content))])
    assert [session(), session()] == [True, False]


def test_a_full_disk_only_means_compiling_each_time(session, monkeypatch):
    def full(*_):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr("os.replace", full)
    assert [session(), session()] == [True, True]
