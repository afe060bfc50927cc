"""The general plot, the teaching diagrams, the course's style, and sliders that keep their data."""

import functools
import io
import itertools
import math

import matplotlib as mpl
import matplotlib.style
import numpy as np
import pandas as pd
import pytest
from IPython.core.interactiveshell import InteractiveShell
from IPython.utils.capture import capture_output

import hydrocourse as hc
from hydrocourse import views
from hydrocourse.units import psi
from tests.views.test_surge_views import RISE, curve, pipeline, slam


def words(figure):
    return [
        t.get_text() for ax in figure.axes for t in ax.texts if t.get_visible() and t.get_text()
    ]


def village(demand=0.03, tank=55):
    net = hc.Network()
    net.add_reservoir("Source", 100)
    net.add_junction("U", 30)
    net.add_junction("D", 30)
    net.add_junction("J", 0, demand)
    net.add_reservoir("Tank", tank)
    net.add_pipe("1", "Source", "U", resistance=5000)
    net.add_valve("PRV", "U", "D", 0.2, kind="PRV", setting=30 * net.density * net.gravity)
    net.add_pipe("2", "D", "J", resistance=3000)
    net.add_pipe("3", "Tank", "J", resistance=5000)
    return net


def trip(*devices):
    net = hc.Network()
    net.add_reservoir("sump", 0)
    net.add_junction("J", -2)
    net.add_junction("hill", 40)
    net.add_reservoir("top", 60)
    net.add_pump("pump", "sump", "J", hc.PumpCurve.fit([(0.12, 63)]))
    net.add_pipe("1", "J", "hill", 1000, 0.4, 1e-4)
    net.add_pipe("2", "hill", "top", 500, 0.4, 1e-4)
    failure = hc.PumpTrip("pump", inertia=1.0, rpm=1450)
    options = {"wave_speed": 1000, "inlet_levels": {"top": 55}, "cavities": True}
    return hc.water_hammer(net, failure, duration=20, time_step=0.025, devices=devices, **options)


def test_plot_takes_a_curve_in_every_form():
    squares = pd.Series([1, 4, 9], [1, 2, 3])
    forms = {"a": squares, "b": ([1, 2, 3], [1, 4, 9]), "_c": [1, 4, 9], "$d^$": lambda x: x * x}
    figure = views.plot("x", "y", forms, x=[1, 2, 3], points={"b": (2, 4)}, log=True)
    *lines, point = figure.axes[0].lines
    assert [line.get_xydata().tolist() for line in lines] == [[[1, 1], [2, 4], [3, 9]]] * 4
    assert point.get_color() == lines[1].get_color()
    assert figure.axes[0].get_yscale() == "log"
    figure.canvas.draw()
    assert [text.get_text() for text in figure.legends[0].texts] == ["a", "b", "_c", r"\$d^\$"]
    assert len(views.plot("x", "y", pd.DataFrame({"a": squares, "b": squares})).axes[0].lines) == 2
    assert not views.plot("x", "y", squares, levels={"": 0}).legends


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: views.plot("x", "y", {"a": [1, 2]}), "or give x"),
        (lambda: views.plot("x", "y", {"a": [1, 2]}, x=[1, 2, 3]), "3 values of x and 2"),
        (lambda: views.plot("x", "y", ([1], ["one"])), "must be numbers"),
        (lambda: views.plot("x", "y", {}, points=[(1, 2)]), "by name"),
        (lambda: views.plot_newton_step(0), "start"),
        (lambda: views.draw_reflection(-1), "area_ratio"),
        (lambda: views.draw_reducing_valve(pipeline()), "one PRV"),
        (lambda: views.draw_air_vessel(slam(pipeline())), "air vessel"),
        (lambda: views.draw_column_separation(trip(hc.AirVessel("J", 2)), "hill"), "No cavity"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(hc.InputError, match=message):
        call()


def test_newtons_tangent_overshoots_on_the_head_and_falls_short_on_the_flow():
    assert words(views.plot_newton_step(16)) == ["−8", "2.12"]  # 2√16 − 16, and 17/8
    assert words(views.plot_newton_step(16, damping=0.5))[0] == "4"


@pytest.mark.parametrize(
    ("ratio", "expected"),
    [
        (0.25, ["reflected\n6.00 m", "transmitted\n16.00 m"]),
        (0, ["reflected\n10.00 m"]),
        (math.inf, ["reflected\n−10.00 m"]),
    ],
)
def test_a_junction_shares_out_the_wave(ratio, expected):
    assert [text for text in words(views.draw_reflection(ratio, 10)) if "\n" in text] == expected


def test_the_four_phases_show_joukowskys_rise_and_the_fronts_direction():
    figure = views.plot_wave(slam(pipeline()), "P", [0.26, 0.76, 1.26, 1.76])
    rises = [f"ΔH = {sign}{RISE:.0f} m" for sign in "++−−"]
    assert [text for text in words(figure) if "ΔH" in text] == rises
    fronts = [ax.texts[0] for ax in figure.axes]
    assert [np.sign(front.xy[0] - front.xyann[0]) for front in fronts] == [-1, 1, -1, 1]


def test_the_grade_line_steps_down_to_a_reducing_valves_setting():
    figure = views.draw_reducing_valve({"Day": village(), "Fire": village(0.16)})
    assert figure.description.endswith("(Day: active; Fire: open)")
    profile = views.plot_profile(hc.solve(village()), ["Source", "Tank"])
    for line in (
        curve(figure, "Steady hydraulic grade line"),
        curve(profile, "Hydraulic grade line"),
    ):
        x, heads = line.get_xydata().T
        step = np.diff(heads).argmin()
        assert (x[step + 1], heads[step + 1]) == pytest.approx((x[step], 60))


@pytest.mark.parametrize(("air", "broken"), [(0.2, True), (2, False)])
def test_an_envelope_draws_the_device_and_shades_only_a_broken_limit(air, broken):
    figure = views.plot_envelope(trip(hc.AirVessel("J", air)), limit=100)
    shades = {shade.get_label(): bool(shade.get_paths()) for shade in figure.axes[0].collections}
    assert shades["Suction"] == shades["Over the limit"] == broken
    assert {"air vessel", "hill", "sump", "top"} <= set(words(figure))


def test_no_label_touches_a_thick_pipe():
    net = hc.Network(hc.DarcyWeisbach(0.022))
    net.add_reservoir("Pond", 0)
    net.add_junction("Summit", 3.5)
    net.add_reservoir("Outlet", -7)
    net.add_pipe("Up", "Pond", "Summit", 45, 0.15)
    net.add_pipe("Down", "Summit", "Outlet", 115, 0.15)
    ax = views.draw_line(net).axes[0]
    pipes = [line for line in ax.lines if line.get_linewidth() == 6]
    assert len(pipes) == 2
    for pipe, label in itertools.product(pipes, ax.texts):
        path = pipe.get_path().transformed(pipe.get_transform())
        assert not path.intersects_bbox(label.get_window_extent().padded(3), filled=False), label


def test_the_vessel_drawn_obeys_the_gas_law():
    texts = words(views.draw_air_vessel(trip(hc.AirVessel("J", 0.5))))
    air, heads = ([float(t.split()[2]) for t in texts if t[:3] == f"{k} ="] for k in "WH")
    assert air[1] > air[0] == 0.5 > air[2]
    constants = (np.array(heads) + 2 + 10.3) * np.array(air) ** 1.2
    assert constants == pytest.approx(constants[0], rel=0.03)


def test_the_columns_part_return_and_then_move_as_one():
    texts = words(views.draw_column_separation(trip(), "hill"))
    speeds = [float(text.split()[0]) for text in texts if text.endswith("m/s")]
    assert speeds[1] > speeds[0]
    assert speeds[3] > speeds[2]
    assert speeds[4] == speeds[5]
    assert texts.count("pressure head −10.1 m") == 2


def test_demand_arrows_point_the_way_that_the_water_goes():
    net = hc.example("two-loops").with_node("B", demand=-0.02)
    figure = views.draw_network(net)
    arrows = [t.arrowprops["arrowstyle"] for t in figure.axes[0].texts if t.arrowprops]
    assert sorted(arrows) == ["-|>"] + ["<|-"] * 4
    assert {"20 L/s", "60 L/s"} <= set(words(figure))


def test_a_map_can_give_heads():
    net = hc.example("two-loops")
    solution = hc.solve(net)
    assert f"F\n{solution.heads['F']:.1f} m" in words(views.draw_network(net, solution, heads=True))


@pytest.mark.parametrize(
    "draw",
    [
        views.draw_wave_front,
        views.draw_hoop_stress,
        views.draw_reflection,
        lambda: views.draw_reducing_valve(village()),
        lambda: views.draw_line(trip().network, [hc.AirVessel("J", 1)]),
        lambda: views.draw_network(hc.example("chase-14-pipe")),
        lambda: views.draw_reservoirs(hc.example("example-5.6")),
    ],
)
def test_labels_stand_apart_and_a_dark_style_changes_nothing(draw):
    def pixels(figure):
        figure.savefig(raw := io.BytesIO(), format="rgba")
        return raw.getvalue()

    figure = draw()
    with mpl.style.context("dark_background"):
        dark = pixels(draw())
        assert mpl.rcParams["text.color"] == "white"
    assert dark == pixels(figure)
    texts = [t for ax in figure.axes for t in ax.texts if t.get_text()]
    assert all(text.get_visible() for text in texts)
    boxes = [text.get_window_extent() for text in texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


def test_show_puts_the_picture_in_the_cells_output(monkeypatch):
    try:
        monkeypatch.setattr(InteractiveShell.instance(), "kernel", None, raising=False)
        with capture_output() as shown:
            views.draw_slice().show()
    finally:
        InteractiveShell.clear_instance()
    assert shown.outputs[0].data["image/png"]


def test_show_opens_a_window_from_a_script(monkeypatch):
    from matplotlib import pyplot

    windows = []
    pyplot.switch_backend("agg")
    monkeypatch.setattr(pyplot, "show", lambda: windows.append(pyplot.gcf()))
    views.draw_slice().show()
    pyplot.close("all")
    assert windows[0].axes[0].images


NOTEBOOK = """
import hydrocourse as hc
from types import SimpleNamespace
shut = hc.ValveMovement("V", lambda t: max(0, 1 - t / closure))
closure, sizes, case = 0.5, [1], SimpleNamespace(speed=1200)
def vessel(air):
    return hc.AirVessel("$J_$", air * sizes[0])
def simulate(air):
    grid = {"duration": 4, "time_step": 0.02, "wave_speed": case.speed}
    return hc.water_hammer(net, shut, devices=[vessel(air)], **grid)
class Study:
    def run(self, air):
        return simulate(air)
"""


def notebook():
    variables = {"__name__": "__main__", "net": pipeline()}
    exec(NOTEBOOK, variables)
    return variables


@pytest.mark.parametrize("wrap", [lambda f: f, lambda f: lambda size: f(size), functools.partial])
def test_an_envelope_slider_keeps_the_variables_that_it_was_made_with(wrap):
    variables = notebook()
    expected = variables["simulate"](1).highest["$J_$"]
    slider = views.explore_envelope(wrap(variables["simulate"]), "Air", 0.5, 2, 0.5)
    exec(
        "net = net.with_node('R', head=170); closure = 3; sizes[0] = 2; case.speed = 600", variables
    )
    slider.move(size=1)
    assert curve(slider.figure, "Highest").get_ydata()[-1] == expected


def test_a_slider_that_cannot_keep_its_variables_says_when_they_change():
    variables = notebook()
    slider = views.explore_envelope(variables["Study"]().run, "Air", 0.5, 2, 0.5)
    slider.move(size=1)
    assert slider.caption.startswith("The pressure head")
    variables["closure"] = 3
    slider.move(size=1.5)
    assert "Run its cell again" in slider.caption


def pumped():
    net = hc.Network()
    net.add_reservoir("A", 0)
    net.add_reservoir("B", 30)
    net.add_pipe("1", "A", "B", 1000, 0.2, friction_factor=0.02, pump=hc.PumpCurve(50, 2000, 2))
    return net


SERVICE = {"pressure_range": (30 * psi, 110 * psi)}


@pytest.mark.parametrize(
    ("system", "explore"),
    [
        (pumped, views.explore_duty_point),
        (pumped, views.explore_pumps),
        (pipeline, views.explore_closure),
        (pipeline, lambda net: views.explore_wave(slam(net), "P")),
        ("three-reservoirs", views.explore_guess),
        ("three-reservoirs", views.explore_rhrm),
        ("three-reservoirs", views.explore_nodal),
        ("two-loops", views.explore_hardy_cross),
        ("two-loops", views.explore_initial_flows),
        ("two-loops", views.explore_newton_heads),
        ("two-loops", lambda net: views.explore_diameter(net, "1", ["A", "F"], **SERVICE)),
        ("two-loops", lambda net: views.explore_fire_flow(net, "F", most=0.06, **SERVICE)),
    ],
)
def test_no_slider_sees_a_later_change_to_its_network(system, explore):
    net = system() if callable(system) else hc.example(system)
    slider = explore(net)
    name, control = next(item for item in slider.controls.items() if hasattr(item[1], "max"))
    slider.move(**{name: control.max})
    before = slider.caption, slider.png
    slider.move(**{name: control.min})
    net.add_junction("new", demand=0.05)
    net.add_pipe("new", list(net.nodes)[1], "new", resistance=100)
    net.units = hc.units.US
    slider.move(**{name: control.max})
    assert (slider.caption, slider.png) == before


def test_trials_that_leave_the_plot_are_marked_at_its_edges():
    slider = views.explore_rhrm(hc.example("problem-10.15"), pivot="1")
    ax = slider.figure.axes[0]
    above, below = (next(line for line in ax.lines if line.get_marker() == m) for m in "^v")
    assert len(above.get_xdata()) == len(below.get_xdata()) == 0
    slider.move(pivot="2", alpha=1)  # from reservoir 2's 50 m, the head swings from side to side
    assert (list(below.get_xdata()[:2]), list(above.get_xdata()[:2])) == ([1, 3], [2, 4])
    assert (below.get_ydata()[0], above.get_ydata()[0]) == ax.get_ylim()
