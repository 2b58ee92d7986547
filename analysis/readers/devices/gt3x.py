"""ActiGraph `.gt3x`, after ActiGraph's "GT3X File Format" and "NHANES GT3X File Format".

A zip with `info.txt` and either `log.bin`, a series of checksummed records of which some hold one second of
samples, or the older `activity.bin`, which is nothing but samples.
"""

import re
import struct
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.faults import FaultKind
from analysis.files import limits
from analysis.files.streams import File, damaged_archive_error
from analysis.messages import about_devices, about_files
from analysis.numerics.arrays import Indices, Signal
from analysis.readers import channel_names
from analysis.readers.base import ReadOptions
from analysis.readers.idle import mark_idle_repeats, repeat_last_reading
from analysis.readers.sensor_file import EPOCH, Report, Samples, SensorFile, clock_at, with_offset
from analysis.runtime.compiled import compiled
from analysis.spreadsheets.cells import parse_number, parse_offset

Bytes = NDArray[np.uint8]

_SEPARATOR = 0x1E
_ACTIVITY, _BATTERY, _EVENT, _METADATA, _PARAMETERS, _ACTIVITY2 = 0x00, 0x02, 0x03, 0x06, 0x15, 0x1A
_LAST_KIND = 0x3F
_FALLS_ASLEEP = 0x08
_HEADER_BYTES = 8
_ACCEL_SCALE, _FEATURE_ENABLE, _SLEEP_MODE = (0, 55), (1, 2), 1 << 2
_STILL_G = 0.1
_MAX_RATE_HZ = 512

# What a row of `_records` holds.
_KIND, _TIME, _AT, _SIZE, _DAMAGE = range(5)


@dataclass
class _Device:
    rate_hz: int
    counts_per_g: float
    may_sleep: bool = True
    turned: bool = False
    """Firmware 1.6.0 of the wGT3X-BT wrote its axes a quarter turn out."""
    offset_s: int | None = None
    in_utc: bool = False
    """CentrePoint sets the clock to UTC. ActiLife sets it to local time."""
    planned_end: datetime = EPOCH


def open_gt3x(file: File, options: ReadOptions) -> SensorFile:
    with ExitStack() as stack:
        members = file.members(stack)
        lines = members["info.txt"].head(1 << 16).decode("utf-8-sig", "replace").splitlines()
        if "calibration.json" in members:
            calibration = b"".join(members["calibration.json"].head(1 << 16).split())
            if b'"isCalibrated":false' in calibration:
                raise InputError(about_devices.ACTIGRAPH_UNCALIBRATED())
    info = {name.strip(): value.strip() for name, _, value in (line.partition(":") for line in lines)}
    rate_hz = parse_number(info.get("Sample Rate", ""))
    if not rate_hz or rate_hz > _MAX_RATE_HZ:
        raise damaged_archive_error()
    limits.check_rate(rate_hz)
    serial = info.get("Serial Number", "")[:64]
    stated = parse_number(info.get("Acceleration Scale", ""), None) or 0
    usual = 341.0 if serial.startswith(("NEO", "CLE", "MRA")) or "log.bin" not in members else 256.0
    device = _Device(round(rate_hz), stated if 10 < stated < 1e5 else usual)
    device.turned = serial.startswith("MOS") and info.get("Firmware") == "1.6.0"
    device.offset_s = parse_offset(info.get("TimeZone", ""))
    device.planned_end = _from_ticks(info.get("Stop Date", ""))

    report = Report(reaches_end=True)  # a zip that lacks its end does not open
    if "log.bin" in members:
        origin_s = _first_second(file, device)
        clock = clock_at(origin_s + device.in_utc * (device.offset_s or 0))
        samples = _log_samples(file, device, origin_s, options.block_samples, report)
    elif "activity.bin" in members:
        clock = _from_ticks(info.get("Start Date", ""))
        samples = mark_idle_repeats(_plain_samples(file, device, options.block_samples), rate_hz)
    else:
        raise _no_raw_data()
    return SensorFile(
        format=f"ActiGraph {info.get('Device Type', '')[:30]}".strip(),
        clock=with_offset(clock, device.offset_s),
        rate_hz=rate_hz,
        samples=samples,
        serial=serial or None,
        limb=channel_names.limb(info.get("Limb", "")),
        wearer=info.get("Subject Name") or None,
        report=report,
    )


def _no_raw_data() -> InputError:
    return InputError(about_devices.ACTIGRAPH_NO_RAW_DATA())


def _from_ticks(text: str) -> datetime:
    """.NET counts tenths of microseconds from the year 1."""
    if not (text.isascii() and text.isdigit() and len(text) == 18):
        return EPOCH
    return datetime.min + timedelta(microseconds=int(text) // 10)


def _chunks(file: File, member: str, size: int) -> Iterator[bytes]:
    with ExitStack() as stack:
        file.inner = [file.members(stack)[member]]
        yield from file.inner[0].chunks(size)


def _twelve_bits(rows: Bytes, count: int) -> NDArray[np.int16]:
    """`count` samples from each row of big-endian 12-bit values in the order y, x, z."""
    padded = np.pad(rows, ((0, 0), (0, -rows.shape[1] % 3))).astype(np.uint16)
    first, middle, last = (padded[:, byte::3] for byte in range(3))
    values = np.stack([first << 8 | middle, middle << 12 | last << 4], axis=2).view(np.int16) >> 4
    return values.reshape(len(rows), -1)[:, : count * 3].reshape(-1, 3)[:, [1, 0, 2]]


def _in_g(counts: NDArray[np.int16], device: _Device) -> Signal:
    return np.divide(counts, np.float32(device.counts_per_g), dtype=np.float32, order="C")


def _plain_samples(file: File, device: _Device, at_once: int) -> Iterator[Samples]:
    done = 0
    for chunk in _chunks(file, "activity.bin", 9 * max(at_once // 2, 1)):  # two samples take nine bytes
        count = len(chunk) * 2 // 9
        counts = _twelve_bits(np.frombuffer(chunk, np.uint8)[None], count)
        yield Samples(np.arange(done, done + count) / device.rate_hz, {"acc_g": _in_g(counts, device)})
        done += count


@compiled
def _find_records(data: Bytes, final: bool, damage: int, records: Indices) -> tuple[int, int, int]:
    """List the records whose checksums hold, each with the count of damaged bytes before it.

    Returns how many there are, where the search stopped, and the damaged bytes since the last one.
    """
    # With a running exclusive-or, trying a false separator costs the same whatever size it claims.
    running = np.zeros(len(data) + 1, np.uint8)
    for at in range(len(data)):
        running[at + 1] = running[at] ^ data[at]
    at = count = 0
    while at < len(data):
        if data[at] == _SEPARATOR:
            whole = at + _HEADER_BYTES < len(data)
            size = data[at + 6] + data[at + 7] * 256 if whole else 0
            end = at + _HEADER_BYTES + size + 1
            # One false record in 256 has a right checksum, so it must also end where another begins.
            if end >= len(data) and not final:
                break
            sound = end <= len(data) and data[at + 1] <= _LAST_KIND and running[at] ^ running[end] == 0xFF
            if sound and (not damage or end == len(data) or data[end] == _SEPARATOR):
                time = 0
                for byte in range(4):
                    time += data[at + 2 + byte] * 256**byte
                row = records[count]
                row[_KIND], row[_TIME], row[_AT] = data[at + 1], time, at + _HEADER_BYTES
                row[_SIZE], row[_DAMAGE] = size, damage
                at, count, damage = end, count + 1, 0
                continue
        damage += data[at] != 0  # zeros between records are padding
        at += 1
    return count, at, damage


def _records(file: File, size: int, report: Report) -> Iterator[tuple[Bytes, Indices]]:
    chunks, rest, damage = _chunks(file, "log.bin", size), b"", 0
    while True:
        chunk = next(chunks, b"")
        data = np.frombuffer(rest + chunk, np.uint8)
        records = np.empty((len(data) // (_HEADER_BYTES + 1) + 1, 5), np.int64)
        count, at, damage = _find_records(data, not chunk, damage, records)
        rest = data[at:].tobytes()
        yield data, records[:count]
        if not chunk:
            break
    if damage:
        report.cut_off(about_files.CUT_OFF_IN_RECORD())


def _sample_counts(records: Indices, device: _Device) -> Indices:
    kind, size = records[:, _KIND], records[:, _SIZE]
    counts = np.where(kind == _ACTIVITY2, size // 6, np.where(kind == _ACTIVITY, size * 2 // 9, 0))
    return np.minimum(counts, device.rate_hz)


def _first_second(file: File, device: _Device) -> int:
    """When the samples begin. The settings come before them, and are noted in `device`."""
    for data, records in _records(file, 1 << 16, Report()):
        with_samples = np.flatnonzero(_sample_counts(records, device))
        before = records[: with_samples[0]] if len(with_samples) else records
        for _, _, at, size, _ in before[before[:, _KIND] == _PARAMETERS][:10]:
            for space, name, value in struct.iter_unpack("<HHi", data[at : at + size // 8 * 8].tobytes()):
                if (space, name) == _FEATURE_ENABLE:
                    device.may_sleep = bool(value & _SLEEP_MODE)
                # A signed exponent in the top byte, and a fraction of 2 to the 23 below it.
                elif (space, name) == _ACCEL_SCALE and 10 < (
                    scale := (value & 0xFFFFFF) * 2.0 ** ((value >> 24) - 23)
                ) < 1e5:
                    device.counts_per_g = scale
        for _, _, at, size, _ in before[before[:, _KIND] == _METADATA][:100]:
            _note_time_zone(data[at : at + size].tobytes(), device)
        if len(with_samples):
            return int(records[with_samples[0], _TIME])
    raise _no_raw_data()


def _note_time_zone(metadata: bytes, device: _Device) -> None:
    if re.search(rb'"UsedUtc"\s*:\s*true', metadata):
        stated = re.search(rb'"UtcOffset"\s*:\s*"([-+\d:]+)"', metadata)
        offset_s = parse_offset(stated[1].decode()) if stated else None
        device.in_utc, device.offset_s = True, (device.offset_s or 0) if offset_s is None else offset_s


class _Holes:
    """Tells idle sleep, which is stillness, from time on the charger or lost to damage, which is missing."""

    def __init__(self, device: _Device, at_once: int) -> None:
        self._device, self._at_once = device, at_once
        self.last_second: Samples | None = None
        self.lost_s = 0.0
        self._asleep = self._damaged = False
        self._awake_until_s = np.inf

    def note(self, data: Bytes, records: Indices, origin_s: int) -> None:
        """Take in the records since the last one with samples."""
        kind, size = records[:, _KIND], records[:, _SIZE]
        events = records[(kind == _EVENT) & (size == 1)]
        self._asleep |= bool((data[events[:, _AT]] == _FALLS_ASLEEP).any())
        self._damaged |= bool(records[:, _DAMAGE].any())
        plugged_in = records[((kind == _ACTIVITY) | (kind == _ACTIVITY2)) & (size == 1), _TIME]
        self._awake_until_s = min([self._awake_until_s, *(plugged_in[:1] - origin_s)])

    def fill(self, until_s: float, *, at_the_end: bool = False) -> Iterator[Samples]:
        last, asleep, damaged = self.last_second, self._asleep, self._damaged
        docked_s, self._awake_until_s = self._awake_until_s, np.inf
        self._asleep = self._damaged = False
        self.lost_s += damaged and last is None
        if last is None or not 0 < until_s - last.time_s[-1] < limits.MAX_SPAN_S:
            return
        if damaged:
            self.lost_s += until_s - np.floor(last.time_s[-1]) - 1
            return
        # Older firmware does not log falling asleep, which it does only after ten still seconds.
        still = np.ptp(last.channels["acc_g"], axis=0).max() < _STILL_G
        if asleep or (self._device.may_sleep and still and docked_s == np.inf and not at_the_end):
            yield from repeat_last_reading(
                last, until_s=min(until_s, docked_s), rate_hz=self._device.rate_hz, at_once=self._at_once
            )


def _log_samples(
    file: File, device: _Device, origin_s: int, at_once: int, report: Report
) -> Iterator[Samples]:
    holes = _Holes(device, max(at_once, 1))
    previous, end_s, millivolts = -np.inf, 0.0, 0
    for data, records in _records(file, max(at_once * 6, 512), report):
        rows = np.flatnonzero(_sample_counts(records, device))
        seconds = records[rows, _TIME]
        alike = (np.diff(records[rows][:, [_KIND, _SIZE]], axis=0) == 0).all(axis=1)
        breaks = np.flatnonzero((np.diff(seconds) != 1) | ~alike) + 1
        noted = 0
        for start, end in pairwise([0, *breaks, len(rows)] if len(rows) else []):
            holes.note(data, records[noted : rows[start] + 1], origin_s)
            # Even with no hole to fill, what was noted is forgotten.
            yield from holes.fill(seconds[start] - origin_s if seconds[start] > previous + 1 else -np.inf)
            run = _decoded(data, records[rows[start:end]], device, origin_s)
            holes.last_second = run[-(len(run) // (end - start)) :]
            previous, noted = seconds[end - 1], rows[end - 1] + 1
            yield run
        holes.note(data, records[noted:], origin_s)
        end_s = float(records[-1, _TIME] - origin_s) if len(records) else end_s
        # On the charger it goes on logging its battery, so only the readings among samples count.
        battery = records[(records[:, _KIND] == _BATTERY) & (records[:, _SIZE] == 2)]
        for at in battery[battery[:, _TIME] <= previous + 1, _AT][-1:]:
            millivolts = int.from_bytes(data[at : at + 2].tobytes(), "little")
    yield from holes.fill(end_s, at_the_end=True)
    planned_s = (device.planned_end - EPOCH).total_seconds() - origin_s
    report.stopped(
        end_s, volts=millivolts / 1_000, planned_end_s=None if device.planned_end == EPOCH else planned_s
    )
    if holes.lost_s > 0:
        said = about_files.SKIPPED_SOME_RECORDS(lost=holes.lost_s)
        report.fault(FaultKind.UNREADABLE, said, holes.lost_s)


def _decoded(data: Bytes, run: Indices, device: _Device, origin_s: int) -> Samples:
    """Records of one kind and size."""
    count = int(_sample_counts(run[:1], device)[0])
    payloads = np.lib.stride_tricks.sliding_window_view(data, run[0, _SIZE])[run[:, _AT]]
    if run[0, _KIND] == _ACTIVITY:
        counts = _twelve_bits(payloads, count)
        if device.turned:
            counts = counts[:, [1, 0, 2]] * np.array([1, -1, 1], np.int16)
    else:
        counts = np.ascontiguousarray(payloads[:, : count * 6]).view("<i2").reshape(-1, 3)
    time_s = ((run[:, _TIME, None] - origin_s) + np.arange(count) / device.rate_hz).ravel()
    return Samples(time_s, {"acc_g": _in_g(counts, device), "held": np.zeros(len(time_s), bool)})
