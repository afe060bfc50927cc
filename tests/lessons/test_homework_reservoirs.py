"""Four reservoirs and a demand, by the nodal method, in a table with a row for each pipe."""

import pytest

import hydrocourse as hc

RIGHT = """\
Trial,Hj (m),Pipe,R,hf (m),Q (L/s),Q/hf
1,110.00,A,623,32,226.6,7.08
1,110.00,B,1688,8,68.8,8.6
1,110.00,C,7720,-14,-42.6,3.04
1,110.00,D,3109,-39,-112.0,2.87
,,Sum,,,100.8,21.59
,,dH,,9.34,,
2,119.34,A,623,22.66,190.7,8.42
2,119.34,B,1688,-1.34,-28.2,21.04
2,119.34,C,7720,-23.34,-55.0,2.36
2,119.34,D,3109,-48.34,-124.7,2.58
,,Sum,,,-57.2,34.40
,,dH,,-3.33,,
3,116.01,A,623,25.99,204.2,7.86
3,116.01,B,1688,1.99,34.3,17.24
3,116.01,C,7720,-20.01,-50.9,2.54
3,116.01,D,3109,-45.01,-120.3,2.67
,,Sum,,,27.3,30.31
,,dH,,1.8,,
"""
# The demand is forgotten in trial 2, and the slip is carried on.
SLIPPED = (
    RIGHT.split(",,Sum,,,-57.2")[0]
    + """\
,,Sum,,,-17.2,34.40
,,dH,,-1.0,,
3,118.34,A,623,23.66,194.9,8.24
3,118.34,B,1688,-0.34,-14.2,41.76
3,118.34,C,7720,-22.34,-53.8,2.41
3,118.34,D,3109,-47.34,-123.4,2.61
,,Sum,,,-36.5,55.02
,,dH,,-1.33,,
"""
)


@pytest.fixture
def net():
    return hc.reservoirs(
        levels=[142, 118, 96, 71],
        lengths=[2200, 950, 1300, 1750],
        diameters=[0.35, 0.25, 0.2, 0.25],
        friction_factor=[0.018, 0.021, 0.023, 0.021],
        demand=0.04,
    )


def test_the_head_is_that_of_bisection_on_the_hand_resistances(net):
    assert hc.nodal(net).heads["J"] == pytest.approx(117.519, abs=0.002)


def test_the_hand_table_has_no_slip(net):
    assert "no slips in the 65 cells" in repr(hc.check_table(net, "nodal", RIGHT))


def test_the_forgotten_demand_is_the_only_slip(net):
    report = repr(hc.check_table(net, "nodal", SLIPPED))
    assert "1 slip in the 65 cells" in report
    assert "-17.2 should be -57.2" in report
    assert "demand was left out" in report
