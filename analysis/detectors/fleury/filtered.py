"""The low-passed signals that both of the method's detectors start from (section 3.1)."""

import numpy as np

from analysis.detectors.yuwono.attitude import vertical
from analysis.numerics.arrays import Signal
from analysis.numerics.butterworth import butterworth
from analysis.signal.window import RATE_HZ, Window

CUTOFF_HZ, ORDER = 5.0, 6
NORM_RATE_HZ = 10


def acceleration_g(window: Window) -> Signal:
    return butterworth(window.acc_g, order=ORDER, rate_hz=RATE_HZ, below_hz=CUTOFF_HZ)


def norm_g(window: Window) -> Signal:
    """The filtered acceleration's magnitude less 1 g, at `NORM_RATE_HZ`."""
    kept = window.shared(acceleration_g)[:: RATE_HZ // NORM_RATE_HZ]
    norm: Signal = np.sqrt(np.einsum("ij,ij->i", kept, kept)) - 1
    return norm


def fixed_direction(window: Window) -> Signal:
    """A direction that stays put while the body turns: the magnetic field, else the best estimate of up."""
    if window.mag is not None and np.any(window.mag):
        return butterworth(window.mag, order=ORDER, rate_hz=RATE_HZ, below_hz=CUTOFF_HZ)
    return window.shared(
        vertical if window.gyr_dps is not None and np.any(window.gyr_dps) else acceleration_g
    )
