"""The dates of a table, in its rows or in its titles, and whether the day or the month comes first."""

import re
from dataclasses import replace
from datetime import date, datetime, time, timedelta

import numpy as np

from analysis.errors import InputError
from analysis.messages import Message, about_clock
from analysis.readers.sensor_file import with_offset
from analysis.readers.tables.clock import DAY_S, Clock
from analysis.readers.tables.layout import Layout
from analysis.readers.tables.rows import Lines, Rows, StampColumns
from analysis.readers.tables.vendors import Metadata
from analysis.spreadsheets.cells import (
    DateOrder,
    Order,
    are_daily,
    date_order_question,
    is_date,
    order_of_days,
    parse_date,
    parse_offset,
    parse_stamp,
    proven_order,
)

_SHORT_YEAR = re.compile(r"\d\d[./-]\d\d?[./-]\d\d?")
_HALF_DAY = re.compile(r"[ap]\.?m\.?", re.IGNORECASE)
_NAMED_ZONE = re.compile(r"(?<![a-z])(utc|gmt) ?([+-][\d:]+)?(?![a-z])", re.IGNORECASE)


class DateReader:
    def __init__(
        self,
        lines: Lines,
        layout: Layout,
        metadata: Metadata,
        *,
        settled: Order | None,
        answered: DateOrder | None,
    ) -> None:
        """`settled` is the order of the series' first file. The dates overrule an `answered` one."""
        self._lines, self._layout, self._metadata = lines, layout, metadata
        self._answered = answered
        self.order = metadata.date_order or settled
        self.warnings: list[Message] = []

    def stamps(self, columns: tuple[int, ...], reading: int) -> tuple[StampColumns, Clock] | None:
        """How to read these columns of dates and times, and their clock but for its rate.

        `reading` is any column of numbers, by which rows are told from other lines.
        """
        half, in_pieces = _half_day_column(self._layout, columns[-1]), len(columns) > 2
        if half is not None:
            columns = (half, *columns)

        def assembled(cells: list[str]) -> list[str]:
            if half is None:
                return _assembled(cells)
            *day, clock = _assembled(cells[1:])
            return [*day, f"{clock} {cells[0]}"]

        def time_of_day(cells: list[str]) -> float:
            stamp = parse_stamp(assembled(cells)[-1])
            return stamp.seconds if stamp else np.nan

        rows = [
            assembled([row[at] for at in columns])
            for row in self._layout.rows[:11]
            if len(row) > max(columns)
        ]
        stamps = [stamp for row in rows if (stamp := parse_stamp(row[-1]))]
        if not stamps:
            return None
        written = [row[0] for row in rows] if len(rows[0]) == 2 else [stamp.day for stamp in stamps]
        days = [day for day in written if is_date(day)]
        if not days and any(written):
            raise InputError(about_clock.UNREADABLE_DATE(written=max(written)[:40]))
        if not days:
            return StampColumns(columns, time_of_day, in_pieces), Clock(0, wraps=(stamps[0].wraps_s,))
        # 05/05/2026 reads the same both ways, but the day after it does not.
        both_ways = all(parse_date(day, "dmy") and parse_date(day, "mdy") for day in days)
        spelt_out = days[0][:4].isdigit() or any(map(str.isalpha, days[0]))
        doubtful = (both_ways or _SHORT_YEAR.fullmatch(days[0])) and not spelt_out and not self.order
        ahead = self._days_ahead(columns[half is not None :], reading) if doubtful else []
        order = self._order_of(days + ahead)
        day_zero, offset_s = parse_date(days[len(days) // 2], order) or date.min, stamps[0].offset_s
        if offset_s is None and (named := _NAMED_ZONE.search(self._layout.names[columns[-1]])):
            offset_s = parse_offset(named[0])

        def read(cells: list[str]) -> float:
            cells = assembled(cells)
            stamp = parse_stamp(cells[-1])
            day = parse_date(cells[0], order)
            if day is None or (stamp is None and (":" in cells[-1] or len(cells) == 2)):
                return np.nan
            seconds = (day - day_zero).days * DAY_S
            if stamp is None:  # midnight, written as a bare date
                return seconds
            moved_s = 0 if offset_s is None or stamp.offset_s is None else offset_s - stamp.offset_s
            return seconds + stamp.seconds + moved_s

        return StampColumns(columns, read, in_pieces), Clock(
            0, with_offset(datetime.combine(day_zero, time()), offset_s)
        )

    def started(self, clock: Clock, first: float) -> Clock:
        """The clock with the start that the titles give, if they do. `first` is the first row's time."""
        stamp = parse_stamp(self._metadata.start or "")
        if stamp is None or not is_date(stamp.day):
            return clock
        day = parse_date(stamp.day, self._order_of([stamp.day])) or date.min
        if not 1900 < day.year < 3000:
            return clock
        origin = with_offset(datetime.combine(day, time()) + timedelta(seconds=stamp.seconds), stamp.offset_s)
        return replace(clock, origin=origin, zero=0.0 if self._metadata.vendor.times_from_start else first)

    def _order_of(self, days: list[str]) -> Order:
        if self.order and all(parse_date(day, self.order) for day in days):
            return self.order
        if not _SHORT_YEAR.fullmatch(days[0]):
            return self._day_or_month_first(days)
        if are_daily(days, "ymd"):
            self.order = "ymd"
            return self.order
        order = self._day_or_month_first(days)
        taken, other = parse_date(days[0], order), parse_date(days[0], "ymd")
        if taken and other and taken.year + 1 < other.year and other <= date.today() and len(set(days)) == 1:
            self.warnings.append(about_clock.YEAR_MAY_COME_FIRST(written=days[0], taken=taken, other=other))
        return order

    def _day_or_month_first(self, days: list[str]) -> Order:
        doubtful = [day for day in days if parse_date(day, "dmy") != parse_date(day, "mdy")]
        if not doubtful:
            return self._answered or "dmy"
        self.order = order_of_days(days) or proven_order(days, dots=not self._answered) or self._answered
        if self.order is None:
            raise date_order_question(doubtful[0], self._layout.preview)
        return self.order

    def _days_ahead(self, columns: tuple[int, ...], reading: int) -> list[str]:
        """The dates up to the next midnight or two: how they change shows which number is the day."""
        days: dict[str, None] = {}

        def note(cells: list[str]) -> float:
            stamp = parse_stamp(cells[0])
            if len(days) < 10 and is_date(day := stamp.day if stamp else cells[0]):
                days[day] = None
            return 0.0

        for _ in Rows(
            self._lines, self._layout, [reading], {}, StampColumns(columns, note, len(columns) > 2)
        ).read(1 << 21):
            if len(days) > 2 or order_of_days(days) or are_daily(days, "ymd"):
                break
        return list(days)


def _assembled(cells: list[str]) -> list[str]:
    """The date, if it is apart, and the time, from however many columns they are spread over."""
    if len(cells) <= 2:
        return cells
    day = cells[:-3]
    if len(day) == 3:
        day = ["-".join([day[0] if len(day[0]) == 4 else "20" + day[0], *day[1:]])]
    return [*day, ":".join(cells[-3:])]


def _half_day_column(layout: Layout, after: int) -> int | None:
    """Where AM or PM stands, if it has a column to itself."""
    cells = layout.rows[0][: len(layout.names)]
    return after + 1 if after + 1 < len(cells) and _HALF_DAY.fullmatch(cells[after + 1]) else None
