"""What sets each maker's export apart from a plain table."""

import math
import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from analysis.errors import InputError
from analysis.messages import Message, about_devices, about_formats
from analysis.readers import channel_names
from analysis.readers.base import Unit
from analysis.readers.tables.headers import (
    apdm_labelled_names,
    apdm_names,
    opensignals_counts,
    opensignals_names,
)
from analysis.readers.tables.layout import Layout
from analysis.spreadsheets.cells import Order, parse_number, parse_offset, plain

_ORDERS: tuple[Order, ...] = ("dmy", "mdy", "ymd")
_GAP = r"[ \t,;:=\"]+"
_WEARER = r"^\W*(?:subject|patient|participant|resident)(?:[ _]?(?:code|id|name))? *[\t,;:=][ \"]*(\w.*)"
_NUMBER = r"(\d+(?:[.,]\d+)?)"


@dataclass(frozen=True)
class Vendor:
    """The patterns are searched for in the lines above the samples, ignoring case."""

    name: Message
    marker: str = ""
    looks_like: Callable[[Layout], bool] | None = None
    """For exports that have no titles."""
    columns: tuple[str, ...] = ()
    """Their names, if the file gives none."""
    names: Callable[[Layout], list[str]] | None = None
    """For a header that is not one row of names."""
    unit: Unit | None = None
    counts: Callable[[Layout], Sequence[tuple[float, float]]] = lambda layout: ()
    """For unsigned counts: the zero and the counts to 1 g of each model."""
    gyro_dps: float | None = None
    time_unit_s: float | None = None
    serial: str = rf"(?:serial(?: ?(?:number|no\.?|code))?|device ?id){_GAP}([\w-]*\d[\w-]*)"
    rate: str = (
        r"(?:(?:sampl\w+|measurement|output|update)[ _]?(?:rate|frequency)|^\W*(?:rate|fs|odr))"
        rf"(?: \(hz\))?{_GAP}{_NUMBER}(?![\d.,]* ?(?:khz|ms))"
    )
    starts: tuple[tuple[str, ...], ...] = (
        (rf"\bstart(?:ed|[ _]?time)?{_GAP}(\d[^:\n]{{5,}}\d:\d\d.*)",),
        (rf"^\W*(?:start[ _]?)?date{_GAP}(\d[^\n\t,;\"]+)", rf"^\W*start(?:[ _]?time)?{_GAP}(\d\d?:\d\d.*)"),
    )
    """Each way of writing the start, as the pieces of its date and time."""
    times_from_start: bool = False
    """The time column counts from the start in the titles, not from the first row."""
    offset: str = ""
    local_epoch: bool = False
    """Seconds since 1970 are by the device's own clock, not UTC."""
    device_clock: bool = False
    """The clock is known to ignore summer time."""
    two_accelerometers: bool = False
    ragged: bool = False
    """Some rows go on past the header, with the readings of slower sensors."""
    repeats_when_idle: bool = False
    omits_when_idle: str = ""
    sample_index: int | None = None
    """A column that numbers the samples, and skips those that were compressed away."""
    serial_in_name: str = ""
    limb: str | None = None
    site: str = ""
    """Where the titles say that the sensor was worn."""
    refusals: dict[str, Message] = field(default_factory=dict)


def _leading_number(layout: Layout, low: float, high: float) -> bool:
    return low < (parse_number(layout.rows[0][0]) or 0) < high


def _readings(layout: Layout, columns: slice) -> list[float]:
    numbers = (parse_number(cell.replace(",", ".")) for row in layout.rows[:30] for cell in row[columns])
    return [number for number in numbers if number is not None]


def _is_activpal(layout: Layout, width: int) -> bool:
    whole = all(count.is_integer() and 0 <= count < 1024 for count in _readings(layout, slice(-3, None)))
    return (
        whole
        and len(layout.names) == width
        and _leading_number(layout, 36_000, 80_000)
        and "." in layout.rows[-1][0].replace(",", ".")
    )


def _is_omgui(layout: Layout) -> bool:
    """Axivity's readings are whole multiples of 1/4096 g, printed with six decimals."""
    readings = _readings(layout, slice(1, 4)) if len(layout.names) > 3 else []
    multiples = all(abs(value * 4096 - round(value * 4096)) < 0.005 for value in readings)
    fine = any(not (value * 8).is_integer() for value in readings)
    return not any(layout.names) and multiples and fine and max(map(abs, readings)) <= 16


_ACTIVPAL = Vendor(
    about_formats.ACTIVPAL(),
    counts=lambda layout: ((127.0, 64.0), (511.0, 128.0)),
    device_clock=True,
    repeats_when_idle=True,
)

VENDORS = (
    Vendor(
        about_formats.ACTILIFE(),
        marker=r"created by actigraph",
        columns=("x", "y", "z"),
        unit="g",
        gyro_dps=1.0,
        rate=rf" at {_NUMBER} hz",
        starts=((rf"start date{_GAP}([^\n\t,;\"]+)", rf"start time{_GAP}([\d:.]+(?: [ap]m)?)"),),
        device_clock=True,
        repeats_when_idle=True,
        refusals={r"epoch period \(hh:mm:ss\)\W+(?!00:00:00)\d": about_devices.ACTILIFE_EPOCHS()},
    ),
    Vendor(
        about_formats.GENEACTIV(),
        marker=r"device type\W+geneactiv",
        columns=("time", "x", "y", "z", "light", "button", "temperature"),
        serial=rf"serial code{_GAP}0*(\d+)",
        unit="g",
        site=rf"device location code{_GAP}(.+)",
        offset=rf"time zone{_GAP}(gmt ?[+-][\d:]+)",
        device_clock=True,
    ),
    Vendor(
        about_formats.GULF_COAST(),
        marker=r"gcdataconcepts",
        columns=("time", "x", "y", "z"),
        time_unit_s=1.0,
        serial=r"\bSN: ?(\w+)",
        starts=((rf"start_time{_GAP}([\d-]+)", rf"start_time{_GAP}[\d-]+{_GAP}([\d:.]+)"),),
        ragged=True,
        times_from_start=True,
        local_epoch=True,
        device_clock=True,
        omits_when_idle=rf"deadband{_GAP}[1-9]",
    ),
    Vendor(
        about_formats.SHIMMER(),
        marker=r"shimmer|accel_(ln|wr)_x",
        serial=r"shimmer[_ ](\w{4})[_ ]",
        two_accelerometers=True,
    ),
    Vendor(about_formats.METAWEAR(), marker=r"epoch? \(ms\).*elapsed \(s\)|elapsed \(s\).*epoch? \(ms\)"),
    Vendor(
        about_formats.MOVELLA_DOT(),
        marker=r"sample ?time ?fine",
        unit="m/s2",
        gyro_dps=1.0,
        time_unit_s=1e-6,
    ),
    Vendor(
        about_formats.APDM(),
        marker=r"^\W*metadata\W.*acceleration ?x",
        names=apdm_labelled_names,
        unit="m/s2",
        gyro_dps=math.degrees(1),
    ),
    Vendor(about_formats.PHYPHOX(), marker=r"(?:\(s\).*acceleration|time \(s\)\W+) ?[xyz] \(m/s\^2\)"),
    Vendor(about_formats.SENSOR_LOGGER(), marker=r"seconds[_ ]elapsed"),
    Vendor(
        about_formats.POLAR(),
        marker=r"phone[ _]timestamp.*sensor[ _]timestamp",
        serial_in_name=r"polar_.*_([0-9a-f]{8})_\d{8}_",
        device_clock=True,
        refusals={r"\[(?-i:G)\]|\[dps\]|ecg|channel": about_devices.POLAR_OTHER_SENSOR()},
    ),
    Vendor(
        about_formats.OPENSIGNALS(),
        marker=r"opensignals text file",
        names=opensignals_names,
        counts=opensignals_counts,
        serial=r'"device name": ?"((?:\w\w:){5}\w\w)"',
        rate=rf'"sampling rate": ?{_NUMBER}',
        starts=((r'"date": ?"([\d-]+)', r'"time": ?"([\d:.]+)'),),
        device_clock=True,
    ),
    Vendor(
        about_formats.APDM(),
        marker=r"\bformat ?= ?\d(?s:.*)accelerometer|/acceleration/x",
        names=apdm_names,
        unit="m/s2",
        gyro_dps=math.degrees(1),
    ),
    Vendor(
        about_formats.EMPATICA_E4(),
        marker=r"^# empatica e4$",
        columns=("x", "y", "z"),
        counts=lambda layout: ((0.0, 64.0),),
        limb="wrist",
    ),
    Vendor(
        about_formats.ACTIVPAL(),
        marker=r"activitycode|cumulativestepcount|event type.*(?:duration|steps)",
        refusals={"": about_devices.ACTIVPAL_EVENTS()},
    ),
    replace(_ACTIVPAL, looks_like=partial(_is_activpal, width=4), columns=("time", "x", "y", "z")),
    replace(
        _ACTIVPAL,
        marker=r"uncompressed[ _]?sample[ _]?index",
        looks_like=partial(_is_activpal, width=5),
        columns=("time", "index", "x", "y", "z"),
        sample_index=1,
    ),
    Vendor(
        about_formats.OMGUI(),
        marker=r"accel-x \(g\), accel-y \(g\)",
        looks_like=_is_omgui,
        columns=("time", "x", "y", "z"),
        unit="g",
        local_epoch=True,
        device_clock=True,
    ),
)
_XSENS = Vendor(about_formats.XSENS(), unit="m/s2", gyro_dps=math.degrees(1), time_unit_s=1e-4)
PLAIN = Vendor(about_formats.TABLE())


@dataclass(frozen=True)
class Metadata:
    """What the lines above the samples say."""

    vendor: Vendor
    serial: str | None
    rate_hz: float | None
    start: str | None
    offset_s: int | None
    date_order: Order | None
    omits_when_idle: bool
    limb: str | None
    wearer: str | None


def _spelling(order: Order) -> str:
    """Matches a named format such as "dd.MM.yyyy"."""
    return r"(?:date format |\()" + r"[./ -]+".join(f"{letter}+" for letter in order)


def read_metadata(layout: Layout, file_name: str = "") -> Metadata:
    text = "\n".join(plain(line[:4_000]) for line in layout.titles)

    def find(pattern: str, within: str = text) -> str | None:
        found = re.search(pattern, within, re.IGNORECASE | re.MULTILINE) if pattern else None
        return (found[found.re.groups and 1] or found[0]).strip(' ,;\t"') if found else None

    vendor = next(
        (each for each in VENDORS if find(each.marker) or (each.looks_like and each.looks_like(layout))),
        PLAIN,
    )
    if find("mt manager"):
        vendor = _XSENS
    for pattern, message in vendor.refusals.items():
        if re.search(pattern, text, re.IGNORECASE):
            raise InputError(message)
    starts = ([find(pattern) or "" for pattern in pieces] for pieces in vendor.starts)
    return Metadata(
        vendor=vendor,
        serial=(find(vendor.serial) or find(vendor.serial_in_name, file_name) or "")[:64].upper() or None,
        rate_hz=parse_number(find(vendor.rate) or "", None),
        start=next((" ".join(pieces) for pieces in starts if all(pieces)), None),
        offset_s=parse_offset(find(vendor.offset) or ""),
        date_order=next((order for order in _ORDERS if find(_spelling(order))), None),
        omits_when_idle=bool(find(vendor.omits_when_idle)),
        limb=vendor.limb or channel_names.limb(find(vendor.site) or ""),
        wearer=find(_WEARER),
    )
