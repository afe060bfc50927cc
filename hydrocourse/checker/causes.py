"""The causes of slips that several tables share, each with the number that it would give."""

from collections.abc import Callable, Iterable, Iterator, Mapping

from hydrocourse.checker.entries import Entry
from hydrocourse.checker.values import Value, about, total

Causes = Iterator[tuple[str, Value]]
Mistakes = Callable[[], Iterable[tuple[str, Value]]]

NO_CAUSE = "No usual mistake gives this number."
NO_PUMP = "The pump's head was left out."
PUMP_SIGN = "The pump's head has the wrong sign: it adds head in the direction in which it pumps."
NOT_APPLIED = "The correction was not applied."

FANNING = "Fanning's f was used, a quarter of Darcy's."
RADIUS = "The radius was used for the diameter."
MILLIMETRES = "The diameter was left in millimetres."
NO_G = "g was left out."
NO_HALF = "The 2 of 2g was left out."
OF_THE_DATA = FANNING, RADIUS, MILLIMETRES, NO_G, NO_HALF  # another network would look the same

_SIGN = "The size is right, but the sign is wrong."
_THOUSAND = "It is out by 1000, as between L/s and m³/s."
_POINT = "The decimal point is in the wrong place."
_SWAPPED = "Two digits are swapped."
COPYING = _SIGN, _THOUSAND, _POINT, _SWAPPED


def sum_mistakes(what: str, terms: Mapping[str, Value], right: Value, less: float = 0) -> Causes:
    """`right` is the sum of each pipe's term, `less` any demand."""
    yield f"The {what}s were added without their signs.", total([*map(abs, terms.values())]) - less
    for name, term in terms.items():
        yield f"The {what} in pipe '{name}' was left out.", right - term
        yield f"The {what} in pipe '{name}' was given the wrong sign.", right - term * 2


def copying_mistakes(entry: Entry, right: float) -> Causes:
    if not entry.number:
        return
    near = about(right).within(0.002)
    yield _SIGN, -near
    if entry.quantity.endswith("Q") and "/" not in entry.quantity:
        for factor in 1e3, 1e-3:
            yield _THOUSAND, near * factor
    for places in 1, -1, 2, -2, 3, -3:
        yield _POINT, near * 10.0**places
    text = f"{entry.number:.12g}"
    for i in range(len(text) - 1):
        if text[i : i + 2].isdigit() and "e" not in text:
            swapped = float(text[:i] + text[i + 1] + text[i] + text[i + 2 :])
            if abs(swapped - right) <= entry.step:
                yield _SWAPPED, about(entry.number)
