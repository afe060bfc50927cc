"""Every printed row of Haidera and Valentine's eight tables, to 5 mm and 0.2 L/s.

Three tables hold slips. Those are applied here, from outside the solvers.
"""

from itertools import chain, islice
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import hydrocourse as hc
from hydrocourse.methods.nodal import correction, nodal_trials
from hydrocourse.methods.rhrm import paper_alpha, pivot_trial
from hydrocourse.methods.shared.junction import Branches

ORIGINALS = Path(__file__).parents[3] / "shared" / "sources" / "tables"
TO_THE_END = {"tolerance": 1e-300, "max_trials": 15}


def assert_matches(table, ours):
    printed = hc.printed(f"table-{table}")
    ours = ours.loc[printed.index]
    assert ours["HJ (m)"].to_numpy() == pytest.approx(printed["HJ (m)"].to_numpy(), abs=0.005)
    for pattern, tolerance in (r"^Q|Q \(", {"abs": 0.0002}), ("^R", {"rel": 3e-4}):
        expected = printed.filter(regex=pattern).to_numpy()
        assert expected.shape[1] >= 4
        assert ours.filter(regex=pattern).to_numpy() == pytest.approx(expected, **tolerance)


@pytest.mark.parametrize(
    ("table", "example", "method", "options"),
    [
        ("1b", "example-5.6", "nodal", {"initial_head": 130}),
        ("2a", "example-5.6", "rhrm", {"pivot": "4"}),
        ("2b", "example-5.6", "nodal", {"initial_head": 76}),
        ("3a", "problem-10.15", "rhrm", {"pivot": "1", "alpha": 1.3909}),
        ("4a", "problem-10.15", "rhrm", {"pivot": "1"}),
    ],
)
def test_tables_without_slips(table, example, method, options):
    assert_matches(table, getattr(hc, method)(hc.example(example), **options, **TO_THE_END).trials)


def test_table_1a_follows_from_a_pump_of_the_wrong_sign_in_trial_1():
    branches = Branches(hc.example("example-5.6"), "test")
    alpha, flow = paper_alpha(branches, 1), 0.0
    trials = [branches.trial(130, branches.resistances(np.zeros(4)), np.array([0, -10, 0, 0]))]
    for _ in range(9):
        flow -= alpha * trials[-1].imbalance
        trials.append(pivot_trial(branches, 1, flow, trials[-1].inflows))
    assert_matches("1a", branches.table(trials))


@pytest.mark.parametrize(("table", "start"), [("3b", 140), ("4b", 101)])
def test_tables_3b_and_4b_follow_from_a_missing_pump_and_a_stale_resistance(table, start):
    branches = Branches(hc.example("problem-10.15"), "test")
    first = branches.trial(start, branches.resistances(np.zeros(4)), np.zeros(4))
    stale = branches.resistances(first.inflows)
    stale[0] = first.resistances[0]
    second = branches.trial(start + correction(first), stale, branches.pump_heads(first.inflows))
    assert_matches(table, branches.table(list(islice(chain([first], nodal_trials(second)), 15))))


def test_the_solvers_do_not_make_the_slips():
    heads = hc.rhrm(hc.example("example-5.6"), pivot="2").head_history["J"][:6]
    assert list(heads) == pytest.approx(
        [110, 115.536, 119.716, 119.608, 119.641, 119.642], abs=1e-3
    )
    heads = hc.nodal(hc.example("problem-10.15"), initial_head=101).head_history["J"][:6]
    assert list(heads) == pytest.approx([101, 125.11, 126.36, 126.96, 126.97, 126.98], abs=0.006)


@pytest.mark.parametrize(
    ("example", "pivot", "printed"),
    [("example-5.6", "2", 0.5325), ("example-5.6", "4", 0.1030), ("problem-10.15", "1", 1.3909)],
)
def test_printed_alphas(example, pivot, printed):
    assert hc.rhrm_alphas(hc.example(example), pivot).paper == pytest.approx(printed, abs=5e-5)


@pytest.mark.skipif(not ORIGINALS.is_dir(), reason="the reference copies are not beside this clone")
@pytest.mark.parametrize("table", ["1a", "1b", "2a", "2b", "3a", "3b", "4a", "4b"])
def test_our_copy_of_a_table_is_whole(table):
    original = pd.read_csv(ORIGINALS / f"table-{table}.csv", index_col="trial")
    assert np.array_equal(hc.printed(f"table-{table}").to_numpy(), original.to_numpy())
