"""How each day was measured. Days of different setups are never compared."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from datetime import date
from typing import Literal

import numpy as np

from analysis.numerics.arrays import Floats, Indices, Mask
from analysis.trends.measures import Watched

SETUP_COLUMNS = ("analysis_version", "placement", "sensor", "thigh_s")
NAMED_COLUMNS = ("placement", "sensor")
SOLE_SENSOR_DAYS = 56
"""Where sensors change more often than this, their differences are already part of the usual."""

Cause = Literal["analysis", "placement", "sensor"]


@dataclass(frozen=True)
class SetupChange:
    date: date
    """The first valid day of the other setup."""
    what: Cause
    carried: bool = False
    """It came during a decline, so the usual from before it was carried across."""


@dataclass(frozen=True, eq=False)
class Setups:
    """Each array has an entry for each valid day. The numbers are labels, with no order."""

    days: Indices
    version: Indices
    placement: Indices
    sensor: Indices
    thigh: Mask
    daytime_rises: Mask
    """Whether the rises of the night's trips could be left out."""
    fresh_starts: tuple[int, ...] = ()
    """The days, as ordinals, on which a new sensor came and the figures changed with it."""

    @classmethod
    def of(cls, days: Indices, columns: Mapping[str, Floats]) -> "Setups":
        return cls(
            days,
            version=_carried_on(columns["analysis_version"]),
            placement=_carried_on(columns["placement"]),
            sensor=_carried_on(columns["sensor"]),
            thigh=columns["thigh_s"] > np.nan_to_num(columns["wear_s"]) / 2,
            daytime_rises=np.isfinite(columns["daytime_sit_to_stand"]),
        )

    def with_fresh_starts(self, dates: Iterable[date]) -> "Setups":
        return replace(self, fresh_starts=tuple(sorted({*self.fresh_starts, *map(date.toordinal, dates)})))

    def keys(self, measure: Watched | None = None) -> Indices:
        """Equal on the days that may be compared in this measure."""
        starts = np.searchsorted(self.fresh_starts, self.days, side="right")
        size = len(self.days) + 1
        keys: Indices = ((self.version * size + self.placement) * size + starts) * 4
        if measure and measure.needs_standing:
            keys += 2 * self.thigh
        return keys + self.daytime_rises if measure and measure.name == "sit_to_stand" else keys

    def changes(self) -> Iterator[SetupChange]:
        for at in np.flatnonzero(np.diff(self.keys())) + 1:
            day = date.fromordinal(int(self.days[at]))
            if self.version[at] != self.version[at - 1]:
                yield SetupChange(day, "analysis")
            else:
                yield SetupChange(
                    day, "placement" if self.placement[at] != self.placement[at - 1] else "sensor"
                )

    def new_sensors(self) -> Iterator[int]:
        """The positions at which a sensor that was never worn before replaces the only one in use."""
        for at in sorted(np.unique(self.sensor, return_index=True)[1].tolist())[1:]:
            if (self.sensor[max(at - SOLE_SENSOR_DAYS, 0) : at] == self.sensor[at - 1]).all():
                yield at


def _carried_on(values: Floats) -> Indices:
    """Numbers the values. An unknown one takes the last known value, or else the first."""
    known = np.isfinite(values)
    if not known.any():
        return np.zeros(len(values), np.int64)
    codes: Indices = np.unique(values[known], return_inverse=True)[1][np.maximum(np.cumsum(known) - 1, 0)]
    return codes
