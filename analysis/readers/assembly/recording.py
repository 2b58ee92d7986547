"""Opens whatever was on a card as one recording."""

import math
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from itertools import chain, pairwise
from pathlib import Path

import numpy as np

from analysis.errors import InputError, Question
from analysis.faults import Fault, FaultKind
from analysis.files.streams import File, files_at, is_system_clutter, put_on_one_card
from analysis.messages import about_clock, about_scale
from analysis.readers.assembly.grouping import FileSummary, might_be_data, sort_files, summarise_file
from analysis.readers.assembly.joining import read_in_sequence
from analysis.readers.assembly.selection import is_loose, select_recording, unpack_files
from analysis.readers.assembly.time_repair import SET_WITHIN_ROWS, TimeRepair
from analysis.readers.base import Block, Ending, ReadOptions, Source
from analysis.readers.formats import open_sensor_file
from analysis.readers.idle import fill_idle_gaps
from analysis.readers.sensor_file import FIRST_PLAUSIBLE_YEAR, Report, Samples, SensorFile, no_samples_error

_DEFAULTS = ReadOptions()


@dataclass(frozen=True)
class Description:
    format: str
    serial: str | None
    start: datetime | None
    """By the device's clock, with a fixed offset; None if the file has no date or an ambiguous one."""


@dataclass(frozen=True)
class Group:
    """The files of one recording, or one file that cannot be used."""

    indexes: tuple[int, ...]
    """Positions among the given paths, in the order of reading. Files that only go with those come last."""
    description: Description | None = None
    problem: str | None = None
    might_be_recording: bool = True
    """False only for a file with a problem that surely holds no sensor data, such as a list or a manual."""


def open_recording(
    paths: Sequence[Path], options: ReadOptions, *, names: Sequence[str] | None = None
) -> Source:
    """Open files, folders or archives that together hold one recording.

    `names` are the names that the files had on the card, if `paths` no longer show them. Raises
    `InputError`, or `Question` for what somebody must say first. Reading the blocks may raise `InputError`.
    """
    _check(options)
    with ExitStack() as stack:
        files, report = select_recording(unpack_files(paths, names, stack), options)
        first = open_sensor_file(files[0], options)
        on_the_wall = first.wall_clock and first.clock is not None and first.clock.tzinfo is None
        repair = TimeRepair(
            clock=first.clock, rate_hz=first.rate_hz, wall_zone=options.zone if on_the_wall else None
        )
        begun: list[File] = []
        rows = read_in_sequence(files, first, options, begun, report)
        stack.callback(rows.close)
        pieces = repair.apply(rows)
        if first.idle_rate_hz:
            pieces = fill_idle_gaps(pieces, first.idle_rate_hz, max(options.block_samples, 1))
        unset = first.clock is None or first.clock.year < FIRST_PLAUSIBLE_YEAR
        opening = _first_pieces(pieces, SET_WITHIN_ROWS if unset else 1)
        zero_s = float(opening[0].time_s[0])
        if true_clock := repair.true_clock:
            first.clock = true_clock if first.clock else true_clock.astimezone(options.zone)
        doubts = Report()
        start = _start(first, zero_s, options, doubts)
        report.warnings[:0] = doubts.warnings
        report.faults += doubts.faults
        close = stack.pop_all().close

    def blocks() -> Iterator[Block]:
        try:
            count = 0
            for piece in chain(opening, pieces):
                count += len(piece)
                yield from _blocks(piece, zero_s, options.block_samples)
            if count < 2:
                raise no_samples_error()
            repair.add_to(report)
        finally:
            close()

    total = sum(file.size for file in files) or 1
    return Source(
        format=first.format,
        start=start,
        blocks=blocks(),
        serial=first.serial,
        warnings=report.warnings,
        faults=report.faults,
        may_sleep=first.may_sleep,
        limb=first.limb,
        fraction_read=lambda: sum(file.size * file.fraction_read for file in begun) / total,
        close=close,
        names_zone=first.clock is not None and first.clock.tzinfo is not None,
        ending=lambda: _ending(report, zero_s),
    )


def describe(
    paths: Sequence[Path], options: ReadOptions = _DEFAULTS, *, names: Sequence[str] | None = None
) -> Description:
    """What the beginning of a recording says of it. Asks nothing, but may raise `InputError`."""
    with ExitStack() as stack:
        files, _ = select_recording(unpack_files(paths, names, stack), options)
        return _description(summarise_file(files[0], options)[0], options.zone)


def group_files(
    paths: Sequence[Path], names: Sequence[str] | None = None, options: ReadOptions = _DEFAULTS
) -> list[Group]:
    """Sort files that arrived together into recordings. Clutter is in no group; a zip is one recording."""
    names = [path.name for path in paths] if names is None else names
    groups: list[Group] = []
    loose: dict[File, int] = {}
    with ExitStack() as stack:
        for index, (path, name) in enumerate(zip(paths, names, strict=True)):
            if len(paths) > 1 and is_system_clutter(name):
                continue
            try:
                files = files_at(path, name, stack)
                if is_loose(files, name):
                    loose[files[0]] = index
                else:
                    first = select_recording(files, options)[0][0]
                    groups.append(
                        Group((index,), _description(summarise_file(first, options)[0], options.zone))
                    )
            except InputError as fault:
                groups.append(Group((index,), None, fault.message, might_be_recording(path, name)))
        put_on_one_card(loose)
        sorting = sort_files(list(loose), options)
        for file, refusal in sorting.faults:
            groups.append(Group((loose[file],), None, refusal.message, might_be_data(file, refusal)))
    for recording in sorting.recordings:
        files = [seen.file for seen in recording]
        files += [each for file in files for each in file.companions]
        indexes = tuple(dict.fromkeys(loose[file] for file in files))
        groups.append(Group(indexes, _description(recording[0], options.zone)))
    return sorted(groups, key=lambda group: min(group.indexes))


def might_be_recording(path: Path, name: str | None = None) -> bool:
    """False only if this file, zip or folder surely holds no sensor data, damaged or not."""
    with ExitStack() as stack:
        try:
            sorting = sort_files(files_at(path, name or path.name, stack), _DEFAULTS)
        except InputError:
            return True
        return bool(sorting.recordings) or any(might_be_data(*each) for each in sorting.faults)


def _ending(report: Report, zero_s: float) -> Ending:
    cut = any(fault.kind in (FaultKind.CUT_OFF, FaultKind.INCOMPLETE_COPY) for fault in report.faults)
    return Ending(
        battery_v=report.battery_v,
        planned_s=None if report.planned_end_s is None else round(report.planned_end_s - zero_s, 1),
        whole=False if cut else report.reaches_end or None,
    )


def _first_pieces(pieces: Iterator[Samples], rows: int) -> list[Samples]:
    found = []
    for piece in pieces:
        found.append(piece)
        if (rows := rows - len(piece)) <= 0:
            break
    if not found:
        raise no_samples_error()
    return found


def _check(options: ReadOptions) -> None:
    for value, refusal in (
        (options.rate_hz, about_clock.RATE_NOT_POSITIVE),
        (options.counts_per_g, about_scale.COUNTS_NOT_POSITIVE),
    ):
        if value is not None and not (math.isfinite(value) and value > 0):
            raise InputError(refusal())
    if options.start and not 1900 < options.start.year < 3000:
        raise InputError(about_clock.IMPOSSIBLE_YEAR(year=options.start.year))


def _fixed(moment: datetime, zone: tzinfo) -> datetime:
    """With the offset in force at that moment, which the device keeps from then on."""
    return moment.replace(
        tzinfo=timezone((moment if moment.tzinfo else moment.replace(tzinfo=zone)).utcoffset() or timedelta())
    )


def _description(seen: FileSummary, zone: tzinfo) -> Description:
    start = _fixed(seen.start, zone) if seen.start and not seen.doubtful_start else None
    return Description(seen.format, seen.serial, start)


def _start(part: SensorFile, zero_s: float, options: ReadOptions, report: Report) -> datetime | None:
    start = None
    if part.clock and 1800 < part.clock.year + zero_s / 31_557_600 < 3000:
        start = _fixed(part.clock + timedelta(seconds=round(zero_s, 6)), options.zone)
    latest = datetime.now(UTC) + timedelta(days=1)
    wrong = start is not None and not (start.year >= FIRST_PLAUSIBLE_YEAR and start < latest)
    if wrong:
        report.faults.append(Fault(FaultKind.CLOCK_WRONG))
    if options.start:
        return _fixed(options.start, options.zone)
    if start and not wrong:
        home = start.astimezone(options.zone)
        on_purpose = part.width and not start.utcoffset()  # a table in UTC
        if home.utcoffset() != start.utcoffset() and not on_purpose and str(options.zone) != "UTC":
            report.warnings.append(
                about_clock.OTHER_ZONE(zone=start.tzname(), shown=f"{start:%H:%M}", taken=f"{home:%H:%M}")
            )
        return start
    if options.need_start:
        said = about_clock.ASK_WRONG_START(day=start) if wrong else about_clock.ASK_MISSING_START()
        raise Question(said, topic="start", preview=part.preview)
    if wrong:
        report.warnings.append(about_clock.WRONG_START(day=start))
    return start


def _blocks(piece: Samples, zero_s: float, at_most: int) -> Iterator[Block]:
    time_s = piece.time_s - zero_s if zero_s else piece.time_s
    held = piece.channels.get("held")
    edges = set(range(0, len(piece), max(at_most, 1)))
    if held is not None:
        edges.update((np.flatnonzero(held[1:] != held[:-1]) + 1).tolist())
    for start, end in pairwise([*sorted(edges), len(piece)]):
        channels = {name: values[start:end] for name, values in piece.channels.items() if name != "held"}
        yield Block(time_s[start:end], held=held is not None and bool(held[start]), **channels)
