"""Which columns of a table may hold the time and the sensors."""

import re
from dataclasses import dataclass
from itertools import pairwise

from analysis.errors import InputError
from analysis.messages import about_tables
from analysis.readers import channel_names
from analysis.readers.channel_names import AxisColumns, Sensor
from analysis.readers.sensor_file import NotSensorData
from analysis.readers.tables.layout import UNUSED, Layout, missing_axis_error
from analysis.spreadsheets.cells import is_date, parse_number, parse_stamp

_SUMMARY = re.compile(r"counts?|steps?|epoch|svm|enmo|vm|mets?|activity|events?|axis")
_OTHER_QUANTITY = re.compile(
    r"roll|pitch|yaw|heading|temp.*|humid.*|pressure|lat(itude)?|lon(gitude)?|alt(itude)?|speed|batt.*|light|lux"
    r"|heart|pulse"
)
_SOURCE = re.compile(r"sensor|device|id|node|imu")
_OTHER_SENSORS: dict[Sensor, str] = {
    "gyr": "gyroscope",
    "mag": "magnetometer",
    "gravity": "gravity",
    "quaternion": "orientation",
}
_PIECES_OF_TIME = (
    "year|yyyy|yy",
    "month|mon",
    "day|dd",
    "hours?|hr|hh|h",
    "minutes?|min|mm",
    "seconds?|sec|ss|s",
)


@dataclass(frozen=True)
class Columns:
    accelerations: list[AxisColumns]
    """The candidates, likeliest first."""
    others: dict[Sensor, AxisColumns]
    temperatures: list[int]
    stamps: tuple[int, ...]
    """The date and time: in one column, in two, or piece by piece from the year to the second."""
    counters: list[int]
    """Numbers that may be the time."""
    named: list[AxisColumns]
    """All the gyroscopes and magnetometers."""

    def beside(self, acceleration: AxisColumns, sensor: Sensor) -> AxisColumns | None:
        """That sensor of the device whose acceleration is used, if the table holds several devices."""
        site = channel_names.site(acceleration.label)
        found = [t for t in self.named if t.sensor == sensor and t not in self.accelerations]
        found = [t for t in found if channel_names.site(t.label) in (site, set())]
        alike = sorted(t.columns for t in self.accelerations if t.sensor == acceleration.sensor)
        if len(found) == len(alike) > 1:
            return sorted(found, key=lambda t: t.columns)[alike.index(acceleration.columns)]
        return found[0] if found else None

    def thermometer(self, acceleration: AxisColumns, names: list[str]) -> int | None:
        """The temperature of the device whose acceleration is used."""
        site = channel_names.site(acceleration.label)
        found = [column for column in self.temperatures if channel_names.site(names[column]) in (site, set())]
        alike = sorted(t.columns for t in self.accelerations if t.sensor == acceleration.sensor)
        if len(found) == len(alike):
            return found[alike.index(acceleration.columns)]
        return found[0] if found else None

    def groups(self) -> list[tuple[int, ...]]:
        """The columns of numbers, those of one sensor together."""
        sensors = [triple.columns for triple in (*self.accelerations, *self.others.values(), *self.named)]
        return sensors + [(column,) for column in (*self.counters, *self.temperatures)]


def find_columns(layout: Layout) -> Columns:
    found = channel_names.axis_columns(layout.names)
    stamps = _stamps(layout)
    _refuse_mixed_sensors(layout, stamps)
    taken = {*stamps, *(column for triple in found for column in triple.columns)}
    numeric = [
        c for c in range(min(len(layout.names), 60)) if c not in taken and _mostly_numbers(layout.column(c))
    ]
    numeric = [column for column in numeric if layout.names[column] != UNUSED]
    counters = [column for column in numeric if channel_names.is_time(layout.names[column])]
    if not counters and not stamps:
        counters = [column for column in numeric if _rises(layout.column(column))][:2]
        counters = counters if found else counters[: max(len(numeric) - 3, 0)]

    accelerations = [
        triple for sensor in ("acc", "unnamed", "linear") for triple in found if triple.sensor == sensor
    ]
    if not accelerations:
        accelerations = _by_position(layout, found, [column for column in numeric if column not in counters])
    taken |= {*counters, *(column for triple in accelerations for column in triple.columns)}
    warm = [c for c in numeric if c not in taken and channel_names.is_temperature(layout.names[c])]
    return Columns(
        accelerations=accelerations[:6],
        others={
            t.sensor: t for t in reversed(found) if t.sensor in _OTHER_SENSORS and t not in accelerations
        },
        temperatures=warm,
        stamps=stamps,
        counters=counters[:4],
        named=[t for t in found if t.sensor in ("gyr", "mag")][:24],
    )


def _refuse_mixed_sensors(layout: Layout, stamps: tuple[int, ...]) -> None:
    """A column that says whose each row is, and keeps changing between a few names."""
    for column, name in enumerate(layout.names[:60]):
        cells = layout.column(column)
        kinds = sorted(set(cells))
        if column in stamps or not 1 < len(kinds) < 10:
            continue
        if sum(one != other for one, other in pairwise(cells)) < max(len(layout.rows) / 3, 20):
            continue
        words = channel_names.words(name)
        if (words and all(map(_SOURCE.fullmatch, words))) or all(
            re.search(r"[^\W\d_]{3}", kind) for kind in kinds
        ):
            raise InputError(about_tables.MIXED_SENSORS(names=", ".join(kinds)[:80]))


def _mostly_numbers(cells: list[str]) -> bool:
    return sum(parse_number(cell) is not None for cell in cells[:9]) * 2 > len(cells[:9])


def _rises(cells: list[str]) -> bool:
    """Whether a column goes steadily up, as a clock does and no reading does for long."""
    values = [value for cell in cells if (value := parse_number(cell.replace(",", "."))) is not None]
    steps = [later - earlier for earlier, later in pairwise(values)]
    up, down = sum(step > 0 for step in steps), sum(step < 0 for step in steps)
    whole_seconds = bool(values) and not down and (values[0] > 1e9 or set(steps) == {0, 1})
    return whole_seconds or (up > 0.8 * len(steps) and down <= 0.05 * len(steps))


def _stamps(layout: Layout) -> tuple[int, ...]:
    times, days = [], []
    for column in range(min(len(layout.names), 60)):
        cells = layout.column(column)[:5]
        stamps = [stamp for cell in cells if (stamp := parse_stamp(cell))]
        if len(stamps) * 2 > len(cells):
            dated = any(is_date(stamp.day) for stamp in stamps)
            moving = len(set(layout.column(column)))
            if dated and moving == 1 and not stamps[0].seconds:
                days.append(column)  # a spreadsheet's date, shown with midnight
            times.append((moving, dated, -column))
        elif any(map(is_date, cells)) and (
            not _mostly_numbers(cells) or (len(set(cells)) == 1 and _names_a_date(layout.names[column]))
        ):
            days.append(column)
    if not times:
        pieces = [
            next(
                (column for column, name in enumerate(layout.names) if re.fullmatch(piece, name.lower())), -1
            )
            for piece in _PIECES_OF_TIME
        ]
        return () if -1 in pieces[3:] else (*(days[:1] if -1 in pieces else pieces[:3]), *pieces[3:])
    _, dated, column = max(times)
    return (-column,) if dated or not days else (days[0], -column)


def _names_a_date(name: str) -> bool:
    return bool({"date", "day", "datum", "fecha", "data", "jour"} & set(channel_names.words(name)))


def _by_position(layout: Layout, named: list[AxisColumns], free: list[int]) -> list[AxisColumns]:
    """Without telling names, any three neighbours may be the accelerometer. Gravity will show which."""
    sensors = {triple.sensor for triple in named}
    if "gyr" in sensors:
        gyroscope = next(triple for triple in named if triple.sensor == "gyr")
        if channel_names.words(gyroscope.label)[0] == "g" and not channel_names.degrees_per_unit(
            gyroscope.label
        ):
            return [AxisColumns("unnamed", gyroscope.columns, gyroscope.label)]  # gx may also mean g-force
    for sensor, what in _OTHER_SENSORS.items():
        if sensor in sensors:
            raise InputError(about_tables.HOLDS_ONLY[what]())
    if not named and 0 < len(axes := channel_names.lone_axes(layout.names)) < 3:
        raise missing_axis_error(axes)
    if any(_SUMMARY.fullmatch(word) for column in free for word in channel_names.words(layout.names[column])):
        raise summaries_error()
    free = [c for c in free if not any(map(_OTHER_QUANTITY.fullmatch, channel_names.words(layout.names[c])))]
    if len(free) < 3 or named:
        raise NotSensorData(about_tables.NO_ACCELERATION_COLUMNS())
    starts = [at for at in range(min(len(free) - 2, 6)) if free[at + 2] - free[at] == 2]
    return [
        AxisColumns("other", tuple(free[at : at + 3])) for at in sorted(starts, key=lambda at: at % 3) or [0]
    ]


def summaries_error() -> InputError:
    return InputError(about_tables.SUMMARIES())
