"""Whether a motionless sensor shows a body under it.

Breathing and slow settling raise the spectrum of the seconds' means, below 0.5 Hz. On a table it is flat, at
the level of the noise within each second.
"""

import numpy as np

from analysis.numerics.arrays import Indices, Mask, Signal
from analysis.prepare.resampled import PARTS

FRAME_S = 32
QUIETEST_G2 = 2.5e-8
"""Under this, a very quiet sensor shows its own drift and the building's."""
UNEVEN_NOISE = 0.02
"""The deviance that a real sensor's noise has from a flat spectrum, however long it is watched."""


def breathing(mean_g: Signal, noise_g2: Signal, calm: Mask, pose: Indices) -> Signal:
    """`Poses.breathing`, from each second's mean and noise. `pose` has the number of its pose."""
    whole = len(pose) // FRAME_S * FRAME_S
    owners = pose[:whole].reshape(-1, FRAME_S)
    usable = calm[:whole].reshape(-1, FRAME_S).all(axis=1) & (owners[:, 0] == owners[:, -1])
    found = np.full(pose[-1] + 1, np.nan, np.float32)
    if not usable.any():
        return found
    frames, noise = (each[:whole].reshape(-1, FRAME_S, 3)[usable] for each in (mean_g, noise_g2))
    slope = np.linspace(-1, 1, FRAME_S, dtype=np.float32)  # a cooling sensor drifts
    frames = frames - frames[:, :1]
    frames -= slope[:, None] * np.einsum("fta,t->fa", frames, slope / (slope @ slope))[:, None]
    power = np.abs(np.fft.rfft(frames, axis=1)[:, 1:]) ** 2 / FRAME_S
    poses, firsts, counts = np.unique(owners[usable, 0], return_index=True, return_counts=True)
    floor = np.add.reduceat(noise.mean(axis=1) / PARTS + QUIETEST_G2, firsts)
    ratio = np.maximum(np.add.reduceat(power, firsts) / floor[:, None], 1)
    deviance = (ratio - 1 - np.log(ratio)).mean(axis=1).max(axis=1)
    found[poses] = np.log(deviance / (0.25 / counts + UNEVEN_NOISE) + 1e-3)
    return found
