"""Butterworth filters, for the methods that name them, without the cost of importing `scipy.signal`."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from analysis.numerics.arrays import Signal
from analysis.runtime.compiled import compiled


def butterworth(
    signal: Signal, *, order: int, rate_hz: float, below_hz: float, above_hz: float = 0.0
) -> Signal:
    """One forward pass along the first axis, as if the first value had always been there.

    `order` is even. With `above_hz`, a high-pass filter of the same order follows the low-pass one.
    """
    if not len(signal):
        return signal
    sections = _sections(order, below_hz / rate_hz, high=False)
    if above_hz:
        sections = np.vstack([sections, _sections(order, above_hz / rate_hz, high=True)])
    columns = np.ascontiguousarray(signal.reshape(len(signal), -1), np.float32)
    return _cascade(columns, sections, 0.0 if above_hz else 1.0).reshape(signal.shape)


@cache
def _sections(order: int, cycles_per_sample: float, *, high: bool) -> NDArray[np.float64]:
    """A row of b0, b1, b2, a1, a2 for each pair of poles, by the bilinear transform."""
    warped = np.tan(np.pi * cycles_per_sample)
    rows = []
    for damping in 2 * np.sin(np.pi * np.arange(1, order, 2) / (2 * order)):
        zeros = (1.0, -2.0, 1.0) if high else (warped**2, 2 * warped**2, warped**2)
        poles = (2 * (warped**2 - 1), 1 - damping * warped + warped**2)
        rows.append(np.array([*zeros, *poles]) / (1 + damping * warped + warped**2))
    return np.array(rows)


@compiled
def _cascade(columns: Signal, sections: NDArray[np.float64], steady_gain: float) -> Signal:
    filtered = np.empty_like(columns)
    state = np.zeros((columns.shape[1], len(sections), 2))
    for i in range(len(columns)):
        for c in range(columns.shape[1]):
            value = float(columns[i, c] - columns[0, c])
            for s in range(len(sections)):
                out = sections[s, 0] * value + state[c, s, 0]
                state[c, s, 0] = sections[s, 1] * value - sections[s, 3] * out + state[c, s, 1]
                state[c, s, 1] = sections[s, 2] * value - sections[s, 4] * out
                value = out
            filtered[i, c] = value + steady_gain * columns[0, c]
    return filtered
