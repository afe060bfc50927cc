"""Reading and writing EPANET's input files, without EPANET itself."""

import tracemalloc

import pytest

import hydrocourse as hc
from hydrocourse.files.text import SIZE_LIMIT
from hydrocourse.units import ft, gpm, inch, lps
from tests.support.fuzz_inp import outcome
from tests.support.random_inp import random_inp

SMALL = """\
[TITLE]
Two pipes
[JUNCTIONS]
;ID  Elevation  Demand
 Jé  10  20
 K   12  5   ; 5 L/s
[RESERVOIRS]
 R   60
[PIPES]
 1   R   Jé  1000  200  120
 2   Jé  K   500   100  120  0  Open
[OPTIONS]
 Units LPS
 Headloss H-W
[END]
"""
# By Hazen-Williams, with 25 L/s in pipe 1 and 5 L/s in pipe 2.
HEAD_AT_K = 60 - 10.667 / 120**1.852 * (
    1000 * 0.025**1.852 / 0.2**4.871 + 500 * 0.005**1.852 / 0.1**4.871
)


@pytest.fixture
def read(tmp_path):
    def read(contents, **options):
        path = tmp_path / "town.inp"
        path.write_bytes(contents.encode() if isinstance(contents, str) else contents)
        return hc.read_inp(path, **options)

    return read


def plus(sections):
    return SMALL.replace("[END]", f"{sections}\n[END]")


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "contents",
    [
        SMALL,
        *(SMALL.encode(codec) for codec in ("utf-8-sig", "utf-16", "cp1252")),
        SMALL.replace("\n", "\r\n"),
        SMALL.replace("\n", "\r"),
        SMALL.replace("  ", "\t"),
        SMALL.encode() + b"\0" * 500,
        SMALL.encode() + b"\0\0\xff\xfe anything at all",
        SMALL.encode("cp1252").replace(b"5 L/s", b"\x81\x8d\0"),
        SMALL.replace("[PIPES]", "  [pipes] ;note").replace("Units LPS", "UNIT si"),
        SMALL.replace(" K  ", ' "K"'),
        SMALL.replace("1000", "1e3").replace(" 60", " +60."),
        "[PIPES]\n1 R Jé 1000 200 120\n" + SMALL.replace(" 1   R   Jé  1000  200  120\n", ""),
        plus(
            "[COORDINATES]\nnowhere 1 2\nK one two\nR 5\n[VERTICES]\n?\n[BACKDROP]\nUNITS Furlongs"
        ),
        plus("[QUALITY]\nx y\n[REPORT]\nPage wide\n[TIMES]\nDuration soon\n[OPTIONS]\nTrials many"),
        plus("[RULES]\nRULE 1\nIF SYSTEM TIME >= 0\nTHEN PIPE 1 STATUS IS CLOSED\n[EMPTY]\n;only"),
    ],
    ids=lambda contents: "",
)
def test_the_form_of_a_file_does_not_change_the_answer(read, contents):
    net = read(contents)
    assert (list(net.nodes), net.title) == (["Jé", "K", "R"], "Two pipes")
    assert hc.solve(net).heads["K"] == pytest.approx(HEAD_AT_K, abs=1e-3)


def test_chinese_names_stay_apart_whatever_the_code_page(read):
    text = SMALL.replace("Jé", "亖亷").replace("K ", "亗亷 ").encode("gbk")
    assert len(read(text).nodes) == 3
    assert list(read(text, encoding="gbk").junctions) == ["亖亷", "亗亷"]


def test_data_is_kept_as_typed_and_the_default_units_are_american(read):
    net = read(SMALL.replace(" Units LPS\n", ""))
    pipe, junction = net.links["1"], net.nodes["K"]
    assert (pipe.length, pipe.diameter, junction.demand) == (1000 * ft, 200 * inch, 5 * gpm)
    assert net.units.flow == "gpm"


@pytest.mark.parametrize(
    ("sections", "litres"),
    [
        ("[PATTERNS]\n1 2 3", 10),
        ("[PATTERNS]\nday 2 3", 5),
        ("[PATTERNS]\nday 2 3\n[OPTIONS]\nPattern day\nDemand Multiplier 1.5", 15),
        ("[PATTERNS]\n1 2 3\n1 4\n[TIMES]\nPattern Start 2:30\nPattern Timestep 30 min", 20),
        ("[DEMANDS]\nK 1\nK 2 day\n[PATTERNS]\nday 3", 7),
    ],
)
def test_the_demand_at_time_zero(read, sections, litres):
    assert read(plus(sections)).nodes["K"].demand == pytest.approx(litres * lps)


@pytest.mark.parametrize(
    ("control", "closed"),
    [
        ("AT TIME 0", True),
        ("AT TIME 0:01", False),
        ("AT TIME 0 DISABLED", False),
        ("AT CLOCKTIME 6:30 PM", True),
        ("AT CLOCKTIME 6:30 AM", False),
        ("IF NODE T ABOVE 3", True),
        ("IF NODE T BELOW 2.9", False),
    ],
)
def test_the_controls_that_act_at_time_zero(read, control, closed):
    others = "[TANKS]\nT 0 3 0 5 10\n[TIMES]\nStart Clocktime 18:30"
    net = read(plus(f"{others}\n[CONTROLS]\nLINK 2 CLOSED {control}"))
    assert net.links["2"].closed is closed


@pytest.mark.parametrize(
    ("numbers", "litres", "metres"),
    [("9.802", 50, 20), ("30 10", 10, 30), ("30 10", 0, 40), ("50 46 10 34 20", 30, 14)],
)
def test_a_pump_given_by_bare_numbers_as_in_epanet_1(read, numbers, litres, metres):
    curve = read(plus(f"[PUMPS]\nP R K {numbers}")).links["P"].curve
    assert curve.head(litres * lps) == pytest.approx(metres, abs=0.002)


@pytest.mark.parametrize(
    ("contents", "doubt"),
    [
        (plus("[PIPE]\n3 R K 10 100 100"), r"line 15: \[PIPE\] is not a section"),
        (plus("[OPTIONS]\nFlow_Units CMH"), "line 16.*'Flow_Units CMH' is not known"),
        (plus("[OPTIONS]\nHydraulics Use old.hyd"), "solved afresh"),
        (SMALL.replace("1000  200  120", "1000"), "line 10.*Pipe '1' is incomplete"),
        (SMALL.replace("H-W", "D-W"), "roughness of '1' and '2'"),
        (plus("[PUMPS]\n-----"), "line 16.*'-----' names no nodes"),
        (SMALL.replace("[END]", ""), r"line 14 without \[END\]"),
    ],
)
def test_whatever_is_assumed_or_left_out_is_said_twice(read, contents, doubt):
    with pytest.warns(hc.HydraulicWarning, match=doubt) as caught:
        net = read(contents)
    assert str(caught[0].message) in hc.solve(net).summary


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (SMALL.replace("1000", "1,000"), r"town.inp, line 10, in \[PIPES\]: the length is '1,000'"),
        (SMALL.replace("1000", "1\u00a0000"), "line 10.*the length is '1.000'.*non-breaking space"),
        (plus("[PIPES]\n3 K"), "line 16.*stops before its two nodes"),
        (plus("[PUMPS]\nP R K 30 20 10"), "line 16.*stops before a flow"),
        (plus("[CONDUITS]"), "line 15.*belongs to SWMM"),
        (b"\x06\x09<EPANET2>\x03\0\0", "File > Export > Network"),
        ("[RESERVOIRS]\nR 5\n[END]", r"no \[PIPES\]"),
        (SMALL.replace("1000", "nan"), "line 10.*the length is 'nan'"),
        (SMALL.replace("  200", " -200"), "line 10.*the diameter is -200"),
        (SMALL.replace("  200", " 0"), "line 10.*diameter is 0"),
        (SMALL.replace("Jé  K", "Jé  k"), "line 11.*no node named 'k'"),
        (SMALL.replace(" R   60", " K 60"), "line 8.*'K' is on line 6 too"),
        (SMALL.replace("Open", "Ajar"), "line 11.*the status is 'Ajar'"),
        (SMALL.replace("LPS", "LITRES"), "line 13.*the flow unit is 'LITRES'"),
        (SMALL.replace("10  20", "10 20 week"), "line 5.*no pattern named 'week'"),
        (plus("[JUNCTIONS]\nlost 0"), "line 16.*no path from 'lost'"),
        (plus("[PUMPS]\nP R K HEAD c\n[CURVES]\nc 0 5\nc 1 6"), "line 16.*head falls"),
        (plus("[PUMPS]\nP R K SPEED 1"), "line 16.*has no curve"),
        (plus("[TANKS]\nT 0 9 0 5 10"), "line 16.*level is 9 m"),
        (plus("[CONTROLS]\nLINK 1 OPEN AT TIME noon"), "line 16.*time cannot be read"),
        (SMALL[: SMALL.index("500")], "line 11.*cut short"),
        (SMALL[: SMALL.index("IONS]\n Units")], "line 12.*cut short"),
        ("Node,Head\nA,10\n", r"no \[JUNCTIONS\]"),
        ("", r"no \[JUNCTIONS\]"),
        (b"PK\x03\x04\0\0\x01 a workbook, perhaps", "not a text file"),
    ],
    ids=lambda value: str(value)[-25:],
)
def test_a_wrong_file_is_refused_with_its_line(read, contents, message):
    with pytest.raises(hc.InputError, match=message):
        read(contents)


@pytest.mark.filterwarnings("error")
def test_a_file_cut_anywhere_is_never_read_in_silence(read):
    for size in range(SMALL.index("[END]") + 4):
        with pytest.raises((hc.InputError, hc.HydraulicWarning), match="line"):
            read(SMALL[:size])


def test_a_damaged_file_gives_an_answer_or_one_of_our_own_errors(tmp_path):
    assert {outcome(seed, tmp_path) for seed in [*range(120), 10438]} == {"refused", "read", "run"}


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ("[TIMES]\nDuration soon", "line 16.*time cannot be read"),
        ("[PATTERNS]\n1 1 high", "line 16.*a factor is 'high'"),
        ("[RULES]\nRULE 1\nIF TANK T LEVEL > 2\nTHEN PIPE 1 STATUS IS OPEN", "line 17.*named 'T'"),
        ("[RULES]\nRULE 1\nTHEN PIPE 1 STATUS IS OPEN", "line 17.*The choices are 'IF'"),
        ("[ENERGY]\nGlobal Pattern dear", "line 16.*no pattern named 'dear'"),
        ("[TANKS]\nT 0 3 0 5 10 0 bowl", "line 16.*no curve named 'bowl'"),
    ],
)
def test_a_fault_that_bears_only_on_the_day_stops_only_the_day(read, tmp_path, sections, message):
    net = read(plus(sections))
    assert hc.solve(net).heads["K"] == pytest.approx(HEAD_AT_K, abs=1e-3)
    with pytest.raises(hc.InputError, match=message):
        hc.simulate(net)
    hc.write_inp(net, tmp_path / "copy.inp")
    assert hc.read_inp(tmp_path / "copy.inp").schedule.faults


def test_a_file_past_the_size_limit_is_refused(tmp_path):
    with (tmp_path / "huge.inp").open("wb") as stream:
        stream.truncate(SIZE_LIMIT + 1)
    with pytest.raises(hc.InputError, match="limit of 100 MB"):
        hc.read_inp(tmp_path / "huge.inp")


def test_a_small_file_takes_little_memory(read):
    tracemalloc.start()
    read(SMALL)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < SIZE_LIMIT / 100


@pytest.mark.parametrize("seed", range(25))
def test_writing_and_reading_again_keeps_the_answer(read, tmp_path, seed):
    net = read(random_inp(seed))
    hc.write_inp(net, tmp_path / "copy.inp")
    again = hc.read_inp(tmp_path / "copy.inp")
    assert hc.solve(again).heads.to_dict() == pytest.approx(hc.solve(net).heads.to_dict(), abs=1e-3)


def test_a_file_is_overwritten_only_when_asked(read, tmp_path):
    net = read(SMALL)
    with pytest.raises(hc.InputError, match="exists already"):
        hc.write_inp(net, tmp_path / "town.inp")
    assert (tmp_path / "town.inp").read_bytes() == SMALL.encode()
    hc.write_inp(net.with_node("R", head=70), tmp_path / "town.inp", overwrite=True)
    assert hc.read_inp(tmp_path / "town.inp").nodes["R"].head == 70


def test_writing_says_what_epanet_cannot_express(read, tmp_path):
    with pytest.warns(hc.HydraulicWarning, match="no Haaland formula"):
        hc.write_inp(hc.example("example-5.6"), tmp_path / "near.inp")
    odd = read(SMALL).with_link("2", roughness=None, resistance=100, exponent=1.75)
    with pytest.raises(hc.InputError, match=r"exponent 1.75 of Pipe '2'"):
        hc.write_inp(odd, tmp_path / "never.inp")
    assert not (tmp_path / "never.inp").exists()
