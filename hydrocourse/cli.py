"""The `hydrocourse` command: it reads the arguments, runs a subcommand and reports its errors."""

import argparse
import codecs
import importlib
import io
import os
import sys
import warnings
from collections.abc import Sequence
from importlib import metadata

from hydrocourse.errors import ConvergenceError, InputError

COMMANDS = {
    "lab": "copy the lessons to your own folder and open JupyterLab there",
    "solve": "solve a network from its files",
    "check": "find the slips in hand tables, with a line for each file",
    "sheets": "write a problem sheet for each student, and the answers",
}
_SPELT = str.maketrans(
    {"Δ": "d", "Σ": "Sum", "α": "alpha", "ρ": "rho", "−": "-", "→": "->", "⁵": "^5", "ⁿ": "^n"}
)


def _parse(arguments: list[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="hydrocourse", description="Pipe networks, from three reservoirs to water hammer."
    )
    parser.add_argument("--version", action="version", version=metadata.version("hydrocourse"))
    commands = parser.add_subparsers(title="commands", metavar="COMMAND", required=True)
    for name, summary in COMMANDS.items():
        subparser = commands.add_parser(name, help=summary, description=summary, allow_abbrev=False)
        if arguments[:1] == [name]:
            module = importlib.import_module(f"hydrocourse.commands.{name}")
            module.add_arguments(subparser)
            subparser.set_defaults(run=module.run)
    args, unknown = parser.parse_known_args(arguments or ["--help"])
    if "passed_on" in args:
        args.passed_on = unknown
    elif unknown:
        parser.error(f"unrecognised arguments: {' '.join(unknown)}")
    return args


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeEncodeError):
        raise error
    text = error.object[error.start : error.end].translate(_SPELT)
    return text.encode("ascii", "backslashreplace").decode(), error.end


def _never_fail_to_print() -> None:
    """A pipe or an old console on Windows has no Δ or α, and Python's default is to raise."""
    codecs.register_error("spell-out", _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="spell-out")


def _show_warning(message: Warning | str, *_: object, **__: object) -> None:
    print(f"Warning: {message}", file=sys.stderr)


def _fail(message: object, status: int) -> int:
    print(f"hydrocourse: {message}", file=sys.stderr)
    return status


def main(arguments: Sequence[str] | None = None) -> int:
    """Run a command. The status is 2 for bad input and 1 if no solution was found."""
    _never_fail_to_print()
    args = _parse(list(sys.argv[1:] if arguments is None else arguments))
    try:
        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            status = args.run(args)
        sys.stdout.flush()
    except BrokenPipeError:  # as after `| head`; Python would complain again on leaving
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 1
    except (InputError, OSError) as error:
        return _fail(error, 2)
    except ConvergenceError as error:
        return _fail(error, 1)
    except KeyboardInterrupt:
        return 130
    return status
