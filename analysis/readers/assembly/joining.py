"""Reads the files of one recording one after another."""

from collections.abc import Generator
from datetime import datetime

import numpy as np

from analysis.errors import InputError
from analysis.faults import FaultKind
from analysis.files.streams import File
from analysis.messages import about_files
from analysis.readers.assembly.time_repair import REORDER_S
from analysis.readers.base import ReadOptions
from analysis.readers.formats import open_sensor_file
from analysis.readers.sensor_file import Report, Samples, SensorFile

_MAX_WARNINGS = 20
_LONG_PAUSE_S = 600
"""Time enough to hand a sensor to somebody else."""
_BLANK_BYTES = 4_096
"""The smallest piece in which files are copied. Fewer zeros are padding."""


def read_in_sequence(
    files: list[File], first: SensorFile, options: ReadOptions, begun: list[File], report: Report
) -> Generator[Samples, None, None]:
    """The samples of all files, on the clock of the first. Each file is added to `begun` in its turn."""
    end_s = shift_s = 0.0
    part = first
    after_pauses: list[str] = []
    for file in files:
        if begun:
            before, part = part, open_sensor_file(file, options, first)
            if part.channels != first.channels:
                raise InputError(about_files.OTHER_COLUMNS(file=file.name))
            if part.clock and first.clock:
                shift_s = _apart_s(first.clock, part.clock)
            elif part.first_s <= before.first_s or part.first_s + shift_s < end_s - REORDER_S:
                shift_s = end_s + 1 / part.rate_hz - part.first_s
        begun.append(file)
        rows = 0
        for piece in filter(len, part.samples):
            if shift_s:
                piece = piece.at(np.round(piece.time_s + shift_s, 6))
            if not rows and len(begun) > 1 and piece.time_s[0] > end_s + _LONG_PAUSE_S:
                after_pauses.append(file.name)
            rows += len(piece)
            end_s = float(piece.time_s[-1])
            yield piece
        if any(each.cut_short for each in (file, *file.inner)):
            part.report.fault(FaultKind.INCOMPLETE_COPY, about_files.PARTLY_UNPACKED())
        if file.zero_bytes >= _BLANK_BYTES:
            _report_zeros(part.report, file.zero_bytes / file.done, kept_s=rows / part.rate_hz)
        named = [
            each if len(files) == 1 else about_files.NAMED(file=file.name, said=each)
            for each in part.report.warnings
        ]
        report.warnings += named[: max(_MAX_WARNINGS - len(report.warnings), 0)]
        report.faults += part.report.faults
        planned_s = part.report.planned_end_s
        report.planned_end_s = None if planned_s is None else planned_s + shift_s
        report.battery_v = part.report.battery_v
        report.reaches_end = part.report.reaches_end and (report.reaches_end or len(begun) == 1)
    if after_pauses:  # a header that names one wearer may only have been left unchanged
        report.warnings.append(about_files.JOINED_AFTER_PAUSE(file=after_pauses[0]))


def _report_zeros(report: Report, share: float, *, kept_s: float) -> None:
    report.fault(
        FaultKind.INCOMPLETE_COPY,
        about_files.PARTLY_ZEROS(share=min(max(share, 0.01), 0.99)),
        kept_s * share / max(1 - share, 1e-6),
    )


def _apart_s(earlier: datetime, later: datetime) -> float:
    if not (earlier.tzinfo and later.tzinfo):
        earlier, later = earlier.replace(tzinfo=None), later.replace(tzinfo=None)
    return (later - earlier).total_seconds()
