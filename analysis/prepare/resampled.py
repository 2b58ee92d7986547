"""The first pass: a recording resampled onto scratch files, with a summary of each second."""

import math
from collections.abc import Callable, Iterator
from functools import cached_property
from itertools import pairwise
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analysis.errors import InputError
from analysis.files.limits import SLOWEST_HZ
from analysis.messages import about_signal
from analysis.numerics.arrays import Indices, Mask, Signal
from analysis.prepare.batches import EXTRAS, Batch, in_whole_seconds
from analysis.prepare.disk_array import DiskArray
from analysis.prepare.resample import resample
from analysis.prepare.sampling import Sampling
from analysis.readers.base import Block, Source
from analysis.runtime.compiled import compiled
from analysis.runtime.read_ahead import read_ahead
from analysis.signal.window import RATE_HZ

COLLAPSED = 0.4
"""A second with less than this share of the usual number of samples is missing..."""
ENOUGH_SAMPLES = 19
"""...unless it has this many, which show steps and falls well enough."""

CHUNK_S = 3600
SLOW_HZ = 10
"""Enough for steps and breathing."""
COUNTS_PER_G = 2048  # 16 bits hold 16 g to half a milli-g, below any sensor's noise

SECOND = np.dtype([("mean", "f4", 3), ("variance", "f4", 3), ("temperature_c", "f4"), ("held", "f4")])
Seconds = NDArray[Any]
"""Rows of `SECOND`, before calibration and on the sensor's own axes."""
TEXTURE = np.dtype([("jolt", "f4"), ("noise", "f4", 3)])
"""Two more variances within a second: of the raw magnitude, and of each axis's means over `PARTS`."""
PARTS = 5


@compiled
def _pack(grid: Signal, summary: Signal, texture: Signal) -> NDArray[np.int16]:
    counts = np.empty(grid.shape, np.int16)
    values, packed = grid.reshape(-1), counts.reshape(-1)
    for i in range(len(values)):
        packed[i] = np.rint(min(max(values[i] * COUNTS_PER_G, -32767.0), 32767.0))
    for row in range(len(grid)):
        for axis in range(4):
            total = squares = part_squares = 0.0
            for first in range(0, RATE_HZ, RATE_HZ // PARTS):
                part = 0.0
                for column in range(first, first + RATE_HZ // PARTS):
                    value = np.float64(grid[row, column, axis])
                    part, squares = part + value, squares + value * value
                total, part_squares = total + part, part_squares + (part * PARTS / RATE_HZ) ** 2
            mean = total / RATE_HZ
            variance = max(squares - total * mean, 0.0) / (RATE_HZ - 1)
            if axis == 3:
                texture[row, 0] = variance
            else:
                summary[row, axis], summary[row, 3 + axis] = mean, variance
                texture[row, 1 + axis] = max(part_squares - PARTS * mean * mean, 0.0) / (PARTS - 1)
    return counts


@compiled
def _slowed(counts: NDArray[np.int16]) -> Signal:
    rows, samples, _ = counts.shape
    means = np.empty((rows, 3), np.float32)
    for row in range(rows):
        for axis in range(3):
            total = 0
            for sample in range(samples):
                total += counts[row, sample, axis]
            means[row, axis] = total * (1 / (samples * COUNTS_PER_G))
    return means


class Resampled:
    """Second `s` holds the samples from `s` up to `s + 1` seconds after the recording's first."""

    def __init__(self, scratch: Path | None = None) -> None:
        self.sampling = Sampling()
        self.present: Mask = np.zeros(0, np.bool_)
        """Which seconds hold signal."""
        self.collapsed_s = 0
        self.scratch = scratch
        self._acc = DiskArray(np.int16, (RATE_HZ, 4), scratch)
        self._seconds = DiskArray(SECOND, (), scratch)
        self._texture = DiskArray(TEXTURE, (), scratch)
        self._sampled = DiskArray(np.uint16, (), scratch)
        self._extras: dict[str, DiskArray] = {}

    def record(self, source: Source, progress: Callable[[float], None]) -> None:
        def tallied(block: Block) -> Block:
            self.sampling.add(block)
            return block

        batches = in_whole_seconds(tallied(block) for block in source.blocks if len(block.time_s))
        with read_ahead((batch, source.fraction_read()) for batch in batches) as read:
            for batch, fraction in read:
                self._store(batch)
                progress(fraction)
        rate_hz = self.sampling.rate_hz
        if not rate_hz:
            raise InputError(about_signal.NO_USABLE_RUN())
        if rate_hz < SLOWEST_HZ:
            raise InputError(about_signal.TOO_SLOW(rate=rate_hz))
        self.present = np.zeros(math.ceil(self.sampling.seconds - 1e-6), np.bool_)
        for span in _spans(0, len(self)):
            sampled = self._sampled.read(span.start, span.stop)
            self.present[span] = sampled >= min(COLLAPSED * rate_hz, ENOUGH_SAMPLES)
            if span.stop == len(self):  # the last second is rarely whole
                self.present[-1] = sampled[-1] > 0
            self.collapsed_s += int(np.count_nonzero(sampled) - np.count_nonzero(self.present[span]))

    def _store(self, batch: Batch) -> None:
        time_s, seconds, channels = batch.time_s, batch.seconds, batch.channels
        summary, texture = (np.empty((len(seconds), columns), np.float32) for columns in (8, 4))
        counts = _pack(resample(time_s, channels["acc_g"], seconds), summary, texture)
        middle = np.minimum(np.searchsorted(time_s, seconds + 0.5), len(time_s) - 1)
        summary[:, 6], summary[:, 7] = channels["temperature_c"][middle], channels["held"][middle]
        _scatter(self._acc, seconds, counts)
        _scatter(self._seconds, seconds, summary.view(SECOND)[:, 0])
        _scatter(self._texture, seconds, texture.view(TEXTURE)[:, 0])
        _scatter(self._sampled, seconds, batch.sampled)
        for name, dtype in EXTRAS.items():
            if name in channels:
                if name not in self._extras:
                    self._extras[name] = DiskArray(dtype, (RATE_HZ, 3), self.scratch)
                _scatter(self._extras[name], seconds, resample(time_s, channels[name], seconds)[:, :, :3])
            elif name in self._extras:
                self._extras.pop(name).close()  # a sensor that stops part-way is not used at all

    def __len__(self) -> int:
        return len(self.present)

    @cached_property
    def noise_g(self) -> float:
        """The spread of a second in which only the sensor's own noise shows."""
        floors_g = [
            float(np.quantile(spread, 0.1))
            for span, seconds in self.chunks()
            if len(spread := spread_g(seconds[::7])[self.present[span][::7] & (seconds["held"][::7] == 0)])
        ]
        return min(floors_g, default=np.inf)

    def has(self, name: str) -> bool:
        return name in self._extras

    def acceleration(self, first: int, end: int) -> Signal:
        """Three axes and the raw peak, in g: `(samples, 4)`."""
        signal: Signal = self._acc.read(first, end).reshape(-1, 4) * np.float32(1 / COUNTS_PER_G)
        return signal

    def slow_acceleration(self, first: int, end: int) -> Signal:
        """Three axes at `SLOW_HZ`, in g."""
        return _slowed(self._acc.read(first, end).reshape(-1, RATE_HZ // SLOW_HZ, 4))

    def extra(self, name: str, first: int, end: int) -> Signal:
        return self._extras[name].read(first, end).reshape(-1, 3).astype(np.float32)

    def seconds(self, first: int, end: int) -> Seconds:
        return self._seconds.read(first, end)

    def texture(self, first: int, end: int) -> NDArray[Any]:
        return self._texture.read(first, end)

    def chunks(self, first: int = 0, end: int | None = None) -> Iterator[tuple[slice, Seconds]]:
        """The summaries, a few hours at a time."""
        for span in _spans(first, len(self) if end is None else end):
            yield span, self.seconds(span.start, span.stop)

    def close(self) -> None:
        for array in (self._acc, self._seconds, self._texture, self._sampled, *self._extras.values()):
            array.close()


def spread_g(seconds: Seconds) -> Signal:
    """How much each second moves: the standard deviation over all three axes."""
    x, y, z = seconds["variance"].T  # far quicker than a sum along so short an axis
    spread: Signal = np.sqrt(x + y + z)
    return spread


def _spans(first: int, end: int) -> Iterator[slice]:
    return (slice(start, min(start + 6 * CHUNK_S, end)) for start in range(first, end, 6 * CHUNK_S))


def _scatter(array: DiskArray, seconds: Indices, rows: NDArray[Any]) -> None:
    starts = np.flatnonzero(np.diff(seconds, prepend=-2) > 1).tolist()
    for start, end in pairwise([*starts, len(seconds)]):
        array.write(int(seconds[start]), rows[start:end])
