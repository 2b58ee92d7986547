"""Records where staff say that a resident was. Days follow at once, and the analysis learns from it later."""

from datetime import UTC, datetime, timedelta
from uuid import UUID

from django.db import transaction

from analysis.errors import InputError
from analysis.timeline.model import Timeline
from analysis.timeline.storage import from_bytes
from monitoring.accounts.models import User
from monitoring.patients.models import Patient
from monitoring.recordings.days import teaching
from monitoring.recordings.days.derive import derive_days
from monitoring.recordings.locks import lock_home
from monitoring.recordings.models import Recording, Sighting
from monitoring.recordings.models.sighting import Place

AROUND_CHECK = timedelta(minutes=1)
"""A check speaks for this long before and after its moment."""


@transaction.atomic
def see(patient: Patient, at: datetime, place: str, *, check_id: UUID, by: User | None = None) -> None:
    """Let a check at the bedside teach. A second call for the same check replaces the first.

    It sends no `days_changed`, so a receiver of that signal may call it. The sweep sends one later.
    """
    at = at.astimezone(UTC)
    said = {"start": at - AROUND_CHECK, "end": at + AROUND_CHECK, "place": Place(place), "check_id": check_id}
    if not patient.sightings.filter(**said).exists():
        withdraw(patient, check_id)
        _follow(patient.sightings.create(**said, by=by))


@transaction.atomic
def withdraw(patient: Patient, check_id: UUID) -> None:
    """Does nothing for a check that never taught."""
    lock_home(patient.home_id)
    for sighting in patient.sightings.filter(check_id=check_id):
        sighting.delete()
        _follow(sighting)


def untaught_timeline(recording: Recording) -> Timeline | None:
    """The answer that no check or correction made during this recording has touched. None if damaged."""
    stored = recording.timeline
    try:
        return from_bytes(bytes(stored.untaught or stored.data))[0]
    except InputError:
        return None


def _follow(sighting: Sighting) -> None:
    if sighting.patient.recordings.filter(counted=True).during(sighting.start, sighting.end).exists():
        derive_days(sighting.patient_id, [(sighting.start, sighting.end)], announce=False)
    teaching.mark_stale(sighting.patient_id)
