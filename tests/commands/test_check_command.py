"""`hydrocourse check`, on a small pile of homework."""

import pandas as pd

import hydrocourse as hc
from hydrocourse.cli import main

RIGHT = "HJ;K1;K2;K3;Q1;Q2;Q3;Summe\n90;242;1489;2234;203,3;-81,95;-133,8;-12,5\n"
RIGHT += "85;242;1489;2234;249,0;-57,95;-125,2;65,9\n89;242;1489;2234;213,2;-77,75;-132,1;3,35\n"


def test_a_line_for_each_file_and_a_bad_one_stops_nothing(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(RIGHT, encoding="utf-8")
    (tmp_path / "b.xlsx").write_bytes(b"PK\x03\x04 cut short")
    (tmp_path / "c.csv").write_text(RIGHT.replace("65,9", "95,6"), encoding="utf-8")
    (tmp_path / "d.csv").write_text("Item,Price\nTea,2.35\nBun,1.15\n", encoding="utf-8")
    assert main(["check", str(tmp_path), "--network", "three-reservoirs"]) == 2
    *lines, _, count = capsys.readouterr().out.splitlines()
    assert [line.split()[0] for line in lines] == ["right", "unread", "slips", "unsure"]
    assert "In trial 2, Summe, 95.6 should be 65.8" in lines[2]
    assert count == "4 files: 1 right, 1 unread, 1 slips, 1 unsure."


def test_with_no_network_and_a_pattern_that_the_shell_left_alone(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(RIGHT, encoding="utf-8")
    assert main(["check", str(tmp_path / "*.csv"), "--full"]) == 0
    assert "With no network" in capsys.readouterr().out


def test_the_network_may_be_an_epanet_file_that_mail_renamed(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(RIGHT, encoding="utf-8")
    hc.write_inp(hc.example("three-reservoirs"), net := tmp_path / "net.inp.txt")
    assert main(["check", str(tmp_path / "a.csv"), "--network", str(net)]) == 0
    assert capsys.readouterr().out.startswith("right")


def test_a_verdict_with_no_network_says_what_was_trusted(tmp_path, capsys):
    (tmp_path / "a.csv").write_text(RIGHT, encoding="utf-8")
    assert main(["check", str(tmp_path)]) == 0
    assert "taken on trust" in capsys.readouterr().out


def test_a_remedy_is_given_as_an_option(tmp_path, capsys):
    table = hc.trial_and_error(hc.example("three-reservoirs"), [80, 90, 88]).trials
    with pd.ExcelWriter(book := tmp_path / "two.xlsx") as writer:
        table.to_excel(writer, sheet_name="First")
        hc.nodal(hc.example("three-reservoirs")).trials.to_excel(writer, sheet_name="Second")
    arguments = ["check", str(book), "--network", "three-reservoirs"]
    assert main(arguments) == 2
    assert "--sheet 'First'" in capsys.readouterr().out
    assert main([*arguments, "--sheet", "First"]) == 0
