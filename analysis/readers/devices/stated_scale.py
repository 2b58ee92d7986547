"""Checks the scale that a device's own file states against gravity."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from analysis.files.streams import File
from analysis.readers.base import ReadOptions
from analysis.readers.scale import Scale, Values, correction_of_g
from analysis.readers.sensor_file import Samples, SensorFile

STRETCH_SAMPLES = 30_000
_MAX_STRETCHES = 160
"""Thirteen hours at 100 Hz. A sound file shows its scale in the first stretch."""


def open_with_checked_scale(
    reader: Callable[[File, ReadOptions], SensorFile], file: File, options: ReadOptions
) -> SensorFile:
    trial = reader(file, replace(options, block_samples=STRETCH_SAMPLES))
    scale = checked_scale(trial.samples, trial.rate_hz, options)
    part = reader(file, options)
    if scale.per_g == 1:
        return part
    part.report.warnings += [scale.warning] if scale.warning else []
    samples = (
        Samples(each.time_s, each.channels | {"acc_g": each.channels["acc_g"] / np.float32(scale.per_g)})
        for each in part.samples
    )
    return replace(part, samples=samples)


def checked_scale(pieces: Iterator[Samples], rate_hz: float, options: ReadOptions) -> Scale:
    """What turns these readings, which the file says are in g, into g. Raises `Question` if it is unclear."""
    return correction_of_g(islice(_stretches(pieces), _MAX_STRETCHES), rate_hz, options)


def _stretches(pieces: Iterator[Samples]) -> Iterator[Values]:
    waiting: list[Values] = []
    count = 0
    for piece in pieces:
        values = piece.channels["acc_g"].astype(np.float64)
        waiting.append(values[values.any(axis=1)])
        if (count := count + len(values)) >= STRETCH_SAMPLES:
            yield np.concatenate(waiting)
            waiting, count = [], 0
    if waiting:
        yield np.concatenate(waiting)
