"""An EPANET input file as sections of lines of words, each line knowing where it stands."""

import codecs
import difflib
import math
import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from hydrocourse.errors import InputError, listed, unknown
from hydrocourse.files.text import FilePath, as_path, decode, read_bytes

_READ = "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES CONTROLS DEMANDS EMITTERS LEAKAGE"
_READ += " PATTERNS CURVES STATUS TIMES OPTIONS COORDINATES RULES ENERGY"
# These cannot change the hydraulics, and are only kept.
_KEPT = "SOURCES QUALITY ROUGHNESS REACTIONS MIXING REPORT VERTICES LABELS BACKDROP TAGS"
_SECTIONS = [*_READ.split(), *_KEPT.split()]
_MOST_STRANGERS = 100
NO_SPACES = "A name cannot hold a space."
_TOO_LARGE = "a number is far too large or too small. Check each."
# One or two accented letters beside a plain one, as Western European words have them.
_WESTERN = re.compile(r"(?<=[A-Za-z])[À-ÖØ-öø-ÿºª]{1,2}|[À-ÖØ-öø-ÿ](?=[A-Za-z])|(?<= )[àé°](?= )")
_Value = TypeVar("_Value")
_HEADING = re.compile(r"\n[ \t]*\[([^\s\]]*)(\]?)[^\n]*")
_WORD = re.compile(r'"([^"]*)"?|([^ \t]+)')
# EPANET lets a sign such as ° follow a number. It also reads 1 200, with a hard space, as 1.
_NUMBER = re.compile(r"([-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?)[^\x00-\x7f]\D*", re.ASCII)


class Line(NamedTuple):
    file: str
    section: str
    row: int
    words: list[str]

    @property
    def text(self) -> str:
        return " ".join(self.words)[:60]

    def error(self, problem: object) -> InputError:
        hard = " The line has a non-breaking space: type it again." * (
            "\xa0" in "".join(self.words)
        )
        return InputError(self.remark(problem) + hard)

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
        remedy = f"Give a number. {NO_SPACES}" if word[:1].isalpha() else ""
        remedy = remedy or "Give a number, with a decimal point."
        raise self.error(f"{meaning} is '{word[:60]}'. {remedy}")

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
            raise _located(line, error) from None


def _located(line: Line, error: Exception) -> InputError:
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


class InpText:
    """`doubts` gathers whatever was assumed or left out that could bear on the answer.

    `faults` gathers what is wrong but has no bearing on time zero. `strangers` are the sections
    that EPANET does not have, each as its heading, line and text.
    """

    def __init__(self, path: FilePath, encoding: str | None = None) -> None:
        self.name = as_path(path).name
        self.text, self.guessed, self.tail = _decoded(read_bytes(path), self.name, encoding)
        self.doubts: list[str] = []
        self.faults: list[str] = []
        self.ended = False
        self.preamble: list[str] = []
        self.strangers: list[tuple[str, int, str]] = []
        self._bodies: list[tuple[str, int, str]] = []
        self._split()

    def _split(self) -> None:
        text, row, counted = "\n" + self.text, 0, 0
        headings = _HEADING.finditer(text)
        heading = next(headings, None)
        opening = text[: heading.start()].split("\n") if heading else []
        self.preamble = [r if r.lstrip()[0] == ";" else f";{r}" for r in opening if r.strip()]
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
            if section in _SECTIONS:
                self._bodies.append((section, row, body))
            elif not heading[2] and not following and not body.strip():
                raise InputError(f"{self.name}, line {row}: the file is cut short. Copy it again.")
            elif re.search(r"^[ \t]*[^;\s]", body, re.MULTILINE):
                self.strangers.append((heading[1], row, body))
                if len(self.strangers) <= _MOST_STRANGERS:
                    self.doubts.append(f"{self._stranger(heading[1], row)} It is left out.")
            heading = following

    def _stranger(self, heading: str, row: int) -> str:
        near = difflib.get_close_matches(heading.upper()[:40], _SECTIONS, n=1, cutoff=0.7)
        hint = f" Did you mean [{near[0]}]?" if near else ""
        return f"{self.name}, line {row}: [{heading[:40]}] is not a section of EPANET 2.3.{hint}"

    def heading_behind(self, error: InputError) -> str | None:
        """A wrong heading that hides what an error finds missing, or puts lines out of place."""
        names = set(re.findall(r"(?:named|from) '(.*?)'(?:[ .,]|$)", str(error)))
        for heading, row, body in self.strangers:
            if "there are no [" in str(error) or names & set(body.split()):
                return f"{self._stranger(heading, row)} What stands under it could not be read."
        bare = rf"^[ \t]*(?:[({{<]|\[ +)?({'|'.join(_SECTIONS)}) *[\])}}>]?[ \t]*$"
        title = {row.strip() for row in self.rows("TITLE")[:1]}
        for found in re.finditer(bare, self.text, re.MULTILINE | re.IGNORECASE):
            if found[0].strip() not in title and not re.search(rf"(?i)\[{found[1]}\]", self.text):
                row = self.text.count("\n", 0, found.start()) + 1
                return (
                    f"{self.name}, line {row}: '{found[0].strip()}' is not read as a heading. "
                    f"Write [{found[1].upper()}]."
                )
        return None

    @contextmanager
    def only_for_a_day(self, line: Line) -> Iterator[None]:
        """Keep an error among the `faults`, and read on."""
        try:
            yield
        except (ArithmeticError, InputError) as error:
            self.faults.append(str(_located(line, error)))

    def code_page_remark(self, names: Iterable[str]) -> tuple[str, bool] | None:
        """If the code page of these names was guessed: a remark, and whether they look garbled."""
        if not self.guessed or not (odd := [name for name in names if not name.isascii()]):
            return None
        garbled = [name for name in odd if not _WESTERN.sub("", name).isascii()]
        remark = (
            f"{self.name} does not state its code page, and is read as {self.guessed}. If "
            f"'{(garbled or odd)[0][:40]}' is garbled, give the right one: encoding=\"gbk\" for "
            'Chinese, "cp1251" for Cyrillic, "cp1250" for Central Europe, or the like.'
        )
        return remark, bool(garbled)

    def doubt(self, line: Line, text: str) -> None:
        self.doubts.append(line.remark(text))

    @property
    def last_row(self) -> int:
        return self.text.rstrip().count("\n") + 1

    @property
    def title(self) -> str:
        rows = (r.strip() for s, _, b in self._bodies if s == "TITLE" for r in b.split("\n"))
        return next((row for row in rows if row and not row.startswith(";")), "")

    def rows(self, section: str) -> list[str]:
        """A section as it was typed, comments and all."""
        bodies = (body.strip("\n") for name, _, body in self._bodies if name == section)
        return [row for body in bodies if body for row in body.split("\n")]

    def comments(self, section: str) -> dict[int, str]:
        """What follows the semicolon, by line."""
        return {
            row: text.partition(";")[2].strip(" \t")
            for name, first, body in self._bodies
            if name == section
            for row, text in enumerate(body.split("\n"), first)
        }

    def lines(self, *sections: str) -> Iterator[Line]:
        """The lines of these sections that hold any words, in the order of the file."""
        for section, first, body in self._bodies:
            if section in sections:
                split = str.split if body.isascii() and '"' not in body else split_words
                for row, text in enumerate(body.split("\n"), first):
                    if words := split(text.partition(";")[0]):
                        yield Line(self.name, section, row, words)


def split_words(text: str) -> list[str]:
    """Only spaces and tabs part words: other blanks may be half of a Chinese character."""
    if text.isascii() and '"' not in text:
        return text.split()
    return [quoted or bare for quoted, bare in _WORD.findall(text)] if text.strip() else []


def _decoded(data: bytes, name: str, encoding: str | None) -> tuple[str, str, bytes]:
    """The text, its code page if that was guessed, and what follows [END].

    EPANET reads bytes, so a stray one in a comment must not stop us, nor two names merge.
    """
    if b"<EPANET2>" in data[:20]:
        raise InputError(
            f"{name} is an EPANET project, not an input file. Open it in EPANET, and use "
            "File > Export > Network."
        )
    if not re.search(rb"\[(JUNCTIONS|PIPES)\]", data, re.IGNORECASE):  # UTF-16, or another file
        return *decode(data, name, encoding), b""
    tail = b""
    if end := re.search(rb"[\r\n][ \t]*\[END\]", data, re.IGNORECASE):
        data, tail = data[: end.end()], data[end.end() :].lstrip().rstrip(b"\0\x1a")
    data = data.removeprefix(codecs.BOM_UTF8).replace(b"\0", b" ")
    text, assumed = decode(data, name, encoding)
    if assumed and "\ufffd" in text:
        return decode(data, name, "latin-1")[0], "latin-1", tail
    return text, assumed, tail
