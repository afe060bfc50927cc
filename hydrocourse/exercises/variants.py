"""The numbers of a personal variant.

A seed is a stored format: a sheet printed today must match the notebook in any later release.
So each value comes from a hash of the exercise, the seed and the quantity's own name, and owes
nothing to a random-number library or to the order of the draws.
"""

import hashlib
import math
import unicodedata
from collections.abc import Iterable, Sequence
from numbers import Integral
from typing import Any, TypeVar

from hydrocourse.errors import InputError

Option = TypeVar("Option")


def seed_text(seed: object) -> str:
    """The one spelling of a seed. Letter case, spaces and a number's leading zeros do not count.

    >>> seed_text(123), seed_text(" 00123"), seed_text("AB 12"), seed_text(None)
    ('123', '123', 'ab12', '')
    """
    if seed is None:
        return ""
    if isinstance(seed, float) and seed.is_integer():  # as a spreadsheet stores a number
        seed = int(seed)
    if isinstance(seed, bool) or not isinstance(seed, str | Integral) or not str(seed).strip():
        raise InputError(f"The seed is {seed!r}. Give a whole number, or some text in quotes.")
    text = "".join(unicodedata.normalize("NFKC", str(seed)).casefold().split())
    return (text.lstrip("0") or "0") if text.isdigit() else text


class Draw:
    """Draws the values of one variant, and keeps them in `given`."""

    def __init__(self, exercise: str, seed: object) -> None:
        self._prefix = f"{exercise}\n{seed_text(seed)}\n"
        self.given: dict[str, Any] = {}

    def __call__(self, quantity: str, low: float, high: float, step: float = 1) -> float:
        """A multiple of `step` from `low` to `high`."""
        # The allowance keeps round-off in a computed bound from changing the range.
        multiples = range(math.ceil(low / step - 1e-6), math.floor(high / step + 1e-6) + 1)
        value = round(multiples[self._hash(quantity) % len(multiples)] * step, 9)
        return self._keep(quantity, int(value) if value == int(value) else value)

    def pick(self, quantity: str, *options: Option) -> Option:
        return self._keep(quantity, self.unstated(quantity, *options))

    def unstated(self, quantity: str, *options: Option) -> Option:
        """A choice that shapes the problem but is not one of its data, so is not in `given`."""
        return options[self._hash(quantity) % len(options)]

    def each(self, symbol: str, names: Iterable[object], *span: float) -> list[float]:
        """One value for each name, drawn as L1, L2 and so on."""
        return [self(f"{symbol}{name}", *span) for name in names]

    def shuffled(self, options: Sequence[Option]) -> list[Option]:
        places = sorted(range(len(options)), key=lambda place: self._hash(f"option {place}"))
        return [options[place] for place in places]

    def _hash(self, quantity: str) -> int:
        digest = hashlib.sha256((self._prefix + quantity).encode("utf-8", "replace")).digest()
        return int.from_bytes(digest, "big")

    def _keep(self, quantity: str, value: Option) -> Option:
        self.given[quantity] = value
        return value
