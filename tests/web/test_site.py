"""The web edition's parts that need no browser. `python -m tools.web.check` tries the rest."""

import functools
import hashlib
import http.server
import json
import re
import sys
import threading

import nbformat
import pytest

from hydrocourse.exercises import record
from tools import LESSONS
from tools.web import SiteError, build, check, check_book, kernel, runtime
from tools.web.stills import still_lesson


@pytest.fixture
def distribution(tmp_path):
    lock = {"info": {"python": "3.14.0"}, "packages": {}}
    for name, depends in {"pipe": ["Water_Tank"], "water-tank": [], "other": []}.items():
        wheel = runtime.zipped({f"{name}/a.py": b"a = 1", f"{name}/tests/b.py": b""})
        (tmp_path / f"{name}.whl").write_bytes(wheel)
        entry = {"file_name": f"{name}.whl", "sha256": hashlib.sha256(wheel).hexdigest()}
        lock["packages"][name] = entry | {"depends": depends}
    return lock


def test_packages_come_alike_from_a_folder_and_a_server(distribution, tmp_path, monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    expected = {name: {f"{name}/a.py": b"a = 1"} for name in ("pipe", "water-tank")}
    assert runtime.from_pyodide(str(tmp_path), distribution, ["pipe"]) == expected
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.HTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        address = f"http://127.0.0.1:{server.server_port}/"
        assert runtime.from_pyodide(address, distribution, ["pipe"]) == expected
        monkeypatch.setattr(handler.func, "copyfile", lambda *_: None)  # the connection is lost
        with pytest.raises(SiteError, match="cannot be read"):
            runtime.from_pyodide(address, distribution, ["pipe"])
        server.shutdown()


def test_a_faulty_distribution_is_named(distribution, tmp_path):
    (tmp_path / "pipe.whl").write_bytes(b"cut short")
    (tmp_path / "other.whl").unlink()
    for name, cause in {"pipe": "damaged", "other": "cannot be read", "pump": "has no"}.items():
        with pytest.raises(SiteError, match=cause):
            runtime.from_pyodide(str(tmp_path), distribution, [name])
    old = '{"info": {"python": "3.12.1"}, "packages": {}}'
    for text, cause in {"[]": "damaged", "": "damaged", old: "Use Pyodide 314"}.items():
        (tmp_path / runtime.LOCK).write_text(text)
        with pytest.raises(SiteError, match=cause):
            runtime.build(str(tmp_path), tmp_path / "work", tmp_path / "out")


def test_only_a_built_site_is_replaced(tmp_path):
    (mine := tmp_path / "notes.txt").write_text("mine")
    for folder in tmp_path, mine:
        with pytest.raises(SiteError, match="Choose a new folder"):
            build.build(folder, str(tmp_path))
    assert mine.read_text() == "mine"
    (tmp_path / build.MARK).touch()
    build.require_replaceable(tmp_path)


@pytest.mark.parametrize("lesson", LESSONS, ids=lambda path: path.stem)
def test_a_still_lesson_describes_each_figure_and_gives_no_advice_to_run(lesson):
    def shown(notebook):
        return [o.get("data", {}) for cell in notebook.cells for o in cell.get("outputs", [])]

    html = "".join(data.get("text/html", "") for data in shown(still_lesson(lesson, lambda _: "a")))
    figures = sum("image/png" in data for data in shown(nbformat.read(lesson, 4)))
    assert len(re.findall(r'<img src="a" alt="[^"&][^"]{5,}"', html)) == figures > 0
    assert "Run All Cells" not in html


def test_broken_links_and_undescribed_pictures_are_noticed(tmp_path):
    links = "".join(f'<a href="{to}">' for to in ["#here", "a.html", "#gone", "b.html"])
    (tmp_path / "a.html").write_text(f'<p id="here">{links}<img src="a.html">')
    assert list(check_book.link_faults(tmp_path)) == [
        "a.html: a picture has no description",
        "a.html: the link to #gone is broken",
        "a.html: the link to b.html is broken",
    ]


def test_a_changed_number_and_a_cell_that_did_not_run_are_noticed():
    def cells(text, count=1):
        outputs = [{"output_type": "stream", "text": text}]
        return [{"cell_type": "code", "execution_count": count, "outputs": outputs}]

    stored = cells(["H = 89.209\n", "m\n"])
    assert list(check.differences(stored, cells("H = 89.209\nm\n"))) == []
    assert "+H = 89.208" in next(check.differences(stored, cells("H = 89.208\nm\n")))
    assert list(check.differences(stored, cells("", None))) == ["cell 1 did not run"]


def test_a_package_is_fetched_when_it_is_imported(tmp_path, monkeypatch):
    archives = {"there": runtime.zipped({"late_comer/__init__.py": b"head = 60"})}
    monkeypatch.setattr(kernel, "_download", archives.__getitem__)
    monkeypatch.setattr(kernel.site, "getsitepackages", lambda: [str(tmp_path)])
    finder = kernel.OnDemand({"late_comer": "there", "never_comer": "gone"})
    monkeypatch.setattr(sys, "meta_path", [*sys.meta_path, finder])
    assert __import__("late_comer").head == 60
    with pytest.raises(ImportError, match="Check the connection"):
        __import__("never_comer")


def test_loading_progress_keeps_whichever_is_further_on(progress_file):
    record.update("exercise:a", "A", {"answer": "there"}, done=True)
    record.update("exercise:b", "B", {"answer": "there"}, attempt=True)
    record.update("exercise:c", "C", {"answer": "there ΣQ"})
    saved = kernel.progress_text()
    progress_file.unlink()
    record.update("exercise:a", "A", {"answer": "here"}, attempt=True)
    record.update("exercise:b", "B", {"answer": "here"}, done=True)
    record.update("exercise:d", "D", {"answer": "here"})
    assert "loaded: 2. Kept as they are here: 1." in kernel.load_progress(saved)
    answers = {
        e.title: e.state["answer"] for e in record.parsed(progress_file.read_bytes()).values()
    }
    assert answers == {"A": "there", "B": "here", "C": "there ΣQ", "D": "here"}
    assert "loaded: 0." in kernel.load_progress(saved)


@pytest.mark.parametrize("text", ["", "[]", "\ud800", '{"cells": []}', json.dumps({"version": 2})])
def test_a_file_that_is_not_progress_changes_nothing(progress_file, text):
    record.update("exercise:a", "A", done=True)
    before = progress_file.read_bytes()
    assert re.search("not a progress file|newer edition", kernel.load_progress(text))
    assert progress_file.read_bytes() == before
