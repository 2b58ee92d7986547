"""Movesense's JSON, from its logbook or its apps: packets of samples in m/s², each timed by its first.

The times are milliseconds since the sensor was switched on.
The packets are found wherever they are nested, and passed on as the rows of a table.
"""

import json
import re
from collections.abc import Iterator
from dataclasses import replace
from functools import partial

from analysis.faults import FaultKind
from analysis.files.streams import File
from analysis.messages import about_files, about_formats
from analysis.readers.base import ReadOptions
from analysis.readers.sensor_file import NotSensorData, Report, Samples, SensorFile
from analysis.readers.tables.reader import open_lines
from analysis.spreadsheets.encodings import as_ascii_bytes, wide_encoding

_PACKET = re.compile(rb"\{(?:[^{}]++|\{[^{}]*+\})*+\}")
_ACCELERATION = re.compile(rb'"ArrayAcc"', re.IGNORECASE)
_MAX_PACKET_BYTES = 64 << 10
_HEADER = "time (ms)\tacc x (m/s2)\tacc y (m/s2)\tacc z (m/s2)"
_GYROSCOPE = "\tgyro x (deg/s)\tgyro y (deg/s)\tgyro z (deg/s)"


def is_json(head: bytes) -> bool:
    text = b"".join(as_ascii_bytes(iter([head[:400]]), wide_encoding(head)))
    return bool(re.match(rb'\s*(\[\s*)?\{\s*"[^"\n]*"\s*:', text) or _ACCELERATION.search(text))


def open_movesense(file: File, options: ReadOptions) -> SensorFile:
    first = next(_packets(file, Report()), None)
    if first is None:
        raise NotSensorData(about_formats.OTHER_JSON())
    damage = Report()
    part = open_lines(partial(_lines, file, "arraygyro" in first, damage), options)

    def samples() -> Iterator[Samples]:
        yield from part.samples
        part.report.warnings += damage.warnings
        part.report.faults += damage.faults
        part.report.reaches_end = True  # JSON that is not closed is reported as cut off

    return replace(part, format="Movesense", samples=samples())


def _packets(file: File, report: Report) -> Iterator[dict[str, object]]:
    """With their keys in lower case."""
    rest, lost, latest = b"", 0, b""
    wide = wide_encoding(file.head(400))
    for chunk in as_ascii_bytes((file.chunks if wide else file.text_chunks)(1 << 18), wide):
        text, end = rest + chunk, 0
        for found in _PACKET.finditer(text):
            if not _ACCELERATION.search(found[0]):
                continue
            lost += len(_ACCELERATION.findall(text, end, found.start()))
            end = found.end()
            try:
                packet = {key.lower(): value for key, value in json.loads(found[0]).items()}
            except (ValueError, RecursionError):
                lost += 1
            else:
                yield packet
        rest, latest = text[end:][-_MAX_PACKET_BYTES:], chunk.strip(b" \t\r\n`") or latest
    if lost:
        report.fault(FaultKind.UNREADABLE, about_files.SKIPPED_PACKETS(count=lost))
    if not latest.endswith((b"}", b"]")) or _ACCELERATION.search(rest):
        report.cut_off(about_files.CUT_OFF_BEFORE_END())


def _lines(file: File, with_gyroscope: bool, report: Report, size: int) -> Iterator[bytes]:
    report.warnings.clear()  # every reading starts again
    report.faults.clear()
    names = ("arrayacc", "arraygyro") if with_gyroscope else ("arrayacc",)
    rows = [_HEADER + _GYROSCOPE * with_gyroscope]
    for packet in _packets(file, report):
        acc, *others = (each if isinstance(each := packet.get(name), list) else [] for name in names)
        for at, sample in enumerate(acc):
            vectors = (sample, *(other[at] if at < len(other) else None for other in others))
            cells = (each.get(axis) if isinstance(each, dict) else None for each in vectors for axis in "xyz")
            rows.append("\t".join(map(_number, (packet.get("timestamp"), *cells))))
        if len(rows) * 100 > size:
            yield "\n".join([*rows, ""]).encode()
            rows = []
    yield "\n".join([*rows, ""]).encode()


def _number(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.6f}"
    return "".join(str(value).split())[:30] if isinstance(value, int | str) else ""
