"""The noise, ramps and turns from which made-up movement is built."""

import numpy as np

from analysis.numerics.arrays import Floats, Signal
from analysis.signal.window import RATE_HZ

Random = np.random.Generator


def log_uniform(random: Random, low: float, high: float) -> float:
    return float(low * (high / low) ** random.random())


def band_noise(random: Random, samples: int, centre_hz: float, width: float) -> Floats:
    """Three axes of noise of unit power, in a band `width` wide on a logarithmic scale."""
    frequencies_hz = np.fft.rfftfreq(samples, 1 / RATE_HZ)[:, None] + 1e-3
    shape = np.exp(-0.5 * (np.log(frequencies_hz / centre_hz) / width) ** 2)
    spectrum = random.standard_normal((len(shape), 6)).view(np.complex128) * shape
    noise: Floats = np.fft.irfft(spectrum, samples, axis=0)
    scaled: Floats = noise / np.sqrt((noise**2).mean() + 1e-12)
    return scaled


def ramp(times_s: Floats, start_s: float, seconds: float) -> Floats:
    """From 0 to 1 with the least jerk, as people move."""
    done = ((times_s - start_s) / seconds).clip(0, 1)
    eased: Floats = done**3 * (10 - 15 * done + 6 * done**2)
    return eased


def rotated(acc_g: Signal, angle: Floats, first: int, second: int) -> Signal:
    """What the sensor reads once its `first` axis has turned by `angle` towards its `second`."""
    cosine, sine = np.cos(angle), np.sin(angle)
    result = acc_g.copy()
    result[:, first] = cosine * acc_g[:, first] + sine * acc_g[:, second]
    result[:, second] = cosine * acc_g[:, second] - sine * acc_g[:, first]
    return result
