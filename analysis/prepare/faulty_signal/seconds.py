"""Faults that show in each second's mean and variance: a stuck axis, frozen readings, impossible gravity."""

from collections.abc import Iterator

import numpy as np

from analysis.faults import FaultKind
from analysis.numerics.arrays import Mask, Signal
from analysis.prepare.faulty_signal.stretches import RunFinder, Stretch
from analysis.prepare.resampled import CHUNK_S, Resampled

_CONSTANT_G = 1e-6
"""Rounding. One flicker of the finest sensor in a second gives more."""
_QUIET_G, _WAKING_G, _MOVING_G, _WALKING_G = 0.03, 0.015, 0.05, 0.08
_GRAVITY_G = (0.55, 1.5)
"""No calibration explains a mean outside this, and no movement keeps it up for seconds."""
_FINE_G, _VIOLENT_G = 0.01, 1.0
_SAME_DIRECTION = 0.87  # the cosine of 30 degrees
_MARGIN_S = 5
_INNER = slice(_MARGIN_S, -_MARGIN_S)


class _Chunk:
    """Seconds with a margin on either side. Arrays for the axes have a row for each."""

    def __init__(self, resampled: Resampled, first: int, end: int) -> None:
        low, high = max(first - _MARGIN_S, 0), min(end + _MARGIN_S, len(resampled))
        padding = (_MARGIN_S - first + low, _MARGIN_S - high + end)
        seconds = resampled.seconds(low, high)
        self.first = first
        self.present: Mask = np.pad(resampled.present[low:high], padding)
        self.asleep: Mask = np.pad(seconds["held"] > 0, padding)
        self.mean: Signal = _by_axis(seconds["mean"], padding)
        self.variance: Signal = _by_axis(seconds["variance"], padding) * self.present
        self.spread: Signal = np.sqrt(self.variance.sum(axis=0))
        self.gravity: Signal = np.sqrt((self.mean**2).sum(axis=0))
        both_present = self.present & np.roll(self.present, 1)
        self.impossible: Mask = (self.gravity < _GRAVITY_G[0]) | (self.gravity > _GRAVITY_G[1])
        self.shift: Signal = np.abs(self.mean - np.roll(self.mean, 1, axis=1)) * both_present
        self.constant = self.within(_CONSTANT_G)

    def within(self, limit_g: float) -> Mask:
        """Where an axis keeps within this of its reading, here and in the second before."""
        steady = (self.variance <= limit_g**2) & self.present
        kept: Mask = steady & np.roll(steady, 1, axis=1) & (self.shift <= limit_g)
        return kept

    def feed(self, finder: RunFinder, mask: Mask, evidence: Mask | None = None) -> None:
        finder.add(self.first, mask[_INNER], None if evidence is None else evidence[_INNER])


def _by_axis(values: Signal, padding: tuple[int, int]) -> Signal:
    rows = np.zeros((3, len(values) + sum(padding)), np.float32)
    rows[:, padding[0] : padding[0] + len(values)] = values.T
    return rows


class _Flicker:
    """A sensor whose noise shows whenever it rests has no honest constant readings."""

    def __init__(self) -> None:
        self._flickering_s = self._pauses = 0

    def add(self, chunk: _Chunk, varies: Mask) -> None:
        pausing = chunk.present & ~varies
        self._pauses += int(np.count_nonzero((pausing & ~np.roll(pausing, 1))[_INNER]))
        self._flickering_s += int(np.count_nonzero((varies & (chunk.spread < _QUIET_G))[_INNER]))

    @property
    def unbroken(self) -> bool:
        return self._flickering_s >= 10 and self._pauses <= 3 + self._flickering_s / 100


class SecondChecks:
    """One pass over the summaries."""

    def __init__(self, resampled: Resampled, *, may_sleep: bool) -> None:
        self._step_g, self._may_sleep = resampled.sampling.step_g, may_sleep
        # A coarse sensor can come to rest at once, as after a fall: the walk must also go on afterwards.
        self._frozen = RunFinder(shortest_s=4, evidence_s=1 if self._step_g < _FINE_G else 2)
        self._frozen_if_noisy = RunFinder(shortest_s=5, evidence_s=1)
        self._stuck = [RunFinder(shortest_s=4, evidence_s=3) for _ in "xyz"]
        self._stuck_if_noisy = [RunFinder(shortest_s=60, evidence_s=55) for _ in "xyz"]
        self._nearly_stuck = [RunFinder(shortest_s=10, evidence_s=10) for _ in "xyz"]
        self._off_scale = [RunFinder(shortest_s=5) for _ in "xyz"]
        self._impossible = RunFinder(shortest_s=5)
        self._movement = RunFinder(shortest_s=1, evidence_s=5)
        self._violence = RunFinder(shortest_s=1)
        self._any_axis, self._every_axis = _Flicker(), _Flicker()
        for first in range(0, len(resampled), 6 * CHUNK_S):
            chunk = _Chunk(resampled, first, min(first + 6 * CHUNK_S, len(resampled)))
            varies = chunk.variance > _CONSTANT_G**2
            self._any_axis.add(chunk, varies[0] | varies[1] | varies[2])
            self._every_axis.add(chunk, varies[0] & varies[1] & varies[2])
            self._check_frozen(chunk)
            self._check_axes(chunk)
            self._check_size(chunk)

    def stretches(self) -> Iterator[Stretch]:
        for first, end in self._frozen.runs() + (
            self._frozen_if_noisy.runs() if self._any_axis.unbroken else []
        ):
            yield Stretch(first - 1, end, FaultKind.FROZEN)
        for at, axis in enumerate("xyz"):
            found = self._stuck[at].runs() + self._nearly_stuck[at].runs()
            for first, end in found + (self._stuck_if_noisy[at].runs() if self._every_axis.unbroken else []):
                yield Stretch(first - 1, end, FaultKind.STUCK_AXIS, axis)
            for first, end in self._off_scale[at].runs():
                yield Stretch(first, end, FaultKind.STUCK_AXIS, axis)
        for first, end in self._impossible.runs():
            yield Stretch(first, end, FaultKind.WILD_VALUES)

    def movement(self) -> list[tuple[int, int]]:
        """The stretches whose samples are worth a look."""
        lasting = self._movement.runs()
        starts = np.array([-1, *(first for first, _ in lasting)])
        ends = [-1, *(end for _, end in lasting)]
        brief = [
            run for run in self._violence.runs() if ends[starts.searchsorted(run[0], "right") - 1] < run[1]
        ]
        return lasting + brief

    def _check_frozen(self, chunk: _Chunk) -> None:
        """Idle sleep shows 1 g, begins after some seconds of stillness, and ends with a movement."""
        frozen = chunk.constant[0] & chunk.constant[1] & chunk.constant[2]
        if not frozen.any():
            return
        begins, ends = frozen & ~np.roll(frozen, 1), frozen & ~np.roll(frozen, -1)
        # The second before `begins` is constant too, and the one before that holds the onset.
        before = np.array([np.roll(chunk.spread, back) for back in (3, 4, 5)])
        earlier = sum(np.roll(chunk.mean, back, axis=1) for back in (3, 4, 5))
        lengths = chunk.gravity * np.linalg.norm(earlier, axis=0)
        same_direction = (earlier * chunk.mean).sum(axis=0) > _SAME_DIRECTION * lengths
        after = np.array([np.roll(chunk.spread, -ahead) for ahead in (2, 3, 4)])
        walking_g = max(_WALKING_G, 4 * self._step_g)
        interrupts = begins & (before.min(axis=0) > walking_g) & same_direction
        resumes = ends & (after.min(axis=0) > walking_g) & (self._step_g >= _FINE_G)
        chunk.feed(self._frozen, frozen, interrupts | resumes | chunk.impossible)

        stirs = np.maximum(chunk.spread, chunk.shift.max(axis=0)) > _WAKING_G
        woken = np.roll(stirs, -1) | np.roll(stirs, -2) | ~np.roll(chunk.present, -2)
        unlike_sleep = (begins & (before[0] > _MOVING_G)) | (ends & ~woken & ~chunk.asleep)
        chunk.feed(self._frozen_if_noisy, frozen, unlike_sleep if self._may_sleep else frozen)

    def _check_axes(self, chunk: _Chunk) -> None:
        """Tilting hardly changes the upright axis, so a coarse sensor needs more movement as proof."""
        nearly_constant = chunk.within(self._step_g)
        for axis in range(3):
            one, other = chunk.variance[axis - 1], chunk.variance[axis - 2]
            spread_g, least_g = np.sqrt(one + other), np.sqrt(np.minimum(one, other))
            spread_g *= spread_g < _VIOLENT_G  # noise on another axis proves nothing about this one
            chunk.feed(self._stuck[axis], chunk.constant[axis], spread_g > max(_MOVING_G, 8 * self._step_g))
            chunk.feed(self._stuck_if_noisy[axis], chunk.constant[axis] & (least_g > 0.4 * self._step_g))
            walking = (spread_g > max(_WALKING_G, 20 * self._step_g)) & (least_g > 8 * self._step_g)
            chunk.feed(self._nearly_stuck[axis], nearly_constant[axis], walking)

    def _check_size(self, chunk: _Chunk) -> None:
        chunk.feed(self._impossible, chunk.impossible & chunk.present)
        if (beyond := np.abs(chunk.mean) > _GRAVITY_G[1]).any():
            alone = beyond & (beyond.sum(axis=0) == 1) & (chunk.variance < 0.5**2) & chunk.present
            for axis in range(3):
                chunk.feed(self._off_scale[axis], alone[axis])
        moving = (chunk.spread > _MOVING_G) | (chunk.shift.max(axis=0) > _MOVING_G)
        # A reading that is held for a second or two leaves seconds without movement in between.
        lately = moving | np.roll(moving, 1) | np.roll(moving, 2)
        chunk.feed(self._movement, lately & chunk.present, moving)
        chunk.feed(self._violence, chunk.spread > _VIOLENT_G)
