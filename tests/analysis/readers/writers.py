"""Device files written field by field from their specifications, sharing no code with the readers."""

import io
import struct
import zipfile
from datetime import datetime, timedelta
from functools import reduce
from operator import xor

import edfio
import numpy as np
import openpyxl

from tests.analysis.readers.helpers import START


def cwa(
    acc_g,
    *,
    gyr_dps=None,
    packed=True,
    true_hz=50.0,
    fractional=True,
    start=START,
    serial=70_001,
    battery=190,
    session=1,
    notes=b"",
):
    """Nominally at 50 Hz."""
    header = bytearray(1024)
    hardware = 0x17 if gyr_dps is None else 0x64
    struct.pack_into("<2sHBHIH", header, 0, b"MD", 1020, hardware, serial & 0xFFFF, session, serial >> 16)
    header[64:512] = notes.ljust(448)
    if gyr_dps is not None:  # 4096 to 1 g, and a range of 500 degrees a second
        size, layout, scales = 40, 0x62, 4 << 13 | 4 << 10
        data = np.round(np.hstack([gyr_dps * 32_768 / 500, acc_g * 4096])).astype("<i2")
    elif packed:
        size, layout, scales = 120, 0x30, 0
        counts = np.round(acc_g * 256).astype(np.int64)
        exponent = np.searchsorted([512, 1024, 2048], np.abs(counts).max(axis=1), side="right")
        x, y, z = (counts >> exponent[:, None] & 0x3FF).T
        data = (x | y << 10 | z << 20 | exponent << 30).astype("<u4")
    else:
        size, layout, scales = 80, 0x32, 0
        data = np.round(acc_g * 256).astype("<i2")
    blocks = [bytes(header)]
    for sequence, first in enumerate(range(0, len(data), size)):
        if fractional:
            at = start + timedelta(seconds=(first + 25) / true_hz)
            fraction = round(at.microsecond / 1e6 * 32_768)
            offset, fraction = 25 - fraction * 50 // 32_768, fraction | 0x8000
        else:
            second = int(np.ceil(first / true_hz))
            at, offset, fraction = start + timedelta(seconds=second), round(second * true_hz) - first, 0
        stamp = (
            (at.year - 2000) << 26
            | at.month << 22
            | at.day << 17
            | at.hour << 12
            | at.minute << 6
            | at.second
        )
        part = data[first : first + size]
        fields = (
            b"AX",
            508,
            fraction,
            session,
            sequence,
            stamp,
            scales,
            256,
            0,
            battery,
            0x49,
            layout,
            offset,
            len(part),
        )
        block = struct.pack("<2sHHIIIHHBBBBhH", *fields) + part.tobytes().ljust(480, b"\0")
        blocks.append(block + struct.pack("<H", -sum(struct.unpack("<255H", block)) & 0xFFFF))
    return b"".join(blocks)


def geneactiv(acc_g, *, rate_hz=50, page_starts_s=None, decimal="."):
    gains, offsets = (25_500, 25_000, 26_000), (400, -700, 1_200)
    rate = f"{rate_hz:.1f}".replace(".", decimal)
    lines = ["Device Identity", "Device Unique Serial Code:012345", "Device Type:GENEActiv  ", ""]
    lines += [
        "Configuration Info",
        f"Measurement Frequency:{rate} Hz",
        "Time Zone:GMT -03:30",
        "",
        "Calibration Data",
    ]
    for axis, gain, offset in zip("xyz", gains, offsets, strict=True):
        lines += [f"{axis} gain:{gain}", f"{axis} offset:{offset}"]
    lines += ["", "Memory Status", f"Number of Pages:{len(acc_g) // 300}", ""]
    raw = np.round((acc_g * gains + offsets) / 100).astype(int) & 0xFFF
    for number in range(len(acc_g) // 300):
        at = START + timedelta(seconds=page_starts_s[number] if page_starts_s else number * 300 / rate_hz)
        lines += ["Recorded Data", "Device Unique Serial Code:012345", f"Sequence Number:{number}"]
        lines += [f"Page Time:{at:%Y-%m-%d %H:%M:%S}:{at.microsecond // 1000:03}", "Unassigned:"]
        lines += [f"Temperature:29{decimal}5", "Battery voltage:4.1", "Device Status:Recording"]
        lines += [f"Measurement Frequency:{rate}"]
        lines += ["".join(f"{x:03X}{y:03X}{z:03X}FFC" for x, y, z in raw[number * 300 :][:300])]
    return "\r\n".join([*lines, ""]).encode()


def zipped(members, method=zipfile.ZIP_DEFLATED):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(zipfile.ZipInfo(name), content, method)
    return buffer.getvalue()


def twelve_bits(counts):
    digits = "".join(f"{value & 0xFFF:03x}" for x, y, z in counts.tolist() for value in (y, x, z))
    return bytes.fromhex(digits + "0" * (len(digits) % 2))


def record(kind, second, payload):
    unix = int((START - datetime(1970, 1, 1)).total_seconds()) + second
    body = struct.pack("<BBIH", 0x1E, kind, unix, len(payload)) + payload
    return body + bytes([~reduce(xor, body) & 0xFF])


def activity(acc_g, *, first_second=0, rate_hz=50, per_g=256, packed=False):
    """A record for each second."""
    seconds = np.round(acc_g * per_g).astype("<i2").reshape(-1, rate_hz, 3)
    return [
        record(0, at, twelve_bits(counts)) if packed else record(0x1A, at, counts.tobytes())
        for at, counts in enumerate(seconds, first_second)
    ]


def gt3x(members, *, rate_hz=50, serial="TAS1D00000001"):
    ticks = (START - datetime.min) // timedelta(microseconds=1) * 10
    info = [f"Serial Number: {serial}", "Device Type: Link", f"Sample Rate: {rate_hz}"]
    info += [f"Start Date: {ticks}", "TimeZone: -05:00:00"]
    members = {"log.bin": b"".join(members)} if isinstance(members, list) else members
    return zipped(members | {"info.txt": "\r\n".join(info)}, zipfile.ZIP_STORED)


def edf(
    acc_g,
    *,
    unit="mg",
    per_g=1000,
    labels=("Accelerometer_X", "Accelerometer_Y", "Accelerometer_Z"),
    wide=False,
):
    """Written by edfio, at 50 Hz beside a faster signal."""
    signal, kind = (edfio.BdfSignal, edfio.Bdf) if wide else (edfio.EdfSignal, edfio.Edf)
    signals = [signal(np.sin(np.arange(len(acc_g) * 4)), 200, label="ECG", physical_dimension="uV")]
    for label, values in zip(labels, acc_g.T, strict=False):
        span = (-4 * per_g, 4 * per_g)
        signals.append(signal(values * per_g, 50, label=label, physical_dimension=unit, physical_range=span))
    recording = edfio.Recording(startdate=START.date(), additional=["SW=1_SER=4242_TZ=+0200"])
    notes = [edfio.EdfAnnotation(1, None, "marker")]
    return kind(signals, recording=recording, starttime=START.time(), annotations=notes).to_bytes()


def xlsx(*sheets):
    book, buffer = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(buffer)
    return buffer.getvalue()
