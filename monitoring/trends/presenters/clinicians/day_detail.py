"""One day in detail: its timeline, walks, transitions and what each published detector found."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Any
from zoneinfo import ZoneInfo

from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.days import DetectorDay
from analysis.days.bouts import walking_bouts
from analysis.events import Label
from monitoring.common.templatetags.display import duration, number
from monitoring.falls.models import Fall, Status
from monitoring.recordings.models import Day
from monitoring.trends.presenters.clinicians.charts import chart_words
from monitoring.trends.presenters.clinicians.postures import lanes, midnight_s

TRANSITION_NAMES = {
    Label.SIT_TO_STAND: gettext_lazy("Sitting to standing"),
    Label.STAND_TO_SIT: gettext_lazy("Standing to sitting"),
    Label.SIT_TO_LIE: gettext_lazy("Sitting to lying"),
    Label.LIE_TO_SIT: gettext_lazy("Lying to sitting"),
    Label.STAND_TO_LIE: gettext_lazy("Standing to lying"),
    Label.LIE_TO_STAND: gettext_lazy("Lying to standing"),
}
DETECTOR_NAMES = {
    "stft": gettext_lazy("Barralon (Fourier)"),
    "stft_thresholded": gettext_lazy("Barralon (Fourier, thresholded)"),
    "dwt": gettext_lazy("Barralon (discrete wavelets)"),
    "dwt_thresholded": gettext_lazy("Barralon (discrete wavelets, thresholded)"),
    "cwt": gettext_lazy("Barralon (continuous wavelets)"),
    "cwt_thresholded": gettext_lazy("Barralon (continuous wavelets, thresholded)"),
    "patterns": gettext_lazy("Wang (walking patterns)"),
    "steps": gettext_lazy("Vermeiren (steps)"),
    "falls": gettext_lazy("Vermeiren (falls)"),
    "posture": gettext_lazy("Vermeiren (posture)"),
    "gait_episodes": gettext_lazy("Yuwono (gait episodes)"),
    "transitions": gettext_lazy("Fleury (transitions)"),
    "band_walk": gettext_lazy("Fleury (walking)"),
}
# Not the time on stairs or slopes: Wang's method takes a quarter to a half of everyday walking for stairs.
TOTAL_NAMES = {
    "walk_s": gettext_lazy("Walking"),
    "steps": gettext_lazy("Steps"),
    "stand_s": gettext_lazy("Standing"),
    "sit_s": gettext_lazy("Sitting"),
    "lie_s": gettext_lazy("Lying"),
    "transitions": gettext_lazy("Transitions"),
    "sit_to_stand": gettext_lazy("Rises from a chair"),
    "falls": gettext_lazy("Falls"),
}


@dataclass(frozen=True)
class SideBySide:
    """One measure: the day's own figure, and each detector's."""

    title: str
    own: str
    found: list[tuple[str, str]]


@dataclass
class DayDetail:
    day: Day
    zone: ZoneInfo
    falls: Sequence[Fall]

    def _moment(self, seconds: float) -> datetime:
        return datetime.fromtimestamp(midnight_s(self.day.date, self.zone) + seconds, self.zone)

    def chart(self) -> dict[str, Any]:
        start_s = midnight_s(self.day.date, self.zone)
        return {
            "start_s": start_s,
            "length_s": self.day.length_s,
            "zone": self.zone.key,
            "lanes": lanes(self.day.states),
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
            "words": chart_words(),
        }

    def walks(self) -> list[tuple[datetime, float]]:
        return [(self._moment(start), end - start) for start, end, _label in walking_bouts(self.day.states)]

    def transition_counts(self) -> list[tuple[str, int]]:
        events = self.day.transition_events
        return [(str(name), len(events.only(label))) for label, name in TRANSITION_NAMES.items()]

    def transitions(self) -> list[tuple[datetime, str, float | None]]:
        """One that was inferred from the postures on either side has no length, and so no known duration."""
        events = self.day.transition_events
        return [
            (self._moment(start), str(TRANSITION_NAMES[label]), end - start or None)
            for start, end, label in events
        ]

    def _detectors(self) -> dict[str, DetectorDay]:
        """By title, in the order of the papers."""
        stored = self.day.detectors
        names = [name for name in dict.fromkeys([*DETECTOR_NAMES, *stored]) if name in stored]
        return {str(DETECTOR_NAMES.get(name, name)): DetectorDay(**stored[name]) for name in names}

    def side_by_side(self) -> list[SideBySide]:
        detectors, measures = self._detectors(), []
        for key, title in TOTAL_NAMES.items():
            say = duration if key.endswith("_s") else number
            found = [(name, say(each.totals[key])) for name, each in detectors.items() if key in each.totals]
            if found:
                measures.append(SideBySide(str(title), say(getattr(self.day, key)), found))
        return measures

    def detector_remarks(self) -> list[str]:
        partly, never = _("%(name)s ran on %(time)s only: %(why)s."), _("%(name)s did not run: %(why)s.")
        return [
            (partly if each.totals else never)
            % {"name": name, "time": duration(each.covered_s), "why": each.reason.rstrip(".")}
            for name, each in self._detectors().items()
            if each.reason
        ]
