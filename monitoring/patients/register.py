"""Admitting and archiving residents."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import timedelta
from itertools import count

from django.db import transaction
from django.utils import timezone

from monitoring.accounts.models import Home, User
from monitoring.audit.log import Action, record
from monitoring.audit.models import Entry
from monitoring.history.models import Version
from monitoring.patients import away, phrases, sensors
from monitoring.patients.models import Away, DeviceAssignment, Patient

ARCHIVED_BY_MISTAKE = timedelta(days=7)


def erased_codes(home: Home) -> set[str]:
    """Casefolded. The audit log still holds them, so a new resident with one would be taken for the old."""
    return {
        code.casefold() for code in Entry.objects.erasures(home.id).values_list("patient_code", flat=True)
    }


def _free_codes(taken: Iterable[str]) -> Iterator[str]:
    used = {code.upper() for code in taken}
    return (code for number in count(len(used) + 1) if (code := f"R{number:03}") not in used)


@transaction.atomic
def admit(home: Home, newcomers: Sequence[Patient], *, by: User) -> None:
    """All or none. Those without a code are given one."""
    home.lock()
    given = [patient.code for patient in newcomers if patient.code]
    former = Version.objects.filter(home=home, table=Patient._meta.label_lower).values_list(
        "values", flat=True
    )
    held = [*home.patients.values_list("code", flat=True), *(each["code"] for each in former)]
    codes = _free_codes([*held, *erased_codes(home), *given])
    for patient in newcomers:
        patient.home, patient.code = home, patient.code or next(codes)
        patient.save()
        record(by, Action.CHANGE, patient, phrases.RESIDENT_ADMITTED())


@transaction.atomic
def record_wear_consent(patient: Patient, *, by: User) -> None:
    """Saves the decision that is set on the resident."""
    patient.wear_consent_recorded_by = by
    patient.save(
        update_fields=["wear_consent", "wear_consent_proxy", "wear_consent_on", "wear_consent_recorded_by"]
    )
    record(by, Action.CHANGE, patient, phrases.WEAR_CONSENT_RECORDED())


@transaction.atomic
def archive(patient: Patient, *, by: User | None) -> None:
    """For somebody who has left or died: their sensors become free, and their record stays."""
    if not patient.archived:
        patient.archived, patient.archived_at = True, timezone.now()
        patient.save(update_fields=["archived", "archived_at"])
    for assignment in DeviceAssignment.objects.filter(patient=patient, end=None):
        sensors.take_back(assignment, end=timezone.now(), by=by)
    record(by, Action.CHANGE, patient, phrases.RESIDENT_ARCHIVED())


@transaction.atomic
def restore(patient: Patient, *, by: User) -> None:
    _record_absence(patient, by)
    patient.archived, patient.archived_at = False, None
    patient.save(update_fields=["archived", "archived_at"])
    record(by, Action.CHANGE, patient, phrases.RESIDENT_BROUGHT_BACK())


def _record_absence(patient: Patient, by: User) -> None:
    """Somebody who returns after weeks in the archive was not living in the home meanwhile."""
    today = patient.home.today()
    left = patient.archived_at.astimezone(patient.home.zone).date() if patient.archived_at else today
    after = left + timedelta(days=1)
    accounted_for = (
        patient.stays_away.overlapping(after, today),
        patient.days.filter(date__gte=after, valid=True),
    )
    if today - left > ARCHIVED_BY_MISTAKE and not any(rows.exists() for rows in accounted_for):
        away.save(Away(patient=patient, reason=Away.Reason.OTHER, start=left, end=today), by=by)
