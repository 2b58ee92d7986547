"""Everything that the pages about one resident show, read in a fixed number of queries."""

from dataclasses import dataclass, field
from datetime import date, timedelta
from functools import cached_property

import numpy as np
from django.utils.translation import ngettext

from analysis.numerics.arrays import Indices
from analysis.trends import BASELINE_DAYS, History
from analysis.trends.measures import WATCHED
from monitoring.common.dates import day_words
from monitoring.falls.models import RECENT as RECENT_FALLS
from monitoring.falls.models import Fall, Status
from monitoring.patients.models import Away, Patient
from monitoring.trends.due_reviews import review_due_on
from monitoring.trends.models import (
    Distrust,
    Flag,
    Instruction,
    Intervention,
    Katz,
    Note,
    Observation,
    ReferencePeriod,
    Summary,
)
from monitoring.trends.presenters.absences import Absences
from monitoring.trends.presenters.figures import Figures
from monitoring.trends.presenters.status import ResidentStatus, summary_of, without_sensor
from monitoring.trends.rows import LeftOut, Row, day_rows, during, night_rows
from monitoring.trends.scales import Result, results_of

SHORTEST_DAYS = 7
RECENT = timedelta(days=28)


@dataclass(frozen=True)
class Span:
    """Both days are included."""

    first: date
    last: date

    def __contains__(self, day: date) -> bool:
        return self.first <= day <= self.last

    def __len__(self) -> int:
        return (self.last - self.first).days + 1

    def touches(self, first: date, last: date) -> bool:
        return first <= self.last and last >= self.first

    def among(self, rows: list[Row]) -> list[Row]:
        return during(rows, self.first, self.last)

    def ordinals(self) -> Indices:
        return np.arange(self.first.toordinal(), self.last.toordinal() + 1)

    def dates(self) -> list[date]:
        return list(map(date.fromordinal, range(self.first.toordinal(), self.last.toordinal() + 1)))


@dataclass
class Record:
    """For someone who may not see clinical matters, it holds no flag, note, intervention or baseline."""

    patient: Patient
    clinical: bool
    rows: list[Row]
    falls: list[Fall]
    summary: Summary
    stays: list[Away]
    observations: list[Observation]
    instructions: list[Instruction]
    distrusts: list[Distrust]
    flags: list[Flag] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)
    katz: list[Katz] = field(default_factory=list)
    interventions: list[Intervention] = field(default_factory=list)
    periods: list[ReferencePeriod] = field(default_factory=list)

    @classmethod
    def of(cls, patient: Patient, *, clinical: bool) -> "Record":
        notes = list(patient.notes.select_related("author")) if clinical else []
        stays = list(patient.stays_away.all())
        distrusts = list(patient.distrusts.select_related("author"))
        record = cls(
            patient,
            clinical,
            day_rows(patient, LeftOut(notes, stays, distrusts)),
            falls=list(patient.falls.exclude(status=Status.DISMISSED).defer("signal")),
            summary=summary_of(patient),
            stays=stays,
            observations=list(patient.observations.select_related("author")),
            instructions=list(patient.instructions.select_related("author", "done_by")),
            distrusts=distrusts,
            notes=notes,
        )
        if clinical:
            record.flags = list(Flag.objects.filter(patient=patient).with_history())
            record.katz = list(patient.katz_assessments.select_related("author"))
            record.interventions = list(patient.interventions.select_related("author"))
            record.periods = list(patient.reference_periods.select_related("author"))
        else:
            record.summary.baselines = {}
        return record

    @cached_property
    def figures(self) -> Figures:
        return Figures(self.patient)

    @cached_property
    def history(self) -> History:
        return History.of(self.rows)

    @cached_property
    def status(self) -> ResidentStatus:
        today = self.patient.home.today()
        confirmed = [fall for fall in self.falls if fall.status == Status.CONFIRMED]
        return ResidentStatus(
            self.patient,
            today,
            self.summary,
            Absences(today, self.stays, self.notes),
            flags=self.flags,
            possible_falls=len(self.falls) - len(confirmed),
            gave_sensor_back=bool(without_sensor(self.patient.assignments.all())),
            recent_falls=[fall for fall in confirmed if today - fall.date <= RECENT_FALLS],
            instructions=self.instructions,
            reference_start=self.periods[-1].start if self.periods else None,
        )

    def span(self, weeks: int, until: date | None = None) -> Span:
        """It runs to today, so that a missing card shows as a gap, unless the data ended long ago."""
        today = self.status.today
        first, last = (self.rows[0]["date"], self.rows[-1]["date"]) if self.rows else (date.min, today)
        end = today if last <= today <= last + RECENT else last
        if until:
            end = min(max(until, first if self.rows else end), end)
        start = max(end - timedelta(days=7 * weeks - 1), first)
        return Span(min(start, end - timedelta(days=SHORTEST_DAYS - 1)), end)

    @property
    def baseline_words(self) -> str:
        latest = (self.summary.span_on(name, date.max - timedelta(days=1)) for name in WATCHED)
        baseline = next(filter(None, latest), None)
        if baseline is None:
            return self.status.building
        words = ngettext(
            "The usual range comes from %(days)d valid day between %(first)s and %(last)s.",
            "The usual range comes from %(days)d valid days between %(first)s and %(last)s.",
            baseline.reference_days,
        )
        return words % {
            "days": baseline.reference_days,
            "first": day_words(baseline.reference_start),
            "last": day_words(baseline.reference_end),
        }

    @property
    def short_periods(self) -> list[ReferencePeriod]:
        """Those that have lost valid days since they were set, and so run past their last day."""
        valid = [row["date"] for row in self.rows if row["valid"]]
        return [
            period
            for period in self.periods
            if period.end and sum(period.start <= day <= period.end for day in valid) < BASELINE_DAYS
        ]

    def rows_in(self, span: Span) -> list[Row]:
        return span.among(self.rows)

    def nights_in(self, span: Span, *, times: bool = True) -> list[Row]:
        """One query."""
        left_out = LeftOut(self.notes, self.stays, self.distrusts)
        return night_rows(self.patient, left_out, span.first, span.last, times=times)

    def falls_in(self, span: Span) -> list[Fall]:
        return [fall for fall in self.falls if fall.date in span]

    def notes_in(self, span: Span) -> list[Note]:
        return [note for note in self.notes if span.touches(note.start, note.last)]

    def observations_in(self, span: Span) -> list[Observation]:
        return [each for each in self.observations if each.date in span]

    def stays_in(self, span: Span) -> list[Away]:
        return [stay for stay in self.stays if span.touches(stay.start, stay.end or date.max)]

    @cached_property
    def results(self) -> list[Result]:
        """Of periodic reviews and timed tests, the earliest first. One query."""
        return results_of(self.patient, self.katz) if self.clinical else []

    @property
    def review_due_on(self) -> date:
        patient, last = self.patient, self.katz[0].date if self.katz else None
        return review_due_on(patient.home, last, patient.admitted_on, patient.created_at)

    @property
    def review_is_due(self) -> bool:
        return self.review_due_on <= self.status.today and not (self.patient.archived or self.status.stay)

    @property
    def since_last_review(self) -> Span | None:
        """A review of the last week is the one being written up, so the span begins at the one before it."""
        today = self.status.today
        spans = (Span(each.date, today) for each in self.katz if (today - each.date).days >= SHORTEST_DAYS)
        return next(spans, None)
