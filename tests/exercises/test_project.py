"""The design project: its towns, its marker against hand values, and its card."""

import math

import pytest

import hydrocourse as hc
from hydrocourse.exercises import record
from hydrocourse.exercises.project import marker
from hydrocourse.exercises.project import town as spec
from hydrocourse.exercises.project.card import ProjectCard
from hydrocourse.units import lps, mm
from tools.search_designs import TOWNS, search

FIRST = {"rising": 200 * mm, "pump_flow": 30 * lps, "pump_head": 75, "tank": 500, "air": 0.6}
FIRST |= {"trunk": 250 * mm, "ab": 200 * mm, "ac": 150 * mm, "bc": 100 * mm}


def check(**changes):
    return hc.design_project().check(**FIRST | changes)


def finding(result, name):
    return next(one for one in result._findings if one.name == name)


def test_every_town_has_a_design_in_stock_that_passes():
    assert {spec.town_of(seed) for seed in range(5000)} == set(TOWNS)
    for town in TOWNS:
        design = spec.good_design(town)
        assert all(size in spec.STOCK[name].sizes for name, size in design.items())
        assert [one for one in marker.try_out(town, design).findings if not one.ok] == [], town


def test_the_stored_design_is_the_one_that_the_search_finds():
    assert search(spec.WORKED) == spec.good_design(spec.WORKED)


def test_a_seed_keeps_its_town():
    assert spec.town_of(20260001) == spec.town_of(" 020260001") == (30, 60, 2000, 26, "B")
    assert spec.town_of("Zoë") == (25, 70, 1600, 26, "C")


@pytest.mark.parametrize("town", TOWNS[::43], ids=str)
def test_a_finer_grid_gives_the_same_surge(town):
    runs = [marker.run_failure(town, spec.good_design(town), reaches) for reaches in (20, 160)]
    for node in "Station", "Hill":
        assert runs[0].lowest[node] == pytest.approx(runs[1].lowest[node], abs=0.5)
        assert runs[0].highest[node] == pytest.approx(runs[1].highest[node], abs=0.5)


def test_the_cost_is_that_worked_by_hand():
    result = check()
    pipes = 0.6 * (200 * 2000 + 250 * 1000 + 200 * 700 + 150 * 900 + 100 * 600)
    capital = pipes + 4000 * 9.81 * 0.03 * 75 + 150 * 500 + 40_000 * 0.6
    lifted = 0.025 * 86_400 + 125 * (result.day.levels["Tank"].iloc[-1] - 3.5)
    energy = 9.79 * lifted * 73.4 / 0.75 / 3600 * 0.15 * 365 * 15  # 63 m of lift, and friction
    assert result.cost - capital == pytest.approx(energy, rel=0.01)
    assert result.ok
    assert "3.2 % more than" in repr(result)


def test_the_fire_takes_its_volume_from_the_tank():
    result = check(pump_head=70)  # which runs without a stop
    pumped = result.fire.flows["Pump"].iloc[:-1].sum() * 900
    drawn = 0.025 * (1.4 + 1.1 + 1.2 + 1.6) * 14_400 + 0.025 * 7200
    depth = finding(result, "Fire: depth")
    assert depth.value == pytest.approx(3.5 - (drawn - pumped) / 125, abs=0.005)
    assert (result.failures, depth.time) == (["Fire: depth"], "22:00")


@pytest.mark.parametrize(
    ("changes", "name", "place", "time"),
    [
        ({"pump_flow": 20 * lps, "tank": 1500}, "Day: refilling", "the tank", "06:00 next day"),
        ({"pump_flow": 25 * lps, "tank": 350}, "Day: depth", "the tank", ""),
        ({"trunk": 150 * mm}, "Day: pressure", "C", "21:45"),
        ({"ab": 100 * mm}, "Fire: pressure", "B", "21:45"),
        ({"air": 0.15}, "Power failure: peak", "Station", " s"),
        ({"rising": 100 * mm, "pump_head": 100}, "Power failure: peak", "Station", "0.0 s"),
    ],
)
def test_a_failure_is_named_with_its_place_and_time(changes, name, place, time):
    result = check(**changes)
    found = finding(result, name)
    assert not result
    assert name in result.failures
    assert found.place == place
    assert found.time.endswith(time)
    assert found.advice in repr(result)


@pytest.mark.parametrize("air", [0.1, 0.15, 0.2])
def test_the_suction_is_the_lowest_on_the_envelope(air):
    result = check(air=air)
    suction, envelope = finding(result, "Power failure: suction"), result.power_failure.envelope()
    heads = (envelope["lowest"] - envelope["elevation"]).groupby(level=0).min()
    distance = 1000 if suction.place == "Hill" else float(suction.place.split()[0])
    assert suction.value == pytest.approx(heads.min()) == pytest.approx(heads[distance], abs=1e-3)
    assert not suction.ok


def test_with_no_vessel_the_water_boils_as_the_wave_arrives():
    suction = finding(check(air=0), "Power failure: suction")
    distance, time = (float(text.split()[0]) for text in (suction.place, suction.time))
    assert suction.value == pytest.approx(-10.1, abs=0.05)
    assert time == pytest.approx(distance / 1000, abs=0.15)
    assert "boils" in suction.advice


def test_a_tank_drained_by_a_weak_pump_is_told_the_pumps_flow():
    # 80 − 20 (Q/0.03)² = 60 + y + 9.97 (Q/0.03)^1.852 gives 22.1 L/s at y = 3.5 m, and 24.4 dry.
    advice = finding(check(pump_head=60), "Fire: depth").advice
    assert 22.1 < float(advice.split("averages ")[1].split()[0]) < 24.0


def test_what_could_not_be_tried_is_not_passed():
    town = next(town for town in TOWNS if town.floor == 70)
    outcome = marker.try_out(town, spec.good_design(town) | {"pump_head": 50})
    assert outcome.failure is None
    assert not any(one.ok for one in outcome.findings)
    assert sum(math.isnan(one.value) for one in outcome.findings) == 4


@pytest.mark.parametrize(
    ("sizes", "message"),
    [
        (FIRST | {"rising": 200}, r"not in stock.*rising=200 \* mm"),
        (FIRST | {"tank": 480}, "480 m³, which is not in stock"),
        (FIRST | {"air": "some"}, "air"),
        (FIRST | {"trunck": 0.2}, "trunk"),
        ({"rising": 0.2}, "pump_flow"),
    ],
)
def test_bad_sizes_are_refused(sizes, message):
    with pytest.raises(hc.InputError, match=message):
        hc.design_project().check(**sizes)


def test_the_worked_town_is_not_recorded(progress_file):
    assert check()
    assert record.entries() == {}


def test_the_card_checks_and_comes_back_as_it_was_left(progress_file):
    card = ProjectCard(hc.design_project())
    card.seed.value = "<b>7"
    card.button.click()
    assert "Still to choose: Rising main" in card.reply.value
    for name, size in spec.good_design(spec.town_of("<b>7")).items():
        card.choices[name].value = f"{size:g}"
    assert "seed <b>7: begun" in repr(hc.progress())
    card.button.click()
    assert "the same as a good design" in card.reply.value
    assert card.pictures.value.count("<img") == 2
    assert "seed &lt;b&gt;7: finished" in hc.progress()._repr_html_()

    again = ProjectCard(hc.design_project())
    assert (again.seed.value, again.reply.value) == ("<b>7", card.reply.value)
    assert record.entry("project:town:<b>7").attempts == 1
    again.choices["air"].value = "0"
    assert "earlier sizes" in again.reply.value
    again.seed.value = "8"
    assert (again.reply.value, again.choices["tank"].value) == ("", "")
