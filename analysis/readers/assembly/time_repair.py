"""Turns rows as a file has them into samples that are finite and strictly in order.

Every decision about a row looks only at the rows before it and a fixed number after it, so the result
does not depend on where the file was cut into pieces.
"""

from collections.abc import Iterator
from datetime import UTC, datetime, timedelta, tzinfo
from itertools import pairwise

import numpy as np

from analysis.errors import InputError
from analysis.faults import FaultKind
from analysis.files import limits
from analysis.messages import Message, about_clock, about_tables
from analysis.numerics.arrays import Floats, Signal
from analysis.readers.assembly.row_memory import RowMemory
from analysis.readers.sensor_file import (
    EPOCH,
    FIRST_PLAUSIBLE_YEAR,
    Report,
    Samples,
    clock_change_s,
    concatenated,
    stopped_clock_error,
)
from analysis.runtime.compiled import compiled

REORDER_S = 5.0
"""Rows this far out of place are put back. A longer step is a jump, which is judged on its own."""
LOOK_AHEAD = 1_000
FEW_ROWS = 5
SET_WITHIN_ROWS = 100_000
"""A clock that is first set within so many rows also dates the rows before."""
_OPENING_S = 120
"""A clock that starts again is back within this time of its beginning when the rows resume."""
_OPENING_ROWS = 65_000
_DRIFT_S = 600
_SURELY_SET_BACK_S, _LONGEST_SET_BACK_S = 2.1 * 3_600, 25 * 3_600
"""For rows dated before the first. Beyond these they may be, or are, left from an older recording."""
_SAME_POSTURE_G = 0.15
_UNIX_TODAY_S = (1.1e9, 4e9)
_MAX_WAITING = 20 * limits.MAX_RATE_HZ * int(REORDER_S)


@compiled
def _count_zero_rows(values: Signal) -> int:
    count = 0
    for row in range(len(values) // 3):
        count += (values[3 * row] == 0) & (values[3 * row + 1] == 0) & (values[3 * row + 2] == 0)
    return count


@compiled
def _count_odd_steps(time_s: Floats) -> tuple[int, int]:
    """How many steps do not go forward, and how many go further than `REORDER_S` either way."""
    later, unordered, leaps = time_s[1:], 0, 0
    for row in range(len(later)):
        step_s = later[row] - time_s[row]
        unordered += step_s <= 0
        leaps += abs(step_s) > REORDER_S
    return unordered, leaps


class TimeRepair:
    def __init__(self, *, clock: datetime | None, rate_hz: float, wall_zone: tzinfo | None) -> None:
        """`clock` is what time 0 stands for. `wall_zone` is given if that clock may follow summer time."""
        self._clock, self._rate_hz, self._wall_zone = clock, rate_hz, wall_zone
        self._previous_s = np.nan  # the last row, as the file has it
        self._latest_s = -np.inf  # the furthest accepted time, shifted
        self._first_s: float | None = None
        self._opening: Samples | None = None
        self.true_clock: datetime | None = None
        """What time 0 stands for, if the clock began unset and was set soon after."""
        self._shift_s = self._restart_shift_s = 0.0
        self._straying = self._was_set = False
        self._rows = self._zeros = self._strays = self._repeats = self._swaps = 0
        self._jumps_back = self._restarts = 0
        self._changes: list[Message] = []
        self._memory = RowMemory()
        self._set_backs_s: list[float] = []

    def apply(self, pieces: Iterator[Samples]) -> Iterator[Samples]:
        return self._sorted(self._on_one_clock(self._without_zeros(pieces)))

    def add_to(self, report: Report) -> None:
        said = report.warnings
        said += self._changes[:3]
        for count, fate in (
            (self._zeros, about_tables.ZERO_ROWS),
            (self._strays, about_clock.STRAY_ROWS),
            (self._repeats, about_clock.REPEATED_ROWS),
        ):
            if count:
                said.append(fate(count=count, lost=count / self._rate_hz))
        if self._swaps:
            said.append(about_clock.ROWS_SORTED(count=self._swaps))
        if self._set_backs_s:
            total_s = sum(self._set_backs_s)
            report.fault(
                FaultKind.CLOCK_DRIFT if max(self._set_backs_s) < _DRIFT_S else FaultKind.CLOCK_WRONG,
                about_clock.SET_BACK(by=total_s),
                total_s,
            )
        if self._restarts:
            report.fault(FaultKind.CLOCK_WRONG, about_clock.RESTARTED(count=self._restarts))

    def _without_zeros(self, pieces: Iterator[Samples]) -> Iterator[Samples]:
        for piece in pieces:
            acc = piece.channels["acc_g"]
            if zeros := _count_zero_rows(acc.ravel()):
                self._zeros += zeros
                piece = piece[np.flatnonzero(acc.any(axis=1))]
            if len(piece):
                yield piece

    def _on_one_clock(self, pieces: Iterator[Samples]) -> Iterator[Samples]:
        """Judge each jump in time. What comes out is never more than `REORDER_S` out of order."""
        waiting: list[Samples] = []
        for piece in pieces:
            waiting.append(piece)
            while sum(map(len, waiting[1:])) >= LOOK_AHEAD:
                yield from self._runs(waiting.pop(0), waiting)
        if waiting:
            yield from self._runs(concatenated(waiting), [])

    def _runs(self, piece: Samples, following: list[Samples]) -> Iterator[Samples]:
        time = piece.time_s
        unordered, leaps = _count_odd_steps(time)
        jumps = np.flatnonzero(np.abs(np.diff(time)) > REORDER_S) + 1 if leaps else ()
        accepted = []
        for start, end in pairwise([0, *jumps, len(time)]):
            if not abs(time[start] - self._previous_s) <= REORDER_S:
                onward = concatenated([each[: LOOK_AHEAD + 1] for each in (piece[start:], *following)])
                self._straying = self._classify_jump(onward[: LOOK_AHEAD + 1])
            self._previous_s = time[end - 1]
            self._rows += end - start
            if self._straying:
                self._strays += end - start
            else:
                accepted.append(self._accept(piece[start:end], rising=not unordered))
        wasted = self._strays + self._repeats
        limits.check_waste(wasted, kept=self._rows - wasted)
        if sum(map(len, accepted)):
            yield concatenated(accepted)

    def _accept(self, run: Samples, *, rising: bool) -> Samples:
        if self._shift_s:
            run = run.at(run.time_s + self._shift_s)
        if self._first_s is None:
            self._first_s = float(run.time_s[0])
        opening = self._latest_s < self._first_s + _OPENING_S
        if rising and run.time_s[0] > self._latest_s:
            self._latest_s = run.time_s[-1]
        else:
            latest = np.maximum(np.maximum.accumulate(run.time_s), self._latest_s)
            self._latest_s = latest[-1]
            run = run[run.time_s >= latest - REORDER_S]
            self._repeats += len(latest) - len(run)
        if opening and len(self._opening or ()) < _OPENING_ROWS:
            rows = run[run.time_s < self._first_s + _OPENING_S]
            self._opening = concatenated([self._opening, rows] if self._opening else [rows])[:_OPENING_ROWS]
        limits.check_span(self._latest_s - self._first_s)
        self._memory.add(run)
        return run

    def _classify_jump(self, rows: Samples) -> bool:
        """Whether the rows from this jump on are strays. If not, the clock's shift is brought up to date."""
        raw_s, ahead = float(rows.time_s[0]), rows.time_s[1:]
        if self._first_s is None:
            return len(ahead) > 4 * FEW_ROWS and abs(float(np.median(ahead[: 2 * FEW_ROWS + 1])) - raw_s) > 60
        step_s = raw_s + self._shift_s - self._latest_s
        # Where the clock is a little later, from this row. A median, as those rows may hold strays too.
        onward_s = float(np.sort(ahead[-9:])[len(ahead[-9:]) // 2]) - raw_s if len(ahead) else 0.0
        if step_s > REORDER_S:
            at_the_end = len(ahead) < FEW_ROWS and self._rows > 4 * FEW_ROWS
            if onward_s < -REORDER_S or (at_the_end and step_s > 86_400):
                return True
            if self._restart_shift_s and step_s - self._restart_shift_s > -REORDER_S:
                self._shift_s -= self._restart_shift_s  # the clock was put right again
                self._restart_shift_s = 0.0
            elif step_s > limits.MAX_SPAN_S:
                self._follow_setting(raw_s, step_s, self._first_s)
            elif not self._follow_clock_change(raw_s):
                self._doubt_clock_change(raw_s)
        elif step_s < -REORDER_S:
            self._count_jump_back()
            before_start = raw_s + self._shift_s < self._first_s - REORDER_S
            if step_s + onward_s >= -REORDER_S and np.diff(ahead, prepend=raw_s).max() > REORDER_S:
                return bool(before_start)
            if self._follow_clock_change(raw_s):
                return False
            self._refuse_half_days(raw_s)
            runs_on = len(ahead) >= FEW_ROWS
            restarted = runs_on and self._is_restart(rows, self._first_s)
            shown = self._clock_reading(raw_s)
            dated = shown and shown.year >= FIRST_PLAUSIBLE_YEAR
            corrected = dated and -step_s < _DRIFT_S and abs(raw_s - self._first_s) > 2
            if runs_on and (corrected or not restarted) and self._is_set_back(rows, -step_s, before_start):
                self._set_backs_s.append(-step_s)
                self._shift_s += 1 / self._rate_hz - step_s
                self._restart_shift_s += 1 / self._rate_hz - step_s
                return False
            if restarted:
                self._restarts += 1
                self._shift_s += 2 - step_s  # far enough to show as a gap
                self._restart_shift_s += 2 - step_s
                return False
            if before_start and len(ahead) == LOOK_AHEAD and shown:
                self._changes.append(about_clock.DATES_GO_BACK(to=shown))
            return bool(before_start)
        return False

    def _count_jump_back(self) -> None:
        self._jumps_back += 1
        if self._jumps_back > 100 + self._rows // 100:
            raise InputError(about_clock.ROWS_UNORDERED())

    def _clock_reading(self, raw_s: float) -> datetime | None:
        """What the file's clock showed."""
        if self._clock is None or not 1_900 < self._clock.year + raw_s / 31_557_600 < 3_000:
            return None
        return self._clock + timedelta(seconds=raw_s)

    def _is_restart(self, rows: Samples, first_s: float) -> bool:
        """A clock that fell back to its beginning, as opposed to rows that the file holds twice."""
        raw_s = float(rows.time_s[0])
        if not self._opening or raw_s >= max(first_s, 0) + _OPENING_S - REORDER_S:
            return False
        if self._clock and raw_s < first_s - _OPENING_S:
            shown = self._clock_reading(
                raw_s
            )  # with a real date, they may be left over from an older recording
            return shown is None or shown.year < FIRST_PLAUSIBLE_YEAR
        known, acc = self._opening.channels["acc_g"], rows.channels["acc_g"][:FEW_ROWS]
        near = np.flatnonzero(np.abs(self._opening.time_s - raw_s) < 1)
        if raw_s > first_s and not len(near):
            return False
        near = near[(known[near] == acc[0]).all(axis=1)]
        return not any(np.array_equal(known[at : at + FEW_ROWS], acc) for at in near)

    def _is_set_back(self, rows: Samples, by_s: float, before_start: bool) -> bool:
        """New signal under earlier times, as opposed to rows held twice or left from an older recording."""
        if not before_start:
            return self._memory.contradicts(rows.at(rows.time_s + self._shift_s), within_s=1 / self._rate_hz)
        if by_s < _SURELY_SET_BACK_S or by_s > _LONGEST_SET_BACK_S or not self._memory.latest:
            return by_s < _SURELY_SET_BACK_S
        second = max(round(self._rate_hz), 1)
        before, after = (each.channels["acc_g"] for each in (self._memory.latest[-second:], rows[:second]))
        return bool(np.linalg.norm(before.mean(axis=0) - after.mean(axis=0)) < _SAME_POSTURE_G)

    def _follow_setting(self, raw_s: float, step_s: float, first_s: float) -> None:
        """A logger that gets its time from a network writes 1970 or 2000 until then."""
        began, now = self._clock_reading(first_s), self._clock_reading(raw_s)
        if self._clock is None and _UNIX_TODAY_S[0] < raw_s < _UNIX_TODAY_S[1]:
            began, now = EPOCH, datetime.fromtimestamp(raw_s, UTC)
        if began and now and began.year < FIRST_PLAUSIBLE_YEAR <= now.year and not self._was_set:
            self._was_set = True
            self._shift_s += 1 / self._rate_hz - step_s
            if self._rows < SET_WITHIN_ROWS:
                self.true_clock = now - timedelta(seconds=raw_s + self._shift_s)
            self._changes.append(about_clock.SET_LATE(after=self._latest_s - first_s, to=now))

    def _refuse_half_days(self, raw_s: float) -> None:
        shown = self._clock_reading(raw_s)
        if shown and (shown.hour, shown.minute) == (1, 0) and abs(self._previous_s - raw_s - 43_200) < 60:
            raise InputError(about_clock.HALF_DAYS())

    def _doubt_clock_change(self, raw_s: float) -> None:
        """In a gap, a clock that follows summer time cannot be told from one that ignores it."""
        before, after, zone = (
            self._clock_reading(self._previous_s),
            self._clock_reading(raw_s),
            self._wall_zone,
        )
        if zone and before and after and zone.utcoffset(before) != zone.utcoffset(after):
            self._changes.append(about_clock.SUMMER_TIME_IN_GAP(before=after))

    def _follow_clock_change(self, raw_s: float) -> bool:
        step_s = raw_s - self._previous_s
        before, after = self._clock_reading(self._previous_s), self._clock_reading(raw_s)
        if self._wall_zone is None or before is None or after is None or abs(step_s) > 2 * 3_600:
            return False
        if step_s > 0:
            change_s = clock_change_s(before + (after - before) / 2, self._wall_zone)
            if not 0 < change_s <= step_s:
                return False
        else:
            change_s = min(clock_change_s(after, self._wall_zone), clock_change_s(before, self._wall_zone))
            # Even in a zone that knows of no change, nothing else sets a clock back by one hour on the hour.
            if abs(step_s + 3_600) < REORDER_S and after.minute == 0 and after.second < REORDER_S:
                change_s = -3_600
            if not change_s < step_s:
                return False
        self._shift_s -= change_s
        went = about_clock.WENT_FORWARD if change_s > 0 else about_clock.WENT_BACK
        self._changes.append(went(day=after))
        return True

    def _sorted(self, pieces: Iterator[Samples]) -> Iterator[Samples]:
        """Hold each piece until no later row can belong inside it."""
        waiting: list[Samples] = []
        previous_s, tidy, stalled = -np.inf, True, 0
        for piece in pieces:
            time = piece.time_s
            if time[0] <= previous_s or _count_odd_steps(time)[0]:
                self._swaps += int((np.diff(time, prepend=previous_s) < 0).sum())
                tidy = False
            stalled = stalled + len(time) if time[0] == time[-1] == previous_s else 0
            if stalled > _MAX_WAITING:
                raise stopped_clock_error()
            previous_s = time[-1]
            waiting.append(piece)
            if not tidy:
                everything = self._in_order(concatenated(waiting))
                cut = np.searchsorted(everything.time_s, everything.time_s[-1] - REORDER_S)
                waiting = [each for each in (everything[:cut], everything[cut:]) if len(each)]
                tidy = previous_s == everything.time_s[-1]
            while waiting[0].time_s[-1] < waiting[-1].time_s[-1] - REORDER_S:
                yield waiting.pop(0)
            if sum(map(len, waiting[1:-1])) > _MAX_WAITING:
                limits.check_rate(sum(map(len, waiting)) / REORDER_S)
        yield from waiting

    def _in_order(self, rows: Samples) -> Samples:
        order = np.argsort(rows.time_s, kind="stable")
        order = order[np.diff(rows.time_s[order], prepend=-np.inf) > 0]
        self._repeats += len(rows) - len(order)
        if len(order) > _MAX_WAITING:
            limits.check_rate(max(len(order) / (np.ptp(rows.time_s) + REORDER_S), limits.MIN_RATE_HZ))
        return rows[order]
