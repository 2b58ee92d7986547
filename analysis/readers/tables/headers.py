"""Exports that name their columns somewhere else than in one row above them."""

import json
import re
from dataclasses import dataclass
from datetime import UTC, datetime
from itertools import pairwise
from typing import Any

from analysis.errors import InputError
from analysis.messages import about_devices
from analysis.readers.tables.layout import UNUSED, Layout, split
from analysis.spreadsheets.cells import parse_number, parse_stamp

_OPENSIGNALS_AXIS = re.compile(r"([xyz])(acc|gyr|mag)|(acc|gyr|mag)[a-z]*[ _]?([xyz])", re.IGNORECASE)
_OPENSIGNALS_ACCELEROMETER = re.compile(r"xyz|[a-z]?acc[a-z]*", re.IGNORECASE)
_PLUX_RANGES_G = (("bitalino|accbit", None), (r"ban|\bgacc", 16.0), ("", 65_536 / 5_000))
"""The g across the converter's range. Each BITalino needs its own calibration, which gravity must give;
the wearables such as muscleBAN cover 8 g either way; biosignalsplux has 5,000 counts to 1 g in 16 bits."""
_APDM_LABELS = re.compile(r"monitor labels\s*=\s*:?(.*)", re.IGNORECASE)
_EMPATICA_WITHIN = 12


@dataclass(frozen=True)
class _PluxDevice:
    names: list[str]
    """Of its columns, from its sample counter on."""
    model: str
    """With the names of its accelerometer's channels, in lower case."""
    bits: set[int]
    """The resolutions of those channels."""


def opensignals_names(layout: Layout) -> list[str]:
    """A line of JSON describes each device. Their columns follow each other, with the channels last."""
    names: list[str] = []
    for device in _plux_devices(layout):
        names += [UNUSED, *device.names[1:]] if names else device.names
    if not any(name.endswith("acc z") for name in names):
        raise InputError(about_devices.OPENSIGNALS_NO_ACCELERATION())
    return names


def opensignals_counts(layout: Layout) -> list[tuple[float, float]]:
    """The zero and the counts to 1 g of each device's accelerometer, by its model and its resolution."""
    found = []
    for device in _plux_devices(layout):
        if len(device.bits) > 1:
            raise InputError(about_devices.OPENSIGNALS_MIXED_RESOLUTIONS())
        range_g = next(range_g for model, range_g in _PLUX_RANGES_G if re.search(model, device.model))
        found += [(2.0**bits / 2, 2.0**bits / range_g) for bits in device.bits if range_g]
    return found


def _plux_devices(layout: Layout) -> list[_PluxDevice]:
    try:
        text = next(line[line.index("{") :] for line in layout.titles if "{" in line)
        described = json.JSONDecoder().raw_decode(text)[0].values()
        devices: list[_PluxDevice] = []
        for number, device in enumerate(sorted(described, key=lambda each: each.get("position", 0)), 1):
            devices.append(_plux_device(device, number, with_extras=not any(each.bits for each in devices)))
    except (StopIteration, ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise InputError(about_devices.OPENSIGNALS_DAMAGED()) from error
    return devices


def _plux_device(device: dict[str, Any], number: int, *, with_extras: bool) -> _PluxDevice:
    model, sensors = device.get("device", ""), device.get("sensor") or device["column"][1:]
    names = ["time" if model == "android" else "sample number"]
    names += [UNUSED] * (len(device["column"]) - len(sensors) - 1 if "column" in device else 0)
    # A BITalino lists the resolution of every column, other devices only those of the channels.
    stated = [*[16] * len(sensors), *device.get("resolution", ())]
    axes, bits = iter("xyz"), set()
    for sensor, resolution in zip(sensors, stated[-len(sensors) :], strict=True):
        found = _OPENSIGNALS_AXIS.fullmatch(sensor)
        kind, axis = ((found[2] or found[3]).lower(), (found[1] or found[4]).lower()) if found else ("", "")
        if not found and _OPENSIGNALS_ACCELEROMETER.fullmatch(sensor):
            kind, axis = "acc", next(axes, "")
        if axis and kind == "acc":
            model += f" {sensor}"
            bits.add(resolution if resolution in range(1, 33) else 16)
        names.append(f"device {number} {kind} {axis}" if axis and (with_extras or kind == "acc") else UNUSED)
    return _PluxDevice(names, model.lower(), bits)


def apdm_labelled_names(layout: Layout) -> list[str]:
    """Each sensor repeats the same columns. The first column of an early row lists their sites, in order."""
    cells = [*(split(line, layout.delimiter)[0] for line in layout.titles), *layout.column(0)]
    listed = next((found[1] for cell in cells if (found := _APDM_LABELS.match(cell))), "")
    sites, names = listed.split(":"), []
    for at, name in enumerate(layout.names):
        sensor = layout.names[:at].count(name)
        names.append(f"{sites[sensor].strip()} {name}".strip() if sensor < len(sites) and at else name)
    return names


def apdm_names(layout: Layout) -> list[str]:
    """Three rows: each sensor's number and site, what it measures, and the axis."""
    rows = [split(line, layout.delimiter) + [""] * len(layout.names) for line in layout.titles]
    sites, measures, axes = (
        next(
            (row for row in reversed(rows) if any(re.match(pattern, cell, re.IGNORECASE) for cell in row)), []
        )
        for pattern in ("format ?=", "acceler", "z$")
    )
    if not (sites and measures and axes):
        return layout.names
    starts = [at for at, name in enumerate(measures) if name.lower().startswith("acceler")]
    if any("".join(axes[at : at + 3]).lower() != "xyz" or any(measures[at + 1 : at + 3]) for at in starts):
        raise InputError(about_devices.APDM_COLUMNS_CHANGED())
    names, site, measure = [], "", ""
    for at in range(len(layout.names)):
        if at in starts:
            end = next((start for start in starts if start > at), None)
            site = " ".join(sorted(filter(None, sites[at:end]), key=str.isdigit)[:1])
        measure = measures[at] or measure
        names.append(f"{site} {measure} {axes[at]}".strip())
    return names


def empatica_titles(head: bytes) -> tuple[int, bytes] | None:
    """Its first two rows look like samples, and hold the start and the rate in every column.

    Returns where they end in `head`, and the same facts as titles.
    """
    lines = head[:2_000].splitlines(keepends=True)[:_EMPATICA_WITHIN]
    filled = [(at, _thrice(line)) for at, line in enumerate(lines) if line.strip(b' \t\r\n,;"')]
    for (_, start), (at, rate) in pairwise(filled):
        unix_s, rate_hz = parse_number(start), parse_number(rate, "," if "," in rate else ".")
        if unix_s and 1e9 < unix_s < 4e9:
            start = f"{datetime.fromtimestamp(unix_s, UTC):%Y-%m-%d %H:%M:%S.%f}"
        if rate_hz and parse_stamp(start):
            titles = f"# Empatica E4\n# Start: {start} UTC\n# Sample rate: {rate_hz:g} Hz\n"
            return sum(map(len, lines[: at + 1])), titles.encode()
    return None


def _thrice(line: bytes) -> str:
    """The cell that a line holds three times, or nothing."""
    for delimiter in "\t;|,":
        cells = [cell for cell in split(line.decode(errors="replace").strip(), delimiter) if cell]
        if len(cells) == 3 and len({parse_number(cell) or cell for cell in cells}) == 1:
            return cells[0]
    return ""
