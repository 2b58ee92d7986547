"""What clinicians write and choose."""

import uuid
from datetime import date, datetime

from django.core.validators import MaxValueValidator, MinValueValidator
from django.db import models
from django.db.models import F, Q
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.access import Can
from monitoring.accounts.models import Home, User
from monitoring.history.models import Versioned
from monitoring.patients.models import Patient


class Written(Versioned):
    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    def signature(self) -> tuple[uuid.UUID, datetime]:
        return self.author_id, self.created_at


def _runs_forward(name: str) -> models.CheckConstraint:
    return models.CheckConstraint(
        name=name,
        condition=Q(end=None) | Q(end__gte=F("start")),
        violation_error_message=_("The last day cannot come before the first."),
    )


class Note(Written):
    class Kind(models.TextChoices):
        MEDICATION = "medication", _("Medication change")
        INFECTION = "infection", _("Infection")
        HOSPITAL = "hospital", _("Hospital stay")
        AWAY = "away", _("Away from the home")
        OTHER = "other", _("Note")

    # Stays away replace these kinds. Notes that have one keep it, and no new note gets one.
    STAY_KINDS = (Kind.HOSPITAL, Kind.AWAY)

    TITLE, READ_WITH = _("Note"), Can.CLINICAL
    WRITTEN = {
        "kind": _("What happened"),
        "start": _("First day"),
        "end": _("Last day"),
        "text": _("Details"),
        "excluded": _("Left out of trends"),
    }

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="notes")
    kind = models.CharField(_("what happened"), max_length=16, choices=Kind, default=Kind.OTHER)
    start = models.DateField(_("first day"))
    end = models.DateField(_("last day"), null=True, blank=True)
    text = models.TextField(_("details"), max_length=2000, blank=True)
    # With no `end`, this is the first day alone: a forgotten note must not silence every later flag.
    excluded = models.BooleanField(_("Leave these days out of trends"), default=False)

    class Meta:
        ordering = ["-start", "-created_at"]
        constraints = [_runs_forward("note_runs_forward")]

    def __str__(self) -> str:
        return f"Note {self.id}"

    @property
    def last(self) -> date:
        return self.end or self.start

    @property
    def is_stay(self) -> bool:
        return self.excluded and self.kind in self.STAY_KINDS

    def covers(self, day: date) -> bool:
        return self.start <= day <= self.last


class ReferencePeriod(Written):
    TITLE, READ_WITH = _("Reference period"), Can.CLINICAL
    WRITTEN = {"start": _("First day"), "end": _("Last day"), "reason": _("Reason")}

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="reference_periods")
    start = models.DateField(_("first day"))
    end = models.DateField(_("last day"), null=True, blank=True)
    reason = models.CharField(_("reason"), max_length=200)

    class Meta:
        ordering = ["start"]
        constraints = [
            _runs_forward("reference_runs_forward"),
            models.UniqueConstraint(name="one_reference_a_day", fields=["patient", "start"]),
        ]

    def __str__(self) -> str:
        return f"Reference period {self.id}"


class Katz(Written):
    """A periodic review: the Katz index, where True is independent, and the totals of other scales.

    Its timed tests are stored as checks.
    """

    ITEMS = ("bathing", "dressing", "toileting", "transferring", "continence", "feeding")
    TITLE, READ_WITH = _("Periodic review"), Can.CLINICAL
    WRITTEN = {
        "date": _("Date"),
        "bathing": _("Independent in bathing"),
        "dressing": _("Independent in dressing"),
        "toileting": _("Independent in toileting"),
        "transferring": _("Independent in transferring"),
        "continence": _("Independent in continence"),
        "feeding": _("Independent in feeding"),
        "barthel": _("Barthel index"),
        "gir": _("GIR"),
        "weight_kg": _("Weight (kg)"),
    }

    patient = models.ForeignKey(Patient, models.CASCADE, related_name="katz_assessments")
    date = models.DateField(_("date"))
    bathing = models.BooleanField(_("bathing"))
    dressing = models.BooleanField(_("dressing"))
    toileting = models.BooleanField(_("toileting"))
    transferring = models.BooleanField(_("transferring"))
    continence = models.BooleanField(_("continence"))
    feeding = models.BooleanField(_("feeding"))
    # Null where it was not assessed.
    barthel = models.PositiveSmallIntegerField(
        _("Barthel index"), null=True, blank=True, validators=[MaxValueValidator(100)]
    )
    gir = models.PositiveSmallIntegerField(
        _("GIR"), null=True, blank=True, validators=[MinValueValidator(1), MaxValueValidator(6)]
    )
    weight_kg = models.FloatField(
        _("weight (kg)"), null=True, blank=True, validators=[MinValueValidator(20), MaxValueValidator(300)]
    )

    class Meta:
        ordering = ["-date", "-created_at"]

    def __str__(self) -> str:
        return f"Katz assessment {self.id}"

    @property
    def score(self) -> int:
        return sum(getattr(self, item) for item in self.ITEMS)

    @property
    def dependent_in(self) -> list[str]:
        fields = [field for field in self._meta.fields if field.name in self.ITEMS]
        return [str(field.verbose_name) for field in fields if not getattr(self, field.name)]


class Digest(models.Model):
    """A geriatrician's wish to be e-mailed about one home's flags."""

    class Every(models.IntegerChoices):
        DAY = 1, _("On days with a new flag")
        WEEK = 7, _("Once a week, while flags wait for a review")

    user = models.ForeignKey(User, models.CASCADE, related_name="+")
    home = models.ForeignKey(Home, models.CASCADE, related_name="+")
    every_days = models.PositiveSmallIntegerField(choices=Every)
    sent_at = models.DateTimeField(null=True, blank=True)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_digest_a_home", fields=["user", "home"])]

    def __str__(self) -> str:
        return f"Digest of {self.user_id}"
