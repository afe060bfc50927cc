"""Numbers as they are typed: either decimal mark, grouped thousands, and perhaps a unit."""

import re

from hydrocourse.files.headings import unit_named

EITHER_MARK = re.compile(r"[-+−–]?[1-9]\d{0,2}[.,]\d{3}")
_NUMBER = {
    mark: re.compile(
        # Nobody groups thousands before a power of ten: 1,004E-06 has a decimal comma.
        rf"[+-]?(\d+|(?!.*[eE])[1-9]\d{{0,2}}(?P<gap>[{group} '’])\d{{3}}((?P=gap)\d{{3}})*"
        rf"|(?=[{mark}]\d))([{mark}]\d*)?([eE][+-]?\d+)?",
        re.ASCII,
    )
    for mark, group in (".,", ",.")
}
_WITH_UNIT = re.compile(r"([-+−–]?[\d.,'’\s]{0,30}\d(?:[eE][-+−]?\d+)?)\s*([^\d\s.,].{0,30})")
_PLAIN = str.maketrans("−–\u00a0\u202f\u2009", "--   ")


def split_unit(text: str) -> tuple[str, str]:
    """A cell's number, and the unit typed after it, if that is a known one.

    >>> split_unit("1 200 metres"), split_unit("12"), split_unit("2nd")
    (('1 200', 'm'), ('12', ''), ('2nd', ''))
    """
    parts = None if text.isdigit() else _WITH_UNIT.fullmatch(text)
    unit = parts and unit_named(parts[2])
    return (parts[1], unit) if parts and unit else (text, "")


def is_quantity(text: str) -> bool:
    """Whether this is a number, with or without a unit."""
    return bool(marks_of(split_unit(text)[0]))


def marks_of(text: str) -> list[str]:
    """The decimal marks with which the text is a number."""
    plain = text.translate(_PLAIN)
    return [mark for mark, pattern in _NUMBER.items() if pattern.fullmatch(plain)]


def with_point(text: str, mark: str) -> str:
    """A number with this decimal mark, as Python writes it."""
    return re.sub(rf"[^\deE+\-{mark}]", "", text.translate(_PLAIN)).replace(",", ".")
