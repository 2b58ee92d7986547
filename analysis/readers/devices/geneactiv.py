"""GENEActiv `.bin`, after the description in Activinsights' instruction manual.

A header of "name:value" lines, then pages. Each page has its own such lines and one line of 300 samples in
hexadecimal: 12 bits each for x, y and z, and 12 for the light and the button.
"""

import binascii
import re
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

import numpy as np

from analysis.errors import InputError
from analysis.files import limits
from analysis.files.streams import File
from analysis.messages import about_devices, about_files
from analysis.numerics.arrays import Floats
from analysis.readers import channel_names
from analysis.readers.base import ReadOptions
from analysis.readers.sensor_file import Report, Samples, SensorFile, no_samples_error, with_offset
from analysis.spreadsheets.cells import parse_number, parse_offset

_PAGE = b"Recorded Data"
_PAGE_SAMPLES = 300
_DIGITS = 12
_FIELDS = re.compile(
    rb"Page Time: ?(\d{4})-(\d\d?)-(\d\d?) (\d\d?):(\d\d?):(\d\d?)(?:[:.](\d{1,3}))?\s.{0,80}?"
    rb"Temperature:([^\r\n]{0,20}).{0,200}?Measurement Frequency:[^\r\n]{0,20}\s+",
    re.DOTALL,
)
_BATTERY = re.compile(rb"Battery voltage: ?(\d[.,]\d+)")
_SEQUENCE = re.compile(rb"Sequence Number: ?(\d{1,9})")
_PAGE_TIME_SLACK_S = 0.6
"""Pages are stamped to the half second."""


@dataclass(frozen=True)
class _Header:
    rate_hz: float
    pages: int
    """How many were downloaded; 0 if not stated."""
    period_s: float | None
    """For how long it was set to record."""


@dataclass(frozen=True)
class _Page:
    start: datetime
    temperature_c: float
    data: bytes


def is_geneactiv(head: bytes) -> bool:
    return head.lstrip(b"\xef\xbb\xbf").startswith(b"Device Identity") or b"\nPage Time:" in head


def open_geneactiv(file: File, options: ReadOptions) -> SensorFile:
    head = file.head(1 << 16).decode("latin-1")

    def field(name: str) -> str:
        found = re.search(rf"{name}:([^\r\n]*)", head)
        return found[1].strip(" \0") if found else ""

    rate_hz = parse_number(field("Measurement Frequency"), None)
    numbers = [[parse_number(field(f"{axis} {name}")) for axis in "xyz"] for name in ("gain", "offset")]
    gain, offset = np.array(numbers, float)
    if not rate_hz or not ((np.abs(gain) > 1_000) & (np.abs(offset) < 1e6)).all():
        raise InputError(about_devices.GENEACTIV_DAMAGED())
    limits.check_rate(rate_hz)
    hours = parse_number(field("Measurement Period").partition(" ")[0])
    header = _Header(
        rate_hz, int(parse_number(field("Number of Pages")) or 0), hours * 3_600 if hours else None
    )
    first = next(_pages(file, 1 << 16, header, Report()), None)
    if first is None:
        raise no_samples_error()
    report = Report()
    pages = _pages(file, max(options.block_samples * _DIGITS, 4_096), header, report)
    return SensorFile(
        format="GENEActiv",
        clock=with_offset(first[0].start, parse_offset(field("Time Zone"))),
        rate_hz=rate_hz,
        samples=_samples(pages, first[0].start, rate_hz, gain, offset),
        serial=field("Device Unique Serial Code").lstrip("0")[:64] or None,
        report=report,
        may_sleep=False,
        limb=channel_names.limb(field("Device Location Code")),
        wearer=field("Subject Code") or None,
    )


def _pages(file: File, chunk_bytes: int, header: _Header, report: Report) -> Iterator[list[_Page]]:
    rest, latest, kept, lost, in_header = b"", b"", 0, 0, True
    for chunk in file.text_chunks(chunk_bytes):
        *texts, rest = (rest + chunk).split(_PAGE)
        if in_header and texts:
            texts, in_header = texts[1:], False
        if len(rest) > limits.MAX_LINE_BYTES:  # a long stretch of damage: keep the page before it
            rest = rest[: limits.MAX_LINE_BYTES // 2] + b"\0" + rest[-len(_PAGE) :]
        pages = [page for text in texts if (page := _page(text, whole=True))]
        # A page whose first line is damaged is hidden in the one before.
        lost += (
            len(texts)
            - len(pages)
            + sum(text.count(b"Page Time", 3_000) for text in texts if len(text) > 5_000)
        )
        if pages:
            latest, kept = texts[-1], kept + len(pages)
            yield pages
    last = None if in_header else _page(rest, whole=False)
    if last:
        yield [last]
    count, page_s = kept + lost + 1, _PAGE_SAMPLES / header.rate_hz
    report.skipped(lost, about_files.SKIPPED_PAGES, lost * page_s)
    battery = _BATTERY.search(rest, 0, 600) or _BATTERY.search(latest, 0, 600)
    if number := _SEQUENCE.search(rest, 0, 600):  # damage can hide whole pages from the count
        count = max(count, int(number[1]) + 1)
    report.reaches_end = 0 < header.pages <= count
    volts = float(battery[1].replace(b",", b".")) if battery else 0
    report.stopped(count * page_s, volts=volts, planned_end_s=header.period_s)
    if not last or len(last.data) < _PAGE_SAMPLES * _DIGITS // 2:
        report.cut_off(about_files.CUT_OFF_IN_PAGE())
    elif count < header.pages:
        report.cut_off(about_files.CUT_OFF_AFTER_PAGES(read=count, pages=header.pages))


def _page(text: bytes, *, whole: bool) -> _Page | None:
    found = _FIELDS.search(text, 0, 600)
    if not found:
        return None
    digits = text[found.end() : found.end() + _PAGE_SAMPLES * _DIGITS].rstrip(b"\r\n\0")
    if len(digits) < (_PAGE_SAMPLES if whole else 1) * _DIGITS:
        return None
    year, month, day, hour, minute, second = map(int, found.groups()[:6])
    try:
        start = datetime(year, month, day, hour, minute, second, int(found[7] or 0) * 1_000)
        data = binascii.a2b_hex(digits[: len(digits) // _DIGITS * _DIGITS])
        celsius = float(found[8].replace(b",", b"."))
    except ValueError:
        return None
    return _Page(start, celsius, data) if abs(celsius) < 1_000 else None


def _samples(
    batches: Iterator[list[_Page]], origin: datetime, rate_hz: float, gain: Floats, offset: Floats
) -> Iterator[Samples]:
    # One lookup for each axis turns 12 bits of two's complement into g.
    raw = (np.arange(4_096) ^ 0x800) - 0x800
    to_g = ((raw * 100 - offset[:, None]) / gain[:, None]).astype(np.float32)
    waiting: list[_Page] = []
    for batch in batches:
        pages = waiting + batch
        waiting = pages[-1:]  # a page ends where the next begins
        if len(pages) > 1:
            yield _decoded(pages[:-1], pages[-1], origin, rate_hz, to_g)
    if waiting:
        yield _decoded(waiting, waiting[0], origin, rate_hz, to_g)


def _decoded(
    pages: list[_Page], following: _Page, origin: datetime, rate_hz: float, to_g: np.ndarray
) -> Samples:
    starts_s = np.array([(page.start - origin).total_seconds() for page in (*pages, following)])
    lengths_s, nominal_s = np.diff(starts_s), _PAGE_SAMPLES / rate_hz
    unbroken = np.abs(lengths_s - nominal_s) < min(_PAGE_TIME_SLACK_S, 0.9 * nominal_s)
    steps_s = np.where(unbroken, lengths_s, nominal_s) / _PAGE_SAMPLES
    words = np.frombuffer(b"".join(page.data for page in pages), ">u2").reshape(-1, 3).astype(np.uint16)
    acc_g = np.empty((len(words), 3), np.float32)
    acc_g[:, 0] = to_g[0].take(words[:, 0] >> 4)
    acc_g[:, 1] = to_g[1].take((words[:, 0] & 0xF) << 8 | words[:, 1] >> 8)
    acc_g[:, 2] = to_g[2].take((words[:, 1] & 0xFF) << 4 | words[:, 2] >> 12)
    time_s = (starts_s[:-1, None] + steps_s[:, None] * np.arange(_PAGE_SAMPLES)).ravel()
    celsius = np.repeat(np.array([page.temperature_c for page in pages], np.float32), _PAGE_SAMPLES)
    return Samples(time_s[: len(words)], {"acc_g": acc_g, "temperature_c": celsius[: len(words)]})
