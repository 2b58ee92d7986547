import json
from typing import Any, NoReturn
from uuid import UUID

from django.db import models
from django.utils import timezone
from django.utils.translation import gettext_lazy as _

from monitoring.common.columns import MessageField


class Action(models.TextChoices):
    VIEW = "view", _("Viewed")
    CHANGE = "change", _("Changed")
    EXPORT = "export", _("Exported")
    ERASE = "erase", _("Erased")
    SIGN_IN = "sign_in", _("Sign-in")


class AppendOnlyError(Exception):
    """Something tried to rewrite the audit log."""


def says(words: str, *, any_case: bool = False) -> models.Q:
    """Entries whose English holds these words. A coded line is stored with its English, as JSON spells it.

    Give more than a bare word, which could be part of a code.
    """
    lookup = "what__icontains" if any_case else "what__contains"
    spellings = sorted({words, json.dumps(words)[1:-1]})
    return models.Q(*((lookup, each) for each in spellings), _connector=models.Q.OR)


class EntryQuerySet(models.QuerySet["Entry"]):
    def erasures(self, home_id: UUID) -> "EntryQuerySet":
        """Of the home's residents. One erasure can have several entries."""
        return self.filter(home_id=home_id, action=Action.ERASE).exclude(patient_id=None)

    def update(self, **kwargs: Any) -> NoReturn:
        raise AppendOnlyError

    def delete(self) -> NoReturn:
        raise AppendOnlyError


class Entry(models.Model):
    """One thing that somebody did.

    It has no foreign keys, so that it outlives an erased resident, and it names a resident only by code.
    """

    id = models.BigAutoField(primary_key=True)
    at = models.DateTimeField(default=timezone.now)
    home_id = models.UUIDField()
    actor_id = models.UUIDField(null=True)
    actor_email = models.EmailField(blank=True)
    action = models.CharField(max_length=16, choices=Action)
    what = MessageField()
    patient_id = models.UUIDField(null=True)
    patient_code = models.CharField(max_length=40, blank=True)

    objects = EntryQuerySet.as_manager()

    class Meta:
        indexes = [
            models.Index(name="audit_by_home", fields=["home_id", "-id"]),
            models.Index(name="audit_by_patient", fields=["patient_id", "-id"]),
            models.Index(name="audit_erasures", fields=["home_id"], condition=models.Q(action="erase")),
        ]

    def __str__(self) -> str:
        return f"Audit entry {self.id}"

    def save(self, *args: Any, **kwargs: Any) -> None:
        if not self._state.adding:
            raise AppendOnlyError
        super().save(*args, **kwargs)

    def delete(self, *args: Any, **kwargs: Any) -> NoReturn:
        raise AppendOnlyError
