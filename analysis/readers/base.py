"""What every reader is given and what it gives back."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime, tzinfo
from typing import Literal

import numpy as np

from analysis.faults import Fault
from analysis.messages import Message
from analysis.numerics.arrays import Floats, Signal
from analysis.spreadsheets.cells import DateOrder

Unit = Literal["g", "mg", "m/s2", "counts"]


@dataclass(frozen=True)
class ReadOptions:
    """What the file may not say. `start` wins over the file; the rest settles only what it leaves open."""

    zone: tzinfo = UTC
    """The home's zone, for a clock that names no offset."""
    start: datetime | None = None
    """The true time of the first sample; in `zone` if it has no offset."""
    rate_hz: float | None = None
    """For a table without times."""
    unit: Unit | None = None
    counts_per_g: float | None = None
    """The device's stored scale, for raw counts."""
    date_order: DateOrder | None = None
    need_start: bool = False
    """Ask for the start when the file has no date or an implausible one, instead of going on without."""
    block_samples: int = 1 << 17
    """The most samples that a block holds. Results do not depend on it."""


@dataclass(frozen=True, eq=False)
class Block:
    """Consecutive finite samples on the sensor's own axes. A gap is a jump in time, never zeros."""

    time_s: Floats
    """Elapsed seconds since the recording's first sample; strictly increasing, also across blocks."""
    acc_g: Signal
    gyr_dps: Signal | None = None
    mag: Signal | None = None
    temperature_c: Signal | None = None
    """One value a sample."""
    held: bool = False
    """The device slept for want of movement: these samples repeat its last reading."""


@dataclass(frozen=True)
class Ending:
    """What a recording says about its own end. None where the format does not say."""

    battery_v: float | None = None
    """The last reading among the samples."""
    planned_s: float | None = None
    """From the first sample to the stop that was set. A sensor is often taken back before that."""
    whole: bool | None = None
    """True if it has the length that it states or reaches its planned stop; False if it is cut off.

    Otherwise None: a `.cwa` cut on a block's edge, or a table cut between rows, looks like a shorter one.
    """

    @property
    def battery_percent(self) -> int | None:
        """To the nearest 10, by Axivity's curve for a lithium cell. Only a guide for other makers."""
        if self.battery_v is None:
            return None
        return round(float(np.interp(self.battery_v, (3.6, 3.9, 4.15), (0, 75, 100))) / 10) * 10


@dataclass(eq=False)
class Source:
    """An opened recording. Opening reads only the beginning; `blocks` can be consumed once."""

    format: str
    """In words, such as "Axivity AX3"."""
    start: datetime | None
    """The first sample as the device's clock showed it, with a fixed offset; None without a date."""
    blocks: Iterator[Block]
    serial: str | None = None
    warnings: list[Message] = field(default_factory=list)
    """Sentences for people. Complete once `blocks` is exhausted."""
    fraction_read: Callable[[], float] = lambda: 0.0
    """From 0 to 1, for progress."""
    close: Callable[[], None] = lambda: None
    """Releases open files, whether or not the blocks were read."""
    faults: list[Fault] = field(default_factory=list)
    """Complete once `blocks` is exhausted."""
    may_sleep: bool = True
    """False for a device that is known never to repeat a reading to save power."""
    limb: str | None = None
    """Such as "wrist", a key of `WORN_ON`, if the file says that the sensor was not on the trunk."""
    names_zone: bool = False
    """The file's own clock fixes the instant, by an offset or as Unix time, whatever the home's zone."""
    ending: Callable[[], Ending] = Ending
    """To be called once `blocks` is exhausted."""
