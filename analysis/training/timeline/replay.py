"""Plays a piece of the training set back at another speed and vigour."""

import numpy as np

from analysis.numerics.arrays import Floats, Indices, Mask
from analysis.signal.filters import length, unit
from analysis.signal.window import RATE_HZ, UP
from analysis.timeline.motion import levelling, smooth
from analysis.training.timeline.event_times import TICK
from analysis.training.timeline.example import AT, MIDDLES, SAMPLES, Example
from analysis.training.timeline.targets import unlabelled
from analysis.training.timeline.training_set import TrainingSet
from analysis.training.timeline.waveforms import Random, log_uniform

SLOWEST = {
    "chair": 0.28,
    "bed": 0.35,
    "flat": 0.5,
    "pottering": 0.6,
    "starting": 0.5,
    "stairs": 0.65,
    "trial": 0.6,
    "fall": 0.7,
    "handling": 0.5,
}
"""The least speed at which each kind is replayed, to stand in for frail people."""
ON_HIP = 0.2
"""How often some of the thigh's movement is mixed in, as a sensor on the hip would feel."""
HOLD = 60
"""Samples of stillness that are played back and forth to lengthen a piece."""
_KNOTS = np.linspace(0, SAMPLES, 12)


class Replayer:
    def __init__(self, training_set: TrainingSet, random: Random) -> None:
        self._training_set, self._random = training_set, random
        gravity = smooth(training_set.acc_g, 21)
        # At rest the sensor's own offset stays in the slow part, where scaling the movement leaves it be.
        slow = unit(gravity) * smooth(length(gravity), 101).clip(0.88, 1.12)[:, None]
        self._parts = np.concatenate([slow, training_set.acc_g - slow], axis=1)
        self._steps_taken = np.cumsum(training_set.contacts.landing, dtype=np.int32)
        self._levellings = np.array(
            [[levelling(upright) for upright in pair] for pair in training_set.upright]
        )

    def __call__(self, kind: str, tick: int, *, levelled: bool, slowed: bool = True) -> Example:
        """The signal around a tick. Unless `slowed`, it keeps about its own speed."""
        random, training_set = self._random, self._training_set
        speed = log_uniform(random, 0.85, 1.18)
        if slowed and kind in SLOWEST and random.random() < (0.4 if kind == "chair" else 0.3):
            speed = log_uniform(random, SLOWEST[kind], 0.9)
        elif kind in ("chair", "bed") and random.random() < 0.12:  # dropping into it
            speed = random.uniform(1.15, 1.45)
        vigour = speed ** random.uniform(0.8, 2) * log_uniform(random, 0.8, 1.2)
        if kind == "fall" and random.random() < 0.3:
            vigour *= random.uniform(0.6, 1)
        elif kind in ("freezing", "parkinsonian", "ride", "handling"):  # few people, so vary them more
            vigour *= log_uniform(random, 0.5, 1.8 if kind == "ride" else 1.3)
        elif kind == "flat" and slowed and speed > 0.9 and random.random() < 0.15:  # quick, tiny steps
            speed, vigour = speed * random.uniform(1, 1.2), random.uniform(0.25, 0.6)
        pace, gain = np.full(SAMPLES, speed), np.full(SAMPLES, vigour)
        step_s = float(training_set.targets["step_s"][tick])
        if kind == "flat" and np.isfinite(step_s) and random.random() < 0.4:  # a limp
            stride = np.pi * speed / (step_s * RATE_HZ) * AT
            pace *= 1 + random.uniform(0, 0.4) * np.sin(stride + random.uniform(0, 6.3))
            gain *= 1 + random.uniform(0, 0.6) * np.sin(stride + random.uniform(0, 6.3))
        drift = np.interp(AT, _KNOTS, np.exp(random.normal(0, random.uniform(0, 0.15), len(_KNOTS))))
        at, real, anchor = self._positions(kind, tick, np.cumsum(pace * drift))

        whole = at.astype(np.int64)
        parts = self._parts.take(whole, axis=0)
        parts += (at - whole).astype(np.float32)[:, None] * (self._parts.take(whole + 1, axis=0) - parts)
        acc_g = parts[:, :3] + gain.astype(np.float32)[:, None] * parts[:, 3:]
        if random.random() < ON_HIP:
            acc_g += training_set.swing_g.take(whole, axis=0) * np.float32(vigour * random.uniform(0.05, 0.4))
        turn = np.eye(3, dtype=np.float32)
        if levelled:
            turn = self._levellings[training_set.piece[tick], int(random.random() < 0.4)]
        targets = training_set.targets[whole[MIDDLES] // TICK]
        targets["step_s"] /= speed * drift[MIDDLES]
        targets[~real[MIDDLES]] = unlabelled(1)
        taken = self._steps_taken[whole]
        landing = np.diff(taken, prepend=taken[0]) > 0
        counted = training_set.contacts.known[whole] & real
        return Example(acc_g @ turn.T, turn[:, UP], targets, landing & real, counted, anchor)

    def _positions(self, kind: str, tick: int, elapsed: Floats) -> tuple[Floats, Mask, int]:
        """The training set's sample behind each of the example's, which keep their label, and the anchor."""
        random, training_set = self._random, self._training_set
        first, last = training_set.bounds[training_set.piece[tick]]
        if kind in ("chair", "bed", "fall", "trial"):  # or sitting would always be brief, and lying down too
            before, after = self._rests(max(first, tick - 70), tick), self._rests(tick, min(last, tick + 70))
            first = (
                random.choice(before) - HOLD // TICK // 2 if len(before) and random.random() < 0.4 else first
            )
            last = random.choice(after) + HOLD // TICK // 2 if len(after) and random.random() < 0.4 else last
        low, high = first * TICK, last * TICK - 2
        start = tick * TICK - elapsed[random.integers(SAMPLES // 10, SAMPLES * 9 // 10)]
        rests = training_set.still[min(first + 5, last - 1)], training_set.still[max(last - 6, first)]
        if not rests[1]:
            start = min(start, high - elapsed[-1])
        if not rests[0]:
            start = max(start, low - elapsed[0])
        at = start + elapsed
        real = ((at >= low) | rests[0]) & ((at <= high) | rests[1])
        anchor = int(np.searchsorted(at, tick * TICK))
        if at[0] < low or at[-1] > high:
            beyond = HOLD - np.abs(np.maximum(low - at, at - high) % (2 * HOLD) - HOLD)
            at = np.where(at < low, low + beyond, np.where(at > high, high - beyond, at)).clip(low, high)
        return at, real, anchor

    def _rests(self, first: int, last: int) -> Indices:
        """Ticks with stillness all around them."""
        reach = HOLD // TICK // 2
        still = self._training_set.still[first:last]
        if len(still) <= 2 * reach:
            return np.empty(0, np.int64)
        return first + reach + np.flatnonzero(still[reach:-reach] & still[reach - 2 : -reach - 2])
