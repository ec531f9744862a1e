"""Dispatches to a subcommand, and turns failures into messages and exit statuses."""

import argparse
import io
import os
import sys
import traceback
import warnings
from collections.abc import Sequence
from importlib import import_module

import coeval
from coeval.errors import CheckError, InputError

COMMANDS = "reconcile", "run", "inspect", "solve", "explain", "draw", "export", "check", "simulate"


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0 on success, 1 if a check or the workflow fails, and 2 for a user's mistake."""
    arguments = list(sys.argv[1:] if argv is None else argv)
    extra: list[str] = []
    if arguments[:1] in (["run"], ["reconcile"]) and "--" in arguments:
        at = arguments.index("--")
        arguments, extra = arguments[:at], arguments[at + 1 :]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace")
    warnings.formatwarning = lambda message, *_, **__: f"coeval: warning: {message}\n"
    # Idle OpenBLAS threads otherwise spin for a tenth of a second, in each job that loads numpy.
    os.environ.setdefault("OPENBLAS_THREAD_TIMEOUT", "4")
    try:
        from coeval.pipeline.job import rare_collection  # late, so that Ctrl-C gives no traceback

        with rare_collection():
            options = _parser().parse_args(arguments)
            options.snakemake_arguments = extra
            status: int = options.command.run(options)
        sys.stdout.flush()
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except (InputError, OSError) as error:
        print(f"coeval: error: {error}", file=sys.stderr)
        return 2
    except CheckError as error:
        print(f"coeval: CHECK FAILED: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except Exception:
        traceback.print_exc()
        print("coeval: this is a bug in coeval; please report it with the input", file=sys.stderr)
        return 1
    return status


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="coeval", description=coeval.__doc__)
    parser.add_argument("--version", action="version", version=f"coeval {coeval.__version__}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    for name in COMMANDS:
        about = (module := import_module(f"coeval.cli.{name}")).__doc__
        command = commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        command.set_defaults(command=module)
        module.add_arguments(command)
    return parser
