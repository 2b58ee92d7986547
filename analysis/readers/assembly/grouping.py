"""Which files make up one recording."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime, timedelta, tzinfo
from itertools import pairwise
from pathlib import PurePosixPath

from analysis.errors import InputError, Question
from analysis.files import limits
from analysis.files.streams import File
from analysis.readers.base import ReadOptions
from analysis.readers.clutter import might_hold_samples
from analysis.readers.formats import format_by_suffix, open_sensor_file
from analysis.readers.sensor_file import NotSensorData, SensorFile, clock_change_s

# Placeholder answers to a reader's questions, used only to learn the kind of file.
_ANY_ANSWER = {"rate_hz": 50.0, "unit": "counts", "date_order": "dmy"}
# A number after a word for a person or a session, or OmGui's name of sensor and session.
_WEARER_IN_NAME = re.compile(
    r"(?<![a-z])(?:resident|patient|subject|participant|person|wearer|user|room|session|subj?|ses|pt|id|[prs])"
    r"[ _#-]?(\d{1,12})|(?<!\d)\d{5,7}_(0\d{9})(?!\d)",
    re.IGNORECASE,
)


@dataclass(frozen=True, eq=False)
class FileSummary:
    """What the beginning of a file shows, without asking anybody."""

    file: File
    format: str
    serial: str | None
    start: datetime | None
    """With an offset only if the file gives one."""
    first_s: float
    expected_s: float
    width: int
    """The number of columns; 0 for a device's own format."""
    channels: tuple[str, ...]
    doubtful_start: bool
    wearer: str | None
    """The person or session that its header names."""

    @property
    def named_wearer(self) -> list[int]:
        """The numbers of people or sessions in its name and its folders."""
        return [int(number or session) for number, session in _WEARER_IN_NAME.findall(self.file.name)]

    @property
    def kind(self) -> tuple[object, ...]:
        """What all the files of one recording share."""
        return self.serial, self.wearer, self.width, self.channels, self.start is None

    @property
    def wall_start(self) -> datetime:
        return self.start.replace(tzinfo=None) if self.start else datetime.min


@dataclass
class SortedFiles:
    recordings: list[list[FileSummary]] = field(default_factory=list)
    faults: list[tuple[File, InputError]] = field(default_factory=list)
    """Files that look like data but cannot be used. Clutter is in neither list."""


def summarise_file(
    file: File, options: ReadOptions, earlier: SensorFile | None = None
) -> tuple[FileSummary, SensorFile]:
    asked: set[str] = set()
    while True:
        try:
            part = open_sensor_file(file, options, earlier)
            break
        except Question as question:
            if question.topic in asked:
                raise InputError(question.message) from question
            asked.add(question.topic)
            options = replace(options, **{question.topic: _ANY_ANSWER[question.topic]})  # type: ignore[arg-type]
    known = part.clock is not None and abs(part.first_s) < 1e9 and 100 < part.clock.year < 9000
    start = part.clock + timedelta(seconds=part.first_s) if part.clock and known else None
    seen = FileSummary(
        file,
        part.format,
        part.serial,
        start,
        part.first_s,
        part.expected_s,
        part.width,
        part.channels,
        "date_order" in asked,
        part.wearer and part.wearer.casefold(),
    )
    return seen, part


def series(name: str) -> str:
    """The name without its numbers."""
    return re.sub(r"\d+", "#", name.lower())


def numbers(name: str) -> list[int]:
    return [int(digits) for digits in re.findall(r"\d{1,30}", name)]


def sort_files(files: Sequence[File], options: ReadOptions) -> SortedFiles:
    sorting = SortedFiles()
    families: dict[str, list[FileSummary]] = {}
    firsts: dict[str, SensorFile] = {}
    faults = []
    for file in sorted(files, key=lambda file: (series(file.name), numbers(file.name))):
        key = series(file.name)
        try:
            seen, part = summarise_file(file, options, firsts.get(key))
        except InputError as error:
            faults.append((file, error))
        else:
            firsts.setdefault(key, part)
            families.setdefault(key, []).append(seen)
    for family in families.values():
        sorting.recordings += _recordings(family, options.zone)
    companions = {each for family in families.values() for seen in family for each in seen.file.companions}
    for file, fault in faults:
        if file in companions:
            continue
        data = format_by_suffix(file.name) or series(file.name) in families
        if data or not families or might_be_data(file, fault):
            sorting.faults.append((file, fault))
    return sorting


def might_be_data(file: File, fault: InputError) -> bool:
    """Whether a file that was refused might still be a recording."""
    vague = isinstance(fault, NotSensorData | limits.OverLimit) or not file.size
    return not vague or might_hold_samples(file)


def _recordings(family: list[FileSummary], zone: tzinfo) -> list[list[FileSummary]]:
    """Split files whose names differ only in their numbers into those that follow on from each other."""
    kinds: dict[tuple[object, ...], list[FileSummary]] = {}
    for seen in family:
        # Files in different folders are joined only if a serial number shows that one sensor wrote them.
        folder = None if seen.serial else PurePosixPath(seen.file.name).parent
        kinds.setdefault((folder, *seen.kind), []).append(seen)
    found: list[list[FileSummary]] = []
    for alike in kinds.values():
        # The numbers give the order, unless the dates plainly say otherwise, as on a card that was reused.
        disordered = any(_after_s(*pair) < -3_600 for pair in pairwise(alike))
        if disordered and not any(seen.doubtful_start for seen in alike):
            alike.sort(key=lambda seen: seen.wall_start)
        chains: list[list[FileSummary]] = []
        for seen in alike:
            chain = next((chain for chain in reversed(chains[-4:]) if follows(chain, seen, zone)), None)
            if chain is None:
                chains.append([seen])
            else:
                chain.append(seen)
        found += chains
    return found


def _after_s(earlier: FileSummary, later: FileSummary) -> float:
    return (later.wall_start - earlier.wall_start).total_seconds()


def follows(chain: list[FileSummary], seen: FileSummary, zone: tzinfo) -> bool:
    """Whether a file carries on where these end, and is not a second sensor worn at the same time."""
    last = chain[-1]
    most_of_last_s = 0.7 * last.expected_s
    if not seen.width:
        return False  # a device's own file is a whole recording
    if seen.named_wearer != last.named_wearer:  # unless these are parts, with no time for a handover
        apart_s = _after_s(last, seen) if seen.start else seen.first_s - last.first_s
        return 0 < most_of_last_s < apart_s < 1.1 * last.expected_s + 60
    if seen.start is None:
        if seen.first_s - last.first_s > most_of_last_s > 0:
            return True
        # Times that start again: only a logger's own numbering shows that these are not two people.
        digits = re.findall(r"\d+", PurePosixPath(chain[0].file.name).name)
        return any(number.startswith("0") or number == "1" for number in digits[-1:])
    after_s = _after_s(last, seen)
    if seen.doubtful_start or chain[0].doubtful_start:
        return abs(after_s) >= most_of_last_s
    if abs(_after_s(chain[0], seen)) >= (limits.MAX_DAYS - 1) * 86_400:
        return False
    if after_s < most_of_last_s:
        after_s -= min(clock_change_s(seen.wall_start, zone), 0)
    return seen.serial is not None or after_s >= most_of_last_s > 0


def missing_numbers(chain: Sequence[FileSummary]) -> int:
    """How many files a numbered series lacks."""
    last = [numbers(PurePosixPath(seen.file.name).name)[-1:] for seen in chain]
    return sum(max(b[0] - a[0] - 1, 0) for a, b in pairwise(last) if a and b)
