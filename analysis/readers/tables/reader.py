"""Opens a table of samples, as text or as a workbook."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice

import numpy as np

from analysis.errors import InputError, Question
from analysis.faults import FaultKind
from analysis.files import limits
from analysis.files.streams import File
from analysis.messages import about_devices, about_files, about_tables
from analysis.numerics.arrays import Signal
from analysis.readers import channel_names
from analysis.readers.base import ReadOptions
from analysis.readers.idle import mark_idle_repeats
from analysis.readers.scale import Scale, Values
from analysis.readers.sensor_file import NotSensorData, Report, Samples, SensorFile
from analysis.readers.tables import phones
from analysis.readers.tables.backlog import spread_backlogs
from analysis.readers.tables.clock import Unwrapper, spread_over_ticks
from analysis.readers.tables.headers import empatica_titles
from analysis.readers.tables.layout import HEAD_BYTES, Layout, find_layout
from analysis.readers.tables.plan import Planner, ReadPlan
from analysis.readers.tables.rows import STAMPS, Lines, Rows, text_lines
from analysis.readers.tables.vendors import read_metadata
from analysis.spreadsheets import workbook
from analysis.spreadsheets.encodings import wide_encoding

_QUOTED_LINE = re.compile(rb'"(?:[^"\r\n]|"")*[,;](?:[^"\r\n]|"")*"')
_ARROW = b" -> "
_RAGGED_COLUMNS = 60


@dataclass(eq=False, kw_only=True)
class TableFile(SensorFile):
    plan: ReadPlan
    """How the table was understood, for the numbered files that follow it."""


def open_text(file: File, options: ReadOptions, earlier: SensorFile | None) -> SensorFile:
    phones.refuse_other_sensor(file)
    head = file.head(8_192)
    lines = phones.with_gravity(file, _unwrapped(text_lines(file), head.splitlines()[-6:-1]))
    part = open_lines(lines, options, earlier, file.size // (2 if wide_encoding(head) else 1), file.name)
    return phones.with_usual_sign(file, phones.with_dates(file, part))


def _unwrapped(lines: Lines, examples: list[bytes]) -> Lines:
    """Undo what another program put around each row."""
    if examples and all(map(_QUOTED_LINE.fullmatch, examples)):
        # A spreadsheet that expected another separator took the whole line for one cell.
        old, new = b'"', b""
    elif examples and all(_ARROW in line for line in examples):
        # Arduino's serial monitor puts the time in front.
        old, new = _ARROW, next((mark for mark in (b"\t", b";", b",") if mark in examples[0]), b" ")
    else:
        return lines
    return lambda size: (chunk.replace(old, new) for chunk in lines(size))


def open_workbook(file: File, options: ReadOptions, earlier: SensorFile | None) -> SensorFile:
    """Reads the first sheet that holds acceleration."""
    faults: list[InputError] = []
    for number in range(workbook.sheet_count(file)):
        try:
            return open_lines(partial(_sheet_lines, file, number), options, earlier)
        except (Question, limits.OverLimit):
            raise
        except InputError as fault:
            faults.append(fault)
    faults.sort(key=lambda fault: isinstance(fault, NotSensorData))
    raise faults[0] if faults else NotSensorData(about_tables.NO_SHEETS())


def _sheet_lines(file: File, number: int, size: int) -> Iterator[bytes]:
    rows = workbook.sheet_rows(file, number)
    while some := list(islice(rows, max(min(size // 40, 5_000), 1))):
        lines = ("\t".join(" ".join(cell.replace('"', "").split()) for cell in row) + "\n" for row in some)
        yield "".join(lines).encode(errors="replace")


def _retitled(lines: Lines, dropped: int, titles: bytes, size: int) -> Iterator[bytes]:
    yield titles
    for chunk in lines(size):
        yield chunk[dropped:]
        dropped = max(dropped - len(chunk), 0)


def _find_layout(lines: Lines) -> tuple[Lines, Layout]:
    head = b""
    for chunk in lines(HEAD_BYTES):
        head += chunk
        if len(head) > HEAD_BYTES // 2:
            break
    if titles := empatica_titles(head):
        lines, head = partial(_retitled, lines, *titles), titles[1] + head[titles[0] :]
    return lines, find_layout(head)


def open_lines(
    lines: Lines, options: ReadOptions, earlier: SensorFile | None = None, size: int = 0, name: str = ""
) -> SensorFile:
    """`size` is that of the text, and `name` that of its file, where they are known."""
    lines, layout = _find_layout(lines)
    metadata = read_metadata(layout, name)
    vendor = metadata.vendor
    if vendor.names:
        names = vendor.names(layout)
        layout = replace(layout, names=[*names, *[""] * len(layout.names)][: len(layout.names)])
    before = earlier.plan if isinstance(earlier, TableFile) else None
    if before and before.time_column is None and metadata.rate_hz is None:
        metadata = replace(metadata, rate_hz=before.clock.rate_hz)
    if not any(layout.names):
        # A logger may name the columns only in its first file.
        known = (
            before.layout.names
            if before and len(before.layout.names) == len(layout.names)
            else vendor.columns
        )
        if len(known) == 3 and ":" in layout.rows[0][0]:
            known = ("time", *known)
        layout = replace(layout, names=[*known, *layout.names[len(known) :]][: len(layout.names)])
    if vendor.ragged:
        layout = replace(layout, names=layout.names + [""] * (_RAGGED_COLUMNS - len(layout.names)))
    indexed = vendor.sample_index is not None and channel_names.counts_rows(layout.names[vendor.sample_index])
    if indexed:
        _refuse_compressed(lines, layout, vendor.sample_index or 0, chunks=2)
    plan = Planner(lines, layout, metadata, options, before).plan()

    if metadata.omits_when_idle and metadata.rate_hz:
        limits.check_rate(metadata.rate_hz)
    report = Report(list(plan.warnings))
    samples = _samples(lines, plan, options, report, vendor.sample_index if indexed else None)
    if plan.clock.tick_s:
        samples = spread_over_ticks(samples, plan.clock)
    if plan.time_column is not None and not vendor.device_clock:
        samples = spread_backlogs(samples, plan.clock)
    if vendor.repeats_when_idle:
        samples = mark_idle_repeats(samples, plan.clock.rate_hz)
    return TableFile(
        format=vendor.name,
        clock=plan.clock.origin,
        rate_hz=plan.clock.rate_hz,
        samples=samples,
        first_s=plan.first_s,
        serial=metadata.serial,
        channels=tuple(plan.extras),
        report=report,
        wall_clock=plan.time_column is not None and not vendor.device_clock,
        idle_rate_hz=metadata.rate_hz if metadata.omits_when_idle else None,
        expected_s=max(size - layout.skip_bytes, 0) / layout.row_bytes / plan.clock.rate_hz,
        wearer=metadata.wearer or (earlier.wearer if earlier else None),
        limb=metadata.limb or channel_names.limb(plan.acceleration.axes.label),
        width=len(layout.names),
        preview=layout.preview,
        plan=plan,
    )


def _refuse_compressed(lines: Lines, layout: Layout, column: int, chunks: int | None = None) -> None:
    """Compression begins at the first rest, wherever that is. One row or two may just be damaged."""
    previous, skipped = np.nan, 0.0
    for (index,) in islice(Rows(lines, layout, [column], {}, None).read(1 << 19), chunks):
        steps = np.diff(index, prepend=previous)
        previous, skipped = index[-1], skipped + (steps[steps > 1] - 1).sum()
        if skipped > 2:
            raise InputError(about_devices.ACTIVPAL_COMPRESSED())


def _samples(
    lines: Lines, plan: ReadPlan, options: ReadOptions, report: Report, sample_index: int | None
) -> Iterator[Samples]:
    if sample_index is not None:
        _refuse_compressed(lines, plan.layout, sample_index)
    columns = [*plan.acceleration.columns, *(column for group, _ in plan.extras.values() for column in group)]
    if plan.time_column not in (None, STAMPS):
        columns.append(plan.time_column or 0)
    rows = Rows(lines, plan.layout, columns, plan.marks, plan.stamps)
    unwrapper = Unwrapper(plan.clock)
    latest: dict[str, Signal] = {}
    count = lost = 0
    for values in rows.read(int(np.clip(options.block_samples * 8, 64, 1 << 22))):
        table = dict(zip([*columns, STAMPS], values, strict=False))
        size = values.shape[1]
        times = (
            np.arange(count, count + size, dtype=float)
            if plan.time_column is None
            else table[plan.time_column]
        )
        count += size
        with np.errstate(over="ignore", invalid="ignore"):
            channels = {"acc_g": _in_g(plan.acceleration.of(table), plan.scale)}
            for name, (group, factor) in plan.extras.items():
                extra = _without_holes(
                    _stacked([table[column] * factor for column in group]), latest.get(name)
                )
                channels[name], latest[name] = extra if len(group) == 3 else extra[:, 0], extra[-1]
        piece = Samples(times, channels)
        acc = channels["acc_g"]
        if not (max(acc.max(), -acc.min()) < limits.MAX_G and max(times.max(), -times.min()) < 1e20):
            piece = piece[(np.abs(acc) < limits.MAX_G).all(axis=1) & (np.abs(times) < 1e20)]
            lost += size - len(piece)
        yield piece.at(unwrapper.seconds(piece.time_s))
    report.skipped(lost, about_files.SKIPPED_ROWS, lost / plan.clock.rate_hz)
    if 0 <= workbook.MAX_ROWS - count - len(plan.layout.titles) <= 1:
        report.fault(FaultKind.INCOMPLETE_COPY, about_tables.ENDS_AT_LAST_ROW())


def _in_g(axes: list[Values], scale: Scale) -> Signal:
    acc_g = _stacked([scale.in_g(axis) for axis in axes])
    if scale.unit != "g":
        x, y, z = axes
        alike = np.flatnonzero((x == y) & (x == z))
        acc_g[alike[x[alike] == 0]] = 0
        # What a logger reads when the wire to its sensor is loose.
        acc_g[alike[(x[alike] == -1) | (x[alike] == scale.modulus - 1)]] = np.nan
    return acc_g


def _stacked(columns: list[Values]) -> Signal:
    out = np.empty((len(columns[0]), len(columns)), np.float32)
    for axis, column in enumerate(columns):
        out[:, axis] = column
    return out


def _without_holes(values: Signal, before: Signal | None) -> Signal:
    """A slower sensor leaves cells empty between its readings: each keeps the reading before it."""
    known = np.abs(values) < 1e9
    if known.all():
        return values
    if before is None:
        before = np.zeros(values.shape[1], np.float32)
    source = np.maximum.accumulate(np.where(known, np.arange(1, len(values) + 1)[:, None], 0))
    return np.take_along_axis(np.vstack([before, values]), source, axis=0)
