"""How large a network the teaching methods take: about a minute's work, or 2 GB."""

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, TypeVar

from hydrocourse.errors import InputError

if TYPE_CHECKING:
    from scipy import sparse

MOST_ROWS = 2_000_000  # of a hand table, over all its trials
MOST_CELLS = 100_000_000  # of a matrix that is written out in full
MOST_STEPS = 30_000_000  # along links, in a search for loops
MOST_PRODUCTS = 200_000_000_000  # in checking the loops or flows that a student gives
MOST_LOOPS = 40_000
_TRIALS_A_LAYER = 20  # as measured on square grids

Trial = TypeVar("Trial")


def require_size(method: str, size: float, most: int, what: str) -> None:
    if size > most:
        raise InputError(
            f"This network is too large for {method}, which shows all its working: it would take "
            f"about {float(f'{size:.2g}'):,.0f} {what}, and the limit is {most:,}. Use hc.solve."
        )


def require_matrix(method: str, rows: int, columns: int) -> None:
    require_size(method, rows * columns, MOST_CELLS, "cells in a matrix")


def bounded(method: str, trials: Iterable[Trial], rows: int, likely: int) -> Iterator[Trial]:
    """Trials of so many `rows` each, refused at once if the `likely` number would be too many."""
    require_size(method, rows * likely, MOST_ROWS, "rows of trials")
    for count, trial in enumerate(trials):
        require_size(method, rows * count, MOST_ROWS * 3 // 2, "rows of trials or more")
        yield trial


def likely_trials(signs: "sparse.csr_array") -> int:
    """A correction spreads by one loop a trial, so Hardy Cross slows with each layer of loops."""
    on = abs(signs)
    reached, trials = on @ (on.sum(axis=0) == 1) > 0, 3  # the loops on the rim
    while not reached.all() and trials < 500:
        reached, trials = on @ (on.T @ reached) > 0, trials + _TRIALS_A_LAYER
    return trials
