"""Each measure's last week against the usual: the figure beside a chart, and the report's table."""

from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from django.utils.translation import gettext as _

from analysis.measures import Measure, Summarised
from analysis.trends.series import Series
from monitoring.common.dates import day_words
from monitoring.trends.models import Review
from monitoring.trends.presenters.figures import Figure
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.presenters.wording import goes_on
from monitoring.trends.rows import Row

WEEK_BEFORE = timedelta(days=6)


@dataclass(frozen=True)
class Panel:
    figure: Figure
    percent: int | None
    flagged: bool
    latest: tuple[Figure, str] | None
    """The last day's figure and which day it is, while there are too few days for a week's."""

    @property
    def measure(self) -> str:
        return self.figure.key

    @property
    def is_watched(self) -> bool:
        """It has a usual range, or will have one."""
        watch = self.figure.label.measure.watch
        return self.figure.usual is not None or (watch is not None and watch.fallback_for is None)


class Week:
    def __init__(self, record: Record, span: Span, as_of: date) -> None:
        """It ends on the span's last valid day up to `as_of`."""
        self.record, self.span, self.days = record, span, record.rows_in(span)
        self.end: date | None = max(
            (row["date"] for row in self.days if row["valid"] and row["date"] <= as_of), default=None
        )
        last = self.end or span.last
        self._dates = Span(last - WEEK_BEFORE, last)

    @cached_property
    def _nights(self) -> list[Row]:
        return self.record.nights_in(Span(self.span.first - WEEK_BEFORE, self.span.last), times=False)

    def _all_rows(self, measure: Measure) -> list[Row]:
        return self._nights if measure.nightly else self.record.rows

    def rows_of(self, measure: Measure) -> list[Row]:
        """The span's days or nights."""
        return self.span.among(self._nights) if measure.nightly else self.days

    def series(self, measure: Measure) -> Series:
        """The values that count in trends, as they are summarised."""
        history = self.record.history
        if measure.watch:
            return history.every[measure.series]
        rows = [row for row in self._all_rows(measure) if row["valid"]]
        days = np.array([row["date"].toordinal() for row in rows], np.int64)
        values = np.array([row[measure.key] for row in rows], np.float64)
        values *= history.factors.get(measure.summarised, 1)
        return Series(days, values)[np.isfinite(values)]

    def figure(self, measure: Measure) -> Figure:
        rows = self._dates.among(self._all_rows(measure))
        if measure.summarised is Summarised.TOTAL:
            return self.record.figures.over(measure, rows, self._total(measure, rows))
        median = float(self.series(measure).weekly(np.array([self._dates.last.toordinal()]))[0])
        baseline = self.record.summary.span_on(measure.series, self._dates.last)
        return self.record.figures.over(
            measure,
            [row for row in rows if row["valid"]],
            None if np.isnan(median) else median,
            baseline.usual if baseline else None,
        )

    def _total(self, measure: Measure, rows: list[Row]) -> int | None:
        """Staff also add falls on dates that have no row."""
        values = [row[measure.key] for row in rows if row[measure.key] is not None]
        if measure.key == "falls" and (falls := self.record.falls_in(self._dates)):
            return len(falls)
        return sum(values) if values else None

    @cached_property
    def _flagged(self) -> set[str]:
        if self.end != self.record.summary.last_valid_day:
            return set()
        upheld = [flag for flag in self.record.flags if flag.review != Review.DISMISSED]
        return {piece.measure for flag in upheld for piece in flag.pieces if goes_on(piece, flag)}

    def panel(self, measure: Measure) -> Panel:
        figure, percent = self.figure(measure), None
        baseline = self.record.summary.span_on(measure.series, self._dates.last)
        if figure.value is not None and baseline and baseline.usual.median and baseline.measurable:
            percent = round(100 * figure.value / baseline.usual.median)
        latest = self._latest(measure) if figure.value is None else None
        return Panel(figure, percent, measure.series in self._flagged, latest)

    def _latest(self, measure: Measure) -> tuple[Figure, str]:
        row = next(row for row in self.rows_of(measure)[::-1] if row[measure.key] is not None)
        when = _("on %s") if row["valid"] else _("on %s, left out of trends")
        return self.record.figures.on(measure, row), when % day_words(row["date"])
