"""Records where staff say that a resident was. Days follow at once, and the analysis learns from it later."""

from collections.abc import Mapping
from datetime import UTC, datetime, timedelta
from uuid import UUID

from django.db import transaction
from django.db.models import F

from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.history import versions
from monitoring.patients.models import Patient
from monitoring.recordings import phrases
from monitoring.recordings.days import teaching
from monitoring.recordings.days.derive import derive_days
from monitoring.recordings.days.teaching import untaught_timeline
from monitoring.recordings.locks import lock_home
from monitoring.recordings.models import Recording, Sighting
from monitoring.recordings.models.sighting import Place

__all__ = ["correct", "follow_clocks", "follow_move", "see", "undo", "untaught_timeline", "withdraw"]

AROUND_CHECK = timedelta(minutes=1)
"""A check speaks for this long before and after its moment."""


@transaction.atomic
def correct(patient: Patient, start: datetime, end: datetime, place: str, *, by: User) -> Sighting:
    """Say where the resident was during a rest on a day's timeline."""
    lock_home(patient.home_id)
    start, end = start.astimezone(UTC), end.astimezone(UTC)
    cards = Recording.objects.during(start, end).filter(patient=patient, counted=True).order_by("id")

    def shared(card: Recording) -> timedelta:
        assert card.span
        return min(card.span[1], end) - max(card.span[0], start)

    sighting = patient.sightings.create(
        start=start, end=end, place=Place(place), recording=max(cards, key=shared, default=None), by=by
    )
    record(by, Action.CHANGE, patient, phrases.REST_CORRECTED())
    _follow(sighting, announce=True)
    return sighting


@transaction.atomic
def undo(sighting: Sighting, *, by: User) -> None:
    lock_home(sighting.patient.home_id)
    sighting.delete()
    record(by, Action.CHANGE, sighting.patient, phrases.REST_CORRECTION_UNDONE())
    _follow(sighting, announce=True)


@transaction.atomic
def see(patient: Patient, at: datetime, place: str, *, check_id: UUID, by: User | None = None) -> None:
    """Let a check at the bedside teach. A second call for the same check replaces the first.

    It sends no `days_changed`, so a receiver of that signal may call it. The sweep sends one later.
    """
    at = at.astimezone(UTC)
    said = {"start": at - AROUND_CHECK, "end": at + AROUND_CHECK, "place": Place(place), "check_id": check_id}
    if not patient.sightings.filter(**said).exists():
        withdraw(patient, check_id)
        _follow(patient.sightings.create(**said, by=by), announce=False)


@transaction.atomic
def withdraw(patient: Patient, check_id: UUID) -> None:
    """Does nothing for a check that never taught."""
    lock_home(patient.home_id)
    for sighting in patient.sightings.filter(check_id=check_id):
        sighting.delete()
        _follow(sighting, announce=False)


def follow_clocks(home_id: UUID, shifts: Mapping[UUID, timedelta]) -> None:
    """A correction is about a stretch of signal, and moves with its card. A check keeps the home's time."""
    sightings = Sighting.objects.filter(patient__home=home_id)
    for card_id in set(sightings.values_list("recording", flat=True)) & shifts.keys():
        shift = shifts[card_id]
        sightings.filter(recording=card_id).update(start=F("start") + shift, end=F("end") + shift)


def follow_move(recording: Recording, to: Patient, *, by: User | None) -> None:
    """Its corrections were said of one resident about another's signal, so they hold for neither."""
    for sighting in recording.sightings.all():
        with versions.changing(sighting, by=by):
            sighting.delete()
    for patient_id in filter(None, (recording.patient_id, to.id)):
        teaching.mark_stale(patient_id)


def _follow(sighting: Sighting, *, announce: bool) -> None:
    span = sighting.start, sighting.end
    if Recording.objects.during(*span).filter(patient_id=sighting.patient_id, counted=True).exists():
        derive_days(sighting.patient_id, [span], announce=announce)
        teaching.mark_stale(sighting.patient_id)
