"""Axivity AX3 and AX6 `.cwa`, after Open Movement's "AX Device Technical Documentation".

A 1024-byte header, then 512-byte blocks, each with a checksum and the clock's time at one of its samples.
"""

import struct
from collections.abc import Iterator
from typing import Any
from urllib.parse import parse_qsl

import numpy as np
from numpy.typing import NDArray

from analysis.files import limits
from analysis.files.streams import File
from analysis.messages import about_files
from analysis.numerics.arrays import Floats, Indices, Mask, Signal
from analysis.readers import channel_names
from analysis.readers.base import ReadOptions
from analysis.readers.sensor_file import Report, Samples, SensorFile, clock_at, no_samples_error
from analysis.runtime.compiled import compiled

_BLOCK = np.dtype(
    [
        ("magic", "S2"),
        ("length", "<u2"),
        ("fraction", "<u2"),
        ("session", "<u4"),
        ("sequence", "<u4"),
        ("stamp", "<u4"),
        ("scales", "<u2"),
        ("temperature", "<u2"),
        ("events", "u1"),
        ("battery", "u1"),
        ("rate", "u1"),
        ("layout", "u1"),
        ("offset", "<i2"),
        ("count", "<u2"),
        ("data", "V480"),
        ("checksum", "<u2"),
    ]
)
_PACKED = 0x30
# Samples that fit in a block, by layout: axes in the top half of the byte, bytes an axis in the bottom.
_CAPACITY = np.zeros(256, np.int64)
_CAPACITY[[_PACKED, 0x32, 0x62, 0x92]] = 120, 80, 40, 26
_AX6 = 0x64
# Days since 1970, by a stamp's six bits of year and four of month.
_MONTH_STARTS = (np.datetime64("1999-12") + np.add.outer(12 * np.arange(64), np.arange(16))).ravel()
_MONTH_STARTS = _MONTH_STARTS.astype("datetime64[D]").astype(np.int64)

Blocks = NDArray[Any]


def is_cwa(head: bytes) -> bool:
    """By its header or, should that be damaged, by a data block."""
    return head.startswith(b"MD\xfc\x03") or any(
        head.startswith(b"AX\xfc\x01", at) for at in range(1024, len(head), 512)
    )


def open_cwa(file: File, options: ReadOptions) -> SensorFile:
    header = file.head(1024).ljust(1024, b"\0")
    first = next(_valid_blocks(file, 256, Report()), None)
    if first is None:
        raise no_samples_error()
    blocks = _fields(first)
    rate_hz = float(_nominal_hz(blocks)[0])
    limits.check_rate(rate_hz)
    axes = int(blocks["layout"][0]) >> 4
    origin_s = int(_stamps_s(blocks["stamp"])[0][0])
    hardware, low, _, high = struct.unpack_from("<BHIH", header, 4)
    number = low | (0 if high == 0xFFFF else high) << 16
    session = int(blocks["session"][0])
    has_header = header.startswith(b"MD")
    # OmGui keeps its form's fields here as a URL's query: _sc is the subject's code and _p the site.
    notes = dict(parse_qsl(header[64:512].strip(b" \0\xff").decode("latin-1"))) if has_header else {}
    report = Report()
    return SensorFile(
        format="Axivity AX6" if hardware == _AX6 or axes > 3 else "Axivity AX3",
        clock=clock_at(origin_s),
        rate_hz=rate_hz,
        samples=_samples(file, options, origin_s, _planned_end_s(header), report),
        first_s=float(_timing(blocks[:3], origin_s)[0][0]),
        serial=str(number) if has_header and number not in (0, 0xFFFF) else None,
        channels=("gyr_dps", "mag")[: axes // 3 - 1],
        report=report,
        may_sleep=False,
        limb=channel_names.limb(notes.get("_p", "")),
        wearer=notes.get("_sc", "").strip() or (f"session {session}" if session else None),
    )


def _planned_end_s(header: bytes) -> int | None:
    """A sensor that is to record for ever has no real date here."""
    seconds, real = _stamps_s(np.frombuffer(header, "<u4", 1, 17))
    return int(seconds[0]) if real[0] and header.startswith(b"MD") else None


def _fields(rows: NDArray[np.uint16]) -> Blocks:
    return rows.view(_BLOCK)[:, 0]


def _nominal_hz(blocks: Blocks) -> Floats:
    return np.ldexp(3200.0, (blocks["rate"] & 0x0F).astype(np.int32) - 15)  # type: ignore[no-any-return]


def _stamps_s(packed: NDArray[np.uint32]) -> tuple[Indices, Mask]:
    """Seconds since 1970 of YYYYYYMM MMDDDDDh hhhhmmmm mmssssss, and which of them are real dates."""
    bits = packed.astype(np.int64)
    month, day = bits >> 22 & 15, bits >> 17 & 31
    hour, minute, second = bits >> 12 & 31, bits >> 6 & 63, bits & 63
    real = (month >= 1) & (month <= 12) & (day >= 1) & (hour < 24) & (minute < 60) & (second < 60)
    return (_MONTH_STARTS[bits >> 22] + day - 1) * 86_400 + hour * 3_600 + minute * 60 + second, real


def _valid_blocks(file: File, at_once: int, report: Report) -> Iterator[NDArray[np.uint16]]:
    """The data blocks that pass every check, as rows of 256 words."""
    axes, lost, block_s, cut = 0, 0, 0.0, False
    for chunk in file.chunks(512 * at_once, skip=1024):
        cut = len(chunk) % 512 > 0
        rows = np.frombuffer(chunk, "<u2", len(chunk) // 512 * 256).reshape(-1, 256)
        blocks = _fields(rows)
        intact = (rows.sum(axis=1, dtype=np.uint16) == 0) & (blocks["length"] == 508)
        data = intact & (blocks["magic"] == b"AX") & (blocks["count"] > 0)
        sound = data & (blocks["count"] <= _CAPACITY[blocks["layout"]]) & _stamps_s(blocks["stamp"])[1]
        if not axes and sound.any():
            first = blocks[sound][:1]
            axes, block_s = first["layout"][0] >> 4, float(first["count"][0] / _nominal_hz(first)[0])
        sound &= blocks["layout"] >> 4 == axes
        if not sound.all():
            # Blocks of another kind, and flash that was never written, held no samples to lose.
            rest = rows[~sound & (data | ~intact)]
            written = (rest != 0).any(axis=1)
            file.zero_bytes += 512 * int((~written).sum())
            lost += int((written & (rest != 0xFFFF).any(axis=1)).sum())
            rows = rows[sound]
        if len(rows):
            yield rows
    report.skipped(lost, about_files.SKIPPED_BLOCKS, lost * block_s)
    if cut:
        report.cut_off(about_files.CUT_OFF_IN_BLOCK())


def _timing(blocks: Blocks, origin_s: int) -> tuple[Floats, Floats]:
    """When each block starts and its sample spacing. Both need the two blocks that follow to be final.

    The sensor runs up to a few percent off its nominal rate, so the spacing comes from the clock.
    """
    nominal_s = 1 / _nominal_hz(blocks)
    count = blocks["count"].astype(np.float64)
    fraction_s = np.where(blocks["fraction"] & 0x8000, (blocks["fraction"] & 0x7FFF) / 32_768, 0.0)
    # The firmware moved the index back to the whole second, for readers that know of no fraction.
    anchor = blocks["offset"] + np.floor(fraction_s / nominal_s)
    anchor_s = _stamps_s(blocks["stamp"])[0] - origin_s + fraction_s
    follows = np.diff(blocks["sequence"]) == 1

    measured_s = np.diff(anchor_s) / np.maximum(count[:-1] + np.diff(anchor), 0.5)
    step_s = nominal_s.copy()
    np.copyto(step_s[:-1], measured_s, where=follows & (np.abs(measured_s / nominal_s[:-1] - 1) < 0.1))
    start_s = anchor_s - anchor * step_s

    length_s, expected_s = np.diff(start_s), (count * nominal_s)[:-1]
    unbroken = follows & (length_s > expected_s / 2) & (length_s < expected_s + 1)
    np.copyto(step_s[:-1], length_s / count[:-1], where=unbroken)
    return start_s, step_s


def _samples(
    file: File, options: ReadOptions, origin_s: int, end_s: int | None, report: Report
) -> Iterator[Samples]:
    waiting = np.empty((0, 256), np.uint16)
    for rows in _valid_blocks(file, max(options.block_samples // 120, 1), report):
        rows = np.concatenate([waiting, rows])
        waiting = rows[-2:]
        if len(rows) > 2:
            yield _decoded(rows, len(rows) - 2, origin_s)
    if len(waiting):
        yield _decoded(waiting, len(waiting), origin_s)
        last = _fields(waiting)[-1:]
        level = int(last["battery"][0])
        report.stopped(
            int(_stamps_s(last["stamp"])[0][0]) - origin_s,
            # The byte is the converter's 10-bit reading less 512.
            volts=(512 + level) * 6 / 1024 if level else 0,
            planned_end_s=None if end_s is None else end_s - origin_s,
        )


def _decoded(rows: NDArray[np.uint16], ready: int, origin_s: int) -> Samples:
    start_s, step_s = _timing(_fields(rows), origin_s)
    blocks = _fields(rows)[:ready]
    count = blocks["count"].astype(np.int64)
    total, axes = int(count.sum()), int(blocks["layout"][0]) >> 4
    time_s = np.empty(total)
    _spread(start_s, step_s, count, time_s)

    packed = blocks["layout"] == _PACKED
    words = rows.ravel()[15:-1].view(np.int32)  # block n's packed samples begin at word 128 n

    def sensor(first_axis: int, unit: Floats) -> Signal:
        values = np.empty((total, 3), np.float32)
        _unpack(
            rows.view(np.int16),
            words,
            packed,
            count,
            axes,
            first_axis,
            unit.astype(np.float32),
            values.ravel(),
        )
        return values

    scales = blocks["scales"].astype(np.int32)
    acc_unit_g = np.ldexp(1.0, -8 - np.where(packed, 0, scales >> 13))
    channels = {"acc_g": sensor(0 if axes == 3 else 3, acc_unit_g)}
    if axes > 3:
        gyro_range = scales >> 10 & 7
        channels["gyr_dps"] = sensor(0, np.ldexp(8000 / 32_768, -np.where(gyro_range, gyro_range, 2)))
    if axes > 6:
        channels["mag"] = sensor(6, np.full(ready, 1 / 16))
    celsius = (blocks["temperature"] & 0x3FF) * (75 / 256) - 50
    channels["temperature_c"] = np.repeat(celsius.astype(np.float32), count)
    return Samples(time_s, channels)


@compiled
def _spread(start_s: Floats, step_s: Floats, count: Indices, time_s: Floats) -> None:
    at = 0
    for block in range(len(count)):
        out = time_s[at : at + count[block]]
        for sample in range(len(out)):
            out[sample] = start_s[block] + sample * step_s[block]
        at += len(out)


@compiled
def _unpack(
    halves: NDArray[np.int16],
    words: NDArray[np.int32],
    packed: Mask,
    count: Indices,
    axes: int,
    first: int,
    unit: Signal,
    values: Signal,
) -> None:
    at = 0
    for block in range(len(count)):
        out = values[at : at + 3 * count[block]]
        if packed[block]:
            _unpack_words(words[128 * block :], unit[block], out)
        else:
            data = halves[block, 15 + first :]
            for sample in range(count[block]):
                for axis in range(3):
                    out[3 * sample + axis] = data[sample * axes + axis] * unit[block]
        at += len(out)


@compiled
def _unpack_words(words: NDArray[np.int32], unit: np.float32, out: Signal) -> None:
    """eezzzzzz zzzzyyyy yyyyyyxx xxxxxxxx. Kept in 32 bits, so that it runs on several samples at once."""
    for sample in range(len(out) // 3):
        word = words[sample]
        scale = unit * np.float32(np.int32(1 << (word >> 30 & 3)))
        out[3 * sample] = np.float32(np.int32(word << 22) >> 22) * scale
        out[3 * sample + 1] = np.float32(np.int32(word << 12) >> 22) * scale
        out[3 * sample + 2] = np.float32(np.int32(word << 2) >> 22) * scale
