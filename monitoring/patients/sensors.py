"""Handing sensors out. At any moment a sensor has at most one wearer."""

from datetime import datetime

from django.db import transaction
from django.db.models import Exists, OuterRef, QuerySet
from django.dispatch import Signal
from django.utils import timezone
from django.utils.translation import gettext as _

from monitoring.accounts.models import Home, User
from monitoring.audit.log import Action, record
from monitoring.common.dates import date_words
from monitoring.history import versions
from monitoring.patients import phrases
from monitoring.patients.models import Device, DeviceAssignment, Patient

taken_back = Signal()
"""An `assignment` has ended. Receivers run in the same transaction, with the home locked."""


class HandOverError(Exception):
    """The dates contradict the sensor's history. The message says how."""


def free(home: Home) -> QuerySet[Device]:
    return home.devices.filter(~Exists(DeviceAssignment.objects.filter(device=OuterRef("id"), end=None)))


@transaction.atomic
def give(serial: str, patient: Patient, *, placement: str, start: datetime, by: User) -> DeviceAssignment:
    """Whoever had the sensor keeps it until `start`, so a card from before then is still theirs.

    For the resident who has it now, an earlier `start` corrects when they got it.
    """
    home = patient.home
    home.lock()
    device = home.devices.with_serial(serial).first() or Device.objects.create(home=home, serial=serial)
    since = device.assignments.filter(start__gt=start).order_by("start")
    backdated = since.filter(patient=patient, end=None).first()
    if later := since.exclude(patient=patient, end=None).last():
        raise HandOverError(
            _(
                "This sensor was given to %(name)s on %(when)s. Choose a later time, or first remove that "
                "entry on the sensor's page."
            )
            % {
                "name": later.patient,
                "when": date_words(timezone.localtime(later.start, home.zone), "j F Y, H:i"),
            }
        )
    for earlier in device.assignments.at(start):
        with versions.changing(earlier, by=by):
            take_back(earlier, end=start, by=by)
    record(by, Action.CHANGE, patient, phrases.SENSOR_GIVEN(serial=device.serial))
    if backdated is None:
        return device.assignments.create(patient=patient, placement=placement, start=start)
    with versions.changing(backdated, by=by):
        backdated.start, backdated.placement = start, placement
        backdated.save()
    return backdated


@transaction.atomic
def take_back(assignment: DeviceAssignment, *, end: datetime, by: User | None) -> None:
    assignment.patient.home.lock()
    if end <= assignment.start:
        forget(assignment, by=by)
        return
    assignment.end = end
    assignment.save(update_fields=["end"])
    record(by, Action.CHANGE, assignment.patient, phrases.SENSOR_TAKEN_BACK(serial=assignment.device.serial))
    taken_back.send(DeviceAssignment, assignment=assignment)


@transaction.atomic
def swap(worn: DeviceAssignment, serial: str, *, at: datetime, by: User) -> DeviceAssignment:
    """Take a sensor back and give another in the same place. It may be the same one, with a fresh card."""
    take_back(worn, end=at, by=by)
    return give(serial, worn.patient, placement=worn.placement, start=at, by=by)


@transaction.atomic
def forget(assignment: DeviceAssignment, *, by: User | None) -> None:
    """For an entry made by mistake."""
    record(
        by, Action.CHANGE, assignment.patient, phrases.SENSOR_ENTRY_REMOVED(serial=assignment.device.serial)
    )
    assignment.delete()
