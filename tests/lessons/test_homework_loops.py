"""A homework problem that no lesson has: three Hazen-Williams loops, corrected all at once.

The tables were worked with plain arithmetic, in a textbook's layout and with its rounding.
"""

import pytest

import hydrocourse as hc
from hydrocourse.units import lps, mm

PIPES = {"AB": (700, 300), "BD": (500, 150), "AD": (900, 250), "BC": (650, 200)}
PIPES |= {"CE": (550, 150), "DE": (600, 200), "EF": (750, 150), "AF": (800, 200)}
TABLE = """\
Iteration,Loop,Pipe,K,Q (L/s),hf (m),hf/Q,Correction (L/s),New Q (L/s)
1,1,AB,371,80.0,3.45,0.0431,,84.1
1,1,BD,7758,10.0,1.53,0.1530,,17.1
1,1,AD,1160,-65.0,-7.34,0.1129,,-56.6
1,1,Total,,,-2.36,0.3090,4.1,
1,2,BC,2484,45.0,7.96,0.1769,,42.0
1,2,CE,8534,10.0,1.69,0.1690,,7.0
1,2,DE,2293,-35.0,-4.61,0.1317,,-33.7
1,2,BD,7758,-10.0,-1.53,0.1530,,-17.1
1,2,Total,,,3.51,0.6306,-3.0,
1,3,AD,1160,65.0,7.34,0.1129,,56.6
1,3,DE,2293,35.0,4.61,0.1317,,33.7
1,3,EF,11637,-10.0,-2.30,0.2300,,-14.3
1,3,AF,3057,-30.0,-4.62,0.1540,,-34.3
1,3,Total,,,5.03,0.6286,-4.3,
2,1,AB,371,84.1,3.79,0.0451,,81.0
2,1,BD,7758,17.1,4.14,0.2421,,13.5
2,1,AD,1160,-56.6,-5.68,0.1004,,-60.0
2,1,Total,,,2.25,0.3876,-3.1,
2,2,BC,2484,42.0,7.01,0.1669,,42.5
2,2,CE,8534,7.0,0.87,0.1243,,7.5
2,2,DE,2293,-33.7,-4.30,0.1276,,-33.5
2,2,BD,7758,-17.1,-4.14,0.2421,,-13.5
2,2,Total,,,-0.56,0.6609,0.5,
2,3,AD,1160,56.6,5.68,0.1004,,60.0
2,3,DE,2293,33.7,4.30,0.1276,,33.5
2,3,EF,11637,-14.3,-4.46,0.3119,,-14.0
2,3,AF,3057,-34.3,-5.92,0.1726,,-34.0
2,3,Total,,,-0.40,0.7125,0.3,
3,1,AB,371,81.0,3.53,0.0436,,81.2
3,1,BD,7758,13.5,2.67,0.1978,,14.8
"""
# The hand flows (L/s) after a third trial, whose largest correction is 1.1 L/s.
FLOWS = {"AB": 81.2, "BD": 14.8, "AD": 59.5, "BC": 41.4}
FLOWS |= {"CE": 6.4, "DE": 34.3, "EF": -14.3, "AF": 34.3}


@pytest.fixture
def net():
    net = hc.Network(hc.HazenWilliams())
    net.add_reservoir("A", head=85)
    for name, demand in {"B": 25, "C": 35, "D": 40, "E": 55, "F": 20}.items():
        net.add_junction(name, demand=demand * lps)
    for name, (length, bore) in PIPES.items():
        net.add_pipe(name, *name, length=length, diameter=bore * mm, roughness=120)
    return net


def test_the_package_agrees_with_the_hand_flows(net):
    assert dict(hc.hardy_cross(net).flows / lps) == pytest.approx(FLOWS, abs=1.2)


def test_the_hand_table_has_no_slip(net):
    assert "no slips" in str(hc.check_table(net, "hardy_cross", TABLE))


def test_a_shared_pipe_corrected_once_is_named(net):
    first_trial = TABLE[: TABLE.index("\n2,1,")]
    report = str(hc.check_table(net, "hardy_cross", first_trial.replace("33.7", "38.0")))
    assert "1 slip" in report
    assert "pipe DE" in report
    assert "corrected once: loop 3's" in report
