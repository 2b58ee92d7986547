"""Regroups a reader's blocks into whole seconds, so that it does not matter where blocks end."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from analysis.numerics.arrays import Floats, Indices, Signal
from analysis.prepare.resample import STEP_S, whole_seconds
from analysis.readers.base import Block

EXTRAS = {"gyr_dps": np.float16, "mag": np.float32}
"""The channels that a recording may lack, and how each is stored."""
_MOST_SECONDS = 3600


@dataclass(frozen=True, eq=False)
class Batch:
    """Seconds that no gap touches, with all the samples that resampling them needs."""

    seconds: Indices
    sampled: NDArray[np.uint16]
    """How many samples each second holds."""
    time_s: Floats
    channels: dict[str, Signal]
    """Named as in `Block`. Of `EXTRAS`, those that every block so far has had."""


def in_whole_seconds(blocks: Iterable[Block]) -> Iterator[Batch]:
    time_s, done = np.empty(0), 0
    channels: dict[str, Signal] = {}
    for block in blocks:
        keep = max(int(np.searchsorted(time_s, done - STEP_S)) - 1, 0)
        time_s = np.concatenate([time_s[keep:], block.time_s])
        channels = {
            name: np.concatenate([channels[name][keep:], values]) if channels else values
            for name, values in _channels(block, channels).items()
        }
        end = max(math.floor(time_s[-1] - STEP_S), done)
        yield from _batches(time_s, channels, done, end)
        done = end
    if len(time_s):
        yield from _batches(time_s, channels, done, math.ceil(time_s[-1] - 1e-6))


def _channels(block: Block, before: dict[str, Signal]) -> dict[str, Signal]:
    count = len(block.time_s)
    channels = {
        "acc_g": block.acc_g,
        "temperature_c": _or_filled(block.temperature_c, (count,), np.nan),
        "held": np.full(count, block.held),
    }
    for name in EXTRAS:
        values = getattr(block, name)
        begins = not before and values is not None
        goes_on = name in before and (values is not None or block.held)
        if begins or goes_on:
            channels[name] = _or_filled(values, (count, 3), 0.0)
    return channels


def _or_filled(values: Signal | None, shape: tuple[int, ...], filler: float) -> Signal:
    return np.full(shape, filler, np.float32) if values is None else values


def _batches(time_s: Floats, channels: dict[str, Signal], first: int, end: int) -> Iterator[Batch]:
    while first < end:
        seconds, sampled = np.empty(_MOST_SECONDS, np.int64), np.empty(_MOST_SECONDS, np.uint16)
        count = whole_seconds(time_s, first, end, seconds, sampled)
        first = int(seconds[-1]) + 1 if count == _MOST_SECONDS else end
        yield Batch(seconds[:count], sampled[:count], time_s, channels)
