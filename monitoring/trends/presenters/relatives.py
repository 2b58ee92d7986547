"""One week against the usual, and what the family may be told of the flags."""

from dataclasses import dataclass
from datetime import date, timedelta
from typing import Literal

import numpy as np
from django.db.models import Q
from django.utils.translation import gettext as _

from analysis.measures import BY_SERIES
from analysis.trends import History, Kind, Usual
from analysis.trends.index import PARTS
from monitoring.patients.models import Patient
from monitoring.trends.models import Flag, Outcome, Review, Summary
from monitoring.trends.presenters.status import summary_of
from monitoring.trends.presenters.wording import day_words
from monitoring.trends.rows import LeftOut, day_rows

NOTICEABLE = 0.15


@dataclass(frozen=True)
class Comparison:
    value: float | None
    """The week's median valid day, allowing for hours worn. None with fewer than three."""
    usual: Usual | None
    """None while there is no baseline."""
    measurable: bool = False
    """False where the person usually does too little of it to compare, as in a wheelchair."""

    @property
    def verdict(self) -> Literal["less", "usual", "more"] | None:
        if self.value is None or self.usual is None or not self.measurable:
            return None
        if self.value < min(self.usual.low, self.usual.median * (1 - NOTICEABLE)):
            return "less"
        return "more" if self.value > max(self.usual.high, self.usual.median * (1 + NOTICEABLE)) else "usual"


def compare(history: History, summary: Summary, measure: str, end: date) -> Comparison:
    series, baseline = history.comparable(measure, end), summary.span_on(measure, end)
    value = float(series.weekly(np.array([end.toordinal()]))[0]) if series else np.nan
    return Comparison(
        None if np.isnan(value) else value,
        baseline.usual if baseline else None,
        bool(baseline and baseline.measurable),
    )


@dataclass(frozen=True)
class Week:
    start: date
    end: date
    days: list[tuple[date, dict[str, float | None] | None]]
    """Seven dates, each with its stored figures, or None unless it is a valid day."""
    measures: dict[str, Comparison]
    """For every part of the index, and every measure that has a name for relatives."""
    history: History
    first_day: date | None
    last_day: date | None
    """The first and the last day with any data, whatever the week."""
    has_baseline: bool
    shared: list[str]
    """A plain sentence for each flag of that week that a clinician chose to share."""
    unshared: bool
    """There is a flag that the family has not been told of: nothing may say that all is well."""

    @property
    def valid_days(self) -> int:
        return sum(figures is not None for _day, figures in self.days)


def week_of(patient: Patient, end: date | None = None) -> Week:
    """The seven days to `end`; by default, to the last day with data. Five queries."""
    summary = summary_of(patient)
    rows = day_rows(patient, LeftOut.of(patient))
    end = end or summary.last_day or patient.home.today()
    dates = [end - timedelta(days=back) for back in range(6, -1, -1)]
    valid = {row["date"]: row for row in rows if row["valid"]}
    history = History.of(rows).with_fresh_starts(summary.new_sensors)
    names = [name for name, measure in BY_SERIES.items() if name in PARTS or measure.relatives]
    flags = Flag.objects.found().filter(patient=patient).filter(Q(ended=None) | Q(ended__gte=dates[0]))
    if end < (summary.last_day or end):
        flags = flags.filter(since__lte=end)
    upheld = [flag for flag in flags if flag.review != Review.DISMISSED or flag.news]
    return Week(
        start=dates[0],
        end=end,
        days=[(day, valid.get(day)) for day in dates],
        measures={name: compare(history, summary, name, end) for name in names},
        history=history,
        first_day=next((row["date"] for row in rows if row["wear_s"]), None),
        last_day=summary.last_day,
        has_baseline=any(summary.span_on(name, end) for name in names),
        shared=[family_words(flag) for flag in upheld if flag.shared],
        unshared=any(not flag.shared or flag.news for flag in upheld),
    )


def family_words(flag: Flag) -> str:
    """No figures, and no count of falls, since some may be unconfirmed."""
    sentence = {
        Kind.SUDDEN_DROP: _("The care team has noticed clearly less activity than usual since %s."),
        Kind.GRADUAL_DECLINE: _("The care team has noticed activity slowly decreasing since about %s."),
        Kind.REPEATED_FALLS: _("The care team has been paying attention to the risk of falls since %s."),
        Kind.MORE_LYING: _("The care team has noticed more lying down in the daytime since %s."),
        Kind.SLOWER_WALKING: _("The care team has noticed slower walking since about %s."),
        Kind.SLOWER_RISING: _("The care team has noticed that standing up has taken longer since about %s."),
        Kind.RESTLESS_NIGHTS: _("The care team has noticed more restless nights since about %s."),
    }[Kind(flag.kind)] % day_words(flag.since)
    if flag.outcome == Outcome.RECOVERED and flag.ended:
        return sentence + " " + _("This had passed by %s.") % day_words(flag.ended)
    return sentence
