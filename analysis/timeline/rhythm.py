"""How closely the movement repeats itself, at every pace from a quick step to a very slow stride.

An impaired gait can have any waveform, and a faint one, but it still repeats once a stride.
"""

import numpy as np

from analysis.numerics.arrays import Indices, Signal
from analysis.runtime.compiled import compiled
from analysis.signal.filters import block_means, length
from analysis.timeline.motion import FRAME, Motion, smooth

_HALF = FRAME // 2
LAGS = np.array([4, 5, 6, 7, 8, 10, 12, 14, 16, 19, 22, 26, 30, 35, 40, 46, 53])
"""The edges of the bands of lag, in pairs of samples: 0.3 to 4.2 s."""
_REACH = 5
"""Frames to either side over which the likeness is taken."""
_FAINT_G = 0.006
"""Weaker movement, such as breathing or the pulse, counts as no rhythm."""
RHYTHMS = 3 * (len(LAGS) - 1)


def rhythms(motion: Motion) -> Signal:
    """For each frame and band of lag, the best autocorrelation of the bounce, the sway and the jolts.

    None of them changes when the sensor is turned about the vertical.
    """
    acc_g, gravity = block_means(motion.acc_g, 2), motion.gravity[::2]
    moving = acc_g - smooth(acc_g, 37)
    bounce = np.einsum("...i,...i->...", moving, gravity)[..., None]
    jolts = smooth(block_means(length(np.diff(motion.acc_g, axis=0, prepend=motion.acc_g[:1])), 2), 3)
    parts = []
    for signal in (bounce, moving - bounce * gravity, (jolts - smooth(jolts, 25))[..., None]):
        rows = np.ascontiguousarray(signal.reshape(len(signal), -1, signal.shape[-1]).transpose(1, 2, 0))
        parts.append(_autocorrelation(rows.astype(np.float32), LAGS))
    return np.concatenate(parts, axis=-1).reshape(motion.frames, *acc_g.shape[1:-1], RHYTHMS)


@compiled
def _autocorrelation(signal: Signal, edges: Indices) -> Signal:
    """From `(examples, axes, time)` to `(frames, examples, bands)`, comparing with both past and future."""
    examples, axes, samples = signal.shape
    frames, lags, span = samples // _HALF, edges[-1], 2 * _REACH + 1
    found = np.empty((frames, examples, len(edges) - 1), np.float32)
    padded = np.zeros(samples + 2 * lags, np.float32)
    for example in range(examples):
        # By frame: the products with each shift of the signal, and that shift's power.
        both = np.zeros((frames, 2 * lags + 1), np.float32)
        power = np.zeros((frames, 2 * lags + 1), np.float32)
        for axis in range(axes):
            for now in range(samples):
                padded[lags + now] = signal[example, axis, now]
            for now in range(frames * _HALF):
                around, products, squares = padded[now:], both[now // _HALF], power[now // _HALF]
                value = around[lags]
                for shift in range(2 * lags + 1):
                    products[shift] += value * around[shift]
                    squares[shift] += around[shift] * around[shift]
        alike, size = np.zeros(2 * lags + 1), np.zeros(2 * lags + 1)
        for frame in range(-_REACH, frames):
            for sign, edge in ((1, frame + _REACH), (-1, frame - _REACH - 1)):
                if 0 <= edge < frames:
                    for shift in range(2 * lags + 1):
                        alike[shift] += sign * both[edge, shift]
                        size[shift] += sign * power[edge, shift]
            if frame < 0:
                continue
            own = size[lags] + span * _HALF * _FAINT_G**2
            for band in range(len(edges) - 1):
                best = -1.0
                for lag in range(edges[band], edges[band + 1]):
                    shared = alike[lags - lag] + alike[lags + lag]
                    best = max(best, shared / (own + (size[lags - lag] + size[lags + lag]) / 2))
                found[frame, example, band] = best
    return found
