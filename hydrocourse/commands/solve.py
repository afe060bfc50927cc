"""`hydrocourse solve`: read a network from its files, solve it, and print or save the results."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path

from hydrocourse.epanet.inp_read import read_inp
from hydrocourse.errors import InputError, listed
from hydrocourse.files.output import check_writable, file_format
from hydrocourse.formatting import show
from hydrocourse.methods.branched import branched
from hydrocourse.methods.hardy_cross import hardy_cross
from hydrocourse.methods.linear_theory import linear_theory
from hydrocourse.methods.newton import newton_heads, newton_loops
from hydrocourse.methods.nodal import nodal
from hydrocourse.methods.rhrm import rhrm
from hydrocourse.methods.trial_and_error import trial_and_error
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution
from hydrocourse.solver.gradient import solve
from hydrocourse.spreadsheets.reader import read_tables
from hydrocourse.spreadsheets.results import write_results
from hydrocourse.spreadsheets.table_roles import tables_in

METHODS: dict[str, Callable[[Network], Solution]] = {
    "solve": solve,
    "trial-and-error": trial_and_error,
    "rhrm": rhrm,
    "nodal": nodal,
    "branched": branched,
    "hardy-cross": hardy_cross,
    "newton-loops": newton_loops,
    "newton-heads": newton_heads,
    "linear-theory": linear_theory,
}
_MOST_TABLES = 4


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files",
        nargs="+",
        metavar="FILE",
        help="an EPANET .inp file, a workbook, a folder of CSV files, or the CSV files themselves "
        "(nodes and pipes, and perhaps settings and pumps)",
    )
    parser.add_argument(
        "--method",
        default="solve",
        metavar="NAME",
        type=lambda text: "-".join(text.lower().replace("_", " ").split()),
        choices=METHODS,
        help=f"{', '.join(METHODS)}; the first is the default, and suits any network",
    )
    parser.add_argument("--out", metavar="FILE", help="save the results as .xlsx or .csv")
    parser.add_argument("--overwrite", action="store_true", help="let --out replace a file")
    parser.add_argument("--trials", action="store_true", help="print the table of trials too")
    parser.add_argument(
        "--decimal", choices=[".", ","], metavar="MARK", help="the tables' decimal mark, . or ,"
    )
    parser.add_argument("--encoding", metavar="NAME", help="the files' code page, such as cp1251")


def run(args: argparse.Namespace) -> int:
    try:
        return _solve(args)
    except InputError as error:
        raise InputError(_as_typed_here(str(error))) from None


def _as_typed_here(message: str) -> str:
    """A message with its remedies as options, not as Python."""
    for name, function in METHODS.items():
        message = re.sub(rf"\bhc\.{function.__name__}\b(?!\()", f"--method {name}", message)
    return re.sub(r'decimal=("[.,]")', r"--decimal \1", message)


def _solve(args: argparse.Namespace) -> int:
    _check_files(args)
    if _is_inp(args.files[0]):
        net = read_inp(args.files[0], encoding=args.encoding)
    else:
        net = read_tables(*args.files, decimal=args.decimal, encoding=args.encoding)
    solution = METHODS[args.method](net)
    parts = ["\n".join(filter(None, [net.title, solution.summary]))]
    if args.trials:
        parts.append(str(show(solution.trials)))
    if args.out:
        parts.append(f"Saved {write_results(solution, args.out, overwrite=args.overwrite)}")
    else:
        tables = solution.node_table, solution.link_table
        parts += [str(show(table.dropna(axis=1, how="all"))) for table in tables]
    print("\n\n".join(parts))
    return 0 if solution.converged else 1


def _is_inp(file: str) -> bool:
    return Path(file).suffix.lower() == ".inp"


def _check_files(args: argparse.Namespace) -> None:
    """Refuse before any work is done, and never let the results replace their own input."""
    if len(args.files) > (1 if any(map(_is_inp, args.files)) else _MOST_TABLES):
        raise InputError(
            f"{listed(args.files)} are more than one network. Give one .inp file, one workbook, "
            "or the tables of nodes, pipes, settings and pumps."
        )
    if any(Path(file).suffix.lower() == ".net" for file in args.files):
        raise InputError("A .net file is EPANET's own. In EPANET, use File > Export > Network.")
    if not args.out:
        return
    file_format(args.out)
    if (out := check_writable(args.out, overwrite=True)).exists():
        inputs = [Path(file) for file in args.files]
        inputs += [f for folder in inputs if folder.is_dir() for f in tables_in(folder)]
        if any(file.exists() and out.samefile(file) for file in inputs):
            raise InputError(f"{out} is one of the files to be read. Choose another for --out.")
        if not args.overwrite:
            raise InputError(f"{out} exists already. Choose another name, or add --overwrite.")
