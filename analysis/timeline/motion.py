"""The trunk's movement, split into gravity's direction and what happens along and across it."""

from dataclasses import dataclass

import numpy as np

from analysis.numerics.arrays import Floats, Indices, Signal
from analysis.prepare.axes import AXES
from analysis.signal.filters import length, moving_mean, unit
from analysis.signal.window import RATE_HZ, UP, Window

MOTION_HZ = RATE_HZ // 2
FRAME = 12
"""Samples of motion to a frame, the unit that is given a state."""
FRAME_S = FRAME / MOTION_HZ


@dataclass(frozen=True, eq=False)
class Motion:
    """Signals at `MOTION_HZ`, whole frames long. In training, a second axis holds examples."""

    acc_g: Signal
    gravity: Signal
    """Unit vectors."""
    vertical_g: Signal
    """The magnitude less one. Unlike a projection, it does not need `gravity` to follow a turn."""
    worn_up: Signal
    """The sensor's own upward axis. It lies level in bed, however stooped the walking that gave `UP`."""

    @classmethod
    def of(cls, acc_g: Signal, worn_up: Signal = AXES["+x"]) -> "Motion":
        gravity = unit(smooth(acc_g, 21))
        return cls(acc_g, gravity, length(acc_g) - 1, worn_up)

    @property
    def frames(self) -> int:
        return len(self.acc_g) // FRAME


def trunk_motion(window: Window) -> Motion:
    """Levelled to the person's walking posture where that is known, so that a stoop is not a tilt."""
    turn = levelling(AXES["+x"] if window.upright is None else window.upright)
    return Motion.of(halved(window.acc_g) @ turn.T, turn[:, UP])


def halved(signal: Signal) -> Signal:
    """From `RATE_HZ` to `MOTION_HZ`, filled out to whole frames.

    The filter is down by half at 9 Hz, so a sensor that samples at 20 Hz looks much like any other.
    """
    padded = np.concatenate(
        [signal[:1].repeat(2, axis=0), signal, signal[-1:].repeat(-len(signal) % (2 * FRAME) + 2, axis=0)]
    )
    even, odd = padded[::2], padded[1::2]
    result: Signal = (even[:-2] + even[2:] + 4 * (odd[:-2] + odd[1:-1]) + 6 * even[1:-1]) / np.float32(16)
    return result


def levelling(upright: Signal) -> Signal:
    """The smallest rotation that takes `upright` to the x axis."""
    x, y, z = unit(np.asarray(upright, np.float32))
    if x < -0.999:
        return np.diag(np.array([-1, -1, 1], np.float32))
    cross = np.array([[0, y, z], [-y, 0, 0], [-z, 0, 0]])
    return np.asarray(np.eye(3) + cross + cross @ cross / (1 + x), np.float32)


def smooth(signal: Signal, samples: int) -> Signal:
    """A triangular mean. `samples` is its width at half height, and odd so that it adds no delay."""
    return moving_mean(moving_mean(signal, samples), samples)


def gravity_change(gravity: Signal, frames: int) -> Signal:
    """How far gravity's direction moves between `frames` before each frame and as many after."""
    at = np.arange(len(gravity))
    return length(gravity[np.minimum(at + frames, len(at) - 1)] - gravity[np.maximum(at - frames, 0)])


def frame_times_s(frames: int) -> Floats:
    """The middle of each frame."""
    return (np.arange(frames, dtype=np.float64) + 0.5) * FRAME_S


def frames_at(times_s: Floats, frames: int) -> Indices:
    """The frame that holds each time, or the nearest of so many."""
    return (times_s / FRAME_S).astype(np.int64).clip(0, frames - 1)
