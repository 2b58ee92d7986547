"""Whether a motionless sensor shows a body under it.

Breathing and slow settling raise the spectrum below 0.6 Hz. On a table it is flat: the sensor's own noise.
"""

from enum import IntEnum

import numpy as np

from analysis.numerics.arrays import Mask, Signal
from analysis.prepare.resampled import SLOW_HZ, Resampled

SEGMENT_S, MOST_SEGMENTS = 32, 40
BODY_HZ, NOISE_HZ = (0.02, 0.6), (0.7, 2.5)
QUIETEST_G2_PER_HZ = 5e-8
"""Under this, a very quiet sensor shows its own drift and the building's."""
PEAK, BAND = (1.4, 2.2), (1.4, 2.4)
"""For faint and for clear signs: the highest peak over the highest in the noise, or the band over noise."""
SETTLING_G = 0.002
"""The usual change between ten-second means from which no spectrum is needed."""


class Signs(IntEnum):
    """Of life."""

    NONE = 0
    FAINT = 1
    CLEAR = 2


def signs_of_life(resampled: Resampled, first: int, end: int, moving: Mask) -> Signs:
    """In these seconds, leaving out those marked as moving."""
    if (
        end - first >= 120
        and _settling_g(resampled.seconds(first, min(end, first + 1800))["mean"]) > SETTLING_G
    ):
        return Signs.CLEAR
    seconds = min(SEGMENT_S, end - first)
    starts = np.linspace(first, end - seconds, min(2 * (end - first) // seconds - 1, MOST_SEGMENTS))
    calm = [start for start in starts.astype(np.int64).tolist() if not moving[start : start + seconds].any()]
    if not calm:
        return Signs.FAINT
    power = _spectrum(np.array([resampled.slow_acceleration(start, start + seconds).T for start in calm]))
    hz = np.arange(power.shape[1]) / seconds
    body, noise = (power[:, (hz >= low) & (hz <= high)] for low, high in (BODY_HZ, NOISE_HZ))
    floor = noise.mean(axis=1, keepdims=True) + QUIETEST_G2_PER_HZ
    peak, band = (body / floor).max() / max((noise / floor).max(), 1), (body / floor).mean(axis=1).max()
    return Signs(int(max(np.searchsorted(PEAK, peak), np.searchsorted(BAND, band))))


def _settling_g(means: Signal) -> float:
    """A median, which ignores knocks, on the liveliest axis."""
    tens = means[: len(means) // 10 * 10].reshape(-1, 10, 3).mean(axis=1)
    return float(np.median(np.abs(np.diff(tens, axis=0)), axis=0).max())


def _spectrum(segments: Signal) -> Signal:
    """Welch's power density for each axis. Each segment's slope is removed: a cooling sensor drifts."""
    samples = segments.shape[-1]
    slope = np.linspace(-1, 1, samples, dtype=np.float32)
    level = segments - segments.mean(axis=-1, keepdims=True)
    level -= (level @ slope / (slope @ slope))[..., None] * slope
    taper = np.hanning(samples).astype(np.float32)
    power: Signal = (np.abs(np.fft.rfft(level * taper)) ** 2).mean(axis=0) * (2 / SLOW_HZ / (taper @ taper))
    return power
