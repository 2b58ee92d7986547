"""Each subcommand's arguments. Django starts, and the command's module loads, only once they are sound."""

import argparse
import sys
from contextlib import ExitStack
from functools import partial
from importlib import import_module
from pathlib import Path

from analysis.commands.reading import add_reading_arguments, zone
from analysis.signal.window import Placement
from monitoring.commands.listening import ROLES, bind_socket
from monitoring.commands.startup import setup, without_installation
from monitoring.operations.errors import plain_errors


def run(args: argparse.Namespace) -> int:
    options = vars(args)
    if "before_setup" in options and not args.before_setup(args):
        return 1
    with plain_errors(), ExitStack() as stack:
        if options.get("backup"):  # checking one needs no installation, and must not make one
            stack.enter_context(without_installation())
        else:
            restoring = args.command == "restore"
            setup(
                migrate=options.get("migrate", True), create=options.get("create", False), restoring=restoring
            )
        status: int = import_module(f"monitoring.commands.{args.command}").run(args)
    return status


def serve(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--port", type=_port, default=8000, metavar="N", help="default 8000; 0 takes any free port")
    add("--host", default="127.0.0.1", help="the address to listen on (default: this machine only)")
    add("--demo", action="store_true", help="add a home of simulated residents (default folder: ./demo-data)")
    add("--language", metavar="CODE", help="the language of the demo home, such as fr")
    add("--workers", type=_count, default=1, metavar="N", help="cards analysed at once (default 1)")
    add("--web-workers", type=_count, default=2, metavar="N", help="web server processes (default 2)")
    add("--only", choices=ROLES, action="append", help="run just this part; may be repeated")
    parser.set_defaults(before_setup=bind_socket, create=True)


def ingest(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="*", type=Path, metavar="FILE", help="a sensor file, a zip or a folder"
    )
    parser.add_argument(
        "--watch", type=Path, metavar="FOLDER", help="go on taking the cards that are copied to this folder"
    )
    parser.add_argument(
        "--settle",
        type=_count,
        default=10,
        metavar="SECONDS",
        help="how long a watched card must stay unchanged before it is taken (default 10)",
    )
    _add_resident_arguments(parser, required=False)
    parser.add_argument(
        "--create", action="store_true", help="add the resident, and a first home, if missing"
    )
    parser.add_argument("--timezone", type=zone, metavar="ZONE", help="of the home that --create adds (UTC)")
    parser.add_argument("--wait", action="store_true", help="return when done; works without a worker too")
    parser.add_argument(
        "--placement", choices=[*map(str, Placement), "thigh"], default="", help="where the sensor sat"
    )
    parser.add_argument("--thigh", type=Path, metavar="FILE", help="a second sensor, on the thigh")
    parser.add_argument(
        "--confirm-patient",
        action="store_true",
        help="count it even if the file or its sensor is another resident's",
    )
    add_reading_arguments(parser)
    parser.set_defaults(before_setup=partial(_check_ingest, parser))


def export(parser: argparse.ArgumentParser) -> None:
    _add_resident_arguments(parser, required=False)
    parser.add_argument("--nights", action="store_true", help="the nights instead of the days")
    parser.add_argument("--all", action="store_true", help="the whole home as tables, instead of --patient")
    parser.add_argument("--out", type=Path, metavar="FOLDER", help="where --all writes its files")
    parser.add_argument(
        "--deidentified",
        action="store_true",
        help="with --all: no name, code, serial number, typed text or true date (still personal data)",
    )
    parser.set_defaults(before_setup=partial(_check_export, parser))


def reanalyse(parser: argparse.ArgumentParser) -> None:
    _add_resident_arguments(parser, required=False)
    parser.add_argument(
        "--all", action="store_true", help="also those that this version has analysed or refused"
    )
    parser.add_argument(
        "--even-if-worse", action="store_true", help="also take results with less signal than the stored ones"
    )
    parser.add_argument("--wait", action="store_true", help="return when done; works without a worker too")


def backup(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="a new or empty folder")
    parser.add_argument(
        "--previous",
        type=Path,
        metavar="FOLDER",
        help="an earlier backup on the same disk: originals that it holds are hard-linked, not copied",
    )
    parser.set_defaults(migrate=False)  # a backup taken for an upgrade must hold the data as it was


def restore(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="made by `autonomy backup`")
    later = parser.add_mutually_exclusive_group()
    later.add_argument(
        "--newer",
        type=Path,
        metavar="FOLDER",
        help="the old data folder, or a later backup: what it has erased or revoked is replayed "
        "(default: the latest backup beside this one)",
    )
    later.add_argument("--no-replay", action="store_true", help="bring back what was erased since, too")
    parser.set_defaults(migrate=False, create=True)


def verify(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--backup", type=Path, metavar="FOLDER", help="check this backup instead")
    parser.epilog = "Nothing is changed. The exit status is 1 if anything is missing, damaged or orphaned."


def status(parser: argparse.ArgumentParser) -> None:
    parser.epilog = "The exit status is 1 if any health check fails."


def _add_resident_arguments(parser: argparse.ArgumentParser, *, required: bool = True) -> None:
    parser.add_argument(
        "--patient", required=required, type=_text, metavar="CODE", help="the resident's code"
    )
    parser.add_argument(
        "--home", type=_text, metavar="NAME", help="the home's name or id, if there are several"
    )


def _text(given: str) -> str:
    if not given.strip() or not given.isprintable():
        raise argparse.ArgumentTypeError("this must be printable text, and not empty")
    return given.strip()


def _count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError("must be a whole number, 1 or more")
    return int(text)


def _port(text: str) -> int:
    if not text.isdecimal() or int(text) > 65535:
        raise argparse.ArgumentTypeError("must be a whole number up to 65535")
    return int(text)


def _check_export(parser: argparse.ArgumentParser, args: argparse.Namespace) -> bool:
    if args.all:
        if args.patient or args.nights:
            parser.error("--patient and --nights are for one resident, not for --all")
        if not args.out:
            parser.error("--all needs --out FOLDER")
    elif args.out or args.deidentified:
        parser.error("--out and --deidentified need --all")
    elif not args.patient:
        parser.error("the following arguments are required: --patient or --all")
    return True


def _check_ingest(parser: argparse.ArgumentParser, args: argparse.Namespace) -> bool:
    if not args.watch:
        if missing := [
            name for name, given in (("FILE", args.files), ("--patient", args.patient)) if not given
        ]:
            parser.error(f"the following arguments are required: {', '.join(missing)}")
        return _drop_missing_files(args)
    if args.files or args.thigh or args.start or args.confirm_patient:
        parser.error("FILE, --thigh, --start and --confirm-patient are for one card, not for --watch")
    if (args.create or args.timezone) and not args.patient:
        parser.error("--create and --timezone need --patient")
    if _is_there(args.watch) and not args.watch.is_dir():
        parser.error("--watch takes a folder")
    return bool(args.watch.is_dir())


def _drop_missing_files(args: argparse.Namespace) -> bool:
    """Whether there is anything left to ingest."""
    given, args.files = args.files, [path for path in args.files if _is_there(path)]
    args.some_missing = args.files != given
    return bool(args.files) and (not args.thigh or _is_there(args.thigh))


def _is_there(path: Path) -> bool:
    try:
        there = path.is_file() or path.is_dir()
    except OSError:
        there = False
    if not there:
        print(f"{path}: There is no such file or folder, or it may not be read.", file=sys.stderr)
    return there
