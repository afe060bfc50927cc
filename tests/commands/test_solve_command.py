"""`hydrocourse solve`, as it is typed."""

import re
import shutil

import pandas as pd
import pytest

import hydrocourse as hc
from hydrocourse.cli import main
from hydrocourse.commands.solve import METHODS
from hydrocourse.workbook import workbook_folder
from tools import ROOT

TABLES = ["pipes.csv", "settings.csv", "nodes.csv"]


@pytest.fixture(autouse=True)
def in_a_folder_of_tables(tmp_path, monkeypatch):
    shutil.copytree(workbook_folder() / "data/example-5.6", tmp_path, dirs_exist_ok=True)
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("method", [name for name in METHODS if name != "branched"])
def test_each_method_prints_the_papers_answer(method, capsys):
    assert main(["solve", *TABLES, "--method", method.upper().replace("-", "_"), "--trials"]) == 0
    assert re.search(r"^ +J +119\.642 ", capsys.readouterr().out, re.MULTILINE)


def test_a_folder_a_workbook_and_an_epanet_file(capsys):
    chase = workbook_folder() / "data/chase-3-pipe"
    with pd.ExcelWriter("chase.xlsx") as book:
        for table in chase.iterdir():
            pd.read_csv(table, encoding="utf-8").to_excel(book, sheet_name=table.stem)
    hc.write_inp(hc.read_tables(chase, law=hc.HazenWilliams()), "chase.INP")
    for file in chase, "chase.xlsx", "chase.INP":
        assert main(["solve", str(file), "--method", "branched"]) == 0
        assert re.search(r"P-1 +R +A +895\.0 ", capsys.readouterr().out)


def test_out_saves_and_replaces_only_when_asked(capsys):
    assert main(["solve", ".", "--out", "results.xlsx"]) == 0
    heads = pd.read_excel("results.xlsx", index_col=0)["Head (m)"]
    assert heads["J"] == pytest.approx(119.642, abs=0.001)
    assert main(["solve", ".", "--out", "results.xlsx"]) == 2
    assert "add --overwrite" in capsys.readouterr().err
    assert main(["solve", ".", "--out", "results.xlsx", "--overwrite"]) == 0


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["absent.csv"], "There is no file absent.csv"),
        (["nodes.csv"], "no table of pipes"),
        (["a.inp", "nodes.csv"], "more than one network"),
        (["a.net"], "Export"),
        ([".", "--out", "a.pdf"], "End it with .xlsx or .csv"),
        ([".", "--out", "nodes.csv", "--overwrite"], "one of the files to be read"),
        ([*TABLES, "--out", "./pipes.csv", "--overwrite"], "one of the files to be read"),
        ([".", "--encoding", "klingon"], "no encoding"),
    ],
)
def test_bad_input_gets_one_line(arguments, message, tmp_path, capsys):
    (tmp_path / "a.net").write_bytes(b"\x06\x09<EPANET2>\x04")
    assert main(["solve", *arguments]) == 2
    out, err = capsys.readouterr()
    assert (out, err.count("\n")) == ("", 1)
    assert message in err


def test_a_method_that_fails_says_so_and_exits_with_1(tmp_path, capsys):
    nodes = "Node,Head (m)\n1,100\n2,10\nJ,\n"
    pipes = "Pipe,From,To,R (s2/m5),Pump head (m)\n1,1,J,500,\n2,2,J,500,5\n"  # too weak a pump
    (tmp_path / "nodes.csv").write_text(nodes, encoding="utf-8")
    (tmp_path / "pipes.csv").write_text(pipes, encoding="utf-8")
    assert main(["solve", ".", "--method", "nodal"]) == 1
    assert "not an answer" in capsys.readouterr().out


def test_a_remedy_is_given_as_an_option(capsys):
    assert main(["solve", str(workbook_folder() / "data/two-loops"), "--method", "nodal"]) == 2
    assert "--method hardy-cross" in capsys.readouterr().err


def test_a_day_is_printed_or_saved(capsys):
    file = str(ROOT / "tests/epanet/files/volume_curve.inp")
    assert main(["solve", file]) == 0
    assert "only time zero of a run of 24 hours. --day gives" in capsys.readouterr().out
    assert main(["solve", file, "--day"]) == 0
    assert re.search(r"(?s)132\.0 kWh, at a cost of 27\.68.*3:05:07 +Lift", capsys.readouterr().out)
    assert main(["solve", file, "--duration", "2", "--out", "day.xlsx"]) == 0
    heads = pd.read_excel("day.xlsx", sheet_name="Heads", index_col=0)["Funnel (m)"]
    assert heads.to_dict() == pytest.approx({0: 46.5, 1: 48.107, 2: 49.056}, abs=1e-3)  # EPANET's
    assert main(["solve", file, "--time-step", "0:30", "--out", "day.csv"]) == 0
    saved = pd.read_csv("day.csv", encoding="utf-8-sig").query("Quantity == 'Level (m)'")
    assert saved["Time (h)"].tolist() == [k / 2 for k in range(49)]
    assert main(["solve", file, "--day", "--method", "nodal"]) == 2
