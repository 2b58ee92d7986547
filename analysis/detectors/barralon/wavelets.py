"""The two wavelet transforms, and the share of their power that lies in the walking band."""

from dataclasses import dataclass
from functools import cache

import numpy as np
import pywt
from numpy.typing import NDArray

from analysis.numerics.arrays import Floats, Signal
from analysis.runtime.compiled import compiled
from analysis.signal.filters import axis_g, frames
from analysis.signal.window import UP, Window

RATE_HZ = 20
"""The paper's sampling rate, on which its levels and scales depend."""
DECISION_HZ = 5

DWT_WAVELET = "db10"
LEVELS = range(1, 9)
WALKING_LEVELS = (3, 4)

WALKING_SCALES = range(5, 21)
# The 64 scales, by how many samples may lie between coefficients: a wide wavelet's output is slow.
_SCALES_BY_STRIDE = {1: range(1, 5), 2: range(5, 11), 4: range(11, 21), 8: range(21, 42), 16: range(42, 65)}
_BLOCK = 4096
_REACH = 384
"""Samples from the middle of the widest wavelet to where it has died away."""

_SILENCE_G2 = 1e-8
"""Below any sensor's noise and above rounding error, so that a flat signal has a ratio of zero."""


@dataclass(frozen=True, eq=False)
class Band:
    """Squared coefficients that share one time grid, a row for each level or scale."""

    squares: Signal
    first_s: float
    spacing_s: float
    walking: bool
    weight: int = 1
    """How many coefficients of the full transform each one stands for."""


def discrete(window: Window) -> list[Band]:
    """The details of the vertical axis. Gravity stays behind in the approximation."""
    rest = window.shared(axis_g, UP, RATE_HZ)
    bands = []
    for level in LEVELS:
        rest, detail = pywt.dwt(rest, DWT_WAVELET, mode="constant")
        first_s = detail_centre(DWT_WAVELET, "a" * (level - 1) + "d") / RATE_HZ
        bands.append(Band(np.square(detail)[None], first_s, 2**level / RATE_HZ, level in WALKING_LEVELS))
    return bands


def continuous(window: Window, wavelet: str) -> list[Band]:
    """Equation 5 on the vertical axis, as products of spectra in overlapping blocks."""
    vertical = window.shared(axis_g, UP, RATE_HZ)
    spectra = np.fft.rfft(frames(vertical, _BLOCK, _BLOCK - 2 * _REACH))
    bands = []
    for stride, scales in _SCALES_BY_STRIDE.items():
        bank = _filter_bank(wavelet, stride)
        blocks = np.fft.irfft(bank[:, None] * spectra[:, : bank.shape[1]])
        squares = np.square(blocks[:, :, _REACH // stride : -_REACH // stride]).reshape(len(scales), -1)
        squares = squares[:, : len(vertical) // stride + 1]
        bands.append(Band(squares, 0.0, stride / RATE_HZ, scales[0] in WALKING_SCALES, stride))
    return bands


def walking_share(bands: list[Band], times_s: Floats, *, span_s: float, floor_g: float) -> Signal:
    """Equation 4 over the `span_s` around each time, without the coefficients smaller than `floor_g`."""
    walking, total = np.zeros(len(times_s)), np.full(len(times_s), _SILENCE_G2 * span_s * RATE_HZ)
    for band in bands:
        kept = band.squares * (band.squares >= floor_g**2) if floor_g else band.squares
        middles = (times_s - band.first_s) / band.spacing_s + 0.5
        energy = band.weight * _sums_around(kept.sum(axis=0), middles, span_s / band.spacing_s)
        total += energy
        if band.walking:
            walking += energy
    return np.asarray(walking / total, np.float32)


@compiled
def _sums_around(values: Signal, middles: Floats, span: float) -> Floats:
    """The sum over `span` around each middle, where value `i` is spread evenly from `i` to `i + 1`."""
    so_far = np.zeros(len(values) + 1)
    for i in range(len(values)):
        so_far[i + 1] = so_far[i] + values[i]

    def up_to(position: float) -> float:
        position = min(max(position, 0.0), float(len(values)))
        i = min(int(position), len(values) - 1)
        return float(so_far[i] + (position - i) * values[i])

    sums = np.zeros(len(middles))
    for i in range(len(middles)):
        sums[i] = up_to(middles[i] + span / 2) - up_to(middles[i] - span / 2)
    return sums


@cache
def detail_centre(wavelet: str, path: str) -> float:
    """The sample that the first coefficient of a packet such as "aad" describes, as `pywt.dwt` pads.

    Daubechies' wavelets are lopsided: uncorrected, deep levels would be many seconds out of step.
    """
    filters = pywt.Wavelet(wavelet)
    response = np.ones(1)
    for branch in reversed(path):
        spread = np.zeros(2 * len(response) - 1)
        spread[::2] = response
        response = np.convolve(spread, filters.dec_lo if branch == "a" else filters.dec_hi)
    return float(2 ** len(path) - 1 - np.average(np.arange(len(response)), weights=response**2))


@cache
def _filter_bank(wavelet: str, stride: int) -> NDArray[np.complex64]:
    """Each scale's frequency response, up to what coefficients `stride` samples apart can hold."""
    *_, shape, positions = pywt.DiscreteContinuousWavelet(wavelet).wavefun(8)
    step = positions[1] - positions[0]
    padded = 2 ** int(np.ceil(np.log2(256 / step)))
    cycles = np.fft.rfftfreq(padded, step)
    centre = np.average(positions, weights=shape**2) - positions[0]
    spectrum = np.fft.rfft(shape, padded) * np.exp(2j * np.pi * cycles * centre)
    spectrum *= np.sqrt(step / np.sum(shape**2))
    scales = np.array(_SCALES_BY_STRIDE[stride])[:, None]
    wanted = scales * np.arange(_BLOCK // stride // 2 + 1) / _BLOCK
    bank = np.sqrt(scales) * np.interp(wanted, cycles, spectrum.conj()) / stride
    bank[:, 0] = 0  # gravity
    return np.asarray(bank, np.complex64)
