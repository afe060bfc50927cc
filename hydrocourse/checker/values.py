"""Arithmetic on rounded numbers.

A cell that shows 0.36 stands for anything from 0.355 to 0.365, so what follows from it is a span.
After a slip there are two spans: later work may rest on the slip, or the slip may be only in the
copying. A value with no span at all is unknown, and so is whatever is worked from it.
"""

import math
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from itertools import islice, product
from typing import NamedTuple

UNSEEN = 0.005  # rounding to three figures, in a step that the table does not show
_MOST_SPANS = 64


class Span(NamedTuple):
    low: float
    mid: float
    high: float


@dataclass(frozen=True, slots=True)
class Value:
    """The spans in which a quantity may lie, the likeliest first.

    >>> (about(2, 0.5) * 3 - 1).spans
    (Span(low=3.5, mid=5.0, high=6.5),)
    """

    spans: tuple[Span, ...] = ()

    def __bool__(self) -> bool:
        return bool(self.spans)

    @property
    def mid(self) -> float:
        return self.spans[0].mid

    def __or__(self, other: "Value") -> "Value":
        return _joined(self.spans + other.spans)

    def __and__(self, other: "Value") -> "Value":
        ends = ((max(a.low, b.low), min(a.high, b.high)) for a in self.spans for b in other.spans)
        return _joined([Span(low, (low + high) / 2, high) for low, high in ends if low <= high])

    def __add__(self, other: "Value | float") -> "Value":
        return _joined([Span(a + x, b + y, c + z) for (a, b, c), (x, y, z) in _pairs(self, other)])

    def __sub__(self, other: "Value | float") -> "Value":
        return _joined([Span(a - z, b - y, c - x) for (a, b, c), (x, y, z) in _pairs(self, other)])

    def __mul__(self, other: "Value | float") -> "Value":
        spans = []
        for (a, b, c), (x, y, z) in _pairs(self, other):
            ends = a and x and a * x, a and z and a * z, c and x and c * x, c and z and c * z
            spans.append(Span(min(ends), b * y + 0.0, max(ends)))  # 0 × ∞ is 0, and so is −0
        return _joined(spans)

    def __truediv__(self, other: "Value") -> "Value":
        """A divisor keeps the sign of its middle, however near to zero its span comes."""
        inverses = (
            Span(
                1 / high if high * mid > 0 else -math.inf,
                1 / mid,
                1 / low if low * mid > 0 else math.inf,
            )
            for low, mid, high in other.spans
            if mid
        )
        return self * Value(tuple(inverses))

    def __neg__(self) -> "Value":
        return self * -1

    def __abs__(self) -> "Value":
        return Value(tuple(Span(max(a, -b, 0), abs(mid), max(-a, b)) for a, mid, b in self.spans))

    def power(self, exponent: float) -> "Value":
        """The size to a power, with the sign kept: Q|Q|ⁿ⁻¹."""
        return worked(lambda x: math.copysign(abs(x) ** exponent, x), self)

    def within(self, by: float) -> "Value":
        """Widened `by` a fraction of its size."""
        return Value(tuple([Span(a - by * abs(b), b, c + by * abs(b)) for a, b, c in self.spans]))


UNKNOWN = Value()


def about(number: float, error: float = 0.0) -> Value:
    number = float(number)
    return Value((Span(number - error, number, number + error),))


def either(values: Iterable[Value]) -> Value:
    return _joined([span for value in values for span in value.spans])


def total(values: list[Value]) -> Value:
    return sum(values, about(0))


def worked(formula: Callable[..., float], *values: Value) -> Value:
    """A formula that is monotonic in each argument, so that its extremes are at the corners."""
    results = []
    for spans in islice(product(*[value.spans for value in values]), _MOST_SPANS):
        try:
            mid = float(formula(*[span.mid for span in spans]))
            ends = [float(formula(*end)) for end in product(*[{s.low, s.high} for s in spans])]
        except ArithmeticError:
            continue
        ends = [mid, *(end for end in ends if not math.isnan(end))]
        results.append(Span(min(ends), mid, max(ends)))
    return _joined(results)


def _pairs(value: Value, other: Value | float) -> Iterable[tuple[Span, Sequence[float]]]:
    spans = other.spans if isinstance(other, Value) else [(float(other),) * 3]
    return islice(product(value.spans, spans), _MOST_SPANS)


def _joined(spans: Sequence[Span]) -> Value:
    """Spans that overlap become one. Zero stays apart, since a still pipe has rules of its own."""
    kept: list[Span] = []
    for span in spans:
        if not math.isfinite(span.mid):
            continue
        for i, (low, mid, high) in enumerate(kept):
            if span.low <= high and low <= span.high and (mid == 0) == (span.mid == 0):
                kept[i] = Span(min(low, span.low), mid, max(high, span.high))
                break
        else:
            kept.append(span)
    return Value(tuple(kept))
