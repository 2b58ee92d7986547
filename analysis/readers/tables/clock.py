"""What a table's times mean: their unit, their origin and their resolution."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta, tzinfo

import numpy as np

from analysis.errors import InputError, Question
from analysis.files import limits
from analysis.messages import about_clock
from analysis.numerics.arrays import Floats, Indices
from analysis.readers.sensor_file import (
    EPOCH,
    Samples,
    clock_at,
    concatenated,
    stopped_clock_error,
    with_offset,
)
from analysis.spreadsheets.cells import SPREADSHEET_EPOCH

DAY_S = 86_400.0
_STRAY_ROWS = 20
_SPREADSHEET_1970 = (EPOCH.date() - SPREADSHEET_EPOCH).days
_MATLAB_1970 = 719_529
_DOT_NET_1970 = 719_162
_DOT_NET_TICK_S = 1e-7
_UNITS_S = (1.0, 1e-3, 1e-6, 1e-9)
_RARE_UNITS_S = (1e-2, 1e-4, 1e-7, 2.0**-15)
_BURST = 0.3
"""Rows closer than this share of the usual step arrived together, and were stamped on arrival."""
_GUESSED_STEP_S = (1 / 520, 1 / limits.SLOWEST_HZ)
"""A unit is inferred only if it gives a usual rate. Beyond that a wrong unit would fit as well."""


@dataclass(frozen=True)
class TimeStep:
    step: float
    """From one sample to the next."""
    tick: float = 0.0
    """If the clock is coarser than that, from one of its readings to the next."""


@dataclass(frozen=True)
class Clock:
    """Seconds from `origin` are (value - zero) * unit_s."""

    rate_hz: float
    origin: datetime | None = None
    zero: float = 0.0
    unit_s: float = 1.0
    tick_s: float = 0.0
    wraps: tuple[float, ...] = ()
    """By how much the column may fall when it overflows."""
    whole_seconds: bool = False
    """The fractions of its seconds are miswritten, and so ignored."""


def time_step(values: Floats) -> TimeStep | None:
    """None if the time never moves on."""
    values = values[np.isfinite(values)]
    steps, ordered = np.diff(values), np.unique(values)
    moved, fell = np.count_nonzero(steps), (steps < 0).sum()
    if moved > 10 and fell > 0.8 * moved:
        raise InputError(about_clock.NEWEST_FIRST())
    if not moved or (fell > 0.3 * moved and len(ordered) < moved / 10):  # the time since the row before
        return None
    # Over several rows, so that neither jitter nor bursts mislead.
    reach = int(np.clip(len(ordered) // 8, 1, 32))
    step = float(np.median(ordered[reach:] - ordered[:-reach])) / reach
    moves = np.flatnonzero(np.abs(steps) > _BURST * step)
    if not len(moves):
        return TimeStep(step)
    rows = np.diff(moves) if len(moves) > 1 else np.array([max(moves[0] + 1, len(steps) - moves[0])])
    if np.median(rows) < 2:
        return TimeStep(step)
    ticks = np.abs(np.diff(values[[0, *(moves + 1)]]))
    tick = float(ticks[ticks <= 2 * np.quantile(ticks, 0.5, method="lower")].mean())
    return TimeStep(tick / float(rows[rows <= 2 * np.median(rows)].mean()), tick)


def counter_clock(
    values: Floats, *, unit_s: float | None, said_hz: float | None, zone: tzinfo | None
) -> Clock | None:
    """The clock behind a column of numbers, or None if it may just count rows.

    `unit_s` is the unit that the column's name or its format states. Only without one is its size a clue.
    `said_hz` is the rate according to the titles or the user, which can show the column's unit.
    `zone` is where to show Unix time; None if the device writes its own local time that way.
    """
    found = time_step(values)
    if found is None:
        return None
    first = float(np.nanmedian(values[np.isfinite(values)][:11]))
    if len(values) < 10 and np.nanmin(values) > 9e8 and np.nanmax(values) < 4.2e9:
        unit_s = unit_s or 1.0  # too few rows for their pace to speak against Unix time
    unit_s = unit_s or _unit_s(first, found, said_hz)
    if unit_s is None:
        return None
    rate_hz, tick_s = 1 / (found.step * unit_s), found.tick * unit_s
    if unit_s == DAY_S and first > 20_000:
        days = int(first) - (_MATLAB_1970 if first > 600_000 else _SPREADSHEET_1970)
        return Clock(rate_hz, clock_at(days * DAY_S), int(first), unit_s, tick_s)
    if unit_s == _DOT_NET_TICK_S and _is_dot_net(first):
        return Clock(
            rate_hz, clock_at(round(first * unit_s - _DOT_NET_1970 * DAY_S, 3)), first, unit_s, tick_s
        )
    if not 3e8 < first * unit_s < 1e10:
        return Clock(rate_hz, None, 0.0, unit_s, tick_s, (2.0**32, 2.0**24, 2.0**16) if unit_s < 1 else ())
    seconds = int(first * unit_s)
    origin = clock_at(seconds)
    if zone is not None:
        origin = datetime.fromtimestamp(seconds, zone)
        origin = with_offset(origin, (origin.utcoffset() or timedelta()).total_seconds())
    return Clock(
        rate_hz,
        origin,
        float(seconds * round(1 / unit_s)) if unit_s <= 1 else seconds / unit_s,
        unit_s,
        tick_s,
    )


def _is_dot_net(first: float) -> bool:
    """.NET counts tenths of microseconds from the year 1."""
    return 6.3e17 < first < 6.6e17


def _unit_s(first: float, found: TimeStep, said_hz: float | None) -> float | None:
    if _is_dot_net(first):
        return _DOT_NET_TICK_S
    for unit_s in (*_UNITS_S, *_RARE_UNITS_S):
        if said_hz and abs(found.step * unit_s * said_hz - 1) < 0.05 and found.step != 1:
            return unit_s
    for unit_s in _UNITS_S:
        # Unix time. If the rows would be seconds apart, it may rather be the time since switching on.
        step_s, seconds = found.step * unit_s, first * unit_s
        if (9e8 < seconds < 4.2e9 and step_s < 1.5) or (
            1.3e9 < seconds < 2e9 and step_s < 600 and unit_s > 1e-6
        ):
            return unit_s
    if found.step < 3e-6 or (found.step < 1e-3 and (20_000 < first < 80_000 or 700_000 < first < 770_000)):
        return DAY_S
    if found.step == 1:
        return None
    for unit_s in _UNITS_S:
        if _GUESSED_STEP_S[0] <= found.step * unit_s <= _GUESSED_STEP_S[1]:
            return unit_s if first * unit_s < 1e10 else None
    return 1.0 if found.step < 2 else None


def rate_question(preview: Sequence[str], *, has_column: bool) -> Question:
    said = about_clock.ASK_RATE_OF_UNCLEAR_TIMES if has_column else about_clock.ASK_RATE_WITHOUT_TIMES
    return Question(said(least=limits.MIN_RATE_HZ), topic="rate_hz", preview=preview)


class Unwrapper:
    """Makes a counter that overflows, or a time of day that passes midnight, keep rising."""

    def __init__(self, clock: Clock) -> None:
        self._clock = clock
        self._previous, self._added = np.nan, 0.0
        self._rows, self._wrapped_at, self._size = 0, -np.inf, 0.0

    def seconds(self, values: Floats) -> Floats:
        clock = self._clock
        if clock.whole_seconds:
            values = np.floor(values)
        if clock.wraps and len(values):
            steps = np.diff(values, prepend=self._previous)
            added = np.zeros(len(values))
            for row in np.flatnonzero(np.abs(steps) > min(clock.wraps) / 2):
                added[row] = self._overflow(values[row], steps[row], self._rows + int(row))
            added = np.cumsum(added) + self._added
            self._previous, self._added, self._rows = values[-1], added[-1], self._rows + len(values)
            values = values + added
        # Rounded, so that the same times give the same result however they were written.
        return np.round((values - clock.zero) * clock.unit_s, 4 if clock.unit_s == DAY_S else 6)

    def _overflow(self, value: float, step: float, row: int) -> float:
        if step > self._size / 2 and row - self._wrapped_at < _STRAY_ROWS:
            self._wrapped_at = -np.inf  # those were stray rows, and this is the old count again
            return -self._size
        for size in self._clock.wraps:
            # A gap can hide the moment of midnight; a counter must be seen to overflow.
            slack = size / 2 if size == DAY_S else min(5 / self._clock.unit_s, size / 8)
            from_the_bottom = 0 <= value < slack or 0 <= value + size / 2 < slack  # signed or not
            if from_the_bottom and 0 < step + size < slack:
                self._wrapped_at, self._size = row, size
                return size
        return 0.0


def spread_over_ticks(pieces: Iterator[Samples], clock: Clock) -> Iterator[Samples]:
    """Give each of the rows that share a coarse time its own moment."""
    waiting: list[Samples] = []
    before_s = np.nan
    for piece in pieces:
        if not len(piece):
            continue
        rows = concatenated([*waiting, piece])
        starts = np.flatnonzero(np.abs(np.diff(rows.time_s, prepend=np.inf)) > _BURST / clock.rate_hz)
        waiting = [rows[starts[-1] :]]
        if len(waiting[0]) > 10 * clock.tick_s * clock.rate_hz + 100_000:
            raise stopped_clock_error()
        if len(starts) > 1:
            yield _spread(rows[: starts[-1]], starts[:-1], before_s, waiting[0].time_s[0], clock)
            before_s = rows.time_s[starts[-2]]
    if waiting:
        yield _spread(waiting[0], np.zeros(1, np.int64), before_s, np.nan, clock)


def _spread(rows: Samples, starts: Indices, before_s: float, after_s: float, clock: Clock) -> Samples:
    """`before_s` and `after_s` are the ticks on either side of these, or NaN."""
    counts = np.diff(starts, append=len(rows))
    ticks_s = rows.time_s[starts]
    apart_s = np.diff(ticks_s, prepend=before_s, append=after_s)
    near = (apart_s > 0) & (apart_s < 1.5 * clock.tick_s)
    follows, lengths_s = near[:-1], np.where(near[1:], apart_s[1:], clock.tick_s)
    step_s = lengths_s / counts
    partial = ~follows | np.isnan(apart_s[1:]) | (counts < 0.8 * clock.tick_s * clock.rate_hz)
    step_s[partial] = np.minimum(step_s[partial], 1 / clock.rate_hz)
    # The first rows after a start or a gap belong to the end of their tick.
    ticks_s = np.where(follows, ticks_s, ticks_s + lengths_s - counts * step_s)
    within = np.arange(len(rows)) - np.repeat(starts, counts)
    return rows.at(np.round(np.repeat(ticks_s, counts) + within * np.repeat(step_s, counts), 6))
