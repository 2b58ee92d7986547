"""European Data Format (Kemp et al. 1992), EDF+ (Kemp and Olivan 2003) and the 24-bit BDF.

A header in fixed-width text, then records of equal length that hold a stretch of each signal in turn.
Libraries map or load the whole file; this streams it, also from inside a zip.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import datetime

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.files import limits
from analysis.files.streams import File
from analysis.messages import about_devices, about_files
from analysis.numerics.arrays import Floats
from analysis.readers import channel_names
from analysis.readers.base import ReadOptions
from analysis.readers.scale import PER_G, NoGravity, Scale, Values, correction_of_g, find_scale
from analysis.readers.sensor_file import (
    EPOCH,
    Report,
    Samples,
    SensorFile,
    no_samples_error,
    with_offset,
)
from analysis.spreadsheets.cells import parse_date, parse_number, parse_offset

# Label, transducer, unit, physical and digital minimum and maximum, filter, samples a record.
_SIGNAL_FIELDS = (16, 80, 8, 8, 8, 8, 8, 80, 8)
_MAX_RECORD_BYTES = 32 << 20
_PROBE_SAMPLES = 40_000
_ONSET = re.compile(rb"([+-]\d{1,9}(?:\.\d+)?)\x14\x14")


@dataclass(frozen=True)
class _Signal:
    name: str
    """The label, with the unit in brackets."""
    at: int
    """Where it begins in a record, in bytes."""
    count: int
    gain: float
    offset: float


@dataclass(frozen=True)
class _Header:
    size: int
    width: int
    """Bytes a value."""
    records: int
    record_s: float
    record_bytes: int
    signals: list[_Signal]
    interrupted: bool

    def values(self, records: NDArray[np.uint8], signals: list[_Signal]) -> Values:
        out = np.empty((len(signals), len(records) * signals[0].count))
        for row, signal in zip(out, signals, strict=True):
            raw = np.ascontiguousarray(records[:, signal.at : signal.at + signal.count * self.width])
            if self.width == 2:
                digital = raw.view("<i2").ravel()
            else:
                digital = np.pad(raw.reshape(-1, 3), ((0, 0), (1, 0))).view("<i4").ravel() >> 8
            row[:] = digital * signal.gain + signal.offset
        return out.T


def is_edf(head: bytes) -> bool:
    dated = re.match(rb"([\d ]{2}\D[\d ]{2}\D..){2}", head[168:184])
    return head.startswith((b"0       ", b"\xffBIOSEMI")) and bool(dated)


def open_edf(file: File, options: ReadOptions) -> SensorFile:
    text = file.head(256).decode("latin-1")
    header = _header(file, text)
    sensors: dict[str, list[_Signal]] = {}
    for triple in reversed(channel_names.axis_columns([signal.name for signal in header.signals])):
        axes = [header.signals[column] for column in triple.columns]
        if _are_axes(axes):
            sensors[triple.sensor] = axes
    in_g = [
        signal
        for signal in header.signals
        if channel_names.acceleration_unit(signal.name) in ("g", "mg", "m/s2")
    ]
    if len(in_g) == 3 and "linear" not in sensors and _are_axes(in_g):
        # Labels are cut off after 16 letters, often before the axis, but the unit still tells.
        sensors.setdefault("acc", next((axes for axes in sensors.values() if set(axes) == set(in_g)), in_g))
    acc = sensors.get("acc") or sensors.get("unnamed")
    if acc is None:
        raise InputError(about_devices.EDF_NO_ACCELERATION())
    rate_hz = acc[0].count / header.record_s
    limits.check_rate(rate_hz)

    batches = _records(file, header, -(-_PROBE_SAMPLES // acc[0].count), Report())
    probe = next(filter(np.any, (header.values(records, acc) for records in batches)), np.empty((0, 3)))
    probe = probe[probe.any(axis=1)]
    named = channel_names.acceleration_unit(acc[0].name)
    if len(probe) < 2:
        raise no_samples_error()
    preview = [
        ", ".join(axis.name for axis in acc),
        *(", ".join(f"{value:.5g}" for value in row) for row in probe[:6]),
    ]
    try:
        scale = find_scale(probe, rate_hz, named=named, options=options, preview=preview)
    except NoGravity:  # unless it is there, and the header's ranges make it far too small
        per_g = PER_G.get(named or "g", 1.0)
        scale = correction_of_g([probe / per_g], rate_hz, options)
        if scale.per_g == 1:
            raise
        scale = replace(scale, per_g=scale.per_g * per_g)

    extras = {}
    if "gyr" in sensors and (factor := channel_names.degrees_per_unit(sensors["gyr"][0].name)):
        extras["gyr_dps"] = sensors["gyr"], factor
    if "mag" in sensors:
        extras["mag"] = sensors["mag"], 1.0
    report = Report([scale.warning] if scale.warning else [])
    # Bittium's Faros writes its serial number and its clock's offset into the recording's description.
    serial = re.search(r"[ _](?:SER|SN)=([^\W_]+)", text[88:168])
    offset = re.search(r"TZ=([+-]\d{4})", text[88:168])
    return SensorFile(
        format="EDF",
        clock=with_offset(_start(text), parse_offset(offset[1]) if offset else None),
        rate_hz=rate_hz,
        samples=_samples(file, header, acc, scale, extras, options, report),
        serial=serial[1] if serial else None,
        channels=tuple(extras),
        wearer=" ".join(word for word in text[8:88].split() if word != "X") or None,  # X stands for unknown
        report=report,
    )


def _are_axes(signals: list[_Signal]) -> bool:
    return all(
        0 < each.count == signals[0].count and np.isfinite(each.gain + each.offset) for each in signals
    )


def _damaged() -> InputError:
    return InputError(about_devices.EDF_DAMAGED())


def _header(file: File, text: str) -> _Header:
    count, record_s = int(parse_number(text[252:256]) or 0), parse_number(text[244:252]) or 0
    if count < 1 or not 0 < record_s < 1e6:
        raise _damaged()
    limits.check_columns(count)
    size, width = 256 * (count + 1), 3 if text.startswith("\xff") else 2
    table, at, fields = file.head(size).decode("latin-1"), 256, []
    for length in _SIGNAL_FIELDS:
        fields.append([table[at + length * each : at + length * (each + 1)].strip() for each in range(count)])
        at += length * count
    low, high, digital_low, digital_high, counts = np.array(
        [[parse_number(cell) for cell in fields[field]] for field in (3, 4, 5, 6, 8)], float
    )
    if not (counts >= 0).all() or not 0 < np.floor(counts).sum() * width < _MAX_RECORD_BYTES:
        raise _damaged()
    with np.errstate(all="ignore"):
        gains = (high - low) / (digital_high - digital_low)
        gains[~(np.abs(gains) + np.abs(low) + np.abs(digital_low) < 1e9)] = np.nan
        offsets = low - digital_low * gains
    signals, at = [], 0
    for label, unit, samples, gain, offset in zip(fields[0], fields[2], counts, gains, offsets, strict=True):
        signals.append(_Signal(f"{label} ({unit})", at, int(samples), float(gain), float(offset)))
        at += int(samples) * width
    records = int(parse_number(text[236:244]) or -1)
    return _Header(size, width, records, record_s, at, signals, text[192:197] in ("EDF+D", "BDF+D"))


def _start(text: str) -> datetime:
    """A date that is missing or made anonymous comes out as implausible, and so is asked for."""
    numbers = [int(number) for number in re.findall(r"[0-9]{1,2}", f"{text[168:176]} {text[176:184]}")]
    full = re.match(r"Startdate (\d\d-\w{3}-\d{4})", text[88:168])
    day = parse_date(full[1]) if full else None
    try:
        if day:
            return datetime(day.year, day.month, day.day, numbers[-3], numbers[-2], numbers[-1])
        date_of_month, month, year, hour, minute, second = numbers
        return datetime(year + (1900 if year >= 85 else 2000), month, date_of_month, hour, minute, second)
    except (IndexError, ValueError):
        return EPOCH


def _records(file: File, header: _Header, at_once: int, report: Report) -> Iterator[NDArray[np.uint8]]:
    """The count in the header is not trusted: a sensor whose battery dies never updates it."""
    at_once = max(min(at_once, _MAX_RECORD_BYTES // 4 // header.record_bytes), 1)
    done, spare = 0, 0
    for chunk in file.chunks(at_once * header.record_bytes, skip=header.size):
        count, spare = divmod(len(chunk), header.record_bytes)
        done += count
        if count:
            yield np.frombuffer(chunk, np.uint8, count * header.record_bytes).reshape(count, -1)
    if spare or done < header.records:
        report.cut_off(about_files.CUT_OFF_BEFORE_END())
    report.reaches_end = done == header.records


def _onsets_s(records: NDArray[np.uint8], notes: _Signal, width: int) -> Floats:
    """EDF+ begins each record's annotations with its time."""
    found = (
        _ONSET.match(row.tobytes()) for row in records[:, notes.at : notes.at + min(notes.count * width, 40)]
    )
    return np.array([float(onset[1]) if onset else np.nan for onset in found])


def _samples(
    file: File,
    header: _Header,
    acc: list[_Signal],
    scale: Scale,
    extras: dict[str, tuple[list[_Signal], float]],
    options: ReadOptions,
    report: Report,
) -> Iterator[Samples]:
    count = acc[0].count
    notes = next((signal for signal in header.signals if signal.name[1:].startswith("DF Annotations")), None)
    done, lost, first_s = 0, 0, 0.0
    for records in _records(file, header, options.block_samples // count, report):
        if notes and not done:
            first_s = float(np.nan_to_num(_onsets_s(records[:1], notes, header.width)[0]))
        starts_s = first_s + np.arange(done, done + len(records)) * header.record_s
        done += len(records)
        file.zero_bytes += int((~records.any(axis=1)).sum()) * header.record_bytes
        if notes and header.interrupted:
            starts_s = _onsets_s(records, notes, header.width)
            timed = np.isfinite(starts_s)
            lost += int((~timed).sum())
            records, starts_s = records[timed], starts_s[timed]
        if not (written := records.any(axis=1)).all():
            records, starts_s = records[written], starts_s[written]
        acc_g = scale.in_g(header.values(records, acc)).astype(np.float32, order="C")
        channels = {"acc_g": acc_g}
        for name, (signals, factor) in extras.items():
            nearest = np.arange(len(acc_g)) * signals[0].count // count  # it may have a rate of its own
            channels[name] = (header.values(records, signals)[nearest] * factor).astype(np.float32, order="C")
        yield Samples((starts_s[:, None] + np.arange(count) * (header.record_s / count)).ravel(), channels)
    report.skipped(lost, about_files.SKIPPED_RECORDS, lost * header.record_s)
