"""What `solve` and `check` both take: a network's files, how they are spelt, and a method."""

import argparse
import re
from pathlib import Path

from hydrocourse.epanet.inp_read import read_inp
from hydrocourse.network import Network
from hydrocourse.spreadsheets.reader import read_tables

_HEADING = re.compile(rb"^\s*\[(TITLE|JUNCTIONS|RESERVOIRS|TANKS|PIPES)\]\s*(;|$)", re.I | re.M)


def add_method(
    parser: argparse.ArgumentParser, names: list[str], remark: str, default: str | None = None
) -> None:
    parser.add_argument(
        "--method",
        default=default,
        metavar="NAME",
        type=lambda text: "-".join(text.lower().replace("_", " ").split()),
        choices=names,
        help=f"{', '.join(names)}; {remark}",
    )


def add_spelling(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the tables' decimal mark, . or ,"
    )
    parser.add_argument("--encoding", metavar="NAME", help="the files' code page, such as cp1251")


def as_options(message: str) -> str:
    """A message with its remedies as options, not as Python's keywords."""
    return re.sub(r"\b(decimal|encoding|sheet)=", r"--\1 ", message)


def read_network(
    files: list[str], decimal: str | None = None, encoding: str | None = None
) -> Network:
    if is_inp(files[0]):
        return read_inp(files[0], encoding=encoding)
    return read_tables(*files, decimal=decimal, encoding=encoding)


def is_inp(file: str) -> bool:
    """By its name or its headings, since mail and Notepad add .txt to a name."""
    if (path := Path(file)).suffix.lower() in (".inp", ".net"):  # read_inp explains a .net
        return True
    try:
        if not path.is_file():  # a pipe can be read only once
            return False
        with path.open("rb") as stream:
            start = stream.read(65_536)
    except (OSError, ValueError):
        return False
    return bool(_HEADING.search(start.replace(b"\0", b"").lstrip(b"\xef\xbb\xbf\xff\xfe")))
