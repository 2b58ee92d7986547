"""A recording as a list of poses: spans in which the trunk holds one direction, resting or walking.

A day has a few hundred. Which way is up, and which rests were in bed, are judged from them as a whole.
"""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from analysis.numerics.arrays import Floats, Indices, Mask, Signal
from analysis.prepare.axes import cosine
from analysis.prepare.calibration import Calibration
from analysis.prepare.resampled import Resampled, spread_g
from analysis.prepare.strides import Strides
from analysis.runtime.compiled import compiled
from analysis.signal.filters import unit

WITHIN_DEGREES = 12
SHORTEST_S, LONGEST_S = 20, 1200
TRIAL_S = 600
"""In a recording this short, every pose counts, however brief."""


@dataclass(frozen=True, eq=False)
class Poses:
    """In order, with the movements between them left out. All are worn throughout."""

    first: Indices
    end: Indices
    gravity: Signal
    """Unit vectors on the sensor's own axes."""
    shake_g: Signal
    """The liveliest second since the pose before."""
    hour: Floats
    """The time of day in the middle; NaN if the recording has no date."""

    def __len__(self) -> int:
        return len(self.first)

    def __getitem__(self, which: Mask | Indices | slice) -> "Poses":
        return Poses(*(column[which] for column in vars(self).values()))

    @property
    def seconds(self) -> Indices:
        return self.end - self.first

    @property
    def gap_s(self) -> Indices:
        """Since the pose before."""
        return self.first - np.append(self.first[:1], self.end[:-1])

    @property
    def night(self) -> Floats:
        """From 0 by day to 1 when nearly everyone is in bed; 0 without a date."""
        return np.nan_to_num(np.interp(self.hour, (5, 8, 20, 23), (1, 0, 0, 1)))

    def between(self, first: int, end: int) -> "Poses":
        return self[slice(*np.searchsorted(self.first, [first, end]))]


def find_poses(
    resampled: Resampled, worn: Mask, calibration: Calibration, strides: Strides, start: datetime | None
) -> Poses:
    parts, carried_g = [], 0.0
    for span, seconds in resampled.chunks():
        gravity = unit(calibration(seconds["mean"]))
        first = np.flatnonzero(_starts(gravity, worn[span], cosine(WITHIN_DEGREES)))
        end = np.append(first[1:], len(gravity))
        walked = np.diff(np.searchsorted(strides.second, span.start + np.append(first, len(gravity)))) > 0
        kept = worn[span][first] & ((end - first >= SHORTEST_S) | walked | (len(resampled) <= TRIAL_S))
        spread = spread_g(seconds)
        lively_g = np.maximum.reduceat(spread, first)
        # A pose's own first and last seconds are part of the movement beside it.
        before_g = np.maximum(
            spread[first], np.append(carried_g, np.where(kept, spread[end - 1], lively_g)[:-1])
        )
        since = np.append(0, np.flatnonzero(kept) + 1)
        shake_g = np.maximum.reduceat(np.append(before_g, 0), since)
        carried_g = float(shake_g[-1])
        mean = unit(np.add.reduceat(gravity, first)[kept])
        parts.append(
            (span.start + first[kept], span.start + end[kept], mean, shake_g[:-1].astype(np.float32))
        )
    first, end, mean, shake_g = (np.concatenate(column) for column in zip(*parts, strict=True))
    start_h = start.hour + start.minute / 60 if start else np.nan
    return Poses(first, end, mean, shake_g, (start_h + (first + end) / 7200) % 24)


@compiled
def _starts(gravity: Signal, worn: Mask, within: float) -> Mask:
    """The seconds that stray from the mean direction so far, and so start another pose."""
    starts = np.zeros(len(gravity), np.bool_)
    x = y = z = 0.0
    count = 0
    for i in range(len(gravity)):
        along = gravity[i, 0] * x + gravity[i, 1] * y + gravity[i, 2] * z
        strayed = worn[i] and along < within * np.sqrt(x * x + y * y + z * z)
        if i == 0 or strayed or worn[i] != worn[i - 1] or count == LONGEST_S:
            starts[i] = True
            x = y = z = 0.0
            count = 0
        x, y, z, count = x + gravity[i, 0], y + gravity[i, 1], z + gravity[i, 2], count + 1
    return starts
