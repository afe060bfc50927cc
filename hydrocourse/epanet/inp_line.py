"""A line of an EPANET input file: its words, its numbers, and errors that say where it stands."""

import math
import re
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple, TypeVar

from hydrocourse.errors import InputError, listed, unknown

NO_SPACES = "A name cannot hold a space."
_TOO_LARGE = "a number is far too large or too small. Check each."
_Value = TypeVar("_Value")
_WORD = re.compile(r'"([^"]*)"?|([^ \t]+)')
# EPANET lets a sign such as ° follow a number. It also reads 1 200, with a hard space, as 1.
_NUMBER = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)[^\x00-\x7f]\D*", re.ASCII)


class Line(NamedTuple):
    file: str
    section: str
    row: int
    words: list[str]

    @classmethod
    def of(cls, typed: str) -> "Line":
        return cls("", "", 0, split_words(typed.partition(";")[0]))

    @property
    def text(self) -> str:
        return " ".join(self.words)[:60]

    def error(self, problem: object) -> InputError:
        hard = " The line has a non-breaking space: type it again."
        return InputError(self.remark(problem) + hard * ("\xa0" in "".join(self.words)))

    def remark(self, text: object) -> str:
        return f"{self.file}, line {self.row}, in [{self.section}]: {text}"

    def word(self, place: int, meaning: str) -> str:
        if place >= len(self.words):
            raise self.error(f"'{self.text}' stops before {meaning}. Complete the line.")
        return self.words[place]

    def value(self, place: int, meaning: str, default: float | None = None) -> float:
        """The number in a place, or `default` if the line stops before it."""
        if place < len(self.words):
            if (value := number(self.words[place])) is not None:
                return value
        elif default is not None:
            return default
        word = self.word(place, meaning)
        remedy = f". {NO_SPACES}" if word[:1].isalpha() else ", with a decimal point."
        raise self.error(f"{meaning} is '{word[:60]}'. Give a number{remedy}")

    def size(self, place: int, meaning: str, default: float | None = None) -> float:
        """A number that cannot be negative."""
        if (value := self.value(place, meaning, default)) < 0:
            raise self.error(f"{meaning} is {value:g}. It cannot be negative.")
        return value

    def time(self, clock: str, unit: str = "") -> float:
        """A time that the line gives, in seconds."""
        if (value := hours(clock, unit)) is None:
            raise self.error("the time cannot be read. Write it as 6:30, 6.5 or 6:30 AM.")
        return 3600 * value

    def keyword(self, place: int, stems: Iterable[str]) -> str | None:
        """The stem with which the word begins, in any letter case."""
        word = self.words[place].upper() if place < len(self.words) else ""
        return next((stem for stem in stems if word.startswith(stem)), None)

    def choice(self, place: int, meaning: str, stems: Iterable[str]) -> str:
        word, stems = self.word(place, meaning), list(stems)
        if found := self.keyword(place, stems):
            return found
        raise self.error(f"{meaning} is '{word[:60]}'. The choices are {listed(stems, 20)}.")


def each(lines: Iterable[Line], read: Callable[[Line], object]) -> None:
    """Read each line, so that any complaint about it says which line it is."""
    for line in lines:
        try:
            read(line)
        except (ArithmeticError, InputError) as error:
            raise located(line, error) from None


def located(line: Line, error: Exception) -> InputError:
    if not isinstance(error, InputError):
        return line.error(_TOO_LARGE)
    return error if str(error).startswith(f"{line.file}, line") else line.error(error)


def named(line: Line, place: int, kind: str, known: Mapping[str, _Value]) -> _Value:
    name = line.word(place, f"the {kind}")
    if name not in known:
        # A space in an earlier name pushes a number into this place.
        shifted = f" {NO_SPACES}" * (number(name) is not None and kind in ("pattern", "curve"))
        raise line.error(f"{unknown(kind, name[:60], known)}{shifted}")
    return known[name]


def number(word: str) -> float | None:
    try:
        value = float(word) if "_" not in word else math.nan
    except ValueError:
        value = float(match[1]) if (match := _NUMBER.fullmatch(word)) else math.nan
    return value if math.isfinite(value) else None


def hours(clock: str, unit: str = "") -> float | None:
    """A time as EPANET writes one, in hours.

    >>> hours("1:30"), hours("90", "min"), hours("12", "AM"), hours("6:30", "pm")
    (1.5, 1.5, 0.0, 18.5)
    """
    parts = [number(part) for part in clock.split(":") if part]
    if None in parts or not 0 < len(parts) < 5:
        return None
    value = sum((part or 0) / 60**place for place, part in enumerate(parts[:3]))
    unit = unit.upper()
    if unit.startswith(("AM", "PM")):
        return value % 12 + 12 * unit.startswith("PM") if 0 <= value < 13 else None
    sizes = {"": value, "SEC": value / 3600, "MIN": value / 60, "HOU": value, "DAY": value * 24}
    return sizes.get(unit[:3]) if 0 <= value < 1e9 else None


def split_words(text: str) -> list[str]:
    """Only spaces and tabs part words: other blanks may be half of a Chinese character."""
    if text.isascii() and '"' not in text:
        return text.split()
    return [quoted or bare for quoted, bare in _WORD.findall(text)] if text.strip() else []
