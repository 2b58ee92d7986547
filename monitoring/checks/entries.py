"""Writes and removes checks, with all that follows from them."""

from datetime import datetime

from django.db import transaction

from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.checks import phrases
from monitoring.checks.comparing import compare
from monitoring.checks.models import Check, Comparison, Posture
from monitoring.history import versions
from monitoring.patients.models import Patient
from monitoring.recordings import sightings
from monitoring.recordings.locks import lock_home


@transaction.atomic
def add(check: Check, *, by: User) -> bool:
    """False if a check with this id was saved before, even if somebody has removed it since."""
    lock_home(check.patient.home_id)
    if Check.objects.filter(id=check.id).exists() or versions.of(check.id).exists():
        return False
    check.author = by
    check.save(force_insert=True)
    teach(check)
    compare(check.patient, check.at, check.at)
    record(by, Action.CHANGE, check.patient, phrases.ADDED_CHECK())
    return True


@transaction.atomic
def change(check: Check, *, by: User) -> None:
    lock_home(check.patient.home_id)
    was_on = _card_span(check)
    check.save()
    teach(check)
    _compare_again(check.patient, was_on, (check.at, check.at))
    record(by, Action.CHANGE, check.patient, phrases.CHANGED_CHECK())


@transaction.atomic
def remove(check: Check, *, by: User) -> None:
    lock_home(check.patient.home_id)
    check_id, was_on = check.id, _card_span(check)
    check.delete()
    sightings.withdraw(check.patient, check_id)
    _compare_again(check.patient, was_on)
    record(by, Action.CHANGE, check.patient, phrases.REMOVED_CHECK())


def teach(check: Check) -> None:
    """Being on their feet says nothing of a bed or a chair."""
    if check.posture and check.posture != Posture.FEET:
        sightings.see(check.patient, check.at, check.posture, check_id=check.id, by=check.author)
    else:
        sightings.withdraw(check.patient, check.id)


def _card_span(check: Check) -> tuple[datetime, datetime] | None:
    """A check may have shown its card's clock, and so settled others."""
    compared = Comparison.objects.filter(bedside=check).select_related("recording").first()
    return compared.recording.span if compared else None


def _compare_again(patient: Patient, *spans: tuple[datetime, datetime] | None) -> None:
    for span in filter(None, spans):
        compare(patient, *span)
