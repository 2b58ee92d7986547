"""A home's units, who lives in which, and whom their relatives call."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from uuid import UUID

from django.db import transaction

from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.history import versions
from monitoring.patients import phrases
from monitoring.patients.models import Patient, Unit


@dataclass(frozen=True)
class Contact:
    name: str
    phone: str

    @property
    def dialled(self) -> str:
        """For a `tel:` link. The 0 in "+44 (0)20" is not dialled."""
        number = self.phone.replace("(0)", "") if self.phone.startswith("+") else self.phone
        return re.sub(r"[^+0-9]", "", number)


def contact_for(patient: Patient) -> Contact | None:
    for place in (patient.unit, patient.home):
        if place and place.contact_phone:
            return Contact(place.contact_name or place.name, place.contact_phone)
    return None


@transaction.atomic
def save(unit: Unit, newcomers: Iterable[Patient] = (), *, by: User) -> None:
    unit.home.lock()
    what = phrases.UNIT_ADDED if unit._state.adding else phrases.UNIT_CHANGED
    unit.save()
    record(by, Action.CHANGE, unit.home, what(unit=unit))
    for patient in newcomers:
        with versions.changing(patient, by=by):
            left_id, patient.unit = patient.unit_id, unit
            patient.save(update_fields=["unit"])
        note_move(patient, left_id)
        record(by, Action.CHANGE, patient, phrases.DETAILS_CHANGED(fields=phrases.details("unit")))


@transaction.atomic
def remove(unit: Unit, *, by: User) -> None:
    record(by, Action.CHANGE, unit.home, phrases.UNIT_REMOVED(unit=unit))
    unit.delete()


def note_move(patient: Patient, left_id: UUID | None) -> None:
    """Records a move, so earlier days count in the old unit. A first unit applies to earlier days too."""
    if left_id and left_id != patient.unit_id:
        patient.moves.get_or_create(day=patient.home.today(), defaults={"from_unit_id": left_id})
