"""What a file holds besides the model, kept with its network so that writing loses nothing."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hydrocourse.epanet.inp_line import Line, split_words
from hydrocourse.epanet.inp_options import Options
from hydrocourse.epanet.inp_text import InpText
from hydrocourse.network import Network

_COLUMN_HEADINGS = re.compile(r"\s*;+\s*(ID|Junction|Node|Pipe|Link)\s.*", re.IGNORECASE)


class Source(NamedTuple):
    """`net` is the network as it was read."""

    net: Network
    options: Options
    node_lines: dict[str, Line]
    link_lines: dict[str, Line]


def source_of(net: Network) -> Source:
    """A network that was made in Python is written as if it came from an empty file."""
    return net._source or Source(Network(), Options(InpText("", b"")), {}, {})


class Comments:
    """The comments in sections that are written afresh, by the element that each goes with."""

    def __init__(self, inp: InpText, sections: Iterable[str]) -> None:
        self._above: dict[str, dict[str, list[str]]] = defaultdict(dict)
        self._beside: dict[str, dict[str, str]] = defaultdict(dict)
        for section in sections:
            self._gather(section, inp.rows(section))

    def _gather(self, section: str, rows: list[str]) -> None:
        waiting: list[str] = []
        for place, row in enumerate(rows):
            text, _, comment = row.partition(";")
            if words := split_words(text):
                self._above[section].setdefault(words[0], []).extend(waiting)
                waiting = []
                if comment.strip() and section != "DEMANDS":  # there it is the category
                    self._beside[section][words[0]] = comment
            elif comment and not (place == 0 and _COLUMN_HEADINGS.fullmatch(row)):
                waiting.append(row)
        self._above[section][""] = waiting

    def around(self, section: str, name: str, row: str) -> list[str]:
        """An element's row with its comments, which are given only once."""
        beside = self._beside[section].pop(name, None)
        return [*self._above[section].pop(name, []), f"{row} ;{beside}" if beside else row]

    def rest(self, section: str) -> Iterator[str]:
        for rows in self._above[section].values():
            yield from rows
        for name, comment in self._beside[section].items():
            yield f";{name}: {comment}"
