"""Finds each axis's offset and gain from still moments, when the sensor should read exactly 1 g.

The idea is that of van Hees et al. (2014). A trunk sensor sees few orientations, too few to fix six
numbers, so the fit is drawn towards "no correction" wherever the data say nothing.
"""

from dataclasses import dataclass, field

import numpy as np

from analysis.messages import Message, Phrase, about_signal
from analysis.numerics.arrays import Floats, Signal
from analysis.prepare.resampled import Resampled, spread_g

STILL_G = 0.03
_CELLS = 7  # orientations are pooled on a coarse grid, so a night in bed counts no more than a chair
_ERROR_G = 0.01
_PRIOR = np.array([0.05, 0.05, 0.05, 0.02, 0.02, 0.02, 0.1])  # offsets, gains, and a gain common to all


@dataclass(frozen=True, eq=False)
class Calibration:
    gain: Signal = field(default_factory=lambda: np.ones(3, np.float32))
    offset_g: Signal = field(default_factory=lambda: np.zeros(3, np.float32))
    warning: Message | None = None

    def __call__(self, acc_g: Signal) -> Signal:
        return acc_g * self.gain + self.offset_g


def calibrate(resampled: Resampled) -> Calibration:
    counts, sums = np.zeros(_CELLS**3), np.zeros((_CELLS**3, 3))
    moving_g = 0.0
    for span, seconds in resampled.chunks():
        present, axes = resampled.present[span], seconds["mean"].T.copy()
        size = np.linalg.norm(axes, axis=0)
        moving_g += float(size[present].sum())
        still = axes.compress(present & (spread_g(seconds) < STILL_G) & (size > 0.5) & (size < 1.5), axis=1)
        cell = np.ravel_multi_index(np.rint(still * 2 + 3).astype(np.int64), (_CELLS,) * 3)
        counts += np.bincount(cell, minlength=len(counts))
        sums += np.stack([np.bincount(cell, axis, len(counts)) for axis in still], axis=1)
    seen = counts >= 2
    if not seen.any():
        return _uncalibrated(moving_g / max(int(resampled.present.sum()), 1), about_signal.NEVER_STILL)
    points, weights = sums[seen] / counts[seen, None], np.minimum(counts[seen] / 10, 1.0)
    gain, offset_g = _fit(points, weights)
    errors_g = np.abs(np.linalg.norm(points * gain + offset_g, axis=1) - 1)
    error_g = np.quantile(errors_g, 0.6, weights=weights, method="inverted_cdf")
    if error_g > 0.04 or np.abs(offset_g).max() > 0.3 or np.abs(gain - 1).max() > 0.3:
        rest_g = float(np.average(np.linalg.norm(points, axis=1), weights=counts[seen]))
        return _uncalibrated(rest_g, about_signal.STILL_MOMENTS_DISAGREE, always=True)
    return Calibration(gain.astype(np.float32), offset_g.astype(np.float32))


def _uncalibrated(rest_g: float, said: Phrase, *, always: bool = False) -> Calibration:
    if abs(rest_g - 1) < 0.05 and not always:
        return Calibration()
    return Calibration(warning=said(gravity=rest_g))


def _fit(points: Floats, weights: Floats) -> tuple[Floats, Floats]:
    """Gauss-Newton on the distance to the unit sphere, in units of the prior."""
    scaled = np.zeros(len(_PRIOR))
    for attempt in range(12):
        values = scaled * _PRIOR
        corrected = points * (1 + values[3:6] + values[6]) + values[:3]
        size = np.linalg.norm(corrected, axis=1)
        # Once near, distrust orientations that disagree with the rest: a slow bend can pass for stillness.
        outlier = ((1 - size) / (3 * _ERROR_G)) ** 2 if attempt > 2 else 0
        trust = np.sqrt(weights / (1 + outlier)) / _ERROR_G
        outward = corrected / size[:, None]
        slopes = np.column_stack([outward, outward * points, (outward * points).sum(axis=1)])
        slopes = slopes * _PRIOR * trust[:, None]
        pull = slopes.T @ ((1 - size) * trust) - scaled
        scaled += np.linalg.solve(slopes.T @ slopes + np.eye(len(scaled)), pull)
    values = scaled * _PRIOR
    return 1 + values[3:6] + values[6], values[:3]
