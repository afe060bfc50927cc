"""`hydrocourse check`: mark a pile of hand tables, with a line for each file."""

import argparse
from collections import Counter
from pathlib import Path

from hydrocourse.checker.check import check_table
from hydrocourse.checker.pipework import TITLES
from hydrocourse.checker.report import TableCheck
from hydrocourse.commands.inputs import add_method, add_spelling, as_options, read_network
from hydrocourse.errors import InputError
from hydrocourse.network import Network
from hydrocourse.spreadsheets.examples import example, examples


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="hand tables (.xlsx, .csv or text), or a folder"
    )
    parser.add_argument(
        "--network",
        metavar="FILE",
        help="the problem: an .inp file, a workbook, a folder of CSV files or an example's name; "
        "without it, each table's own R is taken on trust",
    )
    names = [name.replace("_", "-") for name in TITLES]
    add_method(parser, names, "without it, each table's own")
    parser.add_argument("--full", action="store_true", help="print each marked table too")
    parser.add_argument("--sheet", metavar="NAME", help="the sheet to check in each workbook")
    add_spelling(parser)


def run(args: argparse.Namespace) -> int:
    """The status is 0 if every table is right, 2 if a file could not be read, and otherwise 1."""
    net = _network(args.network) if args.network else None
    options = {name: getattr(args, name) for name in ("sheet", "decimal", "encoding")}
    files, verdicts = _files(args.files), Counter[str]()
    for file in files:
        try:
            result = check_table(net, args.method, file, **options)
            verdict, detail = str(result.verdict), _detail(result)
        except InputError as error:
            result, verdict, detail = None, "unread", str(error)
        verdicts[verdict] += 1
        line = f"{verdict:6}  {file}: {as_options(detail)}"
        print("".join(c if c.isprintable() else " " for c in line), flush=True)
        if args.full and result is not None:
            print(f"\n{result}\n")
    if net is None:
        print("\nWith no --network, each table's own data, such as R, were taken on trust.")
    if len(files) > 1:
        print(f"\n{len(files)} files: {', '.join(f'{n} {name}' for name, n in verdicts.items())}.")
    return 2 if verdicts["unread"] else int(verdicts["right"] < len(files))


def _network(name: str) -> Network:
    if not Path(name).exists() and name in examples().index:
        return example(name)
    return read_network([name])


def _files(names: list[str]) -> list[Path]:
    """Windows leaves a pattern such as *.xlsx for the program to expand."""
    files: list[Path] = []
    for name in names:
        if (path := Path(name)).is_dir():
            inside = (file for file in sorted(path.rglob("*")) if file.is_file())
            found = [file for file in inside if not file.name.startswith((".", "~$"))]
        else:
            found = [] if path.exists() else sorted(path.parent.glob(path.name))
        files += found or [path]
    return files


def _detail(result: TableCheck) -> str:
    if not result.slips:
        return result.doubt or result.summary
    slip = result.slips[0]
    place = [f"trial {slip.trial}", slip.loop and f"loop {slip.loop}", slip.pipe, slip.column]
    return (
        f"{result.summary} In {', '.join(filter(None, place))}, {slip.found:g} should be "
        f"{slip.expected:.4g}. {slip.cause}"
    )
