"""A day's events and walks in a few kilobytes, to a tenth of a second.

One byte of format version, then, compressed, for events: the steps from each start to the next and the
durations as little-endian 32-bit integers, and the label codes. For walks: each field of `Walk` in turn, as
such integers in the units of `_WALK_SCALES`, with -1 for a cadence or speed that is not known.
"""

import zlib
from collections.abc import Sequence

import numpy as np

from analysis.days.bouts import Walk
from analysis.events import Events

FORMAT_VERSION = 1
_TICKS_PER_S = 10
_WALK_SCALES = np.array([_TICKS_PER_S, _TICKS_PER_S, 1, 10, 100])


def pack(events: Events) -> bytes:
    starts, ends = np.rint(events.start_s * _TICKS_PER_S), np.rint(events.end_s * _TICKS_PER_S)
    ticks = np.concatenate([np.diff(starts, prepend=0), ends - starts]).astype("<i4")
    return bytes([FORMAT_VERSION]) + zlib.compress(ticks.tobytes() + events.codes.tobytes())


def unpack(data: bytes) -> Events:
    if not data:
        return Events.empty()
    plain = _opened(data)
    count = len(plain) // 9
    steps, durations = np.frombuffer(plain, "<i4", 2 * count).reshape(2, count)
    starts = np.cumsum(steps, dtype=np.float64)
    codes = np.frombuffer(plain, np.uint8, offset=8 * count)
    return Events(starts / _TICKS_PER_S, (starts + durations) / _TICKS_PER_S, codes)


def pack_walks(walks: Sequence[Walk]) -> bytes:
    rows = np.array(walks, np.float64).reshape(-1, len(Walk._fields))
    whole = np.nan_to_num(np.rint(rows * _WALK_SCALES), nan=-1).astype("<i4")
    return bytes([FORMAT_VERSION]) + zlib.compress(whole.T.tobytes())


def unpack_walks(data: bytes) -> list[Walk]:
    rows = np.frombuffer(_opened(data), "<i4").reshape(len(Walk._fields), -1).T / _WALK_SCALES
    return [
        Walk(start, end, int(steps), None if cadence < 0 else cadence, None if speed < 0 else speed)
        for start, end, steps, cadence, speed in rows.tolist()
    ]


def _opened(data: bytes) -> bytes:
    if data[0] > FORMAT_VERSION:
        raise ValueError("This day was stored by a newer Autonomy Monitor.")
    return zlib.decompress(data[1:])
