"""The numbers in a cell, however they are written."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from decimal import Decimal

from hydrocourse.files.cells import Spoilt, Stored
from hydrocourse.files.headings import unit_named

_LONGEST = 300  # characters; a longer cell is prose
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻", "0123456789+-")
_PLAIN = str.maketrans("−–—‐‑‒٫", "------.")
_NUMBER = re.compile(
    r"(?P<open>\( ?)?(?P<sign>\([-+]\) ?|[-+] ?)?"
    r"(?P<digits>\d{1,3}(?:[ ']\d{3})+(?:[.,]\d+)?(?!\d)|\d+(?:[.,]\d+)*|[.,]\d+)"
    r"(?:(?:[eE]| ?[x×*·] ?10\^\(?)(?P<power>[-+]?\d{1,3}))?"
    r"(?P<close> ?\))?(?P<trailing> ?\([-+]\)| ?[-+]$)?"
)
_GROUPED = re.compile(r"[1-9]\d{0,2}([.,])\d{3}")
_AFTER_AN_OPERAND = re.compile(r"([\^/*×·√_]\(?|[\d)] ?[-+x]) ?$|[A-Za-zͰ-ԯ]$")
_BEFORE_AN_OPERAND = re.compile(r" ?([\^/*×·]|[-+x] ?[\d(])|\(")


@dataclass(eq=False, slots=True)
class Number:
    """A number and its place. It is `alone` if its cell has no more than a unit or a direction."""

    row: int
    column: int
    index: int  # counted from the end of its cell
    digits: Decimal
    value: float
    step: float
    before: str
    after: str
    alone: bool

    @property
    def place(self) -> tuple[int, int]:
        return self.row, self.column

    def offset(self, origin: "Number") -> tuple[int, int, int]:
        return self.row - origin.row, self.column - origin.column, self.index


def decimal_marks(cells: Iterable[str], separator: str) -> str:
    """The marks that a table shows to be decimal. Only 1,250 and 1.250 are in any doubt."""
    marks = set()
    for cell in cells:
        if len(cell) < 20 and (found := re.fullmatch(r"\W*(\d[\d.,]*)\W*", cell)):
            if isinstance(cell, Stored) or _GROUPED.fullmatch(found[1]):
                continue
            marks |= set(re.findall(r"^\d+([.,])\d+$", found[1]))
    return "".join(marks) or ("," if separator == ";" else ".")


def numbers_in(cell: str, row: int, column: int, marks: str) -> list[Number]:
    """Those that are results. The terms of a formula, and the 1 of Q1, are not.

    >>> [n.value for n in numbers_in("ΔQ1 = -2,91/(2 × 0,156) = −9,31 m³/s", 0, 0, ",")]
    [-9.31]
    >>> [numbers_in(text, 0, 0, ".")[0].value for text in ("(310)", "1,250", "3.8×10⁵")]
    [-310.0, 1250.0, 380000.0]
    """
    if isinstance(cell, Spoilt) or len(cell) > _LONGEST:
        return []
    found = [
        (digits, before, after)
        for digits, before, after in _written(cell, "." if isinstance(cell, Stored) else marks)
        if not digits or -30 < digits.adjusted() < 15
    ]
    numbers = []
    for index, (digits, before, after) in enumerate(reversed(found)):
        alone = len(found) == 1 and not re.search(r"\w", before) and _is_a_tail(after)
        step = last_digit(digits)
        numbers.append(
            Number(row, column, index, digits, float(digits), step, before, after, alone)
        )
    return numbers[::-1]


def plain(text: str) -> str:
    """Text with the keyboard's digits and minus sign, and with ^ for a raised power."""
    if text.isascii():
        return text
    text = re.sub("[⁰¹²³⁴-⁹⁺⁻]+", lambda raised: "^" + raised[0].translate(_RAISED), text)
    return unicodedata.normalize("NFKC", text).translate(_PLAIN)


def _written(cell: str, marks: str) -> Iterator[tuple[Decimal, str, str]]:
    text, start = plain(cell), 0
    for found in _NUMBER.finditer(text):
        before, after = text[: found.start()], text[found.end() :]
        bracketed = bool(found["open"] and found["close"])
        joined = not found["open"] and bool(_AFTER_AN_OPERAND.search(before[-4:]))
        joined |= bool(found["sign"] and not bracketed and re.search(r"[\d)] ?$", before))
        if joined or _BEFORE_AN_OPERAND.match(after) or re.search(r"[\^/*×·√] ?$", before[-2:]):
            continue
        if (
            after[:1].isalpha()
            and not unit_named(after.split()[0].strip(".,;)"))
            and re.match("[A-Z]?[hHKQRrk]", after)
        ):
            continue  # as in 2KQ
        if (digits := decimal(found["digits"], marks)) is None:
            continue
        if re.search("[.,]0$", found["digits"]):  # pandas saves 298 as 298.0, which adds no figure
            digits = digits.to_integral_value()
        signs = (found["sign"] or "") + (found["trailing"] or "")
        negative = "-" in signs or (bracketed and not signs and not before)
        digits = digits.scaleb(int(found["power"] or 0))
        tail = re.split(r"[;:=]|, ", after)[0] if re.search("[;:=]|, ", after) and before else after
        yield digits.copy_negate() if negative else digits, before[start:].strip(), tail.strip()
        start = found.end()


def decimal(text: str, marks: str) -> Decimal | None:
    """Digits as written. The mark in 1,250 or 1.250 is decimal if it is among `marks`."""
    text = re.sub("[ ']", "", text)
    used = re.findall("[.,]", text)
    if len(used) > 1 or ((grouped := _GROUPED.fullmatch(text)) and grouped[1] not in marks):
        if not re.fullmatch(r"\d{1,3}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", text):
            return None
        text = text.replace(used[0], "")
    return Decimal(text.replace(",", "."))


def _is_a_tail(text: str) -> bool:
    """Whether this may follow a number in its own cell: a unit, an arrow, or a short word."""
    words = text.strip("()[] ")
    first, _, rest = words.partition(" ")
    if unit_named(first):
        words = rest
    return not re.search(r"[\d/=|]", words) and len(words) < 14


def last_digit(number: Decimal) -> float:
    """The worth of the last digit kept. In 4300, which may be 4304 to three figures, it is 10."""
    exponent = max(int(number.as_tuple().exponent), -300)
    if exponent >= 0 and number:
        exponent = max(0, min(int(number.normalize().as_tuple().exponent), number.adjusted() - 2))
    return 10.0 ** min(exponent, 15)
