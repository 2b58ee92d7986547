"""What people say about falls. The day's count and the flags follow in the same transaction."""

from dataclasses import astuple, dataclass
from datetime import datetime, timedelta

from django.db import transaction
from django.db.models import Q
from django.http import Http404
from django.utils import timezone

from analysis.messages import Message
from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.falls import phrases
from monitoring.falls.matching import SAME_INCIDENT, count_falls, joined_notes
from monitoring.falls.models import Fall, Family, Hospital, Injury, Place, Status
from monitoring.history import versions
from monitoring.patients.models import Patient
from monitoring.recordings.days.derive import derive_days
from monitoring.recordings.locks import lock_home
from monitoring.recordings.models import Day
from monitoring.recordings.signals import days_changed


@dataclass(frozen=True)
class Outcome:
    place: Place
    injury: Injury
    hospital: Hospital
    family: Family


def confirm(fall: Fall, *, by: User, note: str | None = None, outcome: Outcome | None = None) -> None:
    _review(fall, Status.CONFIRMED, by, note, phrases.CONFIRMED_FALL(), outcome)


def dismiss(fall: Fall, *, by: User, note: str | None = None) -> None:
    _review(fall, Status.DISMISSED, by, note, phrases.DISMISSED_FALL())


def near(patient: Patient, at: datetime) -> list[Fall]:
    """The falls that a report for this time may be about, the nearest first."""
    around = (at - SAME_INCIDENT, at + SAME_INCIDENT)
    falls = patient.falls.counted().filter(Q(occurred_at__range=around) | Q(reported_at__range=around))
    return sorted(
        falls.select_related("reviewed_by"), key=lambda fall: abs((fall.reported_at or fall.occurred_at) - at)
    )


def repeats(fall: Fall, at: datetime, *, by: User, note: str, outcome: Outcome) -> bool:
    """Whether this person has already made this very report of the fall."""
    recorded = (fall.reported_at, fall.reviewed_by, fall.place, fall.injury, fall.hospital, fall.family)
    return recorded == (at, by, *astuple(outcome)) and note in fall.note


@transaction.atomic
def report(
    patient: Patient, at: datetime, *, by: User, note: str = "", outcome: Outcome | None = None
) -> Fall:
    """Add a fall by hand. If the sensor found one at about that time, this is its entry, and confirms it."""
    lock_home(patient.home_id)
    for fall in near(patient, at):
        if fall.reported_at in (None, at):
            return report_again(fall, at, by=by, note=note, outcome=outcome)
    return report_new(patient, at, by=by, note=note, outcome=outcome)


@transaction.atomic
def report_new(patient: Patient, at: datetime, *, by: User, note: str, outcome: Outcome | None) -> Fall:
    lock_home(patient.home_id)
    fall = patient.falls.create(occurred_at=at, reported_at=at, date=at.astimezone(patient.home.zone).date())
    _review(fall, Status.CONFIRMED, by, note, phrases.ADDED_FALL(), outcome)
    return fall


@transaction.atomic
def report_again(
    fall: Fall, at: datetime, *, by: User, note: str, outcome: Outcome | None, replace: bool = False
) -> Fall:
    """Another account of a known fall. Its note is added. A recorded outcome stays, unless `replace`."""
    _read_again(fall)
    with versions.changing(fall, by=by):
        keep = fall.status == Status.CONFIRMED and fall.outcome and not replace
        fall.reported_at, fall.note = fall.reported_at or at, joined_notes(fall.note, note)
        fall.save(update_fields=["reported_at", "note"])
        if keep:
            record(by, Action.CHANGE, fall.patient, phrases.ADDED_FALL_ACCOUNT())
        else:
            _review(fall, Status.CONFIRMED, by, None, phrases.ADDED_FALL(), outcome)
    return fall


@transaction.atomic
def mark_family_told(fall: Fall, *, by: User) -> bool:
    """False if the fall is not, or no longer, a confirmed one."""
    _read_again(fall)
    if fall.status != Status.CONFIRMED:
        return False
    _set_family(fall, Family.TOLD, by)
    fall.save(update_fields=["family", "told_by", "told_at"])
    return True


@transaction.atomic
def _review(
    fall: Fall, status: Status, by: User, note: str | None, what: Message, outcome: Outcome | None = None
) -> None:
    """A note or an outcome of None leaves the one that is there."""
    _read_again(fall)
    was_dismissed = fall.status == Status.DISMISSED
    fall.status, fall.reviewed_by, fall.reviewed_at = status, by, timezone.now()
    fall.note = fall.note if note is None else note
    record(by, Action.CHANGE, fall.patient, what)
    if outcome:
        fall.place, fall.injury, fall.hospital = outcome.place, outcome.injury, outcome.hospital
        _set_family(fall, outcome.family, by)
    fall.save()
    if fall.detected and was_dismissed != (status == Status.DISMISSED):
        # Time on the floor counts only after a fall.
        down = fall.occurred_at, fall.occurred_at + timedelta(seconds=fall.down_s or 0)
        derive_days(fall.patient_id, [down], announce=False)
    count_falls(fall.patient, fall.date, fall.date)
    days_changed.send(Day, patient=fall.patient)


def _read_again(fall: Fall) -> None:
    """Its recording may have been moved or analysed again since it was read."""
    lock_home(fall.patient.home_id)
    patient_id = fall.patient_id
    try:
        fall.refresh_from_db()
    except Fall.DoesNotExist as error:
        raise Http404 from error
    if fall.patient_id != patient_id:
        raise Http404


def _set_family(fall: Fall, family: Family, by: User) -> None:
    if family != Family.TOLD:
        fall.told_by, fall.told_at = None, None
    elif fall.family != Family.TOLD:
        fall.told_by, fall.told_at = by, timezone.now()
        record(by, Action.CHANGE, fall.patient, phrases.TOLD_FAMILY_OF_FALL())
    fall.family = family
