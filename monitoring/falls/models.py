"""Falls that a sensor found or a person reported, and what people made of them."""

import uuid
from datetime import date, datetime, timedelta

from django.db import models
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from monitoring.accounts.models import User
from monitoring.common.paths import path_to
from monitoring.history.models import Versioned
from monitoring.patients.models import Patient
from monitoring.recordings.models import Recording

RECENT = timedelta(days=30)
"""How long a confirmed fall stays on a resident's line and on the family's page."""


class Status(models.TextChoices):
    POSSIBLE = "possible", _("Possible fall")
    CONFIRMED = "confirmed", _("Confirmed fall")
    DISMISSED = "dismissed", _("Not a fall")


class Place(models.TextChoices):
    BEDROOM = "bedroom", _("Their room")
    BATHROOM = "bathroom", _("Bathroom or toilet")
    CORRIDOR = "corridor", _("Corridor or stairs")
    SHARED_ROOM = "shared_room", _("Lounge or dining room")
    OUTSIDE = "outside", _("Outdoors")
    ELSEWHERE = "elsewhere", _("Somewhere else")
    UNKNOWN = "unknown", _("Place not known")


class Injury(models.TextChoices):
    NONE = "none", _("No injury")
    MINOR = "minor", _("Minor injury")
    SERIOUS = "serious", _("Serious injury")
    UNKNOWN = "unknown", _("Injury not known")


class Hospital(models.TextChoices):
    NO = "no", _("Did not go to hospital")
    SEEN = "seen", _("Seen at hospital")
    ADMITTED = "admitted", _("Admitted to hospital")


class Family(models.TextChoices):
    NOT_YET = "not_yet", _("Family not told yet")
    TOLD = "told", _("Family told")
    NOBODY = "nobody", _("Nobody to tell")
    # Confirmed under 0.1.0, which showed every confirmed fall to relatives and asked nobody to tell them.
    NOT_ASKED = "not_asked", _("Shown to relatives when it was confirmed")


class FallQuerySet(models.QuerySet["Fall"]):
    def possible(self) -> "FallQuerySet":
        return self.filter(status=Status.POSSIBLE)

    def confirmed(self) -> "FallQuerySet":
        return self.filter(status=Status.CONFIRMED)

    def counted(self) -> "FallQuerySet":
        return self.exclude(status=Status.DISMISSED)

    def recent(self, today: date) -> "FallQuerySet":
        return self.filter(date__gte=today - RECENT)

    def family_to_tell(self) -> "FallQuerySet":
        return self.confirmed().filter(family=Family.NOT_YET)

    def shown_to_family(self) -> "FallQuerySet":
        return self.confirmed().filter(family__in=[Family.TOLD, Family.NOT_ASKED])


class Fall(Versioned):
    TITLE = _("Fall")
    WRITTEN = {
        "status": pgettext_lazy("of a fall", "Review"),
        "reported_at": _("Reported for"),
        "place": _("Where"),
        "injury": _("Injury"),
        "hospital": _("Hospital"),
        "family": _("Family"),
        "told_by": _("Family told by"),
        "note": _("Note"),
    }

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="falls", db_index=False)
    occurred_at = models.DateTimeField()
    date = models.DateField()

    status = models.CharField(max_length=16, choices=Status, default=Status.POSSIBLE)
    reviewed_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    reviewed_at = models.DateTimeField(null=True, blank=True)
    note = models.TextField(blank=True)
    # The time that a person gave, for a fall added by hand.
    reported_at = models.DateTimeField(null=True, blank=True)

    # The outcome of a confirmed fall. Empty where it was never recorded.
    place = models.CharField(max_length=16, choices=Place, blank=True)
    injury = models.CharField(max_length=16, choices=Injury, blank=True)
    hospital = models.CharField(max_length=16, choices=Hospital, blank=True)
    family = models.CharField(max_length=16, choices=Family, default=Family.NOT_YET)
    # Who said that the family had been told, and when they said so.
    told_by = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    told_at = models.DateTimeField(null=True, blank=True)

    # Whether the analysis finds it now. A reviewed fall is kept when it no longer does.
    detected = models.BooleanField(default=False)
    recording = models.ForeignKey(Recording, models.SET_NULL, null=True, blank=True, related_name="falls")
    peak_g = models.FloatField(null=True, blank=True)
    down_s = models.FloatField(null=True, blank=True)
    # False when the signal ended first, so that `down_s` is only a lower bound.
    got_up = models.BooleanField(null=True, blank=True)
    # `rate_hz`, `start_s` from the impact, and `g`: the lists of samples up, right and forward.
    signal = models.JSONField(default=dict, blank=True)

    objects = FallQuerySet.as_manager()

    class Meta:
        ordering = ["occurred_at"]
        indexes = [
            models.Index(name="fall_by_date", fields=["patient", "date"]),
            models.Index(name="fall_by_status", fields=["status", "patient"]),
        ]

    def __str__(self) -> str:
        return f"Fall {self.id}"

    def get_absolute_url(self) -> str:
        return path_to("falls:fall", self.id)

    def signature(self) -> tuple[uuid.UUID | None, datetime | None]:
        return self.reviewed_by_id, self.reviewed_at

    @property
    def by_hand(self) -> bool:
        return self.reported_at is not None

    @property
    def outcome(self) -> list[str]:
        """What was recorded of the place, the injury and the hospital, in words."""
        labels = (self.get_place_display(), self.get_injury_display(), self.get_hospital_display())
        return [label for label in labels if label]

    @property
    def family_to_tell(self) -> bool:
        return self.status == Status.CONFIRMED and self.family == Family.NOT_YET
