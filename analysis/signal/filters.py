"""Small filters that several detectors use.

Those that take a `Window` are meant for `window.shared(...)`. All work along the first axis, keep
single precision, add no delay, and accept a signal of any length. None needs `scipy.signal`, whose
import alone costs more than filtering a day's movement.
"""

from functools import cache
from math import gcd

import numpy as np

from analysis.numerics.arrays import Mask, Signal
from analysis.runtime.compiled import compiled
from analysis.signal.window import RATE_HZ, Window


def moving_mean(signal: Signal, samples: int) -> Signal:
    """The mean of the `samples` values around each one; the first and last values continue outward."""
    if samples <= 1 or not len(signal):
        return signal
    padded = _extended(signal, samples // 2 + 1, (samples - 1) // 2)
    columns = np.ascontiguousarray(padded.reshape(len(padded), -1))
    return _sliding_means(columns, samples).reshape(signal.shape)


def throughout(mask: Mask, samples: int) -> Mask:
    """Where the mask holds for all the `samples` values around, which must be under a thousand."""
    return moving_mean(mask.astype(np.float32), samples) > 0.999


def block_means(signal: Signal, samples: int) -> Signal:
    """One mean for each `samples` values in turn. A short last block is filled with its last value."""
    whole = _extended(signal, 0, -len(signal) % samples)
    blocks = whole.reshape(len(whole) // samples, samples, *signal.shape[1:])
    means: Signal = np.einsum("ij...->i...", blocks) / np.float32(samples)
    return means


def frames(signal: Signal, samples: int, hop: int) -> Signal:
    """Overlapping read-only frames of a `(n,)` signal; frame `i` is centred on block `i` of `hop`."""
    count = -(-len(signal) // hop)
    if not count:
        return np.empty((0, samples), np.float32)
    padded = _extended(signal, (samples - hop) // 2, samples)
    return np.lib.stride_tricks.sliding_window_view(padded, samples)[::hop][:count]


def low_pass(signal: Signal, cutoff_hz: float, rate_hz: float = RATE_HZ) -> Signal:
    """A windowed-sinc filter that halves the amplitude at `cutoff_hz`. Its cost grows as the cutoff falls."""
    if signal.ndim > 1:
        return np.stack([low_pass(axis, cutoff_hz, rate_hz) for axis in signal.T], axis=1)
    if not len(signal):
        return signal
    taps = _sinc(cutoff_hz / rate_hz, reach=round(2 * rate_hz / cutoff_hz))
    return np.convolve(_extended(signal, len(taps) // 2, len(taps) // 2), taps, "valid")


def resample(signal: Signal, to_hz: int, from_hz: int = RATE_HZ) -> Signal:
    """Polyphase resampling without aliasing; sample `i` of the result is at `i / to_hz`."""
    if signal.ndim > 1:
        return np.stack([resample(axis, to_hz, from_hz) for axis in signal.T], axis=1)
    if to_hz == from_hz or not len(signal):
        return signal
    up, down = to_hz // gcd(to_hz, from_hz), from_hz // gcd(to_hz, from_hz)
    kernel = _polyphase(up, down)
    count = -(-len(signal) * up // down)
    padded = _extended(signal, (len(kernel) - down) // 2, len(kernel))
    around = np.lib.stride_tricks.sliding_window_view(padded, len(kernel))[::down][: -(-count // up)]
    result: Signal = (np.ascontiguousarray(around) @ kernel).ravel()[:count]
    return result


def axis_g(window: Window, axis: int, rate_hz: int) -> Signal:
    """One axis of the trunk's acceleration at another rate, gravity included."""
    return resample(window.acc_g[:, axis], rate_hz)


def length(vectors: Signal) -> Signal:
    lengths: Signal = np.sqrt(np.einsum("...i,...i->...", vectors, vectors))
    return lengths


def unit(vectors: Signal) -> Signal:
    return np.asarray(vectors / np.maximum(length(vectors), 1e-6)[..., None], np.float32)


@compiled
def _sliding_means(columns: Signal, samples: int) -> Signal:
    """Row `i` is the mean of the `samples` rows after it. As a difference of sums, zeros give exactly 0."""
    means = np.empty((len(columns) - samples, columns.shape[1]), np.float32)
    for column in range(columns.shape[1]):
        ahead = behind = 0.0
        for i in range(samples):
            ahead += columns[i, column]
        for i in range(len(means)):
            ahead += columns[i + samples, column]
            behind += columns[i, column]
            means[i, column] = (ahead - behind) / samples
    return means


def _extended(signal: Signal, before: int, after: int) -> Signal:
    return np.concatenate([signal[:1].repeat(before, axis=0), signal, signal[-1:].repeat(after, axis=0)])


@cache
def _sinc(cycles_per_sample: float, reach: int) -> Signal:
    taps = np.sinc(2 * cycles_per_sample * np.arange(-reach, reach + 1)) * np.hamming(2 * reach + 1)
    return np.asarray(taps / taps.sum(), np.float32)


@cache
def _polyphase(up: int, down: int) -> Signal:
    """Column `j` turns the input around a block of `down` samples into that block's output sample `j`."""
    band = min(1.0, up / down)
    reach = int(np.ceil(4 / band))
    offsets = np.arange(-reach, down + reach)[:, None] - np.arange(up) * down / up
    taper = np.where(np.abs(offsets) <= reach, 0.54 + 0.46 * np.cos(np.pi * offsets / reach), 0.0)
    taps = np.sinc(0.9 * band * offsets) * taper
    return np.asarray(taps / taps.sum(axis=0), np.float32)
