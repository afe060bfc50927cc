"""Trial and error, RHRM and the nodal method: properties, awkward systems and bad input."""

import math
import random

import numpy as np
import pytest
from scipy.optimize import brentq

import hydrocourse as hc
from hydrocourse.units import US, cfs, ft

METHODS = [hc.trial_and_error, hc.rhrm, hc.nodal]
LAWS = {
    "haaland": (hc.DarcyWeisbach("haaland", 1e-6), 2e-4),
    "hazen-williams": (hc.HazenWilliams(), 120),
    "manning": (hc.Manning(), 0.012),
}


def star(levels, resistances=None, demand=0.0, pumps=None, **options):
    net = hc.Network(**options)
    net.add_junction("J", demand=demand)
    for i, level in enumerate(levels):
        net.add_reservoir(f"R{i + 1}", head=level)
        resistance, pump = (resistances or [500] * len(levels))[i], (pumps or {}).get(i + 1)
        net.add_pipe(i + 1, f"R{i + 1}", "J", resistance=resistance, pump=pump)
    return net


def random_star(seed, law, flipped=False):
    draw = random.Random(seed)
    net = hc.Network(LAWS[law][0])
    net.add_junction("J", demand=draw.choice([0, 0.03]))
    for i in range(draw.randint(2, 6)):
        net.add_reservoir(f"R{i}", head=draw.uniform(20, 200))
        pump = hc.PumpCurve(200, 30) if i == 0 and seed % 3 == 0 else None
        ends = ("J", f"R{i}") if flipped and i % 2 else (f"R{i}", "J")
        sizes = draw.uniform(200, 5000), draw.uniform(0.15, 0.5), LAWS[law][1], draw.choice([0, 8])
        net.add_pipe(i, *ends, *sizes, pump=pump)
    return net


def textbook_loss(law, pipe, flow):
    velocity, d = abs(flow) / (math.pi * pipe.diameter**2 / 4), pipe.diameter
    if law == "haaland":
        f = (-1.8 * math.log10((pipe.roughness / 3.7 / d) ** 1.11 + 6.9e-6 / velocity / d)) ** -2
        friction = f * pipe.length / d * velocity**2 / 19.62
    elif law == "manning":
        friction = pipe.length * (pipe.roughness * velocity) ** 2 / (d / 4) ** (4 / 3)
    else:
        friction = 4.727 * pipe.length * (abs(flow) / cfs / 120) ** 1.852 / (d / ft) ** 4.871
    loss = math.copysign(friction + pipe.minor_loss * velocity**2 / 19.62, flow)
    return loss - (200 - 30 * flow**2 if pipe.pump else 0)


@pytest.mark.parametrize("law", LAWS)
def test_converged_answers_obey_the_laws_and_agree(law):
    counts = dict.fromkeys(METHODS, 0)
    for seed in range(25):
        net = random_star(seed, law)
        reference = hc.trial_and_error(net)
        for method in METHODS:
            solution = method(net)
            counts[method] += solution.converged
            if not solution.converged:
                assert "DID NOT CONVERGE" in repr(solution)
                continue
            assert solution.flows.sum() == pytest.approx(net.junctions["J"].demand, abs=1e-6)
            assert solution.heads["J"] == pytest.approx(reference.heads["J"], abs=1e-3)
            for name, pipe in net.pipes.items():
                fall = solution.heads[pipe.start] - solution.heads["J"]
                assert textbook_loss(law, pipe, solution.flows[name]) == pytest.approx(
                    fall, abs=2e-6
                )
    assert counts[hc.trial_and_error] == 25
    assert counts[hc.nodal] >= 22
    assert counts[hc.rhrm] >= 12


@pytest.mark.parametrize("method", METHODS)
def test_the_direction_in_which_a_pipe_is_entered_changes_only_its_sign(method):
    for seed in range(10):
        one, other = (method(random_star(seed, "haaland", flip)) for flip in (False, True))
        signs = [(-1) ** int(name) for name in one.flows.index]
        assert np.allclose(one.flows, other.flows * signs)
        assert np.allclose(one.trials, other.trials)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize(
    ("levels", "demand", "head"),
    [
        ([50, 50, 50], 0, 50),
        ([50, 50], 0.2, 45),
        ([50], 0.1, 45),
        ([50], -0.1, 55),
        ([20, 0], 0, 10),
        ([0, -40], 0, -20),
        ([100, 80, 60], 0, 80),
    ],
)
def test_awkward_systems_with_exact_answers(method, levels, demand, head):
    solution = method(star(levels, demand=demand))
    if method is hc.rhrm and len(levels) == 3 and levels[0] != levels[1]:
        assert not solution.converged
        assert "Pipe '2' is a safer pivot" in solution.summary
        solution = hc.rhrm(star(levels), pivot="2")
    elif method is hc.rhrm and len(levels) == 2:  # two equal pipes: the paper's α is the limit
        assert "must be below 1, and the best is 0.5" in solution.summary
        solution = hc.rhrm(star(levels, demand=demand), alpha=0.5)
    assert solution.converged
    assert solution.heads["J"] == pytest.approx(head, abs=1e-4)


@pytest.mark.parametrize("strategy", ["interpolation", "bisection"])
def test_trial_and_error_finds_a_still_pipe_from_any_guess(strategy):
    for guess in (-500, 61, 93, 1e4):
        solution = hc.trial_and_error(star([100, 80, 60]), [guess], strategy=strategy)
        assert solution.converged
        assert solution.flows["2"] == pytest.approx(0, abs=2e-6)


def test_a_nodal_method_that_straddles_a_still_pipe_says_why():
    solution = hc.nodal(star([100, 80, 60]), initial_head=85)
    assert not solution.converged
    assert "carries almost nothing" in solution.summary


def test_own_guesses_are_tried_in_order_and_no_further():
    solution = hc.trial_and_error(hc.example("three-reservoirs"), guesses=[80, 95, 85])
    assert list(solution.head_history["J"]) == [80, 95, 85]
    assert not solution.converged


def test_bisection_halves_the_bracket():
    solution = hc.trial_and_error(hc.example("three-reservoirs"), [80, 90], strategy="bisection")
    assert list(solution.head_history["J"][:5]) == [80, 90, 85, 87.5, 88.75]


def test_a_level_below_the_datum_is_explained():
    assert "below the datum" in hc.rhrm(star([30, -5, 10], [500, 300, 900])).summary


@pytest.mark.parametrize("alpha", [5, 1e6])
def test_a_diverging_alpha_stops_and_names_the_limit(alpha):
    solution = hc.rhrm(hc.example("problem-10.15"), "1", alpha)
    assert not solution.converged
    assert np.isfinite(solution.trials).all(axis=None)
    assert "below 1.66" in solution.summary
    assert "DID NOT CONVERGE" in solution._repr_html_()


@pytest.mark.parametrize("pivot", "1234")
def test_the_limit_on_alpha_is_where_convergence_is_lost(pivot):
    net = star([200, 110, 100, 75], [620, 480, 1590, 3990])
    near, limit = 1.001 * hc.solve(net).flows[pivot], hc.rhrm_alphas(net, pivot).limit
    assert hc.rhrm(net, pivot, 0.97 * limit, near, max_trials=400).converged
    assert not hc.rhrm(net, pivot, 1.03 * limit, near, max_trials=400).converged


@pytest.mark.parametrize("method", METHODS)
def test_a_pump_too_weak_to_lift_is_no_answer(method):
    solution = method(star([10, 100, 60], pumps={1: hc.PumpCurve(20, 10)}))
    assert not solution.converged
    assert "too weak to lift" in solution.summary


@pytest.mark.parametrize("method", METHODS)
def test_a_weak_pump_with_a_steep_curve_is_named_too(method):
    solution = method(star([10, 100, 60], pumps={1: hc.PumpCurve(20, 5000)}))
    assert not solution.converged
    assert "too weak to lift" in solution.summary


@pytest.mark.parametrize("method", METHODS)
def test_a_pump_as_a_link_of_its_own(method):
    net = star([40], [600])
    net.add_reservoir("Sump", head=0)
    net.add_pump("P", "Sump", "J", hc.PumpCurve(50, 400))
    assert method(net).converged
    assert method(net).flows["P"] == pytest.approx(0.1, abs=2e-6)


def test_a_tiny_imbalance_in_narrow_pipes_does_not_pass_for_the_answer():
    net = star([100, 70, 20], [1e11, 3e11, 2e11])

    def imbalance(head):
        falls = np.array([100, 70, 20]) - head
        return (np.sign(falls) * np.sqrt(abs(falls) / [1, 3, 2])).sum()

    for method in hc.trial_and_error, hc.nodal:
        assert method(net).heads["J"] == pytest.approx(brentq(imbalance, 20, 100), abs=1e-3)


def test_us_problems_are_tabled_in_feet_and_cfs():
    table = hc.nodal(star([100 * ft, 60 * ft], [10 * ft / cfs**2] * 2, units=US), 80 * ft).trials
    assert table.loc[1, ["HJ (ft)", "R1 (s²/ft⁵)"]].tolist() == pytest.approx([80, 10])
    assert table.loc[1, "Q1 (cfs)"] == pytest.approx(2**0.5)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda net: hc.rhrm(net, pivot="9"), "no open pipe named '9'"),
        (lambda net: hc.rhrm(net, alpha=0), "alpha is 0"),
        (lambda net: hc.rhrm(net, initial_flow=1e200), "first trial"),
        (lambda net: hc.nodal(net, math.nan), "initial_head is nan"),
        (lambda net: hc.nodal(net, max_trials=0), "max_trials is 0"),
        (lambda net: hc.nodal(net, tolerance=-1), "tolerance is -1"),
        (lambda net: hc.trial_and_error(net, []), "guesses is empty"),
        (lambda net: hc.trial_and_error(net, "80"), "a guess is '80'"),
        (lambda net: hc.trial_and_error(net, strategy="bisect"), "Did you mean 'bisection'"),
        (lambda net: hc.nodal(hc.example("chase-3-pipe")), "exactly one junction"),
        (lambda net: hc.nodal(net.with_link("1", resistance=0)), "Pipe '1' has no resistance"),
        (lambda net: hc.nodal("three-reservoirs"), "needs a Network"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(hc.InputError, match=message):
        call(star([100, 80, 50]))
