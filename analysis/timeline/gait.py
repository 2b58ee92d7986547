"""Cadence, step regularity and speed over pieces of steady walking."""

from collections.abc import Iterator
from statistics import median

import numpy as np
from numpy.typing import NDArray

from analysis.numerics.arrays import Floats, Indices, Signal, runs
from analysis.runtime.compiled import compiled
from analysis.timeline.model import REFERENCE_HEIGHT_M
from analysis.timeline.motion import MOTION_HZ, Motion, smooth
from analysis.timeline.steps import STEP_S

FEWEST_STEPS = 4
EDGE_STEPS = 1
"""Those of starting and stopping, which are left out of a walk that can spare them."""
PIECE_STEPS = 12
PAUSE = 1.75
"""A step this many times longer than those around it ends a piece."""
LEG_M = 0.56 * REFERENCE_HEIGHT_M
STEP_FACTOR = 1.3
"""The inverted pendulum leaves out the ground covered with both feet down."""
RHYTHM_POWER = 0.2
LEAST_RHYTHMIC = 0.2
"""Bounce that repeats with neither step nor stride is turning or lurching, and covers little ground."""


def measure_gait(
    motion: Motion, steps_s: Floats, *, factor: float = STEP_FACTOR, power: float = RHYTHM_POWER
) -> Floats:
    """A row for each piece, with the fields of `Gait` in their order, in the window's time."""
    pieces = np.array(list(_pieces(steps_s)), np.int64)
    if not len(pieces):
        return np.empty((0, 5))
    bounce_g = motion.vertical_g - smooth(motion.vertical_g, 2 * MOTION_HZ + 1)
    at = np.round(steps_s * MOTION_HZ).astype(np.int64).clip(0, len(bounce_g) - 1)
    first, last = pieces.T
    step_s = (steps_s[last] - steps_s[first]) / (last - first)
    regularity, stride_regularity = (
        _regularities(bounce_g, at[pieces], step_s * MOTION_HZ, steps) for steps in (1, 2)
    )
    rhythmic = np.maximum(regularity, stride_regularity * (last - first > 3)).clip(LEAST_RHYTHMIC)
    steps_m = _pendulum_steps_m(bounce_g, at).tolist()
    pendulum_m = np.array([median(steps_m[start:end]) for start, end in pieces.tolist()])
    length_m = factor * rhythmic**power * pendulum_m
    return np.column_stack([steps_s[first], steps_s[last], 60 / step_s, regularity, length_m / step_s])


def _pieces(steps_s: Floats) -> Iterator[tuple[int, int]]:
    """The first and last step of each piece. Long walks are divided evenly."""
    if len(steps_s) < FEWEST_STEPS:
        return
    gaps_s = np.diff(steps_s)
    around_s = np.median(np.lib.stride_tricks.sliding_window_view(np.pad(gaps_s, 3, "symmetric"), 7), axis=1)
    for first, last in np.column_stack(runs(gaps_s < np.minimum(PAUSE * around_s, STEP_S[1]))).tolist():
        if last - first + 1 >= FEWEST_STEPS:
            spare = min(EDGE_STEPS, (last - first + 1 - FEWEST_STEPS) // 2)
            first, last = first + spare, last - spare
            count = max(1, (last - first) // PIECE_STEPS)
            for piece in range(count):
                yield first + (last - first) * piece // count, first + (last - first) * (piece + 1) // count


@compiled
def _pendulum_steps_m(bounce_g: Signal, at: Indices) -> NDArray[np.float64]:
    """The steps of a stiff leg over which the trunk rises and falls as it did (Zijlstra and Hof).

    Each step is taken to end at the height and vertical speed at which it began, which removes drift.
    """
    lengths_m = np.empty(len(at) - 1)
    for step in range(len(at) - 1):
        count = at[step + 1] - at[step]
        mean_g = drift = 0.0
        for i in range(count):
            mean_g += bounce_g[at[step] + i] / count
        for i in range(count):
            drift += (bounce_g[at[step] + i] - mean_g) * (count - i) / count
        speed, height, lowest, highest = -drift, 0.0, 0.0, 0.0
        for i in range(count):
            speed += bounce_g[at[step] + i] - mean_g
            height += speed
            lowest, highest = min(lowest, height), max(highest, height)
        rise_m = min((highest - lowest) * 9.81 / MOTION_HZ**2, LEG_M)
        lengths_m[step] = 2 * np.sqrt(2 * LEG_M * rise_m - rise_m**2)
    return lengths_m


@compiled
def _regularities(bounce_g: Signal, spans: Indices, step: Floats, steps: int) -> Floats:
    found = np.empty(len(spans))
    for at in range(len(spans)):
        found[at] = _regularity(bounce_g[spans[at, 0] : spans[at, 1]], step[at], steps)
    return found


@compiled
def _regularity(bounce_g: Signal, step: float, steps: int) -> float:
    """The autocorrelation's peak near a lag of so many steps (Moe-Nilssen and Helbostad)."""
    best = 0.0
    for quarters in range(int((4 * steps - 0.6) * step), int((4 * steps + 0.6) * step) + 1):
        lag, part = quarters // 4, quarters % 4 / 4
        both = early = late = 1e-12
        for i in range(len(bounce_g) - lag - 1):
            later = (1 - part) * bounce_g[i + lag] + part * bounce_g[i + lag + 1]
            both += bounce_g[i] * later
            early += bounce_g[i] ** 2
            late += later**2
        best = max(best, both / np.sqrt(early * late))
    return min(best, 1.0)
