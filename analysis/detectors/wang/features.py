"""The 33 wavelet-packet features of a frame (equations 1 to 7)."""

from functools import cache

import numpy as np
import pywt

from analysis.detectors.barralon.wavelets import detail_centre
from analysis.numerics.arrays import Indices, Signal
from analysis.signal.window import FORWARD, UP

FRAME = 128
HOP = FRAME // 2
COUNT = 33
WAVELET = "db5"
PACKETS = ("dda", "ddd", "ad", "aad", "aaad", "aaaad", "aaaaad")
"""12.5 to 18.75 Hz in two packets, then details 2 to 6. The last, from 0.39 Hz, is only in the energies."""

_CONTEXT = 3 * FRAME
_NOISE = 1e-3
"""Added before the logarithm, for the bands that a slowly sampling sensor leaves empty."""


def features(acc_g: Signal, middles: Indices) -> Signal:
    """A row for the frame around each sample: 3 energies, 18 standard deviations and 12 RMS values."""
    transform, member = _packet_matrices()
    padded = np.pad(acc_g.T.copy(), ((0, 0), (_CONTEXT // 2, _CONTEXT // 2)), mode="edge")
    coefficients = np.lib.stride_tricks.sliding_window_view(padded, _CONTEXT, axis=1)[:, middles] @ transform
    sizes = member.sum(axis=0)
    energy = np.square(coefficients) @ member
    mean = coefficients @ member / sizes
    deviation = np.sqrt(np.square(coefficients - mean @ member.T) @ member / sizes)[..., :-1]
    rms = np.sqrt(energy / sizes)[..., :-1]
    return np.hstack([energy.sum(axis=2).T, *deviation, rms[FORWARD], rms[UP]])


def log_features(acc_g: Signal, middles: Indices) -> Signal:
    """In this form, dividing by a person's reference is a subtraction."""
    logs: Signal = np.log(features(acc_g, middles) + np.float32(_NOISE))
    return logs


@cache
def _packet_matrices() -> tuple[Signal, Signal]:
    """The transform from a frame and its neighbours to its coefficients, and the packet of each."""
    tree = pywt.WaveletPacket(np.eye(_CONTEXT), WAVELET, mode="constant", maxlevel=6)
    packets = []
    for path in PACKETS:
        spacing = 2 ** len(path)
        first = int(np.ceil(((_CONTEXT - FRAME) / 2 - detail_centre(WAVELET, path)) / spacing))
        packets.append(tree[path].data[:, first : first + FRAME // spacing])
    member = np.repeat(np.eye(len(PACKETS)), [packet.shape[1] for packet in packets], axis=0)
    return np.hstack(packets).astype(np.float32), member.astype(np.float32)
