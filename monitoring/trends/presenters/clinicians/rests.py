"""A day's rests as staff choose among them to correct one, and its doubts in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta

from django.utils import timezone
from django.utils.translation import gettext as _
from django.utils.translation import gettext_lazy

from analysis.events import DOUBTS, Label, seconds_within
from monitoring.common.dates import date_words
from monitoring.patients.models import Patient
from monitoring.recordings.models import Day, Sighting

SHORTEST_S = 120
REASONS = {
    Label.DOUBT: gettext_lazy("Posture or wear is uncertain"),
    Label.DOUBT_WAY_UP: gettext_lazy("It is not clear which way up the sensor was"),
    Label.DOUBT_WEAR: gettext_lazy("It is not clear whether the sensor was worn"),
    Label.DOUBT_BED_OR_CHAIR: gettext_lazy("A bed could not be told from a chair"),
    Label.DOUBT_FLOOR: gettext_lazy("The floor could not be told from a bed or a chair"),
}
_NAMES = {
    Label.LIE: gettext_lazy("Lying"),
    Label.SIT: gettext_lazy("Sitting"),
    Label.NOT_WORN: gettext_lazy("Not worn"),
}
SAME_EDGE = timedelta(minutes=1)
"""Another analysis of the same card may move a rest's ends by this much."""


@dataclass(frozen=True)
class Rest:
    start: datetime
    end: datetime
    """Both are in UTC."""
    label: Label
    in_doubt: bool
    last_correction: str
    """The id of the newest correction that reaches into it, if any."""

    @property
    def key(self) -> str:
        """What a form sends: all that its reader saw of the rest."""
        return f"{self.start.timestamp():.0f}/{self.end.timestamp():.0f}/{self.label}/{self.last_correction}"

    @classmethod
    def from_key(cls, key: str) -> "Rest | None":
        try:
            start_s, end_s, label, last_correction = key.split("/")
            start, end = (datetime.fromtimestamp(int(each), UTC) for each in (start_s, end_s))
            rest = cls(start, end, Label(label), False, last_correction)
        except (ValueError, OverflowError, OSError):
            return None
        return (
            rest if rest.label in _NAMES and all(1970 < each.year < 3000 for each in (start, end)) else None
        )

    def is_still(self, seen: "Rest") -> bool:
        """Whether it is the rest that a form showed, with nothing of note changed since."""
        moved = max(abs(seen.start - self.start), abs(seen.end - self.end))
        return moved <= SAME_EDGE and (seen.label, seen.last_correction) == (self.label, self.last_correction)

    @property
    def words(self) -> str:
        start, end = (date_words(timezone.localtime(moment), "H:i") for moment in (self.start, self.end))
        pattern = (
            _("%(start)s to %(end)s: %(state)s, in doubt")
            if self.in_doubt
            else _("%(start)s to %(end)s: %(state)s")
        )
        return pattern % {"start": start, "end": end, "state": _NAMES[self.label]}


def corrections_on(patient: Patient, day: date) -> list[Sighting]:
    start, end = (
        datetime.combine(day + timedelta(days=after), time(), patient.home.zone) for after in (0, 1)
    )
    own = patient.sightings.filter(check_id=None, start__lt=end, end__gt=start)
    return list(own.select_related("by"))


def rests_of(day: Day, corrections: Sequence[Sighting], midnight_s: float) -> list[Rest]:
    spans, doubts = day.states.only(*_NAMES).merged(gap_s=0.2), day.marks.only(*DOUBTS)
    spans = spans[spans.duration_s >= SHORTEST_S]
    doubts_s = seconds_within(doubts, spans.start_s, spans.end_s)
    rests = []
    for (start_s, end_s, label), doubt_s in zip(spans, doubts_s, strict=True):
        start, end = (datetime.fromtimestamp(midnight_s + at_s, UTC) for at_s in (start_s, end_s))
        edge = timedelta(seconds=1)
        within = [str(each.id) for each in corrections if each.start < end - edge and each.end > start + edge]
        rests.append(Rest(start, end, label, bool(doubt_s >= SHORTEST_S / 2), within[-1] if within else ""))
    return rests
