"""Chooses a subcommand and imports only that one, so `analyse` never loads Django.

A subcommand is a module with `add_arguments(parser)` and `run(args) -> int`. After a colon stands
another name for the first of these.
"""

import argparse
import atexit
import gc
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.metadata import version

from analysis.errors import InputError

COMMANDS = {
    "serve": ("monitoring.commands.cli:serve", "run the dashboard, a worker and the scheduler"),
    "ingest": ("monitoring.commands.cli:ingest", "queue sensor files, as an upload does"),
    "export": ("monitoring.commands.cli:export", "print a resident's stored days as CSV"),
    "analyse": ("analysis.commands.analyse", "analyse sensor files, with no server or database"),
    "declines": ("analysis.commands.declines", "find declines in a table of daily measures"),
    "train": ("analysis.commands.train", "fit the models to a labelled folder"),
    "evaluate": ("analysis.commands.evaluate", "measure accuracy on a labelled folder"),
    "backup": ("monitoring.commands.cli:backup", "copy the database and the originals"),
    "backup-key": ("monitoring.commands.backup_key", "print a new key for encrypted backups"),
    "restore": ("monitoring.commands.cli:restore", "put a backup into an empty installation"),
    "verify": ("monitoring.commands.cli:verify", "check the stored originals"),
    "reanalyse": ("monitoring.commands.cli:reanalyse", "analyse stored recordings again"),
    "status": ("monitoring.commands.cli:status", "say how the worker, the disk and the backups are"),
}
_OBJECTS_BETWEEN_COLLECTIONS = 10_000  # at Python's 700, what is imported is scanned again and again


def _parser(chosen: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="autonomy", description="Autonomy Monitor")
    parser.add_argument("--version", action="version", version=version("autonomy-monitor"))
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, (target, summary) in COMMANDS.items():
        command = commands.add_parser(name, help=summary, description=summary.capitalize() + ".")
        if name == chosen:
            module_name, _, function = target.partition(":")
            module = import_module(module_name)
            getattr(module, function or "add_arguments")(command)
            command.set_defaults(run=module.run)
    return parser


def tune_process() -> None:
    """It only takes full effect before NumPy is imported."""
    # The matrices here are small: a pool of BLAS threads only competes with the other processes.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)  # or Python spends a tenth of a second on garbage as it leaves


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    tune_process()
    try:
        args = _parser(words[0] if words else None).parse_args(words)
        status: int = args.run(args)
        sys.stdout.flush()
    except InputError as error:
        print(f"autonomy: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return status
