"""What the network is shown: the waveform of the movement, and a summary of each frame.

Where forward is not known, everything that depends on the rotation about the vertical is zero.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from analysis.numerics.arrays import Signal
from analysis.signal.filters import block_means, length, moving_mean, unit
from analysis.signal.window import FORWARD, RIGHT, UP
from analysis.timeline.motion import FRAME, FRAME_S, Motion, gravity_change, smooth
from analysis.timeline.rhythm import RHYTHMS, rhythms

WAVES = 7
SUMMARIES = 19 + RHYTHMS
RECLINED = 0.75
"""Above this cosine, the sensor's own tilt tells more of how it was put on than of posture."""
QUIET_G = 0.003
"""Less movement than this cannot be told from a cheap sensor's noise."""


class Mounting(NamedTuple):
    """What is known of how the sensor sat: each a truth value, or in training one for each example."""

    levelled: ArrayLike
    forward_known: ArrayLike
    on_chest: ArrayLike
    on_pelvis: ArrayLike


def features(motion: Motion, mounting: Mounting) -> tuple[Signal, Signal]:
    """`WAVES` values for each sample and `SUMMARIES` for each frame, all of the order of one."""
    facing = np.asarray(mounting.forward_known, np.float32)
    bounce = motion.vertical_g - smooth(motion.vertical_g, 37)
    moving = motion.acc_g - motion.gravity
    along = np.einsum("...i,...i->...", moving, motion.gravity)
    across = moving - along[..., None] * motion.gravity
    sway = length(across)
    lean = motion.gravity - smooth(motion.gravity, 63)
    waves = [
        _compressed(bounce, 0.04),
        _compressed(along, 0.4),
        _compressed(sway, 0.04) - 0.5,
        _compressed(across[..., FORWARD], 0.04) * facing,
        _compressed(across[..., RIGHT], 0.04) * facing,
        _compressed(lean[..., FORWARD], 0.03) * facing,
        _compressed(lean[..., RIGHT], 0.03) * facing,
    ]

    gravity = unit(block_means(motion.acc_g, FRAME))
    steady = motion.gravity[FRAME // 2 :: FRAME]
    lift = block_means(motion.vertical_g, FRAME)
    lift = lift - smooth(lift, 7)
    speed_mps = np.asarray((np.cumsum(lift, axis=0) - lift / 2) * (9.81 * FRAME_S), np.float32)
    speed_mps -= smooth(speed_mps, 9)
    jolts = np.diff(motion.acc_g, axis=0, prepend=motion.acc_g[:1])
    summaries = [
        2 * steady[..., UP] - 1,
        2 * np.arccos(steady[..., UP].clip(-1, 1)) - 1,
        3 * np.arccos(np.einsum("...i,...i->...", steady, motion.worn_up).clip(-1, RECLINED)) - 3,
        _compressed(np.hypot(steady[..., RIGHT], steady[..., FORWARD]), 0.1) - 1,
        _compressed(gravity[..., FORWARD], 0.25) * facing,
        _compressed(gravity[..., RIGHT], 0.25) * facing,
        _compressed(gravity_change(steady, 1), 0.03) - 1,
        _compressed(gravity_change(steady, 4), 0.1) - 1,
        _compressed(lift, 0.02),
        _compressed(speed_mps, 0.08),
        _compressed(moving_mean(speed_mps, 5), 0.08),
        _level(bounce**2),
        _level(sway**2),
        _level(np.einsum("...i,...i->...", jolts, jolts)),
        motion.vertical_g.reshape(-1, FRAME, *lift.shape[1:]).max(axis=1).clip(0, 2),
        *(np.broadcast_to(np.asarray(known, np.float32), lift.shape) for known in mounting),
    ]
    return np.stack(waves, axis=-1), np.concatenate([np.stack(summaries, axis=-1), rhythms(motion)], axis=-1)


def _compressed(values: Signal, scale: float) -> Signal:
    """Linear up to `scale` and logarithmic beyond, so that a shuffle and a fall both register."""
    squashed: Signal = np.copysign(np.log1p(np.abs(values) * np.float32(1 / scale)), values)
    return squashed


def _level(power: Signal) -> Signal:
    level: Signal = np.log(block_means(power, FRAME) + np.float32(QUIET_G**2)) / 3 + np.float32(2.4)
    return level
