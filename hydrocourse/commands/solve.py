"""`hydrocourse solve`: read a network from its files, solve it, and print or save the results."""

import argparse
import re
from collections.abc import Callable
from pathlib import Path

from hydrocourse.commands.inputs import add_method, add_spelling, as_options, is_inp, read_network
from hydrocourse.epanet.inp_line import hours
from hydrocourse.errors import InputError, listed
from hydrocourse.files.output import check_writable
from hydrocourse.files.table_output import file_format
from hydrocourse.formatting import show
from hydrocourse.methods.branched import branched
from hydrocourse.methods.hardy_cross import hardy_cross
from hydrocourse.methods.hardy_cross_heads import hardy_cross_heads
from hydrocourse.methods.linear_theory import linear_theory
from hydrocourse.methods.newton import newton_heads, newton_loops
from hydrocourse.methods.nodal import nodal
from hydrocourse.methods.rhrm import rhrm
from hydrocourse.methods.trial_and_error import trial_and_error
from hydrocourse.network import Network
from hydrocourse.network.solution import Solution
from hydrocourse.solver.day import simulate
from hydrocourse.solver.day_result import Day
from hydrocourse.solver.gradient import solve
from hydrocourse.spreadsheets.results import write_results
from hydrocourse.spreadsheets.table_roles import tables_in
from hydrocourse.units import hour

_FUNCTIONS: list[Callable[[Network], Solution]] = [solve, trial_and_error, rhrm, nodal, branched]
_FUNCTIONS += [hardy_cross, hardy_cross_heads, newton_loops, newton_heads, linear_theory]
METHODS = {function.__name__.replace("_", "-"): function for function in _FUNCTIONS}
_OPTIONS = {
    "hc.simulate": "--day",
    "duration=24 * hour": "--duration 24",
    "give overwrite=True": "add --overwrite",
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
    add_method(parser, list(METHODS), "the first is the default, and suits any network", "solve")
    parser.add_argument("--day", action="store_true", help="run through time, as the file says")
    for option, meaning in ("--duration", "run for so long"), ("--time-step", "in such steps"):
        parser.add_argument(option, type=_seconds, metavar="HOURS", help=f"{meaning}: 6.5 or 6:30")
    parser.add_argument("--out", metavar="FILE", help="save the results as .xlsx or .csv")
    parser.add_argument("--overwrite", action="store_true", help="let --out replace a file")
    parser.add_argument("--trials", action="store_true", help="print the table of trials too")
    add_spelling(parser)


def _seconds(text: str) -> float:
    if (value := hours(text)) is None:
        raise argparse.ArgumentTypeError(f"'{text}' is no time. Write hours, as 6.5 or 6:30")
    return value * hour


def run(args: argparse.Namespace) -> int:
    try:
        return _solve(args)
    except InputError as error:
        raise InputError(_as_typed_here(str(error))) from None


def _as_typed_here(message: str) -> str:
    """A message with the functions that it names as options too."""
    for name, function in METHODS.items():
        message = re.sub(rf"\bhc\.{function.__name__}\b(?!\()", f"--method {name}", message)
    for python, option in _OPTIONS.items():
        message = message.replace(python, option)
    return as_options(message)


def _solve(args: argparse.Namespace) -> int:
    _check_files(args)
    net = read_network(args.files, args.decimal, args.encoding)
    result: Solution | Day
    if args.day or args.duration is not None or args.time_step is not None:
        if args.method != "solve" or args.trials:
            raise InputError("--method and --trials are for one instant. Leave them out for a day.")
        result = simulate(net, args.duration, args.time_step)
    else:
        result = METHODS[args.method](net)
    parts: list[object] = ["\n".join(filter(None, [net.title, _as_typed_here(result.summary)]))]
    if args.trials and isinstance(result, Solution):
        parts.append(show(result.trials))
    if args.out:
        parts.append(f"Saved {write_results(result, args.out, overwrite=args.overwrite)}")
    elif isinstance(result, Solution):
        parts += [show(t.dropna(axis=1, how="all")) for t in (result.node_table, result.link_table)]
    else:
        tables = show(result.tank_table), show(result.pump_table, 2), show(result.event_table)
        parts += [table for table in tables if len(table.cells)]
        parts.append("To save every head and flow, add --out day.xlsx.")
    print(*parts, sep="\n\n")
    return int(isinstance(result, Solution) and not result.converged)


def _check_files(args: argparse.Namespace) -> None:
    """Refuse before any work is done, and never let the results replace their own input."""
    if len(args.files) > (1 if any(map(is_inp, args.files)) else _MOST_TABLES):
        raise InputError(
            f"{listed(args.files)} are more than one network. Give one .inp file, one workbook, "
            "or the tables of nodes, pipes, settings and pumps."
        )
    if not args.out:
        return
    file_format(args.out)
    if (out := check_writable(args.out, overwrite=True)).exists():
        inputs = [Path(file) for file in args.files]
        inputs += [f for folder in inputs if folder.is_dir() for f in tables_in(folder)]
        if any(file.exists() and out.samefile(file) for file in inputs):
            raise InputError(f"{out} is one of the files to be read. Choose another for --out.")
    check_writable(out, args.overwrite)
