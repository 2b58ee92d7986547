"""Finds plain, rhythmic walking without knowing which way is up. Orientation is learnt from it."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from analysis.numerics.arrays import Indices, Mask, Signal, runs
from analysis.prepare.calibration import Calibration
from analysis.prepare.resampled import CHUNK_S, SLOW_HZ, Resampled, spread_g

FRAME_S, HOP_S = 4, 2
_APART = FRAME_S // HOP_S  # frames this far apart share no sample
_REACH = 7  # frames to either side
_BATCH_S = 2000
_LIVELY_G, _RUNNING_G = 0.05, 0.4
_FREQUENCY_HZ = np.fft.rfftfreq(2 * FRAME_S * SLOW_HZ, 1 / SLOW_HZ)
_STEP_BAND = (_FREQUENCY_HZ >= 0.7) & (_FREQUENCY_HZ <= 3.2)
_LAGS = np.arange(3, 2 * SLOW_HZ + 1)  # a step or a stride takes from 0.3 to 2 s


@dataclass(frozen=True, eq=False)
class Strides:
    """Frames of walking, in order, on the sensor's own axes."""

    second: Indices
    """The middle of each frame."""
    up: Signal
    ahead: Signal
    """Points forward on average; its length, up to 1, is how clearly."""

    @classmethod
    def none(cls) -> "Strides":
        return cls(np.empty(0, np.int64), np.empty((0, 3), np.float32), np.empty((0, 3), np.float32))

    def __len__(self) -> int:
        return len(self.second)

    def __getitem__(self, which: Mask | slice) -> "Strides":
        return Strides(self.second[which], self.up[which], self.ahead[which])

    def between(self, first: int, end: int) -> "Strides":
        return self[slice(*np.searchsorted(self.second, [first, end]))]

    def mask(self, length: int) -> Mask:
        walking = np.zeros(length, np.bool_)
        walking[self.second] = walking[self.second - 1] = True
        return walking


def find_strides(resampled: Resampled, calibration: Calibration) -> Strides:
    lively = np.zeros(len(resampled), np.bool_)
    for span, seconds in resampled.chunks():
        lively[span] = resampled.present[span] & (spread_g(seconds) > _LIVELY_G)
    starts, ends = runs(lively)
    bouts = [
        (start, min(end, start + CHUNK_S + FRAME_S - HOP_S))
        for first, end in np.column_stack([starts, ends])[ends - starts >= FRAME_S].tolist()
        for start in range(first, end - FRAME_S + 1, CHUNK_S)
    ]
    totals_s = np.cumsum([end - first for first, end in bouts], dtype=np.int64)
    edges = np.flatnonzero(np.diff(totals_s // _BATCH_S, prepend=-1, append=-1)).tolist()
    found = [Strides.none()]
    for low, high in pairwise(edges):
        batch = [(first, resampled.slow_acceleration(first, end)) for first, end in bouts[low:high]]
        found.append(_walking_frames(calibration, batch))
    return Strides(
        *(np.concatenate([getattr(part, name) for part in found]) for name in ("second", "up", "ahead"))
    )


def _walking_frames(calibration: Calibration, bouts: list[tuple[int, Signal]]) -> Strides:
    """Each bout is its first second and its signal. Most are brief, so they are judged together."""
    length = FRAME_S * SLOW_HZ
    sizes = np.array([len(slow) for _, slow in bouts])
    counts = (sizes - length) // (HOP_S * SLOW_HZ) + 1
    bout = np.repeat(np.arange(len(bouts)), counts)
    into_s = HOP_S * (np.arange(len(bout)) - (np.cumsum(counts) - counts)[bout])
    acc_g = calibration(np.concatenate([slow for _, slow in bouts]))
    frames = sliding_window_view(acc_g.T.copy(), length, axis=1).swapaxes(0, 1)[
        (np.cumsum(sizes) - sizes)[bout] + into_s * SLOW_HZ
    ]
    gravity = frames.mean(axis=2)
    size = np.linalg.norm(gravity, axis=1)
    up = gravity / np.maximum(size, 1e-6)[:, None]
    drift = np.linalg.norm(frames[:, :, : length // 2].mean(axis=2) - gravity, axis=1)
    spectra = np.fft.rfft(frames - gravity[:, :, None], 2 * length)
    vertical = np.einsum("fa,fak->fk", up, spectra)
    power = np.abs(vertical) ** 2
    echo = np.fft.irfft(power)
    rhythm = (echo[:, _LAGS] * length / (length - _LAGS)).max(axis=1) / (echo[:, 0] + 1e-9)
    stepping = power[:, _STEP_BAND].sum(axis=1)
    walking = (
        (np.abs(size - 1) < 0.2)
        & (drift < 0.12)
        & (echo[:, 0] / length > 0.03**2)
        & (rhythm > 0.55)
        & (stepping > 0.45 * power.sum(axis=1))
    )
    walking &= _holds_cadence(walking, power, bout)
    # The body vaults over the stance leg, so forward acceleration runs a quarter cycle ahead of vertical.
    level = (spectra - up[:, :, None] * vertical[:, None, :])[:, :, _STEP_BAND]
    lead = (level * np.conj(vertical[:, None, _STEP_BAND])).imag.sum(axis=2)
    ahead = lead / np.sqrt(stepping * (np.abs(level) ** 2).sum(axis=(1, 2)) + 1e-12)[:, None]
    ahead[echo[:, 0] / length > _RUNNING_G**2] = 0  # a runner bounces instead, the other way round
    second = np.array([first for first, _ in bouts])[bout] + into_s + FRAME_S // 2
    return Strides(second[walking], up[walking].astype(np.float32), ahead[walking].astype(np.float32))


def _holds_cadence(walking: Mask, power: Signal, bout: Indices) -> Mask:
    """Vibration looks rhythmic now and then by chance, but never holds one tempo as a walker does."""
    tempo_hz = _FREQUENCY_HZ[_STEP_BAND][power[:, _STEP_BAND].argmax(axis=1)]
    same = walking[_APART:] & walking[:-_APART] & (bout[_APART:] == bout[:-_APART])
    same &= np.abs(tempo_hz[_APART:] - tempo_hz[:-_APART]) < 0.2
    held = np.zeros(len(walking), np.bool_)
    held[:-_APART] |= same
    held[_APART:] |= same
    at, first, end = np.arange(len(bout)), bout.searchsorted(bout), bout.searchsorted(bout, "right")
    low, high = np.maximum(at - _REACH, first), np.minimum(at + _REACH + 1, end)
    so_far = np.append(0, np.cumsum(held))
    too_short = end - first < 2 * _APART + 1  # to tell, and for a ride
    holds: Mask = too_short | (so_far[high] - so_far[low] >= 0.3 * (high - low))
    return holds
