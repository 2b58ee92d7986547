"""What the raw samples say about themselves: rate, resolution, gaps and mean magnitude."""

import math
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analysis.numerics.arrays import Floats, Indices, Signal
from analysis.prepare.resample import MAX_GAP_S
from analysis.readers.base import Block
from analysis.runtime.compiled import compiled

_BIN_S = 0.0005
_ENOUGH_CHANGES = 20_000
_COARSEST_G = 1 / 16
_PARTS_OF_G, _WILDEST_G = 2.0**24, 2.0**16
_BINS = round(MAX_GAP_S / _BIN_S) + 2  # a histogram of the time between samples; the last bin is gaps


@compiled
def _total_magnitude_g(values: Signal) -> float:
    """Of x, y, z, x, y, z... It is added up in whole numbers, which can be done several at a time."""
    total = 0
    for i in range(len(values) // 3):
        x, y, z = values[3 * i], values[3 * i + 1], values[3 * i + 2]
        total += int(min(math.sqrt(x * x + y * y + z * z), _WILDEST_G) * _PARTS_OF_G)
    return total / _PARTS_OF_G


@compiled
def _common_bin(time_s: Floats) -> int:
    """The bin that holds every spacing, as in most of a device's blocks; else 0."""
    later, column, others = time_s[1:], int((time_s[1] - time_s[0]) * (1 / _BIN_S) + 0.5), 0
    for i in range(len(later)):
        others += int((later[i] - time_s[i]) * (1 / _BIN_S) + 0.5) != column
    return 0 if others or column >= _BINS - 2 else column


@compiled
def _tally(time_s: Floats, before_s: float, spacings: Indices, spent_s: Floats) -> float:
    """Add to the histogram, and return the time in gaps."""
    gaps_s = run_s = 0.0
    column = run = 0  # a run of like spacings is added up before it touches the histogram, which is slow
    inner = _common_bin(time_s) if len(time_s) > 1 else 0
    if inner:
        spacings[inner] += len(time_s) - 1
        spent_s[inner] += time_s[-1] - time_s[0]
        time_s = time_s[:1]
    for i in range(len(time_s)):
        spacing, before_s = time_s[i] - before_s, time_s[i]
        if spacing > MAX_GAP_S:
            spacings[-1] += 1
            gaps_s += spacing
        elif spacing > 0:
            now = int(spacing * (1 / _BIN_S) + 0.5)
            if now != column:
                spacings[column] += run
                spent_s[column] += run_s
                column, run, run_s = now, 0, 0.0
            run, run_s = run + 1, run_s + spacing
    spacings[column] += run
    spent_s[column] += run_s
    return gaps_s


@compiled
def _note_changes(acc_g: Signal, before_g: Signal, changes_g: Signal, count: int) -> int:
    """Fill `changes_g` from `count` on with the sizes of an axis's changes, and return the new count."""
    for i in range(len(acc_g)):
        for axis in range(3):
            if count == len(changes_g):
                return count
            change, before_g[axis] = abs(acc_g[i, axis] - before_g[axis]), acc_g[i, axis]
            if change > 0:
                changes_g[count], count = change, count + 1
    return count


@dataclass
class Sampling:
    seconds: float = 0.0
    """From the first sample to the last."""
    gaps_s: float = 0.0
    _recorded: int = 0
    _magnitude_g: float = 0.0
    _spacings: Indices = field(default_factory=lambda: np.zeros(_BINS, np.int64))
    _spent_s: Floats = field(default_factory=lambda: np.zeros(_BINS))
    _latest_g: Signal = field(default_factory=lambda: np.full(3, np.nan, np.float32))
    _changes_g: Signal = field(default_factory=lambda: np.empty(_ENOUGH_CHANGES, np.float32))
    _changes: int = 0

    def add(self, block: Block) -> None:
        self._changes = _note_changes(block.acc_g, self._latest_g, self._changes_g, self._changes)
        gaps_s = _tally(block.time_s, self.seconds, self._spacings, self._spent_s)
        self.seconds, self.gaps_s = float(block.time_s[-1]), self.gaps_s + gaps_s
        if not block.held:
            self._recorded += len(block.time_s)
            self._magnitude_g += _total_magnitude_g(block.acc_g.ravel())

    @property
    def mean_g(self) -> float:
        return self._magnitude_g / max(self._recorded, 1)

    @property
    def rate_hz(self) -> float:
        """While sampling ran normally. Zero when no two samples are near each other."""
        usual = slice(self._first_unusual_bin)
        intervals = int(self._spacings[usual].sum())
        return intervals / float(self._spent_s[usual].sum()) if intervals else 0.0

    @cached_property
    def step_g(self) -> float:
        """The sensor's resolution, from its first changes of reading. Ask once all blocks are added."""
        if not self._changes:
            return 0.0
        return min(float(np.quantile(self._changes_g[: self._changes], 0.01)), _COARSEST_G)

    @property
    def gaps(self) -> int:
        return int(self._spacings[-1])

    @property
    def dropouts(self) -> int:
        """Holes of a few samples, short enough to be bridged."""
        return int(self._spacings[self._first_unusual_bin : -1].sum())

    @property
    def _first_unusual_bin(self) -> int:
        """From the fastest quarter of the time, so neither bursts nor a long collapse set the rate."""
        spent_s = np.cumsum(self._spent_s)
        return min(math.ceil(2.5 * (int(np.searchsorted(spent_s, spent_s[-1] / 4)) + 0.5)), _BINS - 1)
