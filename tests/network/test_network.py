"""What the model refuses and warns of, and how results are displayed."""

import math

import pandas as pd
import pytest

import hydrocourse as hc
from hydrocourse import views


@pytest.fixture
def net():
    net = hc.Network()
    net.add_reservoir("A", head=50)
    net.add_junction("J", demand=0.01)
    net.add_pipe("1", "A", "J", length=100, diameter=0.2, roughness=1e-4)
    return net


def add_pipe(net, **changes):
    usual = {"name": "2", "start": "A", "end": "J", "length": 9, "diameter": 0.2, "roughness": 0}
    net.add_pipe(**usual | changes)


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"diameter": -0.3}, "Pipe '2': diameter is -0.3. Give a number above zero"),
        ({"length": math.nan}, "Pipe '2': length is nan"),
        ({"length": "100"}, "length is '100'"),
        ({"minor_loss": math.inf}, "minor_loss is inf"),
        ({"end": "K"}, "Pipe '2': there is no node named 'K'"),
        ({"end": "A"}, "starts and ends at 'A'"),
        ({"name": "1"}, "Pipe '1' is already in the network"),
        ({"name": " "}, "cannot be a name"),
        ({"roughness": None}, "has no roughness"),
        ({"roughness": 130}, "Hazen-Williams C"),
        ({"friction_factor": 0.02}, "both roughness and friction_factor"),
        ({"pump": 10}, "PumpCurve"),
        ({"closed": "no"}, "closed is 'no'. Give True or False"),
        ({"check_valve": None}, "check_valve is None"),
    ],
)
def test_a_bad_pipe_is_refused_and_not_added(net, changes, message):
    with pytest.raises(hc.InputError, match=message):
        add_pipe(net, **changes)
    assert list(net.links) == ["1"]


def test_bad_nodes_are_refused(net):
    with pytest.raises(hc.InputError, match="Reservoir 'A' is already"):
        net.add_junction("A")
    with pytest.raises(ValueError, match="Reservoir 'B': head is nan"):
        net.add_reservoir("B", head=math.nan)


@pytest.mark.parametrize("changes", [{"diameter": 450}, {"roughness": 0.06}])
def test_millimetres_given_as_metres_warn_at_the_users_line(net, changes):
    with pytest.warns(hc.HydraulicWarning, match="(?i)millimetres") as caught:
        add_pipe(net, **changes)
    assert caught[0].filename == __file__


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"gravity": 32.2}, "even for a problem in feet"),
        ({"density": 62.4}, "998 kg/m³"),
        ({"law": hc.DarcyWeisbach(viscosity=1e-3)}, "dynamic viscosity"),
        ({"law": hc.DarcyWeisbach(0.06e-3)}, "friction factor is 6e-05"),
    ],
)
def test_a_constant_in_the_wrong_unit_or_place_warns(options, message):
    with pytest.warns(hc.HydraulicWarning, match=message):
        hc.Network(**options)


def test_a_friction_factor_typed_as_a_percentage_warns(net):
    with pytest.warns(hc.HydraulicWarning, match="Pipe '2': the friction factor is 2"):
        add_pipe(net, roughness=None, friction_factor=2)


@pytest.mark.parametrize(
    ("law", "values"),
    [(hc.HazenWilliams, [130]), (hc.HazenWilliams, [4.73, 4.87]), (hc.Manning, [0.013])],
)
def test_a_roughness_or_us_constant_is_not_taken_for_the_laws_constant(law, values):
    with pytest.raises(hc.InputError, match="Each pipe has its own roughness"):
        law(*values)


@pytest.mark.filterwarnings("error")
def test_the_constants_of_the_usual_texts_raise_no_doubt():
    laws = hc.HazenWilliams(10.78, 4.87), hc.Manning.from_us(4.66, 5.33), hc.DarcyWeisbach(0.008)
    assert [hc.Network(law, 10, density=1025).law for law in laws] == list(laws)


def test_changes_make_a_checked_copy(net):
    assert net.with_link("1", diameter=0.3).link("1").diameter == 0.3
    assert net.link("1").diameter == 0.2
    with pytest.raises(hc.InputError, match="diameter is -1"):
        net.with_link("1", diameter=-1)
    with pytest.raises(hc.InputError, match="Did you mean 'demand'"):
        net.with_node("J", demnad=1)


def test_a_solution_is_not_disturbed_by_later_changes_to_its_network(net):
    solution = hc.nodal(net)
    shown = repr(solution)
    net.add_junction("K")
    assert repr(solution) == shown


def test_show_keeps_every_row_and_drops_negative_zero():
    table = hc.show(pd.DataFrame({"Q (m³/s)": [-1e-12] * 100}))
    assert repr(table).count(" 0.00000") == table._repr_html_().count("<td>0.00000") == 100


def test_a_view_refuses_what_it_would_misrepresent(net):
    with pytest.raises(hc.InputError, match="another network"):
        views.draw_reservoirs(hc.example("three-reservoirs"), hc.solve(hc.example("example-5.6")))
    with pytest.raises(hc.InputError, match="not Solution"):
        hc.show(hc.solve(net))


def test_names_stay_text_in_pages_and_plots():
    name = r"<b>$\oops{$"
    net = hc.Network(title=name)
    net.add_reservoir(name, head=50)
    net.add_junction(name + "J", demand=0.01)
    net.add_pipe(name, name, name + "J", resistance=100)
    solution = hc.rhrm(net)
    for page in solution._repr_html_(), hc.show(solution.trials)._repr_html_():
        assert "<b>" not in page
        assert r"&lt;b&gt;<span>$</span>\oops" in page
    assert views.draw_reservoirs(net, solution)._repr_mimebundle_()[0]["image/png"]
    assert name in views.explore_rhrm(net).caption
