"""Phone apps write a file for each sensor, and only its name or the files beside it tell what it holds."""

import csv
import re
from collections.abc import Iterator
from dataclasses import replace
from datetime import UTC, datetime, timedelta, timezone
from itertools import islice

import numpy as np

from analysis.errors import InputError
from analysis.files.streams import File
from analysis.messages import about_devices, about_formats, about_tables
from analysis.readers.sensor_file import Samples, SensorFile
from analysis.readers.tables.layout import split
from analysis.readers.tables.rows import Lines, text_lines
from analysis.spreadsheets.cells import Mark, parse_number, parse_stamp

_OTHER_SENSOR = re.compile(
    r"(?:^|/|(?-i:_(?=[A-Z])))((?a:gravity|gyroscope|magnetometer|orientation))(?:uncalibrated)?"
    r"(?:[\d ()._]|hz)*\.csv$",
    re.IGNORECASE,
)
_SENSOR_LOGGER_HEADER = b"time,seconds_elapsed,z,y,x"
_JOINED_HEADER = b"time,seconds_elapsed,linear z,linear y,linear x,,gravity z,gravity y,gravity x"
_ONE_AXIS = re.compile(r"acc[a-z]*[ _-]?[xyz]\.(csv|txt)", re.IGNORECASE)


def refuse_other_sensor(file: File) -> None:
    name = file.name.rpartition("/")[2]
    if (
        _ONE_AXIS.fullmatch(name)
        and len(re.findall(rb"\d\s*[,;\t]", b"".join(file.head(400).splitlines()[2:3]))) < 2
    ):
        raise InputError(about_devices.FILE_FOR_EACH_AXIS())
    if (other := _OTHER_SENSOR.search(name)) and not re.search("acc|with", name, re.IGNORECASE):
        header = file.head(1_000).replace(b"\0", b"").lower()
        # phyphox calls the columns of gravity "Acceleration".
        if b"acc" not in header or (name == "Gravity.csv" and b"(m/s^2)" in header):
            raise InputError(about_tables.HOLDS_ONLY[other[1].lower()]())


def with_gravity(file: File, lines: Lines) -> Lines:
    """On an iPhone, Sensor Logger keeps gravity apart, in a file with the same times."""
    gravity = file.beside("Gravity.csv")
    if (
        gravity is None
        or file is not file.beside("Accelerometer.csv")
        or file.beside("TotalAcceleration.csv")
    ):
        return lines
    if not all(each.head(100).startswith(_SENSOR_LOGGER_HEADER) for each in (file, gravity)):
        return lines
    file.companion("Gravity.csv")

    def both(size: int) -> Iterator[bytes]:
        rows = _joined(_rows(lines), _rows(text_lines(gravity)))
        while some := list(islice(rows, size // 150 + 1)):
            yield b"\n".join(some) + b"\n"

    return both


def _rows(lines: Lines) -> Iterator[bytes]:
    return islice((row for chunk in lines(1 << 16) for row in chunk.splitlines() if row), 1, None)


def _joined(rows: Iterator[bytes], others: Iterator[bytes]) -> Iterator[bytes]:
    """Times of equal length sort as text. A row without its match stays short, and so counts as lost."""
    yield _JOINED_HEADER
    other_time = cells = b""
    for row in rows:
        time = row.partition(b",")[0]
        while other_time < time and (other := next(others, None)):
            other_time, _, cells = other.partition(b",")
        yield row + b"," + cells if other_time == time else row


def with_usual_sign(file: File, part: SensorFile) -> SensorFile:
    """An iPhone at rest shows gravity pointing down, unless Sensor Logger is set to standardise it."""
    metadata = file.companion("Metadata.csv") if part.format == about_formats.SENSOR_LOGGER() else None
    rows = csv.reader(
        metadata.head(8_192).decode("utf-8-sig", "replace").lower().splitlines()[:2] if metadata else []
    )
    said = dict(zip(next(rows, []), next(rows, []), strict=False))
    if said.get("platform") != "ios" or said.get("standardisation") == "true":
        return part
    samples = (
        Samples(each.time_s, each.channels | {"acc_g": -each.channels["acc_g"]}) for each in part.samples
    )
    return replace(part, samples=samples)


def with_dates(file: File, part: SensorFile) -> SensorFile:
    """phyphox's time stands still in a pause. Its zip lists when each stretch of the experiment began."""
    events = file.companion("meta/time.csv")
    if events is None or part.clock is not None:
        return part
    starts = _starts(events.head(1 << 16).decode("utf-8", "replace"))
    if not starts:
        return part
    begins_s = np.array([begin_s for begin_s, _ in starts])
    clock = starts[0][1] - timedelta(seconds=starts[0][0])
    paused_s = np.array([(moment - clock).total_seconds() for _, moment in starts]) - begins_s
    samples = (
        piece.at(piece.time_s + paused_s[np.searchsorted(begins_s[1:], piece.time_s, "right")])
        for piece in part.samples
    )
    return replace(part, clock=clock, samples=samples)


def _starts(text: str) -> list[tuple[float, datetime]]:
    """The experiment's time and the phone's at each start."""
    found = []
    for delimiter, row in re.findall(r'^"?START"?([,;\t])([^\r\n]{1,200})', text, re.MULTILINE):
        begin, unix, shown, *_ = *split(row, delimiter), "", ""
        mark: Mark = "," if "," in begin + unix else "."
        begin_s, unix_s, stamp = parse_number(begin, mark), parse_number(unix, mark), parse_stamp(shown)
        if begin_s is not None and unix_s is not None and 0 <= begin_s < 1e8 and 0 < unix_s < 4e9:
            zone = timezone(timedelta(seconds=stamp.offset_s)) if stamp and stamp.offset_s else UTC
            found.append((begin_s, datetime.fromtimestamp(unix_s, zone)))
    return found
