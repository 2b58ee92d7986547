"""One week against the usual, and what the family may be told of the flags."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np

from analysis.measures import BY_SERIES
from analysis.trends import History, Usual
from analysis.trends.index import PARTS
from monitoring.patients.models import Patient
from monitoring.trends.models import Flag, Summary
from monitoring.trends.presenters.figures import is_in_doubt
from monitoring.trends.presenters.status import summary_of
from monitoring.trends.rows import LeftOut, Row, day_rows

NOTICEABLE = 0.15


@dataclass(frozen=True)
class Comparison:
    value: float | None
    """The week's median valid day, allowing for hours worn. None with fewer than three."""
    usual: Usual | None
    """None while there is no baseline."""
    measurable: bool = False
    """False where the person usually does too little of it to compare, as in a wheelchair."""
    in_doubt: bool = False
    """One of the week's days leans on doubtful time, so the week is not judged."""

    @property
    def verdict(self) -> Literal["less", "usual", "more"] | None:
        if self.value is None or self.usual is None or not self.measurable or self.in_doubt:
            return None
        if self.value < min(self.usual.low, self.usual.median * (1 - NOTICEABLE)):
            return "less"
        return "more" if self.value > max(self.usual.high, self.usual.median * (1 + NOTICEABLE)) else "usual"


def compare(history: History, summary: Summary, measure: str, end: date, rows: Sequence[Row]) -> Comparison:
    """`rows` are the week's valid days."""
    of = BY_SERIES[measure]
    series, baseline = history.comparable(measure, end), summary.span_on(measure, end)
    value = float(series.weekly(np.array([end.toordinal()]))[0]) if series else np.nan
    return Comparison(
        None if np.isnan(value) else value,
        baseline.usual if baseline else None,
        bool(baseline and baseline.measurable),
        any(is_in_doubt(of, row) for row in rows if row[of.key] is not None),
    )


@dataclass(frozen=True)
class Week:
    start: date
    end: date
    days: list[tuple[date, dict[str, float | None] | None]]
    """Seven dates, each with its trusted figures, or None unless it is a valid day."""
    measures: dict[str, Comparison]
    """For every part of the index, and every measure that has a name for relatives."""
    history: History
    first_day: date | None
    last_day: date | None
    """The first and the last day with any data, whatever the week."""
    has_baseline: bool
    shared: list[str]
    """For each flag of that week that a clinician chose to share, the sentence that they saw."""
    unshared: bool
    """There is a flag that the family has not been told of: nothing may say that all is well."""

    def distrusts(self, measure: str) -> bool:
        return self.history.distrusted.get(measure, date.max) <= self.end

    @property
    def valid_days(self) -> int:
        return sum(figures is not None for _day, figures in self.days)


def week_of(patient: Patient, end: date | None = None) -> Week:
    """The seven days to `end`; by default, to the last day with data. Six queries."""
    summary = summary_of(patient)
    rows = day_rows(patient, LeftOut.of(patient))
    end = end or summary.last_day or patient.home.today()
    dates = [end - timedelta(days=back) for back in range(6, -1, -1)]
    valid = {
        row["date"]: row | dict.fromkeys(row["distrusted"])
        for row in rows
        if row["valid"] and dates[0] <= row["date"] <= end
    }
    history = History.of(rows).trusted().with_fresh_starts(summary.new_sensors)
    names = [name for name, measure in BY_SERIES.items() if name in PARTS or measure.relatives]
    latest = end >= (summary.last_day or end)
    upheld = [flag for flag in Flag.objects.filter(patient=patient) if flag.upheld]
    of_week = [
        flag for flag in upheld if (flag.ended or date.max) >= dates[0] and (latest or flag.since <= end)
    ]
    # One that was shared after it had passed would otherwise be only in the earlier weeks.
    told = [
        flag
        for flag in upheld
        if flag.shared_at and (flag in of_week or (latest and flag.shared_at.date() >= dates[0]))
    ]
    return Week(
        start=dates[0],
        end=end,
        days=[(day, valid.get(day)) for day in dates],
        measures={name: compare(history, summary, name, end, list(valid.values())) for name in names},
        history=history,
        first_day=next((row["date"] for row in rows if row["wear_s"]), None),
        last_day=summary.last_day,
        has_baseline=any(summary.span_on(name, end) for name in names),
        shared=[flag.shared_sentence for flag in told],
        unshared=any(not flag.shared or flag.news for flag in of_week),
    )
