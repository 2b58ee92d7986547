"""A home's rules for how long it keeps originals, and the records of residents who have left."""

from calendar import monthrange
from collections.abc import Iterator
from datetime import datetime

from django.db import transaction
from django.db.models import QuerySet
from django.utils import timezone

from monitoring.accounts.models import Home
from monitoring.audit.log import Action, record
from monitoring.patients.models import Patient
from monitoring.privacy import phrases, whole_record
from monitoring.recordings import originals
from monitoring.recordings.models import Recording, RecordingFile, State


def _months_ago(months: int) -> datetime:
    now = timezone.now()
    year, month = divmod(12 * now.year + now.month - 1 - months, 12)
    return now.replace(year=year, month=month + 1, day=min(now.day, monthrange(year, month + 1)[1]))


def expired_recordings(home: Home) -> QuerySet[Recording]:
    """Counted from the latest upload of each. One that is queued or waits for an answer is spared."""
    if not home.keep_originals_months:
        return Recording.objects.none()
    limit = _months_ago(home.keep_originals_months)
    came_again = home.recordings.filter(created_at__gte=limit).exclude(duplicate_of=None)
    stored = RecordingFile.objects.filter(recording__home=home).exclude(file="")
    return home.recordings.filter(
        created_at__lt=limit, state__in=[State.DONE, State.FAILED], id__in=stored.values("recording")
    ).exclude(id__in=came_again.values("duplicate_of"))


def expired_residents(home: Home) -> QuerySet[Patient]:
    if not home.keep_records_years:
        return Patient.objects.none()
    return home.patients.filter(archived=True, archived_at__lt=_months_ago(12 * home.keep_records_years))


def apply_rules() -> Iterator[None]:
    """Yields after each deletion, so that the caller can stop and go on later."""
    for home in Home.objects.exclude(keep_originals_months=None, keep_records_years=None):
        while _erase_a_resident(home) or _remove_an_original(home):
            yield


def _erase_a_resident(home: Home) -> bool:
    if not expired_residents(home).exists():  # spares SQLite a write lock
        return False
    with whole_record.erasing():
        _lock_and_reread(home)
        if patient := expired_residents(home).first():
            record(None, Action.ERASE, patient, phrases.RECORD_EXPIRED())
            whole_record.erase(patient, by=None)
    return patient is not None


def _remove_an_original(home: Home) -> bool:
    if not expired_recordings(home).exists():
        return False
    with transaction.atomic():
        _lock_and_reread(home)
        if recording := expired_recordings(home).first():
            # The files go first: if this breaks off, the rows are still due and it is done again.
            for file in recording.files.all():
                originals.clear_original(file.id)
            recording.files.update(file="", removed_at=timezone.now())
            what = phrases.ORIGINALS_EXPIRED()
            record(None, Action.CHANGE, recording.patient or home, what)
    return recording is not None


def _lock_and_reread(home: Home) -> None:
    """A manager may have just changed the rule."""
    home.lock()
    home.refresh_from_db()
