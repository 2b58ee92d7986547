"""A link that stalls delivers its backlog at once, and a table stamped on arrival shows a gap and a crowd."""

from collections.abc import Iterator

import numpy as np

from analysis.numerics.arrays import Floats
from analysis.readers.sensor_file import Samples, concatenated
from analysis.readers.tables.clock import Clock

_SHORTEST_STALL_S, _LONGEST_STALL_S = 0.3, 120.0


def spread_backlogs(pieces: Iterator[Samples], clock: Clock) -> Iterator[Samples]:
    """Move the rows that crowd after a gap back into it, as far as the sampling rate says they belong."""
    shortest_s = max(_SHORTEST_STALL_S, clock.tick_s / 2, 5 / clock.rate_hz)
    waiting: list[Samples] = []
    for piece in filter(len, pieces):
        rows = concatenated([*waiting, piece])
        time_s, settled = _spread(rows.time_s, clock, shortest_s, final=False)
        rows = rows.at(time_s)
        waiting = [rows[settled:]]
        if settled:
            yield rows[:settled]
    for rows in waiting:
        yield rows.at(_spread(rows.time_s, clock, shortest_s, final=True)[0])


def _spread(time_s: Floats, clock: Clock, shortest_s: float, *, final: bool) -> tuple[Floats, int]:
    """The mended times, and how many of them no later row can change."""
    steps_s, last = np.diff(time_s), len(time_s) - 1
    before = np.flatnonzero(steps_s > shortest_s)
    before = before[steps_s[before] < _LONGEST_STALL_S]
    gaps_s = steps_s[before]
    reaches = before + 2 + np.ceil(2 * (gaps_s + clock.tick_s) * clock.rate_hz).astype(np.int64)
    halfway = np.minimum(before + 1 + np.ceil(gaps_s * clock.rate_hz / 2).astype(np.int64), last)
    crowded = time_s[halfway] - time_s[before + 1] < gaps_s / 5 + clock.tick_s
    unseen = (reaches > last) & (not final)
    mended, done = time_s, 0
    for at, reach in np.column_stack([before, reaches])[crowded | unseen].tolist():
        if at < done:
            continue
        if reach > last and not final:
            return mended, at
        after_s, gap_s = time_s[at + 1 : reach + 1] - time_s[at + 1], steps_s[at]
        # The backlog ends where the rows have gained most on their usual pace.
        gained_s = np.arange(len(after_s)) / clock.rate_hz - after_s
        gained_s[(after_s > gap_s / 2 + clock.tick_s) | (np.minimum.accumulate(after_s) < 0)] = 0
        count = int(np.argmax(gained_s >= gained_s.max() - 1 / clock.rate_hz))
        if gained_s[count] > gap_s / 3:
            mended, done = mended.copy() if mended is time_s else mended, at + 1 + count
            step_s = (time_s[done] - time_s[at]) / (count + 1)
            step_s = step_s if step_s < 1.2 / clock.rate_hz else 1 / clock.rate_hz  # else some were lost too
            mended[at + 1 : done] = np.round(time_s[done] - step_s * np.arange(count, 0, -1), 6)
    return mended, last
