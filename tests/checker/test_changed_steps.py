"""A change of α, or of the share of a correction that is applied: meant, a slip, or not to be told.

The tables are worked here, with none of the package's formulas.
"""

import math

import pytest

import hydrocourse as hc
from tests.support.layouts import as_text

LEVELS, R = [100, 80, 50], [242, 1489, 2234]
PIPES = {"AB": 500, "BC": 2400, "AC": 900, "BD": 1500, "CD": 3100}
LOOPS = {"I": {"AB": 1, "BC": 1, "AC": -1}, "II": {"BD": 1, "CD": -1, "BC": -1}}


def flows_at(head):
    drops = zip((level - head for level in LEVELS), R, strict=True)
    return [round(math.copysign(1000 * math.sqrt(abs(h) / r), h), 1) for h, r in drops]


def rhrm(shares, shows):
    rows, q = [["Q3 (L/s)", "HJ (m)", "Q1 (L/s)", "Q2 (L/s)", "ΣQ (L/s)", "α", "αΣQ"]], -60
    for alpha in [*shares, 0]:
        head = round(LEVELS[2] - R[2] * q * abs(q) / 1e6, 2)
        others = flows_at(head)[:2]
        excess = round(q + sum(others), 1)
        step = round(alpha * excess, 1)
        rows.append([q, head, *others, excess, alpha or "", step or ""])
        q = round(q - step, 1)
    return rows


def nodal(shares, shows):
    rows, head = [["HJ (m)", "Q1 (L/s)", "Q2 (L/s)", "Q3 (L/s)", "ΣQ", "ΔH", "α", "αΔH"]], 52
    for share in [*shares, shares[-1]]:
        flows = flows_at(head)
        ratio = sum(q / (level - head) for q, level in zip(flows, LEVELS, strict=True))
        step = round(2 * sum(flows) / ratio, 2)
        applied = round(share * step, 2)
        shown = applied if shows == "folded" else step
        rows.append([head, *flows, round(sum(flows), 1), shown, share, applied])
        head = round(head + applied, 2)
    return rows


def hardy_cross(shares, shows):
    rows = [["Loop", "Pipe", "Q (L/s)", "h (m)", "h/Q", "ΔQ (L/s)", "α", "αΔQ"]]
    q = {"AB": 190, "BC": 150, "AC": 10, "BD": 10, "CD": 110}
    for share in [*shares, shares[-1]]:
        for loop, signs in LOOPS.items():
            lost = ratios = 0
            for pipe, sign in signs.items():
                flow = round(sign * q[pipe], 2)
                h = round(PIPES[pipe] * flow * abs(flow) / 1e6, 3)
                rows.append([loop, pipe, flow, h, ratio := round(1000 * h / flow, 1), "", "", ""])
                lost, ratios = round(lost + h, 3), round(ratios + ratio, 1)
            step = round(-500 * lost / ratios, 2)
            applied = round(share * step, 2)
            shown = applied if shows == "folded" else step
            rows.append([loop, "Σ", "", lost, ratios, shown, share, applied])
            for pipe, sign in signs.items():
                q[pipe] += sign * applied
    return rows


def check(method, shares, shows="", title="", **options):
    net = hc.reservoirs(LEVELS, resistances=R)
    if method is hardy_cross:
        net = hc.Network()
        net.add_reservoir("A", 100)
        for name, demand in {"B": 0.03, "C": 0.05, "D": 0.12}.items():
            net.add_junction(name, demand=demand)
        for name, r in PIPES.items():
            net.add_pipe(name, *name, resistance=r)
    rows = [
        [*row[:-2], *[row[-2]] * ("α" in shows), *[row[-1]] * ("product" in shows)]
        for row in method(shares, shows)
    ]
    text = as_text([[title], *([*map(str, row)] for row in rows)])
    return hc.check_table(net, method.__name__, text, **options)


KEPT = [
    (rhrm, [0.1, 0.1, 0.3, 0.3]),
    (rhrm, [0.1, 0.063, 0.063, 0.063]),
    (rhrm, [0.05, 0.05, 0.08, 0.08, 0.03, 0.03]),
    (nodal, [1, 0.7, 0.7]),
    (nodal, [0.6, 0.6, 0.6]),
    (nodal, [0.4, 0.4, 1, 1]),
    (hardy_cross, [1, 0.5, 0.5]),
    (hardy_cross, [0.8, 0.8]),
]
ONCE = [(rhrm, [0.1, 0.06, 0.1]), (nodal, [1, 0.7, 1]), (hardy_cross, [1, 0.7, 1])]
LAST = [(rhrm, [0.05, 0.05, 0.1]), (nodal, [1, 0.7])]


@pytest.mark.parametrize("shows", ["", "α", "product", "α and product", "folded"])
@pytest.mark.parametrize(("method", "shares"), KEPT)
def test_a_share_that_is_kept_to_is_no_slip(method, shares, shows):
    result = check(method, shares, shows)
    assert result.ok, result
    assert all(str(share) in " ".join(result.notes) for share in set(shares) - {1}), result


@pytest.mark.parametrize(("method", "shares"), ONCE + LAST)
def test_a_share_that_is_stated_is_no_slip_even_once(method, shares):
    title = f"Relaxation factor {max(shares)}, or {min(shares)} where it seemed wise"
    for result in check(method, shares, "α"), check(method, shares, title=title):
        assert result.ok and "Not recognised" not in repr(result), result


@pytest.mark.parametrize(
    ("method", "shares", "column"),
    [
        (rhrm, [0.1, 0.06, 0.1], "Q3 (L/s)"),
        (rhrm, [0.1, 0.0737], "Q3 (L/s)"),  # no round α, and the first was given
        (nodal, [1, 0.7, 1], "HJ (m)"),
        (nodal, [1, 0.87], "HJ (m)"),
    ],
)
def test_one_wrong_update_is_a_slip(method, shares, column):
    result = check(method, shares, **({"alpha": 0.1, "pivot": "3"} if method is rhrm else {}))
    assert [(slip.trial, slip.column) for slip in result.slips] == [(3, column)], result


def test_a_wrong_amount_added_to_every_pipe_is_one_slip_for_the_loop():
    slips = check(hardy_cross, [0.87, 1]).slips
    assert [(s.trial, s.loop, s.pipe) for s in slips] == [(2, "I", "AB"), (2, "II", "BD")]


@pytest.mark.parametrize(
    ("method", "shares"),
    [*LAST, (rhrm, [0.13]), (rhrm, [0.13, 0.07]), (rhrm, [0.1, 0.1, 0.183]), (nodal, [0.5, 1, 1])],
)
def test_a_first_or_last_update_that_may_be_either_is_not_accused(method, shares):
    result = check(method, shares)
    assert (result.verdict, result.slips) == ("unsure", []), result
    assert "either a slip, or a choice" in result.doubt


def test_a_factor_that_is_missing_throughout_is_still_named():
    result = check(nodal, [0.5, 0.5], "folded")
    assert [slip.cause for slip in result.slips] == [
        "The factor 2 was left out of the correction."
    ] * 3
