"""Tables with few clues to their trials. Each was worked without the package."""

import pytest

import hydrocourse as hc

# Trial 3's R for P2 is 52.61, with two digits swapped, and the rest follows from the wrong one.
TRANSPOSED = """Trial,1,2,3
HJ [m],90,76.57,85.92
f P1,0.0191,0.0188,0.0184
f P2,0.0172,0.0164,0.0163
f P3,0.0177,0.0168,0.017
R P1,2828,2784,2724
R P2,55.51,52.93,25.61
R P3,459.4,436.1,441.3
hf P1 [m],11,24.43,15.08
hf P2 [m],-5,8.43,-0.92
hf P3 [m],-31,-17.57,-26.92
Q P1 [L/s],62.4,93.7,74.4
Q P2 [L/s],-300.1,399.1,-189.5
Q P3 [L/s],-259.8,-200.7,-247
Q/h P1,5.7,3.8,4.9
Q/h P2,60,47.3,206
Q/h P3,8.4,11.4,9.2
ΣQ [L/s],-497.5,292.1,-362.1
ΣQ/h,74.1,62.5,220.1
ΔH [m],-13.43,9.35,-3.29
next H [m],76.57,85.92,82.63
"""
# In the last trial, 133 − 132.3 is written as 10.7.
BLOCKS = """go 1  guess   134.0
#      drop       q
1      26.0   292.8
2      -1.0   -31.8
3     -25.0  -341.7
Σ             -80.7

go 2  guess   131.9
#      drop       q
1      28.1   305.3
2       1.1    33.5
3     -22.9  -325.8
Σ              13.0

go 3  guess   132.3
#      drop       q
1      27.7   303.0
2      10.7   114.4
3     -23.3  -328.9
Σ              88.5
"""


def reservoirs(law, *pipes):
    net = hc.Network(law)
    net.add_junction("J")
    for reservoir, (name, level, *sizes, lift) in zip("ABC", pipes, strict=True):
        net.add_reservoir(reservoir, level)
        net.add_pipe(name, reservoir, "J", *sizes, pump=hc.PumpCurve(lift) if lift else None)
    return net


def test_a_transposed_table_has_no_more_trials_than_columns():
    pipes = ("P1", 101, 1750, 0.25), ("P2", 85, 400, 0.4), ("P3", 59, 1650, 0.35)
    net = reservoirs(hc.DarcyWeisbach("swamee-jain"), *((*pipe, 1.5e-4, 0) for pipe in pipes))
    (slip,) = hc.check_table(net, "nodal", TRANSPOSED).slips
    assert (slip.trial, slip.found) == (3, 25.61)
    assert slip.expected == pytest.approx(52.61, abs=0.05)


def test_a_wrong_drop_is_blamed_and_not_the_flow_that_follows():
    pipes = (1, 115, 1650, 0.4, 110, 45), (2, 133, 1300, 0.3, 130, 0), (3, 109, 400, 0.3, 130, 0)
    (slip,) = hc.check_table(
        reservoirs(hc.HazenWilliams(), *pipes), "trial_and_error", BLOCKS
    ).slips
    assert (slip.trial, slip.found, slip.expected) == (3, 10.7, pytest.approx(0.7))


def test_no_text_is_not_taken_for_the_current_folder():
    with pytest.raises(hc.InputError, match="name is empty"):
        hc.check_table(hc.example("three-reservoirs"), "nodal", "")
