"""Unisens 2.0, as movisens writes it: a folder whose `unisens.xml` lists a file for each signal."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime
from functools import partial
from itertools import chain
from xml.etree import ElementTree

import numpy as np

from analysis.errors import InputError
from analysis.files import limits
from analysis.files.streams import File
from analysis.messages import about_devices, about_files
from analysis.readers import channel_names
from analysis.readers.base import ReadOptions
from analysis.readers.devices.stated_scale import STRETCH_SAMPLES, checked_scale
from analysis.readers.scale import PER_G
from analysis.readers.sensor_file import NotSensorData, Report, Samples, SensorFile
from analysis.readers.tables.reader import open_lines
from analysis.readers.tables.rows import text_lines
from analysis.spreadsheets.cells import parse_number

DESCRIPTION = "unisens.xml"
_FORMAT = "movisens (unisens)"
_MAX_XML_BYTES = 1 << 20
_TYPES = {"int8": "i1", "uint8": "u1", "int16": "i2", "uint16": "u2", "int32": "i4", "uint32": "u4"}
_TYPES |= {"float": "f4", "double": "f8"}


def is_unisens(file: File) -> bool:
    """Whether a `unisens.xml` beside the file lists it."""
    return bool(file.beside(DESCRIPTION)) and file.name.rpartition("/")[2] in _listed(_description(file))


def open_unisens(file: File, options: ReadOptions) -> SensorFile:
    """The folder's acceleration stands for all of it."""
    name, root = file.name.rpartition("/")[2], _description(file)
    entry = next(filter(_is_acceleration, root.iterfind("{*}signalEntry")), None)
    if entry is None:
        raise InputError(about_devices.UNISENS_NO_ACCELERATION())
    if name != entry.get("id"):
        if file.beside(entry.get("id", "")):
            raise NotSensorData(about_devices.UNISENS_OTHER_SIGNAL())
        raise InputError(about_devices.UNISENS_LACKS_FILE(file=entry.get("id", "")[:60]))
    for each in _listed(root):
        file.companion(each)

    rate_hz, size = (parse_number(entry.get(key, "1")) for key in ("sampleRate", "lsbValue"))
    if not rate_hz or not size:
        raise _damaged()
    limits.check_rate(rate_hz)
    g_per_count = size / PER_G.get(channel_names.acceleration_unit(entry.get("unit", "")) or "g", 1.0)
    if (text_format := entry.find("{*}csvFileFormat")) is not None:
        header = text_format.get("separator", ";").join(f"acc {axis}" for axis in "xyz").encode() + b"\n"
        lines = text_lines(file)
        options = replace(options, rate_hz=rate_hz, counts_per_g=1 / abs(g_per_count))
        part = replace(open_lines(lambda size: chain([header], lines(size)), options), width=0)
    else:
        read = partial(_samples, file, entry, rate_hz)
        scale = checked_scale(read(g_per_count, STRETCH_SAMPLES, 1e9, Report()), rate_hz, options)
        report = Report([scale.warning] if scale.warning else [])
        samples = read(g_per_count / scale.per_g, options.block_samples, limits.MAX_G, report)
        part = SensorFile("", None, rate_hz, samples, report=report)
    custom = {each.get("key"): each.get("value", "") for each in root.iterfind(".//{*}customAttribute")}
    return replace(
        part,
        format=_FORMAT,
        clock=_start(root.get("timestampStart", "")),
        serial=custom.get("sensorSerialNumber", "")[:64] or None,
        limb=channel_names.limb(custom.get("sensorLocation", "")),
        wearer=custom.get("personId") or None,
        may_sleep=False,
    )


def _damaged() -> InputError:
    return InputError(about_devices.UNISENS_DAMAGED())


def _listed(root: ElementTree.Element) -> list[str]:
    return [DESCRIPTION, *(entry.get("id", "") for entry in root)]


def _description(file: File) -> ElementTree.Element:
    description = file.beside(DESCRIPTION)
    text = description.head(_MAX_XML_BYTES) if description else b""
    if b"<!ENTITY" in text.replace(b"\0", b""):
        raise _damaged()
    try:
        return ElementTree.fromstring(text)
    except (ElementTree.ParseError, LookupError, ValueError) as error:
        raise _damaged() from error


def _is_acceleration(entry: ElementTree.Element) -> bool:
    names = (entry.get("contentClass", ""), entry.get("id", "").partition(".")[0])
    named = any(name.lower() in ("acc", "acceleration") for name in names)
    return named and len(entry.findall("{*}channel")) == 3


def _start(text: str) -> datetime | None:
    try:
        return datetime.fromisoformat(text)
    except ValueError:
        return None


def _row_type(entry: ElementTree.Element) -> np.dtype:
    layout, kind = entry.find("{*}binFileFormat"), _TYPES.get(entry.get("dataType", "").lower())
    if layout is None or kind is None:
        raise InputError(about_devices.UNISENS_OTHER_KIND())
    order = ">" if layout.get("endianess", "").upper() == "BIG" else "<"  # the format's own spelling
    return np.dtype((order + kind, 3))


def _samples(
    file: File,
    entry: ElementTree.Element,
    rate_hz: float,
    g_per_count: float,
    at_once: int,
    most_g: float,
    report: Report,
) -> Iterator[Samples]:
    row, baseline = _row_type(entry), parse_number(entry.get("baseline", "0")) or 0.0
    done = lost = spare = 0
    for chunk in file.chunks(max(at_once, 1) * row.itemsize):
        count, spare = divmod(len(chunk), row.itemsize)
        counts = np.frombuffer(chunk, row, count)
        with np.errstate(over="ignore", invalid="ignore"):
            acc_g = ((counts - baseline) * g_per_count).astype(np.float32)
        piece = Samples(np.arange(done, done + count) / rate_hz, {"acc_g": acc_g})
        done += count
        written, sound = counts.any(axis=1), (np.abs(acc_g) < most_g).all(axis=1)
        file.zero_bytes += int(np.count_nonzero(~written)) * row.itemsize
        lost += int(np.count_nonzero(written & ~sound))
        yield piece if (written & sound).all() else piece[written & sound]
    report.skipped(lost, about_files.SKIPPED_SAMPLES, lost / rate_hz)
    if spare:
        report.cut_off(about_files.CUT_OFF_IN_SAMPLE())
