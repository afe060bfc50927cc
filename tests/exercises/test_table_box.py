"""The box into which a hand table is pasted or uploaded."""

import nbformat
import pytest
from playwright.sync_api import expect

import hydrocourse as hc
from hydrocourse.exercises import record
from hydrocourse.exercises.table_box import _uploaded
from tests.support import jupyterlab_driver as lab

# The three reservoirs: R = 242, 1489 and 2234, and Q = √(h/R).
RIGHT = "Cota\tQ1\tQ2\tQ3\tSuma\n90\t203,3\t-82,0\t-133,8\t-12,5\n85\t249,0\t-58,0\t-125,2\t65,8\n"
WRONG = RIGHT.replace("65,8", "432,2")


def test_pasted_text_is_checked_and_outlives_the_kernel(tmp_path, monkeypatch):
    monkeypatch.setenv(record.SETTING, str(tmp_path / "progress.json"))
    net = hc.example("three-reservoirs")
    box = hc.table_box(net, "trial_and_error")
    box.check.click()
    assert "empty" in box.report.value
    box.text.value = WRONG
    box.check.click()
    assert "without their signs" in box.report.value
    again = hc.table_box(net, "trial_and_error")
    assert again.text.value == WRONG and again.result.verdict == "slips"
    assert not hc.table_box(net.with_node("J", demand=0.01), "trial_and_error").text.value


def test_one_line_is_never_taken_for_a_file(tmp_path, monkeypatch):
    monkeypatch.setenv(record.SETTING, "off")
    (file := tmp_path / "mine.txt").write_text(RIGHT, encoding="utf-8")
    box = hc.table_box(hc.example("three-reservoirs"))
    box.text.value = str(file)
    box.check.click()
    assert not box.result


def test_an_upload_in_either_version_of_ipywidgets():
    seven = {"a.csv": {"metadata": {"name": "a.csv"}, "content": b"1"}}
    eight = ({"name": "a.csv", "content": memoryview(b"1")},)
    assert _uploaded(seven) == _uploaded(eight) == ("a.csv", b"1")


@pytest.mark.browser
def test_pasting_and_uploading_in_jupyterlab(browser, tmp_path):
    (file := tmp_path / "mine.csv").write_text(RIGHT, encoding="utf-8")
    code = 'import hydrocourse as hc\nhc.table_box(hc.example("three-reservoirs"))'
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(code)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    with lab.Server(tmp_path, "lessons") as server:
        nbformat.write(notebook, tmp_path / "lessons/notebooks/box.ipynb")
        with server.lesson(browser, "box.ipynb") as page:
            lab.run_all(page)
            box = page.locator(".hc-live")
            box.locator("textarea").click()
            page.keyboard.insert_text(WRONG)
            box.get_by_role("button", name="Check").click()
            expect(box.locator("td strong")).to_have_text("[1] 432,2", timeout=60_000)
            with page.expect_file_chooser() as chooser:
                box.get_by_role("button", name="Upload").click()
            chooser.value.set_files(file)
            expect(box).to_contain_text("no slips", timeout=60_000)
