"""An EPANET input file as sections of lines of words, each line knowing where it stands."""

import codecs
import math
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hydrocourse.errors import InputError, listed
from hydrocourse.files.text import FilePath, as_path, decode, read_bytes

_READ = "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES CONTROLS DEMANDS EMITTERS LEAKAGE"
_READ += " PATTERNS CURVES STATUS TIMES OPTIONS COORDINATES"
# These cannot change the hydraulics at time zero. Rules are first tested after it.
_PASSED_OVER = "RULES SOURCES QUALITY ROUGHNESS ENERGY REACTIONS MIXING REPORT VERTICES LABELS"
_PASSED_OVER += " BACKDROP TAGS"
_HEADING = re.compile(r"\n[ \t]*\[([^\s\]]*)(\]?)[^\n]*")
_WORD = re.compile(r'"([^"]*)"?|([^ \t]+)')
# EPANET lets a sign such as ° follow a number. It also reads 1 200, with a hard space, as 1.
_NUMBER = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)[^\x00-\x7f]\D*", re.ASCII)


class Line(NamedTuple):
    file: str
    section: str
    row: int
    words: list[str]

    def error(self, problem: object) -> InputError:
        return InputError(self.remark(problem))

    def remark(self, text: object) -> str:
        return f"{self.file}, line {self.row}, in [{self.section}]: {text}"

    def word(self, place: int, meaning: str) -> str:
        if place >= len(self.words):
            text = " ".join(self.words)[:60]
            raise self.error(f"'{text}' stops before {meaning}. Complete the line.")
        return self.words[place]

    def value(self, place: int, meaning: str, default: float | None = None) -> float:
        """The number in a place, or `default` if the line stops before it."""
        if place < len(self.words):
            if (value := number(self.words[place])) is not None:
                return value
        elif default is not None:
            return default
        word = self.word(place, meaning)
        raise self.error(f"{meaning} is '{word[:60]}'. Give a number, with a decimal point.")

    def size(self, place: int, meaning: str, default: float | None = None) -> float:
        """A number that cannot be negative."""
        if (value := self.value(place, meaning, default)) < 0:
            raise self.error(f"{meaning} is {value:g}. It cannot be negative.")
        return value

    def time(self, clock: str, unit: str = "") -> float:
        """A time that the line gives, in seconds."""
        if (value := _hours(clock, unit)) is None:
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


def number(word: str) -> float | None:
    try:
        value = float(word) if "_" not in word else math.nan
    except ValueError:
        value = float(match[1]) if (match := _NUMBER.fullmatch(word)) else math.nan
    return value if math.isfinite(value) else None


def _hours(clock: str, unit: str = "") -> float | None:
    """A time as EPANET writes one, in hours.

    >>> _hours("1:30"), _hours("90", "min"), _hours("12", "AM"), _hours("6:30", "pm")
    (1.5, 1.5, 0.0, 18.5)
    """
    parts = [number(part) for part in clock.split(":") if part]
    if None in parts or not 0 < len(parts) < 5:
        return None
    value = sum((part or 0) / 60**place for place, part in enumerate(parts[:3]))
    unit = unit.upper()
    if unit.startswith(("AM", "PM")):
        return value % 12 + 12 * unit.startswith("PM") if value < 13 else None
    size = {"": 1, "SEC": 1 / 3600, "MIN": 1 / 60, "HOU": 1, "DAY": 24}.get(unit[:3])
    return value * size if size and 0 <= value < 1e9 else None


class InpText:
    """`doubts` gathers whatever was assumed or left out that could bear on the answer."""

    def __init__(self, path: FilePath, encoding: str | None = None) -> None:
        self.name = as_path(path).name
        self.text = _decoded(read_bytes(path), self.name, encoding)
        self.doubts: list[str] = []
        self.ended = False
        self._bodies: list[tuple[str, int, str]] = []
        self._split()

    def _split(self) -> None:
        text, row, counted = "\n" + self.text, 0, 0
        headings = _HEADING.finditer(text)
        heading = next(headings, None)
        known, passed_over = set(_READ.split()), set(_PASSED_OVER.split())
        while heading:
            section, following = heading[1].upper(), next(headings, None)
            row, counted = row + text.count("\n", counted, heading.end()), heading.end()
            body = text[heading.end() : following.start() if following else None]
            if section == "END":
                self.ended = True
                return
            if section in ("CONDUITS", "SUBCATCHMENTS"):
                raise InputError(
                    f"{self.name}, line {row}: [{section}] belongs to SWMM, which models drains. "
                    "Give a file from EPANET."
                )
            if section in known:
                self._bodies.append((section, row, body))
            elif not heading[2] and not following and not body.strip():
                raise InputError(f"{self.name}, line {row}: the file is cut short. Copy it again.")
            elif section not in passed_over and re.search(r"^[ \t]*[^;\s]", body, re.MULTILINE):
                self.doubts.append(
                    f"{self.name}, line {row}: [{heading[1][:40]}] is not a section of EPANET "
                    "2.3, so it is left out."
                )
            heading = following

    def doubt(self, line: Line, text: str) -> None:
        self.doubts.append(line.remark(text))

    @property
    def last_row(self) -> int:
        return self.text.rstrip().count("\n") + 1

    @property
    def title(self) -> str:
        rows = (r.strip() for s, _, b in self._bodies if s == "TITLE" for r in b.split("\n"))
        return next((row for row in rows if row and not row.startswith(";")), "")

    def lines(self, *sections: str) -> Iterator[Line]:
        """The lines of these sections that hold any words, in the order of the file."""
        for section, first, body in self._bodies:
            if section in sections:
                split = str.split if body.isascii() and '"' not in body else _words
                for row, text in enumerate(body.split("\n"), first):
                    if words := split(text.partition(";")[0]):
                        yield Line(self.name, section, row, words)


def _words(text: str) -> list[str]:
    """Only spaces and tabs part words: other blanks may be half of a Chinese character."""
    if text.isascii() and '"' not in text:
        return text.split()
    return [quoted or bare for quoted, bare in _WORD.findall(text)] if text.strip() else []


def _decoded(data: bytes, name: str, encoding: str | None) -> str:
    """EPANET reads bytes, so a stray one in a comment must not stop us, nor two names merge."""
    if b"<EPANET2>" in data[:20]:
        raise InputError(
            f"{name} is an EPANET project, not an input file. Open it in EPANET, and use "
            "File > Export > Network."
        )
    if not re.search(rb"\[(JUNCTIONS|PIPES)\]", data, re.IGNORECASE):  # UTF-16, or another file
        return decode(data, name, encoding)[0]
    if end := re.search(rb"[\r\n][ \t]*\[END\]", data, re.IGNORECASE):
        data = data[: end.end()]
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\0", b" ")
    text, assumed = decode(data, name, encoding)
    return decode(data, name, "latin-1")[0] if assumed and "\ufffd" in text else text
