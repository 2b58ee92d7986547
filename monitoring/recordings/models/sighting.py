"""Where staff say that a resident was. It is kept apart from the timelines, so it outlives any analysis."""

import uuid
from datetime import datetime

from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.models import User
from monitoring.history.models import Versioned
from monitoring.patients.models import Patient
from monitoring.recordings.models.recording import Recording


class Place(models.TextChoices):
    """The values are those of `analysis.resting.told.Place`."""

    BED = "bed", _("In bed")
    CHAIR = "chair", _("In a chair")
    NOT_WORN = "not_worn", _("Sensor off")


class Sighting(Versioned):
    """A correction of a day's timeline or, with a `check_id`, the minutes around a check at the bedside."""

    TITLE = _("Correction")
    WRITTEN = {"start": _("From"), "end": _("Until"), "place": _("Where")}

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="sightings")
    start = models.DateTimeField()
    end = models.DateTimeField()
    place = models.CharField(max_length=8, choices=Place)
    # Not a foreign key: checks belong to an app above this one.
    check_id = models.UUIDField(null=True, blank=True, unique=True)
    # The card whose timeline was corrected. The correction moves with that card's clock.
    recording = models.ForeignKey(Recording, models.SET_NULL, null=True, blank=True, related_name="sightings")
    # How far back the trunk lay at the time, once a card has shown it. It teaches the resident's other cards.
    tilt_deg = models.FloatField(null=True, blank=True)
    by = models.ForeignKey(User, models.PROTECT, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["created_at", "id"]
        constraints = [models.CheckConstraint(name="sighting_runs_forward", condition=Q(end__gt=F("start")))]

    def __str__(self) -> str:
        return f"Sighting {self.id}"

    def signature(self) -> tuple[uuid.UUID | None, datetime | None]:
        return self.by_id, self.created_at


class StaleTeaching(models.Model):
    """What staff have said of a resident has changed, so some of their cards may need analysing again."""

    patient = models.OneToOneField(Patient, models.CASCADE, primary_key=True, related_name="stale_teaching")
    # Put off by each change, so that several corrections in a row cost one analysis.
    due_at = models.DateTimeField()

    def __str__(self) -> str:
        return f"Stale teaching of {self.patient_id}"
