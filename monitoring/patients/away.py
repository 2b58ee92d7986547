"""Recording that a resident is away from the home, and that they are back."""

from datetime import date

from django.core.exceptions import ValidationError
from django.db import transaction
from django.utils.translation import gettext as _

from monitoring.accounts.models import User
from monitoring.audit.log import Action, record
from monitoring.common.dates import date_words
from monitoring.patients import phrases
from monitoring.patients.models import Away
from monitoring.patients.signals import away_changed


@transaction.atomic
def save(stay: Away, *, by: User) -> None:
    """Add, end or correct a stay. One that overlaps another is a `ValidationError`."""
    stay.patient.home.lock()
    _refuse_overlap(stay)
    adding = stay._state.adding
    if adding:
        stay.recorded_by = by
    stay.save()
    record(by, Action.CHANGE, stay.patient, phrases.STAY_RECORDED() if adding else phrases.STAY_CHANGED())
    away_changed.send(Away, patient=stay.patient)


@transaction.atomic
def remove(stay: Away, *, by: User) -> None:
    stay.patient.home.lock()
    stay.delete()
    record(by, Action.CHANGE, stay.patient, phrases.STAY_REMOVED())
    away_changed.send(Away, patient=stay.patient)


def _refuse_overlap(stay: Away) -> None:
    """Leaving again on the day of a return is no overlap."""
    for other in stay.patient.stays_away.exclude(id=stay.id).overlapping(stay.start, stay.end or date.max):
        repeated = (other.start, other.end) == (stay.start, stay.end)
        if repeated or (other.end != stay.start and stay.end != other.start):
            raise ValidationError(
                _("These days overlap the stay that began on %s. Change that one instead.")
                % date_words(other.start, "j F Y")
            )
