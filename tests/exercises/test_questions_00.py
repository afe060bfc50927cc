"""Lesson 0's questions, against hand values and the solver."""

import hydrocourse as hc


def test_the_pressure_is_that_of_12_8_metres_of_water():
    assert hc.question("pressure-on-the-hill").check("1.253 bar")


def test_the_junction_balances_where_the_reply_says():
    head = hc.solve(hc.example("three-reservoirs")).heads["J"]
    assert f"near {head:.1f} m" in repr(hc.question("a-higher-junction").solution())
