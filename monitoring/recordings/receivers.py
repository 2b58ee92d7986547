"""Follows changes made elsewhere: a resident's details or sensor, clocks, a home's rules, deletions."""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any
from uuid import UUID
from zoneinfo import ZoneInfo

from django.db import transaction
from django.db.models import Model
from django.db.models.signals import post_delete, post_save, pre_save
from django.dispatch import receiver

from monitoring.accounts.models import Home, User
from monitoring.patients.models import DeviceAssignment, Patient
from monitoring.patients.sensors import taken_back
from monitoring.recordings import originals, queue, sightings, time_zone
from monitoring.recordings.days import stale, teaching
from monitoring.recordings.models import Recording, RecordingFile
from monitoring.recordings.processing import awaited, expected
from monitoring.recordings.signals import clock_corrected, recording_moving, time_zone_changed

_WATCHED: dict[type[Model], tuple[str, ...]] = {
    Patient: ("height_cm", "walking_aid"),
    Home: ("time_zone", "valid_hours", "valid_from_hour", "valid_until_hour"),
}


@receiver(pre_save, sender=Patient)
@receiver(pre_save, sender=Home)
def _note_changes(sender: type[Model], instance: Model, raw: bool, **_: Any) -> None:
    stored = sender._default_manager.filter(pk=instance.pk).values(*_WATCHED[sender])
    before = {} if raw or instance._state.adding else stored.first() or {}
    instance.__dict__["_changed"] = {
        name: old for name, old in before.items() if getattr(instance, name) != old
    }


@receiver(post_save, sender=Patient)
@receiver(post_save, sender=Home)
def _follow_changes(instance: Patient | Home, **_: Any) -> None:
    changed = instance.__dict__.pop("_changed", {})
    recordings = instance.recordings.all()
    if changed.pop("walking_aid", None) is not None and recordings.exists():
        teaching.mark_stale(instance.id)
    if not changed:
        return
    stale.mark_stale(set(recordings.filter(counted=True).values_list("patient_id", flat=True)))
    if isinstance(instance, Home) and "time_zone" in changed:
        time_zone.follow(instance, was=ZoneInfo(changed["time_zone"]))
        # The analysis also uses the time of day, and the dates on which the clocks change.
        queue.enqueue_backlog(Recording.objects.filter(home_id=instance.id))


@receiver(clock_corrected)
def _follow_clock(recording: Recording, shift: timedelta, **_: Any) -> None:
    sightings.follow_clocks(recording.home_id, {recording.id: shift})
    teaching.mark_stale_if_sighted(recording.wearer_id)


@receiver(time_zone_changed)
def _follow_time_zone(home: Home, shifts: Mapping[UUID, timedelta], **_: Any) -> None:
    sightings.follow_clocks(home.id, shifts)
    for patient_id in set(home.patients.filter(sightings__isnull=False).values_list("id", flat=True)):
        teaching.mark_stale(patient_id)


@receiver(recording_moving)
def _follow_move(recording: Recording, patient: Patient, by: User | None, **_: Any) -> None:
    sightings.follow_move(recording, patient, by=by)


@receiver(taken_back)
def _await_last_card(assignment: DeviceAssignment, **_: Any) -> None:
    awaited.await_card(assignment)
    expected.check_lengths_again(assignment.patient_id)


@receiver(post_delete, sender=RecordingFile)
def _remove_stored(instance: RecordingFile, **_: Any) -> None:
    def remove(file_id: UUID) -> None:
        originals.clear_original(file_id)
        originals.clear_chunks(file_id)

    file_id = instance.id
    transaction.on_commit(lambda: remove(file_id), robust=True)
