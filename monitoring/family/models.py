"""Which relative may read whose summary, and on whose consent."""

import uuid
from datetime import datetime

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from monitoring.accounts.access import Can
from monitoring.accounts.models import Link, User
from monitoring.history.models import Versioned
from monitoring.patients.models import Patient


class ConsentFrom(models.TextChoices):
    RESIDENT = "resident", _("The resident")
    PROXY = "proxy", _("Their legal proxy")


class Consent(models.Model):
    """That one relative may read the summary. It stays in the record after it is withdrawn."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="consents")
    email = models.EmailField()
    relationship = models.CharField(max_length=60, blank=True)
    given_by = models.CharField(max_length=16, choices=ConsentFrom)
    proxy_name = models.CharField(max_length=120, blank=True)
    given_on = models.DateField()
    recorded_by = models.ForeignKey(User, models.PROTECT, related_name="+")
    recorded_at = models.DateTimeField(default=timezone.now)
    withdrawn_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(
                name="one_standing_consent",
                fields=["patient", "email"],
                condition=models.Q(withdrawn_at=None),
            )
        ]

    def __str__(self) -> str:
        return f"Consent {self.id}"


class FamilyInvitation(Link):
    consent = models.OneToOneField(Consent, models.CASCADE, related_name="invitation")
    invited_by = models.ForeignKey(User, models.CASCADE, related_name="+")

    def __str__(self) -> str:
        return f"Family invitation {self.id}"


class FamilyAccess(models.Model):
    """Exists only while the relative may read the summary: revoking deletes it."""

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="family_accesses")
    user = models.ForeignKey(User, models.CASCADE, related_name="family_accesses")
    consent = models.OneToOneField(Consent, models.CASCADE, related_name="access")
    # It also brings an e-mail for a new message or shared flag.
    weekly_email = models.BooleanField(default=False)
    emailed_on = models.DateField(null=True)
    # Messages and shared flags up to this moment need no e-mail.
    notified_at = models.DateTimeField(default=timezone.now)
    created_at = models.DateTimeField(default=timezone.now)

    class Meta:
        constraints = [models.UniqueConstraint(name="one_access_a_relative", fields=["patient", "user"])]

    def __str__(self) -> str:
        return f"Family access {self.id}"


class CareMessage(Versioned):
    """A few words from the care team to all of a resident's relatives."""

    TITLE, READ_WITH = _("Message to the family"), Can.MESSAGES
    WRITTEN = {"text": _("Message")}

    id = models.UUIDField(primary_key=True, default=uuid.uuid4, editable=False)
    patient = models.ForeignKey(Patient, models.CASCADE, related_name="care_messages")
    author = models.ForeignKey(User, models.PROTECT, related_name="+")
    text = models.TextField(max_length=1000)
    written_at = models.DateTimeField(default=timezone.now)

    def __str__(self) -> str:
        return f"Care message {self.id}"

    def signature(self) -> tuple[uuid.UUID, datetime]:
        return self.author_id, self.written_at
