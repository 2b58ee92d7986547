"""Picks the files of one recording from all that a card, folder or zip holds."""

import re
from collections.abc import Sequence
from contextlib import ExitStack
from datetime import tzinfo
from hashlib import sha256
from itertools import chain, pairwise
from pathlib import Path

from analysis.errors import InputError
from analysis.faults import Fault, FaultKind
from analysis.files import limits
from analysis.files.streams import File, files_at, is_system_clutter, put_on_one_card
from analysis.messages import Message, about_files
from analysis.readers.assembly.grouping import (
    FileSummary,
    follows,
    might_be_data,
    missing_numbers,
    series,
    sort_files,
)
from analysis.readers.base import ReadOptions
from analysis.readers.sensor_file import NotSensorData, Report

_FROM_AN_APP = re.compile(r"acceler|raw data\.csv|(^|_)acc\.(txt|csv)", re.IGNORECASE)
_SAME_BYTES = 32 << 10


def unpack_files(paths: Sequence[Path], names: Sequence[str] | None, stack: ExitStack) -> list[File]:
    names = [path.name for path in paths] if names is None else names
    limits.check_count(len(paths))
    named = [
        (path, name)
        for path, name in zip(paths, names, strict=True)
        if len(paths) == 1 or not is_system_clutter(name)
    ]
    found = [(name, files_at(path, name, stack)) for path, name in named]
    put_on_one_card([files[0] for name, files in found if is_loose(files, name)])
    return [file for _, files in found for file in files]


def is_loose(files: list[File], name: str) -> bool:
    """Whether a path of this name gave that one file, and not the contents of a zip or folder."""
    return len(files) == 1 and name.replace("\\", "/").startswith(files[0].name)


def select_recording(files: list[File], options: ReadOptions) -> tuple[list[File], Report]:
    """The files to read, in order, and what to say about the others."""
    if len(files) == 1:
        return files, Report()
    sorting = sort_files(files, options)
    if not sorting.recordings:
        if not sorting.faults:
            raise NotSensorData(about_files.NO_SENSOR_FILE())
        file, fault = min(
            sorting.faults, key=lambda each: (isinstance(each[1], NotSensorData), -each[0].size)
        )
        raise InputError(about_files.NAMED(file=file.name, said=fault.message)) from fault
    recording = _single_recording(sorting.recordings, options.zone)
    ours = {series(seen.file.name) for seen in recording}
    # What a phone app writes beside the acceleration is no loss; any other broken file may be.
    from_app = recording[0].width and _FROM_AN_APP.search(recording[0].file.name.rpartition("/")[2])
    lost = [(file, fault) for file, fault in sorting.faults if series(file.name) in ours or not from_app]
    warnings = [about_files.LEFT_OUT(file=file.name, reason=fault.message) for file, fault in lost[:5]]
    if len(lost) > 5:
        warnings.append(about_files.MORE_LEFT_OUT(count=len(lost) - 5))
    if recording[0].start is None:
        warnings += _joining_warnings(recording)
    faults = [Fault(FaultKind.FILE_LEFT_OUT) for file, fault in lost if might_be_data(file, fault)]
    return [seen.file for seen in recording], Report(warnings, faults)


def _joining_warnings(recording: list[FileSummary]) -> list[Message]:
    missing = missing_numbers(recording)
    said = [about_files.SERIES_INCOMPLETE(count=missing)] if missing else []
    if any(later.first_s <= earlier.first_s + 1 for earlier, later in pairwise(recording)):
        said.append(about_files.JOINED_END_TO_END(files=len(recording)))
    return said


def _single_recording(recordings: list[list[FileSummary]], zone: tzinfo) -> list[FileSummary]:
    # An export lying beside the device's own file, or a phone's uncalibrated copy, is the same recording.
    own = [each[0] for each in recordings if not each[0].width]
    recordings = [each for each in recordings if not any(_is_export(each[0], seen) for seen in own)]
    recordings = _without_copies(recordings)
    calibrated = [each for each in recordings if "uncalibrated" not in each[0].file.name.lower()]
    recordings = sorted(calibrated or recordings, key=lambda each: each[0].wall_start)
    first = recordings[0][0]
    kinds = {each[0].kind for each in recordings}
    named_alike = all(each[0].named_wearer == first.named_wearer for each in recordings)
    one_sensor = (first.serial and named_alike) or all(
        follows(earlier, later[0], zone) for earlier, later in pairwise(recordings)
    )
    if len(recordings) == 1 or (len(kinds) == 1 and first.start and one_sensor):
        return list(chain(*recordings))
    alike = named_alike and all(each[0].wearer == first.wearer for each in recordings)
    said = about_files.SEPARATE_RECORDINGS if alike else about_files.SEPARATE_WEARERS
    listed = [each[0].file.name for each in recordings[:3]] + ["..."] * (len(recordings) > 3)
    raise InputError(said(recordings=len(recordings), names=listed))


def _without_copies(recordings: list[list[FileSummary]]) -> list[list[FileSummary]]:
    """Of files that begin with the very same samples, the longest holds all that the others do."""
    kept: dict[bytes, list[FileSummary]] = {}
    for each in sorted(recordings, key=lambda each: -sum(seen.file.size for seen in each)):
        kept.setdefault(sha256(each[0].file.head(_SAME_BYTES)).digest(), each)
    return [each for each in recordings if each in kept.values()]


def _is_export(table: FileSummary, own: FileSummary) -> bool:
    if not table.width or (
        table.serial and own.serial and table.serial.lstrip("0") != own.serial.lstrip("0")
    ):
        return False
    named_alike = table.file.name.lower().startswith(own.file.name.lower().rpartition(".")[0] or "/")
    return named_alike or bool(table.serial and abs((table.wall_start - own.wall_start).total_seconds()) < 60)
