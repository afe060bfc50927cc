"""The progress file, and the page that is made from it."""

import errno
import json
import os
import random
import subprocess
import sys
from unittest.mock import Mock

import pytest

import hydrocourse as hc
from hydrocourse.commands.lab import lesson_to_open
from hydrocourse.commands.workbook_copy import copy_workbook
from hydrocourse.exercises import record
from hydrocourse.exercises.cards import Card

# As version 1 wrote it. Every later release must read this.
VERSION_1 = (
    '{"version":1,"entries":{"exercise:fire-flow":{"title":"Fire flow","done":true,"attempts":3,'
    '"mistakes":{"a wrong sign":2},"state":{"answer":"12,5","step h":"40","hints":"+",'
    '"seed":"~1","unaided":"yes"}}}}'
)


def test_a_file_of_version_1_opens_whole(progress_file):
    progress_file.write_text(VERSION_1)
    progress, card = hc.progress(), Card(hc.exercise("fire-flow"))
    assert (progress.done, progress.mistakes) == (["fire-flow"], {"a wrong sign": 2})
    assert "2 times: a wrong sign" in repr(progress)
    assert progress.next.startswith("Lesson 10")
    assert (card.box.value, card.exercise.seed, card._rows[0][1].value) == ("12,5", "~1", "40")


def test_it_lies_at_the_top_of_the_students_folder(tmp_path, monkeypatch):
    monkeypatch.delenv(record.SETTING)
    copy_workbook(tmp_path)
    monkeypatch.chdir(tmp_path / "notebooks")
    assert lesson_to_open(tmp_path) == "notebooks/00_start_here.ipynb"
    hc.exercise("fire-flow").check(1)
    assert lesson_to_open(tmp_path) == "notebooks/10_real_networks.ipynb"
    assert list(tmp_path.rglob(record.FILE_NAME)) == [tmp_path / record.FILE_NAME]


def test_it_is_neither_read_nor_written_when_it_is_off(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / record.FILE_NAME).write_text(VERSION_1)
    hc.exercise("shared-pipe").check(1)
    assert hc.progress().done == []
    assert (tmp_path / record.FILE_NAME).read_text() == VERSION_1


def test_kernels_that_write_at_once_lose_nothing(progress_file):
    code = (
        "import sys; from hydrocourse.exercises import record\n"
        "print(flush=True); sys.stdin.readline()\n"
        "for n in range(40):\n"
        "    record.update('table:t', 'T', {f'{sys.argv[1]}{n}': 'x'}, attempt=True)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    kernels = [subprocess.Popen([sys.executable, "-c", code, name], **pipes) for name in "ab"]
    for kernel in kernels:
        kernel.stdout.readline()
    for kernel in kernels:
        kernel.stdin.close()
    assert [kernel.wait() for kernel in kernels] == [0, 0]
    assert (record.entry("table:t").attempts, len(record.entry("table:t").state)) == (80, 80)


def test_a_lock_that_keeps_changing_hands_is_not_broken(progress_file, monkeypatch):
    (lock := progress_file.with_name(f".{progress_file.name}.lock")).mkdir()
    waits = []

    def wait_a_second(_):
        waits.append(1)
        os.utime(lock, (len(waits), len(waits))) if len(waits) < 10 else lock.rmdir()

    monkeypatch.setattr(record, "time", Mock(monotonic=lambda: len(waits), sleep=wait_a_second))
    record.update("table:t", "T")
    assert len(waits) == 10


def test_a_lock_left_by_a_dead_kernel_costs_one_wait(progress_file, monkeypatch):
    monkeypatch.setattr(record, "_PATIENCE", 0.05)
    progress_file.with_name(f".{progress_file.name}.lock").mkdir()
    record.update("table:t", "T")
    assert list(progress_file.parent.iterdir()) == [progress_file]


@pytest.mark.parametrize(
    "damaged",
    ["", VERSION_1[:90], "[]", VERSION_1.replace("3", '"3"'), "[" * 100_000, '{"version":1}'],
    ids=range(6),
)
def test_a_damaged_file_is_set_aside_and_never_overwritten(progress_file, damaged):
    for text in damaged, "second":
        progress_file.write_text(text)
        hc.exercise("fire-flow").check(1)
    kept = [file.read_text() for file in sorted(progress_file.parent.glob("*damaged*"))]
    assert kept == [damaged, "second"]
    assert "progress-damaged-2.json" in repr(hc.progress())
    assert json.loads(progress_file.read_text())["entries"]["exercise:fire-flow"]["attempts"] == 1


def test_a_newer_editions_file_is_left_alone(progress_file):
    progress_file.write_text(newer := '{"version":2,"tasks":[]}')
    hc.exercise("three-reservoir-flow").check(-56.4)
    assert (progress_file.read_text(), hc.progress().done) == (newer, ["three-reservoir-flow"])
    assert "newer edition" in record.trouble()


def test_a_folder_that_cannot_be_written_costs_only_the_memory(progress_file, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(errno.EROFS, "Read-only file system")

    with monkeypatch.context() as patch:
        patch.setattr("pathlib.Path.mkdir", refuse)
        assert hc.exercise("three-reservoir-flow").check(-56.4)
        assert hc.progress().done == ["three-reservoir-flow"]
        assert "not being saved" in repr(hc.progress())
    hc.exercise("fire-flow").check(1)
    assert (len(json.loads(progress_file.read_text())["entries"]), record.trouble()) == (2, "")


def test_the_page_keeps_names_as_text_and_overwrites_nothing(progress_file, tmp_path):
    record.update("table:t", "<b>Mine</b>", mistakes=["<i>x</i>"] * 2)
    page = hc.progress().save(tmp_path / "page.html", "Zoë <Day>").read_text(encoding="utf-8")
    assert all(text in page for text in ("Zoë &lt;Day&gt;", "&lt;b&gt;Mine", "&lt;i&gt;x"))
    with pytest.raises(hc.InputError, match="exists already"):
        hc.progress().save(tmp_path / "page.html")


def test_half_a_character_does_not_stop_the_page(progress_file):
    progress_file.write_text(VERSION_1.replace("wrong sign", "wrong \\ud800"))
    assert "2 times: a wrong ?" in repr(hc.progress())


def fuzz(file, seed, count):
    chance = random.Random(seed)
    pieces = ["", '"', "null", "-1", "1e999", "9" * 5000, "{}", "[]", "\\ud800", "~", "true", "é"]
    for _ in range(count):
        start = chance.randrange(len(VERSION_1))
        text = VERSION_1[:start] + chance.choice(pieces) + VERSION_1[start + chance.randrange(4) :]
        file.write_bytes(data := text.encode())
        card = Card(hc.exercise("fire-flow")) if chance.random() < 0.1 else None
        assert hc.progress()._repr_html_().encode()
        assert card is None or card.reply.value.encode() is not None
        assert data in [one.read_bytes() for one in file.parent.iterdir()]
        for one in file.parent.iterdir():
            one.unlink()


def test_any_file_gives_a_page_and_is_kept(progress_file):
    fuzz(progress_file, 0, 60)
