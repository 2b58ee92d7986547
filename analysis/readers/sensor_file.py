"""What a format's reader makes of one file, before its samples are repaired and joined to others."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.faults import Fault, FaultKind
from analysis.numerics.arrays import Floats, Indices, Mask
from analysis.words import counted, duration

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

    warnings: list[str] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)
    battery_v: float | None = None
    planned_end_s: float | None = None
    """The stop that was set, on the time scale of the samples."""
    reaches_end: bool = False
    """The file has the length that it states, or reaches its planned stop."""

    def fault(self, kind: FaultKind, sentence: str, seconds: float = 0.0) -> None:
        self.warnings.append(sentence)
        self.faults.append(Fault(kind, seconds))

    def skipped(self, count: int, thing: str, seconds: float) -> None:
        if count:
            said = f"{counted(count, 'unreadable ' + thing)} ({duration(seconds)}) {were(count)} skipped."
            self.fault(FaultKind.UNREADABLE, said, seconds)

    def cut_off(self, where: str) -> None:
        self.fault(FaultKind.CUT_OFF, f"The file is cut off {where}. Everything before that was kept.")

    def stopped(self, end_s: float, *, volts: float, planned_end_s: float | None) -> None:
        """Note how a device's recording ended. `volts` is 0 if the file has no reading."""
        short_s = None if planned_end_s is None else planned_end_s - end_s
        on_time = short_s is not None and abs(short_s) <= _ON_TIME_S
        if short_s is not None and short_s < -_ON_TIME_S:  # a stop left over from another recording
            planned_end_s = short_s = None
        self.battery_v = round(volts, 2) if 2 < volts < 5 else None
        self.planned_end_s, self.reaches_end = planned_end_s, self.reaches_end or on_time
        if 2 < volts < _FLAT_BATTERY_V and not on_time:
            when = f"{duration(short_s)} before its planned end" if short_s else "early"
            said = (
                f"The battery was flat ({volts:.1f} V), so the sensor stopped {when}. Charge or replace it."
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
        raise InputError("The file's dates are impossible, so it is damaged. Copy or export it again.")
    return EPOCH + timedelta(seconds=seconds)


def with_offset(clock: datetime, offset_s: float | None) -> datetime:
    return clock if offset_s is None else clock.replace(tzinfo=timezone(timedelta(seconds=offset_s)))


def clock_change_s(wall: datetime, zone: tzinfo) -> float:
    """By how much clocks change at this wall time: above 0 in the skipped hour, below in the repeated one."""
    first, second = (wall.replace(tzinfo=zone, fold=fold).utcoffset() or timedelta() for fold in (0, 1))
    return (second - first).total_seconds()


def were(count: int) -> str:
    return "was" if count == 1 else "were"


def stopped_clock_error() -> InputError:
    return InputError("The file's time stops while its rows go on. Check the sensor's clock.")


def no_samples_error() -> InputError:
    return InputError(
        "The file holds no usable samples. Check that the sensor was started, "
        "and copy or export the file again."
    )
