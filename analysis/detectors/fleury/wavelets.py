"""The adapted wavelets, and the four signals as they lie under one at any time and scale (section 4)."""

from collections.abc import Sequence
from dataclasses import dataclass, fields

import numpy as np
from numpy.typing import NDArray

from analysis.detectors.fleury.filtered import acceleration_g, fixed_direction
from analysis.events import Label
from analysis.numerics.arrays import Indices, Mask, Signal
from analysis.numerics.weights import Weights
from analysis.runtime.compiled import compiled
from analysis.signal.window import RATE_HZ, RIGHT, Window

Sums = NDArray[np.float64]

ANGLE = 3
"""The signals are the three axes, then this."""
POINTS = 24
"""Every wavelet has this many, whatever its scale."""
SCALES = np.array([6, 8, 10, 12, 15, 19, 24, 30])
"""Samples a point: wavelets last from 2.9 to 14.4 s."""
SUPPORTS_S = SCALES * POINTS / RATE_HZ
POSITION_RATE_HZ = 5

CHAIR = (Label.SIT_TO_STAND, Label.STAND_TO_SIT)
BED = (Label.STAND_TO_LIE, Label.LIE_TO_STAND)
_REACH = int(SCALES[-1]) * POINTS // 2


def scales_of(kind: Label) -> Indices:
    """Positions in `SCALES`."""
    return np.arange(0, 6) if kind in CHAIR else np.arange(2, 8)


@dataclass(frozen=True, eq=False)
class Pattern:
    """One transition as one population makes it."""

    kind: Label
    wavelets: Signal
    """`(4, POINTS)`, each with no mean and unit energy."""
    min_coefficient: Signal
    min_likeness: Signal
    deviation_g: Signal
    """The segmentation's lower and upper limit."""

    @classmethod
    def load(cls, weights: Weights) -> tuple["Pattern", ...]:
        columns = [weights[field.name] for field in fields(cls)]
        return tuple(cls(Label(kind), *rest) for kind, *rest in zip(*columns, strict=True))

    @classmethod
    def arrays(cls, patterns: Sequence["Pattern"]) -> Weights:
        return {
            field.name: np.array([getattr(each, field.name) for each in patterns]) for field in fields(cls)
        }

    def segments(self, deviation_g: Signal) -> Mask:
        """Equation 4: where the movement is about as strong as this transition's."""
        within: Mask = (deviation_g >= self.deviation_g[0]) & (deviation_g <= self.deviation_g[1])
        return within


def sampled(window: Window, signal: int, positions: Indices, scales: Indices) -> Signal:
    """One of the four signals, less its mean, under a wavelet at each position and scale in turn."""
    centres = _REACH + (2 * positions + 1) * (RATE_HZ // POSITION_RATE_HZ) // 2
    if signal == ANGLE:
        values = np.arccos(_cosines(window.shared(_direction_sums), centres, SCALES[scales]))
    else:
        values = _means(window.shared(_acceleration_sums)[signal], centres, SCALES[scales])
    if signal == RIGHT:
        values = np.abs(values - values[:, :1])
    centred: Signal = values - (values @ np.full(POINTS, 1 / POINTS, np.float32))[:, None]
    return centred


def spread(values: Signal) -> Signal:
    """The largest coefficient that any wavelet could give for each row. Likeness is the share reached."""
    norms: Signal = np.sqrt(np.einsum("...i,...i", values, values)) + np.float32(1e-6)
    return norms


def _acceleration_sums(window: Window) -> Sums:
    return _running_sums(window.shared(acceleration_g))


def _direction_sums(window: Window) -> Sums:
    direction = fixed_direction(window)
    if direction is window.shared(acceleration_g):
        return window.shared(_acceleration_sums)
    return _running_sums(direction)


@compiled
def _running_sums(vectors: Signal) -> Sums:
    """A row for each axis. The first and last values continue as far as a wavelet reaches."""
    sums = np.zeros((3, len(vectors) + 2 * _REACH + RATE_HZ))
    for i in range(1, sums.shape[1]):
        at = min(max(i - 1 - _REACH, 0), len(vectors) - 1)
        for axis in range(3):
            sums[axis, i] = sums[axis, i - 1] + vectors[at, axis]
    return sums


@compiled
def _means(sums: Sums, centres: Indices, widths: Indices) -> Signal:
    means = np.empty((len(centres), POINTS), np.float32)
    for row in range(len(centres)):
        width, share = widths[row], 1 / widths[row]
        for i in range(POINTS):
            at = centres[row] + (i - POINTS // 2) * width
            means[row, i] = (sums[at + width] - sums[at]) * share
    return means


@compiled
def _cosines(sums: Sums, centres: Indices, widths: Indices) -> Signal:
    """Equation 2, between the direction at the wavelet's first point and at each of the others."""
    cosines = np.empty((len(centres), POINTS), np.float32)
    x0 = y0 = z0 = 0.0
    for row in range(len(centres)):
        for i in range(POINTS):
            a = centres[row] + (i - POINTS // 2) * widths[row]
            b = a + widths[row]
            x, y, z = sums[0, b] - sums[0, a], sums[1, b] - sums[1, a], sums[2, b] - sums[2, a]
            unit = 1 / max(np.sqrt(x * x + y * y + z * z), 1e-9)
            if i == 0:
                x0, y0, z0 = x * unit, y * unit, z * unit
            cosines[row, i] = min(max((x * x0 + y * y0 + z * z0) * unit, -1.0), 1.0)
    return cosines
