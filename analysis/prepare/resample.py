"""Puts samples taken at any times on whole seconds of the common rate. The only resampling of raw data."""

import math

import numpy as np
from numpy.typing import NDArray

from analysis.numerics.arrays import Floats, Indices, Signal
from analysis.runtime.compiled import compiled
from analysis.signal.window import RATE_HZ

MAX_GAP_S = 1.0
"""Shorter holes are bridged with a straight line; longer ones are missing time."""

STEP_S = 1 / RATE_HZ
_SAME_S = 1e-5
_ONE = np.uint64(1)

_Sums = tuple[float, float, float, float, float]
"""Of weighted x, y and z, and of the weights; then the nearest samples' largest squared magnitude."""


@compiled
def whole_seconds(time_s: Floats, first: int, end: int, out: Indices, sampled: NDArray[np.uint16]) -> int:
    """Fill `out` with the seconds from `first` up to `end` that no gap touches, and return their number.

    `sampled` gets how many samples each holds.
    """
    count, second, i, usual, n = 0, first, 0, 0, len(time_s)
    while second < end and count < len(out):
        while i + 1 < n and time_s[i + 1] <= second + _SAME_S:
            i += 1
        # The first sample at or past the second's last step. Most seconds hold as many as the one before.
        j, last_s = min(i + usual, n - 1), second + 1 - STEP_S - _SAME_S
        while j > i and time_s[j - 1] >= last_s:
            j -= 1
        while j + 1 < n and time_s[j] < last_s:
            j += 1
        # A gap is longer than a second, so it can only follow the first of these samples or end at the last.
        if time_s[i] > second + _SAME_S:
            resume_s = time_s[i]
        elif j > i and time_s[i + 1] - time_s[i] > MAX_GAP_S:
            resume_s = time_s[i + 1]
        elif j > i and time_s[j] - time_s[j - 1] > MAX_GAP_S:
            resume_s = time_s[j]
        else:
            out[count], sampled[count] = second, min(j - i + 1, 65535)
            count, second, i, usual = count + 1, second + 1, max(i, j - 1), j - i
            continue
        second = max(second + 1, math.ceil(resume_s - _SAME_S))
    return count


@compiled
def resample(time_s: Floats, values: Signal, seconds: Indices) -> Signal:
    """Three axes and their peak magnitude, for each of these seconds: `(seconds, RATE_HZ, 4)`.

    A triangular weighting one step wide on either side: it leaves samples at the common rate as they
    are, and has its zeros at the frequencies that would fold onto slow movement. Slower samples are
    joined by straight lines.
    """
    out = np.empty((len(seconds), RATE_HZ, 4), np.float32)
    n, j = np.uint64(len(time_s)), np.uint64(0)  # unsigned, so that no index is checked for a minus sign
    for row, second in enumerate(seconds):
        while j > 0 and time_s[j - _ONE] >= second - STEP_S:
            j -= _ONE
        while j < n and time_s[j] < second - STEP_S:
            j += _ONE
        early = (0.0, 0.0, 0.0, 0.0, 0.0)
        for column in range(-1, RATE_HZ):
            at, next_at = second + column * STEP_S, second + (column + 1) * STEP_S
            i = j if j == 0 or (j < n and time_s[j] <= at) else j - _ONE
            # A sample is read once, and shared between the steps before and after it.
            sums, early = early, (0.0, 0.0, 0.0, 0.0, 0.0)
            while j < n and time_s[j] < next_at:
                share = (time_s[j] - at) * RATE_HZ
                x, y, z = values[j, 0], values[j, 1], values[j, 2]
                sums, early = _added(sums, 1 - share, x, y, z), _added(early, share, x, y, z)
                j += _ONE
            if column < 0:
                continue
            after = min(i + _ONE, n - _ONE)
            spacing = time_s[after] - time_s[i]
            if spacing > STEP_S - _SAME_S or after == i:
                share = min(max((at - time_s[i]) / spacing, 0.0), 1.0) if after > i else 0.0
                for axis in range(3):
                    out[row, column, axis] = values[i, axis] + share * (values[after, axis] - values[i, axis])
                near = after if share > 0.5 else i
                peak = values[near, 0] ** 2 + values[near, 1] ** 2 + values[near, 2] ** 2
            else:
                scale, peak = 1 / sums[3], sums[4]
                for axis in range(3):
                    out[row, column, axis] = sums[axis] * scale
            out[row, column, 3] = math.sqrt(peak)
    return out


@compiled
def _added(sums: _Sums, weight: float, x: float, y: float, z: float) -> _Sums:
    peak = max(sums[4], x * x + y * y + z * z) if weight >= 0.499 else sums[4]
    return sums[0] + weight * x, sums[1] + weight * y, sums[2] + weight * z, sums[3] + weight, peak
