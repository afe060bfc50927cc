"""Files whose answer must come with a word, or whose error must name its cause.

The expected heads and flows are EPANET 2.3.5's.
"""

from pathlib import Path

import pytest

import hydrocourse as hc
from hydrocourse.cli import main
from hydrocourse.units import lps

FILES = Path(__file__).parent / "files"


@pytest.fixture
def read(tmp_path):
    def read(name, *swaps):
        data = (FILES / f"{name}.inp").read_bytes()
        for old, new in swaps:
            assert old.encode() in data
            data = data.replace(old.encode(), new.encode())
        (tmp_path / "town.inp").write_bytes(data)
        return hc.read_inp(tmp_path / "town.inp")

    return read


def test_the_start_of_a_day_is_called_so(read):
    net = read("day_solved_at_zero")
    solution = hc.solve(net)
    assert "only time zero of a run of 24 hours" in solution.summary
    assert solution.heads["School"] == pytest.approx(67.895, abs=1e-3)
    assert hc.simulate(net).heads.loc[12 * 3600, "School"] == pytest.approx(38.490, abs=1e-3)
    assert hc.solve(read("prv_fixed_open")).notes == ()


@pytest.mark.parametrize(
    ("name", "link", "litres", "words"),
    [
        ("gpv_negative_loss", "Meter", 6, "a loss of -4.5 m"),
        ("pump_beyond_table", "Drain", 46.628, "its curve ends at 28 L/s"),
        ("pump_beyond_zero_head", "Boost", 44.894, "the pump loses 29.75 m"),
    ],
)
def test_a_curve_carried_past_its_end_is_named(read, name, link, litres, words):
    net = read(name)
    solution = hc.solve(net)
    assert solution.flows[link] / lps == pytest.approx(litres, abs=1e-3)
    for notes in solution.notes, hc.simulate(net, 3600).notes:
        assert [note for note in notes if f"'{link}'" in note and words in note] == [*notes]


@pytest.mark.parametrize(("litres", "words"), [(16, "begins at 18"), (50, "ends at 42"), (42, "")])
def test_either_end_of_a_valves_curve_is_watched(read, litres, words):
    notes = hc.solve(read("gpv_negative_loss", ("Works 15 6", f"Works 15 {litres}"))).notes
    assert len(notes) == bool(words)
    assert words in "".join(notes)


def test_a_pump_short_of_its_curves_first_point_is_named(read):
    pump = (
        "[PUMPS]\nLift Loch Hill HEAD Duty\n[JUNCTIONS]\nHill 90 2\n[CURVES]\nDuty 5 30\nDuty 9 20"
    )
    notes = hc.solve(read("prv_fixed_open", ("[END]", f"{pump}\n[END]"))).notes
    assert "Pump 'Lift' passes 2 L/s, but its curve begins at 5 L/s" in notes[0]


def test_a_teaching_method_names_a_pump_beyond_its_curve_too(read):
    net = read("pump_beyond_table")
    for solution in hc.hardy_cross(net), hc.solve(net):
        assert solution.summary.count("its curve ends at 28 L/s") == 1


@pytest.mark.parametrize(
    ("name", "litres", "cross"),
    [("control_on_cut_off_emitter", 3.923, 59.759), ("control_on_cut_off_still", 5.722, 55.957)],
)
def test_a_control_judges_a_junction_that_is_cut_off(read, name, litres, cross):
    solution = hc.solve(read(name))
    assert solution.flows["Standby"] / lps == pytest.approx(litres, abs=1e-3)
    assert solution.heads["Cross"] == pytest.approx(cross, abs=1e-3)
    assert "which was cut off" in solution.summary


def test_still_water_at_a_good_pressure_sets_off_no_control(read):
    solution = hc.solve(read("control_on_cut_off_still", ("BELOW 25", "BELOW 12")))
    assert solution.statuses["Standby"] == "closed"


def test_an_open_pipe_behind_a_closed_one_is_open(read):
    statuses = hc.solve(read("open_pipe_shown_closed")).statuses
    assert statuses.to_dict() == {"High": "open", "Shut": "closed", "Close": "open"}


def test_a_multiplier_among_the_demands_is_written_as_an_option(read, tmp_path):
    hc.write_inp(net := read("demands_multiply"), tmp_path / "copy.inp")
    assert "MULTIPLY" not in (tmp_path / "copy.inp").read_text(encoding="utf-8")
    for each in net, hc.read_inp(tmp_path / "copy.inp"):
        heads = hc.solve(each).heads[["Mill", "Forge"]]
        assert heads.tolist() == pytest.approx([58.257, 55.256], abs=1e-3)


def test_a_guessed_code_page_is_stated_and_its_bytes_are_written_back(tmp_path, monkeypatch):
    monkeypatch.setattr("locale.getencoding", lambda: "cp1252")
    with pytest.warns(hc.HydraulicWarning, match='read as cp1252.*encoding="gbk"'):
        net = hc.read_inp(FILES / "chinese_gbk.inp")
    hc.write_inp(net, tmp_path / "copy.inp")
    heads = hc.solve(hc.read_inp(tmp_path / "copy.inp", encoding="gbk")).heads
    assert heads.to_dict() == pytest.approx({"东村": 54.818, "学校": 53.31, "水库": 57}, abs=1e-3)


@pytest.mark.filterwarnings("error")
def test_western_names_get_a_note_and_no_warning(tmp_path):
    text = (FILES / "prv_fixed_open.inp").read_text(encoding="utf-8").replace("Quay", "Château")
    (tmp_path / "town.inp").write_text(text, encoding="cp1252")
    assert "If 'Château' is garbled" in hc.solve(hc.read_inp(tmp_path / "town.inp")).summary


@pytest.mark.parametrize("codec", ["utf-8", "utf-8-sig", "utf-16"])
def test_the_command_knows_an_epanet_file_by_its_headings(codec, tmp_path, capsys):
    text = (FILES / "attached.inp.txt").read_text(encoding="utf-8")
    (tmp_path / "mail.txt").write_text(text, encoding=codec)
    assert main(["solve", str(tmp_path / "mail.txt")]) == 0
    assert "58.743" in capsys.readouterr().out


SOUND = "error_control_at_hour", ("AT HOUR", "AT TIME")


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (["error_heading_pipe"], r"^town.inp, line 8: \[PIPE\] is not.*mean \[PIPES\]"),
        (["error_heading_curve"], r"^town.inp, line 13: \[CURVE\] is not.*'Duty'"),
        ([*SOUND, ("[RESERVOIRS]", "[SOURCE]")], r"^town.inp, line 6: \[SOURCE\] is not"),
        ([*SOUND, ("[PIPES]", "PIPES")], r"^town.inp, line 8: 'PIPES' is not read as a heading"),
        (["error_space_in_name"], "line 5.*elevation is 'Barn'.*cannot hold a space"),
        ([*SOUND, ("Road Well", "Main Road Well")], "line 9.*length is 'Inn'.*cannot hold a space"),
        ([*SOUND, ("Barn 15", "Barn 7 15")], "line 5.*pattern named '2'.*cannot hold a space"),
        (["error_control_at_hour"], "line 12.*AT TIME.*AT CLOCKTIME.*IF NODE"),
        (["error_control_without_link"], "line 12.*begins with LINK"),
        ([*SOUND, ("AT TIME 4", "IF Inn BELOW 4")], "line 12.*IF NODE"),
    ],
)
def test_an_error_names_its_real_cause_and_line(read, case, message):
    with pytest.raises(hc.InputError, match=message):
        read(*case)
