"""From one signal to a Haar-reduced spectrogram image for each second (sections III.B and III.C)."""

from enum import StrEnum
from functools import cache

import numpy as np

from analysis.detectors.yuwono.attitude import torso_angle_deg
from analysis.numerics.arrays import Signal
from analysis.numerics.butterworth import butterworth
from analysis.signal.filters import axis_g, frames, moving_mean, resample
from analysis.signal.window import FORWARD, Window

RATE_HZ = 20
BAND_HZ = (0.5, 5.0)
SEGMENT_S = 3
IMAGE_S = 20
FFT_POINTS = 256
BINS = 64
"""From 0 to 5 Hz."""
HAAR_BLOCK = 2**3
"""The third Haar approximation of an image is the sum of each block of this side, divided by the side."""
FEATURES = (BINS // HAAR_BLOCK) * (IMAGE_S * RATE_HZ // HAAR_BLOCK)


class Input(StrEnum):
    TORSO_ANGLE = "torso_angle"
    MAGNITUDE = "magnitude"
    ANTEROPOSTERIOR = "anteroposterior"


# The image's black level, as an amplitude: quiet standing stays below it.
_FLOOR = {Input.TORSO_ANGLE: 0.05, Input.MAGNITUDE: 0.005, Input.ANTEROPOSTERIOR: 0.005}


def inputs_of(window: Window) -> list[Input]:
    """A gyroscope that reads only zeros was switched off."""
    turning = window.gyr_dps is not None and window.gyr_dps.any()
    return [each for each in Input if turning or each is not Input.TORSO_ANGLE]


def spectrogram(window: Window, source: Input) -> Signal:
    """`(seconds, BINS)`, in bels above the floor. Each row stands for that second's 20 image columns."""
    match source:
        case Input.TORSO_ANGLE:
            signal = resample(torso_angle_deg(window), RATE_HZ)
        case Input.MAGNITUDE:
            signal = resample(window.magnitude_g, RATE_HZ)
        case Input.ANTEROPOSTERIOR:
            signal = window.shared(axis_g, FORWARD, RATE_HZ)
    swing = butterworth(signal, order=4, rate_hz=RATE_HZ, above_hz=BAND_HZ[0], below_hz=BAND_HZ[1])
    segments = np.ascontiguousarray(frames(swing, SEGMENT_S * RATE_HZ, RATE_HZ))
    to_spectrum, to_lags, to_bins = _transforms(SEGMENT_S * RATE_HZ)
    autocorrelation = np.square(segments @ to_spectrum) @ to_lags
    power = moving_mean(np.abs(autocorrelation @ to_bins), SEGMENT_S)
    bels: Signal = np.log10(1 + power / np.float32(_FLOOR[source] ** 2))
    return bels


def features(spectra: Signal) -> Signal:
    """`(seconds, FEATURES)`: the 8 by 50 approximation of the image that is centred on each second."""
    if not len(spectra):
        return np.empty((0, FEATURES), np.float32)
    bands = spectra @ _haar(BINS, repeats=1)
    padded = np.pad(bands, ((IMAGE_S // 2, IMAGE_S // 2 - 1), (0, 0)), "reflect")
    images = np.lib.stride_tricks.sliding_window_view(padded, IMAGE_S, axis=0).reshape(-1, IMAGE_S)
    reduced: Signal = (images @ _haar(IMAGE_S, repeats=RATE_HZ)).reshape(len(spectra), FEATURES)
    return reduced


@cache
def _haar(values: int, *, repeats: int) -> Signal:
    """Takes values, each of which is repeated, to their third Haar approximation along that axis."""
    blocks = np.eye(values).repeat(repeats, axis=1).reshape(values, -1, HAAR_BLOCK)
    return np.asarray(blocks.sum(axis=2) / np.sqrt(HAAR_BLOCK), np.float32)


@cache
def _transforms(samples: int) -> tuple[Signal, Signal, Signal]:
    """Fourier transforms as matrices, which beat an FFT at this size.

    The first gives a padded segment's real and imaginary parts, the second takes their squares to
    the autocorrelation, and the third takes that through a Blackman-Harris window to the spectrum.
    """
    lags, harmonics = np.arange(samples), np.arange(samples + 1)
    phase = np.pi * np.outer(lags, harmonics) / samples
    inverse = np.cos(phase.T) * np.where(harmonics % samples, 2, 1)[:, None] / (2 * samples**2)
    terms = (0.35875, 0.48829, 0.14128, 0.01168)
    taper = np.cos(np.pi * np.outer(lags / (samples - 1), range(4))) @ terms * np.where(lags, 2, 1)
    to_bins = taper[:, None] * np.cos(2 * np.pi * np.outer(lags, np.arange(BINS)) / FFT_POINTS) / taper.sum()
    return (
        np.hstack([np.cos(phase), np.sin(phase)]).astype(np.float32),
        np.vstack([inverse, inverse]).astype(np.float32),
        to_bins.astype(np.float32),
    )
