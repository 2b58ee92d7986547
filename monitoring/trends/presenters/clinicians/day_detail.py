"""One day in detail: its figures, timeline, nights, walks and transitions."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import cached_property
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.days.bouts import Walk
from analysis.events import DOUBTS, Events, Label
from analysis.measures import DAILY, MEASURES, NIGHTLY, Measure, Mobility, Shown
from monitoring.falls.models import Fall, Status
from monitoring.recordings.models import Day, Sighting
from monitoring.trends.presenters.clinicians.chart_choice import mobility
from monitoring.trends.presenters.clinicians.charts import chart_words
from monitoring.trends.presenters.clinicians.postures import lanes, midnight_s, trip_times
from monitoring.trends.presenters.clinicians.rests import REASONS, Rest, rests_of
from monitoring.trends.presenters.clinicians.tiles import Tile, leading, tiles
from monitoring.trends.presenters.figures import Figure, Mark
from monitoring.trends.presenters.record import Record, Span
from monitoring.trends.rows import Row

TRANSITION_NAMES = {
    Label.SIT_TO_STAND: gettext_lazy("Sitting to standing"),
    Label.STAND_TO_SIT: gettext_lazy("Standing to sitting"),
    Label.SIT_TO_LIE: gettext_lazy("Sitting to lying"),
    Label.LIE_TO_SIT: gettext_lazy("Lying to sitting"),
    Label.STAND_TO_LIE: gettext_lazy("Standing to lying"),
    Label.LIE_TO_STAND: gettext_lazy("Lying to standing"),
}
DAY = timedelta(days=1)
MOBILITY_DAYS = 28
"""The days before this one that decide which figures lead."""


@dataclass(frozen=True)
class NightDetail:
    row: Row
    figures: list[Figure]
    trips: list[tuple[datetime, int]]


@dataclass
class DayDetail:
    """`day` is None for a date without signal, which may still have a night before it."""

    record: Record
    on: date
    day: Day | None
    falls: Sequence[Fall]
    corrections: Sequence[Sighting] = ()

    @property
    def _zone(self) -> ZoneInfo:
        return self.record.patient.home.zone

    @cached_property
    def row(self) -> Row | None:
        return next(iter(self.record.rows_in(Span(self.on, self.on))), None)

    @cached_property
    def _nights(self) -> dict[date, Row]:
        return {row["date"]: row for row in self.record.nights_in(Span(self.on - DAY, self.on))}

    @cached_property
    def _mobility(self) -> Mobility:
        return mobility(self.record, Span(self.on - MOBILITY_DAYS * DAY, self.on))

    def _figure(self, measure: Measure) -> Figure:
        """A night's figure is that of the night which follows, as on the charts."""
        row = self._nights.get(self.on) if measure.nightly else self.row
        baseline = self.record.summary.span_on(measure.series, self.on) if row and row["valid"] else None
        return self.record.figures.on(
            measure, row, baseline.usual if baseline and baseline.measurable else None
        )

    def tiles(self) -> list[Tile]:
        return tiles(leading(self._mobility), self._figure)

    def other_figures(self) -> list[Figure]:
        shown, walks = leading(self._mobility), self._mobility is Mobility.WALKS
        others = [each for each in DAILY if each.shown >= Shown.DAY_PAGE and each.key not in shown]
        return [
            figure
            for figure in map(self._figure, others)
            if figure.value or walks or not figure.label.measure.of_walking
        ]

    def nights(self) -> list[NightDetail]:
        shown = [each for each in NIGHTLY if each.shown >= Shown.DAY_PAGE]
        return [
            NightDetail(
                row,
                [self.record.figures.on(measure, row) for measure in shown],
                trip_times(row["date"], row["trips_s"], self._zone),
            )
            for row in self._nights.values()
        ]

    def _moment(self, seconds: float) -> datetime:
        return datetime.fromtimestamp(midnight_s(self.on, self._zone) + seconds, self._zone)

    @cached_property
    def rests(self) -> list[Rest]:
        return rests_of(self.day, self.corrections, midnight_s(self.on, self._zone)) if self.day else []

    def doubts(self) -> list[tuple[str, float]]:
        """Each reason for doubt, with its seconds."""
        marks = self.day.marks if self.day else Events.empty()
        totals = ((reason, float(marks.only(label).duration_s.sum())) for label, reason in REASONS.items())
        return [(str(reason), seconds) for reason, seconds in totals if seconds]

    def chart(self) -> dict[str, Any] | None:
        if self.day is None:
            return None
        start_s, floor = midnight_s(self.on, self._zone), self.day.marks.only(Label.ON_FLOOR)
        return {
            "start_s": start_s,
            "length_s": self.day.length_s,
            "zone": self._zone.key,
            "lanes": lanes(self.day.states.without(floor))
            | {"floor": [(start, end) for start, end, _label in floor]},
            "doubts": [
                (start, end, str(REASONS[label])) for start, end, label in self.day.marks.only(*DOUBTS)
            ],
            "corrected": [
                (each.start.timestamp() - start_s, each.end.timestamp() - start_s, each.get_place_display())
                for each in self.corrections
            ],
            "rests": [
                (rest.start.timestamp() - start_s, rest.end.timestamp() - start_s, rest.key)
                for rest in self.rests
            ],
            "transitions": [
                {"at_s": start, "title": str(TRANSITION_NAMES[label])}
                for start, _end, label in self.day.transition_events
            ],
            "falls": [
                {
                    "at_s": fall.occurred_at.timestamp() - start_s,
                    "kind": "fall" if fall.status == Status.CONFIRMED else "possible",
                    "title": fall.get_status_display(),
                }
                for fall in self.falls
                if fall.status != Status.DISMISSED
            ],
            "words": chart_words()
            | {"floor": _("On the floor"), "doubt": _("In doubt"), "corrected": _("Corrected")},
        }

    def walks(self) -> list[tuple[datetime, float, Walk]]:
        walks = self.day.walks if self.day else ()
        return [(self._moment(walk.start_s), walk.end_s - walk.start_s, walk) for walk in walks]

    def walk_marks(self) -> dict[str, tuple[Mark, ...]]:
        """A walk's steps and speed are as good as the day's."""
        return {key: self._figure(MEASURES[key]).marks for key in ("steps", "speed_mps")}

    def transitions(self) -> list[tuple[datetime, str, float | None]]:
        """One that was inferred from the postures on either side has no known duration."""
        return [
            (self._moment(start), str(TRANSITION_NAMES[label]), end - start or None)
            for start, end, label in (self.day.transition_events if self.day else ())
        ]
