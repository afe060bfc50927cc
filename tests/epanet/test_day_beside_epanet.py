"""A day, and the file that is written for it, judged by EPANET."""

import warnings
from pathlib import Path

import pandas as pd
import pytest

import hydrocourse as hc
from hydrocourse.epanet import engine
from hydrocourse.units import hour, kPa, kW, kWh, lps, mm
from tests.support.epanet_day import (
    as_epanet_saves,
    epanet_day,
    gaps,
    hangs_on_a_second,
    random_day,
)
from tests.support.random_inp import random_inp

pytestmark = pytest.mark.filterwarnings("ignore::hydrocourse.HydraulicWarning")

FILES = Path(__file__).parent / "files"
PUBLIC = Path(__file__).resolve().parents[3] / "shared" / "epanet"
DAY = 86_400
SHIPPED = engine.example_files()


@pytest.fixture
def epanet():
    try:
        engine.Project().call("deleteproject")
    except hc.EpanetUnavailableError as error:
        pytest.skip(str(error))


@pytest.fixture
def read(tmp_path):
    def read(text):
        (tmp_path / "town.inp").write_text(text, encoding="utf-8")
        return hc.read_inp(tmp_path / "town.inp")

    return read


@pytest.fixture
def written(tmp_path):
    def written(net):
        hc.write_inp(net, tmp_path / "copy.inp", overwrite=True)
        return (tmp_path / "copy.inp").read_bytes()

    return written


@pytest.mark.parametrize(
    "name",
    [*(path.stem for path in sorted(FILES.glob("*.csv"))), "Net3_CMS", "rs_controls", "Net6"],
)
def test_heads_are_epanets_recorded_ones(name):
    inp, table = FILES / f"{name}.inp", FILES / f"{name}.csv"
    if not inp.exists():
        inp, table = PUBLIC / "networks" / inp.name, PUBLIC / "expected-day" / table.name
    if not inp.exists():
        pytest.skip("The public EPANET files are not beside this checkout.")
    expected = pd.read_csv(table, index_col=0)
    heads = hc.simulate(hc.read_inp(inp)).heads[expected.columns]
    assert list(heads.index) == list(expected.index)
    assert (heads - expected).abs().max(axis=None, skipna=False) < 0.005


def test_energy_and_cost_are_those_that_epanet_reports():
    day = hc.simulate(hc.read_inp(FILES / "volume_curve.inp"))
    found = day.energy["Lift"] / kWh, day.cost["Lift"], day.peak_power / kW
    assert found == pytest.approx((131.98, 27.68, 15.55), abs=0.02)


@pytest.mark.parametrize("name", ["Net1", "Net2", "Net3", "Richmond_skeleton", "BWSN_Network_1"])
def test_networks_in_epyt_agree_at_every_reporting_time(epanet, name):
    run = epanet_day(SHIPPED[name].read_bytes(), accuracy=1e-4)
    assert gaps(hc.simulate(hc.read_inp(SHIPPED[name])), run).max() < 0.01


def test_random_days_agree_unless_epanets_own_answer_hangs_on_a_second(epanet, read):
    agreed = 0
    for seed in range(30):
        text = random_day(seed)
        day, run = hc.simulate(read(text), DAY), epanet_day(text.encode(), duration=DAY)
        apart = gaps(day, run) > 0.01
        if apart.any():
            assert hangs_on_a_second(text.encode(), run, by=apart.idxmax()), seed
            continue
        agreed += 1
        pumps = [list(day.flows).index(name) for name in day.energy.index]
        assert (day.energy / kWh).tolist() == pytest.approx(run.kilowatt_hours[pumps], rel=2e-3)
    assert agreed >= 25


def town():
    """Every kind of thing that Python can say of a day."""
    net = hc.Network(hc.HazenWilliams())
    net.add_pattern("1", [0.5, 0.8, 1.5, 1.2, 1.4, 0.6, 1])
    net.add_pattern("River stage", [1, 1.1, 0.9])
    net.add_pattern("Speeds", [1, 0, 0.95])
    net.add_reservoir("Bore", 7, pattern="River stage")
    for name in "Yard", "Low":
        net.add_junction(name, 8, 1 * lps)
    net.add_junction("Old town", 18, 8 * lps, pattern="1")
    net.add_demand("Old town", 2 * lps)
    net.add_tank("Tower", 45, 2.5, max_level=6, volume_curve=[(0, 0), (2, 90), (6, 500)])
    curve = hc.PumpCurve.fit([(12 * lps, 43)])
    net.add_pump("Lift", "Bore", "Yard", curve, speed=1.05, closed=True)
    net.add_pump("Aid", "Bore", "Yard", hc.PumpCurve.fit([(3 * lps, 43)]), pattern="Speeds")
    net.add_pipe("Boost", "Bore", "Yard", 50, 50 * mm, 120, pump=hc.PumpCurve.fit([(1 * lps, 44)]))
    net.add_pipe("Rise", "Yard", "Tower", 500, 200 * mm, 125)
    net.add_pipe("Drop", "Tower", "Old town", 650, 150 * mm, 125)
    net.add_valve("Break", "Old town", "Low", 100 * mm, kind="PRV", setting=200 * kPa)
    net.set_times(pattern_step=3 * hour, pattern_start=3 * hour, clock=20 * hour)
    net.add_control("Lift", "Tower", below=2.6, closed=False)
    net.add_control("Lift", "Tower", above=3.4, closed=True)
    net.add_control("Break", at=3900, setting=150 * kPa)
    net.add_control("Break", clock=7 * hour, setting=250 * kPa)
    night = [("clock", ">=", 23 * hour), ("clock", "<", 2 * hour)]
    shut, opened = {"Boost": {"closed": True}}, {"Boost": {"closed": False}}
    net.add_rule("By night", [night, ("Lift", "status", "=", "open")], shut, opened, priority=2)
    net.add_rule("Spare", ("Drop", "flow", ">=", 14 * lps), {"Break": {"setting": 100 * kPa}})
    net.set_energy(efficiency=0.6, price_per_kwh=0.2)
    net.set_energy("Lift", efficiency=[(5 * lps, 0.5), (20 * lps, 0.8)])
    net.set_energy("Boost", efficiency=0.4)
    return net


def test_a_day_made_in_python_is_the_same_in_epanet_and_when_read_back(epanet, written, tmp_path):
    day, run = hc.simulate(town()), epanet_day(written(town()))
    assert len(set(day.events["cause"])) >= 7
    again = hc.simulate(hc.read_inp(tmp_path / "copy.inp"))
    for heads in run.heads, again.heads:
        heads = heads.rename(columns={"Old_town": "Old town"})[day.heads.columns]
        assert (heads - day.heads).abs().max(axis=None) < 0.002
    assert sum(run.kilowatt_hours[-4:-1]) == pytest.approx(day.energy.sum() / kWh, rel=1e-3)
    assert again.total_cost == pytest.approx(day.total_cost, rel=1e-3)


@pytest.mark.parametrize(
    "name", ["keeps_everything", "prv_fixed_open", "Net1", "Net3", "Balerma", "Richmond_skeleton"]
)
def test_epanet_finds_all_the_same_in_a_file_written_back(epanet, name, written, tmp_path):
    path = SHIPPED.get(name, FILES / f"{name}.inp")
    net = hc.read_inp(path)
    with warnings.catch_warnings(action="error"):
        copy = written(net)
    assert as_epanet_saves(copy, tmp_path) == as_epanet_saves(path.read_bytes(), tmp_path)


@pytest.mark.parametrize("make", [random_day, random_inp])
@pytest.mark.parametrize("seed", range(6))
def test_and_in_random_files(epanet, make, seed, read, written, tmp_path):
    copy = written(read(make(seed)))
    assert as_epanet_saves(copy, tmp_path) == as_epanet_saves(make(seed).encode(), tmp_path)


def test_a_changed_network_keeps_the_rest_of_its_file(epanet, written, tmp_path):
    path = FILES / "keeps_everything.inp"
    net = hc.read_inp(path).with_link("Lift", curve=hc.PumpCurve.fit([(14 * lps, 46)]))
    net = net.with_node("Green", demand=7 * lps, pattern="Homes").with_node("Tower", level=1)
    net.add_pattern("Milking", [1, 2])
    net.add_control("Lane", at=5 * hour, closed=False)
    net.set_times(duration=12 * hour)
    before, after = (as_epanet_saves(each, tmp_path) for each in (path.read_bytes(), written(net)))
    changed = {"[PUMPS]", "[CURVES]", "[DEMANDS]", "[TANKS]", "[PATTERNS]", "[CONTROLS]", "[TIMES]"}
    assert {name for name in before if before[name] != after[name]} == changed
    heads = epanet_day(written(net)).heads
    assert (hc.simulate(net).heads - heads).abs().max(axis=None) < 0.002


def test_comments_and_what_epanet_refuses_come_through_too(epanet, read, written):
    text = (FILES / "keeps_everything.inp").read_text(encoding="utf-8")
    text = text.replace("Dairy 18 2 Milking", ";Barn 17 1\nDairy 18 2 Milking ;surveyed in May")
    text = text.replace("[JUNCTIONS]", "Second line of the title\n[JUNCTIONS]")
    text = text.replace("[END]", "Colour Blue\n[CONTRACT]\nLot 4\n[END]\nAfterword")
    copy = written(read(f"; Preamble\n{text}"))
    kept = b"Preamble", b"Second line", b";Barn 17 1", b"in May", b"Blue", b"Lot 4", b"Afterword"
    assert [words for words in kept if words not in copy] == []
    tower = epanet_day(copy).heads.loc[[6 * hour, 12 * hour, 24 * hour], "Tower"]
    assert tower.tolist() == pytest.approx([55.452, 54.253, 55.520], abs=1e-3)
