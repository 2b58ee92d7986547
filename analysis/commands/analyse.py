"""`autonomy analyse`: the worker's analysis, with no server or database."""

import argparse
import json
import logging
import sys
from datetime import UTC
from pathlib import Path

from analysis.commands.analyse_output import as_json, as_text
from analysis.commands.precompile import compiling_announced
from analysis.commands.progress import Report, progress_bar
from analysis.commands.reading import add_reading_arguments, in_terminal_words, positive, zone
from analysis.commands.seen import read_seen
from analysis.days import Placed, measure_days, measure_nights
from analysis.errors import InputError
from analysis.pipeline import Options, analyse
from analysis.prepare.axes import AXES, signed_name
from analysis.readers import ReadOptions
from analysis.resting.told import Mobility, Told
from analysis.runtime.allocator import reuse_freed_memory
from analysis.signal.window import Placement

logger = logging.getLogger(__name__)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "files", nargs="+", metavar="FILE", help="a sensor file, or a zip or folder of one card"
    )
    parser.add_argument("--json", action="store_true", help="one JSON object a file, one a line")
    parser.add_argument(
        "--events", action="store_true", help="include the events and each detector's findings"
    )
    parser.add_argument(
        "--placement", type=Placement, choices=list(Placement), help="where the trunk sensor sat"
    )
    for name in ("up", "forward"):
        parser.add_argument(
            f"--{name}",
            type=signed_name,
            choices=AXES,
            metavar="AXIS",
            help=f"the axis that points {name} when standing, as in --{name}=-y; found if not given",
        )
    parser.add_argument("--thigh", type=Path, metavar="FILE", help="a second sensor, on the thigh")
    parser.add_argument(
        "--mobility", type=Mobility, choices=list(Mobility), help="what staff say of the wearer"
    )
    parser.add_argument(
        "--seen",
        type=Path,
        metavar="FILE",
        help="what somebody saw: start,end,label with bed, chair or not_worn",
    )
    parser.add_argument("--timezone", type=zone, default=UTC, metavar="ZONE", help="the home's zone (UTC)")
    parser.add_argument("--height", type=_height_m, metavar="METRES", help="the wearer's, for walking speed")
    parser.add_argument("--debug", action="store_true", help="show where the program failed, if it does")
    add_reading_arguments(parser)


def run(args: argparse.Namespace) -> int:
    if args.thigh and len(args.files) > 1:
        raise InputError("--thigh goes with one trunk file only.")
    logging.basicConfig(level=logging.WARNING if args.debug else logging.CRITICAL)
    reuse_freed_memory()
    told = Told(args.mobility, read_seen(args.seen, args.date_order) if args.seen else ())
    with compiling_announced():
        return _analyse_each(args, told)


def _analyse_each(args: argparse.Namespace, told: Told) -> int:
    failed = False
    for number, file in enumerate(args.files, 1):
        place = f"{number} of {len(args.files)}: " if len(args.files) > 1 else ""
        try:
            with progress_bar(place + Path(file).name) as report:
                answer = _analyse_file(file, args, told, report)
            print(answer, flush=True)
            continue
        except InputError as error:
            cause = in_terminal_words(error)
        except BrokenPipeError:
            raise
        except OSError as error:
            cause = f"The file could not be analysed: {error.strerror or error}."
        except Exception as error:  # the other files still deserve their answer
            logger.exception("The analysis failed")
            cause = f"This program failed on the file ({type(error).__name__}). --debug shows where."
        failed = True
        if args.json:
            print(json.dumps({"file": file, "error": cause}), flush=True)
        else:
            print(f"{file}: {cause}", file=sys.stderr)
    return int(failed)


def _analyse_file(file: str, args: argparse.Namespace, told: Told, report: Report) -> str:
    read = ReadOptions(
        zone=args.timezone,
        start=args.start,
        rate_hz=args.rate,
        unit=args.unit,
        counts_per_g=args.counts_per_g,
        date_order=args.date_order,
    )
    options = Options(read, args.placement, args.up, args.forward, told)
    result = analyse([Path(file)], options, thigh=[args.thigh] if args.thigh else [], progress=report)
    placed = Placed(result.timeline, result.start, result.detectors if args.events else {})
    days = measure_days([placed], zone=args.timezone, height_m=args.height)
    nights = measure_nights([placed], zone=args.timezone)
    return (as_json if args.json else as_text)(file, result, days, nights, events=args.events)


def _height_m(text: str) -> float:
    if not 1 <= (value := positive(text)) <= 2.3:
        raise argparse.ArgumentTypeError(f"{text} is not a height in metres, such as 1.65")
    return value
