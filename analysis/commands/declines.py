"""`autonomy declines`: the dashboard's flags, for a table of daily measures."""

import argparse
import json
import sys
from datetime import date
from pathlib import Path
from typing import get_args

from analysis.commands.reading import in_terminal_words
from analysis.errors import InputError
from analysis.spreadsheets.cells import DateOrder
from analysis.spreadsheets.table import MAX_BYTES
from analysis.trends import BASELINE_DAYS, Episode, Evidence, detect_declines
from analysis.trends.daily_table import DailyTable, FirstTen, read_days


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="patient, date and daily measures; - for standard input")
    parser.add_argument("--json", action="store_true", help="one JSON object per flag, one per line")
    parser.add_argument("--date-order", choices=get_args(DateOrder), help="day or month first")


def run(args: argparse.Namespace) -> int:
    table = _read(args.file, args.date_order)
    flags, short, idle = 0, FirstTen(), FirstTen()
    for person in table.people():
        falls = person.falls()
        if len(person.days) < BASELINE_DAYS and len(falls) < 2:  # spares a table of very many people minutes
            short.add(person.name)
            continue
        declines = detect_declines(person.history(), falls=falls, last_day=date.fromordinal(person.days[-1]))
        if not declines.spans:
            short.add(person.name)
        elif not any(span.measurable for spans in declines.spans.values() for span in spans):
            idle.add(person.name)
        for episode in declines.episodes:
            flags += 1
            print(_as_json(person.name, episode) if args.json else _as_text(person.name, episode))
        if changes := declines.setup_changes:
            said = ", ".join(f"{change.what} on {change.date}" for change in changes[:10])
            _warn(f"The setup of {person.name} changed ({said}). Only days measured alike are compared.")
            if any(change.carried for change in changes):
                _warn(f"The usual of {person.name} was carried across a change that came during a decline.")
    if not args.json:
        print(f"Flags: {flags}. People: {len(table.names)}.")
    for warning in table.warnings:
        _warn(warning)
    if short.count:
        _warn(f"A baseline needs {BASELINE_DAYS} valid days. Too few for {short}.")
    if idle.count:
        _warn(f"Too little activity to follow for {idle}. Check the units.")
    return 0


def _warn(warning: str) -> None:
    print(f"autonomy: {warning}", file=sys.stderr)


def _read(file: str, order: DateOrder | None) -> DailyTable:
    try:
        if file != "-":
            Path(file).stat()
        source = sys.stdin.buffer.read(MAX_BYTES + 1) if file == "-" else Path(file)
        return read_days(source, only_patient=Path(file).stem, order=order)
    except OSError as error:
        raise InputError(f"{file} cannot be read: {error.strerror}.") from error
    except InputError as error:
        raise InputError(f"{file}: {in_terminal_words(error)}") from error


def _as_json(patient: str, episode: Episode) -> str:
    """Every field uses no day after `raised`, so a line stays the same as the table grows."""
    head = episode.first[0]
    return json.dumps(
        {
            "patient": patient,
            "raised": episode.raised.isoformat(),
            "kind": head.kind,
            "since": head.since.isoformat(),
            "evidence": [piece.plain() for piece in episode.first],
        }
    )


def _as_text(patient: str, episode: Episode) -> str:
    end = f"recovered {episode.ended}" if episode.recovered else "not recovered"
    head = f"{patient}: {episode.latest[0].kind.replace('_', ' ')}, raised {episode.raised}, {end}"
    return "\n".join([head, *(f"  {_describe(piece)}" for piece in episode.latest)])


def _describe(piece: Evidence) -> str:
    def figure(value: float) -> str:
        return f"{value:.0f}" if value >= 100 else f"{value:.3g}"

    words = f"{piece.measure} {figure(piece.value)} from {piece.since} to {piece.until}"
    if usual := piece.usual:
        return f"{words}, usually {figure(usual.median)} ({figure(usual.low)} to {figure(usual.high)})"
    return words
