"""The town of lessons 10 and 11, and EPANET's stored answers for it."""

import pytest

import hydrocourse as hc
from tools import LESSONS, lessons, make_town


def test_the_stored_heads_are_what_epanet_gives():
    try:
        fresh = make_town.epanet_heads()
    except hc.EpanetUnavailableError as reason:
        pytest.skip(str(reason))
    stored = hc.printed("epanet-town")
    assert list(stored.index) == list(fresh.index)
    assert stored.to_numpy() == pytest.approx(fresh.to_numpy(), abs=6e-4)


@pytest.mark.parametrize("source", [make_town.town, lambda: hc.epanet_example("Town.inp")])
def test_the_town_as_made_and_as_stored_has_epanets_day(source):
    stored = hc.printed("epanet-town")
    heads = hc.simulate(source()).heads[stored.index].T
    assert heads.to_numpy() == pytest.approx(stored.to_numpy(), abs=0.001)


def printed(cell):
    return "".join(o.get("text") or o.get("data", {}).get("text/plain", "") for o in cell.outputs)


@pytest.mark.lessons
def test_lesson_10_prints_the_same_with_neither_epanet_nor_numba():
    stored = lessons.code_cells(LESSONS[10])
    without = lessons.RECORD_EXPLORERS + "_sys.modules.update(epyt=None, numba=None)"
    sources = [without, *(cell.source for cell in stored), "hc.epanet_example('Net3')"]
    _, *cells, last = lessons.run_cells(sources)
    assert "EpanetUnavailableError" in lessons.complaints(last)[0]
    assert [printed(cell) for cell in cells] == [printed(cell) for cell in stored]
