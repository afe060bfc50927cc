"""Turning elements into arrays, which in a large network takes as long as solving it."""

from collections.abc import Callable, Sequence
from itertools import compress, count
from operator import is_not
from typing import Any, TypeVar

from numpy.typing import NDArray

Element = TypeVar("Element")
Table = TypeVar("Table", bound=NDArray[Any])

MANY = 50


def remembered(read: Callable[[Sequence[Element]], Table]) -> Callable[[Sequence[Element]], Table]:
    """`read` gives a column for each element. Have it read only those that differ from last time.

    Elements are immutable, and a changed network shares all the others with its original.
    """
    last: tuple[tuple[Element, ...], Any] = (), None

    def table_of(elements: Sequence[Element]) -> Table:
        nonlocal last
        if len(elements) < MANY:
            return read(elements)
        before, table = last
        new = list(compress(count(), map(is_not, before, elements)))
        if len(before) != len(elements) or 2 * len(new) > len(elements):
            table = read(elements)
        elif new:
            table = table.copy()
            table[:, new] = read([elements[i] for i in new])
        last = tuple(elements), table
        return table.copy()

    return table_of
