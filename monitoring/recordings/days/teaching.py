"""What the analysis of each card is told about its resident, and what is laid over its timeline.

All of it comes from what people said and from measured tilts, so the order of uploads does not matter.
"""

from dataclasses import dataclass, replace
from datetime import datetime, timedelta
from functools import cached_property
from typing import Any
from uuid import UUID

import numpy as np
from django.conf import settings
from django.utils import timezone

from analysis.errors import InputError
from analysis.resting.told import Lesson, Mobility, Place, Seen, Told
from analysis.timeline.corrections import ALIKE_DEG, Said
from analysis.timeline.model import Timeline
from analysis.timeline.storage import from_bytes
from monitoring.history.models import Version
from monitoring.patients.models import Patient, WalkingAid
from monitoring.recordings.models import Recording, Sighting, StaleTeaching
from monitoring.recordings.models.recording import Span

_QUIET_SWEEPS = 4
"""Cards are analysed again once nothing more has been said for this many sweeps."""
_RECORDED_WITHIN = timedelta(days=14)
"""A walking aid is often entered once a card has been read, so it also holds for cards begun this lately."""
# "None" is left out: it is also chosen for those who never leave their bed.
_MOBILITY: dict[str, Mobility] = {
    WalkingAid.WHEELCHAIR: Mobility.WHEELCHAIR,
    WalkingAid.BED: Mobility.BED,
    **dict.fromkeys(
        (WalkingAid.STICK, WalkingAid.CRUTCHES, WalkingAid.FRAME, WalkingAid.ROLLATOR), Mobility.WALKS
    ),
}


@dataclass(frozen=True)
class Teaching:
    """For one card. It is kept with the card's timeline, and the card is analysed again when it differs."""

    mobility: Mobility | None = None
    seen: tuple[Said, ...] = ()
    """In whole seconds from the first sample."""
    lessons: tuple[Lesson, ...] = ()

    @classmethod
    def from_plain(cls, stored: dict[str, Any]) -> "Teaching":
        return cls(
            Mobility(stored["mobility"]) if stored.get("mobility") else None,
            tuple((start_s, end_s, Place(place)) for start_s, end_s, place in stored.get("seen", ())),
            tuple(Lesson(Place(place), tilt_deg) for place, tilt_deg in stored.get("lessons", ())),
        )

    def plain(self) -> dict[str, Any]:
        """As JSON holds it."""
        return {"mobility": self.mobility, "seen": self.seen, "lessons": self.lessons}

    @property
    def unseen(self) -> "Teaching":
        """Without the sightings made during this card, against which checks are scored."""
        return replace(self, seen=())

    @property
    def told(self) -> Told:
        return Told(self.mobility, [Seen(*span) for span in self.seen], self.lessons)


class Knowledge:
    """All that staff have said of one resident."""

    def __init__(self, patient: Patient) -> None:
        self.patient = patient
        self.sightings = sorted(patient.sightings.all(), key=lambda each: each.check_id is None)
        """Where two overlap, the later holds: a correction over a check, and then the newer."""

    def teaching(self, recording: Recording, span: Span) -> Teaching:
        return Teaching(
            self._mobility(span[0] + _RECORDED_WITHIN),
            tuple(said for _sighting, said in self.during(recording, span)),
            self.lessons(span),
        )

    def during(self, recording: Recording, span: Span) -> list[tuple[Sighting, Said]]:
        """The sightings that a card holds. One in a stretch that is left out is not of this sensor."""
        first, last = (moment.timestamp() for moment in span)
        found: list[tuple[Sighting, Said]] = []
        for each in self.sightings:
            start_s = round(max(each.start.timestamp(), first) - first)
            end_s = round(min(each.end.timestamp(), last) - first)
            if end_s > start_s:
                ignored = recording.ignored_time().merged()
                if not ignored.covers(np.array([(start_s + end_s) / 2]))[0]:
                    found.append((each, (start_s, end_s, Place(each.place))))
        return found

    def lessons(self, span: Span) -> tuple[Lesson, ...]:
        """From outside the span. One that repeats an earlier one is left out, and so costs no analysis."""
        lessons: list[Lesson] = []
        for each in self._standing:
            if each.tilt_deg is None or (each.start < span[1] and each.end > span[0]):
                continue
            known = (lesson.tilt_deg for lesson in lessons if lesson.place == each.place)
            if all(abs(tilt_deg - each.tilt_deg) > ALIKE_DEG for tilt_deg in known):
                lessons.append(Lesson(Place(each.place), each.tilt_deg))
        return tuple(sorted(lessons))

    @cached_property
    def _standing(self) -> list[Sighting]:
        """Those that no later one contradicts, in the order in which they were given."""
        standing = [
            each
            for at, each in enumerate(self.sightings)
            if not any(
                later.place != each.place
                and later.start <= each.start + (each.end - each.start) / 2 < later.end
                for later in self.sightings[at + 1 :]
            )
        ]
        return sorted(standing, key=lambda each: each.created_at)

    @cached_property
    def _aids(self) -> list[tuple[datetime | None, str]]:
        """Each walking aid that was recorded and when, as far as the resident's versions tell."""
        kept = Version.objects.filter(row_id=self.patient.id).values_list("at", "values")
        aids = [(at, values.get("walking_aid")) for at, values in kept]
        aids.append((aids[-1][0] if aids else None, self.patient.walking_aid))
        return [(at, aid) for at, aid in aids if aid]

    def _mobility(self, by: datetime) -> Mobility | None:
        """The first aid that was recorded also holds for the cards before it."""
        aids = [aid for number, (at, aid) in enumerate(self._aids) if not number or at is None or at <= by]
        return _MOBILITY.get(aids[-1]) if aids else None


def untaught_timeline(recording: Recording) -> Timeline | None:
    """The answer that no check or correction made during this recording has touched. None if damaged."""
    stored = recording.timeline
    try:
        return from_bytes(bytes(stored.untaught or stored.data))[0]
    except InputError:
        return None


def mark_stale(patient_id: UUID) -> None:
    due_at = timezone.now() + timedelta(seconds=_QUIET_SWEEPS * settings.SWEEP_INTERVAL_S)
    StaleTeaching.objects.update_or_create(patient_id=patient_id, defaults={"due_at": due_at})


def mark_stale_if_sighted(patient_id: UUID) -> None:
    """For a change to a card, after which a sighting may fall on other signal, or on none."""
    if Sighting.objects.filter(patient_id=patient_id).exists():
        mark_stale(patient_id)
