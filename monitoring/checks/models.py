"""What somebody saw or timed at the bedside, and what the sensor measured at that time."""

import uuid
from datetime import datetime

from django.db import models
from django.db.models import Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _
from django.utils.translation import pgettext_lazy

from monitoring.accounts.models import User
from monitoring.history.models import Versioned
from monitoring.patients.models import Patient, WalkingAid
from monitoring.recordings.models import Recording


class Kind(models.TextChoices):
    SEEN = "seen", pgettext_lazy("kind of check", "Seen")
    WALK = "walk", _("Counted walk")
    WALK_4M = "walk_4m", _("4 m walk")
    CHAIR_RISES = "chair_rises", _("Five chair rises")
    UP_AND_GO = "up_and_go", _("Timed Up and Go")


TIMED_TESTS = (Kind.WALK_4M, Kind.CHAIR_RISES, Kind.UP_AND_GO)
"""The standard tests, whose result is `Check.duration_s`."""

LIMITS_S = {
    Kind.WALK: (2, 1800),
    Kind.WALK_4M: (1.5, 120),
    Kind.CHAIR_RISES: (3, 180),
    Kind.UP_AND_GO: (3, 300),
}
"""The shortest and the longest time that is believed."""


class Posture(models.TextChoices):
    BED = "bed", _("In bed")
    CHAIR = "chair", _("In a chair")
    FEET = "feet", _("On their feet")
    NOT_WORN = "not_worn", _("Sensor off")


class Timing(models.TextChoices):
    """How the time of a check is known. One with a date alone is never compared with the sensor."""

    ON_THE_SPOT = "spot", _("Recorded on the spot")
    TYPED = "typed", _("Typed in later")
    DATE_ONLY = "date", _("Time of day not known")


class Outcome(models.TextChoices):
    """What was found on the card near the time of a check."""

    FOUND = "found", _("Found")
    MISSED = "missed", _("The sensor found nothing near this time")
    SEVERAL = "several", _("More than one near this time")
    NO_SIGNAL = "no_signal", _("The card has no signal for this time")


class Check(Versioned):
    """Written without looking at the sensor's answer. Its time is by the home's clock."""

    TITLE = _("Bedside check")
    WRITTEN = {
        "kind": _("Check"),
        "at": _("When"),
        "posture": _("Seen"),
        "duration_s": _("Seconds"),
        "steps": _("Steps counted"),
        "distance_m": _("Distance (m)"),
        "walking_aid": _("Walking aid"),
    }

    # The phone chooses it, so that an entry that is sent twice is saved once.
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="checks", db_index=False)
    kind = models.CharField(max_length=16, choices=Kind)
    # The moment of a sighting, or the start of a timed check.
    at = models.DateTimeField()
    timing = models.CharField(max_length=8, choices=Timing, default=Timing.ON_THE_SPOT)
    posture = models.CharField(max_length=16, choices=Posture, blank=True)
    duration_s = models.FloatField(null=True, blank=True)
    steps = models.PositiveSmallIntegerField(null=True, blank=True)
    distance_m = models.FloatField(null=True, blank=True)
    # The aid in use at the time.
    walking_aid = models.CharField(max_length=16, choices=WalkingAid, blank=True)
    simulated = models.BooleanField(default=False)
    author = models.ForeignKey(User, models.SET_NULL, null=True, blank=True, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["at"]
        indexes = [models.Index(name="check_by_time", fields=["patient", "at"])]
        constraints = [
            models.CheckConstraint(
                name="check_is_seen_or_timed",
                condition=(Q(kind="seen") & ~Q(posture=""))
                | (~Q(kind="seen") & Q(duration_s__isnull=False, duration_s__gt=0)),
            )
        ]

    def __str__(self) -> str:
        return f"Check {self.id}"

    def signature(self) -> tuple[uuid.UUID | None, datetime]:
        return self.author_id, self.created_at

    @property
    def speed_mps(self) -> float | None:
        return self.distance_m / self.duration_s if self.distance_m and self.duration_s else None


class Comparison(models.Model):
    """The sensor's answer to a check. It is derived, and a check whose card has not come has none."""

    bedside = models.OneToOneField(Check, models.CASCADE, primary_key=True, related_name="comparison")
    recording = models.ForeignKey(Recording, models.CASCADE, related_name="+")
    outcome = models.CharField(max_length=16, choices=Outcome)
    # The start by the sensor's clock less the start by the home's: above zero, the sensor's is ahead.
    # Null unless the check tells the time well enough to judge a clock by.
    offset_s = models.FloatField(null=True, blank=True)

    posture = models.CharField(max_length=16, choices=Posture, blank=True)
    in_doubt = models.BooleanField(default=False)
    duration_s = models.FloatField(null=True, blank=True)
    # Zero for a counted walk that was missed.
    steps = models.PositiveIntegerField(null=True, blank=True)
    speed_mps = models.FloatField(null=True, blank=True)
    rises = models.PositiveSmallIntegerField(null=True, blank=True)

    def __str__(self) -> str:
        return f"Comparison of {self.bedside_id}"
