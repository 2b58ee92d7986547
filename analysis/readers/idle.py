"""Sensors that sleep while they lie still, and leave a hole or repeat their last reading."""

from collections.abc import Iterator

import numpy as np

from analysis.readers.sensor_file import Samples

_IDLE_AFTER_S = 2
_SHORTEST_HOLE_S = 0.5
_LONGEST_HOLE_S = 1_800
"""A longer hole is left missing, since the sensor may have been switched off."""


def repeat_last_reading(last: Samples, *, until_s: float, rate_hz: float, at_once: int) -> Iterator[Samples]:
    """Repeat a reading through the time that the device slept, a bounded piece at a time."""
    count = round((until_s - last.time_s[-1]) * rate_hz) - 1
    for first in range(0, count, at_once):
        steps = np.arange(first + 1, min(first + at_once, count) + 1)
        channels = {
            name: np.repeat(values[-1:], len(steps), axis=0) for name, values in last.channels.items()
        }
        yield Samples(last.time_s[-1] + steps / rate_hz, channels | {"held": np.ones(len(steps), bool)})


def mark_idle_repeats(pieces: Iterator[Samples], rate_hz: float) -> Iterator[Samples]:
    """ActiGraph writes idle sleep as the last reading over and over. A waking sensor has noise."""
    previous, run = np.full((1, 3), np.nan, np.float32), 0
    for piece in filter(len, pieces):
        acc, rows = piece.channels["acc_g"], np.arange(len(piece))
        differs = acc != np.concatenate([previous, acc[:-1]])
        runs = rows - np.maximum.accumulate(
            np.where(differs[:, 0] | differs[:, 1] | differs[:, 2], rows, -run - 1)
        )
        previous, run = acc[-1:], int(runs[-1])
        yield Samples(piece.time_s, piece.channels | {"held": runs >= round(_IDLE_AFTER_S * rate_hz)})


def fill_idle_gaps(pieces: Iterator[Samples], rate_hz: float, at_once: int) -> Iterator[Samples]:
    """With a dead band, a logger writes nothing while the reading stays the same."""
    last: Samples | None = None
    for piece in pieces:
        steps = np.diff(piece.time_s, prepend=last.time_s[-1] if last else np.inf)
        start = 0
        for hole in np.flatnonzero((steps > _SHORTEST_HOLE_S) & (steps < _LONGEST_HOLE_S)).tolist():
            if hole > start:
                yield (last := piece[start:hole])
            if last:
                yield from repeat_last_reading(
                    last, until_s=piece.time_s[hole], rate_hz=rate_hz, at_once=at_once
                )
            start = hole
        yield (last := piece[start:])
