"""The short-term Fourier analysis of the vertical axis."""

from typing import NamedTuple

import numpy as np

from analysis.detectors.barralon.wavelets import DECISION_HZ, RATE_HZ
from analysis.numerics.arrays import Signal
from analysis.signal.filters import axis_g, frames
from analysis.signal.window import UP, Window

FRAME = 3 * RATE_HZ
"""The paper's Lw, in samples."""
WALKING_HZ = np.linspace(0.6, 2.0, 15)

_PHASES = 2 * np.pi * np.outer(WALKING_HZ, np.arange(FRAME) / RATE_HZ)
_TAPERED = np.hanning(FRAME) * np.vstack([np.cos(_PHASES), np.sin(_PHASES)])
# With rows that sum to zero, the product sees each frame without its mean, which is gravity.
_TRANSFORM = (_TAPERED - _TAPERED.mean(axis=1, keepdims=True)).astype(np.float32)


class Spectrum(NamedTuple):
    """A value for each decision."""

    peak_g2: Signal
    """The highest power in the walking band."""
    amplitude_g: Signal
    """The paper's b: half the frame's range."""


def spectrum(window: Window) -> Spectrum:
    columns = frames(window.shared(axis_g, UP, RATE_HZ), FRAME, RATE_HZ // DECISION_HZ).T.copy()
    real, imaginary = np.split(np.square(_TRANSFORM @ columns), 2)
    return Spectrum((real + imaginary).max(axis=0), np.ptp(columns, axis=0) / 2)
