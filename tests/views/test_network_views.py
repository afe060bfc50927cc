"""What the network map, the profile and their sliders show."""

import itertools

import numpy as np
import pytest
from matplotlib.colors import to_rgba

import hydrocourse as hc
from hydrocourse import views
from hydrocourse.units import gpm, psi
from hydrocourse.views.layout import link_ends, positions
from hydrocourse.views.map_canvas import NetworkMap
from hydrocourse.views.style import RED, Picture
from tests.support.steady_checks import random_network


@pytest.fixture
def town():
    return hc.example("chase-14-pipe")


def unplaced(net):
    for name in list(net.nodes):
        net = net.with_node(name, position=None)
    return net


def labels(figure):
    figure.canvas.draw()
    return [text for text in figure.axes[0].texts if text.get_visible() and text.get_text()]


@pytest.mark.parametrize("name", ["chase-14-pipe", "eight-nodes", "two-loops"])
@pytest.mark.parametrize("prepare", [lambda net: net, unplaced])
def test_everything_is_labelled_in_full_and_no_labels_collide(name, prepare):
    net = prepare(hc.example(name))
    figure = views.draw_network(net, hc.solve(net))
    texts = labels(figure)
    assert sorted(text.get_text().split("\n")[0] for text in texts) == sorted(
        [*net.nodes, *net.links]
    )
    assert all("\n" in text.get_text() for text in texts)
    boxes = [text.get_window_extent() for text in texts]
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))
    assert all(figure.bbox.contains(*corner) for box in boxes for corner in box.corners())


@pytest.mark.parametrize("seed", range(4))
def test_crowded_labels_give_way_rather_than_collide(seed):
    net = random_network(seed, devices=0.2)
    boxes = [text.get_window_extent() for text in labels(views.draw_network(net, hc.solve(net)))]
    assert boxes
    assert not any(a.overlaps(b) for a, b in itertools.combinations(boxes, 2))


@pytest.mark.parametrize("name", ["chase-14-pipe", "eight-nodes"])
def test_the_automatic_layout_has_no_crossing(name):
    net = unplaced(hc.example(name))
    points = positions(net) @ [1, 1j]

    def straddles(a, b, c, d):
        return ((c - a) / (b - a)).imag * ((d - a) / (b - a)).imag < -1e-9

    for one, other in itertools.combinations(points[link_ends(net)], 2):
        assert not (straddles(*one, *other) and straddles(*other, *one))
    assert min(abs(a - b) for a, b in itertools.combinations(points, 2)) > 0.6


def test_a_node_without_a_position_is_put_near_its_neighbour(town):
    given, found = positions(town), positions(town.with_node("J12", position=None))
    assert np.delete(found, 12, axis=0).tolist() == np.delete(given, 12, axis=0).tolist()
    assert 0 < np.hypot(*(found[12] - given[9])) < 1500


def test_arrows_follow_the_water_and_low_pressures_are_red(town):
    figure, solution = Picture(""), hc.branched(town)
    plan = NetworkMap(figure.add_subplot(), town, (30 * psi, 110 * psi))
    plan.show_flows(solution.flows.to_numpy())
    plan.show_pressures(solution.pressures.to_numpy())
    figure.canvas.draw()
    on_main = plan.arrows.get_offsets()[:, 1] == 0
    tips = np.array([path.vertices[0] for path in plan.arrows.get_paths()])[on_main]
    assert len(tips) >= 5
    assert (tips[:, 0] > 0).all()  # although P-3 and P-9 are drawn westward
    red = [tuple(colour) == to_rgba(RED) for colour in plan.dots.get_facecolor()]
    assert list(itertools.compress(town.junctions, red)) == [f"J{i}" for i in range(6, 14)]


def test_numbers_are_in_the_problems_units_and_names_stay_text(town):
    town.add_junction("$a^$", position=(6000, 900), demand=5 * gpm)
    town.add_pipe("$x_$", "J12", "$a^$", 100, 0.2, 100)
    assert {"J11", "200 gpm", "R1\n780 ft", "\\$a^\\$", "5 gpm"} <= {
        text.get_text() for text in labels(views.draw_network(town))
    }
    views.plot_profile(hc.solve(town), ["R1", "$a^$"]).canvas.draw()


def test_a_large_map_labels_only_what_is_asked_for():
    net = hc.epanet_example("Net3")
    figure = views.draw_network(net, hc.solve(net), node_labels={"123": "hospital"})
    assert [text.get_text() for text in labels(figure)] == ["123\nhospital"]


def test_unfinished_networks_and_trials_can_be_drawn(town):
    net = hc.Network()
    for count, name in enumerate("ABC", 1):
        net.add_junction(name)
        assert len(labels(views.draw_network(net))) == count
    looped = hc.example("two-loops")
    figure = views.draw_network(looped, hc.hardy_cross(looped, max_trials=1))
    assert "not an answer" in figure.axes[0].get_title("left")
    shut = town.with_link("P-14", closed=True).with_node("J12", demand=0.01)
    assert "J12\ncut off" in [
        t.get_text() for t in labels(views.draw_network(shut, hc.solve(shut)))
    ]


def test_a_loops_name_stands_clear_of_the_pipes_that_cross_it():
    net = hc.example("two-loops")
    texts = views.draw_network(net, loops={"ring": "ABCFED", "right": "BCFE"}).axes[0].texts
    x, y = next(text.get_position() for text in texts if text.get_text() == "ring")
    assert min(abs(x - 600), x, 1200 - x, y, 400 - y) > 40  # pipe 2 runs down x = 600


@pytest.mark.parametrize(("ground", "negative"), [(20, False), (60, True)])
def test_the_profile_marks_negative_pressure_only_where_there_is_some(ground, negative):
    net = hc.example("eight-nodes").with_node("A", elevation=ground)
    legend = views.plot_profile(hc.solve(net), ["S", "T"]).legends[0]
    assert ("Negative pressure" in [text.get_text() for text in legend.texts]) == negative


def test_the_profile_passes_through_chases_heads(town):
    ax = views.plot_profile(hc.branched(town), ["R1", "J6"]).axes[0]
    lines = {line.get_label(): line.get_xydata() for line in ax.lines}
    grade = [(0, 780), (0, 1018.062), (500, 1017.502), (2000, 1013.487), (2750, 807.2)]
    assert lines["Hydraulic grade line"] == pytest.approx(np.array(grade), abs=0.02)
    assert lines["Ground"][:, 1] == pytest.approx([780, 880, 900, 890])
    back = views.plot_profile(hc.branched(town), ["J6", "R1"]).axes[0].lines[0].get_ydata()
    assert back[::-1] == pytest.approx([head for _, head in grade], abs=0.02)


@pytest.mark.parametrize(
    ("draw", "message"),
    [
        (lambda net: views.draw_network(hc.solve(net)), "needs a Network"),
        (lambda net: views.draw_network(net, hc.solve(hc.example("two-loops"))), "another"),
        (lambda net: views.draw_network(net, highlight=["P-66"]), "Did you mean 'P-6'"),
        (lambda net: views.draw_network(net, node_labels={"J99": "x"}), "no node named 'J99'"),
        (lambda net: views.draw_network(net, hc.solve(net), pressure_range=(5, 1)), "low, high"),
        (lambda net: views.plot_profile(net, ["R1", "J1"]), "needs a solution"),
        (lambda net: views.plot_profile(hc.solve(net), ["J1"]), "two nodes"),
        (lambda net: views.explore_hardy_cross(net), "0 loops"),
    ],
)
def test_bad_input_is_refused(town, draw, message):
    with pytest.raises(hc.InputError, match=message):
        draw(town)


def test_the_diameter_slider_never_rescues_j11(town):
    slider = views.explore_diameter(
        town, "P-6", ["R1", "J11"], pressure_range=(30 * psi, 110 * psi)
    )
    slider.move(diameter=8)
    assert "25.8 psi, at J11" in slider.caption
    slider.move(diameter=24)
    assert slider.caption.endswith("Below 30 psi: J11.")


def test_the_hardy_cross_sliders_show_the_methods_own_trials():
    net, guess = hc.example("two-loops"), {"1": 0.11, "5": 0.07}
    solution = hc.hardy_cross(net, None, guess)
    slider = views.explore_hardy_cross(net, None, guess)
    slider.move(trial=2, loop="II")
    shown = {text.get_text() for text in slider.figure.axes[0].texts}
    assert {f"{name}: {1000 * q:.1f}" for name, q in solution.flow_history.loc[3].items()} <= shown
    slider.move(trial=7)
    assert "by +0.00 L/s" in slider.caption
    slider = views.explore_initial_flows(net, None, guess)
    slider.move(**{"1": -200, "5": 250})
    far = hc.hardy_cross(net, None, {"1": -0.2, "5": 0.25})
    assert slider.caption.startswith(f"Converged in {len(far.flow_history)} trials")


def test_the_newton_slider_shows_the_methods_own_trials():
    net = hc.example("eight-nodes")
    slider = views.explore_newton_heads(net)
    slider.move(initial_head=100, fall=2, damping=0.8)
    heads = hc.newton_heads(net, [100, 98, 100, 98, 96, 98], damping=0.8).head_history["F"]
    assert ", ".join(f"{head:.1f}" for head in heads.head(5)) in slider.caption
