"""Chooses among a table's columns of time."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from analysis.files import limits
from analysis.readers.sensor_file import FIRST_PLAUSIBLE_YEAR, with_offset
from analysis.readers.tables.clock import Clock, TimeStep, time_step
from analysis.readers.tables.rows import STAMPS, Table


def best_clock(clocks: dict[int, Clock], table: Table) -> tuple[int, Clock]:
    """The finest one that keeps the time of day, with the date or the offset of another if it lacks them."""
    seconds = {column: (table[column] - clock.zero) * clock.unit_s for column, clock in clocks.items()}
    spans_s = {
        column: float(np.ptp(np.nanquantile(values, [0.1, 0.9]))) for column, values in seconds.items()
    }

    def merit(column: int) -> tuple[bool, ...]:
        clock = clocks[column]
        usual = limits.SLOWEST_HZ <= clock.rate_hz <= limits.FASTEST_HZ
        # A column of the milliseconds within each second covers less time than the clock beside it.
        whole = spans_s[column] >= min(max(spans_s.values()) / 2, 1.5)
        zoned = bool(clock.origin and clock.origin.tzinfo)
        # A count since switching on is finer than a calendar clock, but it drifts and starts again.
        keeps_time = bool(clock.origin) and clock.tick_s < 1.5
        return usual, whole, keeps_time, not clock.tick_s, bool(clock.origin), zoned

    best = max(clocks, key=merit)
    clock = clocks[best]
    for column, other in clocks.items():
        apart_s = seconds[column] - seconds[best]
        if column != best and other.origin and np.isfinite(apart_s).any():
            clock = _with_second_clock(clock, other.origin, float(np.nanmedian(apart_s)) + other.tick_s / 2)
    return best, clock


def has_bad_fractions(cells: list[str]) -> bool:
    """Whether milliseconds were written without their leading zeros, or hundredths after a colon."""
    found = [match for cell in cells if (match := re.fullmatch(r"(.*\d)([.:])(\d{1,3})", cell))]
    if len(found) > 50 and all(
        each[2] == ":" and len(each[3]) == 2 and each[1].count(":") == 2 for each in found
    ):
        return True
    pairs = [(one[3], other[3]) for one, other in pairwise(found) if one[1] == other[1]]
    return all(int(one) <= int(other) for one, other in pairs) and any(
        len(one) < len(other) == 3 and float(f".{one}") > float(f".{other}") for one, other in pairs
    )


def counted_clock(
    rate_hz: float, table: Table, counters: list[int], stamped: Clock | None
) -> tuple[int | None, Clock]:
    """For rows without times that move. A column that numbers the samples still shows the lost ones."""
    limits.check_rate(rate_hz)
    for column in counters:
        if time_step(table[column]) == TimeStep(1):
            return column, Clock(rate_hz, unit_s=1 / rate_hz, wraps=(2.0**16, 2.0**15, 2.0**8, 2.0**4))
    origin = None
    if stamped and stamped.origin and 0 <= table[STAMPS][0] < 1e6:
        origin = stamped.origin + timedelta(seconds=table[STAMPS][0])
    return None, Clock(rate_hz, origin, unit_s=1 / rate_hz)


def _with_second_clock(clock: Clock, other: datetime, apart_s: float) -> Clock:
    """Take from a second time column what the first lacks: the date, or the local offset from UTC."""
    if abs(apart_s) > 1e10 or not 1900 < other.year < 3000:
        return clock
    shown = other + timedelta(seconds=apart_s)
    if clock.origin is None:
        return replace(clock, origin=shown)
    if clock.origin.year < FIRST_PLAUSIBLE_YEAR <= shown.year:  # never set, or counted from another year
        return replace(clock, origin=shown)
    if clock.origin.tzinfo and not shown.tzinfo:
        utc = clock.origin.replace(tzinfo=None) - (clock.origin.utcoffset() or timedelta())
        offset_s = round((shown - utc).total_seconds() / 900) * 900
        if abs(offset_s) <= 14 * 3_600:
            return replace(clock, origin=with_offset(utc + timedelta(seconds=offset_s), offset_s))
    return clock
