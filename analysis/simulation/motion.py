"""Short movements, as functions of time that are added on top of the held pose."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analysis.numerics.arrays import Floats, Signal
from analysis.signal.window import FORWARD, RIGHT, UP

GRAVITY_MPS2 = 9.81

# The columns of `Motion.angles_deg`, in the order in which the rotations apply. Pitch is forward;
# twist is about the body's long axis, to the left.
HEADING, LEAN, PITCH, TWIST, THIGH_PITCH = range(5)


@dataclass(frozen=True, eq=False)
class Motion:
    angles_deg: Signal
    linear_g: Signal
    """Without gravity: upward, to the right, and ahead along the floor."""
    shake_g: Signal
    """The size of irregular movement on all axes."""

    def __getitem__(self, rows: slice) -> "Motion":
        return Motion(self.angles_deg[rows], self.linear_g[rows], self.shake_g[rows])


@dataclass(frozen=True, eq=False)
class Move:
    start_s: float
    seconds: float
    add: Callable[[Floats, Motion], None]
    """Given the seconds since `start_s`, adds to the motion in place."""


def swing(start_s: float, seconds: float, angle: int, degrees: float) -> Move:
    """Out to an angle and back."""

    def add(time_s: Floats, motion: Motion) -> None:
        motion.angles_deg[:, angle] += degrees * np.sin(np.pi * time_s / seconds) ** 2

    return Move(start_s, seconds, add)


def shift(start_s: float, seconds: float, axis: int, metres: float) -> Move:
    """From rest to rest along the path of least jerk."""

    def add(time_s: Floats, motion: Motion) -> None:
        done = time_s / seconds
        motion.linear_g[:, axis] += (
            metres / seconds**2 / GRAVITY_MPS2 * 60 * done * (1 - done) * (1 - 2 * done)
        )

    return Move(start_s, seconds, add)


def shake(start_s: float, seconds: float, size_g: float) -> Move:
    def add(time_s: Floats, motion: Motion) -> None:
        motion.shake_g[:] += size_g * np.minimum(np.minimum(time_s, seconds - time_s) / 0.5, 1)

    return Move(start_s, seconds, add)


def drop(start_s: float, seconds: float, first_g: float, last_g: float) -> Move:
    """Downward acceleration; 1 g is free fall."""

    def add(time_s: Floats, motion: Motion) -> None:
        motion.linear_g[:, UP] -= first_g + (last_g - first_g) * time_s / seconds

    return Move(start_s, seconds, add)


def impact(at_s: float, size_g: float) -> Move:
    """A blow from below, and the ringing after it."""
    lead_s = 0.1

    def add(time_s: Floats, motion: Motion) -> None:
        since_s = time_s - lead_s
        motion.linear_g[:, UP] += size_g * np.exp(-0.5 * (since_s / 0.03) ** 2)
        motion.shake_g[:] += 0.1 * size_g * (since_s > 0.04) * np.exp(-since_s / 0.2)

    return Move(at_s - lead_s, 1.0, add)


# Amplitude in g and the place of the peak in the step, for each multiple of the step frequency.
# The trunk is pushed up just after the heel lands, and brakes sharply at the same moment.
_VERTICAL = ((0.19, 0.12), (0.08, 0.07), (0.06, 0.05), (0.05, 0.05), (0.03, 0.05), (0.015, 0.05))
_AHEAD = ((0.12, -0.19), (0.06, -0.10), (0.04, -0.07), (0.03, -0.05), (0.015, -0.04))
# Side to side repeats once a stride, at odd multiples of half the step frequency.
_SIDEWAYS = ((0.05, 0.5), (0.05, 0.1), (0.05, 0.05), (0.035, 0.05), (0.02, 0.05))

# The trunk's pitch in degrees, at every multiple of half the step frequency.
_NODDING = ((1.1, 0.3), (1.7, 0.2), (0.4, 0.1), (0.6, 0.15))


def gait(start_s: float, seconds: float, steps_s: Floats, strengths: Floats) -> Move:
    """Walking with a heel strike at each of `steps_s`, counted from `start_s`."""
    pace_s = seconds / len(steps_s)
    knots_s = np.concatenate([[steps_s[0] - pace_s], steps_s, [steps_s[-1] + pace_s]])

    def add(time_s: Floats, motion: Motion) -> None:
        step = np.interp(time_s, knots_s, np.arange(len(knots_s)))
        size = np.interp(time_s, steps_s, strengths)
        size *= np.minimum(np.minimum(time_s, seconds - time_s) / (pace_s / 2), 1)

        def wave(multiple: float, peak: float) -> Floats:
            values: Floats = size * np.cos(2 * np.pi * multiple * (step - peak))
            return values

        for axis, first, terms in ((UP, 1.0, _VERTICAL), (FORWARD, 1.0, _AHEAD), (RIGHT, 0.5, _SIDEWAYS)):
            for index, (amplitude_g, peak) in enumerate(terms):
                motion.linear_g[:, axis] += amplitude_g * wave(first + index, peak)
        for index, (amplitude_deg, peak) in enumerate(_NODDING):
            motion.angles_deg[:, PITCH] += amplitude_deg * wave((index + 1) / 2, peak)
        motion.angles_deg[:, LEAN] += 2.0 * wave(0.5, 0.3)
        motion.angles_deg[:, TWIST] += 4.0 * wave(0.5, 0)
        motion.angles_deg[:, THIGH_PITCH] -= 20.0 * wave(0.5, -0.1)
        motion.shake_g[:] += 0.03 * size

    return Move(start_s, seconds, add)
