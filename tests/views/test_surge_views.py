"""The water hammer figures draw the run's own numbers, and their sliders move them."""

import numpy as np
import pytest

import hydrocourse as hc
from hydrocourse import views
from hydrocourse.units import US, ft

RISE = 1200 / 9.81


def pipeline(**options):
    net = hc.Network(**options)
    net.add_reservoir("R", 150)
    net.add_junction("$J_$")
    net.add_reservoir("out", 0)
    net.add_pipe("P", "R", "$J_$", 600, 0.5, friction_factor=0)
    net.add_valve("V", "$J_$", "out", 0.5, 2 * 9.81 * 150)
    return net


def slam(net, *devices):
    shut = hc.ValveMovement("V", 0)
    return hc.water_hammer(net, shut, duration=8, time_step=0.02, wave_speed=1200, devices=devices)


def curve(figure, label):
    return next(line for line in figure.axes[0].lines if line.get_label() == label)


def test_the_envelope_is_drawn_in_the_problems_units():
    figure = views.plot_envelope(slam(pipeline(units=US)), limit=200)
    x, highest = curve(figure, "Highest").get_xydata()[-1]
    assert (x, highest) == pytest.approx((600 / ft, (150 + RISE) / ft))
    assert curve(figure, "Pressure limit").get_ydata()[0] == pytest.approx(200 / ft)
    assert figure.axes[0].get_ylim()[1] > highest


def test_the_closure_slider_gives_joukowskys_rise_only_within_a_round_trip():
    explorer = views.explore_closure(pipeline())
    first = explorer.png
    explorer.move(closure=3, speed=400)
    assert "rises by 40.8 m; Joukowsky's rise is 40.8 m" in explorer.caption
    explorer.move(closure=2, speed=1200)
    assert "rises by 51.4 m" in explorer.caption  # Allievi's first link
    assert explorer.png == first
    explorer.move(closure=0, speed=1400)
    assert explorer.png != first
    assert explorer.figure.axes[0].get_ylim()[1] > 150 + 1400 / 9.81


def test_the_time_slider_moves_the_wave():
    explorer = views.explore_wave(slam(pipeline()), "P")
    explorer.move(time=0.8)
    assert explorer.caption.endswith("150.0 m, -1.00 m/s. At its end: 272.3 m, 0.00 m/s.")
    explorer.move(time=1.2)
    assert explorer.caption.endswith("27.7 m, 0.00 m/s.")
    explorer.move(time=99)
    assert explorer.caption.startswith("t = 8 s.")


def test_a_larger_vessel_narrows_the_envelope():
    def with_vessel(volume):
        return slam(pipeline(), hc.AirVessel("$J_$", volume))

    explorer = views.explore_envelope(with_vessel, "Air (m³)", 0.5, 4, 0.5)
    before = curve(explorer.figure, "Highest").get_ydata()[-1]
    explorer.move(size=3)
    after = curve(explorer.figure, "Highest").get_ydata()[-1]
    assert before > after == with_vessel(3).highest["$J_$"]


def test_the_envelopes_caption_says_when_the_limit_is_broken():
    def with_vessel(volume):
        return slam(pipeline(), hc.AirVessel("$J_$", volume))

    limit = with_vessel(2).highest["$J_$"]
    explorer = views.explore_envelope(with_vessel, "Air (m³)", 1, 3, 2, limit=limit)
    assert "m: the pipe is over the limit." in explorer.caption
    explorer.move(size=3)
    assert "limit" not in explorer.caption


def test_a_line_is_drawn_with_its_grade_line_and_names_that_stay_text():
    figure = views.draw_line(pipeline(), [hc.SurgeTank("$J_$", 2)])
    figure.canvas.draw()
    x, heads = curve(figure, "Steady hydraulic grade line").get_xydata().T
    (step,) = np.flatnonzero(np.abs(np.diff(heads)) > 1e-6)
    assert heads[step : step + 2] == pytest.approx([150, 0])
    assert x[step] == x[step + 1]


@pytest.mark.parametrize(
    "call",
    [
        lambda: views.plot_envelope(hc.solve(pipeline())),
        lambda: views.plot_wave(slam(pipeline()), "P", [9]),
        lambda: views.plot_wave(slam(pipeline()), "V", [1]),
        lambda: views.explore_closure(hc.example("three-reservoirs")),
        lambda: views.draw_line(hc.example("three-reservoirs")),
        lambda: views.draw_line(pipeline(), [hc.SurgeTank("K", 2)]),
    ],
)
def test_what_cannot_be_drawn_is_refused(call):
    with pytest.raises(hc.InputError):
        call()


def test_the_fire_flow_slider_names_the_lowest_junction_and_counts_all_that_fail():
    net = hc.Network()
    net.add_reservoir("0", 30)
    for k in range(1, 16):
        net.add_junction(str(k), elevation=k, demand=1e-4)
        net.add_pipe(f"P{k}", str(k - 1), str(k), resistance=1000)
    explorer = views.explore_fire_flow(net, "1", most=0.15, pressure_range=(1e5, 3e5))
    explorer.move(flow=1e9)  # the first pipe then loses 23 m, which leaves less than 10 m anywhere
    assert explorer.caption.endswith("11, 12, and 3 more.")
    assert "15" in [text.get_text() for text in explorer.figure.axes[0].texts]
