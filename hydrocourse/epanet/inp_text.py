"""An EPANET input file as sections of lines, with whatever is doubtful about them."""

import codecs
import difflib
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager

from hydrocourse.epanet.inp_line import Line, located, split_words
from hydrocourse.errors import InputError
from hydrocourse.files.text import decode

# In the order of writing: EPANET must meet an element before anything that names it.
_ORDER = "TITLE JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES TAGS DEMANDS EMITTERS LEAKAGE STATUS"
_ORDER += " ROUGHNESS PATTERNS CURVES CONTROLS RULES ENERGY QUALITY SOURCES REACTIONS MIXING TIMES"
SECTIONS = f"{_ORDER} REPORT OPTIONS COORDINATES VERTICES LABELS BACKDROP".split()
_MOST_STRANGERS = 100
# One or two accented letters beside a plain one, as Western European words have them.
_WESTERN = re.compile(r"(?<=[A-Za-z])[À-ÖØ-öø-ÿºª]{1,2}|[À-ÖØ-öø-ÿ](?=[A-Za-z])|(?<= )[àé°](?= )")
_HEADING = re.compile(r"\n[ \t]*\[([^\s\]]*)(\]?)[^\n]*")


class InpText:
    """`doubts` gathers whatever was assumed or left out that could bear on the answer.

    `faults` gathers what is wrong but has no bearing on time zero. `strangers` are the sections
    that EPANET does not have, each as its heading, line and text.
    """

    def __init__(self, name: str, data: bytes, encoding: str | None = None) -> None:
        self.name = name
        self.text, self.guessed, self.tail = _decoded(data, name, encoding)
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
            if section in SECTIONS:
                self._bodies.append((section, row, body))
            elif not heading[2] and not following and not body.strip():
                raise InputError(f"{self.name}, line {row}: the file is cut short. Copy it again.")
            elif re.search(r"^[ \t]*[^;\s]", body, re.MULTILINE):
                self.strangers.append((heading[1], row, body))
                if len(self.strangers) <= _MOST_STRANGERS:
                    self.doubts.append(f"{self._stranger(heading[1], row)} It is left out.")
            heading = following

    def _stranger(self, heading: str, row: int) -> str:
        near = difflib.get_close_matches(heading.upper()[:40], SECTIONS, n=1, cutoff=0.7)
        hint = f" Did you mean [{near[0]}]?" if near else ""
        return f"{self.name}, line {row}: [{heading[:40]}] is not a section of EPANET 2.3.{hint}"

    def heading_behind(self, error: InputError) -> str | None:
        """A wrong heading that hides what an error finds missing, or puts lines out of place."""
        names = set(re.findall(r"(?:named|from) '(.*?)'(?:[ .,]|$)", str(error)))
        for heading, row, body in self.strangers:
            if "there are no [" in str(error) or names & set(body.split()):
                return f"{self._stranger(heading, row)} What stands under it could not be read."
        bare = rf"^[ \t]*(?:[({{<]|\[ +)?({'|'.join(SECTIONS)}) *[\])}}>]?[ \t]*$"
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
            self.faults.append(str(located(line, error)))

    def code_page_remark(self, names: Iterable[str]) -> tuple[str, bool]:
        """If the code page of these names was guessed: a remark, and whether they look garbled."""
        if not self.guessed or not (odd := [name for name in names if not name.isascii()]):
            return "", False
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
