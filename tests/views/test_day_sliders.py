"""The sliders of the daily cycle."""

import pytest

import hydrocourse as hc
from hydrocourse import views


def tower(**options):
    """3 m of a 100 m² tank lasts 3 hours 20 minutes, and the pump refills it as fast."""
    net = hc.Network(**options)
    net.add_reservoir("Well", 0)
    net.add_tank("Tower", 30, 4, max_level=6, diameter=11.283792)
    net.add_junction("Town", demand=0.025)
    net.add_pipe("Rise", "Well", "Tower", resistance=4e7, pump=hc.PumpCurve(1e5 + 33, 0, 2))
    net.add_pipe("Drop", "Tower", "Town", resistance=1600)
    net.add_control("Rise", "Tower", below=2, closed=False)
    net.add_control("Rise", "Tower", above=5, closed=True)
    return net


def test_the_tank_counts_its_starts_and_leaves_the_network_alone():
    net = tower()
    before, slider = net.schedule.switches, views.explore_tank(net, "Tower", "Rise")
    assert slider.caption.startswith("Starts: 3.")  # at 4:27, and every 6:40
    slider.move(start=4)
    assert slider.caption.startswith("Starts: 10.")  # every 2:13
    assert "falls to 4.0 m" in slider.caption
    assert net.schedule.switches == before
    for stop in 3, 4 + 1e-12:
        slider.move(stop=stop)
        assert "must start at a lower level" in slider.caption


def test_the_tank_works_in_feet():
    slider = views.explore_tank(tower(units=hc.units.US), "Tower", "Rise")
    assert slider.caption.startswith("Starts: 3.")
    assert "falls to 6.6 ft" in slider.caption


def test_the_map_follows_the_time():
    slider = views.explore_day(hc.simulate(tower()), pressure_range=(1e5, 4e5))
    first = slider.png
    assert "Rise gives 0.0500 m³/s, Tower is 4.0 m deep" in slider.caption
    slider.move(time=2)
    assert "At 2:00 the demand is 0.0250 m³/s, Rise is off, Tower is 4.2 m deep" in slider.caption
    assert "325 kPa, at Town" in slider.caption  # 30 + 4.2 − 1 m
    assert slider.png != first


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: views.explore_tank(tower(), "Town", "Rise"), "must be a tank"),
        (lambda: views.explore_tank(tower(), "Tower", "Drop"), "needs two controls"),
        (lambda: views.explore_day(tower(), pressure_range=(0, 1)), "result of hc.simulate"),
    ],
)
def test_what_cannot_be_shown_is_refused(call, words):
    with pytest.raises(hc.InputError, match=words):
        call()
