"""What a format's reader makes of one file, before its samples are repaired and joined to others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.faults import Fault, FaultKind
from analysis.messages import Message, Phrase, about_clock, about_devices, about_files
from analysis.numerics.arrays import Floats, Indices, Mask

EPOCH = datetime(1970, 1, 1)
FIRST_PLAUSIBLE_YEAR = 2005
_FLAT_BATTERY_V = 3.3
"""A lithium cell has next to nothing left, and these devices switch off at about 3.1 V."""
_ON_TIME_S = 60


class NotSensorData(InputError):
    """The file is of no kind that is read here. Beside a real recording it is clutter."""


@dataclass(frozen=True, eq=False)
class Samples:
    """Rows as the file has them. `channels` are named as in `Block`, with `held` as one flag a row."""

    time_s: Floats
    channels: dict[str, NDArray[Any]]

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, rows: slice | Mask | Indices) -> "Samples":
        return Samples(self.time_s[rows], {name: values[rows] for name, values in self.channels.items()})

    def at(self, time_s: Floats) -> "Samples":
        return Samples(time_s, self.channels)


def concatenated(pieces: Sequence[Samples]) -> Samples:
    if len(pieces) == 1:
        return pieces[0]
    return Samples(
        np.concatenate([piece.time_s for piece in pieces]),
        {name: np.concatenate([piece.channels[name] for piece in pieces]) for name in pieces[0].channels},
    )


@dataclass
class Report:
    """What a reader has to say. Complete once the samples have been read."""

    warnings: list[Message] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    battery_v: float | None = None
    planned_end_s: float | None = None
    """The stop that was set, on the time scale of the samples."""
    reaches_end: bool = False
    """The file has the length that it states, or reaches its planned stop."""

    def fault(self, kind: FaultKind, sentence: Message, seconds: float = 0.0) -> None:
        self.warnings.append(sentence)
        self.faults.append(Fault(kind, seconds))

    def skipped(self, count: int, said: Phrase, seconds: float) -> None:
        if count:
            self.fault(FaultKind.UNREADABLE, said(count=count, lost=seconds), seconds)

    def cut_off(self, sentence: Message) -> None:
        self.fault(FaultKind.CUT_OFF, sentence)

    def stopped(self, end_s: float, *, volts: float, planned_end_s: float | None) -> None:
        """Note how a device's recording ended. `volts` is 0 if the file has no reading."""
        short_s = None if planned_end_s is None else planned_end_s - end_s
        on_time = short_s is not None and abs(short_s) <= _ON_TIME_S
        if short_s is not None and short_s < -_ON_TIME_S:  # a stop left over from another recording
            planned_end_s = short_s = None
        self.battery_v = round(volts, 2) if 2 < volts < 5 else None
        self.planned_end_s, self.reaches_end = planned_end_s, self.reaches_end or on_time
        if 2 < volts < _FLAT_BATTERY_V and not on_time:
            said = (
                about_devices.FLAT_BEFORE_PLANNED_END(volts=volts, short=short_s)
                if short_s
                else about_devices.FLAT_EARLY(volts=volts)
            )
            self.fault(FaultKind.STOPPED_EARLY, said, short_s or 0.0)


@dataclass(eq=False)
class SensorFile:
    """One file. Nothing stays open until `samples` is iterated."""

    format: str
    clock: datetime | None
    """What the device's clock showed at time 0; with an offset only if the file gives one."""
    rate_hz: float
    samples: Iterator[Samples]
    first_s: float = 0.0
    serial: str | None = None
    channels: tuple[str, ...] = ()
    """Those beyond the acceleration."""
    report: Report = field(default_factory=Report)
    wall_clock: bool = False
    """The times may follow the changes to and from summer time."""
    expected_s: float = 0.0
    """A guess at the length, from the file's size."""
    idle_rate_hz: float | None = None
    """If a hole between rows means that the reading did not change, the rate at which to fill it."""
    may_sleep: bool = True
    limb: str | None = None
    wearer: str | None = None
    """The header's code for the person or, failing that, for the session. It is only compared."""
    width: int = 0
    """The number of columns; 0 for a device's own format."""
    preview: Sequence[str] = ()
    """A table's first lines, to show with a question."""


def clock_at(seconds: float) -> datetime:
    """The date and time that many seconds after 1970."""
    if not -2e10 < seconds < 2e11:
        raise InputError(about_clock.IMPOSSIBLE_DATES())
    return EPOCH + timedelta(seconds=seconds)


def with_offset(clock: datetime, offset_s: float | None) -> datetime:
    return clock if offset_s is None else clock.replace(tzinfo=timezone(timedelta(seconds=offset_s)))


def clock_change_s(wall: datetime, zone: tzinfo) -> float:
    """By how much clocks change at this wall time: above 0 in the skipped hour, below in the repeated one."""
    first, second = (wall.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return (second - first).total_seconds()


def stopped_clock_error() -> InputError:
    return InputError(about_clock.STOPPED())


def no_samples_error() -> InputError:
    return InputError(about_files.NO_SAMPLES())
